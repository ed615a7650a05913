//! The loop of `rotate` and `sincos`: steps that scale, then steps that turn. The last also rounds and saturates.
//!
//! The angle is kept as a direction and a size, which stands for half a bit more than it holds. Every step subtracts from
//! the size. If that goes negative, the complement is the new size exactly, and the direction changes.

use super::{
    ending::Ending,
    scaling::Factor,
    shifter::{ForkedShifter, Rounding},
};
use crate::{
    blocks::constants::{step_angle, step_gain},
    methods::prelude::*,
};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Work {
    Scale(Factor),
    Turn(i32),
}

impl Work {
    fn shift(self) -> i32 {
        match self {
            Work::Scale(factor) => factor.shift,
            Work::Turn(k) => k,
        }
    }
}

pub(super) struct Turner {
    pub steps: Range<i32>,
    pub factors: Vec<Factor>,
    /// Bits after the point in the vector, and in the angle, which is in turns.
    pub fraction: i32,
    pub angle_fraction: i32,
}

/// How much errors of 1 in both parts make of a part in the end: one in each turn, one in each scaling, one at the start.
pub(super) fn spreads(steps: Range<i32>, factors: &[Factor]) -> [Real; 3] {
    // Such an error is later stretched by `gain` and turned by at most `turn`.
    let spread = |gain: &Real, turn: &Real| gain * (Real::ONE + turn).min(Real::new(1449, 10));
    let (mut gain, mut turn, mut turning, mut scaling) = (Real::ONE, Real::ZERO, Real::ZERO, Real::ZERO);
    for k in steps.rev() {
        turning = (turning + spread(&gain, &turn)).up();
        (gain, turn) = ((gain * step_gain(k)).up(), turn + Real::pow2(-k));
    }
    for factor in factors.iter().rev() {
        scaling = (scaling + spread(&gain, &turn)).up();
        gain = (gain * factor.value()).up();
    }
    [turning, scaling, spread(&gain, &turn)]
}

impl Turner {
    /// What step k turns by, as the loop holds it.
    pub fn angle(&self, k: i32) -> Real {
        step_angle(k, AngleUnit::Turns, self.angle_fraction).round(self.angle_fraction)
    }

    /// The errors in each part of a result of at most `length`, for an angle of at most `reach` turns, and a start whose
    /// parts are off by a bit at most.
    pub fn errors(&self, length: &Real, reach: &Real) -> Budget {
        let [turning, scaling, start] = spreads(self.steps.clone(), &self.factors);
        let half_bit = Real::pow2(-self.angle_fraction - 1);
        let (mut residual, mut constants) = (reach + &half_bit, Real::ZERO);
        for k in self.steps.clone() {
            let angle = self.angle(k);
            constants = constants + (step_angle(k, AngleUnit::Turns, self.angle_fraction) - &angle).abs().up();
            residual = (residual - &angle).max(angle - &half_bit);
        }
        let arc = length * AngleUnit::Radians.turn(64);
        Budget::default()
            .with("angle reduction", &arc * half_bit)
            .with("start vector", start >> self.fraction)
            .with("gain correction", scaling >> (self.fraction + 1))
            .with("angle constants", &arc * constants)
            .with("rounding in steps", turning >> (self.fraction + 1))
            .with("residual angle", arc * residual)
    }

    /// No part ever exceeds this before it is rounded, if the exact start is no longer than `length`.
    pub fn largest(&self, length: &Real) -> Real {
        let gains = self.factors.iter().map(|factor| factor.value()).chain(self.steps.clone().map(step_gain));
        let mut length = length + Real::pow2(1 - self.fraction);
        gains.fold(length.clone(), |largest, gain| {
            length = (&length * gain + Real::pow2(-self.fraction)).up();
            largest.max(length.clone())
        })
    }

    pub fn model(&self, vector: [Real; 2], angle: &Real) -> [Real; 2] {
        let scaled = |part| self.factors.iter().fold(part, |part, factor| factor.model(&part, self.fraction));
        let (mut vector, mut z) = (vector.map(scaled), angle + Real::pow2(-self.angle_fraction - 1));
        for k in self.steps.clone() {
            vector = Coordinates::Circular.turn_model(vector, z.sign(), k, self.fraction);
            z = &z - self.angle(k).negated_if(z.sign());
        }
        vector
    }

