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
    }
}

impl Round {
    /// The value with `fraction` bits after the point.
    pub(crate) fn apply(self, value: &Real, fraction: i32) -> Real {
        let (size, negative) = (value.abs(), value.is_negative());
        let is_tie = || size.fraction() == Some(fraction + 1);
        let rounded = match self {
            Round::Nearest if is_tie() => size.round(fraction - 1),
            Round::Nearest | Round::Away => size.round(fraction),
            _ if self.is_inward(negative) => size.floor(fraction),
            _ => size.ceil(fraction),
        };
        rounded.negated_if(negative)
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
        let binade = (value.top() - 1).max(self.min_exponent());
        let near = mode.apply(value, self.fraction_bits() - binade);
        let held = if mode.is_inward(value.is_negative()) { self.range().clamp(&near) } else { near };
        self.with_sign(&self.encode(&held), value.is_negative())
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
