//! Sine and cosine as exp(i · angle), by complex BKM.

use super::phasor::{Phasor, PhasorPlan};
use crate::methods::{
    circular::rotation::rotator::{Part, radius},
    prelude::*,
};

struct BkmSincos {
    phasor: Phasor,
    /// The phasor's length is the amplitude over 2 to this power.
    exponent: i32,
    outputs: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct BkmSincosPlan(PhasorPlan);

impl Plan for BkmSincosPlan {
    const NAME: &str = "sincos_by_bkm";
    const OFFERS: &[Offer] = &[Offer::new(&[&SINCOS], &[Method::Bkm], Formats::FloatingAngle)
        .with(&[FunctionOption::Redundant, FunctionOption::Amplitude])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // BKM adds two products to each part where CORDIC adds one, so it is only for those who ask for it or for its carry-save state.
        let spaces = Phasor::spaces(request, request.precision_of_all(&radius(request))?);
        let is_asked = request.method.is_some() || request.spec.redundant;
        Ok(spaces.filter(|_| is_asked).map(|space| space.map(BkmSincosPlan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let radius = radius(request);
        let exponent = radius.exact_log2().unwrap_or(radius.top());
        let phasor = Phasor::new(request, &self.0, false)?.of_length(|bits| request.spec.amplitude(bits) >> exponent);
        let (errors, fraction) =
            (phasor.errors(&Real::ZERO)?.times(&Real::pow2(exponent)), phasor.fraction() - exponent);
        let output = |(part, name): (usize, &'static str)| {
            let output = Output::of_port(request.output_port(name)?, fraction, &Real::ZERO, errors.clone());
            Some((name, part, output.of_value_in(&Interval::symmetric(radius.clone()))))
        };
        let outputs = ["cos", "sin"].into_iter().enumerate().filter_map(output).collect();
        Some(Box::new(BkmSincos { phasor, exponent, outputs }))
    }
}

impl Design for BkmSincos {
    fn summary(&self) -> String {
        self.phasor.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (vector, invalid) = self.phasor.model(None, &inputs[0]);
        Outcome {
            outputs: self
                .outputs
                .iter()
                .map(|(_, part, output)| output.model(&(&vector[*part] << self.exponent)))
                .collect(),
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (vector, invalid) = self.phasor.circuit(None, &inputs[0]);
        let outputs =
            self.outputs.iter().map(|(name, part, output)| output.circuit(name, &vector[*part] << self.exponent));
        Outcome { outputs: outputs.collect(), invalid }
    }
}
