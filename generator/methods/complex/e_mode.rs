//! E-mode: drives L to zero, which multiplies E by exp L.

use super::{accumulator::Accumulator, constants::StepLogs, steps::diagonal};
use crate::methods::prelude::*;
use std::ops::Range;

/// From here on the parts are coupled so weakly that each picks its digit alone.
const FIRST_STEP: i32 = 3;

/// L keeps this many bits below the last step's weight, so a rounded constant costs 2^n · L at most 1/16.
const SPARE_BITS: i32 = 3;

/// Neither part of 2^n · L is ever larger.
fn residual_bound() -> Real {
    Real::new(13, 3)
}

#[derive(Debug)]
pub(crate) struct EMode {
    steps: Range<i32>,
    /// A part of E.
    vector: Accumulator,
    /// A part of 2^n · L.
    residual: Accumulator,
    logs: StepLogs,
}

impl EMode {
    pub fn new(count: i32, fraction: i32, guard_bits: i32, redundant: bool) -> EMode {
        let steps = FIRST_STEP..FIRST_STEP + count;
        let log_fraction = steps.end - 1 + SPARE_BITS + guard_bits;
        EMode {
            vector: Accumulator { fraction, redundant },
            residual: Accumulator { fraction: log_fraction - FIRST_STEP, redundant },
            logs: StepLogs::new(steps.clone(), log_fraction),
            steps,
        }
    }

    /// Bits after the point in E.
    pub fn fraction(&self) -> i32 {
        self.vector.fraction
    }

    /// Bits after the point in L.
    pub fn log_fraction(&self) -> i32 {
        self.residual.fraction + FIRST_STEP
    }

    /// Where each part of L must start.
    pub fn domain() -> Interval {
        Interval::symmetric(residual_bound() >> FIRST_STEP)
    }

    pub fn summary(&self) -> String {
        super::steps::summary(&self.steps, self.vector.redundant)
    }

    /// The errors in each part of a result no longer than 1, from a rounded E and an L that is `reduction` away from
    /// the true one. `None` if they are so large that E could leave its accumulators.
    pub fn errors(&self, reduction: Real) -> Option<Budget> {
        let exponent = Budget::default()
            .with("range reduction", reduction)
            .with("step constants", diagonal() * self.logs.error())
            .with("residual", diagonal() * (residual_bound() >> self.steps.end));
        // |exp a - exp b| ≤ δ · exp δ ≤ δ · (1 + 2δ), where δ ≤ 1 bounds a, b and their difference.
        let errors = exponent.times(&(Real::ONE + (exponent.total() << 1)));
        // Each later step stretches a rounding error by |1 + d · 2^-n| ≤ 1 + 2^-n + 2^-2n / 2.
        let (mut stretch, mut stretches) = (diagonal(), Real::ZERO);
        for n in self.steps.clone().rev() {
            stretches = (stretches + &stretch).up();
            stretch = (&stretch + (&stretch >> n) + (&stretch >> (2 * n + 1))).up();
        }
        let errors = errors
            .with("start vector", stretch >> (self.fraction() + 1))
            .with("rounding in steps", stretches * self.vector.step_error());
        (errors.total() <= Real::pow2(-3)).then_some(errors)
    }

    /// E is the result over exp L, so below exp(13/64) < 1.23 times (1 + 1/8), plus errors of 1/8 at most.
    fn vector_bound() -> Real {
        Real::new(13, 3)
    }

    pub fn model(&self, start: [Real; 2], exponent: [Real; 2]) -> [Real; 2] {
        let (vector, residual) = (self.vector, self.residual);
        let [mut x, mut y] = start.map(|part| [part, Real::ZERO]);
        let mut scaled = exponent.map(|part| [part << FIRST_STEP, Real::ZERO]);
        for n in self.steps.clone() {
            let [dx, dy] = scaled.each_ref().map(|part| residual.selection().model(&residual.estimate_model(part)));
            let log = self.logs.model(n, [dx, dy]);
            scaled = [0, 1].map(|part| residual.plus_model(&scaled[part], &(&log[part] << n)).map(|word| word << 1));
            (x, y) = (
                vector.plus_product_model(vector.plus_product_model(x.clone(), dx, &x, n), -dy, &y, n),
                vector.plus_product_model(vector.plus_product_model(y.clone(), dx, &y, n), dy, &x, n),
            );
        }
        [x, y].map(|part| vector.value_model(&part))
    }

    pub fn circuit(&self, start: [Signal; 2], exponent: [Signal; 2]) -> [Signal; 2] {
        let (vector, residual) = (self.vector, self.residual);
        let circuit = start[0].circuit();
        let [[x, x_carries], [y, y_carries]] = start.each_ref().map(|part| vector.load(part));
        let [[u, u_carries], [v, v_carries]] = exponent.map(|part| residual.load(&(part << FIRST_STEP)));
        let state = [
            ("e_re", x),
            ("e_re_carries", x_carries),
            ("e_im", y),
            ("e_im_carries", y_carries),
            ("l_re", u),
            ("l_re_carries", u_carries),
            ("l_im", v),
            ("l_im_carries", v_carries),
        ];
        let [x, x_carries, y, y_carries, ..] = circuit.recurrence("bkm", self.steps.clone(), state, |step, state| {
            let part = |at: usize| [state[2 * at].clone(), state[2 * at + 1].clone()];
            let (e, l) = ([part(0), part(1)], [part(2), part(3)]);
            let digit = [(0, "d_re"), (1, "d_im")]
                .map(|(part, name)| residual.selection().circuit(name, &residual.estimate(&l[part])));
            ["d_re", "d_im"].iter().zip(&digit).for_each(|(name, digit)| step.chooses(name, &digit.value()));
            let logs = self.logs.circuit(step, &digit, |n| n);
            let [u, v] = [0, 1].map(|part| {
                residual.held(residual.plus(&l[part], &logs[part]).map(|word| word << 1), &residual_bound())
            });
            let shifted = e
                .each_ref()
                .map(|part| vector.addends(part).iter().map(|addend| step.shift_right(addend, |n| n)).collect());
            let [x, y] =
                vector.plus_complex_product(e, &digit, &shifted).map(|part| vector.held(part, &EMode::vector_bound()));
            let next = [x, y, u, v];
            std::array::from_fn(|at| next[at / 2][at % 2].clone())
        });
        [[x, x_carries], [y, y_carries]].map(|part| vector.value(&part))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::complex::{constants::step_log, digit::Selection};

    /// From this step on, 2^n · ln(1 + d · 2^-n) is within 2^(1 - n) of d, so one check serves all.
    const LINEAR_FROM: i32 = 16;

    #[test]
    fn every_estimate_keeps_the_residual_bounded() {
        let held = Interval::symmetric(residual_bound());
        let rounding = Real::pow2(-SPARE_BITS - 1) + Real::pow2(-100);
        for redundant in [false, true] {
            let regions = Selection { redundant }.regions(&residual_bound());
            for ((dx, re), (dy, im)) in regions.iter().flat_map(|x| regions.iter().map(move |y| (x, y))) {
                let early = (FIRST_STEP..LINEAR_FROM)
                    .map(|n| step_log(n, [*dx, *dy], 128).map(|part| Interval::point(part << n)));
                let late = [dx, dy].map(|part| Interval::point((-part).into()).widened(&Real::pow2(1 - LINEAR_FROM)));
                for [log_re, log_im] in early.chain([late]) {
                    for next in [re + log_re, im + log_im] {
                        assert!(held.contains(&(next.widened(&rounding) << 1)), "{dx} {dy} {redundant}: {next:?}");
                    }
                }
            }
        }
    }
}
