//! `tan` and `sincos`. The reduced angle is split greedily into angles atan 10^-j, and (1, 0) is turned by each.
//! The gain depends on the angle, so the tangent is y / x, and sine and cosine divide by the vector's length.

use super::{
    Calculation, Family, Task,
    arithmetic::{divided, divider},
    phase::{Floor, Phase, Reduced},
    pseudo_division, sizes,
};
use crate::{
    dsl::{Digits, Signal},
    kernels::decimal::{
        Number, Tries, Wires,
        arithmetic::{product, quotient, root},
    },
    number::{
        IBig, Real,
        bcd::{decade, ten},
    },
    plan::{Budget, Knobs, Outcome},
};
use dashu_base::SquareRoot;

pub(super) const FAMILY: Family = Family {
    functions: &["tan", "sincos"],
    method: "pseudo-division",
    space: |task| {
        // A power of ten under every offset.
        let least = decade(&Phase::least(task));
        let digits = task.outputs.iter().map(|output| (output.0.digits - least).max(output.places(&Real::ONE)));
        pseudo_division(digits.fold(1, i32::max))
    },
    build,
};

enum Finish {
    /// With the digits of the quotient.
    Tangent(i32),
    /// For each output, whether it is the sine.
    Parts(Vec<bool>),
}

struct Rotation {
    floor: Floor,
    phase: Phase,
    tries: Tries,
    finish: Finish,
    errors: Vec<Budget>,
}

fn build(task: &Task, knobs: &Knobs) -> Option<Box<dyn Calculation>> {
    let (fraction, places) = sizes(knobs)?;
    let (bits, floor, least) = (Tries::bits(fraction), Floor::of(task), Phase::least(task));
    let quarter = Real::pi(bits) >> 1;
    let tries = Tries::of_angles(places, fraction, &Real::ONE.divide(&quarter, bits));
    // An angle on an axis must take no step, so that y stays exactly 0.
    tries.list.last().filter(|last| last.constant > Phase::error(task).into())?;
    let radians = Budget::default()
        .with("angle left over", tries.leftover(&Real::pow2(-1)))
        .with("reduction and constants", tries.last_digits(Phase::error(task)) + tries.each(1))
        .times(&quarter)
        // The vector is no shorter than 1, and each part loses under a last digit.
        .with("rounding in the steps", tries.each(3));
    radians.compounded()?;
    let per_unit = (&quarter << 2).over(&task.request.angle.turn(bits));
    let raised = Budget::default().with("tiny angles", floor.error(task.inputs[0].0, &per_unit));
    let (finish, errors) = if task.is("tan") {
        // The slope of ln tan is 1 / (sin cos), and that product is no less than the offset in quarter turns.
        let relative = radians.times(&Real::ONE.over(&least)).plus(&raised).compounded()?;
        (Finish::Tangent(task.outputs[0].0.digits + 2), vec![task.outputs[0].relative(&relative)])
    } else {
        // Each square loses ten last digits, which the root halves; the root and the quotient lose one each.
        let absolute = radians.with("length and division", tries.last_digits(14));
        let errors =
            task.outputs.iter().map(|output| output.absolute(&absolute, &least).plus(&output.relative(&raised)));
        (Finish::Parts(task.request.outputs.iter().map(|port| port.name == "sin").collect()), errors.collect())
    };
    Some(Box::new(Rotation { floor, phase: Phase::new(task, fraction), tries, finish, errors }))
}

impl Calculation for Rotation {
    fn summary(&self) -> String {
        format!("decimal pseudo-multiplication, {} tries on {} digits", self.tries.list.len(), self.tries.fraction)
    }

