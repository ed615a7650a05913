//! A rotation for pipelines: CORDIC steps for about a third of the precision, and radix-4 digits from there on.
//!
//! z starts with the digits' offset in it, so the bits that the steps leave are the digits as they stand.
//! No term is rounded, which would cost a carry into each adder; the bias is taken out at the end.

use super::{digit_turns::DigitTurns, sector::Sectors};
use crate::{
    blocks::constants::{gain, step_angle, step_gain},
    methods::prelude::*,
};
use std::ops::Range;

#[derive(Debug)]
pub(super) struct MixedRadix {
    steps: Range<i32>,
    /// Bits after the point in x and y.
    fraction: i32,
    /// The steps that z directs, and their angles as z holds them. One before them follows the angle's sign.
    directed: Range<i32>,
    angles: Vec<Real>,
    angle_errors: Real,
    /// z before each of those, and after the last.
    residuals: Vec<Interval>,
    digits: DigitTurns,
}

/// Odd steps subtract the opposite term, so that they are high where the others are low and the bias stays small.
fn is_high(k: i32) -> bool {
    k % 2 == 1
}

impl MixedRadix {
    /// Also gives the sectors with the offset in their residual. `None` if the digits cannot hold what the steps leave.
    pub fn new(
        sectors: Sectors,
        count: i32,
        digit_steps: i32,
        wanted: i32,
        fraction: i32,
    ) -> Option<(Sectors, MixedRadix)> {
        let (first, angle_fraction) = (sectors.first_step(), sectors.fraction());
        let steps = first..first + count;
        let digits = DigitTurns::new(steps.end - 1, digit_steps, wanted, angle_fraction, fraction);
        let exact = |k: i32| step_angle(k, AngleUnit::Radians, angle_fraction);
        // Step 1 leaves room for the offset, so it need not wait for z, and the conversion to radians subtracts it.
        let directed = if first == 1 && count > 0 { 2..steps.end } else { steps.clone() };
        let lead = if directed == steps { Real::ZERO } else { exact(1) };
        let sectors = sectors.offset_by_sign([&digits.offset - &lead, &digits.offset + lead]);

        let (mut angles, mut angle_errors, mut z) = (Vec::new(), Real::ZERO, sectors.residual());
        let mut residuals = vec![z.clone()];
        for k in directed.clone() {
            let angle = exact(k).round(angle_fraction);
            angle_errors = angle_errors + (exact(k) - &angle).abs().up();
            let highest = (&z.high - &angle).max(&angle - Real::pow2(-angle_fraction));
            z = Interval::new((&z.low + &angle).min(-&angle), highest);
            residuals.push(z.clone());
            angles.push(angle);
        }
        let room = Real::pow2(1 - steps.end);
        require(-&room <= z.low && z.high < room)?;
        Some((sectors, MixedRadix { steps, fraction, directed, angles, angle_errors, residuals, digits }))
    }

    pub fn summary(&self) -> String {
        format!("{}, {}", super::rotation::steps_summary(&self.steps), self.digits.summary())
    }

    pub fn gain(&self, bits: i32) -> Real {
        gain(self.steps.clone(), bits) * &self.digits.gain
    }

    /// Half a bit from the start vector and from each term.
    pub fn bias(&self) -> Real {
        let steps: i32 = self.steps.clone().map(|k| if is_high(k) { 1 } else { -1 }).sum();
        Real::new(steps - 1 - (self.digits.shifts().count() + self.digits.terms()) as i32, self.fraction + 1)
    }

    /// The most that a vector of some length can grow to, up to the step of the shift `last`.
    fn length_after(&self, last: i32, start: Real) -> Real {
        let shifts = self.steps.clone().chain(self.digits.shifts()).take_while(|&k| k <= last);
        shifts.fold(start, |length, k| (length * step_gain(k) + Real::new(3, self.fraction + 1)).up())
    }

