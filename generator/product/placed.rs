//! A core as a part of a user's own datapath: on signals, and on numbers.

use super::{Core, Model};
use crate::{
    dsl::Signal,
    number::{Format, Interval, Real},
    plan::{Outcome, held},
};

/// What a core gives for one sample: signals from [`Core::place`], or numbers from [`Model::evaluate_values`].
///
/// A fixed-point or offset-binary port has its value. A floating or decimal port has its bit pattern, as a whole number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results<Value, Flag> {
    /// In the order of the core's outputs.
    pub outputs: Vec<Value>,
    /// The input was outside the function's domain.
    pub invalid: Flag,
    /// An output did not fit its format. This is only exact if the spec has `saturation_flag`.
    pub saturated: Flag,
}

fn check(name: &str, format: Format, value: &Interval, fraction: Option<i32>) {
    let wires = format.wires();
    let fits = wires.range().contains(value) && fraction.is_none_or(|bits| bits <= wires.fraction);
    assert!(fits, "the input `{name}` is {format}, which cannot hold this value; round and saturate or wrap it first");
}

impl Core {
    /// Adds the core's logic to the circuit of its inputs, and puts `name` before its signals' names.
    ///
    /// The core keeps its result bits and its bound. Its registers and its handshake are those of the whole
    /// [`Datapath`](crate::Datapath), which is scheduled as one and in its own form.
    ///
    /// # Panics
    /// Unless there is a signal for each input, which that input's format can hold, and the core has one lane.
    pub fn place(&self, name: &str, inputs: &[Signal]) -> Results<Signal, Signal> {
        let Model { request, design, .. } = &self.model;
        assert_eq!(inputs.len(), request.inputs.len(), "one signal for each input");
        assert_eq!(request.lanes(), 1, "a core of one lane");
        let on_port = |((name, format), input): ((&str, Format), &Signal)| {
            check(name, format, input.range(), Some(input.fraction()));
            input.widened(format.wires())
        };
        let inputs: Vec<Signal> = self.model.inputs().zip(inputs).map(on_port).collect();
        inputs[0].circuit().prefixed(&format!("{name}_"), || {
            let Outcome { outputs, invalid } = design.circuit(&inputs);
            let held = request.outputs.iter().zip(&outputs).map(|(port, value)| held(request, port, value, &invalid));
            let (outputs, overflows): (Vec<_>, Vec<_>) = held.unzip();
            let saturated = overflows.into_iter().reduce(|any, one| any | one).expect("an output");
            Results { outputs, invalid, saturated }
        })
    }
}

impl Model {
    /// What [`Core::place`] gives for these values. As in [`Model::evaluate`], `nco` takes the sum of its frequencies.
    ///
    /// # Panics
    /// Unless there is a value for each input, which that input's format can hold.
    pub fn evaluate_values(&self, inputs: &[Real]) -> Results<Real, bool> {
        assert_eq!(inputs.len(), self.request.inputs.len(), "one value for each input");
        for ((name, format), input) in self.inputs().zip(inputs) {
            check(name, format, &Interval::point(input.clone()), input.fraction());
        }
        let (outputs, [invalid, saturated]) = self.on_wires(inputs);
        Results { outputs, invalid: invalid.holds(), saturated: saturated.holds() }
    }
}
