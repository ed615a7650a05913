//! `--symmetric`.

use crate::support::Folder;

const BITS: u32 = 10;

/// The signed outputs for every pattern of a 10-bit input, after these earlier inputs.
fn table(request: &str, before: &str) -> Vec<Vec<i32>> {
    let folder = Folder::with_core(&format!("{request} --width {BITS} --symmetric"));
    folder.write("all", (0..1 << BITS).map(|code| format!("{before} {code:x}\n")).collect::<String>());
    let signed = |word: &str| i32::from_str_radix(word, 16).unwrap() << (32 - BITS) >> (32 - BITS);
    folder.ok("eval core.json --raw --file all").lines().map(|line| line.split(' ').map(signed).collect()).collect()
}

#[test]
fn a_sine_and_a_cosine_keep_every_symmetry() {
    for (request, half_turn) in [
        ("sincos --method cordic --arch iterative", 512),
        ("sincos --method polynomial --max-error 3", 512),
        ("sincos --method parabolic --max-error 40", 512),
        ("sincos --angle degrees", 360),
    ] {
        let rows = table(request, "");
        for code in 1..512 {
            assert_eq!([rows[1024 - code][0], -rows[1024 - code][1]], rows[code][..2], "{request} at {code}");
            let opposite = &rows[(code + 1024 - half_turn) % 1024];
            assert_eq!([-opposite[0], -opposite[1]], rows[code][..2], "{request} at {code}");
        }
        assert_eq!(rows[0][1], 0);
    }
}

#[test]
fn odd_functions_are_odd() {
    for (request, before) in
        [("tan", ""), ("tanh --method cordic --max-error 9", ""), ("cbrt", ""), ("div", "155"), ("atan2", "3f0")]
    {
        let rows = table(request, before);
        // Half a turn is its own opposite.
        assert!((1..512).all(|code| (rows[code][0] + rows[1024 - code][0]) % 1024 == 0), "{request}");
    }
}

#[test]
fn symmetric_cores_pass_verify() {
    for request in ["nco --width 10", "sincos --format binary16 --angle radians", "atan --format bcd3_1"] {
        Folder::with_core(&format!("{request} --symmetric --saturation-flag")).lint_and_verify(400);
    }
    Folder::new().fails("generate exp --symmetric", 2, "neither odd nor even");
}
