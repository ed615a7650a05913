//! Hard blocks, limits on them, the further targets, and the netlists that Yosys makes.

use crate::support::Folder;
use serde_json::Value;

const LIBERTY: &str = "--liberty /usr/share/qflow/tech/osu018/osu018_stdcells.lib";

fn count(json: &Value, key: &str) -> u64 {
    json[key].as_u64().unwrap()
}

/// What synthesis counts, once it agrees with the manifest on the blocks.
fn synthesised(folder: &Folder) -> [u64; 3] {
    let (report, manifest) = (folder.json("synth core.json --seeds 0"), folder.manifest());
    let blocks = |json: &Value| ["dsps", "rams"].map(|key| count(json, key));
    assert_eq!(blocks(&report), blocks(&manifest["resources"]), "{}", manifest["spec"]);
    ["luts", "dsps", "rams"].map(|key| count(&report, key))
}

#[test]
fn a_limit_on_blocks_holds_in_synthesis() {
    for (request, most) in [
        ("rotate --width 12 --target xc7", [3, 0]),
        ("polar --width 13 --target xc7", [5, 3]),
        ("mul --format ufix30_0 --output y=ufix60_0 --target up5k", [3, 0]),
        ("mul --format fix20_0 --output y=fix40_0 --target gowin", [4, 0]),
        ("exp2 --width 20 --target ecp5", [1, 1]),
        ("tanh --width 12 --target ice40", [0, 5]),
    ] {
        let folder = Folder::with_core(&format!("{request} --max-dsps {} --max-rams {}", most[0], most[1]));
        let [_, dsps, rams] = synthesised(&folder);
        assert!(dsps <= most[0] && rams <= most[1] && dsps + rams > 0, "{request}: {dsps} and {rams}");
    }
}

#[test]
fn more_blocks_never_mean_more_logic() {
    let logic = |dsps: usize| {
        let manifest =
            Folder::with_core(&format!("rotate --width 14 --target xc7 --max-dsps {dsps} --max-rams 2")).manifest();
        count(&manifest["resources"], "logic")
    };
    let sizes = [0, 1, 4, 6].map(logic);
    assert!(sizes.is_sorted_by(|a, b| a + a / 32 >= *b) && sizes[3] < sizes[0] / 4, "{sizes:?}");
}

#[test]
fn a_rotation_on_the_7_series_adds_inside_its_blocks() {
    let folder = Folder::with_core("rotate --width 15 --target xc7 --dsp --bram");
    let [luts, dsps, _] = synthesised(&folder);
    assert!(luts < 110 && dsps == 6, "{luts} LUTs and {dsps} DSPs");
    let report = folder.json("verify core.json --netlist --vectors 300");
    assert_eq!(report["netlist"]["unmapped"], serde_json::json!(["RAM"]));
}

#[test]
fn a_fast_clock_keeps_the_blocks_of_the_7_series() {
    let folder = Folder::with_core("rotate --target xc7 --max-dsps 6 --bram --mhz 400");
    let resources = &folder.manifest()["resources"];
    assert!(count(resources, "dsps") == 6 && count(resources, "rams") > 0, "{resources}");
    folder.lint_and_verify(500);
}

#[test]
fn two_equal_tables_are_the_two_ports_of_one_ram() {
    let folder = Folder::with_core(
        "formula --expr 'u = erf(a); v = erf(b)' --format fix10_8 --max-error 0.51 --target xc7 --max-rams 1 --emit vhdl",
    );
    let [luts, _, rams] = synthesised(&folder);
    assert!(luts < 60 && rams == 1 && folder.read("core.v").matches("initial").count() == 1, "{luts} LUTs");
    folder.lint_and_verify(2000);
    folder.ok("verify core.json --hdl vhdl --vectors 200");
    folder.ok("verify core.json --formal");
}

#[test]
fn a_netlist_runs_with_the_blocks_that_have_models() {
    let folder = Folder::with_core("polar --width 9 --method composed --target up5k --dsp --bram");
    assert!(synthesised(&folder)[1] > 1);
    assert_eq!(folder.json("verify core.json --netlist --vectors 500")["netlist"]["unmapped"], serde_json::json!([]));
    folder.edit("core.v", " * ", " + ");
    folder.fails("verify core.json --netlist --vectors 500", 1, "FAILED");

    let folder = Folder::with_core("mul --width 8 --dsp");
    for target in ["ecp5", "gowin"] {
        let said = folder.ok(&format!("verify core.json --netlist --target {target} --vectors 100"));
        assert!(said.contains("DSP blocks, so those were left unmapped") && said.contains(target), "{said}");
    }
}

