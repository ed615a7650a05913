//! Correctly rounded quotients and reciprocals between fixed-point ports.

use super::{
    div::{largest, operands},
    long_division::LongDivision,
};
use crate::{methods::prelude::*, ports::rounding::Rounder};

struct RoundedDiv {
    division: LongDivision,
    may_overflow: bool,
    rounder: Rounder,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RoundedDivPlan {}

impl Plan for RoundedDivPlan {
    const NAME: &str = "rounded_div";
    const OFFERS: &[Offer] = &[Offer::new(&[&DIV, &RECIP], &[Method::Digit], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        Ok(request.round().map(|_| Space::new(Method::Digit, [], |[]| RoundedDivPlan {})).into_iter().collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (format, largest) = (request.outputs[0].format.wires(), largest(request));
        let rounder = Rounder { mode: request.round()?, fraction: format.fraction };
        // From 2^span up, a quotient saturates with either sign.
        let division = LongDivision::new(format.span().min(largest.top()), rounder.deciding_fraction());
        Some(Box::new(RoundedDiv { may_overflow: !division.holds(&largest), division, rounder }))
    }
}

impl Design for RoundedDiv {
    fn summary(&self) -> String {
        self.division.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.rounder.budget()]
    }

    fn is_correctly_rounded(&self) -> bool {
        true
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let one = Real::ONE;
        let (a, b) = operands(inputs, &one);
        if b.is_zero() {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let size = self.division.jammed_model(&a.abs(), &b.abs());
        Outcome::valid(vec![self.rounder.model(&size.negated_if(a.is_negative() != b.is_negative()))])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let one = inputs[0].circuit().constant(1);
        let (a, b) = operands(inputs, &one);
        let (invalid, negative) = (b.is_zero().named("by_zero"), (a.is_negative() ^ b.is_negative()).named("negative"));
        let (a, b) = (a.abs().named("a_size"), b.abs().named("b_size"));
        let size = if self.may_overflow {
            self.division.saturating_circuit(&a, &b)
        } else {
            self.division.jammed_circuit(&a, &b)
        };
        Outcome { outputs: vec![self.rounder.signed("y", &size, &negative).keep_if(&!&invalid)], invalid }
    }
}
