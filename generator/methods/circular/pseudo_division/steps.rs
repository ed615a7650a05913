//! Meggitt's pseudo-division (1962) on the circle: a rotation by atan 2^-k is made or not, rather than made either way.
//!
//! The gain then depends on the digits, but tan and atan need only the ratio of y to x. No vector is shorter than 1, so
//! rounding both parts down turns it by less than 1.5 last bits. After a third of the steps an angle is its own tangent.

use crate::{
    blocks::{constants::step_angle, greedy::Greedy},
    methods::prelude::*,
};

/// A vector at a given angle of up to a quarter turn.
#[derive(Debug)]
pub(crate) struct PseudoRotation {
    greedy: Greedy,
    radians: ConstantProduct,
    fraction: i32,
    angle_fraction: i32,
}

impl PseudoRotation {
    pub fn new(steps: i32, fraction: i32, angle_fraction: i32) -> PseudoRotation {
        let angle = |k: i32| step_angle(k, AngleUnit::Turns, angle_fraction);
        let greedy = Greedy::new(0..steps, angle, &Real::pow2(-2), angle_fraction, "atan 2^-k in turns");
        let radians =
            ConstantProduct::new(&greedy.remainder(), angle_fraction, |bits| AngleUnit::Radians.turn(bits), fraction);
        PseudoRotation { greedy, radians, fraction, angle_fraction }
    }

    pub fn summary(&self) -> String {
        format!("{} digits by pseudo-division, rotated from a linear start", self.greedy.steps.len())
    }

    /// Of the vector's angle, in radians.
    pub fn errors(&self) -> Budget {
        let remainder = self.radians.range().high;
        Budget::default()
            .with(
                "angle constants",
                (self.greedy.error() + Real::pow2(-self.angle_fraction)) * AngleUnit::Radians.turn(64),
            )
            .with("linear tail", (remainder.square() * remainder).div_ceil(&Real::from(3)) + self.radians.error())
            .with("rounding in steps", Real::new(3 * self.greedy.steps.len(), self.fraction + 1))
    }

    pub fn model(&self, turns: &Real) -> [Real; 2] {
        let (digits, remainder) = self.greedy.model(turns.floor(self.angle_fraction));
        self.greedy.steps.clone().rev().fold([Real::ONE, self.radians.model(&remainder)], |[x, y], k| {
            let term = |part: &Real| digits[k as usize].select(&(part >> k).floor(self.fraction), &Real::ZERO);
            [&x - term(&y), &y + term(&x)]
        })
    }

    pub fn circuit(&self, turns: &Signal) -> [Signal; 2] {
        let (digits, remainder) = self.greedy.circuit(&turns.floor(self.angle_fraction));
        let (steps, circuit) = (self.greedy.steps.end, turns.circuit());
        // The first vector is shorter than 1.3, and the steps stretch it by less than 1.65.
        let bound = Interval::symmetric(Real::from(3));
        let start = [
            ("x", circuit.constant(1)),
            ("y", self.radians.circuit(&remainder).total("radians")),
            ("digits_left", digits),
        ];
        let [x, y, _] = circuit.recurrence("pseudo_multiplication", 0..steps, start, |step, [x, y, digits]| {
            let [dx, dy] = [&y, &x]
                .map(|part| step.shift_right(part, |j| steps - 1 - j).floor(self.fraction).keep_if(&digits.bit(0)));
            step.chooses("digit", &digits.bit(0));
            [(x - dx).within(&bound), (y + dy).within(&bound), (digits >> 1).floor(0)]
        });
        [x, y]
    }
}

/// The angle of (1, y) for y ≥ 0.
#[derive(Debug)]
pub(crate) struct PseudoVectoring {
    fraction: i32,
    largest: Real,
    /// The largest angle that is left after each step.
    residuals: Vec<Real>,
    sum: DigitSum,
    divider: Divider,
    tail: ConstantProduct,
    errors: Budget,
}

