//! Numbers as C's `%a` writes them: `0x1.8p+3` is 12.

use super::{Real, UBig};
use dashu_base::UnsignedAbs;

/// Far outside every format, and still quick to work with.
const FARTHEST_EXPONENT: i32 = 10_000;

impl Real {
    /// The text is in lower case, and has its exponent.
    pub(crate) fn from_hexadecimal(text: &str) -> Option<Real> {
        let (digits, exponent) = text.strip_prefix(['-', '+']).unwrap_or(text).strip_prefix("0x")?.split_once('p')?;
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = Some([whole, fraction].concat()).filter(|it| it.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
        let exponent = exponent.parse::<i32>().ok()?.clamp(-FARTHEST_EXPONENT, FARTHEST_EXPONENT);
        let size = Real::new(UBig::from_str_radix(&digits, 16).ok()?, 4 * fraction.len() as i32 - exponent);
        Some(size.negated_if(text.starts_with('-')))
    }

    /// The size, exactly.
    pub(crate) fn hexadecimal_size(&self) -> String {
        if self.is_zero() {
            return "0x0p+0".to_owned();
        }
        let exponent = self.top() - 1;
        let significand = self.abs() >> exponent;
        let places = (significand.fraction().unwrap_or(0) + 3) / 4;
        let digits = format!("{:x}", significand.code(4 * places).unsigned_abs());
        format!("0x1{}{}p{exponent:+}", if places > 0 { "." } else { "" }, &digits[1..])
    }
}
