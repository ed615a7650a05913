//! The length and angle of a vector, and atan x as the angle of (1, x).

use super::{
    domain::{Domain, vector},
    reflected_polar::ReflectedPolar,
    reflected_spaces::{Needs, Wanted},
    reflection::ReflectionPlan,
    vectoring::{Vectoring, VectoringPlan},
};
use crate::{
    methods::prelude::*,
    spec::{Arch, Gain},
};

struct Polar {
    normaliser: Normaliser,
    vectoring: Vectoring,
    gain: Real,
    /// The division by the gain, and the rounding.
    magnitude: Option<(ConstantProduct, Output)>,
    angle: Option<Output>,
    domain: Domain,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PolarPlan {
    pub(super) normalising_levels: i32,
    pub(super) vectoring: VectoringPlan,
    pub(super) deferred_angle: bool,
    pub(super) gain_fraction: i32,
    pub(super) angle_fraction: i32,
    /// If the vector is kept in the first quadrant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) reflection: Option<ReflectionPlan>,
}

impl Plan for PolarPlan {
    const NAME: &str = "vectoring";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR, &ATAN], &[Method::Cordic, Method::Hybrid], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        PolarPlan::spaces_of(request, true)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        if let Some(reflection) = self.reflection {
            return Some(Box::new(ReflectedPolar::new(self, reflection, request)?));
        }
        let domain = Domain::of(request);
        let normaliser = domain.normaliser(self.normalising_levels)?;
        let ranges = [0, 1].map(|part| normaliser.range(&domain.ranges[part], domain.fractions[part]));
        let mut vectoring = Vectoring::new(self.vectoring, &ranges, domain.fractions)?;
        let fraction = self.vectoring.x_fraction;

        let (mut gain, mut magnitude) = (Real::ONE, None);
        if let Some(port) = request.output_port("magnitude") {
            let bits = (fraction + domain.top).max(GUARD_BITS) + 2 * GUARD_BITS;
            let mut factor = Real::ONE;
            match request.gain {
                Gain::Raw => gain = vectoring.gain(bits),
                Gain::Unit => factor = Real::ONE.divide(&vectoring.gain(bits), bits),
            }
            let product_fraction = self.gain_fraction;
            let product = ConstantProduct::new(&vectoring.x_range(), fraction, |_| factor.clone(), product_fraction)
                .in_multiplier(request.form.dsp);
            // Shifting back only shrinks these errors.
            let errors = vectoring.length_errors().times(&factor).with("gain correction", product.error());
            let output = Output::of_port(port, product.fraction() + normaliser.longest_shift(), &Real::ZERO, errors);
            magnitude = Some((product, output.of_value_in(&Interval::new(0, (&domain.longest * &gain).up()))));
        }

        let mut angle = None;
        if let Some(format) = request.output("angle").map(|format| format.wires()) {
            let (fraction, wraps) = (self.angle_fraction, request.angle.wraps(format));
            let summing = if self.deferred_angle { Summing::Deferred } else { Summing::Running };
            let constants =
                vectoring.sum_angle(request.angle, fraction, summing, ranges[0].low.is_negative(), wraps).error();
            let errors = vectoring.angle_errors(&normaliser.least_length(&domain.shortest))?;
            let errors =
                errors.times(&request.angle.of_radians(&Real::ONE, GUARD_BITS)).with("angle constants", constants);
            angle = Some(Output::new(format, fraction, &Real::ZERO, errors).wrapping(wraps));
        }
        Some(Box::new(Polar { normaliser, vectoring, gain, magnitude, angle, domain }))
    }
}

