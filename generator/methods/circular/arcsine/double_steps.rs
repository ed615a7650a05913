//! asin t by double steps (Mazenc, Merrheim and Muller, 1993): turn (1, 0) until its y is t.
//!
//! Two equal steps stretch the vector by exactly 1 + 4^-k, so t can keep up with one shift and one addition.

use crate::{blocks::constants::step_angle, methods::prelude::*};

#[derive(Debug)]
pub(crate) struct Arcsine {
    /// Double steps, with the shifts 1, 2, ...
    pairs: i32,
    fraction: i32,
    sum: DigitSum,
    errors: Budget,
}

fn shift(step: i32) -> i32 {
    step / 2 + 1
}

impl Arcsine {
    /// The angle is in `unit`, and negated if `negated`.
    pub fn new(pairs: i32, fraction: i32, unit: AngleUnit, angle_fraction: i32, negated: bool) -> Option<Arcsine> {
        // Relative to the vector's length, which is at least 1, a step moves it by under 0.71 last bits, and t by a half
        // each pair and one at the start.
        let drift = Real::new(2 * pairs + 1, fraction);
        // A direction is wrong only while |sin φ - t| ≤ drift. That is at least 1 - cos(φ - asin t), so over 0.45 times
        // its square: near ±1 half the bits are lost. Misjudging the sign of x can add the drift twice more.
        let wrong =
            Some((&drift * Real::new(9, 2)).sqrt(30).up() + (drift << 1)).filter(|wrong| *wrong <= Real::pow2(-1))?;
        // Each pair's angle is at most twice the next one's, and the first two reach π/2, so only the last one is left.
        let last = step_angle(pairs, AngleUnit::Radians, 0) << 1;
        let worth = |step: i32| {
            let angle = step_angle(shift(step), unit, angle_fraction).negated_if(negated);
            vec![angle.clone(), -angle]
        };
        let sum = DigitSum::new(0..2 * pairs, worth, angle_fraction, Summing::Running, "atan 2^-k");
        let errors = Budget::default().with("residual angle", last).with("rounding in steps", wrong);
        let errors = errors.times(&unit.of_radians(&Real::ONE, GUARD_BITS)).with("angle constants", sum.error());
        Some(Arcsine { pairs, fraction, sum, errors })
    }

    pub fn summary(&self) -> String {
        format!("{} double CORDIC steps", self.pairs)
    }

    pub fn errors(&self) -> Budget {
        self.errors.clone()
    }

    pub fn model(&self, sine: &Real) -> Real {
        let (mut vector, mut target, mut directions) = ([Real::ONE, Real::ZERO], sine.floor(self.fraction), Vec::new());
        for k in 1..=self.pairs {
            // Past a right angle y falls again, so the way back is the way to go.
            let backwards = vector[0].sign() & !vector[1].sign() | !vector[0].sign() & target.below(&vector[1]);
            for _ in 0..2 {
                vector = Coordinates::Circular.turn_model(vector, &backwards, k, self.fraction);
                directions.push(backwards.value());
            }
            target = &target + (&target >> (2 * k)).round(self.fraction);
        }
        self.sum.model(&directions)
    }

    pub fn circuit(&self, sine: &Signal) -> Sum {
        let (circuit, zero) = (sine.circuit(), sine.circuit().constant(0));
        // The gain of all pairs is 1.36.
        let bound = Interval::symmetric(Real::from(2) - Real::pow2(-self.fraction));
        let target = sine.floor(self.fraction).within(&Interval::new(-1, 1));
        let start = [
            ("x", circuit.constant(1)),
            ("y", zero.clone()),
            ("t", target),
            ("direction", zero.clone()),
            ("z", zero.clone()),
        ];
        let [.., z] = circuit.recurrence("arcsine", 0..2 * self.pairs, start, |step, [x, y, target, before, z]| {
            let fresh = x.is_negative().select(&!y.is_negative(), &(&target - &y).with_role("gap").is_negative());
            let backwards = step.flag(|step| step % 2 == 0).select(&fresh, &before);
            step.chooses("backwards", &backwards);
            let [x, y] = Coordinates::Circular.turn(step, [x, y], &backwards, shift, self.fraction);
            let growth = step.shift_right(&target, |step| (step % 2 == 1).then(|| 2 * shift(step)));
            let [z, _] = self.sum.step(step, [z, zero.clone()], &backwards);
            [
                x.within(&bound),
                y.within(&bound),
                target.plus_rounded(&growth, self.fraction).within(&bound),
                backwards,
                z,
            ]
        });
        self.sum.finish(&[z, zero])
    }
}
