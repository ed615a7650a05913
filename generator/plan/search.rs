//! Finds the cheapest plan whose derived bound meets the request.
//!
//! Each structure gets one balanced set of widths; the best few are then improved by trading one knob against the
//! others. The cost is that of the scheduled circuit itself, so no kernel needs a cost formula.

use super::{Choice, Design, Knobs, Space, describe, meets};
use crate::{
    error::{Error, Result},
    number::Real,
    schedule::Schedule,
    spec::{Arch, ErrorUnit, Form, Request},
};
use rayon::prelude::*;

/// Cells of circuits that may be built and costed in refining. It bounds the time without a clock, so that results repeat.
const EFFORT: usize = 250_000;

/// Area, weighted by time: a cycle of latency is worth about 1 % of it, a cycle between samples 3 %,
/// and a nanosecond of the clock period 4 %.
fn cost(cells: usize, schedule: &Schedule) -> u64 {
    [cells, 80 + schedule.latency(), 20 + schedule.interval(), 18_000 + schedule.period as usize]
        .map(|factor| factor as u64)
        .iter()
        .product()
}

type Point = Vec<i32>;

#[derive(Clone)]
struct Candidate<'a> {
    space: &'a Space,
    point: Point,
    cells: usize,
    cost: u64,
}

type Builder<'a> = &'a (dyn Fn(&Knobs) -> Option<Box<dyn Design>> + Sync);

struct Search<'a> {
    request: &'a Request,
    build: Builder<'a>,
    form: Form,
}

pub(crate) struct Plan {
    pub method: &'static str,
    pub knobs: Knobs,
    /// `None` if the request named the method.
    pub choice: Option<Choice>,
}

pub(crate) fn cheapest(request: &Request, mut spaces: Vec<Space>, build: Builder) -> Result<Plan> {
    spaces.retain(|space| request.method.map_or(!space.is_last_resort, |method| method == space.method));
    let search = Search { request, build, form: costed_form(request) };
    let start = |is_last_resort: bool| -> Vec<_> {
        let tried = spaces.par_iter().filter(|space| space.is_last_resort == is_last_resort);
        tried.filter_map(|space| Some(search.costed(space, search.balanced(space)?))).collect()
    };
    let (mut ranked, mut refusal) = (Vec::new(), None);
    for start in Some(start(false)).filter(|starts| !starts.is_empty()).unwrap_or_else(|| start(true)) {
        match start {
            Ok(candidate) => ranked.push(candidate),
            Err(error) => _ = refusal.get_or_insert(error),
        }
    }
    ranked.sort_by_key(|candidate| candidate.cost);
    let mut bests: Vec<Candidate> = Vec::new();
    for candidate in &ranked {
        bests.extend(bests.iter().all(|best| best.space.method != candidate.space.method).then(|| candidate.clone()));
    }
    // Between methods area decides, and time only among those that are this many hundredths of the smallest.
    // In a loop a little more area can save many cycles.
    let margin = if search.form.arch == Arch::Iterative { 125 } else { 103 };
    let limit = |bests: &[Candidate], margin: usize| bests.iter().map(|best| best.cells * margin / 100).min();
    let Some(promising) = limit(&bests, margin + 6) else {
        return Err(refusal.unwrap_or_else(|| search.out_of_reach(&spaces)));
    };
    let mut effort = EFFORT;
    for best in bests.iter_mut().filter(|best| best.cells <= promising) {
        let (method, close) = (best.space.method, best.cost + best.cost / 12);
        for start in ranked.iter().filter(|start| start.space.method == method && start.cost <= close) {
            let refined = search.refined(start.clone(), &mut effort);
            if refined.cost < best.cost {
                *best = refined;
            }
        }
    }
    let small = bests.iter().filter(|best| Some(best.cells) <= limit(&bests, margin));
    let Candidate { space, point, .. } = small.min_by_key(|best| best.cost).expect("the smallest");
    let weighed = bests.iter().map(|best| (best.space.method, best.cells));
    let choice = request.method.is_none().then(|| Choice::new(space.method, weighed));
    Ok(Plan { method: space.method, knobs: space.knobs(point), choice })
}

/// Plans are ranked in a standard form, so that the depth of the pipeline, the unrolling and the handshake do not
/// change the result's bits; with `--method cordic` the architecture does not either.
fn costed_form(request: &Request) -> Form {
    let form = &request.form;
    let arch = match form.arch {
        _ if request.method == Some("cordic") => Arch::Pipelined,
        _ if form.mhz.is_some() => return form.clone(),
        Arch::Iterative => Arch::Iterative,
        Arch::Pipelined | Arch::Combinational => Arch::Pipelined,
    };
    Form { dsp: form.dsp, bram: form.bram, ..Form::new(arch) }
}

fn generous(space: &Space) -> Point {
    space.free.iter().map(|(_, range)| *range.end()).collect()
}

