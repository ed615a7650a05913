//! The Amaranth component, through Verilator and to a bitstream.

use crate::support::{Folder, python, root, succeed};
use shiftadd::{Model, UBig};

fn run_flow(folder: &Folder, goal: &str) {
    succeed(folder.tool(python(), "-B").arg(root().join("tests/python/amaranth_flow.py")).arg(goal));
}

#[test]
fn the_streams_carry_what_the_model_gives() {
    for options in [
        "--clock-enable --reset async-low",
        "--interface axis --arch iterative",
        "--interface valid",
        "--arch combinational",
    ] {
        let folder = Folder::with_core(&format!("polar --width 10 {options} --emit amaranth"));
        run_flow(&folder, "bench");
        succeed(&mut folder.tool("verilator", "--binary -Wno-fatal -Wno-lint --top-module bench top.v core.v"));
        let printed = succeed(&mut folder.tool(folder.path("obj_dir/Vbench"), ""));
        let model = Model::load(&folder.path("core.json")).unwrap();
        let wanted = (0..50u32).map(|count| {
            let outputs = model.evaluate(&[count * 40503, (count * 40503) >> 10].map(UBig::from)).outputs;
            format!("result {}", &outputs[0] + (&outputs[1] << 10))
        });
        let results: Vec<&str> = printed.lines().filter(|line| line.starts_with("result")).collect();
        assert_eq!(results, wanted.collect::<Vec<_>>(), "{options}");
    }
}

#[test]
fn the_platform_gets_the_file_and_builds_a_bitstream() {
    let folder = Folder::with_core("sincos --width 10 --emit amaranth");
    run_flow(&folder, "board");
    assert_eq!(folder.read("build/core.v"), folder.read("core.v"));
    assert!(folder.path("build/top.bin").metadata().unwrap().len() > 100_000);
    assert!(folder.read("build/top.rpt").contains("SB_CARRY"));
}
