//! Products with all their bits, for values whose sign or whose last bits count.

use crate::{
    dsl::{Part, Signal, Sum},
    number::{Fixed, Interval, Real},
};

/// With `hard`, it is left to hard multipliers. The second factor is the one that is split into digits.
pub(crate) fn exact_product(name: &str, a: &Signal, b: &Signal, hard: bool) -> Signal {
    let _part = a.part(Part::Products);
    let (fraction, whole) = (b.format().fraction, b << b.format().fraction);
    let product = match () {
        () if hard => a.hard_product(&whole),
        () if a.circuit().folds() => by_steps(name, a, &whole),
        () => a.product_by_rows(name, &whole),
    };
    (product >> fraction).within(&(a.range() * b.range())).named(name)
}

/// A bit a cycle, the lowest first. The product's low bits take the places of the bits that are used up.
fn by_steps(name: &str, a: &Signal, b: &Signal) -> Signal {
    let (circuit, Fixed { width, signed, .. }, fraction) = (a.circuit(), b.format(), a.format().fraction);
    let (a, last) = (a << fraction, width as i32 - 1);
    let start = [(&*format!("{name}_high"), circuit.constant(0)), (&format!("{name}_low"), b.field(0, width))];
    let [high, low] = circuit.recurrence(name, 0..last + 1, start, |step, [high, low]| {
        let sum = high.add_or_subtract(&a.keep_if(&low.bit(0)), &step.flag(|bit| signed && bit == last));
        [(&sum >> 1).floor(0), (sum.bit(0) << last).join(&low.field(1, width - 1))]
    });
    (high << (last + 1)).join(&low) >> fraction
}

/// Booth-folding, after De Caro and Strollo. With a = 4q + d and a Booth digit d, a² = 16q² + 8dq + d². The bits above d,
/// inverted if d is negative, are q times the sign of d. So no row needs a carry, and the rows form a triangle.
pub(crate) fn exact_square(name: &str, a: &Signal, hard: bool) -> Signal {
    let squares = a.range().abs().map(Real::square);
    if hard || a.circuit().folds() {
        return exact_product(name, a, a, hard).within(&squares);
    }
    let _part = a.part(Part::Products);
    let Fixed { width, signed, fraction } = a.format();
    let (whole, mut sum) = (a << fraction, Sum::new(a.circuit()));
    for weight in (0..width as i32 + i32::from(!signed)).step_by(2) {
        let size = whole.field(weight - 1, 3).lookup(&[0, 1, 1, 2, 2, 1, 1, 0].map(Real::from));
        let above = (&whole >> (weight + 2)).floor(0).complement_if(&whole.bit(weight + 1), 0);
        let options = [a.circuit().constant(0), (&above << 3).join(&a.circuit().constant(1))];
        let doubled = (&above << 4).join(&a.circuit().constant(4));
        let row = size.choose(&[&options[..], &[doubled]].concat());
        // The top row of a signed value has nothing above it.
        let is_top = signed && weight + 2 >= width as i32;
        let row = if is_top { size.lookup(&[0, 1, 4].map(Real::from)) } else { row };
        sum = sum.plus(&(row << (2 * (weight - fraction))).named(format!("{name}_row{}", weight / 2)));
    }
    sum.total(name).within(&Interval::new(0, squares.high)).named(name)
}
