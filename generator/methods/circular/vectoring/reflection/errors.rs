//! How far the steps' rounding takes the length and the angle.

use super::{Reflection, Row};
use crate::{
    blocks::constants::{half_bit, step_angle},
    methods::{
        circular::vectoring::{
            cordic::shortfall,
            quotient_tail::{EarlierRounding, Leftover},
        },
        prelude::*,
    },
};

impl Reflection {
    /// The step whose rounding stands for all before it, and for that of the input; 0 if there is none.
    fn first_rounding(&self) -> i32 {
        (self.exact_steps() - 1).max(0)
    }

    fn start_error(&self) -> Real {
        if self.first_rounding() > 0 { Real::ZERO } else { self.input_error() }
    }

    fn turning_rows(&self) -> impl Iterator<Item = (i32, &Row)> {
        (0..self.x_steps).zip(&self.rows)
    }

    /// The final x's bits are below the gain times the length by the first value, give or take the errors.
    pub fn length_errors(&self) -> (Real, Budget) {
        let gain = &self.last_x_row().gain;
        // What step k adds is turned by less than 2^-k afterwards.
        let drift = |own: fn(i32, &Row) -> [Real; 2]| {
            let added = self.turning_rows().skip(self.first_rounding() as usize).map(|(k, row)| {
                let [along, across] = own(k, row);
                (along + (across >> k)).div_ceil(&row.gain)
            });
            ((added.sum::<Real>() + self.start_error()) * gain).up()
        };
        // So the later steps stretch or shorten a bias by less than 4^-k of it. They also leave x above the sum of the
        // biases, which is all that `shortfall` needs of the shortest vectors.
        let drifts = [
            drift(|k, row| [&row.x_error - &row.x_bias + (&row.x_bias >> (2 * k)), row.y_error.clone()]),
            drift(|_, row| [row.y_error.clone(), row.x_error.clone()]),
        ];
        let bias: Real = self.rows.iter().map(|row| row.x_bias.clone()).sum();
        // The angle that is left can only make x too short.
        let half_short = shortfall(self.x_steps, &(&self.vectors.longest * gain), &drifts) >> 1;
        let [x_drift, _] = drifts;
        let low_by = &half_short + half_bit(self.length_fraction()) - bias;
        (low_by, Budget::default().with("rounding in steps", x_drift).with("residual angle", half_short))
    }

