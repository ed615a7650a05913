//! The angle of a vector with 0 <= y <= x and x in [1, 10). It is turned back by angles atan 10^-j while it stays
//! above the axis. After a third of the places, y / x is the angle that is left.
//!
//! In place of y the register holds the scaled residual Y = 10^j y. A turn takes x from Y, and adds Y · 10^-2j to x.

use super::{calculation::*, constant::Factor, digit_by_digit::quotient, pseudo::Tries};

pub(super) struct Vectoring {
    tries: Tries,
    places: i32,
    /// Takes y / x to the angle's unit. Without a tail, x is cut to the digits that an unscaled y would have.
    tail: Option<Factor>,
    pub errors: Budget,
}

/// Digits before the point: x grows to 11, and the angle to 90. Y has one more.
const WHOLE: i32 = 2;

impl Vectoring {
    pub fn new(fraction: i32, places: i32, has_tail: bool, per_radian: &Real) -> Option<Vectoring> {
        let tries = Tries::of_angles(places, fraction, per_radian);
        let left = Tries::of_angles(places, fraction, &Real::ONE).leftover(&(Real::pi(Tries::bits(fraction)) >> 2), 1);
        // The vector is no shorter than 1, so a step's rounding turns it by at most 1.5 last digits. That changes both
        // the angle that is measured and what is left of it, and so does the rounding of the constants in `leftover`.
        let rounding = tries.last_digits(2) + tries.each(7);
        let radians = if has_tail {
            let slope = Some((&left + &rounding) * Real::new(33, 5))
                .filter(|slope| times_ten(slope, places) < Real::from(2))?;
            // Cutting Y and x short costs the quotient three last digits, and its own end one.
            Budget::default()
                .with("linear tail", (slope.square() * slope).div_ceil(&Real::from(3)) + tries.last_digits(4))
        } else {
            Budget::default().with("angle left over", left)
        };
        let radians = radians.with("rounding in the steps", rounding);
        radians.compounded()?;
        let constants = tries.last_digits(if has_tail { 3 } else { 1 }) + tries.each(1);
        let tail = has_tail.then(|| Factor::new(per_radian, fraction - places + 1, WHOLE + fraction));
        Some(Vectoring { errors: radians.times(per_radian).with("constants", constants), tries, places, tail })
    }

    pub fn summary(&self) -> String {
        self.tries.summary("pseudo-division", self.tail.is_some())
    }

    /// The digits of x that a turn at this place does not use.
    fn unused(&self, place: Option<i32>) -> i32 {
        place.filter(|_| self.tail.is_none()).unwrap_or(0)
    }

    pub fn model(&self, mut x: IBig, y: IBig) -> IBig {
        let (mut residual, mut sum): (IBig, _) = (y * 10, IBig::ZERO);
        for (number, next) in (0..).zip(&self.tries.list) {
            let taken = &x - &x % ten(self.unused(next.place));
            if residual >= taken {
                x += &residual / ten(2 * next.place.unwrap_or(0));
                (residual, sum) = (residual - taken, sum + &next.constant);
            }
            residual *= if self.tries.moves_on(number) { 10 } else { 1 };
        }
        let [residual, x] = [residual, x].map(|part| part / ten(self.places));
        let slope = residual * ten(self.tries.fraction - self.places) / x;
        sum + self.tail.as_ref().map_or(IBig::ZERO, |tail| tail.model(&slope))
    }

    pub fn circuit(&self, x: &Digits, y: &Digits) -> Digits {
        let (tries, circuit, count) = (&self.tries, x.bits().circuit().clone(), WHOLE + self.tries.fraction);
        let place = |number: i32| tries.list[number as usize].place;
        let start = [("x", x.bits()), ("residual", y.bits() << 4), ("sum", circuit.constant(0))];
        let [x, residual, sum] = circuit.recurrence("turns", tries.numbers(), start, |step, [x, residual, sum]| {
            let taken = Digits::new(&step.floor(&x, |number| -4 * self.unused(place(number))), count);
            let (x, residual, sum) =
                (Digits::new(&x, count), Digits::new(&residual, count + 1), Digits::new(&sum, count));
            let (lower, borrow) = residual.minus(&taken);
            step.chooses("fits", &!&borrow);
            let shift = step.constant(|number| (2 * place(number).unwrap_or(1) - 2).into()).with_role("place");
            let (longer, _) = x.plus(&residual.window(2, count).shift_right_by(&shift).keep_if(&!&borrow));
            let (more, _) = sum.plus(&tries.constant(step, count, "atan 10^-j").keep_if(&!&borrow));
            let next = lower.or_if(&borrow, &residual);
            [longer, next.or_if(&step.flag(|number| tries.moves_on(number)), &next.window(-1, count + 1)), more]
                .map(|digits| digits.bits())
        });
        let sum = Digits::new(&sum, count);
        let Some(tail) = &self.tail else { return sum };
        let [residual, x] = [residual, x].map(|part| Digits::new(&part, count).leading(count - self.places));
        let slope = quotient("slope", &residual, &x, tries.fraction - self.places + 1);
        let (angle, _) = sum.plus(&tail.circuit("unit", &slope));
        angle.bits().named("with_tail");
        angle
    }
}
