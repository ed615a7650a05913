//! The angle of a vector, from its signs and the steps that took it across the axis: a table for every four steps.

use super::{
    quotient_tail::QuotientTail,
    reflection::{FirstStep, Reflected},
};
use crate::{blocks::constants::half_bit, methods::prelude::*};

/// A table of this many inputs is one LUT a bit on every FPGA.
const TABLE_INPUTS: usize = 4;
/// About the stages that a tail's product takes.
const TAIL_STAGES: usize = 2;

#[derive(Debug)]
pub(super) struct ReflectedAngle {
    /// The angle that step 0 leaves the rest to be measured from, by the signs of y and x and by that step's crossing.
    origins: Vec<Real>,
    /// The top bit of an index says that the group's first step is clockwise, and each other bit that its step reverses.
    tables: Vec<Vec<Real>>,
    error: Real,
    tail: Option<QuotientTail>,
}

impl ReflectedAngle {
    /// `steps` are the angles of the steps after step 0, of which there is at least one.
    pub fn new(
        first: FirstStep,
        steps: &[Real],
        tail: Option<QuotientTail>,
        unit: AngleUnit,
        fraction: i32,
    ) -> ReflectedAngle {
        let mut error = Real::ZERO;
        // Each table holds the opposite of its entries too.
        let mut with_opposites = |half: Vec<Real>, bias: &Real| {
            let exact: Vec<Real> =
                half.iter().map(|angle| bias + angle).chain(half.iter().map(|angle| bias - angle)).collect();
            let rounded: Vec<Real> = exact.iter().map(|angle| angle.round(fraction)).collect();
            let errors = exact.iter().zip(&rounded).map(|(exact, rounded)| (exact - rounded).abs());
            error = &error + errors.max().expect("an entry").up();
            rounded
        };
        let eighth = unit.turn(fraction.max(0) + GUARD_BITS) >> 3;
        let eighths = match first {
            FirstStep::Turn => [1, 1, 3, 3],
            FirstStep::Sort => [0, 2, 4, 2],
        };
        let origins = with_opposites(eighths.map(|count| &eighth * Real::from(count)).into(), &Real::ZERO);
        let anticlockwise = |group: &[Real]| {
            let (last, earlier) = group.split_last().expect("a step");
            earlier.iter().rev().fold(vec![last.clone()], |rest, step| {
                rest.iter().map(|rest| step + rest).chain(rest.iter().map(|rest| step - rest)).collect()
            })
        };
        let bias = tail.iter().fold(ReflectedAngle::bias(fraction), |bias, tail| bias - tail.bias());
        let biases = std::iter::once(bias).chain(std::iter::repeat(Real::ZERO));
        let tables = steps
            .chunks(TABLE_INPUTS)
            .zip(biases)
            .map(|(group, bias)| with_opposites(anticlockwise(group), &bias))
            .collect();
        ReflectedAngle { origins, tables, error, tail }
    }

    /// The sum is half a bit low, which centres the final rounding for nothing.
    pub fn bias(fraction: i32) -> Real {
        -half_bit(fraction)
    }

    pub fn errors(&self) -> Budget {
        let tables = Budget::default().with("angle constants", self.error.clone());
        self.tail.iter().fold(tables, |errors, tail| errors.plus(tail.errors()))
    }

    /// The last step's crossing is not read.
    pub fn model(&self, [x_negative, y_negative]: &[Flag; 2], steps: &Reflected<Real, Flag>) -> Real {
        let crossings = &steps.crossings;
        let octant = (y_negative.value() << 2) + (x_negative.value() << 1) + crossings[0].value();
        let mut angle = octant.look_up(|at| self.origins[at].clone());
        let mut mirrored = x_negative ^ y_negative;
        for (table, group) in self.tables.iter().zip(crossings[..crossings.len() - 1].chunks(TABLE_INPUTS)) {
            let first = (&mirrored ^ &group[0]).value();
            let index = group[1..].iter().fold(first, |index, crossed| (index << 1) + crossed.value());
            angle = angle + index.look_up(|at| table[at].clone());
            mirrored = group.iter().fold(mirrored, |mirrored, crossed| mirrored ^ crossed);
        }
        self.tail.iter().fold(angle, |angle, tail| angle + tail.model(&steps.remainder, &steps.divisor))
    }

