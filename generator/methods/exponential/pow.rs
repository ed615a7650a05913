//! a^b as 2^(b · log2 |a|), with a sign where a is negative and b is odd.
//!
//! An error d of at most 1/2 in the exponent moves a result by less than d times the largest that the port holds.
//! A quarter of what the bound leaves beside the rounding goes to the logarithm, and a sixteenth to the product.

use super::{exp::ExpPlan, log::LogPlan};
use crate::{methods::prelude::*, plan::cheapest_of, spec::Tolerance};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PowPlan {
    log: LogPlan,
    exp: ExpPlan,
}

/// The requests for the two kernels, and the product between them.
struct Parts {
    log: Request,
    multiplier: Multiplier,
    exp: Request,
}

impl Parts {
    fn of(request: &Request) -> Option<Parts> {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format.wires()), request.outputs[0].format.wires());
        let room = Real::new(request.max_error() - 500_000, 20);
        let allowed = (&room >> (y.fraction + y.top())).min(Real::ONE);
        let log_fraction = (b.top() + 3 - allowed.top()).max(1);
        let octaves = Real::from(a.top().abs().max(a.fraction.abs()) + 1);
        let logarithm = Fixed::holding(&Interval::symmetric(octaves), log_fraction);
        let fraction = 5 - allowed.top() + b.width.ilog2() as i32;
        let exponent =
            Fixed::holding(&Interval::symmetric(Real::from(y.top().abs().max(y.fraction.abs()) + 12)), fraction);
        let size = if a.signed && y.signed { Fixed { signed: false, ..y } } else { y };
        let within = |millionths: IBig, part: Request| {
            Request { method: None, ..part }.with_tolerance(Tolerance::in_millionths(&millionths))
        };
        Some(Parts {
            log: within(
                1_000_000.into(),
                request.part(&LOG2, &[Fixed { signed: false, ..a }.into()], &[("y", logarithm.into())]),
            )?,
            multiplier: Multiplier::new(b, fraction, request.form.dsp),
            exp: within(
                (request.max_error() - 500_000) * 21 / 32 + 500_001,
                request.part(&EXP2, &[exponent.into()], &[("y", size.into())]),
            )?,
        })
    }
}

impl Plan for PowPlan {
    const NAME: &str = "pow";
    const OFFERS: &[Offer] = &[Offer::new(&[&POW], &[Method::LogExp], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let Some(parts) = Parts::of(request) else { return Ok(Vec::new()) };
        let both = cheapest_of::<LogPlan>(&parts.log)?.zip(cheapest_of::<ExpPlan>(&parts.exp)?);
        Ok(Vec::from_iter(both.map(|(log, exp)| {
            Space::new(Method::LogExp, [], move |[]| PowPlan { log: log.clone(), exp: exp.clone() })
        })))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let Parts { log, multiplier, exp } = Parts::of(request)?;
        let (logarithm, exponent, y) =
            (log.outputs[0].format.wires(), exp.inputs[0].format.wires(), request.outputs[0].format.wires());
        let (log, exp) = (self.log.build(&log)?, self.exp.build(&exp)?);
        let moved = log.budgets()[0].total() * logarithm.ulp() * request.inputs[1].format.range().magnitude();
        require(&moved + multiplier.error() <= Real::pow2(-1))?;
        let errors = Budget::default().with("logarithm", moved).with("product", multiplier.error());
        let budget =
            errors.times(&Real::pow2(y.top() + y.fraction)).with("underflow", Real::pow2(-12)).plus(&exp.budgets()[0]);
        Some(Box::new(Pow { log, logarithm, multiplier, exponent, exp, budget }))
    }
}

struct Pow {
    log: Box<dyn Design>,
    logarithm: Fixed,
    multiplier: Multiplier,
    exponent: Fixed,
    exp: Box<dyn Design>,
    budget: Budget,
}

impl Design for Pow {
    fn summary(&self) -> String {
        format!("a logarithm ({}), a product, and an exponential ({})", self.log.summary(), self.exp.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.budget.clone()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (a, b) = (&inputs[0], &inputs[1]);
        let invalid = a.is_zero() && b.is_negative() || a.is_negative() && b.floor(0) != *b;
        if invalid || a.is_zero() && !b.is_zero() {
            return Outcome { outputs: vec![Real::ZERO], invalid };
        }
        let logarithm = self.logarithm.range().clamp(&self.log.model(&[a.abs()]).outputs[0]);
        let size = &self.exp.model(&[self.exponent.range().clamp(&self.multiplier.model(&logarithm, b))]).outputs[0];
        Outcome::valid(vec![size.negated_if(a.is_negative() && !b.modulo(1).is_zero())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (a, b) = (&inputs[0], &inputs[1]);
        let invalid =
            (a.is_zero() & b.is_negative() | a.is_negative() & !b.after_point().is_zero()).named("outside_domain");
        let logarithm =
            self.log.circuit(&[a.abs().named("a_size")]).outputs[0].saturate(self.logarithm).named("logarithm");
        let exponent =
            self.multiplier.circuit("exponent", &logarithm, b).saturate(self.exponent).named("exponent_held");
        let size = self.exp.circuit(&[exponent]).outputs[0].keep_if(&!(&invalid | a.is_zero() & !b.is_zero()));
        Outcome { outputs: vec![size.negate_if(&(a.is_negative() & b.bit(0)))], invalid }
    }
}
