//! atan by pseudo-division.

use crate::{
    dsl::Signal,
    error::Result,
    kernels::{GUARD_BITS, Output, cordic::PseudoVectoring},
    number::Real,
    plan::{Budget, Design, Knobs, Outcome, Space, precision},
    spec::Request,
};

pub(super) fn space(request: &Request) -> Result<Space> {
    let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
    let bits = precision(request, &radian, request.outputs[0].format)?.max(4);
    let space = Space::new("pseudo-division")
        .fixed("pseudo", true)
        .free("steps", 1..=bits / 3 + 8)
        .free("fraction", bits..=bits + 16);
    Ok(space.free("angle_fraction", bits - radian.top()..=bits - radian.top() + 16))
}

struct PseudoAtan {
    kernel: PseudoVectoring,
    output: Output,
}

pub(super) fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let (largest, format) = (request.inputs[0].format.range().magnitude(), request.outputs[0].format.wires());
    let kernel = PseudoVectoring::new(
        knobs.count("steps", 1)?,
        knobs.count("fraction", 4)?,
        &largest,
        request.angle,
        knobs.fraction("angle_fraction")?,
    )?;
    let errors = kernel.errors().with("complement", Real::pow2(-kernel.fraction()));
    let output = Output::of_signed_floor(format, kernel.fraction(), errors).wrapping(request.angle.wraps(format));
    Some(Box::new(PseudoAtan { kernel, output }))
}

impl Design for PseudoAtan {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(vec![self.output.signed_model(&self.kernel.model(&inputs[0].abs()), inputs[0].is_negative())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let size = self.kernel.circuit(&inputs[0].abs()).total("angle_size").named("angle_size");
        Outcome::always_valid(vec![self.output.signed_circuit("angle", &size, &inputs[0].is_negative())])
    }
}
