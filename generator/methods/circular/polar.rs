//! The length and angle of a vector, and atan x as the angle of (1, x).

use super::{
    directions::AngleSum,
    vectoring::{Vectoring, VectoringPlan},
};
use crate::{methods::prelude::*, spec::Gain};

/// The vector of a sample: its two inputs, or 1 and its only one.
pub(crate) fn vector<T: Clone>(inputs: &[T], one: impl FnOnce() -> T) -> [T; 2] {
    match inputs {
        [x, y] => [x.clone(), y.clone()],
        _ => [one(), inputs[0].clone()],
    }
}

/// The vectors that a request can be given.
pub(crate) struct Domain {
    ranges: [Interval; 2],
    fractions: [i32; 2],
    /// Both parts lie in [-2^top, 2^top).
    pub top: i32,
    longest: Real,
    /// The shortest whose angle counts, the zero vector aside.
    pub shortest: Real,
    /// The zero vector must give the angle 0.
    pub includes_zero: bool,
}

impl Domain {
    pub fn of(request: &Request) -> Domain {
        let formats: Vec<Fixed> = request.inputs.iter().map(|port| port.format.wires()).collect();
        let ranges = vector(&formats.iter().map(|format| format.range()).collect::<Vec<_>>(), || Interval::new(1, 1));
        let [x, y] = vector(&formats, || Fixed::unsigned(1, 0));
        let longest = ranges[0].magnitude().hypot_up(&ranges[1].magnitude());
        let least = if formats.len() == 1 { Real::ONE } else { x.ulp().min(y.ulp()) };
        let shortest = least.max(request.min_magnitude.clone().min(longest.clone()));
        let includes_zero = formats.len() == 2 && request.min_magnitude.is_zero();
        Domain {
            ranges,
            fractions: [x.fraction, y.fraction],
            top: x.top().max(y.top()),
            longest,
            shortest,
            includes_zero,
        }
    }
}

struct Polar {
    normaliser: Normaliser,
    vectoring: Vectoring,
    angle_sum: AngleSum,
    gain: Real,
    /// The division by the gain, and the rounding.
    magnitude: Option<(ConstantProduct, Output)>,
    angle: Option<Output>,
    /// The zero vector must give the angle 0.
    detects_zero: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PolarPlan {
    normalising_levels: i32,
    vectoring: VectoringPlan,
    deferred_angle: bool,
    gain_fraction: i32,
    angle_fraction: i32,
}

impl Plan for PolarPlan {
    const NAME: &str = "vectoring";
    const OFFERS: &[Offer] = &[Offer::new(&[&POLAR, &ATAN], &[Method::Cordic, Method::Hybrid], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let domain = Domain::of(request);
        let magnitude =
            request.output("magnitude").map(|format| request.precision(&domain.longest, format)).transpose()?;
        let radian = request.angle.of_radians(&Real::ONE, GUARD_BITS);
        let angle = request.output("angle").map(|format| request.precision(&radian, format)).transpose()?;
        let most_levels = if angle.is_some() { Normaliser::levels_for(domain.top, &domain.shortest) } else { 0 };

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
                        }
                    },
                ));
            }
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let domain = Domain::of(request);
        let normaliser =
            Normaliser::new(domain.top, Some(self.normalising_levels).filter(|levels| (0..=10).contains(levels))?);
        let ranges = [0, 1].map(|part| normaliser.range(&domain.ranges[part], domain.fractions[part]));
        let vectoring = Vectoring::new(self.vectoring, &ranges, domain.fractions)?;
        let fraction = self.vectoring.x_fraction;

        let (mut gain, mut magnitude) = (Real::ONE, None);
        if let Some(format) = request.output("magnitude") {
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
            let output =
                Output::new(format.wires(), product.fraction() + normaliser.longest_shift(), &Real::ZERO, errors);
            magnitude = Some((product, output.of_value_in(&Interval::new(0, (&domain.longest * &gain).up()))));
        }

        let angle_format = request.output("angle").map(|format| format.wires());
        let angle_fraction = self.angle_fraction;
        let wraps = angle_format.is_some_and(|format| request.angle.wraps(format));
        let (deferred, negates) = (self.deferred_angle, ranges[0].low.is_negative());
        let angle_sum = AngleSum::new(request.angle, angle_fraction, self.vectoring.steps, deferred, negates, wraps);
        let mut angle = None;
        if let Some(format) = angle_format {
            let errors = vectoring.angle_errors(&normaliser.least_length(&domain.shortest))?;
            let errors = errors
                .times(&request.angle.of_radians(&Real::ONE, GUARD_BITS))
                .with("angle constants", angle_sum.error());
            angle = Some(Output::new(format, angle_fraction, &Real::ZERO, errors).wrapping(wraps));
        }
        let detects_zero = domain.includes_zero;
        Some(Box::new(Polar { normaliser, vectoring, angle_sum, gain, magnitude, angle, detects_zero }))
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
        let (x, angle) = self.vectoring.model(normalised, &self.angle_sum);
        let is_zero = self.detects_zero && inputs.iter().all(Real::is_zero);
        let magnitude = self.magnitude.iter().map(|(product, output)| output.model(&(product.model(&x) >> shift)));
        let angle = self.angle.iter().map(|output| if is_zero { Real::ZERO } else { output.model(&angle) });
        Outcome::valid(magnitude.chain(angle).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let [x, y] = vector(inputs, || inputs[0].circuit().constant(1));
        let is_zero =
            if self.detects_zero { (x.is_zero() & y.is_zero()).named("is_zero") } else { x.circuit().constant(0) };
        let (normalised, shift) = self.normaliser.circuit([("x", x), ("y", y)]);
        let (x, angle) = self.vectoring.circuit(
            normalised,
            &self.angle_sum,
            self.angle.as_ref().map_or(&Real::ZERO, Output::offset),
        );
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
