//! Modular range reduction (Daumas, Mazenc, Merrheim and Muller, 1995).
//!
//! The first reduction sums 2^i mod C over the set bits of x. Each term carries its quotient in a field above its
//! remainder, so one tree sums both. The second takes away the multiple of C that a table finds from the sum's top bits.

use super::modulus::{Modulus, Reducer};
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

/// Some bits of x, and for each of their values the quotient and the remainder.
#[derive(Debug)]
struct Term {
    lowest: i32,
    entries: Vec<(Real, Real)>,
}

#[derive(Debug)]
pub(crate) struct Modular {
    modulus: Modulus,
    kind: Terms,
    /// The bits of x below 2^direct are less than C together, and are added as they are.
    direct: i32,
    /// From the top.
    terms: Vec<Term>,
    /// The sum of remainders is at most this.
    largest: Real,
    /// The second table sees the sum down to 2^grain.
    grain: i32,
    /// Whether a last comparison brings the remainder inside its range.
    corrects: bool,
    term_error: Real,
    boundary: Real,
}

/// A second table may have at most this many address bits.
const MOST_ADDRESS_BITS: i32 = 10;

impl Modular {
    /// With some `slack` the remainder may be that far outside its range; `None` if that is too little for a table.
    /// An exact multiple of C may give a remainder of as little as -`early`.
    pub fn new(modulus: Modulus, kind: Terms, slack: Option<&Real>, early: &Real) -> Option<Modular> {
        let (input, fraction, size) = (modulus.input, modulus.fraction, modulus.value.top());
        let direct = (size - 1).min(input.top()).max(-input.fraction);
        let (stride, index_bits) = Modular::shape(kind);
        // A Booth digit takes its top bit as negative, so an unsigned x needs a zero above it.
        let end = input.span() + i32::from(matches!(kind, Terms::Booth(_)) && !input.signed);
        let (mut terms, mut term_error) = (Vec::new(), Real::ZERO);
        for low in (direct..end).step_by(stride as usize).collect::<Vec<_>>().into_iter().rev() {
            let bit = |index: i32, place: i32| Real::from(index >> place & 1);
            let value = |index: i32| match kind {
                // The lowest digit has no bit below it: that one is added directly.
                Terms::Booth(_) => {
                    (bit(index, 1) + bit(index, 0) * Real::from(i32::from(low > direct)) - (bit(index, 2) << 1)) << low
                }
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
        // With slack, the table's cell is centred and reaches half a grain to either side. Without, one correction
        // mends any grain below C.
        let grain = slack.map_or(size - 2, |slack| slack.top().min(size - 1));
        let mut modular = Modular {
            modulus,
            kind,
            direct,
            terms,
            largest,
            grain,
            corrects: slack.is_none(),
            term_error,
            boundary: Real::ZERO,
        };
        modular.boundary = modular.modulus.boundary(&modular.error(), early);
        (grain > -fraction && modular.address_bits() <= MOST_ADDRESS_BITS).then_some(modular)
    }

    /// The bits of x that each term stands for, and those that choose it.
    fn shape(kind: Terms) -> (i32, i32) {
        match kind {
            Terms::Bits(_) => (1, 1),
            Terms::Booth(_) => (2, 3),
            Terms::Tables(bits) => (bits, bits),
        }
    }

    /// The quotient's field starts at 2^span.
    fn span(&self) -> i32 {
        self.largest.top().max(self.grain + 1)
    }

    fn address_bits(&self) -> i32 {
        self.span() - self.grain
    }

    /// For a cell of the second table: how many times C goes, and that multiple rounded.
    fn multiple(&self, cell: &Real) -> (Real, Real) {
        // Half a bit early, so that the rounding of the multiple cannot put the remainder below its range.
        let point = if self.corrects {
            cell - Real::pow2(-self.modulus.fraction - 1)
        } else {
            cell + Real::pow2(self.grain - 1)
        };
        let (count, _) = self.modulus.split(&(point - &self.boundary));
        (count.clone(), (count * &self.modulus.value).round(self.modulus.fraction))
    }

    fn packed(&self, term: &Term) -> Vec<Real> {
        term.entries.iter().map(|(quotient, remainder)| (quotient << self.span()) + remainder).collect()
    }

    /// The first reduction, a few terms a cycle into a carry-save accumulator.
    fn folded_sum(&self, x: &Signal, direct: Signal, format: Fixed) -> Signal {
        let (stride, index_bits) = Modular::shape(self.kind);
        let (compressor, each) = match self.kind {
            // Two terms and the accumulator's two words are the smallest tree.
            Terms::Bits(tree) | Terms::Booth(tree) if tree != Compressor::Array => (tree, 2),
            _ => (Compressor::Array, 1),
        };
        let top = self.terms[0].lowest;
        let digits = Fixed::unsigned(
            (stride * (self.terms.len() as i32 - 1) + index_bits) as usize,
            -self.terms[self.terms.len() - 1].lowest,
        );
        let start = [("sums", direct), ("carries", x.circuit().constant(0)), ("digits", x.wrap(digits))];
        let steps = self.terms.len().div_ceil(each) as i32;
        let [sums, carries, _] = x.circuit().recurrence("reduction", 0..steps, start, |step, [sums, carries, rest]| {
            let term = |lane: usize| {
                let table = |k: i32| {
                    self.terms
                        .get(k as usize * each + lane)
                        .map_or(vec![Real::ZERO; 1 << index_bits], |term| self.packed(term))
                };
                let bits = rest.field(top - stride * lane as i32, index_bits as usize);
                step.chooses(&format!("bits{lane}"), &bits);
                step.lookup(&bits, table).named(format!("term{lane}"))
            };
            let terms: Vec<Signal> = [sums, carries].into_iter().chain((0..each).map(term)).collect();
            let [sums, carries] = compressor.sum("terms", &terms, format).words;
            [sums, carries, (&rest << (stride * each as i32)).wrap(digits)]
        });
        CarrySave::new(&sums, &carries, format).resolve()
    }

    fn first_reduction(&self, x: &Signal) -> Signal {
        let (fraction, (_, index_bits)) = (self.modulus.fraction, Modular::shape(self.kind));
        let format = Fixed::unsigned((self.modulus.quotient_bits + self.span() + fraction) as usize, fraction);
        let direct = (x.field(-fraction, (self.direct + fraction).max(0) as usize) >> fraction).floor(fraction);
        if (x.circuit().folds() || x.circuit().is_traced()) && !self.terms.is_empty() {
            return self.folded_sum(x, direct, format);
        }
        let index = |term: &Term| x.field(term.lowest, index_bits as usize);
        let row = |term: &Term| match &self.packed(term)[..] {
            [_, constant] => x.circuit().constant(constant.clone()).keep_if(&index(term)),
            table => index(term).lookup(table).named(format!("term_{}", term.lowest + 1)),
        };
        match self.kind {
            Terms::Bits(compressor) | Terms::Booth(compressor) => {
                let rows: Vec<Signal> = std::iter::once(direct).chain(self.terms.iter().rev().map(row)).collect();
                compressor.sum("terms", &rows, format).resolve()
            }
            Terms::Tables(_) => self
                .terms
                .iter()
                .fold(Sum::from(direct), |sum, term| sum.plus_lookup(&index(term), self.packed(term)))
                .total("terms"),
        }
    }
}

impl Reducer for Modular {
    fn summary(&self) -> String {
        let first = match self.kind {
            Terms::Bits(compressor) => format!("{} terms in a {compressor}", self.terms.len()),
            Terms::Booth(compressor) => format!("{} Booth terms in a {compressor}", self.terms.len()),
            Terms::Tables(bits) => format!("{} tables of {bits} bits", self.terms.len()),
        };
        format!(
            "{first}, a table on {} bits of their sum{}",
            self.address_bits(),
            if self.corrects { ", a correction" } else { "" }
        )
    }

    /// The terms' rounding, and half a bit each for the table's multiple of C and for the correction.
    fn error(&self) -> Real {
        let inexact = self.modulus.rounded != self.modulus.value;
        &self.term_error + Real::new(i32::from(inexact) * (1 + i32::from(self.corrects)), self.modulus.fraction + 1)
    }

    fn range(&self) -> Interval {
        let range = Interval::new(self.boundary.clone(), &self.boundary + &self.modulus.rounded);
        if self.corrects {
            range
        } else {
            range.widened(&(Real::pow2(self.grain - 1) + Real::pow2(-self.modulus.fraction)))
        }
    }

    fn model(&self, x: &Real) -> (Real, Real) {
        let (_, index_bits) = Modular::shape(self.kind);
        let (mut quotient, mut sum) = (Real::ZERO, x.modulo(self.direct).floor(self.modulus.fraction));
        for term in &self.terms {
            let (count, remainder) =
                &term.entries[(x.modulo(term.lowest + index_bits) >> term.lowest).to_i32() as usize];
            (quotient, sum) = (quotient + count, sum + remainder);
        }
        let (count, multiple) = self.multiple(&sum.floor(-self.grain));
        let (remainder, quotient) = (sum - multiple, quotient + count);
        if self.corrects && remainder >= self.range().high {
            (remainder - &self.modulus.rounded, quotient + Real::ONE)
        } else {
            (remainder, quotient)
        }
    }

    fn circuit(&self, x: &Signal, offset: &Real) -> (Signal, Signal) {
        let (circuit, fraction) = (x.circuit(), self.modulus.fraction);
        let packed = self
            .first_reduction(x)
            .named("terms")
            .noted(format!("remainders, and from 2^{} up their quotients", self.span()));
        let sum = (packed.field(-fraction, (self.span() + fraction) as usize) >> fraction)
            .within(&Interval::new(0, self.largest.clone()));
        let cell = sum.field(self.grain, self.address_bits() as usize);
        let cells: Vec<_> =
            (0..1 << self.address_bits()).map(|cell| self.multiple(&Real::new(cell, -self.grain))).collect();

        // The table holds the cell's start less the multiple, so only the bits below the cell are left to add.
        let rests: Vec<Real> =
            (0..).zip(&cells).map(|(cell, (_, multiple))| Real::new(cell, -self.grain) - multiple + offset).collect();
        let inside = sum.field(-fraction, (self.grain + fraction) as usize) >> fraction;
        let remainder = (cell.lookup(&rests).named("cell_remainder") + inside).named("remainder");
        let counts: Vec<Real> = cells.iter().map(|(count, _)| count.modulo(self.modulus.quotient_bits)).collect();
        let quotient = packed.field(self.span(), self.modulus.quotient_bits as usize)
            + cell.lookup(&counts).named("cell_quotient");
        let range = self.range().map(|end| end + offset);
        if !self.corrects {
            return (remainder.within(&range), quotient);
        }
        let too_large = !(&remainder - circuit.constant(range.high.ceil(fraction))).named("excess").is_negative();
        let lowered = (&remainder - circuit.constant(self.modulus.rounded.clone())).named("lowered");
        (too_large.select(&lowered, &remainder).within(&range), quotient.named("quotient") + too_large)
    }
}
