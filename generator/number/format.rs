//! The formats of ports.

use super::{Bcd, Fixed, Ieee, Interval, Real, UBig, spelling};
use crate::error::{Error, Result, excerpt, refuse};
use serde::{Deserialize, Serialize};
use std::{fmt, str::FromStr};

/// How a port's bits stand for a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Format {
    /// Binary fixed point.
    Fixed(Fixed),
    /// Binary floating point.
    Ieee(Ieee),
    /// Decimal, fixed or floating.
    Bcd(Bcd),
    /// Offset binary, as converters use it: this signed format with its top bit inverted.
    Offset(Fixed),
}

/// A format as binary hardware sees it.
pub(crate) enum Binary {
    /// Fixed point, or the bare wires of a decimal format.
    Fixed(Fixed),
    Ieee(Ieee),
}

impl Format {
    pub(crate) fn binary(self) -> Binary {
        self.ieee().map_or(Binary::Fixed(self.wires()), Binary::Ieee)
    }

    pub(crate) const WIDEST: usize = 128;
    pub(crate) const FARTHEST_POINT: i64 = 256;

    /// Bits on the port.
    pub fn width(self) -> usize {
        self.wires().width
    }

    /// The format as a method sees it, to which offset binary is two's complement.
    pub(crate) fn plain(self) -> Format {
        if let Format::Offset(fixed) = self { Format::Fixed(fixed) } else { self }
    }

    /// The format with its subnormals flushed to zero, or kept, if it has any.
    pub(crate) fn flushing(self, flushes: bool) -> Format {
        self.ieee().map_or(self, |ieee| Format::Ieee(ieee.flushing(flushes)))
    }

    /// Turns a pattern of the port into one of the plain format, or back.
    pub(crate) fn recoded(self, bits: &UBig) -> UBig {
        if let Format::Offset(fixed) = self { bits ^ (UBig::ONE << (fixed.width - 1)) } else { bits.clone() }
    }

    /// The port as the module declares it.
    pub(crate) fn pins(self) -> Fixed {
        if let Format::Offset(fixed) = self { Fixed { signed: false, ..fixed } } else { self.wires() }
    }

    /// What a design takes for a pattern of the port.
    pub(crate) fn on_wires(self, bits: &UBig) -> Real {
        self.wires().decode(&self.recoded(bits))
    }

    /// The pattern of the port for what a design gives.
    pub(crate) fn on_pins(self, wires: &Real) -> UBig {
        self.recoded(&self.wires().bits(wires))
    }

    /// `on_wires`, for a pattern as a number.
    pub(crate) fn wires_of(self, pattern: &Real) -> Real {
        let (wires, value) = (self.wires(), pattern >> self.wires().fraction);
        match self {
            Format::Offset(_) => value - Real::pow2(wires.top()),
            _ if wires.signed => wires.wrap(&value),
            _ => value,
        }
    }

    /// `on_pins`, as a number.
    pub(crate) fn pattern_of(self, wires: &Real) -> Real {
        let offset = if let Format::Offset(fixed) = self { Real::pow2(fixed.top()) } else { Real::ZERO };
        (wires + offset).field(-self.wires().fraction, self.width())
    }

    /// The value on the wires of a binary format, if it is finite.
    pub(crate) fn value_on(self, wires: &Real) -> Option<Real> {
        self.ieee().map_or_else(|| Some(wires.clone()), |it| (!it.is_not_finite_on(wires)).then(|| it.value_on(wires)))
    }

