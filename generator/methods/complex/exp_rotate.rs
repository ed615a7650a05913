//! The complex exponential as a real one, and then a rotation of (exp re, 0) by im.
//!
//! The rotation keeps its gain, and the exponential is that much too small. An error in the length reaches either part
//! of the result times the gain at most.

use super::{cexp::saturating_exponent, part};
use crate::{
    math::{Expr, x},
    methods::{circular::rotate::RotatePlan, curves::shaped::ShapedPlan, exponential::exp::ExpPlan, prelude::*},
    plan::cheapest_of,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ExpRotatePlan {
    /// Bits after the point in the length.
    fraction: i32,
    length: LengthPlan,
    rotation: RotatePlan,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum LengthPlan {
    /// The tables hold the division by the gain.
    Curve(ShapedPlan),
    /// The gain's logarithm is taken from re first.
    Exp(ExpPlan),
}

/// The length between the two parts, for a rotation of some gain.
struct Length {
    gain: Real,
    format: Fixed,
    /// Holds it, errors included.
    range: Interval,
    saturates: bool,
    /// -ln gain, and what its rounding can do to the length, in its ulps.
    offset: Real,
    offset_error: Real,
}

impl Length {
    fn new(request: &Request, fraction: i32, gain: Real) -> Length {
        let (limit, ulp) = ((saturating_exponent(request) + 1).max(2 - fraction), Real::pow2(-fraction));
        let reach = request.inputs[0].format.range().high.min(Real::from(limit + 1) * ln2(GUARD_BITS));
        let largest = reach.max(Real::from(-fraction.abs() - 2)).exp(GUARD_BITS).over(&gain);
        let high = (&largest + (&largest >> 20) + (&ulp << 1)).ceil(fraction);
        let saturates = high.top() > limit;
        let format = Fixed::unsigned((high.top().min(limit) + fraction) as usize, fraction);
        let offset_fraction = format.width as i32 + 3;
        Length {
            range: Interval::new(0, high.min(format.range().high)),
            offset: -gain.ln(offset_fraction + GUARD_BITS).round(offset_fraction),
            offset_error: Real::new(5, 6),
            gain,
            format,
            saturates,
        }
    }

    fn curve(&self, request: &Request) -> Request {
        let part = part(request, &EXP, &[request.inputs[0].format.wires()], &[("y", self.format)], 1_000_000.into());
        let factor = Real::ONE.divide(&self.gain, self.format.width as i32 + GUARD_BITS);
        Request { math: vec![x().exp() * Expr::from(&factor)], ..part }
    }

    fn exp(&self, request: &Request) -> Request {
        let re = request.inputs[0].format.wires();
        let fraction = re.fraction.max(self.offset.fraction().unwrap_or(re.fraction));
        let lowered = Fixed::holding(&re.range().map(|end| end + &self.offset), fraction);
        part(request, &EXP, &[lowered], &[("y", self.format)], 920_000.into())
    }

    /// It may use up what an ulp of the length leaves of the bound.
    fn rotation(&self, request: &Request) -> Option<Request> {
        let left = |port: &RequestedPort| {
            let taken =
                ((&self.gain * Real::from(1_010_000)) << (port.format.wires().fraction - self.format.fraction)).ceil(0);
            request.tolerance.millionths(port.format) - taken.code(0)
        };
        let allowed = request.outputs.iter().map(left).min().filter(|allowed| *allowed > IBig::from(500_000))?;
        let inputs = [self.format, Fixed::unsigned(1, self.format.fraction), request.inputs[1].format.wires()];
        let output = |port: &RequestedPort| (if port.name == "re" { "x" } else { "y" }, port.format.wires());
        let outputs: Vec<_> = request.outputs.iter().map(output).collect();
        Some(Request { care: Some(self.range.clone()), ..part(request, &ROTATE, &inputs, &outputs, allowed) })
    }

    /// The length for a plan of the rotation. Only a design tells the gain, so one is built for a guess.
    fn before(rotation: &RotatePlan, request: &Request, fraction: i32) -> Option<Length> {
        let gain = rotation.build(&Length::new(request, fraction, Real::ONE).rotation(request)?)?.gain();
        (Real::ONE <= gain && gain < Real::from(2)).then(|| Length::new(request, fraction, gain))
    }
}

impl Plan for ExpRotatePlan {
    const NAME: &str = "exp_rotate";
    const OFFERS: &[Offer] = &[Offer::new(&[&CEXP], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // The length gets about a quarter of what the bound leaves beside the rounding.
        let slack = request.outputs.iter().map(|port| request.slack(port.format)).min().expect("an output");
        let fraction = 2 - slack.top();
        let mut found = Some((None, Length::new(request, fraction, Real::ONE)));
        request.precision_of_all(&Length::new(request, fraction, Real::ONE).range.high)?;
        // The first search finds the gain, and the second the sizes for it.
        for _ in 0..2 {
            let part = found.and_then(|(_, length)| length.rotation(request));
            let rotation = part.map(|part| cheapest_of::<RotatePlan>(&part)).transpose()?.flatten();
            found = rotation.and_then(|it| Length::before(&it, request, fraction).map(|length| (Some(it), length)));
        }
        let Some((Some(rotation), length)) = found else { return Ok(Vec::new()) };
        // A curve that runs into saturation has a corner, which the reduction by ln 2 avoids.
        let curve = if length.saturates { None } else { cheapest_of(&length.curve(request))? };
        let lengths =
            curve.map(LengthPlan::Curve).into_iter().chain(cheapest_of(&length.exp(request))?.map(LengthPlan::Exp));
        let plans = lengths.map(|length| ExpRotatePlan { fraction, length, rotation: rotation.clone() });
        Ok(plans.map(|plan| Space::new(Method::Composed, [], move |[]| plan.clone())).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let length = Length::before(&self.rotation, request, self.fraction)?;
        let rotation = self.rotation.build(&length.rotation(request)?)?;
        let (exp, offset, offset_error) = match &self.length {
            LengthPlan::Curve(plan) => (plan.build(&length.curve(request))?, Real::ZERO, Real::ZERO),
            LengthPlan::Exp(plan) => {
                (plan.build(&length.exp(request))?, length.offset.clone(), length.offset_error.clone())
            }
        };
        // The range has room for this much.
        let error = exp.budgets()[0].total() + offset_error;
        require(error <= Real::from(2) && rotation.gain().significant(64) == length.gain.significant(64))?;
        let budget = |(port, budget): (&RequestedPort, Budget)| {
            budget.with("real exponential", (&error * &length.gain) << (port.format.wires().fraction - self.fraction))
        };
        let budgets: Vec<_> = request.outputs.iter().zip(rotation.budgets()).map(budget).collect();
        let range = |(port, budget): (&RequestedPort, &Budget)| {
            Interval::symmetric(&length.range.high * &length.gain + budget.total() * port.format.ulp())
        };
        let ranges = request.outputs.iter().zip(&budgets).map(range).collect();
        Some(Box::new(ExpRotate { offset, exp, length, rotation, budgets, ranges }))
    }
}

struct ExpRotate {
    offset: Real,
    exp: Box<dyn Design>,
    length: Length,
    rotation: Box<dyn Design>,
    budgets: Vec<Budget>,
    /// Of the outputs, which spares a saturation that the length rules out.
    ranges: Vec<Interval>,
}

impl Design for ExpRotate {
    fn summary(&self) -> String {
        format!("an exponential ({}), and a rotation ({})", self.exp.summary(), self.rotation.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.budgets.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let length = self.length.range.clamp(&self.exp.model(&[&inputs[0] + &self.offset]).outputs[0]);
        self.rotation.model(&[length, Real::ZERO, inputs[1].clone()])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (circuit, Length { format, range, saturates, .. }) = (inputs[0].circuit(), &self.length);
        let lowered = (&inputs[0] + circuit.constant(self.offset.clone())).named("re_lowered");
        let mut length = circuit.prefixed("exp_", || self.exp.circuit(&[lowered]).outputs[0].clone());
        if !saturates {
            length = length.within(&Interval::new(length.range().low.clone(), range.high.clone()));
        }
        let length = length.saturate(*format).named("length");
        let Outcome { outputs, invalid } = self.rotation.circuit(&[length, circuit.constant(0), inputs[1].clone()]);
        Outcome { outputs: outputs.iter().zip(&self.ranges).map(|(part, range)| part.within(range)).collect(), invalid }
    }
}
