//! The complex exponential as a real one, and then a rotation of (exp re, 0) by im.
//!
//! The rotation keeps its gain, and the exponential is that much too small. An error in the length reaches either part
//! of the result times the gain at most.

use super::component::{Component, Instance, Operation, Parts, Signature, cost_of_a_bit, fraction_for, shares};
use crate::{
    math::{Expr, x},
    methods::{complex::cexp::saturating_exponent, prelude::*},
};

const PARTS: Parts = Parts { components: 2, products: 0 };

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ExpRotatePlan {
    pub length: LengthPlan,
    pub rotation: Component,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum LengthPlan {
    /// The tables hold the division by the gain.
    Scaled(Component),
    /// The gain's logarithm is taken from re first.
    Lowered(Component),
}

/// The kept outputs, under the names that a rotation has for them.
pub(super) fn parts(request: &Request) -> Vec<(&'static str, Format)> {
    request.outputs.iter().map(|port| (if port.name == "re" { "x" } else { "y" }, port.format)).collect()
}

/// The length between the two parts, for a rotation of some gain.
pub(super) struct Length {
    gain: Real,
    format: Fixed,
    /// Holds it, errors included.
    range: Interval,
    saturates: bool,
}

impl Length {
    /// The range has room for an error of so many ulps.
    const ROOM: i32 = 2;

    /// From 2^this on, a length saturates every result.
    fn limit(request: &Request, fraction: i32) -> i32 {
        (saturating_exponent(request) + 1).max(2 - fraction)
    }

    /// Bounds the lengths that matter, errors included.
    fn largest(request: &Request, fraction: i32, gain: &Real) -> Real {
        let beyond = Real::from(Length::limit(request, fraction) + 1) * ln2(GUARD_BITS);
        let reach = request.inputs[0].format.range().high.min(beyond).max(Real::from(-fraction.abs() - 2));
        let largest = reach.exp(GUARD_BITS).div_ceil(gain);
        (&largest + (&largest >> 20) + Real::new(Length::ROOM, fraction)).ceil(fraction)
    }

    /// What a rotation takes; `None` if that does not hold the lengths.
    fn taken_by(rotation: &Instance, request: &Request) -> Option<Length> {
        let (gain, format) = (rotation.design.gain(), rotation.input(0).wires());
        require(Real::ONE <= gain && gain < Real::from(2) && rotation.input(0) == format.into() && !format.signed)?;
        let range = rotation.request.care.clone()?;
        let saturates = Length::largest(request, format.fraction, &gain) > range.high;
        require(!saturates || range == format.range() && format.top() >= Length::limit(request, format.fraction))?;
        Some(Length { gain, format, range, saturates })
    }

    /// -ln gain.
    pub fn offset(format: Fixed, gain: &Real) -> Real {
        let fraction = format.width as i32 + 3;
        -gain.ln(fraction + GUARD_BITS).round(fraction)
    }

    /// What the rounding of the offset can do to the length, in its ulps.
    fn offset_error() -> Real {
        Real::new(5, 6)
    }

    fn scaled_exponential(&self) -> Operation {
        let factor = Real::ONE.divide(&self.gain, self.format.width as i32 + GUARD_BITS);
        Operation::of(&EXP).with_curve(x().exp() * Expr::from(&factor))
    }

    /// The ulps of a port by which an ulp of the length moves it.
    fn weight(&self, port: &RequestedPort) -> Real {
        &self.gain << (port.format.wires().fraction - self.format.fraction)
    }
}

fn bound_in_ulps(request: &Request, port: &RequestedPort) -> Real {
    Real::new(request.tolerance.millionths(port.format) - 8, 0).divide(&Real::from(1_000_000), 40)
}

/// A rotation that leaves room for an ulp of the length, if it has about this gain.
fn plan_rotation(request: &Request, fraction: i32, gain: Real) -> Result<Option<(Component, Instance)>> {
    // The margin is for a gain that comes out a little lower.
    let largest = Length::largest(request, fraction, &(&gain - (&gain >> 8)));
    let format = Fixed::unsigned((largest.top().min(Length::limit(request, fraction)) + fraction) as usize, fraction);
    let left = |port: &RequestedPort| {
        bound_in_ulps(request, port) - ((&gain + (&gain >> 7)) << (port.format.wires().fraction - fraction))
    };
    let left = request.outputs.iter().map(left).min().expect("an output");
    let inputs = [format.into(), Fixed::unsigned(1, fraction).into(), request.inputs[1].format];
    let signature = Signature::new(&inputs, &parts(request), &left).up_to(&largest.min(format.range().high));
    let rotation = Operation::of(&ROTATE).plan(request, PARTS, signature)?;
    Ok(rotation.and_then(|it| Operation::of(&ROTATE).build(request, &it).map(|instance| (it, instance))))
}

impl Plan for ExpRotatePlan {
    const NAME: &str = "exp_then_rotate";
    const OFFERS: &[Offer] = &[Offer::new(&[&CEXP], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let slack = request.outputs.iter().map(|port| request.slack(port.format)).min().expect("an output");
        let bits = request.precision_of_all(&Length::largest(request, -slack.top(), &Real::ONE))?;
        let [for_length, _] = shares(&slack, [cost_of_a_bit(1, bits), cost_of_a_bit(3, bits)]);
        let fraction = fraction_for(&for_length);
        // The first search finds the gain, and the second the sizes for it.
        let Some((guess, instance)) = plan_rotation(request, fraction, Real::ONE)? else { return Ok(Vec::new()) };
        let second = plan_rotation(request, fraction, instance.design.gain())?;
        let usable = |(rotation, instance)| Some((rotation, Length::taken_by(&instance, request)?, instance));
        let Some((rotation, length, instance)) = second.and_then(usable).or_else(|| usable((guess, instance))) else {
            return Ok(Vec::new());
        };

        // The exponential gets all that the rotation has really left.
        let left = |(port, budget): (&RequestedPort, Budget)| {
            (bound_in_ulps(request, port) - budget.total()).divide(&length.weight(port), 32)
        };
        let left = request.outputs.iter().zip(instance.design.budgets()).map(left).fold(Length::ROOM.into(), Real::min);
        let (re, outputs) = (request.inputs[0].format.wires(), [("y", length.format.into())]);
        // A curve that runs into saturation has a corner, which the reduction by ln 2 avoids.
        let scaled = match length.saturates {
            true => None,
            false => length.scaled_exponential().plan(request, PARTS, Signature::new(&[re.into()], &outputs, &left))?,
        };
        let offset = Length::offset(length.format, &length.gain);
        let fraction = re.fraction.max(offset.fraction().unwrap_or(re.fraction));
        let lowered = Fixed::holding(&re.range().map(|end| end + &offset), fraction);
        let lowered = Signature::new(&[lowered.into()], &outputs, &(left - Length::offset_error()));
        let lengths = [
            scaled.map(LengthPlan::Scaled),
            Operation::of(&EXP).plan(request, PARTS, lowered)?.map(LengthPlan::Lowered),
        ];
        let plans = lengths.into_iter().flatten().map(|length| ExpRotatePlan { length, rotation: rotation.clone() });
        Ok(plans.map(|plan| Space::of_one(Method::Composed, plan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let rotation = Operation::of(&ROTATE).build(request, &self.rotation)?;
        let (length, re) = (Length::taken_by(&rotation, request)?, request.inputs[0].format.wires());
        let (exp, offset, offset_error) = match &self.length {
            LengthPlan::Scaled(exp) => (length.scaled_exponential().build(request, exp)?, Real::ZERO, Real::ZERO),
            LengthPlan::Lowered(exp) => {
                let offset = Length::offset(length.format, &length.gain);
                (Operation::of(&EXP).build(request, exp)?, offset, Length::offset_error())
            }
        };
        let fraction = re.fraction.max(offset.fraction().unwrap_or(re.fraction));
        require(exp.takes(0, &re.range().map(|end| end + &offset), fraction) && exp.gives([length.format.into()]))?;
        require(rotation.takes(1, &Interval::new(0, 0), i32::MIN) && rotation.input(2) == request.inputs[1].format)?;
        let error = exp.design.budgets()[0].total() + offset_error;
        let outputs = rotation.request.outputs.iter().map(|port| (port.name, port.format));
        require(error <= Real::from(Length::ROOM) && outputs.eq(parts(request)))?;

        let budget =
            |(port, budget): (&RequestedPort, Budget)| budget.with("real exponential", &error * length.weight(port));
        let budgets: Vec<_> = request.outputs.iter().zip(rotation.design.budgets()).map(budget).collect();
        let range = |(port, budget): (&RequestedPort, &Budget)| {
            Interval::symmetric(&length.range.high * &length.gain + budget.total() * port.format.ulp())
        };
        let ranges = request.outputs.iter().zip(&budgets).map(range).collect();
        Some(Box::new(ExpRotate { offset, exp: exp.design, length, rotation: rotation.design, budgets, ranges }))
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
