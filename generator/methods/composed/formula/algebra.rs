//! Each operation of the language on affine forms, with the identities that find a cheaper or a narrower way to it.
//!
//! An identity need only hold where its left side is defined: flags for that are made from the text as it is written.

use super::{
    affine::{Affine, Coefficient, Id},
    graph::{Circular, Graph, Named, Op},
    rewrites::{Curves, Rewrites},
    values::unbounded,
};
use crate::{
    catalogue::{EXP, EXP2, Function, LN, LOG2, LOG10, RECIP, RSQRT, SQRT, formula::e},
    math::{Expr, x},
    number::{AngleUnit, Interval, Real},
    spec::Spec,
};

/// A factor is drawn out of a sum if that leaves whole coefficients up to this, which take an adder at most.
const SMALL_COEFFICIENT: i32 = 8;
/// Exponentials are scaled by the largest once their sum spans more octaves than this.
const MOST_OCTAVES: i32 = 6;
/// A whole power up to this is a few products.
const LARGEST_WHOLE_POWER: i32 = 16;

fn ln(base: &Coefficient) -> Coefficient {
    if *base == Coefficient::of(e()) { 1.into() } else { Coefficient::of(base.expr().ln()) }
}

fn body(function: &Function) -> Expr {
    (function.math)(&Spec { angle: Some(AngleUnit::Radians), ..Spec::default() }).remove(0)
}

pub(super) fn is_binary(form: &Affine) -> bool {
    form.coefficients().all(|it| it.as_real().is_some())
}

fn small_part(form: &Affine) -> Option<(Coefficient, Affine)> {
    let is_small = |it: &Coefficient| it.as_real().is_some_and(|it| it.abs() <= Real::from(SMALL_COEFFICIENT));
    form.primitive_part().filter(|(_, part)| part.coefficients().all(is_small))
}

#[derive(Default)]
pub(super) struct Algebra {
    pub rewrites: Rewrites,
    pub graph: Graph,
    /// A curve that stands for several operations, with the node that those gave.
    pub merged: Vec<(Id, Id)>,
}

impl Algebra {
    pub fn add(&mut self, op: Op, operands: impl Into<Vec<Id>>) -> Affine {
        let node = self.graph.add(op, operands);
        self.graph.form(node)
    }

    /// A constant times a node as the result of a core, if that can take the constant in: an angle that is wanted in radians,
    /// or a logarithm in decibels.
    fn absorbed(&mut self, id: Id, coefficient: &Coefficient) -> Option<Affine> {
        let (op, operands) = (self.graph[id].op.clone(), self.graph[id].operands.clone());
        match op {
            Op::Circular(Circular::Angle, AngleUnit::Turns) => {
                let in_radians = Some(coefficient.over(&Coefficient::turn())).filter(|it| it.as_real().is_some())?;
                Some(self.add(Op::Circular(Circular::Angle, AngleUnit::Radians), operands).times(&in_radians))
            }
            Op::Curve(body, Some(Named { function, scale: None })) if [&LN, &LOG2, &LOG10].contains(&function) => {
                let is_a_shift = coefficient.as_real().is_some_and(|it| it.abs().exact_log2().is_some());
                let ratio = coefficient.as_ratio().filter(|_| !is_a_shift && coefficient.near(8).top().abs() < 64)?;
                let scale = format!("{}/{}", ratio.numerator(), ratio.denominator()).parse().ok()?;
                Some(
                    self.add(
                        Op::Curve(body * coefficient.expr(), Some(Named { function, scale: Some(scale) })),
                        operands,
                    ),
                )
            }
            Op::Product if self.rewrites.rotates_lengths => {
                let with_wave = |at: usize| Some((self.wave_of(operands[at])?, Affine::of(operands[1 - at])));
                let (((wave, angle, unit), length), zero) = (with_wave(1).or(with_wave(0))?, Affine::default());
                let [u, v] = if wave == Circular::Cos { [length, zero] } else { [zero, length] };
                Some(self.rotated(&u, &v, angle, unit).times(coefficient))
            }
            _ => None,
        }
    }

    pub fn node(&mut self, form: &Affine) -> Id {
        let mut sum = Affine::constant(form.constant.clone());
        for (&id, coefficient) in &form.terms {
            sum = sum.plus(&self.absorbed(id, coefficient).unwrap_or_else(|| Affine::of(id).times(coefficient)));
        }
        // A common factor is one product, where each term would need its own.
        let terms = Affine { constant: 0.into(), ..sum.clone() };
        if let Some((factor, part)) = small_part(&terms).filter(|_| terms.terms.len() > 1 && !is_binary(&terms)) {
            sum = Affine { constant: sum.constant, ..Affine::of(self.graph.sum(&part)).times(&factor) };
        }
        self.graph.sum(&sum)
    }

