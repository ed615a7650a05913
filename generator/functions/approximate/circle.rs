//! Sine and cosine from curves over a turn, a quadrant or an octant. A shorter curve is a smaller table, and takes more
//! logic to mirror.

use super::COMPLEMENT_BITS;
use crate::{
    dsl::Signal,
    kernels::{
        Output,
        approximation::{Approximation, Brief, Law, Plot, Reading, shortlist},
        reduce::Phase,
    },
    number::{AngleUnit, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, slack},
    spec::Request,
};

fn allowance(request: &Request) -> Real {
    request.outputs.iter().map(|port| slack(request, port.format)).min().unwrap_or_default()
}

/// The angle in turns, and what its error changes a sine by.
pub(super) fn phase(request: &Request, knobs: &Knobs) -> Option<(Phase, Budget)> {
    request.outputs.iter().all(|port| port.format.ieee().is_none()).then_some(())?;
    let (angle, fraction) = (&request.inputs[0], knobs.count("phase_fraction", 3)?);
    let per_unit = |bits| Real::ONE.divide(&request.angle.turn(bits), bits);
    let phase = Phase::new(angle.format, angle.serial, per_unit, 0, fraction, fraction, knobs.is_set("multipliers"));
    let error = (phase.error() + phase.raised_to().unwrap_or_default()) * AngleUnit::Radians.turn(64);
    Some((phase, Budget::default().with("angle reduction", error)))
}

/// Adds the knob of the phase, which has nothing to choose where the input is in turns already.
pub(super) fn with_phase(request: &Request, space: Space) -> Space {
    let is_exact = request.inputs[0].format.ieee().is_none() && request.angle.turn(8).exact_log2().is_some();
    let least = (3 - allowance(request).top()).max(3);
    if is_exact { space.fixed("phase_fraction", least + 12) } else { space.free("phase_fraction", least..=least + 12) }
}

/// The curve covers 2^-`fold` of a turn. Over a quadrant the cosine reads a sine, and over an octant both are needed.
fn readings(request: &Request, phase: &Phase, fold: i32, by_complement: bool) -> Option<Vec<Reading>> {
    let laws = match fold {
        0 => request.outputs.iter().map(|port| if port.name == "cos" { Law::Cos } else { Law::Sin }).collect(),
        2 => vec![Law::Sin],
        3 => vec![Law::Cos, Law::Sin],
        _ => return None,
    };
    let length = AngleUnit::Radians.turn(256) >> fold;
    let reading = |law: Law| {
        let mut plot = Plot::of(law, Real::ZERO, length.clone(), -allowance(request).top());
        // An exact mirror takes 0 to the very end.
        plot.pieces.extend((fold > 0 && !by_complement).then(|| [length.clone(), Real::ZERO]));
        Some(Reading { curve: plot.curve()?, grid: (!by_complement).then(|| phase.fraction() - fold) })
    };
    laws.into_iter().map(reading).collect()
}

pub(in super::super) fn spaces(request: &Request) -> Vec<Space> {
    let fold = if request.outputs.len() == 2 { 3 } else { 2 };
    let variant = |(fold, by_complement): (i32, bool)| {
        let (phase, _) = phase(request, &Knobs::of(&[("phase_fraction", (15 - allowance(request).top()).max(15))]))?;
        let rounded_to = request.outputs.iter().map(|port| port.format.wires().fraction).max();
        let readings = readings(request, &phase, fold, by_complement)?;
        let knobs = [("fold", fold), ("complement", by_complement.into())];
        Some(Brief { request, readings, allowance: allowance(request), rounded_to }.offers(&knobs))
    };
    let offers = [(0, false), (fold, false), (fold, true)].into_iter().filter_map(variant).flatten().collect();
    shortlist(offers).into_iter().map(|space| with_phase(request, space)).collect()
}

