//! The loop of `rotate` and `sincos`: steps that scale, then steps that turn. The last also rounds and saturates.

use super::{
    final_rounding::FinalRounding,
    residual_angle::ResidualAngle,
    scaling::Factor,
    shifter::{ForkedShifter, Rounding, Sources},
};
use crate::{
    blocks::constants::step_gain,
    dsl::registers,
    methods::{circular::rotation::error_growth::ErrorGrowth, prelude::*},
};
use std::ops::Range;

#[derive(Clone, Copy)]
enum Work {
    /// Adds the start to registers that are zero.
    Take,
    Scale(Factor),
    Turn(i32),
}

impl Work {
    fn shift(self) -> Option<i32> {
        match self {
            Work::Take => None,
            Work::Scale(factor) => Some(factor.shift),
            Work::Turn(k) => Some(k),
        }
    }
}

/// A vector and the angle to turn it by. Each part of the vector is negated where its flag is 1.
pub(super) struct Start<Value, Bit> {
    pub parts: [Value; 2],
    pub negative: [Bit; 2],
    pub angle: Value,
}

/// How the start enters the loop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Entry {
    /// Through a multiplexer before each register, which rounds down and negates by complementing.
    Loaded,
    /// Through the adders, which round to the nearest and negate exactly. That takes a cycle more, and less logic.
    Added,
}

pub(super) struct RotationSteps {
    pub entry: Entry,
    pub steps: Range<i32>,
    pub factors: Vec<Factor>,
    /// Bits after the point in the vector.
    pub fraction: i32,
    pub angle: ResidualAngle,
}

/// How much errors of 1 in both parts make of a part in the end: one in each turn, one in each scaling, one at the start.
pub(super) fn spreads(steps: Range<i32>, factors: &[Factor]) -> [Real; 3] {
    let (mut growth, mut scaling) = (ErrorGrowth { gain: Real::ONE, turn: Real::ZERO }, Real::ZERO);
    let turning = growth.include_steps(steps);
    for factor in factors.iter().rev() {
        scaling = (scaling + growth.spread()).up();
        growth.gain = (growth.gain * factor.value()).up();
    }
    [turning, scaling, growth.spread()]
}

/// What steers one cycle.
struct Control {
    /// For the shifter.
    places: Real,
    /// Of the table of angles.
    row: Real,
    scales: bool,
    shrinks: bool,
    rounds: bool,
}

registers! {
    struct State {
        x,
        y,
        /// The size of the residual angle, and its sign.
        z,
        clockwise,
        x_subtracts,
        y_subtracts,
        places,
        row,
        /// The start is added in this cycle.
        takes,
        scales,
        rounds,
    }
}

impl RotationSteps {
    fn program(&self) -> Vec<Work> {
        let take = (self.entry == Entry::Added).then_some(Work::Take);
        take.into_iter()
            .chain(self.factors.iter().copied().map(Work::Scale))
            .chain(self.steps.clone().map(Work::Turn))
            .collect()
    }

