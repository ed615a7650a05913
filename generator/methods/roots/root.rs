//! Square roots, their reciprocals, and cube roots.
//!
//! Between fixed-point ports a digit recurrence can run on x itself. Otherwise x is split into a power of 4 or 8, whose
//! root is exact, and a significand.

use super::{
    digits::Root,
    magic::Magic,
    newton::{Goal, Newton, NewtonPlan},
    non_restoring::square_root,
    radical::{Radical, root_curve},
};
use crate::{
    methods::{
        approximation::kernels::{
            approximation::SampledFunction,
            fitted::{CurvePlan, Fitted},
        },
        exponential::cordic::HyperbolicVectoring,
        prelude::*,
    },
    number::Round,
    ports::rounding::{Rounder, deciding_bits},
    spec::Arch,
};

fn radical(request: &Request) -> Radical {
    match () {
        () if request.is(&SQRT) => Radical::Square,
        () if request.is(&RSQRT) => Radical::ReciprocalSquare,
        () => Radical::Cube,
    }
}

fn is_outside(radical: Radical, x: &Real) -> bool {
    radical != Radical::Cube && x.is_negative() || radical == Radical::ReciprocalSquare && x.is_zero()
}

/// An upper bound on the result's size, exact where that is a power of two.
fn largest(request: &Request) -> Real {
    let (radical, input) = (radical(request), request.inputs[0].format);
    let x = match radical {
        Radical::Square => input.range().high,
        Radical::ReciprocalSquare => input.least_positive(),
        Radical::Cube => input.range().magnitude(),
    };
    radical.of(&x, 4 * Format::WIDEST as i32).up()
}

fn largest_on_domain(request: &Request) -> Option<Real> {
    let least = request.care.as_ref().map(|care| &care.low).filter(|least| **least > Real::ZERO)?;
    request.is(&RSQRT).then(|| Radical::ReciprocalSquare.of(least, 4 * Format::WIDEST as i32).up())
}

fn unpack(request: &Request) -> Unpack {
    Unpack::new(request.inputs[0].format, radical(request) == Radical::Cube)
}

/// The error that the significand's root may have.
fn allowance(request: &Request) -> Real {
    let format = request.outputs[0].format;
    request.relative_slack(&largest(request).min(format.range().high), format)
        >> i32::from(radical(request).power() < 0)
}

fn sampled(request: &Request) -> Option<SampledFunction> {
    root_curve(radical(request).power(), unpack(request).fraction(), -allowance(request).top())
}

/// A flag: the input is outside the domain.
fn outside(radical: Radical, negative: &Signal, is_zero: &Signal) -> Signal {
    match radical {
        Radical::Square => negative.clone(),
        Radical::ReciprocalSquare => (negative | is_zero).named("outside_domain"),
        Radical::Cube => negative.circuit().constant(0),
    }
}

/// A square root that lies half way between two normal numbers of p bits has a square of over 2p bits. Where no input
/// is that long, nothing is a tie, and the cheaper rule for ties serves.
fn cheapest_mode(request: &Request, mode: Round) -> Round {
    let least = request.inputs[0].format.least_positive();
    let never_ties = request.outputs[0].format.ieee().is_some_and(|output| {
        unpack(request).fraction() < 2 * (output.fraction_bits() + 1) && least >= Real::pow2(2 * output.min_exponent())
    });
    if mode == Round::Nearest && request.is(&SQRT) && never_ties { Round::Away } else { mode }
}

enum FinalRounding {
    Bounded(Box<Output>),
    Correct(Rounder),
}

