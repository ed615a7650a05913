//! A spec that has been checked against its function, with every default filled in.

mod error_checker;
mod exact;
mod ports;
mod precision;
mod remainder;
mod specials;

pub(crate) use error_checker::{ErrorChecker, doubles};
pub(crate) use exact::undecided;
pub(crate) use ports::{Centring, RequestedPort};
pub(crate) use specials::{Column, Finding, SpecialValues, is_minus};

use crate::{
    catalogue::{DIVREM, Function, Role, formula},
    error::{Error, Result, refuse},
    math::Expr,
    number::{AngleUnit, Bcd, Format, IBig, Interval, Real, Round},
    spec::{
        Arch, Emit, Form, FunctionOption, Gain, Method, Spec, Subnormals, Tolerance, check_entity_name,
        check_module_name, is_vhdl_name,
    },
};
use ports::{kept_outputs, ports, tidy};

const MOST_LANES: usize = 32;

/// What the methods of a function take between them.
pub(crate) struct Support {
    pub methods: Vec<Method>,
    pub decimal_methods: Vec<Method>,
    /// The ports that may have an IEEE format.
    pub floats: Vec<&'static str>,
    pub options: Vec<FunctionOption>,
}

#[derive(Clone, Debug)]
pub(crate) struct Request {
    /// The same request with nothing left to a default that could change.
    pub spec: Spec,
    pub function: &'static Function,
    /// A formula's text with its lines and comments, for a refusal to quote.
    pub written_expr: Option<String>,
    /// Of the outputs that are kept.
    pub math: Vec<Expr>,
    /// Set inside `--domain` and for some parts: what the core gives where its first input is elsewhere does not matter.
    pub care: Option<Interval>,
    pub floats: Vec<&'static str>,
    pub name: String,
    pub inputs: Vec<RequestedPort>,
    /// Those that are kept.
    pub outputs: Vec<RequestedPort>,
    /// `None` is `auto`.
    pub method: Option<Method>,
    pub angle: AngleUnit,
    pub gain: Gain,
    pub tolerance: Tolerance,
    pub min_magnitude: Real,
    pub form: Form,
}

