//! Outputs that fit the inputs, and warnings about those that do not.

use crate::support::{Folder, text};

#[test]
fn a_fitted_magnitude_of_iq_samples_is_useful() {
    let folder = Folder::with_core("hypot --input x=fix16_0 --input y=fix16_0 --fit");
    assert_eq!(folder.manifest()["warnings"], serde_json::json!([]));
    folder.write("iq.csv", "x,y\n3000,4000\n-32768,-32768\n0,0\n");
    let results = folder.json("eval core.json --file iq.csv");
    assert_eq!(results[0]["outputs"]["magnitude"]["value"], "5000");
    assert_eq!(results[1]["saturated"], false);
    folder.ok("verify core.json --file iq.csv");
}

#[test]
fn fitted_formats_are_the_finest_that_hold_every_result() {
    for (request, formats) in [
        ("polar --input x=fix12_0 --input y=fix12_0 --fit", &["ufix12_0", "fix12_12"][..]),
        ("rotate --input x=fix8_2 --input y=fix8_2 --input angle=fix8_8 --fit", &["fix9_2", "fix9_2"]),
        ("sincos --width 8 --output sin=auto", &["fix8_7", "fix8_6"]),
        // The root of 4095 is 63.992, and ufix12_6 ends at 63.984.
        ("sqrt --input x=ufix12_0 --fit", &["ufix12_5"]),
        ("sqrt --input x=binary16 --fit", &["binary16"]),
        ("sqrt --input x=bcd4_0 --fit", &["bcd4_1"]),
        ("div --format fix8_4 --fit", &["fix8_-1"]),
        ("log10 --scale 20 --input x=ufix12_0 --fit", &["ufix12_5"]),
        ("acos --input x=fix8_6 --angle degrees --fit", &["ufix8_0"]),
    ] {
        let manifest = Folder::with_core(request).manifest();
        let chosen: Vec<_> = manifest["outputs"].as_array().unwrap().iter().map(|port| &port["format"]).collect();
        assert_eq!(chosen, formats, "{request}");
    }
    let folder = Folder::new();
    folder.fails("generate exp --input x=fix16_0 --fit", 2, "results run from 0 to infinity");
    folder.fails("generate exp --input x=auto", 2, "only an output");
    folder.write("spec.toml", "function = 'tanh'\nformat = 'fix8_4'\n[outputs]\ny = 'auto'");
    assert_eq!(folder.json("generate --spec spec.toml")["outputs"][0]["format"], "fix8_6");
}

#[test]
fn useless_outputs_are_warned_of() {
    for (request, parts) in [
        ("hypot --input x=fix16_0 --input y=fix16_0", ["saturates", "0 to 46341", "magnitude=ufix16_0"]),
        ("sqrt --input x=ufix32_0", ["saturates", "0 to 65536", "y=ufix32_15"]),
        ("sqrt --input x=binary32", ["saturates", "1.84467e19", "y=binary32"]),
        ("rotate --input x=fix8_0 --input y=fix8_0", ["saturates", "-181.0", "x=fix9_0"]),
        ("div --format fix8_4", ["saturates", "-128 to 128", "--fit"]),
        ("nco --only sin --output sin=ufix12_12", ["saturates", "-1 to 1", "sin=fix"]),
        ("sincos --input angle=ufix10_0", ["never changes", "is 1 for every input", "angle=fix10_10"]),
        ("tanh --input x=fix8_40", ["never changes", "-1.16415e-10", "y=fix8_40"]),
    ] {
        let folder = Folder::new();
        let printed = text(&folder.run(&format!("generate {request} --name core")).stderr);
        let warning = folder.manifest()["warnings"][0].as_str().unwrap_or_default().to_owned();
        assert!(printed.contains(&warning) && parts.iter().all(|part| warning.contains(part)), "{request}: {warning}");
    }
}

#[test]
fn ordinary_requests_get_no_warning() {
    for (request, note) in [("sincos --input angle=fix12_12 --output cos=fix16_15", false), ("exp --width 8", true)] {
        let folder = Folder::new();
        for words in [format!("generate {request} --name core"), "generate --spec core.json".to_owned()] {
            let output = folder.run(&words);
            assert_eq!((text(&output.stderr), text(&output.stdout).contains("saturates")), (String::new(), note));
            assert_eq!(folder.manifest()["warnings"], serde_json::json!([]));
        }
    }
}

#[test]
fn formats_far_from_one_keep_their_bound() {
    for function in ["tanh --output y", "sinh --output sinh", "atanh --output y"] {
        let folder = Folder::with_core(&format!("{function}=fix12_180 --input x=fix12_180"));
        assert_eq!(folder.ok("eval core.json --raw 400 c00"), "400 0\nc00 0\n", "{function}");
    }
}

#[test]
fn a_printed_range_does_not_reach_beyond_its_format() {
    let folder = Folder::new();
    assert!(folder.ok("generate mul --width 4 --input a=fix48_16").contains("-2147483648 to 2147483647.99998"));
    folder.fails("generate exp --input x=fix24_21 --domain 5:6", 2, "it holds -4 to 3.9999995");
}
