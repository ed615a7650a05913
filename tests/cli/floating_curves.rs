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
    let request = "generate formula --expr x*x*x --input x=binary64";
    folder.fails(&format!("{request} --output y=binary64"), 2, "the limit is 618; narrow the inputs with --domain");
    folder.ok(&format!("{request} --output y=binary16 --domain -4:4"));
}

#[test]
fn a_weighted_exponential_tail_holds_on_every_input() {
    let folder = Folder::with_core("gelu --format fp11_2");
    assert!(folder.read("core.v").contains("far_weight"));
    folder.lint_and_verify(1 << 14);
}

#[test]
fn logarithmic_and_cube_root_tails_hold_on_every_input() {
    for request in ["asinh --input x=fp10_3 --output y=fix16_6", "barker --format fp10_3"] {
        let folder = Folder::with_core(request);
        assert!(folder.read("core.v").contains("far_binades"), "{request}");
        folder.lint_and_verify(1 << 14);
    }
}

/// Holds a core against a function of the standard library, which may itself be off by an ulp.
fn agrees_in_binary64(request: &str, exact: fn(f64) -> f64, inputs: &[f64]) {
    let folder = Folder::with_core(&format!("{request} --format binary64"));
    let inputs: Vec<f64> = inputs.iter().flat_map(|x| [x.next_down(), *x]).collect();
    let patterns: Vec<String> = inputs.iter().map(|x| format!("{:#x}", x.to_bits())).collect();
    let samples = folder.json(&format!("eval core.json {}", patterns.join(" ")));
    for (at, x) in inputs.into_iter().enumerate() {
        let bits = u64::from_str_radix(&samples[at]["outputs"]["y"]["bits"].as_str().unwrap()[2..], 16).unwrap();
        assert!(bits.abs_diff(exact(x).to_bits()) <= 1, "{request} at {x:e} gives {:e}", f64::from_bits(bits));
    }
}

#[test]
fn a_binary64_exponential_tail_holds_at_its_seam_and_ends() {
    agrees_in_binary64("expm1 --domain 44:1e300", f64::exp_m1, &[45.0, 48.0, 64.0, 709.78, 709.79, 2048.0, 9e299]);
}

#[test]
fn a_binary64_logarithmic_tail_holds_at_its_seam_and_ends() {
    let seam = 2f64.powi(60);
    agrees_in_binary64("log1p --domain 1e17:1.7e308", f64::ln_1p, &[seam / 2.0, seam, 2.0 * seam, 1e200, 1.6e308]);
}
