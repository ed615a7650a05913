//! Finds the cheapest plan whose derived bound meets the request.
//!
//! Each structure gets one balanced set of widths; the best few are then improved by trading one knob against the
//! others. The cost is that of the scheduled circuit itself, so no kernel needs a cost formula.

use super::{Budget, Build, Knobs, Space, describe};
use crate::{
    error::{Error, Result},
    number::IBig,
    schedule::Schedule,
    spec::{Arch, Form, Request},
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

struct Search<'a> {
    request: &'a Request,
    build: Build,
    form: Form,
}

/// The method and the knobs of the cheapest plan.
pub(crate) fn cheapest(request: &Request, mut spaces: Vec<Space>, build: Build) -> Result<(&'static str, Knobs)> {
    spaces.retain(|space| request.method.is_none_or(|method| method == space.method));
    let search = Search { request, build, form: costed_form(request) };
    let starts: Vec<_> =
        spaces.par_iter().filter_map(|space| Some(search.costed(space, search.balanced(space)?))).collect();
    let (mut ranked, mut refusal) = (Vec::new(), None);
    for start in starts {
        match start {
            Ok(candidate) => ranked.push(candidate),
            Err(error) => _ = refusal.get_or_insert(error),
        }
    }
    ranked.sort_by_key(|candidate| candidate.cost);
    let Some(mut best) = ranked.first().cloned() else {
        return Err(refusal.unwrap_or_else(|| search.out_of_reach(&spaces)));
    };
    let (mut effort, close) = (EFFORT, best.cost + best.cost / 12);
    for start in ranked.into_iter().take_while(|candidate| candidate.cost <= close) {
        let refined = search.refined(start, &mut effort);
        if refined.cost < best.cost {
            best = refined;
        }
    }
    Ok((best.space.method, best.space.knobs(&best.point)))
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
    fn bound(&self, space: &Space, point: &[i32]) -> Option<IBig> {
        (self.build)(self.request, &space.knobs(point))?.budgets().iter().map(Budget::total_millionths).max()
    }

    fn meets(&self, space: &Space, point: &[i32]) -> bool {
        self.bound(space, point).is_some_and(|bound| bound < self.request.max_error)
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
        let design = (self.build)(self.request, &space.knobs(&point)).expect("a point that met the bound");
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

    fn out_of_reach(&self, spaces: &[Space]) -> Error {
        let method =
            self.request.method.map_or("no method can".to_owned(), |method| format!("the method {method} cannot"));
        Error::Request(match spaces.iter().filter_map(|space| self.bound(space, &generous(space))).min() {
            Some(best) => {
                let best = (best + IBig::ONE).to_f64().value() / 1e6;
                format!("{method} meet this bound; the best that it reaches with these formats is --max-error {best}")
            }
            None => format!(
                "{method} build this function with these formats and options; see `shiftadd list {}`",
                self.request.spec.function
            ),
        })
    }
}
