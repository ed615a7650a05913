//! Real BKM in L-mode.
//!
//! E ← E(1 + d·2^-k) drives E from m to 1, and the logarithms of the factors add up to -ln m. The state holds
//! ε = 2^k (E - 1), which becomes 2(ε + d + d·ε·2^-k).

use super::{
    bkm::{choose, row, row_model, selection},
    kernel::Logarithm,
};
use crate::{
    blocks::{
        accumulator::Accumulator,
        constants::log_factor,
        selection::{DIGITS, Selection},
    },
    methods::prelude::*,
};

#[derive(Debug)]
pub(crate) struct BkmLog {
    selection: Selection,
    /// Bits after the point in E.
    fraction: i32,
    /// ε after each step.
    residuals: Vec<Interval>,
    sum: DigitSum,
    errors: Budget,
}

/// ε after step k in exact arithmetic, where `sign` is the digit with the sign of ε.
fn exact_step(residual: &Real, sign: i32, k: i32) -> Real {
    (residual - Real::from(sign) * (Real::ONE + (residual >> k))) << 1
}

impl BkmLog {
    /// The result is `factor` · ln m, with `log_fraction` bits after the point.
    pub fn new(steps: i32, fraction: i32, log_fraction: i32, factor: &Real, redundant: bool) -> Option<BkmLog> {
        // The estimate's bits must be real ones in every step.
        let fraction = fraction.max(steps + 3);
        let selection = selection(1, fraction - 1, redundant);
        let lost = Real::new(selection.accumulator.words(), fraction);
        // Cutting m short changes its logarithm by at most twice what is cut.
        let (mut residual, mut residuals, mut rounding) = (Interval::new(-1, 0), Vec::new(), Real::pow2(1 - fraction));
        let least = |residual: &Interval, k: i32| {
            Some(Real::ONE - (residual.magnitude() >> (k + 1))).filter(|least| *least >= Real::pow2(-2))
        };
        for k in 1..=steps {
            // Each plan proves its own convergence, over every value of the estimate.
            let exact = selection.propagate(&residual, |residual, sign| exact_step(residual, sign, k))?;
            residual = Interval::new(exact.low - (&lost << (k + 1)), exact.high).on_grid(fraction - k - 1);
            rounding = rounding + lost.div_ceil(&least(&residual, k)?);
            residuals.push(residual.clone());
        }
        let worth = |k: i32| DIGITS.map(|digit| -(log_factor(k, digit, log_fraction + factor.top()) * factor)).to_vec();
        let sum = DigitSum::new(
            1..steps + 1,
            worth,
            log_fraction,
            if redundant { Summing::CarrySave } else { Summing::Running },
            "-log(1 + d 2^-k)",
        );
        let errors = Budget::default()
            .with("residual", (residual.magnitude() >> (steps + 1)).div_ceil(&least(&residual, steps)?));
        let errors =
            errors.with("rounding in steps", rounding).times(&factor.abs()).with("logarithm constants", sum.error());
        Some(BkmLog { selection, fraction, residuals, sum, errors })
    }

    /// The digit works against the residual.
    fn digit(&self, estimate: &Real) -> i32 {
        -self.selection.digit(estimate)
    }
}

impl Logarithm for BkmLog {
    fn summary(&self) -> String {
        format!(
            "{} BKM steps in L-mode{}",
            self.residuals.len(),
            if self.selection.accumulator.redundant { ", in carry-save form" } else { "" }
        )
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn fraction(&self) -> i32 {
        self.sum.fraction()
    }

    fn model(&self, m: &Real) -> Real {
        let (state, estimated) = (self.selection.accumulator, self.selection.fraction);
        let (mut words, mut codes) = (state.start_model(&((m.floor(self.fraction) - Real::ONE) << 1)), Vec::new());
        for k in 1..=self.residuals.len() as i32 {
            let estimate = state.estimate_model(&words, estimated);
            let (digit, parts) = (-self.selection.digit_model(&estimate), state.addends_model(&words, estimated));
            let stepped = Accumulator::with_top_model(&words, &(estimate + &digit), estimated);
            let rows = parts.iter().rev().map(|part| row_model(part, &digit, k, self.fraction - k));
            words = state.doubled_model(rows.fold(stepped, |sum, row| state.add_model(&sum, &row)));
            codes.push(digit.modulo(2));
        }
        self.sum.model(&codes)
    }

    fn circuit(&self, m: &Signal) -> Sum {
        let (circuit, state, estimated) = (m.circuit(), self.selection.accumulator, self.selection.fraction);
        let [residual, carries] = state.start(&(circuit.constant(-1).join(&m.floor(self.fraction)) << 1));
        let start = [
            ("residual", residual),
            ("residual_carries", carries),
            ("l", circuit.constant(0)),
            ("l_carries", circuit.constant(0)),
        ];
        let [.., l, l_carries] = circuit.recurrence(
            "bkm",
            1..self.residuals.len() as i32 + 1,
            start,
            |step, [residual, carries, l, l_carries]| {
                let words = [residual, carries];
                let estimate = state.estimate(&words, estimated).with_role("estimate");
                let code = choose(step, &self.selection, &estimate, -1);
                // Adding the digit itself only changes the estimate's bits.
                let top = self
                    .selection
                    .lookup(&estimate, |estimate| estimate + Real::from(self.digit(estimate)))
                    .with_role("top");
                // The first word waits for the estimate, so its row is added last.
                let parts = state.with_top(&words, &estimate, estimated);
                let rows = parts[..state.words()]
                    .iter()
                    .rev()
                    .map(|part| step.floor(&row(step, part, &code, self.fraction - 1), |k| self.fraction - k));
                let [residual, carries] =
                    state.doubled(rows.fold(state.with_top(&words, &top, estimated), |sum, row| state.add(&sum, &row)));
                let residual = if state.redundant {
                    residual
                } else {
                    step.within(&residual, |k| self.residuals[k as usize - 1].clone())
                };
                let [l, l_carries] = self.sum.step(step, [l, l_carries], &code);
                [residual, carries, l, l_carries]
            },
        );
        self.sum.finish(&[l, l_carries])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For every step, every value of the estimate, and both ends of what it can stand for.
    #[test]
    fn the_selection_rule_keeps_the_residual_bounded() {
        for redundant in [false, true] {
            let selection = selection(1, 8, redundant);
            let bound = |k: i32| match k {
                1 => Interval::new(-1, 0),
                2 => Interval::new(-1, Real::new(5, 2)),
                3 => Interval::symmetric(Real::new(13, 3)),
                _ => Interval::symmetric(Real::new(27, 4)),
            };
            for k in 1..330 {
                let after = selection.propagate(&bound(k), |residual, digit| exact_step(residual, digit, k));
                assert!(bound(k + 1).contains(&after.unwrap()), "step {k}");
            }
        }
    }
}
