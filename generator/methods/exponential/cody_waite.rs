//! A floating e^x as 2^k · e^y, with y = x - k ln 2, after Cody and Waite.
//!
//! k need only be about x / ln 2, so the leading bits of x give it, and the one long product is that of k, which has few
//! bits. k is chosen low enough that y lies a little above 0 and below 1. Then e^y is in one of two binades.

use crate::{
    math::{Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{
                approximation::SampledFunction,
                fitted::{CURVE_METHODS, CurvePlan, Fitted},
            },
        },
        prelude::*,
    },
    ports::{float_output::FloatOutput, scaled::Clamp},
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CodyWaitePlan {
    power: CurvePlan,
    /// Bits after the point in y.
    fraction: i32,
    /// The input bits of each table of the two products with constants.
    group_bits: usize,
}

/// Bits after the point in the estimate of x / ln 2, and in the x that it is made from.
const ESTIMATE_BITS: i32 = 4;

struct CodyWaite {
    clamp: Clamp,
    estimate: ConstantProduct,
    /// Taken off the estimate before it is rounded down.
    margin: Real,
    /// -k ln 2, modulo 1.
    multiple: ConstantProduct,
    power: Fitted,
    output: FloatOutput,
}

fn allowance(request: &Request) -> Real {
    request.relative_slack(&Real::ONE, request.outputs[0].format)
}

fn sampled(request: &Request, fraction: i32) -> Option<SampledFunction> {
    let power = PiecewiseFunction::of(x().exp(), Singular::Nowhere, [Real::ZERO, Real::ONE], -allowance(request).top());
    Some(SampledFunction { curve: power.curve()?, grid: Some(fraction) })
}

impl Plan for CodyWaitePlan {
    const NAME: &str = "cody_waite";
    const OFFERS: &[Offer] = &[Offer::new(&[&EXP], CURVE_METHODS, Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let floats = request.inputs[0].format.ieee().and(request.outputs[0].format.ieee()).is_some();
        if !floats || FunctionOption::Scale.is_set(&request.spec) {
            return Ok(Vec::new());
        }
        let bits = request.relative_precision(&Real::ONE, request.outputs[0].format)?.max(4);
        let curves = CurvePlan::spaces(request, || sampled(request, bits + 10), allowance(request), None);
        let group_bits = request.form.technology().cell.lut_inputs;
        let plan = move |power, [fraction]: [i32; 1]| CodyWaitePlan { power, fraction, group_bits };
        Ok(curves.into_iter().map(|space| space.and([bits..=bits + 10], plan)).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (input, format, fraction) = (request.inputs[0].format, request.outputs[0].format, self.fraction);
        require(input.ieee().is_some() && fraction > ESTIMATE_BITS && !FunctionOption::Scale.is_set(&request.spec))?;
        require((4..=6).contains(&self.group_bits))?;
        // So many octaves from 1, every result overflows or vanishes, even if it is off by a factor of 2.
        let octaves = format.range().high.top().max(-format.least_positive().top()) + 4;
        let clamp = Clamp::new(input, Clamp::top_for(&(Real::from(octaves) * ln2(32))), fraction);
        let per_octave = |bits: i32| Real::ONE.divide(&ln2(bits), bits);
        let estimate = ConstantProduct::new(
            &clamp.format().range().map(|end| end.floor(ESTIMATE_BITS)),
            ESTIMATE_BITS,
            per_octave,
            ESTIMATE_BITS,
        );
        let estimate = estimate.in_groups_of(self.group_bits).centred(true);
        let margin = (estimate.error() + Real::pow2(-5)).ceil(ESTIMATE_BITS);
        let counts = estimate.range().map(|end| (end - &margin).floor(0));
        let multiple = ConstantProduct::new(&counts, 0, |bits| -ln2(bits), fraction)
            .modulo(0)
            .in_groups_of(self.group_bits)
            .centred(true);

        let octave = Interval::new(&margin - estimate.error(), Real::ONE + &margin + estimate.error());
        let y = octave.map(|end| end * ln2(64)).widened(&(multiple.error() + Real::pow2(-60)));
        // The estimate has not seen the lower bits of x.
        let y = y + Interval::new(0, Real::pow2(-ESTIMATE_BITS));
        let power = self.power.build(request, &sampled(request, fraction)?, 0)?;
        // As e^y is above 1 + y, the kernel's value is then at least 1, and its absolute errors are relative ones too.
        require(y.low >= power.kernel.errors().total() && y.high < Real::ONE)?;
        let errors = power.kernel.errors().with("argument reduction", clamp.error() + multiple.error()).compounded()?;
        let output = FloatOutput::new(format.ieee()?, Real::ONE, &errors);
        Some(Box::new(CodyWaite { clamp, estimate, margin, multiple, power, output }))
    }
}

impl Design for CodyWaite {
    fn summary(&self) -> String {
        format!("a multiple of ln 2 taken off, {}", self.power.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (x, invalid) = self.clamp.model(&inputs[0]);
        let k = (self.estimate.model(&x) - &self.margin).floor(0);
        let power = self.power.kernel.model(&(x + self.multiple.model(&k)).modulo(0));
        Outcome { outputs: vec![self.output.model(&(power << k.to_i32()), invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, invalid) = self.clamp.circuit(&inputs[0]);
        let (k, y) = {
            let _part = x.part(Part::Reduction);
            let estimate = self.estimate.circuit(&x).plus_constant(&-&self.margin).total("octaves");
            let k = estimate.within(&self.estimate.range().map(|end| end - &self.margin)).floor(0).named("octaves");
            let y = self.multiple.circuit(&k).plus(&x.after_point()).total("reduced").after_point().named("reduced");
            (k, y)
        };
        let magnitude = self.power.total("power", &y, &Real::ZERO).named("power");
        let magnitude = magnitude.within(&Interval::new(1, magnitude.range().high.clone()));
        let power = Scaled { negative: x.circuit().constant(0), magnitude, exponent: k };
        Outcome { outputs: vec![self.output.circuit("y", &power, &invalid)], invalid }
    }
}
