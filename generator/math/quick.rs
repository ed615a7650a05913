//! An expression at a point, enclosed in machine doubles. It is a hundred times faster than the evaluator of any
//! precision, and gives up wherever it is not sure; that one then decides.

use super::{
    expr::{Expr, Node, Primitive},
    value::Image,
};
use crate::number::Interval;

/// `libm` states an error of at most 3 last bits for each function that is used here. This allows for 64.
const LIBRARY_ERROR: f64 = 64.0 * f64::EPSILON;
/// An end is zero, infinite, or has a size between this and its inverse, so that no product overflows or underflows.
const LEAST: f64 = 1e-150;
const MOST: f64 = 1.0 / LEAST;
const MOST_ARGUMENTS: usize = 4;

/// The true value lies between two doubles, ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub low: f64,
    pub high: f64,
}

/// Why there are no bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unbounded {
    Undefined,
    Unsure,
}

type Enclosure = Result<Bounds, Unbounded>;

impl Bounds {
    pub fn point(value: f64) -> Bounds {
        Bounds { low: value, high: value }
    }

    /// Around some values, each off by at most a share of itself.
    fn around<const N: usize>(values: [f64; N], share: f64) -> Enclosure {
        if values.iter().any(|value| value.is_nan()) {
            return Err(Unbounded::Unsure);
        }
        let down = |value: f64| match value.abs() {
            0.0 => 0.0,
            ..LEAST if value > 0.0 => 0.0,
            ..LEAST => -LEAST,
            MOST.. if value > 0.0 => MOST / 2.0,
            MOST.. => f64::NEG_INFINITY,
            size => value - size * share,
        };
        let [low, high] = [f64::min, f64::max].map(|pick| values.into_iter().reduce(pick).unwrap_or_default());
        Ok(Bounds { low: down(low), high: -down(-high) })
    }

    /// Around the results of single roundings.
    fn rounded<const N: usize>(values: [f64; N]) -> Enclosure {
        Bounds::around(values, 2.0 * f64::EPSILON)
    }

    /// Under a monotonic function of the library. It is truly zero only at 0 or 1; elsewhere a zero is an underflow.
    fn through(self, function: impl Fn(f64) -> f64) -> Enclosure {
        let low = function(self.low);
        let values = [low, if self.low == self.high { low } else { function(self.high) }];
        let is_true = |at: usize| values[at] != 0.0 || [0.0, 1.0].contains(&[self.low, self.high][at]);
        let tiny = if is_true(0) && is_true(1) { [low; 2] } else { [-LEAST, LEAST] };
        Bounds::around([values[0], values[1], tiny[0], tiny[1]], LIBRARY_ERROR)
    }

    pub fn abs(self) -> Bounds {
        Bounds { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low) }
    }

    fn times(self, other: Bounds) -> Enclosure {
        Bounds::rounded([self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high])
    }

    fn power(self, exponent: Bounds) -> Enclosure {
        let (is_positive, whole) = (self.low > 0.0, exponent.low);
        let is_whole = exponent.low == exponent.high && whole.fract() == 0.0;
        match (exponent.low, exponent.high) {
            (2.0, 2.0) => self.abs().times(self.abs()),
            (-1.0, -1.0) if is_positive || self.high < 0.0 => Bounds::rounded([1.0 / self.low, 1.0 / self.high]),
            (0.5, 0.5) if self.low >= 0.0 => Bounds::rounded([self.low.sqrt(), self.high.sqrt()]),
            _ if self.high < 0.0 && is_whole => self.through(|base| libm::pow(base, whole)),
            _ if self.high < 0.0 && exponent.high.floor() < exponent.low => Err(Unbounded::Undefined),
            (low, high) if is_positive => {
                let [first, second] = [low, high].map(|exponent| self.through(|base| libm::pow(base, exponent)));
                let (first, second) = (first?, second?);
                Ok(Bounds { low: first.low.min(second.low), high: first.high.max(second.high) })
            }
            _ => Err(Unbounded::Unsure),
        }
    }

    /// No slope of a sine is above 1.
    fn wave(self, quarters: usize) -> Enclosure {
        let value = if quarters.is_multiple_of(2) { libm::sin(self.low) } else { libm::cos(self.low) };
        let (value, spread) = (if quarters % 4 < 2 { value } else { -value }, 2.0 * (self.high - self.low));
        let margin = spread + 2.0 * LIBRARY_ERROR * value.abs();
        Bounds::rounded([value - margin, value + margin])
    }
}

/// An expression whose constant parts have been computed.
pub(crate) struct Quick(Box<Compiled>);

type Compiled = dyn Fn(&[Bounds]) -> Enclosure + Send + Sync;

impl Quick {
    fn of(function: impl Fn(&[Bounds]) -> Enclosure + Send + Sync + 'static) -> Quick {
        Quick(Box::new(function))
    }

    fn unary(a: &Expr, operation: impl Fn(Bounds) -> Enclosure + Send + Sync + 'static) -> Quick {
        let a = a.quick();
        Quick::of(move |inputs| operation(a.at(inputs)?))
    }

    fn binary(a: &Expr, b: &Expr, operation: impl Fn(Bounds, Bounds) -> Enclosure + Send + Sync + 'static) -> Quick {
        let (a, b) = (a.quick(), b.quick());
        Quick::of(move |inputs| operation(a.at(inputs)?, b.at(inputs)?))
    }

