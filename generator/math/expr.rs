//! The expression tree, and the operators that build it.

use super::{exact::Exact, spline::Spline};
use crate::number::{Decimal, Real, binary_operator};
use dashu_ratio::RBig;
use std::{cmp::Ordering, sync::Arc};

/// A real function of some inputs. It need not be defined everywhere.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Expr(pub(super) Arc<Node>);

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    Input(usize),
    Number(Exact),
    Undefined,
    Sum(Expr, Expr),
    Product(Expr, Expr),
    /// As `pow` in C, and undefined at its poles.
    Power(Expr, Expr),
    Abs(Expr),
    /// The sine of an angle in radians plus so many quarter turns.
    Wave(Expr, usize),
    Apply(&'static Primitive, Vec<Expr>),
    /// The second if the sign of the first is among those marked, in the order below, at and above zero; else the third.
    If([bool; 3], [Expr; 3]),
    /// The first, with the others for its inputs.
    Call(Expr, Vec<Expr>),
    /// Of the first input.
    Spline(Arc<Spline>),
}

/// A function that is no expression of others. It must be monotonic in each argument.
#[derive(Debug)]
pub(crate) struct Primitive {
    pub name: &'static str,
    /// To a number of significant bits, within two last ones.
    pub value: fn(&[Real], i32) -> Real,
    pub derivative: Derivative,
    /// The value at an exact argument, if it is exact too and not zero.
    pub exact: fn(&Exact) -> Option<Exact>,
    pub double: Option<Double>,
}

/// A primitive in machine doubles.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Double {
    /// From `libm`.
    Near(fn(f64) -> f64),
    /// Likewise, and the function has the sign of its argument, and grows no faster than in proportion to it.
    Gentle(fn(f64) -> f64),
    /// From `libm`, at the argument times a factor that is off by less than its last bit.
    Scaled(fn(f64) -> f64, f64),
    /// It makes no error, and never falls.
    Exact(fn(f64) -> f64),
}

#[derive(Debug)]
pub(crate) enum Derivative {
    Is(fn() -> Expr),
    Itself,
    /// The primitive has no series: it has no argument, or several.
    None,
}

impl Primitive {
    /// One whose only exact value is zero.
    pub const fn new(name: &'static str, value: fn(&[Real], i32) -> Real, derivative: Derivative) -> Primitive {
        Primitive { name, value, derivative, exact: |_| None, double: None }
    }

    pub const fn like(self, double: fn(f64) -> f64) -> Primitive {
        Primitive { double: Some(Double::Near(double)), ..self }
    }

    pub const fn gentle_like(self, double: fn(f64) -> f64) -> Primitive {
        Primitive { double: Some(Double::Gentle(double)), ..self }
    }

    pub fn of(&'static self, arguments: impl Into<Vec<Expr>>) -> Expr {
        Node::Apply(self, arguments.into()).into()
    }
}

impl Ord for Primitive {
    fn cmp(&self, other: &Primitive) -> Ordering {
        self.name.cmp(other.name)
    }
}

impl PartialOrd for Primitive {
    fn partial_cmp(&self, other: &Primitive) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Primitive {
    fn eq(&self, other: &Primitive) -> bool {
        self.name == other.name
    }
}

impl Eq for Primitive {}

/// The first input.
pub(crate) fn x() -> Expr {
    Expr::input(0)
}

/// A comparison of two expressions.
pub(crate) struct Condition(Expr, [bool; 3]);

impl Condition {
    /// Only the chosen arm need be defined.
    pub fn choose(self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        Node::If(self.1, [self.0, then.into(), otherwise.into()]).into()
    }

    /// `value`, which is undefined where the condition fails.
    pub fn allows(self, value: impl Into<Expr>) -> Expr {
        self.choose(value, Node::Undefined)
    }
}

impl Expr {
    pub fn input(place: usize) -> Expr {
        Node::Input(place).into()
    }

    pub fn inputs<const N: usize>() -> [Expr; N] {
        std::array::from_fn(Expr::input)
    }

    pub fn ratio(numerator: i32, denominator: i32) -> Expr {
        Exact::fraction(numerator, denominator).into()
    }

    pub fn pi() -> Expr {
        Exact::pi().into()
    }

    pub(super) fn as_number(&self) -> Option<&Exact> {
        if let Node::Number(number) = &*self.0 { Some(number) } else { None }
    }

    /// Numbers are combined at once, so that an exponent such as 1/2.4 is known for what it is.
    fn combined(a: &Expr, b: &Expr, exact: fn(&Exact, &Exact) -> Option<Exact>, node: fn(Expr, Expr) -> Node) -> Expr {
        let number = a.as_number().zip(b.as_number()).and_then(|(a, b)| exact(a, b));
        number.map_or_else(|| node(a.clone(), b.clone()).into(), Expr::from)
    }

