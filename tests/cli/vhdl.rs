//! Cores in VHDL, under GHDL.

use crate::support::{Folder, succeed, text};

/// The core analyses without a word, synthesises, and passes `verify` and its test bench without a warning.
fn check(request: &str) -> String {
    let folder = Folder::with_core(&format!("{request} --emit vhdl,tb"));
    let ghdl = |words: &str| succeed(&mut folder.tool("ghdl", words));
    assert_eq!(ghdl("-a --std=08 core.vhd core_tb.vhd"), "", "{request}");
    ghdl("--synth --std=08 core");
    let bench = ghdl("--elab-run --std=08 core_tb");
    assert!(bench.contains("PASS") && bench.lines().count() == 1, "{request}\n{bench}");
    let verified = folder.run("verify core.json --hdl vhdl --vectors 300");
    let said = text(&verified.stdout) + &text(&verified.stderr);
    assert!(said.contains("PASSED core: the VHDL") && !said.contains("warning"), "{request}\n{said}");
    folder.read("core.vhd")
}

#[test]
fn every_kind_of_node_works() {
    for (request, sign) in [
        ("rotate --width 10 --dsp", ") * signed("),
        ("sincos --width 14 --bram", "attribute rom_style of"),
        ("reduce --method wallace --arch combinational", ") or ("),
        ("exp --format binary16", "(address("),
        ("div --width 8 --saturation-flag --mhz 170", "Skid buffer"),
        ("sqrt --width 2 --latency 1", "valid(1) <= accept"),
    ] {
        assert!(check(request).contains(sign), "{request} has no `{sign}`");
    }
}

#[test]
fn every_architecture_and_interface_works() {
    for request in [
        "polar --width 9 --arch iterative --interface axis --user-width 3 --clock-enable --saturation-flag --tuser-flags",
        "reduce --serial --interface axis --reset async",
        "div --width 7 --arch iterative --unroll 2 --reset async --user-width 70",
        "sincos --width 9 --serial --angle radians --interface valid --reset async-low --clock-enable",
        "nco --width 8 --reset sync-low --lanes 2 --input frequency=ufix40_40 --mhz 170",
    ] {
        check(request);
    }
}

#[test]
fn planted_faults_are_found() {
    let folder = Folder::with_core("sincos --width 8 --latency 6 --emit vhdl,tb");
    let right = folder.read("core.vhd");
    for (old, new, message) in [
        ("advance <= out_ready or not out_valid", "advance <= '1'", "stalled result changed"),
        ("if rst then", "if false then", "in cycle"),
        ("out_invalid <= '0'", "out_invalid <= 'X'", "FAILED"),
        ("end architecture;", "", "GHDL rejects"),
        ("out_sin <= ", "out_sin <= x\"01\" or ", "mismatch between the VHDL and the model"),
    ] {
        folder.write("core.vhd", &right);
        folder.edit("core.vhd", old, new);
        folder.fails("verify core.json --hdl vhdl", 1, message);
    }
    let bench = folder.tool("ghdl", "-c --std=08 core.vhd core_tb.vhd -r core_tb").output().unwrap();
    assert!(!bench.status.success() && (text(&bench.stdout) + &text(&bench.stderr)).contains("FAIL: sample"));
}

#[test]
fn names_that_vhdl_forbids_are_refused_only_when_it_is_asked_for() {
    let folder = Folder::new();
    for name in ["Entity", "Resize", "wave_"] {
        folder.fails(&format!("generate sqrt --width 4 --name {name} --emit vhdl"), 2, "VHDL");
        folder.ok(&format!("generate sqrt --width 4 --name {name} --emit all"));
        folder.fails(&format!("verify {name}.json --hdl vhdl"), 2, "--emit vhdl");
    }
    // Only its case tells this name from that of a signal.
    folder.ok("generate sqrt --width 4 --name Valid --emit vhdl");
    folder.ok("verify Valid.json --hdl vhdl --trace");
    assert!(folder.read("Valid.vcd").contains("valid_v") && folder.path("Valid.vho").exists());
}

#[test]
fn fusesoc_simulates_the_vhdl() {
    let folder = Folder::with_core("sincos --width 8 --emit core,vhdl");
    assert!(succeed(&mut folder.tool("fusesoc", "--cores-root . run --target sim_vhdl core")).contains("PASS"));
}
