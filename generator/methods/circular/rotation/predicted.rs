//! CORDIC with predicted directions (Baker, 1976), on carry-save adders.
//!
//! Since atan 2^-i is within 8^-i / 3 of 2^-i, the bits of an angle below 2^(1 - j) are good directions for steps j to 3j + 1.
//! What those steps miss is under 2^-3j, so the next group starts by repeating the last of them. No step waits for a sign, and
//! x and y need no carry until the end.

use super::{rotate::longest_vector, rotator::TurnsPlan, start::quarter_turns};
use crate::{
    blocks::accumulator::Accumulator,
    methods::{prelude::*, reduction::phase::Phase},
    spec::Gain,
};
use std::ops::RangeInclusive;

/// The directions that address one table of corrections.
const TABLE_BITS: usize = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PredictedPlan {
    last_step: i32,
    fraction: i32,
    angle_fraction: i32,
}

fn length(request: &Request) -> Real {
    if request.is(&ROTATE) { longest_vector(request) } else { Real::ONE }
}

/// Steps whose directions are known together.
struct Group {
    steps: RangeInclusive<i32>,
    /// For some steps from a first one: by how much 2^-i overstates their angles, for each choice of their directions.
    corrections: Vec<(i32, Vec<Real>)>,
    /// No angle that they leave is larger.
    residual: Real,
}

impl Group {
    fn new(first: i32, last: i32, fraction: i32) -> Group {
        let table = |steps: &[i32]| {
            let excess = |step: i32| Real::pow2(-step) - Coordinates::Circular.angle(step, fraction + GUARD_BITS);
            let entry = |forwards: usize| {
                let signed =
                    steps.iter().rev().enumerate().map(|(at, &step)| excess(step).negated_if(forwards >> at & 1 == 0));
                signed.sum::<Real>().round(fraction)
            };
            (steps[0], (0..1 << steps.len()).map(entry).collect::<Vec<Real>>())
        };
        let corrections: Vec<_> = (first..=last).collect::<Vec<_>>().chunks(TABLE_BITS).map(table).collect();
        let corrected: Real = corrections.iter().map(|(_, table)| Interval::around(table).magnitude()).sum();
        Group { steps: first..=last, corrections, residual: Real::pow2(-last) + corrected }
    }

    /// With this added, each bit of the angle is 1 for a step forwards.
    fn offset(&self) -> Real {
        Real::pow2(1 - self.steps.start())
    }
}

