//! One input's value, as people type it.

use crate::{
    error::{Result, excerpt, refuse},
    number::{AngleUnit, Constant, Format, Interval, Real, Round, UBig},
    request::RequestedPort,
};
use dashu_base::BitTest;

const ANGLE_UNITS: [(&str, AngleUnit); 9] = [
    ("degrees", AngleUnit::Degrees),
    ("degree", AngleUnit::Degrees),
    ("deg", AngleUnit::Degrees),
    ("°", AngleUnit::Degrees),
    ("radians", AngleUnit::Radians),
    ("radian", AngleUnit::Radians),
    ("rad", AngleUnit::Radians),
    ("turns", AngleUnit::Turns),
    ("turn", AngleUnit::Turns),
];

pub(super) fn angle_unit(word: &str) -> Option<AngleUnit> {
    ANGLE_UNITS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, unit)| unit)
}

/// A number in `unit`. An angle such as `30deg` or `pi/4` names its own unit, and a bare number is in `bare`.
fn number(text: &str, bare: AngleUnit, unit: AngleUnit) -> Result<Real> {
    const BITS: i32 = 4 * Format::WIDEST as i32;
    let lower = text.to_lowercase();
    let suffixed = ANGLE_UNITS.into_iter().find_map(|(suffix, unit)| Some((lower.strip_suffix(suffix)?, unit)));
    let (digits, written) =
        suffixed.unwrap_or((text, if lower.contains("pi") || lower.contains('π') { AngleUnit::Radians } else { bare }));
    let value = match Real::from_hexadecimal(&digits.to_lowercase()) {
        Some(value) => value,
        None if lower.contains("0x") => {
            refuse!("`{}` is not a hexadecimal float; write one with its power of two, such as -0x1.8p3", excerpt(text))
        }
        None => digits.parse::<Constant>()?.to_real(BITS),
    };
    Ok(if written == unit { value } else { (value * unit.turn(BITS)).divide(&written.turn(BITS), BITS) })
}

#[derive(Clone, Copy)]
enum NotFinite {
    Infinity,
    Nan,
}

fn not_finite(text: &str) -> Option<NotFinite> {
    match text.strip_prefix(['-', '+']).unwrap_or(text).to_lowercase().as_str() {
        "inf" | "infinity" | "∞" => Some(NotFinite::Infinity),
        "nan" => Some(NotFinite::Nan),
        _ => None,
    }
}

fn tidy(text: &str) -> String {
    text.trim().replace('\u{2212}', "-")
}

/// Whether some port could take this text.
pub(super) fn is_value(text: &str) -> bool {
    let text = tidy(text).to_lowercase();
    text.starts_with("0x")
        || not_finite(&text).is_some()
        || number(&text, AngleUnit::Radians, AngleUnit::Radians).is_ok()
}

/// The bit pattern for a decimal value or a hexadecimal float, or for a hex code after `0x`. With `raw`, every word is a hex code.
pub(crate) fn read_value(text: &str, port: &RequestedPort, raw: bool) -> Result<UBig> {
    read_value_in(port.unit, text, port, raw)
}

/// Likewise, where a bare number is an angle in `unit`.
pub(super) fn read_value_in(unit: AngleUnit, text: &str, port: &RequestedPort, raw: bool) -> Result<UBig> {
    let (RequestedPort { name, format, .. }, text) = (port, tidy(text));
    let code =
        text.strip_prefix("0x").or(text.strip_prefix("0X")).filter(|digits| raw || !digits.contains(['.', 'p', 'P']));
    if let Some(digits) = code.or(raw.then_some(&text)) {
        return match UBig::from_str_radix(digits, 16) {
            Ok(bits) if bits.bit_len() <= format.width() => Ok(bits),
            Ok(_) => refuse!("`{}` has more than the {} bits of {name}", excerpt(&text), format.width()),
            Err(_) => refuse!("`{}` is not a hex bit pattern", excerpt(&text)),
        };
    }
    let negative = text.starts_with('-');
    match (not_finite(&text), format.ieee()) {
        (Some(NotFinite::Infinity), Some(ieee)) if ieee.saturates() => {
            refuse!("{name} = {text} does not fit {format}, which has no infinity; give a finite number or nan")
        }
        (Some(NotFinite::Infinity), Some(ieee)) => return Ok(ieee.with_sign(&ieee.infinity(), negative)),
        (Some(NotFinite::Nan), Some(ieee)) => return Ok(ieee.with_sign(&ieee.quiet_nan(), negative)),
        (Some(_), None) => {
            refuse!("{name} = {text} does not fit {format}, which has no infinity or NaN; give a finite number")
        }
        (None, _) => {}
    }
    let (value, range) = (number(&text, unit, port.unit)?, format.range());
    // A decimal tie such as 1.005 is held a little short in binary, and must still go up like any other.
    let lifted = if format.bcd().is_some() { &value + (value.abs() >> 500) } else { value.clone() };
    let bits = format
        .ieee()
        .map_or_else(|| format.encode(&lifted), |ieee| ieee.flushing(false).rounded(&value, Round::Nearest));
    match format.ieee() {
        Some(ieee) if ieee.is_finite(&bits) && ieee.is_within_reach(&value) => Ok(ieee.with_sign(&bits, negative)),
        // The very top, such as 1 in fix16_15, is what people type for the largest code.
        None if range.widened(&format.ulp()).contains(&Interval::point(value)) => Ok(bits),
        _ => {
            let [low, high] = [range.low, range.high].map(|end| end.decimal(format.digits()));
            refuse!("{name} = {} is outside {format}, which holds {low} to {high}", excerpt(&text))
        }
    }
}
