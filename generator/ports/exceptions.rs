//! Rounds and packs the result of one of IEEE's operations in a mode that may be an input, and raises its exceptions.

use super::{float_output::Unrounded, rounding::has_bits_beyond};
use crate::{
    dsl::{Part, Signal},
    number::{Ieee, Real, Round, UBig, exception},
};

/// A rounding mode, as it acts on the size of a result whose sign is known.
pub(crate) struct Direction {
    is_to_nearest: Signal,
    /// A tie goes away from zero; or, in a directed mode, anything inexact.
    is_outward: Signal,
}

impl Direction {
    /// `code` picks one of the `modes`.
    pub fn new(modes: &[Round], code: &Signal, negative: &Signal) -> Direction {
        let is_outward = |mode: &Round| [false, true].map(|sign| *mode != Round::Nearest && !mode.is_inward(sign));
        let flag = |holds: bool| Real::from(i32::from(holds));
        let outward: Vec<Real> = modes.iter().flat_map(is_outward).map(flag).collect();
        Direction {
            is_to_nearest: code
                .lookup(&Vec::from_iter(modes.iter().map(|it| flag(it.is_to_nearest()))))
                .named("is_to_nearest"),
            is_outward: (code << 1).join(negative).lookup(&outward).named("is_outward"),
        }
    }

    /// A flag: a size is rounded up to `fraction` bits after the point.
    fn grows(&self, size: &Signal, fraction: i32) -> Signal {
        let (last, half, sticky) = (size.bit(-fraction), size.bit(-fraction - 1), has_bits_beyond(size, fraction + 1));
        self.is_to_nearest.select(&(&half & (&sticky | last | &self.is_outward)), &((half | sticky) & &self.is_outward))
    }
}

/// What the operands alone decide. Each flag overrules those after it.
pub(crate) struct Exceptional {
    pub is_nan: Signal,
    pub is_infinite: Signal,
    pub is_zero: Signal,
    pub is_invalid: Signal,
    pub divides_by_zero: Signal,
}

/// The result's pattern and its exceptions. With `may_carry`, rounding can take the exact result to a power of two, and
/// its fraction has a guard bit to tell whether it would at the precision of a normal number.
pub(crate) fn packed(
    format: Ieee,
    result: &Unrounded,
    (negative, direction): (&Signal, &Direction),
    operands: &Exceptional,
    may_carry: bool,
) -> [Signal; 2] {
    let _part = negative.part(Part::Rounding);
    let (circuit, exponent_bits, bits) = (negative.circuit(), format.exponent_bits(), format.fraction_bits());
    let Unrounded { stored, fraction, is_beyond, is_flushed, .. } = result;
    let has_only_ones = |word: Signal, count: i32| word.complement(0).field(0, count as usize).is_zero();
    let grows = direction.grows(fraction, bits).named("rounds_up");
    let rounded = (stored.join(&fraction.floor(bits)) + (grows >> bits)).named("y_rounded");

    let is_ordinary = !(&operands.is_nan | &operands.is_infinite | &operands.is_zero);
    let is_too_large = (is_beyond & !is_flushed & &is_ordinary).named("is_too_large");
    let is_held = (&is_too_large & !(&direction.is_to_nearest | &direction.is_outward)).named("is_largest");
    let word = |bits: UBig| circuit.constant(Real::new(bits, 0));
    let limit = is_held
        .select(&word(format.largest()), &word(format.infinity()).keep_if(&(&operands.is_infinite | &is_too_large)));
    let special = operands.is_nan.select(&word(format.quiet_nan()), &limit);
    let finite = rounded.field(-bits, (exponent_bits + bits) as usize);
    let size = (!&is_ordinary | is_beyond | is_flushed).select(&special, &finite);

    let may_carry = circuit.constant(i32::from(may_carry));
    let is_kept = &is_ordinary & !is_flushed;
    let overflows =
        is_too_large | &may_carry & &is_kept & has_only_ones(rounded.field(0, exponent_bits as usize), exponent_bits);
    let escapes = may_carry
        & has_only_ones(fraction.field(-bits - 1, bits as usize + 1), bits + 1)
        & direction.grows(fraction, bits + 1);
    let is_tiny = if format.flushes() { is_flushed.clone() } else { stored.is_zero() & !escapes & !is_beyond };
    let is_cut = (has_bits_beyond(fraction, bits) | is_flushed) & is_ordinary;
    let raised = [
        (operands.is_invalid.clone(), exception::INVALID),
        (operands.divides_by_zero.clone(), exception::DIVIDE_BY_ZERO),
        (overflows.named("overflows"), exception::OVERFLOW),
        ((is_tiny & &is_cut).named("underflows"), exception::UNDERFLOW),
        ((is_cut | &overflows).named("is_inexact"), exception::INEXACT),
    ];
    let flags =
        raised.into_iter().fold(circuit.constant(0), |all, (flag, weight)| all.join(&(flag << weight.ilog2() as i32)));
    [((negative & !&operands.is_nan) << (exponent_bits + bits)).join(&size), flags]
}
