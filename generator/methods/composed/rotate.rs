//! A rotation as a sine and cosine, and four products. With hard multipliers that takes far less logic than CORDIC.

use super::component::{Component, Instance, Operation, Parts, Signature, fraction_for};
use crate::methods::{circular::rotation::rotate::longest_vector, prelude::*};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ProductsPlan {
    waves: Component,
    /// The bits after the point that each product is cut to.
    fraction: i32,
    /// y is negated before its product with the sine, so that a multiplier's own adder can make every sum.
    negates_y: bool,
}

fn sincos(request: &Request) -> Operation {
    Operation::of(&SINCOS).without_gain_in(request.angle)
}

/// The most by which an error of 1 in both the sine and the cosine moves a result.
fn reach(request: &Request) -> Real {
    request.inputs[..2].iter().map(|port| port.format.range().magnitude()).sum()
}

impl Plan for ProductsPlan {
    const NAME: &str = "rotate_by_products";
    const OFFERS: &[Offer] = &[Offer::new(&[&ROTATE], &[Method::Composed], Formats::FloatingAngle)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !request.form.dsp && request.method.is_none() {
            return Ok(Vec::new());
        }
        let slack = request.outputs.iter().map(|port| request.slack(port.format)).min().expect("an output");
        let allowed = (&slack - (&slack >> 3)).divide(&reach(request), 32).min(Real::pow2(-2));
        let parts = Parts { components: 1, products: 2 * request.outputs.len() };
        let mut spaces = Vec::new();
        // One bit fewer costs guard bits in the sine, but may let the products fit their blocks.
        for bits in [fraction_for(&allowed), fraction_for(&allowed) - 1] {
            let format = Fixed::holding(&Interval::new(-1, 1), bits).into();
            let signature =
                Signature::new(&[request.inputs[2].format], &[("cos", format), ("sin", format)], &(&allowed << bits));
            let is_reachable = &allowed << bits > Real::new(9, 4);
            let Some(waves) =
                is_reachable.then(|| sincos(request).plan(request, parts, signature)).transpose()?.flatten()
            else {
                continue;
            };
            for negates_y in [false, true] {
                let (waves, least) = (waves.clone(), -slack.top());
                spaces.push(Space::new(Method::Composed, [least..=least + 8], move |[fraction]| ProductsPlan {
                    waves: waves.clone(),
                    fraction,
                    negates_y,
                }));
            }
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let waves = sincos(request).build(request, &self.waves)?;
        let holds_one = |at: usize| waves.output(at).range().contains(&Interval::new(-1, 1));
        require(waves.input(0).plain() == request.inputs[2].format.plain() && waves.request.outputs.len() == 2)?;
        require(holds_one(0) && holds_one(1))?;
        // Each product is low by up to a last bit, and a subtracted one is complemented, so that it is low too.
        let (last_bit, length) = (Real::pow2(-self.fraction), Interval::symmetric(longest_vector(request)));
        let errors = Budget::default()
            .with("sine and cosine", waves.error(0).max(waves.error(1)) * reach(request))
            .with("truncated products", last_bit.clone());
        let output = |port: &RequestedPort| {
            let output = Output::of_port(port, self.fraction, &-&last_bit, errors.clone());
            (port.name, if request.care.is_none() { output.of_value_in(&length) } else { output })
        };
        let (outputs, dsp) = (request.outputs.iter().map(output).collect(), request.form.dsp);
        Some(Box::new(Products { waves, fraction: self.fraction, negates_y: self.negates_y, dsp, outputs }))
    }
}

struct Products {
    waves: Instance,
    fraction: i32,
    negates_y: bool,
    dsp: bool,
    outputs: Vec<(&'static str, Output)>,
}

impl Design for Products {
    fn summary(&self) -> String {
        format!("a sine and cosine ({}), and {} products", self.waves.design.summary(), 2 * self.outputs.len())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let Outcome { outputs: waves, invalid } = self.waves.design.model(&inputs[2..]);
        let ([cos, sin], x, y) =
            ([0, 1].map(|at| self.waves.output(at).range().clamp(&waves[at])), &inputs[0], &inputs[1]);
        let cut = |product: Real| product.floor(self.fraction);
        let output = |(name, output): &(&str, Output)| {
            let sum = match *name {
                "x" if self.negates_y => cut(x * &cos) + cut(-y * &sin),
                "x" => cut(x * &cos) + (y * &sin).complement_if(true, self.fraction),
                _ => cut(x * &sin) + cut(y * &cos),
            };
            if invalid { Real::ZERO } else { output.model(&sum) }
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, y, circuit) = (&inputs[0], &inputs[1], inputs[0].circuit());
        let Outcome { outputs: waves, invalid } = self.waves.design.circuit(&inputs[2..]);
        let [cos, sin] = [0, 1].map(|at| waves[at].saturate(self.waves.output(at)));
        let product =
            |name: &str, wave: &Signal, part: &Signal| exact_product(name, wave, part, self.dsp).floor(self.fraction);
        let output = |(name, output): &(&str, Output)| {
            let [first, second] = match *name {
                "x" if self.negates_y => {
                    let minus_y = (circuit.constant(0) - y).named("minus_y");
                    [product("x_cos", &cos, x), product("minus_y_sin", &sin, &minus_y)]
                }
                "x" => [product("x_cos", &cos, x), product("y_sin", &sin, y).complement(self.fraction)],
                _ => [product("x_sin", &sin, x), product("y_cos", &cos, y)],
            };
            let sum = Sum::from(first).plus(&second).plus_constant(output.offset()).total(&format!("{name}_rotated"));
            output.finish(name, &sum).keep_if(&!&invalid)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }
}
