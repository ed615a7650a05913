//! Sine and cosine as exp(i · angle), by complex BKM.

use super::phasor::{Phasor, PhasorPlan};
use crate::methods::{circular::rotator::Part, prelude::*};

struct BkmSincos {
    phasor: Phasor,
    outputs: Vec<Part>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct BkmSincosPlan(PhasorPlan);

impl Plan for BkmSincosPlan {
    const NAME: &str = "sincos_by_bkm";
    const OFFERS: &[Offer] =
        &[Offer::new(&[&SINCOS], &[Method::Bkm], Formats::FloatingAngle).with(&[Special::Redundant])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // BKM adds two products to each part where CORDIC adds one, so it is only for those who ask for it or for its carry-save state.
        let space = Phasor::space(request.precision_of_all(&Real::ONE)?).map(BkmSincosPlan);
        Ok(Vec::from_iter((request.method.is_some() || request.spec.redundant).then_some(space)))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let phasor = Phasor::new(request, &self.0, false)?;
        let errors = phasor.errors(&Real::ZERO)?;
        let output = |(part, name): (usize, &'static str)| {
            let output = Output::new(request.output(name)?.wires(), phasor.fraction(), &Real::ZERO, errors.clone());
            Some((name, part, output.of_value_in(&Interval::symmetric(Real::ONE))))
        };
        let outputs = ["cos", "sin"].into_iter().enumerate().filter_map(output).collect();
        Some(Box::new(BkmSincos { phasor, outputs }))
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
            outputs: self.outputs.iter().map(|(_, part, output)| output.model(&vector[*part])).collect(),
            invalid,
        }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (vector, invalid) = self.phasor.circuit(None, &inputs[0]);
        let outputs = self.outputs.iter().map(|(name, part, output)| output.circuit(name, vector[*part].clone()));
        Outcome { outputs: outputs.collect(), invalid }
    }
}
