//! Constants as people write them: `pi/2`, `2pi`, `ln2`, `360`.

use super::{Decimal, IBig, Real};
use crate::error::{Error, Result, excerpt, refuse};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// A decimal, times an optional `pi`, `ln2` or `ln10`, over an optional decimal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "serde_json::Value")]
pub struct Constant {
    text: String,
    numerator: IBig,
    denominator: IBig,
    irrational: Option<Irrational>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Irrational {
    Pi,
    Ln(i32),
}

impl Constant {
    /// The value to `bits` significant bits; exact if it is a short binary fraction.
    pub fn to_real(&self, bits: i32) -> Real {
        let factor = match self.irrational {
            Some(Irrational::Pi) => Real::pi(bits + 4),
            Some(Irrational::Ln(of)) => Real::from(of).ln(bits + 4),
            None => Real::ONE,
        };
        (factor * Real::new(self.numerator.clone(), 0)).divide(&Real::new(self.denominator.clone(), 0), bits + 2)
    }

    /// One over the value, which must not be zero.
    pub(crate) fn reciprocal(&self, bits: i32) -> Real {
        match self.as_ratio() {
            Some((numerator, denominator)) => {
                Real::new(denominator.clone(), 0).divide(&Real::new(numerator.clone(), 0), bits)
            }
            None => Real::ONE.divide(&self.to_real(bits + 2), bits + 2),
        }
    }

    pub(crate) fn parts(&self) -> (&IBig, &IBig, Option<Irrational>) {
        (&self.numerator, &self.denominator, self.irrational)
    }

    /// The numerator and denominator, if the constant is rational.
    pub(crate) fn as_ratio(&self) -> Option<(&IBig, &IBig)> {
        self.irrational.is_none().then_some((&self.numerator, &self.denominator))
    }
}

impl FromStr for Constant {
    type Err = Error;

    fn from_str(written: &str) -> Result<Constant> {
        let text = written.to_lowercase().replace('π', "pi").split_whitespace().collect::<String>();
        let (top, bottom) = text.split_once('/').unwrap_or((&text, "1"));
        let named = [("pi", Irrational::Pi), ("ln2", Irrational::Ln(2)), ("ln10", Irrational::Ln(10))]
            .into_iter()
            .find_map(|(name, value)| Some((value, top.strip_suffix(name)?)));
        let factor = match named {
            Some((_, sign @ ("" | "-" | "+"))) => format!("{sign}1"),
            Some((_, factor)) => factor.strip_suffix('*').unwrap_or(factor).to_owned(),
            None => top.to_owned(),
        };
        let (Ok(factor), Ok(divisor)) = (factor.parse::<Decimal>(), bottom.parse::<Decimal>()) else {
            refuse!(
                "`{}` is not a number; write a decimal such as 0.25 or 1e-3, or one like pi/2, 2pi, ln2 or ln10",
                excerpt(written.trim())
            );
        };
        let ((a, b), (c, d)) = (factor.as_ratio(), divisor.as_ratio());
        if c <= IBig::ZERO {
            refuse!("`{}` must have a divisor above zero", excerpt(written.trim()));
        }
        Ok(Constant { numerator: a * d, denominator: b * c, irrational: named.map(|(value, _)| value), text })
    }
}

super::kept_as_text!(Constant);
