//! The errors of results in ulps, enclosed in machine doubles. It serves runs over very many inputs, a column at a time.

use super::{Request, RequestedPort};
use crate::{
    catalogue::Role,
    math::{Bounds, DoubleEvaluator, Expr, greatest, least},
    number::{Binary, Format, Real, Round},
    vectorised::update,
};

/// How an output counts its ulps.
#[derive(Clone, Copy)]
enum Ulps {
    Fixed {
        per_unit: f64,
    },
    Wrapping {
        per_unit: f64,
        turn: f64,
    },
    /// The ulps in 1, and the least and the greatest power of two that set an ulp.
    Floating {
        per_unit: f64,
        binades: [f64; 2],
        largest: f64,
        /// A smaller result is flushed to zero.
        least_kept: f64,
    },
}

struct Output {
    exact: DoubleEvaluator,
    /// The exact value is held between these.
    limits: [f64; 2],
    ulps: Ulps,
}

pub(crate) struct ErrorChecker {
    inputs: Vec<Format>,
    outputs: Vec<Output>,
}

/// Doubles hold every value of such a port, with so many significant bits.
fn suits(port: &RequestedPort, bits: usize) -> bool {
    match port.format.binary() {
        Binary::Fixed(fixed) => port.format.bcd().is_none() && fixed.width <= bits,
        Binary::Ieee(ieee) => ieee.fraction_bits() as usize <= bits.min(INPUT_BITS - 1) && ieee.max_exponent() <= 256,
    }
}

/// Of a code, or of a significand with its leading 1.
const INPUT_BITS: usize = 51;
/// The rest of a double resolves a small part of an ulp.
const OUTPUT_BITS: usize = 36;

/// Of at most 51 bits. Unlike a cast, this works in all vector registers.
#[inline(always)]
fn as_double(whole: i64) -> f64 {
    const SHIFTED: f64 = (3u64 << 51) as f64;
    f64::from_bits(SHIFTED.to_bits().wrapping_add_signed(whole)) - SHIFTED
}

/// The values of patterns of a format that suits a checker. What is not finite is read like any other pattern.
pub(crate) fn doubles(format: Format, patterns: &[i64]) -> Vec<f64> {
    let (mut values, top) = (vec![0.0; patterns.len()], 1 << (format.width() - 1));
    match format.binary() {
        Binary::Fixed(fixed) => {
            let (ulp, offset) = (libm::ldexp(1.0, -fixed.fraction), if fixed.signed { top } else { 0 });
            let inverted = if format == format.plain() { offset } else { 0 };
            update(
                &mut values,
                patterns,
                #[inline(always)]
                |_, pattern| as_double((pattern ^ inverted) - offset) * ulp,
            );
        }
        Binary::Ieee(ieee) => {
            let (bits, rebias) = (ieee.fraction_bits(), i64::from(1023 - ieee.bias() - ieee.fraction_bits()));
            update(
                &mut values,
                patterns,
                #[inline(always)]
                |_, pattern| {
                    let size = pattern & (top - 1);
                    let field = ((size as u64 >> bits) as i64).max(1);
                    let value =
                        as_double(size - ((field - 1) << bits)) * f64::from_bits(((field + rebias) as u64) << 52);
                    if pattern >= top { -value } else { value }
                },
            );
        }
    }
    values
}

/// How many ulps make 1, where a floating value has this size.
#[inline(always)]
fn floating_per_unit(size: f64, per_unit: f64, [lowest, highest]: [f64; 2]) -> f64 {
    let power = least(greatest(size, lowest), highest).to_bits() & 0x7ff << 52;
    per_unit * f64::from_bits((2046u64 << 52).wrapping_sub(power))
}

#[inline(always)]
fn held(Bounds { low, high }: Bounds, [least_value, most]: [f64; 2]) -> Bounds {
    let hold = |end: f64| least(greatest(end, least_value), most);
    Bounds { low: hold(low), high: hold(high) }
}

/// A value less the exact one, in ulps of which there may be two sizes.
#[inline(always)]
fn difference(value: f64, exact: Bounds, [few, many]: [f64; 2]) -> Bounds {
    let (low, high) = (value - exact.high, value - exact.low);
    let (low, high) = (least(low * few, low * many), greatest(high * few, high * many));
    // The subtractions may have rounded.
    Bounds { low: low - low.abs() * f64::EPSILON, high: high + high.abs() * f64::EPSILON }
}

/// The value a whole number of turns away that is nearest to the exact one.
#[inline(always)]
fn unwrapped(value: f64, exact: Bounds, turn: f64) -> f64 {
    value + turn * ((exact.low - value) * (1.0 / turn)).round_ties_even()
}

impl ErrorChecker {
    /// `gain` is what the core leaves in its lengths. `None` if doubles do not suit the ports.
    pub fn new(request: &Request, gain: &Real) -> Option<ErrorChecker> {
        let power = |exponent: i32| libm::ldexp(1.0, exponent);
        let output = |(port, expr): (&RequestedPort, &Expr)| {
            let (limits, ulps) = match port.format.binary() {
                Binary::Fixed(fixed) if request.wraps(port) => {
                    // Further out, a double would not hold a value with its turns.
                    let (per_unit, turn) = (power(fixed.fraction), power(fixed.span()));
                    ([-4096.0 * turn, 4096.0 * turn], Ulps::Wrapping { per_unit, turn })
                }
                Binary::Fixed(fixed) => {
                    let limits = request.limits(port);
                    ([limits.low.to_f64(), limits.high.to_f64()], Ulps::Fixed { per_unit: power(fixed.fraction) })
                }
                Binary::Ieee(ieee) => {
                    let (end, largest) = (ieee.value(&ieee.infinity()).to_f64(), ieee.range().high.to_f64());
                    let binades = [ieee.min_exponent(), ieee.max_exponent()].map(power);
                    let least_kept = if ieee.flushes() { binades[0] } else { 0.0 };
                    (
                        [-end, end],
                        Ulps::Floating { per_unit: power(ieee.fraction_bits()), binades, largest, least_kept },
                    )
                }
            };
            let expr = expr * if port.rule.role == Role::Length { gain.into() } else { Expr::from(1) };
            Output { exact: expr.evaluator(), limits, ulps }
        };
        let is_possible = !request.math.is_empty()
            && request.inputs.iter().all(|port| suits(port, INPUT_BITS))
            && request.outputs.iter().all(|port| suits(port, OUTPUT_BITS));
        is_possible.then(|| ErrorChecker {
            inputs: request.inputs.iter().map(|port| port.format).collect(),
            outputs: request.outputs.iter().zip(&request.math).map(output).collect(),
        })
    }

