//! The carry-free datapath of radix-10 BKM.

use super::{
    Bkm, Mode,
    redundant::{WHOLE, reach},
    tables::first_digit,
};
use crate::{
    dsl::{Multiple, SignedDigits},
    methods::decimal::calculation::*,
};

fn table(index: &Signal, bits: usize, entry: impl Fn(i32) -> i32) -> Signal {
    index.lookup(&(0..1 << bits).map(|at| entry(at).into()).collect::<Vec<_>>())
}

/// The last `bits` bits, in two's complement.
fn signed(value: i32, bits: i32) -> i32 {
    value << (32 - bits) >> (32 - bits)
}

impl Bkm {
    /// A part of this step's digit, plus 6. The residual's tens are -1..1.
    fn code(&self, step: &Step, SignedDigits(residual): &SignedDigits) -> Signal {
        let hundredths = |cell: i32| 10 * signed(cell >> 4, 4) + signed(cell, 4);
        let after_point = residual.window(self.fraction() - 2, 2).bits();
        let rounding = table(&after_point, 8, |cell| (hundredths(cell) + 150) / 100).with_role("rounding");
        let is_coarse = self.flag(step, |next| next.place == 1);
        let cell = (is_coarse << 6).join(&residual.leading(WHOLE).bits().field(0, 6));
        let code = |change: i32, cell: i32| {
            let (whole, most) = (10 * signed(cell >> 4, 2) + signed(cell, 4), reach(2 - (cell >> 6)));
            6 + (whole + change).clamp(-most, most) * if self.mode == Mode::E { 1 } else { -1 }
        };
        let codes = [-1, 0, 1].map(|change| table(&cell, 7, |cell| code(change, cell)));
        rounding.choose(&codes).noted("the digit, plus 6")
    }

    pub(super) fn redundant_circuit(&self, e: &[Digits], l: &[Digits]) -> Vec<Digits> {
        let (circuit, fraction, is_e_mode) = (e[0].bits().circuit().clone(), self.fraction(), self.mode == Mode::E);
        let count = WHOLE + fraction;
        let log_count = if is_e_mode { count } else { Bkm::L_WHOLE + fraction };
        let first = table(&e[0].window(fraction - 1, 1).bits(), 4, |digit| 6 + first_digit(digit.clamp(1, 9)));
        let minus_one = Digits::constant(&circuit, &(ten(WHOLE) - 1), WHOLE);
        let start = |at: usize| match (at / 2, at % 2) {
            (_, part) if part >= self.parts => None,
            (0, 0) if !is_e_mode => Some(minus_one.join(&e[0].window(0, fraction))),
            (0, part) => Some(e[part].window(0, count)),
            (_, part) => Some(l[part].window(-i32::from(is_e_mode), log_count)),
        };
        let names = if is_e_mode { ["e_re", "e_im", "t_re", "t_im"] } else { ["s_re", "s_im", "l_re", "l_im"] };
        let start = std::array::from_fn::<_, 4, _>(|at| {
            (names[at], start(at).map_or(circuit.constant(0), |plain| SignedDigits::new(&plain).0.bits()))
        });
        let typed = |parts: &[Signal], count: i32| -> Vec<_> {
            parts[..self.parts].iter().map(|part| SignedDigits(Digits::new(part, count))).collect()
        };
        let end = circuit.recurrence("factors", 0..self.moves.len() as i32, start, |step, mut state| {
            let (vector, logs) = (typed(&state, count), typed(&state[2..], log_count));
            let is_first = self.flag(step, |next| next.place == 0);
            let residual = (if is_e_mode { &logs } else { &vector }).iter().zip([first.clone(), circuit.constant(6)]);
            let codes: Vec<_> = residual.map(|(part, first)| is_first.select(&first, &self.code(step, part))).collect();
            let place = self.place(step);
            let shifted: Vec<_> = vector.iter().map(|part| SignedDigits(part.0.shift_right_by(&place))).collect();
            let moves_on = step.flag(|number| self.moves_on(number as usize));
            for (part, code) in codes.iter().enumerate() {
                let digit = code.lookup(&(-6..=6).map(Real::from).collect::<Vec<_>>());
                step.chooses(["d_re", "d_im"][part], &digit);
                code.named(["d_re_code", "d_im_code"][part]);
                let product = |from: usize| {
                    let multiple = Multiple::new(&codes[from ^ part]);
                    (&shifted[from], if from > part { multiple.negated() } else { multiple })
                };
                let products: Vec<_> = (0..self.parts).map(product).collect();
                let own = if is_e_mode { circuit.constant(0) } else { digit };
                let log = self.logarithm(step, &codes, part, log_count);
                let mut next = [vector[part].plus(&products, (&own, fraction)).0, logs[part].minus(&log).0];
                let residual = &mut next[usize::from(is_e_mode)];
                *residual = residual.or_if(&moves_on, &residual.window(-1, count));
                [state[part], state[2 + part]] = next.map(|digits| digits.bits());
            }
            state
        });
        let (result, length, whole) =
            if is_e_mode { (&end[..], count, Bkm::E_WHOLE) } else { (&end[2..], log_count, Bkm::L_WHOLE) };
        typed(result, length).iter().map(|part| part.resolved(whole + fraction)).collect()
    }
}
