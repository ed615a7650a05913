//! Saved manifests. Each has the results that it gave beside it.

use crate::support::{Folder, root};
use serde_json::Value;

/// Each manifest of a folder, beside the one that `generate` makes of it now. Both must give the saved results.
fn regenerated(path: &str) -> Vec<(Value, Value)> {
    let folder = Folder::new();
    let files = std::fs::read_dir(root().join(path)).unwrap().map(|entry| entry.unwrap().path());
    let both = files.filter(|path| path.extension().is_some_and(|it| it == "json")).map(|manifest| {
        std::fs::copy(&manifest, folder.path("old.json")).unwrap();
        let saved = std::fs::read_to_string(manifest.with_extension("txt")).unwrap();
        let (inputs, results): (Vec<_>, Vec<_>) = saved.lines().map(|line| line.split_once(" -> ").unwrap()).unzip();
        folder.write("inputs", inputs.join("\n"));
        folder.ok("generate --spec old.json --name core");
        for name in ["old", "core"] {
            let given = folder.ok(&format!("eval {name}.json --raw --file inputs"));
            assert_eq!(given.lines().collect::<Vec<_>>(), results, "{manifest:?}");
        }
        (serde_json::from_str(&folder.read("old.json")).unwrap(), folder.manifest())
    });
    let both: Vec<_> = both.collect();
    assert!(!both.is_empty());
    both
}

#[test]
fn every_kind_of_plan_keeps_its_results() {
    for (old, new) in regenerated("tests/released") {
        let is_told = new["warnings"].to_string().contains("states a latency");
        assert_eq!(old["latency"] != new["latency"], is_told, "{}", old["spec"]);
    }
}

/// Those of format 1 are seeded random requests, over the functions, methods and architectures.
#[test]
fn a_release_keeps_its_ports_and_its_timing() {
    for (old, new) in regenerated("tests/released/drawn") {
        let ports = |manifest: &Value| -> Vec<_> {
            let all = ["inputs", "outputs"].into_iter().flat_map(|side| manifest[side].as_array().unwrap().clone());
            all.map(|port| ["port", "format", "width", "beats"].map(|key| port[key].clone())).collect()
        };
        assert_eq!(ports(&old), ports(&new));
        assert_eq!([&old["latency"], &old["interval"]], [&new["latency"], &new["interval"]], "{}", old["spec"]);
    }
}

#[test]
fn a_kept_latency_that_is_too_short_for_its_clock_is_warned_of() {
    let folder = Folder::with_core("atan2 --width 12 --mhz 160");
    let mut saved = folder.manifest();
    assert_eq!(saved["warnings"], Value::Array(Vec::new()));
    saved["latency"] = (saved["latency"].as_u64().unwrap() - 2).into();
    folder.write("old.json", saved.to_string());
    folder.ok("generate --spec old.json");
    assert_eq!(folder.manifest()["latency"], saved["latency"]);
    assert!(folder.manifest()["warnings"].to_string().contains("may miss 160 MHz"));
}
