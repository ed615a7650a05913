//! The table of a formula: what its expression gives in C at the zeros, the infinities and the poles.

use super::statements::Formula;
use crate::{
    catalogue::specials::{Rules, Test, X, zero},
    math::{Accuracy, Expr},
    number::{Format, IBig, Real},
    spec::Spec,
};
use rayon::prelude::*;

/// Poles and zero results are sought among all inputs, if those have no more bits than this.
const MOST_SEARCHED_BITS: usize = 20;
/// Each change in the sign of zero results costs a comparison.
const MOST_SIGN_CHANGES: usize = 16;

fn is_undefined(expr: &Expr, x: &Real) -> bool {
    matches!(expr.at(std::slice::from_ref(x), Accuracy { bits: 16, fraction: 16 }), Ok(None))
}

fn poles(expr: &Expr, input: Format) -> Vec<Real> {
    if input.width() > MOST_SEARCHED_BITS {
        return Vec::new();
    }
    let [low, high] = input.rungs().map(|rung| Real::new(rung, 0).to_i32());
    let value = |rung: i32| input.on_rung(&IBig::from(rung.clamp(low, high)));
    let result = |rung: i32| expr.in_doubles(&[value(rung).to_f64()]);
    // Within a run of equal infinities a double has merely overflowed.
    let stands_out = |&rung: &i32| {
        let here = result(rung);
        rung != 0 && here.is_infinite() && (result(rung - 1) != here || result(rung + 1) != here)
    };
    (low..=high).into_par_iter().filter(stands_out).map(value).filter(|x| is_undefined(expr, x)).collect()
}

/// The sign of a result that may become zero, for the inputs of one sign. `None` if it changes too often.
fn sign_of_zeros(expr: &Expr, [input, output]: [Format; 2], negative: bool) -> Option<Test> {
    let (least, [low, high]) = (output.least_positive().to_f64(), input.rungs());
    let sign = |rung: i32| {
        let x = input.on_rung(&IBig::from(if negative { -rung } else { rung }));
        let y = expr.in_doubles(&[x.to_f64()]);
        (y.abs() < least).then(|| (x.abs(), y.is_sign_negative()))
    };
    let last = Real::new(if negative { -low } else { high }, 0).to_i32();
    let mut changes: Vec<_> = (1..=last).into_par_iter().filter_map(sign).collect();
    changes.dedup_by_key(|(_, is_negative)| *is_negative);
    let first = Test::Constant(changes.first().is_some_and(|(_, is_negative)| *is_negative));
    (changes.len() <= MOST_SIGN_CHANGES + 1)
        .then(|| changes.into_iter().skip(1).fold(first, |sign, (size, _)| sign ^ Test::AtLeast(X, size)))
}

/// A core need not keep the sign of a result that underflows.
fn sign(expr: &Expr, formats: [Format; 2]) -> Test {
    if formats[0].width() > MOST_SEARCHED_BITS || formats[1].ieee().is_none() {
        return Test::CoreNegative;
    }
    let [below, above] =
        [true, false].map(|negative| sign_of_zeros(expr, formats, negative).unwrap_or(Test::CoreNegative));
    Test::CoreZero.choose(Test::Minus(X).choose(below, above), Test::CoreNegative)
}

pub(super) fn rules(spec: &Spec) -> Vec<Rules> {
    let Ok(formula) = Formula::read(spec) else { return Vec::new() };
    rules_of(&formula.math()[0], [spec.inputs[formula.inputs[0]], spec.outputs[formula.outputs[0]]], spec)
}

/// For any expression of one input, between an input and an output of these formats.
pub(crate) fn rules_of(expr: &Expr, formats: [Format; 2], spec: &Spec) -> Vec<Rules> {
    let [input, output] = formats.map(|format| format.flushing(spec.subnormals == Some(crate::Subnormals::Flush)));
    let side = |x: f64| if x.is_sign_negative() { Test::Minus(X) } else { !Test::Minus(X) };
    let is_zero_special = is_undefined(expr, &Real::ZERO);
    let zeros = [0.0, -0.0].map(|x| (zero(X), x, is_zero_special));
    let infinities = [f64::INFINITY, f64::NEG_INFINITY].map(|x| (Test::Infinite(X), x, true));
    let poles = poles(expr, input).into_iter().map(|x| (Test::SizeIs(X, x.abs()), x.to_f64(), true));
    let least = output.least_positive().to_f64();
    let mut rules = Rules::negative_if(sign(expr, [input, output]));
    for (size, x, is_special) in zeros.into_iter().chain(infinities).chain(poles) {
        let (test, y) = (size & side(x), expr.in_doubles(&[x]));
        if y.is_nan() || !is_special && y.abs() >= least {
            continue;
        }
        rules.negative = test.clone().choose(Test::Constant(y.is_sign_negative()), rules.negative);
        rules = match is_special {
            true if y.is_infinite() => rules.infinite(test),
            true => rules.size(test, &Real::from_f64(y.abs())),
            false => rules,
        };
    }
    vec![rules]
}
