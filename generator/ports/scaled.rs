//! Between a port of any binary format and a significand with an exponent.

use super::{
    float::{FloatInput, Scaled},
    float_output::FloatOutput,
    rounding::Rounder,
};
use crate::{
    blocks::normalise::Normaliser,
    budget::Budget,
    dsl::{Part, Signal},
    number::{Binary, Fixed, Format, Interval, Real, Round},
};

/// Splits a fixed-point value that is not negative into a significand in [1, 2), or 0, and an exponent.
#[derive(Debug)]
pub(crate) struct Significand {
    held: Fixed,
    normaliser: Normaliser,
}

impl Significand {
    /// For values up to `largest` with `fraction` bits after the point, of which none but 0 is below `least`.
    pub fn new(least: &Real, largest: &Real, fraction: i32) -> Significand {
        let held = Fixed::holding(&Interval::new(0, largest.max(least).clone()), fraction);
        Significand { held, normaliser: Normaliser::new(held.top(), Normaliser::levels_for(held.top(), &(least << 1))) }
    }

    pub fn exponents(&self) -> Interval {
        Interval::new(self.held.top() - 1 - self.normaliser.longest_shift(), self.held.top() - 1)
    }

    pub fn model(&self, value: &Real) -> (Real, i32) {
        let ([normalised], shift) = self.normaliser.model([value.clone()]);
        (normalised >> (self.held.top() - 1), self.held.top() - 1 - shift)
    }

    /// A value outside the promised range gives some result.
    pub fn circuit(&self, name: &str, value: &Signal) -> Scaled {
        let ([normalised], shift) = self.normaliser.circuit([(name, value.wrap(self.held))]);
        let exponent = (value.circuit().constant(self.held.top() - 1) - shift).named(format!("{name}_exponent"));
        Scaled { negative: value.circuit().constant(0), magnitude: normalised >> (self.held.top() - 1), exponent }
    }
}

/// An input as a sign, a significand in [1, 2) or 0, and an exponent.
#[derive(Debug)]
pub(crate) enum Unpack {
    /// With whether negative values matter; if not, they get some significand.
    Fixed(Significand, bool),
    Float(FloatInput),
}

impl Unpack {
    pub fn new(format: Format, takes_negatives: bool) -> Unpack {
        let largest = if takes_negatives { format.range().magnitude() } else { format.range().high };
        match format.binary() {
            Binary::Fixed(fixed) => {
                Unpack::Fixed(Significand::new(&fixed.ulp(), &largest, fixed.fraction), takes_negatives)
            }
            Binary::Ieee(ieee) => Unpack::Float(FloatInput(ieee)),
        }
    }

    pub fn exponents(&self) -> Interval {
        match self {
            Unpack::Fixed(significand, _) => significand.exponents(),
            Unpack::Float(input) => Interval::new(*input.exponents().start(), *input.exponents().end()),
        }
    }

    /// Bits after the point in the significand.
    pub fn fraction(&self) -> i32 {
        match self {
            Unpack::Fixed(significand, _) => significand.held.width as i32 - 1,
            Unpack::Float(input) => input.significand().fraction,
        }
    }

    /// The signed significand and the exponent, and whether the input is infinite or NaN.
    pub fn model(&self, wires: &Real) -> (Real, i32, bool) {
        match self {
            Unpack::Fixed(significand, _) => {
                let (magnitude, exponent) = significand.model(&wires.abs());
                (magnitude.negated_if(wires.is_negative()), exponent, false)
            }
            Unpack::Float(input) => input.model(wires),
        }
    }

    /// The significand of a number that has been unpacked, with its leading 1 even if it is zero.
    pub fn normal(&self, unpacked: &Scaled, wires: &Signal) -> Signal {
        match self {
            Unpack::Float(input) if input.0.flushes() => input.with_leading_one(wires),
            _ => normal(unpacked),
        }
    }

    /// By how much `raised_circuit` gives too high an exponent.
    pub fn raise(&self) -> i32 {
        if let Unpack::Float(input) = self { input.raise() } else { 0 }
    }

    /// For a kernel that ends in `Pack::rounding`, which takes all the raises off at once.
    pub fn raised_circuit(&self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        if let Unpack::Float(input) = self { input.raised_circuit(name, wires) } else { self.circuit(name, wires) }
    }

    /// Like `raised_circuit`, with `offset` added to the exponent.
    pub fn offset_circuit(&self, name: &str, wires: &Signal, offset: i32) -> (Scaled, Signal) {
        let _part = wires.part(Part::Reduction);
        if let Unpack::Float(input) = self {
            return input.offset_circuit(name, wires, offset);
        }
        let (value, not_finite) = self.circuit(name, wires);
        (Scaled { exponent: value.exponent + wires.circuit().constant(offset), ..value }, not_finite)
    }

