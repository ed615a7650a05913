//! a^b with a floating port, as 2^t with t = b · log2 |a|.
//!
//! An error d in t moves the natural logarithm of the result by d · ln 2. Beyond some limit of |t| the result overflows
//! or vanishes, so a b matters only up to that limit over the least logarithm. That sets the bits of a fixed-point
//! logarithm, which is faithful, and so exactly 0 for a = 1. Normalised, it multiplies the significand of b.

use super::component::{Component, Instance, Operation, Parts, Signature, cost_of_a_bit, shares};
use crate::methods::{
    exponential::{
        exp::{Exp, ExpPlan},
        log::least_logarithm,
    },
    prelude::*,
};

const PARTS: Parts = Parts { components: 2, products: 2 };

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FloatPowPlan {
    pub log: Component,
    /// Bits after the point in the significands and their product.
    pub product_fraction: i32,
    pub exp: Component,
}

/// The relative error that the result may have before it is rounded, and the most ulps that a relative error of 1 is.
fn allowance(request: &Request) -> (Real, Real) {
    let (format, room) = (request.outputs[0].format, Real::new(request.max_error() - 500_000, 20));
    let (ulps, allowed) = match format.ieee() {
        None => (Real::pow2(format.wires().top() + format.wires().fraction), room),
        Some(ieee) => {
            // An error of an ulp or more can cross a power of two, where rounding costs twice as much.
            let (ulps, crossing) = (Real::pow2(ieee.fraction_bits() + 1), (&room >> 1).max(Real::ONE));
            let share = request.tolerance.share().unwrap_or_default() * &ulps;
            (ulps, room.min(crossing).max(share))
        }
    };
    (allowed.divide(&ulps, 32).min(Real::pow2(-5)), ulps)
}

/// The sign is put on before the result is rounded, so the exponential is of the one kind that can stop there.
fn exponential() -> Operation {
    Operation::of(&EXP2).by::<ExpPlan>()
}

struct Ports {
    /// Of |a|.
    base: Format,
    logarithms: Interval,
    b: Unpack,
    /// The limit of |t|, and the largest b that stays within it.
    limit: Real,
    largest_b: Real,
}

impl Ports {
    fn of(request: &Request) -> Ports {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format), request.outputs[0].format);
        let smallest = y.least_positive();
        let limit = Real::from(y.range().magnitude().top().abs().max(smallest.top().abs()) + 4);
        Ports {
            base: if let Format::Fixed(fixed) = a { Fixed { signed: false, ..fixed }.into() } else { a },
            logarithms: Interval::symmetric(Unpack::new(a, true).exponents().magnitude() + Real::from(2)),
            b: Unpack::new(b, true),
            largest_b: b.range().magnitude().min(limit.div_ceil(&(least_logarithm(a) << 1))),
            limit,
        }
    }

    fn multiplier(&self, fraction: i32, request: &Request) -> Multiplier {
        let kept = self.b.fraction().min(fraction);
        Multiplier::new(Fixed::unsigned(kept as usize + 1, kept), fraction, request.form.dsp)
    }

    /// Of the result's natural logarithm, while t is within its limit. Each of the two significands loses a last bit.
    fn errors(&self, [logarithm, product, exponent]: [i32; 3], multiplier: &Multiplier) -> Budget {
        let lost = (multiplier.error() + Real::new(2, product)) * (&self.limit + Real::ONE) + Real::pow2(-exponent);
        Budget::default().with("logarithm", &self.largest_b >> logarithm).with("product", lost).times(&ln2(0))
    }
}

impl Plan for FloatPowPlan {
    const NAME: &str = "floating_log_then_exp";
    const OFFERS: &[Offer] = &[Offer::new(&[&POW], &[Method::LogExp], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !request.has_floating_port() {
            return Ok(Vec::new());
        }
        let (ports, (allowed, ulps)) = (Ports::of(request), allowance(request));
        let (bits, rows) = (-allowed.top(), ports.b.fraction() / 2 + 2);
        // A bit of t is only a row of multiplexers.
        let costs = [cost_of_a_bit(1, bits + ports.largest_b.top().max(0)), 2 * rows, 8, cost_of_a_bit(1, bits)];
        let [for_log, for_product, for_exponent, _] = shares(&allowed, costs);
        let bits_for = |size: &Real, share: &Real| size.div_ceil(share).top().max(1);
        let fractions @ [log_fraction, product_fraction, exponent_fraction] = [
            bits_for(&ports.largest_b, &for_log),
            bits_for(&((&ports.limit + Real::ONE) * Real::from(rows + 2)), &for_product),
            bits_for(&Real::ONE, &for_exponent),
        ];
        let log = Signature::within(&[ports.base], &ports.logarithms, &Real::pow2(-log_fraction));
        // The exponential gets all that the others have really left, but for the products of their errors.
        let taken = ports.errors(fractions, &ports.multiplier(product_fraction, request)).total();
        let left = (allowed - taken) * ulps * Real::new(7, 3) + Real::pow2(-1);
        let exponent = Fixed::holding(&Interval::symmetric(ports.limit), exponent_fraction);
        let exp = Signature::new(&[exponent.into()], &[("y", request.outputs[0].format)], &(left + Real::pow2(-19)));
        let both = Operation::of(&LOG2).plan(request, PARTS, log)?.zip(exponential().plan(request, PARTS, exp)?);
        let plan = both.map(|(log, exp)| FloatPowPlan { log, product_fraction, exp });
        Ok(Vec::from_iter(plan.map(|plan| Space::of_one(Method::LogExp, plan))))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (ports, fraction) = (Ports::of(request), Some(self.product_fraction).filter(|&bits| bits >= 1)?);
        let (log, exp) = (Operation::of(&LOG2).build(request, &self.log)?, exponential().build(request, &self.exp)?);
        let (logarithm, exponent) = (log.output(0), exp.input(0).wires());
        require(log.input(0) == ports.base && log.gives([logarithm.into()]) && log.error(0) < logarithm.ulp())?;
        require(logarithm.range().contains(&ports.logarithms) && exp.gives([request.outputs[0].format]))?;
        require(exp.takes(0, &Interval::symmetric(ports.limit.clone()), exponent.fraction))?;
        let multiplier = ports.multiplier(fraction, request);
        let errors = ports.errors([logarithm.fraction, fraction, exponent.fraction], &multiplier);
        Some(Box::new(FloatPow {
            a: request.inputs[0].format,
            log,
            normalised: Significand::new(&logarithm.ulp(), &logarithm.range().magnitude(), logarithm.fraction),
            b: ports.b,
            fraction,
            multiplier,
            exponent,
            exp: ExpPlan::deserialize(&self.exp.plan.0[ExpPlan::NAME]).ok()?.after(&exp.request, errors)?,
        }))
    }
}

struct FloatPow {
    a: Format,
    log: Instance,
    normalised: Significand,
    b: Unpack,
    fraction: i32,
    multiplier: Multiplier,
    exponent: Fixed,
    exp: Exp,
}

impl FloatPow {
    fn exponent_model(&self, logarithm: &Real, b: &Real, b_exponent: i32) -> Real {
        let (significand, exponent) = self.normalised.model(&logarithm.abs());
        let product = match logarithm.is_zero() || b.is_zero() {
            true => Real::ZERO,
            false => self.multiplier.model(&significand.floor(self.fraction), &b.abs().floor(self.fraction)),
        };
        let size = (product << (exponent + b_exponent)).floor(self.exponent.fraction).min(self.exponent.range().high);
        if logarithm.is_negative() != b.is_negative() { -size - self.exponent.ulp() } else { size }
    }