    fn errors(&self) -> Vec<Budget> {
        self.errors.clone()
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (angle, fraction, count) = (&inputs[0], self.tries.fraction, self.tries.fraction + 1);
        let raised = self.floor.model(angle);
        let Reduced { quadrant, is_before, mut offset } = self.phase.model(angle, angle.exponent + raised);
        let (mut x, mut y) = (ten(fraction), IBig::ZERO);
        for next in &self.tries.list {
            if let Some(scale) = next.place.filter(|_| offset >= next.constant).map(ten) {
                (x, y, offset) = (&x - &y / &scale, &y + &x / &scale, offset - &next.constant);
            }
        }
        // The cosine is the sine a quadrant on.
        let part = |is_sine: bool| {
            let quadrant = quadrant + u8::from(!is_sine);
            let (digits, negative) = if quadrant % 2 == 1 { (x.clone(), false) } else { (y.clone(), is_before) };
            let negative = negative ^ (quadrant & 2 != 0) ^ (is_sine && angle.negative);
            Number { negative, digits, count, exponent: if is_sine { -raised } else { 0 } }
        };
        Some(match &self.finish {
            Finish::Tangent(digits) => vec![divided(&part(true).normalised(), &part(false).normalised(), *digits)?],
            Finish::Parts(sines) => {
                let squares = &x * &x / ten(count) + &y * &y / ten(count);
                let length = IBig::from((squares * ten(count)).sqrt());
                let unit = |part: Number| Number { digits: &part.digits * ten(fraction) / &length, ..part };
                sines.iter().map(|&is_sine| unit(part(is_sine))).collect()
            }
        })
    }

    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal> {
        let (angle, tries, circuit) = (&inputs[0], &self.tries, inputs[0].exponent.circuit());
        let (raised, count) = (self.floor.circuit(angle), tries.fraction + 1);
        let Reduced { quadrant, is_before, offset } = self.phase.circuit(angle, &(&angle.exponent + &raised));
        let one = Digits::constant(circuit, &ten(tries.fraction), count);
        let start = [("x", one.bits()), ("y", circuit.constant(0)), ("offset", offset.bits())];
        let [x, y, _] = circuit.recurrence("turns", tries.numbers(), start, |step, [x, y, offset]| {
            let (x, y, offset) = (Digits::new(&x, count), Digits::new(&y, count), Digits::new(&offset, count - 1));
            let (less, borrow) = offset.minus(&tries.constant(step, count - 1, "atan 10^-j in quarter turns"));
            step.chooses("fits", &!&borrow);
            let [dx, dy] = [&y, &x].map(|part| tries.shifted(step, part).keep_if(&!&borrow));
            [x.minus(&dx).0.bits(), y.plus(&dy).0.bits(), less.or_if(&borrow, &offset).bits()]
        });
        let [x, y] = [x, y].map(|part| Digits::new(&part, count));
        let part = |is_sine: bool| {
            let quadrant = &quadrant + circuit.constant(i32::from(!is_sine));
            let negative = (&is_before & !quadrant.bit(0)) ^ quadrant.bit(1);
            let digits = y.or_if(&quadrant.bit(0), &x);
            digits.bits().named(if is_sine { "opposite" } else { "adjacent" });
            match is_sine {
                true => Wires { negative: negative ^ &angle.negative, digits, exponent: circuit.constant(0) - &raised },
                false => Wires { negative, digits, exponent: circuit.constant(0) },
            }
        };
        match &self.finish {
            Finish::Tangent(digits) => {
                divider(&part(true).normalised(count, "rise"), &part(false).normalised(count, "run"), *digits)
            }
            Finish::Parts(sines) => {
                let (squares, _) = product("x_squared", &x, &x).plus(&product("y_squared", &y, &y));
                squares.bits().named("squares");
                let length = root("length", &squares, count);
                let unit = |&is_sine: &bool| {
                    let (part, name) = (part(is_sine), if is_sine { "sine" } else { "cosine" });
                    (Wires { digits: quotient(name, &part.digits, &length, count), ..part }, count)
                };
                Outcome { outputs: sines.iter().map(unit).collect(), invalid: circuit.constant(0) }
            }
        }
    }
}
