//! The complex logarithm as a length and an angle, and then the real logarithm of the length.
//!
//! One shift normalises the vector for both parts. Vectoring keeps its gain, which the logarithm's tables take off
//! again, and a multiple of ln 2 makes up for the shift.

use super::part;
use crate::{
    math::{Expr, Singular, x},
    methods::{
        circular::polar::PolarPlan,
        curves::{
            approximation::Reading,
            curve::Plot,
            fitted::{CurvePlan, Fitted},
        },
        prelude::*,
    },
    plan::cheapest_of,
};

/// The lengths are cut into 2 to this power pieces, which their bits pick with no subtraction.
const PIECE_BITS: i32 = 3;
/// With fewer bits after the point, a length is too coarse for its pieces.
const LEAST_FRACTION: i32 = 6;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PolarLogPlan {
    /// Bits after the point in the length.
    fraction: i32,
    polar: PolarPlan,
    /// `None` if only the angle is kept.
    log: Option<CurvePlan>,
}

/// Both inputs lie in [-2^top, 2^top).
fn normaliser(request: &Request) -> (Normaliser, i32) {
    let [x, y] = [0, 1].map(|part| request.inputs[part].format.wires());
    let top = x.top().max(y.top());
    (Normaliser::new(top, Normaliser::levels_for(top, &x.ulp().min(y.ulp()))), top)
}

/// Both outputs of the vectoring have the bound of the angle.
fn polar_bound(request: &Request) -> IBig {
    request.output("im").map_or(1_000_000.into(), |format| request.tolerance.millionths(format))
}

/// For the normalised vector over 2^top, which is 1/2 to √2 long.
fn polar(request: &Request, fraction: i32) -> Request {
    let (normaliser, top) = normaliser(request);
    let inputs = [0, 1].map(|part| {
        let format = request.inputs[part].format.wires();
        Fixed::holding(&(normaliser.range(&format.range(), format.fraction) >> top), format.fraction + top)
    });
    let length = request.output("re").map(|_| ("magnitude", Fixed::unsigned(fraction as usize + 2, fraction)));
    let outputs: Vec<_> = length.into_iter().chain(request.output("im").map(|it| ("angle", it.wires()))).collect();
    Request { min_magnitude: Real::pow2(-1), ..part(request, &POLAR, &inputs, &outputs, polar_bound(request)) }
}

/// The logarithm of a length that still has the gain in it.
struct Logarithm {
    request: Request,
    reading: Reading,
    /// A piece is 2^-this long.
    piece_fraction: i32,
    /// What the length's error does to it.
    moved: Real,
    /// About what is left for the curve.
    allowance: Real,
}

impl Logarithm {
    fn new(request: &Request, format: Format, polar: &dyn Design, fraction: i32) -> Option<Logarithm> {
        let (gain, error) = (polar.gain(), polar.budgets()[0].total() >> fraction);
        let (low, high) = ((&gain >> 1) - &error, &gain * Real::new(1449, 10) + &error);
        require(low >= Real::pow2(-2) && high < Real::from(4))?;
        let piece_fraction =
            (0..=4).rev().find(|&bits| high.floor(bits) - low.floor(bits) < Real::pow2(PIECE_BITS - bits))?;
        let first = Some((&low << piece_fraction).to_i32()).filter(|&first| first >= 1)?;
        let piece = |code: i32| {
            [Real::new(first + (code - first).rem_euclid(1 << PIECE_BITS), piece_fraction), Real::pow2(-piece_fraction)]
        };
        let (slack, moved) = (request.slack(format).min(Real::pow2(-3)), error.over(&low));
        let plot = Plot {
            expr: x().ln() - Expr::from(&gain.ln(fraction + 2 * GUARD_BITS).round(fraction + GUARD_BITS)),
            singular: Singular::AtZero,
            pieces: (0..1 << PIECE_BITS).map(piece).collect(),
            ceiling: None,
            fraction: -slack.top(),
        };
        let length = Fixed::unsigned(fraction as usize + 2, fraction);
        Some(Logarithm {
            request: part(request, &LN, &[length], &[("y", format.wires())], request.tolerance.millionths(format)),
            reading: Reading { curve: plot.curve()?, grid: Some(fraction - piece_fraction) },
            allowance: (&slack - &moved).max(slack >> 3),
            piece_fraction,
            moved,
        })
    }
}

impl Plan for PolarLogPlan {
    const NAME: &str = "polar_log";
    const OFFERS: &[Offer] = &[Offer::new(&[&CLOG], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        request.precision_of_all(&Real::ONE)?;
        // The length gets about a third of what the bound leaves beside the rounding.
        let ulp = |format| request.slack(format).min(Real::pow2(-3)).over(&Real::new(polar_bound(request) * 3, 20));
        let fraction = request.output("re").map_or(0, |format| 1 - ulp(format).top()).max(LEAST_FRACTION);
        let part = polar(request, fraction);
        let Some(polar) = cheapest_of::<PolarPlan>(&part)? else { return Ok(Vec::new()) };
        let design = polar.build(&part);
        let plan = move |log| PolarLogPlan { fraction, polar: polar.clone(), log };
        let Some(format) = request.output("re") else {
            return Ok(vec![Space::new(Method::Composed, [], move |[]| plan(None))]);
        };
        let Some(log) = design.and_then(|design| Logarithm::new(request, format, design.as_ref(), fraction)) else {
            return Ok(Vec::new());
        };
        let curves =
            CurvePlan::spaces(&log.request, || Some(log.reading), log.allowance, Some(format.wires().fraction));
        let composed = |mut space: Space<CurvePlan>| {
            space.method = Method::Composed;
            space.map(Some).map(plan.clone())
        };
        Ok(curves.into_iter().filter(|space| !space.is_last_resort).map(composed).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= LEAST_FRACTION)?;
        let ((normaliser, top), polar) = (normaliser(request), self.polar.build(&polar(request, self.fraction))?);
        let mut real = None;
        if let Some(format) = request.output("re") {
            let log = Logarithm::new(request, format, polar.as_ref(), self.fraction)?;
            let curve = self.log.as_ref()?.build(&log.request, &log.reading, 0)?;
            let fraction = curve.kernel.fraction().max(3 - request.slack(format).top());
            let errors = (curve.kernel.errors().with("length", log.moved))
                .with("range reduction", Real::pow2(-fraction - 1) + Real::pow2(-self.fraction - GUARD_BITS));
            let output = Output::new(format.wires(), fraction, &Real::ZERO, errors);
            real = Some(RealPart { curve, piece_fraction: log.piece_fraction, fraction, output });
        }
        Some(Box::new(PolarLog { top, normaliser, polar, real }))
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
