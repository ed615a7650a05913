//! Radix-10 BKM (Imbert, Muller and Rico, 1999). A step multiplies E by 1 + d · 10^-n, with each part of d in -6..6,
//! and takes that factor's logarithm from L. The E-mode steers L to 0, and the L-mode E to 1.
//!
//! The factors of the first reductions have two digits. They take two steps of the same datapath, on a held copy of E.
//! The form in signed digits shares the logarithms and the error bound, and has a model and a circuit of its own.

mod circuit;
#[cfg(test)]
mod convergence_tests;
mod redundant;
mod redundant_circuit;
mod tables;

use super::{calculation::*, pseudo::Tries};
use dashu_base::{DivEuclid, RemEuclid};
use rayon::prelude::*;
use std::sync::OnceLock;
use tables::Reduction;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    E,
    L,
}

struct Move {
    /// The reduction that gives the digits, or `None` for a plain step.
    table: Option<usize>,
    place: i32,
    /// The factor is complete after this step.
    completes: bool,
}

/// A factor less 1, in units of its last place, and its logarithm.
type Entry = ([i32; 2], [IBig; 2]);

pub(super) struct Bkm {
    mode: Mode,
    /// 1 for a real function, 2 for a complex one.
    parts: usize,
    last: i32,
    is_redundant: bool,
    /// L counts this much for each unit of the natural logarithm.
    scale: Real,
    reductions: Vec<Reduction>,
    moves: Vec<Move>,
    /// For each move, its factors by index. Planning does not need them.
    entries: OnceLock<Vec<Vec<Entry>>>,
}

/// The digit of a plain step: the scaled residual, cut after its tenths and rounded.
fn rounded(tenths: i32) -> i32 {
    (tenths + 5).div_euclid(10).clamp(-6, 6)
}

impl Bkm {
    /// Digits before the point, in ten's complement.
    pub const E_WHOLE: i32 = 3;
    pub const L_WHOLE: i32 = 4;

    /// `last` is the last place, at least 2.
    pub fn new(mode: Mode, parts: usize, last: i32, carries: Carries) -> Bkm {
        let is_redundant = carries == Carries::Saved;
        let reductions = match mode {
            _ if is_redundant => Vec::new(),
            Mode::E => Reduction::of_e_mode(parts),
            Mode::L => Reduction::of_l_mode(parts),
        };
        let mut moves = Vec::new();
        for (table, Reduction { places, .. }) in reductions.iter().enumerate() {
            let step =
                |place: &i32| Move { table: Some(table), place: *place, completes: places.last() == Some(place) };
            moves.extend(places.iter().map(step));
        }
        let places = if is_redundant { redundant::places(mode, parts, last) } else { (2..=last).collect() };
        moves.extend(places.into_iter().map(|place| Move { table: None, place, completes: true }));
        Bkm { mode, parts, last, is_redundant, scale: Real::ONE, reductions, moves, entries: OnceLock::new() }
    }

    /// In the L-mode, where L steers nothing, it can be in any base or unit.
    pub fn scaled(self, scale: Real) -> Bkm {
        Bkm { scale, ..self }
    }

    /// Digits after the point. With four beyond the last place, rounding moves a scaled residual by under 0.02.
    pub fn fraction(&self) -> i32 {
        self.last + 4
    }

    pub fn last_digits(&self, count: i32) -> Real {
        times_ten(&Real::from(count), -self.fraction())
    }

    pub fn summary(&self) -> String {
        let signed = if self.is_redundant { " signed" } else { "" };
        format!("radix-10 BKM, {} steps on {}{signed} digits", self.moves.len(), self.fraction())
    }

    /// The relative error of E in the E-mode, which is also the absolute error of L in the L-mode.
    pub fn errors(&self) -> Budget {
        let moves = self.moves.len() as i32;
        Budget::default()
            // Each part of the scaled residual stays under 6.
            .with("residual", times_ten(&Real::from(9), -self.last - 1))
            // A shifted part loses a last digit before it is taken up to 6 times, and E is longer than 0.53.
            // In signed digits it loses two thirds of one, and E is longer than 0.4; S loses a tenth of that.
            .with("rounding in the steps", self.last_digits(moves * if self.parts == 2 { 33 } else { 12 }))
            .times(&self.scale.clone().max(Real::ONE))
            .with("constants", self.last_digits(moves))
    }

