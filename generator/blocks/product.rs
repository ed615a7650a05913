//! Multiplication by a constant: a small table for each group of input bits, and their sum.

use super::constants::{GUARD_BITS, half_bit};
use crate::{
    dsl::{Signal, Sum},
    number::{Fixed, Interval, Real},
};
use std::sync::OnceLock;

/// A table of this many inputs is one LUT a bit on every FPGA.
const GROUP_BITS: usize = 4;

#[derive(Debug)]
pub(crate) struct ConstantProduct {
    constant: Real,
    /// The input bits that are used. Lower ones would change the product by less than its last bit.
    used: Fixed,
    /// The middle of what the unused bits can be worth.
    unused_mean: Real,
    fraction: i32,
    /// The product is only wanted modulo 2^span.
    span: Option<i32>,
    input: Interval,
    /// The rounded constant, if a hard multiplier takes the place of the tables.
    hard_factor: Option<Real>,
    /// Added to the product of an input that is not negative, and of one that is.
    offsets: Option<[Real; 2]>,
    /// Each table is rounded where that spreads its errors least, and the top one makes up for their means.
    is_centred: bool,
    /// The input bits of one table.
    group_bits: usize,
    /// With the largest error of their sum, if they are centred.
    tables: OnceLock<Box<(Vec<Vec<Real>>, Real)>>,
}

impl ConstantProduct {
    /// `constant` gives the factor to a number of significant bits. A power of two costs nothing and is exact.
    pub fn new(input: &Interval, input_fraction: i32, constant: impl Fn(i32) -> Real, fraction: i32) -> Self {
        let size = constant(GUARD_BITS).top();
        let constant = constant((fraction + size + input.magnitude().top()).max(0) + GUARD_BITS);
        let used_fraction =
            if constant.exact_log2().is_some() { input_fraction } else { input_fraction.min(fraction + size) };
        ConstantProduct {
            used: Fixed::holding(input, used_fraction),
            unused_mean: (Real::pow2(-used_fraction) - Real::pow2(-input_fraction)) >> 1,
            constant,
            fraction,
            span: None,
            input: input.clone(),
            hard_factor: None,
            offsets: None,
            is_centred: false,
            group_bits: GROUP_BITS,
            tables: OnceLock::new(),
        }
    }

    /// Keeps the tables narrow when the caller drops all bits from 2^`span` up.
    pub fn modulo(self, span: i32) -> Self {
        ConstantProduct { span: Some(span), ..self }
    }

    pub fn in_multiplier(self, hard: bool) -> Self {
        let hard_factor = hard.then(|| self.constant.round(self.fraction + self.used.top()));
        ConstantProduct { hard_factor, ..self }
    }

    /// Adds the first offset where the input is not negative, and the second where it is. The top table holds them.
    pub fn offset_by_sign(self, offsets: [Real; 2]) -> Self {
        assert!(self.hard_factor.is_none() && self.constant.exact_log2().is_none(), "offsets need a table");
        ConstantProduct { offsets: Some(offsets), tables: OnceLock::new(), ..self }
    }

    /// Fits the tables' rounding to the constant, which takes about a quarter off their error.
    pub fn centred(self, is_centred: bool) -> Self {
        ConstantProduct { is_centred, tables: OnceLock::new(), ..self }
    }

    /// For LUTs of so many inputs, from 1 to 7.
    pub fn in_groups_of(self, group_bits: usize) -> Self {
        ConstantProduct { group_bits, tables: OnceLock::new(), ..self }
    }

    pub fn constant(&self) -> &Real {
        &self.constant
    }

    /// Bits after the point in the product.
    pub fn fraction(&self) -> i32 {
        self.constant.exact_log2().map_or(self.fraction, |exponent| self.used.fraction - exponent)
    }

    /// Half a bit for each table or less, and the input bits that are not used.
    pub fn error(&self) -> Real {
        if self.constant.exact_log2().is_some() {
            return Real::ZERO;
        }
        if self.hard_factor.is_some() {
            // Half a bit from the constant, one from rounding down, and all of the unused input bits.
            return (Real::new(3, self.fraction + 1) + ((&self.unused_mean * self.constant.abs()) << 1)).up();
        }
        let tables = if self.is_centred {
            self.rounded().1.clone()
        } else {
            Real::new(self.groups().count(), self.fraction + 1)
        };
        (tables + &self.unused_mean * self.constant.abs()).up()
    }

    /// The values of the product, unless it is taken modulo a span.
    pub fn range(&self) -> Interval {
        let times = |input: &Interval| input * Interval::point(self.constant.clone());
        let exact = match &self.offsets {
            None => times(&self.input),
            Some([ahead, behind]) => {
                let half =
                    |end: &Real, offset: &Real| times(&Interval::around([end, &Real::ZERO])).map(|it| it + offset);
                half(&self.input.high, ahead).hull(&half(&self.input.low, behind))
            }
        };
        exact.widened(&self.error()).on_grid(self.fraction())
    }

