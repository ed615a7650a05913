//! a^b with a floating port, as 2^t with t = b · log2 |a|.
//!
//! An error d in t moves the natural logarithm of the result by d · ln 2. Beyond some limit of |t| the result overflows
//! or vanishes, so a b matters only up to that limit over the least logarithm. That sets the bits of a fixed-point
//! logarithm, which is faithful, and so exactly 0 for a = 1. Normalised, it multiplies the significand of b.

use super::{
    exp::{Exp, ExpPlan},
    kernel::normal,
    log::{LogPlan, least_logarithm},
};
use crate::{methods::prelude::*, plan::cheapest_of, spec::Tolerance};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FloatPowPlan {
    log: LogPlan,
    exp: ExpPlan,
}

/// The requests for the two kernels, and the product between them.
struct Parts {
    log: Request,
    b: Unpack,
    /// Bits after the point in the significands and their product.
    fraction: i32,
    multiplier: Multiplier,
    exp: Request,
    /// Of t, while that is within its limit.
    errors: Budget,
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

impl Parts {
    /// Of the allowed error, the exponential gets 5/8. In t, the logarithm gets 1/4, the product 1/8 and its end 1/16.
    fn of(request: &Request) -> Option<Parts> {
        let ([a, b], y) = ([0, 1].map(|at| request.inputs[at].format), request.outputs[0].format);
        let (allowed, ulps) = allowance(request);
        let bits_for = |size: &Real, share: i32| (size.over(&allowed).top() + share).max(1);
        let smallest = y.decode(&1u8.into())?;
        let limit = Real::from(y.range().magnitude().top().abs().max(smallest.top().abs()) + 4);

        let largest_b = b.range().magnitude().min(limit.over(&(least_logarithm(a) << 1)));
        let octaves = Unpack::new(a, true).exponents().magnitude() + Real::from(2);
        let logarithm = Fixed::holding(&Interval::symmetric(octaves), bits_for(&largest_b, 2));
        let size = if let Format::Fixed(fixed) = a { Fixed { signed: false, ..fixed }.into() } else { a };

        // Each row of the product, and each of the two significands, loses a last bit.
        let (b, reach) = (Unpack::new(b, true), &limit + Real::ONE);
        let fraction = bits_for(&(&reach * Real::from(b.fraction() / 2 + 4)), 3);
        let kept = b.fraction().min(fraction);
        let multiplier = Multiplier::new(Fixed::unsigned(kept as usize + 1, kept), fraction, request.form.dsp);
        let exponent = Fixed::holding(&Interval::symmetric(limit), bits_for(&Real::ONE, 4));
        let errors = Budget::default()
            .with("logarithm", largest_b * logarithm.ulp())
            .with("product", (multiplier.error() + Real::new(2, fraction)) * reach + exponent.ulp());

        let within = |millionths: IBig, part: Request| {
            Request { method: None, ..part }.with_tolerance(Tolerance::in_millionths(&millionths))
        };
        Some(Parts {
            log: within(1_000_000.into(), request.part(&LOG2, &[size], &[("y", logarithm.into())]))?,
            exp: within(
                (allowed * ulps * Real::from(625_000)).code(0) + 500_001,
                request.part(&EXP2, &[exponent.into()], &[("y", y)]),
            )?,
            b,
            fraction,
            multiplier,
            errors,
        })
    }
}

impl Plan for FloatPowPlan {
    const NAME: &str = "floating_pow";
    const OFFERS: &[Offer] = &[Offer::new(&[&POW], &[Method::LogExp], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let Some(parts) = Parts::of(request).filter(|_| request.has_floating_port()) else { return Ok(Vec::new()) };
        let both = cheapest_of::<LogPlan>(&parts.log)?.zip(cheapest_of::<ExpPlan>(&parts.exp)?);
        Ok(Vec::from_iter(both.map(|(log, exp)| {
            Space::new(Method::LogExp, [], move |[]| FloatPowPlan { log: log.clone(), exp: exp.clone() })
        })))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let Parts { log: log_request, b, fraction, multiplier, exp, errors } = Parts::of(request)?;
        let (log, logarithm) = (self.log.build(&log_request)?, log_request.outputs[0].format.wires());
        require(log.budgets()[0].total() < Real::ONE)?;
        Some(Box::new(FloatPow {
            a: request.inputs[0].format,
            log,
            logarithm,
            normalised: Significand::new(&logarithm.ulp(), &logarithm.range().magnitude(), logarithm.fraction),
            b,
            fraction,
            multiplier,
            exponent: exp.inputs[0].format.wires(),
            exp: self.exp.after(&exp, errors.times(&ln2(0)))?,
        }))
    }
}

struct FloatPow {
    a: Format,
    log: Box<dyn Design>,
    logarithm: Fixed,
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
        format!("a logarithm ({}), a product, and an exponential ({})", self.log.summary(), self.exp.summary())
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
        let logarithm = self.logarithm.range().clamp(&self.log.model(&[size]).outputs[0]);
        let (power, _) = self.exp.unrounded_model(&self.exponent_model(&logarithm, &b, b_exponent));
        Outcome::valid(vec![self.exp.pack.model(&power.negated_if(a.is_negative() && !low_bits.is_zero()), false)])
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (size, sign) = match (self.a.ieee(), self.a.width() - 1) {
            (Some(_), sign) => (inputs[0].field(0, sign), inputs[0].bit(sign as i32)),
            (None, _) => (inputs[0].abs().named("a_size"), inputs[0].is_negative()),
        };
        let is_zero = size.is_zero().named("a_is_zero");
        let (log, (b, b_not_finite)) = (self.log.circuit(&[size]), self.b.circuit("b", &inputs[1]));
        let low_bits = self.low_bits(&b);
        // The logarithm of a size other than 0 is invalid only if that is not finite.
        let outside = is_zero.select(&b.negative, &(log.invalid | &sign & !low_bits.after_point().is_zero()));
        let invalid = (outside | b_not_finite).named("outside_domain");

        let logarithm = log.outputs[0].saturate(self.logarithm).named("logarithm");
        let (power, _) = self.exp.unrounded_circuit(&self.exponent_circuit(&logarithm, &b));
        let value = Scaled {
            negative: (sign & low_bits.bit(0)).named("negative"),
            magnitude: power.magnitude.keep_if(&!(is_zero & b.magnitude.bit(0))),
            ..power
        };
        Outcome { outputs: vec![self.exp.pack.circuit("y", &value, &invalid)], invalid }
    }
}
