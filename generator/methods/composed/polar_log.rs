//! The complex logarithm as a length and an angle, and then the real logarithm of the length.
//!
//! One shift normalises the vector for both parts. Vectoring keeps its gain, which the logarithm's tables take off
//! again, and a multiple of ln 2 makes up for the shift.

use super::component::{Component, Instance, Operation, Parts, Signature, cost_of_a_bit, fraction_for, shares};
use crate::{
    math::{Expr, Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{
                approximation::SampledFunction,
                fitted::{CurvePlan, Fitted},
            },
        },
        prelude::*,
    },
};

const PARTS: Parts = Parts { components: 2, products: 0 };

/// The lengths are cut into 2 to this power pieces, which their bits pick with no subtraction.
const PIECE_BITS: i32 = 3;
/// With fewer bits after the point, a length is too coarse for its pieces.
pub(super) const LEAST_FRACTION: i32 = 6;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PolarLogPlan {
    pub polar: Component,
    /// `None` if only the angle is kept.
    pub log: Option<LogarithmPlan>,
}

/// The logarithm is no component, since the multiple of ln 2 joins its sum before that is rounded.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct LogarithmPlan {
    /// A piece is 2^-this long, and the first starts at so many of those.
    pub piece_fraction: i32,
    pub first_piece: i32,
    /// The sum has at least so many bits after the point.
    pub sum_fraction: i32,
    pub curve: CurvePlan,
}

/// Both inputs lie in [-2^top, 2^top).
fn normaliser(request: &Request) -> (Normaliser, i32) {
    let [x, y] = [0, 1].map(|part| request.inputs[part].format.wires());
    let top = x.top().max(y.top());
    (Normaliser::new(top, Normaliser::levels_for(top, &x.ulp().min(y.ulp()))), top)
}

/// Of the normalised vector over 2^top, which is 1/2 to √2 long.
pub(super) fn normalised_formats(request: &Request) -> [Format; 2] {
    let (normaliser, top) = normaliser(request);
    [0, 1].map(|part| {
        let format = request.inputs[part].format.wires();
        Fixed::holding(&(normaliser.range(&format.range(), format.fraction) >> top), format.fraction + top).into()
    })
}

pub(super) fn vectoring() -> Operation {
    Operation::of(&POLAR).on_vectors_from(Real::pow2(-1))
}

/// The lengths that vectoring gives, with its gain and its error.
fn lengths(polar: &Instance) -> Option<Interval> {
    let (gain, error) = (polar.design.gain(), polar.error(0));
    let range = Interval::new((&gain >> 1) - &error, gain * Real::new(1449, 10) + error);
    (range.low >= Real::pow2(-2) && polar.output(0).range().contains(&range)).then_some(range)
}

fn allowance(request: &Request, format: Format) -> Real {
    request.slack(format).min(Real::pow2(-3))
}

/// The logarithm of a length that still has the gain in it.
fn sampled(polar: &Instance, piece_fraction: i32, first: i32, allowance: &Real) -> Option<SampledFunction> {
    let (lengths, fraction) = (lengths(polar)? << piece_fraction, polar.output(0).fraction);
    require((0..=4).contains(&piece_fraction) && first >= 1 && fraction >= LEAST_FRACTION)?;
    require(lengths.low >= first.into() && lengths.high < (first + (1 << PIECE_BITS)).into())?;
    let piece = |code: i32| {
        [Real::new(first + (code - first).rem_euclid(1 << PIECE_BITS), piece_fraction), Real::pow2(-piece_fraction)]
    };
    let piecewise = PiecewiseFunction {
        expr: x().ln() - Expr::from(&polar.design.gain().ln(fraction + 2 * GUARD_BITS).round(fraction + GUARD_BITS)),
        singular: Singular::AtZero,
        pieces: (0..1 << PIECE_BITS).map(piece).collect(),
        ceiling: None,
        fraction: -allowance.top(),
    };
    Some(SampledFunction { curve: piecewise.curve()?, grid: Some(fraction - piece_fraction) })
}

/// The spaces of the logarithm, which gets all that the vectoring has really left.
fn logarithms(request: &Request, format: Format, polar: &Instance) -> Option<Vec<Space<LogarithmPlan>>> {
    let (Interval { low, high }, allowance) = (lengths(polar)?, allowance(request, format));
    let piece_fraction =
        (0..=4).rev().find(|&bits| high.floor(bits) - low.floor(bits) < Real::pow2(PIECE_BITS - bits))?;
    let (first_piece, sum_fraction) = ((&low << piece_fraction).to_i32(), 3 - request.slack(format).top());
    let sampled = || sampled(polar, piece_fraction, first_piece, &allowance);
    let left = (&allowance - polar.error(0).div_ceil(&low)).max(&allowance >> 3);
    let curves = CurvePlan::spaces(&polar.request, sampled, left, Some(format.wires().fraction));
    let composed = |mut space: Space<CurvePlan>| {
        space.method = Method::Composed;
        space.map(move |curve| LogarithmPlan { piece_fraction, first_piece, sum_fraction, curve })
    };
    Some(curves.into_iter().filter(|space| !space.is_last_resort).map(composed).collect())
}

