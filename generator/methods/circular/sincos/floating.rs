//! Sine and cosine in an IEEE format, faithful relative to their own size.
//!
//! Near a zero of the function, the result is the angle θ from that zero, which the reduction keeps to full relative
//! accuracy. Elsewhere it comes from a fixed-point kernel, with about half as many bits again as the format has.

use crate::{
    methods::{
        circular::rotation::rotator::{TurnsPlan, precision},
        prelude::*,
        reduction::{
            closest::least_distance,
            phase::{Phase, Reduced},
        },
    },
    ports::{float_output::FloatOutput, small::SmallValue},
};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct NearZeroPlan {
    /// An angle within 2^-this turns of a zero stands for its own sine.
    small_bits: i32,
    /// Of that angle in radians.
    small_fraction: i32,
    /// No angle is that near to a zero but the zero itself, so there is no such angle to work out.
    #[serde(default)]
    only_zeros: bool,
}

/// A fixed-point cosine and sine.
pub(crate) trait UnitVector: Design {
    fn phase(&self) -> &Phase;
    /// Bits after the point in the parts.
    fn fraction(&self) -> i32;
    /// Of each part, with its bias, for the angle as it was scaled.
    fn errors(&self) -> (Budget, Real);
    /// The rounding of the one output that may have a fixed point.
    fn fixed_output(&self) -> &Output;
    fn parts_model(&self, phase: &Real) -> [Real; 2];
    fn parts_circuit(&self, phase: &Signal) -> [Sum; 2];
}

/// About the error that a part may have, for a floating output.
pub(crate) fn allowance(request: &Request, format: Format) -> Real {
    request.slack(format) << (1 - precision(request, true).ok().flatten().map_or(0, small_bits))
}

/// An angle within 2^-this turns of a zero stands for its own sine: θ²/6 is then under a quarter of what may be lost.
pub(crate) fn small_bits(precision: i32) -> i32 {
    (precision / 2 + 3).max(4)
}

/// The bits after the point that a vector needs, for parts of `bits` significant bits.
pub(crate) fn vector_bits(bits: i32) -> i32 {
    bits + small_bits(bits) - 3
}

/// If every angle but a zero itself keeps well clear of the zeros, by how many turns.
fn clearance(request: &Request, bits: i32) -> Option<Real> {
    let least = least_distance(request, None).min(Real::pow2(-3));
    (request.inputs[0].format.ieee().is_none() && least > Real::pow2(1 - small_bits(bits))).then_some(least)
}

/// Like `vector_bits`, and fewer where the angle is too coarse to make a part small.
pub(crate) fn least_vector_bits(request: &Request, bits: i32) -> i32 {
    clearance(request, bits).map_or(vector_bits(bits), |least| bits - least.top() - 2)
}

/// Adds the sizes for floating outputs of `bits` significant bits.
pub(crate) fn space<P: 'static>(
    request: &Request,
    space: Space<P>,
    bits: i32,
    fixed_bits: Option<i32>,
) -> Space<(P, TurnsPlan, NearZeroPlan)> {
    // A fixed-point output must not notice that a tiny angle is scaled up.
    let tiny_bits = (small_bits(bits) + 1).max(fixed_bits.map_or(0, |bits| bits + 6));
    let raised = request.inputs[0].format.ieee().map(|_| Real::pow2(-tiny_bits - 2));
    let needed = bits - least_distance(request, raised).top();
    let only_zeros = clearance(request, bits).is_some();
    let small_fractions = if only_zeros { 0..=0 } else { bits.max(4)..=bits + 18 };
    space.and([needed - 2..=needed + 20, small_fractions], move |plan, [fraction, small_fraction]| {
        (
            plan,
            TurnsPlan { fraction, tiny_bits: Some(tiny_bits) },
            NearZeroPlan { small_bits: small_bits(bits), small_fraction, only_zeros },
        )
    })
}

