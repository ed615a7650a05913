//! Tables, polynomials and the classic approximations; bounds in other units; and the choice of `auto`.

use crate::support::{Folder, text};

const GENERAL_METHODS: [&str; 3] = ["table", "multipartite", "polynomial"];

fn bound(request: &str) -> f64 {
    Folder::with_core(request).manifest()["error_bound_ulp"].as_f64().unwrap()
}

fn estimated_cells(request: &str) -> u64 {
    Folder::with_core(request).manifest()["choice"]["candidates"][0]["estimated_cells"].as_u64().unwrap()
}

#[test]
fn every_function_of_one_input_has_the_general_methods() {
    let functions = Folder::new().json("list");
    let has_one_input = |it: &&serde_json::Value| it["inputs"].as_array().unwrap().len() == 1 && it["name"] != "reduce";
    for function in functions.as_array().unwrap().iter().filter(has_one_input) {
        for (method, width) in GENERAL_METHODS.into_iter().zip([11, 14, 26]) {
            let request = format!("{} --method {method} --width {width}", crate::support::least_request(function));
            let manifest = Folder::with_core(&request).manifest();
            assert!(manifest["method"] == method && manifest["error_bound_ulp"].as_f64().unwrap() < 1.0, "{request}");
        }
    }
}

#[test]
fn every_method_verifies() {
    for request in [
        "atanh --width 8 --method table --saturation-flag",
        "tan --width 12 --method multipartite --angle radians",
        "acos --method polynomial --angle radians --arch iterative",
        "sincos --input angle=binary16 --output cos=binary16 --method polynomial --dsp --bram",
        "log10 --method mitchell --max-error 0.02abs",
        "ln --method devos --max-error 2",
        "sincos --method parabolic --max-error 0.06abs --angle degrees",
        "atan2 --width 10 --method rational",
        "rsqrt --input x=binary32 --output y=binary32 --method magic --max-error 3.5%",
        "cbrt --input x=binary32 --output y=binary32 --method newton --dsp",
    ] {
        Folder::with_core(request).lint_and_verify(2000);
    }
}

#[test]
fn a_method_that_falls_short_states_a_bound_that_it_meets() {
    for (request, least, most) in [
        ("log2 --method mitchell --max-error 1e-3abs", 0.04303, 0.0436),
        ("log2 --method devos --width 24 --max-error 1e-5abs", 3.55e-4, 3.65e-4),
        ("sincos --method parabolic --max-error 1e-3abs", 0.056, 0.0562),
        ("atan --method rational --angle radians --max-error 1e-3abs", 2.374e-3, 2.5e-3),
        ("sqrt --input x=binary32 --output y=binary32 --method magic --max-error 1%", 3.476, 3.48),
        ("tanh --width 24 --method table", 100.0, 1000.0),
        ("sqrt --width 100 --method table", 1e23, 1e26),
    ] {
        let refusal = Folder::new().run(&format!("generate {request}"));
        assert_eq!(refusal.status.code(), Some(2), "{request}");
        let message = text(&refusal.stderr);
        let best = message.trim().rsplit_once("is --max-error ").unwrap().1;
        assert!((least..most).contains(&best.trim_end_matches(['a', 'b', 's', '%']).parse().unwrap()), "{message}");
        Folder::with_core(&format!("{} --max-error {best}", request.split(" --max-error").next().unwrap()));
    }
}

/// Villwock's library gives these errors on 31-bit integers.
#[test]
fn published_absolute_errors_are_met() {
    for (request, published) in [
        ("cbrt --input x=ufix31_0 --output y=ufix28_17 --method newton", 5.2e-4),
        ("log2 --input x=ufix31_0 --output y=ufix29_24 --method restoring", 1.2e-6),
        ("sincos --width 20 --method cordic", 7.95e-5),
    ] {
        let report =
            Folder::new().json(&format!("sweep {request} --max-error {published}abs --no-synth --vectors 5000"));
        let measured = report["points"][0]["max_error"].as_f64().unwrap();
        assert!((published / 20.0..published).contains(&measured), "{request}: {measured}");
    }
}