struct Predicted {
    phase: Phase,
    /// From the turns beyond the nearest right angle.
    to_radians: ConstantProduct,
    groups: Vec<Group>,
    /// What x and y are multiplied by first. Without inputs for those, it is x itself.
    factor: Real,
    prescale: Vec<ConstantProduct>,
    words: Accumulator,
    gain: Real,
    outputs: Vec<(&'static str, usize, Output)>,
}

impl Plan for PredictedPlan {
    const NAME: &str = "predicted_rotation";
    const OFFERS: &[Offer] = &[Offer::new(&[&SINCOS, &ROTATE], &[Method::Predicted], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        if request.method.is_none() && !request.form.technology().carry_chain.prefers_compressors {
            return Ok(Vec::new());
        }
        let (bits, top) = (request.precision_of_all(&length(request))?.max(2), length(request).top());
        let sizes = [bits - 1..=bits + 12, bits - top..=bits - top + 20, bits..=bits + 18];
        Ok(vec![Space::new(Method::Predicted, sizes, |[last_step, fraction, angle_fraction]| PredictedPlan {
            last_step,
            fraction,
            angle_fraction,
        })])
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let PredictedPlan { last_step, fraction, angle_fraction } = *self;
        require(last_step >= 1 && angle_fraction >= last_step.max(4))?;
        let firsts = std::iter::successors(Some(1), |first| Some(3 * first + 1).filter(|&next| next < last_step));
        let groups: Vec<_> =
            firsts.map(|first| Group::new(first, last_step.min(3 * first + 1), angle_fraction)).collect();
        require(groups.windows(2).all(|pair| pair[0].residual < pair[1].offset()))?;
        let phase = TurnsPlan::default().phase(request.inputs.last()?, angle_fraction + 3, false)?;
        let (turn, eighth) = (|bits| AngleUnit::Radians.turn(bits), Predicted::rest(&phase));
        let to_radians = ConstantProduct::new(&eighth.range(), eighth.fraction, turn, angle_fraction);
        require(to_radians.range().magnitude() < Real::ONE)?;

        let shifts: Vec<i32> = groups.iter().flat_map(|group| group.steps.clone()).collect();
        let bits = (fraction + length(request).top()).max(0) + 2 * GUARD_BITS;
        let growth = Coordinates::Circular.gain(&shifts, bits);
        let (gain, factor) = match request.gain {
            Gain::Raw if request.is(&ROTATE) => (growth.clone(), Real::ONE),
            _ => (Real::ONE, Real::ONE.divide(&growth, bits)),
        };
        let scaled = |port: &RequestedPort| {
            ConstantProduct::new(&port.format.range(), port.format.wires().fraction, |_| factor.clone(), fraction)
        };
        let prescale: Vec<_> = request.inputs[..request.inputs.len() - 1].iter().map(scaled).collect();

        // A step cuts both words of both parts, and √2 is under 3/2. Later steps stretch an error by less than all do.
        let (last_bit, stretch) = (Real::pow2(-fraction), &growth * Real::new(3, 1));
        let start = prescale.iter().map(ConstantProduct::error).fold(Real::ZERO, Real::max) + &last_bit;
        let tables = groups.iter().map(|group| group.corrections.len()).sum::<usize>();
        let angle = &groups.last()?.residual + Real::new(tables, angle_fraction + 1);
        let length = (length(request) * &gain).up();
        let errors = Budget::default()
            .with("angle reduction", (phase.error() * turn(64) + to_radians.error()) * &length)
            .with("residual angle", angle * &length)
            .with("start vector", start * &stretch)
            .with("truncation in the steps", Real::new(2 * shifts.len(), fraction) * &stretch);
        let output = |port: &RequestedPort| {
            let output = Output::of_port(port, fraction, &Real::ZERO, errors.clone());
            (
                port.name,
                usize::from(["sin", "y"].contains(&port.name)),
                output.of_value_in(&Interval::symmetric(length.clone())),
            )
        };
        let outputs: Vec<_> = request.outputs.iter().map(output).collect();
        // An estimate from three leading bits of each word tells the sign of a value up to a quarter of the span.
        let largest =
            outputs.iter().map(|(.., it)| it.offset().abs()).fold(last_bit, Real::max) + &length + errors.total();
        let words = Accumulator::signed(largest.top() + 2, fraction, true);
        Some(Box::new(Predicted { phase, to_radians, groups, factor, prescale, words, gain, outputs }))
    }
}

impl Predicted {
    /// The turns beyond the nearest right angle.
    fn rest(phase: &Phase) -> Fixed {
        let fraction = phase.fraction().max(3);
        Fixed::signed(fraction as usize - 2, fraction)
    }

    fn estimate_fraction(&self) -> i32 {
        3 - self.words.format.span()
    }
}

impl Design for Predicted {
    fn summary(&self) -> String {
        let groups: Vec<String> =
            self.groups.iter().map(|it| format!("{} to {}", it.steps.start(), it.steps.end())).collect();
        format!("a turn by right angles, carry-save CORDIC steps with directions predicted for {}", groups.join(", "))
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(.., output)| output.budget()).collect()
    }

