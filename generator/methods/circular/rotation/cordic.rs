//! Rotation mode: turns (x, y) by the angle z, driving z to zero.

use super::{error_growth::ErrorGrowth, linear_tail::Tail, sector::Sectors};
use crate::{
    blocks::{
        constants::{step_angle, step_gain},
        turn::gain,
    },
    methods::prelude::*,
};
use std::ops::Range;

#[derive(Debug)]
pub(crate) struct Rotation {
    steps: Range<i32>,
    /// Bits after the point in x and y.
    fraction: i32,
    unit: AngleUnit,
    /// Each step's angle as z holds it.
    angles: Vec<Real>,
    /// The sum of their rounding errors.
    angle_errors: Real,
    /// z before each step, and after the last.
    residuals: Vec<Interval>,
    tail: Option<Tail>,
}

/// The steps and what follows them, each if there is any.
pub(super) fn steps_summary(steps: &Range<i32>, then: Option<String>) -> String {
    let steps = match steps.len() {
        0 => None,
        1 => Some(format!("CORDIC step {}", steps.start)),
        _ => Some(format!("CORDIC steps {} to {}", steps.start, steps.end - 1)),
    };
    steps
        .into_iter()
        .chain(then)
        .reduce(|first, second| format!("{first}, {second}"))
        .unwrap_or("the start vector as it is".to_owned())
}

impl Rotation {
    /// With `tail_fraction`, a linear tail finishes the angle to that many bits; the residual must then be in radians.
    pub fn new(sectors: &Sectors, count: i32, fraction: i32, tail_fraction: Option<i32>, hard: bool) -> Rotation {
        let (unit, angle_fraction) = (sectors.unit(), sectors.fraction());
        let steps = sectors.first_step()..sectors.first_step() + count;
        let (mut angles, mut angle_errors, mut residuals) = (Vec::new(), Real::ZERO, vec![sectors.residual()]);
        for k in steps.clone() {
            let exact = step_angle(k, unit, angle_fraction);
            let angle = exact.round(angle_fraction);
            angle_errors = angle_errors + (exact - &angle).abs().up();
            // The range of z follows from the rounded constants themselves, so convergence needs no theorem.
            let Interval { low, high } = &residuals[residuals.len() - 1];
            let lowest = (low + &angle).min(-&angle);
            let highest = (high - &angle).max(&angle - Real::pow2(-angle_fraction));
            residuals.push(Interval::new(lowest, highest));
            angles.push(angle);
        }
        let tail = tail_fraction
            .map(|wanted| Tail::new(&residuals[residuals.len() - 1], angle_fraction, wanted, fraction, hard));
        Rotation { steps, fraction, unit, angles, angle_errors, residuals, tail }
    }

    pub fn summary(&self) -> String {
        steps_summary(&self.steps, self.tail.as_ref().map(Tail::summary))
    }

    pub fn gain(&self, bits: i32) -> Real {
        gain(self.steps.clone(), bits) * self.tail.as_ref().map_or(Real::ONE, Tail::gain)
    }

    /// What each part of the result is low by, on average: half a bit from the start vector, and the tail's share.
    pub fn bias(&self) -> Real {
        self.tail.as_ref().map_or(Real::ZERO, Tail::bias) - Real::pow2(-self.fraction - 1)
    }

    /// Errors, apart from the bias, in each part of a result whose exact length is at most `length`.
    /// The start vector's parts are off by `start_error` before they are rounded down.
    pub fn errors(&self, sectors: &Sectors, length: &Real, start_error: &Real) -> Budget {
        let turn = self.tail.as_ref().map_or(Real::ZERO, |tail| tail.reach().clone());
        let mut growth = ErrorGrowth { gain: Real::ONE + (turn.square() >> 1), turn };
        let rounded_steps = growth.include_steps(self.steps.clone());
        let ErrorGrowth { gain, turn } = &growth;
        // The start's bias is corrected at the end, as if it had not been stretched or turned on the way.
        let bias_drift = gain - Real::ONE + (turn.square() >> 1) + gain * turn;
        let half_bit = Real::pow2(-self.fraction - 1);
        let start = growth.spread() * (&half_bit + start_error) + bias_drift * &half_bit;

        let arc = |angle: &Real| {
            length * if self.unit == AngleUnit::Turns { angle * AngleUnit::Radians.turn(64) } else { angle.clone() }
        };
        let end = match &self.tail {
            Some(tail) => tail.errors(length),
            None => Budget::default().with("residual angle", arc(&self.residuals[self.steps.len()].magnitude())),
        };
        Budget::default()
            .with("angle reduction", length * sectors.error())
            .with("start vector", start)
            .with("angle constants", arc(&self.angle_errors))
            .with("rounding in steps", rounded_steps * half_bit)
            .plus(&end)
    }

    fn tail_offset(&self) -> Real {
        self.tail.as_ref().map_or(Real::ZERO, Tail::offset)
    }

    pub fn model(&self, mut vector: [Real; 2], mut z: Real) -> [Real; 2] {
        for (k, angle) in self.steps.clone().zip(&self.angles) {
            let clockwise = z.sign();
            vector = Coordinates::Circular.turn_model(vector, &clockwise, k, self.fraction);
            z = z - angle.negated_if(clockwise);
        }
        match &self.tail {
            Some(tail) => tail.model(vector, &(z + tail.offset())),
            None => vector,
        }
    }

    /// The start vector is no longer than `length`, rounding included.
    pub fn circuit(&self, [x, y]: [Signal; 2], z: Signal, mut length: Real) -> [Sum; 2] {
        let mut lengths = Vec::new();
        for k in self.steps.clone() {
            length = (length * step_gain(k) + Real::pow2(-self.fraction)).up();
            lengths.push(Interval::symmetric(length.clone()));
        }
        let circuit = z.circuit().clone();
        let at = |k: i32| (k - self.steps.start) as usize;
        // The tail's offset rides on the last step's constant.
        let tail_offset = self.tail_offset();
        let offset = |k: i32| if k == self.steps.end - 1 { tail_offset.clone() } else { Real::ZERO };
        let z = if self.steps.is_empty() { z + circuit.constant(self.tail_offset()) } else { z };
        let note = format!("atan 2^-k in {}", self.unit);

        let [x, y, z] =
            circuit.recurrence("rotation", self.steps.clone(), [("x", x), ("y", y), ("z", z)], |step, [x, y, z]| {
                let clockwise = z.is_negative();
                step.chooses("clockwise", &clockwise);
                let [next_x, next_y] = Coordinates::Circular.turn(step, [x, y], &clockwise, |k| k, self.fraction);
                let next_z = step.add_either(&z, &clockwise, &note, |k| {
                    [offset(k) - &self.angles[at(k)], offset(k) + &self.angles[at(k)]]
                });
                [
                    step.within(&next_x, |k| lengths[at(k)].clone()),
                    step.within(&next_y, |k| lengths[at(k)].clone()),
                    step.within(&next_z, |k| self.residuals[at(k) + 1].map(|end| end + offset(k))),
                ]
            });
        match &self.tail {
            Some(tail) => tail.circuit([x, y], &z),
            None => [x.into(), y.into()],
        }
    }
}
