//! An exact product, with a row for each radix-4 Booth digit of the second factor.

use crate::methods::prelude::*;

/// `a` times the size of the digit that three bits stand for, and whether the digit is negative.
fn row(a: &Signal, bits: &Signal) -> (Signal, Signal) {
    let size = bits.lookup(&[0, 1, 1, 2, 2, 1, 1, 0].map(Real::from));
    (size.choose(&[a.circuit().constant(0), a.clone(), a << 1]), bits.bit(2))
}

/// The rows are added in a tree. A negative one is complemented, and the ones that this lacks share a row.
fn laid_out(a: &Signal, b: &Signal, rows: i32) -> Signal {
    let (mut sum, mut lacking) = (Sum::new(a.circuit()), a.circuit().constant(0));
    for at in 0..rows {
        let (size, negative) = row(a, &b.field(2 * at - 1, 3));
        sum = sum.plus(&(size.complement_if(&negative, 0) << (2 * at)).named(format!("product_row{at}")));
        lacking = (negative << (2 * at)).join(&lacking);
    }
    sum.plus(&lacking).total("product")
}

/// The lowest digit comes first, so the adder is only as wide as a row. Finished bits take the place of used digits.
fn folded(a: &Signal, b: &Signal, rows: i32) -> Signal {
    let bits = 2 * rows as usize;
    let start = [("product_high", a.circuit().constant(0)), ("product_low", b.field(-1, bits + 1))];
    let [high, low] = a.circuit().recurrence("product", 0..rows, start, |_, [high, low]| {
        let (size, negative) = row(a, &low.field(0, 3));
        let sum = high.add_or_subtract(&size, &negative);
        [(&sum >> 2).floor(0), (sum.field(0, 2) << (2 * rows - 1)).join(&low.field(2, bits - 1))]
    });
    (high << (2 * rows)).join(&low.field(1, bits))
}

/// With `hard`, it is left to hard multipliers.
pub(super) fn exact_product(a: &Signal, b: &Signal, hard: bool) -> Signal {
    if hard {
        return a.hard_product(b).named("product");
    }
    let rows = (b.format().width + usize::from(!b.format().signed)).div_ceil(2) as i32;
    let add = if a.circuit().folds() { folded } else { laid_out };
    let product = add(&(a << a.fraction()), &(b << b.fraction()), rows) >> (a.fraction() + b.fraction());
    product.within(&(a.range() * b.range())).named("product")
}

pub(super) fn summary(hard: bool) -> String {
    format!("an exact product from {}", if hard { "hard multipliers" } else { "rows of radix-4 digits" })
}
