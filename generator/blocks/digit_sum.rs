//! The sum of a constant for each step's digit: the angle or the logarithm that a recurrence has worked off.

use super::accumulator::Accumulator;
use crate::{
    dsl::{Signal, Step, Sum},
    number::{Fixed, Interval, Real},
};
use std::ops::Range;

/// A table of this many inputs is one LUT a bit on every FPGA.
const TABLE_INPUTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Summing {
    Running,
    CarrySave,
    /// Keep only the digits, and add them up from tables at the end.
    Deferred,
}

#[derive(Debug)]
pub(crate) struct DigitSum {
    /// For each step, the exact constant of each digit's code; a power of two of them.
    worth: Vec<Vec<Real>>,
    first_step: i32,
    summing: Summing,
    accumulator: Accumulator,
    note: &'static str,
}

impl DigitSum {
    /// `note` says what the constants are. Steps below 0 have digits that are known before the recurrence starts.
    pub fn new(
        steps: Range<i32>,
        worth: impl Fn(i32) -> Vec<Real>,
        fraction: i32,
        summing: Summing,
        note: &'static str,
    ) -> DigitSum {
        let worth: Vec<Vec<Real>> = steps.clone().map(worth).collect();
        let largest: Real = worth.iter().map(|values| Interval::around(values).magnitude().ceil(fraction)).sum();
        let accumulator = Accumulator {
            format: Fixed::holding(&Interval::symmetric(largest + Real::pow2(-fraction)), fraction),
            redundant: summing == Summing::CarrySave,
        };
        DigitSum { worth, first_step: steps.start, summing, accumulator, note }
    }

    pub fn fraction(&self) -> i32 {
        self.accumulator.format.fraction
    }

    fn digit_bits(&self) -> usize {
        self.worth[0].len().ilog2() as usize
    }

    /// The digits that are known at the start.
    pub fn early_digits(&self) -> usize {
        (-self.first_step).max(0) as usize
    }

    /// The steps that share a table, counted from 0.
    fn groups(&self) -> impl Iterator<Item = Range<usize>> {
        let (early, size) = match self.summing {
            Summing::Deferred => (0, TABLE_INPUTS / self.digit_bits()),
            _ => (self.early_digits(), 1),
        };
        let later = (early..self.worth.len()).step_by(size).map(move |first| first..self.worth.len().min(first + size));
        (early > 0).then_some(0..early).into_iter().chain(later)
    }

    /// Rounded so that opposite sums get opposite entries.
    fn rounded(&self, exact: &Real) -> Real {
        exact.abs().round(self.fraction()).negated_if(exact.is_negative())
    }

    /// A group's table, with its first digit in the top bits of the index.
    fn table(&self, group: Range<usize>) -> Vec<Real> {
        let digit = |index: usize, step: usize| {
            (index >> ((group.end - 1 - step) * self.digit_bits())) % self.worth[step].len()
        };
        let entry =
            |index: usize| self.rounded(&group.clone().map(|step| self.worth[step][digit(index, step)].clone()).sum());
        (0..1 << (group.len() * self.digit_bits())).map(entry).collect()
    }

    /// The rounding of the constants: known exactly for a single step's, and at most half a bit for a larger table.
    pub fn error(&self) -> Real {
        let of_group = |group: Range<usize>| match &self.worth[group] {
            [values] => values.iter().map(|exact| (self.rounded(exact) - exact).abs().up()).max().unwrap_or_default(),
            _ => Real::pow2(-self.fraction() - 1),
        };
        self.groups().map(of_group).sum()
    }

    pub fn model(&self, codes: &[Real]) -> Real {
        let bits = self.digit_bits();
        let of_group = |group: Range<usize>| {
            let index = codes[group.clone()].iter().fold(Real::ZERO, |index, code| (index << bits as i32) + code);
            index.look_up(|index| {
                let worth =
                    |(place, step): (usize, usize)| self.worth[step][(index >> (place * bits)) % (1 << bits)].clone();
                self.rounded(&group.clone().rev().enumerate().map(worth).sum())
            })
        };
        self.groups().map(of_group).sum()
    }

    /// The first word of state, for the early digits joined together. With `finish_from`, it adds `offset` for nothing.
    pub fn start(&self, early: &Signal, offset: &Real) -> Signal {
        if self.summing == Summing::Deferred {
            return early.clone();
        }
        let starts: Vec<Real> = self.table(0..self.early_digits()).iter().map(|start| start + offset).collect();
        early.lookup(&starts).noted("what is known at the start, and the rounding offset")
    }

    /// The sum plus the offset that `start` was given.
    pub fn finish_from(&self, state: &[Signal; 2], offset: &Real) -> Sum {
        if self.summing == Summing::Deferred { self.finish(state).plus_constant(offset) } else { self.finish(state) }
    }

    /// The two words of state, which start at 0 or at `start`, after one more digit.
    pub fn step(&self, step: &Step, state: [Signal; 2], code: &Signal) -> [Signal; 2] {
        let table = |k: i32| {
            let at = (k - self.first_step) as usize;
            self.table(at..at + 1)
        };
        let is_signed = |values: &Vec<Real>| values.len() == 2 && values[0] == -&values[1];
        let [sum, rest] = state;
        match self.summing {
            Summing::Deferred => [(sum << self.digit_bits() as i32).join(code), rest],
            Summing::Running if self.worth[self.early_digits()..].iter().all(is_signed) => {
                [step.add_either(&sum, code, self.note, |k| table(k).try_into().expect("two entries")), rest]
            }
            _ => self.accumulator.add(&[sum, rest], &step.lookup(code, table).noted(self.note)),
        }
    }

    pub fn finish(&self, state: &[Signal; 2]) -> Sum {
        if self.summing != Summing::Deferred {
            return self.accumulator.value(state).named("digit_sum").into();
        }
        let index = |group: &Range<usize>| {
            state[0].field(((self.worth.len() - group.end) * self.digit_bits()) as i32, group.len() * self.digit_bits())
        };
        self.groups()
            .fold(Sum::new(state[0].circuit()), |sum, group| sum.plus_lookup(&index(&group), self.table(group)))
    }
}
