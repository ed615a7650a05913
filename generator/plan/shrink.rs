//! Turns sizes down below what the derived bound allows, while a trial of every input still meets the request.

use super::{
    search::{Candidate, Designs, Point, Search, moved},
    structure::Built,
    trial::{MOST_INPUT_BITS, Trial},
};
use crate::request::Request;
use rayon::prelude::*;
use serde_json::Value;
use std::collections::BTreeMap;

/// Marks a saved plan whose bound is not derived. Its trial is run again whenever it is loaded.
const MARK: &str = "proved_by_trial";

/// How far the search goes. Counts bound its time without a clock, so that results repeat.
struct Effort {
    input_bits: usize,
    spaces: usize,
    whole_trials: usize,
}

const USUAL: Effort = Effort { input_bits: 16, spaces: 4, whole_trials: 64 };
const THOROUGH: Effort = Effort { input_bits: MOST_INPUT_BITS, spaces: 8, whole_trials: 256 };

fn tried(trial: &Trial, Built { design, save }: Built) -> Option<Built> {
    let marked = move || {
        let mut plan = save();
        plan[MARK] = true.into();
        plan
    };
    Some(Built { design: trial.passed(design)?, save: Box::new(marked) })
}

/// A design that was built from a saved plan, with the proof that the plan has.
pub(crate) fn with_proof(request: &Request, plan: &Value, built: Built) -> Option<Built> {
    if plan.get(MARK).is_some() { tried(&Trial::new(request)?, built) } else { Some(built) }
}

/// The points below `start` that pass a sample. Each size in turn is kept or raised while the others come down.
fn promising(trial: &Trial, space: &Designs, start: &Point) -> Vec<Point> {
    let mut verdicts: BTreeMap<Point, bool> = BTreeMap::new();
    let mut passes = |point: &Point| {
        let sampled = || space.at(point).is_some_and(|built| trial.may_pass(built.design.as_ref()));
        *verdicts.entry(point.clone()).or_insert_with(sampled)
    };
    for (first, rise) in (0..start.len()).flat_map(|size| [(size, 0), (size, 1)]) {
        let mut point = moved(space, start, |at| if at == first { rise } else { 0 });
        for size in (1..=start.len()).map(|later| (first + later) % start.len()) {
            let lower = |point: &Point| Some(moved(space, point, |at| -i32::from(at == size))).filter(|it| it != point);
            while let Some(next) = lower(&point).filter(&mut passes) {
                point = next;
            }
        }
    }
    verdicts.into_iter().filter_map(|(point, passed)| passed.then_some(point)).collect()
}

impl<'a> Search<'a> {
    /// A plan near the best few that is smaller than `best`, if one passes its trial.
    pub(super) fn shrunk(&self, best: &Candidate<'a>, ranked: &[Candidate<'a>]) -> Option<(Candidate<'a>, Built)> {
        let effort = if self.request.spec.thorough { THOROUGH } else { USUAL };
        if self.request.input_bits() > effort.input_bits || best.point.is_empty() {
            return None;
        }
        let (trial, least) = (Trial::new(self.request)?, self.costed(best.space, best.point.clone()).ok()?);
        let is_rival =
            |it: &&Candidate| !std::ptr::eq(it.space, best.space) && it.cells < least.cells + least.cells / 6;
        let starts: Vec<_> = [best].into_iter().chain(ranked.iter().filter(is_rival)).take(effort.spaces).collect();
        let points = starts.into_par_iter().flat_map(|start| {
            promising(&trial, start.space, &start.point).into_par_iter().map(|point| (start.space, point))
        });
        let mut smaller: Vec<_> = points.filter_map(|(space, point)| self.costed(space, point).ok()).collect();
        smaller.retain(|it| it.cells < least.cells && it.cost < least.cost);
        smaller.sort_by_key(|it| it.cost);
        let retimed = self.retimed(best).ok()?.cells;
        smaller.iter().take(effort.whole_trials).find_map(|candidate| {
            let built = tried(&trial, candidate.space.at(&candidate.point)?)?;
            Some((self.retimed(candidate).ok().filter(|it| it.cells < retimed)?, built))
        })
    }
}
