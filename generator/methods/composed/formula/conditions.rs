//! Comparisons and the edges of domains, as flags. A flag reads exact nodes alone, so no rounding can tip it.

use super::{
    affine::{Affine, BITS, Id},
    graph::{Circular, Graph, Named, Op},
};
use crate::{
    catalogue::SQRT,
    math::{Expr, Image},
    number::{Interval, Real},
};

/// Two flags, of which at most one is 1.
#[derive(Clone, Copy)]
pub(super) struct Sign {
    pub negative: Id,
    pub zero: Id,
}

impl Graph {
    pub fn flag(&mut self, holds: bool) -> Id {
        self.sum(&Affine::constant(i32::from(holds)))
    }

    pub fn known(&self, flag: Id) -> Option<bool> {
        let range = &self[flag].values.range;
        range.is_point().then(|| !range.low.is_zero())
    }

    pub fn not(&mut self, flag: Id) -> Id {
        match self.known(flag) {
            Some(holds) => self.flag(!holds),
            None if self[flag].op == Op::Not => self[flag].operands[0],
            None => self.add(Op::Not, [flag]),
        }
    }

    pub fn both(&mut self, a: Id, b: Id) -> Id {
        match (self.known(a), self.known(b)) {
            (Some(true), _) | (_, Some(false)) => b,
            (Some(false), _) | (_, Some(true)) => a,
            _ if a == b => a,
            _ => self.add(Op::Both, [a, b]),
        }
    }

    pub fn either(&mut self, a: Id, b: Id) -> Id {
        let [a, b] = [a, b].map(|flag| self.not(flag));
        let neither = self.both(a, b);
        self.not(neither)
    }

    pub fn selected_flag(&mut self, flag: Id, if_set: Id, if_clear: Id) -> Id {
        let is_clear = self.not(flag);
        let [first, second] = [(flag, if_set), (is_clear, if_clear)].map(|(a, b)| self.both(a, b));
        if if_set == if_clear { if_set } else { self.either(first, second) }
    }

    /// A flag for the outcomes that are marked, in the order below, at and above zero.
    pub fn holds(&mut self, Sign { negative, zero }: Sign, marked: [bool; 3]) -> Id {
        let never = self.flag(false);
        let [first, second] = [(negative, marked[0]), (zero, marked[1])]
            .map(|(flag, is_marked)| if is_marked == marked[2] { never } else { flag });
        let differs = self.either(first, second);
        if marked[2] { self.not(differs) } else { differs }
    }

    /// A flag for where a function of an exact node is defined.
    pub fn where_defined(&mut self, body: &Expr, node: Id) -> Option<Id> {
        let (values, mut any) = (self[node].values.clone(), self.flag(false));
        let (stretches, step) = (values.stretches(body)?, Real::pow2(-values.fraction?));
        if matches!(&stretches[..], [below, above] if below.high == -&step && above.low == step && below.hull(above) == values.range)
        {
            let zero = self.add(Op::IsZero, [node]);
            return Some(self.not(zero));
        }
        for Interval { low, high } in stretches {
            let inside = if low.is_zero() && high.is_zero() {
                self.add(Op::IsZero, [node])
            } else {
                let [reached, passed] = [low, high + &step].map(|limit| self.add(Op::AtLeast(limit), [node]));
                let not_passed = self.not(passed);
                self.both(reached, not_passed)
            };
            any = self.either(any, inside);
        }
        Some(any)
    }

    /// Where the core of a named function raises its own `out_invalid`, if it ever does.
    pub fn flag_of_core(&mut self, id: Id) -> Option<Id> {
        let Op::Curve(body, Some(_)) = self[id].op.clone() else { return None };
        let defined = self.where_defined(&body, self[id].operands[0]).filter(|&flag| self.known(flag).is_none())?;
        Some(self.not(defined))
    }

    /// The value of a sum of choices and flags where an input has a given value; `None` if that does not settle it.
    pub fn value_where(&self, form: &Affine, (input, value): (Id, &Real)) -> Option<Real> {
        let of_node = |id: Id| {
            let of = |at: usize| self.value_where(&self.form(self[id].operands[at]), (input, value));
            Some(match &self[id].op {
                _ if id == input => value.clone(),
                Op::Sum(..) => self.value_where(&self.form(id), (input, value))?,
                Op::Select => of(if of(0)?.is_zero() { 2 } else { 1 })?,
                Op::AtLeast(limit) => i32::from(of(0)? >= *limit).into(),
                Op::IsZero | Op::Not => i32::from(of(0)?.is_zero()).into(),
                Op::Both => of(0)? * of(1)?,
                _ => return None,
            })
        };
        form.terms.iter().try_fold(form.constant.as_real()?, |sum, (&id, it)| Some(sum + it.as_real()? * of_node(id)?))
    }

