//! Turns sizes down below what the derived bound allows, while a trial of every input still meets the request.

use super::{
    require,
    saved::proved_by_trial,
    search::{Candidate, Point, Search, moved},
    structure::{Built, Designs},
    trial::{MOST_INPUT_BITS, Trial},
};
use crate::{memo::Memo, spec::Method};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// How far the search goes. Counts bound its time without a clock, so that results repeat.
struct Effort {
    input_bits: usize,
    spaces: usize,
    /// The cells of those spaces together. A large core is slow to try, and has more sizes to turn down.
    cells: usize,
    /// How large a rival may be, beside the best.
    rival_percent: usize,
    whole_trials: usize,
}

const USUAL: [Effort; 2] = [
    Effort { input_bits: 12, spaces: 8, cells: 2400, rival_percent: 150, whole_trials: 128 },
    Effort { input_bits: 16, spaces: 4, cells: 2400, rival_percent: 117, whole_trials: 64 },
];
const THOROUGH: [Effort; 1] =
    [Effort { input_bits: MOST_INPUT_BITS, spaces: 12, cells: usize::MAX, rival_percent: 150, whole_trials: 256 }];

/// The points below `start` that pass a sample. Each size in turn is kept or raised while the others come down.
fn promising(trial: &Trial, space: &Designs, start: &Point) -> BTreeSet<Point> {
    let verdicts = Memo::new();
    let passes = |point: &Point| {
        verdicts.get(point.clone(), || space.at(point).is_some_and(|built| trial.may_pass(built.design.as_ref())))
    };
    let descent = |(first, rise): (usize, i32)| {
        let (mut point, mut passed) = (moved(space, start, |at| if at == first { rise } else { 0 }), Vec::new());
        for size in (1..=start.len()).map(|later| (first + later) % start.len()) {
            let lower = |point: &Point| Some(moved(space, point, |at| -i32::from(at == size))).filter(|it| it != point);
            while let Some(next) = lower(&point).filter(passes) {
                passed.push(next.clone());
                point = next;
            }
        }
        passed
    };
    (0..start.len()).into_par_iter().flat_map_iter(|size| [(size, 0), (size, 1)]).flat_map_iter(descent).collect()
}

/// The plans worth shrinking: `best`, then the first of each method that has fewer than `most` cells, then their close
/// seconds. Derived bounds are looser for some methods than for others.
fn starts<'a, 'b>(best: &'b Candidate<'a>, most: usize, ranked: &'b [Candidate<'a>]) -> Vec<&'b Candidate<'a>> {
    let mut rivals: Vec<(usize, &Candidate)> = Vec::new();
    for (at, rival) in ranked.iter().enumerate().filter(|(_, it)| !std::ptr::eq(it.space, best.space)) {
        let mut earlier = ranked[..at].iter().filter(|it| it.space.method == rival.space.method).peekable();
        let first = earlier.peek().map_or(rival.cells, |first| first.cells);
        if rival.cells < most && rival.cells < first + first / 6 {
            rivals.push((earlier.count(), rival));
        }
    }
    rivals.sort_by_key(|&(place, _)| place);
    [best].into_iter().chain(rivals.into_iter().map(|(_, rival)| rival)).collect()
}

impl<'a> Search<'a> {
    /// A plan near the best few that is smaller than `best` and `is_usable`, if one passes its trial.
    pub(super) fn shrunk(
        &self,
        best: &Candidate<'a>,
        ranked: &[Candidate<'a>],
        is_usable: impl Fn(&Candidate<'a>) -> bool + Sync,
    ) -> Option<(Candidate<'a>, Built)> {
        let efforts = if self.request.spec.thorough { &THOROUGH[..] } else { &USUAL[..] };
        let effort = efforts.iter().find(|effort| self.request.input_bits() <= effort.input_bits)?;
        require(!best.point.is_empty())?;
        let (trial, least) = (Trial::new(self.request)?, self.costed(best.space, best.point.clone()).ok()?);
        // The trial checks the error analysis as it goes.
        trial.passed(best.space.at(&best.point)?.design);
        let points = starts(best, least.cells * effort.rival_percent / 100, ranked)
            .into_par_iter()
            .take((effort.cells / least.cells.max(1)).clamp(1, effort.spaces))
            .flat_map(|start| {
                promising(&trial, start.space, &start.point).into_par_iter().map(|point| (start.space, point))
            });
        let drafts = points.filter_map(|(space, point)| self.costed(space, point).ok());
        // Drafts of another method may have more needless registers.
        let is_hopeful = |it: &Candidate| match it.space.method == best.space.method {
            true => it.cells < least.cells && it.cost < least.cost,
            false => it.cells < least.cells + least.cells / 6,
        };
        let mut hopeful: Vec<_> = drafts.filter(is_hopeful).filter(|it| is_usable(it)).collect();
        hopeful.sort_by_key(|it| it.cost);
        hopeful.truncate(effort.whole_trials);

        let own = self.retimed(best).ok()?;
        let beats = |it: &Candidate, rival: &Candidate| {
            it.is_plainly_smaller_than(rival) || it.cells < rival.cells && it.cost < rival.cost
        };
        // The first of a method's plans to pass stands for it.
        let first_to_pass = |method: Method| {
            let drafts = hopeful.par_iter().filter(|it| it.space.method == method);
            let smaller = drafts.filter_map(|it| self.retimed(it).ok()).filter(|it| beats(it, &own));
            smaller.find_map_first(|it| Some((it.clone(), proved_by_trial(&trial, it.space.at(&it.point)?)?)))
        };
        let methods: BTreeSet<Method> = hopeful.iter().map(|it| it.space.method).collect();
        methods.into_iter().filter_map(first_to_pass).reduce(|a, b| if beats(&b.0, &a.0) { b } else { a })
    }
}
