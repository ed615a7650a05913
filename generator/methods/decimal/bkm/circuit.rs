//! The datapath of radix-10 BKM.

use super::{Bkm, Entry, Mode, Move, rounded};
use crate::methods::decimal::calculation::*;

/// A table over the codes of the digits -6..6.
fn by_digit(code: &Signal, value: impl Fn(i32) -> i32) -> Signal {
    code.lookup(&(-6..=6).map(|digit| value(digit).into()).collect::<Vec<_>>())
}

/// `sum` plus `value` times a digit, or minus that. Two and five times a number are cheap, and ±1 gives the rest.
fn accumulate(sum: &Digits, value: &Digits, code: &Signal, negate: bool) -> Digits {
    let [zero, twice, fivefold] = [value.keep_if(&code.circuit().constant(0)), value.plus(value).0, value.times_five()];
    let near = by_digit(code, |digit| (digit.abs() / 2).min(2))
        .choose(&[zero, twice, fivefold.window(0, value.count())].map(|multiple| multiple.bits()));
    let once = value.keep_if(&by_digit(code, |digit| [1, 3, 4, 6].contains(&digit.abs()).into()));
    let (multiple, _) =
        Digits::new(&near, value.count()).add_or_subtract(&once, &by_digit(code, |digit| (digit.abs() == 4).into()));
    sum.add_or_subtract(&multiple, &by_digit(code, |digit| ((digit < 0) != negate).into())).0
}

impl Bkm {
    pub(super) fn flag(&self, step: &Step, holds: impl Fn(&Move) -> bool) -> Signal {
        step.flag(|number| holds(&self.moves[number as usize]))
    }

    pub(super) fn place(&self, step: &Step) -> Signal {
        step.constant(|number| self.moves[number as usize].place.into()).with_role("place")
    }

    /// A part of the logarithm of a plain step's factor, scaled like the register that it is taken from.
    pub(super) fn logarithm(&self, step: &Step, codes: &[Signal], part: usize, count: i32) -> Digits {
        let index = if self.parts == 2 { (&codes[1] << 4).join(&codes[0]) } else { codes[0].clone() };
        let logs = |number: i32| {
            let Move { table: None, place, .. } = self.moves[number as usize] else {
                return vec![Real::ZERO; 1 << (4 * self.parts)];
            };
            let scale = ten(if self.is_redundant && self.mode == Mode::E { place } else { 0 });
            self.entries()[number as usize]
                .iter()
                .map(|(_, log)| Digits::pattern(&(&log[part] * &scale), count))
                .collect()
        };
        Digits::new(&step.lookup(&index, logs).noted("ln(1 + d 10^-n)"), count)
    }