    pub fn circuit(&self, name: &str, wires: &Signal) -> (Scaled, Signal) {
        let _part = wires.part(Part::Reduction);
        match self {
            Unpack::Fixed(significand, takes_negatives) => {
                let negative = wires.is_negative();
                let size = if *takes_negatives { wires.abs().named(format!("{name}_size")) } else { wires.clone() };
                (Scaled { negative, ..significand.circuit(name, &size) }, wires.circuit().constant(0))
            }
            Unpack::Float(input) => input.circuit(name, wires),
        }
    }
}

impl Scaled {
    /// magnitude · 2^exponent, rounded down to `fraction` bits; or, if that is 2^`top` or more, some value that is too.
    /// With a large exponent the magnitude must be at least `least`.
    pub fn unscaled(&self, least: &Real, top: i32, fraction: i32) -> Signal {
        let (raised, amount) = self.alignment(least, top, fraction);
        raised.shift_right_by(&amount, 1).floor(fraction)
    }

    /// The magnitude at the highest exponent that matters, and how far right it must move from there.
    fn alignment(&self, least: &Real, top: i32, fraction: i32) -> (Signal, Signal) {
        let Interval { low, high } = self.exponent.range();
        let highest = high.to_i32().min(top + 1 - least.top());
        // Once nothing is left of the magnitude, longer shifts are all alike.
        let longest = (highest - low.to_i32()).min(self.magnitude.range().high.top() + highest + fraction).max(0);
        let amount = (self.exponent.circuit().constant(highest) - &self.exponent)
            .saturate(Fixed::holding(&Interval::new(0, longest), 0));
        (&self.magnitude << highest, amount.with_role("shift"))
    }
}

/// A significand as the kernels need it: with its leading 1 whatever the input.
pub(crate) fn normal(split: &Scaled) -> Signal {
    split.magnitude.circuit().constant(1).join(&split.magnitude.after_point())
}

/// An input as a fixed-point value, held within ±2^top. For a floating one the circuit sets only the leading bits, so all
/// sizes from there up must be alike to the caller.
#[derive(Debug)]
pub(crate) struct Clamp {
    float: Option<FloatInput>,
    format: Fixed,
}

impl Clamp {
    const HELD_BITS: i32 = 3;

    /// The `top` at which sizes up to this are not held.
    pub fn top_for(size: &Real) -> i32 {
        size.div_ceil(&(Real::ONE - Real::pow2(-Clamp::HELD_BITS))).top()
    }

    /// A floating input keeps `fraction` bits after the point; a fixed-point one keeps all that it has.
    pub fn new(input: Format, top: i32, fraction: i32) -> Clamp {
        let format = match input.binary() {
            Binary::Fixed(fixed) => {
                Fixed { width: (fixed.width as i32 - (fixed.top() - top).max(0)).max(2) as usize, ..fixed }
            }
            Binary::Ieee(_) => Fixed::signed((top + fraction).max(1) as usize + 1, fraction),
        };
        Clamp { float: input.ieee().map(FloatInput), format }
    }

    pub fn format(&self) -> Fixed {
        self.format
    }

    /// Of a value that is not held at a limit.
    pub fn error(&self) -> Real {
        self.float.map_or(Real::ZERO, |_| self.format.ulp())
    }

    /// The value, and whether the input is infinite or NaN.
    pub fn model(&self, wires: &Real) -> (Real, bool) {
        let Some(float) = self.float else { return (self.format.range().clamp(wires), false) };
        let (significand, exponent, invalid) = float.model(wires);
        let size = (significand.abs() << exponent).floor(self.format.fraction).min(self.format.range().high);
        (if significand.is_negative() { -size - self.format.ulp() } else { size }, invalid)
    }

    pub fn circuit(&self, wires: &Signal) -> (Signal, Signal) {
        let _part = wires.part(Part::Reduction);
        let Some(float) = self.float else {
            return (wires.saturate(self.format).named("x_held"), wires.circuit().constant(0));
        };
        let (top, fraction) = (self.format.top(), self.format.fraction);
        let (x, invalid) = (float.stored_circuit("x", wires, fraction), float.is_not_finite(wires));
        let distance = (wires.circuit().constant(float.0.bias() + top - 1) - &x.exponent).named("x_shift");
        // A shift that is too long for the shifter gets enough of its upper bits set to leave nothing either.
        let levels = Real::from(top + fraction).top().max(1);
        let free = ((1 << levels) - (top + fraction)).ilog2() as i32;
        let upper = distance.field(free, (levels - free) as usize);
        let upper = distance.reaches(levels).select(&wires.circuit().constant((1 << (levels - free)) - 1), &upper);
        let amount = (upper << free).join(&distance.field(0, free as usize));
        let size = (&x.magnitude << (top - 1)).shift_right_by(&amount, 1).floor(fraction);
        let held = (top - Clamp::HELD_BITS).max(-fraction);
        let highest = wires.circuit().constant(Real::pow2(top) - Real::pow2(held));
        let size = distance.is_negative().select(&highest, &size.floor(-held)).join(&size.below(-held)).named("x_size");
        (size.complement_if(&x.negative, self.format.fraction).named("x_fixed"), invalid)
    }
}

