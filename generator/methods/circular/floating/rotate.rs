//! A rotation with a floating x or y: four products, and two floating additions.
//!
//! Each product is accurate relative to its own size, so an output is off by a share of the sum of its two terms' sizes.
//! Where they cancel, that is a larger share of the result. Two facts limit this *magnification*, and the better counts:
//! terms that cancel are no larger than the inputs allow, while an ulp is no finer than the output's finest; and they
//! cancel either exactly or no more nearly than `cancellation` finds.

use super::cancellation::{WIDEST_ANGLE, least_closeness};
use crate::{
    methods::{
        circular::{
            rotation::rotate::{has_floating_vector, longest_vector},
            sincos::{SincosPlan, floating::RelativeVector},
        },
        prelude::*,
    },
    spec::Gain,
};

/// Of a product. The cosine and sine take up to half as many again.
const MOST_BITS: i32 = 200;

/// Each output's name, and the parts of the unit vector by which it multiplies x and y.
const OUTPUTS: [(&str, [usize; 2]); 2] = [("x", [0, 1]), ("y", [1, 0])];

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FloatRotatePlan {
    vector: SincosPlan,
    /// Bits after the point in the products of significands, and in their sums.
    fraction: i32,
    /// If the plan rests on the closeness of the terms: a sum below 2^-this is the error on an exact zero.
    zero_bits: Option<i32>,
}

fn operands(request: &Request) -> [Unpack; 2] {
    [0, 1].map(|at| Unpack::new(request.inputs[at].format, true))
}

fn significand_bits(request: &Request) -> [i32; 2] {
    operands(request).map(|operand| operand.fraction() + 1)
}

fn sincos_request(request: &Request) -> Request {
    let angle = &request.inputs[2];
    Request { inputs: vec![angle.clone()], ..request.part(&SINCOS, &[angle.format], &[]) }
}

/// `Pack` counts a relative error as that share of this size, or of a greater one.
fn least_scale(request: &Request, format: Format) -> Real {
    match format.ieee() {
        Some(ieee) => Real::pow2(ieee.min_exponent() + 1),
        None => longest_vector(request).min(Real::pow2(format.wires().top())),
    }
}

/// The sizes of two terms add up to at most that of their sum and twice the smaller. The smaller of |x cos t| and
/// |y sin t| is at most |xy| over the length of the vector.
fn magnification(request: &Request, format: Format, closeness: Option<&Real>) -> Real {
    let [x, y] = [0, 1].map(|at| request.inputs[at].format.range().magnitude());
    let smaller = (&x * &y).div_ceil(&x.hypot(&y, 120));
    let by_range = Real::ONE + (smaller << 1).div_ceil(&least_scale(request, format));
    closeness.map_or(by_range.clone(), |closeness| by_range.min(Real::ONE.div_ceil(closeness)))
}

/// The significant bits that the products need.
fn product_bits(request: &Request, closeness: Option<&Real>) -> Result<i32> {
    request.outputs.iter().try_fold(6, |most, port| {
        let own = request.precision(&least_scale(request, port.format), port.format)?;
        // The ranges bound no share of the result, so a percentage may have to be met as one ulp.
        let faithful = port.format.ieee().filter(|_| request.tolerance.share().is_some());
        let own = own.max(faithful.map_or(0, |ieee| ieee.fraction_bits() + 3));
        Ok(most.max(own + magnification(request, port.format, closeness).top()))
    })
}

/// The bits of the products, and the plan's `zero_bits`.
fn sizes(request: &Request) -> Result<(i32, Option<i32>)> {
    let (angle, [x_bits, y_bits]) = (&request.inputs[2], significand_bits(request));
    let by_range = product_bits(request, None)?;
    // Among 2^n angles some pair comes within about 2^-n of what both significands resolve, so trying them can gain
    // only on ranges that are wider than that.
    let likely = Real::pow2(-x_bits - y_bits - angle.format.width() as i32 / 2);
    let likely_bits = product_bits(request, Some(&likely))?;
    let is_worth_trying = likely_bits < by_range && likely_bits <= MOST_BITS;
    let mut best = (by_range, None);
    if let Some(closeness) = is_worth_trying.then(|| least_closeness(angle, [x_bits, y_bits])).flatten() {
        let zero_bits = 2 - closeness.top();
        best = best.min((product_bits(request, Some(&closeness))?.max(zero_bits + 4), Some(zero_bits)));
    }
    if best.0 <= MOST_BITS {
        return Ok(best);
    }
    let (format, narrower) = (angle.format, "give x and y fewer bits of exponent, as binary16 has");
    let fixed = angle.unit.format(16);
    if format.width() > WIDEST_ANGLE {
        refuse!(
            "the two products of rotate can cancel, and how nearly is found by trying every angle, which {format} has too many bits for; give the angle at most {WIDEST_ANGLE}, as in --input angle={fixed}, or {narrower}"
        );
    }
    let mend = match format.ieee() {
        Some(_) => format!("use a fixed-point angle, as in --input angle={fixed}"),
        None => "use narrower ports".to_owned(),
    };
    refuse!(
        "on these formats the two products of rotate can cancel so nearly that they need more than the limit of {MOST_BITS} working bits; {mend}, or {narrower}"
    )
}