struct Direct {
    radical: Radical,
    root: Root,
    final_rounding: FinalRounding,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RootPlan {
    /// Digits of x itself. All the others take its significand.
    Direct {
        fraction: i32,
    },
    /// The same, without the leading digits of a reciprocal root that no x of the domain has.
    DirectOnDomain {
        fraction: i32,
    },
    Digits {
        fraction: i32,
    },
    /// These two are like those above, and round correctly.
    RoundedDirect,
    RoundedDigits,
    Cordic {
        steps: i32,
        fraction: i32,
    },
    Magic {
        fraction: i32,
    },
    Newton(NewtonPlan),
    Curve(CurvePlan),
}

impl Plan for RootPlan {
    const NAME: &str = "root";
    const OFFERS: &[Offer] = &[
        Offer::new(
            &[&SQRT, &RSQRT, &CBRT],
            &[Method::Digit, Method::Newton, Method::Table, Method::Multipartite, Method::Polynomial],
            Formats::Binary,
        ),
        Offer::new(&[&SQRT, &RSQRT], &[Method::Magic], Formats::Binary),
        Offer::new(&[&SQRT], &[Method::Cordic], Formats::Binary),
    ];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        let (input, output, largest) = (request.inputs[0].format, request.outputs[0].format, largest(request));
        let direct = request.precision(&largest, output).ok().filter(|_| input.ieee().or(output.ieee()).is_none());
        if request.round().is_some() {
            let plans = direct.map(|_| RootPlan::RoundedDirect).into_iter().chain([RootPlan::RoundedDigits]);
            return Ok(plans.map(|plan| Space::new(Method::Digit, [], move |[]| plan.clone())).collect());
        }
        let bits = request.relative_precision(&largest.clone().min(output.range().high), output)?.max(3);
        // One bit below the last rounds correctly, however tight the bound.
        let enough = output.wires().fraction + 1;
        let is_on_domain = largest_on_domain(request).is_some();
        let direct = direct.map(|bits| {
            Space::new(Method::Digit, [(bits - largest.top() - 3).min(enough)..=enough], move |[fraction]| {
                if is_on_domain { RootPlan::DirectOnDomain { fraction } } else { RootPlan::Direct { fraction } }
            })
        });
        let normalised = [
            Space::new(Method::Digit, [bits - 2..=bits + 12], |[fraction]| RootPlan::Digits { fraction }),
            Space::new(Method::Cordic, [1..=bits / 2 + 8, bits..=bits + 18], |[steps, fraction]| RootPlan::Cordic {
                steps,
                fraction,
            }),
            Space::new(Method::Magic, [2..=23], |[fraction]| RootPlan::Magic { fraction }),
        ];
        let newton =
            Newton::spaces(radical(request).power().abs(), bits).into_iter().map(|space| space.map(RootPlan::Newton));
        let curves = CurvePlan::spaces(request, || sampled(request), allowance(request), None);
        Ok(direct
            .into_iter()
            .chain(normalised)
            .chain(newton)
            .chain(curves.into_iter().map(|it| it.map(RootPlan::Curve)))
            .collect())
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let (radical, format) = (radical(request), request.outputs[0].format);
        // A root is at least 1, and a reciprocal root over 1/2. An approximation may be half of that.
        let is_reciprocal = radical == Radical::ReciprocalSquare;
        let (half, below_one) = (Real::pow2(-1), i32::from(is_reciprocal));
        let (kernel, least, errors) = match *self {
            RootPlan::Direct { fraction } | RootPlan::DirectOnDomain { fraction } => {
                let largest = if matches!(self, RootPlan::Direct { .. }) {
                    largest(request)
                } else {
                    largest_on_domain(request)?
                };
                require(request.inputs[0].format.ieee().or(format.ieee()).is_none())?;
                let final_rounding = FinalRounding::Bounded(Box::new(Output::of_signed_floor(
                    format.wires(),
                    fraction,
                    Budget::default(),
                )));
                return Some(Box::new(Direct {
                    radical,
                    root: Root::new(radical, &largest, fraction),
                    final_rounding,
                }));
            }
            RootPlan::RoundedDirect => {
                require(!request.has_floating_port())?;
                let rounder = Rounder { mode: request.round()?, fraction: format.wires().fraction };
                let root = Root::new(radical, &largest(request), rounder.deciding_fraction());
                return Some(Box::new(Direct { radical, root, final_rounding: FinalRounding::Correct(rounder) }));
            }
            RootPlan::RoundedDigits => {
                let mode = cheapest_mode(request, request.round()?);
                let fraction = deciding_bits(format, &largest(request), mode) - 1 + below_one;
                let is_laid_out = request.form.arch != Arch::Iterative && format.ieee().is_some();
                let kernel = match is_laid_out && radical == Radical::Square && mode == Round::Away {
                    true => Kernel::NonRestoring(fraction),
                    false => Kernel::Exact(Root::new(radical, &Real::ONE, fraction)),
                };
                let raise = if radical == Radical::Cube { 0 } else { (unpack(request).raise() + 1) / radical.power() };
                let pack = Pack::rounding(format, Real::pow2(-below_one), mode, raise);
                return Some(Box::new(Normalised { radical, unpack: unpack(request), kernel, pack }));
            }
            RootPlan::Digits { fraction: fraction @ 1.. } => {
                // Cutting the significand short raises a reciprocal root by at most half as much.
                let errors = Budget::default().with("dropped digits", Real::pow2(below_one - fraction));
                let taken = if is_reciprocal { fraction } else { 3 * fraction };
                (Kernel::Digits(Root::new(radical, &Real::ONE, fraction), taken), half, errors)
            }
            RootPlan::Cordic { steps: steps @ 1.., fraction: fraction @ 1.. } if radical == Radical::Square => {
                // With this partner the gain drops out: the length is 2√m.
                let bits = fraction + GUARD_BITS;
                let partner = Real::ONE.divide(&HyperbolicVectoring::squared_gain(steps, bits), bits);
                let ranges = [Interval::new(1, 4), Interval::point(partner.clone())];
                let vectoring = HyperbolicVectoring::new(steps, fraction, ranges, &Real::ONE, 0, Summing::Deferred)?;
                let errors = vectoring.length_errors().compounded()?;
                (Kernel::Cordic(Box::new(vectoring), partner), half, errors)
            }
            RootPlan::Magic { fraction: fraction @ 1.. } if radical != Radical::Cube => {
                let magic = Magic::new(is_reciprocal, fraction);
                let errors = magic.errors();
                (Kernel::Magic(magic), Real::ONE, errors)
            }
            RootPlan::Newton(ref plan) => {
                let goal = if is_reciprocal { Goal::Reciprocal } else { Goal::Root };
                let newton = Newton::new(request, plan, radical.power().abs(), goal, unpack(request).fraction())?;
                let errors = newton.errors();
                (Kernel::Newton(newton), half >> below_one, errors)
            }
            RootPlan::Curve(ref plan) => {
                let curve = plan.build(request, &sampled(request)?, 0)?;
                let errors = curve.kernel.errors().times(&Real::pow2(below_one));
                (Kernel::Curve(curve), half >> below_one, errors)
            }
            _ => return None,
        };
        require(matches!(kernel, Kernel::Digits(..)) || errors.total() < Real::pow2(-1))?;
        let pack = Pack::new(format, least, &largest(request), &errors);
        Some(Box::new(Normalised { radical, unpack: unpack(request), kernel, pack }))
    }
}

