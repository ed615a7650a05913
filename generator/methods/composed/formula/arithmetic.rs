//! Sums and products of a formula's words. Each is exact if it has the bits after the point for that.

use super::affine::Coefficient;
use crate::{dsl::Circuit, methods::prelude::*};

/// A coefficient with more signed digits than this is cheaper as a product by tables, unless the sum is to be exact.
const MOST_DIGITS: usize = 3;

/// The exponents and the signs of a value's non-adjacent form, which has the fewest digits that are not zero.
fn signed_digits(mut value: Real) -> Vec<(i32, bool)> {
    let mut digits = Vec::new();
    while let Some(fraction) = value.fraction() {
        let is_negative = value.modulo(2 - fraction) > Real::pow2(1 - fraction);
        value = value - Real::pow2(-fraction).negated_if(is_negative);
        digits.push((-fraction, is_negative));
    }
    digits
}

enum Multiple {
    Shifted {
        exponent: i32,
        is_negative: bool,
    },
    ByTables(Box<ConstantProduct>, Fixed),
    /// With the rounded coefficient.
    ByMultiplier(Product, Real),
}

/// What multiplies by a coefficient of many digits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Multipliers {
    Logic,
    Hard,
    Shared,
}

pub(super) struct WeightedSum {
    /// Each with the place of its operand.
    multiples: Vec<(usize, Multiple)>,
    constant: Real,
    fraction: i32,
    pub error: Real,
}

impl WeightedSum {
    /// The bits after the point with which it is exact, if there is such a number.
    pub fn exact_fraction(coefficients: &[Coefficient], constant: &Coefficient, formats: &[Fixed]) -> Option<i32> {
        let of_terms =
            coefficients.iter().zip(formats).map(|(it, format)| Some(it.as_real()?.fraction()? + format.fraction));
        let of_constant = constant.as_real()?.fraction().map(Some);
        Some(of_terms.chain(of_constant).collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or(0))
    }

    pub fn new(
        coefficients: &[Coefficient],
        constant: &Coefficient,
        formats: &[Fixed],
        fraction: i32,
        multipliers: Multipliers,
    ) -> WeightedSum {
        let is_exact =
            WeightedSum::exact_fraction(coefficients, constant, formats).is_some_and(|exact| exact <= fraction);
        let (mut multiples, mut error) = (Vec::new(), Real::ZERO);
        for (at, (coefficient, &format)) in coefficients.iter().zip(formats).enumerate() {
            match coefficient.as_real().map(signed_digits).filter(|digits| is_exact || digits.len() <= MOST_DIGITS) {
                Some(digits) => {
                    for (exponent, is_negative) in digits {
                        error =
                            error + (Real::pow2(-fraction) - Real::pow2(exponent - format.fraction)).max(Real::ZERO);
                        multiples.push((at, Multiple::Shifted { exponent, is_negative }));
                    }
                }
                None if multipliers == Multipliers::Shared => {
                    let size = format.range().magnitude();
                    let (rounded, missed) = coefficient.rounded(fraction + size.top());
                    let its_format = Fixed::holding(&Interval::point(rounded.clone()), rounded.fraction().unwrap_or(0));
                    let product = Product::new([format, its_format], fraction, true);
                    error = error + product.error() + size * missed;
                    multiples.push((at, Multiple::ByMultiplier(product, rounded)));
                }
                None => {
                    let product =
                        ConstantProduct::new(&format.range(), format.fraction, |bits| coefficient.near(bits), fraction);
                    let product = product.in_multiplier(multipliers == Multipliers::Hard);
                    error = error + product.error();
                    multiples.push((at, Multiple::ByTables(product.into(), format)));
                }
            }
        }
        let (constant, missed) = constant.rounded(fraction);
        WeightedSum { multiples, error: error + missed, constant, fraction }
    }

    /// Those that a shared multiplier gives, each with the place of its operand and with its coefficient.
    pub fn products(&self) -> impl Iterator<Item = (usize, &Product, &Real)> {
        self.multiples.iter().filter_map(|(at, multiple)| match multiple {
            Multiple::ByMultiplier(product, coefficient) => Some((*at, product, coefficient)),
            _ => None,
        })
    }

    /// The bits after the point that the sum has.
    pub fn fraction(&self) -> i32 {
        let of = |(_, multiple): &(usize, Multiple)| match multiple {
            Multiple::ByTables(product, _) => product.fraction(),
            _ => self.fraction,
        };
        self.multiples.iter().map(of).fold(self.fraction, i32::max)
    }

