//! Each operation of the language on affine forms, with the identities that find a cheaper or a narrower way to it.
//!
//! An identity need only hold where its left side is defined: flags for that are made from the text as it is written.

use super::{
    affine::{Affine, Coefficient, Id},
    graph::{Circular, Graph, Named, Op},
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

fn is_binary(form: &Affine) -> bool {
    form.coefficients().all(|it| it.as_real().is_some())
}

fn small_part(form: &Affine) -> Option<(Coefficient, Affine)> {
    let is_small = |it: &Coefficient| it.as_real().is_some_and(|it| it.abs() <= Real::from(SMALL_COEFFICIENT));
    form.primitive_part().filter(|(_, part)| part.coefficients().all(is_small))
}

#[derive(Default)]
pub(super) struct Algebra {
    /// Quotients by a divisor of a narrow range are products by its reciprocal, which they then share.
    pub takes_reciprocals: bool,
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
        let body = (function.math)(&Spec { angle: Some(AngleUnit::Radians), ..Spec::default() }).remove(0);
        self.curve(body, Some(function), argument)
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
        self.call(function, &Affine::of(node))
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
        let (mut scale, mut nodes) = (Coefficient::from(1), Vec::new());
        for (form, divides) in factors {
            let factor = form.as_constant().cloned().unwrap_or_else(|| {
                let (factor, node) = self.factors(form);
                nodes.push((node, *divides));
                factor
            });
            scale = if *divides { scale.over(&factor) } else { scale.times(&factor) };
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
        if self.takes_reciprocals && op == Op::Quotient && size.high <= size.low << MOST_OCTAVES {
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

    /// An angle that is a fraction of a turn times its nodes is taken in turns, where reducing it costs nothing.
    pub fn wave(&mut self, wave: Circular, radians: &Affine) -> Affine {
        let turns = radians.times(&Coefficient::turn().inverse());
        let is_in_turns = turns.terms.values().all(|it| it.as_ratio().is_some()) || !is_binary(radians);
        let (angle, unit) = if is_in_turns { (&turns, AngleUnit::Turns) } else { (radians, AngleUnit::Radians) };
        let angle = self.node(angle);
        self.add(Op::Circular(wave, unit), [angle])
    }

    /// Which wave a node is, and of what angle in which unit.
    fn wave_of(&self, id: Id) -> Option<(Circular, Id, AngleUnit)> {
        match self.graph[id].op {
            Op::Circular(wave @ (Circular::Cos | Circular::Sin), unit) => {
                Some((wave, self.graph[id].operands[0], unit))
            }
            _ => None,
        }
    }

    /// The same sum, with each pair u cos t + v sin t in it as a part of a rotated vector.
    pub fn with_rotations(&mut self, mut sum: Affine) -> Affine {
        loop {
            let mut products = Vec::new();
            for (&id, coefficient) in sum.terms.iter().filter(|(id, _)| self.graph[**id].op == Op::Product) {
                let (a, b) = (self.graph[id].operands[0], self.graph[id].operands[1]);
                let of = |(wave, other): (Id, Id)| {
                    Some((self.wave_of(wave)?, id, self.graph.form(other).times(coefficient)))
                };
                products.extend([(a, b), (b, a)].into_iter().filter_map(of));
            }
            let pair = products.iter().find_map(|((wave, angle, unit), first, u)| {
                let is_its_sine = |it: &&(_, Id, _)| {
                    *wave == Circular::Cos && it.0 == (Circular::Sin, *angle, *unit) && it.1 != *first
                };
                products.iter().find(is_its_sine).map(|(_, second, v)| ([first, second], u, v, *angle, *unit))
            });
            let Some((replaced, u, v, angle, unit)) = pair else { return sum };
            sum.terms.retain(|id, _| !replaced.contains(&id));
            sum = sum.plus(&self.rotated(u, v, angle, unit));
        }
    }

    /// u cos t + v sin t, from a rotation that is there already if there is one.
    fn rotated(&mut self, u: &Affine, v: &Affine, angle: Id, unit: AngleUnit) -> Affine {
        let (forward, first) = (self.graph.form(angle), Op::Circular(Circular::RotatedX, unit));
        let is_rotation = |id: &Id| self.graph[*id].op == first;
        for id in (0..self.graph.nodes.len()).filter(is_rotation).collect::<Vec<_>>() {
            let operands = self.graph[id].operands.clone();
            let [x, y, turned] = [0, 1, 2].map(|at| self.graph.form(operands[at]));
            let Some(sense) = [1, -1].map(Coefficient::from).into_iter().find(|it| forward.times(it) == turned) else {
                continue;
            };
            let parts =
                [(Circular::RotatedX, &x, y.times(&sense).negated()), (Circular::RotatedY, &y, x.times(&sense))];
            for (part, with_cos, with_sin) in parts {
                let factor = u.terms.values().zip(with_cos.terms.values()).map(|(a, b)| a.over(b)).next();
                if let Some(factor) = factor.filter(|it| with_cos.times(it) == *u && with_sin.times(it) == *v) {
                    return self.add(Op::Circular(part, unit), operands).times(&factor);
                }
            }
        }
        // Either v or the angle is negated, whichever leaves the other part of the vector with its usual sign.
        let is_forward = v.terms.values().next().is_some_and(Coefficient::is_negative);
        let parts =
            if is_forward { [u.clone(), v.negated(), forward] } else { [u.clone(), v.clone(), forward.negated()] };
        let operands = parts.map(|part| self.node(&part));
        self.add(first, operands)
    }

    pub fn hypot(&mut self, parts: &[Affine]) -> Affine {
        let ([_, ..], [_, ..]) = parts.split_at(parts.len() / 2) else { return parts[0].clone() };
        let (left, right) = parts.split_at(parts.len() / 2);
        let operands = [left, right].map(|half| self.hypot(half)).map(|half| self.node(&half));
        self.add(Op::Circular(Circular::Magnitude, AngleUnit::Turns), operands)
    }

    /// The angle jumps where y changes its sign left of the origin, and at the origin. If a part is inexact, flags must
    /// tell those places; `None` if they cannot.
    pub fn atan2(&mut self, y: &Affine, x: &Affine) -> Option<Affine> {
        let (x, y, op) = (self.node(x), self.node(y), Op::Circular(Circular::Angle, AngleUnit::Turns));
        let [of_x, of_y] = [x, y].map(|part| self.graph[part].values.clone());
        let mut angle = if of_y.fraction.is_none() && of_x.range.low.is_negative() {
            let (size, below) = (self.graph.add(Op::Abs, [y]), self.graph.sign(y)?.negative);
            let upper = self.add(op, [x, size]);
            self.select(below, &upper.negated(), &upper)
        } else {
            self.add(op, [x, y])
        };
        if [&of_x, &of_y].iter().all(|it| it.range.holds_zero()) && of_x.fraction.and(of_y.fraction).is_none() {
            let (x_sign, y_sign) = (self.graph.sign(x)?, self.graph.sign(y)?);
            let at_origin = self.graph.both(x_sign.zero, y_sign.zero);
            angle = self.select(at_origin, &Affine::default(), &angle);
        }
        Some(angle.times(&Coefficient::turn()))
    }
}
