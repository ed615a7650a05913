//! Only for manifests of format 2. The search never makes these plans.
//!
//! They kept the plans of their inner cores, but not the formats and bounds of those. The rules by which that release
//! worked them out stand here, and must never change.

use super::{
    component::{Component, InnerPlan, Operation, Signature},
    exp_rotate::{self, ExpRotatePlan, Length, LengthPlan},
    markley::{MarkleyPlan, SineAndCosine, Sizes},
    polar_log::{self, LogarithmPlan, PolarLogPlan},
    pow::PowPlan,
    pow_float::FloatPowPlan,
};
use crate::methods::{
    approximation::{kernels::fitted::CurvePlan, uniform::plan::UniformPlan},
    circular::{
        rotation::{
            rotate::RotatePlan,
            rotator::{Rotator, RotatorPlan, TurnsPlan},
            start::StartTable,
        },
        vectoring::datapath::PolarPlan,
    },
    complex::cexp::saturating_exponent,
    exponential::{
        exp::ExpPlan,
        log::{LogPlan, least_logarithm},
    },
    prelude::*,
};
use serde_json::json;

const FAITHFUL: i32 = 1_000_000;

fn component<P: Plan>(plan: &P, inputs: &[Format], outputs: &[(&str, Format)], millionths: IBig) -> Component {
    let signature = Signature::in_millionths(inputs, outputs, &millionths);
    Component { signature, plan: InnerPlan(json!({P::NAME: plan})) }
}

/// A plan of format 2, which serves what a plan of today does.
macro_rules! released {
    ($old:ident = $name:literal => $new:ident) => {
        impl Plan for $old {
            const NAME: &str = $name;
            const OFFERS: &[Offer] = $new::OFFERS;

            fn spaces(_: &Request) -> Result<Vec<Space<Self>>> {
                Ok(Vec::new())
            }

            fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
                self.design(request)
            }
        }
    };
}
released!(Markley = "markley" => MarkleyPlan);
released!(Pow = "pow" => PowPlan);
released!(FloatPow = "floating_pow" => FloatPowPlan);
released!(ExpRotate = "exp_rotate" => ExpRotatePlan);
released!(PolarLog = "polar_log" => PolarLogPlan);

#[derive(Serialize, Deserialize)]
pub(super) struct Pow {
    log: LogPlan,
    exp: ExpPlan,
}

impl Pow {
    fn design(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format.wires()), request.outputs[0].format.wires());
        let room: IBig = request.max_error() - 500_000;
        let allowed = (Real::new(room.clone(), 20) >> (y.fraction + y.top())).min(Real::ONE);
        let octaves = |format: Fixed, more: i32| {
            Interval::symmetric(Real::from(format.top().abs().max(format.fraction.abs()) + more))
        };
        let logarithm = Fixed::holding(&octaves(a, 1), (b.top() + 3 - allowed.top()).max(1));
        let exponent = Fixed::holding(&octaves(y, 12), 5 - allowed.top() + b.width.ilog2() as i32);
        let (base, size) = (Fixed { signed: false, ..a }, Fixed { signed: y.signed && !a.signed, ..y });
        PowPlan {
            log: component(&self.log, &[base.into()], &[("y", logarithm.into())], FAITHFUL.into()),
            exp: component(&self.exp, &[exponent.into()], &[("y", size.into())], room * 21 / 32 + 500_001),
        }
        .build(request)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct FloatPow {
    log: LogPlan,
    exp: ExpPlan,
}

