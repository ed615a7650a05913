//! Vectoring in the first quadrant: a step that takes y below the axis is followed by a reflection in it.
//!
//! Every step then turns the same way, x + 2^-k y and y - 2^-k x, so no term passes a row of XORs on its way to an adder.
//! The reflection inverts the bits of y's sum, for which the sum's own LUT has room. It is exact, because x and y stand
//! for the middle of their last bit. Only pipelines gain by this, so the steps are always laid out.

mod errors;

use super::{quotient_tail::QuotientTailPlan, vectoring::VectoringPlan};
use crate::{
    blocks::{
        constants::{half_bit, step_angle, step_gain},
        normalise::SignAndSize,
    },
    methods::prelude::*,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ReflectionPlan {
    /// After these steps, but not before x stands still, y has one bit fewer.
    pub wide_steps: i32,
    /// The error analysis knows that the first steps are exact.
    #[serde(default)]
    pub exact_start: bool,
    /// If a product finishes the angle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tail: Option<QuotientTailPlan>,
}

/// What the steps give.
pub(super) struct Reflected<Value, Bit> {
    /// The final x's bits.
    pub length: Value,
    /// For each step, whether it took y below the axis.
    pub crossings: Vec<Bit>,
    /// For a tail: y before its last reflection, and an earlier x.
    pub remainder: Value,
    pub divisor: Value,
}

impl Reflected<Signal, Signal> {
    /// A value that stands for the middle of its last bit is negated by inverting the bits above that.
    pub fn remainder_negated_if(&self, flag: &Signal) -> Signal {
        let fraction = self.remainder.fraction() - 1;
        centred(&self.remainder.complement_if(flag, fraction).named("remainder"), fraction)
    }
}

/// The steps that run while a tail finds its reciprocal.
const RECIPROCAL_STEPS: i32 = 3;

#[derive(Debug)]
pub(super) struct Reflection {
    steps: i32,
    /// After these steps x stands still, and the rest are a division.
    x_steps: i32,
    wide_steps: i32,
    has_tail: bool,
    exact_start: bool,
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
    /// After step k, y ≤ 2^-k x + slack, for the x that the step was given. After step 0, y ≤ x.
    slack: Real,
    /// The gain of all steps up to it.
    gain: Real,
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
        let (wide_steps, has_tail) = (reflection.wide_steps.clamp(x_steps, steps), reflection.tail.is_some());
        let mut kernel = Reflection {
            steps,
            x_steps,
            wide_steps,
            has_tail,
            exact_start: reflection.exact_start,
            least_x_fraction,
            y_fraction,
            input_fraction,
            longest,
            rows,
        };
        let (mut x_bound, mut gain) = (&kernel.longest + kernel.input_error(), Real::ONE);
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
            kernel.rows.push(Row {
                x_error,
                y_error,
                x_bound: x_bound.clone(),
                y_bound,
                slack: slack.clone(),
                gain: gain.clone(),
            });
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

    /// The bits after the point that x and y would need before step k, with no rounding at all.
    fn exact_fraction(&self, k: i32) -> i32 {
        self.input_fraction + k * (k - 1) / 2
    }

    /// So many steps have room for all their bits. Rounding a term then only takes away the half bit that it stands for,
    /// so after any of them, x and y are within half a bit of where exact steps would be.
    fn exact_steps(&self) -> i32 {
        let has_room = |&k: &i32| self.exact_fraction(k + 1) <= self.x_fraction(k);
        (0..self.x_steps).take_while(has_room).count() as i32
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
        let tail = if self.has_tail { ", the rest of the angle as y times 1/x" } else { "" };
        format!("CORDIC steps 0 to {}{frozen}, y reflected to stay positive{tail}", self.steps - 1)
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

    /// A tail divides by the x that this step is given.
    fn divisor_step(&self) -> i32 {
        (self.steps - RECIPROCAL_STEPS).clamp(2, self.x_steps)
    }

    pub fn model(&self, [x, y]: [Real; 2]) -> Reflected<Real, Flag> {
        let size = |value: &Real, fraction: i32| (value.floor(fraction) + half_bit(fraction)).abs();
        let x = if self.input_fraction > self.y_fraction {
            size(&x, self.y_fraction + 1).round(self.y_fraction)
        } else {
            x.abs()
        };
        let y = size(&y, self.y_fraction);
        let (mut x, mut left, mut crossings) = (&x + &y, &y - &x, vec![y.below(&x)]);
        let mut divisor = x.clone();
        for k in 1..self.steps {
            let (fraction, y) = (self.y_fraction_in(k), left.abs());
            left = (y.floor(fraction) + half_bit(fraction)) - (&x >> k).round(fraction);
            if k < self.x_steps {
                let (old, new) = (self.x_fraction(k), self.x_fraction(k + 1));
                x = (x.floor(old) + (&y >> k).round(old)).floor(new) + half_bit(new);
            }
            crossings.push(left.sign());
            if k + 1 == self.divisor_step() {
                divisor = x.clone();
            }
        }
        Reflected { length: x.floor(self.length_fraction()), crossings, remainder: left, divisor }
    }

    /// The same, from the bits of |x| and of -|y|.
    pub fn circuit(&self, x: &SignAndSize, y: &SignAndSize) -> Reflected<Signal, Signal> {
        let (kept, exact_steps) = (self.input_fraction.min(self.y_fraction), self.exact_steps());
        let (mut crossings, mut remainder, mut divisor) = (Vec::new(), x.negative.clone(), x.negative.clone());
        let start = [("x", x.bits_to(kept + 1)), ("minus_y", y.bits_to(self.y_fraction))];
        let [x, _] = x.negative.circuit().laid_out("vectoring", 0..self.steps, start, |k, step, [x, minus_y]| {
            let (row, fraction) = (&self.rows[k as usize], self.y_fraction_in(k));
            let minus_y = minus_y.floor(fraction);
            let (old, new) = (self.x_fraction(k), self.x_fraction(k + 1));
            // In an exact step, the bits below these only repeat the carry that a value is owed, and pass the adder by.
            let added = |fraction: i32| if k < exact_steps { self.exact_fraction(k + 1) } else { fraction };
            let (next_x, sum) = if k == 0 {
                // The bit below x is the carry that completes its negation.
                let sum = (&x - centred(&minus_y.floor(kept), kept)).floor(kept);
                (sum.join(&minus_y.complement(fraction).below(kept)), minus_y.plus_rounded(&x, kept))
            } else {
                let turned = || less_rounded(&x, &(centred(&minus_y, fraction) >> k), added(old)).floor(new);
                let next_x = if k < self.x_steps { turned() } else { x.clone() };
                (next_x, minus_y.plus_rounded(&(centred(&x, old) >> k), added(fraction)))
            };
            let least = -&row.y_bound - half_bit(fraction);
            let sum = sum.within(&Interval::new(least, row.y_bound.clone())).named(format!("overshoot_{k}"));
            let crosses = !sum.is_negative();
            step.chooses("reflected", &crosses);
            crossings.push(crosses);
            let next_x = next_x.within(&Interval::new(0, row.x_bound.clone()));
            remainder = centred(&sum.complement(fraction), fraction);
            if k + 1 == self.divisor_step() {
                divisor = centred(&next_x, new);
            }
            [next_x, sum.reflected_below_zero(fraction)]
        });
        Reflected { length: x, crossings, remainder, divisor }
    }
}

/// `value` plus the complement of `term` rounded to `fraction` bits. Written as a subtraction, it keeps `value` the first
/// operand through synthesis, and the 7-series can then invert the other for nothing.
fn less_rounded(value: &Signal, term: &Signal, fraction: i32) -> Signal {
    (value.floor(fraction) - term.floor(fraction + 1)).floor(fraction).join(&value.below(fraction))
}
