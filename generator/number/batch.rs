//! Runs a function of `Real`s on hundreds of samples at once, on machine integers.
//!
//! A `Real` may hold a code for each sample of a batch, and its arithmetic then works on all of them. Whatever needs one
//! answer, such as a branch, or a result too wide for 128 bits, gets that of the first sample. The samples that
//! would answer otherwise drop out, and are run again later. So each result is what the function gives for that sample
//! alone. A function needs no change for this, but is fast only if its frequent choices are made with a `Flag`.

use super::Real;
use crate::vectorised::{combine, update, vectorised};
use std::{cell::RefCell, fmt, sync::Arc};

/// The most samples in a batch. Several values of this length fit the first cache.
pub(crate) const BATCH: usize = 512;
/// No code is larger in size than 2 to this power.
pub(crate) const WIDEST_CODE: u32 = 62;
/// A run costs about as much as so many single samples.
const WORTHWHILE: usize = 12;
/// A batch may take so many runs more than the samples that they served have paid for.
const MOST_WASTED_RUNS: usize = 2;

#[repr(C, align(64))]
struct Buffer {
    values: [i64; BATCH],
    count: usize,
    bits: u32,
}

thread_local! {
    /// -1 for each sample of the present run that has not dropped out, and otherwise 0.
    static STAYING: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) };
    /// Buffers that nothing else holds. Allocating one takes longer than filling it.
    static SPARE: RefCell<Vec<Arc<Buffer>>> = const { RefCell::new(Vec::new()) };
}

/// A whole number for each sample. Those of samples that have dropped out mean nothing.
#[derive(Clone)]
pub(super) struct Codes(Option<Arc<Buffer>>);

impl Drop for Codes {
    #[inline(never)]
    fn drop(&mut self) {
        if let Some(buffer) = self.0.take().filter(|buffer| Arc::strong_count(buffer) == 1) {
            _ = SPARE.try_with(|spare| spare.borrow_mut().push(buffer));
        }
    }
}

impl fmt::Debug for Codes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.values().fmt(out)
    }
}

/// The least power of two that a size does not exceed.
pub(super) fn bits_of(value: i64) -> u32 {
    64 - value.unsigned_abs().saturating_sub(1).leading_zeros()
}

/// The first sample's answer to a question. Samples that answer otherwise drop out.
#[inline(always)]
pub(super) fn agreed<Code: Copy, T: PartialEq + Copy>(codes: &[Code], question: impl Fn(Code) -> T) -> T {
    let answer = question(codes[0]);
    STAYING
        .with_borrow_mut(|staying| update(staying, codes, |stays, code| stays & -i64::from(question(code) == answer)));
    answer
}

impl Codes {
    fn filled(count: usize, bits: u32, fill: &mut dyn FnMut(&mut [i64])) -> Codes {
        let fresh = || Arc::new(Buffer { values: [0; BATCH], count, bits });
        let mut shared = SPARE.with_borrow_mut(Vec::pop).unwrap_or_else(fresh);
        let buffer = Arc::get_mut(&mut shared).expect("a buffer that nothing else holds");
        (buffer.count, buffer.bits) = (count, bits);
        fill(&mut buffer.values[..count]);
        Codes(Some(shared))
    }

    #[inline(always)]
    fn buffer(&self) -> &Buffer {
        self.0.as_ref().expect("codes that are not dropped")
    }

    #[inline(always)]
    pub fn values(&self) -> &[i64] {
        &self.buffer().values[..self.buffer().count]
    }

    /// None is larger in size than 2 to this power.
    #[inline(always)]
    pub fn bits(&self) -> u32 {
        self.buffer().bits
    }

    /// `bits` must bound the results. The rule must not panic on any code.
    #[inline(always)]
    pub fn map(&self, bits: u32, rule: impl Fn(i64) -> i64 + Copy) -> Codes {
        self.zip(self, bits, move |code, _| rule(code))
    }

    #[inline(always)]
    pub fn zip(&self, other: &Codes, bits: u32, rule: impl Fn(i64, i64) -> i64 + Copy) -> Codes {
        let (a, b) = (self.values(), other.values());
        Codes::filled(a.len(), bits, &mut |places| combine(places, a, b, b, move |a, b, _| rule(a, b)))
    }

