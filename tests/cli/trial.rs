//! Cores whose bound comes from a run over every input.

use crate::support::Folder;

#[test]
fn a_bound_from_a_trial_is_the_true_largest_error() {
    for request in ["atan --width 12", "tanh --format fp5_6", "sincos --width 12 --method cordic --max-error 2.5"] {
        let folder = Folder::with_core(request);
        let (manifest, report) = (folder.manifest(), folder.json("verify core.json"));
        assert_eq!((&manifest["proof"], &report["exhaustive"]), (&"exhaustive".into(), &true.into()), "{request}");
        let gap = manifest["error_bound_ulp"].as_f64().unwrap() - report["max_error_ulp"].as_f64().unwrap();
        assert!((0.0..3e-6).contains(&gap), "{request}: {gap}");
    }
}

#[test]
fn a_saved_trial_is_run_again() {
    let folder = Folder::with_core("atan --width 12");
    folder.ok("generate --spec core.json --dir again");
    assert_eq!(folder.read("again/core.v"), folder.read("core.v"));

    let saved = folder.read("core.json");
    folder.edit("core.json", "\"max_error\": \"1\"", "\"max_error\": \"0.6\"");
    folder.fails("eval core.json 0", 2, "its plan does not meet its spec");
    // Nor would its budget have done.
    folder.write("core.json", saved.replace("\"proved_by_trial\": true", "\"proved_by_trial\": false"));
    folder.fails("eval core.json 0", 2, "its plan does not meet its spec");
}

#[test]
fn a_thorough_search_tries_wider_inputs() {
    let request = "sigmoid --input x=fix17_14 --output y=ufix14_14";
    let [usual, thorough] =
        ["", "--thorough"].map(|option| Folder::with_core(&format!("{request} {option}")).manifest());
    assert_eq!([&usual["proof"], &thorough["proof"]], ["derived", "exhaustive"]);
    let cells = |manifest: &serde_json::Value| manifest["choice"]["candidates"][0]["estimated_cells"].as_u64().unwrap();
    assert!(cells(&thorough) < cells(&usual));
}

#[test]
fn a_slower_rival_does_not_cost_the_fastest_plan_its_trial() {
    assert_eq!(Folder::with_core("ln --width 12 --goal latency").manifest()["proof"], "exhaustive");
}

#[test]
fn auto_is_as_small_as_its_close_rivals_after_their_trials() {
    let luts = |method: &str| {
        let folder = Folder::with_core(&format!("exp --width 14 --target xc7 --interface valid --method {method}"));
        folder.json("synth core.json --target xc7")["luts"].as_u64().unwrap()
    };
    assert!(100 * luts("auto") <= 102 * luts("hybrid").min(luts("polynomial")));
}