    /// The number that a design takes or gives for the port.
    pub(crate) fn wires(self) -> Fixed {
        match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => fixed,
            Format::Ieee(ieee) => ieee.wires(),
            Format::Bcd(bcd) => bcd.wires(),
        }
    }

    pub(crate) fn ieee(self) -> Option<Ieee> {
        if let Format::Ieee(ieee) = self { Some(ieee) } else { None }
    }

    pub(crate) fn bcd(self) -> Option<Bcd> {
        if let Format::Bcd(bcd) = self { Some(bcd) } else { None }
    }

    /// Whether the point floats, in binary or in decimal.
    pub(crate) fn is_floating(self) -> bool {
        self.ieee().is_some() || self.bcd().is_some_and(Bcd::is_float)
    }

    /// The value of a bit pattern, if it stands for a finite number. A decimal fraction is held to 768 bits.
    pub fn decode(self, bits: &UBig) -> Option<Real> {
        match self {
            Format::Fixed(_) | Format::Offset(_) => Some(self.on_wires(bits)),
            Format::Ieee(ieee) => ieee.is_finite(bits).then(|| ieee.value(bits)),
            Format::Bcd(bcd) => bcd.decode(bits),
        }
    }

    /// The bit pattern nearest to a value.
    pub fn encode(self, value: &Real) -> UBig {
        match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => self.recoded(&fixed.encode(value)),
            Format::Ieee(ieee) => ieee.encode(value),
            Format::Bcd(bcd) => bcd.encode(value),
        }
    }

    /// From the least to the greatest finite value.
    pub fn range(self) -> Interval {
        match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => fixed.range(),
            Format::Ieee(ieee) => ieee.range(),
            Format::Bcd(bcd) => bcd.range(),
        }
    }

    /// How many ulps a result lies above the exact value, which saturates first.
    pub(crate) fn error(self, bits: &UBig, exact: &Real) -> Real {
        match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => {
                (self.on_wires(bits) - fixed.range().clamp(exact)) << fixed.fraction
            }
            Format::Ieee(ieee) => ieee.error(bits, exact),
            Format::Bcd(bcd) => bcd.error(bits, exact),
        }
    }

    /// The size of a value in ulps, once it is saturated.
    pub(crate) fn in_ulps(self, value: &Real) -> Real {
        self.plain().flushing(false).error(&UBig::ZERO, value).abs()
    }

    /// The step between neighbouring values; in a floating format, from 1 up.
    pub(crate) fn ulp(self) -> Real {
        match self {
            Format::Fixed(fixed) | Format::Offset(fixed) => fixed.ulp(),
            Format::Ieee(ieee) => Real::pow2(-ieee.fraction_bits()),
            Format::Bcd(bcd) => bcd.ulp(),
        }
    }

    /// The value of a bit pattern, in decimal.
    pub(crate) fn show(self, bits: &UBig) -> String {
        let no_number = || self.ieee().map_or("not a number", |ieee| ieee.name_of(bits)).to_owned();
        let is_minus = self.ieee().is_some_and(|ieee| ieee.is_negative(bits));
        let number =
            |value: Real| if is_minus && value.is_zero() { "-0".to_owned() } else { value.decimal(self.digits()) };
        self.decode(bits).map_or_else(no_number, number)
    }

    /// The value of a finite pattern of binary floating point, as a hexadecimal float.
    pub(crate) fn show_hexadecimal(self, bits: &UBig) -> Option<String> {
        let sign = if self.ieee()?.is_negative(bits) { "-" } else { "" };
        Some(format!("{sign}{}", self.decode(bits)?.hexadecimal_size()))
    }

    /// The range in a few digits, and in more where those would round its top up to a value that is outside.
    pub(crate) fn show_range(self, digits: usize) -> String {
        let Interval { low, high } = self.range();
        let is_inside = |&digits: &usize| high.decimal(digits) != (&high + self.ulp()).decimal(digits);
        let enough = (digits..self.digits()).find(is_inside).unwrap_or(self.digits());
        let digits = if self.is_floating() { digits } else { enough.max(digits) };
        format!("{} to {}", low.decimal(digits), high.decimal(digits))
    }

    /// Enough decimal digits to tell neighbouring values apart.
    pub(crate) fn digits(self) -> usize {
        self.bcd().map_or(self.width() * 3 / 10 + 3, |bcd| bcd.digits as usize)
    }
}