    /// The first where these codes are -1, and the second where they are 0.
    pub fn blend(&self, [a, b]: [&Codes; 2]) -> Codes {
        Codes::filled(self.values().len(), a.bits().max(b.bits()), &mut |places| {
            combine(places, self.values(), a.values(), b.values(), |mask, a, b| a & mask | b & !mask)
        })
    }

    #[inline(always)]
    pub fn agreed<T: PartialEq + Copy>(&self, question: impl Fn(i64) -> T) -> T {
        agreed(self.values(), question)
    }

    /// The one value of all samples, if they have one.
    pub fn common(&self) -> Option<i64> {
        let first = self.values()[0];
        let is_same = |run: &[i64]| run.iter().fold(0, |differs, code| differs | code ^ first) == 0;
        vectorised(
            #[inline(always)]
            || self.values().chunks(64).all(is_same).then_some(first),
        )
    }

    /// The least and the greatest, of the samples that stay.
    pub fn ends(&self) -> [i64; 2] {
        let first = self.values()[0];
        STAYING.with_borrow(|staying| {
            let codes = self.values().iter().zip(staying).map(|(code, stays)| code & stays | first & !stays);
            vectorised(
                #[inline(always)]
                || codes.fold([first; 2], |[low, high], code| [low.min(code), high.max(code)]),
            )
        })
    }

    /// `bits` grows with every operation. This is the least that it could be.
    pub fn true_bits(&self) -> u32 {
        self.ends().map(bits_of).into_iter().max().unwrap_or(0)
    }

    /// With the first code in place of those that mean nothing.
    pub fn meaningful(&self) -> Vec<i64> {
        let first = self.values()[0];
        let code = |(code, stays): (&i64, &i64)| code & stays | first & !stays;
        STAYING.with_borrow(|staying| self.values().iter().zip(staying).map(code).collect())
    }

    pub fn of(values: &[i64]) -> Codes {
        let sizes = vectorised(
            #[inline(always)]
            || values.iter().fold(0, |sizes, code| sizes | code ^ code >> 63),
        );
        Codes::filled(values.len(), 64 - sizes.leading_zeros(), &mut |places| places.copy_from_slice(values))
    }
}

/// One run. It gives the results for all samples, and -1 for each sample for which they hold.
fn run(inputs: &[impl AsRef<[i64]>], function: &impl Fn(&[Real]) -> Vec<Real>) -> (Vec<Vec<i64>>, Vec<i64>) {
    let count = inputs[0].as_ref().len();
    let outer = STAYING.replace(vec![-1; count]);
    let inputs: Vec<Real> = inputs.iter().map(|codes| Real::of_codes(Codes::of(codes.as_ref()), 0)).collect();
    let results = function(&inputs).iter().map(|result| result.codes(count)).collect();
    (results, STAYING.replace(outer))
}

