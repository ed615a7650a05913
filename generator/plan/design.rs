//! A core with all its sizes fixed, and its place between the ports.

use crate::{
    budget::Budget,
    choice::choice,
    dsl::{Circuit, Part, Signal},
    number::{Fixed, Format, Real},
    ports::float::has_overflowed,
    request::{Request, RequestedPort},
};
use serde::{Deserialize, Serialize};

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

choice! {
    /// How a bound is known.
    Proof {
        /// As a sum of bounds on each source of error
        #[default] Derived = "derived",
        /// From a run over every input
        Exhaustive = "exhaustive",
    }
}

/// One operation of a formula, as the manifest lists it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NodeReport {
    pub name: String,
    pub function: String,
    pub operands: Vec<String>,
    pub method: String,
    /// The values that it must hold.
    pub range: [String; 2],
    pub format: String,
    /// Absolute, with all that it takes over from its operands. Each output's budget lists the share that it adds itself.
    pub error: String,
    /// In the target's cells, on its own.
    pub estimated_area: usize,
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

    /// Whether every output is the exact value, rounded in the mode of the request that the design was built for.
    fn is_correctly_rounded(&self) -> bool {
        false
    }

    fn proof(&self) -> Proof {
        Proof::Derived
    }

    /// The graph of a formula.
    fn nodes(&self) -> Vec<NodeReport> {
        Vec::new()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool>;

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal>;

    /// The circuit for `count` consecutive samples of the same inputs. Only an oscillator's differ.
    fn lanes(&self, inputs: &[Signal], count: usize) -> Vec<Outcome<Signal, Signal>> {
        (0..count).map(|_| self.circuit(inputs)).collect()
    }
}

/// From offset binary to two's complement, or back: the top bit is inverted.
fn recoded(format: Format, value: &Signal, into: Fixed) -> Signal {
    let Format::Offset(Fixed { width, fraction, .. }) = format else { return value.clone() };
    let top = width as i32 - 1;
    ((!value.bit(top - fraction) << top).join(&value.field(-fraction, width - 1)) >> fraction).wrap(into)
}

/// An output in its format, and whether it saturated.
pub(crate) fn held(request: &Request, port: &RequestedPort, value: &Signal, invalid: &Signal) -> (Signal, Signal) {
    let _part = value.part(Part::Rounding);
    let wires = port.format.wires();
    let overflows = match port.format.ieee() {
        Some(ieee) => has_overflowed(ieee, value) & !invalid,
        None => value.overflows(wires),
    };
    let held = if port.format.bcd().is_some() { value.wrap(wires) } else { value.saturate(wires) };
    // Under --symmetric the most negative code gives way to its neighbour.
    let is_lowest = match held.range().low < request.limits(port).low {
        true => held.is_negative() & held.field(-wires.fraction, wires.width - 1).is_zero(),
        false => value.circuit().constant(0),
    };
    let overflows = overflows | &is_lowest;
    let role = if overflows.as_constant().is_some_and(Real::is_zero) { "result" } else { "saturated" };
    let held = match is_lowest.as_constant() {
        Some(flag) if flag.is_zero() => held,
        _ => held.floor(wires.fraction - 1).join(&((held.bit(-wires.fraction) | is_lowest) >> wires.fraction)),
    };
    (held.named(format!("{}_{role}", port.name)), overflows)
}

/// What the names in a lane start with.
pub(crate) fn lane_prefix(lane: usize, lanes: usize) -> String {
    if lanes == 1 { String::new() } else { format!("lane{lane}_") }
}

/// Puts one lane of a design between its ports. Plans are costed so, and so the lanes do not change a result's bits.
pub(crate) fn describe(request: &Request, design: &dyn Design, circuit: &Circuit) {
    describe_lanes(request, design, 1, circuit);
}

/// Puts a design between its ports. A flag rises if it does in any lane.
pub(crate) fn describe_lanes(request: &Request, design: &dyn Design, lanes: usize, circuit: &Circuit) {
    let input = |port: &RequestedPort| {
        let declare = if port.serial { Circuit::serial_input } else { Circuit::input };
        recoded(port.format, &declare(circuit, port.name, port.format.pins()), port.format.wires())
    };
    let inputs: Vec<Signal> = request.inputs.iter().map(input).collect();
    let outcomes = design.lanes(&inputs, lanes);
    let mut saturated = circuit.constant(0);
    for (at, port) in request.outputs.iter().enumerate() {
        let mut values = Vec::new();
        for (lane, Outcome { outputs, invalid }) in outcomes.iter().enumerate() {
            let (value, overflows) =
                circuit.prefixed(&lane_prefix(lane, lanes), || held(request, port, &outputs[at], invalid));
            saturated = saturated | overflows;
            values.push(recoded(port.format, &value, port.format.pins()));
        }
        circuit.output_lanes(port.name, port.format.pins(), &values);
    }
    let invalid = outcomes.into_iter().map(|outcome| outcome.invalid).reduce(|any, one| any | one);
    circuit.output("invalid", Fixed::unsigned(1, 0), &invalid.expect("a lane"));
    if request.spec.saturation_flag {
        circuit.output("saturated", Fixed::unsigned(1, 0), &saturated);
    }
}

/// Whether every output's bound is within the request.
pub(crate) fn meets(request: &Request, design: &dyn Design) -> bool {
    if request.round().is_some() {
        return design.is_correctly_rounded();
    }
    let allowed = request.tolerance.share().map(|share| &share - (&share >> 20));
    request.outputs.iter().zip(design.budgets()).all(|(port, budget)| {
        budget.total_millionths() < request.tolerance.millionths(port.format)
            || budget.share.as_ref().zip(allowed.as_ref()).is_some_and(|(share, allowed)| share < allowed)
    })
}