    /// The parts that have an ending come out rounded. `largest` bounds both before that.
    pub fn circuit(
        &self,
        [x, y]: [Signal; 2],
        angle: &Signal,
        largest: &Real,
        endings: &[Option<Ending>; 2],
    ) -> [Signal; 2] {
        let (circuit, fraction, last) = (angle.circuit(), self.fraction, self.steps.end - 1);
        let flag = |set: bool| circuit.constant(i32::from(set));
        let program: Vec<Work> =
            self.factors.iter().copied().map(Work::Scale).chain(self.steps.clone().map(Work::Turn)).collect();
        let work = |cycle: i32| program[(cycle as usize).min(program.len() - 1)];
        let least = program.iter().map(|work| work.shift()).min().expect("a step");
        let longest_scaling = self.factors.iter().map(|factor| factor.shift).fold(least, i32::max);
        let shifter = ForkedShifter::new(longest_scaling - least, last - least);
        let places = |work: Work| Real::from(work.shift() - least);

        // A step that scales takes nothing from the angle, and so finds its size and direction.
        let (size, clockwise, subtracts) = match program[0] {
            Work::Scale(factor) => (angle.clone(), flag(false), [factor.shrinks; 2].map(flag)),
            Work::Turn(_) => {
                let clockwise = angle.is_negative();
                (angle.complemented_abs(self.angle_fraction), clockwise.clone(), [!&clockwise, clockwise])
            }
        };
        let sizes = Interval::new(0, self.size_limit(angle.range()));
        let start = [
            ("x", x),
            ("y", y),
            ("z", size),
            ("clockwise", clockwise),
            ("x_subtracts", subtracts[0].clone()),
            ("y_subtracts", subtracts[1].clone()),
            ("places", circuit.constant(places(program[0]))),
            ("scales", flag(!self.factors.is_empty())),
            ("rounds", flag(false)),
        ];
        let [x, y, ..] = circuit.recurrence("rotation", 0..program.len() as i32, start, |step, state| {
            let [x, y, z, clockwise, x_subtracts, y_subtracts, amount, scales, rounds] = state;
            step.chooses("clockwise", &clockwise);
            let moved = |name: &str, [own, other]: [&Signal; 2], subtracts: &Signal, ending: &Option<Ending>| {
                let sources = [scales.select(own, other).named(format!("{name}_source")) >> least, other >> least];
                let rounding =
                    ending.as_ref().map(|it| Rounding { half: it.half(), rounds: &rounds, sign: other.is_negative() });
                let term = shifter.term(sources.each_ref(), &amount, subtracts, rounding, fraction + 1);
                let sum = own.plus_rounded(&term.named(format!("{name}_term")), fraction).named(format!("{name}_sum"));
                let Some(ending) = ending else { return sum.within(&Interval::symmetric(largest.clone())) };
                let sum = sum.within(&Interval::new(-largest, largest + Real::pow2(ending.half())));
                // The last turn adds between nothing and an ulp. So the part before it tells whether it ends at a limit.
                ending.saturated(own, ending.is_full(own), &sum, &rounds)
            };
            let next_x = moved("x", [&x, &y], &x_subtracts, &endings[0]);
            let next_y = moved("y", [&y, &x], &y_subtracts, &endings[1]);

            let taken =
                step.constant(|cycle| if let Work::Turn(k) = work(cycle) { -self.angle(k) } else { Real::ZERO });
            let left = (&z + taken.noted("-atan 2^-k in turns")).named("z_left");
            let next_clockwise = clockwise ^ left.is_negative();

            let next = |is: &dyn Fn(Work) -> bool| step.flag(|cycle| is(work(cycle + 1)));
            let next_scales = next(&|work| matches!(work, Work::Scale(_)));
            let shrinks = next(&|work| matches!(work, Work::Scale(Factor { shrinks: true, .. })));
            [
                next_x,
                next_y,
                left.complemented_abs(self.angle_fraction).within(&sizes),
                next_clockwise.clone(),
                next_scales.select(&shrinks, &!&next_clockwise),
                next_scales.select(&shrinks, &next_clockwise),
                step.constant(|cycle| places(work(cycle + 1))),
                next_scales,
                next(&|work| matches!(work, Work::Turn(k) if k == last)),
            ]
        });
        [(x, &endings[0]), (y, &endings[1])]
            .map(|(part, ending)| ending.iter().fold(part, |part, end| end.result(&part)))
    }

    /// A size never grows beyond the start's or a step's angle, less the bit that a complement takes.
    fn size_limit(&self, angles: &Interval) -> Real {
        let below = (-&angles.low).max(self.angle(self.steps.start)) - Real::pow2(-self.angle_fraction);
        below.max(angles.high.clone()).max(Real::ZERO)
    }
}