    fn exponent_circuit(&self, logarithm: &Signal, b: &Scaled) -> Signal {
        let log = self.normalised.circuit("logarithm", &logarithm.abs().named("logarithm_size"));
        let [factor, digits] = [&log, b].map(|it| normal(it).floor(self.fraction));
        let is_nonzero = log.magnitude.bit(0) & b.magnitude.bit(0);
        let t = Scaled {
            negative: (logarithm.is_negative() ^ &b.negative).named("exponent_negative"),
            magnitude: self.multiplier.circuit("product", &factor, &digits).keep_if(&is_nonzero),
            exponent: (log.exponent + &b.exponent).named("product_exponent"),
        };
        let size = t.unscaled(&Real::pow2(-1), self.exponent.top(), self.exponent.fraction).saturate(self.exponent);
        size.named("exponent_size").complement_if(&t.negative, self.exponent.fraction).named("exponent")
    }

    /// A value that is whole, and odd, just where b is. From some exponent up every b is even.
    fn low_bits(&self, b: &Scaled) -> Signal {
        let even = self.b.fraction() + 1;
        let shift = (b.exponent.circuit().constant(even) - &b.exponent)
            .saturate(Fixed::holding(&Interval::new(0, even + 1), 0));
        (&b.magnitude << even).shift_right_by(&shift, 1).named("b_low_bits")
    }
}

impl Design for FloatPow {
    fn summary(&self) -> String {
        format!("a logarithm ({}), a product, and an exponential ({})", self.log.design.summary(), self.exp.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.exp.budgets()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (a, _, a_not_finite) = Unpack::new(self.a, true).model(&inputs[0]);
        let (b, b_exponent, b_not_finite) = self.b.model(&inputs[1]);
        let low_bits = (&b << b_exponent).modulo(1);
        let outside = a.is_zero() && b.is_negative() || a.is_negative() && !low_bits.modulo(0).is_zero();
        let invalid = a_not_finite || b_not_finite || outside;
        if invalid || a.is_zero() && !b.is_zero() {
            return Outcome { outputs: vec![self.exp.pack.model(&Real::ZERO, invalid)], invalid };
        }
        let size = self.a.ieee().map_or(inputs[0].abs(), |_| inputs[0].modulo(self.a.width() as i32 - 1));
        let logarithm = self.log.model(&[size]);
        let (power, _) = self.exp.unrounded_model(&self.exponent_model(&logarithm, &b, b_exponent));
        Outcome::valid(vec![self.exp.pack.model(&power.negated_if(a.is_negative() && !low_bits.is_zero()), false)])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (size, sign) = match (self.a.ieee(), self.a.width() - 1) {
            (Some(_), sign) => (inputs[0].field(0, sign), inputs[0].bit(sign as i32)),
            (None, _) => (inputs[0].abs().named("a_size"), inputs[0].is_negative()),
        };
        let is_zero = size.is_zero().named("a_is_zero");
        let (log, (b, b_not_finite)) = (self.log.circuit("logarithm", &[size]), self.b.circuit("b", &inputs[1]));
        let low_bits = self.low_bits(&b);
        // The logarithm of a size other than 0 is invalid only if that is not finite.
        let outside = is_zero.select(&b.negative, &(log.invalid | &sign & !low_bits.after_point().is_zero()));
        let invalid = (outside | b_not_finite).named("outside_domain");

        let (power, _) = self.exp.unrounded_circuit(&self.exponent_circuit(&log.outputs[0], &b));
        let value = Scaled {
            negative: (sign & low_bits.bit(0)).named("negative"),
            magnitude: power.magnitude.keep_if(&!(is_zero & b.magnitude.bit(0))),
            ..power
        };
        Outcome { outputs: vec![self.exp.pack.circuit("y", &value, &invalid)], invalid }
    }
}
