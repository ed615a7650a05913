//! Saved manifests. Each has the results that it gave beside it.

use crate::support::{Folder, root, succeed, text};
use rayon::prelude::*;
use serde_json::Value;
use std::path::{Path, PathBuf};

fn released() -> Vec<PathBuf> {
    let files =
        ["tests/released", "tests/released/drawn"].map(|folder| std::fs::read_dir(root().join(folder)).unwrap());
    let paths = files.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "json")).collect()
}

fn number(json: &Value) -> u64 {
    json.as_u64().unwrap()
}

/// Runs `core.v` under Icarus at its full rate. It gives the lines of results, the latency and the interval.
fn simulate(folder: &Folder, manifest: &Value, samples: &[&str]) -> (Vec<String>, [u64; 2]) {
    let side =
        |side: &str| manifest[side].as_array().unwrap().iter().map(|port| (port["port"].as_str().unwrap(), port));
    let flags =
        ["out_invalid"].into_iter().chain((manifest["spec"]["saturation_flag"] == true).then_some("out_saturated"));
    let outputs: Vec<String> =
        side("outputs").map(|(name, _)| name).chain(flags).map(|it| format!("core.{it}")).collect();
    let show = format!("$display(\"{}\", {});", vec!["%0h"; outputs.len()].join(" "), outputs.join(", "));
    let beats = side("inputs").map(|(_, port)| number(&port["beats"])).max().unwrap();
    let (count, inputs) = (samples.len(), side("inputs").count());
    let pin = |(at, (name, port)): (usize, (&str, &Value))| {
        let bits = if port["beats"] == 1 { format!("0 +: {}", port["width"]) } else { format!("{beats} - 1 - beat") };
        format!(".{name}(words[{inputs} * (sent % {count}) + {at}][{bits}])")
    };
    let pins = side("inputs").enumerate().map(pin).collect::<Vec<_>>().join(", ");
    let body = match manifest["latency"] == 0 {
        true => format!("core core ({pins}); always @(posedge clk) begin {show} sent <= sent + 1; got <= got + 1; end"),
        false => format!(
            "core core (.clk(clk), .rst(cycle < 2), .in_valid(cycle >= 2), .out_ready(1'b1), {pins});
            always @(posedge clk) if (cycle >= 2) begin
              if (core.in_ready) beat <= (beat + 1) % {beats};
              if (core.in_ready && beat == {beats} - 1) begin sent <= sent + 1; taken[sent] <= cycle; end
              if (core.out_valid) begin {show} got <= got + 1; given[got] <= cycle; end
            end"
        ),
    };
    folder.write("samples", samples.join("\n"));
    folder.write(
        "bench.v",
        format!(
            "module bench;
              reg clk = 0; reg [127:0] words [0:{inputs} * {count} - 1];
              integer cycle = 0, sent = 0, beat = 0, got = 0, taken [0:9999], given [0:9999];
              initial begin $readmemh(\"samples\", words); taken[0] = 0; given[0] = 0; given[{count} - 2] = 0; given[{count} - 1] = 1; end
              always #1 clk = !clk;
              always @(posedge clk) cycle <= cycle + 1;
              always @(negedge clk) if (got == {count} || cycle > 200000) begin
                $display(\"%0d %0d\", given[0] - taken[0], given[{count} - 1] - given[{count} - 2]); $finish(0);
              end
              {body}
            endmodule"
        ),
    );
    succeed(&mut folder.tool("iverilog", "-o bench.vvp bench.v core.v"));
    let mut lines: Vec<String> = succeed(&mut folder.tool("vvp", "-n bench.vvp")).lines().map(str::to_owned).collect();
    let timing: Vec<u64> = lines.pop().unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
    (lines, [timing[0], timing[1]])
}

fn without_leading_zeros(line: &str) -> Vec<&str> {
    line.split(' ').map(|word| word.trim_start_matches('0')).collect()
}

fn check(path: &Path) {
    let (folder, saved) = (Folder::new(), std::fs::read_to_string(path.with_extension("txt")).unwrap());
    let (inputs, results): (Vec<_>, Vec<_>) = saved.lines().map(|line| line.split_once(" -> ").unwrap()).unzip();
    std::fs::copy(path, folder.path("old.json")).unwrap();
    folder.write("inputs", inputs.join("\n"));
    folder.ok("generate --spec old.json --name core --locked");
    for name in ["old", "core"] {
        let given = folder.ok(&format!("eval {name}.json --raw --file inputs"));
        assert_eq!(given.lines().collect::<Vec<_>>(), results, "{path:?}");
    }

    let (old, new): (Value, Value) = (serde_json::from_str(&folder.read("old.json")).unwrap(), folder.manifest());
    let ports = |manifest: &Value| -> Vec<_> {
        let all = ["inputs", "outputs"].into_iter().flat_map(|side| manifest[side].as_array().unwrap().clone());
        all.map(|port| ["port", "format", "width", "beats"].map(|key| port[key].clone())).collect()
    };
    assert_eq!(ports(&old), ports(&new), "{path:?}");
    let (simulated, timing) = simulate(&folder, &new, &inputs);
    assert_eq!(timing, [number(&old["latency"]), number(&old["interval"])], "{path:?}");
    let simulated: Vec<_> = simulated.iter().map(|line| without_leading_zeros(line)).collect();
    assert_eq!(simulated, results.iter().map(|line| without_leading_zeros(line)).collect::<Vec<_>>(), "{path:?}");
}

#[test]
fn every_released_manifest_keeps_its_ports_its_timing_and_its_results_in_verilog() {
    let paths = released();
    assert!(paths.len() > 100);
    let failed: Vec<_> = paths.par_iter().filter(|path| std::panic::catch_unwind(|| check(path)).is_err()).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

/// Edits `core.json`, which `generate` must then warn of, and under `--locked` refuse without writing anything.
fn is_told(folder: &Folder, edit: impl FnOnce(&mut Value), cause: &str) {
    let mut manifest = folder.manifest();
    edit(&mut manifest);
    folder.write("edited.json", manifest.to_string());
    folder.fails("generate --spec edited.json --dir locked --locked", 2, cause);
    assert!(!folder.path("locked").exists());
    let output = folder.run("generate --spec edited.json --dir again");
    let warning = text(&output.stderr);
    assert!(output.status.success() && warning.contains(cause) && warning.contains("bits may differ"), "{warning}");
}

fn with_released(name: &str) -> Folder {
    let folder = Folder::new();
    std::fs::copy(released().iter().find(|path| path.ends_with(name)).unwrap(), folder.path("core.json")).unwrap();
    folder
}

fn add(value: &mut Value, more: i64) {
    *value = (value.as_i64().unwrap() + more).into();
}

#[test]
fn a_plan_that_cannot_be_kept_is_warned_of_with_its_cause() {
    let folder = Folder::with_core("exp --width 20 --method cordic");
    let steps = |more| move |it: &mut Value| add(it.pointer_mut("/plan/exp/kernel/steps/steps").unwrap(), more);
    is_told(&folder, steps(-5), "its error bound is");
    is_told(&folder, steps(5), "checksum");
    folder.fails("eval edited.json 0", 2, "checksum");
    is_told(&folder, |it| it["plan"]["exp"]["log_fraction"] = "many".into(), "invalid type");
    is_told(&folder, |it| it["plan"] = serde_json::json!({"later": {}}), "no kind that this release knows");
    is_told(&folder, |it| it["method"] = "bkm".into(), "the method bkm");
    is_told(&folder, |it| it["latency"] = Value::Null, "invalid type");

    folder.fails("generate --spec core.json --locked --arch iterative", 2, "`arch` is not as in the manifest");
    folder.write("spec.json", r#"{"function": "exp"}"#);
    folder.fails("generate --spec spec.json --locked", 2, "needs a manifest");
    assert!(folder.run("generate --spec core.json --locked --name other --emit veo").stderr.is_empty());
}

#[test]
fn an_edit_of_an_older_format_shows_in_its_bound() {
    let edit = |it: &mut Value| add(&mut it["plan"]["rotate"]["angle_fraction"], 1);
    is_told(&with_released("v2_fitted_rotate.json"), edit, "it states an error bound");
}

#[test]
fn patches_are_proved_again() {
    let folder = with_released("v2_patched_exp.json");
    is_told(&folder, |it| it["plan"]["patched"]["patches"][0] = serde_json::json!([]), "list of patches");
    folder.fails("eval edited.json 0", 2, "list of patches");
    assert_eq!(folder.json("verify again/v2_patched_exp.json")["exhaustive"], true);
}

#[test]
fn a_field_that_no_release_knows_is_named() {
    for (name, field) in [
        ("v2_peaks.json", "has_peaks"),
        ("v2_composed_cexp.json", "coefficients"),
        ("v3_pow.json", "coefficients"),
        ("v3_centred_hypot.json", "centring"),
        ("v1_polar.json", "x_steps"),
    ] {
        let folder = with_released(name);
        folder.edit("core.json", &format!("\"{field}\""), "\"renamed\"");
        is_told(&folder, |_| (), "unknown field `renamed`");
        folder.fails("eval core.json 0", 2, "unknown field `renamed`");
    }
}

#[test]
fn a_composed_plan_holds_the_formats_and_bounds_of_its_parts() {
    for (request, parts) in
        [("pow --width 10", &["log", "exp"][..]), ("cexp --method composed", &["rotation"]), ("clog", &["polar"])]
    {
        let manifest = Folder::with_core(request).manifest();
        let plan = manifest["plan"].as_object().unwrap().values().next().unwrap();
        for part in parts.iter().map(|&part| &plan[part]) {
            assert!(
                part["inputs"][0].is_string() && part["outputs"].is_object() && part["max_error"].is_string(),
                "{part}"
            );
        }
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
