//! The steps on signals. They hold the bits of x and of -y, so that y's step is an addition.

use super::{FirstStep, Reflected, Reflection, Row};
use crate::{
    blocks::{constants::half_bit, normalise::SignAndSize},
    methods::prelude::*,
    technology::XorPlace,
};

/// Two levels of LUTs take so many flags.
const WIDEST_PARITY: usize = 12;

/// A sum whose reflection is left to the next step.
struct Unreflected {
    sum: Signal,
    /// Its sign again, from one more column of the adder. If x's adder shared y's XORs, Yosys would give those LUTs of their
    /// own on the 7-series.
    second_sign: Signal,
    /// Before the last step of a core with a tail: whether the sum is mirrored.
    mirrored: Option<Signal>,
}

/// What the steps leave beside x and y.
struct Trail {
    /// The signs of x and y, and then each crossing.
    mirrors: Vec<Signal>,
    unreflected: Option<Unreflected>,
    remainder: Signal,
    divisor: Signal,
}

/// The value that bits stand for.
fn centred(bits: &Signal, fraction: i32) -> Signal {
    bits.join(&bits.circuit().constant(half_bit(fraction)))
}

/// `value` plus the complement of `term` rounded to `fraction` bits. Written as a subtraction, it keeps `value` the first
/// operand through synthesis, and the 7-series can then invert the other for nothing.
fn less_rounded(value: &Signal, term: &Signal, fraction: i32) -> Signal {
    (value.floor(fraction) - term.floor(fraction + 1)).floor(fraction).join(&value.below(fraction))
}

/// A value that is below zero, with a constant sign of the weight 2^`top`.
fn with_sign_at(value: &Signal, top: i32) -> Signal {
    value.circuit().constant(-Real::pow2(top)).join(&value.below(-top))
}

fn chained_parity(flags: &[Signal]) -> Signal {
    flags[1..].iter().fold(flags[0].clone(), |parity, flag| parity ^ flag)
}

/// At most `WIDEST_PARITY` flags with the same parity.
fn fewer(flags: &[Signal]) -> Vec<Signal> {
    let (early, late) = flags.split_at((flags.len() + 1).saturating_sub(WIDEST_PARITY).max(1));
    [&[chained_parity(early)], late].concat()
}

impl Reflection {
    /// The bits after the point that step k adds. In an exact step, the lower ones only repeat the carry that a value is
    /// owed, and pass the adder by.
    fn added(&self, k: i32, fraction: i32) -> i32 {
        if k < self.exact_steps() { self.exact_fraction(k + 1) } else { fraction }
    }

    fn next_x(&self, k: i32, x: &Signal, minus_y: &Signal) -> Signal {
        let (old, new, fraction) = (self.x_fraction(k), self.x_fraction(k + 1), self.y_fraction_in(k));
        let (term, kept) = (centred(minus_y, fraction) >> k, self.vectors.fraction.min(fraction));
        let next = match k {
            _ if k >= self.x_steps => x.clone(),
            // The bit below x is the carry that completes its negation.
            0 => (x - centred(&minus_y.floor(kept), kept)).floor(kept).join(&minus_y.complement(fraction).below(kept)),
            _ if self.truncates(k) => (x - term.floor(old)).floor(new),
            _ => less_rounded(x, &term, self.added(k, old)).floor(new),
        };
        next.within(&Interval::new(0, self.rows[k as usize].x_bound.clone()))
    }

    /// How far step k takes y beyond the axis. With `Unreflected::mirrored`, it is mirrored as the sum before was.
    fn overshoot(&self, k: i32, x: &Signal, minus_y: &Signal, before: Option<&Unreflected>) -> Signal {
        let fraction = self.y_fraction_in(k);
        let (term, added) = match k {
            0 => (x.clone(), self.vectors.fraction.min(fraction)),
            _ => (centred(x, self.x_fraction(k)) >> k, self.added(k, fraction)),
        };
        match before {
            None => minus_y.plus_rounded(&term, added),
            Some(Unreflected { mirrored: None, .. }) => minus_y.plus_rounded(&term, added).in_stage_with(&[minus_y]),
            // x passes the XORs in place of y. The tail's mirror then leaves out the latest sign, and is ready in a register.
            Some(Unreflected { sum, .. }) => {
                let term = term.complement_if(&sum.is_negative(), added + 1).with_role("term");
                less_rounded(&sum.floor(fraction), &term, added).in_stage_with(&[&term])
            }
        }
    }

