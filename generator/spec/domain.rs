//! `--domain`.

use crate::{
    error::{Error, Result, excerpt, refuse},
    number::{Decimal, Format, Real},
};
use serde::{Deserialize, Serialize};

/// The inputs from one number to another, both included, written as in `-1:2.5`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "serde_json::Value")]
pub struct Domain {
    text: String,
    ends: [Decimal; 2],
}

impl Domain {
    /// The ends, to compare a format's values with. Decimal fractions are held to some hundred bits, both here and in a
    /// decimal format, so each end moves outward by far more than that and far less than any step.
    pub(crate) fn limits(&self, format: Format) -> [Real; 2] {
        let [low, high] = self.ends.each_ref().map(|end| end.to_real(8000));
        let margin = |end: &Real| if format.bcd().is_some() { end.abs() >> 600 } else { Real::ZERO };
        [&low - margin(&low), &high + margin(&high)]
    }
}

impl std::str::FromStr for Domain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Domain> {
        let Some((low, high)) = text.split_once(':') else {
            refuse!("`{}` is not a domain; write its two ends with a colon between them, as in -1:2.5", excerpt(text));
        };
        let (low, high): (Decimal, Decimal) = (low.parse()?, high.parse()?);
        let ((a, b), (c, d)) = (low.as_ratio(), high.as_ratio());
        if a * d > c * b {
            refuse!("the domain {low}:{high} is empty; write the lower end first");
        }
        Ok(Domain { text: format!("{low}:{high}"), ends: [low, high] })
    }
}

crate::number::kept_as_text!(Domain);