impl FloatPow {
    fn design(&self, request: &Request) -> Option<Box<dyn Design>> {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format), request.outputs[0].format);
        let room = Real::new(request.max_error() - 500_000, 20);
        let (ulps, allowed) = match y.ieee() {
            None => (Real::pow2(y.wires().top() + y.wires().fraction), room),
            Some(ieee) => {
                let (ulps, crossing) = (Real::pow2(ieee.fraction_bits() + 1), (&room >> 1).max(Real::ONE));
                let share = request.tolerance.share().unwrap_or_default() * &ulps;
                (ulps, room.min(crossing).max(share))
            }
        };
        let allowed = allowed.divide(&ulps, 32).min(Real::pow2(-5));
        let bits_for = |size: &Real, share: i32| (size.div_ceil(&allowed).top() + share).max(1);
        let limit = Real::from(y.range().magnitude().top().abs().max(y.least_positive().top().abs()) + 4);
        let largest_b = b.range().magnitude().min(limit.div_ceil(&(least_logarithm(a) << 1)));
        let octaves = Unpack::new(a, true).exponents().magnitude() + Real::from(2);
        let logarithm = Fixed::holding(&Interval::symmetric(octaves), bits_for(&largest_b, 2));
        let base = if let Format::Fixed(fixed) = a { Fixed { signed: false, ..fixed }.into() } else { a };
        let rows = Real::from(Unpack::new(b, true).fraction() / 2 + 4);
        let product_fraction = bits_for(&((&limit + Real::ONE) * rows), 3);
        let exponent = Fixed::holding(&Interval::symmetric(limit), bits_for(&Real::ONE, 4));
        let bound = (&allowed * ulps * Real::from(625_000)).code(0) + 500_001;
        FloatPowPlan {
            log: component(&self.log, &[base], &[("y", logarithm.into())], FAITHFUL.into()),
            product_fraction,
            exp: component(&self.exp, &[exponent.into()], &[("y", y)], bound),
        }
        .build(request)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct ExpRotate {
    fraction: i32,
    length: ExpOrCurve,
    rotation: RotatePlan,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum ExpOrCurve {
    Curve(UniformPlan),
    Exp(ExpPlan),
}

impl ExpRotate {
    /// The rotation and the length's format, for a rotation of some gain.
    fn rotation(&self, request: &Request, gain: &Real) -> Option<(Component, Fixed)> {
        let fraction = self.fraction;
        let limit = (saturating_exponent(request) + 1).max(2 - fraction);
        let reach = request.inputs[0].format.range().high.min(Real::from(limit + 1) * ln2(GUARD_BITS));
        let largest = reach.max(Real::from(-fraction.abs() - 2)).exp(GUARD_BITS).div_ceil(gain);
        let high = (&largest + (&largest >> 20) + Real::pow2(1 - fraction)).ceil(fraction);
        let length = Fixed::unsigned((high.top().min(limit) + fraction) as usize, fraction);
        let left = |port: &RequestedPort| {
            let taken = ((gain * Real::from(1_010_000)) << (port.format.wires().fraction - fraction)).ceil(0);
            request.tolerance.millionths(port.format) - taken.code(0)
        };
        let inputs = [length.into(), Fixed::unsigned(1, fraction).into(), request.inputs[1].format];
        let Component { signature, plan } =
            component(&self.rotation, &inputs, &exp_rotate::parts(request), request.outputs.iter().map(left).min()?);
        Some((Component { signature: signature.up_to(&high.min(length.range().high)), plan }, length))
    }

    fn design(&self, request: &Request) -> Option<Box<dyn Design>> {
        // Only a design tells the gain, so one is built for a guess.
        let guess = self.rotation(request, &Real::ONE)?.0.signature.request(&Operation::of(&ROTATE), request)?;
        let gain = self.rotation.build(&guess)?.gain();
        require(Real::ONE <= gain && gain < Real::from(2))?;
        let ((rotation, format), re) = (self.rotation(request, &gain)?, request.inputs[0].format.wires());
        let outputs = [("y", format.into())];
        let length = match &self.length {
            ExpOrCurve::Curve(plan) => LengthPlan::Scaled(component(plan, &[re.into()], &outputs, FAITHFUL.into())),
            ExpOrCurve::Exp(plan) => {
                let offset = Length::offset(format, &gain);
                let fraction = re.fraction.max(offset.fraction().unwrap_or(re.fraction));
                let lowered = Fixed::holding(&re.range().map(|end| end + &offset), fraction);
                LengthPlan::Lowered(component(plan, &[lowered.into()], &outputs, 920_000.into()))
            }
        };
        ExpRotatePlan { length, rotation }.build(request)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct PolarLog {
    fraction: i32,
    polar: PolarPlan,
    log: Option<CurvePlan>,
}

impl PolarLog {
    fn design(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.fraction >= polar_log::LEAST_FRACTION)?;
        let length = Fixed::unsigned(self.fraction as usize + 2, self.fraction);
        let magnitude = request.output("re").map(|_| ("magnitude", length.into()));
        let outputs: Vec<_> = magnitude.into_iter().chain(request.output("im").map(|it| ("angle", it))).collect();
        let bound = request.output("im").map_or(FAITHFUL.into(), |format| request.tolerance.millionths(format));
        let polar = component(&self.polar, &polar_log::normalised_formats(request), &outputs, bound);
        let Some(format) = request.output("re") else { return PolarLogPlan { polar, log: None }.build(request) };

        let instance = polar_log::vectoring().build(request, &polar)?;
        let (gain, error) = (instance.design.gain(), instance.error(0));
        let (low, high) = ((&gain >> 1) - &error, &gain * Real::new(1449, 10) + &error);
        let piece_fraction = (0..=4).rev().find(|&bits| high.floor(bits) - low.floor(bits) < Real::pow2(3 - bits))?;
        let (first_piece, sum_fraction) = ((low << piece_fraction).to_i32(), 3 - request.slack(format).top());
        let log = LogarithmPlan { piece_fraction, first_piece, sum_fraction, curve: self.log.clone()? };
        PolarLogPlan { polar, log: Some(log) }.build(request)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Markley {
    #[serde(flatten)]
    sizes: Sizes,
    rotator: RotatorPlan,
}

/// A rotation of the unit vector, whose parts are not rounded.
struct UnroundedRotation(Rotator, StartTable);

impl Markley {
    const SECTOR_BITS: i32 = 6;

    fn design(&self, request: &Request) -> Option<Box<dyn Design>> {
        self.sizes.build(request, |input| {
            let mut part = request.part(&SINCOS, &[input.into()], &[]);
            part.inputs[0].unit = AngleUnit::Radians;
            let rotator = Rotator::new(&part, &self.rotator, TurnsPlan::default(), Markley::SECTOR_BITS, false)?;
            let ((errors, bias), table) = (rotator.errors(), rotator.start_table(Markley::SECTOR_BITS, |_| Real::ONE));
            Some(SineAndCosine {
                input,
                error: errors.total() + bias.abs(),
                design: Box::new(UnroundedRotation(rotator, table)),
            })
        })
    }
}

impl Design for UnroundedRotation {
    fn summary(&self) -> String {
        self.0.summary()
    }

    /// It has no ports, and so no ulps.
    fn budgets(&self) -> Vec<Budget> {
        Vec::new()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        Outcome::valid(self.0.vector_model(&self.0.phase.model(&inputs[0]).phase, |sector| self.1.model(sector)).into())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let phase = self.0.phase.circuit("turns", &inputs[0]).phase;
        let [cos, sin] = self.0.vector_circuit(&phase, |sector| self.1.circuit(sector));
        let sin = sin.total("sin");
        Outcome::always_valid(vec![cos.total("cos"), sin])
    }
}
