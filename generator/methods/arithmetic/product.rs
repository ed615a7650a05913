//! Products that are correctly rounded, or have a floating port. There the significands are multiplied, and the exponents added.

use super::booth::{self, exact_product};
use crate::{methods::prelude::*, number::Round, ports::rounding::Rounder};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ProductPlan {
    /// Of the fixed-point inputs themselves. The others take the significands.
    Direct,
    Exact,
    Truncated {
        fraction: i32,
    },
}

fn largest(request: &Request) -> Real {
    request.inputs[0].format.range().magnitude() * request.inputs[1].format.range().magnitude()
}

impl Plan for ProductPlan {
    const NAME: &str = "product";
    const OFFERS: &[Offer] = &[Offer::new(&[&MUL], &[Method::Booth], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let only = |plan: ProductPlan| Space::new(Method::Booth, [], move |[]| plan.clone());
        if !request.has_floating_port() {
            return Ok(request.round().map(|_| only(ProductPlan::Direct)).into_iter().collect());
        }
        let format = request.outputs[0].format;
        let bits = request.relative_precision(&largest(request).min(format.range().magnitude()), format)?;
        let truncated =
            Space::new(Method::Booth, [bits - 2..=bits + 12], |[fraction]| ProductPlan::Truncated { fraction });
        Ok(vec![only(ProductPlan::Exact), truncated])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (format, hard) = (request.outputs[0].format, request.form.dsp);
        let factors = [0, 1].map(|at| Unpack::new(request.inputs[at].format, true));
        let (truncated, pack) = match *self {
            ProductPlan::Direct => {
                require(!request.has_floating_port())?;
                let rounder = Rounder { mode: request.round()?, fraction: format.wires().fraction };
                return Some(Box::new(Direct { hard, rounder }));
            }
            // Of the modes that are within half an ulp, this one costs the least.
            ProductPlan::Exact => {
                let raise = factors.iter().map(Unpack::raise).sum();
                (None, Pack::rounding(format, Real::ONE, request.round().unwrap_or(Round::Away), raise))
            }
            ProductPlan::Truncated { fraction } => {
                let point = factors[1].fraction();
                let multiplier = Multiplier::new(Fixed::unsigned(point as usize + 1, point), fraction, hard);
                // The exact product is at least 1, so the error is a relative one too.
                require(multiplier.error() < Real::pow2(-2))?;
                let errors = Budget::default().with("truncated rows", multiplier.error());
                (Some(multiplier), Pack::new(format, Real::pow2(-1), &largest(request), &errors))
            }
        };
        Some(Box::new(Normalised { factors, hard, truncated, pack }))
    }
}

struct Direct {
    hard: bool,
    rounder: Rounder,
}

impl Design for Direct {
    fn summary(&self) -> String {
        booth::summary(self.hard)
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.rounder.budget()]
    }

    fn is_correctly_rounded(&self) -> bool {
        true
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(vec![self.rounder.model(&(&inputs[0] * &inputs[1]))])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        Outcome::always_valid(vec![self.rounder.value("y", &exact_product(&inputs[0], &inputs[1], self.hard))])
    }
}

struct Normalised {
    factors: [Unpack; 2],
    hard: bool,
    truncated: Option<Multiplier>,
    pack: Pack,
}

impl Design for Normalised {
    fn summary(&self) -> String {
        let kernel = self.truncated.as_ref().map_or(booth::summary(self.hard), Multiplier::summary);
        format!("a and b normalised, {kernel}")
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn is_correctly_rounded(&self) -> bool {
        self.truncated.is_none()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let [(a, a_exponent, a_not_finite), (b, b_exponent, b_not_finite)] =
            [0, 1].map(|at| self.factors[at].model(&inputs[at]));
        let (exact, invalid) = (&a * &b, a_not_finite || b_not_finite);
        let product = match &self.truncated {
            Some(multiplier) if !exact.is_zero() => {
                multiplier.model(&a.abs(), &b.abs()).negated_if(exact.is_negative())
            }
            _ => exact,
        };
        Outcome { outputs: vec![self.pack.model(&(product << (a_exponent + b_exponent)), invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let unpack = if self.is_correctly_rounded() { Unpack::raised_circuit } else { Unpack::circuit };
        let ((a, a_not_finite), (b, b_not_finite)) =
            (unpack(&self.factors[0], "a", &inputs[0]), unpack(&self.factors[1], "b", &inputs[1]));
        let invalid = (a_not_finite | b_not_finite).named("outside_domain");
        let magnitude = match &self.truncated {
            None => exact_product(&a.magnitude, &b.magnitude, self.hard),
            // The rows see a leading one even in a zero, whose result is replaced.
            Some(multiplier) => {
                let [x, y] = [&a, &b].map(|factor| invalid.circuit().constant(1).join(&factor.magnitude.after_point()));
                multiplier.circuit("product", &x, &y).keep_if(&(a.magnitude.bit(0) & b.magnitude.bit(0)))
            }
        };
        let product = Scaled {
            negative: (a.negative ^ b.negative).named("negative"),
            magnitude,
            exponent: (a.exponent + b.exponent).named("exponent"),
        };
        Outcome { outputs: vec![self.pack.circuit("y", &product, &invalid)], invalid }
    }
}
