//! 2^f from factors 1 + 2^-k, each taken or not. After half the steps the remainder ρ is so small that e^ρ is 1 + ρ.
//!
//! Specker's restoring method (1965) multiplies as it goes, and last by 1 + ρ. Meggitt's pseudo-division (1962) finds
//! all digits first, starts from 1 + ρ and multiplies from the smallest factor up, so its tail costs nothing.

use super::{base::exact_power, kernel::Power};
use crate::{
    blocks::{constants::log2_factor, greedy::Greedy},
    methods::prelude::*,
};

#[derive(Debug)]
pub(crate) struct RestoringExp {
    greedy: Greedy,
    fraction: i32,
    log_fraction: i32,
    /// These leading bits of f pick the start from a table, in place of as many steps.
    table_bits: i32,
    /// The remainder as a natural logarithm.
    natural: ConstantProduct,
    /// `None` for pseudo-division.
    tail: Option<Multiplier>,
}

impl RestoringExp {
    /// `table_bits` is `None` for pseudo-division.
    pub fn new(
        steps: i32,
        fraction: i32,
        log_fraction: i32,
        table_bits: Option<i32>,
        hard: bool,
    ) -> Option<RestoringExp> {
        let skipped = table_bits.unwrap_or(0);
        (fraction > 0 && log_fraction > skipped).then_some(())?;
        let logarithm = |k: i32| log2_factor(k, 1, log_fraction);
        let greedy = Greedy::new(
            skipped + 1..skipped + 1 + steps,
            logarithm,
            &Real::pow2(-skipped),
            log_fraction,
            "log2(1 + 2^-k)",
        );
        let natural = ConstantProduct::new(&greedy.remainder(), log_fraction, ln2, fraction).in_multiplier(hard);
        let remainder = Fixed::holding(&Interval::new(0, natural.range().high), fraction);
        let tail = table_bits.map(|_| Multiplier::new(remainder, fraction, hard));
        (remainder.top() <= 0).then_some(RestoringExp {
            greedy,
            fraction,
            log_fraction,
            table_bits: skipped,
            natural,
            tail,
        })
    }

    fn start(&self, index: i32) -> Real {
        static STARTS: Memo<[i32; 3], Real> = Memo::new();
        let power = || exact_power(&Real::new(index, self.table_bits), self.fraction + GUARD_BITS).round(self.fraction);
        STARTS.get([index, self.table_bits, self.fraction], power)
    }
}

impl Power for RestoringExp {
    fn summary(&self) -> String {
        let steps = self.greedy.steps.len();
        match (&self.tail, self.table_bits) {
            (None, _) => format!("{steps} digits by pseudo-division, multiplied out from a linear start"),
            (_, 0) => format!("{steps} restoring steps and a linear tail"),
            (_, bits) => format!("a table on {bits} bits, {steps} restoring steps and a linear tail"),
        }
    }

    /// The product is never below 1, so a lost bit is at most as large relative to it.
    fn errors(&self) -> Budget {
        let remainder = self.greedy.remainder().high * ln2(0);
        Budget::default()
            .with("logarithm constants", (self.greedy.error() + Real::pow2(-self.log_fraction)) * ln2(0))
            .with(
                "rounding in steps",
                Real::new(2 * self.greedy.steps.len() + usize::from(self.table_bits > 0), self.fraction + 1),
            )
            .with("linear tail", remainder.square() >> 1)
            .with(
                "truncation in the tail",
                self.natural.error() + self.tail.as_ref().map_or(Real::ZERO, Multiplier::error),
            )
    }

    fn model(&self, f: &Real) -> Real {
        let (digits, remainder) = self.greedy.model(f.floor(self.log_fraction).modulo(-self.table_bits));
        let remainder = self.natural.model(&remainder);
        let steps: Vec<(i32, Flag)> = self.greedy.steps.clone().zip(digits).collect();
        let multiply = |product: Real, (k, goes): &(i32, Flag)| {
            &product + goes.select(&(&product >> *k).floor(self.fraction), &Real::ZERO)
        };
        let Some(tail) = &self.tail else { return steps.iter().rev().fold(Real::ONE + remainder, multiply) };
        let product = steps.iter().fold((f << self.table_bits).look_up(|index| self.start(index as i32)), multiply);
        &product + tail.model(&product, &remainder)
    }

    fn circuit(&self, f: &Signal) -> Signal {
        let (circuit, steps) = (f.circuit(), self.greedy.steps.clone());
        let low = f.wrap(Fixed::unsigned((self.log_fraction - self.table_bits) as usize, self.log_fraction));
        let natural = |remainder: &Signal| {
            self.natural
                .circuit(remainder)
                .total("rho")
                .within(&Interval::new(0, self.natural.range().high))
                .named("rho")
        };
        let below_four = Interval::new(0, Real::from(4) - Real::pow2(-self.fraction));
        let multiply = |product: &Signal, shifted: Signal, digit: &Signal| {
            digit.select(&(product + shifted.floor(self.fraction)).with_role("raised"), product).within(&below_four)
        };
        let Some(tail) = &self.tail else {
            let (digits, remainder) = self.greedy.circuit(&low);
            let start = [("product", circuit.constant(1).join(&natural(&remainder))), ("digits_left", digits)];
            let [product, _] =
                circuit.recurrence("pseudo_multiplication", 0..steps.len() as i32, start, |step, [product, digits]| {
                    step.chooses("digit", &digits.bit(0));
                    [
                        multiply(&product, step.shift_right(&product, |j| steps.end - 1 - j), &digits.bit(0)),
                        (digits >> 1).floor(0),
                    ]
                });
            return product;
        };
        let starts: Vec<Real> = (0..1 << self.table_bits).map(|index| self.start(index)).collect();
        let start =
            [("remainder", low), ("product", f.field(-self.table_bits, self.table_bits as usize).lookup(&starts))];
        let [remainder, product] = circuit.recurrence("restoring", steps, start, |step, [remainder, product]| {
            let (remainder, digit) = self.greedy.step(step, &remainder);
            step.chooses("digit", &digit);
            [remainder, multiply(&product, step.shift_right(&product, |k| k), &digit)]
        });
        (&product + tail.circuit("tail", &product, &natural(&remainder))).within(&below_four).named("power")
    }
}
