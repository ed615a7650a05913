//! Real BKM in E-mode, with logarithms to the base 2.
//!
//! E ← E(1 + d·2^-k) and L ← L - log2(1 + d·2^-k) keep E · 2^L constant while L goes to 0. The state holds 2^k · L.

use super::{
    bkm::{choose, row, row_model, selection},
    kernel::Power,
};
use crate::{
    blocks::{
        accumulator::Accumulator,
        constants::log2_factor,
        selection::{DIGITS, Selection},
    },
    methods::prelude::*,
};

#[derive(Debug)]
pub(crate) struct BkmExp {
    selection: Selection,
    value: Accumulator,
    log_fraction: i32,
    /// For each step from 1, and each digit's code: -2^k · log2(1 + d·2^-k), rounded.
    constants: Vec<Vec<Real>>,
    /// The scaled residual after each step.
    residuals: Vec<Interval>,
    errors: Budget,
}

impl BkmExp {
    pub fn new(steps: i32, fraction: i32, log_fraction: i32, redundant: bool) -> Option<BkmExp> {
        (fraction >= 2 && log_fraction >= 3).then_some(())?;
        let selection = selection(0, log_fraction - 1, redundant);
        let value = Accumulator::signed(3, fraction, redundant);
        let (mut constants, mut residuals, mut residual) = (Vec::new(), Vec::new(), Interval::new(0, 2));
        let (mut constant_errors, mut rounding) = (Real::ZERO, Real::ZERO);
        for k in 1..=steps {
            let exact = DIGITS.map(|digit| log2_factor(k, digit, log_fraction));
            let rounded: Vec<Real> = exact.iter().map(|exact| -(exact.round(log_fraction) << k)).collect();
            constant_errors =
                constant_errors + exact.iter().map(|exact| (exact.round(log_fraction) - exact).abs().up()).max()?;
            // The range follows from the rounded constants and every value of the estimate, so each plan proves its own convergence.
            residual =
                selection.propagate(&residual, |residual, digit| (residual + &rounded[Selection::code(digit)]) << 1)?;
            // E is now 2^(f - L), which is at least 1 - L, and each word of the row has lost up to a bit.
            let least = Some(Real::ONE - (residual.high.clone().max(Real::ZERO) >> (k + 1)))
                .filter(|least| *least >= Real::pow2(-2))?;
            rounding = rounding + Real::new(value.words(), fraction).div_ceil(&least);
            constants.push(rounded);
            residuals.push(residual.clone());
        }
        let errors = Budget::default().with("residual", residual.magnitude() >> (steps + 1));
        let errors = errors.with("logarithm constants", constant_errors + Real::pow2(-log_fraction)).times(&ln2(0));
        Some(BkmExp {
            selection,
            value,
            log_fraction,
            constants,
            residuals,
            errors: errors.with("rounding in steps", rounding),
        })
    }
}

impl Power for BkmExp {
    fn summary(&self) -> String {
        format!(
            "{} BKM steps in E-mode{}",
            self.constants.len(),
            if self.value.redundant { ", in carry-save form" } else { "" }
        )
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn model(&self, f: &Real) -> Real {
        let (logs, values) = (self.selection.accumulator, self.value);
        let (mut l, mut e) = (logs.start_model(&(f.floor(self.log_fraction) << 1)), values.start_model(&Real::ONE));
        for (k, constants) in (1..).zip(&self.constants) {
            let digit = self.selection.digit_model(&logs.estimate_model(&l, self.selection.fraction));
            e = values
                .addends_model(&e, 0)
                .iter()
                .rev()
                .fold(e, |e, part| values.add_model(&e, &row_model(part, &digit, k, values.format.fraction)));
            l = logs.doubled_model(logs.add_model(&l, &digit.modulo(2).look_up(|code| constants[code].clone())));
        }
        values.value_model(&e)
    }

    fn circuit(&self, f: &Signal) -> Signal {
        let (logs, values, fraction) = (self.selection.accumulator, self.value, self.value.format.fraction);
        let ([l, l_carries], [e, e_carries]) =
            (logs.start(&(f.floor(self.log_fraction) << 1)), values.start(&f.circuit().constant(1)));
        let start = [("l", l), ("l_carries", l_carries), ("e", e), ("e_carries", e_carries)];
        let below_four = Interval::new(0, Real::from(4) - Real::pow2(-fraction));
        let [.., e, e_carries] = f.circuit().recurrence(
            "bkm",
            1..self.constants.len() as i32 + 1,
            start,
            |step, [l, l_carries, e, e_carries]| {
                let (l, e) = ([l, l_carries], [e, e_carries]);
                let estimate = logs.estimate(&l, self.selection.fraction).with_role("estimate");
                let code = choose(step, &self.selection, &estimate, 1);
                let [e, e_carries] = values
                    .addends(&e, 0)
                    .iter()
                    .rev()
                    .fold(e, |e, part| values.add(&e, &row(step, part, &code, fraction)));
                let constant =
                    step.lookup(&code, |k| self.constants[k as usize - 1].clone()).noted("-2^k log2(1 + d 2^-k)");
                let [l, l_carries] = logs.doubled(logs.add(&l, &constant));
                if logs.redundant {
                    return [l, l_carries, e, e_carries];
                }
                [
                    step.within(&l, |k| self.residuals[k as usize - 1].clone()),
                    l_carries,
                    e.within(&below_four),
                    e_carries,
                ]
            },
        );
        values.value(&[e, e_carries]).within(&below_four).named("power")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For every step, every value of the estimate, and both ends of what it can stand for, with exact constants.
    #[test]
    fn the_selection_rule_keeps_the_residual_bounded() {
        for redundant in [false, true] {
            let selection = selection(0, 8, redundant);
            let bound = |k: i32| if k == 1 { Interval::new(0, 2) } else { Interval::symmetric(Real::new(19, 3)) };
            for k in 1..330 {
                let after =
                    selection.propagate(&bound(k), |residual, digit| (residual - (log2_factor(k, digit, k) << k)) << 1);
                assert!(bound(k + 1).contains(&after.unwrap()), "step {k}");
            }
        }
    }
}
