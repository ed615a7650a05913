//! The code of an input. From the top: its sign, whether it is not zero, its page, and its significand's fraction.

use crate::methods::prelude::*;

#[derive(Clone, Copy)]
pub(super) struct BinadeEncoding {
    /// The exponent of the first page. That page serves all below it too, and the last one all above.
    pub first: i32,
    pub page_bits: i32,
    pub fraction_bits: i32,
    /// If not, the sign is left out.
    pub is_signed: bool,
}

impl BinadeEncoding {
    /// The bits below the two flags.
    pub fn side_bits(self) -> i32 {
        self.page_bits + self.fraction_bits
    }

    pub fn format(self) -> Fixed {
        Fixed::unsigned(self.side_bits() as usize + 1 + usize::from(self.is_signed), 0)
    }

    /// Whether a code is that of a negative input; and unless it is zero's, its exponent and significand.
    pub fn read(self, code: &Real) -> (bool, Option<(i32, Real)>) {
        let (flags, packed) =
            ((code >> self.side_bits()).to_i32(), code.modulo(self.side_bits()) >> self.fraction_bits);
        (flags >= 2, (flags % 2 == 1).then(|| (self.first + packed.to_i32(), Real::ONE + packed.modulo(0))))
    }

    pub fn input(self, code: &Real) -> Real {
        let (negative, size) = self.read(code);
        size.map_or(Real::ZERO, |(exponent, significand)| (significand << exponent).negated_if(negative))
    }

    pub fn model(self, significand: &Real, exponent: i32) -> Real {
        let flags = 2 * i32::from(self.is_signed && significand.is_negative()) + i32::from(!significand.is_zero());
        let page = (exponent - self.first).clamp(0, (1 << self.page_bits) - 1);
        (Real::from((flags << self.page_bits) + page) + significand.abs().modulo(0)) << self.fraction_bits
    }

    pub fn circuit(self, x: &Scaled) -> Signal {
        let constant = |value: i32| x.exponent.circuit().constant(value);
        let page = (&x.exponent - constant(self.first)).saturate(Fixed::unsigned(self.page_bits as usize, 0));
        let sign = if self.is_signed { x.negative.clone() } else { constant(0) };
        let flags = (sign << 1).join(&x.magnitude.bit(0));
        ((flags << self.page_bits).join(&page.named("page")).join(&x.magnitude.after_point()) << self.fraction_bits)
            .named("code")
    }
}
