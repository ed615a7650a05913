//! Splits a signed number into a count of some unit and a remainder, by taking away the unit's powers of two.

use super::{
    calculation::*,
    division::Division,
    pseudo::{Tries, Try},
};
use dashu_base::BitTest;

pub(super) struct Split {
    division: Division,
    /// 2^`top` units, which make it positive, and the shift.
    offset: IBig,
    pub top: i32,
    /// Without long carries, a division of the leading digits finds the count, and a sum then finds the remainder.
    pilot: Option<Division>,
}

impl Split {
    /// The number is held at 10^`whole` in size, and `shift`, under 1, is added to it.
    /// The count is 2^`top` too high, which is a multiple of 8.
    pub fn new(
        unit: impl Fn(i32) -> Real,
        shift: impl Fn(&Real) -> Real,
        whole: i32,
        fraction: i32,
        carries: Carries,
    ) -> Split {
        let unit = unit(Tries::bits(whole + fraction));
        let top = (3..).find(|&top| decade(&((&unit << top) - Real::ONE)) >= whole).expect("a power of two");
        let division = |fraction: i32| {
            let next = |power: i32| Try { place: None, constant: units(&(&unit << power), fraction) };
            Division::new(Tries { list: (0..=top).rev().map(next).collect(), fraction }, whole + 1)
        };
        let offset = units(&((&unit << top) + shift(&unit)), fraction);
        let pilot = (carries == Carries::Saved).then(|| division((top + 2).ilog10() as i32 + 3));
        Split { division: division(fraction), offset, top, pilot }
    }

    /// The last digits by which the pilot starts low: more than its constants can be off, so the remainder is not
    /// negative. That may then exceed the unit by three times as much, which is under 0.03.
    fn margin(&self) -> IBig {
        IBig::from(self.top + 2)
    }

    /// Bounds the error of the remainder.
    pub fn error(&self) -> Real {
        self.division.tries.last_digits(2) + self.division.tries.each(1)
    }

    pub fn model(&self, x: &Number) -> (IBig, IBig) {
        let (tries, lifted) = (&self.division.tries, self.division.lifted_model(x, &self.offset));
        let count = match &self.pilot {
            Some(pilot) => pilot.model(&lifted / ten(tries.fraction - pilot.tries.fraction) - self.margin()).decades,
            None => self.division.model(lifted.clone()).decades,
        };
        let taken = tries.list.iter().rev().enumerate().filter(|&(power, _)| count.bit(power));
        let rest = taken.fold(lifted, |rest, (_, next)| rest - &next.constant);
        (count, rest)
    }

    /// The count, and the remainder with one digit before the point.
    pub fn circuit(&self, x: &Wires, name: &str) -> (Signal, Digits) {
        let (tries, lifted) = (&self.division.tries, self.division.lifted(x, &self.offset, name));
        let (circuit, length) = (x.exponent.circuit(), 1 + tries.fraction);
        let Some(pilot) = &self.pilot else {
            let found = self.division.circuit(name, &lifted, "2^i units");
            return (found.decades, found.rest.window(0, length));
        };
        let leading = lifted.leading(lifted.count() - tries.fraction + pilot.tries.fraction);
        let (leading, _) = leading.minus(&Digits::constant(circuit, &self.margin(), leading.count()));
        let count = pilot.circuit(name, &leading, "2^i units").decades;
        let start = [("remainder", lifted.window(0, length).bits()), ("units", count.clone())];
        let [rest, _] = circuit.recurrence(&format!("{name}_off"), tries.numbers(), start, |step, [rest, units]| {
            let negated = |power: i32| Digits::pattern(&-&tries.list[(self.top - power) as usize].constant, length);
            let term = Digits::new(&step.constant(negated).noted("-2^i units"), length).keep_if(&units.bit(0));
            [Carries::Saved.add(&Digits::new(&rest, length), &term).bits(), (units >> 1).floor(0)]
        });
        (count, Carries::Saved.settle(&Digits::new(&rest, length)))
    }
}
