//! The catalogue's functions on decimal ports. They share its signatures and exact values, and compute in decimal.

mod arithmetic;
mod atan;
mod bkm_exp;
mod bkm_log;
mod exp;
mod log;
mod phase;
mod rotation;
mod scale;

use super::base::Base;
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    kernels::decimal::{Input, Number, Output, Wires},
    number::{AngleUnit, Bcd, Real},
    plan::{Budget, Design, Knobs, Outcome, Space},
    spec::Request,
};

/// A decimal function between its ports' packing and unpacking.
trait Calculation: Send + Sync {
    fn summary(&self) -> String;

    /// The error of each kept output before it is rounded, in its ulps.
    fn errors(&self) -> Vec<Budget>;

    /// From normalised inputs; `None` outside the domain.
    fn model(&self, inputs: &[Number]) -> Option<Vec<Number>>;

    /// Each output comes with the most leading zeros that it can have.
    fn circuit(&self, inputs: &[Wires]) -> Outcome<(Wires, i32), Signal>;
}

/// What a calculation is built for.
struct Task<'a> {
    request: &'a Request,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
}

struct Family {
    functions: &'static [&'static str],
    method: &'static str,
    space: fn(&Task) -> Result<Space>,
    build: fn(&Task, &Knobs) -> Option<Box<dyn Calculation>>,
}

static FAMILIES: &[Family] = &[
    arithmetic::FAMILY,
    exp::FAMILY,
    log::FAMILY,
    rotation::FAMILY,
    atan::FAMILY,
    atan::BKM,
    bkm_exp::FAMILY,
    bkm_log::FAMILY,
];

fn families(function: &str) -> impl Iterator<Item = &'static Family> {
    FAMILIES.iter().filter(move |family| family.functions.contains(&function))
}

/// The methods of a function on decimal ports; none if it does not take them.
pub(crate) fn methods(function: &str) -> Vec<&'static str> {
    families(function).map(|family| family.method).collect()
}

impl Task<'_> {
    fn of(request: &Request) -> Option<Task<'_>> {
        let inputs = request.inputs.iter().map(|port| port.format.bcd().map(Input)).collect::<Option<_>>()?;
        let outputs = request.outputs.iter().map(|port| port.format.bcd().map(Output)).collect::<Option<_>>()?;
        Some(Task { request, inputs, outputs })
    }

    /// The last input, which is the angle if there is one, and its unit.
    fn angle(&self) -> (Bcd, AngleUnit) {
        let last = self.inputs.len() - 1;
        (self.inputs[last].0, self.request.inputs[last].unit)
    }

    /// The natural logarithm of the function's base.
    fn ln_base(&self, bits: i32) -> Real {
        if self.request.spec.function.ends_with("10") { Real::from(10).ln(bits) } else { Real::ONE }
    }

    fn has_floats(&self) -> bool {
        self.inputs.iter().any(|input| input.0.is_float()) || self.outputs.iter().any(|output| output.0.is_float())
    }

    fn is(&self, function: &str) -> bool {
        self.request.spec.function == function
    }

    /// For each kept output, 0 if it is real or a cosine, and 1 if it is imaginary or a sine.
    fn kept_parts(&self) -> Vec<usize> {
        self.request.outputs.iter().map(|port| usize::from(["im", "sin"].contains(&port.name))).collect()
    }
}

/// The space of a pseudo-division whose result needs about so many digits after the point.
fn pseudo_division(digits: i32) -> Result<Space> {
    let space = Space::new("pseudo-division").fixed("tail", true);
    Ok(space.free("digits", 3..=digits + 14).free("places", 1..=digits / 2 + 5))
}

const MOST_BKM_DIGITS: i32 = 80;

/// Likewise for BKM.
fn bkm_space(digits: i32) -> Result<Space> {
    if digits > MOST_BKM_DIGITS {
        refuse!(
            "these formats need about {digits} working digits, and the limit is {MOST_BKM_DIGITS}; give the inputs a smaller range, or the outputs a fixed point and fewer digits after it"
        );
    }
    Ok(Space::new("bkm").fixed("bkm", true).free("places", 2..=digits + 8))
}

