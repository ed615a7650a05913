//! `rotate` and `sincos` in one loop. The vector is turned to the angle's sector as it enters.
//!
//! Where the gain is removed, the vector is halved and step 0 is taken, so that there are only two sectors.

use super::{
    final_rounding::FinalRounding,
    is_wanted,
    residual_angle::ResidualAngle,
    rotation_steps::{Entry, RotationSteps, Start},
    scaling::factors,
};
use crate::{
    blocks::turn::gain,
    methods::{
        circular::rotation::{
            rotate::longest_vector,
            rotator::{TurnsPlan, radius},
            sector::Sectors,
            start::StartTable,
        },
        prelude::*,
        reduction::phase::Phase,
    },
    spec::{Gain, Goal},
};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LoopedRotationPlan {
    sector_bits: i32,
    steps: i32,
    scalings: i32,
    /// No step that scales shifts further.
    longest_scaling: i32,
    fraction: i32,
    angle_fraction: i32,
    /// Those of the table of angles, if the angle is doubled at each step.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    angle_rows: Option<i32>,
    entry: Entry,
}

struct LoopedRotation {
    phase: Phase,
    sectors: Sectors,
    /// `None` where the vector is an input.
    table: Option<StartTable>,
    rotation: RotationSteps,
    gain: Real,
    largest: Real,
    final_roundings: [Option<FinalRounding>; 2],
    /// Each with its name and the part of the vector that it is.
    outputs: Vec<(&'static str, usize, Output)>,
}

/// The length of the longest vector, gain aside.
fn length(request: &Request) -> Real {
    if request.function == &ROTATE { longest_vector(request) } else { radius(request) }
}

fn sector_bits(request: &Request) -> RangeInclusive<i32> {
    match request.gain {
        _ if request.function != &ROTATE => 3..=7,
        Gain::Raw => 2..=2,
        Gain::Unit => 1..=1,
    }
}

/// Adding the start is the smaller way, unless logic must come first: a table, or a product that gives turns. It is also
/// slower by a cycle.
fn entries(request: &Request) -> &'static [Entry] {
    let is_in_turns = |angle: &RequestedPort| angle.unit.turn(GUARD_BITS).exact_log2().is_some() && !angle.serial;
    match request.spec.goal.unwrap_or_default() {
        _ if request.function != &ROTATE => &[Entry::Loaded],
        Goal::Area if request.inputs.last().is_some_and(is_in_turns) => &[Entry::Added],
        _ => &[Entry::Added, Entry::Loaded],
    }
}

impl Plan for LoopedRotationPlan {
    const NAME: &str = "looped_rotation";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&ROTATE], &[Method::Hybrid], Formats::Fixed),
        Offer::new(&[&SINCOS], &[Method::Hybrid], Formats::Fixed).with(&[FunctionOption::Amplitude]),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if !is_wanted(request) {
            return Ok(Vec::new());
        }
        let (length, rotates) = (length(request), request.function == &ROTATE);
        let bits = request.precision_of_all(&length)?;
        let (least, scalings) = (bits - length.top(), if rotates && request.gain == Gain::Unit { bits + 4 } else { 0 });
        // Scalings that stay short of the shifter's top level make it smaller, but may leave too much of the gain.
        let reaches = if scalings == 0 { vec![0] } else { vec![(1 << (bits.max(0) + 2).ilog2()) - 1, bits + 8] };
        let space = |sector_bits, longest_scaling, entry| {
            let sizes =
                [least..=least + 16, 2..=bits + 8, 0..=scalings, bits.max(4)..=bits + 20, 1..=bits.max(0) / 3 + 6];
            let plan = move |[fraction, steps, scalings, angle_fraction, rows]: [i32; 5]| LoopedRotationPlan {
                sector_bits,
                steps,
                scalings,
                longest_scaling,
                fraction,
                angle_fraction,
                angle_rows: Some(rows),
                entry,
            };
            Space::new(Method::Hybrid, sizes, plan).spending_cycles()
        };
        let mut spaces = Vec::new();
        for (sector_bits, &reach) in sector_bits(request).flat_map(|bits| reaches.iter().map(move |it| (bits, it))) {
            spaces.extend(entries(request).iter().map(|&entry| space(sector_bits, reach, entry)));
        }
        Ok(spaces)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let LoopedRotationPlan { steps, scalings, longest_scaling, fraction, angle_fraction, .. } = *self;
        let (length, rotates) = (length(request), request.function == &ROTATE);
        let sector_bits = Some(self.sector_bits).filter(|bits| sector_bits(request).contains(bits))?;
        require(steps >= 2 && angle_fraction > sector_bits + 1)?;
        let phase = TurnsPlan::default().phase(request.inputs.last()?, angle_fraction, request.form.dsp)?;
        let sectors = Sectors::new(&phase, sector_bits, rotates, false, angle_fraction);
        let steps = sectors.first_step()..sectors.first_step() + steps;
        let bits = (fraction + length.top()).max(GUARD_BITS) + 2 * GUARD_BITS;
        let (raw, last) = (gain(steps.clone(), bits), steps.end - 1);

        let (mut gain, mut start, mut table, mut scaling) = (Real::ONE, length.clone(), None, (Vec::new(), Real::ZERO));
        match request.gain {
            _ if !rotates => {
                table = Some(StartTable::new(sector_bits, fraction, request.spec.amplitude(bits).divide(&raw, bits)));
                start = length.div_ceil(&raw);
            }
            Gain::Raw => gain = raw,
            Gain::Unit => (start, scaling) = (start >> 1, factors(raw >> 1, scalings, 1, longest_scaling.min(last))),
        }
        let ((factors, mismatch), length) = (scaling, (length * &gain).up());
        let angle = ResidualAngle::new(steps.clone(), angle_fraction, sectors.residual().magnitude(), self.angle_rows);
        let rotation = RotationSteps { entry: self.entry, steps, factors, fraction, angle };
        let finest = || request.inputs[..2].iter().map(|port| port.format.wires().fraction).max().expect("two parts");
        let errors = rotation
            .errors(&length, rotates.then(|| finest() + i32::from(request.gain == Gain::Unit)))
            .with("angle reduction", (sectors.error() + phase.raised_angle()) * &length)
            .with("gain correction", mismatch * &length);
        let largest = rotation.largest(&start);

        let (mut final_roundings, mut outputs) = ([None, None], Vec::new());
        for (part, name) in if rotates { ["x", "y"] } else { ["cos", "sin"] }.into_iter().enumerate() {
            let Some(format) = request.output(name).map(|format| format.wires()) else { continue };
            let output = Output::new(format, fraction, &Real::ZERO, errors.clone());
            final_roundings[part] =
                Some(FinalRounding::new(request, format, &output, &(&length + errors.total()), &(&largest >> last))?);
            outputs.push((name, part, output));
        }
        Some(Box::new(LoopedRotation { phase, sectors, table, rotation, gain, largest, final_roundings, outputs }))
    }
}

