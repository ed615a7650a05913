//! Correct rounding in hardware, for every mode and every binary format.
//!
//! A kernel hands over a *jammed* value: the exact one rounded down, with one more bit below that is 1 if anything was
//! dropped. No rounding boundary lies between the two, so they round alike.

use crate::{
    budget::Budget,
    dsl::{Part, Signal},
    number::{Binary, Flag, Format, Real, Round},
};

/// A flag: the value has a 1 beyond `fraction` bits after the point.
pub(crate) fn has_bits_beyond(value: &Signal, fraction: i32) -> Signal {
    !value.field(-value.fraction(), (value.fraction() - fraction).max(0) as usize).is_zero()
}

impl Signal {
    /// Rounded down to `fraction` bits, above a bit that is 1 if that drops anything or if `inexact` is.
    pub(crate) fn jammed(&self, fraction: i32, inexact: &Signal) -> Signal {
        self.floor(fraction).join(&((has_bits_beyond(self, fraction) | inexact) >> (fraction + 1)))
    }
}

impl Real {
    /// Of a value that is rounded down to `fraction` bits already.
    pub(crate) fn jammed(&self, fraction: i32, inexact: impl Into<Flag>) -> Real {
        self + (inexact.into().value() >> (fraction + 1))
    }
}

/// The significant bits that a kernel must find of a value up to `largest`, before it jams the rest.
pub(crate) fn deciding_bits(format: Format, largest: &Real, mode: Round) -> i32 {
    let kept = match format.binary() {
        Binary::Fixed(fixed) => (fixed.span().min(largest.top()) + fixed.fraction).max(1),
        Binary::Ieee(ieee) => ieee.fraction_bits() + 1,
    };
    kept + i32::from(mode.is_to_nearest())
}

/// Rounds an exact or jammed value to `fraction` bits after the point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounder {
    pub mode: Round,
    pub fraction: i32,
}

impl Rounder {
    /// The bits after the point that a kernel must find, before it jams the rest.
    pub fn deciding_fraction(self) -> i32 {
        self.fraction + i32::from(self.mode.is_to_nearest())
    }

    pub fn budget(self) -> Budget {
        Budget::of_rounding(self.mode)
    }

    pub fn model(self, value: &Real) -> Real {
        self.mode.apply(value, self.fraction)
    }

    /// A flag: the floor of `value` must take one more step. The flags say where such a step leads: away from zero,
    /// and toward plus infinity.
    fn steps(self, value: &Signal, outward: &Signal, upward: &Signal) -> Signal {
        let (last, half) = (value.bit(-self.fraction), value.bit(-self.fraction - 1));
        let sticky = has_bits_beyond(value, self.fraction + 1);
        match self.mode {
            Round::Nearest | Round::Dynamic => half & (sticky | last),
            Round::Away => half & (sticky | outward),
            Round::Zero => (half | sticky) & !outward,
            Round::Down => (half | sticky) & !upward,
            Round::Up => (half | sticky) & upward,
        }
    }

    /// A flag: the size of a value with this sign is rounded up.
    pub fn grows(self, size: &Signal, negative: &Signal) -> Signal {
        self.steps(size, &size.circuit().constant(1), &!negative)
    }

    /// A flag: no size with this sign is ever rounded up.
    pub fn is_inward(self, negative: &Signal) -> Signal {
        let [positive, opposite] =
            [false, true].map(|sign| negative.circuit().constant(i32::from(self.mode.is_inward(sign))));
        positive & !negative | opposite & negative
    }

    /// The rounded size of a value with this sign.
    pub fn size(self, size: &Signal, negative: &Signal) -> Signal {
        let _part = size.part(Part::Rounding);
        match self.mode {
            Round::Away => size.round(self.fraction),
            _ => size.floor(self.fraction) + (self.grows(size, negative) >> self.fraction),
        }
    }

    /// The rounded value, from its size and its sign. One adder rounds and negates.
    pub fn signed(self, name: &str, size: &Signal, negative: &Signal) -> Signal {
        let _part = size.part(Part::Rounding);
        let carry = (self.grows(size, negative) ^ negative).named(format!("{name}_carry"));
        (size.complement_if(negative, self.fraction) + (carry >> self.fraction)).named(format!("{name}_rounded"))
    }

    /// The rounded value, from its two's complement.
    pub fn value(self, name: &str, value: &Signal) -> Signal {
        let _part = value.part(Part::Rounding);
        let carry =
            self.steps(value, &!value.is_negative(), &value.circuit().constant(1)).named(format!("{name}_carry"));
        (value.floor(self.fraction) + (carry >> self.fraction)).named(format!("{name}_rounded"))
    }

    /// A size divided by 2^`amount`, with just the bits that decide its rounding.
    pub fn shifted(self, size: &Signal, amount: &Signal) -> Signal {
        if self.mode == Round::Away {
            return size.floor(self.fraction + 1).shift_right_by(amount, 1).floor(self.fraction + 1);
        }
        let jammed = |size: &Signal| size.jammed(self.deciding_fraction(), &size.circuit().constant(0));
        (0..amount.format().top().max(0)).rev().fold(jammed(size), |size, place| {
            amount.bit(place).select(&jammed(&(&size >> (1 << place))), &size).with_role("shifted")
        })
    }
}
