//! a^b as 2^(b · log2 |a|), with a sign where a is negative and b is odd.
//!
//! An error d of at most 1/2 in the exponent moves a result by less than d times the largest that the port holds.

use super::component::{Component, Instance, Operation, Parts, Signature, cost_of_a_bit, shares};
use crate::methods::prelude::*;

const PARTS: Parts = Parts { components: 2, products: 1 };

/// The exponent is held this many octaves beyond the results that the port tells apart.
const SPARE_OCTAVES: i32 = 12;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PowPlan {
    pub log: Component,
    /// The product has the format of its input.
    pub exp: Component,
}

struct Ports {
    /// Of |a|, and of the result's size.
    base: Format,
    size: Format,
    b: Fixed,
    /// Of |a|, and of the results that matter.
    logarithms: Interval,
    exponents: Interval,
    /// The most ulps by which an error of 1 in the exponent moves a result.
    ulps: Real,
}

impl Ports {
    fn of(request: &Request) -> Ports {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format.wires()), request.outputs[0].format.wires());
        Ports {
            base: Fixed { signed: false, ..a }.into(),
            size: Fixed { signed: y.signed && !a.signed, ..y }.into(),
            b,
            logarithms: Interval::new(-a.fraction, a.top()),
            exponents: Interval::symmetric(Real::from(y.top().abs().max(y.fraction.abs()) + SPARE_OCTAVES)),
            ulps: Real::pow2(y.top() + y.fraction),
        }
    }

    /// What comes before the exponential, in ulps of the result; `None` if it is too much for the analysis.
    fn errors(&self, log: &Instance, multiplier: &Multiplier) -> Option<Budget> {
        let moved = log.error(0) * self.b.range().magnitude();
        let errors = Budget::default().with("logarithm", moved).with("product", multiplier.error());
        require(errors.total() <= Real::pow2(-1))?;
        Some(errors.times(&self.ulps).with("underflow", Real::pow2(-SPARE_OCTAVES)))
    }
}

impl Plan for PowPlan {
    const NAME: &str = "log_then_exp";
    const OFFERS: &[Offer] = &[Offer::new(&[&POW], &[Method::LogExp], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (ports, ulps) = (Ports::of(request), Real::new(request.max_error(), 0).divide(&Real::from(1_000_000), 40));
        let allowed = (&ulps - Real::pow2(-1)).divide(&ports.ulps, 32).min(Real::pow2(-1));
        let (b, bits) = (ports.b, -allowed.top());
        let rows = b.width as i32 / 2 + 1;
        let costs = [cost_of_a_bit(1, bits + b.top().max(0)) + rows, rows, cost_of_a_bit(1, bits)];
        let [for_log, for_product, _] = shares(&allowed, costs);

        let error = for_log.divide(&b.range().magnitude(), 32).min(Real::pow2(-1));
        let log =
            Operation::of(&LOG2).plan(request, PARTS, Signature::within(&[ports.base], &ports.logarithms, &error))?;
        let fraction = Real::from(rows).div_ceil(&for_product).top();
        let Some(errors) = log.as_ref().and_then(|log| {
            let instance = Operation::of(&LOG2).build(request, log)?;
            ports.errors(&instance, &Multiplier::new(b, fraction, request.form.dsp))
        }) else {
            return Ok(Vec::new());
        };
        // The exponential gets all that the others have really left.
        let (exponent, left) = (Fixed::holding(&ports.exponents, fraction), ulps - errors.total() - Real::pow2(-17));
        let exp = Operation::of(&EXP2).plan(
            request,
            PARTS,
            Signature::new(&[exponent.into()], &[("y", ports.size)], &left),
        )?;
        Ok(Vec::from_iter(log.zip(exp).map(|(log, exp)| Space::of_one(Method::LogExp, PowPlan { log, exp }))))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ports = Ports::of(request);
        let (log, exp) =
            (Operation::of(&LOG2).build(request, &self.log)?, Operation::of(&EXP2).build(request, &self.exp)?);
        let exponent = exp.input(0).wires();
        require(log.input(0) == ports.base && log.gives([log.output(0).into()]))?;
        require(log.output(0).range().contains(&ports.logarithms))?;
        require(exp.takes(0, &ports.exponents, exponent.fraction) && exp.gives([ports.size]))?;
        let multiplier = Multiplier::new(ports.b, exponent.fraction, request.form.dsp);
        let budget = ports.errors(&log, &multiplier)?.plus(&exp.design.budgets()[0]);
        Some(Box::new(Pow { log, multiplier, exponent, exp: exp.design, budget }))
    }
}

struct Pow {
    log: Instance,
    multiplier: Multiplier,
    exponent: Fixed,
    exp: Box<dyn Design>,
    budget: Budget,
}

impl Design for Pow {
    fn summary(&self) -> String {
        format!("a logarithm ({}), a product, and an exponential ({})", self.log.design.summary(), self.exp.summary())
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
        let logarithm = self.log.model(&[a.abs()]);
        let size = &self.exp.model(&[self.exponent.range().clamp(&self.multiplier.model(&logarithm, b))]).outputs[0];
        Outcome::valid(vec![size.negated_if(a.is_negative() && !b.modulo(1).is_zero())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (a, b) = (&inputs[0], &inputs[1]);
        let invalid =
            (a.is_zero() & b.is_negative() | a.is_negative() & !b.after_point().is_zero()).named("outside_domain");
        let logarithm = self.log.circuit("logarithm", &[a.abs().named("a_size")]).outputs.remove(0);
        let exponent =
            self.multiplier.circuit("exponent", &logarithm, b).saturate(self.exponent).named("exponent_held");
        let size = self.exp.circuit(&[exponent]).outputs[0].keep_if(&!(&invalid | a.is_zero() & !b.is_zero()));
        Outcome { outputs: vec![size.negate_if(&(a.is_negative() & b.bit(0)))], invalid }
    }
}
