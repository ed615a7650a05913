//! Quotients and reciprocals of significands, between ports of any binary format. The exponents are subtracted.

use super::{
    div::largest,
    float_division::{Operands, restoring},
    long_division::LongDivision,
    non_restoring::NonRestoring,
};
use crate::{
    methods::{
        approximation::kernels::{
            approximation::SampledFunction,
            fitted::{CURVE_METHODS, CurvePlan, Fitted},
        },
        prelude::*,
        roots::{
            newton::{Goal, Newton, NewtonPlan},
            radical::root_curve,
        },
    },
    number::Round,
    ports::{float_output::FloatOutput, rounding::deciding_bits},
    spec::Arch,
    technology::XorPlace,
};

enum Kernel {
    Digits(Divider),
    /// It gives a jammed quotient, for correct rounding.
    Exact(LongDivision),
    /// The digits alone, laid out. They round correctly where no quotient is a tie.
    NonRestoring(NonRestoring),
    Newton(Newton),
    /// Only of a reciprocal.
    Curve(Fitted),
}

struct Quotient {
    /// A reciprocal has none.
    dividend: Option<Unpack>,
    divisor: Unpack,
    kernel: Kernel,
    pack: Pack,
    /// Steps a cycle, in the iterative form.
    unroll: usize,
    is_rounded: bool,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum QuotientPlan {
    Digits { fraction: i32 },
    Rounded,
    Newton(NewtonPlan),
    Curve(CurvePlan),
}

fn divisor(request: &Request) -> Unpack {
    Unpack::new(request.inputs[request.inputs.len() - 1].format, true)
}

/// The largest result that does not saturate.
fn size(request: &Request) -> Real {
    largest(request).min(request.outputs[0].format.range().magnitude())
}

/// The error that a significand's reciprocal, which is over 1/2, may have.
fn allowance(request: &Request) -> Real {
    request.relative_slack(&size(request), request.outputs[0].format) >> 1
}

fn sampled(request: &Request) -> Option<SampledFunction> {
    require(request.is(&RECIP))?;
    root_curve(-1, divisor(request).fraction(), -allowance(request).top())
}

/// A quotient half way between two normal numbers of p bits has p + 1, and its dividend at least as many.
fn never_ties(request: &Request, dividend: Option<&Unpack>) -> bool {
    let bits = dividend.map_or(0, Unpack::fraction);
    request.outputs[0].format.ieee().is_some_and(|output| output.flushes() && bits <= output.fraction_bits())
}

impl Plan for QuotientPlan {
    const NAME: &str = "quotient";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&DIV, &RECIP], &[Method::Digit, Method::Newton], Formats::Binary),
        Offer::new(&[&RECIP], CURVE_METHODS, Formats::Binary),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let floats = request.has_floating_port();
        if request.round().is_some() {
            return Ok(floats.then(|| Space::new(Method::Digit, [], |[]| QuotientPlan::Rounded)).into_iter().collect());
        }
        let bits = request.relative_precision(&size(request), request.outputs[0].format)?.max(3);
        let curves = CurvePlan::spaces(request, || sampled(request), allowance(request), None);
        let mut spaces: Vec<_> = curves.into_iter().map(|space| space.map(QuotientPlan::Curve)).collect();
        // Fixed-point operands give their digits without being normalised.
        if floats {
            spaces.push(Space::new(Method::Digit, [bits - 2..=bits + 12], |[fraction]| QuotientPlan::Digits {
                fraction,
            }));
        }
        // Without hard multipliers, three shifters and the products are no cheaper than those digits.
        if request.method.is_some() || request.form.dsp || floats || request.is(&RECIP) {
            spaces.extend(Newton::spaces(1, bits).into_iter().map(|space| space.map(QuotientPlan::Newton)));
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let dividend = request.is(&DIV).then(|| Unpack::new(request.inputs[0].format, true));
        let divisor = divisor(request);
        // In a loop, restoring costs no more.
        let laid_out = |fraction: i32| {
            let division = NonRestoring { top: 1, fraction, xor_place: XorPlace::suiting(request.spec.target) };
            (request.form.arch != Arch::Iterative && fraction > 0).then_some(Kernel::NonRestoring(division))
        };
        // A quotient of significands is over 1/2, so its relative error is at most twice the absolute one.
        let (errors, kernel) = match *self {
            QuotientPlan::Digits { fraction } => (
                Budget::default().with("dropped digits", Real::pow2(1 - fraction)),
                laid_out(fraction).unwrap_or(Kernel::Digits(Divider::new(1, fraction, false))),
            ),
            QuotientPlan::Rounded => {
                let (format, mode) = (request.outputs[0].format, request.round()?);
                let digits = deciding_bits(format, &largest(request), mode);
                let (kernel, mode) = match laid_out(digits) {
                    Some(kernel) if mode.is_to_nearest() && never_ties(request, dividend.as_ref()) => {
                        (kernel, Round::Away)
                    }
                    _ => (Kernel::Exact(LongDivision::new(1, digits)), mode),
                };
                let raise = dividend.as_ref().map_or(0, Unpack::raise) - divisor.raise();
                let pack = Pack::rounding(format, Real::pow2(-1), mode, raise);
                return Some(Box::new(Quotient {
                    dividend,
                    divisor,
                    kernel,
                    pack,
                    unroll: request.form.unroll,
                    is_rounded: true,
                }));
            }
            QuotientPlan::Newton(ref plan) => {
                let goal = if dividend.is_some() { Goal::Quotient } else { Goal::Reciprocal };
                let newton = Newton::new(request, plan, 1, goal, divisor.fraction())?;
                (newton.errors(), Kernel::Newton(newton))
            }
            QuotientPlan::Curve(ref plan) => {
                let curve = plan.build(request, &sampled(request)?, 0)?;
                (curve.kernel.errors().times(&Real::from(2)), Kernel::Curve(curve))
            }
        };
        require(errors.total() < Real::pow2(-1))?;
        let pack = Pack::new(request.outputs[0].format, Real::pow2(-2), &largest(request), &errors);
        Some(Box::new(Quotient { dividend, divisor, kernel, pack, unroll: request.form.unroll, is_rounded: false }))
    }
}

