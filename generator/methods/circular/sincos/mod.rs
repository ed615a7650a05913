//! Sine and cosine: a constant vector, rotated.

pub(crate) mod curves;
mod early_saturation;
pub(crate) mod floating;

use super::rotation::{
    rotator::{Part, Rotator, RotatorPlan, TurnsPlan, floats, precision, radius},
    start::StartTable,
};
use crate::methods::{approximation::kernels::fitted::CurvePlan, prelude::*, reduction::phase::Phase};
use curves::CirclePlan;
use early_saturation::EarlySaturation;
use floating::{FloatSincos, NearZeroPlan, RelativeVector, UnitVector};

/// The largest start table in LUTs: beyond it, a step is always cheaper than doubling the table.
const MOST_TABLE_BITS: i32 = 9;
/// With block RAM: 2048 entries for an octant.
const MOST_RAM_TABLE_BITS: i32 = 14;

struct Sincos {
    table_bits: i32,
    start: StartTable,
    rotator: Rotator,
    /// Those in fixed point.
    outputs: Vec<Part>,
    /// For each of them, if the angle tells when it saturates.
    peaks: Vec<EarlySaturation>,
}

impl UnitVector for Sincos {
    fn phase(&self) -> &Phase {
        &self.rotator.phase
    }

    fn fraction(&self) -> i32 {
        self.rotator.fraction
    }

    fn errors(&self) -> (Budget, Real) {
        self.rotator.errors()
    }

    fn fixed_output(&self) -> &Output {
        &self.outputs[0].2
    }

    fn parts_model(&self, phase: &Real) -> [Real; 2] {
        self.rotator.vector_model(phase, |sector| self.start.model(sector))
    }

