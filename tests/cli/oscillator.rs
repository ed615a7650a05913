//! The lanes of `nco`, its split accumulator, and its balance under `--symmetric`.

use crate::support::{Folder, python, succeed};

/// Gives `wide` random transfers among gaps, stalls and resets, and `narrow` each of them once for every lane.
/// A reset comes when `wide` has samples in flight, and what it gave before must be the start of what `narrow` gives.
const SIDE_BY_SIDE: &str = "
module bench;
  parameter LANES = 1, BITS = 1, TRANSFERS = 40;
  reg clk = 0, rst = 1, gap = 0, stall = 0;
  reg [BITS-1:0] frequencies [0:TRANSFERS];
  reg [7:0] phases [0:TRANSFERS];
  reg [15:0] seen [0:LANES*TRANSFERS], wanted [0:LANES*TRANSFERS];
  integer sent, fed, got, made, at, round, compared = 0;
  wire wide_ready, wide_valid, narrow_ready, narrow_valid;
  wire [8*LANES-1:0] cos, sin;
  wire [7:0] one_cos, one_sin;
  wire offers = !gap && sent < TRANSFERS, feeds = fed < LANES * TRANSFERS;
  wide wide(.clk(clk), .rst(rst), .in_valid(offers), .in_ready(wide_ready), .in_frequency(frequencies[sent]),
    .in_phase(phases[sent]), .out_valid(wide_valid), .out_ready(!stall), .out_cos(cos), .out_sin(sin));
  narrow narrow(.clk(clk), .rst(rst), .in_valid(feeds), .in_ready(narrow_ready), .in_frequency(frequencies[fed / LANES]),
    .in_phase(phases[fed / LANES]), .out_valid(narrow_valid), .out_ready(1'b1), .out_cos(one_cos), .out_sin(one_sin));
  always #1 clk = !clk;
  always @(posedge clk) begin
    gap <= $random % 3 == 0;
    stall <= $random % 3 == 0 || got >= LANES * TRANSFERS / 2;
    if (rst) {sent, fed, got, made} <= 0;
    else begin
      sent <= sent + (offers && wide_ready);
      fed <= fed + (feeds && narrow_ready);
      if (wide_valid && !stall) begin
        for (at = 0; at < LANES; at = at + 1) seen[got + at] <= {cos[8*at +: 8], sin[8*at +: 8]};
        got <= got + LANES;
      end
      if (narrow_valid) begin wanted[made] <= {one_cos, one_sin}; made <= made + 1; end
    end
  end
  initial begin
    for (round = 0; round < 3; round = round + 1) begin
      for (at = 0; at <= TRANSFERS; at = at + 1) {frequencies[at], phases[at]} = {$random, $random, $random};
      @(negedge clk) rst = 0;
      wait (got >= LANES * TRANSFERS / 2 && made == LANES * TRANSFERS);
      @(negedge clk) rst = 1;
      for (at = 0; at < got; at = at + 1) begin
        if (seen[at] !== wanted[at] || ^seen[at] === 1'bx) $fatal(1, \"sample %0d of round %0d\", at, round);
        compared = compared + 1;
      end
    end
    $display(\"compared %0d\", compared);
    $finish;
  end
  initial #100000 $fatal(1, \"stuck\");
endmodule
";

#[test]
fn lane_k_is_sample_k_of_the_one_lane_verilog() {
    // A CORDIC's bits do not depend on the form, so there the one-lane core has its accumulator in one piece.
    for (lanes, bits, both, only_wide) in [
        (7, 16, "", ""),
        (32, 4, "--symmetric", ""),
        (1, 48, "--method cordic", "--mhz 190"),
        (6, 48, "--method cordic", "--mhz 190"),
        (2, 20, "--method cordic", "--arch iterative"),
    ] {
        let folder = Folder::new();
        let request = format!("generate nco --width 8 --input frequency=fix{bits}_{bits} {both}");
        folder.ok(&format!("{request} --name narrow"));
        folder.ok(&format!("{request} --name wide --lanes {lanes} {only_wide}"));
        assert_eq!(folder.read("wide.v").contains("accumulator_part3"), bits == 48);
        folder.write("bench.v", SIDE_BY_SIDE);
        let words = format!("-g2012 -Pbench.LANES={lanes} -Pbench.BITS={bits} bench.v wide.v narrow.v");
        succeed(&mut folder.tool("iverilog", &words));
        let printed = succeed(&mut folder.tool("vvp", "a.out"));
        assert!(printed.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap() >= 60 * lanes, "{printed}");
    }
}

#[test]
fn lanes_verify_on_axi_with_a_tone_above_the_clock() {
    let request = "nco --width 7 --input frequency=ufix32_32 --lanes 25 --interface axis --saturation-flag --symmetric";
    let folder =
        Folder::with_core(&format!("{request} --reset async --clock-enable --mhz 150 --tone 937.5e6 --emit tb"));
    let manifest = folder.manifest();
    assert_eq!((&manifest["lanes"], &manifest["outputs"][1]["width"]), (&25.into(), &175.into()));
    assert_eq!(
        (&manifest["tuning"]["sample_rate_hz"], &manifest["tuning"]["word"]),
        (&3.75e9.into(), &"1073741824".into())
    );
    let report = folder.lint_and_verify(200);
    assert_eq!(report["outputs"][0]["samples"], 25 * 200);
    assert_eq!(report["balance"], serde_json::json!({"period": 4, "dc": 0.0, "even_harmonics_rms": 0.0}));
    succeed(&mut folder.tool("iverilog", "core.v core_tb.v"));
    assert!(succeed(&mut folder.tool("vvp", "a.out")).contains("PASS"));
}

#[test]
fn verify_takes_the_spectrum_across_lanes_and_names_a_wrong_one() {
    let folder = Folder::with_core("nco --width 8 --lanes 3 --only sin --output sin=off8_7 --symmetric");
    let report = folder.json("verify core.json --vectors 100");
    assert!(report["sfdr_db"].as_f64().unwrap() > 55.0, "{report}");
    assert_eq!(report["balance"], serde_json::json!({"period": 65536, "dc": 0.0, "even_harmonics_rms": 0.0}));
    folder.edit("core.v", "assign out_sin = ", "assign out_sin = 24'h010000 ^ ");
    folder.fails("verify core.json --vectors 100", 1, "lane 2");
}

#[test]
fn eval_and_the_software_models_give_every_lane() {
    let quarters = Folder::with_core("nco --width 8 --lanes 3");
    assert_eq!(quarters.ok("eval core.json --raw 4000 0 4000 0"), "80007f 7f00 0\n7f00 7f0080 0\n");
    let last = &quarters.json("eval core.json 0.25 0 0.25 0")[5];
    assert_eq!((&last["lane"], &last["outputs"]["sin"]["bits"]), (&2.into(), &"0x7f".into()));

    let sent = "0x123456789abc, 7, 0xfedcba987654, 200, 0x800000000001, 0";
    for (format, shift) in [("ufix48_48 --mhz 190", 0), ("off48_48", 0), ("off80_80", 32)] {
        let folder =
            Folder::with_core(&format!("nco --width 8 --only sin --lanes 5 --emit h,py --input frequency={format}"));
        let zeros = "0".repeat(shift / 4);
        let words = format!("123456789abc{zeros} 7 fedcba987654{zeros} c8 800000000001{zeros} 0");
        let expected = folder.ok(&format!("eval core.json --raw {words}"));
        let script = format!(
            "import core\nsent, total = [{sent}], 0\nfor at in 0, 2, 4:\n \
             ports, total = core.transfer(total, sent[at] << {shift}, sent[at + 1]); print(*(f'{{v:x}}' for v in ports))"
        );
        assert_eq!(succeed(folder.tool(python(), "-c").arg(script)), expected, "{format}");
        let frequency = if shift == 0 { "sent[at]" } else { "core_put(core_small(0), core_small(sent[at]), 32)" };
        let main = format!(
            "#include <stdio.h>\n#include \"core.h\"\nint main(void) {{ const uint64_t sent[] = {{{sent}}};\n\
             core_word total = core_small(0); for (int at = 0; at < 6; at += 2) {{\n\
             core_result lanes[SHIFTADD_core_LANES]; unsigned long long port = 0;\n\
             total = core_transfer(total, {frequency}, sent[at + 1], lanes);\n\
             for (int lane = 0; lane < 5; ++lane) port |= lanes[lane].sin << 8 * lane;\n\
             printf(\"%llx %d\\n\", port, (int)lanes[0].invalid); }} }}\n"
        );
        folder.write("main.c", main);
        succeed(&mut folder.tool("gcc", "-std=c99 -Wall -Wextra -Werror main.c"));
        assert_eq!(succeed(&mut folder.tool(folder.path("a.out"), "")), expected, "{format}");
    }
}

#[test]
fn a_48_bit_accumulator_reaches_190_mhz() {
    let folder = Folder::with_core("nco --width 6 --input frequency=ufix48_48 --mhz 190 --interface valid");
    let report = folder.json("synth core.json --target ice40");
    assert!(report["fmax_mhz"].as_f64().unwrap() >= 190.0, "{report}");
}

#[test]
fn lanes_are_limited_and_only_the_oscillators() {
    let folder = Folder::new();
    folder.fails("generate nco --lanes 0", 2, "give 1 to 32");
    folder.fails("generate nco --lanes 33", 2, "give 1 to 32");
    folder.fails("generate sincos --lanes 2", 2, "--lanes does not apply");
    folder.fails("generate nco --width 8 --lanes 2 --mhz 100 --tone 101e6", 2, "above half");
}