impl Plan for FloatRotatePlan {
    const NAME: &str = "floating_rotate";
    const OFFERS: &[Offer] = &[Offer::new(&[&ROTATE], &[Method::Cordic, Method::Hybrid], Formats::Binary)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !has_floating_vector(request) {
            return Ok(Vec::new());
        }
        if request.gain == Gain::Raw {
            refuse!(
                "with a floating x or y, rotate multiplies by a cosine and a sine and has no gain; drop --gain raw"
            );
        }
        let ((bits, zero_bits), sincos) = (sizes(request)?, sincos_request(request));
        let sized = |space: Space<SincosPlan>| {
            space.and([bits - 2..=bits + 14], move |vector, [fraction]| FloatRotatePlan { vector, fraction, zero_bits })
        };
        Ok(SincosPlan::relative_spaces(&sincos, bits).map(sized).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (vector, fraction) = (self.vector.relative_vector(&sincos_request(request))?, self.fraction);
        let multipliers = significand_bits(request)
            .map(|bits| Multiplier::new(Fixed::unsigned(bits as usize, bits - 1), fraction, request.form.dsp));
        // As shares of the sum of the terms' sizes. A product of significands is at least 1.
        let errors = (vector.errors.clone())
            .with("operands cut short", Real::pow2(-fraction))
            .with("truncated rows", multipliers[0].error().max(multipliers[1].error()))
            .with("alignment and complement", Real::pow2(1 - fraction))
            .compounded()?;
        let closeness = match self.zero_bits {
            None => None,
            Some(bits) => {
                let (closeness, zero) =
                    (least_closeness(&request.inputs[2], significand_bits(request))?, Real::pow2(-bits));
                // At the larger exponent the terms' sizes add up to between about 1 and 8. So an exact zero comes out
                // below `zero`, and any other sum above it.
                require(errors.total() * Real::from(10) <= zero && &zero << 1 <= closeness)?;
                Some(closeness)
            }
        };
        let output = |(name, parts): (&'static str, [usize; 2])| {
            let (format, least) = (request.output(name)?, Real::pow2(-self.zero_bits.unwrap_or(fraction)));
            let magnified = errors.times(&magnification(request, format, closeness.as_ref()));
            Some((name, parts, Pack::new(format, least, &longest_vector(request), &magnified)))
        };
        Some(Box::new(FloatRotate {
            outputs: OUTPUTS.into_iter().filter_map(output).collect(),
            share: closeness.map(|closeness| errors.total().div_ceil(&closeness)),
            operands: operands(request),
            zero_bits: self.zero_bits,
            vector,
            multipliers,
            fraction,
        }))
    }
}

struct FloatRotate {
    vector: RelativeVector,
    operands: [Unpack; 2],
    /// By the significand of x, and by that of y.
    multipliers: [Multiplier; 2],
    fraction: i32,
    zero_bits: Option<i32>,
    /// The error as a share of the exact result, which only the closeness bounds.
    share: Option<Real>,
    outputs: Vec<(&'static str, [usize; 2], Pack)>,
}

/// The one term that is subtracted is y sin t.
fn is_subtracted(operand: usize, part: usize) -> bool {
    (operand, part) == (1, 1)
}

impl FloatRotate {
    /// Each term is a signed product of significands and an exponent.
    fn sum_model(&self, mut terms: [(Real, i32); 2]) -> Real {
        terms.sort_by_key(|(product, exponent)| std::cmp::Reverse((!product.is_zero(), *exponent)));
        let [(first, exponent), (second, lower)] = terms;
        let aligned = (second.abs() >> (exponent - lower)).floor(self.fraction);
        let sum = first.abs() + aligned.negated_if(first.is_negative() != second.is_negative());
        let size = if sum.is_negative() { -&sum - Real::pow2(-self.fraction) } else { sum.clone() };
        match self.zero_bits {
            Some(bits) if size < Real::pow2(-bits) => Real::ZERO,
            _ => (size << exponent).negated_if(first.is_negative() != sum.is_negative()),
        }
    }

