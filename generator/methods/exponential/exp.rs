//! Exponentials: base^(scale · x) is 2^n · 2^f, where n + f is x times a constant.

use super::{
    base::{BEYOND, Base, exact_power},
    bkm_exp::BkmExp,
    cordic::HyperbolicRotation,
    kernel::Power,
    mitchell::{Mitchell, MitchellPlan},
    restoring_exp::RestoringExp,
};
use crate::{
    blocks::accumulator::REDUNDANT_CARRY_CHAIN,
    math::{Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{approximation::SampledFunction, fitted::CurvePlan},
        },
        prelude::*,
    },
    ports::scaled::Clamp,
};

/// x times a constant, as the exponent of a power of two. x is first held where the result is sure to saturate or vanish.
pub(crate) struct Exponent {
    clamp: Clamp,
    product: ConstantProduct,
    /// Relative to the power, to first order.
    pub error: Real,
}

impl Exponent {
    /// Exponents beyond ±`limit` need not be told apart.
    pub fn new(input: Format, factor: impl Fn(i32) -> Real, limit: i32, fraction: i32, hard: bool) -> Exponent {
        let top = Real::from(limit + 1).div_ceil(&factor(GUARD_BITS).abs()).top() + 1;
        Exponent::below(input, factor, top, fraction, hard)
    }

    /// With x held within ±2^`top`.
    fn below(input: Format, factor: impl Fn(i32) -> Real, top: i32, fraction: i32, hard: bool) -> Exponent {
        let size = factor(GUARD_BITS).abs();
        let clamp = Clamp::new(input, top, fraction + size.top());
        let product = ConstantProduct::new(&clamp.format().range(), clamp.format().fraction, factor, fraction)
            .in_multiplier(hard);
        Exponent { error: (product.error() + clamp.error() * size) * ln2(0), clamp, product }
    }

    /// The exponent, and whether the input is infinite or NaN.
    pub fn model(&self, wires: &Real) -> (Real, bool) {
        let (x, invalid) = self.clamp.model(wires);
        (self.product.model(&x), invalid)
    }

    pub fn circuit(&self, wires: &Signal) -> (Signal, Signal) {
        let (x, invalid) = self.clamp.circuit(wires);
        (self.product.circuit(&x).total("exponent").within(&self.product.range()).named("exponent"), invalid)
    }
}

/// The largest result, or a value beyond the output's range.
fn largest(request: &Request) -> Real {
    let (range, factor) = (request.inputs[0].format.range(), Base::of(request).to_binary(GUARD_BITS));
    let power = exact_power(&(range.low * &factor).max(range.high * factor), GUARD_BITS);
    (&power + (&power >> 20)).min(request.outputs[0].format.range().high << 1)
}

fn exponent(request: &Request, fraction: i32, hard: bool, is_tight: bool) -> Exponent {
    let (format, base) = (request.outputs[0].format, Base::of(request));
    let smallest = format.least_positive();
    let limit = format.range().high.top().abs().max(smallest.top().abs()) + 3;
    let (input, factor) = (request.inputs[0].format, |bits| base.to_binary(bits));
    match is_tight {
        true => Exponent::below(
            input,
            factor,
            Clamp::top_for(&Real::from(limit + 1).div_ceil(&factor(GUARD_BITS).abs())),
            fraction,
            hard,
        ),
        false => Exponent::new(input, factor, limit, fraction, hard),
    }
}

/// The error that 2^f may have.
fn allowance(request: &Request) -> Real {
    let format = request.outputs[0].format;
    request.relative_slack(&Real::pow2(largest(request).top().min(format.wires().top() + 1) - 1), format)
}

/// 2^f, for the f that an exponent has after its point.
fn sampled(request: &Request, exponent: &Exponent) -> Option<SampledFunction> {
    let piecewise =
        PiecewiseFunction::of(x().exp(), Singular::Nowhere, [Real::ZERO, ln2(192)], -allowance(request).top());
    Some(SampledFunction { curve: piecewise.curve()?, grid: Some(exponent.product.fraction()) })
}