    /// For each part, the code of this step's digit and the logarithm of its factor.
    fn selection(&self, step: &Step, residual: &[Digits]) -> Vec<[Signal; 2]> {
        let of_move = |value: fn(&Move) -> i32| step.constant(|number| value(&self.moves[number as usize]).into());
        let below = step.constant(|number| (self.last - self.moves[number as usize].place.max(2)).into());
        let code = |residual: &Digits| {
            let leading = residual.window(self.fraction() - self.last - 1, self.last + 1).shift_right_by(&below);
            let digit = |place: i32| leading.window(place, 1);
            let cell = (digit(2).bits().bit(0) << 5).join(&(digit(1).bits() << 1)).join(&!digit(0).is_below(&5.into()));
            let sign = if self.mode == Mode::E { 1 } else { -1 };
            let code = |cell: i32| Real::from(6 + sign * rounded(5 * (cell % 32) - 100 * (cell / 32)));
            cell.lookup(&(0..64).map(code).collect::<Vec<_>>()).noted("the digit, plus 6")
        };
        let codes: Vec<Signal> = residual.iter().map(code).collect();
        let count = Bkm::L_WHOLE + self.fraction();
        let log = |part: usize| self.logarithm(step, &codes, part, count).bits();
        let mut chosen: Vec<_> = codes.iter().enumerate().map(|(part, code)| [code.clone(), log(part)]).collect();
        for (table, reduction) in self.reductions.iter().enumerate() {
            let applies = self.flag(step, |next| next.table == Some(table));
            if applies.as_constant().is_some_and(Real::is_zero) {
                continue;
            }
            let cell = reduction.fields.iter().fold(applies.circuit().constant(0), |cell, field| {
                let digit = residual[field.part].window(self.fraction() - field.place, 1).bits();
                (cell << field.bits as i32).join(&digit.field(0, field.bits))
            });
            let number = self.moves.iter().rposition(|next| next.table == Some(table)).expect("a step of the table");
            let column = |value: &dyn Fn(&Entry) -> Real| {
                cell.lookup(&self.entries()[number].iter().map(value).collect::<Vec<_>>())
            };
            let completes = of_move(|next| next.completes.into());
            for (part, [code, log]) in chosen.iter_mut().enumerate() {
                let [first, second] =
                    [1, 2].map(|place| column(&|entry| (6 + reduction.digit(entry.0[part], place)).into()));
                *code = applies.select(&completes.select(&second, &first), code);
                *log =
                    applies.select(&column(&|entry| Digits::pattern(&entry.1[part], count)).keep_if(&completes), log);
            }
        }
        chosen
    }

    /// E or L after all the steps, in ten's complement. A real function has one part.
    pub fn circuit(&self, e: &[Digits], l: &[Digits]) -> Vec<Digits> {
        if self.is_redundant {
            return self.redundant_circuit(e, l);
        }
        let (circuit, fraction) = (e[0].bits().circuit().clone(), self.fraction());
        let both = |parts: &[Digits]| [0, 1].map(|part| parts.get(part).map_or(circuit.constant(0), Digits::bits));
        let typed = |parts: &[Signal], whole: i32| -> Vec<Digits> {
            parts[..self.parts].iter().map(|part| Digits::new(part, whole + fraction)).collect()
        };
        let joined = |parts: [&[Digits]; 3]| std::array::from_fn::<_, 6, _>(|at| both(parts[at / 2])[at % 2].clone());
        let (names, start) = (["e_re", "e_im", "held_re", "held_im", "l_re", "l_im"], joined([e, e, l]));
        let start = std::array::from_fn(|at| (names[at], start[at].clone()));
        let end = circuit.recurrence("factors", 0..self.moves.len() as i32, start, |step, state| {
            let (mut e, held) = (typed(&state, Bkm::E_WHOLE), typed(&state[2..], Bkm::E_WHOLE));
            let l = typed(&state[4..], Bkm::L_WHOLE);
            let chosen = self.selection(step, if self.mode == Mode::E { &l } else { &held });
            for (name, [code, _]) in ["d_re", "d_im"].iter().zip(&chosen) {
                step.chooses(name, &by_digit(code, |digit| digit));
            }
            let place = self.place(step);
            for (from, value) in held.iter().enumerate() {
                let negative = value.is_negative();
                let shifted = value.complement_if(&negative).shift_right_by(&place).complement_if(&negative);
                for (by, [code, _]) in chosen.iter().enumerate() {
                    e[from ^ by] = accumulate(&e[from ^ by], &shifted, code, from + by == 2);
                }
            }
            let completes = self.flag(step, |next| next.completes);
            let held: Vec<_> = held.iter().zip(&e).map(|(held, e)| held.or_if(&completes, e)).collect();
            let l: Vec<_> =
                l.iter().zip(&chosen).map(|(l, [_, log])| l.minus(&Digits::new(log, l.count())).0).collect();
            joined([&e, &held, &l])
        });
        if self.mode == Mode::E { typed(&end, Bkm::E_WHOLE) } else { typed(&end[4..], Bkm::L_WHOLE) }
    }
}
