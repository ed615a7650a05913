//! A function of one fixed-point input, as a curve over the distance from its hardest point, and a sign.

use super::{super::tan, distance::Distance, layout::Layout};
use crate::{
    catalogue::Parity,
    dsl::Signal,
    kernels::{
        Output,
        approximation::{Approximation, Brief, Plot, Reading, shortlist},
    },
    math::{Accuracy, Expr, Singular, x},
    number::{Fixed, Interval, Real},
    plan::{Budget, Design, Knobs, Outcome, Space, slack},
    spec::{Request, RequestedPort},
};

/// The distance and the layout of a request, and a plot of each output without its pieces.
struct Frame {
    distance: Distance,
    plots: Vec<Plot>,
    in_octaves: bool,
}

impl Frame {
    fn new(request: &Request, knobs: &Knobs) -> Option<Frame> {
        request.inputs.iter().chain(&request.outputs).all(|port| port.format.ieee().is_none()).then_some(())?;
        let (singular, in_octaves) = (request.function.singular, knobs.is_set("octaves"));
        let plot = |(port, expr): (&RequestedPort, &Expr)| Plot {
            // Measured in radians back from its pole, the tangent is the cotangent.
            expr: if singular == Singular::AtQuarterTurns { x().cos() / x().sin() } else { expr.clone() },
            singular,
            pieces: Vec::new(),
            ceiling: (port.name != "angle").then(|| Real::new(9, 3 - port.format.wires().top())),
            // A loose bound needs no more of the curve than a tight one on a coarser port.
            fraction: -slack(request, port.format).top(),
        };
        match singular {
            Singular::Nowhere | Singular::ImaginaryAxis => !in_octaves,
            Singular::AtZero | Singular::AtOne | Singular::AtQuarterTurns => in_octaves,
            Singular::ComplexPair(_) | Singular::AtBothOnes => true,
        }
        .then_some(())?;
        let plots = request.outputs.iter().zip(&request.math).map(plot).collect();
        Some(Frame { distance: Distance::new(request, knobs, in_octaves)?, plots, in_octaves })
    }

    /// What holding t inside `held` changes an output by.
    fn holding_error(&self, plot: &Plot, held: &Interval) -> Option<Real> {
        let Interval { low, high } = &self.distance.range;
        let moved = [(low, &held.low), (high, &held.high)].into_iter().filter(|(end, held)| end != held);
        let spread =
            |(end, held)| plot.values(&self.distance.x(held), &self.distance.x(end)).map(|it| (it.high - it.low).up());
        moved.map(spread).try_fold(Real::ZERO, |most, spread| Some(most.max(spread?)))
    }

    fn layout(&self, request: &Request, reach: i32) -> Option<Layout> {
        let low = match self.plots[0].singular {
            _ if !self.in_octaves => {
                let is_flat = |plot: &Plot, t: &Real| {
                    let x = self.distance.x(t);
                    plot.ceiling.is_some() && plot.ceiling == plot.values(&x, &x).map(|values| values.abs().low)
                };
                return Layout::even(&self.distance, reach, |t| self.plots.iter().any(|plot| is_flat(plot, t)));
            }
            Singular::ComplexPair(_) => 0,
            // Nearer to the pole than this, the tangent saturates.
            Singular::AtQuarterTurns => -request.outputs[0].format.wires().top().max(0) - 3,
            _ => -self.distance.fraction,
        };
        Layout::octaves(&self.distance, reach, low)
    }

    fn readings(&self, layout: &Layout) -> Option<Vec<Reading>> {
        let (pieces, grid) = (layout.pieces(&self.distance), self.distance.is_exact().then(|| layout.grid()));
        let reading =
            |plot: &Plot| Some(Reading { curve: Plot { pieces: pieces.clone(), ..plot.clone() }.curve()?, grid });
        self.plots.iter().map(reading).collect()
    }
}

/// Up to this many input bits, a piece for each octave can beat the shifter or the product of the usual reduction.
const WIDEST_UNREDUCED: usize = 12;

