//! Modular range reduction (Daumas, Mazenc, Merrheim and Muller, 1995).
//!
//! The first reduction sums 2^i mod C over the set bits of x. The second takes a multiple of C from that sum.

use super::{
    modulus::{Modulus, Reducer},
    second::SecondReduction,
};
use crate::{
    dsl::{CarrySave, Compressor},
    methods::prelude::*,
};

/// How x is cut into terms, and how those are added.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Terms {
    Bits(Compressor),
    Booth(Compressor),
    /// A table for each group of so many bits, and ordinary adders.
    Tables(i32),
}

/// The lowest of some bits of a word, and the term for each of their values.
type Table = (i32, Vec<Real>);

impl Terms {
    /// The bits of x that each term stands for, and those that choose it.
    pub fn shape(self) -> (i32, i32) {
        match self {
            Terms::Bits(_) => (1, 1),
            Terms::Booth(_) => (2, 3),
            Terms::Tables(bits) => (bits, bits),
        }
    }

    /// The digit of two bits and the one below them.
    pub fn booth_digit(bits: i32) -> i32 {
        (bits + 1) / 2 - (bits & 4)
    }

    pub fn summary(self, count: usize) -> String {
        match self {
            Terms::Bits(compressor) => format!("{count} terms in a {compressor}"),
            Terms::Booth(compressor) => format!("{count} Booth terms in a {compressor}"),
            Terms::Tables(bits) => format!("{count} tables of {bits} bits"),
        }
    }

    /// `start` plus a term from each table. The tables read evenly spaced fields of `word`, from the top.
    pub fn sum(self, word: &Signal, tables: &[Table], start: Signal, format: Fixed) -> Signal {
        if (word.circuit().folds() || word.circuit().is_traced()) && !tables.is_empty() {
            return self.folded_sum(word, tables, start, format);
        }
        let index = |(lowest, terms): &Table| word.field(*lowest, terms.len().ilog2() as usize);
        let row = |table: &Table| match &table.1[..] {
            [_, constant] => word.circuit().constant(constant.clone()).keep_if(&index(table)),
            terms => index(table).lookup(terms).named(format!("term_{}", table.0 + 1)),
        };
        match self {
            Terms::Bits(compressor) | Terms::Booth(compressor) => {
                let rows: Vec<Signal> = std::iter::once(start).chain(tables.iter().rev().map(row)).collect();
                compressor.sum("terms", &rows, format).resolve()
            }
            Terms::Tables(_) => tables
                .iter()
                .fold(Sum::from(start), |sum, table| sum.plus_lookup(&index(table), table.1.clone()))
                .total("terms"),
        }
    }

    /// A few terms a cycle, into a carry-save accumulator.
    fn folded_sum(self, word: &Signal, tables: &[Table], start: Signal, format: Fixed) -> Signal {
        let (compressor, each) = match self {
            // Two terms and the accumulator's two words are the smallest tree.
            Terms::Bits(tree) | Terms::Booth(tree) if tree != Compressor::Array => (tree, 2),
            _ => (Compressor::Array, 1),
        };
        let (top, bottom, index_bits) = (tables[0].0, tables[tables.len() - 1].0, tables[0].1.len().ilog2() as usize);
        let stride = tables.get(1).map_or(self.shape().0, |(lowest, _)| top - lowest);
        let digits = Fixed::unsigned((top - bottom) as usize + index_bits, -bottom);
        let start = [("sums", start), ("carries", word.circuit().constant(0)), ("digits", word.wrap(digits))];
        let steps = tables.len().div_ceil(each) as i32;
        let [sums, carries, _] =
            word.circuit().recurrence("reduction", 0..steps, start, |step, [sums, carries, rest]| {
                let term = |lane: usize| {
                    let table = |k: i32| {
                        tables
                            .get(k as usize * each + lane)
                            .map_or(vec![Real::ZERO; 1 << index_bits], |table| table.1.clone())
                    };
                    let bits = rest.field(top - stride * lane as i32, index_bits);
                    step.chooses(&format!("bits{lane}"), &bits);
                    step.lookup(&bits, table).named(format!("term{lane}"))
                };
                let terms: Vec<Signal> = [sums, carries].into_iter().chain((0..each).map(term)).collect();
                let [sums, carries] = compressor.sum("terms", &terms, format).words;
                [sums, carries, (&rest << (stride * each as i32)).wrap(digits)]
            });
        CarrySave::new(&sums, &carries, format).resolve()
    }
}