    /// As a constant times a node.
    pub fn factors(&mut self, form: &Affine) -> (Coefficient, Id) {
        let (factor, part) = small_part(form).unwrap_or((1.into(), form.clone()));
        (factor, self.node(&part))
    }

    /// The operation that a node stands for.
    fn unmerged(&self, id: Id) -> (Op, Vec<Id>) {
        let node = &self.graph[self.merged.iter().find(|(curve, _)| *curve == id).map_or(id, |(_, first)| *first)];
        (node.op.clone(), node.operands.clone())
    }

    pub fn call(&mut self, function: &'static Function, argument: &Affine) -> Affine {
        self.curve(body(function), Some(function), argument)
    }

    pub fn curve(&mut self, body: Expr, function: Option<&'static Function>, argument: &Affine) -> Affine {
        let argument = self.node(argument);
        self.add(Op::Curve(body, function.map(|function| Named { function, scale: None })), [argument])
    }

    pub fn select(&mut self, flag: Id, if_set: &Affine, if_clear: &Affine) -> Affine {
        match self.graph.known(flag) {
            Some(holds) => if holds { if_set } else { if_clear }.clone(),
            None => {
                let operands = [flag, self.node(if_set), self.node(if_clear)];
                self.add(Op::Select, operands)
            }
        }
    }

    /// `op` is `Max` or `Min`.
    pub fn extreme(&mut self, op: &Op, all: &[Affine]) -> Affine {
        let ([_, ..], [_, ..]) = all.split_at(all.len() / 2) else { return all[0].clone() };
        let (left, right) = all.split_at(all.len() / 2);
        let [a, b] = [left, right].map(|half| self.extreme(op, half)).map(|half| self.node(&half));
        let is_below = |a: Id, b: Id| a == b || self.graph[a].values.range.high <= self.graph[b].values.range.low;
        match [(a, b), (b, a)].into_iter().find(|&(lower, upper)| is_below(lower, upper)) {
            Some((lower, upper)) => self.graph.form(if *op == Op::Max { upper } else { lower }),
            None => self.add(op.clone(), [a, b]),
        }
    }

    pub fn abs(&mut self, form: &Affine) -> Affine {
        let (factor, node) = self.factors(form);
        let size = if self.graph[node].values.range.low.is_negative() {
            self.add(Op::Abs, [node])
        } else {
            self.graph.form(node)
        };
        size.times(&if factor.is_negative() { factor.negated() } else { factor })
    }

