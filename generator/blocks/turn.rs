//! The one step that all of CORDIC shares (Walther, 1971).

use super::constants::{hyperbolic_angle, step_angle};
use crate::{
    dsl::{Signal, Step},
    number::{AngleUnit, Flag, Real},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coordinates {
    Circular,
    Linear,
    Hyperbolic,
}

impl Coordinates {
    /// What step k turns by. There is no hyperbolic step 0.
    pub fn angle(self, k: i32, fraction: i32) -> Real {
        match self {
            Coordinates::Circular => step_angle(k, AngleUnit::Radians, fraction),
            Coordinates::Linear => Real::pow2(-k),
            Coordinates::Hyperbolic if k == 0 => Real::ZERO,
            Coordinates::Hyperbolic => hyperbolic_angle(k, fraction),
        }
    }

    /// What a step multiplies the squared length by.
    pub fn squared_gain(self, k: i32) -> Real {
        match self {
            Coordinates::Circular => Real::ONE + Real::pow2(-2 * k),
            Coordinates::Hyperbolic if k > 0 => Real::ONE - Real::pow2(-2 * k),
            _ => Real::ONE,
        }
    }

    /// The gain of some steps, to `bits` significant bits.
    pub fn gain(self, shifts: &[i32], bits: i32) -> Real {
        self.squared_gain_over(shifts.iter().copied(), bits).sqrt(bits)
    }

    /// Its square, to more than `bits` significant bits.
    pub fn squared_gain_over(self, shifts: impl IntoIterator<Item = i32>, bits: i32) -> Real {
        shifts.into_iter().fold(Real::ONE, |square, k| (square * self.squared_gain(k)).significant(bits + 16))
    }

    /// Turns (x, y) forwards, which raises y for a positive x, or `backwards`. The shifted parts are rounded to `fraction` bits.
    pub fn turn_model(self, [x, y]: [Real; 2], backwards: impl Into<Flag>, shift: i32, fraction: i32) -> [Real; 2] {
        let backwards = backwards.into();
        let [dx, dy] = [&y, &x].map(|part| (part >> shift).round(fraction).negated_if(&backwards));
        match self {
            Coordinates::Circular => [x - dx, y + dy],
            Coordinates::Linear => [x, y + dy],
            Coordinates::Hyperbolic => [x + dx, y + dy],
        }
    }

    pub fn turn(
        self,
        step: &Step,
        [x, y]: [Signal; 2],
        backwards: &Signal,
        shift: impl Fn(i32) -> i32,
        fraction: i32,
    ) -> [Signal; 2] {
        let moved = |part: &Signal, by: &Signal, subtract: &Signal| {
            part.add_or_subtract_rounded(&step.shift_right(by, &shift), subtract, fraction)
        };
        let next_x = match self {
            Coordinates::Circular => moved(&x, &y, &!backwards),
            Coordinates::Linear => x.clone(),
            Coordinates::Hyperbolic => moved(&x, &y, backwards),
        };
        [next_x, moved(&y, &x, backwards)]
    }
}

/// The shifts of hyperbolic steps up to `last`. Those of 4, 13, 40, ... come twice, or the rest could not make up for them.
pub(crate) fn hyperbolic_shifts(last: i32) -> Vec<i32> {
    let repeats = |shift: i32| {
        std::iter::successors(Some(4), |repeated| Some(3 * repeated + 1)).find(|&repeated| repeated >= shift)
            == Some(shift)
    };
    (1..=last).flat_map(|shift| std::iter::repeat_n(shift, 1 + usize::from(repeats(shift)))).collect()
}

/// The product of the gains of some circular steps, to `bits` significant bits.
pub(crate) fn gain(steps: std::ops::Range<i32>, bits: i32) -> Real {
    Coordinates::Circular.squared_gain_over(steps, bits).sqrt(bits)
}
