//! asinh, acosh and atanh, as logarithms by hyperbolic CORDIC:
//! ln(|x| + √(x² + 1)), ln(x + √((x + 1)(x - 1))) and ln((1 + x)/(1 - x))/2. The roots are CORDIC lengths too.

use super::{cordic::HyperbolicVectoring, kernel::Logarithm, log::Octaves};
use crate::methods::{
    circular::vectoring::cordic::{Vectoring, VectoringPlan},
    prelude::*,
};

/// The vectoring that gives `factor` · ln(u/v) for u and v in `ranges`.
fn logarithm(plan: &InversePlan, ranges: [Interval; 2], factor: &Real) -> Option<HyperbolicVectoring> {
    let summing = if plan.deferred { Summing::Deferred } else { Summing::Running };
    HyperbolicVectoring::new(plan.log_steps, plan.fraction, ranges, factor, plan.log_fraction, summing)
}

enum Radicand {
    /// The length of (1, x), by circular vectoring.
    PlusOne { vectoring: Vectoring, gain: ConstantProduct },
    /// The geometric mean of x + 1 and x - 1, each normalised, by hyperbolic vectoring.
    MinusOne { splits: [Significand; 2], vectoring: HyperbolicVectoring, gain: ConstantProduct },
}

impl Radicand {
    /// With its errors, relative to x + √(x² + 1), which is at least 1.
    fn plus_one(request: &Request, plan: &InversePlan) -> Option<(Radicand, Budget)> {
        let input = request.inputs[0].format.wires();
        let (steps, y_fraction) = (plan.root_steps, Some(plan.y_fraction));
        let sizes = VectoringPlan { steps, x_steps: steps, x_fraction: plan.x_fraction, y_fraction, exact_fold: false };
        let vectoring = Vectoring::new(sizes, &[Interval::new(1, 1), input.range()], [0, input.fraction])?;
        let factor = |bits: i32| Real::ONE.divide(&vectoring.gain(bits), bits);
        let gain = ConstantProduct::new(&vectoring.x_range(), plan.x_fraction, factor, plan.x_fraction);
        let errors = vectoring.length_errors().times(&factor(GUARD_BITS)).with("gain correction", gain.error());
        Some((Radicand::PlusOne { vectoring, gain }, errors))
    }

    /// With its errors, relative to x + √(x² - 1), which is at least 1 and twice the root.
    fn minus_one(request: &Request, plan: &InversePlan) -> Option<(Radicand, Budget)> {
        let (input, steps, fraction) = (request.inputs[0].format.wires(), plan.root_steps, plan.x_fraction);
        let (largest, held) = (input.range().high.max(Real::ONE), input.fraction.max(0));
        let splits = [
            Significand::new(&Real::from(2), &(&largest + Real::ONE), held),
            Significand::new(&Real::pow2(-held), &(largest - Real::ONE), held),
        ];
        let vectoring = HyperbolicVectoring::new(
            steps,
            fraction,
            [Interval::new(1, 4), Interval::new(1, 2)],
            &Real::ONE,
            0,
            Summing::Deferred,
        )?;
        let factor =
            |bits: i32| Real::ONE.divide(&HyperbolicVectoring::squared_gain(steps, bits).sqrt(bits), bits) >> 1;
        let gain = ConstantProduct::new(&vectoring.length_range(), fraction, factor, fraction);
        let errors =
            vectoring.length_errors().with("gain correction", gain.error()).compounded()?.times(&Real::pow2(-1));
        Some((Radicand::MinusOne { splits, vectoring, gain }, errors.with("rounding in steps", Real::pow2(-fraction))))
    }

    /// Bits after the point in the root.
    fn fraction(&self) -> i32 {
        let (Radicand::PlusOne { gain, .. } | Radicand::MinusOne { gain, .. }) = self;
        gain.fraction()
    }

    fn root_model(&self, x: &Real) -> Real {
        match self {
            Radicand::PlusOne { vectoring, gain } => gain.model(&vectoring.model([Real::ONE, x.clone()]).0),
            Radicand::MinusOne { .. } if *x == Real::ONE => Real::ZERO,
            Radicand::MinusOne { splits, vectoring, gain } => {
                let ((u, above), (v, below)) = (splits[0].model(&(x + Real::ONE)), splits[1].model(&(x - Real::ONE)));
                let (length, _) = vectoring.vector_model(&(u << (above + below).rem_euclid(2)), &v);
                (gain.model(&length) << (above + below).div_euclid(2)).floor(gain.fraction())
            }
        }
    }

