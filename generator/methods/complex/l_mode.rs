//! L-mode: drives E to 1, which adds its logarithm to L.
//!
//! The state is w = 2^n · (E - 1), and a step is w ← 2 · (w + d + d · w · 2^-n). Once the square of
//! E - 1 is too small to matter, a linear tail adds E - 1 itself in place of the remaining steps.

use super::{
    constants::StepLogs,
    factor,
    state::{State, recurrence},
};
use crate::methods::prelude::*;
use std::ops::Range;

/// From here on the parts are coupled so weakly that each picks its digit alone.
const FIRST_STEP: i32 = 4;

/// With fewer bits after the point, rounding could push w past its bound.
const LEAST_FRACTION: i32 = 7;

/// Neither part of w is ever larger.
fn residual_bound() -> Real {
    Real::new(3, 1)
}

/// The logarithm of x + i · y, for x in [1/2, 1) and y in [0, 1).
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LModePlan {
    steps: i32,
    product_steps: i32,
    residual_fraction: i32,
    log_fraction: i32,
    #[serde(default)]
    tail: bool,
    /// w keeps a bit fewer after each step, as its bits are worth half as much.
    #[serde(default)]
    narrows: bool,
}

#[derive(Debug)]
pub(crate) struct LMode {
    steps: Range<i32>,
    /// From this step on, the product d · w · 2^-n is too small to be worth its adders.
    linear_from: i32,
    /// w.
    residual: State,
    /// L.
    sum: State,
    logs: StepLogs,
    hard: bool,
    tail: bool,
    narrows: bool,
}

impl LMode {
    /// The sizes to search for `bits` bits after the point.
    pub fn space(bits: i32, tail: bool, narrows: bool) -> Space<LModePlan> {
        let sizes = [
            1..=bits + 8,
            0..=bits / 2 + 6,
            (bits - 4).max(LEAST_FRACTION)..=bits + 14,
            bits.max(LEAST_FRACTION)..=bits + 20,
        ];
        Space::new(Method::Bkm, sizes, move |[steps, product_steps, residual_fraction, log_fraction]| LModePlan {
            steps,
            product_steps,
            residual_fraction,
            log_fraction,
            tail,
            narrows,
        })
    }

    pub fn new(plan: &LModePlan, redundant: bool, hard: bool) -> Option<LMode> {
        require(
            plan.steps >= 1
                && plan.log_fraction >= LEAST_FRACTION
                && plan.product_steps >= 0
                && plan.residual_fraction >= LEAST_FRACTION
                && !(plan.narrows && (redundant || plan.residual_fraction == LEAST_FRACTION)),
        )?;
        let steps = FIRST_STEP..FIRST_STEP + plan.steps;
        let sum = State { fraction: plan.log_fraction, redundant };
        Some(LMode {
            linear_from: FIRST_STEP + plan.product_steps,
            residual: State { fraction: plan.residual_fraction, redundant },
            logs: StepLogs::new(steps.clone(), sum.fraction),
            hard,
            tail: plan.tail,
            narrows: plan.narrows,
            sum,
            steps,
        })
    }

    /// Bits after the point in the result.
    pub fn fraction(&self) -> i32 {
        self.sum.fraction
    }

    pub fn summary(&self) -> String {
        let tail = if self.tail { ", a linear tail" } else { "" };
        format!("a short factor from a table, {}{tail}", self.sum.summary(&self.steps))
    }

    /// Bits after the point to which a narrowing step rounds its products down. Two such errors keep w in its bound.
    fn kept(&self, n: i32) -> i32 {
        (self.residual.fraction + FIRST_STEP - n).max(LEAST_FRACTION + 1).min(self.residual.fraction)
    }

    /// The errors in each part of the result.
    pub fn errors(&self) -> Budget {
        // |E| stays above 0.9, so an error in both its parts moves the logarithm by less than √2 / 0.9 times as much.
        let slope = Real::new(101, 6);
        let (mut rounding, mut dropped) = (Real::pow2(-self.residual.fraction - FIRST_STEP), Real::ZERO);
        for n in self.steps.clone() {
            if n < self.linear_from {
                let error = if self.narrows { Real::new(2, self.kept(n)) } else { self.residual.step_error() };
                rounding = (rounding + (error >> n)).up();
            } else {
                dropped = (dropped + (residual_bound() >> (2 * n - 1))).up();
            }
        }
        // ln(1 + ε) is within |ε|² of ε.
        let left = residual_bound() >> self.steps.end;
        let linear = if self.tail { Real::pow2(-self.fraction()) } else { left.clone() };
        Budget::default()
            .with("residual", linear + (left.square() << 1))
            .with("rounding in steps", rounding * &slope)
            .with("dropped products", dropped * slope)
            .with("step constants", self.logs.error() + Real::pow2(-self.fraction() - 1))
    }

