//! The start of L-mode: a short factor, picked by the leading bits of x + i · y, that takes it close to 1.
//! x lies in [1/2, 1) and y in [0, 1).

use super::constants::{negated_log, working_bits};
use crate::methods::prelude::*;
use std::sync::{Arc, LazyLock};

/// Bits after the point that tell the cell. The first of x is always 1.
const CELL_BITS: i32 = 4;
const CELLS: i32 = 1 << (2 * CELL_BITS - 1);
/// Bits after the point in a factor.
const FACTOR_BITS: i32 = 5;

/// Holds both parts of the product less 1.
pub(crate) fn reach() -> Interval {
    Interval::symmetric(Real::new(3, 5))
}

/// The lowest corner of a cell.
fn corner(cell: i32) -> [Real; 2] {
    [Real::pow2(-1) + Real::new(cell >> CELL_BITS, CELL_BITS), Real::new(cell % (1 << CELL_BITS), CELL_BITS)]
}

/// (a, b), where a - i · b is about the reciprocal of the cell's middle. Neither is negative.
static FACTORS: LazyLock<Vec<[Real; 2]>> = LazyLock::new(|| {
    let factor = |cell: i32| {
        let middle = corner(cell).map(|part| part + Real::pow2(-CELL_BITS - 1));
        let norm = middle[0].square() + middle[1].square();
        middle.map(|part| part.divide(&norm, 32).round(FACTOR_BITS))
    };
    (0..CELLS).map(factor).collect()
});

/// Minus the logarithm of each factor.
fn logs(fraction: i32) -> Arc<[[Real; 2]]> {
    static KNOWN: Memo<i32, Arc<[[Real; 2]]>> = Memo::new();
    let bits = working_bits(fraction);
    KNOWN.get(bits, || FACTORS.iter().map(|[a, b]| negated_log(&[a.clone(), -b], bits)).collect())
}

fn product([x, y]: &[Real; 2], cell: usize) -> [Real; 2] {
    let [a, b] = &FACTORS[cell];
    [x * a + y * b, y * a - x * b]
}

/// The exact product, and minus the factor's logarithm with `fraction` bits after the point.
pub(crate) fn model(value: &[Real; 2], fraction: i32) -> ([Real; 2], [Real; 2]) {
    let [column, row] = [value[0].modulo(-1), value[1].clone()].map(|part| (part << CELL_BITS).to_i32());
    let cell = ((column << CELL_BITS) + row) as usize;
    (product(value, cell), logs(fraction)[cell].each_ref().map(|part| part.round(fraction)))
}

pub(crate) fn circuit([x, y]: &[Signal; 2], fraction: i32, hard: bool) -> ([Signal; 2], [Signal; 2]) {
    let bits = CELL_BITS as usize;
    let cell = (x.field(-CELL_BITS, bits - 1) << CELL_BITS).join(&y.field(-CELL_BITS, bits));
    let lookup = |table: &[[Real; 2]], part: usize, fraction: i32| {
        cell.lookup(&table.iter().map(|entry| entry[part].round(fraction)).collect::<Vec<_>>())
    };
    let [a, b] = [(0, "factor_a"), (1, "factor_b")].map(|(part, name)| lookup(&FACTORS, part, FACTOR_BITS).named(name));
    let times = |value: &Signal, factor: &Signal| if hard { value.hard_product(factor) } else { value * factor };
    let product = [(times(x, &a) + times(y, &b)).named("near_re"), (times(y, &a) - times(x, &b)).named("near_im")];
    (product, [0, 1].map(|part| lookup(&logs(fraction), part, fraction)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The product is linear in the value, so the corners speak for the cell.
    #[test]
    fn every_cell_lands_in_the_domain_of_the_steps() {
        for cell in 0..CELLS {
            let [x, y] = corner(cell);
            for [right, up] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
                let point = [&x + Real::new(right, CELL_BITS), &y + Real::new(up, CELL_BITS)];
                let [re, im] = product(&point, cell as usize);
                assert!(reach().contains(&Interval::around(&[re - Real::ONE, im])), "cell {cell}");
            }
        }
    }
}