    fn root(&self, x: &Signal) -> Signal {
        let one = x.circuit().constant(1);
        match self {
            Radicand::PlusOne { vectoring, gain } => {
                gain.circuit(&vectoring.circuit([one, x.clone()], &Real::ZERO).0).total("root")
            }
            Radicand::MinusOne { splits, vectoring, gain } => {
                let (u, v) =
                    (splits[0].circuit("x_plus_one", &(x + &one)), splits[1].circuit("x_minus_one", &(x - one)));
                let exponent = (&u.exponent + &v.exponent).named("exponents");
                let (length, _) =
                    vectoring.vector(&exponent.bit(0).select(&(normal(&u) << 1), &normal(&u)), &normal(&v));
                let magnitude = gain
                    .circuit(&length)
                    .total("mean")
                    .within(&Interval::new(0, 4))
                    .keep_if(&v.magnitude.bit(0))
                    .named("mean");
                Scaled { magnitude, exponent: (exponent >> 1).floor(0), ..u }.unscaled(
                    &Real::pow2(-1),
                    x.format().top().max(0) + 2,
                    gain.fraction(),
                )
            }
        }
    }
}

struct LogOfSum {
    radicand: Radicand,
    split: Significand,
    octaves: Octaves,
    output: Output,
}

impl LogOfSum {
    fn build(
        request: &Request,
        plan: &InversePlan,
        (radicand, root_errors): (Radicand, Budget),
    ) -> Option<Box<dyn Design>> {
        let largest = (request.inputs[0].format.range().magnitude() + Real::ONE) * Real::from(3);
        let split = Significand::new(&Real::pow2(-1), &largest, radicand.fraction());
        let kernel = logarithm(plan, [Interval::new(Real::pow2(-1), 1), Interval::new(1, 1)], &Real::ONE)?;
        let octaves = Octaves::new(Box::new(kernel), &split.exponents(), ln2, plan.log_fraction);
        let errors = root_errors
            .with("rounding in steps", Real::pow2(-radicand.fraction()))
            .compounded()?
            .plus(&octaves.errors());
        let output = Output::of_signed_floor(
            request.outputs[0].format.wires(),
            octaves.fraction(),
            errors.with("complement", Real::pow2(-octaves.fraction())),
        );
        Some(Box::new(LogOfSum { radicand, split, octaves, output }))
    }

