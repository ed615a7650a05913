//! What tables and polynomials have in common.
//!
//! They approximate any [`PiecewiseTaylor`]. Its argument's whole part picks one of its pieces, and leading bits of the
//! fraction a segment of that piece.

use crate::methods::{approximation::analysis::piecewise_taylor::PiecewiseTaylor, prelude::*};
use std::sync::Arc;

/// No table has more than 2 to this power entries.
pub(crate) const MOST_ADDRESS_BITS: i32 = 16;

/// A mirror by complement is taken at this many bits below the argument's top, which is more than any kernel reads.
pub(crate) const COMPLEMENT_BITS: i32 = 96;
/// A model keeps only so many of those beyond what its kernel reads, so that it stays on machine integers.
pub(crate) const UNREAD_BITS: i32 = 6;

/// The greatest value below this one with `fraction` bits after the point.
pub(crate) fn just_below(value: &Real, fraction: i32) -> Real {
    value.ceil(fraction) - Real::pow2(-fraction)
}

pub(crate) trait Approximation: Send + Sync {
    fn summary(&self) -> String;
    /// Absolute, and the same in both directions.
    fn errors(&self) -> Budget;
    /// Bits after the point in the result.
    fn fraction(&self) -> i32;
    /// No later bit after the argument's point is read.
    fn bits_read(&self) -> i32;
    fn model(&self, u: &Real) -> Real;
    /// The result plus `offset`, which a table absorbs.
    fn circuit(&self, name: &str, u: &Signal, offset: &Real) -> Sum;
}

/// A curve, and the arguments that it is read at.
#[derive(Clone)]
pub(crate) struct SampledFunction {
    pub curve: Arc<PiecewiseTaylor>,
    /// The argument's bits after the point. `None` if it was mirrored by complement: the true one may then lie anywhere
    /// between two neighbouring values, at any number of bits, both ends included.
    pub grid: Option<i32>,
}

/// How far the true argument can lie above its leading `bits` after the point.
pub(crate) fn spread(grid: Option<i32>, bits: i32) -> Real {
    // Keeps positions short. A much finer grid would gain nothing.
    let grid = grid.filter(|&grid| grid <= bits + 8);
    grid.map_or(Real::pow2(-bits), |grid| (Real::pow2(-bits) - Real::pow2(-grid)).max(Real::ZERO))
}

/// The most leading bits that tell arguments apart.
pub(crate) fn useful(grid: Option<i32>, bits: i32) -> i32 {
    grid.map_or(bits, |grid| bits.min(grid)).max(0)
}

/// Which of `count` segments an argument lies in.
pub(crate) fn segment(u: &Signal, bits: i32, count: usize) -> Signal {
    (u << bits).floor(0).within(&Interval::new(0, count as i32 - 1))
}

impl SampledFunction {
    pub fn spread(&self, bits: i32) -> Real {
        spread(self.grid, bits)
    }

    pub fn useful(&self, bits: i32) -> i32 {
        useful(self.grid, bits)
    }

    pub fn can_address(&self, bits: i32) -> bool {
        (0..=self.most_segment_bits(MOST_ADDRESS_BITS)).contains(&bits)
    }

    /// The most bits that can pick a segment, with `most` address bits in all.
    pub fn most_segment_bits(&self, most: i32) -> i32 {
        (0..=most).rev().find(|&bits| self.curve.segments(bits) <= (1 << most) + 1).unwrap_or(0)
    }

    pub fn segment_model(u: &Real, bits: i32) -> usize {
        (u << bits).to_i32() as usize
    }

    pub fn segment(&self, u: &Signal, bits: i32) -> Signal {
        segment(u, bits, self.curve.segments(bits))
    }
}