impl From<Fixed> for Format {
    fn from(fixed: Fixed) -> Format {
        Format::Fixed(fixed)
    }
}

/// A decimal format from what follows `bcd`.
fn decimal_format(rest: &str, text: &str) -> Result<Format> {
    let fields = match rest.strip_prefix("float") {
        Some(digits) => digits.parse().ok().map(|digits| Bcd { digits, fraction: None }),
        None => rest.split_once('_').and_then(|(digits, fraction)| {
            Some(Bcd { digits: digits.parse().ok()?, fraction: Some(fraction.parse().ok()?) })
        }),
    };
    let points = -Bcd::FARTHEST_POINT..=Bcd::FARTHEST_POINT;
    match fields.filter(|bcd| Bcd::DIGITS.contains(&bcd.digits) && points.contains(&bcd.fraction.unwrap_or(0))) {
        Some(bcd) => Ok(Format::Bcd(bcd)),
        None => refuse!(
            "`{}` is not a decimal format; write bcdfloatD or bcdD_F, with D from {} to {} and F within ±{}",
            excerpt(text),
            Bcd::DIGITS.start(),
            Bcd::DIGITS.end(),
            Bcd::FARTHEST_POINT
        ),
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format> {
        let lower = text.to_lowercase().split_whitespace().collect::<String>();
        if let Some(rest) = lower.strip_prefix("bcd") {
            return decimal_format(rest, text);
        }
        if let Some(ieee) = spelling::floating(&lower) {
            return Ok(Format::Ieee(ieee));
        }
        if let Some((exponent_bits, fraction_bits)) = spelling::floating_fields(&lower) {
            let Some(ieee) = Ieee::new(exponent_bits, fraction_bits) else {
                let [exponents, fractions] = [Ieee::EXPONENT_BITS, Ieee::FRACTION_BITS]
                    .map(|bits| format!("{} to {}", bits.start(), bits.end()));
                refuse!(
                    "`{}` is beyond the limits of fpE_M: {exponents} bits of exponent, and {fractions} of fraction",
                    excerpt(text)
                );
            };
            return Ok(Format::Ieee(ieee));
        }
        let offset = spelling::offset(&lower);
        let Some((signed, width, fraction)) = offset.or_else(|| spelling::fixed(&lower)) else {
            refuse!(
                "`{}` is not a format; write fixW_F, ufixW_F or offW_F, such as fix16_15, or ap_fixed<W,I>, binary16, binary32, binary64, bfloat16, e5m2, e4m3, fpE_M, bcdD_F or bcdfloatD",
                excerpt(text)
            );
        };
        if !(1..=Format::WIDEST as i64).contains(&width) {
            refuse!("`{}` is {width} bits wide; a port has 2 to {} bits", excerpt(text), Format::WIDEST);
        }
        if !(-Format::FARTHEST_POINT..=Format::FARTHEST_POINT).contains(&fraction) {
            refuse!(
                "`{}` has {fraction} bits after the point; the limit is ±{}",
                excerpt(text),
                Format::FARTHEST_POINT
            );
        }
        let fixed = Fixed { signed, width: width as usize, fraction: fraction as i32 };
        Ok(if offset.is_some() { Format::Offset(fixed) } else { Format::Fixed(fixed) })
    }
}

impl TryFrom<String> for Format {
    type Error = Error;

    fn try_from(text: String) -> Result<Format> {
        text.parse()
    }
}

impl From<Format> for String {
    fn from(format: Format) -> String {
        format.to_string()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Format::Fixed(fixed) => fixed.fmt(out),
            Format::Ieee(ieee) => ieee.fmt(out),
            Format::Bcd(bcd) => bcd.fmt(out),
            Format::Offset(Fixed { width, fraction, .. }) => write!(out, "off{width}_{fraction}"),
        }
    }
}
