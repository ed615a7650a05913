//! A formula as operations that hardware has. Equal nodes are one node, and each knows the values that it can take.

use super::{
    affine::{Affine, BITS, Coefficient, Id, common_denominator},
    values::{Values, unbounded},
};
use crate::{
    catalogue::{Function, formula::Place},
    math::Expr,
    number::{AngleUnit, Constant, Interval, Real},
};

/// A wider polynomial is rounded like any other value.
const WIDEST_EXACT: i32 = 256;

#[derive(Clone, PartialEq)]
pub(super) enum Op {
    Input(usize),
    /// A coefficient for each operand, and a constant.
    Sum(Vec<Coefficient>, Coefficient),
    Product,
    Quotient,
    /// The first operand over the square root of the second.
    OverRoot,
    Max,
    Min,
    Abs,
    /// The second operand where the first is 1, else the third.
    Select,
    /// A function of one operand, with its entry if it has a core of its own.
    Curve(Expr, Option<Named>),
    /// One result of a core that has two. The operands are that core's inputs.
    Circular(Circular, AngleUnit),
    // The rest are flags, of exact operands.
    AtLeast(Real),
    IsZero,
    Not,
    Both,
}

/// A function of the catalogue.
#[derive(Clone, PartialEq)]
pub(super) struct Named {
    pub function: &'static Function,
    /// As `--scale`.
    pub scale: Option<Constant>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Circular {
    Cos,
    Sin,
    RotatedX,
    RotatedY,
    Magnitude,
    Angle,
}

impl Op {
    /// The same for all the results of one core.
    pub fn core_kind(&self) -> Op {
        match *self {
            Op::Circular(Circular::Sin, unit) => Op::Circular(Circular::Cos, unit),
            Op::Circular(Circular::RotatedY, unit) => Op::Circular(Circular::RotatedX, unit),
            Op::Circular(Circular::Angle, unit) => Op::Circular(Circular::Magnitude, unit),
            _ => self.clone(),
        }
    }

