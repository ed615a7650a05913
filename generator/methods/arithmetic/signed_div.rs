//! Quotients and reciprocals by non-restoring division on two's complement operands, which needs no absolute values.
//!
//! A step subtracts b from the doubled remainder if their signs agree, and otherwise adds it. That keeps the remainder in
//! [-|b|, |b|), and the choices are the quotient's bits: those of a / |b| rounded down, complemented if b is negative.

use super::div::{fractions, largest, operands};
use crate::{methods::prelude::*, technology::XorPlace};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SignedDivPlan {
    fraction: i32,
    /// The digits end at the port's last bit, and nothing rounds them.
    truncates: bool,
}

struct SignedDiv {
    /// The steps hold quotients up to 2^top in size.
    top: i32,
    fraction: i32,
    /// Results are held in these limits.
    limits: Interval,
    ulp: Real,
    xor_place: XorPlace,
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
            top: format.top().min(largest(request).top()).max(1 - self.fraction),
            budget: output.as_ref().map_or_else(truncated, Output::budget),
            fraction: self.fraction,
            // The port raises its flag for a result beyond it. Without a flag, holding it once is enough.
            limits: format.range().widened(&if request.spec.saturation_flag { format.ulp() } else { Real::ZERO }),
            ulp: format.ulp(),
            xor_place: XorPlace::suiting(request.spec.target),
            output,
        }))
    }
}

impl SignedDiv {
    fn steps(&self) -> i32 {
        self.top + self.fraction
    }

    /// The quotient, and whether it fits the steps.
    fn digits(&self, a: &Signal, b: &Signal) -> (Signal, Signal) {
        let (circuit, divisor, steps) = (a.circuit(), b.format(), self.steps());
        let (zero, top, fraction) = (circuit.constant(0), divisor.top(), divisor.fraction);
        // Bits of a below these cannot change the quotient.
        let first = a.floor(self.fraction + fraction) >> self.top;
        let negative = (a.is_negative() ^ b.is_negative()).named("negative");

        // A term is b or its complement. One more bit below it says which, and is the carry that completes a negation.
        let is_subtracted = |term: &Signal| term.bit(-fraction - 1);
        let plus = |value: &Signal, term: &Signal| value.plus_rounded(term, fraction);
        // The same sum as a difference, whose operands synthesis cannot swap. Only the second can share the adder's LUTs.
        let plus_from_gates = |value: &Signal, term: &Signal| {
            let sum = (value.floor(fraction) - term.complement(fraction + 1)).floor(fraction);
            let below = value.format().fraction - fraction;
            if below > 0 {
                sum.join(&(value.field(-fraction - below, below as usize) >> (fraction + below)))
            } else {
                sum
            }
        };
        let term = b.complement_if(&!&negative, fraction + 1).named("first_term");
        let fits = (plus(&first, &term).named("overflow_trial").is_negative() ^ a.is_negative()).named("quotient_fits");

        // Both signs are left out of the state. The adder's top bit then says whether the next term is the complement
        // of the one held, with no gate in the way.
        let unsigned = |value: &Signal| {
            let kept = value.format().fraction.max(fraction);
            value.wrap(Fixed::unsigned((top + kept) as usize, kept))
        };
        // So many steps hand the divisor on as they have complemented it, so that their XORs stand before the registers
        // that delay it anyway.
        let handing = match self.xor_place {
            _ if circuit.folds() => 0,
            XorPlace::AfterSums => steps,
            XorPlace::BeforeSums => 0,
            XorPlace::HalfEach => steps / 2,
        };
        let start = [
            ("remainder", unsigned(&first)),
            ("divisor", unsigned(&term)),
            ("flip", zero.clone()),
            ("digits", zero.clone()),
        ];
        let [_, held, flip, digits] =
            circuit.recurrence("division", 0..steps, start, |step, [remainder, held, flip, digits]| {
                let term = held.complement_if(&flip, fraction + 1).with_role("term");
                step.chooses("subtract", &is_subtracted(&term));
                let (next, held) =
                    match step.flag(|k| k < handing).as_constant().is_some_and(|hands_on| !hands_on.is_zero()) {
                        true => (plus(&(remainder << 1), &unsigned(&term)), unsigned(&term)),
                        false => (plus_from_gates(&(remainder << 1), &term), held),
                    };
                [unsigned(&next), held, !next.bit(top), (digits << 1).join(&is_subtracted(&term))]
            });
        // The first choice only tells the sign.
        let digits =
            (digits.field(0, steps as usize - 1) << 1).join(&(is_subtracted(&held) ^ flip).named("last_digit"));
        let sign = negative.wrap(Fixed::signed(1, 0)) << steps;
        (sign.join(&digits) >> self.fraction, fits)
    }
}

impl Design for SignedDiv {
    fn summary(&self) -> String {
        format!("{} steps of signed non-restoring division", self.steps())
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
        let (size, limit) = (b.abs(), b.abs() << self.top);
        if *a >= limit || *a < -limit {
            let Interval { low, high } = self.limits.clone();
            return Outcome::valid(vec![if a.is_negative() == b.is_negative() { high } else { low }]);
        }
        let weights = (-self.fraction..=self.top).rev().map(Real::pow2);
        let floor = weights.fold(-Real::pow2(self.top), |quotient, weight| {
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
        let (quotient, fits) = self.digits(a, b);
        let invalid = b.is_zero().named("by_zero");
        let y = match &self.output {
            Some(output) => output.circuit("y", quotient.clone()),
            // A last bit makes the complement a negation.
            None => (&quotient + (b.is_negative() >> self.fraction)).named("y_truncated"),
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
