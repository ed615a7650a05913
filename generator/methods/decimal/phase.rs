//! Modular range reduction (Daumas, Mazenc, Merrheim and Muller, 1995) on decimal digits: each digit of an angle adds
//! its power of ten modulo a turn, from a table in quarter turns.

use super::{calculation::*, digit_by_digit::Weights};

/// Enough for the largest angle and the most working digits.
const BITS: i32 = 1400;

/// Near 0, sine, tangent and arctangent are linear. A tiny input is raised to this decade, and the result is lowered
/// by as much, so that no working digits are spent on its leading zeros.
#[derive(Clone, Copy)]
pub(super) struct Floor(pub i32);

impl Floor {
    pub fn of(task: &Task) -> Floor {
        Floor((-task.digits() / 2 - 4).max(*task.angle().0.decades().start()))
    }

    /// The relative error of raising an input with so many radians in its unit: the square of the raised input.
    pub fn error(self, input: Bcd, radians: &Real) -> Real {
        if self.0 > *input.decades().start() { times_ten(radians, self.0 + 1).square() } else { Real::ZERO }
    }

    /// The decades by which a number is raised.
    pub fn model(self, x: &Number) -> i32 {
        (self.0 - x.exponent).max(0)
    }

    pub fn circuit(self, x: &Wires) -> Signal {
        (x.exponent.circuit().constant(self.0) - &x.exponent).at_least_zero().named("raised_by")
    }
}

/// The size of an angle is `quadrant` quarter turns, plus or minus `offset`, which is at most half of one.
pub(super) struct Reduced<Offset, Count, Flag> {
    negative: Flag,
    /// The decades by which a tiny angle was raised.
    raised: Count,
    quadrant: Count,
    is_before: Flag,
    pub offset: Offset,
}

impl Reduced<IBig, i32, bool> {
    /// The cosine or the sine of the whole angle, from those of the offset. The cosine is the sine a quadrant on.
    pub fn part(&self, [cos, sin]: &[Number; 2], is_sine: bool) -> Number {
        let quadrant = self.quadrant + i32::from(!is_sine);
        let (size, is_mirrored) = if quadrant % 2 == 1 { (cos, false) } else { (sin, self.is_before) };
        let negative = size.negative ^ is_mirrored ^ (quadrant & 2 != 0) ^ (is_sine && self.negative);
        Number { negative, exponent: size.exponent - if is_sine { self.raised } else { 0 }, ..size.clone() }
    }
}

impl Reduced<Digits, Signal, Signal> {
    /// The two must have the same exponent.
    pub fn part(&self, [cos, sin]: &[Wires; 2], is_sine: bool) -> Wires {
        let quadrant = &self.quadrant + self.raised.circuit().constant(i32::from(!is_sine));
        let negative = quadrant.bit(0).select(&cos.negative, &(&sin.negative ^ &self.is_before)) ^ quadrant.bit(1);
        let digits = sin.digits.or_if(&quadrant.bit(0), &cos.digits);
        digits.bits().named(if is_sine { "opposite" } else { "adjacent" });
        match is_sine {
            true => Wires { negative: negative ^ &self.negative, digits, exponent: &sin.exponent - &self.raised },
            false => Wires { negative, digits, exponent: sin.exponent.clone() },
        }
    }
}

pub(super) struct Phase {
    /// Digits after the point in the sum, of which the last `guard` are dropped.
    fraction: i32,
    guard: i32,
    /// The least exponent of a raised input.
    floor: i32,
    /// The powers of ten modulo a turn, from the last digit of that input up.
    weights: Vec<IBig>,
    /// Set if the weights are summed bit by bit.
    by_bits: Option<Carries>,
}

fn quarters(unit: AngleUnit) -> Real {
    Real::from(4).divide(&unit.turn(BITS), BITS)
}

/// The least distance from a whole number of any multiple of `step` by 1 to `limit`, from its continued fraction.
fn closest_multiple(step: &Real, limit: &IBig) -> Real {
    let (mut previous, mut distance) = ((IBig::ONE << BITS as usize), step.modulo(0).floor(BITS).code(BITS));
    let (mut before, mut multiple) = (IBig::ZERO, IBig::ONE);
    loop {
        let term = &previous / &distance;
        (before, multiple) = (multiple.clone(), before + &term * multiple);
        if multiple > *limit {
            return Real::new(distance, BITS);
        }
        (previous, distance) = (distance.clone(), previous - term * distance);
    }
}

