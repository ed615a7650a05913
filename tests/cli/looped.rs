//! Iterative cores that do everything in one loop.

use crate::support::Folder;

#[test]
fn the_loop_is_the_whole_core() {
    for (request, plan) in [
        ("polar --width 13", "looped_polar"),
        ("rotate --width 14", "looped_rotation"),
        ("rotate --width 19 --gain raw --unroll 3 --reset async-low --user-width 2", "looped_rotation"),
        ("rotate --width 9 --interface valid --clock-enable", "looped_rotation"),
        ("sincos --width 16", "looped_polynomial"),
        ("sincos --width 30 --method polynomial", "looped_polynomial"),
        ("sincos --width 9 --digit-serial 1", "serial_sincos"),
        ("sincos --width 12 --digit-serial 3", "serial_sincos"),
    ] {
        let folder = Folder::with_core(&format!("{request} --arch iterative"));
        assert!(folder.manifest()["plan"][plan].is_object(), "{request}");
        assert!(!folder.read("core.v").contains("Stage 2"), "{request}");
        folder.lint_and_verify(300);
    }
}

#[test]
fn a_rotation_that_adds_its_start_is_faithful_on_every_input() {
    for options in ["--gain raw --output x=fix17_14 --output y=fix17_14", "--output x=fix14_13 --output y=fix15_13"] {
        let inputs = "--input x=fix5_4 --input y=fix6_5 --input angle=fix6_6";
        let folder = Folder::with_core(&format!("rotate {inputs} {options} --arch iterative"));
        let manifest = folder.manifest();
        assert_eq!(manifest["plan"]["looped_rotation"]["entry"], "added", "{options}");
        assert_eq!(manifest["interval"].as_u64(), manifest["latency"].as_u64().map(|latency| latency + 1));
        assert_eq!(folder.json("verify core.json --exhaustive")["vectors"], 1 << 17, "{options}");
    }
}

#[test]
fn digit_serial_is_refused_where_it_does_not_apply() {
    for (request, message) in [
        ("exp --arch iterative --digit-serial 1", "does not apply to exp"),
        ("sincos --digit-serial 1", "applies to --arch iterative"),
        ("sincos --arch iterative --digit-serial 0", "give 1 to 8"),
        ("sincos --arch iterative --digit-serial 2 --unroll 2", "give one"),
        ("sincos --arch iterative --digit-serial 1 --method cordic", "no digit-serial form"),
        ("sincos --arch iterative --digit-serial 1 --width 64", "over 4096 cycles"),
    ] {
        Folder::new().fails(&format!("generate {request}"), 2, message);
    }
}