#[test]
fn newton_takes_a_halley_step_where_that_is_cheaper() {
    let structure = |width: u32| {
        Folder::with_core(&format!("rsqrt --method newton --width {width}")).manifest()["structure"].to_string()
    };
    assert!(!structure(8).contains("Halley"));
    assert!([20, 24, 28].into_iter().any(|width| structure(width).contains("Halley")));
}

#[test]
fn an_absolute_bound_holds_for_each_port_in_its_own_ulps() {
    let folder = Folder::with_core("sincos --output cos=fix12_11 --output sin=fix20_19 --max-error 1e-3abs");
    let manifest = folder.manifest();
    let ulps = |at: usize| manifest["outputs"][at]["error_bound_ulp"].as_f64().unwrap();
    assert!(ulps(0) < 2.048 && (100.0..524.288).contains(&ulps(1)));
    assert_eq!(manifest["spec"]["max_error"], "1e-3abs");
    let verilog = folder.read("core.v");
    folder.ok("generate --spec core.json");
    assert_eq!(folder.read("core.v"), verilog);
    assert_eq!(folder.json("generate --spec core.json --max-error 2")["spec"]["max_error"], "2");
}

#[test]
fn a_relative_bound_follows_the_value() {
    let request = "exp --input x=fix16_11 --output y=ufix40_20";
    let folder = Folder::with_core(&format!("{request} --max-error 1%"));
    assert!(folder.manifest()["outputs"][0]["error_bound_relative"].as_f64().unwrap() < 0.01);
    for x in [-8.0, -0.375, 0.0, 5.25, 13.0] {
        assert!((folder.value(&x.to_string(), "y") / f64::exp(x) - 1.0).abs() < 0.01 + 2f64.powi(-20) / f64::exp(x));
    }
    assert!(3 * estimated_cells(&format!("{request} --max-error 1%")) < estimated_cells(request));
    // A sine passes through 0.
    assert!(bound("sincos --max-error 1%") < 1.0);
    assert!(Folder::new().ok("generate sincos --max-error 1%").contains("no relative bound"));
}

#[test]
fn bounds_that_make_no_sense_are_refused() {
    for (options, message) in [
        ("--max-error 1e-9abs", "give more than 0.00012207031abs"),
        ("--max-error 0%", "more than 0%"),
        ("--max-error 100%", "less than 100%"),
        ("--max-error 1dB", "1e-3abs"),
        ("--output y=binary32 --max-error 1e-3abs", "as a percentage"),
    ] {
        Folder::new().fails(&format!("generate exp {options}"), 2, message);
    }
    Folder::new().fails("generate polar --method rational", 2, "--only angle");
}

#[test]
fn a_looser_bound_drops_steps_and_guard_bits() {
    for (request, sizes) in [
        ("sincos --method cordic", "/plan/sincos/vector/rotation/rotator"),
        ("exp --method bkm", "/plan/exp/kernel/steps"),
    ] {
        let [tight, loose] =
            ["1", "0.02abs"].map(|error| Folder::with_core(&format!("{request} --max-error {error}")).manifest());
        for size in ["steps", "fraction"] {
            let [tight, loose] = [&tight, &loose].map(|it| it.pointer(sizes).unwrap()[size].as_i64().unwrap());
            assert!(loose + 4 < tight, "{request}: {size}");
        }
    }
}

#[test]
fn auto_weighs_the_families_and_says_why() {
    for (request, method) in [
        ("sincos --width 5", "table"),
        ("sincos --width 24", "hybrid"),
        ("tanh", "polynomial"),
        ("rsqrt --width 64", "newton"),
        ("sqrt --input x=binary32 --output y=binary32 --max-error 4%", "table"),
    ] {
        let folder = Folder::with_core(request);
        let manifest = folder.manifest();
        assert_eq!(manifest["method"], method, "{request}");
        assert!(manifest["choice"]["candidates"].as_array().unwrap().len() > 1);
        assert!(folder.read("core.v").contains(manifest["choice"]["reason"].as_str().unwrap()));
    }
}