    fn entry(&self, factor: [i32; 2], place: i32) -> Entry {
        let bits = Tries::bits(self.fraction());
        let [re, im] = [Real::new(ten(place) + factor[0], 0), Real::from(factor[1])];
        let norm = times_ten(&(re.square() + im.square()), -2 * place).round(bits);
        (factor, [norm.ln(bits) >> 1, im.atan2(&re, bits)].map(|log| units(&(log * &self.scale), self.fraction())))
    }

    fn entries(&self) -> &[Vec<Entry>] {
        let of_move = |next: &Move| {
            let factors: Vec<Option<[i32; 2]>> = match next.table {
                Some(table) => self.reductions[table].cells().map(|(_, factor)| factor).collect(),
                // Each part of the index is a digit plus 6.
                None => (0..1 << (4 * self.parts))
                    .map(|index| Some([index % 16 - 6, if self.parts == 2 { index / 16 - 6 } else { 0 }]))
                    .map(|digits| {
                        digits.filter(|digits| {
                            digits.iter().all(|digit: &i32| digit.abs() <= redundant::reach(next.place))
                        })
                    })
                    .map(|digits| digits.filter(|&[re, im]| next.place > 0 || re >= 0 && im == 0))
                    .collect(),
            };
            let entry = |factor: Option<[i32; 2]>| match factor {
                Some(factor) if next.completes => self.entry(factor, next.place),
                _ => (factor.unwrap_or_default(), Default::default()),
            };
            factors.into_iter().map(entry).collect()
        };
        if self.entries.get().is_none() {
            // Not inside `get_or_init`: a thread that waits there could be one that the work needs.
            _ = self.entries.set(self.moves.par_iter().map(of_move).collect());
        }
        self.entries.get().expect("just set")
    }

    /// E after all the steps of the E-mode, or L after those of the L-mode.
    pub fn model(&self, mut e: [IBig; 2], mut l: [IBig; 2]) -> [IBig; 2] {
        if self.is_redundant {
            return self.redundant_model(e, l);
        }
        let (fraction, mut held) = (self.fraction(), e.clone());
        for (next, entries) in self.moves.iter().zip(self.entries()) {
            let residual = if self.mode == Mode::E { l.clone() } else { held.clone() };
            let cut = |value: &IBig, place: i32| value.div_euclid(ten(fraction - place));
            let small = |value: IBig| i32::try_from(value).expect("a residual within its invariant");
            let index = match next.table {
                Some(table) => self.reductions[table].fields.iter().fold(0, |index, field| {
                    let digit = small(cut(&residual[field.part], field.place).rem_euclid(IBig::from(10)).into());
                    (index << field.bits) + digit % (1 << field.bits)
                }),
                None => (0..self.parts).rev().fold(0, |index, part| {
                    let target = ten(fraction) * u8::from(self.mode == Mode::L && part == 0);
                    let tenths = small(cut(&(&residual[part] - target), next.place + 1));
                    debug_assert!((-60..60).contains(&tenths), "the scaled residual is {tenths} tenths");
                    (index << 4) + 6 + if self.mode == Mode::E { rounded(tenths) } else { -rounded(tenths) }
                }),
            };
            let (factor, log) = &entries[index as usize];
            let [dx, dy] =
                factor.map(|part| next.table.map_or(part, |table| self.reductions[table].digit(part, next.place)));
            let [x, y] = [0, 1].map(|part| (&held[part]).div_euclid(ten(next.place)));
            e = [&e[0] + &x * dx - &y * dy, &e[1] + y * dx + x * dy];
            l = [&l[0] - &log[0], &l[1] - &log[1]];
            if next.completes {
                held = e.clone();
            }
        }
        if self.mode == Mode::E { e } else { l }
    }
}