    /// The angle plus `offset`.
    pub fn circuit(
        &self,
        [x_negative, y_negative]: [&Signal; 2],
        steps: &Reflected<Signal, Signal>,
        offset: &Real,
    ) -> Signal {
        let crossings = &steps.crossings;
        let groups: Vec<&[Signal]> = crossings[..crossings.len() - 1].chunks(TABLE_INPUTS).collect();
        // The first table takes the others' least entries, so that they have no sign to extend.
        let least: Vec<&Real> = self.tables.iter().map(|table| table.iter().min().expect("an entry")).collect();
        let (tail, excess) = self.tail.as_ref().map(|tail| tail.circuit(&steps.remainder, &steps.divisor)).unzip();
        let start = offset - excess.unwrap_or_default() + least[1..].iter().copied().cloned().sum::<Real>();
        let mut mirrored = x_negative ^ y_negative;
        let mut terms = Vec::new();
        for (place, (table, group)) in self.tables.iter().zip(&groups).enumerate() {
            let clockwise = (&mirrored ^ &group[0]).named(format!("clockwise_{}", place * TABLE_INPUTS + 1));
            let index = group[1..].iter().fold(clockwise.clone(), |index, crossed| (index << 1).join(crossed));
            mirrored = group[1..].iter().fold(clockwise, |mirrored, crossed| mirrored ^ crossed);
            let shift = if place == 0 { start.clone() } else { -least[place] };
            let entries: Vec<Real> = table.iter().map(|entry| entry + &shift).collect();
            terms.push(index.lookup(&entries).named(format!("angle_table{place}")).noted("atan 2^-k"));
        }

        // While the last term is made, there is time to add so many tables one by one from the narrow end. Each then fits
        // the LUTs of its adder on the 7-series.
        let (last, waiting) = match tail {
            Some(tail) => (tail, TAIL_STAGES + 2),
            None => (terms.pop().expect("a table"), groups[groups.len() - 1].len()),
        };
        let octant = ((y_negative << 1).join(x_negative) << 1).join(&crossings[0]);
        // Where there is a tree, the origin is a partner for the widest table, which another table would suit less.
        let joined = (terms.len() <= waiting).then(|| self.on_origin(&octant, &last)).flatten();
        let last = joined.unwrap_or_else(|| {
            terms.insert(0, octant.lookup(&self.origins).named("origin"));
            last
        });
        let narrow = terms.split_off(if terms.len() > waiting { terms.len() + 1 - waiting } else { 0 });
        let added = |sum: Signal, term: Signal| {
            // With no tail, Yosys would flatten two tables and their sum into four LUTs a bit.
            let tied = if self.tail.is_some() { vec![&term, &sum] } else { vec![&term] };
            (&term + &sum).in_stage_with(&tied).named("angle_early")
        };
        let fine = narrow.into_iter().rev().reduce(added);
        let coarse =
            terms.iter().fold(Sum::new(octant.circuit()), Sum::plus).total("angle_coarse").named("angle_coarse");
        fine.into_iter().fold(coarse, |coarse, fine| (&coarse + fine).in_stage_with(&[&coarse]).named("angle_early"))
            + last
    }

    /// `term` plus the origin, if that lies wholly above the term's bits and so needs no adder.
    fn on_origin(&self, octant: &Signal, term: &Signal) -> Option<Signal> {
        let top = term.format().top();
        require(self.origins.iter().all(|angle| *angle == angle.floor(-top)))?;
        let highs: Vec<Real> = self.origins.iter().flat_map(|angle| [angle.clone(), angle - Real::pow2(top)]).collect();
        Some((octant << 1).join(&term.is_negative()).lookup(&highs).named("origin").join(&term.below(-top)))
    }
}