    /// Each term comes with a flag: it is not zero. The magnitude of a zero is ignored.
    fn sum_circuit(&self, name: &str, [(a, has_a), (b, has_b)]: [(Scaled, Signal); 2]) -> Scaled {
        let gap = (&a.exponent - &b.exponent).named(format!("{name}_exponent_gap"));
        let swaps = (&has_b & (!&has_a | gap.is_negative())).named(format!("{name}_swaps"));
        let first = swaps.select(&b.magnitude, &a.magnitude).keep_if(&(&has_a | &has_b));
        let second = swaps.select(&a.magnitude, &b.magnitude).keep_if(&(has_a & has_b));
        // Once nothing is left of a product, longer shifts are all alike.
        let reach = Fixed::holding(&Interval::new(0, self.fraction + 2), 0);
        let places = gap.abs().saturate(reach).named(format!("{name}_alignment"));
        let aligned = second.shift_right_by(&places, 1).floor(self.fraction).named(format!("{name}_aligned"));
        let sum = (first.named(format!("{name}_leading")))
            .add_or_subtract(&aligned, &(&a.negative ^ &b.negative))
            .named(format!("{name}_sum"));
        let size = sum.complemented_abs(self.fraction).named(format!("{name}_sum_size"));
        Scaled {
            negative: (swaps.select(&b.negative, &a.negative) ^ sum.is_negative())
                .named(format!("{name}_sum_negative")),
            magnitude: self.zero_bits.map_or(size.clone(), |bits| size.keep_if(&size.reaches(-bits))),
            exponent: swaps.select(&b.exponent, &a.exponent).named(format!("{name}_sum_exponent")),
        }
    }
}

impl Design for FloatRotate {
    fn summary(&self) -> String {
        format!("{}; then products with x and y to {} bits, aligned and added", self.vector.summary(), self.fraction)
    }

    fn budgets(&self) -> Vec<Budget> {
        let budget = |(.., pack): &(_, _, Pack)| {
            let mut budget = pack.budget();
            budget.share = self.share.clone();
            budget
        };
        self.outputs.iter().map(budget).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (_, unit, not_finite) = self.vector.model(&inputs[2]);
        let operands = [0, 1].map(|at| self.operands[at].model(&inputs[at]));
        let invalid = not_finite || operands.iter().any(|(.., not_finite)| *not_finite);
        let term = |at: usize, part: usize| {
            let ((significand, exponent, _), factor) = (&operands[at], &unit[part]);
            if significand.is_zero() || factor.is_zero() {
                return (Real::ZERO, 0);
            }
            let (scale, negative) = (factor.top() - 1, significand.is_negative() != factor.is_negative());
            let size = self.multipliers[at].model(&(factor.abs() >> scale).floor(self.fraction), &significand.abs());
            (size.negated_if(negative != is_subtracted(at, part)), exponent + scale)
        };
        let output = |(_, parts, pack): &(_, [usize; 2], Pack)| {
            pack.model(&self.sum_model([0, 1].map(|at| term(at, parts[at]))), invalid)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (parts, names) = (self.vector.circuit(&inputs[2]), (["x", "y"], ["cos", "sin"]));
        let unit = [0, 1].map(|part| self.vector.normalised(&parts, names.1[part], part));
        let operands = [0, 1].map(|at| self.operands[at].circuit(&format!("given_{}", names.0[at]), &inputs[at]));
        let invalid = (&parts.invalid | &operands[0].1 | &operands[1].1).named("outside_domain");
        let term = |at: usize, part: usize| {
            let (operand, factor, name) = (&operands[at].0, &unit[part], format!("{}_{}", names.0[at], names.1[part]));
            let negative = &operand.negative ^ &factor.negative;
            let product = Scaled {
                negative: if is_subtracted(at, part) { !negative } else { negative },
                magnitude: self.multipliers[at].circuit(&name, &normal(factor).floor(self.fraction), &normal(operand)),
                exponent: (&operand.exponent + &factor.exponent).named(format!("{name}_exponent")),
            };
            (product, (operand.magnitude.bit(0) & factor.magnitude.bit(0)).named(format!("{name}_is_nonzero")))
        };
        let output = |(name, parts, pack): &(&str, [usize; 2], Pack)| {
            pack.circuit(name, &self.sum_circuit(name, [0, 1].map(|at| term(at, parts[at]))), &invalid)
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }
}
