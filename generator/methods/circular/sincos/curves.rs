//! Sine and cosine from curves over a turn, a quadrant or an octant. A shorter curve is a smaller table, and takes more
//! logic to mirror.

use super::floating::{self, UnitVector};
use crate::{
    math::{Expr, Singular, x},
    methods::{
        approximation::{
            analysis::piecewise_taylor::PiecewiseFunction,
            kernels::{
                approximation::{Approximation, COMPLEMENT_BITS, SampledFunction, UNREAD_BITS, just_below},
                fitted::{CurvePlan, shortlist},
                problem::ApproximationProblem,
            },
        },
        circular::rotation::rotator::{TurnsPlan, floats, radius},
        prelude::*,
        reduction::phase::Phase,
    },
};
use std::ops::RangeInclusive;

/// What the curve covers. As a number, it is how often a turn is halved.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fold {
    Turn = 0,
    Quadrant = 2,
    Octant = 3,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CirclePlan {
    fold: Fold,
    /// It is mirrored by complement.
    complement: bool,
    curve: CurvePlan,
}

fn allowance(request: &Request) -> Real {
    let of = |port: &RequestedPort| {
        if floats(port) { floating::allowance(request, port.format) } else { request.slack(port.format) }
    };
    request.outputs.iter().map(of).min().unwrap_or_default()
}

/// About the bits after the point to which an angle must be known.
fn angle_bits(request: &Request) -> i32 {
    radius(request).top() - 1 - allowance(request).top()
}

/// The angle in turns, and what its error changes a sine by.
pub(crate) fn phase(request: &Request, turns: TurnsPlan, hard: bool) -> Option<(Phase, Budget)> {
    require(turns.fraction >= 3)?;
    let phase = turns.phase(&request.inputs[0], turns.fraction, hard)?;
    let errors =
        Budget::default().with("angle reduction", phase.error() * AngleUnit::Radians.turn(64) * radius(request));
    Some((phase, errors))
}

/// The bits of the phase, which have nothing to choose where the input is in turns already.
pub(crate) fn phase_fractions(request: &Request) -> RangeInclusive<i32> {
    let is_exact = request.inputs[0].format.ieee().is_none() && request.angle.turn(8).exact_log2().is_some();
    let least = (3 + angle_bits(request)).max(3);
    least + if is_exact { 12 } else { 0 }..=least + 12
}

/// Over a quadrant the cosine reads a sine, and over an octant both are needed.
fn functions(request: &Request, phase: &Phase, fold: Fold, by_complement: bool) -> Option<Vec<SampledFunction>> {
    let waves = if fold == Fold::Quadrant { vec![x().sin()] } else { vec![x().cos(), x().sin()] };
    let length = AngleUnit::Radians.turn(256) >> fold as i32;
    let sampled = |wave: Expr| {
        let wave = wave * request.spec.amplitude.as_ref().map_or(1.into(), Expr::from);
        let mut piecewise = PiecewiseFunction::of(
            wave,
            Singular::NowhereAndSlow,
            [Real::ZERO, length.clone()],
            -allowance(request).top(),
        );
        // An exact mirror takes 0 to the very end.
        piecewise.pieces.extend((fold != Fold::Turn && !by_complement).then(|| [length.clone(), Real::ZERO]));
        Some(SampledFunction {
            curve: piecewise.curve()?,
            grid: (!by_complement).then(|| phase.fraction() - fold as i32),
        })
    };
    waves.into_iter().map(sampled).collect()
}