impl Design for Direct {
    fn summary(&self) -> String {
        self.root.summary()
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![match &self.final_rounding {
            FinalRounding::Bounded(output) => output.budget(),
            FinalRounding::Correct(rounder) => rounder.budget(),
        }]
    }

    fn is_correctly_rounded(&self) -> bool {
        matches!(self.final_rounding, FinalRounding::Correct(_))
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (x, invalid) = (&inputs[0], is_outside(self.radical, &inputs[0]));
        let y = match &self.final_rounding {
            _ if invalid => Real::ZERO,
            FinalRounding::Bounded(output) => output.signed_model(&self.root.model(&x.abs()), x.is_negative()),
            FinalRounding::Correct(rounder) => {
                rounder.model(&self.root.jammed_model(&x.abs()).negated_if(x.is_negative()))
            }
        };
        Outcome { outputs: vec![y], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        let x = &inputs[0];
        let invalid = outside(self.radical, &x.is_negative(), &x.is_zero());
        let (size, negative) = match self.radical {
            Radical::Cube => (x.abs().named("x_size"), x.is_negative()),
            _ => (x.within_where(&!&invalid, &Interval::new(0, x.range().high.clone())), x.circuit().constant(0)),
        };
        let y = match &self.final_rounding {
            FinalRounding::Bounded(output) => output.signed_circuit("y", &self.root.circuit(&size), &negative),
            FinalRounding::Correct(rounder) => rounder.signed("y", &self.root.jammed_circuit(&size), &negative),
        };
        Outcome { outputs: vec![y.keep_if(&!&invalid)], invalid }
    }
}

enum Kernel {
    /// With the bits after the point that it takes of the significand.
    Digits(Root, i32),
    /// It takes the whole significand and gives a jammed root, for correct rounding.
    Exact(Root),
    /// With the bits after the point in a square root whose ties go away from zero, so that it needs no remainder.
    NonRestoring(i32),
    /// With the other factor of its geometric mean.
    Cordic(Box<HyperbolicVectoring>, Real),
    Magic(Magic),
    Newton(Newton),
    Curve(Fitted),
}

struct Normalised {
    radical: Radical,
    unpack: Unpack,
    kernel: Kernel,
    pack: Pack,
}

/// The quotient, rounded down, and the remainder of a whole number of up to 12 bits by 3.
fn thirds(exponent: &Signal) -> (Signal, Signal) {
    let (circuit, offset) = (exponent.circuit(), exponent.range().low.to_i32().div_euclid(3));
    let positive = exponent + circuit.constant(-3 * offset);
    // 2731/8192 exceeds a third by too little to show below 8192.
    let third = (&positive * circuit.constant(Real::new(2731, 13))).floor(0).named("third");
    // Taking 3q away is adding q, modulo 4.
    let rest = (positive.field(0, 2) + third.field(0, 2)).field(0, 2).within(&Interval::new(0, 2));
    (third + circuit.constant(offset), rest)
}

impl Design for Normalised {
    fn summary(&self) -> String {
        let kernel = match &self.kernel {
            Kernel::Digits(root, _) | Kernel::Exact(root) => root.summary(),
            Kernel::NonRestoring(fraction) => format!("{} non-restoring steps of one bit", fraction + 1),
            Kernel::Cordic(vectoring, _) => vectoring.describe(),
            Kernel::Magic(_) => "its exponent and fraction halved, and a magic constant added".to_owned(),
            Kernel::Newton(newton) => newton.summary(),
            Kernel::Curve(curve) => curve.kernel.summary(),
        };
        format!("x normalised, {kernel}")
    }

