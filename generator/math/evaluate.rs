//! The evaluator: an expression's Taylor series over intervals. Its first term alone encloses the value.

use super::{
    exact::Exact,
    expr::{Derivative, Double, Expr, Node, Primitive},
    primitives::{EXP, LN},
    rounding::{LIMIT, Rounding, infinity, just_above_zero},
    series::{Algebra, Series},
    spline::Spline,
};
use crate::number::{IBig, Interval, Real};
use dashu_base::{BitTest, UnsignedAbs};
use std::cell::Cell;

/// A series, and its value where that is known exactly.
#[derive(Clone)]
pub(super) struct Jet {
    pub terms: Series,
    pub exact: Option<Exact>,
}

impl From<Series> for Jet {
    fn from(terms: Series) -> Jet {
        Jet { terms, exact: None }
    }
}

pub(super) struct Evaluator {
    algebra: Algebra,
    /// Whether to follow exact values too, which is slow.
    is_careful: bool,
    /// The expression may be undefined at some of the inputs.
    pub has_gap: Cell<bool>,
    /// It may not be smooth there, so only the first term holds.
    pub has_kink: Cell<bool>,
}

impl Evaluator {
    pub fn new(bits: i32, count: usize, is_careful: bool) -> Evaluator {
        let algebra = Algebra { rounding: Rounding(bits), count };
        Evaluator { algebra, is_careful, has_gap: Cell::new(false), has_kink: Cell::new(false) }
    }

    /// `None` if the expression is defined at none of the inputs.
    pub fn jet(&self, expr: &Expr, inputs: &[Jet]) -> Option<Jet> {
        let (algebra, of) = (self.algebra, |expr: &Expr| self.jet(expr, inputs));
        let each = |exprs: &[Expr]| exprs.iter().map(of).collect::<Option<Vec<_>>>();
        let both =
            |a: &Jet, b: &Jet, rule: fn(&Exact, &Exact) -> Option<Exact>| rule(a.exact.as_ref()?, b.exact.as_ref()?);
        let (terms, exact) = match &*expr.0 {
            Node::Input(place) => return Some(inputs[*place].clone()),
            Node::Undefined => return None,
            Node::Spline(spline) => return self.interpolated(spline, &inputs[0]),
            Node::Call(body, arguments) => return self.jet(body, &each(arguments)?),
            Node::If(holds, [difference, then, otherwise]) => {
                return self.branch(*holds, difference, [then, otherwise], inputs);
            }
            Node::Abs(a) => {
                let a = of(a)?;
                let (size, mut jet) = (a.terms[0].abs(), self.larger(negated(&a), a));
                jet.terms[0] = size;
                return Some(jet);
            }
            Node::Number(number) => (vec![number.enclosure(algebra.rounding)], self.is_careful.then(|| number.clone())),
            Node::Sum(a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                (algebra.sum(&a.terms, &b.terms), both(&a, &b, Exact::plus))
            }
            Node::Product(a, b) => {
                let (a, b) = (of(a)?, of(b)?);
                (algebra.product(&a.terms, &b.terms), both(&a, &b, Exact::times))
            }
            Node::Power(base, exponent) => {
                let (a, b) = (of(base)?, of(exponent)?);
                (self.power(&a.terms, &b.terms, exponent.as_number())?, both(&a, &b, Exact::power))
            }
            Node::Wave(angle, quarters) => {
                let angle = of(angle)?;
                let twelfths = angle.exact.as_ref().and_then(Exact::as_twelfths).map(|it| (it + 3 * quarters) % 12);
                let halves = twelfths.and_then(|it| {
                    Some([Some(0), Some(1), None, Some(2), None, Some(1)][it % 6]? * if it < 6 { 1 } else { -1 })
                });
                (self.wave(&angle.terms, *quarters), halves.map(|halves| Exact::fraction(halves, 2)))
            }
            Node::Apply(primitive, arguments) => {
                let arguments = each(arguments)?;
                let exact = arguments.first().and_then(|first| (primitive.exact)(first.exact.as_ref()?));
                (self.apply(primitive, &arguments.into_iter().map(|it| it.terms).collect::<Vec<_>>()), exact)
            }
        };
        let mut jet = Jet { terms, exact };
        match &jet.exact {
            Some(exact) => jet.terms[0] = exact.enclosure(algebra.rounding),
            None if self.is_careful && jet.terms[0].is_point() => jet.exact = Some(Exact::of(&jet.terms[0].low)),
            None => {}
        }
        Some(jet)
    }

