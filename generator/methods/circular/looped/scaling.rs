//! Removes a gain by steps v ± 2^-k v, which a loop's shifter and adder can take.

use crate::methods::prelude::*;

/// A multiplication by 1 + 2^-`shift`, or by 1 - 2^-`shift`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor {
    pub shift: i32,
    pub shrinks: bool,
}

impl Factor {
    pub fn value(self) -> Real {
        Real::ONE + Real::pow2(-self.shift).negated_if(self.shrinks)
    }

    pub fn model(self, value: &Real, fraction: i32) -> Real {
        value + (value >> self.shift).round(fraction).negated_if(self.shrinks)
    }
}

/// Products that the search keeps from one factor to the next.
const BEAM: usize = 6;

/// As many as `count` factors that bring `gain` near to 1, and how far from 1 they leave it.
/// Their shifts are multiples of `stride`, and at most `longest`.
pub(super) fn factors(gain: Real, count: i32, stride: i32, longest: i32) -> (Vec<Factor>, Real) {
    let distance = |gain: &Real| (gain - Real::ONE).abs();
    let mut beam = vec![(gain, Vec::new())];
    let mut best = beam[0].clone();
    for _ in 0..count {
        let mut longer = Vec::new();
        for (gain, factors) in &beam {
            let (size, shrinks) = (distance(gain).top(), *gain > Real::ONE);
            let shifts = (1 - stride - size).max(1)..=(stride + 1 - size).min(longest);
            for factor in shifts.filter(|shift| shift % stride == 0).map(|shift| Factor { shift, shrinks }) {
                longer.push((gain * factor.value(), [&factors[..], &[factor]].concat()));
            }
        }
        longer.sort_by_cached_key(|(gain, _)| distance(gain));
        longer.dedup_by(|a, b| a.0 == b.0);
        longer.truncate(BEAM);
        beam = longer;
        match beam.first() {
            Some(first) if distance(&first.0) < distance(&best.0) => best = first.clone(),
            _ => break,
        }
    }
    (best.1, distance(&best.0).up())
}
