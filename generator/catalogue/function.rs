//! The description of a function. It knows nothing of methods, nor of how a format is packed.

use super::{
    asymptote::Asymptote,
    specials::{self, Rules},
};
use crate::{
    math::{Expr, Singular, x},
    number::{AngleUnit, Fixed},
    spec::{FunctionOption, Spec},
};

#[derive(Debug)]
pub(crate) struct Function {
    pub name: &'static str,
    pub summary: &'static str,
    /// Other names, each for the function with just one output.
    pub aliases: &'static [(&'static str, &'static str)],
    pub inputs: &'static [Port],
    pub outputs: &'static [Port],
    /// Beside `--angle`, which goes with its ports.
    pub options: &'static [FunctionOption],
    /// Each output as an expression of the inputs, undefined outside the domain.
    /// Empty if more than one answer is right.
    pub math: fn(&Spec) -> Vec<Expr>,
    pub singular: Singular,
    /// Of every output.
    pub asymptote: Option<Asymptote>,
    /// What `--specials ieee` gives, for each output.
    pub specials: fn(&Spec) -> Vec<Rules>,
    /// Why a port cannot float and what to do about it, where there is more to say than to use fixed point.
    pub stays_fixed: Option<&'static str>,
    /// IEEE 754 defines every bit of its outputs, so it has neither `math` nor `specials`.
    pub is_operation: bool,
}

impl Function {
    /// What a description need not say.
    pub const PLAIN: Function = Function {
        name: "",
        summary: "",
        aliases: &[],
        inputs: &[],
        outputs: &[],
        options: &[],
        math: |_| vec![x()],
        singular: Singular::Nowhere,
        asymptote: None,
        specials: specials::plain,
        stays_fixed: None,
        is_operation: false,
    };

    /// Its name and its aliases.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name).chain(self.aliases.iter().map(|(alias, _)| *alias))
    }

    /// Whether it is a real function of one input. A formula with several outputs is a graph instead.
    pub fn is_curve(&self) -> bool {
        let is_one_value = self.outputs.len() == 1 || !self.options.contains(&FunctionOption::Expr);
        self.inputs.len() == 1 && is_one_value && self.outputs.iter().all(|port| port.role != Role::Count)
    }

    /// Whether the spec says what it is, in a text or by points.
    pub fn is_defined_by_user(&self) -> bool {
        self.takes(FunctionOption::Expr) || self.takes(FunctionOption::Points)
    }

    pub fn takes(&self, option: FunctionOption) -> bool {
        let has_angle = || self.inputs.iter().chain(self.outputs).any(|port| port.role == Role::Angle);
        self.options.contains(&option)
            || option == FunctionOption::Angle && has_angle()
            || option == FunctionOption::Domain && (self.is_curve() || self.options.contains(&FunctionOption::Expr))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        self.name == other.name && self.is_operation == other.is_operation
    }
}

/// What a port's number stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Value,
    /// A part or the length of a vector. It has the unit of the inputs, and carries any gain.
    Length,
    /// An angle in the unit of `--angle`.
    Angle,
    /// An angle that is always in turns.
    Turns,
    /// The low bits of a whole number.
    Count,
    /// A choice among operations.
    Mode,
}

/// What negating an input does to an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    Neither,
    Even,
    Odd,
    /// Odd, but for an input of zero: that may lie on a branch cut.
    OddOffZero,
    /// Odd around its value at zero.
    OddAroundMiddle,
    /// Even, and half a turn negates it.
    Cosine,
    /// Odd, and half a turn negates it.
    Sine,
}

#[derive(Debug)]
pub(crate) struct Port {
    pub name: &'static str,
    pub role: Role,
    /// The format that `--width` gives it.
    pub default: fn(width: usize, &Spec) -> Fixed,
    /// For an output, by input. Those left out have none.
    pub parities: &'static [Parity],
    /// What its codes mean, if they are no numbers.
    pub legend: Option<&'static str>,
}

impl Port {
    pub const ANGLE: Port =
        Port::new("angle", |width, spec| spec.angle.unwrap_or_default().format(width)).role(Role::Angle);

    pub const fn new(name: &'static str, default: fn(usize, &Spec) -> Fixed) -> Port {
        Port { name, role: Role::Value, default, parities: &[], legend: None }
    }

    /// With `WHOLE` bits before the point by default, the sign among them.
    pub const fn signed<const WHOLE: i32>(name: &'static str) -> Port {
        Port::new(name, |width, _| Fixed::signed(width, width as i32 - WHOLE))
    }

    pub const fn unsigned<const WHOLE: i32>(name: &'static str) -> Port {
        Port::new(name, |width, _| Fixed::unsigned(width, width as i32 - WHOLE))
    }

    /// With the point in the middle by default.
    pub const fn halved<const SIGNED: bool>(name: &'static str) -> Port {
        Port::new(name, |width, _| Fixed { signed: SIGNED, width, fraction: width as i32 / 2 })
    }

    pub const fn role(self, role: Role) -> Port {
        Port { role, ..self }
    }

    pub const fn meaning(self, legend: &'static str) -> Port {
        Port { legend: Some(legend), ..self }
    }

    pub const fn being(self, parities: &'static [Parity]) -> Port {
        Port { parities, ..self }
    }

    pub fn parity(&self, input: usize) -> Parity {
        self.parities.get(input).copied().unwrap_or(Parity::Neither)
    }

    /// The unit in which the port reads an angle.
    pub fn unit(&self, spec: &Spec) -> AngleUnit {
        match self.role {
            Role::Angle => spec.angle.unwrap_or_default(),
            Role::Turns => AngleUnit::Turns,
            _ => AngleUnit::Radians,
        }
    }
}