    fn gain(&self) -> Real {
        self.gain.clone()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (phase, words) = (self.phase.model(&inputs[inputs.len() - 1]).phase, self.words);
        let (rest, fraction) = (Predicted::rest(&self.phase).wrap(&phase), words.format.fraction);
        let vector = match &self.prescale[..] {
            [x, y] => [x.model(&inputs[0]), y.model(&inputs[1])],
            _ => [self.factor.clone(), Real::ZERO],
        };
        let quadrant = ((phase - &rest) << 2).modulo(2);
        let mut parts = quarter_turns::model(&vector, &quadrant, fraction).map(|part| words.start_model(&part));
        let mut angle = self.to_radians.model(&rest);
        for group in &self.groups {
            let (raised, last) = (angle + group.offset(), *group.steps.end());
            for step in group.steps.clone() {
                let forwards = !raised.field(1 - step, 1).is_zero();
                let turned = |own: usize| {
                    let addends = words.addends_model(&parts[1 - own], self.estimate_fraction());
                    let terms =
                        addends.iter().map(|word| (word >> step).complement_if(forwards == (own == 0), fraction));
                    terms.fold(parts[own].clone(), |sum, term| words.add_model(&sum, &term))
                };
                parts = [turned(0), turned(1)];
            }
            let correction = |(first, table): &(i32, Vec<Real>)| {
                let count = table.len().ilog2();
                raised.field(2 - first - count as i32, count as usize).look_up(|at| table[at].clone())
            };
            angle =
                raised.modulo(1 - last) - Real::pow2(-last) + group.corrections.iter().map(correction).sum::<Real>();
        }
        Outcome::valid(
            self.outputs.iter().map(|(_, part, output)| output.model(&words.value_model(&parts[*part]))).collect(),
        )
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let (phase, words) = (self.phase.circuit("turns", &inputs[inputs.len() - 1]).phase, self.words);
        let (circuit, fraction) = (phase.circuit(), words.format.fraction);
        let scaled = |at: usize, name: &str| {
            self.prescale[at].circuit(&inputs[at]).total(name).within(&self.prescale[at].range()).named(name)
        };
        let vector = match self.prescale.is_empty() {
            true => [self.factor.floor(fraction), Real::ZERO].map(|part| circuit.constant(part)),
            false => [scaled(0, "x_over_gain"), scaled(1, "y_over_gain")],
        };
        let quadrant = (phase.field(-2, 2) + phase.bit(-3)).field(0, 2).named("quadrant");
        let mut parts = quarter_turns::circuit(&vector, &quadrant, fraction).map(|part| words.start(&part));
        let rest = phase.wrap(Predicted::rest(&self.phase)).widened(Predicted::rest(&self.phase));
        let mut angle = self.to_radians.circuit(&rest).total("angle").within(&self.to_radians.range());
        let _part = phase.part(Part::Steps);
        for group in &self.groups {
            let (first, last) = (*group.steps.start(), *group.steps.end());
            // The angle is smaller than the offset, so adding that only inverts its sign.
            let raised =
                (!angle.named(format!("angle{first}")).is_negative() >> (first - 1)).join(&angle.below(first - 1));
            for step in group.steps.clone() {
                let forwards = raised.bit(1 - step);
                let turned = |own: usize, name: &str| {
                    let subtracts = if own == 0 { forwards.clone() } else { !&forwards };
                    let addends = words.addends(&parts[1 - own], self.estimate_fraction());
                    let terms = addends.iter().map(|word| (word >> step).complement_if(&subtracts, fraction));
                    let [sums, carries] = terms.fold(parts[own].clone(), |sum, term| words.add(&sum, &term));
                    [sums.named(format!("{name}{step}_sums")), carries.named(format!("{name}{step}_carries"))]
                };
                parts = [turned(0, "x"), turned(1, "y")];
            }
            let left = Sum::from(raised.below(last - 1)).plus_constant(&-Real::pow2(-last));
            let corrected = group.corrections.iter().fold(left, |sum, (first, table)| {
                let count = table.len().ilog2();
                sum.plus_lookup(&raised.field(2 - first - count as i32, count as usize), table.clone())
            });
            angle = corrected.total(&format!("angle{last}")).within(&Interval::symmetric(group.residual.clone()));
        }
        let output = |(name, part, output): &(&str, usize, Output)| {
            output.finish(name, &words.value(&words.add(&parts[*part], &circuit.constant(output.offset().clone()))))
        };
        Outcome::always_valid(self.outputs.iter().map(output).collect())
    }
}
