//! The ports of a request, from those of its function and the formats that a spec gives.

use crate::{
    catalogue::{Function, Port, Role},
    error::{Error, Result, refuse},
    number::{AngleUnit, Format, Interval, Real},
    spec::Spec,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(crate) struct RequestedPort {
    pub name: &'static str,
    pub rule: &'static Port,
    pub format: Format,
    pub serial: bool,
    /// The unit in which the port reads an angle.
    pub unit: AngleUnit,
    /// Set inside `--domain`: what the core gives where this input is elsewhere does not matter.
    pub domain: Option<Interval>,
    /// Set by a plan, not by the user.
    pub centring: Centring,
}

/// How the final rounding of an output is moved, so that its errors average out.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Centring {
    /// In steps.
    pub lowered_by: i32,
    /// A value with few guard bits is often half way between two codes, and to round all those up is a bias.
    pub ties_to_even: bool,
}

impl Centring {
    /// To an ulp.
    pub const STEPS: i32 = 32;
}

impl RequestedPort {
    pub(super) fn new(rule: &'static Port, format: Format, spec: &Spec) -> RequestedPort {
        RequestedPort {
            name: rule.name,
            rule,
            format,
            serial: false,
            unit: rule.unit(spec),
            domain: None,
            centring: Centring::default(),
        }
    }

    /// Those that a spec's `--domain` gives this input.
    pub fn limits(&self, spec: &Spec) -> Option<[Real; 2]> {
        spec.domain.as_ref()?.limits(self.name, self.format)
    }
}

pub(super) fn tidy(word: &str) -> String {
    word.trim().to_lowercase()
}

fn find_port(side: &str, rules: &[Port], written: &str) -> Result<&'static str> {
    let names = || rules.iter().map(|rule| rule.name);
    names()
        .find(|&name| name.eq_ignore_ascii_case(written.trim()))
        .ok_or_else(|| Error::unknown(&format!("{side} port"), written, names()))
}

pub(super) fn ports(
    side: &str,
    rules: &'static [Port],
    given: &BTreeMap<String, Format>,
    width: usize,
    spec: &Spec,
) -> Result<Vec<RequestedPort>> {
    let mut formats = BTreeMap::new();
    for (written, format) in given {
        let name = find_port(side, rules, written)?;
        if formats.insert(name, *format).is_some() {
            refuse!("the {side} `{name}` is given twice; remove one");
        }
        // Only a quotient's parity and a choice of two operations are useful as single bits.
        if format.width() < 2
            && rules.iter().all(|rule| rule.name != name || !matches!(rule.role, Role::Count | Role::Mode))
        {
            refuse!("{name}={format} is too narrow; a port has 2 to {} bits", Format::WIDEST);
        }
    }
    let port = |rule: &'static Port| {
        let common = spec.format.filter(|_| !matches!(rule.role, Role::Count | Role::Mode));
        let format = formats.get(rule.name).copied().or(common).unwrap_or_else(|| (rule.default)(width, spec).into());
        RequestedPort::new(rule, format, spec)
    };
    if let Some(format) = spec.format.filter(|format| format.width() < 2) {
        refuse!("--format {format} is too narrow; a port has 2 to {} bits", Format::WIDEST);
    }
    Ok(rules.iter().map(port).collect())
}

pub(super) fn kept_outputs(spec: &Spec, function: &Function, called: &str) -> Result<Vec<&'static str>> {
    spec.fitted.iter().try_for_each(|name| find_port("output", function.outputs, name).map(drop))?;
    let only =
        spec.only.iter().map(|written| find_port("output", function.outputs, written)).collect::<Result<Vec<_>>>()?;
    match function.aliases.iter().find(|(alias, _)| *alias == called) {
        Some(&(_, port)) => {
            match spec.outputs.keys().chain(&spec.only).chain(&spec.fitted).find(|written| tidy(written) != port) {
                Some(other) => {
                    refuse!("{called} has only the output `{port}`; use {} to get `{}`", function.name, tidy(other))
                }
                None => Ok(vec![port]),
            }
        }
        None if only.is_empty() => Ok(function.outputs.iter().map(|rule| rule.name).collect()),
        None => Ok(only),
    }
}
