//! Plans: the widths and step counts that meet a request, and the search for the cheapest.

mod budget;
mod choice;
mod knobs;
mod reach;
mod search;

pub(crate) use budget::Budget;
pub(crate) use choice::Choice;
pub(crate) use knobs::{Knobs, Space};
pub(crate) use search::{Plan, cheapest};

use crate::{
    dsl::{Circuit, Signal},
    error::{Result, refuse},
    number::{Fixed, Format, Real},
    spec::Request,
};

/// What a core gives for one sample: the kept outputs, rounded but not yet saturated, and `out_invalid`.
/// A decimal output is saturated already, and says so in a bit above the port's.
pub(crate) struct Outcome<Value, Flag> {
    pub outputs: Vec<Value>,
    pub invalid: Flag,
}

impl Outcome<Real, bool> {
    pub fn valid(outputs: Vec<Real>) -> Self {
        Outcome { outputs, invalid: false }
    }
}

impl Outcome<Signal, Signal> {
    pub fn always_valid(outputs: Vec<Signal>) -> Self {
        Outcome { invalid: outputs[0].circuit().constant(0), outputs }
    }
}

/// A function with all its widths fixed. The model and the circuit are written apart, so that each checks the other.
pub(crate) trait Design: Send + Sync {
    /// The structure, in a phrase.
    fn summary(&self) -> String;

    /// The error of each kept output, in its ulps.
    fn budgets(&self) -> Vec<Budget>;

    /// The factor by which the outputs exceed the function.
    fn gain(&self) -> Real {
        Real::ONE
    }

    /// Whether the circuit sums its first input from sample to sample. The model then takes that sum in its place.
    fn accumulates(&self) -> bool {
        false
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool>;

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal>;
}

/// Builds a design from its knobs, or gives `None` if they make no sense.
pub(crate) type Build = fn(&Request, &Knobs) -> Option<Box<dyn Design>>;

/// A function, as the planner sees it.
pub(crate) trait Offering: Sync {
    /// The structures that could serve a request.
    fn spaces(&self, request: &Request) -> Result<Vec<Space>>;

    /// `None` if the knobs make no sense.
    fn design(&self, request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>>;
}

/// Puts a design between its ports.
pub(crate) fn describe(request: &Request, design: &dyn Design, circuit: &Circuit) {
    let inputs: Vec<Signal> = request
        .inputs
        .iter()
        .map(|port| {
            if port.serial {
                circuit.serial_input(port.name, port.format.wires())
            } else {
                circuit.input(port.name, port.format.wires())
            }
        })
        .collect();
    let outcome = design.circuit(&inputs);
    let mut saturated = circuit.constant(0);
    for (port, value) in request.outputs.iter().zip(&outcome.outputs) {
        let wires = port.format.wires();
        let overflows = match port.format.ieee() {
            Some(ieee) => {
                value
                    .field(ieee.fraction_bits(), ieee.exponent_bits() as usize)
                    .complement(0)
                    .field(0, ieee.exponent_bits() as usize)
                    .is_zero()
                    & !&outcome.invalid
            }
            None => value.overflows(wires),
        };
        let held = if port.format.bcd().is_some() { value.wrap(wires) } else { value.saturate(wires) };
        // Under --symmetric the most negative code gives way to its neighbour.
        let is_lowest = match held.range().low < request.limits(port).low {
            true => held.is_negative() & held.field(-wires.fraction, wires.width - 1).is_zero(),
            false => circuit.constant(0),
        };
        let overflows = overflows | &is_lowest;
        let role = if overflows.as_constant().is_some_and(Real::is_zero) { "result" } else { "saturated" };
        saturated = saturated | overflows;
        let held = match is_lowest.as_constant() {
            Some(flag) if flag.is_zero() => held,
            _ => held.floor(wires.fraction - 1).join(&((held.bit(-wires.fraction) | is_lowest) >> wires.fraction)),
        };
        circuit.output(port.name, wires, &held.named(format!("{}_{role}", port.name)));
    }
    circuit.output("invalid", Fixed::unsigned(1, 0), &outcome.invalid);
    if request.spec.saturation_flag {
        circuit.output("saturated", Fixed::unsigned(1, 0), &saturated);
    }
}

/// Whether every output's bound is within the request.
pub(crate) fn meets(request: &Request, design: &dyn Design) -> bool {
    let allowed = request.tolerance.share().map(|share| &share - (&share >> 20));
    request.outputs.iter().zip(design.budgets()).all(|(port, budget)| {
        budget.total_millionths() < request.tolerance.millionths(port.format)
            || budget.share.as_ref().zip(allowed.as_ref()).is_some_and(|(share, allowed)| share < allowed)
    })
}

/// About the error that a value may have before it is rounded to `format`; if that floats, for a value from 1 to 2.
pub(crate) fn slack(request: &Request, format: Format) -> Real {
    let ulps = Real::new(request.tolerance.millionths(format).max(500_001.into()) - 500_000, 20) * format.ulp();
    ulps.max(request.tolerance.share().filter(|_| format.ieee().is_some()).unwrap_or_default() << 1)
}

/// Likewise for the relative error of a value up to `size`.
pub(crate) fn relative_slack(request: &Request, size: &Real, format: Format) -> Real {
    let size = format.ieee().map_or(size.clone(), |_| Real::from(2));
    slack(request, format).divide(&size, 32).max(request.tolerance.share().unwrap_or_default())
}

/// Like `precision`, for a structure whose errors are relative.
pub(crate) fn relative_precision(request: &Request, size: &Real, format: Format) -> Result<i32> {
    let for_share = request.tolerance.share().map(|share| (1 - share.top()).max(2));
    Ok(precision(request, size, format)?.min(for_share.unwrap_or(i32::MAX)))
}

/// The significant bits with which a value up to `size` must be computed so that, rounded to `format`, it meets the
/// request. A search starts around this figure.
pub(crate) fn precision(request: &Request, size: &Real, format: Format) -> Result<i32> {
    const MOST: i32 = 320;
    // A floating result is at most 2 in the unit of its own ulp.
    let bits = (format.ieee().map_or(size.top(), |_| 2) - slack(request, format).top()).max(2);
    if bits > MOST {
        refuse!(
            "these formats need about {bits} working bits, and the limit is {MOST}; bring the binary points of the ports closer together"
        );
    }
    Ok(bits)
}
