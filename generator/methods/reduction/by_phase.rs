//! `reduce` by way of x / C: its whole part is K, and the rest times C is r.

use super::{
    closest::least_remainder,
    phase::Phase,
    remainder::{Outputs, Precision, Tree, check, is_symmetric, raising_errors},
};
use crate::{methods::prelude::*, ports::Estimate};

struct ByPhase {
    phase: Phase,
    /// The rest of the phase: in [-1/2, 1/2) or in [0, 1).
    rest: Fixed,
    /// Added to the phase, so that an exact multiple of C gives 0 rather than C.
    lead: Real,
    outputs: Outputs,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PhasePlan {
    /// What sums the terms of a floating x, in place of carry chains.
    tree: Option<Tree>,
    tiny_bits: i32,
    fraction: i32,
    product_fraction: i32,
}

impl Plan for PhasePlan {
    const NAME: &str = "reduce_by_phase";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&REDUCE], &[Method::Reciprocal], Formats::Binary),
        Offer::new(&[&REDUCE], &[Method::PayneHanek], Formats::Binary).with(&[FunctionOption::Booth]),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (precision, format) = (Precision::of(request)?, request.remainder_format());
        let (least, tiny_bits) = (precision.bits - request.spec.modulus().to_real(64).top(), precision.tiny_bits);
        let sizes = [precision.fractions(0), format.ieee().map_or(least..=least + 18, |_| precision.significands())];
        let space = |(method, tree)| {
            Space::new(method, sizes.clone(), move |[fraction, product_fraction]| PhasePlan {
                tree,
                tiny_bits,
                fraction,
                product_fraction,
            })
        };
        if request.inputs[0].format.is_floating() {
            // `reciprocal` is the same product. Compressors cost more than carry chains.
            let method =
                if request.method == Some(Method::Reciprocal) { Method::Reciprocal } else { Method::PayneHanek };
            return Ok(vec![space((method, request.spec.booth.then_some(Tree::Dadda)))]);
        }
        if request.method == Some(Method::PayneHanek) {
            refuse!("the method payne-hanek needs the exponent of a floating x; for a fixed-point one use reciprocal");
        }
        // The remainders of a fixed-point x make the better loop, and can be summed while its bits arrive.
        let is_wanted = request.method.is_some() || !request.spec.serial && request.form.arch != crate::Arch::Iterative;
        Ok(is_wanted.then_some((Method::Reciprocal, None)).into_iter().map(space).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        check(request).ok()?;
        require(self.fraction >= 2 && self.tiny_bits >= 3)?;
        let (spec, input, quotient, hard) =
            (&request.spec, &request.inputs[0], request.quotient_format(), request.form.dsp);
        let (constant, symmetric) = (spec.modulus(), is_symmetric(spec));
        let (span, fraction) = (quotient.map_or(0, |format| format.width as i32), self.fraction);
        let mut phase = Phase::new(
            input.format,
            input.serial,
            |bits| constant.reciprocal(bits),
            span,
            fraction,
            self.tiny_bits,
            hard,
        );
        if let Some(tree) = self.tree {
            phase = phase.in_compressor(tree.compressor(), spec.booth);
        }
        let fraction = phase.fraction().max(if request.remainder_format().ieee().is_some() { fraction } else { 2 });
        let rest = Fixed { signed: symmetric, width: fraction as usize, fraction };
        let lead = if symmetric || constant.as_ratio().is_none() { Real::ZERO } else { phase.error().ceil(fraction) };
        let (error, raised) = (phase.error() + &lead, phase.raised_to());

        let (format, (moved, unscaled)) = (request.remainder_format(), raising_errors(request, &raised));
        let errors = Budget::default().with("reduction", error + moved);
        let value = Estimate {
            fraction,
            range: rest.range(),
            errors,
            least: format.ieee().map_or(Real::ZERO, |_| least_remainder(&constant, input.format, raised)),
        };
        let outputs = Outputs::new(
            request,
            Absolute::new(&request.outputs[0], value, (Some(&constant), hard), self.product_fraction, &unscaled)?,
        )?;
        Some(Box::new(ByPhase { phase, rest, lead, outputs }))
    }
}

impl Design for ByPhase {
    fn summary(&self) -> String {
        format!("{}, and the rest times C", self.phase.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let phase = reduced.phase + &self.lead;
        let rest = self.rest.wrap(&phase);
        let lowered = if rest < Real::pow2(-1) { reduced.raised } else { 0 };
        self.outputs.model(&rest, lowered, &(&phase - &rest), reduced.invalid)
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("phase", &inputs[0]);
        let phase = (&reduced.phase + inputs[0].circuit().constant(self.lead.clone())).named("phase_ahead");
        let rest = phase.wrap(self.rest);
        let lowered = reduced.raised.keep_if(&!rest.reaches(-1));
        self.outputs.circuit(rest.clone().into(), &lowered, || phase.floor(0) + rest.is_negative(), reduced.invalid)
    }
}