    fn branch(&self, holds: [bool; 3], difference: &Expr, arms: [&Expr; 2], inputs: &[Jet]) -> Option<Jet> {
        // A condition need not be smooth.
        let had_kink = self.has_kink.get();
        let Interval { low, high } = self.jet(difference, inputs)?.terms.swap_remove(0);
        self.has_kink.set(had_kink);
        let possible = [low.is_negative(), low <= Real::ZERO && !high.is_negative(), high > Real::ZERO];
        let [may_hold, may_fail] = [true, false].map(|outcome| (0..3).any(|at| possible[at] && holds[at] == outcome));
        if may_hold != may_fail {
            return self.jet(arms[usize::from(may_fail)], inputs);
        }
        self.has_kink.set(true);
        let values: Vec<Interval> =
            arms.iter().filter_map(|arm| Some(self.jet(arm, inputs)?.terms.swap_remove(0))).collect();
        self.has_gap.set(self.has_gap.get() || values.len() < 2);
        Some(vec![values.into_iter().reduce(|a, b| a.hull(&b))?].into())
    }

    fn interpolated(&self, spline: &Spline, x: &Jet) -> Option<Jet> {
        let pieces @ [first, last] = spline.pieces(&x.terms[0]);
        if first == last {
            return self.jet(&spline.piece(first), std::slice::from_ref(x));
        }
        self.has_kink.set(true);
        let at = |piece: usize, end: &Real| {
            Some(self.jet(&spline.piece(piece), &[vec![Interval::point(end.clone())].into()])?.terms.swap_remove(0))
        };
        let ends = at(first, &x.terms[0].low)?.hull(&at(last, &x.terms[0].high)?);
        Some(vec![ends.hull(&spline.between(pieces, self.algebra.rounding))].into())
    }

    fn larger(&self, a: Jet, b: Jet) -> Jet {
        let [first, second] = [&a.terms[0], &b.terms[0]];
        match () {
            () if first.low >= second.high => a,
            () if second.low >= first.high => b,
            () => {
                self.has_kink.set(true);
                vec![Interval::new((&first.low).max(&second.low).clone(), (&first.high).max(&second.high).clone())]
                    .into()
            }
        }
    }

    fn whole_power(&self, base: &[Interval], exponent: &IBig) -> Option<Series> {
        let (size, mut power) = (exponent.unsigned_abs(), base.to_vec());
        for bit in (0..size.bit_len().saturating_sub(1)).rev() {
            power = self.algebra.square(&power);
            power = if size.bit(bit) { self.algebra.product(&power, base) } else { power };
        }
        if *exponent >= IBig::ZERO {
            return Some(if size.is_zero() { vec![Interval::new(1, 1)] } else { power });
        }
        self.has_gap.set(self.has_gap.get() || power[0].holds_zero());
        (!power[0].magnitude().is_zero()).then(|| self.algebra.reciprocal(&power))
    }

