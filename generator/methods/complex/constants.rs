//! The logarithms of the steps' factors.

use super::digit::Digit;
use crate::{blocks::selection::DIGITS, methods::prelude::*};
use std::{ops::Range, sync::OnceLock};

/// The significant bits for a constant used with `fraction`, in coarse steps so that plans share their constants.
pub(crate) fn working_bits(fraction: i32) -> i32 {
    (fraction.max(0) / 32 + 1) * 32 + GUARD_BITS
}

/// -ln(`re` + i · `im`).
pub(crate) fn negated_log([re, im]: &[Real; 2], bits: i32) -> [Real; 2] {
    [-((re.square() + im.square()).ln(bits) >> 1), -im.atan2(re, bits)]
}

/// -ln(1 + d · 2^-n).
pub(crate) fn step_log(n: i32, [dx, dy]: [i32; 2], bits: i32) -> [Real; 2] {
    static KNOWN: Memo<[i32; 4], [Real; 2]> = Memo::new();
    let factor = [Real::ONE + Real::new(dx, n), Real::new(dy.abs(), n)];
    let [re, im] = KNOWN.get([n, dx, dy.abs(), bits], || negated_log(&factor, bits));
    [re, im.negated_if(dy < 0)]
}

/// What each step adds to L, rounded to `fraction` bits after the point.
#[derive(Debug)]
pub(crate) struct StepLogs {
    steps: Range<i32>,
    fraction: i32,
    /// By step, and by the two's complements of the digit's parts. A search for a bound never needs them.
    tables: OnceLock<Vec<Vec<[Real; 2]>>>,
}

impl StepLogs {
    pub fn new(steps: Range<i32>, fraction: i32) -> StepLogs {
        StepLogs { steps, fraction, tables: OnceLock::new() }
    }

    /// In each part, over all steps.
    pub fn error(&self) -> Real {
        Real::new(self.steps.len(), self.fraction + 1)
    }

    fn table(&self, n: i32) -> &[[Real; 2]] {
        let entry = |n: i32, code: usize| {
            step_log(n, [DIGITS[code / 4], DIGITS[code % 4]], working_bits(self.fraction))
                .map(|part| part.round(self.fraction))
        };
        let tables = || self.steps.clone().map(|n| (0..16).map(|code| entry(n, code)).collect()).collect();
        &self.tables.get_or_init(tables)[(n - self.steps.start) as usize]
    }

    pub fn model(&self, n: i32, [dx, dy]: &[Real; 2]) -> [Real; 2] {
        let (table, index) = (self.table(n), (dx.modulo(2) << 2) + dy.modulo(2));
        [0, 1].map(|part| index.look_up(|at| table[at][part].clone()))
    }

    /// The constants of step n, times 2^`scale(n)`.
    pub fn circuit(&self, step: &Step, [dx, dy]: &[Digit; 2], scale: impl Fn(i32) -> i32) -> [Signal; 2] {
        step.chooses("d_re", &dx.value());
        step.chooses("d_im", &dy.value());
        let code = (dx.code() << 2).join(&dy.code());
        [(0, "-ln |1 + d 2^-n|"), (1, "-arg (1 + d 2^-n)")].map(|(part, note)| {
            step.lookup(&code, |n| self.table(n).iter().map(|entry| &entry[part] << scale(n)).collect()).noted(note)
        })
    }
}
