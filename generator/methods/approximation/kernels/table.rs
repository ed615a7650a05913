//! A plain table. Each entry is half way between the curve's values at the two ends of the arguments that read it.

use super::{
    approximation::{Approximation, MOST_ADDRESS_BITS, SampledFunction},
    problem::ApproximationProblem,
};
use crate::methods::prelude::*;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TablePlan {
    pub segment_bits: i32,
    pub entry_fraction: i32,
}

pub(crate) struct Table {
    sampled: SampledFunction,
    bits: i32,
    fraction: i32,
}

/// The fewest bits that can do, and one more; or the most that there can be.
pub(crate) fn segment_bits(problem: &ApproximationProblem) -> std::ops::RangeInclusive<i32> {
    let (sampled, allowance) = (problem.first(), problem.allowance.to_f64());
    let most = sampled.useful(sampled.most_segment_bits(MOST_ADDRESS_BITS));
    let is_enough = |&bits: &i32| problem.derivative(1) * sampled.spread(bits).to_f64() / 2.0 < allowance;
    let least = (0..most).find(is_enough).unwrap_or(most);
    least..=most.min(least + 1)
}

pub(crate) fn offers(problem: &ApproximationProblem) -> Vec<(f64, Space<TablePlan>)> {
    let (sampled, fraction) = (problem.first(), problem.fraction());
    // Entries are rounded once up to the output's last bit and twice beyond it, so the bound falls in two runs.
    let runs = match problem.rounded_to {
        Some(last) => vec![fraction.min(last) - 1..=last, last + 1..=fraction.max(last) + 8],
        None => vec![fraction - 1..=fraction + 8],
    };
    let offer = |bits: i32| {
        let cells = problem.table_cells(sampled.curve.segments(bits), problem.bits_of(problem.derivative(0)));
        let plan = move |[entry_fraction]: [i32; 1]| TablePlan { segment_bits: bits, entry_fraction };
        runs.iter().map(move |run| (cells, Space::new(Method::Table, [run.clone()], plan)))
    };
    segment_bits(problem).flat_map(offer).collect()
}

impl Table {
    pub fn new(sampled: &SampledFunction, plan: &TablePlan) -> Table {
        Table { sampled: sampled.clone(), bits: plan.segment_bits, fraction: plan.entry_fraction }
    }

    fn entry(&self, segment: usize) -> Real {
        let ends =
            [Real::ZERO, self.sampled.spread(self.bits)].map(|end| self.sampled.curve.at(segment, self.bits, &end));
        ((&ends[0] + &ends[1]) >> 1).round(self.fraction)
    }
}

impl Approximation for Table {
    fn summary(&self) -> String {
        format!("a table of {} entries", self.sampled.curve.segments(self.bits))
    }

    /// With a slope up to s, no value is further than s times half the spread from the mean of the ends.
    fn errors(&self) -> Budget {
        let curve = &self.sampled.curve;
        Budget::default()
            .with("argument bits not read", (curve.derivative(1) * self.sampled.spread(self.bits)) >> 1)
            .with("rounding of entries", Real::pow2(-self.fraction - 1) + curve.error())
    }

    fn fraction(&self) -> i32 {
        self.fraction
    }

    fn bits_read(&self) -> i32 {
        self.bits
    }

    fn model(&self, u: &Real) -> Real {
        (u << self.bits).look_up(|segment| self.entry(segment))
    }

    fn circuit(&self, _: &str, u: &Signal, offset: &Real) -> Sum {
        let entries = (0..self.sampled.curve.segments(self.bits)).map(|segment| self.entry(segment)).collect();
        Sum::new(u.circuit()).plus_lookup(&self.sampled.segment(u, self.bits), entries).plus_constant(offset)
    }
}