pub(super) fn spaces(request: &Request) -> Vec<Space> {
    if request.outputs.iter().any(|port| matches!(port.rule.parity(0), Parity::Sine | Parity::Cosine)) {
        return Vec::new();
    }
    let (input, formats) = (request.inputs[0].format, request.outputs.iter().map(|port| port.format));
    let allowance = formats.clone().map(|format| slack(request, format)).min().unwrap_or_default();
    let rounded_to = formats.map(|format| format.wires().fraction).max();
    let variant = |(octaves, complement): (bool, bool)| {
        let mut knobs = vec![("shaped", 1), ("octaves", octaves.into()), ("complement", complement.into())];
        let singular = request.function.singular;
        if singular == Singular::AtQuarterTurns {
            // Enough that the phase takes no more than an eighth of the allowance.
            let needed = (tan::slope(request).top() - allowance.top()).max(-tan::pole(request)).max(0);
            knobs.push(("phase_fraction", needed + 6 + input.width().ilog2() as i32));
        }
        let is_reduced_better = singular == Singular::AtZero && input.width() > WIDEST_UNREDUCED;
        (!is_reduced_better
            && (!complement || input.wires().signed && request.outputs[0].rule.parity(0) != Parity::Neither))
            .then_some(())?;

        let exact = Frame::new(request, &Knobs::of(&[&knobs[..], &[("complement", 0)]].concat()))?;
        let error = |reach: i32| {
            let (_, held) = Layout::held(&exact.distance, reach)?;
            exact.plots.iter().try_fold(Real::ZERO, |most, plot| Some(most.max(exact.holding_error(plot, &held)?)))
        };
        let top = Fixed::holding(&exact.distance.range, exact.distance.fraction).top();
        let reaches: Vec<i32> = (-exact.distance.fraction..top).collect();
        let too_short = reaches.partition_point(|&reach| error(reach).is_none_or(|error| error > &allowance >> 1));
        let reach = reaches.get(too_short).copied().unwrap_or(top).max(if octaves { top.min(1) } else { i32::MIN });
        knobs.push(("reach", reach));

        let frame = Frame::new(request, &Knobs::of(&knobs))?;
        let allowance = &allowance - error(reach)? - &frame.distance.error;
        let readings = frame.readings(&frame.layout(request, reach)?)?;
        Some(Brief { request, readings, allowance, rounded_to }.offers(&knobs))
    };
    shortlist([(false, false), (false, true), (true, false)].into_iter().filter_map(variant).flatten().collect())
}

struct Part {
    name: &'static str,
    kernel: Box<dyn Approximation>,
    /// The kernel's values.
    range: Interval,
    /// A mirrored result is this less the curve; `None` if the function is even, or has no mirror.
    about: Option<Real>,
    output: Output,
}

struct Shaped {
    distance: Distance,
    layout: Layout,
    parts: Vec<Part>,
}

pub(super) fn build(request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    let frame = Frame::new(request, knobs)?;
    let layout = frame.layout(request, knobs.fraction("reach")?)?;
    let part = |((port, plot), reading): ((&RequestedPort, &Plot), Reading)| {
        let (kernel, format) = (reading.build(knobs)?, port.format.wires());
        let parity = port.rule.parity(0);
        let exact_about = match parity {
            Parity::OddAroundMiddle => plot.expr.at(&[Real::ZERO], Accuracy { bits: 256, fraction: 600 }).ok()?? << 1,
            _ => Real::ZERO,
        };
        let about_fraction = exact_about.fraction().map(|bits| bits.min(format.fraction + 6));
        let fraction = about_fraction.map_or(kernel.fraction(), |bits| bits.max(kernel.fraction()));
        let about = exact_about.round(fraction);
        let errors = (kernel.errors().with("large inputs held", frame.holding_error(plot, &layout.range)?))
            .with("angle reduction", frame.distance.error.clone() + (&about - exact_about).abs());
        let wraps = port.name == "angle" && request.angle.wraps(format);
        Some(Part {
            name: port.name,
            range: reading.curve.range().widened(&kernel.errors().total()),
            about: matches!(parity, Parity::Odd | Parity::OddAroundMiddle).then_some(about),
            output: Output::new(format, fraction, &Real::ZERO, errors).wrapping(wraps),
            kernel,
        })
    };
    let parts =
        request.outputs.iter().zip(&frame.plots).zip(frame.readings(&layout)?).map(part).collect::<Option<_>>()?;
    Some(Box::new(Shaped { distance: frame.distance, layout, parts }))
}

impl Design for Shaped {
    fn summary(&self) -> String {
        self.layout.summary() + &self.parts[0].kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.parts.iter().map(|part| part.output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let Some((t, mirrored)) = self.distance.model(&inputs[0]) else {
            return Outcome { outputs: vec![Real::ZERO; self.parts.len()], invalid: true };
        };
        let output = |part: &Part| {
            let value = part.kernel.model(&self.layout.model(&t));
            part.output.model(&part.about.as_ref().filter(|_| mirrored).map_or(value.clone(), |about| about - value))
        };
        Outcome::valid(self.parts.iter().map(output).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let read = self.parts.iter().map(|part| part.kernel.bits_read()).fold(0, i32::max);
        let fraction = if self.distance.is_exact() { self.distance.fraction } else { self.layout.fraction_for(read) };
        let [t, mirrored, invalid] = self.distance.circuit(&inputs[0], fraction);
        let _valid = (!&invalid).assumed();
        let argument = self.layout.circuit(&t, fraction).named("argument");
        let output = |Part { name, kernel, range, about, output }: &Part| {
            let value = |offset: &Real| {
                kernel.circuit(name, &argument, offset).total(name).within(&range.map(|end| end + offset))
            };
            match about.as_ref().filter(|_| !mirrored.as_constant().is_some_and(Real::is_zero)) {
                Some(about) => output.mirrored_circuit(name, &value(&Real::ZERO), &mirrored, about),
                None => output.finish(name, &value(output.offset())),
            }
            .keep_if(&!&invalid)
        };
        Outcome { outputs: self.parts.iter().map(output).collect(), invalid }
    }
}
