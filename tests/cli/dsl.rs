//! The DSL as a library.

use crate::support::{Folder, example, succeed};
use shiftadd::{
    Arch, Datapath, Fixed, Form, Real, Spec, UBig,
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

#[test]
fn placed_cores_keep_their_bits_in_every_form() {
    for request in [
        r#"{"function": "polar", "width": 9, "arch": "iterative"}"#,
        r#"{"function": "rotate", "width": 9, "arch": "iterative", "saturation_flag": true}"#,
        r#"{"function": "div", "inputs": {"a": "off9_6", "b": "fix12_9"}, "outputs": {"y": "off8_4"}}"#,
        r#"{"function": "ln", "inputs": {"x": "fix9_6"}, "outputs": {"y": "binary16"}}"#,
    ] {
        let core = shiftadd::generate(&Spec::from_json(serde_json::from_str(request).unwrap()).unwrap()).unwrap();
        // The inputs are narrower than the ports, and the core is placed twice.
        let (narrow, wide, count) = (Fixed::signed(5, 5), Fixed::signed(30, 12), core.model().inputs().count());
        for form in forms() {
            let datapath = Datapath::new("core", &form, |circuit| {
                let [a, b] = ["a", "b"].map(|name| circuit.input(name, narrow));
                for (name, inputs) in [("first", [&a, &b, &a]), ("second", [&b, &a, &b])] {
                    circuit.output(name, wide, &core.place(name, &inputs.map(Clone::clone)[..count]).outputs[0]);
                }
            });
            let datapath = datapath.unwrap();
            for bits in (0..1024u32).step_by(7).map(|both| [both % 32, both / 32].map(UBig::from)) {
                let [a, b] = bits.each_ref().map(|bits| narrow.decode(bits));
                let model = |inputs: [&Real; 3]| core.model().evaluate_values(&inputs.map(Clone::clone)[..count]);
                let expected = [[&a, &b, &a], [&b, &a, &b]].map(|inputs| wide.encode(&model(inputs).outputs[0]));
                assert_eq!(datapath.evaluate(&bits), expected, "{request} as {form:?}");
            }
        }
    }
}

#[test]
#[should_panic(expected = "the input `x` is ufix8_8, which cannot hold")]
fn a_signal_that_a_core_cannot_take_is_refused() {
    let core =
        shiftadd::generate(&Spec::from_json(serde_json::json!({"function": "sqrt", "format": "ufix8_8"})).unwrap());
    _ = Datapath::new("core", &Form::new(Arch::Pipelined), |circuit| {
        core.unwrap().place("root", &[circuit.input("x", Fixed::signed(8, 8))]);
    });
}

#[test]
fn the_example_with_two_cores_matches_its_model_under_verilator() {
    const HARNESS: &str = r#"
        #include <cstdio>
        #include <deque>
        #include "Vlevel_meter.h"
        int main() {
            Vlevel_meter core;
            auto clock = [&] { core.clk = 0, core.eval(), core.clk = 1, core.eval(); };
            core.rst = 1, core.out_ready = 1, clock(), core.rst = 0;
            std::deque<unsigned> expected;
            FILE* file = std::fopen("level_meter.txt", "r");
            unsigned i = 0, q = 0, reference = 0, level, alarm, right = 0;
            for (int cycle = 0; cycle < 1000; ++cycle) {
                core.in_valid = std::fscanf(file, "%x %x %x %x %x", &i, &q, &reference, &level, &alarm) == 5;
                core.in_i = i, core.in_q = q, core.in_reference = reference;
                if (core.in_valid) expected.push_back(2 * level + alarm);
                clock();
                if (core.out_valid) right += expected.front() == 2u * core.out_level + core.out_alarm, expected.pop_front();
            }
            std::printf("%u right", right);
        }"#;
    let folder = Folder::new();
    succeed(&mut folder.tool(example("level_meter"), "."));
    folder.lint("level_meter");
    folder.write("main.cpp", HARNESS);
    succeed(&mut folder.tool("verilator", "--cc --exe --build level_meter.v main.cpp"));
    assert_eq!(succeed(&mut folder.tool(folder.path("obj_dir/Vlevel_meter"), "")), "500 right");
    let samples = folder.read("level_meter.txt");
    assert!(samples.contains(" 0\n") && samples.contains(" 1\n"));
}
