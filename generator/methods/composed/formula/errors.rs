//! How errors spread through a graph, and how much of the outputs' bounds each node may use.
//!
//! A node's readers may tell its values apart only within some limits, as when an output saturates. A node is off by e if its
//! computed and its exact value, both clamped to those limits, are at most e apart wherever the node is defined.

use super::{
    affine::Id,
    graph::{Circular, Graph, Op, root},
    values::unbounded,
};
use crate::number::{AngleUnit, Interval, Real};
use std::collections::BTreeSet;

/// No operand is computed to more bits below its size than this, unless it is exact.
const MOST_BITS: i32 = 200;

pub(super) fn everything() -> Interval {
    Interval::symmetric(unbounded() << 1)
}

/// What a node may be off by.
#[derive(Clone)]
pub(super) struct Allowance {
    pub whole: Real,
    /// The part that is sure to be left for its own rounding.
    pub own: Real,
}

/// A node, and an operand of it that no precision is enough for.
pub(super) struct Unbounded {
    pub node: Id,
    pub operand: Id,
}

/// A graph with the limits of each node.
pub(super) struct Analysis {
    pub graph: Graph,
    pub limits: Vec<Interval>,
}

/// An upper bound on a quotient, which is unbounded unless the divisor is positive.
fn over(above: &Real, below: &Real) -> Real {
    match () {
        () if above.is_zero() => Real::ZERO,
        () if *below > Real::ZERO => above.div_ceil(below),
        () => unbounded(),
    }
}