    pub fn summary(&self) -> String {
        let shifted = self.multiples.iter().filter(|(_, it)| matches!(it, Multiple::Shifted { .. })).count();
        let counted = [(shifted, "shifted term"), (self.multiples.len() - shifted, "constant product")];
        let words = counted
            .iter()
            .filter(|it| it.0 > 0)
            .map(|&(count, what)| format!("{count} {what}{}", if count > 1 { "s" } else { "" }));
        words
            .chain((self.multiples.is_empty() || !self.constant.is_zero()).then(|| "a constant".to_owned()))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn model(&self, operands: &[Real]) -> Real {
        let of = |(at, multiple): &(usize, Multiple)| match multiple {
            Multiple::Shifted { exponent, is_negative } => {
                (&operands[*at] << *exponent).floor(self.fraction).negated_if(*is_negative)
            }
            Multiple::ByTables(product, _) => product.model(&operands[*at]),
            Multiple::ByMultiplier(product, coefficient) => {
                product.model(&[operands[*at].clone(), coefficient.clone()])
            }
        };
        self.multiples.iter().map(of).sum::<Real>() + &self.constant
    }

    /// The [`products`](Self::products) stand in the places of their operands.
    pub fn circuit(&self, circuit: &Circuit, name: &str, operands: &[Signal]) -> Signal {
        let (mut added, mut subtracted) = (Sum::new(circuit).plus_constant(&self.constant), None);
        for (at, multiple) in &self.multiples {
            match multiple {
                Multiple::Shifted { exponent, is_negative } => {
                    let term = (&operands[*at] << *exponent).floor(self.fraction);
                    match is_negative {
                        true => subtracted = Some(subtracted.unwrap_or_else(|| Sum::new(circuit)).plus(&term)),
                        false => added = added.plus(&term),
                    }
                }
                Multiple::ByTables(product, format) => {
                    added = added.plus_sum(product.circuit(&operands[*at].widened(*format)))
                }
                Multiple::ByMultiplier(..) => added = added.plus(&operands[*at]),
            }
        }
        match subtracted {
            Some(subtracted) => added.total(&format!("{name}_added")) - subtracted.total(&format!("{name}_subtracted")),
            None => added.total(name),
        }
    }
}

pub(super) struct Product {
    formats: [Fixed; 2],
    /// The place of the narrower operand, which is split into digits.
    digits_at: usize,
    /// Without it, the exact product is rounded down.
    truncated: Option<Multiplier>,
    pub fraction: i32,
}

impl Product {
    /// A `whole` one has all its bits before it is rounded, as in a hard multiplier or a shared one.
    pub fn new(formats: [Fixed; 2], fraction: i32, is_whole: bool) -> Product {
        let digits_at = usize::from(formats[1].width <= formats[0].width);
        let (digits, is_exact) = (formats[digits_at], fraction >= formats[0].fraction + formats[1].fraction);
        let truncated = (!is_whole && !is_exact)
            .then(|| Multiplier::with_offset(&digits.range(), digits.fraction, fraction, false));
        Product { formats, digits_at, truncated, fraction }
    }

    /// The multiplicand, and then the operand that is split into digits.
    pub fn factors<'a, T>(&self, operands: &'a [T]) -> [&'a T; 2] {
        [&operands[1 - self.digits_at], &operands[self.digits_at]]
    }

    pub fn factor_formats(&self) -> [Fixed; 2] {
        self.factors(&self.formats).map(|format| *format)
    }

    pub fn error(&self) -> Real {
        let dropped = Real::pow2(-self.fraction) - self.formats[0].ulp() * self.formats[1].ulp();
        self.truncated.as_ref().map_or(dropped.max(Real::ZERO), Multiplier::error)
    }

    pub fn summary(&self) -> String {
        self.truncated.as_ref().map_or("a full product".to_owned(), Multiplier::summary)
    }

    pub fn model(&self, operands: &[Real]) -> Real {
        let [a, b] = self.factors(operands);
        self.truncated.as_ref().map_or_else(|| (a * b).floor(self.fraction), |rows| rows.model(a, &(b + rows.offset())))
    }

    pub fn circuit(&self, name: &str, operands: &[Signal], hard: bool) -> Signal {
        let [a, b] = self.factors(operands);
        match &self.truncated {
            Some(rows) => {
                rows.circuit(name, a, &(b + b.circuit().constant(rows.offset())).named(format!("{name}_digits")))
            }
            None if a.wires() == b.wires() && a.format() == b.format() => {
                exact_square(name, a, hard).floor(self.fraction)
            }
            None => exact_product(name, a, b, hard).floor(self.fraction),
        }
    }
}
