//! The angle of a vector, summed from the directions in which vectoring turned it.

use crate::{blocks::constants::step_angle, methods::prelude::*};

#[derive(Debug)]
pub(crate) struct AngleSum {
    /// How many of the fold's flags matter: none, "negated", or also "negated from below".
    fold_flags: usize,
    /// What the fold adds, by its flags. `None` if the sum is deferred: they are then its first digits.
    starts: Option<Vec<Real>>,
    start_error: Real,
    /// Each step's digit is "turned anticlockwise".
    sum: DigitSum,
}

impl AngleSum {
    /// `negates` says that the fold may turn the vector by half a turn; `wraps`, that whole turns do not matter.
    pub fn new(unit: AngleUnit, fraction: i32, steps: i32, deferred: bool, negates: bool, wraps: bool) -> AngleSum {
        let half_turn = unit.turn(fraction.max(0) + GUARD_BITS) >> 1;
        let (fold_flags, rounded) = (if negates { 2 - usize::from(wraps) } else { 0 }, half_turn.round(fraction));
        let worth = |k: i32| match k + fold_flags as i32 {
            _ if k >= 0 => vec![step_angle(k, unit, fraction), -step_angle(k, unit, fraction)],
            0 => vec![Real::ZERO, half_turn.clone()],
            _ => vec![Real::ZERO, -(&half_turn << 1)],
        };
        let (first, summing) = if deferred { (-(fold_flags as i32), Summing::Deferred) } else { (0, Summing::Running) };
        let (starts, start_error) = match fold_flags {
            0 => (vec![Real::ZERO], Real::ZERO),
            1 => (vec![Real::ZERO, rounded.clone()], (rounded - &half_turn).abs().up()),
            _ => (
                vec![Real::ZERO, -(&half_turn << 1).round(fraction), rounded.clone(), -rounded],
                Real::pow2(-fraction - 1),
            ),
        };
        AngleSum {
            fold_flags,
            starts: (!deferred).then_some(starts),
            start_error: if deferred { Real::ZERO } else { start_error },
            sum: DigitSum::new(first..steps, worth, fraction, summing, "atan 2^-k"),
        }
    }

    /// The rounding of the constants.
    pub fn error(&self) -> Real {
        self.sum.error() + &self.start_error
    }

    pub fn model(&self, fold: [bool; 2], anticlockwise: &[bool]) -> Real {
        let digits: Vec<usize> = fold[..self.fold_flags].iter().chain(anticlockwise).map(|&flag| flag.into()).collect();
        let Some(starts) = &self.starts else { return self.sum.model(&digits) };
        let (fold, steps) = digits.split_at(self.fold_flags);
        &starts[fold.iter().fold(0, |index, flag| 2 * index + flag)] + self.sum.model(steps)
    }

    /// The state that the recurrence starts from.
    pub fn start(&self, fold: &[Signal; 2], offset: &Real) -> Signal {
        let flags =
            fold[..self.fold_flags].iter().fold(fold[0].circuit().constant(0), |flags, flag| (flags << 1).join(flag));
        let Some(starts) = &self.starts else { return flags };
        let starts: Vec<Real> = starts.iter().map(|start| start + offset).collect();
        flags.lookup(&starts).noted("the half turn of the fold, and the rounding offset")
    }

    pub fn step(&self, step: &Step, state: &Signal, anticlockwise: &Signal) -> Signal {
        let [next, _] = self.sum.step(step, [state.clone(), state.circuit().constant(0)], anticlockwise);
        next
    }

    /// The angle plus the offset, from the last state.
    pub fn finish(&self, state: &Signal, offset: &Real) -> Signal {
        match self.starts {
            Some(_) => state.clone(),
            None => self.sum.finish(&[state.clone(), state.circuit().constant(0)]).plus_constant(offset).total("angle"),
        }
    }
}