/// Rounds ±magnitude · 2^exponent into a port. An invalid result is 0, or NaN.
#[derive(Debug)]
pub(crate) enum Pack {
    Fixed { format: Fixed, least: Real, budget: Budget },
    Rounded { format: Fixed, least: Real, rounder: Rounder, raise: i32 },
    Float(FloatOutput),
}

impl Pack {
    /// Magnitudes are 0 or at least `least`. `errors` are relative to the exact value, which is at most `largest`.
    pub fn new(format: Format, least: Real, largest: &Real, errors: &Budget) -> Pack {
        match format.binary() {
            // Beyond the format's range only the error at its edge matters.
            Binary::Fixed(format) => {
                Pack::of_size(format, least, &errors.times(&largest.clone().min(Real::pow2(format.top()))))
                    .relative(errors)
            }
            Binary::Ieee(format) => Pack::Float(FloatOutput::new(format, least, errors)),
        }
    }

    /// Rounds correctly. Magnitudes are exact or jammed, and 0 or from `least`, a power of two, to under four times that.
    /// The circuit takes exponents that are too high by `raise`.
    pub fn rounding(format: Format, least: Real, mode: Round, raise: i32) -> Pack {
        match format.binary() {
            Binary::Fixed(format) => {
                Pack::Rounded { format, least, rounder: Rounder { mode, fraction: format.fraction }, raise }
            }
            Binary::Ieee(format) => Pack::Float(FloatOutput::rounding(format, least, mode, raise)),
        }
    }

    /// Like `new`, for absolute errors.
    pub fn of_size(format: Fixed, least: Real, errors: &Budget) -> Pack {
        Pack::Fixed {
            format,
            least,
            budget: errors.times(&Real::pow2(format.fraction)).with("final rounding", Real::pow2(-1)),
        }
    }

    /// Says that these relative errors hold too.
    pub fn relative(mut self, errors: &Budget) -> Pack {
        if let Pack::Fixed { budget, .. } = &mut self {
            budget.share = Some(errors.total());
        }
        self
    }

    pub fn budget(&self) -> Budget {
        match self {
            Pack::Fixed { budget, .. } => budget.clone(),
            Pack::Rounded { rounder, .. } => rounder.budget(),
            Pack::Float(output) => output.budget(),
        }
    }

    /// A magnitude that packs as zero where the flag is 0.
    pub fn zeroed_unless(&self, magnitude: &Signal, flag: &Signal) -> Signal {
        match self {
            Pack::Float(output) => output.zeroed_unless(magnitude, flag),
            _ => magnitude.keep_if(flag),
        }
    }

    pub fn model(&self, value: &Real, invalid: bool) -> Real {
        match self {
            Pack::Fixed { .. } | Pack::Rounded { .. } if invalid => Real::ZERO,
            Pack::Rounded { rounder, .. } => rounder.model(value),
            Pack::Fixed { format, .. } => value.abs().round(format.fraction).negated_if(value.is_negative()),
            Pack::Float(output) => output.model(value, invalid),
        }
    }

    pub fn circuit(&self, name: &str, value: &Scaled, invalid: &Signal) -> Signal {
        let _part = invalid.part(Part::Rounding);
        match self {
            Pack::Fixed { format, least, .. } => {
                let size = value.unscaled(least, format.top(), format.fraction + 1).named(format!("{name}_size"));
                // Complementing one bit below the last, and then rounding, rounds the magnitude.
                let rounded = size
                    .complement_if(&value.negative, format.fraction + 1)
                    .round(format.fraction)
                    .named(format!("{name}_rounded"));
                rounded.keep_if(&!invalid)
            }
            Pack::Rounded { format, least, rounder, raise } => {
                let value = Scaled { exponent: &value.exponent - invalid.circuit().constant(*raise), ..value.clone() };
                let (raised, amount) = value.alignment(least, format.span(), format.fraction + 1);
                let size = rounder.shifted(&raised, &amount).named(format!("{name}_size"));
                rounder.signed(name, &size, &value.negative).keep_if(&!invalid)
            }
            Pack::Float(output) => output.circuit(name, value, invalid),
        }
    }
}
