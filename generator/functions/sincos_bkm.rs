//! Sine and cosine as exp(i · angle), by complex BKM.

use super::rotator::{Part, Rotator};
use crate::{
    dsl::Signal,
    error::{Result, refuse},
    kernels::{Output, bkm::Phasor},
    number::{Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space},
    spec::Request,
};

/// BKM adds two products to each part where CORDIC adds one, so it is only offered to those who ask for it or for its carry-save state.
pub(super) fn is_wanted(request: &Request) -> bool {
    request.method == Some("bkm") || request.spec.redundant
}

pub(super) fn spaces(request: &Request) -> Result<Vec<Space>> {
    request.wants_carry_save()?;
    if let Some(port) = request.outputs.iter().find(|port| port.format.ieee().is_some()) {
        refuse!(
            "the method bkm gives only fixed-point outputs, and `{}` is {}; change its format, or drop --method bkm and --redundant",
            port.name,
            port.format
        );
    }
    Ok(vec![Phasor::space(request, Rotator::precision(request, &Real::ONE)?.expect("an output"))])
}

struct BkmSincos {
    phasor: Phasor,
    outputs: Vec<Part>,
}

pub(super) fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    if request.outputs.iter().any(|port| port.format.ieee().is_some()) {
        return None;
    }
    let phasor = Phasor::new(request, knobs, (&request.inputs[0], request.angle), false)?;
    let errors = phasor.errors(&Real::ZERO)?;
    let output = |(part, name): (usize, &'static str)| {
        let output = Output::new(request.output(name)?.wires(), phasor.fraction(), &Real::ZERO, errors.clone());
        Some((name, part, output.of_value_in(&Interval::symmetric(Real::ONE))))
    };
    let outputs = ["cos", "sin"].into_iter().enumerate().filter_map(output).collect();
    Some(Box::new(BkmSincos { phasor, outputs }))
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
