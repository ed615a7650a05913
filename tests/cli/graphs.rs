//! Formulas of several inputs and outputs.

use crate::support::{Folder, python, succeed, text};
use serde_json::Value;

const UNIT_VECTOR: &str = "formula --expr 'r = hypot(x, y, z); u = x/r; v = y/r; w = z/r' --input x=fix16_8 \
    --input y=fix16_8 --input z=fix16_8 --output u=fix16_14 --output v=fix16_14 --output w=fix16_14";

fn names(manifest: &Value, list: &str, key: &str) -> Vec<String> {
    manifest[list].as_array().unwrap().iter().map(|it| it[key].as_str().unwrap().to_owned()).collect()
}

fn estimate(request: &str) -> f64 {
    let manifest = Folder::with_core(request).manifest();
    let candidates = manifest["choice"]["candidates"].as_array().unwrap().iter();
    candidates.map(|it| it["estimated_cells"].as_f64().unwrap()).fold(f64::MAX, f64::min)
}

#[test]
fn the_shortest_vector_has_a_direction_and_the_origin_has_none() {
    for arch in ["pipelined", "iterative"] {
        let folder = Folder::with_core(&format!("{UNIT_VECTOR} --arch {arch}"));
        let shortest = "0.00390625 -0.00390625 0";
        assert!((folder.value(shortest, "v") + 0.5_f64.sqrt()).abs() < 1.0 / 16384.0);
        assert_eq!([shortest, "0 0 0"].map(|sample| folder.eval(sample)["invalid"] == true), [false, true]);
        folder.lint_and_verify(2000);
    }
}

#[test]
fn an_iterative_core_shares_its_units_and_keeps_its_handshake() {
    let request = "formula --expr 'p = a*b*c; q = a*a*0.3 + b*c' --width 8 --output p=fix8_0 --output q=fix8_1";
    let folder = Folder::with_core(&format!("{request} --arch iterative --user-width 2"));
    assert!(folder.manifest()["structure"].as_str().unwrap().contains("shared units"));
    assert_eq!(folder.read("core.v").matches("multiplier_high <=").count(), 1);
    folder.ok("verify core.json --formal");
    let rows = folder.ok("synth core.json --seeds 0");
    assert!(
        ["p", "q"].iter().all(|name| rows.lines().any(|row| row.trim().starts_with(&format!("{name} ")))),
        "{rows}"
    );
}

#[test]
fn a_formula_that_spells_a_name_is_no_larger_than_it() {
    for (written, named) in [
        (
            "'t = 2*pi*angle; u = x*cos(t) - y*sin(t); v = x*sin(t) + y*cos(t)' --input x=fix13_12 --input y=fix13_12 \
             --input angle=fix13_13 --output u=fix13_11 --output v=fix13_11",
            "rotate --width 13",
        ),
        (
            "'r = sqrt(x*x + y*y); t = atan2(y, x)/pi' --input x=fix20_19 --input y=fix20_19 --output r=ufix20_19 \
             --output t=fix21_19",
            "polar --width 20",
        ),
        ("a/b --format fix20_9", "div --format fix20_9"),
        ("ln(x) --input x=ufix24_8 --output y=fix20_15", "ln --input x=ufix24_8 --output y=fix20_15"),
        ("sqrt(x) --input x=ufix24_8 --output y=ufix20_12", "sqrt --input x=ufix24_8 --output y=ufix20_12"),
    ] {
        let [own, its] = [estimate(&format!("formula --expr {written}")), estimate(named)];
        assert!(own < 1.04 * its, "{named} takes {its} cells, and its formula {own}");
    }
}

#[test]
fn the_arms_of_an_opcode_share_one_curve() {
    let folder = Folder::with_core(
        "formula --expr 'if(op == 2, tanh(x), if(op == 0, sigmoid(x), silu(x)))' --input x=fix14_11 --input op=ufix2_0 \
         --output y=fix14_11 --dsp",
    );
    assert_eq!(names(&folder.manifest(), "graph", "function"), ["input", "input", "sum", "curve"]);
    assert_eq!(folder.lint_and_verify(65536)["exhaustive"], true);
}

#[test]
fn the_manifest_and_the_data_sheet_show_the_graph() {
    let folder =
        Folder::with_core("formula --expr 'gain = exp(g); y = gain*x' --width 12 --domain g=-2:1 --fit --emit html");
    let manifest = folder.manifest();
    let gain = manifest["graph"].as_array().unwrap().iter().find(|node| node["name"] == "gain").unwrap();
    assert_eq!([&gain["function"], &gain["operands"][0], &gain["range"][1]], ["exp", "g", "2.71828"]);
    assert!(gain["estimated_area"].as_u64().unwrap() > 20);
    assert!(manifest["outputs"][0]["error_budget"].to_string().contains("gain"));
    assert!(folder.read("core.html").contains(gain["method"].as_str().unwrap()));
    assert!(folder.read("core.v").contains(" gain"));
}

