//! Floating ports on the functions of one input that are built from segments.

use crate::support::Folder;

#[test]
fn a_binary16_arccosine_holds_on_every_input() {
    Folder::with_core("acos --format binary16 --angle radians").lint_and_verify(1 << 16);
}

#[test]
fn a_tail_keeps_every_bit_down_to_the_least_subnormal() {
    let folder = Folder::with_core("tanh --format binary32");
    for pattern in [0x0000_0001, 0x807f_ffff, 0x0080_0000, 0x2012_3457] {
        assert!(folder.code(&format!("{pattern:#x}"), "y").abs_diff(pattern) <= 1, "{pattern:#x}");
    }
    assert_eq!(folder.code("0", "y"), 0);
    assert!((0xbf7f_ffff..=0xbf80_0000).contains(&folder.code("0xff7fffff", "y")));
}

#[test]
fn too_many_binades_are_refused_with_the_limit() {
    let folder = Folder::new();
    folder.fails("generate asinh --format binary64", 2, "the limit is 618; narrow the inputs with --domain");
    folder.ok("generate asinh --input x=binary64 --output y=binary16 --domain -4:4");
}
