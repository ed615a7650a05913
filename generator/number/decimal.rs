//! Numbers as people write and read them.

use super::{
    IBig, Real,
    bcd::{ten, times_ten_to},
};
use crate::error::{Error, Result, excerpt, refuse};
use dashu_base::UnsignedAbs;
use serde::{Deserialize, Serialize};
use std::str::FromStr;

const LONGEST_TEXT: usize = 1200;
const LARGEST_EXPONENT: i32 = 2000;

/// A decimal number such as `0.25` or `1e-3`, kept exactly as it was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "serde_json::Value")]
pub struct Decimal {
    text: String,
    digits: IBig,
    exponent: i32,
}

impl Decimal {
    /// The value, rounded toward zero to `bits` significant bits or more.
    pub fn to_real(&self, bits: i32) -> Real {
        times_ten_to(&Real::new(self.digits.clone(), 0), self.exponent, bits)
    }

    /// A numerator, and a positive denominator.
    pub(crate) fn as_ratio(&self) -> (IBig, IBig) {
        (&self.digits * ten(self.exponent.max(0)), ten((-self.exponent).max(0)))
    }

    pub(crate) fn ratio(&self) -> dashu_ratio::RBig {
        let (numerator, denominator) = self.as_ratio();
        dashu_ratio::RBig::from_parts_signed(numerator, denominator)
    }

    /// The value in millionths, rounded up.
    pub(crate) fn millionths(&self) -> IBig {
        let bits = 4 * self.text.len() as i32 + 64;
        times_ten_to(&Real::new(self.digits.clone(), 0), self.exponent + 6, bits).ceil(0).code(0)
    }
}

impl From<u32> for Decimal {
    fn from(value: u32) -> Decimal {
        Decimal { text: value.to_string(), digits: value.into(), exponent: 0 }
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Decimal> {
        let text = text.trim();
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        let well_formed = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let (true, Ok(exponent)) = (well_formed, exponent.parse::<i64>()) else {
            refuse!("`{}` is not a number; write one like 0.25, -3 or 1e-3", excerpt(text));
        };
        if text.len() > LONGEST_TEXT || exponent.unsigned_abs() > LARGEST_EXPONENT as u64 {
            refuse!(
                "`{}` is too long or too large: the limits are {LONGEST_TEXT} characters and an exponent of ±{LARGEST_EXPONENT}",
                excerpt(text)
            );
        }
        let magnitude = IBig::from_str(&digits).expect("decimal digits");
        Ok(Decimal {
            text: text.to_owned(),
            digits: if number.starts_with('-') { -magnitude } else { magnitude },
            exponent: exponent as i32 - fraction.len() as i32,
        })
    }
}

super::kept_as_text!(Decimal);

impl Real {
    /// The magnitude times 10^`places`, rounded, where machine integers can do that.
    fn short_digits(&self, places: i32) -> Option<u128> {
        let (code, exponent) = self.parts();
        let scaled =
            u128::try_from(code.unsigned_abs()).ok()?.checked_mul(10u128.checked_pow(places.try_into().ok()?)?)?;
        Some(scaled.checked_shr((-1 - exponent).try_into().ok()?)?.div_ceil(2))
    }

    /// The leading `count` decimal digits of the magnitude, rounded, and the first one's power of ten.
    fn leading_digits(&self, count: usize) -> (String, i32) {
        // log10(2) is just under 0.30103, so this starts at or below the true power.
        let mut power = ((i64::from(self.top()) - 1) * 30103).div_euclid(100_000) as i32 - 1;
        loop {
            let places = count as i32 - 1 - power;
            let of_any = || times_ten_to(&self.abs(), places, 4 * count as i32 + 32).round(0).code(0).to_string();
            let digits = self.short_digits(places).map_or_else(of_any, |digits| digits.to_string());
            if digits.len() <= count {
                return (digits, power);
            }
            power += 1;
        }
    }

    /// The value in decimal, rounded to at most `count` significant digits.
    pub fn decimal(&self, count: usize) -> String {
        if self.is_zero() {
            return "0".to_owned();
        }
        let count = count.max(1);
        let (digits, power) = self.leading_digits(count);
        let digits = digits.trim_end_matches('0');
        let sign = if self.is_negative() { "-" } else { "" };
        let point = |at: usize| match digits.split_at_checked(at) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
            _ => format!("{digits:0<at$}"),
        };
        match power {
            -7..0 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
            0.. if (power as usize) < count => format!("{sign}{}", point(power as usize + 1)),
            _ => format!("{sign}{}e{power}", point(1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_survives_the_round_trip() {
        for text in ["0.25", "-3", "100", "1.5e-20", "1e22", "0.001", "-123.456", "0"] {
            assert_eq!(text.parse::<Decimal>().unwrap().to_real(100).decimal(12), text);
        }
        assert_eq!("0.99999".parse::<Decimal>().unwrap().to_real(100).decimal(3), "1");
    }

    #[test]
    fn what_is_no_number_is_refused() {
        for text in ["", ".", "nan", "inf", "1e", "--1", "1_000", "1e99999", "1e-9223372036854775808", "0x10"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }
}
