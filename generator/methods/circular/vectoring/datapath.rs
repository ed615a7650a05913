//! The datapath of `polar`: normalise the vector, turn it onto the x axis, and round its length and its angle.

use super::{
    cordic::{Vectoring, VectoringPlan},
    domain::{Domain, vector},
    magnitude::{FinalX, Magnitude},
    quotient_tail::QuotientTail,
    reflected_angle::ReflectedAngle,
    reflection::{Reflection, ReflectionPlan, Vectors},
};
use crate::{blocks::normalise::NormalSizes, methods::prelude::*};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PolarPlan {
    pub(crate) normalising_levels: i32,
    pub(crate) vectoring: VectoringPlan,
    pub(crate) deferred_angle: bool,
    pub(crate) gain_fraction: i32,
    pub(crate) angle_fraction: i32,
    /// If the vector is kept in the first quadrant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) reflection: Option<ReflectionPlan>,
}

enum Steps {
    /// As in the textbook: they turn either way, and sum their angles.
    Signed(Vectoring),
    /// With the sum of the angles, if that is kept.
    Reflected(Box<(Reflection, Option<ReflectedAngle>)>),
}

pub(crate) struct Polar {
    domain: Domain,
    normaliser: Normaliser,
    steps: Steps,
    magnitude: Option<Magnitude>,
    angle: Option<Output>,
}

/// The bits after the point in the finer input.
fn input_fraction(domain: &Domain) -> i32 {
    domain.fractions[0].max(domain.fractions[1])
}

impl Polar {
    pub fn new(plan: &PolarPlan, request: &Request) -> Option<Polar> {
        let domain = Domain::of(request);
        let normaliser = domain.normaliser(plan.normalising_levels)?;
        let ranges = [0, 1].map(|part| normaliser.range(&domain.ranges[part], domain.fractions[part]));
        let (unit, fraction, shortest) =
            (request.angle, plan.angle_fraction, normaliser.least_length(&domain.shortest));
        let (keeps_length, angle_port) = (request.output("magnitude").is_some(), request.output_port("angle"));
        let in_unit = |radians: Budget| radians.times(&unit.of_radians(&Real::ONE, GUARD_BITS));

        // The final x, and the angle's bias and errors.
        let (mut x, mut angle) = (None, None);
        let steps = if let Some(reflection) = plan.reflection {
            let bits = input_fraction(&domain);
            require(
                (normaliser.longest_shift() + 1) / 2 <= domain.top + bits && !(keeps_length && reflection.doubles),
            )?;
            let longest = ranges[0].magnitude().hypot_up(&ranges[1].magnitude());
            let vectors = Vectors { longest, least_part: normaliser.least_length(&domain.least_part), fraction: bits };
            let (kernel, mut sum) = (Reflection::new(plan.vectoring, reflection, vectors)?, None);
            if keeps_length {
                let (fraction, (low_by, errors)) = (kernel.length_fraction(), kernel.length_errors());
                let gain = kernel.gain(Magnitude::gain_bits(fraction, domain.top));
                x = Some(FinalX { range: kernel.length_range(), fraction, gain, low_by, errors });
            }
            if angle_port.is_some() {
                let (errors, leftover) = kernel.angle_errors(&shortest)?;
                let tail = match reflection.tail.zip(leftover) {
                    Some((tail, leftover)) => Some(QuotientTail::new(tail, &leftover, request, fraction)?),
                    None => None,
                };
                let angles = kernel.step_angles(unit, fraction);
                let sum = sum.insert(ReflectedAngle::new(reflection.first_step, &angles, tail, unit, fraction));
                angle = Some((ReflectedAngle::bias(fraction), in_unit(errors).plus(&sum.errors())));
            }
            Steps::Reflected(Box::new((kernel, sum)))
        } else {
            let mut kernel = Vectoring::new(plan.vectoring, &ranges, domain.fractions)?;
            if keeps_length {
                let (fraction, errors) = (plan.vectoring.x_fraction, kernel.length_errors());
                let gain = kernel.gain(Magnitude::gain_bits(fraction, domain.top));
                x = Some(FinalX { range: kernel.x_range(), fraction, gain, low_by: Real::ZERO, errors });
            }
            if let Some(port) = angle_port {
                let summing = if plan.deferred_angle { Summing::Deferred } else { Summing::Running };
                let (may_be_left, wraps) = (ranges[0].low.is_negative(), unit.wraps(port.format.wires()));
                let constants = kernel.sum_angle(unit, fraction, summing, may_be_left, wraps).error();
                angle = Some((Real::ZERO, in_unit(kernel.angle_errors(&shortest)?).with("angle constants", constants)));
            }
            Steps::Signed(kernel)
        };

        let places = [domain.top, normaliser.longest_shift()];
        let magnitude = x.map(|x| Magnitude::new(request, x, plan.gain_fraction, &domain.longest, places));
        let angle = angle.zip(angle_port.map(|port| port.format.wires()));
        let angle = angle
            .map(|((bias, errors), format)| Output::new(format, fraction, &bias, errors).wrapping(unit.wraps(format)));
        Some(Polar { domain, normaliser, steps, magnitude, angle })
    }

