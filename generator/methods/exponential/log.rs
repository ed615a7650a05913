//! Logarithms: x is 2^n · m with m in [1/2, 1), and log x is n · log 2 + log m.

use super::{
    base::Base,
    bkm_log::BkmLog,
    cordic::HyperbolicVectoring,
    devos::{Devos, DevosPlan},
    kernel::Logarithm,
    mitchell::{Mitchell, MitchellPlan},
    restoring_log::RestoringLog,
};
use crate::{
    blocks::accumulator::REDUNDANT_CARRY_CHAIN,
    math::{Expr, Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{approximation::SampledFunction, fitted::CurvePlan},
        },
        prelude::*,
    },
    ports::Estimate,
};

/// No |ln x| but 0 is smaller: half the distance from 1 to its neighbours.
pub(crate) fn least_logarithm(input: Format) -> Real {
    (input.ulp() >> 2).min(Real::pow2(-2))
}

/// The error that the significand's logarithm may have. For a floating result it is set by the smallest one.
fn allowance(request: &Request) -> Real {
    let (format, factor) = (request.outputs[0].format, Base::of(request).per_natural(GUARD_BITS).abs());
    request.slack(format)
        * format.ieee().map_or(Real::ONE, |_| (factor * least_logarithm(request.inputs[0].format)) >> 2)
}

fn sampled(request: &Request) -> Option<SampledFunction> {
    let grid = Unpack::new(request.inputs[0].format, false).fraction();
    let expr = x().ln() * Expr::from(&Base::of(request).per_natural(4 * GUARD_BITS));
    let piecewise = PiecewiseFunction::of(expr, Singular::AtZero, [Real::ONE, Real::ONE], -allowance(request).top());
    Some(SampledFunction { curve: piecewise.curve()?, grid: Some(grid) })
}

/// A constant times the logarithm of a significand in [1, 2) and its exponent.
pub(crate) struct Octaves {
    pub kernel: Box<dyn Logarithm>,
    /// The octave that the kernel takes off the significand.
    more: i32,
    exponent: ConstantProduct,
}

impl Octaves {
    /// `per_octave` gives the constant times ln 2.
    pub fn new(
        kernel: Box<dyn Logarithm>,
        exponents: &Interval,
        per_octave: impl Fn(i32) -> Real,
        fraction: i32,
    ) -> Octaves {
        let more = i32::from(!kernel.doubles());
        Octaves {
            kernel,
            more,
            exponent: ConstantProduct::new(&exponents.map(|end| end + Real::from(more)), 0, per_octave, fraction),
        }
    }

    pub fn fraction(&self) -> i32 {
        self.kernel.fraction().max(self.exponent.fraction())
    }

    pub fn errors(&self) -> Budget {
        self.kernel.errors().with("logarithm of the exponent", self.exponent.error())
    }

    pub fn model(&self, significand: &Real, exponent: i32) -> Real {
        self.kernel.model(&(significand >> 1)) + self.exponent.model(&Real::from(exponent + self.more))
    }

    pub fn circuit(&self, x: &Scaled) -> Sum {
        let octaves = (&x.exponent + x.exponent.circuit().constant(self.more)).named("octaves");
        self.kernel.circuit(&(normal(x) >> 1)).plus_sum(self.exponent.circuit(&octaves))
    }
}

