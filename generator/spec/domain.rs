//! `--domain`.

use crate::{
    error::{Error, Result, excerpt, refuse},
    number::{Decimal, Format, Real},
};
use serde::{Deserialize, Serialize};

/// The inputs from one number to another, both included, written as in `-1:2.5`. Among several inputs each stretch names
/// its port, as in `x=-1:2.5,gain=0:4`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "serde_json::Value")]
pub struct Domain {
    text: String,
    stretches: Vec<Stretch>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Stretch {
    port: Option<String>,
    ends: [Decimal; 2],
}

impl Domain {
    /// The ends of a port's stretch, to compare its format's values with. Decimal fractions are held to some hundred bits,
    /// both here and in a decimal format, so each end moves outward by far more than that and far less than any step.
    pub(crate) fn limits(&self, port: &str, format: Format) -> Option<[Real; 2]> {
        let is_its = |it: &&Stretch| it.port.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(port));
        let [low, high] = self.stretches.iter().find(is_its)?.ends.each_ref().map(|end| end.to_real(8000));
        let margin = |end: &Real| if format.bcd().is_some() { end.abs() >> 600 } else { Real::ZERO };
        Some([&low - margin(&low), &high + margin(&high)])
    }

    /// All of several as one; `None` if there are none.
    pub(crate) fn joined(all: Vec<Domain>) -> Option<Domain> {
        all.into_iter()
            .reduce(|a, b| Domain { text: format!("{a},{b}"), stretches: [a.stretches, b.stretches].concat() })
    }

    /// Each stretch must be that of one of these inputs, and none may have two.
    pub(crate) fn check(&self, inputs: &[&str]) -> Result<()> {
        let mut limited = Vec::new();
        for Stretch { port, ends: [low, high] } in &self.stretches {
            let input = match (port, inputs) {
                (None, [only]) => only,
                (None, _) => {
                    refuse!(
                        "--domain {low}:{high} must name one of the inputs, as in --domain {}={low}:{high}",
                        inputs[0]
                    )
                }
                (Some(port), _) => {
                    let unknown = || Error::unknown("input port of --domain", port, inputs.iter().copied());
                    inputs.iter().find(|input| input.eq_ignore_ascii_case(port)).ok_or_else(unknown)?
                }
            };
            if limited.contains(&input) {
                refuse!("--domain is given twice for `{input}`; remove one");
            }
            limited.push(input);
        }
        Ok(())
    }
}

fn stretch(text: &str) -> Result<Domain> {
    let (port, ends) =
        text.split_once('=').map_or((None, text), |(port, ends)| (Some(port.trim().to_lowercase()), ends));
    let Some((low, high)) = ends.split_once(':') else {
        refuse!("`{}` is not a domain; write its two ends with a colon between them, as in -1:2.5", excerpt(text));
    };
    let (low, high): (Decimal, Decimal) = (low.parse()?, high.parse()?);
    let ((a, b), (c, d)) = (low.as_ratio(), high.as_ratio());
    if a * d > c * b {
        refuse!("the domain {low}:{high} is empty; write the lower end first");
    }
    let text = port.as_ref().map_or(format!("{low}:{high}"), |port| format!("{port}={low}:{high}"));
    Ok(Domain { text, stretches: vec![Stretch { port, ends: [low, high] }] })
}

impl std::str::FromStr for Domain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Domain> {
        let stretches = text.splitn(text.matches(':').count().max(1), ',').map(stretch);
        Ok(Domain::joined(stretches.collect::<Result<_>>()?).expect("a stretch"))
    }
}

crate::number::kept_as_text!(Domain);