/// Some bits of x, and for each of their values the quotient and the remainder.
#[derive(Debug)]
struct Term {
    lowest: i32,
    entries: Vec<(Real, Real)>,
}

/// Of a fixed-point x.
#[derive(Debug)]
pub(crate) struct Modular {
    kind: Terms,
    /// The bits of x below 2^direct are less than C together, and are added as they are.
    direct: i32,
    /// From the top.
    terms: Vec<Term>,
    second: SecondReduction,
}

impl Modular {
    /// `slack` and `early` are those of the second reduction.
    pub fn new(modulus: Modulus, kind: Terms, slack: Option<&Real>, early: &Real) -> Option<Modular> {
        let (input, fraction, size) = (modulus.input, modulus.fraction, modulus.value.top());
        let direct = (size - 1).min(input.top()).max(-input.fraction);
        let (stride, index_bits) = kind.shape();
        // A Booth digit takes its top bit as negative, so an unsigned x needs a zero above it.
        let end = input.span() + i32::from(matches!(kind, Terms::Booth(_)) && !input.signed);
        let (mut terms, mut term_error) = (Vec::new(), Real::ZERO);
        for low in (direct..end).step_by(stride as usize).collect::<Vec<_>>().into_iter().rev() {
            let bit = |index: i32, place: i32| Real::from(index >> place & 1);
            let value = |index: i32| match kind {
                // The lowest digit has no bit below it: that one is added directly.
                Terms::Booth(_) => Real::new(Terms::booth_digit(if low > direct { index } else { index & !1 }), -low),
                _ => (0..stride.min(end - low)).map(|place| bit(index, place) * modulus.weight(low + place)).sum(),
            };
            let entries: Vec<_> = (0..1 << index_bits).map(|index| modulus.term(&value(index))).collect();
            term_error = term_error + entries.iter().map(|(.., error)| error).max()?;
            let entries = entries.into_iter().map(|(quotient, remainder, _)| (quotient, remainder)).collect();
            terms.push(Term { lowest: low + stride - index_bits, entries });
        }
        if direct > -input.fraction && input.fraction > fraction {
            term_error = term_error + Real::pow2(-fraction);
        }
        let largest = terms
            .iter()
            .filter_map(|term| term.entries.iter().map(|(_, remainder)| remainder.clone()).max())
            .sum::<Real>();
        let largest = largest + if direct > -input.fraction { Real::pow2(direct) } else { Real::ZERO };
        let second = SecondReduction::new(modulus, (largest, term_error), false, slack, early)?;
        Some(Modular { kind, direct, terms, second })
    }
}

impl Reducer for Modular {
    fn summary(&self) -> String {
        format!("{}, {}", self.kind.summary(self.terms.len()), self.second.summary())
    }

    fn error(&self) -> Real {
        self.second.error.clone()
    }

    fn range(&self) -> Interval {
        self.second.range()
    }

    fn model(&self, x: &Real) -> (Real, Real) {
        let (_, index_bits) = self.kind.shape();
        let (mut quotient, mut sum) = (Real::ZERO, x.modulo(self.direct).floor(self.second.modulus.fraction));
        for term in &self.terms {
            let (count, remainder) =
                &term.entries[(x.modulo(term.lowest + index_bits) >> term.lowest).to_i32() as usize];
            (quotient, sum) = (quotient + count, sum + remainder);
        }
        self.second.model(sum, quotient)
    }

    fn circuit(&self, x: &Signal, offset: &Real) -> (Signal, Signal) {
        let _part = x.part(Part::Reduction);
        let fraction = self.second.modulus.fraction;
        let direct = (x.field(-fraction, (self.direct + fraction).max(0) as usize) >> fraction).floor(fraction);
        let table = |term: &Term| (term.lowest, term.entries.iter().map(|entry| self.second.pack(entry)).collect());
        let tables: Vec<_> = self.terms.iter().map(table).collect();
        self.second.circuit(&self.kind.sum(x, &tables, direct, self.second.format()), &x.circuit().constant(0), offset)
    }
}
