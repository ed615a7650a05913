//! Range reduction, and the functions that build on it.

use crate::support::Folder;

#[test]
fn every_method_verifies_in_several_forms() {
    for options in [
        "--method wallace --latency 2",
        "--method wallace --booth --slack 0.125 --arch iterative",
        "--method dadda --range positive --arch combinational",
        "--method array --constant ln2 --arch iterative --unroll 3",
        "--method tables --constant 0.1 --mhz 180",
        "--method reciprocal --serial",
        "--method on-the-fly --serial --interface valid",
        "--method on-the-fly --serial --redundant",
        "--method on-the-fly --redundant --arch iterative",
        "--input x=binary16 --output r=binary16 --method payne-hanek --booth",
    ] {
        let ports = if options.contains("--input") { "" } else { "--input x=fix24_8" };
        Folder::with_core(&format!("reduce {ports} {options}")).lint_and_verify(2000);
    }
}

#[test]
fn the_examples_of_the_papers() {
    let modular = Folder::with_core(
        "reduce --input x=ufix20_0 --output r=fix62_60 --output k=ufix8_0 --constant pi --slack 0.125 --method wallace",
    );
    assert!((modular.value("355", "r") - 0.0000301443533640537).abs() < 1e-18);
    assert_eq!(modular.code("355", "k"), 113);

    let ports = "--input x=ufix7_3 --output r=ufix7_7 --output k=ufix4_0";
    let serial = Folder::with_core(&format!("reduce {ports} --constant pi/4 --range positive --serial --redundant"));
    assert_eq!((serial.code("10.875", "r"), serial.code("10.875", "k")), (0b1010101, 13));
}

#[test]
fn floating_inputs_select_their_remainders() {
    for (options, structure) in [
        ("--method wallace --output r=binary16 --range positive", "11 terms in a Wallace tree"),
        ("--method array --booth --output r=fix12_10 --slack 0.25 --arch iterative", "7 Booth terms"),
    ] {
        let folder = Folder::with_core(&format!("reduce --input x=binary16 {options}"));
        assert!(folder.manifest()["structure"].as_str().unwrap().contains(structure), "{options}");
        folder.lint_and_verify(2000);
    }
}

#[test]
fn both_floating_methods_keep_a_tiny_remainder() {
    for method in ["dadda", "payne-hanek", "reciprocal"] {
        let folder = Folder::with_core(&format!("reduce --input x=binary32 --output r=binary32 --method {method}"));
        // The closest that a binary32 comes to a multiple of pi/2, with either sign; and a subnormal number.
        for (x, r, k) in [("0x6f79be45", 1.6147698e-9f32, 1), ("0xef79be45", -1.6147698e-9, 3), ("0x3", 4e-45, 0)] {
            assert!((folder.code(x, "r") as u32).abs_diff(r.to_bits()) <= 1, "{method} {x}");
            assert_eq!(folder.code(x, "k"), k, "{method} {x}");
        }
    }
}

#[test]
fn a_multiple_of_the_constant_leaves_nothing() {
    for method in ["wallace", "tables", "reciprocal", "on-the-fly"] {
        let ports = "--input x=fix16_0 --output r=ufix12_15 --output k=fix20_0";
        let folder = Folder::with_core(&format!("reduce {ports} --constant 0.1 --range positive --method {method}"));
        assert_eq!(
            (folder.value("7", "r"), folder.value("7", "k"), folder.value("-300", "k")),
            (0.0, 70.0, -3000.0),
            "{method}"
        );
    }
}

#[test]
fn a_serial_result_follows_the_last_bit_closely() {
    for options in ["", "--redundant", "--redundant --range positive"] {
        let manifest = Folder::with_core(&format!("reduce --width 64 --serial {options}")).manifest();
        assert!(manifest["latency"].as_u64().unwrap() <= 4 && manifest["interval"] == 64, "{options}");
    }
}

#[test]
fn huge_angles_have_good_sines() {
    let folder = Folder::with_core(
        "sincos --input angle=binary64 --output cos=binary64 --output sin=binary64 --angle radians --arch iterative",
    );
    for (angle, output, exact) in [
        ("355", "sin", -3.014435335948845e-5),
        ("1e22", "sin", -0.8522008497671888),
        // The closest that a double comes to an odd multiple of pi/2.
        ("0x7506ac5b262ca1ff", "cos", -4.687165924254628e-19),
        ("5e-324", "sin", 5e-324),
    ] {
        let bits = folder.code(angle, output) as u64;
        assert!(bits.abs_diff(f64::to_bits(exact)) <= 1, "{output} {angle} is {}", f64::from_bits(bits));
    }
    assert_eq!(folder.eval("0x7ff0000000000000")["invalid"], true);
    folder.lint_and_verify(500);
}

#[test]
fn a_half_precision_sine_is_faithful_on_every_input() {
    let folder =
        Folder::with_core("sincos --input angle=binary16 --output cos=binary16 --output sin=binary16 --angle degrees");
    assert_eq!(folder.lint_and_verify(65536)["exhaustive"], true);
    assert_eq!((folder.value("180", "sin"), folder.value("60", "cos")), (0.0, 0.5));
}

#[test]
fn serial_angles_verify() {
    Folder::with_core("rotate --width 10 --input angle=fix24_4 --angle degrees --serial").lint_and_verify(1000);
    // The loop is slower than the bits arrive, so the last bit has to wait.
    Folder::with_core("sincos --input angle=fix6_2 --angle radians --serial --arch iterative").lint_and_verify(1000);
}

#[test]
fn impossible_reductions_are_refused() {
    let folder = Folder::new();
    for (options, message) in [
        ("--constant 0", "not above zero"),
        ("--constant -pi", "not above zero"),
        ("--constant tau", "not a number"),
        ("--constant pi/0", "divisor"),
        ("--constant 2pi --output r=fix16_15", "too narrow"),
        ("--output r=ufix16_15", "too narrow"),
        ("--output r=fix8_-2", "too coarse"),
        ("--output k=ufix4_1", "whole number"),
        ("--serial --arch combinational", "needs a clock"),
        ("--method wallace --redundant", "on-the-fly"),
        ("--method on-the-fly --input x=binary32", "fixed-point"),
        ("--method payne-hanek", "use reciprocal"),
        ("--output k=binary16", "fixed-point"),
    ] {
        folder.fails(&format!("generate reduce {options}"), 2, message);
    }
}
