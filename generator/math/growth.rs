//! Takes the exponential growth out of an expression, where it cancels.
//!
//! Intervals do not know that the exp(x) above a fraction is the one below it, so they cannot follow exp(x)/(1 + exp(x)) or
//! ln(1 + exp(x)) far out. Each part is therefore written as exp(rate · u) times a factor of moderate size, where u is the
//! argument of the first exponential. Rates are exact numbers, and cancel before any interval sees them.

use super::{
    expr::{Expr, Node},
    primitives::{EXP, LN, LOG2, LOG10, SINH},
};
use dashu_ratio::RBig;
use std::cell::{Cell, OnceCell};

/// Writing calls out can make an expression far larger, so no more parts than this are visited.
const MOST_PARTS: usize = 2000;

/// exp(rate · u) · factor.
#[derive(Clone)]
struct Scaled {
    rate: RBig,
    factor: Expr,
    /// How many parts the factor has, roughly.
    size: usize,
}

struct Rescaler {
    u: OnceCell<Expr>,
    is_u_positive: bool,
    is_too_large: Cell<bool>,
}

/// A rational factor, and the rest.
fn split(expr: &Expr) -> (RBig, Expr) {
    let Node::Product(a, b) = &*expr.0 else { return (RBig::ONE, expr.clone()) };
    let ((own, first), (its, second)) = (split(a), split(b));
    match (a.as_rational(), b.as_rational()) {
        (Some(number), _) => (number * its, second),
        (_, Some(number)) => (own * number, first),
        _ => (own * its, first * second),
    }
}

impl Rescaler {
    fn times_u(&self, rate: &RBig) -> Expr {
        self.u.get().filter(|_| !rate.is_zero()).map_or(Expr::from(0), |u| u * Expr::from(rate))
    }

    /// The factor that a part has at another rate.
    fn at_rate(&self, part: &Scaled, rate: &RBig) -> Expr {
        if part.rate == *rate { part.factor.clone() } else { self.times_u(&(&part.rate - rate)).exp() * &part.factor }
    }

    fn exp(&self, argument: Expr) -> (RBig, Expr) {
        let (rate, rest) = split(&argument);
        match rest.is_constant() || *self.u.get_or_init(|| rest.clone()) != rest {
            true => (RBig::ZERO, argument.exp()),
            false => (rate, Expr::from(1)),
        }
    }

    fn sum(&self, a: &Scaled, b: &Scaled) -> (RBig, Expr) {
        let rate = if (a.rate > b.rate) == self.is_u_positive { &a.rate } else { &b.rate };
        (rate.clone(), self.at_rate(a, rate) + self.at_rate(b, rate))
    }

    fn scaled(&self, expr: &Expr, inputs: &[Scaled]) -> Scaled {
        let operands: Vec<&Expr> = match &*expr.0 {
            Node::Input(place) => return inputs[*place].clone(),
            Node::Sum(a, b) | Node::Product(a, b) | Node::Power(a, b) => vec![a, b],
            Node::Abs(a) | Node::Wave(a, _) => vec![a],
            Node::Apply(_, all) | Node::Call(_, all) => all.iter().collect(),
            Node::If(_, parts) => parts.iter().collect(),
            Node::Number(_) | Node::Undefined | Node::Spline(_) => Vec::new(),
        };
        let parts: Vec<Scaled> = operands.into_iter().map(|operand| self.scaled(operand, inputs)).collect();
        let size = 1 + parts.iter().map(|part| part.size).sum::<usize>();
        self.is_too_large.set(self.is_too_large.get() || size > MOST_PARTS);
        let whole = |at: usize| self.at_rate(&parts[at], &RBig::ZERO);
        let moderate = |factor: Expr| (RBig::ZERO, factor);
        let (rate, factor) = match &*expr.0 {
            _ if self.is_too_large.get() => return Scaled { rate: RBig::ZERO, factor: expr.clone(), size: 1 },
            Node::Call(body, _) => return self.scaled(body, &parts),
            Node::Sum(..) => self.sum(&parts[0], &parts[1]),
            Node::Product(..) => (&parts[0].rate + &parts[1].rate, &parts[0].factor * &parts[1].factor),
            Node::Power(..) => match [0, 1].map(|at| whole(at).as_rational()) {
                [_, Some(power)] => (&parts[0].rate * power, parts[0].factor.pow(whole(1))),
                [Some(base), _] if base > RBig::ZERO => self.exp(whole(1) * LN.of([whole(0)])),
                _ => moderate(whole(0).pow(whole(1))),
            },
            Node::Abs(_) => (parts[0].rate.clone(), parts[0].factor.abs()),
            Node::Wave(_, quarters) => moderate(Node::Wave(whole(0), *quarters).into()),
            Node::Apply(primitive, _) if **primitive == EXP => self.exp(whole(0)),
            Node::Apply(primitive, _) if **primitive == SINH => {
                let [(rate, rising), falling] = [whole(0), -whole(0)].map(|it| self.exp(it));
                let half = |(rate, factor): (RBig, Expr), sign: i32| Scaled {
                    rate,
                    factor: factor * Expr::ratio(sign, 2),
                    size,
                };
                if rate.is_zero() {
                    moderate(whole(0).sinh())
                } else {
                    self.sum(&half((rate, rising), 1), &half(falling, -1))
                }
            }
            Node::Apply(primitive, _) if [&LN, &LOG2, &LOG10].contains(primitive) && !parts[0].rate.is_zero() => {
                let per_natural = if **primitive == LN { Expr::from(1) } else { primitive.of([Expr::from(1).exp()]) };
                moderate(primitive.of([parts[0].factor.clone()]) + self.times_u(&parts[0].rate) * per_natural)
            }
            Node::Apply(primitive, _) => moderate(primitive.of(Vec::from_iter((0..parts.len()).map(whole)))),
            // Only the sign of a condition matters.
            Node::If(holds, _) => moderate(Node::If(*holds, [parts[0].factor.clone(), whole(1), whole(2)]).into()),
            Node::Spline(_) => moderate(expr.of([self.at_rate(&inputs[0], &RBig::ZERO)])),
            Node::Input(_) | Node::Number(_) | Node::Undefined => moderate(expr.clone()),
        };
        Scaled { rate, factor, size }
    }
}

impl Expr {
    /// The same function of one input, with the growth taken out where |u| is 4 or more. `None` if it has no exponential.
    pub fn rescaled(&self) -> Option<Expr> {
        let input = [Scaled { rate: RBig::ZERO, factor: Expr::input(0), size: 1 }];
        let side = |is_u_positive: bool| {
            let rescaler = Rescaler { u: OnceCell::new(), is_u_positive, is_too_large: Cell::new(false) };
            let value = rescaler.at_rate(&rescaler.scaled(self, &input), &RBig::ZERO);
            rescaler.u.into_inner().filter(|_| !rescaler.is_too_large.get()).zip(Some(value))
        };
        let ((u, above), (_, below)) = (side(true)?, side(false)?);
        // Where u is undefined, the arm of an `if` that holds it may not be taken.
        u.is_polynomial().then(|| u.at_least(4).choose(above, u.below(-4).choose(below, self.clone())))
    }

    fn is_polynomial(&self) -> bool {
        match &*self.0 {
            Node::Input(_) => true,
            Node::Sum(a, b) | Node::Product(a, b) => a.is_polynomial() && b.is_polynomial(),
            Node::Abs(a) => a.is_polynomial(),
            Node::Power(a, b) if b.as_rational().is_some_and(|it| it.is_int() && it > RBig::ZERO) => a.is_polynomial(),
            _ => self.is_constant(),
        }
    }
}
