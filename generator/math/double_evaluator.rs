//! An expression at many points, enclosed in machine doubles. It is a thousand times faster than the evaluator of any
//! precision, and gives up wherever it is not sure; that one then decides.

use super::{
    bounds::Bounds,
    expr::{Double, Expr, Node, Primitive},
    value::Image,
};
use crate::{number::Interval, vectorised::update};

/// An expression whose constant parts have been computed.
pub(crate) struct DoubleEvaluator(Box<Compiled>);

type Compiled = dyn Fn(&[Vec<Bounds>]) -> Vec<Bounds> + Send + Sync;

/// A function of the library for each of some arguments. Those of a sweep often repeat.
fn library_values(arguments: &[Bounds], function: impl Fn(Bounds) -> Bounds) -> Vec<Bounds> {
    let mut last = (Bounds::UNSURE, Bounds::UNSURE);
    let value = |&argument: &Bounds| {
        if argument != last.0 && argument.is_known() {
            last = (argument, function(argument));
        }
        last.1
    };
    arguments.iter().map(value).collect()
}

impl DoubleEvaluator {
    fn of(function: impl Fn(&[Vec<Bounds>]) -> Vec<Bounds> + Send + Sync + 'static) -> DoubleEvaluator {
        DoubleEvaluator(Box::new(function))
    }

    fn constant(value: Bounds) -> DoubleEvaluator {
        DoubleEvaluator::of(move |inputs| vec![value; inputs[0].len()])
    }

    /// `finish` takes the argument, and whatever `prepare` has made of all the arguments.
    fn unary<T: Copy>(
        self,
        prepare: impl Fn(&[Bounds]) -> Vec<T> + Send + Sync + 'static,
        finish: impl Fn(Bounds, T) -> Bounds + Copy + Send + Sync + 'static,
    ) -> DoubleEvaluator {
        DoubleEvaluator::of(move |inputs| {
            let mut values = self.at(inputs);
            let prepared = prepare(&values);
            update(
                &mut values,
                &prepared,
                #[inline(always)]
                |a, item| finish(a, item).given([a; 2]),
            );
            values
        })
    }

    fn map(self, operation: impl Fn(Bounds) -> Bounds + Copy + Send + Sync + 'static) -> DoubleEvaluator {
        self.unary(
            |all| vec![(); all.len()],
            #[inline(always)]
            move |a, ()| operation(a),
        )
    }

    fn binary(
        a: &Expr,
        b: &Expr,
        operation: impl Fn(Bounds, Bounds) -> Bounds + Send + Sync + 'static,
    ) -> DoubleEvaluator {
        let (a, b) = (a.evaluator(), b.evaluator());
        DoubleEvaluator::of(move |inputs| {
            let mut values = a.at(inputs);
            update(
                &mut values,
                &b.at(inputs),
                #[inline(always)]
                |a, b| operation(a, b).given([a, b]),
            );
            values
        })
    }

    fn apply(self, double: Double) -> DoubleEvaluator {
        match double {
            Double::Exact(function) => self.map(move |a| Bounds { low: function(a.low), high: function(a.high) }),
            Double::Scaled(function, factor) => {
                let factor = Bounds { low: factor.next_down(), high: factor.next_up() };
                self.map(move |a| a.times(factor)).apply(Double::Near(function))
            }
            Double::Near(function) => {
                let at_ends = move |a: Bounds| {
                    let low = function(a.low);
                    Bounds { low, high: if a.low == a.high { low } else { function(a.high) } }
                };
                self.unary(move |all| library_values(all, at_ends), Bounds::with_values)
            }
            Double::Gentle(function) => {
                let value = move |a: Bounds| match a.is_narrow() {
                    true => Bounds::point(function(a.low)),
                    false => a.through(function),
                };
                let finish = |a: Bounds, found: Bounds| found.or_if(a.is_narrow(), Bounds::of_gentle_value(found.low));
                self.unary(move |all| library_values(all, value), finish)
            }
        }
    }

    fn wave(self, quarters: usize) -> DoubleEvaluator {
        let function = if quarters.is_multiple_of(2) { libm::sin } else { libm::cos };
        let sign = if quarters % 4 < 2 { 1.0 } else { -1.0 };
        let value = move |angle: Bounds| Bounds::point(sign * function(angle.low));
        self.unary(
            move |all| library_values(all, value),
            #[inline(always)]
            |angle, value| angle.with_wave(value.low),
        )
    }

    /// Each arm is computed only if some sample takes it.
    fn choice(holds: [bool; 3], [difference, then, otherwise]: [DoubleEvaluator; 3]) -> DoubleEvaluator {
        DoubleEvaluator::of(move |inputs| {
            let differences = difference.at(inputs);
            let mut values = differences.clone();
            update(
                &mut values,
                &differences,
                #[inline(always)]
                |_, difference| Bounds::UNSURE.given([difference; 2]),
            );
            for (arm, outcome) in [(&then, true), (&otherwise, false)] {
                let [below, equal, above] = holds.map(|holds| holds == outcome);
                let mut takes = vec![false; values.len()];
                update(
                    &mut takes,
                    &differences,
                    #[inline(always)]
                    |_, it @ Bounds { low, high }| {
                        it.is_known()
                            & (below | (low >= 0.0))
                            & (equal | (low > 0.0) | (high < 0.0))
                            & (above | (high <= 0.0))
                    },
                );
                if !takes.contains(&false) {
                    return arm.at(inputs);
                }
                if takes.contains(&true) {
                    let taken = values.iter_mut().zip(arm.at(inputs)).zip(takes);
                    taken.for_each(|((value, found), takes)| *value = value.or_if(takes, found));
                }
            }
            values
        })
    }