impl PolarPlan {
    /// Without `normalises`, only those that take the vector as it comes.
    pub fn spaces_of(request: &Request, normalises: bool) -> Result<Vec<Space<Self>>> {
        let domain = Domain::of(request);
        let magnitude =
            request.output("magnitude").map(|format| request.precision(&domain.longest, format)).transpose()?;
        let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
        let angle = request.output("angle").map(|format| request.precision(&radian, format)).transpose()?;
        let most_levels =
            if normalises && angle.is_some() { Normaliser::levels_for(domain.top, &domain.shortest) } else { 0 };

        let mut spaces = Vec::new();
        for levels in 0..=most_levels {
            let shortest = Normaliser::new(domain.top, levels).least_length(&domain.shortest);
            let unshifted = domain.top - shortest.top();
            // Widening by more than a few bits costs more than another level of shifting.
            if unshifted > 8 && levels < most_levels {
                continue;
            }
            let fraction = magnitude
                .map(|bits| bits - domain.longest.top())
                .max(angle.map(|bits| bits - shortest.top()))
                .expect("an output");
            let fractions = fraction - 4..=fraction + 18;
            let steps = 1..=magnitude.map(|bits| bits / 2).max(angle).expect("an output") + 12;
            let from = |least: Option<i32>| least.map_or(0..=0, |least| least..=least + 18);
            let gain = magnitude.filter(|_| request.gain == Gain::Unit).map(|bits| bits - domain.longest.top());
            // Whether x stands still early, y is kept scaled, and the fold is exact. The angle is deferred where y is not scaled.
            for [freezes, scales, exact_fold] in
                [[false; 3], [true, true, false], [true, false, false], [true, false, true]]
            {
                let (x_steps, y_fractions) =
                    (if freezes { steps.clone() } else { 0..=0 }, if scales { 0..=0 } else { fractions.clone() });
                let sizes = [
                    steps.clone(),
                    x_steps,
                    y_fractions,
                    fractions.clone(),
                    from(gain),
                    from(angle.map(|bits| bits - radian.top())),
                ];
                let method = if freezes { Method::Hybrid } else { Method::Cordic };
                spaces.push(Space::new(
                    method,
                    sizes,
                    move |[steps, x_steps, y_fraction, x_fraction, gain_fraction, angle_fraction]| {
                        let (x_steps, y_fraction) =
                            (if freezes { x_steps } else { steps }, (!scales).then_some(y_fraction));
                        PolarPlan {
                            normalising_levels: levels,
                            vectoring: VectoringPlan { steps, x_steps, x_fraction, y_fraction, exact_fold },
                            deferred_angle: freezes && !scales,
                            gain_fraction: gain.map_or(x_fraction, |_| gain_fraction),
                            angle_fraction,
                            reflection: None,
                        }
                    },
                ));
            }
            if request.form.arch != Arch::Iterative {
                let magnitude = magnitude.map(|bits| bits - domain.longest.top());
                let angle = angle.map(|bits| Wanted { bits, fraction: bits - radian.top() });
                // A table of 1/x needs x in a narrow range.
                let needs =
                    Needs { levels, fraction, most_steps: *steps.end(), magnitude, angle, allows_tail: unshifted <= 2 };
                spaces.extend(needs.spaces(request));
            }
        }
        Ok(spaces)
    }
}

impl Design for Polar {
    fn summary(&self) -> String {
        match self.normaliser.longest_shift() {
            0 => self.vectoring.summary(),
            shift => format!("small vectors shifted up by as many as {shift} bits, {}", self.vectoring.summary()),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        self.magnitude.iter().map(|(_, output)| output).chain(&self.angle).map(Output::budget).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (normalised, shift) = self.normaliser.model(vector(inputs, || Real::ONE));
        let (x, angle) = self.vectoring.model(normalised);
        let is_zero = self.domain.is_zero_model(inputs);
        let magnitude = self.magnitude.iter().map(|(product, output)| output.model(&(product.model(&x) >> shift)));
        let angle = self.angle.iter().map(|output| if is_zero { Real::ZERO } else { output.model(&angle) });
        Outcome::valid(magnitude.chain(angle).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let [x, y] = vector(inputs, || inputs[0].circuit().constant(1));
        let is_zero = self.domain.is_zero(&x, &y);
        let (normalised, shift) = self.normaliser.circuit([("x", x), ("y", y)]);
        let (x, angle) = self.vectoring.circuit(normalised, self.angle.as_ref().map_or(&Real::ZERO, Output::offset));
        let magnitude = self.magnitude.iter().map(|(product, output)| {
            if shift.as_constant().is_some_and(Real::is_zero) {
                return output.circuit("magnitude", product.circuit(&x));
            }
            let length = product.circuit(&x).total("length").within(&product.range()).named("length");
            output.circuit("magnitude", length.shift_right_by(&shift, 1).named("length_shifted_back"))
        });
        let angle = self.angle.iter().map(|output| output.finish("angle", &angle).keep_if(&!&is_zero));
        Outcome::always_valid(magnitude.chain(angle).collect())
    }
}
