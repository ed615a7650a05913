//! A function of one fixed-point input, as a curve over the distance from its hardest point, and a sign.

use super::{
    layout::Layout,
    reduced_argument::{FramePlan, ReducedArgument, Spacing},
};
use crate::{
    math::{Accuracy, Expr, Singular, x},
    methods::{
        approximation::{
            analysis::{
                piecewise_taylor::PiecewiseFunction,
                symmetry::{Reconstruction, Symmetry},
            },
            kernels::{
                approximation::{SampledFunction, UNREAD_BITS},
                fitted::{CURVE_METHODS, CurvePlan, Fitted, shortlist},
                problem::ApproximationProblem,
            },
        },
        prelude::*,
        reduction::closest::{pole_distance, tangent_slope},
    },
};

/// The distance and the layout of a request, and the function of each output without its pieces.
struct Frame {
    reduced: ReducedArgument,
    outputs: Vec<PiecewiseFunction>,
    in_octaves: bool,
}

impl Frame {
    fn new(request: &Request, plan: &FramePlan) -> Option<Frame> {
        // A wave has a method of its own, which reduces its angle.
        require(!matches!(request.outputs[0].rule.parity(0), Parity::Sine | Parity::Cosine))?;
        let (singular, in_octaves) = (request.function.singular, plan.spacing == Spacing::Octaves);
        let piecewise = |(port, expr): (&RequestedPort, &Expr)| PiecewiseFunction {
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
        let outputs = request.outputs.iter().zip(&request.math).map(piecewise).collect();
        Some(Frame { reduced: ReducedArgument::new(request, plan)?, outputs, in_octaves })
    }

    /// What holding t inside `held` changes an output by.
    fn holding_error(&self, piecewise: &PiecewiseFunction, held: &Interval) -> Option<Real> {
        let Interval { low, high } = &self.reduced.range;
        let moved = [(low, &held.low), (high, &held.high)].into_iter().filter(|(end, held)| end != held);
        let spread = |(end, held)| {
            piecewise.values(&self.reduced.x(held), &self.reduced.x(end)).map(|it| (it.high - it.low).up())
        };
        moved.map(spread).try_fold(Real::ZERO, |most, spread| Some(most.max(spread?)))
    }

    fn layout(&self, request: &Request, reach: i32) -> Option<Layout> {
        let low = match self.outputs[0].singular {
            _ if !self.in_octaves => {
                let is_flat = |piecewise: &PiecewiseFunction, t: &Real| {
                    let x = self.reduced.x(t);
                    piecewise.ceiling.is_some()
                        && piecewise.ceiling == piecewise.values(&x, &x).map(|values| values.abs().low)
                };
                return Layout::even(&self.reduced, reach, |t| {
                    self.outputs.iter().any(|piecewise| is_flat(piecewise, t))
                });
            }
            Singular::ComplexPair(_) => 0,
            // Nearer to the pole than this, the tangent saturates.
            Singular::AtQuarterTurns => -request.outputs[0].format.wires().top().max(0) - 3,
            _ => -self.reduced.fraction,
        };
        Layout::octaves(&self.reduced, reach, low)
    }

    fn functions(&self, layout: &Layout) -> Option<Vec<SampledFunction>> {
        let (pieces, grid) = (layout.pieces(&self.reduced), self.reduced.is_exact().then(|| layout.grid()));
        let sampled = |piecewise: &PiecewiseFunction| {
            Some(SampledFunction {
                curve: PiecewiseFunction { pieces: pieces.clone(), ..piecewise.clone() }.curve()?,
                grid,
            })
        };
        self.outputs.iter().map(sampled).collect()
    }
}

/// Up to this many input bits, a piece for each octave can beat the shifter or the product of the usual reduction.
const WIDEST_UNREDUCED: usize = 12;

struct Part {
    name: &'static str,
    fitted: Fitted,
    reconstruction: Reconstruction,
}

struct Uniform {
    reduced: ReducedArgument,
    layout: Layout,
    parts: Vec<Part>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct UniformPlan {
    frame: FramePlan,
    curve: CurvePlan,
}

impl Plan for UniformPlan {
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
            let has_mirror = input.wires().signed && Symmetry::of(&request.outputs[0]).is_some();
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
                let (_, held) = Layout::held(&exact.reduced, reach)?;
                exact
                    .outputs
                    .iter()
                    .try_fold(Real::ZERO, |most, piecewise| Some(most.max(exact.holding_error(piecewise, &held)?)))
            };
            let top = Fixed::holding(&exact.reduced.range, exact.reduced.fraction).top();
            let reaches: Vec<i32> = (-exact.reduced.fraction..top).collect();
            let too_short = reaches.partition_point(|&reach| error(reach).is_none_or(|error| error > &allowance >> 1));
            let reach = reaches.get(too_short).copied().unwrap_or(top).max(if octaves { top.min(1) } else { i32::MIN });
            let plan = FramePlan { spacing, reach, phase_fraction };