    fn budgets(&self) -> Vec<Budget> {
        vec![self.pack.budget()]
    }

    fn is_correctly_rounded(&self) -> bool {
        matches!(self.kernel, Kernel::Exact(_) | Kernel::NonRestoring(_))
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (significand, exponent, not_finite) = self.unpack.model(&inputs[0]);
        let (invalid, power) = (not_finite || is_outside(self.radical, &significand), self.radical.power());
        let (octave, f) = (exponent.rem_euclid(power.abs()), significand.abs().modulo(0));
        let m = significand.abs() << octave;
        let root = match &self.kernel {
            _ if invalid || m.is_zero() => Real::ZERO,
            Kernel::Digits(root, fraction) => root.model(&m.floor(*fraction)),
            Kernel::Exact(root) => root.jammed_model(&m),
            Kernel::NonRestoring(fraction) => Root::new(self.radical, &Real::ONE, *fraction).model(&m),
            Kernel::Cordic(vectoring, partner) => vectoring.vector_model(&m, partner).0 >> 1,
            Kernel::Magic(magic) => magic.model(octave, &f),
            Kernel::Newton(newton) => newton.model(octave, &f, None),
            Kernel::Curve(curve) => curve.kernel.model(&(Real::from(octave) + f)),
        };
        let value = (root << (exponent.div_euclid(power.abs()) * power.signum())).negated_if(significand.is_negative());
        Outcome { outputs: vec![self.pack.model(&value, invalid)], invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        // The raise need not be a multiple of 3.
        let is_raised = self.is_correctly_rounded() && self.radical != Radical::Cube;
        let ((x, not_finite), is_radicand) = match self.unpack {
            Unpack::Float(input) if is_raised && input.shifts_in_pairs() => {
                (input.radicand_circuit("x", &inputs[0]), true)
            }
            _ if is_raised => (self.unpack.raised_circuit("x", &inputs[0]), false),
            _ => (self.unpack.circuit("x", &inputs[0]), false),
        };
        let (zero, is_nonzero) = (not_finite.circuit().constant(0), x.magnitude.reaches(0));
        let invalid = not_finite | outside(self.radical, &x.negative, &!&is_nonzero);
        // `--specials ieee` makes a pole valid, but replaces its result.
        let _valid = (!&invalid).assumed();
        let (exponent, rest) = if self.radical == Radical::Cube {
            thirds(&x.exponent)
        } else if is_radicand {
            (x.exponent.clone(), zero.clone())
        } else {
            ((&x.exponent >> 1).floor(0), x.exponent.bit(0))
        };
        let m = rest.choose(&[0, 1, 2].map(|places| &x.magnitude << places)).named("radicand");
        let mut exponent = if self.radical == Radical::ReciprocalSquare { &zero - exponent } else { exponent };
        let f = self.unpack.normal(&x, &inputs[0]).after_point();
        // A zero is outside the domain of the reciprocal.
        let or_zero =
            |root: Signal| if self.radical == Radical::ReciprocalSquare { root } else { root.keep_if(&is_nonzero) };
        let magnitude = match &self.kernel {
            Kernel::Magic(magic) => {
                let (magnitude, more) = magic.circuit(&rest, &f);
                exponent = exponent + more;
                or_zero(magnitude)
            }
            Kernel::Newton(newton) => or_zero(newton.circuit(&rest, &f, None)),
            Kernel::Curve(curve) => or_zero(curve.total("root", &rest.join(&f), &Real::ZERO).named("root")),
            Kernel::Digits(root, fraction) => root.circuit(&m.floor(*fraction)),
            Kernel::Exact(root) if self.radical == Radical::ReciprocalSquare => root.jammed_circuit(&m),
            // The first digit is known at the start, so the exponent need not wait for it.
            Kernel::Exact(root) => is_nonzero.join(&root.jammed_circuit(&m).after_point()),
            Kernel::NonRestoring(fraction) => is_nonzero.join(&square_root(&m, *fraction).after_point()),
            Kernel::Cordic(vectoring, partner) => {
                let _nonzero = is_nonzero.assumed();
                or_zero(vectoring.vector(&m, &m.circuit().constant(partner.clone())).0 >> 1)
            }
        };
        let negative = if self.radical == Radical::Cube { x.negative } else { zero };
        Outcome { outputs: vec![self.pack.circuit("y", &Scaled { negative, magnitude, exponent }, &invalid)], invalid }
    }
}