    fn power(&self, base: &[Interval], exponent: &[Interval], number: Option<&Exact>) -> Option<Series> {
        let (a, b, rounding) = (&base[0], &exponent[0], self.algebra.rounding);
        let whole = (exponent.len() == 1 && b.is_point() && b.low == b.low.floor(0)).then_some(&b.low);
        if let Some(whole) = whole.filter(|whole| whole.top() <= 6) {
            return self.whole_power(base, &whole.code(0));
        }
        if a.low.is_negative() {
            let of_sizes = || self.power(&[a.abs()], &exponent[..1], None);
            if let Some(whole) = whole.filter(|_| a.high <= Real::ZERO) {
                let sizes = self.power(&negated(&base.to_vec().into()).terms, exponent, None)?;
                return Some(if whole.modulo(1).is_zero() { sizes } else { negated(&sizes.into()).terms });
            }
            self.has_kink.set(true);
            self.has_gap.set(self.has_gap.get() || whole.is_none());
            return match b.high.floor(0) >= b.low {
                true => Some(vec![Interval::symmetric(of_sizes()?[0].magnitude())]),
                false if a.high.is_negative() => None,
                false => self.power(&[Interval::new(0, a.high.clone())], &exponent[..1], number),
            };
        }
        if a.low.is_zero() {
            self.has_gap.set(self.has_gap.get() || b.low.is_negative());
            self.has_kink.set(true);
            if a.high.is_zero() {
                let at = |end: &Real| i32::from(*end <= Real::ZERO);
                return (!b.high.is_negative()).then(|| vec![Interval::new(at(&b.high), at(&b.low))]);
            }
        }
        let by_logarithm = |a: &[Interval], b: &[Interval]| {
            self.apply(&EXP, &[self.algebra.product(&self.apply(&LN, &[a.to_vec()]), b)])
        };
        if exponent.len() > 1 {
            let mut terms = by_logarithm(base, exponent);
            terms[0].low = if a.low.is_zero() { Real::ZERO } else { terms[0].low.clone() };
            return Some(terms);
        }
        let mut value =
            match number.and_then(Exact::as_ratio).map(|(top, bottom)| (i8::try_from(top), u8::try_from(bottom))) {
                Some((Ok(1), Ok(2))) => self.monotonic(|x, bits| x[0].sqrt(bits), &[a]),
                Some((Ok(-1), Ok(2))) => rounding.reciprocal(&self.monotonic(|x, bits| x[0].sqrt(bits), &[a])),
                _ => by_logarithm(&base[..1], exponent).swap_remove(0),
            };
        value.low = if a.low.is_zero() && b.high > Real::ZERO { Real::ZERO } else { value.low };
        // The binomial series.
        let (mut terms, inverse) = (vec![value], rounding.reciprocal(a));
        for order in 1..if base.len() > 1 { self.algebra.count } else { 1 } {
            let factor = rounding.over_whole(&rounding.sum(b, &Interval::point(Real::from(1 - order as i32))), order);
            terms.push(rounding.product(&rounding.product(&terms[order - 1], &inverse), &factor));
        }
        Some(self.algebra.composed(&terms, base))
    }

    fn wave(&self, angle: &[Interval], quarters: usize) -> Series {
        let Algebra { rounding, .. } = self.algebra;
        let (Interval { low, high }, unit) = (&angle[0], Interval::new(-1, 1));
        let at = |angle: &Real| <[Real; 2]>::from(angle.cos_sin(None, rounding.0)).map(|part| rounding.near(&part));
        let spread = rounding.sum(&Interval::point(high.clone()), &Interval::point(-low)).high;
        let parts = match () {
            () if spread.top() > 3 || angle[0].magnitude().top() > LIMIT / 8 => [unit.clone(), unit.clone()],
            () if angle[0].magnitude().top() < -rounding.0 => {
                [rounding.near(&Real::ONE), rounding.product(&angle[0], &rounding.near(&Real::ONE))]
            }
            // No slope is above 1.
            () if spread.top() < angle[0].magnitude().top().min(0) - rounding.0 / 2 => {
                at(low).map(|part| rounding.sum(&part, &Interval::symmetric(spread.clone())))
            }
            () => {
                let ([cos, sin], ends) = (at(&low.floor(LIMIT / 8)), at(&high.ceil(LIMIT / 8)));
                let turned =
                    rounding.product(&angle[0], &rounding.reciprocal(&rounding.near(&(Real::pi(rounding.0) >> 1))));
                let axes = std::iter::successors(Some(turned.low.ceil(0)), |axis| Some(axis + Real::ONE));
                let passed =
                    axes.take_while(|axis| *axis <= turned.high).take(4).map(|axis| axis.modulo(2).to_i32() as usize);
                passed.fold([cos.hull(&ends[0]), sin.hull(&ends[1])], |mut parts, axis| {
                    parts[axis % 2] = parts[axis % 2].hull(&Interval::point(Real::ONE.negated_if(axis >= 2)));
                    parts
                })
            }
        };
        let [cos, sin] = parts.map(|part| part.map(|end| unit.clamp(end)));
        let mut derivatives = [sin.clone(), cos.clone(), sin.negated(), cos.negated()];
        derivatives.rotate_left(quarters);
        if angle.len() == 1 {
            derivatives[..1].to_vec()
        } else {
            self.algebra.composed(&self.algebra.cyclic(&derivatives), angle)
        }
    }

