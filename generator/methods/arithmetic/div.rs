//! Quotients and reciprocals between fixed-point ports, a bit a step.

use crate::methods::prelude::*;

/// The size of the largest result.
pub(super) fn largest(request: &Request) -> Real {
    let dividend = if request.is(&RECIP) { Real::ONE } else { request.inputs[0].format.range().magnitude() };
    let least = request.inputs[request.inputs.len() - 1].format.least_positive();
    dividend >> (least.top() - 1)
}

/// The dividend and the divisor. A reciprocal divides `one`.
pub(super) fn operands<'a, T>(inputs: &'a [T], one: &'a T) -> (&'a T, &'a T) {
    if let [a, b] = inputs { (a, b) } else { (one, &inputs[0]) }
}

/// The bits after the point that a quotient may need. One below the last rounds correctly, however tight the bound.
pub(super) fn fractions(request: &Request) -> std::ops::RangeInclusive<i32> {
    let enough = request.outputs[0].format.wires().fraction + 1;
    enough - 3 - Real::new(request.max_error(), 19).top().clamp(0, 128)..=enough
}

struct Div {
    divider: Divider,
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DivPlan {
    cordic: bool,
    fraction: i32,
}

impl Plan for DivPlan {
    const NAME: &str = "div";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&DIV], &[Method::Cordic, Method::Digit], Formats::Fixed),
        Offer::new(&[&RECIP], &[Method::Digit], Formats::Fixed),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let space =
            |(method, cordic)| Space::new(method, [fractions(request)], move |[fraction]| DivPlan { cordic, fraction });
        Ok([(Method::Digit, false), (Method::Cordic, true)].map(space).into())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (format, fraction) = (request.outputs[0].format.wires(), self.fraction);
        let divider = Divider::new(format.top().min(largest(request).top()), fraction, self.cordic).saturating();
        Some(Box::new(Div { divider, output: Output::of_signed_floor(format, fraction, Budget::default()) }))
    }
}

impl Design for Div {
    fn summary(&self) -> String {
        self.divider.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let one = Real::ONE;
        let (a, b) = operands(inputs, &one);
        let quotient =
            self.output.signed_model(&self.divider.model(&a.abs(), &b.abs()), a.is_negative() != b.is_negative());
        Outcome { outputs: vec![if b.is_zero() { Real::ZERO } else { quotient }], invalid: b.is_zero() }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let one = inputs[0].circuit().constant(1);
        let (a, b) = operands(inputs, &one);
        let (invalid, negative) = (b.is_zero().named("by_zero"), (a.is_negative() ^ b.is_negative()).named("negative"));
        let quotient = self.divider.circuit(&a.abs().named("a_size"), &b.abs().named("b_size"));
        Outcome { outputs: vec![self.output.signed_circuit("y", &quotient, &negative).keep_if(&!&invalid)], invalid }
    }
}
