//! Sine and cosine in an IEEE format, faithful relative to their own size.
//!
//! Near a zero of the function, the result is the angle θ from that zero, which the reduction keeps to full relative
//! accuracy. Elsewhere it comes from a fixed-point kernel, with about half as many bits again as the format has.

use super::rotator::{TurnsPlan, precision};
use crate::{
    methods::{
        prelude::*,
        reduction::{closest::least_distance, phase::Phase},
    },
    ports::{float::FloatOutput, small::SmallValue},
};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct NearZeroPlan {
    /// An angle within 2^-this turns of a zero stands for its own sine.
    small_bits: i32,
    /// Of that angle in radians.
    small_fraction: i32,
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
    space.and([needed - 2..=needed + 20, bits.max(4)..=bits + 18], move |plan, [fraction, small_fraction]| {
        (
            plan,
            TurnsPlan { fraction, tiny_bits: Some(tiny_bits) },
            NearZeroPlan { small_bits: small_bits(bits), small_fraction },
        )
    })
}

pub(crate) struct FloatSincos {
    vector: Box<dyn UnitVector>,
    small_bits: i32,
    /// Bits after the point in the angle from the nearest axis.
    fraction: i32,
    small: SmallValue,
    /// Each kept output's name and part, with its packing if it is floating.
    outputs: Vec<(&'static str, usize, Option<FloatOutput>)>,
}

impl FloatSincos {
    pub fn new(
        request: &Request,
        turns: TurnsPlan,
        plan: NearZeroPlan,
        vector: Box<dyn UnitVector>,
    ) -> Option<FloatSincos> {
        let (phase, NearZeroPlan { small_bits, small_fraction }) = (vector.phase(), plan);
        require(small_bits >= 4 && small_fraction >= 0)?;
        let (phase_error, turn) = (phase.error(), |bits| AngleUnit::Radians.turn(bits));
        let least = least_distance(request, phase.raised_to());
        let fraction = phase.fraction().max(turns.fraction).max(small_bits + 1);
        let small = SmallValue::new((fraction, -small_bits), &phase_error, &least, turn, small_fraction)?;
        let threshold = Real::pow2(-small_bits);
        // θ/sin θ - 1 is below θ²/5 for θ < 1.
        let sine_is_angle = ((&threshold + &phase_error) * turn(64)).square().over(&Real::from(5));
        let near = small.errors().times(&(Real::ONE + &sine_is_angle)).with("sine taken as its angle", sine_is_angle);

        // Elsewhere |sin| is at least 5.5 times the turns to its nearest zero, up to an eighth of a turn.
        let least_far = Some((&threshold - &phase_error) * Real::new(11, 1)).filter(|least| *least > Real::ZERO)?;
        let (errors, bias) = vector.errors();
        let errors = errors.with("bias and complement", bias.abs() + Real::pow2(-vector.fraction()));
        let least_magnitude =
            Some(&least_far - errors.total()).filter(|least| *least > Real::ZERO)?.min(SmallValue::least_magnitude());
        let far = errors.times(&Real::ONE.over(&least_far)).with("angle reduction", phase.raised_angle().square());
        let raised_is_small = phase.raised_to().is_none_or(|raised| raised + &phase_error < threshold);

        let errors = near.or(far);
        let float = |format| FloatOutput::new(format, least_magnitude.clone(), &errors);
        let output = |(part, name): (usize, &'static str)| Some((name, part, request.output(name)?.ieee().map(float)));
        let outputs = ["cos", "sin"].into_iter().enumerate().filter_map(output).collect();
        raised_is_small.then_some(FloatSincos { vector, small_bits, fraction, small, outputs })
    }
}

impl Design for FloatSincos {
    fn summary(&self) -> String {
        format!("{}; within 2^-{} turn of a zero, the angle itself", self.vector.summary(), self.small_bits)
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs
            .iter()
            .map(|(.., float)| float.as_ref().map_or_else(|| self.vector.fixed_output().budget(), FloatOutput::budget))
            .collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.vector.phase().model(&inputs[0]);
        let vector = self.vector.parts_model(&reduced.phase);
        let (quadrant, rest) = (((&reduced.phase << 2).round(0)).to_i32(), reduced.phase.signed_modulo(-3));
        let is_small = rest.signed_modulo(-self.small_bits) == rest;
        let output = |(_, part, float): &(_, usize, Option<FloatOutput>)| {
            let Some(float) = float else { return self.vector.fixed_output().model(&vector[*part]) };
            // The cosine is the sine a quadrant on.
            let value = match ((quadrant + 1 - *part as i32) % 4, &vector[*part]) {
                (turned @ (0 | 2), _) if is_small => {
                    (self.small.model(&rest) >> reduced.raised).negated_if(turned == 2)
                }
                (_, value) if value.is_negative() => value + Real::pow2(-self.vector.fraction()),
                (_, value) => value.clone(),
            };
            float.model(&value, reduced.invalid)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.vector.phase().circuit("turns", &inputs[0]);
        let phase = &reduced.phase;
        let vector = self.vector.parts_circuit(phase);
        let fraction = self.fraction;
        let rest = |top: i32| phase.wrap(Fixed::signed((fraction + top + 1) as usize, fraction));
        let is_small = rest(-3).fits(-self.small_bits).named("near_an_axis");
        let small = self.small.circuit("theta", &rest(-self.small_bits));
        let small_exponent = (&small.exponent - &reduced.raised).named("theta_exponent");

        let output = |(name, part, float): &(&str, usize, Option<FloatOutput>)| {
            let sum = vector[*part].clone();
            let Some(float) = float else { return self.vector.fixed_output().circuit(name, sum) };
            let turned = |bit: i32| {
                let quadrant = |eighth: i32| (((eighth + 1) / 2 + 1 - *part as i32) >> bit & 1).into();
                phase.field(-3, 3).lookup(&(0..8).map(quadrant).collect::<Vec<_>>())
            };
            let near_zero = (&is_small & !turned(0)).named(format!("{name}_near_zero"));
            let far = sum.total(name).named(format!("{name}_rotated"));
            let size = far.complemented_abs(self.vector.fraction());
            let value = Scaled {
                negative: near_zero.select(&(&small.negative ^ turned(1)), &far.is_negative()),
                magnitude: near_zero.select(&small.magnitude, &size),
                exponent: small_exponent.keep_if(&near_zero),
            };
            float.circuit(name, &value, &reduced.invalid)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: reduced.invalid.clone() }
    }
}