impl Request {
    pub fn new(spec: &Spec, function: &'static Function, support: &Support) -> Result<Request> {
        let called = tidy(&spec.function);
        if let Some(option) =
            FunctionOption::ALL.iter().find(|option| option.is_set(spec) && !support.options.contains(option))
        {
            refuse!("{option} does not apply to {called}; drop it");
        }
        for (option, factor) in [(FunctionOption::Scale, &spec.scale), (FunctionOption::Amplitude, &spec.amplitude)] {
            if let Some(factor) = factor.as_ref().filter(|factor| factor.to_real(8).top().abs() > 100) {
                refuse!("{option} {factor} is out of range; give one of size 1e-30 to 1e30");
            }
        }
        if function.takes(FunctionOption::Points) && spec.points.is_none() {
            refuse!("{called} needs its points; give a file of x and y with --points");
        }
        if let Some(lanes) = spec.lanes.filter(|lanes| !(1..=MOST_LANES).contains(lanes)) {
            refuse!("--lanes {lanes} is out of range; give 1 to {MOST_LANES}");
        }
        let input_names: Vec<&str> = function.inputs.iter().map(|port| port.name).collect();
        spec.domain.iter().try_for_each(|domain| domain.check(&input_names))?;
        let width = spec.width.unwrap_or(16);
        if !(2..=Format::WIDEST as u64).contains(&width) {
            refuse!("--width {width} is out of range; a port has 2 to {} bits", Format::WIDEST);
        }
        if spec.width.is_some() && spec.format.is_some() {
            refuse!("--width and --format both give every port a format; give one");
        }
        let mut inputs = ports("input", function.inputs, &spec.inputs, width as usize, spec)?;
        let mut outputs = ports("output", function.outputs, &spec.outputs, width as usize, spec)?;
        // The serial port is the last input.
        inputs.last_mut().into_iter().for_each(|port| port.serial = spec.serial);
        if let Some(port) = inputs
            .iter()
            .chain(&outputs)
            .find(|port| port.format.ieee().is_some() && !support.floats.contains(&port.name))
        {
            let mend =
                function.stays_fixed.map_or("; give it a fixed-point format".to_owned(), |why| format!(": {why}"));
            refuse!("the port `{}` of {called} cannot be {}{mend}", port.name, port.format);
        }
        let kept = kept_outputs(spec, function, &called)?;
        if function == &DIVREM && !kept.contains(&"quotient") && outputs[0].format.wires().fraction != 0 {
            refuse!(
                "a remainder on its own goes with a whole quotient, not {}; keep `quotient` too, or give it no bits after the point",
                outputs[0].format
            );
        }
        outputs.retain(|port| kept.contains(&port.name));

        let is_fitted = |port: &&mut RequestedPort| spec.fits(port.name);
        if let Some(decimal) = inputs.iter().find(|port| port.format.bcd().is_some()) {
            outputs.iter_mut().filter(is_fitted).for_each(|port| port.format = decimal.format);
        }
        let has_decimal = inputs.iter().chain(&outputs).any(|port| port.format.bcd().is_some());
        if spec.serial && has_decimal {
            refuse!("--serial does not apply to decimal formats; drop it");
        }

        check_rounding(spec, has_decimal)?;
        let is_unscalable = |port: &&RequestedPort| port.format.is_floating() || has_decimal;
        if let Some(port) = outputs.iter().find(is_unscalable).filter(|_| FunctionOption::Amplitude.is_set(spec)) {
            refuse!(
                "--amplitude needs binary ports and fixed-point outputs, and `{}` is {}; give it a format such as fix16_15 or off12_11",
                port.name,
                port.format
            );
        }

        let widest = || inputs.iter().chain(&outputs).map(|port| port.format.width()).max().unwrap_or(0);
        let stem = called.replace('-', "_");
        let gap = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        let name = spec.name.clone().unwrap_or_else(|| format!("{stem}{gap}{}", widest()));
        check_module_name(&name)?;

        let named = |asked: String| {
            let mut methods = [&support.methods[..], &support.decimal_methods].concat();
            methods.sort();
            methods.dedup();
            let names: Vec<String> = methods.iter().map(Method::to_string).collect();
            let known = ["auto"].into_iter().chain(names.iter().map(String::as_str));
            let unknown = || Error::unknown(&format!("method of {called}"), &asked, known);
            asked.parse().ok().filter(|method| methods.contains(method)).ok_or_else(unknown)
        };
        let method = spec.method.as_deref().map(tidy).filter(|method| method != "auto").map(named).transpose()?;
        let tolerance = spec.tolerance();
        bounded(&outputs)
            .filter(|port| !spec.fits(port.name))
            .try_for_each(|port| tolerance.check(port.name, port.format))?;
        let min_magnitude = spec.min_magnitude.as_ref().map_or(Real::ZERO, |least| least.to_real(64));
        if min_magnitude.is_negative() {
            refuse!("--min-magnitude is a length, and cannot be negative");
        }
        // Decimal cores, and the one that a processor shares, are of use only if they are small.
        let usual =
            if has_decimal || function.inputs[0].role == Role::Mode { Arch::Iterative } else { Arch::Pipelined };
        let form = Form { arch: spec.arch.unwrap_or(usual), ..Form::of(spec) };
        form.check()?;
        spec.digit_serial.map_or(Ok(()), |bits| form.check_digit(bits))?;
        let emit = emitted(spec, &name)?;

        let flushes = spec.subnormals == Some(Subnormals::Flush);
        if flushes && inputs.iter().chain(&outputs).all(|port| port.format.ieee().is_none()) {
            refuse!("--subnormals flush needs a floating port; drop it, or add one, as in --format binary32");
        }
        inputs.iter_mut().chain(&mut outputs).for_each(|port| port.format = port.format.flushing(flushes));

        let formats = |ports: &[RequestedPort]| {
            ports.iter().map(|port| (port.name.to_owned(), port.format.flushing(false))).collect()
        };
        let full = Spec {
            function: function.name.to_owned(),
            name: Some(name.clone()),
            expr: spec.expr.as_ref().map(|text| formula::on_one_line(text)),
            port_order: port_order(spec, function),
            interpolate: function.takes(FunctionOption::Interpolate).then_some(spec.interpolate.unwrap_or_default()),
            width: None,
            format: None,
            fit: false,
            fitted: Vec::new(),
            inputs: formats(&inputs),
            outputs: formats(&outputs),
            only: outputs
                .iter()
                .filter(|_| outputs.len() < function.outputs.len())
                .map(|port| port.name.to_owned())
                .collect(),
            angle: function.takes(FunctionOption::Angle).then_some(spec.angle.unwrap_or_default()),
            method: Some(method.map_or("auto".to_owned(), |method: Method| method.to_string())),
            max_error: spec.round.is_none().then(|| tolerance.figure.clone()),
            max_error_unit: spec.round.is_none().then_some(tolerance.unit),
            gain: function.takes(FunctionOption::Gain).then_some(spec.gain.unwrap_or_default()),
            constant: function.takes(FunctionOption::Constant).then(|| spec.modulus()),
            range: function.takes(FunctionOption::Range).then_some(spec.range.unwrap_or_default()),
            arch: Some(form.arch),
            interface: Some(form.interface),
            emit,
            ..spec.clone()
        };
        Ok(Request {
            math: math(function, &full, &inputs, &outputs),
            care: None,
            function,
            floats: support.floats.clone(),
            spec: full,
            written_expr: spec.expr.clone(),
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

    /// The request for another function as a part of this one, with these formats for its inputs and its kept outputs.
    pub fn part(&self, function: &'static Function, inputs: &[Format], outputs: &[(&str, Format)]) -> Request {
        let port = |rule, format| RequestedPort::new(rule, format, &self.spec);
        let kept = |rule: &'static crate::catalogue::Port| {
            Some(port(rule, outputs.iter().find(|(name, _)| *name == rule.name)?.1))
        };
        let outputs: Vec<_> = function.outputs.iter().filter_map(kept).collect();
        let inputs: Vec<_> = function.inputs.iter().zip(inputs).map(|(rule, format)| port(rule, *format)).collect();
        Request {
            function,
            math: math(function, &self.spec, &inputs, &outputs),
            care: None,
            inputs,
            outputs,
            ..self.clone()
        }
    }

    /// The same request with another bound, if its formats take that.
    pub fn with_tolerance(&self, tolerance: Tolerance) -> Option<Request> {
        bounded(&self.outputs).try_for_each(|port| tolerance.check(port.name, port.format)).ok()?;
        let spec = Spec {
            max_error: Some(tolerance.figure.clone()),
            max_error_unit: Some(tolerance.unit),
            ..self.spec.clone()
        };
        Some(Request { spec, tolerance, ..self.clone() })
    }

    pub fn is(&self, function: &Function) -> bool {
        self.function == function
    }

    /// Whether `--method` leaves room for this one.
    pub fn allows(&self, method: Method) -> bool {
        self.method.is_none_or(|asked| asked == method)
    }

    /// The first output's error must stay below this many millionths of an ulp.
    pub fn max_error(&self) -> IBig {
        self.tolerance.millionths(self.outputs[0].format)
    }

    /// The mode of `--round`. The tolerance is then one ulp.
    pub fn round(&self) -> Option<Round> {
        self.spec.round
    }

    /// The samples that one transfer gives.
    pub fn lanes(&self) -> usize {
        self.spec.lanes.unwrap_or(1)
    }

    /// Of all inputs together.
    pub fn input_bits(&self) -> usize {
        self.inputs.iter().map(|port| port.format.width()).sum()
    }

    pub fn has_floating_port(&self) -> bool {
        self.inputs.iter().chain(&self.outputs).any(|port| port.format.is_floating())
    }

    pub fn may_float(&self, port: &RequestedPort) -> bool {
        self.floats.contains(&port.name)
    }

    /// Whether an output is an angle that spans one turn, and so wraps rather than saturates.
    pub fn wraps(&self, port: &RequestedPort) -> bool {
        matches!(port.format.plain(), Format::Fixed(format) if port.rule.role == Role::Angle && port.unit.wraps(format))
    }

    /// The values at which a fixed-point output is held.
    pub fn limits(&self, port: &RequestedPort) -> Interval {
        let range = port.format.wires().range();
        let is_trimmed = self.spec.symmetric && range.low.is_negative() && !self.wraps(port);
        if is_trimmed { Interval::symmetric(range.high) } else { range }
    }

    /// Whether the work is done in decimal, whatever is converted on the way in or out.
    pub fn has_decimal_core(&self) -> bool {
        let floats = |port: &RequestedPort| port.format.bcd().is_some_and(Bcd::is_float);
        self.inputs.iter().any(|port| port.format.bcd().is_some()) || self.outputs.iter().any(floats)
    }

    pub fn input_place(&self, name: &str) -> Option<usize> {
        self.inputs.iter().position(|port| port.name == name)
    }

    /// The format of an output, if it is kept.
    pub fn output(&self, name: &str) -> Option<Format> {
        self.output_port(name).map(|port| port.format)
    }

    pub fn output_port(&self, name: &str) -> Option<&RequestedPort> {
        self.outputs.iter().find(|port| port.name == name)
    }
}

/// Only a formula has a choice of that, and not if it is a bare expression of x.
fn port_order(spec: &Spec, function: &Function) -> Vec<String> {
    let names: Vec<&str> = function.inputs.iter().chain(function.outputs).map(|port| port.name).collect();
    let is_plain = spec.expr.is_none() || names == ["x", "y"];
    names.into_iter().filter(|_| !is_plain).map(str::to_owned).collect()
}

fn check_rounding(spec: &Spec, has_decimal: bool) -> Result<()> {
    match spec.round {
        Some(_) if spec.max_error.is_some() => refuse!("--round and --max-error both set the accuracy; give one"),
        Some(_) if has_decimal => refuse!("--round does not apply to decimal formats; use --max-error"),
        Some(mode) if spec.symmetric && !mode.is_symmetric() => {
            refuse!("--round {mode} treats the two signs differently; drop --symmetric, or use nearest, away or zero")
        }
        _ => Ok(()),
    }
}

/// A quotient is exact, so beside a remainder the bound is the remainder's alone.
fn bounded(outputs: &[RequestedPort]) -> impl Iterator<Item = &RequestedPort> {
    outputs.iter().filter(|port| port.rule.role != Role::Count || outputs.len() == 1)
}

fn math(function: &Function, spec: &Spec, inputs: &[RequestedPort], kept: &[RequestedPort]) -> Vec<Expr> {
    let limited = |expr: Expr| {
        inputs.iter().enumerate().fold(expr, |expr, (at, port)| match port.limits(spec) {
            Some([low, high]) => Expr::input(at).at_least(&low).allows(Expr::input(at).at_most(&high).allows(expr)),
            None => expr,
        })
    };
    let all = function.outputs.iter().zip((function.math)(spec));
    all.filter(|(rule, _)| kept.iter().any(|port| port.name == rule.name)).map(|(_, expr)| limited(expr)).collect()
}

/// The kinds of file, each once, with `all` spelled out.
fn emitted(spec: &Spec, name: &str) -> Result<Vec<Emit>> {
    let is_constraint = |kind: &Emit| *kind <= Emit::Lpf;
    if let Some(kind) = spec.emit.iter().find(|kind| is_constraint(kind) && spec.mhz.is_none()) {
        refuse!("--emit {kind} constrains the clock; give its frequency with --mhz");
    }
    let asked = |kind: Emit| spec.emit.contains(&kind);
    if asked(Emit::Vhdl) {
        check_entity_name(name)?;
    }
    let is_possible =
        |kind: &Emit| if *kind == Emit::Vhdl { is_vhdl_name(name) } else { !is_constraint(kind) || spec.mhz.is_some() };
    let wanted = |kind: &Emit| {
        asked(*kind)
            || asked(Emit::All) && is_possible(kind)
            || asked(Emit::Vhdl) && *kind == Emit::Vho
            || asked(Emit::Core) && *kind == Emit::Testbench
    };
    Ok(<Emit as clap::ValueEnum>::value_variants()
        .iter()
        .copied()
        .filter(|kind| *kind != Emit::All && wanted(kind))
        .collect())
}