/// A cosine and a sine before they are rounded, each accurate relative to its own size.
pub(crate) struct RelativeVector {
    vector: Box<dyn UnitVector>,
    small_bits: i32,
    /// Bits after the point in the angle from the nearest axis.
    fraction: i32,
    /// `None` if only an exact zero is small.
    small: Option<SmallValue>,
    /// Of each part, relative to its exact value.
    pub errors: Budget,
    /// The same for the larger of the two.
    pub errors_of_larger: Budget,
    /// A part's magnitude is 0, or at least this.
    pub least_magnitude: Real,
}

/// What the two parts share in a circuit.
pub(crate) struct RelativeParts {
    phase: Signal,
    vector: [Sum; 2],
    /// Bits after the point in the vector.
    fraction: i32,
    is_small: Signal,
    small: Scaled,
    pub invalid: Signal,
}

impl RelativeVector {
    pub fn new(
        request: &Request,
        turns: TurnsPlan,
        plan: NearZeroPlan,
        vector: Box<dyn UnitVector>,
    ) -> Option<RelativeVector> {
        let (phase, NearZeroPlan { small_bits, small_fraction, only_zeros }) = (vector.phase(), plan);
        require(small_bits >= 4 && small_fraction >= 0)?;
        let (phase_error, turn) = (phase.error(), |bits| AngleUnit::Radians.turn(bits));
        let least = least_distance(request, phase.raised_to());
        let fraction = phase.fraction().max(turns.fraction).max(small_bits + 1);
        let threshold = Real::pow2(-small_bits);
        require(phase_error < threshold)?;
        let (small, least_turns) = if only_zeros {
            require(least > &threshold + &phase_error)?;
            (None, least.min(Real::pow2(-3)))
        } else {
            let small = SmallValue::new((fraction, -small_bits), &phase_error, &least, turn, small_fraction)?;
            (Some(small), &threshold - &phase_error)
        };
        // θ/sin θ - 1 is below θ²/5 for θ < 1.
        let sine_is_angle = ((&threshold + &phase_error) * turn(64)).square().div_ceil(&Real::from(5));
        let near = small.as_ref().map_or_else(Budget::default, |small| {
            small.errors().times(&(Real::ONE + &sine_is_angle)).with("sine taken as its angle", sine_is_angle)
        });

        // Elsewhere |sin| is at least 5.5 times the turns to its nearest zero, up to an eighth of a turn.
        let least_far = least_turns * Real::new(11, 1);
        let (errors, bias) = vector.errors();
        let errors = errors.with("bias and complement", bias.abs() + Real::pow2(-vector.fraction()));
        let least_magnitude =
            Some(&least_far - errors.total()).filter(|least| *least > Real::ZERO)?.min(SmallValue::least_magnitude());
        let far = errors.times(&Real::ONE.div_ceil(&least_far)).with("angle reduction", phase.raised_angle().square());
        let raised_is_small = phase.raised_to().is_none_or(|raised| raised + &phase_error < threshold);

        // The larger part is over 2/3.
        let errors_of_larger = errors.times(&Real::new(3, 1)).with("angle reduction", phase.raised_angle().square());

        let errors = near.or(far);
        raised_is_small.then_some(RelativeVector {
            vector,
            small_bits,
            fraction,
            small,
            errors,
            errors_of_larger,
            least_magnitude,
        })
    }

    pub fn summary(&self) -> String {
        format!("{}; within 2^-{} turn of a zero, the angle itself", self.vector.summary(), self.small_bits)
    }

    /// The parts in fixed point, the same with relative accuracy, and whether the angle is infinite or NaN.
    pub fn model(&self, angle: &Real) -> ([Real; 2], [Real; 2], bool) {
        let reduced = self.vector.phase().model(angle);
        let vector = self.vector.parts_model(&reduced.phase);
        let rest = reduced.phase.signed_modulo(-3);
        let is_small = rest.signed_modulo(-self.small_bits).equals(&rest).holds();
        let quadrant = is_small.then(|| (&reduced.phase << 2).round(0).to_i32());
        // The cosine is the sine a quadrant on.
        let relative = [0, 1].map(|part| match quadrant.map(|quadrant| (quadrant + 1 - part as i32) % 4) {
            Some(turned @ (0 | 2)) => {
                let angle = self.small.as_ref().map_or(Real::ZERO, |small| small.model(&rest));
                (angle >> reduced.raised).negated_if(turned == 2)
            }
            _ => &vector[part] + (vector[part].sign().value() >> self.vector.fraction()),
        });
        (vector, relative, reduced.invalid)
    }