    /// The groups of input bits from the top, each as the format that reads its value.
    fn groups(&self) -> impl Iterator<Item = Fixed> {
        (0..self.used.width).step_by(self.group_bits).map(|above| {
            let width = self.group_bits.min(self.used.width - above);
            let below = (self.used.width - above - width) as i32;
            Fixed { signed: self.used.signed && above == 0, width, fraction: self.used.fraction - below }
        })
    }

    fn exact_table(&self, place: usize, group: Fixed) -> Vec<Real> {
        let entry = |index: u8| {
            let value = group.decode(&index.into()) + if place == 0 { self.unused_mean.clone() } else { Real::ZERO };
            let offsets = self.offsets.as_ref().filter(|_| place == 0);
            let offset = offsets.map_or(Real::ZERO, |offsets| offsets[usize::from(value.is_negative())].clone());
            value * &self.constant + offset
        };
        (0..1 << group.width).map(entry).collect()
    }

    /// What to add to some values before they are rounded down, so that the last bit turns in the widest gap between them.
    fn least_spreading(&self, values: &[Real]) -> Real {
        let mut rests: Vec<Real> = values.iter().map(|value| value.modulo(-self.fraction)).collect();
        rests.sort();
        rests.push(&rests[0] + Real::pow2(-self.fraction));
        let gap = rests.windows(2).max_by_key(|pair| &pair[1] - &pair[0]).expect("an entry");
        (-&gap[1]).modulo(-self.fraction)
    }

    fn rounded(&self) -> &(Vec<Vec<Real>>, Real) {
        self.tables.get_or_init(|| {
            let (mut tables, mut errors) = (Vec::new(), Interval::new(0, 0));
            for (place, group) in self.groups().enumerate().collect::<Vec<_>>().into_iter().rev() {
                let (exact, half_bit) = (self.exact_table(place, group), half_bit(self.fraction));
                let nudge = match place {
                    _ if !self.is_centred => half_bit,
                    0 => half_bit - ((&errors.low + &errors.high) >> 1),
                    _ => self.least_spreading(&exact),
                };
                let entries: Vec<Real> = exact.iter().map(|value| (value + &nudge).floor(self.fraction)).collect();
                if self.is_centred {
                    let own: Vec<Real> = entries.iter().zip(&exact).map(|(entry, value)| entry - value).collect();
                    errors = errors + Interval::around(&own);
                }
                let wrapped = |entry: Real| {
                    self.span.filter(|&span| entry.top() > span).map_or(entry.clone(), |span| entry.modulo(span))
                };
                tables.insert(0, entries.into_iter().map(wrapped).collect());
            }
            Box::new((tables, errors.magnitude()))
        })
    }

    fn tables(&self) -> impl Iterator<Item = (Fixed, &Vec<Real>)> {
        self.groups().zip(&self.rounded().0)
    }

    pub fn model(&self, value: &Real) -> Real {
        if self.constant.exact_log2().is_some() {
            return value * &self.constant;
        }
        if let Some(factor) = &self.hard_factor {
            return (value.floor(self.used.fraction) * factor).floor(self.fraction);
        }
        self.tables()
            .map(|(group, table)| value.field(-group.fraction, group.width).look_up(|at| table[at].clone()))
            .sum()
    }

    pub fn circuit(&self, value: &Signal) -> Sum {
        if let Some(exponent) = self.constant.exact_log2() {
            return (value << exponent).into();
        }
        if let Some(factor) = &self.hard_factor {
            let product = value.floor(self.used.fraction).hard_product(&value.circuit().constant(factor.clone()));
            return product.noted(format!("times {}", factor.decimal(8))).floor(self.fraction).into();
        }
        let index = |group: Fixed| value.field(-group.fraction, group.width);
        self.tables()
            .fold(Sum::new(value.circuit()), |sum, (group, table)| sum.plus_lookup(&index(group), table.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::AngleUnit;

    #[test]
    fn centred_tables_keep_a_tighter_bound() {
        let (input, turn) = (Fixed::signed(10, 12), |bits| AngleUnit::Radians.turn(bits));
        let plain = || ConstantProduct::new(&input.range(), input.fraction, turn, 13);
        let centred = plain().centred(true);
        let error = |code: u16| {
            let value = input.decode(&code.into());
            (centred.model(&value) - value * centred.constant()).abs()
        };
        assert_eq!((0..1024).map(error).max().map(|largest| largest.up()), Some(centred.error()));
        assert!(centred.error() < plain().error());
    }
}