    /// The inputs must be zero or of a moderate size, as `Bounds::of` makes sure.
    pub fn at(&self, inputs: &[Bounds]) -> Enclosure {
        (self.0)(inputs)
    }
}

impl Bounds {
    /// Around an interval of exact numbers, if their size is moderate.
    pub fn of(interval: &Interval) -> Option<Bounds> {
        let [low, high] =
            [&interval.low, &interval.high].map(|end| (end.is_zero() || end.top().abs() < 490).then_some(end));
        let (low, high) = (low?, high?);
        Some(Bounds { low: low.floor(53 - low.top()).to_f64(), high: high.ceil(53 - high.top()).to_f64() })
    }
}

impl Expr {
    fn is_constant(&self) -> bool {
        match &*self.0 {
            Node::Input(_) | Node::Undefined | Node::If(..) => false,
            Node::Number(_) => true,
            Node::Sum(a, b) | Node::Product(a, b) | Node::Power(a, b) => a.is_constant() && b.is_constant(),
            Node::Abs(a) | Node::Wave(a, _) => a.is_constant(),
            Node::Apply(_, arguments) | Node::Call(_, arguments) => arguments.iter().all(Expr::is_constant),
        }
    }

    pub fn quick(&self) -> Quick {
        if self.is_constant() {
            let value = match self.image(&Interval::new(0, 0), 80) {
                Image::Everywhere(value) => Bounds::of(&value).ok_or(Unbounded::Unsure),
                Image::Nowhere | Image::Partly => Err(Unbounded::Unsure),
            };
            return Quick::of(move |_| value);
        }
        match &*self.0 {
            &Node::Input(place) => Quick::of(move |inputs| Ok(inputs[place])),
            Node::Undefined => Quick::of(|_| Err(Unbounded::Undefined)),
            Node::Sum(a, b) => Quick::binary(a, b, |a, b| Bounds::rounded([a.low + b.low, a.high + b.high])),
            Node::Product(a, b) => Quick::binary(a, b, Bounds::times),
            Node::Power(a, b) => Quick::binary(a, b, Bounds::power),
            Node::Abs(a) => Quick::unary(a, |a| Ok(a.abs())),
            Node::Wave(angle, quarters) => {
                let quarters = *quarters;
                Quick::unary(angle, move |angle| angle.wave(quarters))
            }
            Node::Apply(Primitive { double: Some(function), .. }, arguments) => {
                Quick::unary(&arguments[0], move |argument| argument.through(function))
            }
            Node::Number(_) | Node::Apply(..) => Quick::of(|_| Err(Unbounded::Unsure)),
            Node::If(holds, parts) => {
                let (holds, [difference, then, otherwise]) = (*holds, parts.each_ref().map(Expr::quick));
                Quick::of(move |inputs| {
                    let Bounds { low, high } = difference.at(inputs)?;
                    let possible = [low < 0.0, low <= 0.0 && high >= 0.0, high > 0.0];
                    match [true, false].map(|outcome| (0..3).any(|at| possible[at] && holds[at] == outcome)) {
                        [true, false] => then.at(inputs),
                        [false, true] => otherwise.at(inputs),
                        _ => Err(Unbounded::Unsure),
                    }
                })
            }
            Node::Call(body, arguments) => {
                let (body, arguments) = (body.quick(), arguments.iter().map(Expr::quick).collect::<Vec<_>>());
                Quick::of(move |inputs| {
                    let mut values = [Bounds::point(0.0); MOST_ARGUMENTS];
                    let values = values.get_mut(..arguments.len()).ok_or(Unbounded::Unsure)?;
                    for (value, argument) in values.iter_mut().zip(&arguments) {
                        *value = argument.at(inputs)?;
                    }
                    body.at(values)
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        catalogue::CATALOGUE,
        math::Accuracy,
        number::Real,
        registry,
        spec::{Spec, Special},
    };

    #[test]
    fn bounds_hold_the_exact_value_of_every_function() {
        let (mut random, mut enclosed, mut undefined) = (fastrand::Rng::with_seed(1), 0, 0);
        for function in CATALOGUE {
            let expr = function.takes(Special::Expr).then(|| "if(x < 1, abs(x)^-1.5, (2 - x)^3) + cos(x)".to_owned());
            for expr in registry::request(&Spec { expr, ..Spec::new(function.name) }).unwrap().math {
                let quick = expr.quick();
                for _ in 0..60 {
                    let draw = |_| Real::new(random.i32(-40..40) << random.u32(0..12), random.i32(-2..18));
                    let inputs: Vec<Real> = (0..function.inputs.len()).map(draw).collect();
                    let points: Vec<Bounds> = inputs.iter().map(|input| Bounds::point(input.to_f64())).collect();
                    let exact = || expr.at(&inputs, Accuracy { bits: 90, fraction: 700 }).unwrap();
                    match quick.at(&points) {
                        Ok(Bounds { low, high }) => {
                            let value = exact().unwrap().significant(70);
                            assert!(
                                (low.is_infinite() || Real::from_f64(low) <= value)
                                    && (high.is_infinite() || value <= Real::from_f64(high)),
                                "{expr:?} {inputs:?}"
                            );
                            enclosed += 1;
                        }
                        Err(Unbounded::Undefined) => {
                            assert_eq!(exact(), None, "{expr:?} {inputs:?}");
                            undefined += 1;
                        }
                        Err(Unbounded::Unsure) => {}
                    }
                }
            }
        }
        assert!(enclosed > 1500 && undefined > 150, "{enclosed} {undefined}");
    }
}
