//! The Verilog is good to live with: for a reader, an event-driven simulator and a router.

use crate::support::{Folder, succeed};
use serde_json::Value;
use shiftadd::{Arch, Datapath, Fixed, Form, Real, dsl::Circuit};

const DECIMAL: &str = "cexp --input re=bcd3_2 --input im=bcd3_2 --output re=bcd5_2 --output im=bcd5_2 --arch iterative";

fn simulate(folder: &Folder, arguments: &str) -> String {
    succeed(&mut folder.tool("iverilog", &format!("-o bench.vvp {arguments} core.v")));
    succeed(&mut folder.tool("vvp", "-n bench.vvp"))
}

/// Asserts that the iCE40 netlist has carry cells, and none with one net on both inputs.
fn assert_no_twin_inputs(folder: &Folder) {
    succeed(folder.tool("yosys", "-q -p").arg("read_verilog core.v; synth_ice40 -top core; write_json netlist.json"));
    let netlist: Value = serde_json::from_str(&folder.read("netlist.json")).unwrap();
    let cells = netlist["modules"]["core"]["cells"].as_object().unwrap();
    let carries: Vec<&Value> = cells.values().filter(|cell| cell["type"] == "SB_CARRY").collect();
    assert!(!carries.is_empty());
    for cell in carries {
        let pins = &cell["connections"];
        assert!(pins["I0"] != pins["I1"] || pins["I0"][0].is_string(), "{cell}");
    }
}

#[test]
fn the_reducer_has_no_carry_cell_with_one_net_twice() {
    assert_no_twin_inputs(&Folder::with_core("reduce --input x=fix48_16 --output r=fix20_19 --method tables"));
}

/// Two tables and two multiplexers that agree in some columns, and their sums.
fn sums_of_twins(circuit: &Circuit) {
    let (a, b) = (circuit.input("a", Fixed::unsigned(4, 0)), circuit.input("b", Fixed::unsigned(4, 0)));
    let table = |other: i32| a.lookup(&(0..16).map(|at| Real::from(entry(at, other))).collect::<Vec<_>>());
    let either = |low: i32| a.bit(0).select(&(b.field(2, 2) << 2).join(&b.field(low, 2)), &a);
    circuit.output("tables", Fixed::unsigned(8, 0), &(table(3) + table(11)));
    circuit.output("choices", Fixed::unsigned(8, 0), &(either(0) + either(1)));
}

fn entry(at: i32, other: i32) -> i32 {
    (at * at * 5 + at) & 0b001100 | (at * other + other) & 0b110011
}

#[test]
fn adders_are_cut_at_equal_columns_and_still_add() {
    for arch in [Arch::Combinational, Arch::Pipelined] {
        let folder = Folder::new();
        folder.write("core.v", Datapath::new("core", &Form::new(arch), sums_of_twins).unwrap().verilog());
        folder.lint("core");
        assert_no_twin_inputs(&folder);
        let clock = ".clk(clk), .rst(1'b0), .in_valid(1'b1), .out_ready(1'b1),";
        folder.write(
            "bench.v",
            format!(
                "module bench; reg clk = 0; reg [8:0] at; wire [7:0] tables, choices;
                   core core({} .in_a(at[3:0]), .in_b(at[7:4]), .out_tables(tables), .out_choices(choices));
                   initial for (at = 0; at < 256; at = at + 1) begin
                     repeat (8) #1 clk = !clk;
                     $display(\"%0d %0d\", tables, choices);
                   end
                 endmodule",
                if arch == Arch::Pipelined { clock } else { "" }
            ),
        );
        let line = |at: i32| {
            let (a, b) = (at % 16, at / 16);
            let either = |low: i32| if a % 2 == 1 { b & 12 | b >> low & 3 } else { a };
            format!("{} {}\n", entry(a, 3) + entry(a, 11), either(0) + either(1))
        };
        assert_eq!(simulate(&folder, "bench.v"), (0..256).map(line).collect::<String>());
    }
}

#[test]
fn inputs_that_never_change_give_known_results() {
    let clock = ".clk(clk), .rst(rst), .in_valid(1'b1), .out_ready(1'b1),";
    for (form, pins) in [("--arch combinational", ""), ("--latency 1", clock)] {
        let folder = Folder::with_core(&format!("sincos --width 10 --method cordic {form}"));
        assert!(folder.read("core.v").contains("always @(in_angle or "));
        folder.lint("core");
        folder.write(
            "bench.v",
            format!(
                "module bench; reg clk = 0, rst = 1; reg [9:0] angle = 100; wire [9:0] sin;
                   core core({pins} .in_angle(angle), .out_sin(sin));
                   initial begin repeat (4) begin #1 clk = 1; #1 clk = 0; rst = 0; end $display(\"%0d\", sin); end
                 endmodule"
            ),
        );
        // SystemVerilog sets `angle` before any block waits for it.
        for language in ["-g2005", "-g2012"] {
            let sine = simulate(&folder, &format!("{language} bench.v"));
            assert_eq!(sine.trim(), folder.code("0x64", "sin").to_string(), "{form} {language}");
        }
    }
}

#[test]
fn a_loop_with_paged_tables_runs_in_icarus() {
    let folder = Folder::with_core(&format!("{DECIMAL} --emit tb"));
    let verilog = folder.read("core.v");
    assert!(verilog.contains("always @* begin") && verilog.contains("case (index[5:0])"));
    folder.lint("core");
    assert!(simulate(&folder, "-g2005 core_tb.v").contains("PASS"));
    // Icarus would compute the unused bits again for each one that changes.
    assert!(!folder.read("bench.vvp").lines().any(|line| line.contains(".reduce/and")));
}

#[test]
fn no_multiplexer_has_equal_arms_and_no_table_is_a_vector() {
    for request in ["sincos", "sincos --arch iterative", "rotate", "polar --mhz 150", "exp --method bkm", DECIMAL] {
        let verilog = Folder::with_core(request).read("core.v");
        assert!(!verilog.contains("localparam"), "{request}");
        let words = verilog.split_whitespace().collect::<Vec<_>>().join(" ");
        for choice in words.split(" ? ").skip(1) {
            let Some((if_set, rest)) = choice.split_once(" : ") else { continue };
            let after = rest.strip_prefix(if_set);
            assert!(!after.is_some_and(|after| after.starts_with([';', ')'])), "{request}: {if_set}");
        }
    }
}

#[test]
fn names_say_what_they_hold() {
    let verilog = Folder::with_core("sincos").read("core.v");
    assert!(verilog.contains("in_angle_bit15_q1 <= in_angle[15];"));
    for line in verilog.lines().filter(|line| line.contains("_constant = ")) {
        assert!(!line.split(';').next().unwrap().contains(['?', '(']), "{line}");
    }
}

#[test]
fn a_table_of_flags_has_two_rows() {
    let primes = |circuit: &Circuit| {
        let flags: Vec<Real> = (0..8).map(|at| i32::from([2, 3, 5, 7].contains(&at)).into()).collect();
        circuit.output("prime", Fixed::unsigned(1, 0), &circuit.input("a", Fixed::unsigned(3, 0)).lookup(&flags));
    };
    let verilog = Datapath::new("core", &Form::new(Arch::Combinational), primes).unwrap().verilog();
    assert!(verilog.contains("~3'd2, ~3'd3, ~3'd5, ~3'd7: prime_at = 1'b1;"), "{verilog}");
}
