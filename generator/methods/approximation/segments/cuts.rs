//! Which degrees and cuts are worth building. Rough figures in `f64` choose; no bound comes from them.

use super::{
    decoder::Decoder,
    segmentation::{Aim, MOST_SEGMENTS, Segment},
};
use crate::methods::{
    approximation::{
        analysis::enclosure::{EnclosureTree, GUARD, Obstacle},
        kernels::{polynomial, problem::ApproximationProblem},
    },
    prelude::*,
};

/// A way to cut, and roughly its cells.
pub(super) struct Cut {
    cells: f64,
    pub degree: usize,
    pub segments: Vec<Segment>,
}

fn estimate(problem: &ApproximationProblem, tree: &EnclosureTree, segments: &[Segment], degree: usize) -> f64 {
    let largest =
        |power: usize| segments.iter().filter_map(|it| it.terms.get(power)).fold(0, |most, term| term.abs().max(most));
    let widths: Vec<f64> = (0..=degree)
        .map(|power| problem.bits_of(Real::new(largest(power), tree.function.scale()).to_f64()) + 3.0)
        .collect();
    let decoder = Decoder::new(segments, &vec![0; segments.len()]);
    let levels = f64::from(i32::BITS - (decoder.lengths[1] - decoder.lengths[0]).leading_zeros());
    let decoding = decoder.cost() as f64 * (levels + f64::from(segments.len().max(1).ilog2()) + 1.0);
    polynomial::cells(problem, segments.len(), &widths) + decoding + 1.5 * levels * widths.get(1).unwrap_or(&0.0)
}

/// The most promising cuts of some degrees, each with a share of the allowance in 64ths.
pub(super) fn cuts(
    problem: &ApproximationProblem,
    tree: &EnclosureTree,
    degrees: std::ops::RangeInclusive<usize>,
    shares: &[i32],
) -> std::result::Result<Vec<Cut>, Obstacle> {
    let (mut cuts, mut crowded) = (Vec::<Cut>::new(), None);
    for degree in degrees.rev() {
        let least = cuts.iter().map(|cut| cut.cells).fold(f64::MAX, f64::min);
        // Beyond this the constants' table alone is larger than the best core.
        let is_useful = |&count: &usize| {
            problem.table_cells(count, problem.bits_of(tree.function.limits.magnitude().to_f64()) / 2.0) < least
        };
        let most = (0..12).map(|halvings| MOST_SEGMENTS >> halvings).find(is_useful).unwrap_or(1);
        let count = cuts.len();
        for &share in shares {
            let error =
                (&problem.allowance * Real::new(share, 6)).code(tree.function.scale()).try_into().unwrap_or(1 << GUARD);
            let cut = |longest: i32| tree.cut(Aim { degree, error, longest }, most);
            let Ok(free) = cut(i32::MAX).map_err(|block| crowded.get_or_insert(block)) else { break };
            // Fewer lengths take more segments, but a smaller shifter.
            let [shortest, longest] = Decoder::new(&free, &vec![0; free.len()]).lengths;
            let even = [0, 1, 3].into_iter().filter(|more| shortest + more < longest && longest - shortest - more <= 4);
            // In RAM further rows are free, and make the products narrower.
            let finer = [-1, -2, -3].into_iter().filter(|less| problem.request.form.bram && shortest + less > 0);
            for segments in even.chain(finer).filter_map(|more| cut(shortest + more).ok()).chain([free]) {
                cuts.push(Cut { cells: estimate(problem, tree, &segments, degree), degree, segments });
            }
        }
        // A lower degree only takes more segments.
        if cuts[count..].iter().all(|cut| cut.cells > 1.5 * least) {
            break;
        }
    }
    cuts.sort_by(|a, b| a.cells.total_cmp(&b.cells));
    let least = cuts.first().map_or(0.0, |cut| cut.cells);
    cuts.retain(|cut| cut.cells <= 1.3 * least + 20.0);
    cuts.truncate(if least < 1500.0 { 6 } else { 2 });
    match crowded.filter(|_| cuts.is_empty()) {
        Some(block) => Err(Obstacle::TooWild(Interval::new(
            tree.function.inputs(&block).low.max(tree.function.care.low.clone()),
            tree.function.care.high.clone(),
        ))),
        None => Ok(cuts),
    }
}
