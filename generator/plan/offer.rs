//! Which requests a type of plan serves.

use crate::{
    catalogue::{Function, Port, Role},
    number::Format,
    request::{Request, RequestedPort},
    spec::{FunctionOption, Method},
};

/// The formats that a plan's ports may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Formats {
    Fixed,
    FloatingAngle,
    FloatingOutput,
    /// Fixed-point or floating, each port on its own.
    Binary,
    /// Those binary ones that some other plan takes: the ports are only bit patterns to this one.
    Patterns,
    Decimal,
}

impl Formats {
    pub fn may_float(self, port: &Port, is_output: bool) -> bool {
        match self {
            Formats::FloatingAngle => port.role == Role::Angle,
            Formats::FloatingOutput => is_output && port.role != Role::Count,
            Formats::Binary => !matches!(port.role, Role::Count | Role::Mode),
            Formats::Fixed | Formats::Patterns | Formats::Decimal => false,
        }
    }

    pub fn take(self, port: &Port, format: Format, is_output: bool) -> bool {
        match format {
            Format::Fixed(_) | Format::Offset(_) => self != Formats::Decimal,
            Format::Ieee(_) => self == Formats::Patterns || self.may_float(port, is_output),
            Format::Bcd(_) => self == Formats::Decimal,
        }
    }
}

/// Some methods for some functions.
pub(crate) struct Offer {
    /// Empty for every function of one input.
    functions: &'static [&'static Function],
    pub methods: &'static [Method],
    pub formats: Formats,
    /// The variants that they have, such as `--redundant`.
    pub options: &'static [FunctionOption],
    /// It stands back where a function has a method of its own for the formats, unless there is a `--domain`.
    pub stands_back: bool,
}

impl Offer {
    pub const fn new(functions: &'static [&'static Function], methods: &'static [Method], formats: Formats) -> Offer {
        Offer { functions, methods, formats, options: &[], stands_back: false }
    }

    pub const fn to_any_curve(methods: &'static [Method], formats: Formats) -> Offer {
        Offer::new(&[], methods, formats)
    }

    pub const fn with(self, options: &'static [FunctionOption]) -> Offer {
        Offer { options, ..self }
    }

    pub const fn unless_rivalled(self) -> Offer {
        Offer { stands_back: true, ..self }
    }

    pub fn is_general(&self) -> bool {
        self.functions.is_empty()
    }

    pub fn serves(&self, function: &Function) -> bool {
        self.functions.contains(&function) || self.is_general() && function.is_curve()
    }

    /// A port whose format it does not take.
    pub fn misfit<'a>(&self, request: &'a Request) -> Option<&'a RequestedPort> {
        let inputs = request.inputs.iter().map(|port| (port, false));
        let mut ports = inputs.chain(request.outputs.iter().map(|port| (port, true)));
        ports.find(|&(port, is_output)| !self.formats.take(port.rule, port.format, is_output)).map(|(port, _)| port)
    }

    /// A variant that is asked for, and that it does not have.
    pub fn lacking(&self, request: &Request) -> Option<FunctionOption> {
        let lacks = |option: &FunctionOption| option.is_set(&request.spec) && !self.options.contains(option);
        [FunctionOption::Booth, FunctionOption::Redundant, FunctionOption::Amplitude, FunctionOption::DigitSerial]
            .into_iter()
            .find(lacks)
    }

    pub fn suits(&self, request: &Request) -> bool {
        self.serves(request.function) && self.misfit(request).is_none() && self.lacking(request).is_none()
    }
}