pub(crate) struct Exp {
    exponent: Exponent,
    power: Box<dyn Power>,
    pub pack: Pack,
    redundant: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ExpPlan {
    kernel: Kernel,
    /// Bits after the point in the exponent.
    log_fraction: i32,
    /// x keeps no more whole bits than it must.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_tight: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kernel {
    Steps { kind: Steps, steps: i32, fraction: i32 },
    Mitchell(MitchellPlan),
    Curve(CurvePlan),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Steps {
    Bkm,
    Cordic,
    PseudoDivision,
    /// After a table on so many bits.
    Restoring(i32),
}

impl Plan for ExpPlan {
    const NAME: &str = "exp";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&EXP, &EXP2, &EXP10], &[Method::Bkm], Formats::Binary).with(&[FunctionOption::Redundant]),
        Offer::new(
            &[&EXP, &EXP2, &EXP10],
            &[
                Method::Cordic,
                Method::Restoring,
                Method::PseudoDivision,
                Method::Hybrid,
                Method::Mitchell,
                Method::Table,
                Method::Multipartite,
                Method::Polynomial,
            ],
            Formats::Binary,
        ),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.relative_precision(&largest(request), request.outputs[0].format)?.max(3);
        let finished = |space: Space<Kernel>, least: i32| {
            let is_tight = request.inputs[0].format.ieee().is_some();
            space.and([least..=bits + 18], move |kernel, [log_fraction]| ExpPlan { kernel, log_fraction, is_tight })
        };
        let recurrence = |(method, kind): (Method, Steps)| {
            let steps = if matches!(kind, Steps::Bkm | Steps::Cordic) { bits + 8 } else { bits / 2 + 6 };
            finished(
                Space::new(method, [1..=steps, bits..=bits + 16], move |[steps, fraction]| Kernel::Steps {
                    kind,
                    steps,
                    fraction,
                }),
                bits,
            )
        };
        let plain = [
            (Method::Bkm, Steps::Bkm),
            (Method::Cordic, Steps::Cordic),
            (Method::PseudoDivision, Steps::PseudoDivision),
            (Method::Restoring, Steps::Restoring(0)),
        ];
        let tables = [4, 5, 6, 8, 10]
            .into_iter()
            .filter(|&bits| bits <= 6 || request.form.bram)
            .map(|bits| (Method::Hybrid, Steps::Restoring(bits)));
        let curves = CurvePlan::spaces(
            request,
            || sampled(request, &exponent(request, bits + 18, false, false)),
            allowance(request),
            None,
        );
        let others = Mitchell::spaces(bits)
            .map(|it| it.map(Kernel::Mitchell))
            .into_iter()
            .chain(curves.into_iter().map(|it| it.map(Kernel::Curve)));
        Ok(plain
            .into_iter()
            .chain(tables)
            .map(recurrence)
            .chain(others.map(|space| finished(space, bits - 1)))
            .collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        Some(Box::new(self.after(request, Budget::default())?))
    }
}

impl ExpPlan {
    /// For an input whose own errors move the natural logarithm of the result by `earlier`.
    pub(crate) fn after(&self, request: &Request, earlier: Budget) -> Option<Exp> {
        let (hard, redundant, format) = (request.form.dsp, request.spec.redundant, request.outputs[0].format);
        let log_fraction = Some(self.log_fraction).filter(|&bits| bits >= 2)?;
        let exponent = exponent(request, log_fraction, hard, self.is_tight);
        let power: Box<dyn Power> = match self.kernel {
            Kernel::Mitchell(plan) => Box::new(Mitchell::new(plan, exponent.product.fraction())?),
            Kernel::Curve(ref plan) => Box::new(plan.build(request, &sampled(request, &exponent)?, 0)?),
            Kernel::Steps { steps, fraction, .. } if steps < 1 || fraction.min(log_fraction) < 3 => return None,
            Kernel::Steps { kind, steps, fraction } => match kind {
                Steps::Bkm => Box::new(BkmExp::new(steps, fraction, log_fraction, redundant)?),
                Steps::Cordic => Box::new(HyperbolicRotation::new(steps, fraction, log_fraction)),
                Steps::PseudoDivision => Box::new(RestoringExp::new(steps, fraction, log_fraction, None, hard)?),
                Steps::Restoring(bits) => {
                    Box::new(RestoringExp::new(steps, fraction, log_fraction, Some(bits.clamp(0, 12)), hard)?)
                }
            },
        };
        let (reduction, least) = (earlier.with("argument reduction", exponent.error.clone()), Real::pow2(-1));
        let pack = match power.absolute_errors() {
            None => Pack::new(format, least, &largest(request), &power.errors().plus(&reduction).compounded()?),
            Some(absolute) => {
                let reduction = reduction.compounded()?;
                let errors = power.errors().times(&(Real::ONE + reduction.total())).plus(&reduction);
                (absolute.total() <= least).then_some(())?;
                match format {
                    // The kernel's error is scaled by 2^n alone. Beyond the format, only the error at its edge matters.
                    Format::Fixed(format) => {
                        let highest =
                            exponent.product.range().high.clamp(Real::from(-BEYOND), Real::from(format.top()));
                        let size =
                            largest(request).min(Real::pow2(format.top()) * (Real::ONE + (reduction.total() << 1)));
                        let absolute = absolute.times(&Real::pow2(highest.to_i32())).plus(&reduction.times(&size));
                        Pack::of_size(format, least, &absolute).relative(&errors)
                    }
                    _ => Pack::new(format, least, &largest(request), &errors),
                }
            }
        };
        Some(Exp { pack, exponent, power, redundant })
    }
}

impl Exp {
    /// The power before it is rounded, and whether the input is infinite or NaN.
    pub fn unrounded_model(&self, wires: &Real) -> (Real, bool) {
        let (t, invalid) = self.exponent.model(wires);
        let whole = t.clone().clamp(Real::from(-BEYOND), Real::from(BEYOND)).to_i32();
        (self.power.model(&t.modulo(0)) << whole, invalid)
    }

    pub fn unrounded_circuit(&self, wires: &Signal) -> (Scaled, Signal) {
        let (t, invalid) = self.exponent.circuit(wires);
        // Only a very coarse input reaches these limits.
        let exponent = t.saturate(Fixed::signed(14, 0));
        let magnitude = self.power.circuit(&t.after_point());
        (Scaled { negative: wires.circuit().constant(0), magnitude, exponent }, invalid)
    }
}

impl Design for Exp {
    fn summary(&self) -> String {
        format!("a power of two split off, {}", self.power.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (value, invalid) = self.unrounded_model(&inputs[0]);
        Outcome { outputs: vec![self.pack.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        if self.redundant {
            inputs[0].circuit().limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
        let (value, invalid) = self.unrounded_circuit(&inputs[0]);
        Outcome { outputs: vec![self.pack.circuit("y", &value, &invalid)], invalid }
    }
}
