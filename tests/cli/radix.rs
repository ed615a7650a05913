//! Decimal and binary ports on one core.

use crate::support::Folder;

#[test]
fn a_binary_input_drives_a_decimal_display() {
    let folder = Folder::with_core("sqrt --input x=ufix12_0 --output y=bcd5_3");
    assert_eq!(folder.code("1521", "y"), 0x39000);
    assert!([0x01414, 0x01415].contains(&folder.code("2", "y")));
    folder.lint_and_verify(4096);
}

#[test]
fn a_decimal_input_gives_a_binary_result() {
    let folder = Folder::with_core("log10 --input x=bcd4_2 --output y=fix12_8");
    assert_eq!(folder.value("0.01", "y"), -2.0);
    assert_eq!(folder.eval("0")["invalid"], true);
    folder.lint_and_verify(500);
}

#[test]
fn a_binary_input_reaches_a_decimal_core_exactly() {
    let folder = Folder::with_core("mul --input a=fix8_6 --input b=bcd2_1 --output y=bcdfloat6");
    assert_eq!(folder.value("-0.015625 0.1", "y"), -0.0015625);
}

#[test]
fn what_cannot_be_converted_is_refused() {
    let folder = Folder::new();
    folder.fails("generate ln --input x=binary32 --output y=bcd6_3", 2, "must be fixed-point");
    folder.fails("generate ln --input x=ufix60_50 --output y=bcdfloat6", 2, "the limit is 34");
}
