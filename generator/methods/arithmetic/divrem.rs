//! A rounded quotient, and the remainder that goes with it.
//!
//! The sizes are divided. Where the quotient's size is then rounded up, the remainder gives up one more step of |b|.

use super::{div::largest, long_division::LongDivision};
use crate::{methods::prelude::*, number::Round, ports::rounding::Rounder};

const MOST_STEPS: i32 = 320;

struct DivRem {
    division: LongDivision,
    quotient: Rounder,
    keeps_quotient: bool,
    remainder: Option<Rounder>,
    /// Bits after the point in the exact remainder.
    point: i32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DivRemPlan {}

fn division(request: &Request) -> LongDivision {
    LongDivision::new(largest(request).top(), quotient_rule(&request.spec).1)
}

impl Plan for DivRemPlan {
    const NAME: &str = "divrem";
    const OFFERS: &[Offer] = &[Offer::new(&[&DIVREM], &[Method::Digit], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let steps = division(request).steps();
        if steps > MOST_STEPS {
            refuse!(
                "these formats need {steps} bits of quotient, and the limit is {MOST_STEPS}; bring the binary points of the ports closer together"
            );
        }
        Ok(vec![Space::new(Method::Digit, [], |[]| DivRemPlan {})])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (mode, fraction) = quotient_rule(&request.spec);
        let [a, b] = [0, 1].map(|at| request.inputs[at].format.wires());
        let remainder = |format: Format| Rounder {
            mode: request.round().unwrap_or(Round::Away),
            fraction: format.wires().fraction,
        };
        Some(Box::new(DivRem {
            division: division(request),
            quotient: Rounder { mode, fraction },
            keeps_quotient: request.output("quotient").is_some(),
            remainder: request.output("remainder").map(remainder),
            point: a.fraction.max(b.fraction + fraction),
        }))
    }
}

impl DivRem {
    fn kept<T>(&self, quotient: T, remainder: impl FnOnce(Rounder) -> T) -> Vec<T> {
        self.keeps_quotient.then_some(quotient).into_iter().chain(self.remainder.map(remainder)).collect()
    }
}

impl Design for DivRem {
    fn summary(&self) -> String {
        self.division.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.kept(Budget::default(), |it| if it.fraction < self.point { it.budget() } else { Budget::default() })
    }

    fn is_correctly_rounded(&self) -> bool {
        true
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (a, b) = (&inputs[0], &inputs[1]);
        if b.is_zero() {
            return Outcome { outputs: self.kept(Real::ZERO, |_| Real::ZERO), invalid: true };
        }
        // Twice the quotient has the bit that tells a half.
        let size = self.division.jammed_model(&(a.abs() << 1), &b.abs()) >> 1;
        let quotient = self.quotient.model(&size.negated_if(a.is_negative() != b.is_negative()));
        let remainder = a - &quotient * b;
        Outcome::valid(self.kept(quotient, |rounder| rounder.model(&remainder)))
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (a, b, fraction) = (&inputs[0], &inputs[1], self.quotient.fraction);
        let (invalid, negative) = (b.is_zero().named("by_zero"), (a.is_negative() ^ b.is_negative()).named("negative"));
        let divisor = b.abs().named("b_size");
        // An invalid result is 0. A loop can keep the bits from entering, which spares a gate for each output bit.
        let (valid, always) = (!&invalid, a.circuit().constant(1));
        let (early, late) = if a.circuit().folds() { (valid, always) } else { (always, valid) };
        let (floor, rest) = self.division.circuit(&a.abs().named("a_size"), &divisor, &early);
        let step = divisor >> fraction;
        let size = if self.quotient.mode.is_to_nearest() {
            let excess = ((&rest << 1) - &step).named("beyond_half");
            floor.join(&((!excess.is_negative() & early) >> (fraction + 1))).jammed(fraction + 1, &!excess.is_zero())
        } else {
            floor.jammed(fraction, &!rest.is_zero())
        };
        let quotient = self.quotient.signed("quotient", &size, &negative);
        let rest = (rest - step.keep_if(&self.quotient.grows(&size, &negative)))
            .within(&Interval::symmetric(&step.range().high - Real::pow2(-self.point)));
        let remainder = rest.negate_if(&a.is_negative()).named("remainder_signed");
        let outputs = self.kept(quotient, |rounder| rounder.value("remainder", &remainder));
        Outcome { outputs: outputs.iter().map(|output| output.keep_if(&late)).collect(), invalid }
    }
}
