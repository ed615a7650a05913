//! A square root, rounded down, by non-restoring steps that are laid out. It needs no multiplexers, and leaves no remainder.
//!
//! With Q the root so far, a step takes 4Q + 1 from four times the remainder if the last digit was 1, and otherwise adds
//! 4Q + 3. Either term is the bits of Q, complemented if the digit was 1, above two ones. Q is handed on in that form, so
//! its XORs stand before registers that would delay it anyway. The signs are left out of the sum, whose top bit then says
//! whether the next digit is the same as the last.

use crate::methods::prelude::*;

/// For a radicand below 4, with `fraction` bits after the point in the root.
pub(super) fn square_root(x: &Signal, fraction: i32) -> Signal {
    let (circuit, bits) = (x.circuit(), |value: &Signal, count: i32| value.field(0, count as usize));
    let start = [("remainder", circuit.constant(0)), ("term", circuit.constant(0)), ("digit", circuit.constant(1))];
    let [_, term, digit] = circuit.laid_out("root", 0..fraction + 1, start, |k, step, [remainder, term, digit]| {
        let raised = (remainder << 2).join(&x.field(-2 * k, 2));
        let sum = (raised + (&term << 2).join(&circuit.constant(3))).with_role("trial");
        let changes = !sum.bit(k + 2);
        let digit = digit ^ &changes;
        step.chooses("digit", &digit);
        // The new digit, complemented if it is 1, is 0.
        [bits(&sum, k + 2), bits(&term.complement_if(&changes, 0), k) << 1, digit]
    });
    bits(&term.complement_if(&digit, 0), fraction + 1) >> fraction
}
