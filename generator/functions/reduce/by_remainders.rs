//! `reduce` of a fixed-point x by summing 2^i mod C: in a tree, from tables, or on the fly.

use super::{is_symmetric, least_remainder, quotient_format, remainder_format, slack};
use crate::{
    dsl::{Compressor, Signal},
    kernels::{
        FloatOutput, Output,
        reduce::{Modular, Modulus, OnTheFly, SmallValue, Terms},
    },
    number::{Fixed, Format, Real},
    plan::{Budget, Design, Knobs, Outcome},
    spec::Request,
};

enum Reducer {
    Modular(Modular),
    OnTheFly(OnTheFly),
}

enum Finish {
    Fixed(Output),
    Float(Box<SmallValue>, FloatOutput),
}

struct ByRemainders {
    reducer: Reducer,
    remainder: Option<Finish>,
    quotient: Option<Fixed>,
}

pub(super) fn build(request: &Request, knobs: &Knobs, compressor: Option<Compressor>) -> Option<Box<dyn Design>> {
    let (spec, format, quotient) = (&request.spec, remainder_format(request), quotient_format(request));
    let (Format::Fixed(input), fraction) = (request.inputs[0].format, knobs.fraction("fraction")?) else { return None };
    let modulus = Modulus::new(
        &spec.modulus(),
        input,
        fraction,
        is_symmetric(spec),
        quotient.map_or(0, |format| format.width as i32),
    );
    let least = format.ieee().map(|_| least_remainder(request, None) * &modulus.value);
    let early = least.as_ref().map_or(format.ulp(), Real::clone) >> 2;

    let reducer = if knobs.is_set("on_the_fly") {
        Reducer::OnTheFly(OnTheFly::new(modulus, spec.redundant, &early)?)
    } else {
        let terms = match compressor {
            Some(compressor) if spec.booth => Terms::Booth(compressor),
            Some(compressor) => Terms::Bits(compressor),
            None => Terms::Tables(knobs.count("group_bits", 1).filter(|&bits| bits <= 8)?),
        };
        // The rounding of the table's multiples and of the range's start comes out of the slack.
        let usable = slack(spec) - &early - Real::pow2(1 - fraction);
        Reducer::Modular(Modular::new(
            modulus,
            terms,
            knobs.is_set("uses_slack").then_some(&usable.max(Real::ZERO)),
            &early,
        )?)
    };
    let (error, range) = match &reducer {
        Reducer::Modular(kernel) => (kernel.error(), kernel.range()),
        Reducer::OnTheFly(kernel) => (kernel.error(), kernel.range()),
    };
    let finish = match format {
        Format::Fixed(format) => Finish::Fixed(Output::new(
            format,
            fraction,
            &Real::ZERO,
            Budget::default().with("rounded constants", error),
        )),
        Format::Ieee(format) => {
            let held = (fraction, range.magnitude().top());
            let small = SmallValue::new(held, &error, &least?, |_| Real::ONE, knobs.count("product_fraction", 0)?)?;
            let output = FloatOutput::new(format, SmallValue::least_magnitude(), small.errors());
            Finish::Float(Box::new(small), output)
        }
        Format::Bcd(_) => unreachable!("decimal ports have their own kernels"),
    };
    // If r is dropped its bound still limits how far k can be off.
    let kept = request.output("r").is_some();
    (kept || finish.budget().total_millionths() < request.max_error()).then_some(())?;
    Some(Box::new(ByRemainders { reducer, remainder: kept.then_some(finish), quotient }))
}

impl Finish {
    fn budget(&self) -> Budget {
        match self {
            Finish::Fixed(output) => output.budget(),
            Finish::Float(_, output) => output.budget(),
        }
    }
}

impl Design for ByRemainders {
    fn summary(&self) -> String {
        match &self.reducer {
            Reducer::Modular(kernel) => kernel.summary(),
            Reducer::OnTheFly(kernel) => kernel.summary(),
        }
    }

    fn budgets(&self) -> Vec<Budget> {
        self.remainder.iter().map(Finish::budget).chain(self.quotient.map(|_| Budget::default())).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (remainder, quotient) = match &self.reducer {
            Reducer::Modular(kernel) => kernel.model(&inputs[0]),
            Reducer::OnTheFly(kernel) => kernel.model(&inputs[0]),
        };
        let remainder = self.remainder.iter().map(|finish| match finish {
            Finish::Fixed(output) => output.model(&remainder),
            Finish::Float(small, output) => output.model(&small.model(&remainder), false),
        });
        Outcome::valid(remainder.chain(self.quotient.map(|format| format.wrap(&quotient))).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let offset = if let Some(Finish::Fixed(output)) = &self.remainder { output.offset() } else { &Real::ZERO };
        let (remainder, quotient) = match &self.reducer {
            Reducer::Modular(kernel) => kernel.circuit(&inputs[0], offset),
            Reducer::OnTheFly(kernel) => kernel.circuit(&inputs[0], offset),
        };
        let remainder = self.remainder.iter().map(|finish| match finish {
            Finish::Fixed(output) => output.finish("r", &remainder),
            Finish::Float(small, output) => {
                output.circuit("r", &small.circuit("scaled", &remainder), &remainder.circuit().constant(0))
            }
        });
        Outcome::always_valid(remainder.chain(self.quotient.map(|format| quotient.wrap(format))).collect())
    }
}
