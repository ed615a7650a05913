//! What callers ask of an expression. The working precision doubles until the answer is as tight as they need.

use super::{
    evaluate::{Evaluator, Jet},
    exact::Exact,
    expr::Expr,
    rounding::{LIMIT, Rounding},
};
use crate::number::{Interval, Real};
use dashu_ratio::RBig;

/// A value is good enough with so many significant bits, or with so many bits after the point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub bits: i32,
    pub fraction: i32,
}

/// No precision up to this many bits tells whether an expression is defined at a point, or what it is there.
#[derive(Debug)]
pub(crate) struct Undecided;

/// Where on an interval an expression is sure to be defined.
pub(crate) enum Image {
    Nowhere,
    Partly,
    /// With an enclosure of its values.
    Everywhere(Interval),
}

const MOST_BITS: i32 = 6000;

fn precisions(first: i32) -> impl Iterator<Item = i32> {
    std::iter::successors(Some(first), |&bits| (bits < MOST_BITS).then_some(2 * bits))
}

/// 2 to this power exceeds the width.
fn width(value: &Interval, bits: i32) -> i32 {
    Rounding(bits).sum(&Interval::point(value.high.clone()), &Interval::point(-&value.low)).high.top()
}

impl Expr {
    /// The value at a point; `None` where it is undefined. A binary fraction that can be known exactly is exact.
    pub fn at(&self, inputs: &[Real], accuracy: Accuracy) -> Result<Option<Real>, Undecided> {
        self.at_until(inputs, accuracy, |_| true)
    }

    /// Like `at`, and the enclosure must pass a test too.
    pub fn at_until(
        &self,
        inputs: &[Real],
        accuracy: Accuracy,
        is_settled: impl Fn(&Interval) -> bool,
    ) -> Result<Option<Real>, Undecided> {
        for (round, bits) in precisions(accuracy.bits + 16).enumerate() {
            let (evaluator, is_careful) = (Evaluator::new(bits, 1, round > 0), round > 0);
            let jet = |input: &Real| Jet {
                terms: vec![Interval::point(input.clone())],
                exact: is_careful.then(|| Exact::of(input)),
            };
            let Some(mut jet) = evaluator.jet(self, &inputs.iter().map(jet).collect::<Vec<_>>()) else {
                return Ok(None);
            };
            let value = jet.terms.swap_remove(0);
            let (least, width) = (value.abs().low, width(&value, bits));
            let is_short = || value.high.floor(accuracy.bits - 24 - least.top()) >= value.low;
            let is_tight = width <= least.top() - accuracy.bits && (is_careful || value.is_point() || !is_short());
            let is_negligible = value.magnitude().top() <= 1 - LIMIT || is_careful && width <= -accuracy.fraction;
            // A factor can bring the inner end of an infinite value back inside the limits, but not this far.
            if !evaluator.has_gap.get() && least.top() > LIMIT / 2 && value.magnitude().top() >= LIMIT {
                return Ok(Some(Real::pow2(LIMIT - 1).negated_if(value.high.is_negative())));
            }
            if !evaluator.has_gap.get() && (is_tight || is_negligible) && is_settled(&value) {
                return Ok(Some(if least.top() < -LIMIT {
                    Real::ZERO
                } else {
                    least.negated_if(value.high.is_negative())
                }));
            }
        }
        Err(Undecided)
    }

    /// The value of an expression that has no input, if it is known to be a fraction.
    pub fn as_ratio(&self) -> Option<RBig> {
        let exact = Evaluator::new(64, 1, true).jet(self, &[])?.exact?;
        exact.as_ratio().map(|(numerator, denominator)| RBig::from_parts(numerator.clone(), denominator.clone()))
    }

    /// Encloses the values on a box, where they are defined; `None` if they are nowhere.
    pub fn over(&self, sides: &[Interval], bits: i32) -> Option<Interval> {
        let inputs: Vec<Jet> = sides.iter().map(|side| vec![side.clone()].into()).collect();
        Some(Evaluator::new(bits, 1, false).jet(self, &inputs)?.terms.swap_remove(0))
    }

    pub fn image(&self, x: &Interval, bits: i32) -> Image {
        let evaluator = Evaluator::new(bits, 1, false);
        match evaluator.jet(self, &[vec![x.clone()].into()]) {
            None => Image::Nowhere,
            Some(_) if evaluator.has_gap.get() => Image::Partly,
            Some(mut jet) => Image::Everywhere(jet.terms.swap_remove(0)),
        }
    }

