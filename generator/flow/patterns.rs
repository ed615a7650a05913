//! The bit patterns of a port for many samples, laid out as `sim/harness.cpp` takes and gives them.

use crate::number::UBig;
use std::ops::Range;

#[derive(Clone)]
pub(super) struct Patterns {
    /// The bytes of one.
    size: usize,
    pub bytes: Vec<u8>,
}

/// Runs `$body` with `$size` as a constant, for each size of a machine integer.
macro_rules! for_size {
    ($value:expr, $size:ident => $body:expr) => {
        match $value {
            1 => {
                const $size: usize = 1;
                $body
            }
            2 => {
                const $size: usize = 2;
                $body
            }
            4 => {
                const $size: usize = 4;
                $body
            }
            8 => {
                const $size: usize = 8;
                $body
            }
            _ => unreachable!("a port of at most 64 bits"),
        }
    };
}

impl Patterns {
    pub fn size_for(bits: usize) -> usize {
        if bits <= 16 { bits.div_ceil(8) } else { bits.div_ceil(32) * 4 }
    }

    pub fn zeros(bits: usize, count: usize) -> Patterns {
        let size = Patterns::size_for(bits);
        Patterns { size, bytes: vec![0; size * count] }
    }

    /// A column for each port, of so many bits.
    pub fn of_samples(widths: impl Iterator<Item = usize>, samples: impl Iterator<Item = Vec<UBig>>) -> Vec<Patterns> {
        let mut columns: Vec<Patterns> = widths.map(|bits| Patterns::zeros(bits, 0)).collect();
        for sample in samples {
            for (Patterns { size, bytes }, pattern) in columns.iter_mut().zip(sample) {
                let own = pattern.as_words().iter().flat_map(|word| word.to_le_bytes());
                bytes.extend(own.chain(std::iter::repeat(0)).take(*size));
            }
        }
        columns
    }

    /// Adds the `bits` from `lowest` up of each of some numbers.
    pub fn extend_with_fields(&mut self, numbers: Range<u64>, lowest: usize, bits: usize) {
        let start = self.bytes.len();
        self.bytes.resize(start + self.size * (numbers.end - numbers.start) as usize, 0);
        for_size!(self.size, SIZE => {
            for (place, number) in self.bytes[start..].as_chunks_mut::<SIZE>().0.iter_mut().zip(numbers) {
                place.copy_from_slice(&(number >> lowest & ((1 << bits) - 1)).to_le_bytes()[..SIZE]);
            }
        });
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.size
    }

    /// One sample of some columns.
    pub fn row(columns: &[Patterns], at: usize) -> Vec<UBig> {
        columns.iter().map(|Patterns { size, bytes }| UBig::from_le_bytes(&bytes[at * size..][..*size])).collect()
    }

    /// Some of them as machine integers.
    pub fn codes(&self, rows: Range<usize>) -> Vec<i64> {
        let bytes = &self.bytes[rows.start * self.size..rows.end * self.size];
        for_size!(self.size, SIZE => {
            let code = |pattern: &[u8; SIZE]| {
                let mut word = [0; 8];
                word[..SIZE].copy_from_slice(pattern);
                i64::from_le_bytes(word)
            };
            bytes.as_chunks::<SIZE>().0.iter().map(code).collect()
        })
    }
}
