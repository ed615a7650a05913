//! `cexp` and `clog`, composed or by complex BKM, and `sincos --method bkm`.

use crate::support::Folder;
use std::f64::consts::{LN_2, PI};

#[test]
fn both_modes_verify_in_several_forms() {
    for request in [
        "cexp --width 9 --method bkm",
        "clog --width 9 --method bkm",
        "cexp --width 9 --redundant --arch iterative --unroll 2",
        "clog --width 9 --method bkm --arch iterative",
        "clog --width 9 --redundant --arch combinational",
        "sincos --width 9 --angle degrees --redundant",
    ] {
        Folder::with_core(request).lint_and_verify(2000);
    }
}

#[test]
fn the_default_is_composed_of_real_functions() {
    for request in ["cexp --width 10", "clog --width 10"] {
        let folder = Folder::with_core(request);
        assert_eq!(folder.manifest()["method"], "composed");
        folder.lint_and_verify(2000);
    }
}

#[test]
fn a_default_quotient_is_truncated_and_keeps_exact_results() {
    let folder = Folder::with_core("div --format fix7_3");
    assert_eq!(folder.manifest()["plan"]["signed_div"]["truncates"], true);
    assert_eq!(folder.lint_and_verify(1 << 14)["exhaustive"], true);
    let quotients = ["6 -2", "-6 -2", "-6 2", "0 -1", "-8 -1", "-8 1"].map(|input| folder.value(input, "y"));
    assert_eq!(quotients, [-3.0, 3.0, -3.0, 0.0, 7.875, -8.0]);
}

#[test]
fn a_small_logarithm_is_faithful_on_the_whole_plane() {
    let folder = Folder::with_core("clog --input re=fix8_4 --input im=fix7_6 --output re=fix16_12 --redundant");
    assert_eq!(folder.lint_and_verify(1 << 15)["exhaustive"], true);
    assert_eq!((folder.value("1 0", "re"), folder.value("1 0", "im")), (0.0, 0.0));
    assert!((folder.value("-2 0", "re") - LN_2).abs() < 1.0 / 4096.0);
    // The negative axis belongs to the upper side of the cut.
    assert!((folder.value("-2 0", "im") - PI).abs() < 1.0 / 8192.0);
    assert!(folder.value("-2 -0.015625", "im") < -3.13);
    assert_eq!(folder.eval("0 0")["invalid"], true);
}

#[test]
fn each_part_of_an_exponential_saturates_on_its_own() {
    let ports = "--input re=fix12_0 --input im=fix12_0 --output re=fix12_4 --output im=fix12_4";
    let folder = Folder::with_core(&format!("cexp {ports}"));
    let parts = |input: &str| (folder.value(input, "re"), folder.value(input, "im"));
    assert_eq!([parts("0 0"), parts("-2000 1")], [(1.0, 0.0), (0.0, 0.0)]);
    assert_eq!((folder.code("2000 0", "re"), folder.code("2000 0", "im")), (0x7ff, 0));
    // 355 is so close to 113 pi that the sine keeps a result of three million in range.
    let (re, im) = parts("15 355");
    assert_eq!(re, -128.0);
    assert!((im - 15f64.exp() * 355f64.sin()).abs() < 0.0625, "{im}");
}

#[test]
fn sincos_takes_bkm_only_when_asked() {
    assert_ne!(Folder::with_core("sincos --width 10").manifest()["method"], "bkm");
    assert_eq!(Folder::with_core("sincos --width 10 --redundant").manifest()["method"], "bkm");
    let folder = Folder::new();
    folder.fails("generate sincos --method bkm --output sin=binary32", 2, "cannot have `sin` in binary32");
    folder.fails("generate sincos --method cordic --redundant", 2, "no carry-save variant");
    folder.fails("generate cexp --input re=binary32", 2, "fixed-point");
}
