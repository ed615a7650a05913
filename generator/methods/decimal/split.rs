//! Splits a signed number into a count of some unit and a remainder, by taking away the unit's powers of two.

use super::pseudo::{Tries, Try, units};
use crate::{
    methods::prelude::*,
    number::bcd::{decade, ten},
    ports::decimal_number::{Number, Wires},
};

pub(crate) struct Split {
    tries: Tries,
    /// The number is held at 10 to this power in size.
    whole: i32,
    /// 2^`top` units, which make it positive, and the shift.
    offset: IBig,
    pub top: i32,
}

impl Split {
    /// `shift`, under 1, is added first. The count is 2^`top` too high, which is a multiple of 8.
    pub fn new(unit: impl Fn(i32) -> Real, shift: impl Fn(&Real) -> Real, whole: i32, fraction: i32) -> Split {
        let unit = unit(Tries::bits(whole + fraction));
        let top = (3..).find(|&top| decade(&((&unit << top) - Real::ONE)) >= whole).expect("a power of two");
        let list =
            (0..=top).rev().map(|power| Try { place: None, constant: units(&(&unit << power), fraction) }).collect();
        Split { tries: Tries { list, fraction }, whole, offset: units(&((&unit << top) + shift(&unit)), fraction), top }
    }

    /// Bounds the error of the remainder, and how far it may exceed the unit.
    pub fn error(&self) -> Real {
        self.tries.last_digits(2) + self.tries.each(1)
    }

    pub fn model(&self, x: &Number) -> (IBig, IBig) {
        let size = x.aligned(self.tries.fraction).min(ten(self.whole + self.tries.fraction) - 1);
        let start = (IBig::ZERO, &self.offset + if x.negative { -size } else { size });
        self.tries.list.iter().fold(start, |(count, rest), next| {
            let fits = u8::from(rest >= next.constant);
            (count * 2 + fits, rest - &next.constant * fits)
        })
    }

    /// The count, and the remainder with one digit before the point.
    pub fn circuit(&self, x: &Wires, name: &str) -> (Signal, Digits) {
        let (circuit, fraction) = (x.exponent.circuit(), self.tries.fraction);
        let length = self.whole + 1 + fraction;
        let constant = |value: &IBig| Digits::constant(circuit, value, length);
        let (size, is_huge) = x.aligned(self.whole, fraction, name);
        let size = size.or_if(&is_huge, &constant(&(ten(length - 1) - 1)));
        let (rest, _) = constant(&self.offset).add_or_subtract(&size, &x.negative);
        let names = ["count", "rest"].map(|part| format!("{name}_{part}"));
        let start = [(names[0].as_str(), circuit.constant(0)), (&names[1], rest.bits())];
        let [count, rest] = circuit.recurrence(name, self.tries.numbers(), start, |step, [count, rest]| {
            let rest = Digits::new(&rest, length);
            let (less, borrow) = rest.minus(&self.tries.constant(step, length, "2^i units"));
            step.chooses("fits", &!&borrow);
            [(count << 1).join(&!&borrow).field(0, self.top as usize + 1), less.or_if(&borrow, &rest).bits()]
        });
        (count, Digits::new(&rest, 1 + fraction))
    }
}
