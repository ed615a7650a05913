//! Vectoring in the first quadrant: a step that takes y below the axis is followed by a reflection in it.
//!
//! Every step then turns the same way, x + 2^-k y and y - 2^-k x, so only y passes a row of XORs, for which the LUTs of an
//! adder have room. Inverting its bits reflects it exactly, because x and y stand for the middle of their last bit. Only
//! pipelines gain by this, so the steps are always laid out.

mod circuit;
mod doubling;
mod errors;
mod model;

use super::{cordic::VectoringPlan, quotient_tail::QuotientTailPlan};
use crate::{
    blocks::{
        constants::{half_bit, step_angle, step_gain},
        turn::gain,
    },
    methods::prelude::*,
    technology::XorPlace,
};
use doubling::Doubling;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ReflectionPlan {
    /// After these steps, but not before x stands still, y has one bit fewer.
    pub wide_steps: i32,
    pub first_step: FirstStep,
    pub x_terms: XTerms,
    /// One step after x stands still, a short vector is doubled. x is then no length any more.
    pub doubles: bool,
    pub reflecting: XorPlace,
    /// If a product finishes the angle.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tail: Option<QuotientTailPlan>,
}

/// How step 0 brings the vector within an eighth of a turn of the axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FirstStep {
    /// Like any other.
    Turn,
    /// x and y change places if y is the larger. That has no gain, so all later values are a bit shorter at the top.
    /// Step 1 can take a y of up to 4x/3, so the leading bits of a normalised vector are enough to go by.
    Sort,
}

/// How a step cuts what it adds to x.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum XTerms {
    /// Only manifests of format 2 hold this.
    Rounded,
    /// Without the column that rounds. It is as exact, but adds half a bit to x.
    Truncated,
}

/// The vectors that the steps are given.
#[derive(Debug)]
pub(super) struct Vectors {
    pub longest: Real,
    /// In all but the zero vector, x or y is at least this large.
    pub least_part: Real,
    /// Their bits after the point.
    pub fraction: i32,
}

/// What the steps give.
pub(super) struct Reflected<Value, Bit> {
    /// The final x's bits.
    pub length: Value,
    /// For each step, whether it mirrored the vector: by taking y below the axis, or by sorting.
    pub crossings: Vec<Bit>,
    /// For a tail: y as it would be with no mirror at all, and an earlier x.
    pub remainder: Value,
    pub divisor: Value,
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
    first_step: FirstStep,
    x_terms: XTerms,
    reflecting: XorPlace,
    doubling: Option<Doubling>,
    /// x keeps at least these bits after the point, for the length's sake.
    least_x_fraction: i32,
    y_fraction: i32,
    vectors: Vectors,
    rows: Vec<Row>,
}

/// What is known of one step.
#[derive(Debug)]
struct Row {
    /// The rounding that it adds to x and to y.
    x_error: Real,
    y_error: Real,
    /// The part of `x_error` that is always added.
    x_bias: Real,
    /// After it, the largest x and y.
    x_bound: Real,
    y_bound: Real,
    /// After step k, y ≤ 2^-k x + slack, for the x that the step was given. After step 0, y ≤ x.
    /// Step 1 after a sort only keeps y below half of its own new x and of the length, which serves as well.
    slack: Real,
    /// The gain of all steps up to it.
    gain: Real,
}

