//! `atan`: the angle of a vector in the first octant. It is (1, x) for an input under 1. Otherwise it is (x, 1), and
//! its angle is taken from a quarter turn.

use super::{
    bkm::{Bkm, Mode},
    calculation::*,
    phase::Floor,
    pseudo::Tries,
    vectoring::Vectoring,
};

/// A lower bound on the angle of a raised input other than 0. Up to 1, atan x is more than 3x/4.
fn least(task: &Task) -> Real {
    task.request.angle.of_radians(&times_ten(&Real::new(3, 2), Floor::of(task).0.min(0)), 64)
}

/// The kernels count angles in 10 to this power of their unit, so that a turn is at most 360.
fn decades(task: &Task) -> i32 {
    (0..).find(|&decades| task.request.angle.turn(16) <= times_ten(&360.into(), decades)).expect("a large power")
}

fn digits(task: &Task) -> i32 {
    task.outputs[0].places(&least(task)) + 2 + decades(task)
}

enum Kernel {
    Turns(Vectoring),
    Bkm(Bkm),
}

struct Atan {
    floor: Floor,
    kernel: Kernel,
    /// Digits after the point in the vector, and in the angle.
    vector_digits: i32,
    fraction: i32,
    quarter: IBig,
    decades: i32,
}

/// Digits before the point in the angle, which reaches 90.
const WHOLE: i32 = 2;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum AtanPlan {
    PseudoDivision(Places),
    Bkm(LastPlace),
}

impl Recipe for AtanPlan {
    const NAME: &str = "decimal_atan";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&ATAN], &[Method::PseudoDivision], Formats::Decimal),
        Offer::new(&[&ATAN], &[Method::Bkm], Formats::Decimal).with(&[FunctionOption::Redundant]),
    ];

    fn spaces(task: &Task) -> Result<Vec<Space<Self>>> {
        let (turns, bkm) = (Places::space(digits(task)).map(AtanPlan::PseudoDivision), LastPlace::space(digits(task)));
        let is_asked = task.request.method == Some(Method::Bkm) || task.request.spec.redundant;
        let bkm = if is_asked { Some(bkm?) } else { bkm.ok() };
        Ok([turns].into_iter().chain(bkm.map(|space| space.map(AtanPlan::Bkm))).collect())
    }

    fn calculation(&self, task: &Task) -> Option<Bounded> {
        let (floor, unit, output) = (Floor::of(task), task.request.angle, task.outputs[0]);
        let decades = decades(task);
        let per_radian = |fraction: i32| times_ten(&unit.of_radians(&Real::ONE, Tries::bits(fraction)), -decades);
        let (absolute, vector_digits, fraction, kernel) = match self {
            AtanPlan::Bkm(place) => {
                let bkm = Bkm::new(Mode::L, 2, place.get()?, task.carries());
                let (fraction, scale) = (bkm.fraction(), per_radian(bkm.fraction()));
                // Each part of a vector no shorter than 0.1 loses a last digit at the start.
                let start = bkm.last_digits(15) * &scale + bkm.last_digits(2);
                bkm.errors().compounded()?;
                let bkm = bkm.scaled(scale);
                (bkm.errors().with("reduction and sign", start), fraction - 1, fraction, Kernel::Bkm(bkm))
            }
            AtanPlan::PseudoDivision(sizes) => {
                let (fraction, places) = sizes.sizes()?;
                let turns = Vectoring::new(fraction, places, sizes.tail, &per_radian(fraction))?;
                (turns.errors.clone(), fraction, fraction, Kernel::Turns(turns))
            }
        };
        let raised = Budget::default().with("tiny inputs", floor.error(task.inputs[0].0, &Real::ONE));
        let absolute = absolute.times(&times_ten(&Real::ONE, decades));
        let errors = output.absolute(&absolute, &least(task)).plus(&output.relative(&raised));
        let quarter = units(&(unit.turn(Tries::bits(fraction)) >> 2), fraction - decades);
        Some((Box::new(Atan { floor, kernel, vector_digits, fraction, quarter, decades }), vec![errors]))
    }
}

impl Calculation for Atan {
    fn summary(&self) -> String {
        match &self.kernel {
            Kernel::Turns(turns) => turns.summary(),
            Kernel::Bkm(bkm) => bkm.summary(),
        }
    }

    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>> {
        let (input, fraction, raised) = (&inputs[0], self.vector_digits, self.floor.model(&inputs[0]));
        let exponent = input.exponent + raised;
        let is_steep = exponent >= 0 && !input.digits.is_zero();
        let (x, y) = match is_steep {
            true => (input.leading(fraction + 1), ten(fraction) / ten(exponent)),
            false => (ten(fraction), Number { exponent, ..input.clone() }.aligned(fraction)),
        };
        let sum = match &self.kernel {
            Kernel::Turns(turns) => turns.model(x, y),
            Kernel::Bkm(_) if input.digits.is_zero() => IBig::ZERO,
            Kernel::Bkm(bkm) => bkm.model([x, y], Default::default())[1].clone().max(IBig::ZERO),
        };
        let digits = if is_steep { &self.quarter - sum } else { sum };
        let count = WHOLE + self.fraction;
        Some(vec![Number { negative: input.negative, digits, count, exponent: WHOLE - 1 + self.decades - raised }])
    }

    fn circuit(&self, inputs: &[Wires]) -> Results {
        let (input, circuit, count) = (&inputs[0], inputs[0].exponent.circuit(), WHOLE + self.fraction);
        let raised = self.floor.circuit(input);
        let exponent = (&input.exponent + &raised).named("raised_exponent");
        let is_steep = (!(exponent.is_negative() | input.is_zero())).named("is_steep");
        let one = Digits::constant(circuit, &ten(input.digits.count() - 1), input.digits.count());
        let x = one.or_if(&is_steep, &input.digits).leading(self.vector_digits + 1);
        let digits = input.digits.or_if(&is_steep, &one);
        let (y, _) = Wires { digits, exponent: exponent.negate_if(&is_steep), ..input.clone() }.aligned(
            1,
            self.vector_digits,
            "y",
        );
        let sum = match &self.kernel {
            Kernel::Turns(turns) => turns.circuit(&x, &y),
            Kernel::Bkm(bkm) => {
                let zero = Digits::new(&circuit.constant(0), Bkm::L_WHOLE + self.fraction);
                let angle = bkm.circuit(&[x, y], &[zero.clone(), zero]).remove(1);
                angle.keep_if(&!(angle.is_negative() | input.is_zero()))
            }
        };
        let base = Digits::constant(circuit, &self.quarter, count).keep_if(&is_steep);
        let (digits, _) = base.add_or_subtract(&sum, &is_steep);
        digits.bits().named("angle_size");
        let result = Wires {
            negative: input.negative.clone(),
            digits,
            exponent: circuit.constant(WHOLE - 1 + self.decades) - raised,
        };
        Outcome { outputs: vec![(result, count)], invalid: circuit.constant(0) }
    }
}