    /// Encloses the first `count` coefficients of f(x + `step` · z) for every x in an interval.
    /// `None` unless f is sure to be smooth there.
    pub fn series_over(&self, x: &Interval, step: &Real, count: usize, bits: i32) -> Option<Vec<Interval>> {
        let evaluator = Evaluator::new(bits, count, false);
        let variable = [x.clone(), Interval::point(step.clone())][..count.min(2)].to_vec();
        let mut terms = evaluator.jet(self, &[variable.into()])?.terms;
        terms.resize(count, Interval::new(0, 0));
        (!evaluator.has_gap.get() && !evaluator.has_kink.get()).then_some(terms)
    }

    /// The coefficients at one x, each within 2^-`fraction`. `bits` is a first guess at the precision.
    pub fn series_at(&self, x: &Real, step: &Real, count: usize, (bits, fraction): (i32, i32)) -> Option<Vec<Real>> {
        let at = |bits: i32| {
            let terms = self.series_over(&Interval::point(x.clone()), step, count, bits)?;
            terms.iter().all(|term| width(term, bits) < -fraction).then_some(terms)
        };
        Some(precisions(bits).take(5).find_map(at)?.into_iter().map(|term| term.low.round(fraction)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{math::x, number::AngleUnit};

    fn value(expr: Expr, input: Real) -> Option<Real> {
        expr.at(&[input], Accuracy { bits: 80, fraction: 2000 }).unwrap()
    }

    #[test]
    fn cancellation_raises_the_precision() {
        let tiny = Real::pow2(-700);
        assert_eq!(value((x().exp() - 1) / x(), tiny.clone()).unwrap().decimal(20), "1");
        assert_eq!(value((x() - x().sin()) / x().pow(3), tiny).unwrap().decimal(10), "0.1666666667");
    }

    #[test]
    fn exact_values_and_poles_are_found() {
        let degrees = x() * Expr::radians_in(AngleUnit::Degrees);
        assert_eq!(value(degrees.sin(), 210.into()), Some(-Real::pow2(-1)));
        assert_eq!(value(1 / degrees.cos(), 450.into()), None);
        assert_eq!(value(1 / (x() / 10 - Expr::ratio(3, 10)), 3.into()), None);
        assert_eq!(value(x().log10(), 1000.into()), Some(3.into()));
        assert_eq!(value(x().pow(Expr::ratio(2, 3)), 27.into()), Some(9.into()));
        assert_eq!(value(x().asin() / Expr::pi(), Real::ONE), Some(Real::pow2(-1)));
    }

    #[test]
    fn huge_arguments_keep_their_side() {
        let huge = Real::pow2(1000);
        assert!(crate::math::is_beyond(&value(x().exp().exp(), huge.clone()).unwrap()));
        assert_eq!(value(1 / (1 + x().exp()), huge.clone()), Some(Real::ZERO));
        assert_eq!(value(x().sinh().tanh(), -huge).unwrap().decimal(20), "-1");
    }

    /// A series must give the function's own values, to within its remainder.
    #[test]
    fn every_series_agrees_with_its_function() {
        let inner = x().pow(2) / 3 + Expr::ratio(1, 4);
        let all =
            [Expr::exp, Expr::ln, Expr::log2, Expr::log10, Expr::sqrt, Expr::rsqrt, Expr::sin, Expr::cos, Expr::atan];
        let more = [Expr::asin, Expr::sinh, Expr::cosh, Expr::tanh, Expr::asinh, Expr::atanh, |it: &Expr| {
            (2 + it.clone()).acosh()
        }];
        for function in all.iter().chain(&more).map(|function| function(&inner)).chain([x().pow(x())]) {
            let (centre, step) = (Real::new(3, 2), Real::pow2(-5));
            let terms = function.series_at(&centre, &step, 10, (100, 90)).unwrap();
            let cell = Interval::point(centre.clone()).widened(&step);
            let remainder = function.series_over(&cell, &step, 11, 50).unwrap()[10].magnitude();
            let error = (terms.into_iter().sum::<Real>() - value(function.clone(), cell.high).unwrap()).abs();
            assert!(error <= remainder && remainder.top() < -28, "{function:?}");
        }
    }
}
