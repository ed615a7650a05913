//! On-the-fly range reduction (Lefèvre and Muller, 2003): one bit of x a step, most significant first.
//!
//! Each step adds 2^i mod C, and takes C away if the sum has reached it. Algorithm 1 compares exactly, with two sums
//! in parallel. Algorithm 2 keeps the sum in carry-save form, and compares an estimate.

use super::modulus::{Modulus, Reducer};
use crate::{
    blocks::accumulator::{Accumulator, REDUNDANT_CARRY_CHAIN},
    dsl::CarrySave,
    methods::prelude::*,
};

#[derive(Debug)]
pub(crate) struct OnTheFly {
    modulus: Modulus,
    redundant: bool,
    /// The carry-save remainder is converted on the fly too, rather than by an adder.
    converts: bool,
    /// For each bit of x from the top, the quotient and the remainder of its weight.
    terms: Vec<(Real, Real)>,
    error: Real,
    /// The accumulator starts at minus this, so that it stays positive whatever the remainder's range.
    boundary: Real,
}

impl OnTheFly {
    /// An exact multiple of C may give a remainder of as little as -`early`.
    pub fn new(modulus: Modulus, redundant: bool, early: &Real) -> Option<OnTheFly> {
        let (input, rounded) = (modulus.input, modulus.rounded.clone());
        let terms: Vec<_> =
            (-input.fraction..input.span()).rev().map(|exponent| modulus.term(&modulus.weight(exponent))).collect();
        // Every term brings its own rounding, and every C that they and the start add up to brings that of C.
        let total = terms.iter().map(|(_, remainder, _)| remainder.clone()).sum::<Real>() + &rounded;
        let subtractions = (!rounded.is_zero()).then(|| total.div_ceil(&rounded).floor(0))?;
        let error = terms.iter().map(|(.., error)| error.clone()).sum::<Real>()
            + subtractions * (&rounded - &modulus.value).abs();
        let boundary = modulus.boundary(&error, early).min(Real::ZERO);
        let terms = terms.into_iter().map(|(quotient, remainder, _)| (quotient, remainder)).collect();
        let kernel = OnTheFly { modulus, redundant, converts: false, terms, error: error.up(), boundary };
        (kernel.estimate_fraction() < kernel.modulus.fraction && -&kernel.boundary < kernel.modulus.rounded)
            .then_some(kernel)
    }

    pub fn converting(self, converts: bool) -> OnTheFly {
        OnTheFly { converts, ..self }
    }

    /// With C scaled into [1/2, 1), the estimate has the positions 1, 1/2 and 1/4.
    fn estimate_fraction(&self) -> i32 {
        2 - self.modulus.rounded.top()
    }

    /// The sum reaches 2C + 1/2, and subtracting drops a carry out of the top, so the words are only right modulo their
    /// span. One position above the estimate's three makes that 4, which tells every sum and estimate from the others.
    fn accumulator(&self) -> Fixed {
        Fixed::unsigned((self.modulus.rounded.top() + 2 + self.modulus.fraction) as usize, self.modulus.fraction)
    }

    /// An estimate is low by less than 1/2, so one of 3 or more has wrapped around from below zero.
    fn reaches_modulus(&self, estimate: &Real) -> bool {
        *estimate >= self.modulus.rounded && *estimate < Real::new(3, -self.modulus.rounded.top())
    }

    /// After each step: the accumulator, and the quotient so far.
    fn steps(&self, x: &Real) -> Vec<(Real, Real)> {
        let (format, input) = (self.accumulator(), self.modulus.input);
        let compress = |words: &[Real; 2], term: &Real| Accumulator { format, redundant: true }.add_model(words, term);
        let (mut words, mut quotient) = ([-&self.boundary, Real::ZERO], Real::ZERO);
        let step = |(place, (count, remainder)): (i32, &(Real, Real))| {
            let exponent = input.span() - 1 - place;
            let bit = (x >> exponent).modulo(1).floor(0);
            let subtracts;
            if self.redundant {
                let sum = compress(&words, &(&bit * remainder));
                subtracts = self
                    .reaches_modulus(&format.wrap(&sum.iter().map(|word| word.floor(self.estimate_fraction())).sum()));
                words = compress(&sum, &if subtracts { -&self.modulus.rounded } else { Real::ZERO });
            } else {
                let sum = &words[0] + &bit * remainder;
                subtracts = sum >= self.modulus.rounded;
                words[0] = if subtracts { sum - &self.modulus.rounded } else { sum };
            }
            quotient = &quotient + bit * count + Real::from(i32::from(subtracts));
            (format.wrap(&(&words[0] + &words[1])), quotient.clone())
        };
        (0..).zip(&self.terms).map(step).collect()
    }

    /// One step of Algorithm 1, and whether it takes C away.
    fn exact_step(&self, step: &Step, bit: &Signal, sum: &Signal) -> ([Signal; 2], Signal) {
        let term = |less: &Real| step.lookup(bit, |k| vec![Real::ZERO, &self.terms[k as usize].1 - less]);
        let (kept, lowered) =
            ((sum + term(&Real::ZERO)).named("kept"), (sum + term(&self.modulus.rounded)).named("lowered"));
        let subtracts = (bit & !lowered.is_negative()).named("subtracts");
        let below_modulus = Interval::new(0, &self.modulus.rounded - Real::pow2(-self.modulus.fraction));
        ([subtracts.select(&lowered, &kept).within(&below_modulus), sum.circuit().constant(0)], subtracts)
    }