/// For each result of a function, its value on each sample. There is a column for each input, of 1 to `BATCH` samples.
/// Inputs and results are whole numbers of at most `WIDEST_CODE` bits.
pub(crate) fn map(inputs: &[impl AsRef<[i64]>], function: impl Fn(&[Real]) -> Vec<Real>) -> Vec<Vec<i64>> {
    let (mut results, stayed) = run(inputs, &function);
    if stayed.iter().fold(-1, |all, stays| all & stays) != 0 {
        return results;
    }
    let mut left: Vec<usize> = (0..stayed.len()).filter(|&at| stayed[at] == 0).collect();
    let (count, mut runs) = (stayed.len(), 1);
    while left.len() >= WORTHWHILE && runs < (count - left.len()) / WORTHWHILE + MOST_WASTED_RUNS {
        // The first sample steers a run, and the neighbour of a rare one is likely to be rare too.
        let far = left.len() / 3;
        left.rotate_left(far);
        let again: Vec<Vec<i64>> =
            inputs.iter().map(|codes| left.iter().map(|&at| codes.as_ref()[at]).collect()).collect();
        let (found, stayed) = run(&again, &function);
        for (result, found) in results.iter_mut().zip(found) {
            left.iter().zip(found).for_each(|(&at, code)| result[at] = code);
        }
        left = left.into_iter().zip(stayed).filter(|&(_, stays)| stays == 0).map(|(at, _)| at).collect();
        runs += 1;
    }
    for at in left {
        let alone = function(&inputs.iter().map(|codes| Real::new(codes.as_ref()[at], 0)).collect::<Vec<_>>());
        results.iter_mut().zip(alone).for_each(|(result, value)| result[at] = value.to_i64());
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Flag, Round};

    /// One operation of every kind, chosen by a number.
    fn operate(kind: u8, [a, b]: [&Real; 2], places: i32) -> Real {
        match kind {
            0 => a + b,
            1 => a - b,
            2 => (a * b).modulo(150),
            3 => a << places,
            4 => a.floor(places),
            5 => a.round(places),
            6 => a.modulo(places),
            7 => a.signed_modulo(places),
            8 => a.abs(),
            9 => a.clone().min(b.clone()),
            10 => a.clone().max(b.clone()),
            11 => a.negated_if(b.sign()),
            12 => a.complement_if(a.below(b), places),
            13 => (a.equals(b) | !b.bit(places) ^ a.sign()).select(a, &(b >> 1)),
            14 => a.field(places, 3).look_up(|at| Real::new(at * at, at as i32)),
            15 => a.field(places, 14).look_up(|at| Real::new(at % 7, 2) + b.floor(-40)),
            16 => Round::Nearest.apply(a, places),
            17 => Round::Up.apply(a, places),
            18 => Real::from(a.top().max(-200)) + Real::from(a.fraction().unwrap_or(0)),
            19 => {
                if a < b {
                    b.clone()
                } else {
                    Real::pow2(places)
                }
            }
            20 => (Flag::from(a.is_zero()) & b.sign()).value(),
            21 => a.abs().div_floor(&(b.abs() + Real::ONE), places),
            _ => -a,
        }
    }

    #[test]
    fn a_batch_gives_what_each_sample_gives_alone() {
        let (mut random, mut whole_batches) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..1500 {
            let (count, reach) = (random.usize(1..=BATCH / 4), [4, 12, 70][random.usize(..3)]);
            let mut column = || {
                let (spread, bits) = (random.u32(0..20), random.u32(0..WIDEST_CODE - 1));
                let centre = random.i64(..) >> (63 - bits);
                (0..count).map(|_| centre + (random.i64(..) >> (63 - spread))).collect::<Vec<_>>()
            };
            let columns = [column(), column()];
            let step =
                |at: usize| (random.u8(..23), [(); 2].map(|()| random.usize(..at + 2)), random.i32(-reach..reach));
            let program: Vec<_> = (0..6).map(step).collect();
            let calls = std::cell::Cell::new(0);
            let function = |inputs: &[Real]| {
                calls.set(calls.get() + 1);
                let mut values = inputs.to_vec();
                for &(kind, operands, places) in &program {
                    values.push(operate(kind, operands.map(|at| &values[at]), places));
                }
                values.iter().flat_map(|value| [value.field(0, 60), value.field(-30, 30)]).collect::<Vec<_>>()
            };
            let together = map(&columns, function);
            whole_batches += usize::from(calls.get() == 1);
            for at in 0..count {
                let alone = function(&columns.each_ref().map(|codes| Real::new(codes[at], 0)));
                let found: Vec<Real> = together.iter().map(|result| Real::new(result[at], 0)).collect();
                assert_eq!(found, alone, "{program:?} on {}, {}", columns[0][at], columns[1][at]);
            }
        }
        assert!((200..1400).contains(&whole_batches), "{whole_batches}");
    }

    #[test]
    fn rare_samples_at_the_front_do_not_break_up_the_batch() {
        let (codes, calls): (Vec<i64>, _) = ((1..=BATCH as i64).collect(), std::cell::Cell::new(0));
        let lengths = map(&[&codes], |inputs| {
            calls.set(calls.get() + 1);
            vec![Real::from(inputs[0].top())]
        });
        assert_eq!(lengths[0], codes.iter().map(|code| i64::from(code.ilog2()) + 1).collect::<Vec<_>>());
        assert!(calls.get() < 2 * WORTHWHILE, "{}", calls.get());
    }
}
