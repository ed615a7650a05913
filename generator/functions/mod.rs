//! The catalogue. A function is composed from kernels: reduce, recur, reconstruct, round, saturate.

mod approximate;
mod arcsine;
mod arithmetic;
mod atan_pseudo;
mod base;
mod cexp;
mod clog;
pub(crate) mod decimal;
mod exp;
mod hyperbolic;
mod inverse_hyperbolic;
mod kepler;
mod log;
mod nco;
mod polar;
mod reduce;
mod roots;
mod rotate;
mod rotator;
mod sincos;
mod sincos_bkm;
mod sincos_float;
mod tan;
mod unified;

use crate::{
    error::{Error, Result},
    layers::symmetric::Symmetry,
    number::{Fixed, Real, UBig},
    plan::{Build, Design, Knobs, Offering, Space},
    spec::{PortRule, Request, Signature},
};

pub(crate) static CATALOGUE: &[&Function] = &[
    &sincos::SINCOS,
    &rotate::ROTATE,
    &polar::POLAR,
    &polar::ATAN,
    &tan::TAN,
    &arcsine::ASIN,
    &arcsine::ACOS,
    &hyperbolic::SINHCOSH,
    &hyperbolic::TANH,
    &inverse_hyperbolic::ASINH,
    &inverse_hyperbolic::ACOSH,
    &inverse_hyperbolic::ATANH,
    &exp::EXP,
    &exp::EXP2,
    &exp::EXP10,
    &log::LN,
    &log::LOG2,
    &log::LOG10,
    &roots::SQRT,
    &roots::RSQRT,
    &roots::CBRT,
    &arithmetic::MUL,
    &arithmetic::DIV,
    &cexp::CEXP,
    &clog::CLOG,
    &unified::UNIFIED,
    &nco::NCO,
    &kepler::KEPLER,
    &kepler::KEPLER_HYPERBOLIC,
    &kepler::BARKER,
    &reduce::REDUCE,
];

pub(crate) struct Function {
    pub signature: Signature,
    /// The structures that could serve a request.
    pub spaces: fn(&Request) -> Result<Vec<Space>>,
    pub build: Build,
    /// The kept outputs in multiple precision, independent of every kernel; `None` outside the domain.
    pub exact: fn(&Question) -> Option<Vec<Exact>>,
}

impl Offering for &'static Function {
    fn spaces(&self, request: &Request) -> Result<Vec<Space>> {
        if request.spec.symmetric && request.function.name != "nco" {
            return self.spaces(&Symmetry::of(request)?.1);
        }
        if request.is_decimal() {
            return decimal::spaces(request);
        }
        Ok([(self.spaces)(request)?, approximate::spaces(self, request)].concat())
    }

    fn design(&self, request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
        if request.spec.symmetric && request.function.name != "nco" {
            let (layer, inner) = Symmetry::of(request).ok()?;
            return Some(layer.around(self.design(&inner, knobs)?));
        }
        if request.is_decimal() { decimal::build(request, knobs) } else { approximate::build(self, request, knobs) }
    }
}

impl Function {
    /// Its name and its aliases.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.signature.name).chain(self.signature.aliases.iter().map(|(alias, _)| *alias))
    }
}

/// An output's true value, or `None` where the request waives its bound.
pub(crate) type Exact = Option<Real>;

/// A sample whose exact results are wanted.
pub(crate) struct Question<'a> {
    pub request: &'a Request,
    pub inputs: &'a [Real],
    /// What the core gave, for a function that has more than one right answer.
    pub response: &'a [UBig],
    pub gain: &'a Real,
    /// Significant bits that leave no doubt about any output.
    pub bits: i32,
}

impl Question<'_> {
    /// An answer for each kept output, by its name.
    fn each_output(&self, value: impl Fn(&str) -> Exact) -> Option<Vec<Exact>> {
        Some(self.request.outputs.iter().map(|port| value(port.name)).collect())
    }
}

/// The function with this name or alias.
pub(crate) fn find(name: &str) -> Result<&'static Function> {
    let all = || CATALOGUE.iter().copied();
    let found = all().find(|function| function.names().any(|known| known.eq_ignore_ascii_case(name.trim())));
    found.ok_or_else(|| Error::unknown("function", name, all().flat_map(Function::names)))
}

/// The port `angle`, in the requested unit.
const ANGLE: PortRule = PortRule { name: "angle", default: |width, spec| spec.angle.unwrap_or_default().format(width) };

/// A port for values in [-1, 1).
const fn fractional(name: &'static str) -> PortRule {
    PortRule { name, default: |width, _| Fixed::signed(width, width as i32 - 1) }
}

/// The length of the longest vector that the first two inputs make.
fn longest_vector(request: &Request) -> Real {
    let [x, y] = [0, 1].map(|part| request.inputs[part].format.range().magnitude());
    x.hypot_up(&y)
}
