//! `rotate` and `sincos` in one loop. The turn to the angle's sector rides in the multiplexer that loads it.
//!
//! Where the gain is removed, the vector is halved and step 0 is taken, so that there are only two sectors.

use super::{
    super::{
        rotate::longest_vector,
        rotator::{TurnsPlan, radius},
        sector::Sectors,
        start::{StartTable, quarter_turns},
    },
    ending::Ending,
    is_wanted,
    scaling::factors,
    turner::Turner,
};
use crate::{
    blocks::constants::gain,
    methods::{prelude::*, reduction::phase::Phase},
    spec::Gain,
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
}

struct LoopedRotation {
    phase: Phase,
    sectors: Sectors,
    /// `None` where the vector is an input.
    table: Option<StartTable>,
    turner: Turner,
    gain: Real,
    largest: Real,
    endings: [Option<Ending>; 2],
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

impl Plan for LoopedRotationPlan {
    const NAME: &str = "looped_rotation";
    const OFFERS: &[Offer] = &[
        Offer::new(&[&ROTATE], &[Method::Hybrid], Formats::Fixed),
        Offer::new(&[&SINCOS], &[Method::Hybrid], Formats::Fixed).with(&[Special::Amplitude]),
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
        let space =
            |(sector_bits, longest_scaling)| {
                let sizes = [least..=least + 16, 2..=bits + 8, 0..=scalings, bits.max(4)..=bits + 20];
                Space::new(Method::Hybrid, sizes, move |[fraction, steps, scalings, angle_fraction]| {
                    LoopedRotationPlan { sector_bits, steps, scalings, longest_scaling, fraction, angle_fraction }
                })
                .spending_cycles()
            };
        Ok(sector_bits(request).flat_map(|bits| reaches.iter().map(move |&reach| (bits, reach))).map(space).collect())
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
                start = length.over(&raw);
            }
            Gain::Raw => gain = raw,
            Gain::Unit => (start, scaling) = (start >> 1, factors(raw >> 1, scalings, 1, longest_scaling.min(last))),
        }
        let ((factors, mismatch), length) = (scaling, (length * &gain).up());
        let turner = Turner { steps, factors, fraction, angle_fraction };
        let errors = turner
            .errors(&length, &sectors.residual().magnitude())
            .with("angle reduction", (sectors.error() + phase.raised_angle()) * &length)
            .with("gain correction", mismatch * &length);
        let largest = turner.largest(&start);

        let (mut endings, mut outputs) = ([None, None], Vec::new());
        for (part, name) in if rotates { ["x", "y"] } else { ["cos", "sin"] }.into_iter().enumerate() {
            let Some(format) = request.output(name).map(|format| format.wires()) else { continue };
            let output = Output::new(format, fraction, &Real::ZERO, errors.clone());
            endings[part] =
                Some(Ending::new(request, format, &output, &(&length + errors.total()), &(&largest >> last))?);
            outputs.push((name, part, output));
        }
        Some(Box::new(LoopedRotation { phase, sectors, table, turner, gain, largest, endings, outputs }))
    }
}

impl LoopedRotation {
    fn halves(&self) -> bool {
        self.turner.steps.start == 0
    }
}

impl Design for LoopedRotation {
    fn summary(&self) -> String {
        let Turner { steps, factors, .. } = &self.turner;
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
        let (reduced, fraction) = (self.phase.model(&inputs[inputs.len() - 1]), self.turner.fraction);
        let (sector, angle) = self.sectors.model(&reduced.phase);
        let start = match &self.table {
            Some(table) => table.model(&sector),
            None if self.halves() => {
                quarter_turns::model(&[&inputs[0] >> 1, &inputs[1] >> 1], &(sector << 1), fraction)
            }
            None => quarter_turns::model(&[inputs[0].clone(), inputs[1].clone()], &sector, fraction),
        };
        let vector = self.turner.model(start, &angle);
        let outputs = self.outputs.iter().map(|(_, part, output)| {
            self.endings[*part].iter().fold(output.model(&vector[*part]), |rounded, ending| ending.model(rounded))
        });
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", &inputs[inputs.len() - 1]);
        let (sector, angle) = self.sectors.circuit(&reduced.phase);
        let fraction = self.turner.fraction;
        let start = match &self.table {
            Some(table) => table.circuit(&sector),
            None if self.halves() => [0, 1].map(|part| (&inputs[part] >> 1).complement_if(&sector, fraction)),
            None => quarter_turns::circuit(&[inputs[0].clone(), inputs[1].clone()], &sector, fraction),
        };
        angle.circuit().may_end_in_loop();
        let vector = self.turner.circuit(start, &angle, &self.largest, &self.endings);
        let outputs = self.outputs.iter().map(|(name, part, output)| output.finish(name, &vector[*part]));
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }
}