fn last_place(knobs: &Knobs) -> Option<i32> {
    knobs.count("places", 2).filter(|&places| places <= MOST_BKM_DIGITS + 8)
}

/// The digits after the point, and the last place that is tried.
fn sizes(knobs: &Knobs) -> Option<(i32, i32)> {
    let fraction = knobs.count("digits", 3).filter(|&digits| digits <= 200)?;
    Some((fraction, knobs.count("places", 1).filter(|&places| places < fraction)?))
}

/// The digits to which constants are rounded before they are scaled. With a tail, all those of the residual count.
fn constant_digits(knobs: &Knobs, (fraction, places): (i32, i32)) -> i32 {
    fraction + if knobs.is_set("tail") { places + 9 } else { 0 }
}

pub(super) fn spaces(request: &Request) -> Result<Vec<Space>> {
    let methods = methods(&request.spec.function);
    let Some(task) = Task::of(request).filter(|_| !methods.is_empty()) else {
        refuse!("{} has no decimal form; give it binary formats", request.spec.function);
    };
    let spec = &request.spec;
    for (option, is_set) in [("redundant", spec.redundant), ("serial", spec.serial), ("booth", spec.booth)] {
        if is_set {
            refuse!("--{option} does not apply to decimal formats; drop it");
        }
    }
    if let Some(method) = request.method.filter(|method| !methods.contains(method)) {
        refuse!("on decimal formats {} has no method {method}; use {}", spec.function, methods.join(" or "));
    }
    Base::check(request)?;
    let task = scale::unscaled(&task);
    let wanted = families(&spec.function).filter(|family| request.method.is_none_or(|method| method == family.method));
    let (spaces, refusals): (Vec<_>, Vec<_>) = wanted.map(|family| (family.space)(&task)).partition(Result::is_ok);
    if spaces.is_empty() { refusals } else { spaces }.into_iter().collect()
}

pub(super) fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let task = Task::of(request).filter(|_| Base::check(request).is_ok())?;
    let family = families(&request.spec.function).find(|family| (family.method == "bkm") == knobs.is_set("bkm"))?;
    let calculation = scale::applied(&task, (family.build)(&scale::unscaled(&task), knobs)?);
    let budgets = task.outputs.iter().zip(calculation.errors()).map(|(output, errors)| output.budget(errors));
    Some(Box::new(Ported {
        budgets: budgets.collect::<Option<_>>()?,
        calculation,
        inputs: request.inputs.iter().map(|port| port.name).zip(task.inputs).collect(),
        outputs: request.outputs.iter().map(|port| port.name).zip(task.outputs).collect(),
    }))
}

struct Ported {
    calculation: Box<dyn Calculation>,
    inputs: Vec<(&'static str, Input)>,
    outputs: Vec<(&'static str, Output)>,
    budgets: Vec<Budget>,
}

impl Design for Ported {
    fn summary(&self) -> String {
        self.calculation.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.budgets.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let numbers: Option<Vec<_>> =
            self.inputs.iter().zip(inputs).map(|((_, input), bits)| input.model(bits)).collect();
        match numbers.and_then(|numbers| self.calculation.model(&numbers)) {
            Some(results) => Outcome::valid(
                self.outputs.iter().zip(&results).map(|((_, output), value)| output.model(value)).collect(),
            ),
            None => Outcome { outputs: vec![Real::ZERO; self.outputs.len()], invalid: true },
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (numbers, malformed): (Vec<_>, Vec<_>) =
            self.inputs.iter().zip(inputs).map(|((name, input), bits)| input.circuit(bits, name)).unzip();
        let results = self.calculation.circuit(&numbers);
        let invalid = malformed.into_iter().fold(results.invalid, |any, flag| any | flag).named("invalid");
        let outputs = self.outputs.iter().zip(&results.outputs);
        let outputs =
            outputs.map(|((name, output), (value, zeros))| output.circuit(value, *zeros, &invalid, name)).collect();
        Outcome { outputs, invalid }
    }
}
