//! The ways in which people and other tools write a binary format. All text here is in lower case, without spaces.

use super::Ieee;

/// Whether a fixed-point format is signed, its width, and its bits after the point.
type Fields = (bool, i64, i64);

fn number(digits: &str) -> Option<i64> {
    digits.parse().ok()
}

/// Plain `float` is left out: it has 32 bits in C, and 64 in Python.
pub(super) fn floating(text: &str) -> Option<Ieee> {
    let text = text.strip_suffix("_t").unwrap_or(text);
    let width = ["binary", "float", "fp", "f"].into_iter().find_map(|prefix| text.strip_prefix(prefix));
    match (text, width) {
        ("half", _) | (_, Some("16")) => Some(Ieee::BINARY16),
        ("single", _) | (_, Some("32")) => Some(Ieee::BINARY32),
        ("double", _) | (_, Some("64")) => Some(Ieee::BINARY64),
        ("bf16", _) => Some(Ieee::BFLOAT16),
        ("float8_e5m2", _) => Some(Ieee::E5M2),
        ("float8_e4m3fn", _) => Some(Ieee::E4M3),
        _ => Ieee::NAMED.into_iter().find(|(name, _)| *name == text).map(|(_, format)| format),
    }
}

/// The bits of exponent and of fraction in `fp8_10`.
pub(super) fn floating_fields(text: &str) -> Option<(i32, i32)> {
    let (exponent, fraction) = text.strip_prefix("fp")?.split_once('_')?;
    Some((exponent.parse().ok()?, fraction.parse().ok()?))
}

/// `off12_11`.
pub(super) fn offset(text: &str) -> Option<Fields> {
    let (width, fraction) = text.strip_prefix("off")?.split_once('_')?;
    Some((true, number(width)?, number(fraction)?))
}

pub(super) fn fixed(text: &str) -> Option<Fields> {
    template(text).or_else(|| triple(text)).or_else(|| word(text))
}

/// `ap_fixed<16,6>` and its kin in Vitis HLS and SystemC. Their modes tell how C++ assigns a value, and not what the
/// bits mean, so they are checked and dropped.
fn template(text: &str) -> Option<Fields> {
    const ROUNDINGS: &[&str] = &["rnd", "rnd_zero", "rnd_min_inf", "rnd_inf", "rnd_conv", "trn", "trn_zero"];
    const OVERFLOWS: &[&str] = &["sat", "sat_zero", "sat_sym", "wrap", "wrap_sm"];
    let (name, arguments) = text.strip_suffix('>')?.split_once('<')?;
    let library = ["ap_", "sc_"].into_iter().find(|library| name.starts_with(library))?;
    let (kind, arguments) = (&name[library.len()..], arguments.split(',').collect::<Vec<_>>());
    let is_mode = |(place, mode): (usize, &&str)| match [ROUNDINGS, OVERFLOWS].get(place) {
        Some(modes) => mode.strip_prefix(library).is_some_and(|mode| modes.contains(&mode)),
        None => place == 2 && number(mode).is_some(),
    };
    match (kind, &arguments[..]) {
        ("int" | "uint", [width]) => Some((kind == "int", number(width)?, 0)),
        ("fixed" | "ufixed", [width, whole, modes @ ..]) if modes.iter().enumerate().all(is_mode) => {
            Some((kind == "fixed", number(width)?, number(width)?.checked_sub(number(whole)?)?))
        }
        _ => None,
    }
}

/// Open Logic's `(sign, integer bits, fraction)`, or Simulink's `fixdt(sign, width, fraction)`.
fn triple(text: &str) -> Option<Fields> {
    let (name, fields) = text.strip_suffix(')')?.split_once('(')?;
    let [sign @ 0..=1, size, fraction] = fields.split(',').map(number).collect::<Option<Vec<_>>>()?[..] else {
        return None;
    };
    match name {
        "" => Some((sign == 1, size.checked_add(fraction)?.checked_add(sign)?, fraction)),
        "fixdt" => Some((sign == 1, size, fraction)),
        _ => None,
    }
}

/// `fix16_15`, `sfix16_en15`, `q1.15` or `int16_t`.
fn word(text: &str) -> Option<Fields> {
    let (signed, rest) = (!text.starts_with('u'), text.strip_prefix(['u', 's']).unwrap_or(text));
    if let Some(width) = rest.strip_prefix("int") {
        return Some((signed, number(width.strip_suffix("_t").unwrap_or(width))?, 0));
    }
    if let Some(bits) = rest.strip_prefix('q') {
        // The sign counts among the integer bits.
        let (whole, fraction) = bits.split_once('.').unwrap_or((if signed { "1" } else { "0" }, bits));
        return Some((signed, number(whole)?.checked_add(number(fraction)?)?, number(fraction)?));
    }
    let rest = rest.strip_prefix("fix")?;
    let rest = rest.strip_prefix('_').unwrap_or(rest);
    // Only the spelling of Simulink may leave out the fraction; it gives the exponent of the last bit.
    let (width, fraction) = rest.split_once('_').or(text.starts_with(['u', 's']).then_some((rest, "0")))?;
    let fraction = match (fraction.strip_prefix("en"), fraction.strip_prefix('e')) {
        (Some(digits), _) => number(digits)?,
        (_, Some(digits)) => number(digits)?.checked_neg()?,
        _ => number(fraction)?,
    };
    Some((signed, number(width)?, fraction))
}
