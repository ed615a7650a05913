//! Horner's rule for a loop. Each product takes the digits of z from the lowest up, and shifts its sum down after each, so
//! it needs no shifter and is rounded down just once.
//!
//! z runs from -1 to 1 over a segment. The outermost product recodes it into digits from -1 to 2. The others take pairs of
//! its bits as they stand, and so multiply by z plus about a third; the coefficients are those of that Newton form.

use crate::methods::prelude::*;

pub(super) const MOST_DEGREE: usize = 8;
const MOST_DIGITS: i32 = 40;

pub(super) struct Horner {
    /// Those of each product, from the outermost in.
    pub digits: Vec<i32>,
    /// Bits after the point in all coefficients and sums.
    pub fraction: i32,
}

impl Horner {
    pub fn new(digits: &[i32], fraction: i32) -> Option<Horner> {
        let outer = *digits.first().filter(|outer| (2..=MOST_DIGITS).contains(outer))?;
        require(digits.len() <= MOST_DEGREE && digits.iter().all(|count| (1..=outer).contains(count)))?;
        Some(Horner { digits: digits.to_vec(), fraction })
    }

    pub fn degree(&self) -> usize {
        self.digits.len()
    }

    /// The bits of the place in a segment that are read. Recoding needs a bit to spare, so the last only rounds.
    pub fn bits_read(&self) -> i32 {
        2 * self.digits[0]
    }

    /// A product multiplies by z plus this.
    fn lead(&self, product: usize) -> Real {
        (0..self.digits[product]).filter(|_| product > 0).map(|digit| Real::pow2(-2 * digit - 2)).sum()
    }

    /// The values that a product multiplies by.
    pub fn multipliers(&self, product: usize) -> Interval {
        Interval::symmetric(Real::ONE).map(|end| end + self.lead(product))
    }

    /// The last product is low by half a bit, give or take as much.
    pub fn bias(&self) -> Real {
        -Real::pow2(-self.fraction - 1)
    }

    /// What the tables hold for a polynomial in z, from the constant up, so that the result has `offset` added.
    pub fn entries(&self, mut terms: Vec<Real>, offset: &Real) -> Vec<Real> {
        let degree = self.degree();
        for product in 0..degree {
            for power in (product..degree).rev() {
                terms[power] = &terms[power] - &terms[power + 1] * self.lead(product);
            }
        }
        let entry = |(power, term): (usize, &Real)| match power {
            0 => term.round(self.fraction) + offset,
            _ if power == degree => term.round(self.fraction),
            _ => (term - self.bias()).round(self.fraction),
        };
        terms.iter().enumerate().map(entry).collect()
    }

    /// For coefficients of at most these `sizes`. `is_exact` says that the place has no bits to round away.
    ///
    /// The exact factor of the j-th product is a divided difference of order j, and so at most the largest p⁽ʲ⁾/j!.
    pub fn errors(&self, sizes: &[Real], is_exact: bool) -> Budget {
        let factor_size = |order: usize| {
            let choices = |power: usize| (0..order).fold(1, |count, at| count * (power - at) / (at + 1));
            (order..sizes.len()).map(|power| &sizes[power] * Real::new(choices(power), 0)).sum::<Real>()
        };
        let half_bit = Real::pow2(-self.fraction - 1);
        let entry = Budget::default().with("rounding of entries", half_bit.clone());
        (0..self.degree()).rev().fold(entry.clone(), |errors, product| {
            let unread = match product {
                0 if is_exact => Real::ZERO,
                0 => Real::pow2(1 - self.bits_read()),
                _ => Real::pow2(-2 * self.digits[product]),
            };
            (errors.times(&self.multipliers(product).magnitude()).plus(&entry))
                .with("truncated products", half_bit.clone())
                .with("argument bits not read", factor_size(product + 1) * unread)
        })
    }

    /// `place` runs from 0 to 1 over the segment, and has `bits_read` bits.
    pub fn model(&self, entries: &[Real], place: &Real) -> Real {
        (0..self.degree()).rev().fold(entries[self.degree()].clone(), |factor, product| {
            let bits = 2 * self.digits[product];
            let place = if product == 0 { place.round(bits - 1) } else { place.floor(bits) + Real::pow2(-bits - 1) };
            &entries[product] + (factor * ((place << 1) - Real::ONE + self.lead(product))).floor(self.fraction)
        })
    }
}