impl Phase {
    /// The sum is within so many last digits: half for each time that a weight is added, and one for the fold.
    pub fn error(task: &Task) -> i32 {
        9 * task.angle().0.digits / 2 + 2
    }

    /// With guard digits the offset is within 2 last digits, and is exactly 0 on an axis.
    pub fn new(task: &Task, fraction: i32, is_guarded: bool) -> Phase {
        let ((format, unit), floor) = (task.angle(), Floor::of(task).0);
        let guard = if is_guarded { Phase::error(task).ilog10() as i32 + 1 } else { 0 };
        let (fraction, quarters) = (fraction + guard, quarters(unit));
        let powers = floor + 1 - format.digits..=floor.max(*format.decades().end());
        let weights = powers.map(|power| units(&times_ten(&quarters, power).modulo(2), fraction)).collect();
        Phase { fraction, guard, floor, weights, by_bits: None }
    }

    /// With the same result, in under half the steps.
    pub fn by_bits(self, carries: Carries) -> Phase {
        Phase { by_bits: Some(carries), ..self }
    }

    /// The relative error of raising a tiny angle.
    pub fn raising_errors(task: &Task) -> Budget {
        let (format, unit) = task.angle();
        let radians = AngleUnit::Radians.turn(96).div_ceil(&unit.turn(96));
        Budget::default().with("tiny angles", Floor::of(task).error(format, &radians))
    }

    /// The digits after the point that give the smallest sine as many as the outputs have.
    pub fn relative_digits(task: &Task) -> i32 {
        task.digits() - decade(&Phase::least(task))
    }

    /// A lower bound on every offset other than 0.
    pub fn least(task: &Task) -> Real {
        let ((format, unit), floor) = (task.angle(), Floor::of(task).0);
        let quarters = quarters(unit);
        let in_decade = |decade: i32| match unit.per_turn() {
            _ if times_ten(&quarters, decade + 1) < Real::pow2(-1) => times_ten(&quarters, decade),
            // Four times the angle, less some whole turns, is a multiple of its last digit or of 1.
            Some(_) if matches!(unit, AngleUnit::Counts(_)) => {
                times_ten(&quarters, (decade + 1 - format.digits).min(0)) >> 2
            }
            // Offsets are multiples of the input's last digit, or of a ninth.
            Some(_) => times_ten(&quarters, decade + 1 - format.digits).min(Real::pow2(-5)),
            None => closest_multiple(&times_ten(&quarters, decade + 1 - format.digits), &ten(format.digits)),
        };
        (floor..=floor.max(*format.decades().end())).map(in_decade).min().expect("a decade").significant(64)
    }

    pub fn model(&self, x: &Number) -> Reduced<IBig, i32, bool> {
        let raised = Floor(self.floor).model(x);
        let weights = self.weights.iter().skip((x.exponent + raised - self.floor) as usize).take(x.count as usize);
        let phase: IBig =
            (0..).zip(weights).map(|(place, weight)| &x.digits / ten(place) % IBig::from(10) * weight).sum();
        let (whole, part) = (&phase / ten(self.fraction), &phase % ten(self.fraction));
        let is_before = &part * 2 >= ten(self.fraction);
        let quadrant = i32::try_from((whole + u8::from(is_before)) % IBig::from(4)).expect("a quadrant");
        let offset = if is_before { ten(self.fraction) - 1 - part } else { part };
        Reduced { negative: x.negative, raised, quadrant, is_before, offset: offset / ten(self.guard) }
    }

    pub fn circuit(&self, x: &Wires) -> Reduced<Digits, Signal, Signal> {
        let raised = Floor(self.floor).circuit(x);
        // Hundreds of quarter turns are whole turns.
        let first = &x.exponent + &raised - raised.circuit().constant(self.floor);
        let weights = Weights::new(&self.weights, &first, self.fraction + 2);
        let phase =
            self.by_bits.map_or_else(|| weights.sum(&x.digits), |carries| weights.sum_by_bits(&x.digits, carries));
        let is_before = !phase.window(self.fraction - 1, 1).is_below(&5.into());
        let [ones, tens] = [0, 1].map(|place| phase.window(self.fraction + place, 1).bits());
        let quadrant = (ones.field(0, 2) + (tens.bit(0) << 1) + &is_before).field(0, 2).named("quadrant");
        let offset = phase.window(self.guard, self.fraction - self.guard).complement_if(&is_before);
        Reduced { negative: x.negative.clone(), raised, quadrant, offset, is_before }
    }
}