    fn times(&mut self, a: &Affine, b: &Affine) -> Affine {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.times(factor),
            (_, Some(factor)) => a.times(factor),
            _ => {
                let [(first, a), (second, b)] = [a, b].map(|it| self.factors(it));
                let product = match [(a, b), (b, a)].into_iter().find(|&(it, _)| self.graph[it].values.is_flag()) {
                    Some((flag, other)) => self.select(flag, &Affine::of(other), &Affine::default()),
                    None => self.add(Op::Product, [a, b]),
                };
                product.times(&first.times(&second))
            }
        }
    }

    /// What a node is the square root of.
    fn radicand(&mut self, id: Id) -> Option<Affine> {
        match self.unmerged(id) {
            (Op::Curve(_, Some(Named { function, .. })), argument) if *function == SQRT => {
                Some(self.graph.form(argument[0]))
            }
            (Op::Circular(Circular::Magnitude, _), parts) => {
                Some(parts.iter().fold(Affine::default(), |sum, &part| {
                    let form = self.graph.form(part);
                    sum.plus(&self.radicand(part).unwrap_or_else(|| self.times(&form, &form)))
                }))
            }
            _ => None,
        }
    }

    /// A node as exp(first) times the second, where that is of a moderate size. A sum of exponentials is scaled by its
    /// largest term, so that neither a word nor a table need span their whole range.
    fn exponential_parts(&mut self, id: Id) -> Option<[Affine; 2]> {
        let (form, range) = (self.graph.form(id), self.graph[id].values.range.clone());
        match self.unmerged(id) {
            (Op::Curve(_, Some(Named { function, .. })), argument) if [&EXP, &EXP2].contains(&function) => {
                let unit = if *function == EXP { 1.into() } else { ln(&2.into()) };
                Some([self.graph.form(argument[0]).times(&unit), Affine::constant(1)])
            }
            (Op::Sum(..), _) if self.graph.has_positive_terms(&form) && range.high > range.low << MOST_OCTAVES => {
                let (mut exponents, mut weights) = (Vec::new(), Vec::new());
                for (&term, weight) in &form.terms {
                    let [exponent, rest] = self.exponential_parts(term)?;
                    exponents.push(exponent);
                    weights.push(rest.as_constant()?.times(weight));
                }
                if !form.constant.is_zero() {
                    exponents.push(Affine::default());
                    weights.push(form.constant);
                }
                let (largest, mut rest) = (self.extreme(&Op::Max, &exponents), Affine::default());
                for (exponent, weight) in exponents.iter().zip(&weights) {
                    rest = rest.plus(&self.exp_up_to(&exponent.minus(&largest), &Real::ZERO).times(weight));
                }
                // The largest term is its weight, exactly.
                let least = weights.iter().map(|weight| weight.enclosure().low).min()?;
                let sum = self.node(&rest);
                self.graph.tighten(sum, &Interval::new(least, unbounded()));
                Some([largest, Affine::of(sum)])
            }
            _ => None,
        }
    }

    /// Of an exponent that is known to be at most zero, if that is given.
    fn exp_up_to(&mut self, exponent: &Affine, most: &Real) -> Affine {
        if let Some(constant) = exponent.as_constant() {
            return Affine::constant(Coefficient::of(constant.expr().exp()));
        }
        let in_octaves = exponent.times(&ln(&2.into()).inverse());
        let (function, argument) = if is_binary(&in_octaves) { (&EXP2, &in_octaves) } else { (&EXP, exponent) };
        let node = self.node(argument);
        self.graph.tighten(node, &Interval::new(-unbounded(), most.clone()));
        let named = self.call(function, &Affine::of(node));
        let (form, Interval { low, high }) = (self.graph.form(node), self.graph[node].values.range.clone());
        if self.rewrites.curves == Curves::Apart || form.terms.len() < 2 || high > Real::ZERO {
            return named;
        }
        // A difference costs the same either way round, and segments are cheaper on an argument without a sign.
        let size = self.node(&form.negated());
        self.graph.tighten(size, &Interval::new(-high, -low));
        let merged = self.graph.add(Op::Curve(body(function).of([-x()]), None), [size]);
        self.merged.extend(named.as_term().map(|(first, _)| (merged, first)));
        self.graph.form(merged)
    }

    pub fn exp(&mut self, exponent: &Affine) -> Affine {
        self.exp_up_to(exponent, &unbounded())
    }

    /// `function` is one of the three logarithms.
    pub fn logarithm(&mut self, function: &'static Function, argument: &Affine) -> Affine {
        let node = self.node(argument);
        let Some([exponent, rest]) = self.exponential_parts(node) else { return self.call(function, argument) };
        let unit = [(&LN, Coefficient::of(e())), (&LOG2, 2.into()), (&LOG10, 10.into())].into_iter();
        let unit =
            unit.filter(|(it, _)| *it == function).fold(Coefficient::from(1), |_, (_, base)| ln(&base).inverse());
        let rest = match rest.as_constant() {
            Some(constant) => Affine::constant(ln(constant).times(&unit)),
            None => self.call(function, &rest),
        };
        exponent.times(&unit).plus(&rest)
    }

    /// Of factors, each with whether it divides.
    pub fn product(&mut self, factors: &[(Affine, bool)]) -> Affine {
        let scaled = |scale: Coefficient, factor: &Coefficient, divides: bool| {
            if divides { scale.over(factor) } else { scale.times(factor) }
        };
        let (constants, varying): (Vec<_>, Vec<_>) = factors.iter().partition(|(form, _)| form.terms.is_empty());
        let mut scale =
            constants.iter().fold(1.into(), |scale, (form, divides)| scaled(scale, &form.constant, *divides));
        if let ([(sum, false)], true) = (&varying[..], self.rewrites.distributes_constants) {
            return sum.times(&scale);
        }
        let mut nodes = Vec::new();
        for (form, divides) in varying {
            let (factor, node) = self.factors(form);
            nodes.push((node, *divides));
            scale = scaled(scale, &factor, *divides);
        }

        // Exponents are added, so that large terms cancel before they are made.
        let parts: Vec<_> = nodes.iter().map(|&(node, _)| self.exponential_parts(node)).collect();
        let (mut sides, mut exponent, mut radicand) = ([Vec::new(), Vec::new()], Affine::default(), None);
        let joins_exponents =
            parts.iter().flatten().count() > 1 || nodes.iter().zip(&parts).any(|(it, parts)| it.1 && parts.is_some());
        for (&(node, divides), parts) in nodes.iter().zip(parts) {
            let under_root = match self.unmerged(node) {
                _ if nodes.len() == 1 || radicand.is_some() => None,
                (Op::Curve(_, Some(Named { function, .. })), argument) if *function == RSQRT && !divides => {
                    Some(self.graph.form(argument[0]))
                }
                _ => self.radicand(node).filter(|_| divides),
            };
            match (parts.filter(|_| joins_exponents), under_root) {
                (Some([own, rest]), _) => {
                    exponent = if divides { exponent.minus(&own) } else { exponent.plus(&own) };
                    sides[usize::from(divides)].push(rest);
                }
                (None, Some(under_root)) => radicand = Some(under_root),
                (None, None) => sides[usize::from(divides)].push(Affine::of(node)),
            }
        }
        sides[0].push(self.exp(&exponent));

        // With sines and cosines last, a sum of such products can be a rotation.
        let [mut above, below] = sides.map(|mut side| {
            side.sort_by_key(|form| form.as_term().is_some_and(|(node, _)| self.wave_of(node).is_some()));
            side.iter().fold(Affine::constant(1), |product, factor| self.times(&product, factor))
        });
        if let Some(radicand) = radicand {
            above = self.quotient(Op::OverRoot, &above, &radicand, &RSQRT);
        }
        match below.as_constant() {
            Some(divisor) => above.times(&scale.over(divisor)),
            None => self.quotient(Op::Quotient, &above, &below, &RECIP).times(&scale),
        }
    }

    /// `inverse` is what the operation does with a dividend of 1.
    fn quotient(&mut self, op: Op, above: &Affine, below: &Affine, inverse: &'static Function) -> Affine {
        if let Some(factor) = above.as_constant() {
            return self.call(inverse, below).times(factor);
        }
        let ((factor, above), below) = (self.factors(above), self.node(below));
        let (size, share) = (self.graph[below].values.range.abs(), self.graph.share(below, |id| id == above));
        if self.rewrites.takes_reciprocals && op == Op::Quotient && size.high <= size.low << MOST_OCTAVES {
            let reciprocal = self.call(inverse, &Affine::of(below));
            let reciprocal = self.node(&reciprocal);
            let product = self.graph.add(Op::Product, [above, reciprocal]);
            self.graph.tighten(product, &Interval::symmetric(share.unwrap_or(unbounded())));
            return self.graph.form(product).times(&factor);
        }
        self.add(op, [above, below]).times(&factor)
    }

    /// The root of two squares is the length of a vector.
    pub fn sqrt(&mut self, radicand: &Affine) -> Affine {
        let part = |(&id, weight): (&Id, &Coefficient)| match (&self.graph[id].op, &self.graph[id].operands[..]) {
            (Op::Product, &[a, b]) if a == b && !weight.is_negative() => {
                Some(self.graph.form(a).times(&Coefficient::of(weight.expr().sqrt())))
            }
            _ => None,
        };
        match radicand.terms.iter().map(part).collect::<Option<Vec<_>>>() {
            Some(parts) if parts.len() == 2 && radicand.constant.is_zero() => self.hypot(&parts),
            _ => self.call(&SQRT, radicand),
        }
    }

    pub fn constant_power(&mut self, base: &Affine, exponent: &Coefficient) -> Affine {
        let halves = exponent.as_real().map(|it| it << 1).filter(|it| *it == it.floor(0));
        match halves.filter(|it| it.abs() <= Real::from(2 * LARGEST_WHOLE_POWER)).map(|it| it.to_i32()) {
            Some(1) => self.sqrt(base),
            Some(-1) => self.call(&RSQRT, base),
            Some(halves) if halves % 2 == 0 => {
                let count = halves.unsigned_abs() / 2;
                let power = (0..=LARGEST_WHOLE_POWER.ilog2()).rev().fold(Affine::constant(1), |power, bit| {
                    let square = self.times(&power, &power);
                    if count >> bit & 1 == 1 { self.times(&square, base) } else { square }
                });
                self.product(&[(power, halves < 0)])
            }
            _ => self.curve(x().pow(exponent.expr()), None, base),
        }
    }

    /// Where the base is positive.
    pub fn power(&mut self, base: &Affine, exponent: &Affine) -> Affine {
        let logarithm = match base.as_constant() {
            Some(base) => Affine::constant(ln(base)),
            None => self.logarithm(&LOG2, base).times(&ln(&2.into())),
        };
        let product = self.times(&logarithm, exponent);
        self.exp(&product)
    }
}
