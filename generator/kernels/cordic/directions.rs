//! The angle of a vector, summed from the directions in which vectoring turned it.

use super::constants::step_angle;
use crate::{
    dsl::{Signal, Step, Sum},
    kernels::GUARD_BITS,
    number::{AngleUnit, Real},
};

use std::ops::Range;

/// A table of this many inputs is one LUT a bit on every FPGA.
const GROUP: usize = 4;

#[derive(Debug)]
pub(crate) struct AngleSum {
    unit: AngleUnit,
    fraction: i32,
    /// Keep only the directions, a bit each, and add them up from tables at the end. A pipeline then has no angle to carry.
    deferred: bool,
    /// How many of the fold's flags matter: none, "negated", or also "negated from below".
    fold_flags: usize,
    /// What each flag adds when 0 and when 1: those of the fold, then the steps' "turned anticlockwise".
    worth: Vec<[Real; 2]>,
}

impl AngleSum {
    /// `negates` says that the fold may turn the vector by half a turn; `wraps`, that whole turns do not matter.
    pub fn new(unit: AngleUnit, fraction: i32, steps: i32, deferred: bool, negates: bool, wraps: bool) -> AngleSum {
        let half_turn = unit.turn(fraction.max(0) + GUARD_BITS) >> 1;
        let fold_flags = if negates { 2 - usize::from(wraps) } else { 0 };
        let fold = [[Real::ZERO, half_turn.clone()], [Real::ZERO, -(half_turn << 1)]].into_iter().take(fold_flags);
        let turns = (0..steps).map(|k| step_angle(k, unit, fraction)).map(|angle| [angle.clone(), -angle]);
        AngleSum { unit, fraction, deferred, fold_flags, worth: fold.chain(turns).collect() }
    }

    /// The flags that share a table: in a running sum, the fold's and then each step's alone.
    fn groups(&self) -> Vec<Range<usize>> {
        let count = self.worth.len();
        if self.deferred {
            return (0..count).step_by(GROUP).map(|first| first..count.min(first + GROUP)).collect();
        }
        std::iter::once(0..self.fold_flags).chain((self.fold_flags..count).map(|flag| flag..flag + 1)).collect()
    }

    fn exact_entry(&self, group: &Range<usize>, set: impl Fn(usize) -> bool) -> Real {
        group.clone().map(|flag| self.worth[flag][usize::from(set(flag))].clone()).sum()
    }

    /// Rounded so that opposite sums get opposite entries.
    fn entry(&self, group: &Range<usize>, set: impl Fn(usize) -> bool) -> Real {
        let exact = self.exact_entry(group, set);
        exact.abs().round(self.fraction).negated_if(exact.is_negative())
    }

    /// A group's table, with its first flag as the top bit of the index.
    fn table(&self, group: &Range<usize>) -> Vec<Real> {
        (0..1 << group.len())
            .map(|index: usize| self.entry(group, |flag| index >> (group.end - 1 - flag) & 1 == 1))
            .collect()
    }

    /// The rounding of the constants: known exactly for a single step's, and at most half a bit for a larger table.
    pub fn error(&self) -> Real {
        let of_group = |group: &Range<usize>| match group.len() {
            0 | 1 => (self.entry(group, |_| true) - self.exact_entry(group, |_| true)).abs().up(),
            _ => Real::pow2(-self.fraction - 1),
        };
        self.groups().iter().map(of_group).sum()
    }

    pub(super) fn model(&self, fold: [bool; 2], anticlockwise: &[bool]) -> Real {
        let flags = [&fold[..self.fold_flags], anticlockwise].concat();
        self.groups().iter().map(|group| self.entry(group, |flag| flags[flag])).sum()
    }

    /// The state that the recurrence starts from.
    pub(super) fn start(&self, fold: &[Signal; 2], offset: &Real) -> Signal {
        let flags =
            fold[..self.fold_flags].iter().fold(fold[0].circuit().constant(0), |flags, flag| (flags << 1).join(flag));
        if self.deferred {
            return flags;
        }
        let starts: Vec<Real> = self.table(&(0..self.fold_flags)).iter().map(|start| start + offset).collect();
        flags.lookup(&starts).noted("the half turn of the fold, and the rounding offset")
    }

    pub(super) fn step(&self, step: &Step, state: &Signal, anticlockwise: &Signal) -> Signal {
        if self.deferred {
            return (state << 1).join(anticlockwise);
        }
        step.add_either(state, anticlockwise, &format!("atan 2^-k in {}", self.unit), |k| {
            let flag = self.fold_flags + k as usize;
            [false, true].map(|set| self.entry(&(flag..flag + 1), |_| set))
        })
    }

    /// The angle plus the offset, from the last state.
    pub(super) fn finish(&self, state: &Signal, offset: &Real) -> Signal {
        if !self.deferred {
            return state.clone();
        }
        let add_table = |sum: Sum, group: &Range<usize>| {
            sum.plus_lookup(&state.field((self.worth.len() - group.end) as i32, group.len()), self.table(group))
        };
        self.groups().iter().fold(Sum::new(state.circuit()), add_table).plus_constant(offset).total("angle")
    }
}
