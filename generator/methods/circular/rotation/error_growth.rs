//! How the later steps of a rotation enlarge an error that is made in both parts of the vector.

use crate::{blocks::constants::step_gain, methods::prelude::*};

/// Bounds what follows some point of a rotation: it stretches by `gain`, and turns by `turn` radians.
pub(crate) struct ErrorGrowth {
    pub gain: Real,
    pub turn: Real,
}

impl ErrorGrowth {
    /// What errors of 1 in both parts become in either part: gain · (cos + sin), where cos + sin is at most √2.
    pub fn spread(&self) -> Real {
        &self.gain * (Real::ONE + &self.turn).min(Real::new(1449, 10))
    }

    /// Moves the point to before the step with the shift k.
    pub fn include_step(&mut self, k: i32) {
        (self.gain, self.turn) = ((&self.gain * step_gain(k)).up(), (&self.turn + Real::pow2(-k)).up());
    }

    /// The sum of the spreads of an error in each of some steps. It moves the point to before them.
    pub fn include_steps(&mut self, steps: std::ops::Range<i32>) -> Real {
        steps.rev().fold(Real::ZERO, |sum, k| {
            let spread = self.spread();
            self.include_step(k);
            (sum + spread).up()
        })
    }
}
