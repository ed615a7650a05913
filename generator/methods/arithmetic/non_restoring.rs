//! Non-restoring division on two's complement operands, which needs no absolute values and no multiplexers.
//!
//! A step subtracts b from the doubled remainder if their signs agree, and otherwise adds it. That keeps the remainder in
//! [-|b|, |b|), and the choices are the quotient's bits: those of a / |b| rounded down, complemented if b is negative.

use crate::{methods::prelude::*, technology::XorPlace};

pub(super) struct NonRestoring {
    /// The steps hold quotients up to 2^top in size.
    pub top: i32,
    pub fraction: i32,
    pub xor_place: XorPlace,
}

impl NonRestoring {
    pub fn steps(&self) -> i32 {
        self.top + self.fraction
    }

    /// The quotient, and whether it fits the steps.
    pub fn digits(&self, a: &Signal, b: &Signal) -> (Signal, Signal) {
        let (circuit, divisor, steps) = (a.circuit(), b.format(), self.steps());
        let (zero, top, fraction) = (circuit.constant(0), divisor.top(), divisor.fraction);
        // Bits of a below these cannot change the quotient.
        let first = a.floor(self.fraction + fraction) >> self.top;
        let negative = (a.is_negative() ^ b.is_negative()).named("negative");

        // A term is b or its complement. One more bit below it says which, and is the carry that completes a negation.
        let is_subtracted = |term: &Signal| term.bit(-fraction - 1);
        let plus = |value: &Signal, term: &Signal| value.plus_rounded(term, fraction);
        // The same sum as a difference, whose operands synthesis cannot swap. Only the second can share the adder's LUTs.
        let plus_from_gates = |value: &Signal, term: &Signal| {
            let sum = (value.floor(fraction) - term.complement(fraction + 1)).floor(fraction);
            let below = value.format().fraction - fraction;
            if below > 0 {
                sum.join(&(value.field(-fraction - below, below as usize) >> (fraction + below)))
            } else {
                sum
            }
        };
        let term = b.complement_if(&!&negative, fraction + 1).named("first_term");
        let fits = (plus(&first, &term).named("overflow_trial").is_negative() ^ a.is_negative()).named("quotient_fits");

        // Both signs are left out of the state. The adder's top bit then says whether the next term is the complement
        // of the one held, with no gate in the way.
        let unsigned = |value: &Signal| {
            let kept = value.format().fraction.max(fraction);
            value.wrap(Fixed::unsigned((top + kept) as usize, kept))
        };
        // So many steps hand the divisor on as they have complemented it, so that their XORs stand before the registers
        // that delay it anyway.
        let handing = match self.xor_place {
            _ if circuit.folds() => 0,
            XorPlace::AfterSums => steps,
            XorPlace::BeforeSums => 0,
            XorPlace::HalfEach => steps / 2,
        };
        let start = [
            ("remainder", unsigned(&first)),
            ("divisor", unsigned(&term)),
            ("flip", zero.clone()),
            ("digits", zero.clone()),
        ];
        let [_, held, flip, digits] =
            circuit.recurrence("division", 0..steps, start, |step, [remainder, held, flip, digits]| {
                let term = held.complement_if(&flip, fraction + 1).with_role("term");
                let hands_on = step.flag(|k| k < handing).as_constant().is_some_and(|flag| !flag.is_zero());
                step.chooses("subtract", &is_subtracted(&term));
                let (next, held) = match hands_on {
                    true => (plus(&(remainder << 1), &unsigned(&term)), unsigned(&term)),
                    false => (plus_from_gates(&(remainder << 1), &term), held),
                };
                [unsigned(&next), held, !next.bit(top), (digits << 1).join(&is_subtracted(&term))]
            });
        // The first choice only tells the sign.
        let digits =
            (digits.field(0, steps as usize - 1) << 1).join(&(is_subtracted(&held) ^ flip).named("last_digit"));
        let sign = negative.wrap(Fixed::signed(1, 0)) << steps;
        (sign.join(&digits) >> self.fraction, fits)
    }
}
