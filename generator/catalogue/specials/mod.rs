//! What `--specials ieee` gives, as one table for each function. The entries are those of Annex F of the C standard.
//!
//! A table lists the sizes that are special, and tells the sign apart from them. Any other input that is infinite, NaN or
//! outside the domain gives NaN, and needs no entry.

mod rules;

pub(crate) use rules::{Case, Rules, Size, Test};

use crate::{math::Expr, number::Real, spec::Spec};
use Test::{CoreNegative, Infinite, Minus, Nan, Undefined};

pub(super) const X: usize = 0;

pub(super) fn zero(input: usize) -> Test {
    Test::SizeIs(input, Real::ZERO)
}

fn unit(input: usize) -> Test {
    Test::SizeIs(input, Real::ONE)
}

fn finite(input: usize) -> Test {
    !(Infinite(input) | Nan(input))
}

fn plus_infinity() -> Test {
    Infinite(X) & !Minus(X)
}

fn minus_infinity() -> Test {
    Infinite(X) & Minus(X)
}

fn half_turns(numerator: i32, denominator: i32, spec: &Spec) -> Expr {
    Expr::pi() * Expr::ratio(numerator, denominator) / Expr::radians_in(spec.angle.unwrap_or_default())
}

fn is_scale_negative(spec: &Spec) -> Test {
    Test::Constant(spec.scale.as_ref().is_some_and(|scale| scale.to_real(8).is_negative()))
}

/// Zero at zero, and with the sign of its input.
fn through_zero() -> Rules {
    Rules::negative_if(Minus(X)).exactly(zero(X), 0)
}

fn even() -> Rules {
    Rules::positive().exactly(zero(X), 1)
}

/// For a function that C does not have.
pub(super) fn plain(_: &Spec) -> Vec<Rules> {
    Vec::new()
}

pub(super) fn sqrt(_: &Spec) -> Vec<Rules> {
    vec![through_zero().infinite(plus_infinity())]
}

pub(super) fn rsqrt(_: &Spec) -> Vec<Rules> {
    vec![Rules::negative_if(Minus(X)).infinite(zero(X)).size(plus_infinity(), 0)]
}

pub(super) fn recip(_: &Spec) -> Vec<Rules> {
    vec![Rules::negative_if(Minus(X)).infinite(zero(X)).size(Infinite(X), 0)]
}

/// `cbrt` and `asinh`.
pub(super) fn unbounded(_: &Spec) -> Vec<Rules> {
    vec![through_zero().infinite(Infinite(X))]
}

/// `tanh` and `erf`.
pub(super) fn bounded(_: &Spec) -> Vec<Rules> {
    vec![through_zero().size(Infinite(X), 1)]
}

pub(super) fn mul(_: &Spec) -> Vec<Rules> {
    let grows = |a, b| Infinite(a) & !(zero(b) | Nan(b));
    let vanishes = |a, b| zero(a) & finite(b);
    vec![
        Rules::negative_if(Minus(0) ^ Minus(1))
            .infinite(grows(0, 1) | grows(1, 0))
            .exactly(vanishes(0, 1) | vanishes(1, 0), 0),
    ]
}

pub(super) fn div(_: &Spec) -> Vec<Rules> {
    let [a, b] = [0, 1];
    let is_nonzero = |input| !(zero(input) | Nan(input));
    let rules = Rules::negative_if(Minus(a) ^ Minus(b)).infinite((Infinite(a) & finite(b)) | (is_nonzero(a) & zero(b)));
    vec![rules.size(finite(a) & Infinite(b), 0).exactly(zero(a) & is_nonzero(b), 0)]
}

pub(super) fn pow(_: &Spec) -> Vec<Rules> {
    let [a, b] = [0, 1];
    let is_limit = (zero(a) | Infinite(a) | Infinite(b)) & !(Nan(a) | Nan(b));
    vec![
        Rules::negative_if(Minus(a) & Test::Multiple(b, 0) & Test::Digit(b, 0))
            .size(zero(b) | (unit(a) & (!Minus(a) | Infinite(b))), 1)
            .infinite(is_limit.clone() & (Test::AtLeast(a, Real::ONE) ^ Minus(b)))
            .size(is_limit, 0),
    ]
}

