//! Cores as blocks of rust-hdl.

use crate::support::{Folder, example, succeed};
use rust_hdl::prelude::*;
use shiftadd::{Spec, rust_hdl::CoreBlock};

fn spec(json: &str) -> Spec {
    Spec::from_json(serde_json::from_str(json).unwrap()).unwrap()
}

/// Replays a line of inputs a cycle, and prints the outputs before each rising edge.
const HARNESS: &str = r#"
#include <cstdio>
#include "Vtop.h"
int main() {
    Vtop top;
    unsigned reset, valid, ready, data;
    while (std::scanf("%u %u %u %u", &reset, &valid, &ready, &data) == 4) {
        top.clock = 0, top.reset = reset, top.in_valid = valid, top.out_ready = ready, top.in_data = data;
        top.eval();
        std::printf("%u %u %u %u %u\n", top.in_ready, top.out_valid, top.out_data, top.out_invalid, top.out_saturated);
        top.clock = 1;
        top.eval();
    }
}"#;

fn agree_on_every_cycle<const IN: usize, const OUT: usize>(json: &str) {
    let mut block = CoreBlock::<IN, OUT>::new(&spec(json)).unwrap();
    block.connect_all();
    let (mut rng, mut stimulus, mut expected, mut results) =
        (fastrand::Rng::with_seed(6), String::new(), String::new(), 0);
    for cycle in 0..3000 {
        let (reset, valid, ready, data) =
            (cycle == 0 || rng.u8(..) == 0, rng.u8(..4) > 0, rng.u8(..3) > 0, rng.u64(..1 << IN));
        (block.reset.next, block.in_valid.next, block.out_ready.next, block.in_data.next) =
            (reset, valid, ready, data.into());
        stimulus += &format!("{} {} {} {data}\n", u8::from(reset), u8::from(valid), u8::from(ready));
        for clk in [false, true] {
            block.clock.next = Clock { clk };
            assert!(simulate(&mut block, 100));
            let [ready, valid, invalid, saturated] =
                [&block.in_ready, &block.out_valid, &block.out_invalid, &block.out_saturated]
                    .map(|flag| u8::from(flag.val()));
            if !clk {
                expected += &format!("{ready} {valid} {} {invalid} {saturated}\n", block.out_data.val().to_u64());
                results += u32::from(valid);
            }
        }
    }
    assert!(results > 100);

    let folder = Folder::new();
    folder.write("top.v", generate_verilog_unchecked(&block));
    folder.write("main.cpp", HARNESS);
    folder.write("stimulus", stimulus);
    succeed(
        &mut folder.tool(
            "verilator",
            "--cc --exe --build -Wno-fatal -MAKEFLAGS OPT_GLOBAL=-O0 --top-module top top.v main.cpp",
        ),
    );
    assert_eq!(succeed(&mut folder.tool("sh", "-c 'obj_dir/Vtop < stimulus'")), expected, "{json}");
}

#[test]
fn rust_hdl_and_verilator_agree_on_every_cycle() {
    agree_on_every_cycle::<24, 16>(r#"{"function": "nco", "width": 8}"#);
    agree_on_every_cycle::<16, 10>(
        r#"{"function": "div", "width": 6, "arch": "iterative", "interface": "axis", "user_width": 3, "saturation_flag": true}"#,
    );
    agree_on_every_cycle::<1, 12>(
        r#"{"function": "sincos", "width": 6, "serial": true, "arch": "iterative", "interface": "valid", "reset": "async"}"#,
    );
    agree_on_every_cycle::<8, 8>(r#"{"function": "ln", "width": 8, "arch": "combinational"}"#);
}

#[test]
fn rust_hdl_widths_must_be_those_of_the_core() {
    let error = CoreBlock::<16, 16>::new(&Spec::new("sincos")).err().unwrap();
    assert!(error.to_string().contains("use CoreBlock<16, 32>"));
}

#[test]
fn rust_hdl_example_sounds_a_tone_and_builds_a_bitstream() {
    let folder = Folder::new();
    let printed = succeed(&mut folder.tool(example("rust_hdl_tone"), "."));
    // A quarter of a sine averages 2/pi of its peak.
    let shares: Vec<u32> = printed.lines().filter_map(|line| line.split(' ').nth(6)?.parse().ok()).collect();
    assert!(
        shares.len() == 4 && shares.iter().zip([82, 82, 18, 18]).all(|(share, wanted)| share.abs_diff(wanted) <= 2),
        "{printed}"
    );
    assert!(std::fs::metadata(folder.path("tone.bin")).unwrap().len() > 30_000);
}
