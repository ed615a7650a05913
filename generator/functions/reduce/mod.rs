//! x = K · C + r: the remainder and the low bits of the quotient.

mod by_phase;
mod by_remainders;

use super::{Exact, Function, Question};
use crate::{
    dsl::Compressor,
    error::{Result, refuse},
    kernels::reduce::closest_approach,
    number::{Fixed, Format, Interval, Real},
    plan::{Design, Knobs, Space, precision},
    spec::{Arch, PortRule, Remainder, Request, Signature, Spec},
};

pub(super) static REDUCE: Function = Function {
    signature: Signature {
        name: "reduce",
        summary: "remainder and quotient by a constant",
        aliases: &[],
        inputs: &[PortRule { name: "x", default: |width, _| Fixed::signed(width, width as i32 / 2) }],
        outputs: &[
            PortRule { name: "r", default: finest_remainder },
            PortRule { name: "k", default: |_, _| Fixed::unsigned(2, 0) },
        ],
        floats: &["x", "r"],
        methods: &["wallace", "dadda", "array", "tables", "reciprocal", "on-the-fly"],
        options: &["constant", "range", "slack", "booth", "redundant", "serial"],
    },
    spaces,
    build,
    exact,
};

const COMPRESSORS: [(&str, Compressor); 3] =
    [("wallace", Compressor::Wallace), ("dadda", Compressor::Dadda), ("array", Compressor::Array)];

fn slack(spec: &Spec) -> Real {
    spec.slack.as_ref().map_or(Real::ZERO, |slack| slack.to_real(64))
}

fn is_symmetric(spec: &Spec) -> bool {
    spec.range != Some(Remainder::Positive)
}

/// Where the remainder is promised to lie.
fn promised(spec: &Spec, bits: i32) -> Interval {
    let modulus = spec.modulus().to_real(bits);
    let range = if is_symmetric(spec) { Interval::symmetric(modulus >> 1) } else { Interval::new(0, modulus) };
    range.widened(&slack(spec))
}

fn finest_remainder(width: usize, spec: &Spec) -> Fixed {
    let range = promised(spec, 64);
    let signed = range.low.is_negative();
    let top = (range.magnitude() - (range.magnitude() >> 60)).top().clamp(-100, 100);
    Fixed { signed, width, fraction: width as i32 - i32::from(signed) - top }
}

/// The format that the remainder is computed for. If only k is kept, it is as fine as the input.
fn remainder_format(request: &Request) -> Format {
    request.output("r").unwrap_or_else(|| {
        let (size, input) = (request.spec.modulus().to_real(8).top(), request.inputs[0].format);
        let fraction = input.ieee().map_or(input.wires().fraction, |ieee| ieee.fraction_bits() - size);
        let fraction = fraction.max(4 - size + Real::new(request.max_error(), 19).top());
        Fixed::holding(&promised(&request.spec, 64).widened(&Real::pow2(size)), fraction).into()
    })
}

fn quotient_format(request: &Request) -> Option<Fixed> {
    request.output("k").map(Format::wires)
}

fn check(request: &Request) -> Result<()> {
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
    if let Some(format) = quotient_format(request).filter(|format| format.fraction != 0) {
        refuse!("k is a whole number, so it cannot be {format}; use {}", Fixed { fraction: 0, ..format });
    }
    let (Some(format), range) = (request.output("r"), promised(spec, 64)) else { return Ok(()) };
    let ulp = format.ieee().map_or(format.ulp(), |_| Real::ZERO);
    if !format.range().widened(&ulp).contains(&range) {
        let (low, high, fitting) =
            (range.low.decimal(6), range.high.decimal(6), finest_remainder(format.width(), spec));
        refuse!("r={format} is too narrow for a remainder from {low} to {high}; use a format such as {fitting}");
    }
    if Real::new(request.max_error(), 0) * ulp * Real::from(2) > modulus * Real::from(1_000_000) {
        refuse!(
            "r={format} is too coarse for C = {constant}: its error could be half of C; give it more bits after the point"
        );
    }
    Ok(())
}

/// The methods that suit the options.
fn methods(request: &Request) -> Result<Vec<&'static str>> {
    let (spec, float_input) = (&request.spec, request.inputs[0].format.ieee().is_some());
    let objection = |method: &str| match method {
        "on-the-fly" | "tables" if float_input => {
            Some("takes a fixed-point x; use reciprocal, wallace, dadda or array")
        }
        _ if spec.booth && COMPRESSORS.iter().all(|(name, _)| *name != method) => {
            Some("has no Booth recoding; drop --booth, or use wallace, dadda or array")
        }
        "on-the-fly" => None,
        _ if spec.redundant => {
            Some("has no carry-save variant; drop --redundant, or use on-the-fly on a fixed-point x without --booth")
        }
        _ => None,
    };
    let asked = request.method.map_or(REDUCE.signature.methods.to_vec(), |method| vec![method]);
    let mut suitable: Vec<_> = asked.iter().copied().filter(|method| objection(method).is_none()).collect();
    if suitable.is_empty() {
        refuse!("the method {} {}", asked[0], objection(asked[0]).unwrap_or_default());
    }
    // Auto keeps to what works while the bits arrive, or makes the best loop; and compressors cost more than carry chains.
    if request.method.is_none() && spec.serial && suitable.contains(&"on-the-fly") {
        suitable = vec!["on-the-fly"];
    } else if request.method.is_none() && request.form.arch == Arch::Iterative && !float_input && !spec.booth {
        suitable.retain(|method| ["array", "on-the-fly"].contains(method));
    } else if request.method.is_none() && !spec.booth {
        suitable.retain(|method| !(["wallace", "dadda"].contains(method) || float_input && *method == "array"));
    }
    Ok(suitable)
}

