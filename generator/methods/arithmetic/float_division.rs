//! Restoring division in a loop that leaves the quotient where a floating result needs it, so no shifter follows.
//!
//! Each digit enters a register from below and takes 1 off the exponent. That stops once the leading 1 is at the top, or
//! the exponent is that of the subnormals. The steps that remain only tell whether the quotient is exact.

use crate::{methods::prelude::*, ports::float::FloatOutput};

/// The rounded and packed `dividend` / `divisor`, of which `digits` bits decide the rounding.
/// The dividend's magnitude is in [1, 2) or 0, and the divisor is in [1, 2). The exponent is the quotient's, biased,
/// plus `digits`.
pub(super) fn packed_quotient(
    dividend: &Scaled,
    divisor: &Signal,
    digits: i32,
    output: &FloatOutput,
    invalid: &Signal,
) -> Signal {
    let (circuit, point) = (divisor.circuit(), divisor.fraction().max(0));
    let (zero, one) = (circuit.constant(0), circuit.constant(1));
    // A subtractor needs the divisor's complement, which the normaliser gives for nothing.
    let flipped = |bits: &Signal| bits.complement(0).field(0, point as usize);
    let start = [
        ("remainder", dividend.magnitude.clone()),
        ("not_divisor", flipped(&(divisor << point))),
        ("digits", zero.clone()),
        ("field", dividend.exponent.clone()),
        ("dropped", zero.clone()),
        ("inexact", zero),
    ];
    // The first digit is 0 if the quotient is below 1, so there is one step more.
    let [remainder, _, found, field, dropped, inexact] =
        circuit.recurrence("division", 0..digits + 1, start, |step, [remainder, held, found, field, dropped, _]| {
            let trial = (&remainder - one.join(&(flipped(&held) >> point))).with_role("trial");
            let fits = !trial.is_negative();
            step.chooses("digit", &fits);
            let rest = fits.select(&trial, &remainder).within(&Interval::new(0, divisor.range().high.clone()));
            let has_room = (field.reaches(1) & !found.bit(digits - 1)).named("has_room");
            let found = has_room.select(&(found.field(0, digits as usize - 1) << 1).join(&fits), &found);
            let is_left = !remainder.is_zero();
            [rest << 1, held, found, field - &has_room, &dropped | &is_left & !has_room, dropped | is_left]
        });
    // An exact quotient has no more significant bits than the dividend. If those are fewer than the digits, the last
    // step cannot clear the remainder, and the loop's own test of it is the final one.
    let inexact = if dividend.magnitude.fraction() + 1 < digits { inexact } else { dropped | !remainder.is_zero() };
    let significand = (found >> (digits - 1)).jammed(digits - 1, &inexact);
    let placed = Scaled { negative: dividend.negative.clone(), magnitude: significand, exponent: field };
    output.placed_circuit("y", &placed, &dividend.magnitude.bit(0), invalid)
}
