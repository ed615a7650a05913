//! A spec that has been checked against its function, with every default filled in.

use super::{Arch, Emit, Form, Gain, Signature, Spec, Tolerance, check_module_name};
use crate::{
    catalogue::{self, Role},
    error::{Error, Result, refuse},
    math::{Accuracy, Expr},
    number::{AngleUnit, Format, IBig, Interval, Real},
};
use std::collections::BTreeMap;

/// Options that only some functions take, with the value at which they change nothing.
const SPECIAL_OPTIONS: &[(&str, &str)] = &[
    ("angle", "turns"),
    ("gain", "unit"),
    ("min_magnitude", "0"),
    ("scale", "1"),
    ("max_eccentricity", ""),
    ("min_eccentricity", ""),
    ("tone", ""),
    ("constant", "pi/2"),
    ("range", "symmetric"),
    ("slack", "0"),
    ("booth", ""),
    ("redundant", ""),
    ("serial", ""),
];

/// The methods that some function has only on decimal ports.
const DECIMAL_METHODS: &[&str] = &["bkm", "digit", "pseudo-division"];

#[derive(Clone, Debug)]
pub(crate) struct RequestedPort {
    pub name: &'static str,
    pub rule: &'static catalogue::Port,
    pub format: Format,
    pub serial: bool,
    /// The unit in which the port reads an angle.
    pub unit: AngleUnit,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// The same request with nothing left to a default that could change.
    pub spec: Spec,
    pub function: &'static catalogue::Function,
    /// Of the outputs that are kept.
    pub math: Vec<Expr>,
    pub floats: &'static [&'static str],
    pub name: String,
    pub inputs: Vec<RequestedPort>,
    /// Those that are kept.
    pub outputs: Vec<RequestedPort>,
    /// `None` is `auto`.
    pub method: Option<&'static str>,
    pub angle: AngleUnit,
    pub gain: Gain,
    pub tolerance: Tolerance,
    pub min_magnitude: Real,
    pub form: Form,
}

