//! Tables, polynomials and the classic approximations: the kernels that are not recurrences on digits.
//!
//! The first three approximate any [`Curve`]. Its argument's whole part picks one of its pieces, and leading bits of the
//! fraction a segment of that piece.

mod curve;
mod devos;
mod magic;
mod minimax;
mod mitchell;
mod multipartite;
mod newton;
mod octave;
mod polynomial;
mod split;
mod table;

pub(crate) use curve::{Curve, Plot};
pub(crate) use devos::Devos;
pub(crate) use magic::Magic;
pub(crate) use mitchell::Mitchell;
pub(crate) use newton::Newton;
pub(crate) use octave::{Fitted, RootOfSignificand};

use crate::{
    dsl::{Signal, Sum},
    number::{Interval, Real},
    plan::{Budget, Knobs, Space},
    spec::Request,
};
use std::sync::Arc;

/// The methods that serve any curve.
pub(crate) const METHODS: [&str; 3] = ["table", "multipartite", "polynomial"];

/// No table has more than 2 to this power entries.
pub(crate) const MOST_ADDRESS_BITS: i32 = 16;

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
pub(crate) struct Reading {
    pub curve: Arc<Curve>,
    /// The argument's bits after the point. `None` if it was mirrored by complement: the true one may then lie anywhere
    /// between two neighbouring values, at any number of bits, both ends included.
    pub grid: Option<i32>,
}

impl Reading {
    /// How far the true argument can lie above its leading `bits` after the point.
    fn spread(&self, bits: i32) -> Real {
        // Keeps positions short. A much finer grid would gain nothing.
        let grid = self.grid.filter(|&grid| grid <= bits + 8);
        grid.map_or(Real::pow2(-bits), |grid| (Real::pow2(-bits) - Real::pow2(-grid)).max(Real::ZERO))
    }

    /// The most leading bits that tell arguments apart.
    fn useful(&self, bits: i32) -> i32 {
        self.grid.map_or(bits, |grid| bits.min(grid)).max(0)
    }

    /// The most bits that can pick a segment, with `most` address bits in all.
    fn most_segment_bits(&self, most: i32) -> i32 {
        (0..=most).rev().find(|&bits| self.curve.segments(bits) <= (1 << most) + 1).unwrap_or(0)
    }

    fn segment_model(u: &Real, bits: i32) -> usize {
        (u << bits).to_i32() as usize
    }

    fn segment(&self, u: &Signal, bits: i32) -> Signal {
        (u << bits).floor(0).within(&Interval::new(0, self.curve.segments(bits) as i32 - 1))
    }

    pub fn build(&self, knobs: &Knobs) -> Option<Box<dyn Approximation>> {
        let bits = knobs.count("segment_bits", 0).filter(|&bits| bits <= self.most_segment_bits(MOST_ADDRESS_BITS))?;
        let fraction = knobs.fraction("entry_fraction")?;
        Some(match () {
            () if knobs.is_set("degree") => Box::new(polynomial::Polynomial::new(self, bits, fraction, knobs)?),
            () if knobs.is_set("offset_bits_1") => {
                Box::new(multipartite::Multipartite::new(self, bits, fraction, knobs)?)
            }
            () => Box::new(table::Table::new(self, bits, fraction)),
        })
    }
}

/// Whether the knobs are those of a table, a multipartite table or a polynomial.
pub(crate) fn is_planned(knobs: &Knobs) -> bool {
    knobs.fraction("segment_bits").is_some()
}

/// Whether the request leaves room for one of those three.
pub(crate) fn is_wanted(request: &Request) -> bool {
    !request.spec.redundant && request.method.is_none_or(|method| METHODS.contains(&method))
}

/// What the sizes of a family are chosen for: curves that share one structure, and the error that it may have.
pub(crate) struct Brief<'a> {
    pub request: &'a Request,
    pub readings: Vec<Reading>,
    pub allowance: Real,
    /// The bits after the point that the result is rounded to, if that is all that happens to it.
    pub rounded_to: Option<i32>,
}

impl Brief<'_> {
    fn first(&self) -> &Reading {
        &self.readings[0]
    }

    fn derivative(&self, order: usize) -> f64 {
        self.readings.iter().map(|reading| reading.curve.derivative(order).to_f64()).fold(0.0, f64::max)
    }

    /// The bits after the point at which a last bit is about the allowance.
    fn fraction(&self) -> i32 {
        -self.allowance.top()
    }

    /// The significant bits of a value up to `size`, at that last bit.
    fn bits_of(&self, size: f64) -> f64 {
        f64::from((Real::from_f64(size).top() + self.fraction()).max(1))
    }

    /// Roughly the cells of a table. Like all the figures in `f64`, it only chooses among sizes.
    fn table_cells(&self, segments: usize, width: f64) -> f64 {
        let in_logic = width * (segments as f64 / 10.0).max(1.0);
        if self.request.form.bram && segments >= 128 {
            60.0 * (width * segments.max(512) as f64 / 18_432.0).ceil()
        } else {
            in_logic
        }
    }

    /// The structures that may do, each with its rough size and with these knobs of the caller's.
    pub fn offers(&self, knobs: &[(&'static str, i32)]) -> Vec<(f64, Space)> {
        let Request { method, .. } = self.request;
        let families = METHODS.iter().zip([table::offers, multipartite::offers, polynomial::offers]);
        let wanted = families.filter(|(name, _)| method.is_none_or(|asked| asked == **name));
        // No shift-and-add core of this precision is as large.
        let largest = if method.is_some() { f64::MAX } else { 12.0 * self.bits_of(self.derivative(0)).powi(2) + 300.0 };
        let offers = wanted.flat_map(|(_, offers)| offers(self)).filter(|(cells, _)| *cells <= largest);
        offers
            .map(|(cells, space)| (cells, knobs.iter().fold(space, |space, &(name, value)| space.fixed(name, value))))
            .collect()
    }
}

/// Building a huge table only to find that it loses would take most of the planner's time, so those are a last resort.
pub(crate) fn shortlist(offers: Vec<(f64, Space)>) -> Vec<Space> {
    let least = offers.iter().map(|(cells, _)| *cells).fold(f64::MAX, f64::min);
    offers
        .into_iter()
        .map(|(cells, space)| if cells <= 2.2 * least + 80.0 { space } else { space.last_resort() })
        .collect()
}

/// 2^`exponent`, for choosing sizes.
fn power(exponent: i32) -> f64 {
    Real::pow2(exponent).to_f64()
}

#[cfg(test)]
mod tests;