#[test]
fn gowin_is_placed_and_reaches_its_clock() {
    let folder = Folder::with_core("sincos --width 8 --target gowin --mhz 200 --emit sdc");
    assert!(folder.json("synth core.json")["fmax_mhz"].as_f64().unwrap() > 200.0);
    assert!(folder.read("core.sdc").contains("-period 5"));
}

#[test]
fn standard_cells_have_an_area_a_clock_and_plain_verilog() {
    let folder = Folder::with_core("exp --width 12 --target asic --mhz 300 --emit fusesoc");
    let verilog = folder.read("core.v");
    assert!(verilog.contains("case") && !["'bx", "(*", "~index"].iter().any(|it| verilog.contains(it)));
    folder.fails("synth core.json", 2, "add --liberty FILE");
    folder.fails("synth core.json --liberty core.json", 2, ".lib file");
    let report = folder.json(&format!("synth core.json {LIBERTY}"));
    let share = report["area"].as_f64().unwrap() / 100.0 / count(&folder.manifest()["resources"], "logic") as f64;
    assert!((0.8..1.4).contains(&share) && report["fmax_mhz"].as_f64().unwrap() > 300.0, "{report}");
    folder.ok(&format!("verify core.json --netlist --vectors 300 {LIBERTY}"));
    folder.fails("generate exp --target asic --max-dsps 2", 2, "has no hard blocks");
}

#[test]
fn tables_carry_the_attributes_of_their_target() {
    for (target, in_logic, in_ram) in [
        ("xc7", "rom_style = \"distributed\"", "rom_style = \"block\""),
        ("ecp5", "syn_romstyle = \"logic\"", "syn_romstyle = \"EBR\""),
        ("gowin", "syn_romstyle = \"logic\"", "syn_romstyle = \"block_rom\""),
    ] {
        let request = format!("erf --format fix9_7 --method table --target {target}");
        let folder = Folder::with_core(&request);
        assert!(folder.read("core.v").contains(in_logic) && synthesised(&folder)[2] == 0, "{target}");
        assert_eq!(folder.read("core.v").contains("~index"), target == "xc7", "{target}");
        assert!(Folder::with_core(&format!("{request} --max-rams 1")).read("core.v").contains(in_ram), "{target}");
    }
}

#[test]
fn predicted_directions_and_conversion_on_the_fly_need_no_long_carry() {
    let folder = Folder::with_core("rotate --width 20 --method predicted --angle radians");
    assert!(folder.manifest()["structure"].as_str().unwrap().contains("1 to 4, 4 to 13, 13 to"));
    folder.lint_and_verify(1000);
    for form in ["", "--serial --arch iterative"] {
        let folder = Folder::with_core(&format!("reduce --input x=fix24_8 --method on-the-fly-conversion {form}"));
        assert!(folder.read("core.v").contains("kept_one_more"));
        folder.lint_and_verify(500);
    }
}

#[test]
fn a_sweep_keeps_a_point_that_takes_fewer_blocks() {
    let report = Folder::new().json("sweep mul --width 12 --target xc7 --max-dsps 0,1 --latency 2");
    let fronts: Vec<&Value> = report["points"].as_array().unwrap().iter().map(|point| &point["pareto"]).collect();
    assert_eq!(fronts, [true, true]);
}

#[test]
fn a_clock_beyond_that_of_the_enable_is_warned_of() {
    let warnings = |more: &str| {
        Folder::with_core(&format!("sincos --width 8 --mhz 190 {more}")).manifest()["warnings"].to_string()
    };
    assert!(warnings("").contains("may miss 190 MHz") && !warnings("--interface valid").contains("miss"));
}

#[test]
fn a_negative_sum_stays_out_of_the_pre_adder_and_a_stall_holds_every_register() {
    let folder = Folder::with_core("rotate --target xc7 --max-dsps 6 --max-rams 2");
    assert!(folder.read("core.v").contains("-nosrl"));
    assert_eq!(folder.json("verify core.json --netlist --vectors 300")["passed"], true);
}