impl Reflection {
    pub fn new(plan: VectoringPlan, reflection: ReflectionPlan, vectors: Vectors) -> Option<Reflection> {
        let (steps, x_steps, y_fraction) = (plan.steps, plan.x_steps.min(plan.steps), plan.y_fraction?);
        require(x_steps >= 2 && half_bit(y_fraction) < vectors.longest)?;
        require(reflection.tail.is_none() || steps > 2)?;
        let has_division = reflection.tail.is_some() && x_steps + 3 <= steps && reflection.wide_steps >= steps;
        require(has_division || !reflection.doubles)?;
        let (least_x_fraction, rows) = (plan.x_fraction, Vec::new());
        let (wide_steps, has_tail) = (reflection.wide_steps.clamp(x_steps, steps), reflection.tail.is_some());
        let mut kernel = Reflection {
            steps,
            x_steps,
            wide_steps,
            has_tail,
            first_step: reflection.first_step,
            x_terms: reflection.x_terms,
            reflecting: reflection.reflecting,
            doubling: None,
            least_x_fraction,
            y_fraction,
            vectors,
            rows,
        };
        let (mut x_bound, mut gain) = (&kernel.vectors.longest + kernel.input_error(), Real::ONE);
        let mut slack = Real::ZERO;
        for k in 0..steps {
            let x_bias = if kernel.truncates(k) { half_bit(kernel.x_fraction(k)) } else { Real::ZERO };
            let x_error =
                if (1..x_steps).contains(&k) { half_bit(kernel.x_fraction(k + 1)) + &x_bias } else { Real::ZERO };
            let rounds = k > 0 && kernel.x_fraction(k) + k >= kernel.y_fraction_in(k);
            let dropped = if k == wide_steps { half_bit(y_fraction) } else { Real::ZERO };
            let y_error = dropped + if rounds { half_bit(kernel.y_fraction_in(k)) } else { Real::ZERO };
            // Only rounding can have made x smaller in the step before.
            let shrunk = kernel.rows.last().map_or(Real::ZERO, |row| &row.x_error >> (k - 1));
            slack = slack + shrunk;
            if reflection.doubles && k == x_steps + 1 {
                let doubling = Doubling::new(k, &x_bound, kernel.length_fraction(), y_fraction)?;
                (x_bound, slack) = (doubling.x_bound(&x_bound), doubling.slack(&slack));
                kernel.doubling = Some(doubling);
            }
            slack = slack + &y_error;
            let y_bound = (&x_bound >> k) + &slack;
            if k < x_steps {
                x_bound = (x_bound * kernel.step_gain(k) + &x_error + &y_error).up();
                gain = (gain * kernel.step_gain(k)).up();
            }
            kernel.rows.push(Row {
                x_error,
                y_error,
                x_bias,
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

    /// How far the vector is moved before step 0, which is exact. A turn also takes |x| exactly, if it has no bits to drop.
    fn input_error(&self) -> Real {
        let error = half_bit(self.y_fraction);
        let moves_x = self.vectors.fraction > self.y_fraction || self.first_step == FirstStep::Sort;
        if moves_x { error.hypot_up(&error) } else { error }
    }

    /// The bits after the point that x and y would need before step k, with no rounding at all.
    fn exact_fraction(&self, k: i32) -> i32 {
        self.vectors.fraction + k * (k - 1) / 2
    }

    /// So many steps have room for all their bits. Rounding a term then only takes away the half bit that it stands for,
    /// so after any of them, x and y are within half a bit of where exact steps would be.
    fn exact_steps(&self) -> i32 {
        let has_room = |&k: &i32| self.exact_fraction(k + 1) <= self.x_fraction(k);
        (0..self.x_steps).take_while(has_room).count() as i32
    }

    /// Whether step k adds a truncated term to x.
    fn truncates(&self, k: i32) -> bool {
        self.x_terms == XTerms::Truncated && (1..self.x_steps).contains(&k) && k >= self.exact_steps()
    }

    /// The bits after the point that a sort compares. Sizes that are equal in them are at most a third apart, or are equal
    /// altogether.
    fn compared_fraction(&self) -> i32 {
        (3 - self.vectors.least_part.top()).min(self.vectors.fraction + 1).min(self.y_fraction)
    }

    fn first_turn(&self) -> i32 {
        i32::from(self.first_step == FirstStep::Sort)
    }

    fn step_gain(&self, k: i32) -> Real {
        if k < self.first_turn() { Real::ONE } else { step_gain(k) }
    }

    /// That of the final x, to `bits` significant bits.
    pub fn gain(&self, bits: i32) -> Real {
        gain(self.first_turn()..self.x_steps, bits)
    }

    fn doubling_before(&self, k: i32) -> Option<&Doubling> {
        self.doubling.as_ref().filter(|doubling| doubling.step == k)
    }

    fn last_x_row(&self) -> &Row {
        &self.rows[self.x_steps as usize - 1]
    }

    /// The values of the final x's bits.
    pub fn length_range(&self) -> Interval {
        Interval::new(0, self.last_x_row().x_bound.floor(self.length_fraction()))
    }

    pub fn summary(&self) -> String {
        let frozen =
            if self.x_steps < self.steps { format!(", x fixed from step {}", self.x_steps) } else { String::new() };
        let tail = if self.has_tail { ", the rest of the angle as y times 1/x" } else { "" };
        let sort = if self.first_step == FirstStep::Sort { "x and y sorted, " } else { "" };
        let frozen = if self.doubling.is_some() { frozen + " and doubled with y if small" } else { frozen };
        let (first, last) = (self.first_turn(), self.steps - 1);
        format!("{sort}CORDIC steps {first} to {last}{frozen}, y reflected to stay positive{tail}")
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
        let early = (self.steps - RECIPROCAL_STEPS).clamp(2, self.x_steps);
        self.doubling.as_ref().map_or(early, |doubling| doubling.step)
    }
}
