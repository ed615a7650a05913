//! A decimal calculation between its ports.

use super::{calculation::*, scale};
use crate::blocks::accumulator::REDUNDANT_CARRY_CHAIN;

impl<R: Recipe> Plan for R {
    const NAME: &str = R::NAME;
    const OFFERS: &[Offer] = R::OFFERS;

    fn spaces(request: &Request) -> Result<Vec<Space<R>>> {
        Task::of(request).map_or(Ok(Vec::new()), |task| R::spaces(&scale::unscaled(&task)))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let task = Task::of(request)?;
        let (calculation, errors) = scale::applied(&task, self.calculation(&scale::unscaled(&task))?);
        let budgets = task.outputs.iter().zip(errors).map(|(output, errors)| output.budget(errors));
        Some(Box::new(Ported {
            budgets: budgets.collect::<Option<_>>()?,
            calculation,
            is_redundant: request.spec.redundant,
            inputs: request.inputs.iter().map(|port| port.name).zip(task.inputs).collect(),
            outputs: request.outputs.iter().map(|port| port.name).zip(task.outputs).collect(),
        }))
    }
}

struct Ported {
    calculation: Box<dyn Calculation>,
    inputs: Vec<(&'static str, Input)>,
    outputs: Vec<(&'static str, Output)>,
    budgets: Vec<Budget>,
    is_redundant: bool,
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
        if self.is_redundant {
            inputs[0].circuit().limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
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