    pub fn is_flag(&self) -> bool {
        matches!(self, Op::AtLeast(_) | Op::IsZero | Op::Not | Op::Both)
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub op: Op,
    /// All are earlier nodes.
    pub operands: Vec<Id>,
    pub values: Values,
    /// The term that first needed it, and that term's statement.
    pub place: Place,
    pub statement: usize,
    /// If it is the value of a statement.
    pub name: Option<String>,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// For the nodes that are added next.
    pub place: Place,
    pub statement: usize,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

/// An enclosure of the square root of a value that is not negative.
pub(super) fn root(value: &Real) -> Interval {
    crate::math::x().sqrt().over(&[Interval::point(value.clone())], BITS).unwrap_or(Interval::new(0, 0))
}

/// A lower bound on the quotient of two values that are not negative.
fn at_most_quotient(above: &Real, below: &Real) -> Real {
    if below.is_zero() { Real::ZERO } else { above.divide(below, BITS) }
}

impl Graph {
    pub fn add_input(&mut self, place: usize, values: Values) -> Id {
        self.push(Op::Input(place), Vec::new(), values)
    }

    /// A node that can take only one value becomes that constant.
    pub fn add(&mut self, op: Op, operands: impl Into<Vec<Id>>) -> Id {
        let mut operands = operands.into();
        if matches!(op, Op::Product | Op::Max | Op::Min | Op::Both) {
            operands.sort();
        }
        if let Some(known) = self.nodes.iter().position(|node| node.op == op && node.operands == operands) {
            return known;
        }
        let values = self.values(&op, &operands);
        match values.range.is_point() && !operands.is_empty() && values.range.magnitude() < unbounded() {
            true => self.sum(&Affine::constant(Coefficient::of((&values.range.low).into()))),
            false => self.push(op, operands, values),
        }
    }

    fn push(&mut self, op: Op, operands: Vec<Id>, values: Values) -> Id {
        self.nodes.push(Node { op, operands, values, place: self.place, statement: self.statement, name: None });
        self.nodes.len() - 1
    }

    pub fn sum(&mut self, form: &Affine) -> Id {
        match form.as_term() {
            Some((node, coefficient)) if *coefficient == 1.into() => node,
            _ => {
                let op = Op::Sum(form.terms.values().cloned().collect(), form.constant.clone());
                self.add(op, form.terms.keys().copied().collect::<Vec<_>>())
            }
        }
    }

    /// The terms of a sum, or else the node itself.
    pub fn form(&self, id: Id) -> Affine {
        match &self[id].op {
            Op::Sum(coefficients, constant) => Affine {
                terms: self[id].operands.iter().copied().zip(coefficients.iter().cloned()).collect(),
                constant: constant.clone(),
            },
            _ => Affine::of(id),
        }
    }

    /// The same form with no sum among its terms.
    pub fn expanded(&self, form: &Affine) -> Affine {
        form.terms.iter().fold(Affine::constant(form.constant.clone()), |all, (&id, coefficient)| {
            let term = if matches!(self[id].op, Op::Sum(..)) { self.expanded(&self.form(id)) } else { Affine::of(id) };
            all.plus(&term.times(coefficient))
        })
    }

    /// As a node that is shifted up by some places.
    pub fn unshifted(&self, id: Id) -> (Id, i32) {
        let shifted = |(node, factor): (Id, &Coefficient)| Some((node, factor.as_real()?.exact_log2()?));
        self.form(id).as_term().filter(|(_, factor)| !factor.is_negative()).and_then(shifted).unwrap_or((id, 0))
    }

    /// Takes in what algebra knows of a node, and intervals have lost.
    pub fn tighten(&mut self, id: Id, limits: &Interval) {
        let Values { range, least, fraction } = self[id].values.clone();
        self.nodes[id].values = Values::new(range.map(|end| limits.clamp(end)), least, fraction);
    }

    /// Whether no term of a sum is ever negative.
    pub fn has_positive_terms(&self, form: &Affine) -> bool {
        let is_positive = |(&id, it): (&Id, &Coefficient)| !(it.enclosure() * &self[id].values.range).low.is_negative();
        form.terms.iter().all(is_positive) && !form.constant.is_negative()
    }

    /// The most that a term can be as a share of a sum which has no negative term.
    pub fn share(&self, sum: Id, is_term: impl Fn(Id) -> bool) -> Option<Real> {
        let form = Some(self.form(sum)).filter(|form| self.has_positive_terms(form))?;
        Some(form.terms.iter().find(|(id, _)| is_term(**id))?.1.inverse().enclosure().magnitude())
    }

    /// The length of the shortest and of the longest vector.
    fn lengths(&self, parts: &[Id]) -> Interval {
        let squares = parts.iter().map(|&id| self[id].values.range.abs().map(Real::square));
        let Interval { low, high } = squares.fold(Interval::new(0, 0), |sum, square| sum + square);
        Interval::new(root(&low).low, root(&high).high)
    }

    fn sum_values(&self, coefficients: &[Coefficient], constant: &Coefficient, operands: &[Id]) -> Values {
        let terms = || coefficients.iter().zip(operands.iter().map(|&id| &self[id].values));
        let range = terms().fold(constant.enclosure(), |sum, (it, values)| sum + it.enclosure() * &values.range);
        let bits = |it: &Coefficient| Some(it.as_real()?.fraction().unwrap_or(i32::MIN));
        let fractions = terms().map(|(it, values)| Some(bits(it)? + values.fraction?)).chain([bits(constant)]);
        let fraction = fractions.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());

        // Fractions times exact values lie on a grid, and terms of one sign cannot cancel.
        let by_grid = || {
            let finest = terms().try_fold(0, |finest, (_, values)| Some(values.fraction?.max(finest)))?;
            let denominator = Real::new(common_denominator(coefficients.iter().chain([constant]))?, 0);
            Some(at_most_quotient(&Real::pow2(-finest), &denominator))
        };
        let form = Affine { terms: operands.iter().copied().zip(coefficients.to_vec()).collect(), constant: 0.into() };
        let by_terms = terms().map(|(it, values)| it.enclosure().abs().low * &values.least).min();
        let by_terms =
            by_terms.filter(|_| constant.is_zero() && (operands.len() == 1 || self.has_positive_terms(&form)));
        let fraction = fraction.map(|it| if it == i32::MIN { 0 } else { it });
        exact_if_narrow(range, by_grid().max(by_terms).unwrap_or_default(), fraction)
    }

    fn values(&self, op: &Op, operands: &[Id]) -> Values {
        let of = |at: usize| &self[operands[at]].values;
        let one_of = |range: Interval, a: &Values, b: &Values| {
            let fraction = a.fraction.zip(b.fraction).map(|(a, b)| a.max(b));
            exact_if_narrow(range, a.least.clone().min(b.least.clone()), fraction)
        };
        let flag = |may_fail: bool, may_hold: bool| {
            Values::new(Interval::new(i32::from(!may_fail), i32::from(may_hold)), Real::ZERO, Some(0))
        };
        match op {
            Op::Input(_) => unreachable!("an input comes with its values"),
            Op::Sum(coefficients, constant) => self.sum_values(coefficients, constant, operands),
            Op::Product => {
                let (a, b) = (of(0), of(1));
                let range =
                    if operands[0] == operands[1] { a.range.abs().map(Real::square) } else { &a.range * &b.range };
                exact_if_narrow(range, &a.least * &b.least, a.fraction.zip(b.fraction).map(|(a, b)| a + b))
            }
            Op::Quotient | Op::OverRoot => {
                let (part, whole, x) = (operands[0], operands[1], crate::math::x());
                let is_square = |id: Id| self[id].op == Op::Product && self[id].operands == [part, part];
                let (inverse, share) = match op {
                    Op::Quotient => (x.pow(-1), self.share(whole, |id| id == part)),
                    _ => (x.rsqrt(), self.share(whole, is_square).map(|share| root(&share).high)),
                };
                let (inverse, limits) = (of(1).through(&inverse), Interval::symmetric(share.unwrap_or(unbounded())));
                let range = (&of(0).range * &inverse.range).map(|end| limits.clamp(end));
                Values::new(range, &of(0).least * &inverse.least, None)
            }
            Op::Max | Op::Min => {
                let (pick, a, b) = (if *op == Op::Max { Real::max } else { Real::min }, of(0), of(1));
                let ends = [(&a.range.low, &b.range.low), (&a.range.high, &b.range.high)];
                let [low, high] = ends.map(|(a, b)| pick(a.clone(), b.clone()));
                one_of(Interval::new(low, high), a, b)
            }
            Op::Abs => Values { range: of(0).range.abs(), ..of(0).clone() },
            Op::Select => one_of(of(1).range.hull(&of(2).range), of(1), of(2)),
            Op::Curve(body, _) => of(0).through(body),
            Op::Circular(Circular::Cos | Circular::Sin, _) => Values::new(Interval::new(-1, 1), Real::ZERO, None),
            Op::Circular(Circular::RotatedX | Circular::RotatedY, _) => {
                Values::new(Interval::symmetric(self.lengths(&operands[..2]).high), Real::ZERO, None)
            }
            Op::Circular(Circular::Magnitude, _) => {
                Values::new(self.lengths(operands), of(0).least.clone().min(of(1).least.clone()), None)
            }
            Op::Circular(Circular::Angle, unit) => {
                let half =
                    if *unit == AngleUnit::Turns { Real::pow2(-1) } else { Coefficient::turn().enclosure().high >> 1 };
                let most = half >> i32::from(!of(0).range.low.is_negative());
                let least = if of(1).range.low.is_negative() { -&most } else { Real::ZERO };
                Values::new(Interval::new(least, most), Real::ZERO, None)
            }
            Op::AtLeast(limit) => flag(of(0).range.low < *limit, of(0).range.high >= *limit),
            Op::IsZero => flag(!of(0).range.magnitude().is_zero(), of(0).range.holds_zero()),
            Op::Not | Op::Both => flag(true, true),
        }
    }

    /// Only the nodes that some `roots` need, and where those now are.
    pub fn pruned(&self, roots: &[Id]) -> (Graph, Vec<Id>) {
        let mut is_needed = vec![false; self.nodes.len()];
        roots.iter().for_each(|&id| is_needed[id] = true);
        for id in (0..self.nodes.len()).rev() {
            for &operand in &self[id].operands {
                is_needed[operand] |= is_needed[id];
            }
        }
        let moved = |id: &Id| is_needed[..*id].iter().filter(|&&it| it).count();
        let needed = self.nodes.iter().zip(&is_needed).filter(|(_, is_needed)| **is_needed);
        let nodes =
            needed.map(|(node, _)| Node { operands: node.operands.iter().map(moved).collect(), ..node.clone() });
        (Graph { nodes: nodes.collect(), ..Graph::default() }, roots.iter().map(moved).collect())
    }

    /// Lets each length come from the core that gives the angle of the same vector, in whichever order it has the parts.
    pub fn pair_lengths_with_angles(&mut self) {
        for id in 0..self.nodes.len() {
            let is_its_angle = |other: &&Node| {
                let has_its_parts = self[id].operands.iter().all(|part| other.operands.contains(part))
                    && other.operands.iter().all(|part| self[id].operands.contains(part));
                matches!(
                    [&self[id].op, &other.op],
                    [Op::Circular(Circular::Magnitude, _), Op::Circular(Circular::Angle, _)]
                ) && has_its_parts
            };
            if let Some(Node { op: Op::Circular(_, unit), operands, .. }) =
                self.nodes.iter().find(is_its_angle).cloned()
            {
                (self.nodes[id].op, self.nodes[id].operands) = (Op::Circular(Circular::Magnitude, unit), operands);
            }
        }
    }

    /// The nodes that share hardware with one, itself among them: the results of one core, or quotients by one root.
    pub fn siblings(&self, id: Id) -> Vec<Id> {
        let own = &self[id];
        let shares = |&other: &Id| match (&own.op, &self[other].op) {
            (Op::Circular(..), its) => own.op.core_kind() == its.core_kind() && own.operands == self[other].operands,
            (Op::OverRoot, Op::OverRoot) => own.operands[1] == self[other].operands[1],
            _ => other == id,
        };
        (0..self.nodes.len()).filter(shares).collect()
    }
}

impl Circular {
    pub fn function(self) -> &'static Function {
        use crate::catalogue::{POLAR, ROTATE, SINCOS};
        match self {
            Circular::Cos | Circular::Sin => &SINCOS,
            Circular::RotatedX | Circular::RotatedY => &ROTATE,
            Circular::Magnitude | Circular::Angle => &POLAR,
        }
    }

    /// Its name among the outputs of its function.
    pub fn port(self) -> &'static str {
        self.function().outputs[usize::from(matches!(self, Circular::Sin | Circular::RotatedY | Circular::Angle))].name
    }
}

fn exact_if_narrow(range: Interval, least: Real, fraction: Option<i32>) -> Values {
    let is_narrow = |fraction: &i32| range.magnitude().top().max(0) + fraction.abs() <= WIDEST_EXACT;
    let fraction = fraction.filter(is_narrow);
    Values::new(range, least, fraction)
}
