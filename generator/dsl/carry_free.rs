//! Redundant decimal numbers. A digit may take more than ten values, so that no carry runs further than two places.

use super::{Digits, Signal};
use crate::number::{Fixed, Real, bcd::ten};

/// Each column keeps a digit from `least` to `least` + 9, and hands its tens to the next. `least` is even,
/// and no column has more than 8 tens.
fn carried(columns: &[Signal], least: i32) -> Vec<Signal> {
    let mut tens = columns[0].circuit().constant(0);
    let digit = |column: &Signal| {
        // The last bit has no part in a division by ten.
        let half = (column >> 1).floor(0);
        let format = Fixed::holding(half.range(), 0);
        let table = |entry: fn(i32, i32) -> i32| {
            let entry = |bits: u32| entry(format.decode(&bits.into()).to_i32() - least / 2, least / 2).into();
            half.field(0, format.width).lookup(&(0..1 << format.width).map(entry).collect::<Vec<_>>())
        };
        let kept = table(|half, least| half.rem_euclid(5) + least).with_role("kept");
        let handed = table(|half, _| half.div_euclid(5).clamp(-8, 8)).with_role("tens");
        ((kept << 1).join(&column.bit(0)) + std::mem::replace(&mut tens, handed)).with_role("digit")
    };
    columns.iter().map(digit).collect()
}

/// The last four bits of each column, from the lowest up.
fn packed(columns: &[Signal]) -> Digits {
    let bits = columns.iter().flat_map(|column| column.columns(0, 4)).collect();
    let range = Fixed::unsigned(4 * columns.len(), 0).range();
    Digits::new(&Signal::new(columns[0].circuit(), bits, 0, range), columns.len() as i32)
}

fn unpacked(digits: &Digits) -> Vec<Signal> {
    (0..digits.count()).map(|place| digits.window(place, 1).bits()).collect()
}

/// How a running sum of decimal numbers is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Carries {
    Propagated,
    /// Each digit holds the carry from the one below, and so reaches 11. The last digit of a new sum is exact.
    Saved,
}

impl Carries {
    /// The term may be such a sum itself.
    pub fn add(self, sum: &Digits, term: &Digits) -> Digits {
        if self == Carries::Propagated {
            return sum.plus(term).0;
        }
        let columns = unpacked(sum).into_iter().zip(unpacked(&term.window(0, sum.count())));
        packed(&carried(&columns.map(|(sum, term)| (sum + term).with_role("column")).collect::<Vec<_>>(), 0))
    }

    /// The sum in plain digits.
    pub fn settle(self, sum: &Digits) -> Digits {
        if self == Carries::Saved { sum.plus(&sum.window(0, 0)).0 } else { sum.clone() }
    }
}

/// A factor of -6..6, as the controls that make its size from 4 and from 0, 1 or 2.
pub(crate) struct Multiple {
    has_four: Signal,
    rest: Signal,
    is_three: Signal,
    is_negative: Signal,
}

impl Multiple {
    /// `code` is the factor plus 6.
    pub fn new(code: &Signal) -> Multiple {
        let table = |entry: fn(i32) -> i32| code.lookup(&(-6..=6).map(|digit| entry(digit).into()).collect::<Vec<_>>());
        Multiple {
            has_four: table(|digit| (digit.abs() >= 3).into()),
            rest: table(|digit| [0, 1, 2, 1, 0, 1, 2][digit.unsigned_abs() as usize]),
            is_three: table(|digit| (digit.abs() == 3).into()),
            is_negative: table(|digit| (digit < 0).into()),
        }
    }

    pub fn negated(self) -> Multiple {
        Multiple { is_negative: !&self.is_negative, ..self }
    }

    fn added(&self, sum: &Signal, digit: &Signal) -> Signal {
        let rest = self.rest.choose(&[digit.circuit().constant(0), digit.clone(), digit << 1]);
        let size = (digit << 2).keep_if(&self.has_four).add_or_subtract(&rest, &self.is_three).with_role("product");
        sum.add_or_subtract(&size, &self.is_negative).with_role("column")
    }
}

/// A whole number modulo 10^count, in digits of -5..6 (Avizienis, 1961), each a nibble in two's complement.
/// The nibbles shift like plain digits. A number under a third of 10^count in size is held as itself.
#[derive(Clone)]
pub(crate) struct SignedDigits(pub Digits);

impl SignedDigits {
    /// The least digit that a column keeps, before it takes a transfer of -1..1.
    const LEAST_KEPT: i32 = -4;

    /// From ten's complement.
    pub fn new(plain: &Digits) -> SignedDigits {
        SignedDigits(packed(&carried(&unpacked(plain), SignedDigits::LEAST_KEPT)))
    }

    fn digits(&self) -> Vec<Signal> {
        unpacked(&self.0).iter().map(|nibble| nibble.wrap(Fixed::signed(4, 0))).collect()
    }

    /// Less a number in plain digits.
    pub fn minus(&self, term: &Digits) -> SignedDigits {
        let columns = self.digits().into_iter().zip(unpacked(term));
        let columns: Vec<_> = columns.map(|(digit, term)| (digit - term).with_role("column")).collect();
        SignedDigits(packed(&carried(&columns, SignedDigits::LEAST_KEPT)))
    }

    /// Plus one or two products, and a digit of -6..6 at a place.
    pub fn plus(&self, products: &[(&SignedDigits, Multiple)], (digit, place): (&Signal, i32)) -> SignedDigits {
        let mut columns = self.digits();
        columns[place as usize] = &columns[place as usize] + digit;
        for (value, multiple) in products {
            columns = columns.iter().zip(value.digits()).map(|(sum, digit)| multiple.added(sum, &digit)).collect();
        }
        SignedDigits(packed(&carried(&carried(&columns, SignedDigits::LEAST_KEPT), SignedDigits::LEAST_KEPT)))
    }

    /// `count` digits in ten's complement, through one carry-propagating adder. It takes back a 5 from every digit.
    pub fn resolved(&self, count: i32) -> Digits {
        let circuit = self.0.bits().circuit().clone();
        let five_more: Vec<Real> = (0..16).map(|nibble| ((nibble + 5) % 16).into()).collect();
        let raised: Vec<_> = unpacked(&self.0.window(0, count)).iter().map(|digit| digit.lookup(&five_more)).collect();
        packed(&raised).plus(&Digits::constant(&circuit, &(ten(count) / 9 * 4 + 1), count)).0
    }
}
