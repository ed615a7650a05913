//! ln m by raising m toward 1 with factors 1 + 2^-k, each taken only if the product stays below 1.
//! After half the steps the logarithm of what is left, 1 + e, is e.
//!
//! Specker's restoring method (1965) adds up the logarithms as it goes. Meggitt's pseudo-division (1962) finds all
//! digits first. The state holds 2^k · e, which loses a bit every step.

use super::kernel::Logarithm;
use crate::{blocks::constants::log_factor, methods::prelude::*};

#[derive(Debug)]
pub(crate) struct RestoringLog {
    fraction: i32,
    /// The largest -e after each step.
    gaps: Vec<Real>,
    sum: DigitSum,
    tail: ConstantProduct,
    deferred: bool,
    errors: Budget,
}

impl RestoringLog {
    /// The result is `factor` · ln m, with `log_fraction` bits after the point. `deferred` is pseudo-division.
    pub fn new(steps: i32, fraction: i32, log_fraction: i32, factor: &Real, deferred: bool) -> Option<RestoringLog> {
        let (fraction, mut gap, mut gaps) = (fraction.max(steps + 2), Real::pow2(-1), Vec::new());
        let last_bit = Real::pow2(-fraction);
        // Cutting m short changes its logarithm by at most twice what is cut.
        let mut rounding = &last_bit << 1;
        for k in 1..=steps {
            let (step, growth) = (Real::pow2(-k), Real::ONE + Real::pow2(-k));
            // A factor is refused only if it would close the gap; one that is taken narrows it.
            gap = (step.divide(&growth, fraction + 8) + (&last_bit >> 4))
                .max(&gap * growth - step + &last_bit)
                .floor(fraction)
                .min(Real::pow2(-1));
            rounding = rounding + last_bit.div_ceil(&(Real::ONE - &gap));
            gaps.push(gap.clone());
        }
        let worth = |k: i32| vec![Real::ZERO, -(log_factor(k, 1, log_fraction + factor.top()) * factor)];
        let sum = DigitSum::new(
            1..steps + 1,
            worth,
            log_fraction,
            if deferred { Summing::Deferred } else { Summing::Running },
            "-log(1 + 2^-k)",
        );
        let tail = ConstantProduct::new(&Interval::new(-&gap, -&last_bit), fraction, |_| factor.clone(), log_fraction);
        let errors = Budget::default().with("linear tail", (gap.square() >> 1).div_ceil(&(Real::ONE - &gap)));
        let errors = errors
            .with("rounding in steps", rounding)
            .times(&factor.abs())
            .with("logarithm constants", sum.error() + tail.error());
        Some(RestoringLog { fraction, gaps, sum, tail, deferred, errors })
    }
}

impl Logarithm for RestoringLog {
    fn summary(&self) -> String {
        format!(
            "{} {} and a linear tail",
            self.gaps.len(),
            if self.deferred { "digits by pseudo-division, their sum" } else { "restoring steps" }
        )
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn fraction(&self) -> i32 {
        self.sum.fraction().max(self.tail.fraction())
    }

    fn model(&self, m: &Real) -> Real {
        let (mut product, mut digits) = (m.floor(self.fraction), Vec::new());
        for k in 1..=self.gaps.len() as i32 {
            let trial = &product + (&product >> k).floor(self.fraction);
            let goes = trial.below(&Real::ONE);
            digits.push(goes.value());
            product = goes.select(&trial, &product);
        }
        self.sum.model(&digits) + self.tail.model(&(product - Real::ONE))
    }

    fn circuit(&self, m: &Signal) -> Sum {
        let (circuit, steps) = (m.circuit(), self.gaps.len() as i32);
        let start = [
            ("gap", circuit.constant(-1).join(&m.floor(self.fraction)) << 1),
            ("l", circuit.constant(0)),
            ("l_carries", circuit.constant(0)),
        ];
        let [gap, l, l_carries] = circuit.recurrence("logarithm", 1..steps + 1, start, |step, [gap, l, l_carries]| {
            // 1 + e has the same bits as e, which is negative, without the sign.
            let product = step.shift_right(&gap, |k| k).wrap(Fixed::unsigned(self.fraction as usize, self.fraction));
            let trial = (&gap + step.floor(&product, |k| self.fraction - k)).with_role("trial");
            step.chooses("digit", &trial.is_negative());
            let next = trial.is_negative().select(&trial, &gap) << 1;
            let [l, l_carries] = self.sum.step(step, [l, l_carries], &trial.is_negative());
            [
                step.within(&next, |k| {
                    Interval::new(-&self.gaps[k as usize - 1], -Real::pow2(-self.fraction)) << (k + 1)
                }),
                l,
                l_carries,
            ]
        });
        self.sum.finish(&[l, l_carries]).plus_sum(self.tail.circuit(&(gap >> (steps + 1))))
    }
}