            let frame = Frame::new(request, &plan)?;
            let allowance = &allowance - error(reach)? - &frame.reduced.error;
            let functions = frame.functions(&frame.layout(request, reach)?)?;
            Some(CurvePlan::offers(&ApproximationProblem { request, functions, allowance, rounded_to }, move |curve| {
                UniformPlan { frame: plan, curve }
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
        let part = |(place, sampled): (usize, &SampledFunction)| {
            let (port, piecewise) = (&request.outputs[place], &frame.outputs[place]);
            let (fitted, format) = (self.curve.build(request, sampled, place)?, port.format.wires());
            let kernel = &fitted.kernel;
            let parity = port.rule.parity(0);
            let exact_about = match parity {
                Parity::OddAroundMiddle => {
                    piecewise.expr.at(&[Real::ZERO], Accuracy { bits: 256, fraction: 600 }).ok()?? << 1
                }
                _ => Real::ZERO,
            };
            let about_fraction = exact_about.fraction().map(|bits| bits.min(format.fraction + 6));
            let fraction = about_fraction.map_or(kernel.fraction(), |bits| bits.max(kernel.fraction()));
            let about = exact_about.round(fraction);
            let errors = (kernel.errors().with("large inputs held", frame.holding_error(piecewise, &layout.range)?))
                .with("angle reduction", frame.reduced.error.clone() + (&about - exact_about).abs());

            let output = Output::of_port(port, fraction, &Real::ZERO, errors).wrapping(request.wraps(port));
            Some(Part {
                name: port.name,
                fitted,
                reconstruction: Reconstruction { symmetry: Symmetry::of(port), about, output },
            })
        };
        let parts = frame.functions(&layout)?.iter().enumerate().map(part).collect::<Option<_>>()?;
        Some(Box::new(Uniform { reduced: frame.reduced, layout, parts }))
    }
}

impl Uniform {
    /// The bits after the point in the distance. A complement has `spare` more than the kernels read.
    fn reduced_fraction(&self, spare: i32) -> i32 {
        let read = self.parts.iter().map(|part| part.fitted.kernel.bits_read()).fold(0, i32::max);
        if self.reduced.is_exact() { self.reduced.fraction } else { self.layout.fraction_for(read + spare) }
    }
}

impl Design for Uniform {
    fn summary(&self) -> String {
        self.layout.summary() + &self.parts[0].fitted.kernel.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        self.parts.iter().map(|part| part.reconstruction.output.budget()).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let Some((t, mirrored)) = self.reduced.model(&inputs[0], self.reduced_fraction(UNREAD_BITS)) else {
            return Outcome { outputs: vec![Real::ZERO; self.parts.len()], invalid: true };
        };
        let output = |part: &Part| {
            part.reconstruction.model(part.fitted.kernel.model(&self.layout.model(&t)), &inputs[0], mirrored)
        };
        Outcome::valid(self.parts.iter().map(output).collect())
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let fraction = self.reduced_fraction(0);
        let [t, mirrored, invalid] = self.reduced.circuit(&inputs[0], fraction);
        let _valid = (!&invalid).assumed();
        let argument = self.layout.circuit(&t, fraction).named("argument");
        let output = |Part { name, fitted, reconstruction }: &Part| {
            let value = |offset: &Real| fitted.total(name, &argument, offset);
            reconstruction.circuit(name, value, &inputs[0], &mirrored).keep_if(&!&invalid)
        };
        Outcome { outputs: self.parts.iter().map(output).collect(), invalid }
    }
}
