//! What a method is to the planner: a typed plan, and the requests that it serves.

use super::{design::Design, space::Space};
use crate::{
    catalogue::{Function, Port, Role},
    error::Result,
    number::Format,
    request::Request,
    spec::{Method, Special},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

/// Every choice that fixes a core's bits. A manifest keeps it, so what a released plan means must never change.
pub(crate) trait Plan: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Its name in a manifest.
    const NAME: &'static str;
    const OFFERS: &'static [Offer];

    /// Those of methods that the request rules out may be left in.
    fn spaces(request: &Request) -> Result<Vec<Space<Self>>>;

    /// `None` if the sizes make no sense.
    fn build(&self, request: &Request) -> Option<Box<dyn Design>>;
}

/// For `build`: goes on only if a condition holds.
pub(crate) fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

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
            Formats::Binary => port.role != Role::Count,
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
    pub options: &'static [Special],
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

    pub const fn with(self, options: &'static [Special]) -> Offer {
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
}

/// A design, and the plan that it was built from.
pub(crate) struct Built {
    pub design: Box<dyn Design>,
    pub save: Box<dyn Fn() -> Value + Send + Sync>,
}

/// A plan that has yet to be built for its request.
pub(crate) type Builder = Box<dyn FnOnce(&Request) -> Option<Built>>;

/// A type of plan, as a row of the registry.
pub(crate) struct Structure {
    pub name: &'static str,
    pub offers: &'static [Offer],
    pub spaces: fn(&Request) -> Result<Vec<Space<Builder>>>,
    pub load: fn(&Value) -> Option<Builder>,
}

fn builder<P: Plan>(plan: P) -> Builder {
    Box::new(|request| Some(Built { design: plan.build(request)?, save: Box::new(move || json!({P::NAME: plan})) }))
}

impl Structure {
    pub const fn of<P: Plan>() -> Structure {
        Structure {
            name: P::NAME,
            offers: P::OFFERS,
            spaces: |request| Ok(P::spaces(request)?.into_iter().map(|space| space.map(builder)).collect()),
            load: |json| P::deserialize(json).ok().map(builder),
        }
    }
}