    fn parts_circuit(&self, phase: &Signal) -> [Sum; 2] {
        self.rotator.vector_circuit(phase, |sector| self.start.circuit(sector))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SincosPlan {
    vector: Vector,
    turns: TurnsPlan,
    /// For floating outputs.
    near_zero: Option<NearZeroPlan>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Vector {
    Rotation {
        table_bits: i32,
        rotator: RotatorPlan,
        /// The angle tells when a result saturates.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        has_peaks: bool,
    },
    Curve(CirclePlan),
}

impl Plan for SincosPlan {
    const NAME: &str = "sincos";
    const OFFERS: &[Offer] = &[Offer::new(
        &[&SINCOS],
        &[Method::Cordic, Method::Hybrid, Method::Table, Method::Multipartite, Method::Polynomial],
        Formats::Binary,
    )
    .with(&[FunctionOption::Amplitude])];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (fixed_bits, float_bits) = (precision(request, false)?, precision(request, true)?);
        let bits = fixed_bits.max(float_bits.map(floating::vector_bits)).expect("an output");
        let finished = |space: Space<Vector>, phase_fractions| match float_bits {
            Some(bits) => SincosPlan::floating(request, space, bits, fixed_bits),
            None => space.and([phase_fractions], |vector, [fraction]| SincosPlan {
                vector,
                turns: TurnsPlan::new(fraction),
                near_zero: None,
            }),
        };
        let curves = CurvePlan::is_wanted(request).then(|| curves::spaces(request)).into_iter().flatten();
        let curves = curves.map(|space| finished(space.map(Vector::Curve), curves::phase_fractions(request)));
        Ok(curves.chain(rotations(request, bits).into_iter().map(|space| finished(space, 0..=0))).collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        Some(if request.outputs.iter().any(floats) {
            Box::new(FloatSincos::new(request, self.relative_vector(request)?))
        } else {
            self.unit_vector(request)?
        })
    }
}

fn rotations(request: &Request, bits: i32) -> Vec<Space<Vector>> {
    let mut spaces = Vec::new();
    for table_bits in 2..=if request.form.bram { MOST_RAM_TABLE_BITS } else { MOST_TABLE_BITS } {
        for tail in [false, true].into_iter().filter(|&tail| !tail || Rotator::may_have_tail(request)) {
            // A table of the four quadrants is just step 0.
            let method = if table_bits == 2 && !tail { Method::Cordic } else { Method::Hybrid };
            let space = Rotator::space(request, method, &radius(request), bits, tail);
            spaces.push(space.map(move |rotator| Vector::Rotation { table_bits, rotator, has_peaks: false }));
        }
        // Smaller tables never win.
        if table_bits >= (bits / 2 - 1).min(MOST_TABLE_BITS - 1) {
            let mixed = Rotator::mixed_spaces(request, &radius(request), bits).into_iter();
            let has_peaks = request.function == &SINCOS && EarlySaturation::suits(request);
            spaces.extend(
                mixed.map(|space| space.map(move |rotator| Vector::Rotation { table_bits, rotator, has_peaks })),
            );
        }
    }
    spaces
}

impl SincosPlan {
    fn floating(request: &Request, space: Space<Vector>, bits: i32, fixed_bits: Option<i32>) -> Space<SincosPlan> {
        floating::space(request, space, bits, fixed_bits).map(|(vector, turns, near)| SincosPlan {
            vector,
            turns,
            near_zero: Some(near),
        })
    }

    /// The rotations that give both parts `bits` significant bits, for any function of one angle.
    pub fn relative_spaces(request: &Request, bits: i32) -> impl Iterator<Item = Space<SincosPlan>> {
        let spaces = rotations(request, floating::least_vector_bits(request, bits));
        spaces.into_iter().map(move |space| SincosPlan::floating(request, space, bits, None))
    }

    pub fn relative_vector(&self, request: &Request) -> Option<RelativeVector> {
        RelativeVector::new(request, self.turns, self.near_zero?, self.unit_vector(request)?)
    }

    fn unit_vector(&self, request: &Request) -> Option<Box<dyn UnitVector>> {
        Some(match &self.vector {
            Vector::Curve(plan) => Box::new(curves::build(request, plan, self.turns)?),
            &Vector::Rotation { table_bits, ref rotator, has_peaks } => {
                require(!has_peaks || EarlySaturation::suits(request))?;
                require((2..=MOST_RAM_TABLE_BITS).contains(&table_bits))?;
                let rotator = Rotator::new(request, rotator, self.turns, table_bits, false)?
                    .of_vector(radius(request), Real::ZERO);
                let start = rotator.start_table(table_bits, |bits| request.spec.amplitude(bits));
                let outputs = rotator.outputs(request, ["cos", "sin"]);
                let peaks = outputs
                    .iter()
                    .filter(|_| has_peaks)
                    .map(|(.., it)| EarlySaturation::new(it.format(), &rotator.phase))
                    .collect();
                Box::new(Sincos { table_bits, start, outputs, peaks, rotator })
            }
        })
    }
}

impl Design for Sincos {
    fn summary(&self) -> String {
        format!("a start vector for each of {} sectors, {}", 1 << self.table_bits, self.rotator.summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        let budget = |(at, (.., output)): (usize, &Part)| {
            self.peaks.get(at).into_iter().fold(output.budget(), |budget, peak| budget.or(peak.budget()))
        };
        self.outputs.iter().enumerate().map(budget).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.rotator.phase.model(&inputs[0]);
        let vector = self.parts_model(&reduced.phase);
        let output = |(at, (_, part, output)): (usize, &Part)| {
            let peak = self.peaks.get(at).into_iter();
            peak.fold(output.model(&vector[*part]), |value, peak| peak.model(&reduced.phase, *part, &value))
        };
        Outcome { outputs: self.outputs.iter().enumerate().map(output).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.rotator.phase.circuit("turns", &inputs[0]);
        let vector = self.parts_circuit(&reduced.phase);
        let output = |(at, (name, part, output)): (usize, &Part)| {
            let rounded = || output.circuit(name, vector[*part].clone());
            let Some(peak) = self.peaks.get(at) else { return rounded() };
            let is_near =
                peak.is_near(&reduced.phase, &vector[*part].largest_term()).named(format!("{name}_near_peak"));
            peak.circuit(&is_near, &rounded()).named(format!("{name}_saturated"))
        };
        Outcome { outputs: self.outputs.iter().enumerate().map(output).collect(), invalid: reduced.invalid }
    }
}