/// `point` moved by `step`, kept inside the space.
fn moved(space: &Space, point: &[i32], step: impl Fn(usize) -> i32) -> Point {
    let ranges = space.free.iter().map(|(_, range)| range);
    ranges
        .zip(point)
        .enumerate()
        .map(|(knob, (range, value))| (value + step(knob)).clamp(*range.start(), *range.end()))
        .collect()
}

impl<'a> Search<'a> {
    fn meets(&self, space: &Space, point: &[i32]) -> bool {
        (self.build)(&space.knobs(point)).is_some_and(|design| meets(self.request, design.as_ref()))
    }

    /// Every knob the same distance above the least that it could be on its own, then trimmed.
    fn balanced(&self, space: &Space) -> Option<Point> {
        let most = Some(generous(space)).filter(|most| self.meets(space, most))?;
        let least = |knob: usize| {
            let values: Vec<i32> = space.free[knob].1.clone().collect();
            let fails = |&value: &i32| {
                !self.meets(space, &moved(space, &most, |at| if at == knob { value - most[at] } else { 0 }))
            };
            values[values.partition_point(fails).min(values.len() - 1)]
        };
        let floor: Point = (0..most.len()).map(least).collect();
        let raised = (1..).map(|rise| moved(space, &floor, |_| rise)).find(|point| self.meets(space, point))?;
        Some(self.trimmed(space, raised, None))
    }

    /// Turns down every knob but `keep` as far as the bound allows.
    fn trimmed(&self, space: &Space, mut point: Point, keep: Option<usize>) -> Point {
        for knob in (0..point.len()).filter(|&knob| Some(knob) != keep) {
            loop {
                let lower = moved(space, &point, |at| -i32::from(at == knob));
                if lower == point || !self.meets(space, &lower) {
                    break;
                }
                point = lower;
            }
        }
        point
    }

    fn costed(&self, space: &'a Space, point: Point) -> Result<Candidate<'a>> {
        let design = (self.build)(&space.knobs(&point)).expect("a point that met the bound");
        let schedule = Schedule::draft(&self.form, |circuit| describe(self.request, design.as_ref(), circuit))?;
        let cells = schedule.cells();
        Ok(Candidate { space, point, cells, cost: cost(cells, &schedule) })
    }

    fn refined(&self, mut best: Candidate<'a>, effort: &mut usize) -> Candidate<'a> {
        let space = best.space;
        let mut seen = std::collections::BTreeSet::from([best.point.clone()]);
        loop {
            let Some(left) = effort.checked_sub(best.cells * 2 * best.point.len()) else { return best };
            *effort = left;
            let trade = |knob: usize, own: i32, others: i32| {
                let point = moved(space, &best.point, |at| if at == knob { own } else { others });
                self.meets(space, &point).then(|| self.trimmed(space, point, Some(knob)))
            };
            let trades =
                (0..best.point.len()).into_par_iter().flat_map_iter(|knob| [trade(knob, 1, 0), trade(knob, -1, 2)]);
            let mut neighbours: Vec<Point> = trades.flatten().collect();
            neighbours.retain(|point| seen.insert(point.clone()));
            let costed: Vec<_> =
                neighbours.into_par_iter().filter_map(|point| self.costed(space, point).ok()).collect();
            match costed.into_iter().min_by_key(|candidate| candidate.cost) {
                Some(better) if better.cost < best.cost => best = better,
                _ => return best,
            }
        }
    }

    /// The least `--max-error` that a space meets, in the request's unit where it has one.
    fn best(&self, space: &Space) -> Option<(ErrorUnit, Real)> {
        let budgets = (self.build)(&space.knobs(&generous(space)))?.budgets();
        let unit = match self.request.tolerance.unit {
            ErrorUnit::Percent if budgets.iter().any(|budget| budget.share.is_none()) => ErrorUnit::Ulp,
            unit => unit,
        };
        let figures = self.request.outputs.iter().zip(budgets).map(|(port, budget)| {
            let ulps = Real::new(budget.total_millionths() + 1, 0).divide(&Real::from(1_000_000), 64);
            match unit {
                ErrorUnit::Ulp => ulps,
                ErrorUnit::Absolute => ulps * port.format.ulp(),
                ErrorUnit::Percent => budget.share.unwrap_or_default() * Real::from(100),
            }
        });
        Some((unit, figures.max()?))
    }

    fn out_of_reach(&self, spaces: &[Space]) -> Error {
        let method =
            self.request.method.map_or("no method can".to_owned(), |method| format!("the method {method} cannot"));
        let asked = self.request.tolerance.unit;
        let bests = spaces.iter().filter_map(|space| self.best(space));
        Error::Request(match bests.min_by_key(|(unit, figure)| (*unit != asked, figure.clone())) {
            Some((unit, best)) => {
                // Raised by more than rounding to five digits can take off.
                let (best, unit) = ((&best + (&best >> 14)).decimal(5), unit.to_string().replace("ulp", ""));
                format!(
                    "{method} meet this bound; the best that it reaches with these formats is --max-error {best}{unit}"
                )
            }
            None => format!(
                "{method} build this function with these formats and options; see `shiftadd list {}`",
                self.request.spec.function
            ),
        })
    }
}