pub(crate) fn spaces(request: &Request) -> Vec<Space<CirclePlan>> {
    let has_floats = request.outputs.iter().any(floats);
    let fold = if request.outputs.len() == 2 { Fold::Octant } else { Fold::Quadrant };
    let variant = |(fold, by_complement): (Fold, bool)| {
        let (phase, _) = phase(request, TurnsPlan::new((15 + angle_bits(request)).max(15)), false)?;
        let rounded_to = request.outputs.iter().map(|port| port.format.wires().fraction).max().filter(|_| !has_floats);
        let functions = functions(request, &phase, fold, by_complement)?;
        let problem = ApproximationProblem { request, functions, allowance: allowance(request), rounded_to };
        Some(CurvePlan::offers(&problem, move |curve| CirclePlan { fold, complement: by_complement, curve }))
    };
    // In RAM, both parts can read one table of a quadrant through its two ports.
    let shared = (request.form.bram && fold == Fold::Octant).then_some((Fold::Quadrant, true));
    let variants = [(Fold::Turn, false), (fold, false), (fold, true)].into_iter().chain(shared);
    let offers = variants.filter_map(variant).flatten().collect();
    shortlist(offers)
}

pub(crate) struct Circle {
    phase: Phase,
    fold: Fold,
    by_complement: bool,
    kernels: Vec<Box<dyn Approximation>>,
    /// The kernels' values.
    range: Interval,
    /// Of a part, for the angle as it was scaled.
    errors: Budget,
    /// Those in fixed point, each with the part that it is.
    outputs: Vec<(usize, Output)>,
}

pub(crate) const PARTS: [&str; 2] = ["cos", "sin"];

pub(crate) fn build(request: &Request, plan: &CirclePlan, turns: TurnsPlan) -> Option<Circle> {
    // A core of tables alone spends no multiplier on its angle either.
    let hard = request.form.dsp && matches!(plan.curve, CurvePlan::Polynomial(_));
    let ((phase, reduction), fold, by_complement) =
        (phase(request, turns, hard)?, plan.fold, plan.complement && plan.fold != Fold::Turn);
    let kernel = |(place, sampled): (usize, &SampledFunction)| Some(plan.curve.build(request, sampled, place)?.kernel);
    let kernels: Vec<_> =
        functions(request, &phase, fold, by_complement)?.iter().enumerate().map(kernel).collect::<Option<_>>()?;
    let errors = kernels.iter().map(|kernel| kernel.errors()).reduce(Budget::or)?;
    let peak = radius(request).negated_if(request.spec.amplitude(8).is_negative());
    let range = Interval::around([&peak, &if fold == Fold::Turn { -&peak } else { Real::ZERO }]);
    let (range, errors) = (range.widened(&errors.total()), errors.plus(&reduction));
    let output = |port: &RequestedPort| {
        let errors = errors.clone().with("angle reduction", phase.raised_angle() * radius(request));
        (usize::from(port.name == "sin"), Output::of_port(port, kernels[0].fraction(), &Real::ZERO, errors))
    };
    let outputs = request.outputs.iter().filter(|port| !floats(port)).map(output).collect();
    Some(Circle { phase, fold, by_complement, kernels, range, errors, outputs })
}

/// Whether a part falls in size over this quadrant, and whether it is negative. The cosine is the sine a quadrant on.
pub(crate) fn quadrant_flags(phase: &Signal, name: &str) -> (Signal, Signal) {
    let [half, quarter] = [-1, -2].map(|at| phase.bit(at));
    if name == "cos" { (!&quarter, half ^ quarter) } else { (quarter, half) }
}

impl Circle {
    fn complement_fraction(&self) -> i32 {
        self.phase.fraction().max(COMPLEMENT_BITS)
    }

    fn part_model(&self, phase: &Real, part: usize) -> Real {
        if self.fold == Fold::Turn {
            return self.kernels[part].model(phase);
        }
        let phase = (phase + Real::new(1 - part, 2)).modulo(0);
        let (sector, u) = ((&phase << self.fold as i32).to_i32(), (&phase << self.fold as i32).modulo(0));
        let kernel = &self.kernels[usize::from(self.fold == Fold::Octant && [0, 3].contains(&(sector % 4)))];
        let u = match (sector % 2 == 1, self.by_complement) {
            (false, _) => u,
            (true, false) => Real::ONE - u,
            (true, true) => {
                just_below(&(Real::ONE - u), self.complement_fraction().min(kernel.bits_read() + UNREAD_BITS))
            }
        };
        kernel.model(&u).negated_if(phase >= Real::pow2(-1))
    }