impl Plan for PolarLogPlan {
    const NAME: &str = "polar_then_log";
    const OFFERS: &[Offer] = &[Offer::new(&[&CLOG], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.precision_of_all(&Real::ONE)?;
        // Both outputs of the vectoring have the bound of the angle, so the length's share sets its format.
        let bound = request.output("im").map_or(1_000_000.into(), |format| request.tolerance.millionths(format));
        let length = |format| {
            let [for_length, _] = shares(&allowance(request, format), [cost_of_a_bit(1, bits); 2]);
            // The logarithm doubles an error in the shortest length.
            let fraction = fraction_for(&for_length.div_ceil(&Real::new(bound.clone(), 19))).max(LEAST_FRACTION);
            ("magnitude", Fixed::unsigned(fraction as usize + 2, fraction).into())
        };
        let outputs = [request.output("re").map(length), request.output("im").map(|format| ("angle", format))];
        let outputs: Vec<_> = outputs.into_iter().flatten().collect();
        let signature = Signature::in_millionths(&normalised_formats(request), &outputs, &bound);
        let Some(polar) = vectoring().plan(request, PARTS, signature)? else { return Ok(Vec::new()) };
        let Some(format) = request.output("re") else {
            return Ok(vec![Space::of_one(Method::Composed, PolarLogPlan { polar, log: None })]);
        };
        let logarithms = vectoring().build(request, &polar).and_then(|polar| logarithms(request, format, &polar));
        let whole = |space: Space<LogarithmPlan>| {
            let polar = polar.clone();
            space.map(move |log| PolarLogPlan { polar: polar.clone(), log: Some(log) })
        };
        Ok(logarithms.into_iter().flatten().map(whole).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ((normaliser, top), polar) = (normaliser(request), vectoring().build(request, &self.polar)?);
        require([polar.input(0), polar.input(1)] == normalised_formats(request))?;
        require(polar.request.output("angle") == request.output("im"))?;
        require(polar.request.output("magnitude") == request.output("re").map(|_| polar.output(0).into()))?;
        let mut real = None;
        if let Some(format) = request.output("re") {
            let &LogarithmPlan { piece_fraction, first_piece, sum_fraction, ref curve } = self.log.as_ref()?;
            let sampled = sampled(&polar, piece_fraction, first_piece, &allowance(request, format))?;
            let curve = curve.build(request, &sampled, 0)?;
            let fraction = curve.kernel.fraction().max(sum_fraction);
            let errors = (curve.kernel.errors().with("length", polar.error(0).div_ceil(&lengths(&polar)?.low)))
                .with("range reduction", Real::pow2(-fraction - 1) + (polar.output(0).ulp() >> GUARD_BITS));
            let output = Output::of_port(&request.outputs[0], fraction, &Real::ZERO, errors);
            real = Some(RealPart { curve, piece_fraction, fraction, output });
        }
        Some(Box::new(PolarLog { top, normaliser, polar: polar.design, real }))
    }
}

struct RealPart {
    curve: Fitted,
    piece_fraction: i32,
    /// Bits after the point in the sum.
    fraction: i32,
    output: Output,
}

impl RealPart {
    fn octaves(&self, count: i32) -> Real {
        (ln2(self.fraction) * Real::from(count)).round(self.fraction)
    }
}

struct PolarLog {
    top: i32,
    normaliser: Normaliser,
    polar: Box<dyn Design>,
    real: Option<RealPart>,
}

impl Design for PolarLog {
    fn summary(&self) -> String {
        let log = self.real.as_ref().map(|real| format!(", and a logarithm ({})", real.curve.kernel.summary()));
        let (shift, polar) = (self.normaliser.longest_shift(), self.polar.summary());
        format!("small inputs shifted up by as many as {shift} bits, vectoring ({polar}){}", log.unwrap_or_default())
    }

    fn budgets(&self) -> Vec<Budget> {
        let mut budgets = self.polar.budgets();
        if let Some(real) = &self.real {
            budgets[0] = real.output.budget();
        }
        budgets
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (normalised, shift) = self.normaliser.model([inputs[0].clone(), inputs[1].clone()]);
        let mut outputs = self.polar.model(&normalised.map(|part| part >> self.top)).outputs;
        if let Some(real) = &self.real {
            let log = real.curve.kernel.model(&(&outputs[0] << real.piece_fraction).modulo(PIECE_BITS));
            outputs[0] = real.output.model(&(log + real.octaves(self.top - shift)));
        }
        Outcome { outputs, invalid: inputs.iter().all(Real::is_zero) }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (normalised, shift) = self.normaliser.circuit([("re", inputs[0].clone()), ("im", inputs[1].clone())]);
        // Only zero is still small.
        let invalid = (normalised[0].fits(self.top - 1) & normalised[1].fits(self.top - 1)).named("is_zero");
        let mut outputs = self.polar.circuit(&normalised.map(|part| part >> self.top)).outputs;
        if let Some(real) = &self.real {
            let length = &outputs[0] << real.piece_fraction;
            let fraction = length.format().fraction.max(0);
            let argument = length.wrap(Fixed::unsigned((PIECE_BITS + fraction) as usize, fraction));
            let octaves = (0..=self.normaliser.longest_shift()).map(|shift| real.octaves(self.top - shift)).collect();
            let log = real.curve.kernel.circuit("log", &argument, &Real::ZERO);
            outputs[0] = real.output.circuit("re", log.plus_lookup(&shift, octaves));
        }
        Outcome { outputs, invalid }
    }
}
