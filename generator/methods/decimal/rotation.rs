//! `tan` and `sincos`. The reduced angle is split greedily into angles atan 10^-j. A vector starts at 1 and what is
//! left, and is turned by each. The gain depends on the angle, so the tangent is y / x, and sine and cosine divide by
//! the vector's length.

use super::{
    arithmetic::{divided, divider},
    calculation::*,
    constant::Factor,
    digit_by_digit::{product, quotient, root},
    division::Division,
    phase::Phase,
    pseudo::Tries,
};
use dashu_base::SquareRoot;

struct Rotation {
    phase: Phase,
    division: Division,
    /// Takes what is left of the angle to radians.
    tail: Option<Factor>,
    /// The kept outputs; `None` for the tangent.
    parts: Option<Vec<usize>>,
    /// Of the quotients, and of the length.
    digits: i32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RotationPlan {
    sizes: Places,
    /// The digits that the length of the vector has beyond those of the outputs.
    length_guard: i32,
}

impl Recipe for RotationPlan {
    const NAME: &str = "decimal_rotation";
    const OFFERS: &[Offer] = &[Offer::new(&[&TAN, &SINCOS], &[Method::PseudoDivision], Formats::Decimal)];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        let space = Places::space(Phase::relative_digits(task).max(task.places(&Real::ONE)));
        Ok(vec![space.and([3..=if task.is(&TAN) { 3 } else { 9 }], |sizes, [length_guard]| RotationPlan {
            sizes,
            length_guard,
        })])
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let sizes = self.sizes;
        let ((fraction, places), has_tail) = (sizes.sizes()?, sizes.tail);
        let constant_digits = sizes.constant_digits();
        let (bits, least, half) = (Tries::bits(constant_digits), Phase::least(task), Real::pow2(-1));
        let quarter = Real::pi(bits) >> 1;
        let angles = Tries::of_angles(places, constant_digits, &Real::ONE.divide(&quarter, bits));
        // An angle on an axis must take no step, so that y stays exactly 0.
        angles.list.last().filter(|last| last.constant > Phase::error(task).into())?;
        let division = Division::new(angles.scaled(fraction), 1);
        let (tries, left) = (&division.tries, division.leftover(&half) * &quarter);
        let radians = if has_tail {
            // Scaled constants lose half a last digit in each of 7 tries, and a tenth as much at each later place.
            let reduction = Budget::default().with("reduction and constants", tries.last_digits(8) * &quarter);
            reduction.with("linear tail", (left.square() * left).div_ceil(&Real::from(3)) + tries.last_digits(2))
        } else {
            let reduction = (tries.last_digits(Phase::error(task)) + tries.each(1)) * &quarter;
            Budget::default().with("angle left over", left).with("reduction and constants", reduction)
        };
        // The vector is no shorter than 1, and each part loses under a last digit.
        let radians = radians.with("rounding in the steps", tries.each(3));
        radians.compounded()?;
        let (mut relative, longest) = (Phase::raising_errors(task), task.digits());
        let (parts, digits, errors) = if task.is(&TAN) {
            // The slope of ln tan is 1 / (sin cos), and that product is no less than the offset in quarter turns.
            let relative = radians.times(&Real::ONE.div_ceil(&least)).plus(&relative).compounded()?;
            (None, longest + 2, vec![task.outputs[0].relative(&relative)])
        } else {
            // Each square loses ten last digits, which the root halves; the root and the quotient lose one each.
            // With fewer digits than the vector has, cutting its parts short loses three more.
            let (mut absolute, short) = (radians, longest + self.length_guard.clamp(3, 9));
            if has_tail {
                relative = relative.with("length and division", times_ten(&Real::from(16), 1 - short));
            } else {
                absolute = absolute.with("length and division", tries.last_digits(14));
            }
            let errors =
                task.outputs.iter().map(|output| output.absolute(&absolute, &least).plus(&output.relative(&relative)));
            (Some(task.kept_parts()), if has_tail { short } else { fraction + 1 }, errors.collect())
        };
        let tail = has_tail.then(|| Factor::new(&quarter, division.rest_digits(&half), fraction + 1));
        let phase = Phase::new(task, fraction, has_tail);
        Some((Box::new(Rotation { phase, division, tail, parts, digits }), errors))
    }
}

impl Calculation for Rotation {
    fn summary(&self) -> String {
        self.division.tries.summary("pseudo-multiplication", self.tail.is_some())
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (angle, fraction, count) = (&inputs[0], self.division.tries.fraction, self.digits);
        let reduced = self.phase.model(angle);
        let found = self.division.model(reduced.offset.clone());
        let start = [ten(fraction), self.tail.as_ref().map_or(IBig::ZERO, |tail| tail.model(&found.rest))];
        let turned = |[x, y]: [IBig; 2], &place: &i32| [&x - &y / ten(place), y + x / ten(place)];
        let vector = found.places.iter().fold(start, turned);
        let vector = vector.map(|digits| Number { negative: false, digits, count: fraction + 1, exponent: 0 });
        let part = |is_sine: bool| reduced.part(&vector, is_sine);
        let Some(parts) = &self.parts else {
            return Some(vec![divided(&part(true).normalised(), &part(false).normalised(), count)?]);
        };
        let squares: IBig = vector.iter().map(|part| part.leading(count).pow(2) / ten(count)).sum();
        let length = IBig::from((squares * ten(count)).sqrt());
        let unit = |&at: &usize| {
            let part = if self.tail.is_some() { part(at == 1).normalised().resized(count) } else { part(at == 1) };
            Number { digits: &part.digits * ten(count - 1) / &length, ..part }
        };
        Some(parts.iter().map(unit).collect())
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        let (angle, circuit, count) = (&inputs[0], inputs[0].exponent.circuit(), self.division.tries.fraction + 1);
        let reduced = self.phase.circuit(angle);
        let found = self.division.circuit("division", &reduced.offset, "10^(j - 1) atan 10^-j in quarter turns");
        let [zero, one] = [IBig::ZERO, ten(count - 1)].map(|value| Digits::constant(circuit, &value, count));
        let start = [("x", one), ("y", self.tail.as_ref().map_or(zero, |tail| tail.circuit("radians", &found.rest)))];
        let vector =
            self.division.multiplication(&found.places, start, |[x, y], [dy, dx]| [x.minus(&dx).0, y.plus(&dy).0]);
        let vector =
            vector.map(|digits| Wires { negative: circuit.constant(0), digits, exponent: circuit.constant(0) });
        let part = |is_sine: bool| reduced.part(&vector, is_sine);
        let Some(parts) = &self.parts else {
            return divider(&part(true).normalised(count, "rise"), &part(false).normalised(count, "run"), self.digits);
        };
        let [x, y] = vector.each_ref().map(|part| part.digits.leading(self.digits));
        let (squares, _) = product("x_squared", &x, &x).plus(&product("y_squared", &y, &y));
        squares.bits().named("squares");
        let length = root("length", &squares, self.digits);
        let unit = |&at: &usize| {
            let (part, name) = (part(at == 1), ["cosine", "sine"][at]);
            let (part, zeros) = match self.tail {
                Some(_) => (part.normalised(count, name).resized(self.digits), 1),
                None => (part, count),
            };
            (Wires { digits: quotient(name, &part.digits, &length, self.digits), ..part }, zeros)
        };
        Outcome { outputs: parts.iter().map(unit).collect(), invalid: circuit.constant(0) }
    }
}
