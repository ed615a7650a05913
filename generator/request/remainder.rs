//! What `reduce` promises. It has more than one right answer, so no expression gives its value.

use super::Request;
use crate::number::{Fixed, Format, Interval, Real, UBig};

impl Request {
    /// The format that the remainder is computed for. If only k is kept, it is as fine as the input.
    pub fn remainder_format(&self) -> Format {
        self.output("r").unwrap_or_else(|| {
            let (size, input) = (self.spec.modulus().to_real(8).top(), self.inputs[0].format);
            let fraction = input.ieee().map_or(input.wires().fraction, |ieee| ieee.fraction_bits() - size);
            let fraction = fraction.max(4 - size + Real::new(self.max_error(), 19).top());
            Fixed::holding(&self.spec.remainders(64).widened(&Real::pow2(size)), fraction).into()
        })
    }

    pub fn quotient_format(&self) -> Option<Fixed> {
        self.output("k").map(Format::wires)
    }

    /// Any K is right whose remainder lies in the promised range, or as near to it as the bound. So the core's own
    /// answer picks among those.
    pub fn nearest_reduction(&self, x: &Real, response: &[UBig]) -> Option<Vec<Real>> {
        let (constant, format) = (self.spec.modulus(), self.remainder_format());
        let size = constant.to_real(8).top();
        let bits = (x.top() - size).max(0) + (size - format.ulp().top()).max(0) + 640;
        let modulus = constant.to_real(bits);
        let ulp = format.ieee().map_or(format.ulp(), |_| format.ulp() * &modulus);
        let allowed = self.spec.remainders(bits).widened(&(ulp * (Real::new(self.max_error(), 19) + Real::ONE)));

        let nearest = (x * constant.reciprocal(bits)).round(0);
        let remainder = |quotient: &Real| match constant.as_ratio() {
            // Exactly, so that a multiple of a decimal C gives exactly 0.
            Some((top, bottom)) => (x * Real::new(bottom.clone(), 0) - quotient * Real::new(top.clone(), 0))
                .divide(&Real::new(bottom.clone(), 0), bits),
            None => x - quotient * &modulus,
        };
        let answer = |quotient: Real| {
            let value = |name: &str| {
                if name == "r" {
                    remainder(&quotient)
                } else {
                    self.quotient_format().map_or(Real::ZERO, |format| format.wrap(&quotient))
                }
            };
            self.outputs.iter().map(|port| value(port.name)).collect::<Vec<_>>()
        };
        let distance = |answer: &Vec<Real>| {
            self.outputs
                .iter()
                .zip(response)
                .zip(answer)
                .map(|((port, bits), exact)| port.format.error(bits, exact).abs())
                .sum::<Real>()
        };
        let quotients = (-2..=2)
            .map(|step| &nearest + Real::from(step))
            .filter(|quotient| allowed.contains(&Interval::point(remainder(quotient))));
        quotients.map(answer).min_by_key(distance)
    }
}