    /// The hull of a function's values at the corners of a box.
    fn monotonic(&self, value: fn(&[Real], i32) -> Real, sides: &[&Interval]) -> Interval {
        let rounding = self.algebra.rounding;
        let at = |corner: usize| {
            let ends = (0..).zip(sides).map(|(at, side)| if corner >> at & 1 == 1 { &side.high } else { &side.low });
            let ends: Vec<Real> = ends.cloned().collect();
            match &ends[..] {
                // No primitive has a finite limit above 2.
                [end] if end.top() > LIMIT => {
                    match value(&[Real::pow2(rounding.0 + 4).negated_if(end.is_negative())], rounding.0) {
                        far if far.top() > 2 => rounding.near(&infinity().negated_if(far.is_negative())),
                        limit => rounding.near(&limit),
                    }
                }
                // Nor does any cross zero so near to the origin, but at the origin itself.
                [end] if !end.is_zero() && end.top() < -LIMIT => match value(&[Real::ZERO], rounding.0) {
                    at_zero if at_zero.is_zero() => Interval::point(just_above_zero().negated_if(end.is_negative())),
                    at_zero => rounding.near(&at_zero),
                },
                _ => rounding.near(&value(&ends, rounding.0)),
            }
        };
        let is_new = |corner: &usize| (0..).zip(sides).all(|(at, side)| corner >> at & 1 == 0 || !side.is_point());
        (0..1 << sides.len()).filter(is_new).map(at).reduce(|a, b| a.hull(&b)).expect("a corner")
    }

    fn apply(&self, primitive: &Primitive, arguments: &[Series]) -> Series {
        // A step function is exact, and smooth between its steps.
        if let (Some(Double::Exact(_)), [argument]) = (primitive.double, arguments) {
            let step = |end: &Real| {
                if end.top() > LIMIT { end.clone() } else { (primitive.value)(std::slice::from_ref(end), 0) }
            };
            let value = argument[0].map(step);
            self.has_kink.set(self.has_kink.get() || argument.len() > 1 && !value.is_point());
            return vec![value];
        }
        let value = self.monotonic(primitive.value, &arguments.iter().map(|terms| &terms[0]).collect::<Vec<_>>());
        if arguments.iter().all(|terms| terms.len() == 1) {
            return vec![value];
        }
        let outer = match primitive.derivative {
            Derivative::Itself => Some(self.algebra.cyclic(std::slice::from_ref(&value))),
            Derivative::Is(slope) => {
                let inner = Evaluator::new(self.algebra.rounding.0, self.algebra.count - 1, false);
                let variable = [arguments[0][0].clone(), Interval::new(1, 1)][..inner.algebra.count.min(2)].to_vec();
                let slope =
                    inner.jet(&slope(), &[variable.into()]).filter(|_| !inner.has_gap.get() && !inner.has_kink.get());
                slope.map(|slope| self.algebra.integral(value.clone(), &slope.terms))
            }
            Derivative::None => None,
        };
        self.has_kink.set(self.has_kink.get() || outer.is_none());
        outer.map_or(vec![value], |outer| self.algebra.composed(&outer, &arguments[0]))
    }
}

fn negated(jet: &Jet) -> Jet {
    let exact = jet.exact.as_ref().and_then(|exact| exact.times(&Exact::fraction(-1, 1)));
    Jet { terms: jet.terms.iter().map(Interval::negated).collect(), exact }
}