pub(super) fn exp(spec: &Spec) -> Vec<Rules> {
    vec![even().size(Infinite(X) & (Minus(X) ^ is_scale_negative(spec)), 0).infinite(Infinite(X))]
}

pub(super) fn expm1(_: &Spec) -> Vec<Rules> {
    vec![through_zero().size(minus_infinity(), 1).infinite(plus_infinity())]
}

pub(super) fn log(spec: &Spec) -> Vec<Rules> {
    let negative = !Test::AtLeast(X, Real::ONE) ^ is_scale_negative(spec);
    vec![Rules::negative_if(negative).infinite(zero(X) | plus_infinity()).exactly(unit(X) & !Minus(X), 0)]
}

pub(super) fn log1p(_: &Spec) -> Vec<Rules> {
    vec![through_zero().infinite((unit(X) & Minus(X)) | plus_infinity())]
}

pub(super) fn sinhcosh(_: &Spec) -> Vec<Rules> {
    vec![through_zero().infinite(Infinite(X)), even().infinite(Infinite(X))]
}

pub(super) fn acosh(_: &Spec) -> Vec<Rules> {
    vec![Rules::positive().infinite(plus_infinity()).exactly(unit(X) & !Minus(X), 0)]
}

pub(super) fn atanh(_: &Spec) -> Vec<Rules> {
    vec![through_zero().infinite(unit(X))]
}

pub(super) fn sincos(spec: &Spec) -> Vec<Rules> {
    let is_one = zero(X) & Test::Constant(spec.amplitude(64) == Real::ONE);
    vec![Rules::folded(CoreNegative).exactly(is_one, 1), Rules::folded(Minus(X) ^ CoreNegative).exactly(zero(X), 0)]
}

/// As C's `tanpi`, a zero or a pole is negative in an odd half turn, where the angle's bits tell that.
pub(super) fn tan(spec: &Spec) -> Vec<Rules> {
    let turn = spec.angle.unwrap_or_default().per_turn();
    let of_size = match turn.and_then(|turn| Real::new(turn, 0).exact_log2()) {
        Some(turn) => Test::Multiple(X, turn - 2).choose(Test::Digit(X, turn - 1), CoreNegative),
        None => CoreNegative & !Undefined,
    };
    let is_pole = Test::Constant(turn.is_some()) & finite(X) & Undefined;
    vec![Rules::folded(Minus(X) ^ of_size).infinite(is_pole).exactly(zero(X), 0)]
}

pub(super) fn atan(spec: &Spec) -> Vec<Rules> {
    vec![through_zero().size(Infinite(X), half_turns(1, 2, spec))]
}

pub(super) fn asin(_: &Spec) -> Vec<Rules> {
    vec![through_zero()]
}

pub(super) fn acos(_: &Spec) -> Vec<Rules> {
    vec![Rules::positive().exactly(unit(X) & !Minus(X), 0)]
}

pub(super) fn polar(spec: &Spec) -> Vec<Rules> {
    let [x, y] = [0, 1];
    let is_diagonal = Infinite(x) & Infinite(y);
    let is_level = (zero(y) & !Nan(x)) | (Infinite(x) & finite(y));
    vec![
        Rules::positive().infinite(Infinite(x) | Infinite(y)).exactly(zero(x) & zero(y), 0),
        Rules::negative_if(Minus(y))
            .size(is_level.clone() & Minus(x), half_turns(1, 1, spec))
            .size(is_level, 0)
            .size(is_diagonal.clone() & Minus(x), half_turns(3, 4, spec))
            .size(is_diagonal, half_turns(1, 4, spec))
            .size(Infinite(y) & finite(x), half_turns(1, 2, spec)),
    ]
}

pub(super) fn reduce(_: &Spec) -> Vec<Rules> {
    vec![Rules::negative_if(zero(X).choose(Minus(X), CoreNegative))]
}

pub(super) fn sigmoid(_: &Spec) -> Vec<Rules> {
    vec![Rules::positive().size(minus_infinity(), 0).size(plus_infinity(), 1)]
}

/// `silu` and `gelu`.
pub(super) fn gated(_: &Spec) -> Vec<Rules> {
    vec![through_zero().size(minus_infinity(), 0).infinite(plus_infinity())]
}

pub(super) fn softplus(_: &Spec) -> Vec<Rules> {
    vec![Rules::positive().size(minus_infinity(), 0).infinite(plus_infinity())]
}