/// In units of C, the least that a remainder other than 0 can be, once tiny inputs are scaled up to `raised`.
fn least_remainder(request: &Request, raised: Option<Real>) -> Real {
    let (constant, input) = (request.spec.modulus(), request.inputs[0].format);
    let large = closest_approach(&constant, input).map_or(Real::ONE, |approach| approach.distance);
    let smallest = input.decode(&1u8.into()).unwrap_or_default().abs() * constant.reciprocal(64);
    let least = large.min(raised.map_or(smallest, |raised| raised >> 1));
    &least - (&least >> 40)
}

fn spaces(request: &Request) -> Result<Vec<Space>> {
    check(request)?;
    let (format, modulus) = (remainder_format(request), request.spec.modulus().to_real(64));
    let (bits, float_input) = (precision(request, &modulus, format)?, request.inputs[0].format.ieee().is_some());
    // A tiny floating input is scaled up to where that does not show, or to where the result can be scaled down again.
    let tiny_bits = if format.ieee().is_some() && is_symmetric(&request.spec) { 3 } else { bits + 4 };
    let cancelled =
        format.ieee().map_or(0, |_| -least_remainder(request, float_input.then(|| Real::pow2(-tiny_bits - 2))).top());
    if bits + cancelled > 400 {
        refuse!(
            "a floating r would need about {} working bits here, and the limit is 400; give r a fixed-point format",
            bits + cancelled
        );
    }
    let sized = |space: Space, least: i32| {
        let space = space.free("fraction", least + cancelled - 1..=least + cancelled + 20);
        if format.ieee().is_some() { space.free("product_fraction", bits.max(4)..=bits + 18) } else { space }
    };
    let mut spaces = Vec::new();
    for method in methods(request)? {
        let compressor = COMPRESSORS.iter().position(|(name, _)| *name == method);
        let space = compressor.map_or(Space::new(method), |index| Space::new(method).fixed("compressor", index as i32));
        if float_input || method == "reciprocal" {
            let space = sized(space.using(request).fixed("by_phase", true).fixed("tiny_bits", tiny_bits), bits);
            let least = bits - modulus.top();
            spaces.push(if format.ieee().is_some() {
                space
            } else {
                space.free("product_fraction", least..=least + 18)
            });
            continue;
        }
        let variants: Vec<Space> = match method {
            "on-the-fly" => vec![space.fixed("on_the_fly", true)],
            "tables" => (4..=6).map(|bits| space.clone().fixed("group_bits", bits)).collect(),
            _ => vec![space],
        };
        for space in variants {
            spaces.push(sized(space.clone(), bits - modulus.top()));
            if method != "on-the-fly" && !slack(&request.spec).is_zero() {
                spaces.push(sized(space.fixed("uses_slack", true), bits - modulus.top()));
            }
        }
    }
    Ok(spaces)
}

fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    check(request).ok()?;
    let compressor = knobs
        .count("compressor", 0)
        .and_then(|index| COMPRESSORS.get(index as usize))
        .map(|(_, compressor)| *compressor);
    if knobs.is_set("by_phase") {
        by_phase::build(request, knobs, compressor)
    } else {
        by_remainders::build(request, knobs, compressor)
    }
}

/// Any K is right whose remainder lies in the promised range, or as near to it as the bound. So the core's own
/// answer picks among those.
fn exact(question: &Question) -> Option<Vec<Exact>> {
    let (request, x) = (question.request, &question.inputs[0]);
    let (constant, format) = (request.spec.modulus(), remainder_format(request));
    let size = constant.to_real(8).top();
    let bits = (x.top() - size).max(0) + (size - format.ulp().top()).max(0) + 640;
    let modulus = constant.to_real(bits);
    let ulp = format.ieee().map_or(format.ulp(), |_| format.ulp() * &modulus);
    let allowed = promised(&request.spec, bits).widened(&(ulp * (Real::new(request.max_error(), 19) + Real::ONE)));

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
                quotient_format(request).map_or(Real::ZERO, |format| format.wrap(&quotient))
            }
        };
        request.outputs.iter().map(|port| value(port.name)).collect::<Vec<_>>()
    };
    let distance = |answer: &Vec<Real>| {
        request
            .outputs
            .iter()
            .zip(question.response)
            .zip(answer)
            .map(|((port, bits), exact)| port.format.error(bits, exact).abs())
            .sum::<Real>()
    };
    let quotients = (-2..=2)
        .map(|step| &nearest + Real::from(step))
        .filter(|quotient| allowed.contains(&Interval::point(remainder(quotient))));
    Some(quotients.map(answer).min_by_key(distance)?.into_iter().map(Some).collect())
}
