//! Binary-coded decimal: adders and digit shifts.

use super::{
    Circuit, Signal,
    graph::{Bit, Gate},
};
use crate::number::{
    IBig, Interval, Real,
    bcd::{nibbles, ten},
};
use dashu_base::RemEuclid;

/// A whole number of a fixed count of decimal digits, a nibble each. Arithmetic is modulo 10^count.
#[derive(Clone, Debug)]
pub struct Digits {
    bits: Signal,
    count: i32,
}

/// The same digit in every place.
fn repeated(digit: u8, count: i32) -> Real {
    Real::new(((IBig::ONE << (4 * count as usize)) - 1) / 15 * digit, 0)
}

/// Drops an adder's note of the constant that it adds, which gives nibbles their binary value.
fn unnoted(sum: Signal) -> Signal {
    for (node, _) in sum.columns(0, sum.format().top().max(0) as usize).into_iter().filter_map(Bit::source) {
        sum.circuit.graph().nodes[node].label.note.take_if(|note| note.starts_with("adds "));
    }
    sum
}

impl Digits {
    /// The lowest `count` nibbles of a whole number.
    pub fn new(bits: &Signal, count: i32) -> Digits {
        Digits { bits: bits.field(0, 4 * count as usize), count }
    }

    /// A constant, which must not be negative.
    pub fn constant(circuit: &Circuit, value: &IBig, count: i32) -> Digits {
        Digits::new(&circuit.constant(Real::new(nibbles(value), 0)), count)
    }

    /// The constant that a whole number indexes; a negative one in ten's complement.
    pub fn lookup(index: &Signal, values: &[IBig], count: i32) -> Digits {
        Digits::new(&index.lookup(&values.iter().map(|value| Digits::pattern(value, count)).collect::<Vec<_>>()), count)
    }

    /// The nibbles of a constant in ten's complement, for a table.
    pub(crate) fn pattern(value: &IBig, count: i32) -> Real {
        Real::new(nibbles(&value.rem_euclid(ten(count)).into()), 0)
    }

    /// A flag: read in ten's complement, the number is below zero.
    pub fn is_negative(&self) -> Signal {
        self.leading(1).bits.lookup(&(0..16).map(|digit| i32::from(digit >= 5).into()).collect::<Vec<_>>())
    }

    /// The nibbles as one binary number, which has the same order as the decimal one.
    pub fn bits(&self) -> Signal {
        self.bits.clone()
    }

    /// How many digits there are.
    pub fn count(&self) -> i32 {
        self.count
    }

    /// The `count` digits from the weight 10^`lowest` up, with zeros beyond either end.
    pub fn window(&self, lowest: i32, count: i32) -> Digits {
        Digits::new(&(&self.bits >> (4 * lowest)), count)
    }

    /// The first `count` digits, with zeros after the last.
    pub fn leading(&self, count: i32) -> Digits {
        self.window(self.count - count, count)
    }

    /// These digits, followed by those of `low`.
    pub fn join(&self, low: &Digits) -> Digits {
        Digits::new(&(&self.bits << (4 * low.count)).join(&low.bits), self.count + low.count)
    }

    /// `other` where the flag is 1.
    pub fn or_if(&self, flag: &Signal, other: &Digits) -> Digits {
        Digits::new(&flag.select(&other.bits, &self.bits), self.count)
    }

    /// The digits where the flag is 1, otherwise 0.
    pub fn keep_if(&self, flag: &Signal) -> Digits {
        Digits::new(&self.bits.keep_if(flag), self.count)
    }

    /// Divided by 10^`amount` and rounded down.
    pub fn shift_right_by(&self, amount: &Signal) -> Digits {
        (0..amount.format().top().max(0)).rev().fold(self.clone(), |value, place| {
            let shifted = value.or_if(&amount.bit(place), &value.window(1 << place, self.count));
            Digits { bits: shifted.bits.with_role("shifted"), ..shifted }
        })
    }

    /// A flag: the number is less than a constant.
    pub fn is_below(&self, limit: &IBig) -> Signal {
        (&self.bits - self.bits.circuit().constant(Real::new(nibbles(limit), 0))).is_negative()
    }