    /// The first constant is at most 1.25 in size. The others add up to less than 0.15, and rounding at most doubles them.
    fn sum_bound() -> Real {
        Real::new(13, 3)
    }

    pub fn model(&self, value: &[Real; 2]) -> [Real; 2] {
        let (residual, sum) = (self.residual, self.sum);
        let ([re, im], start) = factor::model(value, self.fraction());
        let mut w =
            residual.start_model([re - Real::ONE, im].map(|part| (part << FIRST_STEP).floor(residual.fraction)));
        let mut l = sum.start_model(start);
        for n in self.steps.clone() {
            let digit = residual.digit_model(&w).map(|part| -part);
            l = sum.plus_model(&l, self.logs.model(n, &digit));
            let linear = residual.plus_model(&w, digit.clone());
            let multiplier = if n < self.linear_from { digit } else { [Real::ZERO; 2] };
            if self.narrows {
                w = w.map(|words| words.map(|word| word.floor(self.kept(n) - n)));
            }
            w = residual.doubled_model(residual.plus_product_model(linear, &multiplier, &w, n));
        }
        let (log, left) = (sum.value_model(l), residual.value_model(w));
        if self.tail {
            [0, 1].map(|part| &log[part] + (&left[part] >> self.steps.end).floor(sum.fraction))
        } else {
            log
        }
    }

    pub fn circuit(&self, value: &[Signal; 2]) -> [Signal; 2] {
        let (residual, sum, circuit) = (self.residual, self.sum, value[0].circuit());
        let ([re, im], start) = factor::circuit(value, self.fraction(), self.hard);
        let w = [re - circuit.constant(1), im]
            .map(|part| (part.within(&factor::reach()) << FIRST_STEP).floor(residual.fraction));
        let [w, l] = recurrence("w", self.steps.clone(), [residual.start(w), sum.start(start)], |step, [w, l]| {
            let digit = residual.digit("minus_d", &w).map(|part| part.negated());
            let l = sum.plus(&l, self.logs.circuit(step, &digit, |_| 0));
            let places = |n: i32| (n < self.linear_from).then_some(n);
            let multiplies = step.flag(|n| places(n).is_some());
            let linear = residual.plus(&w, digit.each_ref().map(|part| part.value()));
            let multiplier = digit.map(|part| part.keep_if(&multiplies));
            let w = residual.plus_product(linear, &multiplier, &w, |word| {
                let term = step.shift_right(word, places);
                if self.narrows { step.floor(&term, |n| self.kept(n)) } else { term }
            });
            [residual.within(residual.doubled(w), residual_bound()), sum.within(l, LMode::sum_bound())]
        });
        let log = sum.value(l);
        if !self.tail {
            return log;
        }
        let left = residual.value(w).map(|part| (part >> self.steps.end).floor(sum.fraction));
        [(0, "log_re"), (1, "log_im")].map(|(part, name)| (&log[part] + &left[part]).named(name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For one digit a step is linear in w and in 2^-n, so the corners of the digit's box, at the first step and with
    /// no product, speak for all residuals and all steps.
    #[test]
    fn every_estimate_keeps_the_residual_bounded() {
        let held = Interval::symmetric(residual_bound());
        assert!(held.contains(&(factor::reach() << FIRST_STEP)));
        for redundant in [false, true] {
            let residual = State { fraction: LEAST_FRACTION, redundant };
            let regions = residual.selection().cells(&held).unwrap();
            let ends = || regions.iter().flat_map(|(digit, w)| [&w.low, &w.high].map(|end| (Real::from(-digit), end)));
            for ((dx, x), (dy, y)) in ends().flat_map(|x| ends().map(move |y| (x.clone(), y))) {
                for weight in [Real::pow2(-FIRST_STEP), Real::ZERO] {
                    for next in [x + &dx + (&dx * x - &dy * y) * &weight, y + &dy + (&dx * y + &dy * x) * &weight] {
                        assert!((next.abs() + residual.step_error()) << 1 <= residual_bound(), "{x:?} {y:?}");
                    }
                }
            }
        }
    }
}