    /// Where a function of any node is defined, if its domain ends only at zero.
    pub fn where_defined_by_sign(&mut self, body: &Expr, node: Id) -> Option<Id> {
        let is_defined = |side: Option<Interval>| {
            let off_zero = |side: Interval| {
                let inner = Real::pow2(-2000).negated_if(side.low.is_negative());
                side.map(|end| if end.is_zero() && !side.is_point() { inner.clone() } else { end.clone() })
            };
            match side.map(|side| body.image(&off_zero(side), BITS)) {
                None | Some(Image::Everywhere(_)) => Some(true),
                Some(Image::Nowhere) => Some(false),
                Some(Image::Partly) => None,
            }
        };
        let [below, at, above] = self[node].values.sides().map(is_defined);
        let (marked, sign) = ([below?, at?, above?], self.sign(node)?);
        Some(self.holds(sign, marked))
    }

    /// Of a function of an exact node.
    pub fn sign_along(&mut self, body: &Expr, node: Id) -> Option<Sign> {
        let mut flag = |marked: [bool; 3]| self.where_defined(&body.compared(marked, 0).allows(0), node);
        Some(Sign { negative: flag([true, false, false])?, zero: flag([false, true, false])? })
    }

    fn opposite(&mut self, sign: Sign) -> Sign {
        Sign { negative: self.holds(sign, [false, false, true]), ..sign }
    }

    /// Of a value that is never negative, and is zero only where all of some others are.
    fn zero_with_all(&mut self, parts: &[Id]) -> Option<Sign> {
        let mut sign = Sign { negative: self.flag(false), zero: self.flag(true) };
        for &part in parts {
            let zero = self.sign(part)?.zero;
            sign.zero = self.both(sign.zero, zero);
        }
        Some(sign)
    }

    /// `None` unless it follows from the signs of exact nodes.
    pub fn sign(&mut self, id: Id) -> Option<Sign> {
        let (node, never) = (self[id].clone(), self.flag(false));
        if !node.values.range.holds_zero() {
            return Some(Sign { negative: self.flag(node.values.range.low.is_negative()), zero: never });
        }
        if node.values.fraction.is_some() {
            let at_least_zero = self.add(Op::AtLeast(Real::ZERO), [id]);
            return Some(Sign { negative: self.not(at_least_zero), zero: self.add(Op::IsZero, [id]) });
        }
        match (&node.op, &node.operands[..]) {
            (Op::Sum(..), operands) => {
                let form = self.form(id);
                match form.primitive_part().map(|(factor, part)| (factor, self.sum(&part))).filter(|it| it.1 != id) {
                    Some((factor, part)) if operands.len() == 1 || self[part].values.fraction.is_some() => {
                        self.sign(part).map(|sign| if factor.is_negative() { self.opposite(sign) } else { sign })
                    }
                    _ if form.constant.is_zero() && self.has_positive_terms(&form) => self.zero_with_all(operands),
                    _ => None,
                }
            }
            (Op::Product | Op::Quotient, &[a, b]) => {
                let (a, b) = (self.sign(a)?, self.sign(b)?);
                let [a_positive, b_positive] = [a, b].map(|sign| self.holds(sign, [false, false, true]));
                let [first, second] =
                    [(a.negative, b_positive), (b.negative, a_positive)].map(|(a, b)| self.both(a, b));
                Some(Sign { negative: self.either(first, second), zero: self.either(a.zero, b.zero) })
            }
            (Op::OverRoot, &[a, _]) => self.sign(a),
            (Op::Max | Op::Min, &[a, b]) => {
                let signs = [self.sign(a)?, self.sign(b)?];
                let join = if node.op == Op::Max { Graph::both } else { Graph::either };
                let [a, b] = signs.map(|sign| self.holds(sign, [true, true, false]));
                let (negative, not_positive) = (join(self, signs[0].negative, signs[1].negative), join(self, a, b));
                let not_negative = self.not(negative);
                Some(Sign { negative, zero: self.both(not_positive, not_negative) })
            }
            (Op::Select, &[flag, a, b]) => {
                let (a, b) = (self.sign(a)?, self.sign(b)?);
                let negative = self.selected_flag(flag, a.negative, b.negative);
                Some(Sign { negative, zero: self.selected_flag(flag, a.zero, b.zero) })
            }
            (Op::Abs | Op::Circular(Circular::Magnitude, _), parts) => self.zero_with_all(parts),
            (Op::Curve(_, Some(Named { function, .. })), parts) if **function == SQRT => self.zero_with_all(parts),
            (Op::Curve(body, _), &[argument]) => self.sign_along(body, argument),
            _ => None,
        }
    }
}
