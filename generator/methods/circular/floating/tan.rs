//! The tangent with a floating port: the quotient of a sine and a cosine that are each accurate relative to their own
//! size. So is the quotient then, next to a pole as well as next to a zero.

use crate::methods::{
    circular::sincos::{SincosPlan, floating::RelativeVector},
    prelude::*,
};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FloatTanPlan {
    vector: SincosPlan,
    /// Bits after the point that the two significands keep.
    operand_fraction: i32,
    quotient_fraction: i32,
}

/// Beyond this a result saturates.
fn largest(request: &Request) -> Real {
    Real::pow2(request.outputs[0].format.range().high.top())
}

impl Plan for FloatTanPlan {
    const NAME: &str = "floating_tan";
    const OFFERS: &[Offer] = &[Offer::new(&[&TAN], &[Method::Cordic, Method::Hybrid], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // Between fixed-point ports, absolute accuracy is enough and costs less.
        if !request.has_floating_port() && request.method != Some(Method::Hybrid) {
            return Ok(Vec::new());
        }
        let (format, size) = (request.outputs[0].format, largest(request));
        let bits = request.relative_precision(&size, format)?.max(6);
        // The division gets at most 3/8 of what may be lost.
        let fraction = (4 - request.relative_slack(&size, format).top()).max(7);
        let sized = |space: Space<SincosPlan>| {
            space.and(
                [fraction - 1..=fraction, fraction - 3..=fraction],
                |vector, [quotient_fraction, operand_fraction]| FloatTanPlan {
                    vector,
                    operand_fraction,
                    quotient_fraction,
                },
            )
        };
        Ok(SincosPlan::relative_spaces(request, bits + 1).map(sized).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (vector, format) = (self.vector.relative_vector(request)?, request.outputs[0].format);
        // Both significands are cut short, which moves their quotient in opposite ways. That quotient is over 1/2.
        let errors = vector
            .errors
            .clone()
            .plus(&vector.errors_of_larger)
            .with("operands cut short", Real::pow2(-self.operand_fraction))
            .with("dropped digits", Real::pow2(1 - self.quotient_fraction))
            .compounded()?;
        Some(Box::new(FloatTan {
            vector,
            fraction: self.operand_fraction,
            divider: Divider::new(1, self.quotient_fraction, false),
            pack: Pack::new(format, Real::pow2(-1), &largest(request), &errors),
        }))
    }
}

struct FloatTan {
    vector: RelativeVector,
    /// Of the significands.
    fraction: i32,
    divider: Divider,
    pack: Pack,
}

impl Design for FloatTan {
    fn summary(&self) -> String {
        format!("{}; then {}", self.vector.summary(), self.divider.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (_, [cos, sin], not_finite) = self.vector.model(&inputs[0]);
        let invalid = not_finite || cos.is_zero();
        let significand = |part: &Real| (part.abs() >> (part.top() - 1)).floor(self.fraction);
        let size = match invalid || sin.is_zero() {
            true => Real::ZERO,
            false => self.divider.model(&significand(&sin), &significand(&cos)) << (sin.top() - cos.top()),
        };
        let value = size.negated_if(sin.is_negative() != cos.is_negative());
        Outcome { outputs: vec![self.pack.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let parts = self.vector.circuit(&inputs[0]);
        let [cos, sin] = [("cos", 0), ("sin", 1)].map(|(name, part)| self.vector.normalised(&parts, name, part));
        let invalid = (&parts.invalid | !cos.magnitude.bit(0)).named("outside_domain");
        let size = self.divider.circuit(&normal(&sin).floor(self.fraction), &normal(&cos).floor(self.fraction));
        let quotient = Scaled {
            negative: (sin.negative ^ cos.negative).named("negative"),
            magnitude: size.keep_if(&sin.magnitude.bit(0)),
            exponent: (sin.exponent - cos.exponent).named("exponent"),
        };
        Outcome { outputs: vec![self.pack.circuit("y", &quotient, &invalid)], invalid }
    }
}
