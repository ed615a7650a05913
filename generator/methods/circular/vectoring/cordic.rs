//! Vectoring mode: turns (x, y) onto the x axis, driving y to zero. x becomes the length, and the turns add up to the angle.
//!
//! The analysis follows an ideal vector: the exact input, turned exactly, in the directions that the circuit chose.
//! A direction is wrong for it only while its y is smaller than the error in y, which bounds the angle left at the end.

use crate::{
    blocks::{
        constants::{step_angle, step_gain},
        turn::gain,
    },
    methods::prelude::*,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct VectoringPlan {
    pub steps: i32,
    /// After these steps x stands still: it is final as a length, and near enough for the angle.
    pub x_steps: i32,
    pub x_fraction: i32,
    /// `None` keeps y scaled by 2^k: its update is then exact, and needs no shifter in a loop.
    pub y_fraction: Option<i32>,
    /// Negate with an adder, which keeps the first steps exact and narrow, rather than by complementing.
    pub exact_fold: bool,
}

#[derive(Debug)]
pub(crate) struct Vectoring {
    pub plan: VectoringPlan,
    /// No input is longer.
    longest: Real,
    /// How far the fold moves the vector.
    fold_error: Real,
    rows: Vec<Row>,
    /// The digits are the fold's flags, and then for each step whether it turned anticlockwise.
    angle: Option<DigitSum>,
}

/// What is known of one step.
#[derive(Debug)]
struct Row {
    /// The rounding that it adds to x and to y.
    x_error: Real,
    y_error: Real,
    /// After it, |y| ≤ 2^-k · x + slack.
    slack: Real,
    /// After it, the largest x and |y|.
    x_bound: Real,
    y_bound: Real,
    /// The gain of all steps up to it.
    gain: Real,
}

/// How far the angle left after `steps` puts x below the length, beyond x's drift from the ideal vector.
///
/// An ideal vector of length ρ ≥ 1.25 · y_drift ends within α + asin(y_drift/ρ) ≤ α + 1.16 · y_drift/ρ of the
/// axis, and its x is short by at most ρ/2 times that squared: convex in ρ, so largest at an end.
/// A shorter one is off by at most its length, as x is never negative.
pub(crate) fn shortfall(steps: i32, longest: &Real, [x_drift, y_drift]: &[Real; 2]) -> Real {
    let last_angle = step_angle(steps - 1, AngleUnit::Radians, 0);
    let shortest = y_drift * Real::new(5, 2);
    let at = |length: &Real| (length * (&last_angle + (y_drift * Real::new(149, 7)).div_ceil(length)).square()) >> 1;
    let tiny = if shortest.is_zero() { Real::ZERO } else { at(&shortest).max(&shortest - x_drift) };
    at(longest.max(&shortest)).max(tiny)
}

impl Vectoring {
    /// For inputs in `ranges`, with `fractions` bits after the point.
    pub fn new(plan: VectoringPlan, ranges: &[Interval; 2], fractions: [i32; 2]) -> Option<Vectoring> {
        let steps = Some(plan.steps).filter(|&steps| steps.min(plan.x_steps) >= 1)?;
        let mut kernel = Vectoring {
            plan: VectoringPlan { x_steps: plan.x_steps.min(steps), ..plan },
            longest: ranges[0].magnitude().hypot_up(&ranges[1].magnitude()),
            fold_error: Real::ZERO,
            rows: Vec::new(),
            angle: None,
        };
        let complements = !kernel.plan.exact_fold && ranges[0].low.is_negative();
        let kept = kernel.fold_fractions();
        let lost = |part: usize| {
            if complements || fractions[part] > kept[part] { Real::pow2(-kept[part]) } else { Real::ZERO }
        };
        kernel.fold_error = lost(0).hypot_up(&lost(1));

        // Bits after the point that x and y really have: a step that drops none is exact.
        let [mut x_bits, mut y_bits] =
            [0, 1].map(|part| if complements { kept[part] } else { fractions[part].min(kept[part]) });
        let [mut x_bound, mut y_bound] = [0, 1].map(|part| ranges[part].magnitude() + lost(part));
        let (mut length, mut slack, mut gain) = (&kernel.longest + &kernel.fold_error, Real::ZERO, Real::ONE);
        for k in 0..steps {
            let (x_limit, y_limit) = (kernel.plan.x_fraction, kernel.plan.y_fraction.unwrap_or(i32::MAX));
            let rounding = |bits: i32, limit: i32| if bits > limit { Real::pow2(-limit - 1) } else { Real::ZERO };
            let x_error = if k < kernel.plan.x_steps { rounding(y_bits + k, x_limit) } else { Real::ZERO };
            let y_error = rounding(x_bits + k, y_limit);
            (x_bits, y_bits) = (x_bits.max(y_bits + k).min(x_limit), y_bits.max(x_bits + k).min(y_limit));
            // |y| becomes ||y| - 2^-k x| and x never shrinks, so the invariant halves; step 0 starts it, as x becomes x + |y|.
            slack = slack + &y_error + if k == 0 { x_error.clone() } else { Real::ZERO };
            y_bound = y_bound.max((&x_bound >> k) + &y_error);
            if k < kernel.plan.x_steps {
                length = (length * step_gain(k) + &x_error + &y_error).up();
                x_bound = length.clone();
            }
            y_bound = y_bound.min((&x_bound >> k) + &slack);
            gain = (gain * step_gain(k)).up();
            let (slack, x_bound, y_bound, gain) = (slack.clone(), x_bound.clone(), y_bound.clone(), gain.clone());
            kernel.rows.push(Row { x_error, y_error, slack, x_bound, y_bound, gain });
        }
        Some(kernel)
    }

    /// Sums the angle too. `negates` says that x can be negative; `wraps`, that whole turns do not matter.
    pub fn sum_angle(
        &mut self,
        unit: AngleUnit,
        fraction: i32,
        summing: Summing,
        negates: bool,
        wraps: bool,
    ) -> &DigitSum {
        let (flags, turn) = (if negates { 2 - i32::from(wraps) } else { 0 }, unit.turn(fraction.max(0) + GUARD_BITS));
        let worth = |k: i32| match k {
            0.. => vec![step_angle(k, unit, fraction), -step_angle(k, unit, fraction)],
            _ => vec![Real::ZERO, if k == -flags { &turn >> 1 } else { -&turn }],
        };
        self.angle.insert(DigitSum::new(-flags..self.plan.steps, worth, fraction, summing, "atan 2^-k"))
    }

    fn fold_flags(&self) -> usize {
        self.angle.as_ref().map_or(0, DigitSum::early_digits)
    }

    fn fold_fractions(&self) -> [i32; 2] {
        [self.plan.x_fraction, self.plan.y_fraction.unwrap_or(self.plan.x_fraction)]
    }

    fn last_x_row(&self) -> &Row {
        &self.rows[self.plan.x_steps as usize - 1]
    }

    /// The values of the final x.
    pub fn x_range(&self) -> Interval {
        Interval::new(0, self.last_x_row().x_bound.floor(self.plan.x_fraction))
    }

    pub fn gain(&self, bits: i32) -> Real {
        gain(0..self.plan.x_steps, bits)
    }

    pub fn summary(&self) -> String {
        let frozen = if self.plan.x_steps < self.plan.steps {
            format!(", x fixed from step {}", self.plan.x_steps)
        } else {
            String::new()
        };
        let scaled = if self.plan.y_fraction.is_none() { ", y kept scaled" } else { "" };
        format!("CORDIC steps 0 to {}{frozen}{scaled}", self.plan.steps - 1)
    }

    /// How far the first `steps` steps' rounding takes x and y from the ideal vector, referred to the input's scale.
    /// What step k adds is turned by less than 2^-k afterwards.
    fn drift(&self, steps: i32) -> [Real; 2] {
        let rows = || (0..steps).zip(&self.rows);
        let x: Real = rows().map(|(k, row)| (&row.x_error + (&row.y_error >> k)).div_ceil(&row.gain)).sum();
        let y: Real = rows().map(|(k, row)| (&row.y_error + (&row.x_error >> k)).div_ceil(&row.gain)).sum();
        [x, y].map(|drift| (drift + &self.fold_error).up())
    }

    /// Errors of the final x, against the gain times the length.
    pub fn length_errors(&self) -> Budget {
        let gain = &self.last_x_row().gain;
        let drifts = self.drift(self.plan.x_steps).map(|drift| drift * gain);
        let short = shortfall(self.plan.x_steps, &(&self.longest * gain), &drifts);
        Budget::default().with("rounding in steps", drifts[0].clone()).with("residual angle", short)
    }

    /// Errors of the angle in radians, for a vector no shorter than `shortest`; `None` if they swamp it.
    pub fn angle_errors(&self, shortest: &Real) -> Option<Budget> {
        let [_, y_drift] = self.drift(self.plan.steps);
        let rounding = y_drift.div_ceil(shortest);
        // A step that leaves x alone errs in x by 2^-k |y|, with |y| ≤ 2^(1-k) x + slack.
        let x_drift = &self.drift(self.plan.x_steps)[0] * &self.last_x_row().gain;
        let frozen_step = |k: i32| {
            let absolute = (&x_drift >> (k - 1)) + &self.rows[k as usize - 1].slack;
            (Real::pow2(1 - k) + absolute.div_ceil(shortest)) >> (2 * k)
        };
        let frozen: Real = (self.plan.x_steps..self.plan.steps).map(frozen_step).sum();
        // These are sines, and asin s ≤ s (1 + s²) up to a half.
        let sine = (&rounding + &frozen).up();
        let sines = Budget::default().with("rounding in steps", rounding).with("x held still", frozen);
        let last_angle = step_angle(self.plan.steps - 1, AngleUnit::Radians, 0);
        (sine <= Real::pow2(-1)).then(|| sines.times(&(Real::ONE + sine.square())).with("residual angle", last_angle))
    }

    /// The final x, and the angle.
    pub fn model(&self, [x, y]: [Real; 2]) -> (Real, Real) {
        let (negated, from_below) = (x.is_negative(), x.is_negative() && y.is_negative());
        let fold = |value: Real, fraction: i32| match (negated, self.plan.exact_fold) {
            (false, _) => value.floor(fraction),
            (true, true) => -value.floor(fraction),
            (true, false) => -value.floor(fraction) - Real::pow2(-fraction),
        };
        let [x_fraction, y_fraction] = self.fold_fractions();
        let (mut x, mut y) = (fold(x, x_fraction), fold(y, y_fraction));
        let mut digits = [negated, from_below].map(|flag| Flag::from(flag).value())[..self.fold_flags()].to_vec();
        for k in 0..self.plan.steps {
            let dx = if k < self.plan.x_steps { (&y >> k).round(self.plan.x_fraction) } else { Real::ZERO };
            let dy = self.plan.y_fraction.map_or(&x >> k, |fraction| (&x >> k).round(fraction));
            let is_below = y.sign();
            digits.push(is_below.value());
            (x, y) = (x + dx.negated_if(&is_below), y - dy.negated_if(&is_below));
        }
        (x, self.angle.as_ref().map_or(Real::ZERO, |angle| angle.model(&digits)))
    }

    /// The final x, and the angle plus `offset`.
    pub fn circuit(&self, [x, y]: [Signal; 2], offset: &Real) -> (Signal, Signal) {
        let negated = x.is_negative();
        let from_below = (&negated & y.is_negative()).named("third_quadrant");
        let fold = |value: &Signal, fraction: i32| {
            if self.plan.exact_fold {
                value.floor(fraction).negate_if(&negated)
            } else {
                value.complement_if(&negated, fraction)
            }
        };
        let [x_fraction, y_fraction] = self.fold_fractions();
        let x = fold(&x, x_fraction);
        let x = x.within(&Interval::new(0, x.range().high.clone()));
        let (y, zero) = (fold(&y, y_fraction), x.circuit().constant(0));
        let flags =
            [&negated, &from_below][..self.fold_flags()].iter().fold(zero.clone(), |all, flag| (all << 1).join(flag));
        let start =
            [("x", x), ("y", y), ("z", self.angle.as_ref().map_or(zero.clone(), |angle| angle.start(&flags, offset)))];
        // How far y is scaled up before step k.
        let scale = |k: i32| if self.plan.y_fraction.is_some() { 0 } else { k };

        let [x, _, z] = negated.circuit().recurrence("vectoring", 0..self.plan.steps, start, |step, [x, y, z]| {
            let anticlockwise = y.is_negative();
            step.chooses("anticlockwise", &anticlockwise);
            let dx = step.shift_right(&y, |k| (k < self.plan.x_steps).then(|| k + scale(k)));
            let next_x = x.add_or_subtract_rounded(&dx, &anticlockwise, self.plan.x_fraction);
            let next_y = match self.plan.y_fraction {
                Some(fraction) => y.add_or_subtract_rounded(&step.shift_right(&x, |k| k), &!&anticlockwise, fraction),
                None => y.add_or_subtract(&x, &!&anticlockwise) << 1,
            };
            [
                step.within(&next_x, |k| Interval::new(0, self.rows[k as usize].x_bound.clone())),
                step.within(&next_y, |k| Interval::symmetric(&self.rows[k as usize].y_bound << scale(k + 1))),
                self.angle.iter().fold(z, |z, angle| angle.step(step, [z, zero.clone()], &anticlockwise)[0].clone()),
            ]
        });
        (x, self.angle.iter().fold(z, |z, angle| angle.finish_from(&[z, zero.clone()], offset).total("angle")))
    }
}
