//! Products, quotients and square roots, digit by digit. A digit takes nine tries and a shift.
//! Each gives the exact result rounded down, so its model is that operation on whole numbers.

use crate::methods::prelude::*;

const STEPS_A_DIGIT: i32 = 10;

fn shifts(step: &Step) -> Signal {
    step.flag(|number| number % STEPS_A_DIGIT == STEPS_A_DIGIT - 1)
}

/// With a change to the last digit that carries nowhere.
pub(super) fn nudged(digits: &Digits, change: &Signal) -> Digits {
    digits.leading(digits.count() - 1).join(&Digits::new(&(digits.window(0, 1).bits() + change), 1))
}

/// A flag while the last digit is not 0, and the digits with one taken from it or with it shifted out.
fn counted_down(step: &Step, digits: &Digits) -> (Signal, Signal) {
    let adds = !digits.window(0, 1).bits().is_zero();
    step.chooses("adds", &adds);
    let less = nudged(digits, &(adds.circuit().constant(0) - &adds));
    (adds, less.or_if(&shifts(step), &digits.window(1, digits.count())).bits())
}

/// a · b without as many last digits as b has.
pub(super) fn product(name: &str, a: &Digits, b: &Digits) -> Digits {
    let (circuit, count) = (a.bits().circuit().clone(), a.count() + 1);
    let names = [format!("{name}_sum"), format!("{name}_factor")];
    let start = [(names[0].as_str(), circuit.constant(0)), (names[1].as_str(), b.bits())];
    let [sum, _] = circuit.recurrence(name, 0..STEPS_A_DIGIT * b.count() - 1, start, |step, [sum, factor]| {
        let (sum, (adds, factor)) = (Digits::new(&sum, count), counted_down(step, &Digits::new(&factor, b.count())));
        [sum.plus(&a.keep_if(&adds)).0.or_if(&shifts(step), &sum.window(1, count)).bits(), factor]
    });
    Digits::new(&sum, count).leading(a.count())
}

/// The sum of each digit times its weight, modulo 10^`count`. The last digit has the weight at the index `first`.
pub(super) fn weighted_sum(name: &str, digits: &Digits, first: &Signal, weights: &[IBig], count: i32) -> Digits {
    let (circuit, length, bits) = (first.circuit(), digits.count(), weights.len().ilog2() as usize + 1);
    let mut weights = weights.to_vec();
    weights.resize(1 << bits, IBig::ZERO);
    let names = ["sum", "digits", "index"].map(|part| format!("{name}_{part}"));
    let start =
        [(names[0].as_str(), circuit.constant(0)), (&names[1], digits.bits()), (&names[2], first.field(0, bits))];
    let [sum, ..] = circuit.recurrence(name, 0..STEPS_A_DIGIT * length - 1, start, |step, [sum, digits, index]| {
        let (adds, digits) = counted_down(step, &Digits::new(&digits, length));
        let (sum, _) = Digits::new(&sum, count).plus(&Digits::lookup(&index, &weights, count).keep_if(&adds));
        [sum.bits(), digits, (index + shifts(step)).field(0, bits)]
    });
    Digits::new(&sum, count)
}

/// Each digit of the result counts how often `trial` can be taken from the remainder, which then moves up by
/// `stride` digits of `feed`.
fn counted(
    name: &str,
    count: i32,
    [remainder, feed]: [Digits; 2],
    stride: i32,
    trial: impl Fn(&Digits) -> Digits,
) -> Digits {
    let (circuit, sizes) = (feed.bits().circuit().clone(), [count, remainder.count(), feed.count()]);
    let names = ["digits", "remainder", "feed"].map(|part| format!("{name}_{part}"));
    let start = [(names[0].as_str(), circuit.constant(0)), (&names[1], remainder.bits()), (&names[2], feed.bits())];
    let [result, ..] = circuit.recurrence(name, 0..STEPS_A_DIGIT * count - 1, start, |step, state| {
        let ([result, remainder, feed], shift) = ([0, 1, 2].map(|at| Digits::new(&state[at], sizes[at])), shifts(step));
        let (less, borrow) = remainder.minus(&trial(&result));
        step.chooses("fits", &!&borrow);
        [
            nudged(&result, &!&borrow).or_if(&shift, &result.window(-1, count)).bits(),
            less.or_if(&borrow, &remainder).or_if(&shift, &remainder.join(&feed.leading(stride))).bits(),
            feed.or_if(&shift, &feed.window(-stride, feed.count())).bits(),
        ]
    });
    Digits::new(&result, count)
}

/// `count` digits q.qqq of a.aaa / b.bbb, which must be under 10.
pub(super) fn quotient(name: &str, a: &Digits, b: &Digits, count: i32) -> Digits {
    let length = a.count().max(b.count());
    let feed = Digits::new(&a.bits().circuit().constant(0), 1);
    counted(name, count, [a.leading(length).window(0, length + 1), feed], 1, |_| b.leading(length))
}

/// `count` digits q.qqq of the root of xx.xxx. From q to q + 1, five times the square grows by q with a 5 appended,
/// so five times the remainder is kept. It is under that trial before it moves up by two digits, which makes it
/// two digits longer than the root.
pub(super) fn root(name: &str, x: &Digits, count: i32) -> Digits {
    let fivefold = x.times_five();
    let five = Digits::new(&x.bits().circuit().constant(5), 1);
    let start = [fivefold.leading(3).window(0, count + 2), fivefold.window(0, (x.count() - 2).max(0))];
    counted(name, count, start, 2, |root| root.join(&five))
}