struct Log {
    unpack: Unpack,
    octaves: Octaves,
    result: Absolute,
    redundant: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LogPlan {
    kernel: Kernel,
    log_fraction: i32,
    /// Of a floating result, once it is normalised.
    product_fraction: i32,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kernel {
    Steps { kind: Steps, steps: i32, fraction: i32 },
    Mitchell(MitchellPlan),
    Devos(DevosPlan),
    Curve(CurvePlan),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Steps {
    Bkm,
    Cordic,
    Restoring,
    PseudoDivision,
}

impl Plan for LogPlan {
    const NAME: &str = "log";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&LN, &LOG2, &LOG10], &[Method::Bkm], Formats::Binary).with(&[FunctionOption::Redundant]),
        Offer::new(
            &[&LN, &LOG2, &LOG10],
            &[
                Method::Cordic,
                Method::Restoring,
                Method::PseudoDivision,
                Method::Mitchell,
                Method::Devos,
                Method::Table,
                Method::Multipartite,
                Method::Polynomial,
            ],
            Formats::Binary,
        ),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (factor, format) = (Base::of(request).per_natural(GUARD_BITS).abs(), request.outputs[0].format);
        let significant = request.precision(&factor, format)?;
        // Near 1 a floating result needs the bits that cancel as well.
        let bits = significant.max(3) - format.ieee().map_or(0, |_| least_logarithm(request.inputs[0].format).top());
        let recurrence = |(method, kind): (Method, Steps)| {
            let steps = if matches!(kind, Steps::Bkm | Steps::Cordic) { bits + 8 } else { bits / 2 + 6 };
            Space::new(method, [1..=steps, bits..=bits + 18], move |[steps, fraction]| Kernel::Steps {
                kind,
                steps,
                fraction,
            })
        };
        let kinds = [
            (Method::Bkm, Steps::Bkm),
            (Method::Cordic, Steps::Cordic),
            (Method::Restoring, Steps::Restoring),
            (Method::PseudoDivision, Steps::PseudoDivision),
        ];
        let mut spaces = Vec::from(kinds.map(recurrence));
        spaces.extend(Mitchell::spaces(bits).map(|space| space.map(Kernel::Mitchell)));
        spaces.push(Devos::space(bits).map(Kernel::Devos));
        let rounded_to = format.ieee().is_none().then(|| format.wires().fraction);
        spaces.extend(
            CurvePlan::spaces(request, || sampled(request), allowance(request), rounded_to)
                .into_iter()
                .map(|it| it.map(Kernel::Curve)),
        );
        let sizes = [
            bits - factor.top()..=bits - factor.top() + 18,
            format.ieee().map_or(0..=0, |_| significant.max(4)..=significant + 18),
        ];
        let plan =
            |kernel, [log_fraction, product_fraction]: [i32; 2]| LogPlan { kernel, log_fraction, product_fraction };
        Ok(spaces.into_iter().map(|space| space.and(sizes.clone(), plan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (base, input, redundant) = (Base::of(request), request.inputs[0].format, request.spec.redundant);
        let (unpack, log_fraction, per_octave) =
            (Unpack::new(input, false), self.log_fraction, |bits| base.per_octave(bits));
        let kernel: Box<dyn Logarithm> = match self.kernel {
            Kernel::Mitchell(plan) => {
                Box::new(Mitchell::new(plan, unpack.fraction())?.in_base(per_octave, log_fraction))
            }
            Kernel::Devos(ref plan) => {
                Box::new(Devos::new(plan, unpack.fraction(), per_octave, log_fraction, request.form.dsp)?)
            }
            Kernel::Curve(ref plan) => Box::new(plan.build(request, &sampled(request)?, 0)?),
            Kernel::Steps { kind, steps, fraction } => {
                require(steps >= 1 && fraction >= 3)?;
                let (factor, ranges) = (
                    base.per_natural(fraction + 2 * GUARD_BITS),
                    [Interval::new(Real::pow2(-1), 1), Interval::new(1, 1)],
                );
                match kind {
                    Steps::Bkm => Box::new(BkmLog::new(steps, fraction, log_fraction, &factor, redundant)?),
                    Steps::Cordic => Box::new(HyperbolicVectoring::new(
                        steps,
                        fraction,
                        ranges,
                        &factor,
                        log_fraction,
                        Summing::Running,
                    )?),
                    _ => Box::new(RestoringLog::new(
                        steps,
                        fraction,
                        log_fraction,
                        &factor,
                        matches!(kind, Steps::PseudoDivision),
                    )?),
                }
            }
        };
        let (octaves, factor) = (
            Octaves::new(kernel, &unpack.exponents(), per_octave, log_fraction),
            base.per_natural(2 * GUARD_BITS).abs(),
        );
        let range = Interval::symmetric(Real::pow2((&factor * (unpack.exponents().magnitude() + Real::from(2))).top()));
        let value = Estimate {
            fraction: octaves.fraction(),
            range,
            errors: octaves.errors(),
            least: factor * least_logarithm(input),
        };
        let result =
            Absolute::new(&request.outputs[0], value, (None, false), self.product_fraction, &Budget::default())?;
        Some(Box::new(Log { unpack, octaves, result, redundant }))
    }
}

impl Design for Log {
    fn summary(&self) -> String {
        format!("a power of two split off, {}", self.octaves.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.result.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.unpack.model(&inputs[0]);
        let invalid = not_finite || significand <= Real::ZERO;
        let value = if invalid { Real::ZERO } else { self.octaves.model(&significand, exponent) };
        let output = self.result.zeroed_model(&value, invalid);
        Outcome { outputs: vec![output], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        if self.redundant {
            inputs[0].circuit().limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
        let (x, not_finite) = self.unpack.circuit("x", &inputs[0]);
        let invalid = (not_finite | &x.negative | !x.magnitude.bit(0)).named("outside_domain");
        let output = self.result.zeroed_circuit("y", self.octaves.circuit(&x), &invalid);
        Outcome { outputs: vec![output], invalid }
    }
}