    /// There is a column for each input. Those must be zero or of a moderate size, as `Bounds::of` makes sure.
    pub fn at(&self, inputs: &[Vec<Bounds>]) -> Vec<Bounds> {
        (self.0)(inputs)
    }
}

impl Expr {
    pub(super) fn is_constant(&self) -> bool {
        match &*self.0 {
            Node::Input(_) | Node::Undefined | Node::If(..) | Node::Spline(_) => false,
            Node::Number(_) => true,
            Node::Sum(a, b) | Node::Product(a, b) | Node::Power(a, b) => a.is_constant() && b.is_constant(),
            Node::Abs(a) | Node::Wave(a, _) => a.is_constant(),
            Node::Apply(_, arguments) | Node::Call(_, arguments) => arguments.iter().all(Expr::is_constant),
        }
    }

    fn constant_bounds(&self) -> Option<Bounds> {
        self.is_constant().then(|| match self.image(&Interval::new(0, 0), 80) {
            Image::Everywhere(value) => Bounds::of(&value),
            Image::Nowhere | Image::Partly => Bounds::UNSURE,
        })
    }

    pub fn evaluator(&self) -> DoubleEvaluator {
        if let Some(value) = self.constant_bounds() {
            return DoubleEvaluator::constant(value);
        }
        match &*self.0 {
            &Node::Input(place) => DoubleEvaluator::of(move |inputs| inputs[place].clone()),
            Node::Undefined => DoubleEvaluator::constant(Bounds::UNDEFINED),
            Node::Spline(spline) => {
                let spline = spline.clone();
                DoubleEvaluator::of(move |inputs| inputs[0].iter().map(|&x| spline.bounds(x)).collect())
            }
            Node::Sum(a, b) => DoubleEvaluator::binary(a, b, Bounds::plus),
            Node::Product(a, b) => DoubleEvaluator::binary(a, b, Bounds::times),
            Node::Power(a, b) => match b.constant_bounds().map(|exponent| [exponent.low, exponent.high]) {
                Some([2.0, 2.0]) => a.evaluator().map(Bounds::square),
                Some([-1.0, -1.0]) => a.evaluator().map(Bounds::reciprocal),
                Some([0.5, 0.5]) => a.evaluator().map(Bounds::sqrt),
                Some([-0.5, -0.5]) => a.evaluator().map(Bounds::sqrt).map(Bounds::reciprocal),
                _ => DoubleEvaluator::binary(a, b, Bounds::power),
            },
            Node::Abs(a) => a.evaluator().map(Bounds::abs),
            Node::Wave(angle, quarters) => angle.evaluator().wave(*quarters),
            Node::Apply(Primitive { double: Some(double), .. }, arguments) => arguments[0].evaluator().apply(*double),
            Node::Number(_) | Node::Apply(..) => DoubleEvaluator::constant(Bounds::UNSURE),
            Node::If(holds, parts) => DoubleEvaluator::choice(*holds, parts.each_ref().map(Expr::evaluator)),
            Node::Call(body, arguments) => {
                let (body, arguments) = (body.evaluator(), arguments.iter().map(Expr::evaluator).collect::<Vec<_>>());
                DoubleEvaluator::of(move |inputs| {
                    let arguments: Vec<_> = arguments.iter().map(|argument| argument.at(inputs)).collect();
                    let mut values = body.at(&arguments);
                    for argument in &arguments {
                        update(
                            &mut values,
                            argument,
                            #[inline(always)]
                            |value, argument| value.given([argument; 2]),
                        );
                    }
                    values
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
        math::{Accuracy, Unbounded},
        number::Real,
        registry,
        spec::{FunctionOption, Spec},
    };

    #[test]
    fn bounds_hold_the_exact_value_of_every_function() {
        let (mut random, mut enclosed, mut undefined) = (fastrand::Rng::with_seed(1), 0, 0);
        for function in CATALOGUE {
            let expr =
                function.takes(FunctionOption::Expr).then(|| "if(x < 1, abs(x)^-1.5, (2 - x)^3) + cos(x)".to_owned());
            for expr in registry::request(&Spec { expr, ..Spec::with_samples(function) }).unwrap().math {
                let quick = expr.evaluator();
                let mut draw = |_| Real::new(random.i32(-40..40) << random.u32(0..12), random.i32(-2..18));
                let samples: Vec<Vec<Real>> =
                    (0..60).map(|_| (0..function.inputs.len()).map(&mut draw).collect()).collect();
                let column = |at: usize| samples.iter().map(|inputs| Bounds::point(inputs[at].to_f64())).collect();
                let bounds = quick.at(&(0..function.inputs.len()).map(column).collect::<Vec<_>>());
                for (inputs, bounds) in samples.iter().zip(bounds) {
                    let exact = || expr.at(inputs, Accuracy { bits: 90, fraction: 700 }).unwrap();
                    match bounds.known() {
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