    /// Errors, apart from the bias, in each part of a result whose exact length is at most `length`.
    /// The start vector's parts are off by `start_error` before they are rounded down, and `start_length` bounds it after.
    pub fn errors(
        &self,
        sectors: &Sectors,
        length: &Real,
        start_error: &Real,
        start_length: impl FnOnce() -> Real,
    ) -> Budget {
        let angle = Budget::default()
            .with("angle reduction", sectors.error())
            .with("angle constants", self.angle_errors.clone())
            .plus(&self.digits.angle_errors);

        // What follows an error multiplies it by a number of size 1 - `shrink` to `gain`, and of angle up to `turn`.
        // The error's half bit spreads over both parts; its bias is taken out as if it had not moved, and so drifts.
        let [shrink, tangent] = self.digits.tail_reach();
        let mut gain = Real::ONE + &shrink + tangent.square();
        let mut turn = tangent.over(&(Real::ONE - &shrink));
        let spread = |gain: &Real, turn: &Real| gain * (Real::ONE + turn).min(Real::new(1449, 10));
        let drift = |gain: &Real, turn: &Real| (gain - Real::ONE).max(&shrink + (turn.square() >> 1)) + gain * turn;
        let mut steps = Real::ZERO;
        for k in self.steps.clone().chain(self.digits.shifts()).rev() {
            steps = (steps + spread(&gain, &turn) + drift(&gain, &turn)).up();
            (gain, turn) = ((gain * step_gain(k)).up(), (turn + Real::pow2(-k)).up());
        }
        let turn = turn.min(sectors.half_sector() + angle.total());
        let half_bit = Real::pow2(-self.fraction - 1);
        let start = spread(&gain, &turn) * (&half_bit + start_error) + drift(&gain, &turn) * &half_bit;

        // A wrong length and a wrong angle are at right angles: |(1 + r)e^ia - 1|² is at most r² + (1 + r)a².
        let stretch = &self.digits.stretch_error;
        let across = angle.times(&(length * (Real::ONE + stretch)));
        let along = (across.total().hypot_up(&(length * stretch)) - across.total()).max(Real::ZERO);
        across
            .with("start vector", start)
            .with("rounding in steps", steps * &half_bit)
            .with("linear tail", along + self.digits.early_error(|| self.length_after(i32::MAX, start_length())))
            .with("truncation in the tail", Real::new(self.digits.terms(), self.fraction + 1))
    }

    /// `is_behind` says that the angle lies before its sector's centre.
    pub fn model(&self, [mut x, mut y]: [Real; 2], mut z: Real, is_behind: Flag) -> [Real; 2] {
        for k in self.steps.clone() {
            let mut clockwise = is_behind.clone();
            if self.directed.contains(&k) {
                clockwise = z.sign();
                z = z - self.angles[(k - self.directed.start) as usize].negated_if(&clockwise);
            }
            let term = |value: &Real, negated: &Flag| {
                let low =
                    (value >> k).floor(self.fraction).complement_if(negated ^ Flag::from(is_high(k)), self.fraction);
                low.negated_if(is_high(k))
            };
            (x, y) = (&x + term(&y, &!&clockwise), &y + term(&x, &clockwise));
        }
        self.digits.model([x, y], &z)
    }

    /// The start vector is no longer than `length`, rounding included.
    pub fn circuit(&self, [x, y]: [Signal; 2], z: Signal, is_behind: &Signal, length: &Real) -> [Sum; 2] {
        let after = |last: i32| Interval::symmetric(self.length_after(last, length.clone()));
        let (mut vector, mut z) = ([x, y], z.named(format!("z_{}", self.directed.start)));
        for k in self.steps.clone() {
            let mut clockwise = is_behind.clone();
            if self.directed.contains(&k) {
                let at = (k - self.directed.start) as usize;
                clockwise = z.is_negative();
                let name = format!("z_{}", k + 1);
                let angle = clockwise.lookup(&[-&self.angles[at], self.angles[at].clone()]);
                let angle = angle.named(format!("{name}_constant")).noted(format!("atan 2^-{k} in radians"));
                z = (&z + angle).within(&self.residuals[at + 1]).named(name);
            }
            let [x, y] = &vector;
            vector = [("x", x, y, !&clockwise), ("y", y, x, clockwise)].map(|(name, own, other, subtract)| {
                let name = format!("{name}_{}", k + 1);
                let term = (other >> k).complement_if(&subtract, self.fraction).named(format!("{name}_term"));
                let sum = if is_high(k) { own - term.complement(self.fraction) } else { own + term };
                sum.within(&after(k)).named(name)
            });
        }
        self.digits.circuit(vector, &z, after)
    }
}
