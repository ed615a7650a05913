//! A function of one fixed-point input, as a curve over the distance from its hardest point, and a sign.

use super::{
    approximation::{Reading, UNREAD_BITS},
    brief::Brief,
    curve::Plot,
    distance::{Distance, FramePlan, Spacing},
    fitted::{CURVE_METHODS, CurvePlan, Fitted, shortlist},
    layout::Layout,
};
use crate::{
    math::{Accuracy, Expr, Singular, x},
    methods::{
        prelude::*,
        reduction::closest::{pole_distance, tangent_slope},
    },
};

/// The distance and the layout of a request, and a plot of each output without its pieces.
struct Frame {
    distance: Distance,
    plots: Vec<Plot>,
    in_octaves: bool,
}

impl Frame {
    fn new(request: &Request, plan: &FramePlan) -> Option<Frame> {
        // A wave has a method of its own, which reduces its angle.
        require(!matches!(request.outputs[0].rule.parity(0), Parity::Sine | Parity::Cosine))?;
        let (singular, in_octaves) = (request.function.singular, plan.spacing == Spacing::Octaves);
        let plot = |(port, expr): (&RequestedPort, &Expr)| Plot {
            // Measured in radians back from its pole, the tangent is the cotangent.
            expr: if singular == Singular::AtQuarterTurns { x().cos() / x().sin() } else { expr.clone() },
            singular,
            pieces: Vec::new(),
            // What is beyond the port on one side of the middle may be inside it on the other.
            ceiling: (port.rule.role != Role::Angle && port.rule.parity(0) != Parity::OddAroundMiddle)
                .then(|| Real::new(9, 3 - port.format.wires().top())),
            // A loose bound needs no more of the curve than a tight one on a coarser port.
            fraction: -request.slack(port.format).top(),
        };
        match singular {
            Singular::Nowhere | Singular::NowhereAndSlow | Singular::ImaginaryAxis => !in_octaves,
            Singular::AtZero | Singular::AtOne | Singular::AtQuarterTurns => in_octaves,
            Singular::ComplexPair(_) | Singular::AtBothOnes => true,
            Singular::Anywhere => false,
        }
        .then_some(())?;
        let plots = request.outputs.iter().zip(&request.math).map(plot).collect();
        Some(Frame { distance: Distance::new(request, plan)?, plots, in_octaves })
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

struct Part {
    name: &'static str,
    fitted: Fitted,
    /// A mirrored result is this less the curve; `None` if the function is even, or has no mirror.
    about: Option<Real>,
    output: Output,
}

struct Shaped {
    distance: Distance,
    layout: Layout,
    parts: Vec<Part>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ShapedPlan {
    frame: FramePlan,
    curve: CurvePlan,
}

impl Plan for ShapedPlan {
    const NAME: &str = "curve";
    const OFFERS: &[Offer] = &[Offer::to_any_curve(CURVE_METHODS, Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (input, formats) = (request.inputs[0].format, request.outputs.iter().map(|port| port.format));
        let allowance = formats.clone().map(|format| request.slack(format)).min().unwrap_or_default();
        let (rounded_to, singular) = (formats.map(|format| format.wires().fraction).max(), request.function.singular);
        // Enough that the phase takes no more than an eighth of the allowance.
        let needed = || (tangent_slope(request).top() - allowance.top()).max(-pole_distance(request)).max(0);
        let phase_fraction =
            if singular == Singular::AtQuarterTurns { needed() + 6 + input.width().ilog2() as i32 } else { 0 };
        let variant = |spacing: Spacing| {
            let has_mirror = input.wires().signed && request.outputs[0].rule.parity(0) != Parity::Neither;
            require(
                (singular != Singular::AtZero || input.width() <= WIDEST_UNREDUCED)
                    && (spacing != Spacing::Complemented || has_mirror),
            )?;
            let octaves = spacing == Spacing::Octaves;
            let exact = Frame::new(
                request,
                &FramePlan { spacing: if octaves { spacing } else { Spacing::Even }, reach: 0, phase_fraction },
            )?;
            let error = |reach: i32| {
                let (_, held) = Layout::held(&exact.distance, reach)?;
                exact.plots.iter().try_fold(Real::ZERO, |most, plot| Some(most.max(exact.holding_error(plot, &held)?)))
            };
            let top = Fixed::holding(&exact.distance.range, exact.distance.fraction).top();
            let reaches: Vec<i32> = (-exact.distance.fraction..top).collect();
            let too_short = reaches.partition_point(|&reach| error(reach).is_none_or(|error| error > &allowance >> 1));
            let reach = reaches.get(too_short).copied().unwrap_or(top).max(if octaves { top.min(1) } else { i32::MIN });
            let plan = FramePlan { spacing, reach, phase_fraction };

            let frame = Frame::new(request, &plan)?;
            let allowance = &allowance - error(reach)? - &frame.distance.error;
            let readings = frame.readings(&frame.layout(request, reach)?)?;
            Some(CurvePlan::offers(&Brief { request, readings, allowance, rounded_to }, move |curve| ShapedPlan {
                frame: plan,
                curve,
            }))
        };
        Ok(shortlist(
            [Spacing::Even, Spacing::Complemented, Spacing::Octaves]
                .into_iter()
                .filter_map(variant)
                .flatten()
                .collect(),
        ))
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let frame = Frame::new(request, &self.frame)?;
        let layout = frame.layout(request, self.frame.reach)?;
        let part = |(place, reading): (usize, &Reading)| {
            let (port, plot) = (&request.outputs[place], &frame.plots[place]);
            let (fitted, format) = (self.curve.build(request, reading, place)?, port.format.wires());
            let kernel = &fitted.kernel;
            let parity = port.rule.parity(0);
            let exact_about = match parity {
                Parity::OddAroundMiddle => {
                    plot.expr.at(&[Real::ZERO], Accuracy { bits: 256, fraction: 600 }).ok()?? << 1
                }
                _ => Real::ZERO,
            };
            let about_fraction = exact_about.fraction().map(|bits| bits.min(format.fraction + 6));
            let fraction = about_fraction.map_or(kernel.fraction(), |bits| bits.max(kernel.fraction()));
            let about = exact_about.round(fraction);
            let errors = (kernel.errors().with("large inputs held", frame.holding_error(plot, &layout.range)?))
                .with("angle reduction", frame.distance.error.clone() + (&about - exact_about).abs());

            Some(Part {
                name: port.name,

                about: matches!(parity, Parity::Odd | Parity::OddAroundMiddle).then_some(about),
                output: Output::of_port(port, fraction, &Real::ZERO, errors).wrapping(request.wraps(port)),
                fitted,
            })
        };
        let parts = frame.readings(&layout)?.iter().enumerate().map(part).collect::<Option<_>>()?;
        Some(Box::new(Shaped { distance: frame.distance, layout, parts }))
    }
}

impl Shaped {
    /// The bits after the point in the distance. A complement has `spare` more than the kernels read.
    fn distance_fraction(&self, spare: i32) -> i32 {
        let read = self.parts.iter().map(|part| part.fitted.kernel.bits_read()).fold(0, i32::max);
        if self.distance.is_exact() { self.distance.fraction } else { self.layout.fraction_for(read + spare) }
    }
}

impl Design for Shaped {
    fn summary(&self) -> String {
        self.layout.summary() + &self.parts[0].fitted.kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.parts.iter().map(|part| part.output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let Some((t, mirrored)) = self.distance.model(&inputs[0], self.distance_fraction(UNREAD_BITS)) else {
            return Outcome { outputs: vec![Real::ZERO; self.parts.len()], invalid: true };
        };
        let output = |part: &Part| {
            let value = part.fitted.kernel.model(&self.layout.model(&t));
            part.output.model(&part.about.as_ref().filter(|_| mirrored).map_or(value.clone(), |about| about - value))
        };
        Outcome::valid(self.parts.iter().map(output).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let fraction = self.distance_fraction(0);
        let [t, mirrored, invalid] = self.distance.circuit(&inputs[0], fraction);
        let _valid = (!&invalid).assumed();
        let argument = self.layout.circuit(&t, fraction).named("argument");
        let output = |Part { name, fitted, about, output }: &Part| {
            let value = |offset: &Real| fitted.total(name, &argument, offset);
            match about.as_ref().filter(|_| !mirrored.as_constant().is_some_and(Real::is_zero)) {
                Some(about) => output.mirrored_circuit(name, &value(&Real::ZERO), &mirrored, about),
                None => output.finish(name, &value(output.offset())),
            }
            .keep_if(&!&invalid)
        };
        Outcome { outputs: self.parts.iter().map(output).collect(), invalid }
    }
}