    /// The value of each input, from its patterns; undefined where that is not finite.
    pub fn inputs(&self, patterns: &[Vec<i64>]) -> Vec<Vec<Bounds>> {
        let column = |(&format, patterns): (&Format, &Vec<i64>)| {
            let (mut points, largest) = (vec![Bounds::UNSURE; patterns.len()], format.range().magnitude().to_f64());
            let least = format.least_positive().to_f64();
            update(
                &mut points,
                &doubles(format, patterns),
                #[inline(always)]
                |_, value| {
                    let point = Bounds::point(if value.abs() < least { 0.0 } else { value });
                    point.or_if(value.abs() > largest, Bounds::UNDEFINED)
                },
            );
            points
        };
        self.inputs.iter().zip(patterns).map(column).collect()
    }

    /// The exact values of each output.
    pub fn exact(&self, inputs: &[Vec<Bounds>]) -> Vec<Vec<Bounds>> {
        let column = |output: &Output| {
            let mut values = output.exact.at(inputs);
            for (input, _) in inputs.iter().zip(&self.inputs).filter(|(_, format)| format.ieee().is_some()) {
                update(
                    &mut values,
                    input,
                    #[inline(always)]
                    |value, input| value.given([input; 2]),
                );
            }
            values
        };
        self.outputs.iter().map(column).collect()
    }

    /// Encloses the errors of values that the output can hold.
    pub fn errors(&self, output: usize, values: &[f64], exact: &[Bounds]) -> Vec<Bounds> {
        let (&Output { limits, ulps, .. }, mut errors) = (&self.outputs[output], exact.to_vec());
        match ulps {
            Ulps::Fixed { per_unit } => update(
                &mut errors,
                values,
                #[inline(always)]
                |exact, value| difference(value, held(exact, limits), [per_unit; 2]).given([exact; 2]),
            ),
            Ulps::Wrapping { per_unit, turn } => update(
                &mut errors,
                values,
                #[inline(always)]
                |exact, value| {
                    let error = difference(unwrapped(value, exact, turn), exact, [per_unit; 2]);
                    error.or_if(exact.abs().high > limits[1], Bounds::UNSURE).given([exact; 2])
                },
            ),
            Ulps::Floating { per_unit, binades, least_kept, .. } => update(
                &mut errors,
                values,
                #[inline(always)]
                |exact, value| {
                    let Bounds { low, high } = held(exact, limits).abs();
                    let per_unit =
                        [floating_per_unit(high, per_unit, binades), floating_per_unit(low, per_unit, binades)];
                    let is_tiny = value.abs() < least_kept;
                    difference(value, held(exact, limits), per_unit)
                        .or_if(is_tiny & (low < least_kept), Bounds::UNSURE)
                        .or_if((value == 0.0) & (high < least_kept), Bounds::point(0.0))
                        .given([exact; 2])
                },
            ),
        }
        errors
    }

    /// No exact value is smaller in its ulps, once it is saturated.
    pub fn least_sizes(&self, output: usize, exact: &[Bounds]) -> Vec<f64> {
        let wraps = matches!(self.outputs[output].ulps, Ulps::Wrapping { .. });
        let sizes = self.errors(output, &vec![0.0; exact.len()], exact);
        sizes.iter().map(|size| if wraps { 0.0 } else { size.abs().low }).collect()
    }

    /// Whether each value is what all of its enclosure is rounded to. The two zeros count as one.
    pub fn are_rounded(&self, output: usize, values: &[f64], exact: &[Bounds], mode: Round) -> Vec<bool> {
        let &Output { limits, ulps, .. } = &self.outputs[output];
        let rounded = |end: f64| match ulps {
            Ulps::Fixed { per_unit } | Ulps::Wrapping { per_unit, .. } => mode.of_double(end * per_unit) / per_unit,
            Ulps::Floating { least_kept, .. } if end.abs() < least_kept => 0.0,
            Ulps::Floating { per_unit, binades, largest, .. } => {
                let per_unit = floating_per_unit(end.abs(), per_unit, binades);
                let near = mode.of_double(end * per_unit) / per_unit;
                if mode.is_inward(end < 0.0) { least(greatest(near, -largest), largest) } else { near }
            }
        };
        let (mut wanted, mut results) = (exact.to_vec(), vec![false; exact.len()]);
        update(
            &mut wanted,
            values,
            #[inline(always)]
            |exact, value| {
                let value = if let Ulps::Wrapping { turn, .. } = ulps { unwrapped(value, exact, turn) } else { value };
                let Bounds { low, high } = held(exact, limits);
                Bounds { low: rounded(low) - value, high: rounded(high) - value }.given([exact; 2])
            },
        );
        update(
            &mut results,
            &wanted,
            #[inline(always)]
            |_, Bounds { low, high }| (low == 0.0) & (high == 0.0),
        );
        results
    }
}