    /// A flag: some nibble is above 9.
    pub fn is_malformed(&self) -> Signal {
        let mut graph = self.bits.circuit.graph();
        let columns = self.bits.columns(0, 4 * self.count as usize);
        let plane = |bit: usize| columns.iter().skip(bit).step_by(4).copied().collect::<Vec<_>>();
        let middle = graph.gate(Gate::Or, &[plane(1), plane(2)], "two_or_four");
        let above = graph.gate(Gate::And, &[plane(3), middle], "above_nine");
        let any = graph.any(&above);
        drop(graph);
        self.bits.circuit.flag(any)
    }

    /// A number whose every digit is `digit` or 0, by a bit for each.
    fn spread(&self, flags: &[Bit], digit: u8) -> Signal {
        let nibble = |&flag: &Bit| [0, 1, 2, 3].map(|bit| if digit >> bit & 1 == 1 { flag } else { Bit::ZERO });
        let range = Interval::new(0, repeated(digit, self.count));
        Signal::new(&self.bits.circuit, flags.iter().flat_map(nibble).collect(), 0, range)
    }

    /// With 6 added to each digit where the flag is 1, so that a nibble overflows when its digit does.
    fn biased_if(&self, flag: &Signal) -> Signal {
        let bias = flag.lookup(&[Real::ZERO, repeated(6, self.count)]);
        unnoted(&self.bits + bias).field(0, 4 * self.count as usize).with_role("biased")
    }

    /// `self + term`, or `self - term` where the flag is 1; and a flag for the carry or the borrow.
    /// One binary adder does it. Each digit that did not carry, or did borrow, is then 6 too high.
    pub fn add_or_subtract(&self, term: &Digits, subtract: &Signal) -> (Digits, Signal) {
        let (width, adding) = (4 * self.count as usize, !subtract);
        let term = term.window(0, self.count).biased_if(&adding);
        let sum = unnoted(self.bits.add_or_subtract(&term, subtract)).with_role("binary");
        let above = |value: &Signal| value.columns(-4, width).into_iter().step_by(4).collect::<Vec<_>>();
        let mut graph = self.bits.circuit.graph();
        let operands = graph.gate(Gate::Xor, &[above(&self.bits), above(&term)], "half_sums");
        let carries = graph.gate(Gate::Xor, &[operands, above(&sum)], "carries");
        let too_high = graph.gate(Gate::Xor, &[carries, vec![adding.as_flag(); self.count as usize]], "too_high");
        drop(graph);
        (Digits::new(&(sum.field(0, width) - self.spread(&too_high, 6)), self.count), sum.bit(width as i32))
    }

    /// The sum, and a flag for its carry.
    pub fn plus(&self, term: &Digits) -> (Digits, Signal) {
        self.add_or_subtract(term, &self.bits.circuit.constant(0))
    }

    /// The difference, and a flag for its borrow.
    pub fn minus(&self, term: &Digits) -> (Digits, Signal) {
        self.add_or_subtract(term, &self.bits.circuit.constant(1))
    }

    /// Each digit taken from 9 where the flag is 1: a negation that is 1 low.
    pub fn complement_if(&self, flag: &Signal) -> Digits {
        Digits::new(&self.biased_if(flag).complement_if(flag, 0), self.count)
    }

    /// Five times the number, with one more digit. A digit is half the one below it, plus 5 if its own is odd.
    pub fn times_five(&self) -> Digits {
        let (columns, wider) = (self.bits.columns(0, 4 * self.count as usize), self.window(0, self.count + 1));
        let odd: Vec<Bit> = columns.iter().step_by(4).copied().chain([Bit::ZERO]).collect();
        let halves = columns.chunks(4).flat_map(|digit| [digit[1], digit[2], digit[3], Bit::ZERO]).collect();
        let halves = Signal::new(&self.bits.circuit, halves, 0, Interval::new(0, repeated(7, self.count)));
        Digits::new(&((halves << 4) + wider.spread(&odd, 5)), wider.count)
    }
}
