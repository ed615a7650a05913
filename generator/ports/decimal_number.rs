//! A signed decimal number whose first digit has the weight 10^`exponent`, in the model and in the circuit.

use crate::{
    dsl::{Digits, Signal},
    number::{Fixed, IBig, bcd::ten},
};

#[derive(Clone)]
pub(crate) struct Number {
    pub negative: bool,
    pub digits: IBig,
    pub count: i32,
    pub exponent: i32,
}

fn scaled(digits: &IBig, power: i32) -> IBig {
    if power < 0 { digits / ten(-power) } else { digits * ten(power) }
}

impl Number {
    /// From a signed value, as from its ten's complement: a negative one loses a last digit in size.
    pub fn of_signed(value: &IBig, count: i32, exponent: i32) -> Number {
        let negative = *value < IBig::ZERO;
        Number { negative, digits: if negative { -value - 1 } else { value.clone() }, count, exponent }
    }

    /// Of a normalised number.
    pub fn is_one(&self) -> bool {
        self.exponent == 0 && self.digits == ten(self.count - 1)
    }

    /// Zero, if it has no more than `noise` digits.
    pub fn above_noise(self, noise: i32) -> Number {
        Number { digits: &self.digits * u8::from(self.digits >= ten(noise)), ..self }
    }

    /// With this many digits, cut short or filled with zeros.
    pub fn resized(&self, count: i32) -> Number {
        Number { digits: self.leading(count), count, ..*self }
    }

    /// Without leading zeros.
    pub fn normalised(&self) -> Number {
        let zeros = self.count - self.digits.to_string().len() as i32;
        Number { digits: scaled(&self.digits, zeros), exponent: self.exponent - zeros, ..*self }
    }

    pub fn leading(&self, count: i32) -> IBig {
        scaled(&self.digits, count - self.count)
    }

    /// The size in units of 10^-`fraction`, rounded down.
    pub fn aligned(&self, fraction: i32) -> IBig {
        scaled(&self.digits, self.exponent + 1 - self.count + fraction)
    }
}

#[derive(Clone)]
pub(crate) struct Wires {
    pub negative: Signal,
    pub digits: Digits,
    pub exponent: Signal,
}

impl Wires {
    pub fn of_signed(value: &Digits, exponent: &Signal) -> Wires {
        let negative = value.is_negative();
        Wires { digits: value.complement_if(&negative), negative, exponent: exponent.clone() }
    }

    pub fn above_noise(self, noise: i32) -> Wires {
        if noise == 0 {
            return self;
        }
        let (high, low) = (self.digits.leading(self.digits.count() - noise), self.digits.window(0, noise));
        Wires { digits: high.join(&low.keep_if(&!high.bits().is_zero())), ..self }
    }

    pub fn resized(&self, count: i32) -> Wires {
        Wires { digits: self.digits.leading(count), ..self.clone() }
    }

    /// Of a normalised number.
    pub fn is_zero(&self) -> Signal {
        self.digits.leading(1).bits().is_zero()
    }

    /// Of a normalised number.
    pub fn is_one(&self) -> Signal {
        let first = self.digits.leading(1).bits() - self.exponent.circuit().constant(1);
        (self.exponent.is_zero() & first.is_zero() & self.digits.window(0, self.digits.count() - 1).bits().is_zero())
            .named("is_one")
    }

    /// Without leading zeros, of which a number other than zero has at most `most`.
    pub fn normalised(&self, most: i32, name: &str) -> Wires {
        let count = self.digits.count();
        let (mut digits, mut zeros) = (self.digits.clone(), self.exponent.circuit().constant(0));
        for place in (0..i32::BITS - most.clamp(0, count - 1).leading_zeros()).rev() {
            let places = 1 << place;
            let is_blank = digits.leading(places).bits().is_zero().named(format!("{name}_blank{places}"));
            digits = digits.or_if(&is_blank, &digits.window(-places, count));
            digits.bits().named(format!("{name}_up{places}"));
            zeros = (zeros << 1).join(&is_blank);
        }
        let exponent = (&self.exponent - zeros).named(format!("{name}_exponent"));
        Wires { negative: self.negative.clone(), digits, exponent }
    }

    /// The size with `whole` digits before the point and `fraction` after it, and a flag if it does not fit.
    pub fn aligned(&self, whole: i32, fraction: i32, name: &str) -> (Digits, Signal) {
        let (count, total) = (self.digits.count(), whole + fraction);
        let places = self.exponent.circuit().constant(whole + count - 1) - &self.exponent;
        let places = places.saturate(Fixed::unsigned((count + total).ilog2() as usize + 1, 0));
        let shifted = self.digits.leading(count + total).shift_right_by(&places.named(format!("{name}_places")));
        shifted.bits().named(format!("{name}_aligned"));
        (shifted.window(0, total), !shifted.leading(count).bits().is_zero())
    }
}
