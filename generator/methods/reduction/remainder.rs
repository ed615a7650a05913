//! What the two ways of `reduce` share: the checks of a request, its precision, and the outputs.

use super::closest::least_remainder;
use crate::{
    dsl::Compressor,
    methods::prelude::*,
    spec::{Remainder, Spec},
};
use std::ops::RangeInclusive;

pub(crate) fn slack(spec: &Spec) -> Real {
    spec.slack.as_ref().map_or(Real::ZERO, |slack| slack.to_real(64))
}

pub(crate) fn is_symmetric(spec: &Spec) -> bool {
    spec.range != Some(Remainder::Positive)
}

pub(crate) fn check(request: &Request) -> Result<()> {
    let (spec, constant) = (&request.spec, request.spec.modulus());
    let modulus = constant.to_real(64);
    if modulus <= Real::ZERO {
        refuse!("--constant {constant} is not above zero; give a positive one, such as pi/2");
    }
    if modulus.top().abs() > 100 {
        refuse!("--constant {constant} is out of range; the limits are about 1e-30 and 1e30");
    }
    if slack(spec).is_negative() {
        refuse!("--slack widens the range of r, and cannot be negative");
    }
    if let Some(format) = request.quotient_format().filter(|format| format.fraction != 0) {
        refuse!("k is a whole number, so it cannot be {format}; use {}", Fixed { fraction: 0, ..format });
    }
    let (Some(format), range) = (request.output("r"), spec.remainders(64)) else { return Ok(()) };
    let ulp = format.ieee().map_or(format.ulp(), |_| Real::ZERO);
    if !format.range().widened(&ulp).contains(&range) {
        let (low, high, fitting) =
            (range.low.decimal(6), range.high.decimal(6), (REDUCE.outputs[0].default)(format.width(), spec));
        refuse!("r={format} is too narrow for a remainder from {low} to {high}; use a format such as {fitting}");
    }
    if Real::new(request.max_error(), 0) * ulp * Real::from(2) > modulus * Real::from(1_000_000) {
        refuse!(
            "r={format} is too coarse for C = {constant}: its error could be half of C; give it more bits after the point"
        );
    }
    Ok(())
}

/// What scaling a tiny input up to `raised` costs: in units of C, and relative to a floating remainder. That is scaled
/// down again, but for that of a negative x in the positive range, which is nearly C.
pub(crate) fn raising_errors(request: &Request, raised: &Option<Real>) -> (Real, Budget) {
    let raised = raised.clone().unwrap_or_default();
    let relative =
        Budget::default().with("reduction", if is_symmetric(&request.spec) { Real::ZERO } else { &raised << 1 });
    (if request.remainder_format().is_floating() { Real::ZERO } else { raised }, relative)
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tree {
    Wallace,
    Dadda,
    Array,
}

impl Tree {
    pub fn compressor(self) -> Compressor {
        [Compressor::Wallace, Compressor::Dadda, Compressor::Array][self as usize]
    }
}

/// The precision of a request.
pub(crate) struct Precision {
    /// Significant bits of C.
    pub bits: i32,
    /// A tiny floating input is scaled up to 2^-this times C.
    pub tiny_bits: i32,
    /// The further bits that cancel in the least floating remainder.
    cancelled: i32,
}

impl Precision {
    pub fn of(request: &Request) -> Result<Precision> {
        check(request)?;
        let (format, modulus) = (request.remainder_format(), request.spec.modulus().to_real(64));
        let (bits, float_input) = (request.precision(&modulus, format)?, request.inputs[0].format.ieee().is_some());
        // A tiny floating input is scaled up to where that does not show, or to where the result can be scaled down again.
        let tiny_bits = if format.ieee().is_some() && is_symmetric(&request.spec) { 3 } else { bits + 4 };
        let raised = float_input.then(|| Real::pow2(-tiny_bits - 2));
        let cancelled = format
            .ieee()
            .map_or(0, |_| -least_remainder(&request.spec.modulus(), request.inputs[0].format, raised).top());
        if bits + cancelled > 400 {
            refuse!(
                "a floating r would need about {} working bits here, and the limit is 400; give r a fixed-point format",
                bits + cancelled
            );
        }
        Ok(Precision { bits, tiny_bits, cancelled })
    }

    /// The working bits after the point, in a unit in which C is below 2^`top`.
    pub fn fractions(&self, top: i32) -> RangeInclusive<i32> {
        self.bits - top + self.cancelled - 1..=self.bits - top + self.cancelled + 20
    }

    /// Those of a floating remainder, once it is normalised.
    pub fn significands(&self) -> RangeInclusive<i32> {
        self.bits.max(4)..=self.bits + 18
    }
}

/// r and k, each if it is kept.
pub(crate) struct Outputs {
    pub remainder: Option<Absolute>,
    pub quotient: Option<Fixed>,
}

impl Outputs {
    /// The bound of a dropped remainder must still hold: it limits how far k can be off.
    pub fn new(request: &Request, remainder: Absolute) -> Option<Outputs> {
        let is_kept = request.output("r").is_some();
        require(is_kept || remainder.budget().total_millionths() < request.max_error())?;
        Some(Outputs { remainder: is_kept.then_some(remainder), quotient: request.quotient_format() })
    }

    pub fn budgets(&self) -> Vec<Budget> {
        self.remainder.iter().map(Absolute::budget).chain(self.quotient.map(|_| Budget::default())).collect()
    }

    /// A floating remainder is `lowered` by so many places.
    pub fn model(&self, remainder: &Real, lowered: i32, quotient: &Real, invalid: bool) -> Outcome<Real, bool> {
        let remainder = self.remainder.iter().map(|port| port.model(remainder, lowered, invalid));
        Outcome { outputs: remainder.chain(self.quotient.map(|format| format.wrap(quotient))).collect(), invalid }
    }

    pub fn circuit(
        &self,
        remainder: Sum,
        lowered: &Signal,
        quotient: impl FnOnce() -> Signal,
        invalid: Signal,
    ) -> Outcome<Signal, Signal> {
        let remainder = self.remainder.as_ref().map(|port| port.circuit("r", remainder, lowered, &invalid));
        let quotient = self.quotient.map(|format| quotient().wrap(format));
        Outcome { outputs: remainder.into_iter().chain(quotient).collect(), invalid }
    }
}
