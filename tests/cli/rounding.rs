//! `--round` from the exact remainder, and `divrem`.

use crate::support::Folder;

#[test]
fn divrem_follows_its_mode() {
    let samples = ["7 2", "-7 2", "5 -2"];
    for (flag, wanted) in [
        ("", [[3, 1], [-3, -1], [-2, 1]]),
        ("--round down", [[3, 1], [-4, 1], [-3, -1]]),
        ("--round up", [[4, -1], [-3, -1], [-2, 1]]),
        ("--round nearest", [[4, -1], [-4, 1], [-2, 1]]),
        ("--round away", [[4, -1], [-4, 1], [-3, -1]]),
    ] {
        let folder = Folder::with_core(&format!("divrem --width 6 {flag}"));
        let given = samples.map(|sample| ["quotient", "remainder"].map(|port| folder.value(sample, port) as i32));
        assert_eq!(given, wanted, "{flag}");
    }
}

#[test]
fn fitted_outputs_of_divrem_stay_whole() {
    let folder = Folder::with_core("divrem --input a=fix8_0 --input b=fix4_0 --fit --arch iterative");
    assert_eq!(folder.manifest()["spec"]["outputs"], serde_json::json!({"quotient": "fix9_0", "remainder": "fix4_0"}));
    assert_eq!(folder.lint_and_verify(4096)["exhaustive"], true);
}

#[test]
fn an_integer_root_is_the_floor() {
    let folder = Folder::with_core("sqrt --input x=ufix32_0 --output y=ufix16_0 --round down");
    assert_eq!(["99", "4294836224", "4294836225"].map(|x| folder.code(x, "y")), [9, 65534, 65535]);
}

#[test]
fn small_floats_are_right_for_every_input() {
    for request in [
        "div --format e4m3 --round up",
        "div --format e5m2 --round nearest --specials ieee --arch iterative",
        "sqrt --format binary16 --round nearest",
    ] {
        assert_eq!(Folder::with_core(request).lint_and_verify(1 << 16)["exhaustive"], true);
    }
}

#[test]
fn requests_that_contradict_themselves_are_refused() {
    for (request, message) in [
        ("sqrt --max-error 0.5", "use --round nearest"),
        ("sqrt --max-error 2 --round up", "give one"),
        ("recip --symmetric --round down", "drop --symmetric"),
        ("div --format bcd4_2 --round zero", "decimal"),
        ("divrem --format fix8_4 --only remainder", "whole quotient"),
    ] {
        Folder::new().fails(&format!("generate {request}"), 2, message);
    }
}
