//! A core inside other people's flows, each tried with the real outside tool.

use crate::support::{Folder, python, root, succeed};

#[test]
fn axi_stream_works_under_cocotb() {
    let folder = Folder::with_core("rotate --width 12 --interface axis --user-width 5 --emit py");
    succeed(folder.tool(python(), "-B").arg(root().join("tests/python/axis_rotate.py")));
}

#[test]
fn every_kind_of_port_verifies_and_passes_its_test_bench() {
    for request in [
        "polar --width 11 --interface axis --user-width 3 --clock-enable --saturation-flag --arch iterative",
        "reduce --serial --interface axis --reset async --tuser-flags",
        "div --width 7 --reset async --clock-enable --user-width 70 --saturation-flag",
        "sincos --width 9 --serial --angle radians --interface valid --reset async-low --clock-enable --user-width 1",
        "nco --width 8 --reset sync-low --clock-enable --arch iterative",
        "exp --width 8 --arch combinational --saturation-flag",
    ] {
        let folder = Folder::with_core(&format!("{request} --emit tb"));
        folder.lint_and_verify(1500);
        succeed(&mut folder.tool("iverilog", "-g2005 -o bench core_tb.v core.v"));
        assert!(succeed(&mut folder.tool("vvp", "bench")).contains("PASS"), "{request}");
    }
}

#[test]
fn tuser_holds_the_flags_and_tvalid_is_low_through_a_reset() {
    let folder = Folder::with_core("div --width 6 --interface axis --user-width 3 --saturation-flag --tuser-flags");
    let verilog = folder.read("core.v");
    assert!(verilog.contains("assign m_axis_tuser = {out_saturated, out_invalid, out_user};"));
    assert!(!verilog[..verilog.find("\n);").unwrap()].contains("out_saturated"));
    folder.lint_and_verify(4096);
    folder.edit("core.v", "out_valid && rst_n", "out_valid");
    folder.fails("verify core.json", 1, "m_axis_tvalid is high during a reset");
    folder.fails("generate div --tuser-flags", 2, "--interface axis");
}

#[test]
fn the_test_bench_fails_on_a_wrong_core() {
    let folder = Folder::with_core("sincos --width 8 --emit tb");
    folder.edit("core.v", "assign out_sin = ", "assign out_sin = 8'd1 | ");
    succeed(&mut folder.tool("iverilog", "-g2005 -o bench core_tb.v core.v"));
    assert!(!folder.tool("vvp", "bench").output().unwrap().status.success());
}

#[test]
fn the_saturation_flag_marks_just_the_results_that_did_not_fit() {
    let flag = |folder: &Folder, sample: &str| folder.eval(sample)["saturated"] == true;
    let div = Folder::with_core("div --saturation-flag");
    assert_eq!(["100 0.5", "100 -0.5", "100 1", "-127 1"].map(|sample| flag(&div, sample)), [true, true, false, false]);
    let exp = Folder::with_core("exp --input x=binary16 --output y=binary16 --saturation-flag");
    assert_eq!(["12", "11", "0x7c00"].map(|sample| flag(&exp, sample)), [true, false, false]);
    assert_eq!(div.ok("eval core.json --raw 7000 0080"), "7fff 0 1\n");
}

/// `verify` ties the Verilog under Verilator to `eval` on these very inputs.
#[test]
fn the_c_and_python_models_equal_the_verilog() {
    let mypy_cache = Folder::new();
    for request in [
        "sincos --angle radians",
        "polar --width 20 --arch iterative --unroll 2 --saturation-flag --user-width 3",
        "reduce --input x=fix40_4 --serial --redundant",
        "ln --input x=binary64 --output y=binary64",
        "rotate --width 60 --dsp",
    ] {
        let folder = Folder::with_core(&format!("{request} --emit h,py"));
        let ports = folder.manifest()["inputs"].as_array().unwrap().clone();
        let mut rng = fastrand::Rng::with_seed(6);
        let mut word = |port: &serde_json::Value| {
            format!("{:#x}", rng.u64(..) >> (64 - port["width"].as_u64().unwrap() * port["beats"].as_u64().unwrap()))
        };
        let samples: Vec<String> =
            (0..200).map(|_| ports.iter().map(&mut word).collect::<Vec<_>>().join(", ")).collect();
        folder.write("samples.csv", samples.join("\n"));
        folder.ok("verify core.json --file samples.csv");
        let expected = folder.ok("eval core.json --raw --file samples.csv");

        let script = "import core\nfor line in open('samples.csv'): print(*(f'{v:x}' for v in core.evaluate(*eval(f'[{line}]'))))";
        assert_eq!(succeed(folder.tool(python(), "-c").arg(script)), expected, "{request}");
        succeed(folder.tool("mypy", "--strict core.py --cache-dir").arg(mypy_cache.path("")));

        let calls: String =
            samples.iter().map(|sample| format!("show(core_evaluate({}u));\n", sample.replace(',', "u,"))).collect();
        let show = "const uint64_t* words = (const uint64_t*)&result; const unsigned count = sizeof result / sizeof *words;\n\
                    for (unsigned at = 0; at < count; ++at) printf(\"%llx%c\", (unsigned long long)words[at], at + 1 < count ? ' ' : '\\n');";
        folder.write("main.c", format!("#include <stdio.h>\n#include \"core.h\"\nstatic void show(core_result result) {{ {show} }}\nint main(void) {{ {calls} }}\n"));
        succeed(
            &mut folder.tool("gcc", "-std=c99 -pedantic -Wall -Wextra -Werror -fsanitize=undefined main.c -o model"),
        );
        succeed(&mut folder.tool("g++", "-x c++ -fsyntax-only -Wall -Werror main.c"));
        assert_eq!(succeed(&mut folder.tool(folder.path("model"), "")), expected, "{request}");
    }
}

