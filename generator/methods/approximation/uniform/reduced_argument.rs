//! The first step to a function's curve: symmetry takes the sign off x, and leaves its distance t from the point where
//! the function is hardest.

use crate::{
    math::Singular,
    methods::{
        approximation::{
            analysis::symmetry::Symmetry,
            kernels::approximation::{COMPLEMENT_BITS, just_below},
        },
        prelude::*,
        reduction::{
            closest::{pole_distance, tangent_slope},
            phase::Phase,
        },
    },
};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Spacing {
    Even,
    /// Even, and mirrored by complement.
    Complemented,
    /// A piece for each octave from the singularity.
    Octaves,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct FramePlan {
    pub spacing: Spacing,
    /// The distance is held below 2 to this power.
    pub reach: i32,
    /// Of the tangent's angle in turns.
    pub phase_fraction: i32,
}

enum Origin {
    /// t is x.
    Zero,
    /// t is |x|, or with `true` a last bit less where x is negative.
    Mirror(bool),
    /// t is x - 1.
    AboveOne,
    /// t is 1 - |x|.
    BelowOne,
    /// t is the turns to the tangent's nearest pole. A phase within 2^this of one is one.
    Pole(Box<Phase>, Option<i32>),
}

pub(crate) struct ReducedArgument {
    origin: Origin,
    /// Inside the domain.
    pub range: Interval,
    pub fraction: i32,
    /// A negative t is outside the domain, and so is 0 if this is `Some(true)`.
    excludes_zero: Option<bool>,
    /// The curve's x is the first plus t times the second.
    line: [Real; 2],
    /// What the reduction may change the result by.
    pub error: Real,
}

impl ReducedArgument {
    pub fn new(request: &Request, plan: &FramePlan) -> Option<ReducedArgument> {
        let in_octaves = plan.spacing == Spacing::Octaves;
        let input = request.inputs[0].format.wires();
        let (size, mut fraction) = (Interval::new(0, input.range().magnitude()), input.fraction);
        let (mut line, mut error) = ([Real::ZERO, Real::ONE], Real::ZERO);
        let is_mirrored = request.outputs.iter().all(|port| Symmetry::of(port).is_some());
        let excludes = |x: i32| Some(request.exact(&[x.into()]).is_none());
        let (origin, range, excludes_zero) = match request.function.singular {
            Singular::AtZero if !is_mirrored => (Origin::Zero, Interval::new(0, input.range().high), excludes(0)),
            Singular::AtOne => {
                (fraction, line) = (fraction.max(0), [Real::ONE, Real::ONE]);
                (Origin::AboveOne, Interval::new(0, (input.range().high - Real::ONE).max(Real::ONE)), excludes(1))
            }
            Singular::AtBothOnes if in_octaves => {
                (fraction, line) = (fraction.max(0), [Real::ONE, -Real::ONE]);
                (Origin::BelowOne, Interval::new(0, 1), excludes(1))
            }
            Singular::AtBothOnes if size.high > Real::pow2(-1) => return None,
            Singular::AtQuarterTurns => {
                let phase = Phase::new(
                    input.into(),
                    false,
                    request.angle.in_turns(),
                    0,
                    Some(plan.phase_fraction).filter(|&bits| bits >= 4)?,
                    0,
                    false,
                );
                let pole = Some(pole_distance(request)).filter(|&pole| phase.error() < Real::pow2(pole))?;
                (fraction, line[1]) = (phase.fraction().max(3), AngleUnit::Radians.turn(256));
                error = (phase.error() * &line[1] * tangent_slope(request)).up();
                let pole = request.angle.per_turn().map(|_| pole.min(-3));
                (Origin::Pole(Box::new(phase), pole), Interval::new(0, Real::pow2(-2)), None)
            }
            _ if !is_mirrored => (Origin::Zero, input.range(), None),
            _ if plan.spacing == Spacing::Complemented => {
                fraction = fraction.max(COMPLEMENT_BITS - plan.reach);
                (
                    Origin::Mirror(true),
                    size.map(|end| end.clone().min(Real::pow2(input.top()) - Real::pow2(-fraction))),
                    None,
                )
            }
            _ => (Origin::Mirror(false), size, excludes(0).filter(|&is_pole| is_pole)),
        };
        Some(ReducedArgument { origin, range, fraction, excludes_zero, line, error })
    }

    pub fn is_exact(&self) -> bool {
        !matches!(self.origin, Origin::Mirror(true))
    }

    /// The least t of a function that is singular at 0.
    pub fn least(&self) -> Real {
        Real::new(i32::from(self.excludes_zero == Some(true)), self.fraction)
    }

    pub fn x(&self, t: &Real) -> Real {
        &self.line[0] + t * &self.line[1]
    }

    /// A stretch of t as one of x.
    pub fn piece(&self, start: &Real, length: &Real) -> [Real; 2] {
        [self.x(start), length * &self.line[1]]
    }

    /// t, and whether the result is mirrored; `None` outside the domain. A complement is cut to `fraction` bits.
    pub fn model(&self, x: &Real, fraction: i32) -> Option<(Real, bool)> {
        let (t, mirrored) = match &self.origin {
            Origin::Zero => (x.clone(), false),
            Origin::Mirror(true) if x.is_negative() => (just_below(&-x, fraction.min(self.fraction)), true),
            Origin::Mirror(_) => (x.abs(), x.is_negative()),
            Origin::AboveOne => (x - Real::ONE, false),
            Origin::BelowOne => (Real::ONE - x.abs(), x.is_negative()),
            Origin::Pole(phase, pole) => {
                let past = (phase.model(x).phase - Real::pow2(-2)).signed_modulo(-2);
                pole.is_none_or(|pole| past.signed_modulo(pole) != past).then(|| (past.abs(), !past.is_negative()))?
            }
        };
        (self.excludes_zero.is_none() || t >= self.least()).then_some((t, mirrored))
    }

    /// t, a flag if the result is mirrored, and one if x is outside the domain. A complement is taken at `fraction` bits.
    pub fn circuit(&self, x: &Signal, fraction: i32) -> [Signal; 3] {
        let [zero, one] = [0, 1].map(|value| x.circuit().constant(value));
        let (t, mirrored, at_pole) = match &self.origin {
            Origin::Zero => (x.clone(), zero.clone(), None),
            Origin::Mirror(true) => (x.complemented_abs(fraction), x.is_negative(), None),
            Origin::Mirror(false) => (x.abs(), x.is_negative(), None),
            Origin::AboveOne => (x - one, zero.clone(), None),
            Origin::BelowOne => (one.add_or_subtract(x, &!x.is_negative()), x.is_negative(), None),
            Origin::Pole(phase, pole) => {
                let past = phase.circuit("turns", x).phase - x.circuit().constant(Real::pow2(-2));
                let past = past.wrap(Fixed::signed(self.fraction as usize - 1, self.fraction)).named("past_pole");
                (past.abs(), !past.is_negative(), pole.map(|pole| past.fits(pole)))
            }
        };
        let t = t.named("distance");
        let invalid = match self.excludes_zero {
            Some(true) => t.is_negative() | t.is_zero(),
            Some(false) => t.is_negative(),
            None => at_pole.unwrap_or(zero),
        };
        [t.within_where(&!&invalid, &self.range), mirrored, invalid.named("outside_domain")]
    }
}
