//! The length and angle of a vector that is kept in the first quadrant.

use super::{
    domain::{Domain, vector},
    polar::PolarPlan,
    quotient_tail::QuotientTail,
    reflected_angle::ReflectedAngle,
    reflection::{Reflection, ReflectionPlan, Vectors},
};
use crate::{blocks::normalise::NormalSizes, methods::prelude::*, spec::Gain};

pub(super) struct ReflectedPolar {
    domain: Domain,
    /// The bits after the point in the finer input.
    fraction: i32,
    normaliser: Normaliser,
    kernel: Reflection,
    gain: Real,
    magnitude: Option<Magnitude>,
    angle: Option<(ReflectedAngle, Output)>,
}

struct Magnitude {
    /// The division by the gain.
    product: ConstantProduct,
    /// Centres the error. It is added before the shift back, which then only shrinks the error.
    correction: Real,
    output: Output,
}

impl ReflectedPolar {
    pub fn new(plan: &PolarPlan, reflection: ReflectionPlan, request: &Request) -> Option<ReflectedPolar> {
        let domain = Domain::of(request);
        let normaliser = domain.normaliser(plan.normalising_levels)?;
        let fraction = domain.fractions[0].max(domain.fractions[1]);
        require((normaliser.longest_shift() + 1) / 2 <= domain.top + fraction)?;
        let [x, y] = [0, 1].map(|part| normaliser.range(&domain.ranges[part], domain.fractions[part]).magnitude());
        let least_part = normaliser.least_length(&domain.least_part);
        let vectors = Vectors { longest: x.hypot_up(&y), least_part, fraction };
        let kernel = Reflection::new(plan.vectoring, reflection, vectors)?;

        let (mut raw_gain, mut magnitude) = (Real::ONE, None);
        if let Some(port) = request.output_port("magnitude") {
            require(!reflection.doubles)?;
            let x_fraction = kernel.length_fraction();
            let bits = (x_fraction + domain.top).max(GUARD_BITS) + 2 * GUARD_BITS;
            let mut factor = Real::ONE;
            match request.gain {
                Gain::Raw => raw_gain = kernel.gain(bits),
                Gain::Unit => factor = Real::ONE.divide(&kernel.gain(bits), bits),
            }
            let product =
                ConstantProduct::new(&kernel.length_range(), x_fraction, |_| factor.clone(), plan.gain_fraction)
                    .in_multiplier(request.form.dsp);
            let (low_by, errors) = kernel.length_errors();
            let low_by = low_by * &factor;
            let errors = errors.times(&factor).with("gain correction", product.error());
            // Taking a constant from a raw length would cost the 7-series a LUT a bit, so the rounding adds that much less.
            // Where the length is shifted back first, an error of at most the larger of the two is left.
            let is_left = request.gain == Gain::Raw && low_by.is_negative();
            let [correction, bias] =
                if is_left { [Real::ZERO, -&low_by] } else { [low_by.round(product.fraction()), Real::ZERO] };
            let missed = (low_by + &bias - &correction).abs() + (&bias - errors.total()).max(Real::ZERO);
            let fraction = product.fraction() + normaliser.longest_shift();
            let output = Output::of_port(port, fraction, &bias, errors.with("residual angle", missed))
                .of_value_in(&Interval::new(0, (&domain.longest * &raw_gain).up()));
            magnitude = Some(Magnitude { product, correction, output });
        }

        let mut angle = None;
        if let Some(format) = request.output("angle").map(|format| format.wires()) {
            let (errors, leftover) = kernel.angle_errors(&normaliser.least_length(&domain.shortest))?;
            let (unit, fraction) = (request.angle, plan.angle_fraction);
            let tail = match reflection.tail.zip(leftover) {
                Some((tail, leftover)) => Some(QuotientTail::new(tail, &leftover, request, fraction)?),
                None => None,
            };
            let sum =
                ReflectedAngle::new(reflection.first_step, &kernel.step_angles(unit, fraction), tail, unit, fraction);
            let errors = errors.times(&unit.of_radians(&Real::ONE, GUARD_BITS)).plus(&sum.errors());
            angle = Some((
                sum,
                Output::new(format, fraction, &ReflectedAngle::bias(fraction), errors).wrapping(unit.wraps(format)),
            ));
        }
        Some(ReflectedPolar { domain, fraction, normaliser, kernel, gain: raw_gain, magnitude, angle })
    }