    /// One step of Algorithm 2, and whether it takes C away.
    fn carry_save_step(&self, step: &Step, bit: &Signal, [sums, carries]: [&Signal; 2]) -> ([Signal; 2], Signal) {
        let term = step.lookup(bit, |k| vec![Real::ZERO, self.terms[k as usize].1.clone()]).named("term");
        let sum = CarrySave::new(sums, carries, self.accumulator()).plus(&term).named("raised");
        // The estimate is a table of the words' top bits, as an adder that short would only add a carry chain's overhead.
        let top = |word: &Signal| word.field(-self.estimate_fraction(), 4);
        let verdict = |index: i32| {
            i32::from(self.reaches_modulus(&Real::new((index / 16 + index) % 16, self.estimate_fraction()))).into()
        };
        let subtracts = (top(&sum.words[0]) << 4)
            .join(&top(&sum.words[1]))
            .lookup(&(0..256).map(verdict).collect::<Vec<_>>())
            .named("subtracts");
        let less = sums.circuit().constant(self.accumulator().wrap(&-&self.modulus.rounded)).keep_if(&subtracts);
        (sum.plus(&less).words, subtracts)
    }
}

impl Reducer for OnTheFly {
    fn summary(&self) -> String {
        let kind = if self.redundant {
            "a carry-save accumulator and a three-position estimate"
        } else {
            "two sums in parallel"
        };
        format!("a bit a step, with {kind}{}", if self.converts { ", converted on the fly" } else { "" })
    }

    fn error(&self) -> Real {
        self.error.clone()
    }

    fn range(&self) -> Interval {
        Interval::new(self.boundary.clone(), &self.boundary + &self.modulus.rounded)
    }

    fn model(&self, x: &Real) -> (Real, Real) {
        let (sum, quotient) = self.steps(x).pop().expect("a bit");
        if sum >= self.modulus.rounded {
            (sum - &self.modulus.rounded + &self.boundary, quotient + Real::ONE)
        } else {
            (sum + &self.boundary, quotient)
        }
    }

    fn circuit(&self, x: &Signal, offset: &Real) -> (Signal, Signal) {
        let (circuit, zero) = (x.circuit(), x.circuit().constant(0));
        if self.redundant {
            circuit.limit_carry_chains(REDUNDANT_CARRY_CHAIN);
        }
        let quotient_format = Fixed::unsigned(self.modulus.quotient_bits.max(1) as usize, 0);
        let start = [
            ("sums", circuit.constant(-&self.boundary)),
            ("carries", zero.clone()),
            ("k_sums", zero.clone()),
            ("k_carries", zero),
        ];
        let [sums, carries, k_sums, k_carries] = circuit.each_bit(
            "reduction",
            (x, self.modulus.input),
            start,
            |step, bit, [sums, carries, k_sums, k_carries]| {
                let ([sums, carries], subtracts) = if self.redundant {
                    self.carry_save_step(step, bit, [&sums, &carries])
                } else {
                    self.exact_step(step, bit, &sums)
                };
                step.chooses("subtracts", &subtracts);
                let count = step.lookup(bit, |k| vec![Real::ZERO, self.terms[k as usize].0.clone()]).named("k_term");
                let [k_sums, k_carries] =
                    CarrySave::new(&k_sums, &k_carries, quotient_format).plus_with_carry(&count, &subtracts).words;
                [sums, carries, k_sums, k_carries]
            },
        );
        let quotient = CarrySave::new(&k_sums, &k_carries, quotient_format).resolve().named("quotient");
        let shift = &self.boundary + offset;
        if !self.redundant {
            return (sums + circuit.constant(shift), quotient);
        }
        // The accumulator is below C + 1/2, so one more subtraction may be due. Both results are converted at once.
        let sum = CarrySave::new(&sums, &carries, Fixed { signed: true, ..self.accumulator() });
        let constants =
            [("excess", -&self.modulus.rounded), ("lowered", &shift - &self.modulus.rounded), ("kept", shift)];
        let sums = constants.map(|(name, constant)| (name, sum.plus(&circuit.constant(constant))));
        let [excess, lowered, kept] = match self.converts {
            true => CarrySave::converted("conversion", sums),
            false => sums.map(|(name, sum)| sum.resolve().named(name)),
        };
        let too_large = !excess.is_negative();
        let remainder = too_large.select(&lowered, &kept);
        (remainder.within(&self.range().map(|end| end + offset)), quotient + too_large)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kernel(constant: &str, input: Fixed, fraction: i32, redundant: bool) -> OnTheFly {
        OnTheFly::new(Modulus::new(&constant.parse().unwrap(), input, fraction, false, 40), redundant, &Real::ZERO)
            .unwrap()
    }

    #[test]
    fn the_accumulator_keeps_its_invariant_at_every_step() {
        for (constant, redundant) in ["pi/4", "0.5", "0.99", "ln10", "360"]
            .into_iter()
            .flat_map(|constant| [(constant, false), (constant, true)])
        {
            let input = Fixed::unsigned(12, -2);
            let kernel = kernel(constant, input, 16, redundant);
            let limit = &kernel.modulus.rounded
                + if redundant { Real::pow2(kernel.modulus.rounded.top() - 1) } else { Real::ZERO };
            for x in (0..4096u32).map(|code| input.decode(&code.into())) {
                for (place, (sum, quotient)) in (1..).zip(kernel.steps(&x)) {
                    let taken = x.floor(place - input.span());
                    assert!(sum < limit, "{constant}: {}", sum.decimal(8));
                    assert!((taken - quotient * &kernel.modulus.value - sum).abs() <= kernel.error());
                }
            }
        }
    }

    /// 1010.111 modulo π/4. The result is 0.1010101 at 7 bits.
    #[test]
    fn the_example_of_the_paper() {
        let (remainder, quotient) = kernel("pi/4", Fixed::unsigned(7, 3), 12, true).model(&Real::new(0b1010111, 3));
        assert_eq!((remainder.round(7), quotient), (Real::new(0b1010101, 7), Real::from(13)));
    }
}
