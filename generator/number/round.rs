//! Correct rounding of an exact value into a binary format.

use super::{Binary, Format, Ieee, Real, UBig};
use crate::choice::choice;

choice! {
    /// Which of its two neighbours in the format an exact value becomes.
    Round {
        /// The nearer one; a tie goes to the even one
        #[default] Nearest = "nearest",
        /// The nearer one; a tie goes away from zero
        Away = "away",
        /// The one toward zero
        Zero = "zero",
        /// The lower one
        Down = "down",
        /// The higher one
        Up = "up",
        /// As the input `rounding` says: 0 nearest, 1 zero, 2 down, 3 up, 4 away
        Dynamic = "dynamic",
    }
}

impl Round {
    /// The mode for a code on the input `rounding`, as RISC-V numbers them.
    pub(crate) fn of_code(code: usize) -> Round {
        *[Round::Nearest, Round::Zero, Round::Down, Round::Up, Round::Away].get(code).unwrap_or(&Round::Nearest)
    }

    /// The value with `fraction` bits after the point.
    pub(crate) fn apply(self, value: &Real, fraction: i32) -> Real {
        let of_size = |rounded: Real| rounded.negated_if(value.sign());
        match self {
            Round::Nearest | Round::Dynamic => {
                let is_tie = value.abs().modulo(-fraction).equals(&Real::pow2(-fraction - 1));
                is_tie.select(&value.round(fraction - 1), &value.round(fraction))
            }
            Round::Away => of_size(value.abs().round(fraction)),
            Round::Zero => of_size(value.abs().floor(fraction)),
            Round::Down => value.floor(fraction),
            Round::Up => value.ceil(fraction),
        }
    }

    /// Likewise to a whole number, in doubles.
    #[inline(always)]
    pub(crate) fn of_double(self, value: f64) -> f64 {
        match self {
            Round::Nearest | Round::Dynamic => value.round_ties_even(),
            Round::Away => value.round(),
            Round::Zero => value.trunc(),
            Round::Down => value.floor(),
            Round::Up => value.ceil(),
        }
    }

    /// Whether a value of this sign never grows.
    pub(crate) fn is_inward(self, negative: bool) -> bool {
        self == Round::Zero || self == if negative { Round::Up } else { Round::Down }
    }

    pub(crate) fn is_to_nearest(self) -> bool {
        matches!(self, Round::Nearest | Round::Away)
    }

    /// Whether opposite values are rounded to opposite values.
    pub(crate) fn is_symmetric(self) -> bool {
        !matches!(self, Round::Down | Round::Up)
    }
}

impl Ieee {
    /// What is too large becomes infinite, or the largest number where the mode never makes it grow.
    pub(crate) fn rounded(self, value: &Real, mode: Round) -> UBig {
        self.wires().bits(&self.rounded_wires(value, mode))
    }

    /// The same pattern as a number.
    pub(crate) fn rounded_wires(self, value: &Real, mode: Round) -> Real {
        let (binade, negative) = ((value.top() - 1).max(self.min_exponent()), value.is_negative());
        let near = if self.is_flushed(value) { Real::ZERO } else { mode.apply(value, self.fraction_bits() - binade) };
        let held = if mode.is_inward(negative) { self.range().clamp(&near) } else { near };
        self.nearest_size(&held) + (Real::from(i32::from(negative)) << self.sign_place() as i32)
    }
}

impl Format {
    /// The bit pattern of a value that is correctly rounded into a binary format. Fixed point saturates.
    pub(crate) fn rounded(self, value: &Real, mode: Round) -> UBig {
        match self.binary() {
            Binary::Fixed(fixed) => self.encode(&mode.apply(value, fixed.fraction)),
            Binary::Ieee(ieee) => ieee.rounded(value, mode),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODES: [Round; 5] = [Round::Nearest, Round::Away, Round::Zero, Round::Down, Round::Up];

    #[test]
    fn ties_and_signs() {
        for (quarters, wanted) in
            [(10, [2, 3, 2, 2, 3]), (14, [4, 4, 3, 3, 4]), (-10, [-2, -3, -2, -3, -2]), (-1, [0, 0, 0, -1, 0])]
        {
            assert_eq!(MODES.map(|mode| mode.apply(&Real::new(quarters, 2), 0)), wanted.map(Real::from));
        }
    }

    #[test]
    fn both_ends_of_a_floating_format() {
        let rounded = |value: Real| MODES.map(|mode| Ieee::BINARY16.rounded(&value, mode));
        assert_eq!(rounded(65520.into()), [0x7c00u16, 0x7c00, 0x7bff, 0x7bff, 0x7c00].map(UBig::from));
        assert_eq!(rounded(-Real::pow2(40)), [0xfc00u16, 0xfc00, 0xfbff, 0xfc00, 0xfbff].map(UBig::from));
        assert_eq!(rounded(Real::pow2(-25)), [0u8, 1, 0, 0, 1].map(UBig::from));
    }
}
