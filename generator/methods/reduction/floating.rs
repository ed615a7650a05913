//! Modular range reduction of a floating x (Daumas, Mazenc, Merrheim and Muller, 1995, section 2.2).
//!
//! With the exponent e, bit i of the significand selects 2^(e - i) mod C. The n terms of one x are neighbours in the
//! list of remainders, so the list is dealt out to n banks, each bank gives one term, and the significand is rotated to
//! meet them. Every remainder is then stored once.

use super::{
    modular::Terms,
    modulus::{Modulus, Reducer},
    raising::Raising,
    second::SecondReduction,
};
use crate::methods::prelude::*;

pub(crate) struct FloatingModular {
    raising: Raising,
    kind: Terms,
    /// The most digits that are not zero.
    banks: i32,
    second: SecondReduction,
}

impl FloatingModular {
    /// `slack` and `early` are those of the second reduction.
    pub fn new(
        raising: Raising,
        modulus: Modulus,
        kind: Terms,
        slack: Option<&Real>,
        early: &Real,
    ) -> Option<FloatingModular> {
        let width = raising.input.significand().width;
        // Booth digits have fixed places, so a significand can straddle one more of them.
        let banks = if matches!(kind, Terms::Booth(_)) { width.div_ceil(2) + 1 } else { width } as i32;
        // Half a bit from each term, and one from negating by complement.
        let sum = (Real::from(banks) * &modulus.rounded, Real::new(banks + 2, modulus.fraction + 1));
        // A wider cell could take C away from an input that was scaled up.
        let slack = slack.map(|slack| slack.clone().min(&modulus.value >> 2));
        let second = SecondReduction::new(modulus, sum, true, slack.as_ref(), early)?;
        Some(FloatingModular { raising, kind, banks, second })
    }

    /// The exponent of a digit, counting from the last bit of the smallest input.
    fn weight(&self, digit: i32) -> i32 {
        self.raising.least_exponent - self.raising.input.significand().fraction + self.kind.shape().0 * digit
    }

    /// The quotient and the remainder of a digit with these bits.
    fn term(&self, digit: i32, bits: i32) -> (Real, Real) {
        let value = if matches!(self.kind, Terms::Booth(_)) { Terms::booth_digit(bits) } else { bits };
        let (quotient, remainder, _) = self.second.modulus.term(&Real::new(value, -self.weight(digit)));
        (quotient, remainder)
    }
}

impl Reducer for FloatingModular {
    fn summary(&self) -> String {
        format!("by the exponent, {}, {}", self.kind.summary(self.banks as usize), self.second.summary())
    }

    fn error(&self) -> Real {
        self.second.error.clone()
    }

    fn range(&self) -> Interval {
        self.second.range()
    }

    fn model(&self, wires: &Real) -> (Real, Real) {
        let (((significand, exponent), ..), (stride, index_bits)) = (self.raising.model(wires), self.kind.shape());
        let (size, first) = (significand.abs() << exponent, (exponent - self.raising.least_exponent) / stride);
        let (mut quotient, mut sum) = (Real::ZERO, Real::ZERO);
        for digit in first..first + self.banks {
            let above = self.weight(digit + 1);
            let (count, remainder) = self.term(digit, (size.modulo(above) >> (above - index_bits)).to_i32());
            (quotient, sum) = (quotient + count, sum + remainder);
        }
        if significand.is_negative() {
            (quotient, sum) = (-quotient, -sum - Real::pow2(-self.second.modulus.fraction));
        }
        self.second.model(sum, quotient)
    }

    fn circuit(&self, wires: &Signal, offset: &Real) -> (Signal, Signal) {
        let ((x, ..), (stride, index_bits), circuit) =
            (self.raising.circuit(wires), self.kind.shape(), wires.circuit());
        let (period, greatest) = (stride * self.banks, x.exponent.range().high.to_i32());
        let of_exponent = |value: &dyn Fn(i32) -> i32| {
            x.exponent.lookup(&(0..=greatest).map(|at| value(at).into()).collect::<Vec<_>>())
        };
        let row = of_exponent(&|exponent| exponent / period).named("bank_row");
        let next_row = (&row + circuit.constant(1)).named("bank_next_row");
        let turn = of_exponent(&|exponent| period - 1 - exponent % period).named("bank_turn");
        let turned =
            (&x.magnitude << (self.raising.input.significand().fraction + period - 1)).shift_right_by(&turn, 1);
        let turned = turned.floor(0).named("turned");

        // A digit that is moved past the last bank comes round to the first, one row on.
        let address = |bank: i32| {
            let bits = |digit: i32| turned.field(stride * (digit + 1) - index_bits, index_bits as usize);
            let (own, wrapped) = (bits(bank), bits(bank + self.banks));
            wrapped.is_zero().select(&(&row << index_bits).join(&own), &(&next_row << index_bits).join(&wrapped))
        };
        let address_bits = next_row.format().width as i32 + index_bits;
        let addresses = (0..self.banks)
            .fold(circuit.constant(0), |word, bank| (address(bank) << (bank * address_bits)).join(&word));
        let table = |bank: i32| {
            let entry = |address: i32| {
                let digit = (address >> index_bits) * self.banks + bank;
                let is_reached = digit < greatest / stride + self.banks;
                self.second.pack(&self.term(digit, if is_reached { address % (1 << index_bits) } else { 0 }))
            };
            (bank * address_bits, (0..1 << address_bits).map(entry).collect())
        };
        let tables: Vec<_> = (0..self.banks).rev().map(table).collect();
        let packed = self.kind.sum(&addresses, &tables, circuit.constant(0), self.second.format());
        self.second.circuit(&packed, &x.negative, offset)
    }
}
