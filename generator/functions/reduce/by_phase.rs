//! `reduce` by way of x / C: its whole part is K, and the rest times C is r. Every floating x goes this way.

use super::{is_symmetric, least_remainder, quotient_format, remainder_format};
use crate::{
    dsl::{Compressor, Signal},
    kernels::{
        ConstantProduct, FloatOutput, Output, Scaled,
        reduce::{Phase, SmallValue},
    },
    number::{Fixed, Format, Real},
    plan::{Budget, Design, Knobs, Outcome},
    spec::Request,
};

enum Finish {
    Fixed(ConstantProduct, Output),
    Float(SmallValue, FloatOutput),
}

struct ByPhase {
    phase: Phase,
    /// The rest of the phase: in [-1/2, 1/2) or in [0, 1).
    rest: Fixed,
    /// Added to the phase, so that an exact multiple of C gives 0 rather than C.
    lead: Real,
    remainder: Option<Finish>,
    quotient: Option<Fixed>,
}

pub(super) fn build(request: &Request, knobs: &Knobs, compressor: Option<Compressor>) -> Option<Box<dyn Design>> {
    let (spec, input, quotient, hard) =
        (&request.spec, &request.inputs[0], quotient_format(request), knobs.is_set("multipliers"));
    let (constant, symmetric) = (spec.modulus(), is_symmetric(spec));
    let (span, fraction) = (quotient.map_or(0, |format| format.width as i32), knobs.count("fraction", 2)?);
    let mut phase = Phase::new(
        input.format,
        input.serial,
        |bits| constant.reciprocal(bits),
        span,
        fraction,
        knobs.count("tiny_bits", 3)?,
        hard,
    );
    if let Some(compressor) = compressor {
        phase = phase.in_compressor(compressor, spec.booth);
    }
    let fraction = phase.fraction().max(if remainder_format(request).ieee().is_some() { fraction } else { 2 });
    let rest = Fixed { signed: symmetric, width: fraction as usize, fraction };
    let lead = if symmetric || constant.as_ratio().is_none() { Real::ZERO } else { phase.error().ceil(fraction) };
    let (error, raised) = (phase.error() + &lead, phase.raised_to());

    let product_fraction = knobs.fraction("product_fraction")?;
    let finish = match remainder_format(request) {
        Format::Fixed(format) => {
            let product =
                ConstantProduct::new(&rest.range(), fraction, |bits| constant.to_real(bits), product_fraction)
                    .in_multiplier(hard);
            let reduction = (error + raised.unwrap_or_default()) * constant.to_real(64);
            let errors =
                Budget::default().with("reduction", reduction).with("product with the constant", product.error());
            let output = Output::new(format, product.fraction(), &Real::ZERO, errors);
            Finish::Fixed(product, output)
        }
        Format::Ieee(format) => {
            let least = least_remainder(request, raised.clone());
            let small = SmallValue::new(
                (fraction, rest.top()),
                &error,
                &least,
                |bits| constant.to_real(bits),
                product_fraction,
            )?;
            // In the positive range a tiny negative x gives nearly C, which is not scaled down again.
            let unscaled = raised.filter(|_| !symmetric).unwrap_or_default() << 1;
            let output = FloatOutput::new(
                format,
                SmallValue::least_magnitude(),
                &small.errors().clone().with("reduction", unscaled),
            );
            Finish::Float(small, output)
        }
        Format::Bcd(_) => unreachable!("decimal ports have their own kernels"),
    };
    // If r is dropped its bound still limits how far k can be off.
    let kept = request.output("r").is_some();
    (kept || finish.budget().total_millionths() < request.max_error()).then_some(())?;
    Some(Box::new(ByPhase { phase, rest, lead, remainder: kept.then_some(finish), quotient }))
}

impl Finish {
    fn budget(&self) -> Budget {
        match self {
            Finish::Fixed(_, output) => output.budget(),
            Finish::Float(_, output) => output.budget(),
        }
    }
}

impl Design for ByPhase {
    fn summary(&self) -> String {
        format!("{}, and the rest times C", self.phase.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.remainder.iter().map(Finish::budget).chain(self.quotient.map(|_| Budget::default())).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let phase = reduced.phase + &self.lead;
        let rest = self.rest.wrap(&phase);
        let remainder = self.remainder.iter().map(|finish| match finish {
            Finish::Fixed(product, output) => output.model(&product.model(&rest)),
            Finish::Float(small, output) => {
                let raised = if rest < Real::pow2(-1) { reduced.raised } else { 0 };
                output.model(&(small.model(&rest) >> raised), reduced.invalid)
            }
        });
        let quotient = self.quotient.map(|format| format.wrap(&(&phase - &rest)));
        Outcome { outputs: remainder.chain(quotient).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("phase", &inputs[0]);
        let phase = (&reduced.phase + inputs[0].circuit().constant(self.lead.clone())).named("phase_ahead");
        let rest = phase.wrap(self.rest);
        let remainder = self.remainder.iter().map(|finish| match finish {
            Finish::Fixed(product, output) => output.circuit("r", product.circuit(&rest)),
            Finish::Float(small, output) => {
                let scaled = small.circuit("scaled", &rest);
                let exponent = &scaled.exponent - reduced.raised.keep_if(&!rest.reaches(-1));
                output.circuit("r", &Scaled { exponent, ..scaled }, &reduced.invalid)
            }
        });
        let quotient = self.quotient.map(|format| (phase.floor(0) + rest.is_negative()).wrap(format));
        Outcome { outputs: remainder.chain(quotient).collect(), invalid: reduced.invalid.clone() }
    }
}
