//! Adders. Results are exact, and as wide as their range needs.

use super::{
    Signal,
    graph::{Bit, Bits, Gate, inverted},
};
use crate::number::{Interval, Real, binary_operator};

impl Signal {
    /// An adder for a result in `range`; `addend` gives the second operand and the carry at a width.
    fn adder(&self, fraction: i32, range: Interval, addend: impl FnOnce(usize) -> (Bits, Bit)) -> Signal {
        self.derive(fraction, range, |width| {
            let (bits, carry) = addend(width);

            self.circuit.graph().add(&self.columns(fraction, width), &bits, carry, self.circuit.style.get())
        })
    }

    fn plus(&self, term: &Signal) -> Signal {
        if self.as_constant().is_some() && term.as_constant().is_none() {
            return term.plus(self);
        }
        if term.as_constant().is_some_and(Real::is_zero) {
            return self.clone();
        }
        let fraction = self.fraction().max(term.fraction());
        let sum = self.adder(fraction, self.range() + term.range(), |width| (term.columns(fraction, width), Bit::ZERO));
        match term.as_constant() {
            Some(constant) => sum.noted(format!("adds {}", constant.decimal(8))),
            None => sum,
        }
    }

    fn minus(&self, term: &Signal) -> Signal {
        if let Some(constant) = term.as_constant() {
            return self.plus(&self.circuit.constant(-constant));
        }
        let fraction = self.fraction().max(term.fraction());
        let range = self.range() + term.range().negated();
        self.adder(fraction, range, |width| (inverted(&term.columns(fraction, width)), Bit::ONE))
    }

    /// `self + term`, or `self - term` where the flag `subtract` is 1, in one adder.
    pub fn add_or_subtract(&self, term: &Signal, subtract: &Signal) -> Signal {
        self.add_or_subtract_rounded(term, subtract, term.fraction())
    }

    /// The sum with `term` rounded to `fraction` bits. Its first dropped bit enters as the carry.
    pub(crate) fn plus_rounded(&self, term: &Signal, fraction: i32) -> Signal {
        self.add_or_subtract_rounded(term, &self.circuit.constant(0), fraction)
    }

    /// Like [`add_or_subtract`](Self::add_or_subtract), with `term` rounded to the nearest at `fraction` bits.
    /// The rounding costs no adder: the first dropped bit enters as the carry.
    pub fn add_or_subtract_rounded(&self, term: &Signal, subtract: &Signal, fraction: i32) -> Signal {
        let fraction = fraction.min(term.fraction());
        if subtract.as_constant().is_some_and(Real::is_zero) && fraction == term.fraction() {
            return self + term;
        }
        let rounded = term.range().map(|end| end.round(fraction));
        if rounded.low == rounded.high {
            return self + subtract.lookup(&[rounded.low.clone(), -&rounded.low]);
        }
        let subtract = subtract.as_flag();
        let change = match subtract {
            Bit::ZERO => rounded,
            Bit::ONE => rounded.negated(),
            _ => rounded.hull(&rounded.negated()),
        };
        // Only the bits of self that the term reaches need the adder.
        let upper = self.floor(fraction);
        let sum = upper.adder(fraction, upper.range() + &change, |width| {
            let operands = [term.columns(fraction + 1, width + 1), vec![subtract; width + 1]];
            let bits = self.circuit.graph().gate(Gate::Xor, &operands, "term");
            (bits[1..].to_vec(), bits[0])
        });
        if self.fraction() <= fraction {
            return sum;
        }
        let below = (self.fraction() - fraction) as usize;
        self.derive(self.fraction(), self.range() + change, |width| {
            let mut bits = [self.columns(self.fraction(), below), sum.columns(fraction, width)].concat();
            bits.truncate(width);
            bits
        })
    }

    /// `-self` where the flag is 1, otherwise `self`.
    pub fn negate_if(&self, negate: &Signal) -> Signal {
        self.circuit.constant(0).add_or_subtract(self, negate)
    }

    /// The absolute value.
    pub fn abs(&self) -> Signal {
        self.negate_if(&self.is_negative()).within(&Interval::new(0, self.range().magnitude()))
    }

    /// Rounded to the nearest with `fraction` bits after the point; ties go up.
    pub fn round(&self, fraction: i32) -> Signal {
        if self.fraction() <= fraction {
            return self.clone();
        }
        (self + self.circuit.constant(Real::pow2(-fraction - 1))).floor(fraction)
    }
}

binary_operator!(Signal, Add, add, Signal::plus);
binary_operator!(Signal, Sub, sub, Signal::minus);
