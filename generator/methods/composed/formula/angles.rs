//! The identities for sines, lengths and angles, which find the rotations and the polar forms in a formula.

use super::{
    affine::{Affine, Coefficient, Id},
    algebra::{Algebra, is_binary},
    graph::{Circular, Op},
};
use crate::number::AngleUnit;

impl Algebra {
    /// An angle that is a fraction of a turn times its nodes is taken in turns, where reducing it costs nothing.
    pub fn wave(&mut self, wave: Circular, radians: &Affine) -> Affine {
        let turns = radians.times(&Coefficient::turn().inverse());
        let is_in_turns = turns.terms.values().all(|it| it.as_ratio().is_some()) || !is_binary(radians);
        let (angle, unit) = if is_in_turns { (&turns, AngleUnit::Turns) } else { (radians, AngleUnit::Radians) };
        let angle = self.node(angle);
        self.add(Op::Circular(wave, unit), [angle])
    }

    /// Which wave a node is, and of what angle in which unit.
    pub fn wave_of(&self, id: Id) -> Option<(Circular, Id, AngleUnit)> {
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
    pub fn rotated(&mut self, u: &Affine, v: &Affine, angle: Id, unit: AngleUnit) -> Affine {
        let [u, v, forward] = &[u, v, &Affine::of(angle)].map(|form| self.graph.expanded(form));
        let is_rotation = |id: &Id| self.graph[*id].op.core_kind() == Op::Circular(Circular::RotatedX, unit);
        for id in (0..self.graph.nodes.len()).filter(is_rotation).collect::<Vec<_>>() {
            let operands = self.graph[id].operands.clone();
            let [x, y, turned] = [0, 1, 2].map(|at| self.graph.expanded(&Affine::of(operands[at])));
            let Some(sense) = [1, -1].map(Coefficient::from).into_iter().find(|it| forward.times(it) == turned) else {
                continue;
            };
            let parts =
                [(Circular::RotatedX, &x, y.times(&sense).negated()), (Circular::RotatedY, &y, x.times(&sense))];
            for (part, with_cos, with_sin) in parts {
                let pairs =
                    [(u, with_cos), (v, &with_sin)].map(|(own, its)| own.terms.values().zip(its.terms.values()));
                let factor = pairs.into_iter().flatten().map(|(own, its)| own.over(its)).next();
                if let Some(factor) = factor.filter(|it| with_cos.times(it) == *u && with_sin.times(it) == *v) {
                    return self.add(Op::Circular(part, unit), operands).times(&factor);
                }
            }
        }
        // It is the first part of (u, -v) rotated, and the second of (v, u). One of those needs no negation.
        let (part, [x, y]) = match v.terms.values().next().is_none_or(Coefficient::is_negative) {
            true => (Circular::RotatedX, [u.clone(), v.negated()]),
            false => (Circular::RotatedY, [v.clone(), u.clone()]),
        };
        let operands = [self.node(&x), self.node(&y), angle];
        self.add(Op::Circular(part, unit), operands)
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
