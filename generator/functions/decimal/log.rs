//! `ln` and `log10`. With x = y · 10^(e + 1), y is multiplied by factors 1 + 10^-j while it stays under 1, and their
//! logarithms are taken from (e + 1) log 10. For `ln`, y - 1 then stands in for the second half of the places.

use super::{Calculation, Family, Task, pseudo_division, sizes};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{Number, Tries, Wires, units},
    number::{
        IBig, Real,
        bcd::{ten, times_ten},
    },
    plan::{Budget, Knobs, Outcome},
};
use dashu_base::RemEuclid;

pub(super) const FAMILY: Family = Family {
    functions: &["ln", "log10"],
    method: "pseudo-division",
    space: |task| pseudo_division(task.outputs[0].places(&least(task))),
    build,
};

/// The sum has three digits before the point, in ten's complement.
const WHOLE: i32 = 3;

/// An input other than 1 is at least this far from it, and so is its natural logarithm from 0.
pub(super) fn least(task: &Task) -> Real {
    times_ten(&Real::from(if task.is("ln") { 10 } else { 4 }), -task.inputs[0].0.digits - 1)
}

struct Log {
    tries: Tries,
    /// The input's last decade, which the sum starts from, and the bits that count the decades below it.
    top: i32,
    decade_bits: i32,
    start: IBig,
    has_tail: bool,
    errors: Budget,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let ((fraction, places), has_tail) = (sizes(knobs)?, task.is("ln"));
    let (bits, (bottom, top)) = (Tries::bits(fraction), task.inputs[0].0.decades().into_inner());
    let ln_base = if has_tail { Real::ONE } else { Real::from(10).ln(bits) };
    let log = |value: &Real| value.ln(bits).divide(&ln_base, bits);
    let decade_bits = (top - bottom).ilog2() as i32 + 1;
    let tries = Tries::of_factors(0..decade_bits, places, fraction, log);
    // After the place j, 1 - y is at most y · 10^-j, but for the nine last digits that each place may lose.
    let gap =
        Some(times_ten(&Real::ONE, -places) + tries.last_digits(9 * places)).filter(|gap| *gap < Real::pow2(-2))?;
    let errors = Budget::default()
        .with("last factor", if has_tail { gap.square() } else { gap })
        // Digits are dropped from y at the start, where it is at least 0.1, and then only once it is at least 0.5.
        .with("rounding in the steps", tries.last_digits(11) + tries.each(4))
        .with("constants and sign", tries.last_digits(2) + tries.each(1));
    let start = units(&(log(&Real::from(10)) * Real::from(top + 1) - Real::from(i32::from(has_tail))), fraction);
    let errors = task.outputs[0].absolute(&errors, &least(task));
    Some(Box::new(Log { tries, top, decade_bits, start, has_tail, errors }))
}

impl Calculation for Log {
    fn summary(&self) -> String {
        let tail = if self.has_tail { ", and a linear tail" } else { "" };
        format!("decimal pseudo-division, {} tries on {} digits{tail}", self.tries.list.len(), self.tries.fraction)
    }

    fn errors(&self) -> Vec<Budget> {
        vec![self.errors.clone()]
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (x, fraction) = (Some(&inputs[0]).filter(|x| !x.negative && !x.digits.is_zero())?, self.tries.fraction);
        let (mut y, mut sum) = (x.leading(fraction), self.start.clone());
        for (number, next) in self.tries.list.iter().enumerate() {
            let grown = next.place.map(|place| &y + &y / ten(place));
            if grown.as_ref().map_or_else(|| (self.top - x.exponent) >> number & 1 == 1, |grown| *grown < ten(fraction))
            {
                (y, sum) = (grown.unwrap_or(y), sum - &next.constant);
            }
        }
        sum += y * u8::from(self.has_tail);
        Some(vec![Number::of_signed(&(sum * u8::from(!x.is_one())), WHOLE + fraction, WHOLE - 1)])
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (x, tries, circuit) = (&inputs[0], &self.tries, inputs[0].exponent.circuit());
        let (fraction, count) = (tries.fraction, WHOLE + tries.fraction);
        let sum = Digits::constant(circuit, &self.start.clone().rem_euclid(ten(count)).into(), count);
        let decades = (circuit.constant(self.top) - &x.exponent).field(0, self.decade_bits as usize);
        let start = [("product", x.digits.leading(fraction).bits()), ("log", sum.bits()), ("decades", decades)];
        let [y, sum, _] = circuit.recurrence("factors", tries.numbers(), start, |step, [y, sum, decades]| {
            let (y, sum) = (Digits::new(&y, fraction), Digits::new(&sum, count));
            let (grown, carry) = y.plus(&tries.shifted(step, &y));
            let grows = !(carry | tries.is_decade(step));
            step.chooses("grows", &grows);
            let (less, _) = sum.minus(&tries.constant(step, count, "2^i log 10, or log(1 + 10^-j)"));
            [
                y.or_if(&grows, &grown).bits(),
                sum.or_if(&(grows | decades.bit(0)), &less).bits(),
                (decades >> 1).floor(0),
            ]
        });
        let sum = Digits::new(&sum, count);
        let sum = if self.has_tail { sum.plus(&Digits::new(&y, fraction)).0 } else { sum };
        sum.bits().named("log_with_tail");
        let result = Wires::of_signed(&sum.keep_if(&!x.is_one()), &circuit.constant(WHOLE - 1));
        Outcome { outputs: vec![(result, WHOLE + x.digits.count() + 1)], invalid: &x.negative | x.is_zero() }
    }
}
