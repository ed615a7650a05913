//! Quotients and reciprocals of fixed-point operands of either sign, by non-restoring division.

use super::{
    div::{fractions, largest, operands},
    non_restoring::NonRestoring,
};
use crate::{methods::prelude::*, technology::XorPlace};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SignedDivPlan {
    fraction: i32,
    /// The digits end at the port's last bit, and nothing rounds them.
    truncates: bool,
}

struct SignedDiv {
    division: NonRestoring,
    /// Results are held in these limits.
    limits: Interval,
    ulp: Real,
    /// `None` truncates.
    output: Option<Output>,
    budget: Budget,
}

/// A quotient in ulps is a ratio of whole numbers, so truncation takes at most 1 - 1/denominator from it.
fn truncation_error(request: &Request) -> Real {
    let formats: Vec<Fixed> = request.inputs.iter().map(|port| port.format.wires()).collect();
    let ((a, b), y) = (operands(&formats, &const { Fixed::unsigned(1, 0) }), request.outputs[0].format.wires());
    Real::ONE - Real::pow2(-b.top() - b.fraction.max(a.fraction - y.fraction))
}

impl Plan for SignedDivPlan {
    const NAME: &str = "signed_div";
    const OFFERS: &[Offer] = &[Offer::new(&[&DIV, &RECIP], &[Method::Digit], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let last = request.outputs[0].format.wires().fraction;
        let space = |(fractions, truncates)| {
            Space::new(Method::Digit, [fractions], move |[fraction]| SignedDivPlan { fraction, truncates })
        };
        Ok([(last..=last, true), (fractions(request), false)].map(space).into())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let format = request.outputs[0].format.wires();
        require(request.inputs.last()?.format.width() >= 2 && (!self.truncates || self.fraction == format.fraction))?;
        let output = (!self.truncates).then(|| Output::of_signed_floor(format, self.fraction, Budget::default()));
        let truncated = || Budget::default().with("dropped digits", truncation_error(request));
        Some(Box::new(SignedDiv {
            division: NonRestoring {
                top: format.top().min(largest(request).top()).max(1 - self.fraction),
                fraction: self.fraction,
                xor_place: XorPlace::suiting(request.spec.target),
            },
            budget: output.as_ref().map_or_else(truncated, Output::budget),
            // The port raises its flag for a result beyond it. Without a flag, holding it once is enough.
            limits: format.range().widened(&if request.spec.saturation_flag { format.ulp() } else { Real::ZERO }),
            ulp: format.ulp(),
            output,
        }))
    }
}

impl Design for SignedDiv {
    fn summary(&self) -> String {
        format!("{} steps of signed non-restoring division", self.division.steps())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.budget.clone()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let one = Real::ONE;
        let (a, b) = operands(inputs, &one);
        if b.is_zero() {
            return Outcome { outputs: vec![Real::ZERO], invalid: true };
        }
        let (size, limit) = (b.abs(), b.abs() << self.division.top);
        if *a >= limit || *a < -limit {
            let Interval { low, high } = self.limits.clone();
            return Outcome::valid(vec![if a.is_negative() == b.is_negative() { high } else { low }]);
        }
        let weights = (-self.division.fraction..=self.division.top).rev().map(Real::pow2);
        let floor = weights.fold(-Real::pow2(self.division.top), |quotient, weight| {
            let guess = &quotient + weight;
            a.below(&(&guess * &size)).select(&quotient, &guess)
        });
        let y = match &self.output {
            Some(output) => output.signed_model(&floor, b.is_negative()),
            None => floor.negated_if(b.is_negative()),
        };
        Outcome::valid(vec![self.limits.clamp(&y)])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let one = inputs[0].circuit().constant(1);
        let (a, b) = operands(inputs, &one);
        let (quotient, fits) = self.division.digits(a, b);
        let invalid = b.is_zero().named("by_zero");
        let y = match &self.output {
            Some(output) => output.circuit("y", quotient.clone()),
            // A last bit makes the complement a negation.
            None => (&quotient + (b.is_negative() >> self.division.fraction)).named("y_truncated"),
        };
        let Interval { low, high } = self.limits.clone();
        let outside = y.is_at_least(&(&high + &self.ulp)) | !y.is_at_least(&low);
        let inside = (fits & !outside).named("y_fits");
        let limit = quotient.is_negative().lookup(&[high, low]).keep_if(&!&invalid).named("y_limit");
        Outcome {
            outputs: vec![inside.select(&y.within_where(&inside, &self.limits), &limit).named("y_held")],
            invalid,
        }
    }
}
