//! Products, quotients and square roots, digit by digit. A digit takes nine tries and a shift.
//! Each gives the exact result rounded down, so its model is that operation on whole numbers.

use crate::dsl::{Digits, Signal, Step};

const STEPS_A_DIGIT: i32 = 10;

fn shifts(step: &Step) -> Signal {
    step.flag(|number| number % STEPS_A_DIGIT == STEPS_A_DIGIT - 1)
}

/// With a change to the last digit that carries nowhere.
fn nudged(digits: &Digits, change: &Signal) -> Digits {
    digits.leading(digits.count() - 1).join(&Digits::new(&(digits.window(0, 1).bits() + change), 1))
}

/// a · b without as many last digits as b has.
pub(crate) fn product(name: &str, a: &Digits, b: &Digits) -> Digits {
    let (circuit, count) = (a.bits().circuit().clone(), a.count() + 1);
    let names = [format!("{name}_sum"), format!("{name}_factor")];
    let start = [(names[0].as_str(), circuit.constant(0)), (names[1].as_str(), b.bits())];
    let [sum, _] = circuit.recurrence(name, 0..STEPS_A_DIGIT * b.count() - 1, start, |step, [sum, factor]| {
        let (sum, factor, shift) = (Digits::new(&sum, count), Digits::new(&factor, b.count()), shifts(step));
        let adds = !factor.window(0, 1).bits().is_zero();
        step.chooses("adds", &adds);
        [
            sum.plus(&a.keep_if(&adds)).0.or_if(&shift, &sum.window(1, count)).bits(),
            nudged(&factor, &adds.negate_if(&circuit.constant(1))).or_if(&shift, &factor.window(1, b.count())).bits(),
        ]
    });
    Digits::new(&sum, count).leading(a.count())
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
pub(crate) fn quotient(name: &str, a: &Digits, b: &Digits, count: i32) -> Digits {
    let length = a.count().max(b.count());
    let feed = Digits::new(&a.bits().circuit().constant(0), 1);
    counted(name, count, [a.leading(length).window(0, length + 1), feed], 1, |_| b.leading(length))
}

/// `count` digits q.qqq of the root of xx.xxx. From q to q + 1, five times the square grows by q with a 5 appended,
/// so five times the remainder is kept. It is under that trial before it moves up by two digits, which makes it
/// two digits longer than the root.
pub(crate) fn root(name: &str, x: &Digits, count: i32) -> Digits {
    let fivefold = x.times_five();
    let five = Digits::new(&x.bits().circuit().constant(5), 1);
    let start = [fivefold.leading(3).window(0, count + 2), fivefold.window(0, (x.count() - 2).max(0))];
    counted(name, count, start, 2, |root| root.join(&five))
}
