//! asin, and acos as a quarter turn less asin.

pub(crate) mod double_steps;

use crate::methods::prelude::*;
use double_steps::Arcsine;

struct Inverse {
    kernel: Arcsine,
    /// A quarter turn for acos.
    start: Real,
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ArcsinePlan {
    pairs: i32,
    fraction: i32,
    angle_fraction: i32,
}

impl Plan for ArcsinePlan {
    const NAME: &str = "arcsine";
    const OFFERS: &[Offer] = &[Offer::new(&[&ASIN, &ACOS], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
        let bits = request.precision_of_all(&radian)?;
        Ok(vec![Space::new(
            Method::Cordic,
            [2..=bits + 10, 2 * bits..=2 * bits + 30, bits - radian.top()..=bits - radian.top() + 18],
            |[pairs, fraction, angle_fraction]| ArcsinePlan { pairs, fraction, angle_fraction },
        )])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.pairs >= 2 && self.fraction >= 4)?;
        let (angle_fraction, format) = (self.angle_fraction, request.outputs[0].format.wires());
        let kernel = Arcsine::new(self.pairs, self.fraction, request.angle, angle_fraction, request.is(&ACOS))?;
        let exact_start =
            if request.is(&ACOS) { request.angle.turn(angle_fraction.max(0) + GUARD_BITS) >> 2 } else { Real::ZERO };
        let start = exact_start.round(angle_fraction);
        let output = Output::of_port(&request.outputs[0], angle_fraction, &(&start - exact_start), kernel.errors())
            .wrapping(request.angle.wraps(format));
        Some(Box::new(Inverse { kernel, start, output }))
    }
}

impl Design for Inverse {
    fn summary(&self) -> String {
        self.kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let invalid = inputs[0].abs() > Real::ONE;
        Outcome {
            outputs: vec![if invalid {
                Real::ZERO
            } else {
                self.output.model(&(&self.start + self.kernel.model(&inputs[0])))
            }],
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let x = &inputs[0];
        let invalid = ((x.circuit().constant(1) - x).with_role("margin").is_negative() | x.falls_below(0))
            .named("outside_domain");
        let angle = self.output.circuit("angle", self.kernel.circuit(x).plus_constant(&self.start));
        Outcome { outputs: vec![angle.keep_if(&!&invalid)], invalid }
    }
}
