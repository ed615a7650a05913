//! atan by pseudo-division.

use super::steps::PseudoVectoring;
use crate::methods::prelude::*;

struct PseudoAtan {
    kernel: PseudoVectoring,
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PseudoAtanPlan {
    steps: i32,
    fraction: i32,
    angle_fraction: i32,
}

impl Plan for PseudoAtanPlan {
    const NAME: &str = "atan_by_pseudo_division";
    const OFFERS: &[Offer] = &[Offer::new(&[&ATAN], &[Method::PseudoDivision], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
        let bits = request.precision_of_all(&radian)?.max(4);
        Ok(vec![Space::new(
            Method::PseudoDivision,
            [1..=bits / 3 + 8, bits..=bits + 16, bits - radian.top()..=bits - radian.top() + 16],
            |[steps, fraction, angle_fraction]| PseudoAtanPlan { steps, fraction, angle_fraction },
        )])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.steps >= 1 && self.fraction >= 4)?;
        let (largest, format) = (request.inputs[0].format.range().magnitude(), request.outputs[0].format.wires());
        let kernel = PseudoVectoring::new(self.steps, self.fraction, &largest, request.angle, self.angle_fraction)?;
        let errors = kernel.errors().with("complement", Real::pow2(-kernel.fraction()));
        let output = Output::of_signed_floor(format, kernel.fraction(), errors).wrapping(request.angle.wraps(format));
        Some(Box::new(PseudoAtan { kernel, output }))
    }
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
