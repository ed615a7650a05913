//! Finds the cheapest plan whose derived bound meets the request.
//!
//! Each structure gets one balanced set of widths; the best few are then improved by trading one knob against the
//! others. The cost is that of the scheduled circuit itself, so no kernel needs a cost formula.

use super::{Choice, Knobs, Offering, Space, describe, meets, reach};
use crate::{
    error::Result,
    schedule::Schedule,
    spec::{Arch, Form, Request},
};
use rayon::prelude::*;

/// Cells of circuits that may be built and costed in refining. It bounds the time without a clock, so that results repeat.
const EFFORT: usize = 250_000;

/// Between methods area decides, and time only among those within this many hundredths of the smallest.
const ALIKE: usize = 103;

/// Retiming a larger circuit only to compare it would take too long.
const LARGEST_RETIMED: usize = 10_000;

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
    offering: &'a dyn Offering,
    form: Form,
}

pub(crate) struct Plan {
    pub method: String,
    pub knobs: Knobs,
    /// `None` if the request named the method.
    pub choice: Option<Choice>,
}

pub(super) fn offered(request: &Request, offering: &dyn Offering) -> Result<Vec<Space>> {
    let mut spaces = offering.spaces(request)?;
    spaces.retain(|space| request.method.map_or(!space.is_last_resort, |method| method == space.method));
    Ok(spaces)
}

pub(crate) fn cheapest(request: &Request, offering: &dyn Offering) -> Result<Plan> {
    let (spaces, search) = (offered(request, offering)?, Search { request, offering, form: costed_form(request) });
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
    let smallest = |bests: &[Candidate]| bests.iter().map(|best| best.cells).min();
    let Some(least) = smallest(&bests) else {
        return Err(refusal.unwrap_or_else(|| reach::refusal(request, offering)));
    };
    let (mut effort, is_promising) = (EFFORT, |best: &Candidate| best.cells <= 2 * least);
    let is_contested = bests.iter().filter(|best| is_promising(best)).count() > 1 && least < LARGEST_RETIMED;
    for best in bests.iter_mut().filter(|best| is_promising(best)) {
        let (method, close) = (best.space.method, best.cost + best.cost / 12);
        for start in ranked.iter().filter(|start| start.space.method == method && start.cost <= close) {
            let refined = search.refined(start.clone(), &mut effort);
            if refined.cost < best.cost {
                *best = refined;
            }
        }
    }
    if is_contested {
        bests = bests
            .into_par_iter()
            .map(|best| if is_promising(&best) { search.retimed(&best) } else { Ok(best) })
            .collect::<Result<_>>()?;
    }
    let small = bests.iter().filter(|best| Some(100 * best.cells / ALIKE) <= smallest(&bests));
    let Candidate { space, point, .. } = small.min_by_key(|best| best.cost).expect("the smallest");
    let weighed = bests.iter().map(|best| (best.space.method, best.cells));
    let choice = request.method.is_none().then(|| Choice::new(space.method, weighed));
    Ok(Plan { method: space.method.to_owned(), knobs: space.knobs(point), choice })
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
        self.offering
            .design(self.request, &space.knobs(point))
            .is_some_and(|design| meets(self.request, design.as_ref()))
    }

    /// Every knob the same distance above the least that it could be on its own, then trimmed.
    fn balanced(&self, space: &Space) -> Option<Point> {
        let most = Some(space.generous()).filter(|most| self.meets(space, most))?;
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

    fn drafted(&self, space: &Space, point: &[i32]) -> Result<Schedule> {
        let design = self.offering.design(self.request, &space.knobs(point)).expect("a point that met the bound");
        Schedule::draft(&self.form, |circuit| describe(self.request, design.as_ref(), circuit))
    }

    /// A draft has more registers than it needs, and long pipelines most of all, so methods are compared without those.
    fn retimed(&self, candidate: &Candidate<'a>) -> Result<Candidate<'a>> {
        let schedule = self.drafted(candidate.space, &candidate.point)?.retimed();
        let cells = schedule.cells();
        Ok(Candidate { cells, cost: cost(cells, &schedule), ..candidate.clone() })
    }

    fn costed(&self, space: &'a Space, point: Point) -> Result<Candidate<'a>> {
        let schedule = self.drafted(space, &point)?;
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
}
