//! Units of angle.

use super::{Fixed, Real};
use crate::error::{Error, Result, excerpt, refuse};
use clap::builder::PossibleValue;
use serde::{Deserialize, Serialize};
use std::{fmt, num::NonZeroU32, str::FromStr};

/// The unit of every port named `angle`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum AngleUnit {
    /// A full circle is 1.
    #[default]
    Turns,
    /// A full circle is 2.
    HalfTurns,
    /// A full circle is 2π.
    Radians,
    /// A full circle is 360.
    Degrees,
    /// A full circle is this many, as on an encoder.
    Counts(NonZeroU32),
}

const NAMED: &[AngleUnit] = &[AngleUnit::Turns, AngleUnit::HalfTurns, AngleUnit::Radians, AngleUnit::Degrees];

/// The units that take no number.
impl clap::ValueEnum for AngleUnit {
    fn value_variants<'a>() -> &'a [AngleUnit] {
        NAMED
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        NAMED.contains(self).then(|| PossibleValue::new(self.word()))
    }
}

impl fmt::Display for AngleUnit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            AngleUnit::Counts(counts) => out.pad(&format!("{}:{counts}", self.word())),
            _ => out.pad(self.word()),
        }
    }
}

impl FromStr for AngleUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<AngleUnit> {
        let lower = text.trim().to_lowercase();
        if let Some(number) = lower.strip_prefix("counts") {
            let Some(counts) = number.trim().strip_prefix(':').and_then(|digits| digits.trim().parse().ok()) else {
                refuse!(
                    "`{}` needs the whole number of counts in a turn, from 1 to {}, as in counts:4000",
                    excerpt(text),
                    u32::MAX
                );
            };
            return Ok(AngleUnit::Counts(counts));
        }
        let known = NAMED.iter().map(|unit| unit.word()).chain(["counts:N"]);
        NAMED.iter().copied().find(|unit| unit.word() == lower).ok_or_else(|| Error::unknown("value", text, known))
    }
}

impl TryFrom<String> for AngleUnit {
    type Error = Error;

    fn try_from(text: String) -> Result<AngleUnit> {
        text.parse()
    }
}

impl From<AngleUnit> for String {
    fn from(unit: AngleUnit) -> String {
        unit.to_string()
    }
}

impl AngleUnit {
    fn word(self) -> &'static str {
        match self {
            AngleUnit::Turns => "turns",
            AngleUnit::HalfTurns => "half-turns",
            AngleUnit::Radians => "radians",
            AngleUnit::Degrees => "degrees",
            AngleUnit::Counts(_) => "counts",
        }
    }

    /// Units in a turn, where that is a whole number.
    pub(crate) fn per_turn(self) -> Option<usize> {
        match self {
            AngleUnit::Turns => Some(1),
            AngleUnit::HalfTurns => Some(2),
            AngleUnit::Radians => None,
            AngleUnit::Degrees => Some(360),
            AngleUnit::Counts(counts) => Some(counts.get() as usize),
        }
    }

    /// One turn in this unit.
    pub(crate) fn turn(self, bits: i32) -> Real {
        self.per_turn().map_or_else(|| Real::pi(bits) << 1, |units| Real::new(units, 0))
    }

    /// The turns in one of this unit, to a number of significant bits.
    pub(crate) fn in_turns(self) -> impl Fn(i32) -> Real {
        move |bits| Real::ONE.divide(&self.turn(bits), bits)
    }

    /// An angle in radians, expressed in this unit.
    pub(crate) fn of_radians(self, radians: &Real, bits: i32) -> Real {
        (radians * self.turn(bits)).divide(&AngleUnit::Radians.turn(bits), bits)
    }

    /// The finest format of `width` bits that reaches half a turn both ways.
    pub(crate) fn format(self, width: usize) -> Fixed {
        let span = (self.turn(16) - Real::pow2(-8)).top();
        Fixed::signed(width, width as i32 - span)
    }

    /// Whether a format spans exactly one turn, so that it wraps rather than saturates.
    pub(crate) fn wraps(self, format: Fixed) -> bool {
        self.turn(16).exact_log2() == Some(format.span())
    }
}
