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
