//! Where a function of one input stops being analytic. Tables are laid out from there, and series are kept clear of it.

use crate::number::Real;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Singular {
    Nowhere,
    /// Nowhere, and no derivative is larger than the function gets, as with a sine of any amplitude.
    NowhereAndSlow,
    /// All along the imaginary axis, as tanh is.
    ImaginaryAxis,
    /// At a pair of complex points, so that it is ever smoother further out. A series reaches 2^-this of the way in.
    ComplexPair(i32),
    AtZero,
    AtOne,
    AtBothOnes,
    /// At the poles of the tangent.
    AtQuarterTurns,
    /// Nothing is promised, so only an enclosure of every input can tell.
    Anywhere,
}

impl Singular {
    /// About half the distance from x to the nearest such point.
    pub fn reach(self, x: &Real) -> Real {
        match self {
            Singular::Nowhere | Singular::NowhereAndSlow => Real::ONE,
            Singular::Anywhere => Real::ZERO,
            Singular::ImaginaryAxis => Real::pow2(-1),
            Singular::ComplexPair(bits) => x.abs().max(Real::ONE) >> bits,
            Singular::AtZero | Singular::AtQuarterTurns => x >> 1,
            Singular::AtOne => (x - Real::ONE) >> 1,
            Singular::AtBothOnes => (Real::ONE - x.abs()) >> 1,
        }
    }
}