    pub fn circuit(&self, angle: &Signal) -> RelativeParts {
        let Reduced { phase, raised, invalid } = self.vector.phase().circuit("turns", angle);
        let vector = self.vector.parts_circuit(&phase);
        let rest = |top: i32| phase.wrap(Fixed::signed((self.fraction + top + 1) as usize, self.fraction));
        let is_small = rest(-3).fits(-self.small_bits).named("near_an_axis");
        let zero = || angle.circuit().constant(0);
        let small = match &self.small {
            Some(small) => small.circuit("theta", &rest(-self.small_bits)),
            None => Scaled { negative: zero(), magnitude: zero(), exponent: zero() },
        };
        let small = Scaled { exponent: (&small.exponent - raised).named("theta_exponent"), ..small };
        RelativeParts { phase, vector, fraction: self.vector.fraction(), is_small, small, invalid }
    }

    /// A part with its magnitude in [1, 2), or 0.
    pub fn normalised(&self, parts: &RelativeParts, name: &str, part: usize) -> Scaled {
        let Scaled { negative, magnitude, exponent } = parts.scaled(name, part);
        let significand = Significand::new(&self.least_magnitude, &magnitude.range().high, magnitude.format().fraction);
        let normalised = significand.circuit(&format!("{name}_size"), &magnitude);
        Scaled { negative, exponent: exponent + &normalised.exponent, ..normalised }
    }
}

impl RelativeParts {
    /// Part 0 is the cosine, and part 1 the sine.
    pub fn scaled(&self, name: &str, part: usize) -> Scaled {
        let turned = |bit: i32| {
            let quadrant = |eighth: i32| (((eighth + 1) / 2 + 1 - part as i32) >> bit & 1).into();
            self.phase.field(-3, 3).lookup(&(0..8).map(quadrant).collect::<Vec<_>>())
        };
        let near_zero = (&self.is_small & !turned(0)).named(format!("{name}_near_zero"));
        let far = self.vector[part].clone().total(name).named(format!("{name}_rotated"));
        let size = far.complemented_abs(self.fraction);
        Scaled {
            negative: near_zero.select(&(&self.small.negative ^ turned(1)), &far.is_negative()),
            magnitude: near_zero.select(&self.small.magnitude, &size),
            exponent: self.small.exponent.keep_if(&near_zero),
        }
    }
}

pub(crate) struct FloatSincos {
    relative: RelativeVector,
    /// Each kept output's name and part, with its packing if it is floating.
    outputs: Vec<(&'static str, usize, Option<FloatOutput>)>,
}

impl FloatSincos {
    pub fn new(request: &Request, relative: RelativeVector) -> FloatSincos {
        let float = |format| FloatOutput::new(format, relative.least_magnitude.clone(), &relative.errors);
        let output = |(part, name): (usize, &'static str)| Some((name, part, request.output(name)?.ieee().map(float)));
        let outputs = ["cos", "sin"].into_iter().enumerate().filter_map(output).collect();
        FloatSincos { relative, outputs }
    }

    fn fixed_output(&self) -> &Output {
        self.relative.vector.fixed_output()
    }
}

impl Design for FloatSincos {
    fn summary(&self) -> String {
        self.relative.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs
            .iter()
            .map(|(.., float)| float.as_ref().map_or_else(|| self.fixed_output().budget(), FloatOutput::budget))
            .collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (fixed, relative, invalid) = self.relative.model(&inputs[0]);
        let output = |(_, part, float): &(_, usize, Option<FloatOutput>)| match float {
            Some(float) => float.model(&relative[*part], invalid),
            None => self.fixed_output().model(&fixed[*part]),
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let parts = self.relative.circuit(&inputs[0]);
        let output = |(name, part, float): &(&str, usize, Option<FloatOutput>)| match float {
            Some(float) => float.circuit(name, &parts.scaled(name, *part), &parts.invalid),
            None => self.fixed_output().circuit(name, parts.vector[*part].clone()),
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: parts.invalid.clone() }
    }
}
