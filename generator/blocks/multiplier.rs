//! A truncated product of two signals: a row for each digit of the second, rounded down before it is added.

use crate::{
    dsl::{Compressor, Part, Signal, Sum},
    number::{Fixed, Interval, Real},
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Digits {
    Bits,
    /// Radix 4, from -2 to 2.
    Booth,
    /// Radix 4, each this much less than its two bits: 1 or 2. With four values, a row is one LUT a bit.
    Offset(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Multiplier {
    /// The format of the factor that is split into digits.
    digits_of: Fixed,
    /// Bits after the point in the product.
    fraction: i32,
    digits: Digits,
    /// How rows are added when they are laid out; `None` is with ordinary adders.
    compressor: Option<Compressor>,
    hard: bool,
    /// The product is only wanted modulo 2^span.
    span: Option<i32>,
}

impl Multiplier {
    /// With `hard`, it is left to hard multipliers. Otherwise it takes a digit a cycle in an iterative core.
    pub fn new(digits_of: Fixed, fraction: i32, hard: bool) -> Multiplier {
        Multiplier { digits_of, fraction, digits: Digits::Booth, compressor: None, hard, span: None }
    }

    pub fn in_compressor(self, compressor: Compressor, booth: bool) -> Multiplier {
        let digits = if booth || self.digits_of.signed { Digits::Booth } else { Digits::Bits };
        Multiplier { compressor: Some(compressor), digits, hard: false, ..self }
    }

    /// For a second factor in `range`, with `factor_fraction` bits after the point, that can be given with `offset` added.
    pub fn with_offset(range: &Interval, factor_fraction: i32, fraction: i32, hard: bool) -> Multiplier {
        let of = |rows: usize, less: usize| Multiplier {
            digits: Digits::Offset(less),
            ..Multiplier::new(Fixed::unsigned(2 * rows, factor_fraction), fraction, hard)
        };
        let holds = |it: &Multiplier| it.digits_of.range().contains(&range.map(|end| end + it.offset()));
        let soft = (1..).flat_map(|rows| [of(rows, 1), of(rows, 2)]).find(holds).expect("enough rows");
        if hard { Multiplier::new(soft.digits_of, fraction, true) } else { soft }
    }

    /// The bits after the point that rows in logic read of the first factor.
    pub fn bits_read(&self) -> i32 {
        self.fraction + self.weight(0) + 1
    }

    /// What the second factor must have added to it.
    pub fn offset(&self) -> Real {
        let Digits::Offset(less) = self.digits else { return Real::ZERO };
        (0..self.rows()).map(|row| Real::new(less, -self.weight(row))).sum()
    }

    pub fn modulo(self, span: i32) -> Multiplier {
        Multiplier { span: Some(span), ..self }
    }

    pub fn summary(&self) -> String {
        if self.hard {
            "hard multipliers".to_owned()
        } else {
            format!("{} truncated rows of radix-4 digits", self.rows())
        }
    }

    fn digit_bits(&self) -> i32 {
        if self.digits == Digits::Bits { 1 } else { 2 }
    }

    /// A Booth digit also looks at the bit below its own two.
    fn bits_below(&self) -> i32 {
        i32::from(self.digits == Digits::Booth)
    }

    fn rows(&self) -> i32 {
        let width = self.digits_of.width + usize::from(self.digits == Digits::Booth && !self.digits_of.signed);
        width.div_ceil(self.digit_bits() as usize) as i32
    }

    /// The exponent of a row's digit, counting rows from the top.
    fn weight(&self, row: i32) -> i32 {
        (self.rows() - 1 - row) * self.digit_bits() - self.digits_of.fraction
    }

    /// The digit for each value of the bits that choose it.
    fn multiples(&self) -> &'static [i32] {
        match self.digits {
            Digits::Bits => &[0, 1],
            Digits::Booth => &[0, 1, 1, 2, -2, -1, -1, 0],
            Digits::Offset(less) => &[-2, -1, 0, 1, 2][2 - less..6 - less],
        }
    }

    /// The product is never high, and low by at most this: a last bit for each row.
    pub fn error(&self) -> Real {
        Real::new(if self.hard { 1 } else { self.rows() }, self.fraction)
    }

    pub fn model(&self, a: &Real, b: &Real) -> Real {
        let row = |row: i32| {
            let (weight, below) = (self.weight(row), self.bits_below());
            let chosen_by = b.field(weight - below, (self.digit_bits() + below) as usize);
            let digit = chosen_by.look_up(|at| self.multiples()[at].into());
            // What lies beyond the span, or below half a last bit, cannot change the row.
            let scaled = (a << weight).floor(self.fraction + 1);
            (self.span.map_or(scaled.clone(), |span| scaled.modulo(span)) * digit.abs())
                .complement_if(digit.sign(), self.fraction)
        };
        let product = if self.hard { (a * b).floor(self.fraction) } else { (0..self.rows()).map(row).sum() };
        self.span.map_or(product.clone(), |span| product.modulo(span))
    }

    /// `scaled` is the first factor at the digit's weight.
    fn row(&self, scaled: &Signal, digit_bits: &Signal) -> Signal {
        if self.digits == Digits::Bits {
            return scaled.floor(self.fraction).keep_if(digit_bits);
        }
        let multiple = |&digit: &i32| match digit {
            0 => scaled.circuit().constant(0),
            1.. => (scaled << (digit - 1)).floor(self.fraction),
            _ => (scaled << (-digit - 1)).complement(self.fraction),
        };
        digit_bits.choose(&self.multiples().iter().map(multiple).collect::<Vec<_>>())
    }

    fn chosen_by(&self, b: &Signal, row: i32) -> Signal {
        b.field(self.weight(row) - self.bits_below(), (self.digit_bits() + self.bits_below()) as usize)
    }

    fn laid_out_rows(&self, name: &str, a: &Signal, b: &Signal) -> Vec<Signal> {
        let row = |row: i32| self.row(&(a << self.weight(row)), &self.chosen_by(b, row));
        (0..self.rows()).map(|at| row(at).named(format!("{name}_row{at}"))).collect()
    }

    /// The values of the exact product.
    pub fn exact_range(&self, a: &Signal, b: &Signal) -> Interval {
        a.range() * b.range().map(|end| end - self.offset())
    }

    fn is_stepped(a: &Signal) -> bool {
        a.circuit().folds() || a.circuit().is_traced()
    }

    /// The product plus a constant, and that constant, for a caller whose table can take it away again. The exact product
    /// must lie within `proved`.
    ///
    /// The rows have no sign to extend, so on the 7-series an adder takes LUTs only as far as its narrower addend reaches.
    /// Being the narrower, that one is also what Yosys feeds to the carry chain as it is.
    pub fn raised_circuit(&self, name: &str, a: &Signal, b: &Signal, proved: &Interval) -> (Signal, Real) {
        let range = Interval::new(&proved.low - self.error(), proved.high.clone());
        if self.hard || Multiplier::is_stepped(a) || a.circuit().compresses() {
            return (self.circuit(name, a, b).within(&range), Real::ZERO);
        }
        let _part = a.part(Part::Products);
        let (rows, rises): (Vec<_>, Vec<_>) = self.laid_out_rows(name, a, b).iter().map(Signal::raised).unzip();
        let pair = |(at, pair): (usize, &[Signal])| match pair {
            [wide, narrow] => (wide + narrow).in_stage_with(&[wide, narrow]).named(format!("{name}_pair{at}")),
            _ => pair[0].clone(),
        };
        let pairs: Vec<Signal> = rows.chunks(2).enumerate().map(pair).collect();
        let rise: Real = rises.into_iter().sum();
        let total = pairs.iter().fold(Sum::new(a.circuit()), Sum::plus).total(name).named(name);
        let total = total.within(&range.map(|end| end + &rise));
        // Top bits that never change are only part of the constant.
        let Interval { low, high } = total.range();
        let top = (-self.fraction..).find(|&top| low.floor(-top) == high.floor(-top)).expect("a common top");
        let base = low.floor(-top);
        (total.below(-top).within(&total.range().map(|end| end - &base)), rise - base)
    }

    pub fn circuit(&self, name: &str, a: &Signal, b: &Signal) -> Signal {
        let _part = a.part(Part::Products);
        let (circuit, exact) = (a.circuit(), self.exact_range(a, b));
        let range = Interval::new(&exact.low - self.error(), exact.high);
        let format = self.span.map_or(Fixed::holding(&range, self.fraction), |span| {
            Fixed::unsigned((span + self.fraction) as usize, self.fraction)
        });
        let product = if self.hard {
            a.hard_product(b)
        } else if Multiplier::is_stepped(a) {
            let start = [
                (name, circuit.constant(0)),
                (&format!("{name}_factor"), (a << self.weight(0)).floor(self.fraction + 1)),
                (&format!("{name}_digits"), b.clone()),
            ];
            let digits = Fixed::unsigned((self.rows() * self.digit_bits()) as usize, self.digits_of.fraction);
            let [product, ..] = circuit.recurrence(name, 0..self.rows(), start, |step, [sum, factor, rest]| {
                let digits_by_code: Vec<Real> = self.multiples().iter().map(|&digit| digit.into()).collect();
                step.chooses("digit", &self.chosen_by(&rest, 0).lookup(&digits_by_code));
                let sum = (sum + self.row(&factor, &self.chosen_by(&rest, 0))).wrap(format);
                [sum, (factor >> self.digit_bits()).floor(self.fraction + 1), (rest << self.digit_bits()).wrap(digits)]
            });
            product
        } else {
            let rows = self.laid_out_rows(name, a, b);
            match self.compressor {
                Some(compressor) => compressor.sum(name, &rows, format).resolve(),
                None => rows.iter().fold(Sum::new(circuit), Sum::plus).total(name),
            }
        };
        let product = product.wrap(format).named(name);
        if self.span.is_some() { product } else { product.within(&range) }
    }
}