impl Request {
    pub fn new(spec: &Spec, signature: &'static Signature) -> Result<Request> {
        let called = tidy(&spec.function);
        for (key, value) in spec.options() {
            let changes = SPECIAL_OPTIONS.iter().any(|&(special, neutral)| special == key && value != neutral);
            if changes && !signature.options.contains(&key.as_str()) {
                refuse!("--{} does not apply to {called}; drop it", key.replace('_', "-"));
            }
        }
        let width = spec.width.unwrap_or(16);
        if !(2..=Format::WIDEST as u64).contains(&width) {
            refuse!("--width {width} is out of range; a port has 2 to {} bits", Format::WIDEST);
        }
        if spec.width.is_some() && spec.format.is_some() {
            refuse!("--width and --format both give every port a format; give one");
        }
        let function = catalogue::CATALOGUE.iter().find(|it| it.name == signature.name).expect("a description");
        spec.fitted.iter().try_for_each(|name| find_port("output", function.outputs, name).map(drop))?;
        let mut inputs = ports("input", function.inputs, &spec.inputs, width as usize, spec)?;
        let mut outputs = ports("output", function.outputs, &spec.outputs, width as usize, spec)?;
        // The serial port is the last input.
        inputs.last_mut().into_iter().for_each(|port| port.serial = spec.serial);
        if let Some(port) = inputs
            .iter()
            .chain(&outputs)
            .find(|port| port.format.ieee().is_some() && !signature.floats.contains(&port.name))
        {
            refuse!("the port `{}` of {called} cannot be {}; give it a fixed-point format", port.name, port.format);
        }
        let kept = kept_outputs(spec, function, &called)?;
        outputs.retain(|port| kept.contains(&port.name));

        let is_fitted = |port: &&mut RequestedPort| spec.fits(port.name);
        if let Some(decimal) = inputs.iter().find(|port| port.format.bcd().is_some()) {
            outputs.iter_mut().filter(is_fitted).for_each(|port| port.format = decimal.format);
        }
        let (decimal, binary): (Vec<_>, Vec<_>) =
            inputs.iter().chain(&outputs).partition(|port| port.format.bcd().is_some());
        if let (Some(decimal), Some(binary)) = (decimal.first(), binary.first()) {
            refuse!(
                "`{}` is decimal and `{}` is not; give every port a decimal format, or none",
                decimal.name,
                binary.name
            );
        }
        // The decimal catalogue knows which of these its functions have, and says so.
        let in_decimal =
            DECIMAL_METHODS.iter().filter(|method| binary.is_empty() && !signature.methods.contains(method));
        let methods: Vec<&str> = signature.methods.iter().chain(in_decimal).copied().collect();

        let widest = || inputs.iter().chain(&outputs).map(|port| port.format.width()).max().unwrap_or(0);
        let stem = called.replace('-', "_");
        let gap = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        let name = spec.name.clone().unwrap_or_else(|| format!("{stem}{gap}{}", widest()));
        check_module_name(&name)?;

        let method = match spec.method.as_deref().map(tidy).filter(|method| method != "auto") {
            None => None,
            Some(asked) => Some(methods.iter().copied().find(|&method| method == asked).ok_or_else(|| {
                Error::unknown(
                    &format!("method of {called}"),
                    &asked,
                    ["auto"].into_iter().chain(methods.iter().copied()),
                )
            })?),
        };
        let tolerance = spec.tolerance();
        // A quotient is exact, so beside a remainder the bound is the remainder's alone.
        outputs
            .iter()
            .filter(|port| (port.name != "k" || outputs.len() == 1) && !spec.fits(port.name))
            .try_for_each(|port| tolerance.check(port.name, port.format))?;
        let min_magnitude = spec.min_magnitude.as_ref().map_or(Real::ZERO, |least| least.to_real(64));
        if min_magnitude.is_negative() {
            refuse!("--min-magnitude is a length, and cannot be negative");
        }
        // Decimal cores, and the one that a processor shares, are of use only if they are small.
        let usual =
            if binary.is_empty() || signature.inputs[0].name == "mode" { Arch::Iterative } else { Arch::Pipelined };
        let form = Form { arch: spec.arch.unwrap_or(usual), ..Form::of(spec) };
        form.check()?;
        let emit = emitted(spec)?;

        let formats = |ports: &[RequestedPort]| ports.iter().map(|port| (port.name.to_owned(), port.format)).collect();
        let takes = |key: &str| signature.options.contains(&key);
        let full = Spec {
            function: signature.name.to_owned(),
            name: Some(name.clone()),
            width: None,
            format: None,
            fit: false,
            fitted: Vec::new(),
            inputs: formats(&inputs),
            outputs: formats(&outputs),
            only: outputs
                .iter()
                .filter(|_| outputs.len() < signature.outputs.len())
                .map(|port| port.name.to_owned())
                .collect(),
            angle: takes("angle").then_some(spec.angle.unwrap_or_default()),
            method: Some(method.unwrap_or("auto").to_owned()),
            max_error: Some(tolerance.figure.clone()),
            max_error_unit: Some(tolerance.unit),
            gain: takes("gain").then_some(spec.gain.unwrap_or_default()),
            constant: takes("constant").then(|| spec.modulus()),
            range: takes("range").then_some(spec.range.unwrap_or_default()),
            arch: Some(form.arch),
            interface: Some(form.interface),
            emit,
            ..spec.clone()
        };
        let math = function.outputs.iter().zip((function.math)(&full)).filter(|(port, _)| kept.contains(&port.name));
        Ok(Request {
            math: math.map(|(_, expr)| expr).collect(),
            function,
            floats: signature.floats,
            spec: full,
            name,
            inputs,
            outputs,
            method,
            angle: spec.angle.unwrap_or_default(),
            gain: spec.gain.unwrap_or_default(),
            tolerance,
            min_magnitude,
            form,
        })
    }

    /// The first output's error must stay below this many millionths of an ulp.
    pub fn max_error(&self) -> IBig {
        self.tolerance.millionths(self.outputs[0].format)
    }

    /// The significant bits at which the exact function leaves no doubt, with `guard` to spare. It takes its inputs
    /// exactly, so only fixed-point results need bits to match their size.
    pub fn exact_bits(&self, guard: i32) -> i32 {
        let fixed = self.inputs.iter().filter(|port| port.format.ieee().is_none());
        let largest = fixed.map(|port| port.format.wires().top()).fold(0, i32::max);
        let needed = |port: &RequestedPort| (largest - port.format.ulp().top()).max(port.format.width() as i32);
        self.outputs.iter().map(needed).fold(0, i32::max) + guard
    }

    /// The exact value of each kept output; `None` outside the domain.
    pub fn exact(&self, inputs: &[Real]) -> Option<Vec<Real>> {
        let value = |(port, expr): (&RequestedPort, &Expr)| {
            let (least, guard) = (port.format.on_rung(&IBig::ONE), 64);
            expr.at(inputs, Accuracy { bits: port.format.width() as i32 + guard, fraction: guard - least.top() })
                .ok()?
        };
        self.outputs.iter().zip(&self.math).map(value).collect()
    }

