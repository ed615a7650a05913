//! `atan`. A vector in the first octant is turned back by angles atan 10^-j while it stays above the axis.
//! It is (1, x) for an input under 1. Otherwise it is (x, 1), and its angle is taken from a quarter turn.

use super::{Calculation, Family, Task, phase::Floor, pseudo_division, sizes};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{Number, Tries, Wires, units},
    number::{
        IBig, Real,
        bcd::{ten, times_ten},
    },
    plan::{Budget, Knobs, Outcome},
};

pub(super) const FAMILY: Family = Family {
    functions: &["atan"],
    method: "pseudo-division",
    space: |task| pseudo_division(task.outputs[0].places(&least(task)) + 2),
    build,
};

/// Digits before the point: the vector grows to 11, and the angle to 90.
const WHOLE: i32 = 2;

/// A lower bound on the angle of a raised input other than 0. Up to 1, atan x is more than 3x/4.
fn least(task: &Task) -> Real {
    task.request.angle.of_radians(&times_ten(&Real::new(3, 2), Floor::of(task).0.min(0)), 64)
}

struct Atan {
    floor: Floor,
    tries: Tries,
    quarter: IBig,
    errors: Budget,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let (fraction, places) = sizes(knobs)?;
    let (bits, floor, unit, output) = (Tries::bits(fraction), Floor::of(task), task.request.angle, task.outputs[0]);
    let per_radian = unit.of_radians(&Real::ONE, bits);
    let tries = Tries::of_angles(places, fraction, &per_radian);
    // The vector is no shorter than 1, so a step's rounding turns it by at most 1.5 last digits. That changes both
    // the angle that is measured and what is left of it, and so does the rounding of the constants in `leftover`.
    let radians = Budget::default()
        .with("angle left over", Tries::of_angles(places, fraction, &Real::ONE).leftover(&(Real::pi(bits) >> 2)))
        .with("rounding in the steps", tries.last_digits(2) + tries.each(7));
    radians.compounded()?;
    let absolute = radians.times(&per_radian).with("constants", tries.last_digits(1) + tries.each(1));
    let raised = Budget::default().with("tiny inputs", floor.error(task.inputs[0].0, &Real::ONE));
    let errors = output.absolute(&absolute, &least(task)).plus(&output.relative(&raised));
    Some(Box::new(Atan { floor, tries, quarter: units(&(unit.turn(bits) >> 2), fraction), errors }))
}

impl Calculation for Atan {
    fn summary(&self) -> String {
        format!("decimal pseudo-division, {} tries on {} digits", self.tries.list.len(), self.tries.fraction)
    }

    fn errors(&self) -> Vec<Budget> {
        vec![self.errors.clone()]
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (input, fraction, raised) = (&inputs[0], self.tries.fraction, self.floor.model(&inputs[0]));
        let exponent = input.exponent + raised;
        let is_steep = exponent >= 0 && !input.digits.is_zero();
        let (mut x, mut y) = match is_steep {
            true => (input.leading(fraction + 1), ten(fraction) / ten(exponent)),
            false => (ten(fraction), Number { exponent, ..input.clone() }.aligned(fraction)),
        };
        let mut sum = IBig::ZERO;
        for next in &self.tries.list {
            if let Some(scale) = next.place.map(ten).filter(|scale| y >= &x / scale) {
                (x, y, sum) = (&x + &y / &scale, &y - &x / &scale, sum + &next.constant);
            }
        }
        let digits = if is_steep { &self.quarter - sum } else { sum };
        Some(vec![Number { negative: input.negative, digits, count: WHOLE + fraction, exponent: WHOLE - 1 - raised }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (input, tries, circuit) = (&inputs[0], &self.tries, inputs[0].exponent.circuit());
        let (raised, fraction, count) = (self.floor.circuit(input), tries.fraction, WHOLE + tries.fraction);
        let exponent = (&input.exponent + &raised).named("raised_exponent");
        let is_steep = (!(exponent.is_negative() | input.is_zero())).named("is_steep");
        let one = Digits::constant(circuit, &ten(input.digits.count() - 1), input.digits.count());
        let x = one.or_if(&is_steep, &input.digits).leading(fraction + 1);
        let y = Wires {
            digits: input.digits.or_if(&is_steep, &one),
            exponent: exponent.negate_if(&is_steep),
            ..input.clone()
        };
        let start = [("x", x.bits()), ("y", y.aligned(1, fraction, "y").0.bits()), ("sum", circuit.constant(0))];
        let [_, _, sum] = circuit.recurrence("turns", tries.numbers(), start, |step, state| {
            let [x, y, sum] = state.map(|part| Digits::new(&part, count));
            let (lower, borrow) = y.minus(&tries.shifted(step, &x));
            step.chooses("fits", &!&borrow);
            let (longer, _) = x.plus(&tries.shifted(step, &y));
            let (more, _) = sum.plus(&tries.constant(step, count, "atan 10^-j"));
            [(longer, x), (lower, y), (more, sum)].map(|(turned, kept)| turned.or_if(&borrow, &kept).bits())
        });
        let base = Digits::constant(circuit, &self.quarter, count).keep_if(&is_steep);
        let (digits, _) = base.add_or_subtract(&Digits::new(&sum, count), &is_steep);
        digits.bits().named("angle_size");
        let result = Wires { negative: input.negative.clone(), digits, exponent: circuit.constant(WHOLE - 1) - raised };
        Outcome { outputs: vec![(result, count)], invalid: circuit.constant(0) }
    }
}
