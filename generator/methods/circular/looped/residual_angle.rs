//! The angle that a rotation's loop has yet to turn by.
//!
//! It is kept as a direction and a size, which stands for half a bit more than it holds. Every step subtracts from the size.
//! If that goes negative, the complement is the new size exactly, and the direction changes.
//!
//! A size that is doubled at each step needs 2^k atan 2^-k, which is soon one constant, and so a table of a few rows.

use crate::{
    blocks::constants::{half_bit, step_angle},
    methods::prelude::*,
};
use std::{ops::Range, sync::OnceLock};

pub(super) struct ResidualAngle {
    steps: Range<i32>,
    /// Bits after the point in the size, which is in turns.
    fraction: i32,
    /// No angle at the start is larger.
    reach: Real,
    /// Places that the size moves up at each step.
    stride: i32,
    /// What the steps subtract. The later ones all take the last.
    rows: Vec<Real>,
    largest: OnceLock<Real>,
}

impl ResidualAngle {
    /// With a number of `rows`, the size is doubled.
    pub fn new(steps: Range<i32>, fraction: i32, reach: Real, rows: Option<i32>) -> ResidualAngle {
        let exact = |k: i32| step_angle(k, AngleUnit::Turns, fraction + k + 1);
        let Some(rows) = rows else {
            let rows = steps.clone().map(|k| step_angle(k, AngleUnit::Turns, fraction).round(fraction)).collect();
            return ResidualAngle { steps, fraction, reach, stride: 0, rows, largest: OnceLock::new() };
        };
        let own = steps.clone().take((rows.max(1) as usize).min(steps.len()) - 1);
        // Doubling makes the half bit a whole one, so a row stands for half a bit more too.
        let rows = own.chain([steps.end - 1]).map(|k| (exact(k) << (k + 1 - steps.start)).floor(fraction)).collect();
        ResidualAngle { steps, fraction, reach, stride: 1, rows, largest: OnceLock::new() }
    }

    pub fn half_bit(&self) -> Real {
        half_bit(self.fraction)
    }

    pub fn row(&self, k: i32) -> usize {
        ((k - self.steps.start) as usize).min(self.rows.len() - 1)
    }

    /// The row that subtracts nothing.
    pub fn idle_row(&self) -> usize {
        self.rows.len()
    }

    /// How far the size has moved up after step k.
    fn places(&self, k: i32) -> i32 {
        self.stride * (k + 1 - self.steps.start)
    }

    /// What step k is taken to turn by.
    pub fn angle(&self, k: i32) -> Real {
        (&self.rows[self.row(k)] + self.half_bit() * Real::from(self.stride)) >> self.places(k)
    }

    /// How far those are from the true angles, together.
    pub fn constants_error(&self) -> Real {
        let error = |k: i32| step_angle(k, AngleUnit::Turns, self.fraction + self.places(k)) - self.angle(k);
        self.steps.clone().map(|k| error(k).abs().up()).sum()
    }

    /// The most that can be left after each step.
    fn bounds(&self) -> impl Iterator<Item = (i32, Real)> {
        self.steps.clone().scan(&self.reach + self.half_bit(), |left, k| {
            let least = self.half_bit() >> self.places(k - 1);
            *left = (&*left - self.angle(k)).max(self.angle(k) - least);
            Some((k, left.clone()))
        })
    }

    pub fn residual(&self) -> Real {
        self.bounds().last().expect("a step").1
    }

    /// The largest value of the size's bits in any step.
    fn largest(&self) -> &Real {
        let after = |(k, left): (i32, Real)| ((left << self.places(k)) - self.half_bit()).floor(self.fraction);
        self.largest.get_or_init(|| self.bounds().map(after).fold(self.reach.clone(), Real::max))
    }

    /// The bits of a signed angle's size.
    pub fn size(&self, angle: &Signal) -> Signal {
        angle.complemented_abs(self.fraction)
    }

    /// `size` less a row, or less `instead` in the idle row. The result is nonsense unless it `is_kept`.
    pub fn less(&self, size: &Signal, row: &Signal, instead: Option<&Signal>, is_kept: &Signal) -> Signal {
        let note = if self.stride > 0 { "2^k atan 2^-k in turns" } else { "atan 2^-k in turns" };
        let table = row.lookup(&[&self.rows[..], &[Real::ZERO]].concat()).named("z_table").noted(note);
        let is_idle = || {
            let idle: Vec<Real> = (0..=self.idle_row()).map(|at| i32::from(at == self.idle_row()).into()).collect();
            row.lookup(&idle).named("row_is_idle")
        };
        let term = instead.map_or(table.clone(), |it| {
            Signal::one_of(&[table, it.keep_if(&is_idle()).named("z_start")]).named("z_term")
        });
        let largest = self.largest();
        let left = (size << self.stride) - term;
        left.within_where(is_kept, &Interval::new(-largest - Real::pow2(-self.fraction), largest.clone()))
            .named("z_left")
    }
}