    /// The outputs for a vector that has been shifted up by `shift`.
    fn outputs(&self, normalised: [Real; 2], shift: i32, is_zero: bool) -> Vec<Real> {
        let (x, angle) = match &self.steps {
            Steps::Signed(kernel) => kernel.model(normalised),
            Steps::Reflected(both) => {
                let (negative, steps) = (normalised.each_ref().map(Real::sign), both.0.model(normalised));
                let angle = both.1.as_ref().map(|sum| sum.model(&negative, &steps));
                (steps.length, angle.unwrap_or_default())
            }
        };
        let angle = self.angle.iter().map(|output| if is_zero { Real::ZERO } else { output.model(&angle) });
        self.magnitude.iter().map(|it| it.model(&x, shift)).chain(angle).collect()
    }

    /// An x that gives the zero vector its outputs, so that no flag need follow it down the pipeline. One just too short
    /// to be left by the normaliser has a length that rounds to zero, and mostly still the right angle.
    fn stand_in_for_zero(&self) -> Option<Real> {
        let (top, shift) = (self.domain.top, self.normaliser.longest_shift());
        let wanted = self.outputs([Real::ZERO; 2], shift, true);
        let largest = self.normaliser.range(&self.domain.ranges[0], self.domain.fractions[0]).magnitude();
        let single_bits = (top - 4..top).rev().map(Real::pow2);
        let just_short = (3..8).map(|below| Real::pow2(top - 1) - Real::pow2(top - below));
        let is_possible = |x: &Real| *x <= largest && *x == x.floor(input_fraction(&self.domain) - 3);
        let mut possible = single_bits.chain(just_short).filter(is_possible);
        possible.find(|x| self.outputs([x.clone(), Real::ZERO], shift, false) == wanted)
    }
}

impl Design for Polar {
    fn summary(&self) -> String {
        let steps = match &self.steps {
            Steps::Signed(kernel) => kernel.summary(),
            Steps::Reflected(both) => both.0.summary(),
        };
        match self.normaliser.longest_shift() {
            0 => steps,
            shift => format!("small vectors shifted up by as many as {shift} bits, {steps}"),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        self.magnitude.iter().map(|it| &it.output).chain(&self.angle).map(Output::budget).collect()
    }

    fn gain(&self) -> Real {
        self.magnitude.as_ref().map_or(Real::ONE, |it| it.gain.clone())
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (normalised, shift) = self.normaliser.model(vector(inputs, || Real::ONE));
        Outcome::valid(self.outputs(normalised, shift, self.domain.is_zero_model(inputs)))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let [x, y] = vector(inputs, || inputs[0].circuit().constant(1));
        let offset = self.angle.as_ref().map_or(&Real::ZERO, Output::offset);
        let length = |x: &Signal, shift: &Signal| self.magnitude.as_ref().map(|it| it.circuit(x, shift));
        let (length, angle, is_zero) = match &self.steps {
            Steps::Signed(kernel) => {
                let is_zero = self.domain.is_zero(&x, &y);
                let (normalised, shift) = self.normaliser.circuit([("x", x), ("y", y)]);
                let (x, angle) = kernel.circuit(normalised, offset);
                (length(&x, &shift), Some(angle), is_zero)
            }
            Steps::Reflected(both) => {
                let ((kernel, sum), heeds_zero) = (&**both, self.angle.is_some() && self.domain.includes_zero);
                let stand_in = heeds_zero.then(|| self.stand_in_for_zero()).flatten();
                let NormalSizes { sizes, amount: shift, is_zero } =
                    self.normaliser.of_sizes([x, y], input_fraction(&self.domain), stand_in.as_ref());
                let is_zero = if heeds_zero { is_zero } else { shift.circuit().constant(0) };
                let (steps, negative) = (kernel.circuit(&sizes), [&sizes[0].negative, &sizes[1].negative]);
                (length(&steps.length, &shift), sum.as_ref().map(|sum| sum.circuit(negative, &steps, offset)), is_zero)
            }
        };
        let angle = self.angle.as_ref().zip(angle).map(|(output, it)| output.finish("angle", &it).keep_if(&!&is_zero));
        Outcome::always_valid(length.into_iter().chain(angle).collect())
    }
}