impl Analysis {
    /// Limits pass back from the outputs through scalings and choices. Any other reader needs the whole value.
    pub fn new(graph: Graph, outputs: impl Iterator<Item = (Id, Interval)>) -> Analysis {
        let mut limits: Vec<Option<Interval>> = vec![None; graph.nodes.len()];
        let widen = |limits: &mut Option<Interval>, more: Interval| {
            *limits = Some(limits.as_ref().map_or(more.clone(), |known| known.hull(&more)));
        };
        outputs.for_each(|(id, range)| widen(&mut limits[id], range));
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            let own = limits[id].clone().unwrap_or_else(everything);
            for (at, &operand) in node.operands.iter().enumerate() {
                // Beyond a constant, the other operand is not chosen.
                let bound = || {
                    Some(&graph[node.operands[1 - at]]).filter(|it| it.operands.is_empty()).map(|it| &it.values.range)
                };
                let needed = match &node.op {
                    Op::Sum(coefficients, constant) if coefficients.len() == 1 && own != everything() => {
                        (&own + constant.enclosure().negated()) * coefficients[0].inverse().enclosure()
                    }
                    Op::Select if at > 0 => own.clone(),
                    Op::Abs => Interval::symmetric(own.magnitude()),
                    Op::Max => {
                        Interval::new(bound().map_or(own.low.clone(), |it| own.clamp(&it.low)), own.high.clone())
                    }
                    Op::Min => {
                        Interval::new(own.low.clone(), bound().map_or(own.high.clone(), |it| own.clamp(&it.high)))
                    }
                    _ => everything(),
                };
                widen(&mut limits[operand], needed);
            }
        }
        Analysis { graph, limits: limits.into_iter().map(|it| it.unwrap_or_else(everything)).collect() }
    }

    /// The values that a node must hold.
    pub fn needed(&self, id: Id) -> Interval {
        self.graph[id].values.range.map(|end| self.limits[id].clamp(end))
    }

    /// What a node is off by if it adds no error to those of its operands.
    pub fn propagated(&self, id: Id, errors: &[Real]) -> Real {
        let node = &self.graph[id];
        let (of, size) = (|at: usize| &self.graph[node.operands[at]].values, self.needed(id).magnitude());
        let total = || errors.iter().cloned().sum::<Real>();
        let radians = |unit: &AngleUnit| if *unit == AngleUnit::Turns { Real::new(51, 3) } else { Real::ONE };
        if total().is_zero() {
            return Real::ZERO;
        }
        match &node.op {
            Op::Sum(coefficients, _) => {
                coefficients.iter().zip(errors).map(|(it, error)| it.enclosure().magnitude() * error).sum()
            }
            Op::Product => (of(0).range.magnitude() + &errors[0]) * &errors[1] + of(1).range.magnitude() * &errors[0],
            // a'/b' = q b/b' + (a' - a)/b'. Limits cut q down to `size` if b' has the sign of b.
            Op::Quotient if errors[1] < &of(1).least >> 1 || errors[1].is_zero() => {
                over(&(&errors[0] + size * &errors[1]), &(&of(1).least - &errors[1]))
            }
            // Likewise, and the root halves the share that its argument is off by.
            Op::OverRoot if errors[1] < &of(1).least >> 1 => {
                let least = &of(1).least - &errors[1];
                over(&errors[0], &root(&least).low) + over(&(size * &errors[1]), &(least << 1))
            }
            Op::Max | Op::Min if node.operands.iter().any(|&it| self.graph[it].operands.is_empty()) => total(),
            Op::Max | Op::Min | Op::Abs => errors.iter().max().cloned().unwrap_or_default(),
            Op::Select if errors[0].is_zero() => errors[1].clone().max(errors[2].clone()),
            Op::Curve(body, _) => of(0).modulus_of_continuity(body, &errors[0], &self.limits[id]),
            Op::Circular(Circular::Cos | Circular::Sin, unit) => &errors[0] * radians(unit),
            Op::Circular(Circular::RotatedX | Circular::RotatedY, unit) => {
                &errors[0] + &errors[1] + node.values.range.magnitude() * &errors[2] * radians(unit)
            }
            Op::Circular(Circular::Magnitude, _) => total(),
            // A vector of length r that moves by e turns by asin(e/r), which is under e/(r - e). Flags deal with its jumps.
            Op::Circular(Circular::Angle, unit) => {
                let shortest = [0, 1]
                    .map(|at| of(at).range.abs().low)
                    .into_iter()
                    .fold(of(0).least.clone().min(of(1).least.clone()), Real::max);
                over(&total(), &((shortest - total()) * Real::from(if *unit == AngleUnit::Turns { 6 } else { 1 })))
            }
            _ => unbounded(),
        }
        .up()
    }

    /// Roughly what one more bit of a node costs, in adders of one bit for each bit of its words.
    fn cost_of_a_bit(&self, id: Id) -> i32 {
        match &self.graph[id].op {
            Op::Sum(coefficients, _) => coefficients.len().max(1) as i32,
            Op::Product => 6,
            Op::Curve(..) | Op::Quotient | Op::Circular(Circular::Cos | Circular::Sin, _) => 10,
            Op::OverRoot | Op::Circular(..) => 16,
            _ => 0,
        }
    }

    /// An error of one operand that moves a node by nearly `allowed`, and no more.
    fn tolerable(&self, id: Id, at: usize, allowed: &Real) -> Option<Real> {
        let values = &self.graph[self.graph[id].operands[at]].values;
        let (size, mut errors) = (values.range.magnitude(), vec![Real::ZERO; self.graph[id].operands.len()]);
        let finest = values.fraction.map_or(&size >> MOST_BITS, |fraction| Real::pow2(-fraction - 1));
        errors[at] = (&size >> 3).min(allowed.clone()).max(finest.clone());
        for round in 0.. {
            let moved = self.propagated(id, &errors);
            if moved <= *allowed && (round > 0 || moved >= allowed - (allowed >> 3)) {
                break;
            }
            let factor = match moved.is_zero() || moved >= unbounded() {
                true => Real::pow2(if moved.is_zero() { 4 } else { -4 }),
                false => (allowed - (allowed >> 4)).divide(&moved, 8),
            };
            errors[at] = (&errors[at] * factor).significant(8).min(&size >> 3);
            if errors[at] < finest || allowed.is_zero() {
                return values.fraction.map(|_| Real::ZERO);
            }
        }
        Some(errors.swap_remove(at))
    }

    /// Passes the outputs' bounds back to the inputs. Each is given with the part of it that the node's own rounding takes
    /// whatever its cost. By Lagrange's rule, the rest is shared by what a bit costs in the node and behind each operand.
    pub fn allowances(&self, outputs: impl Iterator<Item = (Id, Allowance)>) -> Result<Vec<Allowance>, Unbounded> {
        let mut cones: Vec<BTreeSet<Id>> = Vec::new();
        for (id, node) in self.graph.nodes.iter().enumerate() {
            cones.push(node.operands.iter().flat_map(|&operand| &cones[operand]).copied().chain([id]).collect());
        }
        let cost_behind = |id: Id| cones[id].iter().map(|&it| self.cost_of_a_bit(it)).sum::<i32>();
        let loosest = |id: Id| match self.graph[id].op.is_flag() {
            true => Real::ZERO,
            false => (self.graph[id].values.range.magnitude() >> 3).max(Real::pow2(-MOST_BITS)),
        };
        let mut all: Vec<_> = (0..cones.len()).map(|id| Allowance { whole: loosest(id), own: Real::ZERO }).collect();
        for (id, given) in outputs {
            let whole = if given.own.is_zero() { given.whole.min(all[id].whole.clone()) } else { given.whole };
            all[id] = Allowance { whole, ..given };
        }

        for (id, node) in self.graph.nodes.iter().enumerate().rev() {
            let spare = &all[id].whole - &all[id].own;
            let costs: Vec<i32> = node.operands.iter().map(|&operand| cost_behind(operand)).collect();
            let is_choice = self.cost_of_a_bit(id) == 0;
            let total = Real::from(costs.iter().sum::<i32>() + self.cost_of_a_bit(id));
            // A choice passes on the error of one operand, and that of a constant beside it.
            let share = |at: usize| match is_choice {
                true if self.graph[node.operands[at]].operands.is_empty() => &spare >> 4,
                true => &spare - (&spare >> 4),
                false => (&spare * Real::from(costs[at])).divide(&total, 16),
            };
            let tolerable = |at: usize| match costs[at] == 0 || spare.is_zero() {
                true => Ok(Real::ZERO),
                false => self.tolerable(id, at, &share(at)).ok_or(Unbounded { node: id, operand: node.operands[at] }),
            };
            let mut errors = (0..costs.len()).map(tolerable).collect::<Result<Vec<_>, _>>()?;
            let most = if is_choice { spare.clone() } else { (0..costs.len()).map(share).sum() };
            // Errors that are tolerable one by one can be too much together.
            while errors.len() > 1 && self.propagated(id, &errors) > most {
                errors.iter_mut().for_each(|error| *error = (&*error - (&*error >> 2)).significant(8));
            }
            all[id].own = &all[id].whole - most;
            for (&operand, error) in node.operands.iter().zip(errors) {
                all[operand].whole = error.min(all[operand].whole.clone());
            }
        }
        Ok(all)
    }
}
