//! Products.

use super::linear::LinearRotation;
use crate::methods::prelude::*;

enum Product {
    Cordic(LinearRotation),
    Booth(Multiplier),
}

struct Mul {
    product: Product,
    output: Output,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct MulPlan {
    /// Of linear CORDIC, or `None` for rows of radix-4 digits.
    steps: Option<i32>,
    fraction: i32,
}

impl Plan for MulPlan {
    const NAME: &str = "mul";
    const OFFERS: &[Offer] = &[Offer::new(&[&MUL], &[Method::Cordic, Method::Booth], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let size = request.inputs[0].format.range().magnitude() * request.inputs[1].format.range().magnitude();
        let bits = request.precision(&size, request.outputs[0].format)?;
        let fractions = bits - size.top() - 2..=bits - size.top() + 14;
        let booth = Space::new(Method::Booth, [fractions.clone()], |[fraction]| MulPlan { steps: None, fraction });
        Ok(vec![
            booth,
            Space::new(Method::Cordic, [1..=bits + 8, fractions], |[steps, fraction]| MulPlan {
                steps: Some(steps),
                fraction,
            }),
        ])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ([a, b], fraction) = ([0, 1].map(|at| request.inputs[at].format.wires()), self.fraction);
        let (product, bias, errors) = match self.steps {
            Some(steps) => {
                require(steps >= 1)?;
                let rotation = LinearRotation::new(b.top(), steps, fraction);
                let errors = rotation.errors(&a.range().magnitude());
                (Product::Cordic(rotation), Real::ZERO, errors)
            }
            None => {
                let multiplier = Multiplier::new(b, fraction, request.form.dsp);
                let half = multiplier.error() >> 1;
                (Product::Booth(multiplier), -&half, Budget::default().with("truncated rows", half))
            }
        };
        Some(Box::new(Mul { product, output: Output::of_port(&request.outputs[0], fraction, &bias, errors) }))
    }
}

impl Design for Mul {
    fn summary(&self) -> String {
        match &self.product {
            Product::Cordic(rotation) => rotation.summary(),
            Product::Booth(multiplier) => multiplier.summary(),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(vec![self.output.model(&match &self.product {
            Product::Cordic(rotation) => rotation.model(&inputs[0], &inputs[1]),
            Product::Booth(multiplier) => multiplier.model(&inputs[0], &inputs[1]),
        })])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let product = match &self.product {
            Product::Cordic(rotation) => rotation.circuit(&inputs[0], &inputs[1]),
            Product::Booth(multiplier) => multiplier.circuit("product", &inputs[0], &inputs[1]),
        };
        Outcome::always_valid(vec![self.output.circuit("y", product)])
    }
}
