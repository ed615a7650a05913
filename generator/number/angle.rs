//! Units of angle.

use super::{Fixed, Real};
use crate::choice::choice;

choice! {
    /// The unit of every port named `angle`.
    AngleUnit {
        /// A full circle is 1
        #[default] Turns = "turns",
        /// A full circle is 2
        HalfTurns = "half-turns",
        /// A full circle is 2 pi
        Radians = "radians",
        /// A full circle is 360
        Degrees = "degrees",
    }
}

impl AngleUnit {
    /// Units in a turn, where that is a whole number.
    pub(crate) fn per_turn(self) -> Option<usize> {
        match self {
            AngleUnit::Turns => Some(1),
            AngleUnit::HalfTurns => Some(2),
            AngleUnit::Radians => None,
            AngleUnit::Degrees => Some(360),
        }
    }

    /// One turn in this unit.
    pub(crate) fn turn(self, bits: i32) -> Real {
        self.per_turn().map_or_else(|| Real::pi(bits) << 1, |units| Real::new(units, 0))
    }

    /// The turns in one of this unit, to a number of significant bits.
    pub(crate) fn in_turns(self) -> impl Fn(i32) -> Real {
        move |bits| Real::ONE.divide(&self.turn(bits), bits)
    }

    /// An angle in radians, expressed in this unit.
    pub(crate) fn of_radians(self, radians: &Real, bits: i32) -> Real {
        (radians * self.turn(bits)).divide(&AngleUnit::Radians.turn(bits), bits)
    }

    /// The finest format of `width` bits that reaches half a turn both ways.
    pub(crate) fn format(self, width: usize) -> Fixed {
        let span = (self.turn(16) - Real::pow2(-8)).top();
        Fixed::signed(width, width as i32 - span)
    }

    /// Whether a format spans exactly one turn, so that it wraps rather than saturates.
    pub(crate) fn wraps(self, format: Fixed) -> bool {
        self.turn(16).exact_log2() == Some(format.span())
    }
}