    /// From this step on, the reflection is left to the next step's adder.
    fn first_late_reflection(&self) -> i32 {
        let steps = || self.first_turn()..self.steps - 1;
        let width = |k: i32| self.rows[k as usize].y_bound.top() + self.y_fraction_in(k);
        let bits_from = |first: i32| steps().filter(|&k| k >= first).map(width).sum::<i32>();
        match self.reflecting {
            XorPlace::AfterSums => self.steps,
            XorPlace::BeforeSums => 0,
            XorPlace::HalfEach => steps().rfind(|&k| 2 * bits_from(k) >= bits_from(0)).unwrap_or(0),
        }
    }

    fn step(&self, k: i32, is_late: bool, [x, minus_y]: [Signal; 2], trail: &mut Trail) -> [Signal; 2] {
        let (fraction, before) = (self.y_fraction_in(k), trail.unreflected.take());
        let steps_to_tail = self.has_tail.then_some(self.steps - k);
        if k == self.divisor_step() {
            trail.divisor = centred(&x, self.x_fraction(k));
        }
        let mirrored = before.as_ref().and_then(|before| before.mirrored.clone());
        let mirrored = mirrored.or_else(|| (steps_to_tail == Some(1)).then(|| chained_parity(&trail.mirrors)));
        let mirrors_for_next = (is_late && steps_to_tail == Some(2)).then(|| fewer(&trail.mirrors));

        let (minus_y, bound) = (minus_y.floor(fraction), &self.rows[k as usize].y_bound);
        let has_second_sign = is_late && k + 1 < self.x_steps;
        let top = if has_second_sign { (bound + half_bit(fraction)).top() + 1 } else { i32::MIN };
        let whole_sum =
            self.overshoot(k, &x, &with_sign_at(&minus_y, top.max(minus_y.format().top())), before.as_ref());
        let sum = whole_sum.within(&Interval::new(-bound - half_bit(fraction), bound.clone()));
        trail.mirrors.push(!sum.named(format!("overshoot_{k}")).is_negative());
        if let Some(mirrored) = mirrored {
            let remainder = sum.complemented_in_sum(&!mirrored.named("mirrored"), fraction).named("remainder");
            trail.remainder = centred(&remainder, fraction);
        }
        let unreflected =
            |mirrored| Some(Unreflected { sum: sum.clone(), second_sign: whole_sum.is_negative(), mirrored });
        if let Some(doubling) = self.doubling_before(k + 1) {
            let Row { x_bound, slack, .. } = &self.rows[k as usize + 1];
            trail.unreflected = unreflected(None).filter(|_| is_late);
            return doubling.circuit(&x, &sum, [x_bound, &((x_bound >> k) + slack)]);
        }
        if !is_late {
            let reflected = sum.reflected_below_zero(fraction);
            return [self.next_x(k, &x, &minus_y), reflected];
        }
        let next_x = sum.beside_sum(|| {
            let again = |before: &Unreflected| {
                let bits = before.sum.complement_if(&!&before.second_sign, fraction).with_role("term");
                with_sign_at(&bits, minus_y.format().top())
            };
            self.next_x(k, &x, &before.as_ref().filter(|_| k < self.x_steps).map_or(minus_y.clone(), again))
        });
        // One wide gate: once anything in a core needs two levels of LUTs, Yosys maps all the rest for area, and no longer
        // joins four LUTs of the 7-series to save a level.
        trail.unreflected = unreflected(mirrors_for_next.map(|mirrors| sum.beside_sum(|| Signal::parity(&mirrors))));
        [next_x, sum.below_zero(fraction)]
    }

    /// The same as the model, from the bits of |x| and of -|y|.
    pub fn circuit(&self, [x, y]: &[SignAndSize; 2]) -> Reflected<Signal, Signal> {
        let (circuit, mut mirrors) = (x.negative.circuit(), vec![x.negative.clone(), y.negative.clone()]);
        let [x, minus_y] = match self.first_step {
            FirstStep::Turn => [x.bits_to(self.vectors.fraction.min(self.y_fraction) + 1), y.bits_to(self.y_fraction)],
            FirstStep::Sort => {
                let (sizes, swapped) = SignAndSize::sorted([x, y], self.compared_fraction());
                mirrors.push(swapped);
                sizes.map(|size| size.bits_to(self.y_fraction))
            }
        };
        let mut trail = Trail { mirrors, unreflected: None, remainder: circuit.constant(0), divisor: x.clone() };
        let (numbers, first_late) = (self.first_turn()..self.steps, self.first_late_reflection());
        let [x, _] = circuit.laid_out("vectoring", numbers, [("x", x), ("minus_y", minus_y)], |k, step, vector| {
            let next = self.step(k, k >= first_late, vector, &mut trail);
            step.chooses("reflected", trail.mirrors.last().expect("a crossing"));
            next
        });
        let Trail { mut mirrors, remainder, divisor, .. } = trail;
        Reflected { length: x, crossings: mirrors.split_off(2), remainder, divisor }
    }
}