    /// Errors of the angle in radians, for a vector no shorter than `shortest`, and what a tail has to add; `None` if they
    /// swamp it.
    ///
    /// Let E bound how far the vector's angle is from the true angle less the steps so far. A direction is wrong only
    /// while the latter is within E of zero, and no step is more than twice the next, so E and the last step bound it.
    pub fn angle_errors(&self, shortest: &Real) -> Option<(Budget, Option<Leftover>)> {
        let limit = Real::pow2(-2);
        // A move across the vector turns it by an arcsine, and asin s ≤ s (1 + s²) up to a half.
        let turn = |across: Real, length: &Real| {
            let sine = (across < length * &limit).then(|| across.div_ceil(length))?;
            Some((&sine * (Real::ONE + sine.square())).up())
        };
        let (mut length, mut turned) = (shortest - self.input_error(), turn(self.start_error(), shortest)?);
        for (k, row) in self.turning_rows() {
            length = -(&row.x_error + &row.y_error - length * self.step_gain(k)).up();
            let across = &row.y_error + &row.x_error * (Real::pow2(-k) + &turned);
            turned = &turned
                + turn(across, &length).map(|turn| if k < self.first_rounding() { Real::ZERO } else { turn })?;
        }
        require(turned <= limit)?;
        let with_rounding = |rounding: Real| Budget::default().with("rounding in steps", rounding);
        if self.x_steps == self.steps && !self.has_tail {
            let last_angle = step_angle(self.steps - 1, AngleUnit::Radians, 0);
            return Some((with_rounding(turned).with("residual angle", last_angle), None));
        }

        let nominal = Real::pow2(1 - self.x_steps);
        let tangent = &nominal + (&turned << 1);
        let least_x = length * (Real::ONE - (tangent.square() >> 1));
        // t - t³/3 ≤ atan t ≤ t - t³/3 + t⁵/5. The line is furthest from the cubic at the end of the range.
        let cube = &tangent * tangent.square();
        let held = cube.div_ceil(&3.into()) - ((&tangent * nominal.square()) >> 2)
            + (cube * tangent.square()).div_ceil(&5.into());
        // The division rounds x, x/2, x/4, ..., and two neighbours among these are off by at most 2/3 of a bit together.
        // Without a tail, the last step's direction is all that is needed of it.
        let worked = self.steps - i32::from(!self.has_tail);
        let undoubled = self.doubling.as_ref().map_or(worked, |doubling| doubling.step);
        let wide = self.wide_steps.min(undoubled) - self.x_steps;
        let narrow = undoubled - self.x_steps - wide;
        let of_run = |roundings: i32| 2 * roundings + roundings % 2;
        let sixths = |count: i32| Real::new(count, self.y_fraction).div_ceil(&6.into());
        let dropped_bit = if narrow > 0 { 3 } else { 0 };
        let rounding = turned + sixths(of_run(wide) + dropped_bit + 2 * of_run(narrow)).div_ceil(&least_x);
        if !self.has_tail {
            let errors = with_rounding(rounding).with("x held still", held);
            return Some((errors.with("residual angle", Real::pow2(1 - self.steps)), None));
        }
        let errors = Budget::default().with("x held still", held);
        let Some(doubling) = &self.doubling else {
            let (leftover, error) = self.leftover(&least_x, self.earlier(shortest, rounding, 0))?;
            return Some((errors.with("reciprocal of x", error), Some(leftover)));
        };
        // The doubling itself changes y/x by its own error, and by that of x times what y has beyond 2^(1-k) x.
        let (least_x, slack) = (doubling.least_x(&least_x), &self.rows[doubling.step as usize].slack);
        let beyond = (slack * half_bit(self.length_fraction())).div_ceil(&least_x);
        let later = (doubling.error() + beyond + sixths(of_run(worked - undoubled))).div_ceil(&least_x);
        let (leftover, _) = self.leftover(&least_x, self.earlier(shortest, rounding, 1))?;
        Some((errors.with("rounding in steps", later), Some(leftover)))
    }

    /// For rounding of at most `most`, after which the vector may have been doubled so many times.
    fn earlier(&self, shortest: &Real, most: Real, doublings: i32) -> EarlierRounding {
        let Row { x_bound, gain, .. } = &self.rows[self.divisor_step().min(self.x_steps) as usize - 1];
        let excess = x_bound - &self.vectors.longest * gain;
        EarlierRounding { most, at: (shortest * gain).up() << doublings, excess: excess << doublings }
    }

    /// What is left to divide if the final x is at least `least_x`, and the error of dividing by an earlier one.
    ///
    /// Each later step k adds 2^-k y to x, with y ≤ 2^(1-k) x + slack. So the earlier x is 1 - `growth` to 1 times the
    /// final one, give or take `noise`.
    fn leftover(&self, least_x: &Real, earlier: EarlierRounding) -> Option<(Leftover, Real)> {
        let (first, last) = (self.divisor_step(), &self.rows[self.steps as usize - 1]);
        let growth: Real = (first..self.x_steps).map(|k| Real::pow2(1 - 2 * k)).sum();
        let roundings: Real = self.turning_rows().skip(first as usize - 1).map(|(_, row)| row.x_error.clone()).sum();
        let noise = match first < self.x_steps {
            true => (&roundings * (Real::ONE + &growth) + (&last.slack >> (first - 1))).div_ceil(least_x),
            false => Real::ZERO,
        };
        let least_share = Some(Real::ONE - &growth - &noise).filter(|share| *share > Real::pow2(-1))?;
        let quotient =
            (Real::pow2(1 - self.steps) + (&last.slack + &last.x_error).div_ceil(least_x)).div_ceil(&least_share);
        let error = &quotient * ((&growth >> 1) + noise);
        let given = if self.doubling.is_some() { first } else { first - 1 };
        let divisor = Interval::new(least_x * least_share, self.rows[given as usize].x_bound.clone());
        let factor = self.slope() * (Real::ONE - (growth >> 1));
        Some((Leftover { divisor, divisor_fraction: self.x_fraction(first), factor, quotient, earlier }, error))
    }
}
