//! From an input code to the argument of a curve: the number of its segment's polynomial, and after the point its
//! place in that segment. Tables walk down the tree of segments some bits at a time, and a shifter aligns the place.

use super::segmentation::Segment;
use crate::methods::{approximation::analysis::node::Block, prelude::*};

const LONGEST_STRIDE: i32 = 8;

struct Leaf {
    block: Block,
    row: usize,
    /// The bits of the code that are its place. A flat segment reads any.
    bits: Option<i32>,
}

pub(crate) struct Decoder {
    leaves: Vec<Leaf>,
    /// The fewest and the most bits of a place.
    pub lengths: [i32; 2],
}

/// The bits of the smallest block around some leaves.
fn span(leaves: &[Leaf]) -> i32 {
    let (first, last) = (&leaves[0].block, &leaves[leaves.len() - 1].block);
    (first.bits..).find(|&bits| first.start.floor(-bits) == last.start.floor(-bits)).expect("a common block")
}

/// The leaves by the block of 2^`bits` codes that they start in.
fn groups(leaves: &[Leaf], bits: i32) -> impl Iterator<Item = &[Leaf]> {
    leaves.chunk_by(move |a, b| a.block.start.floor(-bits) == b.block.start.floor(-bits))
}

/// Roughly the LUTs for each bit that is decoded, and the best first stride. Later strides are taken as one LUT's.
fn cost(leaves: &[Leaf], strides: &[i32]) -> (usize, i32) {
    let top = span(leaves);
    let with = |&stride: &i32| {
        let deeper = groups(leaves, top - stride).filter(|group| group.len() > 1);
        (((3 << stride) / 32).max(1) + deeper.map(|group| 1 + cost(group, &[4]).0).sum::<usize>(), stride)
    };
    strides.iter().map(|&stride| with(&stride.min(top))).min().expect("a stride")
}

impl Decoder {
    pub fn new(segments: &[Segment], row_of: &[usize]) -> Decoder {
        let leaf = |(it, &row): (&Segment, &usize)| Leaf {
            block: it.block.clone(),
            row,
            bits: (it.terms.len() > 1).then_some(it.block.bits),
        };
        let leaves: Vec<Leaf> = segments.iter().zip(row_of).map(leaf).collect();
        let bits = || leaves.iter().filter_map(|leaf| leaf.bits);
        Decoder { lengths: [bits().min(), bits().max()].map(|bits| bits.unwrap_or(0)), leaves }
    }

    /// Roughly the LUTs for each bit of a row's number or of a shift.
    pub fn cost(&self) -> usize {
        let is_even = self.leaves.iter().all(|leaf| leaf.block.bits == self.lengths[0]);
        if self.leaves.len() > 1 && !is_even { cost(&self.leaves, &Vec::from_iter(1..=LONGEST_STRIDE)).0 } else { 0 }
    }

    fn bits(&self, leaf: &Leaf) -> i32 {
        leaf.bits.unwrap_or(leaf.block.bits.clamp(self.lengths[0], self.lengths[1]))
    }

    /// A code outside every segment is not valid, and gets some argument.
    pub fn model(&self, code: &Real) -> Real {
        let leaf = self.leaves.get(self.leaves.partition_point(|leaf| leaf.block.last() < *code));
        leaf.map_or(Real::ZERO, |leaf| Real::new(leaf.row, 0) + (code >> self.bits(leaf)).modulo(0))
    }

    /// The row, and the shift.
    fn decoded(&self, leaves: &[Leaf], code: &Signal) -> [Signal; 2] {
        let entry = |leaf: &Leaf| [Real::new(leaf.row, 0), Real::from(self.bits(leaf) - self.lengths[0])];
        if leaves.len() < 2 {
            return leaves.first().map(entry).unwrap_or_default().map(|value| code.circuit().constant(value));
        }
        let stride = cost(leaves, &Vec::from_iter(1..=LONGEST_STRIDE)).1;
        let low = span(leaves) - stride;
        let index = code.field(low, stride as usize);
        let place = |leaf: &Leaf| (&leaf.block.start >> low).modulo(stride).to_i32();
        let at = |value: i32| &leaves[leaves.partition_point(|leaf| place(leaf) <= value).max(1) - 1];
        let table = |column: usize| {
            index.lookup(&(0..1 << stride).map(|value| entry(at(value))[column].clone()).collect::<Vec<_>>())
        };
        groups(leaves, low).filter(|group| group.len() > 1).fold([0, 1].map(table), |own, group| {
            let flags: Vec<Real> = (0..1 << stride).map(|value| i32::from(value == place(&group[0])).into()).collect();
            let (is_deeper, deeper) = (index.lookup(&flags).named("segment_is_finer"), self.decoded(group, code));
            [0, 1].map(|column| is_deeper.select(&deeper[column], &own[column]))
        })
    }

    pub fn circuit(&self, code: &Signal) -> Signal {
        let [row, shift] = self.decoded(&self.leaves, code);
        let place = (code >> self.lengths[0]).shift_right_by(&shift.named("segment_shift"), 1).after_point();
        row.named("segment").join(&place.named("segment_place"))
    }
}
