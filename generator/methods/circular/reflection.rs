//! Vectoring in the first quadrant: a step that takes y below the axis is followed by a reflection in it.
//!
//! Every step then turns the same way, x + 2^-k y and y - 2^-k x, so no term passes a row of XORs on its way to an adder.
//! The reflection inverts the bits of y's sum, for which the sum's own LUT has room. It is exact, because x and y stand
//! for the middle of their last bit. Only pipelines gain by this, so the steps are always laid out.

use super::vectoring::{VectoringPlan, shortfall};
use crate::{
    blocks::{
        constants::{step_angle, step_gain},
        normalise::SignAndSize,
    },
    methods::prelude::*,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ReflectionPlan {
    /// After these steps, but not before x stands still, y has one bit fewer.
    pub wide_steps: i32,
}

#[derive(Debug)]
pub(crate) struct Reflection {
    steps: i32,
    /// After these steps x stands still, and the rest are a division.
    x_steps: i32,
    wide_steps: i32,
    /// x keeps at least these bits after the point, for the length's sake.
    least_x_fraction: i32,
    y_fraction: i32,
    input_fraction: i32,
    /// No input is longer.
    longest: Real,
    rows: Vec<Row>,
}

/// What is known of one step.
#[derive(Debug)]
struct Row {
    /// The rounding that it adds to x and to y.
    x_error: Real,
    y_error: Real,
    /// After it, the largest x and y.
    x_bound: Real,
    y_bound: Real,
    /// The gain of all steps up to it.
    gain: Real,
}

fn half_bit(fraction: i32) -> Real {
    Real::pow2(-fraction - 1)
}

/// The value that bits stand for.
fn centred(bits: &Signal, fraction: i32) -> Signal {
    bits.join(&bits.circuit().constant(half_bit(fraction)))
}

impl Reflection {
    /// For inputs no longer than `longest`, with `input_fraction` bits after the point.
    pub fn new(
        plan: VectoringPlan,
        reflection: ReflectionPlan,
        longest: Real,
        input_fraction: i32,
    ) -> Option<Reflection> {
        let (steps, x_steps, y_fraction) = (plan.steps, plan.x_steps.min(plan.steps), plan.y_fraction?);
        require(x_steps >= 2 && half_bit(y_fraction) < longest)?;
        let (least_x_fraction, rows) = (plan.x_fraction, Vec::new());
        let wide_steps = reflection.wide_steps.clamp(x_steps, steps);
        let mut kernel =
            Reflection { steps, x_steps, wide_steps, least_x_fraction, y_fraction, input_fraction, longest, rows };
        let (mut x_bound, mut gain) = (&kernel.longest + kernel.input_error(), Real::ONE);
        // After step k, y ≤ 2^-k x + slack, for the x that the step was given. After step 0, y ≤ x.
        let mut slack = Real::ZERO;
        for k in 0..steps {
            let x_error = if (1..x_steps).contains(&k) { half_bit(kernel.x_fraction(k + 1)) } else { Real::ZERO };
            let rounds = k > 0 && kernel.x_fraction(k) + k >= kernel.y_fraction_in(k);
            let dropped = if k == wide_steps { half_bit(y_fraction) } else { Real::ZERO };
            let y_error = dropped + if rounds { half_bit(kernel.y_fraction_in(k)) } else { Real::ZERO };
            // Only rounding can have made x smaller in the step before.
            let shrunk = kernel.rows.last().map_or(Real::ZERO, |row| &row.x_error >> (k - 1));
            slack = slack + &y_error + shrunk;
            let y_bound = (&x_bound >> k) + &slack;
            if k < x_steps {
                x_bound = (x_bound * step_gain(k) + &x_error + &y_error).up();
                gain = (gain * step_gain(k)).up();
            }
            kernel.rows.push(Row { x_error, y_error, x_bound: x_bound.clone(), y_bound, gain: gain.clone() });
        }
        Some(kernel)
    }

    /// The bits after the point in the x that step k is given. The angle needs one fewer at each step.
    fn x_fraction(&self, k: i32) -> i32 {
        (self.y_fraction + 2 - k.min(self.x_steps)).max(self.least_x_fraction).min(self.y_fraction)
    }

    /// The bits after the point with which step k works on y.
    fn y_fraction_in(&self, k: i32) -> i32 {
        self.y_fraction - i32::from(k >= self.wide_steps)
    }

    /// The bits after the point in the final x.
    pub fn length_fraction(&self) -> i32 {
        self.x_fraction(self.x_steps)
    }

    /// How far the vector is moved before step 0, which is exact. So is |x|, if it has no bits to drop.
    fn input_error(&self) -> Real {
        let error = half_bit(self.y_fraction);
        if self.input_fraction > self.y_fraction { error.hypot_up(&error) } else { error }
    }

    fn turning_rows(&self) -> impl Iterator<Item = (i32, &Row)> {
        (0..self.x_steps).zip(&self.rows)
    }

    fn last_x_row(&self) -> &Row {
        &self.rows[self.x_steps as usize - 1]
    }

    /// The values of the final x's bits.
    pub fn length_range(&self) -> Interval {
        Interval::new(0, self.last_x_row().x_bound.floor(self.length_fraction()))
    }

    pub fn x_steps(&self) -> i32 {
        self.x_steps
    }

    pub fn summary(&self) -> String {
        let frozen =
            if self.x_steps < self.steps { format!(", x fixed from step {}", self.x_steps) } else { String::new() };
        format!("CORDIC steps 0 to {}{frozen}, y reflected to stay positive", self.steps - 1)
    }

    /// The final x's bits are below the gain times the length by the first value, give or take the errors.
    pub fn length_errors(&self) -> (Real, Budget) {
        let gain = &self.last_x_row().gain;
        // What step k adds is turned by less than 2^-k afterwards.
        let drift = |own: fn(&Row) -> [&Real; 2]| {
            let added = self.turning_rows().map(|(k, row)| (own(row)[0] + (own(row)[1] >> k)).over(&row.gain));
            ((added.sum::<Real>() + self.input_error()) * gain).up()
        };
        let drifts = [drift(|row| [&row.x_error, &row.y_error]), drift(|row| [&row.y_error, &row.x_error])];
        // The angle that is left can only make x too short.
        let half_short = shortfall(self.x_steps, &(&self.longest * gain), &drifts) >> 1;
        let [x_drift, _] = drifts;
        let low_by = &half_short + half_bit(self.length_fraction());
        (low_by, Budget::default().with("rounding in steps", x_drift).with("residual angle", half_short))
    }

    /// With |t| ≤ T, the line nearest to atan t has the slope 1 - T²/4.
    fn slope(&self) -> Real {
        Real::ONE - Real::pow2(-2 * self.x_steps)
    }

    /// What each step after step 0 adds to the angle, or takes from it.
    pub fn step_angles(&self, unit: AngleUnit, fraction: i32) -> Vec<Real> {
        let slope = unit.of_radians(&self.slope(), (fraction + unit.turn(GUARD_BITS).top()).max(0) + GUARD_BITS);
        (1..self.steps).map(|k| if k < self.x_steps { step_angle(k, unit, fraction) } else { &slope >> k }).collect()
    }

    /// Errors of the angle in radians, for a vector no shorter than `shortest`; `None` if they swamp it.
    ///
    /// Let E bound how far the vector's angle is from the true angle less the steps so far. A direction is wrong only
    /// while the latter is within E of zero, and no step is more than twice the next, so E and the last step bound it.
    pub fn angle_errors(&self, shortest: &Real) -> Option<Budget> {
        let limit = Real::pow2(-2);
        // A move across the vector turns it by an arcsine, and asin s ≤ s (1 + s²) up to a half.
        let turn = |across: Real, length: &Real| {
            let sine = (across < length * &limit).then(|| across.over(length))?;
            Some((&sine * (Real::ONE + sine.square())).up())
        };
        let (mut length, mut turned) = (shortest - self.input_error(), turn(self.input_error(), shortest)?);
        for (k, row) in self.turning_rows() {
            length = -(&row.x_error + &row.y_error - length * step_gain(k)).up();
            let across = &row.y_error + &row.x_error * (Real::pow2(-k) + &turned);
            turned = &turned + turn(across, &length)?;
        }
        require(turned <= limit)?;
        let errors = Budget::default().with("rounding in steps", turned.clone());
        if self.x_steps == self.steps {
            return Some(errors.with("residual angle", step_angle(self.steps - 1, AngleUnit::Radians, 0)));
        }

        let nominal = Real::pow2(1 - self.x_steps);
        let tangent = &nominal + (turned << 1);
        let least_x = length * (Real::ONE - (tangent.square() >> 1));
        // t - t³/3 ≤ atan t ≤ t - t³/3 + t⁵/5. The line is furthest from the cubic at the end of the range.
        let cube = &tangent * tangent.square();
        let held =
            cube.over(&3.into()) - ((&tangent * nominal.square()) >> 2) + (cube * tangent.square()).over(&5.into());
        // The division rounds x, x/2, x/4, ..., and two neighbours among these are off by at most 2/3 of a bit together.
        // The last step's direction is all that is needed of it.
        let wide = self.wide_steps.min(self.steps - 1) - self.x_steps;
        let narrow = self.steps - 1 - self.x_steps - wide;
        let of_run = |roundings: i32| 2 * roundings + roundings % 2;
        let dropped_bit = if narrow > 0 { 3 } else { 0 };
        let sixths = Real::new(of_run(wide) + dropped_bit + 2 * of_run(narrow), self.y_fraction);
        Some(
            errors
                .with("rounding in steps", sixths.over(&(least_x * Real::from(6))))
                .with("x held still", held)
                .with("residual angle", Real::pow2(1 - self.steps)),
        )
    }

    /// The final x's bits, and for each step whether it took y below the axis.
    pub fn model(&self, [x, y]: [Real; 2]) -> (Real, Vec<Flag>) {
        let size = |value: &Real, fraction: i32| (value.floor(fraction) + half_bit(fraction)).abs();
        let x = if self.input_fraction > self.y_fraction {
            size(&x, self.y_fraction + 1).round(self.y_fraction)
        } else {
            x.abs()
        };
        let y = size(&y, self.y_fraction);
        let (mut x, mut y, mut crossings) = (&x + &y, (&y - &x).abs(), vec![y.below(&x)]);
        for k in 1..self.steps {
            let fraction = self.y_fraction_in(k);
            let left = size(&y, fraction) - (&x >> k).round(fraction);
            if k < self.x_steps {
                let (old, new) = (self.x_fraction(k), self.x_fraction(k + 1));
                x = (x.floor(old) + (&y >> k).round(old)).floor(new) + half_bit(new);
            }
            crossings.push(left.sign());
            y = left.abs();
        }
        (x.floor(self.length_fraction()), crossings)
    }

    /// The same, from the bits of |x| and of -|y|.
    pub fn circuit(&self, x: &SignAndSize, y: &SignAndSize) -> (Signal, Vec<Signal>) {
        let kept = self.input_fraction.min(self.y_fraction);
        let mut crossings = Vec::new();
        let start = [("x", x.bits_to(kept + 1)), ("minus_y", y.bits_to(self.y_fraction))];
        let [x, _] = x.negative.circuit().laid_out("vectoring", 0..self.steps, start, |k, step, [x, minus_y]| {
            let (row, fraction) = (&self.rows[k as usize], self.y_fraction_in(k));
            let (y, minus_y) = (minus_y.complement(fraction), minus_y.floor(fraction));
            let (old, new) = (self.x_fraction(k), self.x_fraction(k + 1));
            let (next_x, sum) = if k == 0 {
                // The bit below x is the carry that completes its negation.
                (y.plus_rounded(&x, kept), minus_y.plus_rounded(&x, kept))
            } else {
                let turned = || x.plus_rounded(&(centred(&y, fraction) >> k), old).floor(new);
                let next_x = if k < self.x_steps { turned() } else { x.clone() };
                (next_x, minus_y.plus_rounded(&(centred(&x, old) >> k), fraction))
            };
            let least = -&row.y_bound - half_bit(fraction);
            let sum = sum.within(&Interval::new(least, row.y_bound.clone())).named(format!("overshoot_{k}"));
            let crosses = !sum.is_negative();
            step.chooses("reflected", &crosses);
            crossings.push(crosses);
            [next_x.within(&Interval::new(0, row.x_bound.clone())), sum.reflected_below_zero(fraction)]
        });
        (x, crossings)
    }
}