struct Circle {
    phase: Phase,
    fold: i32,
    by_complement: bool,
    kernels: Vec<Box<dyn Approximation>>,
    /// The kernels' values.
    range: Interval,
    outputs: Vec<(&'static str, Output)>,
}

pub(in super::super) fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let ((phase, reduction), fold) = (phase(request, knobs)?, knobs.count("fold", 0)?);
    let by_complement = knobs.is_set("complement") && fold > 0;
    let readings = readings(request, &phase, fold, by_complement)?;
    let kernels: Vec<_> = readings.iter().map(|reading| reading.build(knobs)).collect::<Option<_>>()?;
    let errors = kernels.iter().map(|kernel| kernel.errors()).reduce(Budget::or)?;
    let range = Interval::new(if fold == 0 { -1 } else { 0 }, 1).widened(&errors.total());
    let output = |format| Output::new(format, kernels[0].fraction(), &Real::ZERO, errors.clone().plus(&reduction));
    let outputs = request.outputs.iter().map(|port| (port.name, output(port.format.wires()))).collect();
    Some(Box::new(Circle { phase, fold, by_complement, kernels, range, outputs }))
}

impl Circle {
    fn complement_fraction(&self) -> i32 {
        self.phase.fraction().max(COMPLEMENT_BITS)
    }
}

impl Design for Circle {
    fn summary(&self) -> String {
        format!("over {}, {}", ["a turn", "", "a quadrant", "an octant"][self.fold as usize], self.kernels[0].summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let output = |(at, (name, output)): (usize, &(&str, Output))| {
            if self.fold == 0 {
                return output.model(&self.kernels[at].model(&reduced.phase));
            }
            // The cosine is the sine a quadrant on.
            let phase = (&reduced.phase + Real::new(i32::from(*name == "cos"), 2)).modulo(0);
            let (sector, u) = ((&phase << self.fold).to_i32(), (&phase << self.fold).modulo(0));
            let end = Real::ONE - Real::new(i32::from(self.by_complement), self.complement_fraction());
            let kernel = &self.kernels[usize::from(self.fold == 3 && [0, 3].contains(&(sector % 4)))];
            let size = kernel.model(&if sector % 2 == 1 { end - u } else { u });
            output.model(&size.negated_if(phase >= Real::pow2(-1)))
        };
        Outcome { outputs: self.outputs.iter().enumerate().map(output).collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", &inputs[0]);
        let ([half, quarter, eighth], u) =
            ([-1, -2, -3].map(|at| reduced.phase.bit(at)), (&reduced.phase << self.fold).after_point());
        let mirrored = |flag: &Signal| match self.by_complement {
            true => u.complement_if(flag, self.complement_fraction()).after_point().named("mirrored"),
            false => flag.add_or_subtract(&u, flag).within(&Interval::new(0, 1)).named("mirrored"),
        };
        let value = |at: usize, name: &str, u: &Signal, offset: &Real| {
            self.kernels[at].circuit(name, u, offset).total(name).within(&self.range.map(|end| end + offset))
        };
        let octant = (self.fold == 3).then(|| {
            let u = mirrored(&eighth);
            [(0, "near_cos"), (1, "near_sin")].map(|(at, name)| value(at, name, &u, &Real::ZERO).named(name))
        });
        let output = |(at, (name, output)): (usize, &(&str, Output))| {
            let (turned, negative) =
                if *name == "cos" { (!&quarter, &half ^ &quarter) } else { (quarter.clone(), half.clone()) };
            let size = match &octant {
                _ if self.fold == 0 => return output.finish(name, &value(at, name, &u, output.offset())),
                Some([cos, sin]) => (turned ^ &eighth).select(cos, sin),
                None => value(0, name, &mirrored(&turned), &Real::ZERO),
            };
            output.mirrored_circuit(name, &size, &negative, &Real::ZERO)
        };
        Outcome { outputs: self.outputs.iter().enumerate().map(output).collect(), invalid: reduced.invalid.clone() }
    }
}
