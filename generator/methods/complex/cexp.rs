//! The complex exponential: exp(x + i · y) = 2^k · 2^(f - 1) · exp(i · y), where x / ln 2 = k - 1 + f.

use super::phasor::{Phasor, PhasorPlan};
use crate::{
    blocks::constants::log2_e,
    methods::{prelude::*, reduction::closest::closest_approach},
};

/// From a length of 2 to this power on, every part that is not exactly zero saturates.
pub(crate) fn saturating_exponent(request: &Request) -> i32 {
    let angle = request.inputs[1].format;
    // A sine or cosine is at least the distance to its nearest zero, in quarter turns.
    let approach = closest_approach(&"pi/2".parse().expect("a constant"), angle);
    let least_part = approach.map_or(Real::ONE, |approach| approach.distance).min(angle.ulp().min(Real::ONE) >> 1);
    let top = request.outputs.iter().map(|port| port.format.wires().top()).max().expect("an output");
    top + 1 - least_part.top()
}

/// The largest k that matters: x reaches no more, or the parts saturate from there on.
fn largest_exponent(request: &Request) -> i32 {
    let saturating = saturating_exponent(request) + 1;
    // The margin is for the error of the product.
    let reached = request.inputs[0].format.range().high * log2_e(GUARD_BITS) + Real::ONE + Real::pow2(-4);
    reached.min(saturating.into()).to_i32()
}

struct Cexp {
    /// Holds every x whose result neither saturates nor vanishes.
    limited: Fixed,
    /// x / ln 2.
    power: ConstantProduct,
    phasor: Phasor,
    largest_exponent: i32,
    /// The places by which k is below its largest, held at both ends.
    places: Fixed,
    outputs: Vec<(&'static str, usize, Output)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CexpPlan(PhasorPlan);

impl Plan for CexpPlan {
    const NAME: &str = "cexp";
    const OFFERS: &[Offer] = &[Offer::new(&[&CEXP], &[Method::Bkm], Formats::Fixed).with(&[FunctionOption::Redundant])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.precision_of_all(&Real::pow2(largest_exponent(request)))?;
        Ok(Phasor::spaces(request, bits).map(|space| space.map(CexpPlan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let phasor = Phasor::new(request, &self.0, true)?;
        let (input, largest_exponent) = (request.inputs[0].format.wires(), largest_exponent(request));
        // A result shifted further than this is below the working precision.
        let vanishing = phasor.fraction() + 2;
        let top = (Real::from(largest_exponent.abs() + vanishing).top() + 1).max(1 - input.fraction).min(input.top());
        let limited = Fixed { width: input.width - (input.top() - top) as usize, ..input };
        let power = ConstantProduct::new(&limited.range(), limited.fraction, log2_e, phasor.power_fraction())
            .in_multiplier(request.form.dsp);
        if power.error() > Real::pow2(-5) {
            return None;
        }
        let longest_shift = Real::from(largest_exponent - 1) - power.range().low.floor(0);
        let places = Fixed::unsigned(longest_shift.clone().clamp(Real::ONE, vanishing.into()).top() as usize, 0);
        let underflow = if longest_shift >= vanishing.into() { Real::pow2(-vanishing) } else { Real::ZERO };
        let errors = phasor.errors(&power.error())?.with("underflow", underflow).times(&Real::pow2(largest_exponent));
        let fraction = phasor.fraction() - largest_exponent + places.range().high.to_i32();
        let output = |(part, name): (usize, &'static str)| {
            let output = Output::of_port(request.output_port(name)?, fraction, &Real::ZERO, errors.clone());
            Some((name, part, output.of_value_in(&Interval::symmetric(Real::pow2(largest_exponent)))))
        };
        let outputs = ["re", "im"].into_iter().enumerate().filter_map(output).collect();
        Some(Box::new(Cexp { limited, power, phasor, largest_exponent, places, outputs }))
    }
}

impl Design for Cexp {
    fn summary(&self) -> String {
        format!("{}, a shift by a power of two", self.phasor.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let power = self.power.model(&self.limited.range().clamp(&inputs[0]));
        let (vector, _) = self.phasor.model(Some(&power), &inputs[1]);
        let places = self.places.range().clamp(&(Real::from(self.largest_exponent - 1) - power.floor(0)));
        let exponent = self.largest_exponent - places.to_i32();
        Outcome::valid(
            self.outputs.iter().map(|(_, part, output)| output.model(&(&vector[*part] << exponent))).collect(),
        )
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let limited = inputs[0].saturate(self.limited).named("re_limited");
        let power = self.power.circuit(&limited).total("power").within(&self.power.range()).named("power");
        let (vector, _) = self.phasor.circuit(Some(&power), &inputs[1]);
        let places = power.circuit().constant(self.largest_exponent - 1) - power.floor(0);
        let places = places.saturate(self.places).named("places");
        let outputs = self.outputs.iter().map(|(name, part, output)| {
            let scaled = (&vector[*part] << self.largest_exponent).shift_right_by(&places, 1);
            output.circuit(name, scaled.named(format!("{name}_scaled")))
        });
        Outcome::always_valid(outputs.collect())
    }
}
