//! The DSL as a library.

use crate::support::Folder;
use shiftadd::{
    Arch, Datapath, Fixed, Form, Real, UBig,
    dsl::{CarrySave, Circuit},
};

fn forms() -> [Form; 4] {
    let mut unrolled = Form::new(Arch::Iterative);
    unrolled.unroll = 2;
    [Form::new(Arch::Pipelined), Form::new(Arch::Iterative), unrolled, Form::new(Arch::Combinational)]
}

/// Checks a description of two 5-bit inputs against a function, on every input and in every form.
fn check(describe: fn(&Circuit), expected: fn(i32, i32) -> i32) {
    for form in forms() {
        let datapath = Datapath::new("core", &form, describe).unwrap();
        for (a, b) in (-16..16).flat_map(|a| (0..32).map(move |b| (a, b))) {
            let result = datapath.evaluate(&[UBig::from(a as u32 & 31), UBig::from(b as u32)]);
            assert_eq!(Fixed::signed(12, 0).decode(&result[0]), Real::from(expected(a, b)), "{form:?} at {a}, {b}");
        }
        let folder = Folder::new();
        folder.write("core.v", datapath.verilog());
        folder.lint("core");
    }
}

#[test]
fn a_carry_save_multiplier_followed_by_a_second_loop() {
    check(
        |circuit| {
            let (a, b) = (circuit.input("a", Fixed::signed(5, 0)), circuit.input("b", Fixed::unsigned(5, 0)));
            let (format, zero) = (Fixed::signed(10, 0), circuit.constant(0));
            let start = [("sums", zero.clone()), ("carries", zero)];
            let [sums, carries] = circuit.recurrence("multiply", 0..5, start, |step, [sums, carries]| {
                let row = step.shift_right(&a, |k| -k).keep_if(&step.shift_right(&b, |k| k).bit(0));
                CarrySave::new(&sums, &carries, format).plus(&row).words
            });
            let product = CarrySave::new(&sums, &carries, format).resolve();
            let [y] = circuit
                .recurrence("add", 1..4, [("y", product)], |step, [y]| [y + step.constant(|k| (k * k).into()) - &b]);
            circuit.output("y", Fixed::signed(12, 0), &y);
        },
        |a, b| a * b + 14 - 3 * b,
    );
}

#[test]
fn rounding_saturation_and_tables() {
    check(
        |circuit| {
            let (a, b) = (circuit.input("a", Fixed::signed(5, 0)), circuit.input("b", Fixed::unsigned(5, 0)));
            let squares: Vec<Real> = (0..8).map(|index| (index * index).into()).collect();
            let value = b.field(0, 3).lookup(&squares).add_or_subtract_rounded(&(&a >> 2), &b.bit(4), 0);
            circuit.output("y", Fixed::signed(12, 0), &value.negate_if(&a.is_negative()).saturate(Fixed::signed(6, 0)));
        },
        |a, b| {
            (((b % 8).pow(2) + ((a + 2) >> 2) * if b >= 16 { -1 } else { 1 }) * if a < 0 { -1 } else { 1 })
                .clamp(-32, 31)
        },
    );
}

#[test]
fn widths_follow_from_ranges() {
    Datapath::new("core", &Form::new(Arch::Pipelined), |circuit| {
        let a = circuit.input("a", Fixed::unsigned(4, 2));
        assert_eq!((&a + &a).format(), Fixed::unsigned(5, 2));
        assert_eq!((&a - (&a >> 3)).format(), Fixed::signed(8, 5));
        circuit.output("a", Fixed::unsigned(4, 2), &a);
    })
    .unwrap();
}

#[test]
#[should_panic(expected = "cannot hold")]
fn an_output_that_could_overflow_is_refused() {
    _ = Datapath::new("core", &Form::new(Arch::Pipelined), |circuit| {
        let a = circuit.input("a", Fixed::signed(4, 0));
        circuit.output("y", Fixed::signed(4, 0), &(&a + &a));
    });
}

#[test]
fn signed_products_come_from_a_compressor_tree() {
    check(
        |circuit| {
            let (a, b) = (circuit.input("a", Fixed::signed(5, 0)), circuit.input("b", Fixed::unsigned(5, 0)));
            circuit.output("y", Fixed::signed(12, 0), &(&b * &a + &a * &a));
        },
        |a, b| a * b + a * a,
    );
}
