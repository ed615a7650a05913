//! One restoring recurrence for quotients and square roots of significands.
//!
//! A step doubles the remainder and tries to take the divisor from it. For a root the divisor is the root so far, with a
//! 1 at half the weight of the digit sought, and the first remainder is half the radicand.
//!
//! A loop can leave the result where a floating format needs it, so that no shifter follows. Each digit enters a register
//! from below and takes 1 off the exponent. That stops once the leading 1 is at the top, or the exponent is that of the
//! subnormals. The steps that remain only tell whether the result is exact.

use crate::methods::prelude::*;

pub(super) struct Operands {
    /// A dividend in [1, 2), half of a radicand in [1, 4), or 0.
    pub first: Signal,
    /// In [1, 2), or 0 for a root.
    pub divisor: Signal,
    pub is_root: Signal,
}

/// The jammed result, of which `digits` bits decide the rounding, and its exponent. With no `exponent` given, the result
/// is in [1/2, 2). Otherwise that is the biased exponent plus `digits`, and the result is in its place.
pub(super) fn restoring(operands: &Operands, digits: i32, exponent: Option<&Signal>) -> (Signal, Signal) {
    let Operands { first, divisor, is_root } = operands;
    let circuit = divisor.circuit();
    let (zero, has_roots) = (circuit.constant(0), !is_root.as_constant().is_some_and(Real::is_zero));
    let point = if has_roots { digits } else { divisor.fraction().max(0) };
    // A subtractor needs the divisor's complement, which the normaliser gives for nothing.
    let flipped = |value: &Signal| value.complement(point).field(-point, point as usize + 1) >> point;
    let leading = |flipped: Signal| if has_roots { flipped } else { flipped.after_point() };
    let start = [
        ("remainder", first.clone()),
        ("not_divisor", leading(flipped(&divisor.flipped_by(&(is_root >> 1), point)))),
        ("marker", if circuit.folds() { is_root >> 1 } else { zero.clone() }),
        ("digits", zero.clone()),
        ("field", exponent.unwrap_or(&zero).clone()),
        ("dropped", zero.clone()),
        ("inexact", zero.clone()),
    ];
    let rests = Fixed::unsigned(point.max(first.fraction()) as usize + 1, point.max(first.fraction()));
    // The first digit is 0 if a quotient is below 1, so there is one step more.
    let [remainder, _, _, found, field, dropped, inexact] = circuit.recurrence(
        "division",
        0..digits + 1,
        start,
        |step, [remainder, held, marker, found, field, dropped, _]| {
            let trial = (&remainder - flipped(&held)).with_role("trial");
            let fits = !trial.is_negative();
            step.chooses("digit", &fits);
            let rest = fits.select(&trial, &remainder).wrap(rests);

            // A root's marker moves one place down, and the digit goes above its old place. A loop shifts the marker along,
            // which takes fewer cells than to decode its counter.
            let place = match circuit.folds() {
                true => marker.clone(),
                false => step.constant(|k| Real::pow2(-k - 1).floor(point)).keep_if(is_root),
            };
            let changes = [place.clone(), &place >> 1, (&place << 1).keep_if(&fits)];
            let held = changes.iter().fold(held, |held, change| held.flipped_by(change, point));

            let has_room = match exponent {
                Some(_) => (field.reaches(1) & !found.bit(digits - 1)).named("has_room"),
                None => circuit.constant(1),
            };
            let kept = (digits - i32::from(exponent.is_some())) as usize;
            let found = has_room.select(&(found.field(0, kept) << 1).join(&fits), &found);
            let is_left = !remainder.is_zero();
            let field = if exponent.is_some() { field - &has_room } else { field };
            let marker = (marker >> 1).floor(point);
            [rest << 1, held, marker, found, field, &dropped | &is_left & !has_room, dropped | is_left]
        },
    );
    // An exact result has no more significant bits than the first operand. If those are fewer than the digits, the last
    // step cannot clear the remainder, and the loop's own test of it is the final one.
    let is_settled = has_roots || first.fraction() + 1 < digits;
    let inexact = if is_settled { inexact } else { dropped | !remainder.is_zero() };
    let fraction = digits - i32::from(exponent.is_some());
    ((found >> fraction).jammed(fraction, &inexact), field)
}
