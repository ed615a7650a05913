//! Products, quotients and square roots, digit by digit. A digit takes nine tries and a shift.
//! Each gives the exact result rounded down, so its model is that operation on whole numbers.

use super::calculation::*;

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

/// A table of weights for the digits of an angle. Their sum is modulo 10^`count`.
pub(super) struct Weights {
    table: Vec<IBig>,
    /// The index of the last digit's weight, and its width.
    first: Signal,
    bits: usize,
    count: i32,
}

impl Weights {
    pub fn new(weights: &[IBig], first: &Signal, count: i32) -> Weights {
        let (mut table, bits) = (weights.to_vec(), weights.len().ilog2() as usize + 1);
        table.resize(1 << bits, IBig::ZERO);
        Weights { table, first: first.field(0, bits), bits, count }
    }

    fn start(&self, digits: Signal) -> [(&str, Signal); 3] {
        [("phase_sum", digits.circuit().constant(0)), ("phase_digits", digits), ("phase_index", self.first.clone())]
    }

    /// Each weight is added as often as its digit says.
    pub fn sum(&self, digits: &Digits) -> Digits {
        let (circuit, length, count) = (self.first.circuit(), digits.count(), self.count);
        let steps = 0..STEPS_A_DIGIT * length - 1;
        let [sum, ..] = circuit.recurrence("phase", steps, self.start(digits.bits()), |step, [sum, digits, index]| {
            let (adds, digits) = counted_down(step, &Digits::new(&digits, length));
            let (sum, _) = Digits::new(&sum, count).plus(&Digits::lookup(&index, &self.table, count).keep_if(&adds));
            [sum.bits(), digits, (index + shifts(step)).field(0, self.bits)]
        });
        Digits::new(&sum, count)
    }

    /// By Horner's rule: a pass adds the weights of the digits that have one of the four bits set, and then doubles the sum.
    pub fn sum_by_bits(&self, digits: &Digits, carries: Carries) -> Digits {
        let (circuit, pass, count) = (self.first.circuit(), digits.count() + 1, self.count);
        let steps = 0..4 * pass - 1;
        let bit = |number: i32| digits.bits().bit(4 * (number % pass) + 3 - number / pass);
        let queue = steps.clone().rev().fold(circuit.constant(0), |queue, number| (queue << 1).join(&bit(number)));
        let [sum, ..] = circuit.recurrence("phase", steps, self.start(queue), |step, [sum, queue, index]| {
            let (sum, doubles) = (Digits::new(&sum, count), step.flag(|number| number % pass == pass - 1));
            step.chooses("adds", &queue.bit(0));
            let term = Digits::lookup(&index, &self.table, count).keep_if(&queue.bit(0)).or_if(&doubles, &sum);
            let next = doubles.select(&self.first, &(index + circuit.constant(1)).field(0, self.bits));
            [carries.add(&sum, &term).bits(), (queue >> 1).floor(0), next]
        });
        carries.settle(&Digits::new(&sum, count))
    }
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