#[test]
fn fusesoc_lints_simulates_and_synthesises_a_core() {
    let folder = Folder::with_core("sincos --width 8 --emit core");
    let run =
        |target: &str| succeed(&mut folder.tool("fusesoc", &format!("--cores-root . run --target {target} core")));
    run("lint");
    assert!(run("sim").contains("PASS"));
    run("synth");
    assert!(folder.read("build/core_0/synth/core_0.json").contains("SB_LUT4"));
}

#[test]
fn fusesoc_calls_the_generator() {
    let folder = Folder::new();
    folder.ok("fusesoc --library shiftadd");
    std::fs::copy(root().join("examples/oscillator.core"), folder.path("oscillator.core")).unwrap();
    let mut fusesoc = folder.tool("fusesoc", "--cores-root . run --target lint oscillator");
    succeed(fusesoc.env("SHIFTADD", env!("CARGO_BIN_EXE_shiftadd")).env("XDG_CACHE_HOME", folder.path("cache")));
}

#[test]
fn the_instantiation_templates_compile() {
    let folder = Folder::with_core("polar --width 9 --interface axis --user-width 4 --emit all");
    let verilog = folder.read("core.v");
    let pins = &verilog[verilog.find("module core (").unwrap() + 13..verilog.find("\n);").unwrap()];
    folder.write("top.v", format!("module top ({pins}\n);\n{}endmodule\n", folder.read("core.veo")));
    succeed(&mut folder.tool("verilator", "--lint-only -Wall --top-module top top.v core.v"));

    let template = folder.read("core.vho");
    let (declaration, body) = template.split_once("-- In its body:").unwrap();
    let ports = &declaration[declaration.find("  port (").unwrap()..declaration.find("end component").unwrap()];
    let top = format!(
        "library ieee; use ieee.std_logic_1164.all;\nentity top is {ports} end;\narchitecture a of top is {declaration} begin {body} end;"
    );
    folder.write("top.vhd", top);
    succeed(&mut folder.tool("ghdl", "-s top.vhd"));

    let sheet = folder.read("core.html");
    assert!(
        sheet.contains("final rounding") && sheet.contains("s_axis_tuser") && sheet.matches("<circle").count() > 2000
    );
}

#[test]
fn current_verilator_and_slang_have_no_warning() {
    for request in [
        "sincos --interface axis --user-width 2 --reset async",
        "rotate --dsp --mhz 30",
        "sincos --bram --width 20",
        "polar --arch iterative --unroll 3",
        "reduce --method wallace --arch combinational",
        "reduce --serial --redundant",
        "exp --input x=binary32 --output y=binary32 --redundant",
        "cbrt --arch iterative",
        "nco --width 8 --mhz 170",
    ] {
        let folder = Folder::with_core(request);
        assert!(!succeed(&mut folder.tool("verilator-cli", "--lint-only -Wall core.v")).contains('%'), "{request}");
        succeed(folder.tool(python(), "-B").arg(root().join("tests/python/slang_lint.py")).arg("core.v"));
    }
}

#[test]
fn a_16_bit_oscillator_is_tuned_and_pure() {
    let folder = Folder::with_core("nco --mhz 100 --tone 10.7e6");
    let tuning = &folder.manifest()["tuning"];
    assert_eq!(tuning["word"], "459561501");
    assert!((tuning["error_hz"].as_f64().unwrap() - 0.007637).abs() < 1e-5, "{tuning}");
    let sines = folder.json("eval core.json 0.25 0 0.25 0 0.25 0 0.25 0.25");
    assert_eq!([0, 1, 2, 3].map(|at| sines[at]["outputs"]["sin"]["bits"].clone()), ["0x0", "0x7fff", "0x0", "0x0"]);

    assert!(folder.json("verify core.json --vectors 5000")["sfdr_db"].as_f64().unwrap() > 100.0);
    assert!(folder.read("core.spectrum.svg").contains("SFDR"));
    let rough = Folder::with_core("nco --width 6 --only sin").json("verify core.json --vectors 100")["sfdr_db"]
        .as_f64()
        .unwrap();
    assert!((35.0..65.0).contains(&rough), "{rough}");
    folder.fails("generate nco --tone 1e6", 2, "--mhz");
    folder.fails("generate nco --tone 60e6 --mhz 100", 2, "above half");
}

#[test]
fn completions_know_the_functions() {
    let folder = Folder::new();
    folder.write("completions", folder.ok("completions bash"));
    let script = ". ./completions; COMP_WORDS=(shiftadd generate sinc); COMP_CWORD=2; _shiftadd shiftadd sinc generate; echo ${COMPREPLY[@]}";
    assert_eq!(succeed(folder.tool("bash", "-c").arg(script)), "sincos\n");
}
