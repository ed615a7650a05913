//! Flushed subnormals, and IEEE's operations with flags and a rounding mode that is an input.

use crate::support::Folder;

#[test]
fn the_operations_hold_on_every_input_of_a_small_format() {
    for request in [
        "divsqrt --format fp3_3 --round dynamic --flags",
        "divsqrt --format fp3_3 --round dynamic --flags --arch iterative",
        "divsqrt --format fp4_2 --round up --flags --arch iterative --unroll 3 --subnormals flush",
        "div --format fp3_4 --round zero --flags --arch iterative --unroll 2",
        "sqrt --format fp3_10 --round dynamic --flags",
        "mul --format fp3_3 --round dynamic --flags --arch combinational",
        "mul --format fp4_3 --flags --subnormals flush",
    ] {
        let folder = Folder::with_core(&format!("{request} --specials ieee"));
        folder.lint("core");
        assert_eq!(folder.json("verify core.json --exhaustive")["passed"], true, "{request}");
    }
}

#[test]
fn the_unit_of_a_processor_passes_in_simulation_and_in_proof() {
    let folder = Folder::with_core("divsqrt --round dynamic --flags --arch iterative");
    folder.lint_and_verify(5000);
    assert!(folder.manifest()["interval"].as_u64().unwrap() <= 27);
    assert_eq!(folder.code("1 3 0 3", "y"), 0x3eaa_aaab);
    assert_eq!(folder.code("1 3 0 1", "y"), 0x3eaa_aaaa);
    assert_eq!(folder.code("-2 0 1 0", "flags"), 0b10000);
    assert!(folder.ok("eval core.json 3e38 1e-3 0 1").contains("overflow, inexact"));
    folder.ok("verify core.json --formal --vectors 100");
}

#[test]
fn flags_are_refused_where_ieee_defines_none() {
    for (request, message) in [
        ("exp --format binary32 --specials ieee --flags", "only to div, sqrt, mul and divsqrt"),
        ("div --format binary32 --round dynamic", "give --specials ieee"),
        ("div --flags --specials ieee", "one floating format"),
        ("mul --format e4m3 --specials ieee --flags", "with infinities"),
        ("divsqrt --input a=binary32 --input b=binary16", "one floating format"),
        ("divsqrt --max-error 2", "drop --max-error"),
        ("divsqrt --input op=ufix2_0", "always ufix1_0"),
        ("exp --subnormals flush", "needs a floating port"),
    ] {
        Folder::new().fails(&format!("generate {request}"), 2, message);
    }
}

#[test]
fn subnormals_are_zeros_on_the_way_in_and_out() {
    let folder = Folder::with_core("mul --format binary16 --specials ieee --subnormals flush --round nearest");
    assert_eq!(folder.code("0x83ff 1000", "y"), 0x8000);
    assert_eq!(folder.code("0x0400 0.5", "y"), 0);
    assert_eq!(folder.code("0x0400 1", "y"), 0x0400);
    let folder = Folder::with_core("recip --format binary16 --specials ieee --subnormals flush");
    assert_eq!(folder.code("0x0001", "y"), 0x7c00);
}

#[test]
fn a_result_next_to_the_least_normal_number_is_not_flushed_for_its_error() {
    for request in ["exp2", "recip --method newton", "gelu --max-error 4", "sin --angle radians --max-error 2%"] {
        let folder = Folder::with_core(&format!("{request} --format binary16 --subnormals flush"));
        assert_eq!(folder.json("verify core.json --exhaustive")["passed"], true, "{request}");
    }
}
