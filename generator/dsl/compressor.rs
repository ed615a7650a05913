//! Trees and arrays of 3:2 compressors, which sum many terms into a carry-save value without moving a carry.

use super::{
    CarrySave, Circuit, Signal,
    graph::{Bit, Bits, Gate},
};
use crate::number::{Fixed, Real, binary_operator};

/// How full adders are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compressor {
    /// Compresses all that it can at every level. Logarithmic depth.
    Wallace,
    /// Compresses only what it must to reach the same depth, with fewer half adders.
    Dadda,
    /// One row of cells for each term. Linear depth.
    Array,
}

impl std::fmt::Display for Compressor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Compressor::Wallace => "Wallace tree",
            Compressor::Dadda => "Dadda tree",
            Compressor::Array => "cellular array",
        })
    }
}

/// The bits to be summed, by weight.
struct Heap<'a> {
    circuit: &'a Circuit,
    columns: Vec<Bits>,
}

impl<'a> Heap<'a> {
    fn new(terms: &'a [Signal], format: Fixed) -> Heap<'a> {
        let circuit = terms[0].circuit();
        let (mut columns, mut constant) = (vec![Bits::new(); format.width], Real::ZERO);
        for term in terms.iter().map(|term| term.floor(format.fraction)) {
            let own = term.format();
            let places = (own.span() + format.fraction).clamp(0, format.width as i32) as usize;
            for (place, mut bit) in term.columns(format.fraction, places).into_iter().enumerate() {
                let weight = Real::pow2(place as i32 - format.fraction);
                // A sign bit s weighs -1, and -s = !s - 1: no term needs its sign extended.
                if own.signed && weight == Real::pow2(own.top()) {
                    (bit, constant) = (!bit, constant - &weight);
                }
                match bit {
                    Bit::ZERO => {}
                    Bit::ONE => constant = constant + weight,
                    wire => columns[place].push(wire),
                }
            }
        }
        for (column, bit) in columns.iter_mut().zip(circuit.constant(constant).columns(format.fraction, format.width)) {
            column.extend((bit == Bit::ONE).then_some(bit));
        }
        Heap { circuit, columns }
    }

    fn height(&self) -> usize {
        self.columns.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// One level of adders, which takes from each column as many bits as `surplus` says it has too many,
    /// given its height and the carries that it is about to receive.
    fn level(&mut self, name: &str, surplus: impl Fn(usize, usize) -> usize) {
        let (mut inputs, mut places, mut carries_in) = ([Bits::new(), Bits::new(), Bits::new()], Vec::new(), 0);
        for (place, column) in self.columns.iter_mut().enumerate() {
            let (mut surplus, first) = (surplus(column.len(), carries_in), places.len());
            while surplus > 0 && column.len() >= 2 {
                let taken = column.len().min(3).min(surplus + 1);
                let bits = column.drain(..taken).chain([Bit::ZERO]);
                inputs.iter_mut().zip(bits).for_each(|(input, bit)| input.push(bit));
                places.push(place);
                surplus -= taken - 1;
            }
            carries_in = places.len() - first;
        }
        let mut graph = self.circuit.graph();
        for (gate, role, above) in [(Gate::Xor, "sums", 0), (Gate::Majority, "carries", 1)] {
            let first_new = graph.nodes.len();
            let outputs = graph.gate(gate, &inputs, role);
            graph.nodes[first_new..].iter_mut().for_each(|node| node.label.name = Some(format!("{name}_{role}")));
            for (bit, place) in outputs.into_iter().zip(&places).filter(|(bit, _)| *bit != Bit::ZERO) {
                self.columns.get_mut(place + above).into_iter().for_each(|column| column.push(bit));
            }
        }
    }
}

impl Compressor {
    /// The sum of one or more terms, each rounded down to the format's last bit, modulo its span.
    pub fn sum(self, name: &str, terms: &[Signal], format: Fixed) -> CarrySave {
        if self == Compressor::Array {
            let zero = terms[0].circuit().constant(0);
            let start = CarrySave::new(&terms[0], terms.get(1).unwrap_or(&zero), format);
            return (1..)
                .zip(terms.iter().skip(2))
                .fold(start, |sum, (row, term)| sum.plus(term).named(&format!("{name}_row{row}")));
        }
        let mut heap = Heap::new(terms, format);
        let mut level = 0;
        while heap.height() > 2 {
            level += 1;
            // Dadda's heights: 2, 3, 4, 6, 9, ...
            let heights = std::iter::successors(Some(2), |height| Some(height * 3 / 2));
            let target = heights.take_while(|&height| height < heap.height()).last().unwrap_or(2);
            heap.level(&format!("{name}_level{level}"), |height, carries_in| match self {
                Compressor::Dadda => (height + carries_in).saturating_sub(target),
                _ => height,
            });
        }
        let [a, b] = [0, 1].map(|row| {
            let bits = heap.columns.iter().map(|column| column.get(row).copied().unwrap_or(Bit::ZERO)).collect();
            Signal::new(heap.circuit, bits, format.fraction, Fixed { signed: false, ..format }.range())
        });
        CarrySave::new(&a, &b, format)
    }
}

impl Signal {
    /// The exact product in logic: a row for each bit of `other`, a Dadda tree, and one adder.
    fn times(&self, other: &Signal) -> Signal {
        let (range, factor) = (self.range() * other.range(), other.format());
        let fraction = self.format().fraction + factor.fraction;
        let mut rows = Vec::new();
        for weight in -factor.fraction..factor.span() {
            let (row, bit) = (self << weight, other.bit(weight));
            if factor.signed && weight == factor.top() {
                // -row is its complement and one more last bit.
                rows.extend([row.complement(row.format().fraction).keep_if(&bit), bit >> row.format().fraction]);
            } else {
                rows.push(row.keep_if(&bit));
            }
        }
        Compressor::Dadda.sum("product", &rows, Fixed::holding(&range, fraction)).resolve().within(&range)
    }
}

binary_operator!(Signal, Mul, mul, Signal::times);