    pub fn may_float(&self, port: &RequestedPort) -> bool {
        self.floats.contains(&port.name)
    }

    /// Whether an output is an angle that spans one turn, and so wraps rather than saturates.
    pub fn wraps(&self, port: &RequestedPort) -> bool {
        matches!(port.format, Format::Fixed(format) if port.rule.role == Role::Angle && port.unit.wraps(format))
    }

    /// The values at which a fixed-point output is held.
    pub fn limits(&self, port: &RequestedPort) -> Interval {
        let range = port.format.wires().range();
        let is_trimmed = self.spec.symmetric && range.low.is_negative() && !self.wraps(port);
        if is_trimmed { Interval::symmetric(range.high) } else { range }
    }

    /// `--redundant`, which only BKM has.
    pub fn wants_carry_save(&self) -> Result<bool> {
        match self.method {
            Some(method) if self.spec.redundant && method != "bkm" => {
                refuse!("the method {method} has no carry-save variant; drop --redundant, or use bkm")
            }
            _ => Ok(self.spec.redundant),
        }
    }

    /// Either every port is decimal, or none is.
    pub fn is_decimal(&self) -> bool {
        self.inputs[0].format.bcd().is_some()
    }

    /// The format of an output, if it is kept.
    pub fn output(&self, name: &str) -> Option<Format> {
        self.outputs.iter().find(|port| port.name == name).map(|port| port.format)
    }
}

/// The kinds of file, each once, with `all` spelled out.
fn emitted(spec: &Spec) -> Result<Vec<Emit>> {
    let is_constraint = |kind: &Emit| *kind <= Emit::Lpf;
    if let Some(kind) = spec.emit.iter().find(|kind| is_constraint(kind) && spec.mhz.is_none()) {
        refuse!("--emit {kind} constrains the clock; give its frequency with --mhz");
    }
    let asked = |kind: Emit| spec.emit.contains(&kind);
    let wanted = |kind: &Emit| {
        asked(*kind)
            || asked(Emit::All) && (!is_constraint(kind) || spec.mhz.is_some())
            || asked(Emit::Core) && *kind == Emit::Testbench
    };
    Ok(<Emit as clap::ValueEnum>::value_variants()
        .iter()
        .copied()
        .filter(|kind| *kind != Emit::All && wanted(kind))
        .collect())
}

fn tidy(word: &str) -> String {
    word.trim().to_lowercase()
}

fn find_port(side: &str, rules: &[catalogue::Port], written: &str) -> Result<&'static str> {
    let names = || rules.iter().map(|rule| rule.name);
    names().find(|&name| name == tidy(written)).ok_or_else(|| Error::unknown(&format!("{side} port"), written, names()))
}

fn ports(
    side: &str,
    rules: &'static [catalogue::Port],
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
        // A quotient's parity is the one useful single bit.
        if format.width() < 2 && name != "k" {
            refuse!("{name}={format} is too narrow; a port has 2 to {} bits", Format::WIDEST);
        }
    }
    let port = |rule: &'static catalogue::Port| {
        let common = spec.format.filter(|_| !matches!(rule.role, Role::Count | Role::Mode));
        let format = formats.get(rule.name).copied().or(common).unwrap_or_else(|| (rule.default)(width, spec).into());
        RequestedPort { name: rule.name, rule, format, serial: false, unit: rule.unit(spec) }
    };
    if let Some(format) = spec.format.filter(|format| format.width() < 2) {
        refuse!("--format {format} is too narrow; a port has 2 to {} bits", Format::WIDEST);
    }
    Ok(rules.iter().map(port).collect())
}

fn kept_outputs(spec: &Spec, signature: &catalogue::Function, called: &str) -> Result<Vec<&'static str>> {
    let only =
        spec.only.iter().map(|written| find_port("output", signature.outputs, written)).collect::<Result<Vec<_>>>()?;
    match signature.aliases.iter().find(|(alias, _)| *alias == called) {
        Some(&(_, port)) => {
            match spec.outputs.keys().chain(&spec.only).chain(&spec.fitted).find(|written| tidy(written) != port) {
                Some(other) => {
                    refuse!("{called} has only the output `{port}`; use {} to get `{}`", signature.name, tidy(other))
                }
                None => Ok(vec![port]),
            }
        }
        None if only.is_empty() => Ok(signature.outputs.iter().map(|rule| rule.name).collect()),
        None => Ok(only),
    }
}