    /// Roughly the work of evaluating it, in additions.
    pub fn weight(&self) -> usize {
        let all = |exprs: &[Expr]| exprs.iter().map(Expr::weight).sum::<usize>();
        match &*self.0 {
            Node::Input(_) | Node::Number(_) | Node::Undefined => 1,
            Node::Sum(a, b) | Node::Product(a, b) => 2 + a.weight() + b.weight(),
            Node::Power(a, b) => {
                a.weight() + b.weight() + if b.as_number().and_then(Exact::as_whole).is_some() { 10 } else { 50 }
            }
            Node::Spline(_) => 20,
            Node::Abs(a) => 1 + a.weight(),
            Node::Wave(a, _) => 30 + a.weight(),
            Node::Apply(_, arguments) => 30 + all(arguments),
            Node::If(_, parts) => all(parts),
            Node::Call(body, arguments) => body.weight() + all(arguments),
        }
    }

    pub fn pow(&self, exponent: impl Into<Expr>) -> Expr {
        Expr::combined(self, &exponent.into(), Exact::power, Node::Power)
    }

    pub fn abs(&self) -> Expr {
        Node::Abs(self.clone()).into()
    }

    pub fn sin(&self) -> Expr {
        Node::Wave(self.clone(), 0).into()
    }

    pub fn cos(&self) -> Expr {
        Node::Wave(self.clone(), 1).into()
    }

    /// This expression with others for its inputs. Each is evaluated once, however often it is used.
    pub fn of(&self, arguments: impl Into<Vec<Expr>>) -> Expr {
        Node::Call(self.clone(), arguments.into()).into()
    }

    /// `holds` marks the outcomes below, equal and above.
    pub fn compared(&self, holds: [bool; 3], other: impl Into<Expr>) -> Condition {
        Condition(self - other.into(), holds)
    }

    pub fn above(&self, other: impl Into<Expr>) -> Condition {
        self.compared([false, false, true], other)
    }

    pub fn at_least(&self, other: impl Into<Expr>) -> Condition {
        self.compared([false, true, true], other)
    }

    pub fn below(&self, other: impl Into<Expr>) -> Condition {
        self.compared([true, false, false], other)
    }

    pub fn at_most(&self, other: impl Into<Expr>) -> Condition {
        self.compared([true, true, false], other)
    }
}

binary_operator!(Expr, Add, add, |a, b| match b.as_number().and_then(Exact::as_whole) {
    Some(whole) if whole.is_zero() => a.clone(),
    _ => Expr::combined(a, b, Exact::plus, Node::Sum),
});
binary_operator!(Expr, Mul, mul, |a, b| match b.as_number().and_then(Exact::as_whole) {
    Some(whole) if whole.is_one() => a.clone(),
    _ => Expr::combined(a, b, Exact::times, Node::Product),
});
binary_operator!(Expr, Sub, sub, |a, b| a + -b.clone());
binary_operator!(Expr, Div, div, |a, b| a * b.pow(-1));

impl std::ops::Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self * Expr::from(-1)
    }
}

/// Lets a whole number stand on either side of an operator.
macro_rules! with_whole_numbers {
    ($($trait:ident $method:ident),*) => {$(
        impl std::ops::$trait<i32> for Expr {
            type Output = Expr;
            fn $method(self, whole: i32) -> Expr {
                self.$method(Expr::from(whole))
            }
        }
        impl std::ops::$trait<Expr> for i32 {
            type Output = Expr;
            fn $method(self, other: Expr) -> Expr {
                Expr::from(self).$method(other)
            }
        }
    )*};
}
with_whole_numbers!(Add add, Sub sub, Mul mul, Div div);

impl From<Node> for Expr {
    fn from(node: Node) -> Expr {
        Expr(Arc::new(node))
    }
}

impl From<Exact> for Expr {
    fn from(number: Exact) -> Expr {
        Node::Number(number).into()
    }
}

impl From<i32> for Expr {
    fn from(whole: i32) -> Expr {
        Expr::ratio(whole, 1)
    }
}

impl From<&Real> for Expr {
    fn from(value: &Real) -> Expr {
        Exact::of(value).into()
    }
}

impl From<&Decimal> for Expr {
    fn from(value: &Decimal) -> Expr {
        let (numerator, denominator) = value.as_ratio();
        Exact::fraction(numerator, denominator).into()
    }
}

impl From<&RBig> for Expr {
    fn from(ratio: &RBig) -> Expr {
        Exact::fraction(ratio.numerator().clone(), ratio.denominator().clone()).into()
    }
}