    /// The outputs for a vector that has been shifted up by `shift`.
    fn outputs(&self, normalised: [Real; 2], shift: i32, is_zero: bool) -> Vec<Real> {
        let negative = normalised.each_ref().map(Real::sign);
        let steps = self.kernel.model(normalised);
        let magnitude = self
            .magnitude
            .iter()
            .map(|it| it.output.model(&((it.product.model(&steps.length) + &it.correction) >> shift)));
        let angle = self.angle.iter().map(|(sum, output)| output.model(&sum.model(&negative, &steps)));
        magnitude.chain(angle.map(|angle| if is_zero { Real::ZERO } else { angle })).collect()
    }

    /// An x that gives the zero vector its outputs, so that no flag need follow it down the pipeline. One just too short
    /// to be left by the normaliser has a length that rounds to zero, and mostly still the right angle.
    fn stand_in_for_zero(&self) -> Option<Real> {
        let (top, shift) = (self.domain.top, self.normaliser.longest_shift());
        let wanted = self.outputs([Real::ZERO; 2], shift, true);
        let largest = self.normaliser.range(&self.domain.ranges[0], self.domain.fractions[0]).magnitude();
        let single_bits = (top - 4..top).rev().map(Real::pow2);
        let just_short = (3..8).map(|below| Real::pow2(top - 1) - Real::pow2(top - below));
        let mut possible = single_bits.chain(just_short).filter(|x| *x <= largest && *x == x.floor(self.fraction - 3));
        possible.find(|x| self.outputs([x.clone(), Real::ZERO], shift, false) == wanted)
    }
}

impl Design for ReflectedPolar {
    fn summary(&self) -> String {
        match self.normaliser.longest_shift() {
            0 => self.kernel.summary(),
            shift => format!("small vectors shifted up by as many as {shift} bits, {}", self.kernel.summary()),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        let magnitude = self.magnitude.iter().map(|it| &it.output);
        magnitude.chain(self.angle.iter().map(|(_, output)| output)).map(Output::budget).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (normalised, shift) = self.normaliser.model(vector(inputs, || Real::ONE));
        Outcome::valid(self.outputs(normalised, shift, self.domain.is_zero_model(inputs)))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let vector = vector(inputs, || inputs[0].circuit().constant(1));
        let heeds_zero = self.angle.is_some() && self.domain.includes_zero;
        let stand_in = heeds_zero.then(|| self.stand_in_for_zero()).flatten();
        let NormalSizes { sizes, amount: shift, is_zero } =
            self.normaliser.of_sizes(vector, self.fraction, stand_in.as_ref());
        let is_zero = if heeds_zero { is_zero } else { shift.circuit().constant(0) };

        let steps = self.kernel.circuit(&sizes);
        let magnitude = self.magnitude.iter().map(|Magnitude { product, correction, output }| {
            let length = product.circuit(&steps.length).plus_constant(correction);
            if shift.as_constant().is_some_and(Real::is_zero) {
                return output.circuit("magnitude", length);
            }
            let length = length.total("length").within(&product.range().map(|end| end + correction)).named("length");
            output.circuit("magnitude", length.shift_right_by(&shift, 1).named("length_shifted_back"))
        });
        let angle = self.angle.iter().map(|(sum, output)| {
            let angle = sum.circuit([&sizes[0].negative, &sizes[1].negative], &steps, output.offset());
            output.finish("angle", &angle).keep_if(&!&is_zero)
        });
        Outcome::always_valid(magnitude.chain(angle).collect())
    }
}
