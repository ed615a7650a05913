//! Splits a signed number into a count of some unit and a remainder, by taking away the unit's powers of two.

use super::{
    calculation::*,
    division::Division,
    pseudo::{Tries, Try},
};

pub(super) struct Split {
    division: Division,
    /// 2^`top` units, which make it positive, and the shift.
    offset: IBig,
    pub top: i32,
}

impl Split {
    /// The number is held at 10^`whole` in size, and `shift`, under 1, is added to it.
    /// The count is 2^`top` too high, which is a multiple of 8.
    pub fn new(unit: impl Fn(i32) -> Real, shift: impl Fn(&Real) -> Real, whole: i32, fraction: i32) -> Split {
        let unit = unit(Tries::bits(whole + fraction));
        let top = (3..).find(|&top| decade(&((&unit << top) - Real::ONE)) >= whole).expect("a power of two");
        let list =
            (0..=top).rev().map(|power| Try { place: None, constant: units(&(&unit << power), fraction) }).collect();
        let offset = units(&((&unit << top) + shift(&unit)), fraction);
        Split { division: Division::new(Tries { list, fraction }, whole + 1), offset, top }
    }

    /// Bounds the error of the remainder, and how far it may exceed the unit.
    pub fn error(&self) -> Real {
        self.division.tries.last_digits(2) + self.division.tries.each(1)
    }

    pub fn model(&self, x: &Number) -> (IBig, IBig) {
        let found = self.division.model(self.division.lifted_model(x, &self.offset));
        (found.decades, found.rest)
    }

    /// The count, and the remainder with one digit before the point.
    pub fn circuit(&self, x: &Wires, name: &str) -> (Signal, Digits) {
        let found = self.division.circuit(name, &self.division.lifted(x, &self.offset, name), "2^i units");
        (found.decades, found.rest.window(0, 1 + self.division.tries.fraction))
    }
}
