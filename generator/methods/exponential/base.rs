//! The base of an exponential or a logarithm, with its `--scale`.

use crate::{blocks::constants::log_factor, methods::prelude::*, number::Constant};

/// 2 to this power is beyond every format.
pub(crate) const BEYOND: i32 = 4000;

/// 2^t to `bits` significant bits, or a stand-in that is also beyond every format.
pub(crate) fn exact_power(t: &Real, bits: i32) -> Real {
    let t = t.clone().clamp(Real::from(-BEYOND), Real::from(BEYOND));
    (t.modulo(0) * ln2(bits)).significant(bits + 8).exp(bits) << t.to_i32()
}

pub(crate) struct Base {
    /// `None` is e.
    base: Option<i32>,
    scale: Option<Constant>,
}

impl Base {
    pub fn of(request: &Request) -> Base {
        let bases = [(&EXP2, 2), (&LOG2, 2), (&EXP10, 10), (&LOG10, 10)];
        let base = bases.into_iter().find(|(function, _)| request.is(function)).map(|(_, base)| base);
        Base { base, scale: request.spec.scale.clone() }
    }

    fn scale(&self, bits: i32) -> Real {
        self.scale.as_ref().map_or(Real::ONE, |scale| scale.to_real(bits))
    }

    fn ln(&self, bits: i32) -> Real {
        match self.base {
            None => Real::ONE,
            Some(2) => ln2(bits),
            // ln 10 = 3 ln 2 + ln(1 + 1/4)
            Some(_) => ln2(bits) * Real::from(3) + log_factor(2, 1, bits),
        }
    }

    /// base^(scale · x) is 2 to the power of x times this.
    pub fn to_binary(&self, bits: i32) -> Real {
        (self.scale(bits) * self.ln(bits)).divide(&ln2(bits), bits)
    }

    /// scale · log x is ln x times this.
    pub fn per_natural(&self, bits: i32) -> Real {
        self.scale(bits).divide(&self.ln(bits), bits)
    }

    /// scale · log 2.
    pub fn per_octave(&self, bits: i32) -> Real {
        (self.scale(bits) * ln2(bits)).divide(&self.ln(bits), bits)
    }
}