impl Quotient {
    /// The deciding digits and the packer, if a loop should put the digits in their place. That takes a row of
    /// multiplexers for each step of a cycle, so with many steps the packer's shifter is smaller.
    fn placing(&self) -> Option<(i32, &FloatOutput)> {
        match (&self.kernel, &self.pack) {
            (Kernel::Exact(division), Pack::Float(output)) if self.unroll <= 2 => Some((division.steps() - 1, output)),
            _ => None,
        }
    }
}

impl Design for Quotient {
    fn summary(&self) -> String {
        let kernel = match &self.kernel {
            Kernel::Digits(divider) => divider.summary(),
            Kernel::Exact(division) => division.summary(),
            Kernel::NonRestoring(division) => format!("{} steps of non-restoring division", division.steps()),
            Kernel::Newton(newton) => newton.summary(),
            Kernel::Curve(curve) => curve.kernel.summary(),
        };
        format!("{} normalised, {kernel}", if self.dividend.is_some() { "a and b" } else { "x" })
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn is_correctly_rounded(&self) -> bool {
        self.is_rounded
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (a, a_exponent, a_not_finite) =
            self.dividend.as_ref().map_or((Real::ONE, 0, false), |it| it.model(&inputs[0]));
        let (b, b_exponent, b_not_finite) = self.divisor.model(&inputs[inputs.len() - 1]);
        let invalid = a_not_finite || b_not_finite || b.is_zero();
        let size = match &self.kernel {
            _ if invalid || a.is_zero() => Real::ZERO,
            Kernel::Digits(divider) => divider.model(&a.abs(), &b.abs()),
            Kernel::Exact(division) => division.jammed_model(&a.abs(), &b.abs()),
            Kernel::NonRestoring(division) => Divider::new(1, division.fraction, false).model(&a.abs(), &b.abs()),
            Kernel::Newton(newton) => newton.model(0, &b.abs().modulo(0), Some(&a.abs())),
            Kernel::Curve(curve) => curve.kernel.model(&b.abs().modulo(0)),
        };
        let value = (size << (a_exponent - b_exponent)).negated_if(a.is_negative() != b.is_negative());
        Outcome { outputs: vec![self.pack.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let [zero, one] = [0, 1].map(|value| inputs[0].circuit().constant(value));
        let placing = self.placing().filter(|_| zero.circuit().folds());
        let unpack = |it: &Unpack, name, wires, offset| match self.is_correctly_rounded() {
            true => it.offset_circuit(name, wires, offset),
            false => it.circuit(name, wires),
        };
        let offset = placing.map_or(0, |(digits, output)| output.bias() + digits);
        let ((a, a_not_finite), (b, b_not_finite)) = match &self.dividend {
            Some(dividend) => (unpack(dividend, "a", &inputs[0], offset), unpack(&self.divisor, "b", &inputs[1], 0)),
            None => {
                let unit = Scaled {
                    negative: zero.clone(),
                    magnitude: one.clone(),
                    exponent: zero.circuit().constant(offset),
                };
                ((unit, zero.clone()), unpack(&self.divisor, "x", &inputs[0], 0))
            }
        };
        let invalid = (a_not_finite | b_not_finite | !b.magnitude.bit(0)).named("outside_domain");
        // An approximate kernel sees a leading one even in a zero, whose result is replaced.
        let dividend = self.dividend.as_ref().map_or(one.clone(), |it| it.normal(&a, &inputs[0]));
        let f = self.divisor.normal(&b, &inputs[inputs.len() - 1]).after_point();
        let or_zero = |size: Signal| self.pack.zeroed_unless(&size, &a.magnitude.bit(0));
        let negative = (&a.negative ^ &b.negative).named("negative");
        let exponent = || (&a.exponent - &b.exponent).named("exponent");
        if let Some((digits, output)) = placing {
            let operands = Operands { first: a.magnitude.clone(), divisor: one.join(&f), is_root: zero };
            let (quotient, field) = restoring(&operands, digits, Some(&exponent()));
            let y = output.packed("y", output.placed(&quotient, &field, &a.magnitude.bit(0)), &negative, &invalid);
            return Outcome { outputs: vec![y], invalid };
        }
        // The first step inverts the divisor, and has no time for the next one's XORs too. Only a stage between them lets
        // all later XORs stand before their registers.
        if matches!(&self.kernel, Kernel::NonRestoring(it) if it.xor_place == XorPlace::AfterSums && it.steps() > 12) {
            zero.circuit().want_spare_rank();
        }
        let magnitude = match &self.kernel {
            Kernel::Digits(divider) => or_zero(divider.circuit(&dividend, &one.join(&f))),
            Kernel::Exact(division) => division.jammed_circuit(&a.magnitude, &one.join(&f)),
            Kernel::NonRestoring(division) => or_zero(
                division
                    .digits(&dividend, &one.join(&f))
                    .0
                    .wrap(Fixed::unsigned(division.steps() as usize, division.fraction)),
            ),
            Kernel::Newton(newton) => or_zero(newton.circuit(&zero, &f, Some(&dividend))),
            Kernel::Curve(curve) => or_zero(curve.total("reciprocal", &f, &Real::ZERO).named("reciprocal")),
        };
        let quotient = Scaled { negative, magnitude, exponent: exponent() };
        Outcome { outputs: vec![self.pack.circuit("y", &quotient, &invalid)], invalid }
    }
}