    fn is_acosh(&self) -> bool {
        matches!(self.radicand, Radicand::MinusOne { .. })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct InversePlan {
    pub log_steps: i32,
    pub fraction: i32,
    pub log_fraction: i32,
    pub deferred: bool,
    /// The sizes of the root, which atanh does without.
    pub root_steps: i32,
    pub x_fraction: i32,
    pub y_fraction: i32,
}

impl Plan for InversePlan {
    const NAME: &str = "inverse_hyperbolic";
    const OFFERS: &[Offer] = &[Offer::new(&[&ASINH, &ACOSH, &ATANH], &[Method::Cordic], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let bits = request.precision(&Real::ONE, request.outputs[0].format)?.max(4);
        // However coarse the output, the root must be good to `bits`, or the logarithm's error has no bound.
        let largest = request.inputs[0].format.range().magnitude().max(Real::ONE);
        let wide = request.precision(&largest, request.outputs[0].format)?.max(bits + largest.top() - 1);
        let [root_steps, x_fraction, y_fraction] = match () {
            () if request.is(&ASINH) => [1..=wide / 2 + 8, bits..=bits + 18, bits..=bits + 18],
            () if request.is(&ACOSH) => [1..=bits / 2 + 8, bits..=bits + 18, 0..=0],
            () => [0..=0, 0..=0, 0..=0],
        };
        let sizes = [1..=bits + 8, bits..=bits + 18, bits..=bits + 16, root_steps, x_fraction, y_fraction];
        let space = |deferred| {
            Space::new(
                Method::Cordic,
                sizes.clone(),
                move |[log_steps, fraction, log_fraction, root_steps, x_fraction, y_fraction]| InversePlan {
                    log_steps,
                    fraction,
                    log_fraction,
                    deferred,
                    root_steps,
                    x_fraction,
                    y_fraction,
                },
            )
        };
        Ok([false, true].map(space).into())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        require(self.log_steps >= 1 && self.fraction >= 4 && self.log_fraction >= 0)?;
        if request.is(&ATANH) {
            return Atanh::build(request, self);
        }
        require(self.root_steps >= 1 && self.x_fraction >= 4)?;
        LogOfSum::build(
            request,
            self,
            if request.is(&ASINH) { Radicand::plus_one } else { Radicand::minus_one }(request, self)?,
        )
    }
}

impl Design for LogOfSum {
    fn summary(&self) -> String {
        let root = match &self.radicand {
            Radicand::PlusOne { vectoring, .. } => vectoring.summary(),
            Radicand::MinusOne { vectoring, .. } => vectoring.describe(),
        };
        format!("a root by {root}, a logarithm by {}", self.octaves.kernel.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let x = &inputs[0];
        if self.is_acosh() && *x < Real::ONE {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let (significand, exponent) =
            self.split.model(&(x.abs().floor(self.radicand.fraction()) + self.radicand.root_model(x)));
        Outcome::valid(vec![self.output.signed_model(&self.octaves.model(&significand, exponent), x.is_negative())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (x, zero) = (&inputs[0], inputs[0].circuit().constant(0));
        let (size, negative, invalid) =
            if self.is_acosh() { (x.clone(), zero, !x.reaches(0)) } else { (x.abs(), x.is_negative(), zero) };
        let _valid = (!&invalid).assumed();
        let sum = (size.floor(self.radicand.fraction()) + self.radicand.root(x).named("root")).named("x_plus_root");
        let logarithm = self.octaves.circuit(&self.split.circuit("sum", &sum)).total("logarithm").named("logarithm");
        Outcome { outputs: vec![self.output.signed_circuit("y", &logarithm, &negative).keep_if(&!&invalid)], invalid }
    }
}

struct Atanh {
    /// Of 1 - |x|; 1 + |x| is a significand already.
    split: Significand,
    vectoring: HyperbolicVectoring,
    exponent: ConstantProduct,
    output: Output,
}

impl Atanh {
    fn build(request: &Request, plan: &InversePlan) -> Option<Box<dyn Design>> {
        let held = request.inputs[0].format.wires().fraction.max(0);
        let split = Significand::new(&Real::pow2(-held), &Real::ONE, held);
        let vectoring = logarithm(plan, [Interval::new(1, 2), Interval::new(1, 2)], &Real::pow2(-1))?;
        let fraction = vectoring.fraction();
        let exponent = ConstantProduct::new(&split.exponents(), 0, |bits| -(ln2(bits) >> 1), fraction);
        let errors = vectoring
            .errors()
            .with("logarithm of the exponent", exponent.error())
            .with("complement", Real::pow2(-fraction));
        let output = Output::of_signed_floor(request.outputs[0].format.wires(), fraction, errors);
        Some(Box::new(Atanh { split, vectoring, exponent, output }))
    }
}

impl Design for Atanh {
    fn summary(&self) -> String {
        format!("1 - |x| normalised, {}", self.vectoring.describe())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.output.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let size = inputs[0].abs();
        if size >= Real::ONE {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let (v, exponent) = self.split.model(&(Real::ONE - &size));
        let value = self.vectoring.vector_model(&(Real::ONE + size), &v).1 + self.exponent.model(&exponent.into());
        Outcome::valid(vec![self.output.signed_model(&value, inputs[0].is_negative())])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (size, one) = (inputs[0].abs().named("x_size"), inputs[0].circuit().constant(1));
        let (invalid, size) = (size.reaches(0).named("outside_domain"), size.after_point());
        let v = self.split.circuit("one_minus_x", &(&one - &size));
        let value: Sum =
            self.vectoring.vector(&one.join(&size), &normal(&v)).1.plus_sum(self.exponent.circuit(&v.exponent));
        let output =
            self.output.signed_circuit("y", &value.total("logarithm").named("logarithm"), &inputs[0].is_negative());
        Outcome { outputs: vec![output.keep_if(&!&invalid)], invalid }
    }
}
