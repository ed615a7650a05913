//! A run's inputs, cut into blocks. How they are cut depends on the request alone, so a run can be repeated or resumed.

use super::super::{Shard, harness::Pace, patterns::Patterns};
use crate::{
    Model,
    error::Result,
    files::Samples,
    product::{Manifest, Vectors},
};
use std::ops::Range;

/// A run of up to this many inputs is rough throughout. A longer one sends its inputs at full rate, after a rehearsal.
const MOST_ROUGH: u64 = 1 << 17;
/// Corner cases and random inputs, which meet the stalls and resets in place of a long run's own.
const REHEARSED: u64 = 1 << 15;
const ROUGH_BLOCK: u64 = 1 << 11;
/// A block at full rate has about so many cycles, and no more bytes.
const BLOCK_CYCLES: usize = 1 << 16;
const BLOCK_BYTES: usize = 1 << 20;
/// The shards of a long exhaustive run take turns with this many inputs, since neighbours are checked fastest.
const STRIPE: u64 = 1 << 12;

/// One shard's share of some vectors.
pub(super) struct Share {
    vectors: Vectors,
    shard: Shard,
    stripe: u64,
}

impl Share {
    pub fn new(vectors: Vectors, shard: Shard) -> Share {
        let is_striped = vectors.is_exhaustive() && vectors.len() > MOST_ROUGH && vectors.len() / STRIPE >= shard.count;
        Share { stripe: if is_striped { STRIPE } else { 1 }, vectors, shard }
    }

    pub fn len(&self) -> u64 {
        self.shard.len(self.vectors.len() / self.stripe) * self.stripe
    }

    /// The vector that stands at a place in this share.
    fn index(&self, place: u64) -> u64 {
        (place / self.stripe * self.shard.count + self.shard.index - 1) * self.stripe + place % self.stripe
    }

    fn patterns(&self, model: &Model, places: Range<u64>) -> Vec<Patterns> {
        if !self.vectors.is_exhaustive() {
            return Patterns::of_samples(widths(model), places.map(|place| self.vectors.get(self.index(place))));
        }
        let (mut columns, mut place): (Vec<_>, _) =
            (widths(model).map(|bits| Patterns::zeros(bits, 0)).collect(), places.start);
        while place < places.end {
            let (first, count) = (self.index(place), (self.stripe - place % self.stripe).min(places.end - place));
            columns.iter_mut().zip(widths(model)).fold(0, |lowest, (column, bits)| {
                column.extend_with_fields(first..first + count, lowest, bits);
                lowest + bits
            });
            place += count;
        }
        columns
    }

    fn blocks(&self, size: u64, pace: Pace, counts: bool) -> impl Iterator<Item = Result<Block<'_>>> {
        let places = move |first: u64| first..self.len().min(first + size);
        (0..self.len())
            .step_by(size as usize)
            .map(move |first| Ok(Block { inputs: Inputs::Of(self, places(first)), pace, counts }))
    }
}

fn widths(model: &Model) -> impl Iterator<Item = usize> {
    model.inputs().map(|(_, format)| format.width())
}

enum Inputs<'a> {
    /// Whoever runs the block makes them.
    Of(&'a Share, Range<u64>),
    Read(Vec<Patterns>),
}

pub(super) struct Block<'a> {
    inputs: Inputs<'a>,
    pub pace: Pace,
    /// Whether its inputs are the run's own, and not those of the rehearsal.
    pub counts: bool,
}

impl Block<'_> {
    pub fn inputs(self, model: &Model) -> Vec<Patterns> {
        match self.inputs {
            Inputs::Of(share, places) => share.patterns(model, places),
            Inputs::Read(patterns) => patterns,
        }
    }
}

pub(super) type Blocks<'a> = Box<dyn Iterator<Item = Result<Block<'a>>> + 'a>;

/// How a run cuts its inputs.
pub(super) struct Cutter<'a> {
    model: &'a Model,
    rehearsal: Share,
    /// The samples in a block at full rate; `None` if every block is rough.
    full_block: Option<u64>,
}

impl<'a> Cutter<'a> {
    /// Progress is shown and saved between blocks, so those are short unless their check `is_quick`.
    pub fn new(manifest: &Manifest, model: &'a Model, seed: u32, is_all_rough: bool, is_quick: bool) -> Cutter<'a> {
        let outputs = manifest.outputs.iter().map(|output| output.port.width);
        let bytes: usize = widths(model).chain(outputs).map(Patterns::size_for).sum();
        let most = if is_quick { (BLOCK_CYCLES / manifest.interval.max(1)).min(BLOCK_BYTES / bytes) as u64 } else { 0 };
        let rehearsal = Share::new(Vectors::sampled(model, REHEARSED, seed), Shard::WHOLE);
        Cutter { model, rehearsal, full_block: (!is_all_rough).then(|| 1 << most.max(ROUGH_BLOCK).ilog2()) }
    }

    pub fn of_share(&'a self, share: &'a Share) -> Blocks<'a> {
        match self.full_block.filter(|_| share.len() > MOST_ROUGH) {
            None => Box::new(share.blocks(ROUGH_BLOCK, Pace::Rough, true)),
            Some(size) => Box::new(self.rehearsal.blocks(ROUGH_BLOCK, Pace::Rough, false).chain(share.blocks(
                size,
                Pace::FullRate,
                true,
            ))),
        }
    }

    /// A file's length is not known, so its own first samples are the rough ones.
    pub fn of_file(&'a self, samples: Samples<'a>, shard: Shard) -> Blocks<'a> {
        let is_own =
            move |(sample, index): &(Result<_>, u64)| sample.is_err() || index % shard.count == shard.index - 1;
        let (mut own, mut read) = (samples.zip(0..).filter(is_own).map(|(sample, _)| sample), 0);
        Box::new(std::iter::from_fn(move || {
            let full_block = self.full_block.filter(|_| read >= MOST_ROUGH);
            let (size, pace) = full_block.map_or((ROUGH_BLOCK, Pace::Rough), |size| (size, Pace::FullRate));
            let mut fault = None;
            let samples =
                own.by_ref().take(size as usize).map_while(|sample| sample.map_err(|it| fault = Some(it)).ok());
            let inputs = Patterns::of_samples(widths(self.model), samples);
            read += size;
            match fault {
                Some(fault) => Some(Err(fault)),
                None => (inputs[0].len() > 0).then_some(Ok(Block { inputs: Inputs::Read(inputs), pace, counts: true })),
            }
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Spec, UBig};

    #[test]
    fn the_shards_of_an_exhaustive_run_have_every_input_once() {
        for (width, count) in [(4, 3), (7, 1), (11, 1), (11, 7), (11, 2000)] {
            let core = crate::generate(&Spec { width: Some(width), ..Spec::new("mul") }).unwrap();
            let (model, mut seen) = (core.model(), vec![0u8; 1 << (2 * width)]);
            for index in 1..=count {
                let share = Share::new(Vectors::all(model), Shard { index, count });
                for block in share.blocks(3000, Pace::FullRate, true) {
                    let inputs = block.unwrap().inputs(model);
                    let [a, b] = [0, 1].map(|at| inputs[at].codes(0..inputs[at].len()));
                    assert_eq!(Patterns::row(&inputs, 0), [a[0], b[0]].map(|code| UBig::from(code as u64)));
                    a.iter().zip(b).for_each(|(a, b)| seen[(a | b << width) as usize] += 1);
                }
            }
            assert!(seen.iter().all(|&times| times == 1), "{width} bits in {count} shards");
        }
    }
}