#[test]
fn ports_keep_their_order_in_options_and_in_spec_files() {
    let folder = Folder::with_core(
        "formula --expr 'd = a - b; s = a + b' --input b=fix8_0 --input a=fix8_0 --output s=fix9_0 --output d=fix9_0",
    );
    folder.write(
        "spec.toml",
        "function = 'formula'\nname = 'again'\nexpr = 'd = a - b; s = a + b'\n\
         [inputs]\nb = 'fix8_0'\na = 'fix8_0'\n[outputs]\ns = 'fix9_0'\nd = 'fix9_0'\n",
    );
    let saved = folder.json("generate --spec core.json --locked --name kept");
    for manifest in [folder.manifest(), folder.json("generate --spec spec.toml"), saved] {
        assert_eq!([names(&manifest, "inputs", "name"), names(&manifest, "outputs", "name")], [["b", "a"], ["s", "d"]]);
    }
    folder.write("samples.csv", "A;B\n5;2\n");
    assert_eq!(folder.json("eval core.json --file samples.csv")[0]["outputs"]["d"]["value"], "3");
}

#[test]
fn a_file_as_an_editor_saves_it_gives_the_same_core() {
    let (folder, clean) = (Folder::new(), "s = a + b\ny = s*a\n");
    let untidy = "\u{feff}# A title\r\n\r\ns = a +\r\n\tb  # the sum\r\n\r\ny = (s\r\n*a);\r\n";
    let plans = [clean, untidy].map(|content| {
        folder.write("formula.txt", content);
        folder.json("generate formula --expr-file formula.txt --width 8")["checksum"].take()
    });
    assert_eq!(plans[0], plans[1]);
}

#[test]
fn names_that_are_keywords_break_no_language() {
    let folder = Folder::with_core(
        "formula --expr 'clk = wire*Reg + lambda; begin = clk - double; signal = max(begin, 0); advance = int*signal' \
         --width 6 --output clk=fix8_2 --output advance=fix8_2 --interface axis --emit vhdl,c,python",
    );
    folder.lint_and_verify(500);
    folder.ok("verify core.json --hdl vhdl --vectors 200");
    succeed(&mut folder.tool("cc", "-Wall -Werror -fsyntax-only -x c core.h"));
    succeed(&mut folder.tool(python(), "core.py"));
}

#[test]
fn a_refusal_gives_the_line_the_part_and_a_way_out() {
    let folder = Folder::new();
    for (formula, parts) in [
        ("s = sin(a)\ny = 1/(s - b)", ["line 2", "      ^^^^^^^^^", "--domain"]),
        ("s = sin(a)\ny = if(s < b, a, b)", ["line 2", "cannot be decided", "max()"]),
        ("y = v*b\nv = a + b", ["line 1", "`v` is used before", "move its statement up"]),
        ("v = a\nv = b", ["line 2", "assigned twice", "another name"]),
        ("y = valid*b", ["`valid` cannot name a port", "^^^^^", "another name"]),
    ] {
        folder.write("formula.txt", formula);
        let output = folder.run("generate formula --expr-file formula.txt --width 12");
        let message = text(&output.stderr);
        assert!(output.status.code() == Some(2) && parts.iter().all(|part| message.contains(part)), "{message}");
    }
    folder.fails("generate formula --expr a*b --width 8 --input c=fix8_0", 2, "never uses the input `c`");
    folder.fails("generate formula --expr a*b --input a=binary32 --input b=fix8_0", 2, "fixed-point ports");
    folder.fails("generate formula --expr a*b --input a=fix8_0", 2, "--input b=fix16_12");
}

#[test]
fn the_largest_formula_is_made_and_a_larger_one_is_refused() {
    let ring = |count: usize| {
        let statement = |at: usize| {
            let [a, b, c] = [0, 1, 2].map(|step| format!("x{}", (at + step) % count));
            format!("y{at} = max({a}*{b} + 0.3*{c}, {a} - {c}) + abs({b} - 2*{c})/4 + {a}\n")
        };
        (0..count).map(statement).collect::<String>()
    };
    let folder = Folder::new();
    folder.write("formula.txt", ring(32));
    folder.ok("generate formula --expr-file formula.txt --width 6 --name core");
    folder.lint_and_verify(200);
    folder.write("formula.txt", ring(33));
    folder.fails("generate formula --expr-file formula.txt --width 6", 2, "the limit is 32");
    folder.write("formula.txt", format!("s = a*b\ny = s{}", " + a*s".repeat(200)));
    folder.fails("generate formula --expr-file formula.txt --width 6", 2, "the limit is 400");
}

#[test]
fn a_sweep_takes_a_formula() {
    let report = Folder::new().json("sweep formula --expr a*b+c --width 6,8 --seeds 0");
    assert_eq!(report["points"].as_array().unwrap().len(), 2, "{report}");
}