    /// A kernel's value plus `offset`, for the argument mirrored where the flag is 1.
    fn read(&self, kernel: usize, name: &str, phase: &Signal, mirrors: &Signal, offset: &Real) -> Signal {
        let u = (phase << self.fold as i32).after_point();
        let u = match self.by_complement {
            true => u
                .complement_if(mirrors, self.kernels.iter().map(|kernel| kernel.bits_read()).fold(1, i32::max))
                .after_point(),
            false => mirrors.add_or_subtract(&u, mirrors).within(&Interval::new(0, 1)),
        };
        let value = self.kernels[kernel].circuit(name, &u.named("mirrored"), offset).total(name);
        value.within(&self.range.map(|end| end + offset))
    }

    /// For each part, its size and a flag if it is negative. Over a whole turn the size has the sign, and the offset too.
    fn parts(&self, phase: &Signal, offset: impl Fn(usize) -> Real) -> [(Signal, Signal); 2] {
        let (zero, eighth) = (phase.circuit().constant(0), phase.bit(-3));
        let near = |kernel: usize, name: &str| self.read(kernel, name, phase, &eighth, &Real::ZERO).named(name);
        let octant = (self.fold == Fold::Octant).then(|| [near(0, "near_cos"), near(1, "near_sin")]);
        [0, 1].map(|part| match (&octant, quadrant_flags(phase, PARTS[part])) {
            _ if self.fold == Fold::Turn => (self.read(part, PARTS[part], phase, &zero, &offset(part)), zero.clone()),
            (Some([cos, sin]), (falls, negative)) => ((falls ^ &eighth).select(cos, sin), negative),
            (None, (falls, negative)) => (self.read(0, PARTS[part], phase, &falls, &Real::ZERO), negative),
        })
    }
}

impl UnitVector for Circle {
    fn phase(&self) -> &Phase {
        &self.phase
    }

    fn fraction(&self) -> i32 {
        self.kernels[0].fraction()
    }

    fn errors(&self) -> (Budget, Real) {
        (self.errors.clone(), Real::ZERO)
    }

    fn fixed_output(&self) -> &Output {
        &self.outputs[0].1
    }

    fn parts_model(&self, phase: &Real) -> [Real; 2] {
        [0, 1].map(|part| self.part_model(phase, part))
    }

    fn parts_circuit(&self, phase: &Signal) -> [Sum; 2] {
        self.parts(phase, |_| Real::ZERO).map(|(size, negative)| size.negate_if(&negative).into())
    }
}

impl Design for Circle {
    fn summary(&self) -> String {
        let covered = match self.fold {
            Fold::Turn => "a turn",
            Fold::Quadrant => "a quadrant",
            Fold::Octant => "an octant",
        };
        format!("over {covered}, {}", self.kernels[0].summary())
    }

    fn budgets(&self) -> Vec<Budget> {
        self.outputs.iter().map(|(_, output)| output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let reduced = self.phase.model(&inputs[0]);
        let outputs = self.outputs.iter().map(|(part, output)| output.model(&self.part_model(&reduced.phase, *part)));
        Outcome { outputs: outputs.collect(), invalid: reduced.invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let reduced = self.phase.circuit("turns", &inputs[0]);
        let kept = |part: usize| self.outputs.iter().find(|(kept, _)| *kept == part);
        let parts =
            self.parts(&reduced.phase, |part| kept(part).map_or(Real::ZERO, |(_, output)| output.offset().clone()));
        let output = |(part, output): &(usize, Output)| match &parts[*part] {
            (value, _) if self.fold == Fold::Turn => output.finish(PARTS[*part], value),
            (size, negative) => output.mirrored_circuit(PARTS[*part], size, negative, &Real::ZERO),
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid: reduced.invalid }
    }
}
