//! An expression in the arithmetic of C's `double`, which has infinities, NaN and two zeros.

use super::{
    expr::{Double, Expr, Node, Primitive},
    rounding::Rounding,
};
use crate::number::Real;

impl Expr {
    /// What the same expression gives in C. Only its special values are to be trusted to the last bit.
    pub fn in_doubles(&self, inputs: &[f64]) -> f64 {
        let of = |expr: &Expr| expr.in_doubles(inputs);
        let each = |exprs: &[Expr]| exprs.iter().map(of).collect::<Vec<_>>();
        match &*self.0 {
            Node::Input(place) => inputs[*place],
            Node::Number(number) => number.enclosure(Rounding(64)).low.to_f64(),
            Node::Undefined => f64::NAN,
            Node::Spline(spline) => spline.in_doubles(inputs[0]),
            Node::Sum(a, b) => of(a) + of(b),
            Node::Product(a, b) => of(a) * of(b),
            // A root differs from a power at -0 and at minus infinity.
            Node::Power(base, exponent) => match (of(base), of(exponent)) {
                (base, 0.5) => base.sqrt(),
                (base, -0.5) => base.sqrt().recip(),
                (base, exponent) => base.powf(exponent),
            },
            Node::Abs(a) => of(a).abs(),
            Node::Wave(angle, quarters) => {
                let (sin, cos) = of(angle).sin_cos();
                [sin, cos, -sin, -cos][quarters % 4]
            }
            Node::Apply(primitive, arguments) => primitive.in_doubles(&each(arguments)),
            // A test of the domain would hide the poles at its ends.
            Node::If(_, [_, value, otherwise]) if *otherwise.0 == Node::Undefined => of(value),
            Node::If(holds, [difference, then, otherwise]) => {
                let order = of(difference).partial_cmp(&0.0);
                of(if order.is_some_and(|order| holds[(order as i32 + 1) as usize]) { then } else { otherwise })
            }
            Node::Call(body, arguments) => body.in_doubles(&each(arguments)),
        }
    }
}

impl Primitive {
    fn in_doubles(&self, arguments: &[f64]) -> f64 {
        match self.double {
            Some(Double::Near(function) | Double::Gentle(function) | Double::Exact(function)) => function(arguments[0]),
            _ if arguments.iter().any(|x| x.is_nan()) => f64::NAN,
            // The others are bounded, and keep the sign of a zero.
            _ => {
                let held: Vec<Real> = arguments.iter().map(|x| Real::from_f64(x.clamp(f64::MIN, f64::MAX))).collect();
                let value = (self.value)(&held, 64).to_f64();
                arguments.first().filter(|_| value == 0.0).map_or(value, |x| value.copysign(*x))
            }
        }
    }
}
