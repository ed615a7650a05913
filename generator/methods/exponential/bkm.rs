//! What the two modes of real BKM share. It is Takagi's recurrence (1987), which Bajard, Kla and Muller made complex.

use crate::{
    blocks::{accumulator::Accumulator, selection::Selection},
    methods::prelude::*,
};

/// For a scaled residual within ±4. A plain estimate has `estimate_fraction` bits after the point, and a carry-save
/// one, which is twice as uncertain, one more.
pub(crate) fn selection(estimate_fraction: i32, residual_fraction: i32, redundant: bool) -> Selection {
    let fraction = estimate_fraction + i32::from(redundant);
    Selection {
        accumulator: Accumulator::signed(3, residual_fraction, redundant),
        fraction,
        threshold: Real::pow2(-fraction),
    }
}

/// The code of the digit that an estimate gives, times `sign`.
pub(crate) fn choose(step: &Step, selection: &Selection, estimate: &Signal, sign: i32) -> Signal {
    let code = |estimate: &Real| Real::new(Selection::code(sign * selection.digit(estimate)), 0);
    let code = selection.lookup(estimate, code).with_role("digit");
    step.chooses("digit", &code.wrap(Fixed::signed(2, 0)));
    code
}

/// digit · `value` · 2^-k, low by at most 2^-`fraction`.
pub(crate) fn row_model(value: &Real, digit: &Real, k: i32, fraction: i32) -> Real {
    ((value >> k).floor(fraction) * digit.abs()).complement_if(digit.sign(), fraction)
}

pub(crate) fn row(step: &Step, value: &Signal, code: &Signal, fraction: i32) -> Signal {
    let (shifted, zero) = (step.shift_right(value, |k| k), value.circuit().constant(0));
    code.choose(&[zero.clone(), shifted.floor(fraction), zero, shifted.complement(fraction)]).with_role("row")
}
