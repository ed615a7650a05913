//! A rotation for pipelines: CORDIC steps for about a third of the precision, and radix-4 digits from there on.
//!
//! z starts with the digits' offset in it, so the bits that the steps leave are the digits as they stand.
//! No term is rounded, which would cost a carry into each adder; the bias is taken out at the end.

use super::{error_growth::ErrorGrowth, radix4::Radix4Rotation, sector::Sectors};
use crate::{
    blocks::{
        constants::{half_bit, step_angle, step_gain},
        turn::gain,
    },
    methods::prelude::*,
};
use std::ops::Range;

/// With no more steps than these, the radix-4 steps set the clock.
const FEW_STEPS: usize = 2;

/// The choices that only a rotation in mixed radix has.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct MixedRadixPlan {
    /// The radix-4 steps before the tail.
    pub digit_steps: i32,
    /// How many parts have a guard bit more than the tail. First come the radix-4 steps, then the other steps from the
    /// last back, and then the start.
    pub guarded_parts: i32,
    pub constants: Constants,
}

/// How the angles and the tables are rounded.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Constants {
    /// Where that spreads their errors least.
    Fitted,
    /// Each to the nearest. Only manifests of format 2 hold this.
    Rounded,
}

#[derive(Debug)]
pub(super) struct MixedRadix {
    steps: Range<i32>,
    /// Bits after the point in the result. x and y have one more from the step `first_fine` on.
    fraction: i32,
    first_fine: i32,
    /// The steps that z directs. One before them follows the angle's sign.
    directed: Range<i32>,
    /// What each adds to z if it turns anticlockwise, and if clockwise.
    angles: Vec<[Real; 2]>,
    angle_errors: Real,
    /// z before each of those, and after the last.
    residuals: Vec<Interval>,
    digits: Radix4Rotation,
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
        wanted: i32,
        fraction: i32,
        MixedRadixPlan { digit_steps, guarded_parts, constants }: MixedRadixPlan,
    ) -> Option<(Sectors, MixedRadix)> {
        let (first, angle_fraction) = (sectors.first_step(), sectors.fraction());
        let steps = first..first + count;
        let (is_fitted, guarded_parts) = (constants == Constants::Fitted, guarded_parts.clamp(0, count + 2));
        let (first_fine, step_fraction) = (steps.end + 1 - guarded_parts, fraction + guarded_parts.min(1));
        let digits = Radix4Rotation::new(steps.end - 1, digit_steps, wanted, angle_fraction, [step_fraction, fraction]);
        let exact = |k: i32| step_angle(k, AngleUnit::Radians, angle_fraction);
        // Step 1 leaves room for the offset, so it need not wait for z, and the conversion to radians subtracts it.
        let directed = if first == 1 && count > 0 { 2..steps.end } else { steps.clone() };
        let lead = if directed == steps { Real::ZERO } else { exact(1) };
        // A fitted angle may end in half a bit. z then gains that half in either direction, and starts without it.
        let held = |k: i32| exact(k).round(angle_fraction + i32::from(is_fitted));
        let angles: Vec<_> =
            directed.clone().map(held).map(|it| [-&it, it].map(|it| it.ceil(angle_fraction))).collect();
        let offset = &digits.offset - (angles.iter().flatten().cloned().sum::<Real>() >> 1);
        let sectors = sectors.offset_by_sign([&offset - &lead, &offset + lead]).centred(is_fitted);

        let angle_errors = directed.clone().map(|k| (exact(k) - held(k)).abs().up()).sum();
        let mut z = sectors.residual();
        let mut residuals = vec![z.clone()];
        for [down, up] in &angles {
            let highest = (&z.high + down).max(up - Real::pow2(-angle_fraction));
            z = Interval::new((&z.low + up).min(down.clone()), highest);
            residuals.push(z.clone());
        }
        let room = Real::pow2(1 - steps.end);
        require(-&room <= z.low && z.high < room)?;
        Some((sectors, MixedRadix { steps, fraction, first_fine, directed, angles, angle_errors, residuals, digits }))
    }

    /// The bits after the point that step k gives. The start counts as a step before the first, and all radix-4 steps as one.
    fn fraction_in(&self, k: i32) -> i32 {
        self.fraction + i32::from(k.min(self.steps.end) >= self.first_fine)
    }

    pub fn start_fraction(&self) -> i32 {
        self.fraction_in(self.steps.start - 1)
    }

    pub fn summary(&self) -> String {
        super::cordic::steps_summary(&self.steps, Some(self.digits.summary()))
    }

    pub fn gain(&self, bits: i32) -> Real {
        gain(self.steps.clone(), bits) * &self.digits.gain
    }

    /// Half a bit from the start vector and from each term.
    pub fn bias(&self) -> Real {
        let steps: Real = self.steps.clone().map(|k| half_bit(self.fraction_in(k)).negated_if(!is_high(k))).sum();
        let digit_steps = Real::new(self.digits.shifts().count(), self.fraction_in(self.steps.end) + 1);
        steps - half_bit(self.start_fraction()) - digit_steps - self.digits.truncation()
    }

    /// The most that a vector of some length can grow to, in so many steps of either kind.
    fn length_after(&self, count: usize, start: Real) -> Real {
        let shifts = self.steps.clone().chain(self.digits.shifts()).take(count);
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
        let (gain, turn) = (Real::ONE + &shrink + tangent.square(), tangent.div_ceil(&(Real::ONE - &shrink)));
        let mut growth = ErrorGrowth { gain, turn };
        let drift = |ErrorGrowth { gain, turn }: &ErrorGrowth| {
            (gain - Real::ONE).max(&shrink + (turn.square() >> 1)) + gain * turn
        };
        let mut steps = Real::ZERO;
        for k in self.steps.clone().chain(self.digits.shifts()).rev() {
            steps = (steps + (growth.spread() + drift(&growth)) * half_bit(self.fraction_in(k))).up();
            growth.include_step(k);
        }
        growth.turn = growth.turn.min(sectors.half_sector() + angle.total());
        let half_bit = half_bit(self.start_fraction());
        let start = growth.spread() * (&half_bit + start_error) + drift(&growth) * &half_bit;

        // A wrong length and a wrong angle are at right angles: |(1 + r)e^ia - 1|² is at most r² + (1 + r)a².
        let stretch = &self.digits.stretch_error;
        let across = angle.times(&(length * (Real::ONE + stretch)));
        let along = (across.total().hypot_up(&(length * stretch)) - across.total()).max(Real::ZERO);
        across
            .with("start vector", start)
            .with("rounding in steps", steps)
            .with("linear tail", along + self.digits.early_error(|| self.length_after(usize::MAX, start_length())))
            .with("truncation in the tail", self.digits.truncation())
    }

    /// `is_behind` says that the angle lies before its sector's centre.
    pub fn model(&self, [mut x, mut y]: [Real; 2], mut z: Real, is_behind: Flag) -> [Real; 2] {
        for k in self.steps.clone() {
            let mut clockwise = is_behind.clone();
            if self.directed.contains(&k) {
                clockwise = z.sign();
                let [down, up] = &self.angles[(k - self.directed.start) as usize];
                z = z + clockwise.select(up, down);
            }
            let term = |value: &Real, negated: &Flag| {
                let fraction = self.fraction_in(k);
                let low = (value >> k).complement_if(negated ^ Flag::from(is_high(k)), fraction);
                low.negated_if(is_high(k))
            };
            (x, y) = (&x + term(&y, &!&clockwise), &y + term(&x, &clockwise));
        }
        self.digits.model([x, y], &z)
    }

    /// The start vector is no longer than `length`, rounding included.
    pub fn circuit(&self, [x, y]: [Signal; 2], z: Signal, is_behind: &Signal, length: &Real) -> [Sum; 2] {
        let after = |count: usize| Interval::symmetric(self.length_after(count, length.clone()));
        let (mut vector, mut z) = ([x, y], z.named(format!("z_{}", self.directed.start)));
        let mut second_sign = z.is_negative();
        for k in self.steps.clone() {
            let [mut clockwise, mut for_x] = [is_behind.clone(), is_behind.clone()];
            if self.directed.contains(&k) {
                let at = (k - self.directed.start) as usize;
                [clockwise, for_x] = [z.is_negative(), second_sign];
                let name = format!("z_{}", k + 1);
                // A subtraction keeps z the first operand, so the 7-series needs no inverter for the direction.
                let angle = clockwise.lookup(&self.angles[at].each_ref().map(|added| -added));
                let angle = angle.named(format!("{name}_constant")).noted(format!("atan 2^-{k} in radians"));
                let left = (&z - angle).named(name);
                z = left.within(&self.residuals[at + 1]);
                // A sign steers two rows of XORs, which sets the clock where there are many steps. One more column of
                // z's adder gives each row a register of its own.
                second_sign = if self.directed.len() > FEW_STEPS { left.is_negative() } else { z.is_negative() };
            }
            let [x, y] = &vector;
            vector = [("x", x, y, !for_x), ("y", y, x, clockwise)].map(|(name, own, other, subtract)| {
                let name = format!("{name}_{}", k + 1);
                let term = (other >> k).complement_if(&subtract, self.fraction_in(k)).named(format!("{name}_term"));
                let sum = if is_high(k) { own - term.complement(self.fraction_in(k)) } else { own + term };
                sum.within(&after((self.steps.start..=k).count())).named(name)
            });
        }
        self.digits.circuit(vector, &z, |count| after(self.steps.len() + count))
    }
}