    /// The errors in each part of a result of at most `length`, for a start with
    /// `start_fraction` bits after the point, if it is exact.
    pub fn errors(&self, length: &Real, start_fraction: Option<i32>) -> Budget {
        // An added start is exact if it has room for its bits, and so is each shift after it while the room lasts.
        let room = start_fraction.filter(|_| self.entry == Entry::Added).map_or(-1, |bits| self.fraction - bits);
        let shifts: Vec<i32> = self.program().into_iter().filter_map(Work::shift).collect();
        let exact = (1..=shifts.len()).take_while(|&count| shifts[..count].iter().sum::<i32>() <= room).count();
        let (exact_factors, exact_steps) = (exact.min(self.factors.len()), exact.saturating_sub(self.factors.len()));
        let [turning, scaling, start] =
            spreads(self.steps.start + exact_steps as i32..self.steps.end, &self.factors[exact_factors..]);
        let start = match self.entry {
            Entry::Added if room >= 0 => Real::ZERO,
            Entry::Added => start >> 1,
            Entry::Loaded => start,
        };
        let arc = length * AngleUnit::Radians.turn(64);
        Budget::default()
            .with("angle reduction", &arc * self.angle.half_bit())
            .with("start vector", start >> self.fraction)
            .with("gain correction", scaling >> (self.fraction + 1))
            .with("angle constants", &arc * self.angle.constants_error())
            .with("rounding in steps", turning >> (self.fraction + 1))
            .with("residual angle", arc * self.angle.residual())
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

    pub fn model(&self, Start { parts, negative, angle }: Start<Real, Flag>) -> [Real; 2] {
        let (fraction, is_added) = (self.fraction, self.entry == Entry::Added);
        let entered = |at: usize| match self.entry {
            Entry::Loaded => parts[at].complement_if(&negative[at], fraction),
            Entry::Added => parts[at].round(fraction).negated_if(&negative[at]),
        };
        let scaled = |part| self.factors.iter().fold(part, |part, factor| factor.model(&part, fraction));
        // An added angle is in fact subtracted, so its half bit has the other sign.
        let (mut vector, mut z) = ([0, 1].map(entered).map(scaled), angle + self.angle.half_bit().negated_if(is_added));
        for k in self.steps.clone() {
            vector = Coordinates::Circular.turn_model(vector, z.sign(), k, fraction);
            z = &z - self.angle.angle(k).negated_if(z.sign());
        }
        vector
    }

    /// `start` is made of the `operands`. The parts that have an ending come out rounded; `largest` bounds both before that.
    pub fn circuit(
        &self,
        operands: &[(&str, Signal)],
        start: impl Fn(&[Signal]) -> Start<Signal, Signal>,
        largest: &Real,
        final_roundings: &[Option<FinalRounding>; 2],
    ) -> [Signal; 2] {
        let (circuit, fraction, last) = (operands[0].1.circuit(), self.fraction, self.steps.end - 1);
        let flag = |set: bool| circuit.constant(i32::from(set));
        let program = self.program();
        let least = program.iter().filter_map(|work| work.shift()).min().expect("a step");
        let longest_scaling = self.factors.iter().map(|factor| factor.shift).fold(least, i32::max);
        let shifter = ForkedShifter::new(longest_scaling - least, last - least);
        let control = |&work: &Work| Control {
            places: shifter.control(work.shift().map_or(0, |shift| shift - least)),
            row: match work {
                Work::Take => Real::new(self.angle.idle_row(), 0),
                Work::Scale(_) => Real::ZERO,
                Work::Turn(k) => Real::new(self.angle.row(k), 0),
            },
            scales: matches!(work, Work::Scale(_)),
            shrinks: matches!(work, Work::Scale(Factor { shrinks: true, .. })),
            rounds: matches!(work, Work::Turn(k) if k == last),
        };
        let rows: Vec<Control> = program.iter().map(control).collect();

        let ([x, y], size, clockwise) = match self.entry {
            Entry::Added => ([false; 2].map(flag), flag(false), flag(true)),
            Entry::Loaded => {
                let Start { parts, negative, angle } =
                    start(&operands.iter().map(|it| it.1.clone()).collect::<Vec<_>>());
                let loaded = [0, 1].map(|at| parts[at].complement_if(&negative[at], fraction));
                (loaded, self.angle.size(&angle), angle.is_negative())
            }
        };
        let [x_subtracts, y_subtracts] = match program[0] {
            Work::Take => [false; 2].map(flag),
            Work::Scale(factor) => [factor.shrinks; 2].map(flag),
            Work::Turn(_) => [!&clockwise, clockwise.clone()],
        };
        let first = State {
            x,
            y,
            z: size,
            clockwise,
            x_subtracts,
            y_subtracts,
            places: circuit.constant(rows[0].places.clone()),
            row: circuit.constant(rows[0].row.clone()),
            takes: flag(self.entry == Entry::Added),
            scales: flag(rows[0].scales),
            rounds: flag(false),
        };
        let State { x, y, .. } =
            circuit.sequence("rotation", (&rows, &rows[rows.len() - 1]), first, |sequencer, state| {
                let State { x, y, z, clockwise, x_subtracts, y_subtracts, places, row, takes, scales, rounds } = state;
                let step = sequencer.step;
                step.chooses("clockwise", &clockwise);
                let taken = || operands.iter().map(|(name, it)| step.intake(it).named(format!("new_{name}")));
                let may_take = !takes.as_constant().is_some_and(Real::is_zero);
                let taken = may_take.then(|| start(&taken().collect::<Vec<_>>()));
                let moved = |at: usize, name: &str, [own, other]: [&Signal; 2], subtracts: &Signal| {
                    let source = scales.select(own, other).named(format!("{name}_source")) >> least;
                    let rounding = final_roundings[at].as_ref().map(|it| Rounding {
                        half: it.half(),
                        rounds: &rounds,
                        sign: other.is_negative(),
                    });
                    let intake = taken.as_ref().map(|it| it.parts[at].keep_if(&takes).named(format!("{name}_start")));
                    let negates = taken.iter().fold(subtracts.clone(), |flag, it| flag ^ (&it.negative[at] & &takes));
                    let sources = Sources { wide: &source, narrow: &(other >> least), intake: intake.as_ref() };
                    let term = shifter.term(
                        sources,
                        &places,
                        &negates.named(format!("{name}_negates")),
                        rounding,
                        fraction + 1,
                    );
                    let sum =
                        own.plus_rounded(&term.named(format!("{name}_term")), fraction).named(format!("{name}_sum"));
                    let Some(final_rounding) = &final_roundings[at] else {
                        return sum.within(&Interval::symmetric(largest.clone()));
                    };
                    let sum = sum.within(&Interval::new(-largest, largest + Real::pow2(final_rounding.half())));
                    // The last turn adds between nothing and an ulp. So the part before it tells whether it ends at a limit.
                    final_rounding.saturated(own, final_rounding.is_full(own), &sum, &rounds)
                };
                let next_x = moved(0, "x", [&x, &y], &x_subtracts);
                let next_y = moved(1, "y", [&y, &x], &y_subtracts);

                let left = self.angle.less(&z, &row, taken.as_ref().map(|it| &it.angle), &!&scales);
                let next_clockwise = clockwise ^ (left.is_negative() & !&scales);
                let (next_scales, shrinks) =
                    (sequencer.next_flag(|row| row.scales), sequencer.next_flag(|row| row.shrinks));
                State {
                    x: next_x,
                    y: next_y,
                    z: scales.select(&z, &self.angle.size(&left)),
                    clockwise: next_clockwise.clone(),
                    x_subtracts: next_scales.select(&shrinks, &!&next_clockwise),
                    y_subtracts: next_scales.select(&shrinks, &next_clockwise),
                    places: sequencer.next(|row| row.places.clone()),
                    row: sequencer.next(|row| row.row.clone()),
                    takes: flag(false),
                    scales: next_scales,
                    rounds: sequencer.next_flag(|row| row.rounds),
                }
            });
        [(x, &final_roundings[0]), (y, &final_roundings[1])]
            .map(|(part, final_rounding)| final_rounding.iter().fold(part, |part, end| end.result(&part)))
    }
}