impl LoopedRotation {
    fn halves(&self) -> bool {
        self.rotation.steps.start == 0
    }
}

impl Design for LoopedRotation {
    fn summary(&self) -> String {
        let RotationSteps { steps, factors, .. } = &self.rotation;
        let start = match (&self.table, factors.len()) {
            (Some(_), _) => format!("a start vector for each of {} sectors", 2 << steps.start),
            _ if !self.halves() => "a turn by right angles".to_owned(),
            (None, count) => format!("a half turn, {count} scaling steps"),
        };
        format!("all in one loop: {start}, CORDIC steps {} to {}", steps.start, steps.end - 1)
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[inputs.len() - 1]);
        let (sector, angle) = self.sectors.model(&reduced.phase);
        let [odd, upper] = [0, 1].map(|at| Real::ZERO.below(&sector.field(at, 1)));
        let (parts, negative) = match &self.table {
            Some(table) => (table.model(&sector), [false; 2].map(Flag::from)),
            None if self.halves() => ([0, 1].map(|at| &inputs[at] >> 1), [odd.clone(), odd]),
            None => ([0, 1].map(|at| odd.select(&inputs[1 - at], &inputs[at])), [&odd ^ &upper, upper]),
        };
        let vector = self.rotation.model(Start { parts, negative, angle });
        let outputs = self.outputs.iter().map(|(_, part, output)| {
            self.final_roundings[*part]
                .iter()
                .fold(output.model(&vector[*part]), |rounded, final_rounding| final_rounding.model(rounded))
        });
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", &inputs[inputs.len() - 1]);
        let start = |operands: &[Signal]| {
            let (phase, vector) = operands.split_first().expect("an angle");
            let (sector, angle) = self.sectors.circuit(phase);
            let [odd, upper] = [0, 1].map(|at| sector.bit(at));
            let (parts, negative) = match &self.table {
                Some(table) => (table.circuit(&sector), [0; 2].map(|no| phase.circuit().constant(no))),
                None if self.halves() => ([0, 1].map(|at| &vector[at] >> 1), [odd.clone(), odd]),
                None => ([0, 1].map(|at| odd.select(&vector[1 - at], &vector[at])), [&odd ^ &upper, upper]),
            };
            Start { parts, negative, angle }
        };
        let vector = ["x", "y"].into_iter().zip(inputs[..inputs.len() - 1].iter().cloned());
        let operands: Vec<_> = [("angle", reduced.phase.clone())].into_iter().chain(vector).collect();
        reduced.phase.circuit().may_end_in_loop();
        let vector = self.rotation.circuit(&operands, start, &self.largest, &self.final_roundings);
        let outputs = self.outputs.iter().map(|(name, part, output)| output.finish(name, &vector[*part]));
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }
}