impl PseudoVectoring {
    pub fn new(
        steps: i32,
        fraction: i32,
        largest: &Real,
        unit: AngleUnit,
        angle_fraction: i32,
    ) -> Option<PseudoVectoring> {
        let (each, radian) =
            (Real::new(3, fraction + 1), unit.of_radians(&Real::ONE, fraction.max(angle_fraction).max(0) + GUARD_BITS));
        let (mut residual, mut residuals) = (Real::new(403, 8), Vec::new());
        for k in 0..steps {
            let angle = step_angle(k, AngleUnit::Radians, fraction);
            residual = ((&residual - &angle).max(angle) + &each).ceil(fraction + 16);
            residuals.push(residual.clone());
        }
        // Up to 1 radian, tan θ ≤ θ (1 + θ²).
        residuals.iter().all(|residual| *residual <= Real::ONE).then_some(())?;
        let slope = &residual * (Real::ONE + residual.square());
        let divider = Divider::new(slope.top(), fraction, false);
        let sum = DigitSum::new(
            0..steps,
            |k| vec![Real::ZERO, step_angle(k, unit, angle_fraction)],
            angle_fraction,
            Summing::Deferred,
            "atan 2^-k",
        );
        let tail = ConstantProduct::new(&divider.range(), fraction, |_| radian.clone(), angle_fraction);
        let errors = Budget::default()
            .with("linear tail", (slope.square() * slope).div_ceil(&Real::from(3)) + Real::pow2(-fraction))
            .with("rounding in steps", each * Real::from(steps + 1));
        let errors = errors.times(&radian).with("angle constants", sum.error() + tail.error());
        Some(PseudoVectoring {
            fraction,
            largest: largest.hypot_up(&Real::ONE) << 1,
            residuals,
            sum,
            divider,
            tail,
            errors,
        })
    }

    pub fn summary(&self) -> String {
        format!("{} digits by pseudo-division, then {}", self.residuals.len(), self.divider.summary())
    }

    pub fn errors(&self) -> Budget {
        self.errors.clone()
    }

    pub fn fraction(&self) -> i32 {
        self.sum.fraction().max(self.tail.fraction())
    }

    pub fn model(&self, y: &Real) -> Real {
        let (mut x, mut y, mut digits) = (Real::ONE, y.floor(self.fraction), Vec::new());
        for k in 0..self.residuals.len() as i32 {
            let trial = &y - (&x >> k).floor(self.fraction);
            let goes = !trial.sign();
            digits.push(goes.value());
            (x, y) = (goes.select(&(&x + (&y >> k).floor(self.fraction)), &x), goes.select(&trial, &y));
        }
        self.sum.model(&digits) + self.tail.model(&self.divider.model(&y, &x))
    }

    pub fn circuit(&self, y: &Signal) -> Sum {
        let (circuit, zero) = (y.circuit(), y.circuit().constant(0));
        let start = [("x", circuit.constant(1)), ("y", y.floor(self.fraction)), ("digits", zero.clone())];
        let [x, y, digits] =
            circuit.recurrence("pseudo_division", 0..self.residuals.len() as i32, start, |step, [x, y, digits]| {
                let [dx, dy] = [&y, &x].map(|part| step.shift_right(part, |k| k).floor(self.fraction));
                let trial = (&y - dy).with_role("trial");
                let digit = !trial.is_negative();
                step.chooses("digit", &digit);
                let [digits, _] = self.sum.step(step, [digits, zero.clone()], &digit);
                let y = step.within(&digit.select(&trial, &y), |k| {
                    Interval::new(0, &self.largest * &self.residuals[k as usize])
                });
                [(x + dx.keep_if(&digit)).within(&Interval::new(1, self.largest.clone())), y, digits]
            });
        self.sum.finish(&[digits, zero]).plus_sum(self.tail.circuit(&self.divider.circuit(&y, &x)))
    }
}
