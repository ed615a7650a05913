//! `--max-error`: in ulps, as an absolute figure, or as a share of the exact value.

use crate::{
    choice::choice,
    error::{Error, Result, excerpt, refuse},
    number::{Decimal, Format, IBig, Real},
};
use std::{fmt, str::FromStr};

choice! {
    /// What `max_error` counts.
    ErrorUnit {
        /// Units in the last place of each output
        #[default] Ulp = "ulp",
        /// The output's own unit, as in 1e-3abs
        Absolute = "abs",
        /// Hundredths of the exact value, beside one ulp
        Percent = "%",
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tolerance {
    pub figure: Decimal,
    pub unit: ErrorUnit,
}

const MILLION: i32 = 1_000_000;

impl Tolerance {
    pub fn in_millionths(of_an_ulp: &IBig) -> Tolerance {
        Tolerance { figure: format!("{of_an_ulp}e-6").parse().expect("a decimal"), unit: ErrorUnit::Ulp }
    }

    /// An output meets the request if its error stays below this many millionths of an ulp.
    pub fn millionths(&self, format: Format) -> IBig {
        match self.unit {
            ErrorUnit::Ulp => self.figure.millionths(),
            ErrorUnit::Absolute => {
                (self.figure.to_real(256) * Real::from(MILLION)).divide(&format.ulp(), 256).round(64).ceil(0).code(0)
            }
            ErrorUnit::Percent => MILLION.into(),
        }
    }

    /// It also does if, before rounding, its error stays below this share of the exact value.
    pub fn share(&self) -> Option<Real> {
        (self.unit == ErrorUnit::Percent).then(|| self.figure.to_real(64).divide(&Real::from(100), 64))
    }

    /// Refuses a bound that no core could meet on this output.
    pub fn check(&self, name: &str, format: Format) -> Result<()> {
        let unmet = format!("--max-error {self} cannot be met: rounding alone costs up to half an ulp");
        match self.unit {
            ErrorUnit::Absolute if format.is_floating() => {
                // A decimal core has no relative bound, so a percentage would gain nothing.
                let units = if format.ieee().is_some() { "in ulps or as a percentage" } else { "in ulps" };
                refuse!("`{name}` is {format}, whose error grows with its value; give --max-error {units}")
            }
            ErrorUnit::Percent if self.share().is_some_and(|share| share <= Real::ZERO || share >= Real::ONE) => {
                refuse!("--max-error {self} is out of range; give more than 0% and less than 100%")
            }
            _ if self.millionths(format) > IBig::from(MILLION / 2) => Ok(()),
            ErrorUnit::Absolute => {
                let half = (format.ulp() >> 1).decimal(8);
                refuse!("{unmet}; give more than {half}abs, or give `{name}` more bits after the point")
            }
            _ => {
                let example = if format.is_floating() { "0.01%" } else { "1e-3abs" };
                let correctly = if format.bcd().is_some() { "" } else { "use --round nearest for correct rounding, " };
                refuse!(
                    "{unmet}; {correctly}give more than 0.5, or add a unit, as in {example}, if the figure is not in ulps"
                )
            }
        }
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Tolerance> {
        let lower = text.trim().to_ascii_lowercase();
        let units = [
            ("ulps", ErrorUnit::Ulp),
            ("ulp", ErrorUnit::Ulp),
            ("abs", ErrorUnit::Absolute),
            ("%", ErrorUnit::Percent),
        ];
        let split = units.iter().find_map(|&(suffix, unit)| Some((lower.strip_suffix(suffix)?, unit)));
        let (figure, unit) = split.unwrap_or((text, ErrorUnit::Ulp));
        match figure.parse() {
            Ok(figure) => Ok(Tolerance { figure, unit }),
            Err(cause) if figure.trim().parse::<f64>().is_ok_and(|figure| !figure.is_nan()) => Err(cause),
            Err(_) => refuse!(
                "`{}` is not a number with a unit; write ulps as 2.5, an absolute error as 1e-3abs, or a relative one as 1%",
                excerpt(text)
            ),
        }
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.unit == ErrorUnit::Ulp { self.figure.fmt(out) } else { write!(out, "{}{}", self.figure, self.unit) }
    }
}
