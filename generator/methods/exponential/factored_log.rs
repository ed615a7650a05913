//! A floating logarithm whose cancellation near 1 is a factor of its own.
//!
//! x is 2^n · m with m in [3/4, 3/2), and log m is (m - 1) · g(m). The first factor is exact, and g is smooth and near 1. So
//! g needs only the bits of the result, where a sum of n · log 2 and log m would need twice as many.

use super::{base::Base, log::least_logarithm};
use crate::{
    math::{Expr, Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{
                approximation::SampledFunction,
                fitted::{CURVE_METHODS, CurvePlan, Fitted},
            },
        },
        prelude::*,
    },
    ports::float_output::FloatOutput,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FactoredLogPlan {
    factor: CurvePlan,
    /// Bits after the point in n · log 2.
    octave_fraction: i32,
}

struct FactoredLog {
    unpack: Unpack,
    factor: Fitted,
    octaves: ConstantProduct,
    output: FloatOutput,
    is_hard: bool,
}

/// The size of what multiplies ln x.
fn scale(request: &Request) -> Real {
    Base::of(request).per_natural(2 * GUARD_BITS).abs()
}

fn allowance(request: &Request) -> Real {
    (request.relative_slack(&Real::ONE, request.outputs[0].format) * scale(request)) >> 1
}

/// The terms of the series of g. Each is under 2^-4 of the one before.
fn terms(request: &Request) -> i32 {
    6 - request.relative_slack(&Real::ONE, request.outputs[0].format).top().min(0) / 4
}

/// g, from twice the fraction of the stored significand. With s = (m - 1)/(m + 1), ln m is 2 atanh s.
fn sampled(request: &Request) -> Option<SampledFunction> {
    let sum = (0..terms(request)).rev().fold(Expr::from(0), |sum, k| sum * x() + Expr::ratio(1, 2 * k + 1));
    let constant = Expr::from(&Base::of(request).per_natural(4 * GUARD_BITS));
    let expr = sum.of([(1 - 2 / (x() + 1)).pow(2)]) * 2 / (x() + 1) * constant;
    let pieces = vec![[Real::ONE, Real::pow2(-1)], [Real::new(3, 2), Real::pow2(-2)]];
    let factor = PiecewiseFunction {
        expr,
        singular: Singular::AtZero,
        pieces,
        ceiling: None,
        fraction: -allowance(request).top(),
    };
    Some(SampledFunction {
        curve: factor.curve()?,
        grid: Some(Unpack::new(request.inputs[0].format, false).fraction() - 1),
    })
}

impl Plan for FactoredLogPlan {
    const NAME: &str = "factored_log";
    const OFFERS: &[Offer] = &[Offer::new(&[&LN, &LOG2, &LOG10], CURVE_METHODS, Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (Some(_), Some(_)) = (request.inputs[0].format.ieee(), request.outputs[0].format.ieee()) else {
            return Ok(Vec::new());
        };
        let (curves, bits) =
            (CurvePlan::spaces(request, || sampled(request), allowance(request), None), -allowance(request).top());
        let plan = |factor, [octave_fraction]: [i32; 1]| FactoredLogPlan { factor, octave_fraction };
        Ok(curves.into_iter().map(|space| space.and([bits..=bits + 10], plan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (input, base, scale) = (Format::Ieee(request.inputs[0].format.ieee()?), Base::of(request), scale(request));
        let (unpack, factor) = (Unpack::new(input, false), self.factor.build(request, &sampled(request)?, 0)?);
        let counts = Interval::new(unpack.exponents().low, unpack.exponents().high + Real::ONE);
        let octaves = ConstantProduct::new(&counts, 0, |bits| base.per_octave(bits), self.octave_fraction);
        // Where n is 0, an error of g counts against g, which is above 4/5. Elsewhere |m - 1| is at most 1/2, and |ln x| is
        // above 2/7. The complement that takes the sum's size errs by a last bit, against the least logarithm.
        let (per_unit, least) = (Real::ONE.div_ceil(&scale), &scale * least_logarithm(input));
        let last_bit = Real::pow2(-(unpack.fraction() + 1 + factor.kernel.fraction()).max(octaves.fraction()));
        let errors = (factor.kernel.errors().times(&(Real::new(7, 2) * &per_unit)))
            .with("series", Real::pow2(2 - 4 * terms(request)) + Real::pow2(4 - 2 * GUARD_BITS))
            .with("logarithm of the exponent", octaves.error() * Real::new(7, 1) * per_unit)
            .with("complement", last_bit.div_ceil(&least));
        require(errors.total() < Real::pow2(-2))?;
        let output = FloatOutput::new(request.outputs[0].format.ieee()?, least >> 1, &errors);
        Some(Box::new(FactoredLog { unpack, factor, octaves, output, is_hard: request.form.dsp }))
    }
}

impl FactoredLog {
    /// Bits after the point in the sum.
    fn fraction(&self) -> i32 {
        (self.unpack.fraction() + 1 + self.factor.kernel.fraction()).max(self.octaves.fraction())
    }
}

impl Design for FactoredLog {
    fn summary(&self) -> String {
        format!("a power of two split off, m - 1 times {}", self.factor.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.unpack.model(&inputs[0]);
        let invalid = not_finite || !Real::ZERO.below(&significand).holds();
        let (f, is_halved) = (significand.abs().modulo(0), significand.abs().bit(-1));
        let distance = is_halved.select(&((&f - Real::ONE) >> 1), &f);
        let sum = distance * self.factor.kernel.model(&(f << 1))
            + self.octaves.model(&(Real::from(exponent) + is_halved.value()));
        let value = sum.complement_if(sum.sign(), self.fraction()).negated_if(sum.sign());
        Outcome { outputs: vec![self.output.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, not_finite) = self.unpack.raised_circuit("x", &inputs[0]);
        let invalid = (not_finite | &x.negative | !x.magnitude.bit(0)).named("outside_domain");
        let f = self.unpack.normal(&x, &inputs[0]).after_point();
        let (circuit, is_halved) = (f.circuit(), f.bit(-1));
        let low = f.below(1);
        let distance =
            is_halved.select(&(circuit.constant(-Real::pow2(-2)).join(&(&low >> 1))), &low).named("distance");
        let factor =
            circuit.leaving_multipliers(2, || self.factor.total("factor", &(&f << 1), &Real::ZERO)).named("factor");
        let correction = is_halved.lookup(&[0, 1].map(|more| Real::from(more - self.unpack.raise())));
        let octaves = self.octaves.circuit(&(&x.exponent + correction).named("octaves"));
        let sum = octaves
            .plus(&exact_product("product", &factor, &distance, self.is_hard))
            .total("logarithm")
            .named("logarithm");
        let magnitude = sum.complemented_abs(self.fraction()).named("logarithm_size");
        let value = Scaled { negative: sum.is_negative(), magnitude, exponent: circuit.constant(0) };
        Outcome { outputs: vec![self.output.circuit("y", &value, &invalid)], invalid }
    }
}
