//! Spec files, manifests and files of samples.

use crate::support::{Folder, root};

#[test]
fn a_manifest_and_the_header_command_each_give_the_same_files() {
    let folder = Folder::with_core("atan2 --width 11 --angle degrees --min-magnitude 0.1 --max-error 1.5 --mhz 80.5");
    folder.ok("generate --spec core.json --dir from_manifest");
    let verilog = folder.read("core.v").replace("\\\n//", "");
    let command = verilog.lines().find_map(|line| line.strip_prefix("//   shiftadd ")).unwrap();
    folder.ok(&format!("{command} --dir from_header"));
    for copy in ["from_manifest", "from_header"] {
        for file in ["core.v", "core.json"] {
            assert_eq!(folder.read(&format!("{copy}/{file}")), folder.read(file));
        }
    }
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn samples_are_read_as_people_save_them() {
    let folder = Folder::with_core("polar --width 8");
    let clean = folder.ok("eval core.json 0.5 -0.25 -1 0.125");
    for content in [
        b"0.5,-0.25\n-1,0.125".to_vec(),
        b"```\ny [V] x [V]\n-0.25 0.5\n0.125 -1\n```\n".to_vec(),
        b"0.5  -0.25\r-1 0.125\r".to_vec(),
        b"\xef\xbb\xbfx,y\r\n0.5,-0.25\r\n,\r\n\r\n-1,0.125\r\n".to_vec(),
        b"Run 7\n\n Y ; time ; X \n-0,25;1;0,5\n# half way\n0,125;2;-1\n".to_vec(),
        b"\"in_x\",\"in_y\"\n\"0x40\",\"-2.5E-1\"\n-1,+.125\n".to_vec(),
        b"label;x;y\na;0.5;-0.25\nb;-1.000;0.125\n".to_vec(),
        b"a;0.5;-0.25\nb;-1.000;0.125\n".to_vec(),
        b"note,x,y\r\n\"two\r\nlines; \"\"quoted\"\"\",0.5,-0.25\r\n5\" disk,-1,0.125\r\n".to_vec(),
        b"time,x,y\ns,[V],m/s2\n0,0.5,-0.25\n1,-1,0.125\n".to_vec(),
        b"Q (V),I (V)\n\"-0,25\",\"0,5\"\n\"0,125\",-1\n".to_vec(),
        utf16("x\ty\n0,5\t-0,25\n-1\t0,125\n"),
    ] {
        folder.write("samples.csv", &content);
        assert_eq!(folder.ok("eval core.json --file samples.csv"), clean, "{}", String::from_utf8_lossy(&content));
    }
    for (content, message) in [
        ("0,5,0,25\n", "line 1: there are 4 values"),
        ("0,0\nO.5,0\n", "line 2: `O.5`"),
        ("O.5,0\n0,0\n", "line 1"),
        ("words\n", "line 1"),
        ("0,\n", "there is no value for `y`"),
        ("0,0\n#N/A,0\n", "line 2: `#N/A`"),
        ("0;0\n-1.000;0\n", "may group thousands"),
        ("0.5;0,5\n-1.000;0\n", "line 2: the point in `-1.000` may group thousands"),
        ("x,y\nNA,NA\n0,0\n", "line 2: `NA`"),
        ("x,y\n0,0\nV,V\n", "line 3: `V`"),
        ("note,x,y\n\"a\nb\",0,0\nc,0,7\n", "line 4: y = 7"),
        ("note,x,y\n\"a,0,0\nb,0,0\n", "line 2: a quotation starts here"),
        ("", "samples.csv holds no sample"),
        ("x,y\n\n# later\n", "samples.csv holds no sample"),
        ("x,y\n0,\n", "the column of `y` is empty"),
    ] {
        folder.write("samples.csv", content);
        folder.fails("eval core.json --file samples.csv", 2, message);
    }
}

#[test]
fn other_rows_settle_what_a_mark_means() {
    let folder = Folder::with_core("polar --input x=fix20_3 --input y=fix20_3 --max-error 100");
    for (content, values) in [
        ("1.125;0\n2.75;0\n", "1.125 0 2.75 0"),
        ("1.125;0\n2,75;0\n", "1125 0 2.75 0"),
        ("1,125\t0\n2.75\t0\n", "1125 0 2.75 0"),
        ("1,125;0\n", "1.125 0"),
        ("1.125E+01;0\n", "11.25 0"),
        ("-1.125,5;2 048\n", "-1125.5 2048"),
        ("\"1,125.5\",\"2,048\"\n", "1125.5 2048"),
    ] {
        folder.write("samples.csv", content);
        assert_eq!(
            folder.ok("eval core.json --file samples.csv"),
            folder.ok(&format!("eval core.json {values}")),
            "{content}"
        );
    }
}

#[test]
fn a_column_of_angles_is_read_in_its_unit() {
    let folder = Folder::with_core("sincos --width 8");
    for content in ["angle\ndeg\n90\n", "Angle [°]\n90\n", "t,angle\ns,(rad)\n0,1.5708\n"] {
        folder.write("samples.csv", content);
        assert_eq!(folder.ok("eval core.json --file samples.csv"), folder.ok("eval core.json 0.25"), "{content}");
    }
    assert_eq!(folder.json("verify core.json --file samples.csv")["vectors"], 1);
}

#[test]
fn eval_tells_of_saturation_beside_the_true_value() {
    let folder =
        Folder::with_core("polar --input x=fix16_0 --input y=fix16_0 --output magnitude=ufix8_7 --output angle=fix8_8");
    let shown = folder.ok("eval core.json 3000 4000");
    assert!(shown.contains("exact 5000, saturated: ufix8_7 ends at 1.9922\n"), "{shown}");
    assert_eq!(folder.eval("3000 4000")["outputs"]["magnitude"]["saturated"], true);
    // Half a turn wraps, and does not saturate.
    assert!(!folder.ok("eval core.json -1 0").contains("saturated"));
}

#[test]
fn eval_takes_and_prints_what_is_not_finite() {
    let folder = Folder::with_core("exp --input x=float16 --output y=half");
    for (typed, shown, bits) in [("inf", "inf", "0x7c00"), ("-Infinity", "-inf", "0xfc00"), ("NaN", "nan", "0x7e00")] {
        let record = folder.eval(typed);
        assert_eq!(record["inputs"]["x"], serde_json::json!({"value": shown, "bits": bits}));
        assert_eq!((&record["outputs"]["y"]["value"], &record["invalid"]), (&"nan".into(), &true.into()));
    }
    let shown = folder.ok("eval core.json 12 65510");
    assert!(shown.contains("y = inf (0x7c00)") && shown.contains("exact 162754.7914, saturated"), "{shown}");
    assert!(shown.contains("exact beyond 1e1000"), "{shown}");
    folder.fails("eval core.json 65520", 2, "outside binary16");
    Folder::with_core("exp --width 8").fails("eval core.json -inf", 2, "fix8_4, which has no infinity or NaN");
}

#[test]
fn specs_are_read_as_people_save_them() {
    let folder = Folder::with_core("sincos --width 9 --max-error 2");
    let clean = folder.read("core.v");
    folder.write(
        "spec.json",
        utf16("{\r\n\"Function\": \" SinCos\", \"width\": 9, \"max-error\": 2, \"arch\": \"Pipelined\"}"),
    );
    folder.ok("generate --spec spec.json --name core");
    assert_eq!(folder.read("core.v"), clean);
}

#[test]
fn one_spec_file_holds_several_cores_in_any_dress() {
    let folder = Folder::new();
    let toml = std::fs::read_to_string(root().join("examples/receiver.toml")).unwrap();
    let json = r#"{"interface": "axis", "cores": [{"function": "nco", "name": "carrier", "width": 14},
        {"function": "hypot", "name": "envelope", "inputs": {"x": "Q1.13", "y": "q13"}, "outputs": {"magnitude": "(0,1,13)"}}]}"#;
    let dressed = format!(
        "\u{feff}\r\n\r\n{}",
        toml.replace('\n', " \r\n").replace("function", "Function").replace("axis", "AXIS")
    );
    let mut results = Vec::new();
    for (name, content) in [
        ("a.toml", toml.clone().into_bytes()),
        ("b.TOML", dressed.into_bytes()),
        ("c", utf16(&toml)),
        ("d.json", json.into()),
    ] {
        folder.write(name, content);
        folder.ok(&format!("generate --spec {name} --dir {name}.out"));
        results.push(["carrier.v", "envelope.json"].map(|file| folder.read(&format!("{name}.out/{file}"))));
    }
    assert!(results.iter().all(|files| *files == results[0]));

    folder.write("bad.toml", toml.replace("hypot", "hypo"));
    folder.fails("generate --spec bad.toml --dir none", 2, "core 2: unknown function `hypo`");
    folder.write("bad.toml", format!("\nMy cores\n{toml}"));
    folder.fails("generate --spec bad.toml --dir none", 2, "line 2");
    folder.fails("generate --spec a.toml --name same --dir none", 2, "two cores are named same");
    assert!(!folder.path("none").exists());
}

#[test]
fn formats_and_values_are_read_as_people_type_them() {
    for (written, format) in [
        ("Fix16_14", "fix16_14"),
        ("UFix_8_3", "ufix8_3"),
        ("sfix16_En14", "fix16_14"),
        ("ufix8_E2", "ufix8_-2"),
        ("sfix12", "fix12_0"),
        ("(1, 1, 14)", "fix16_14"),
        ("q15", "fix16_15"),
        ("Q1.15", "fix16_15"),
        ("UQ8.8", "ufix16_8"),
        ("fixdt(0, 16, 3)", "ufix16_3"),
        ("ap_fixed<16,6>", "fix16_10"),
        ("ap_ufixed<8, -2, AP_RND_CONV, AP_SAT, 0>", "ufix8_10"),
        ("sc_fixed<8,12,SC_TRN>", "fix8_-4"),
        ("ap_int<12>", "fix12_0"),
        ("ap_uint<12>", "ufix12_0"),
        ("uint16_t", "ufix16_0"),
        ("float16", "binary16"),
        ("Float32", "binary32"),
        ("float64", "binary64"),
        ("double", "binary64"),
    ] {
        assert_eq!(written.parse::<shiftadd::Format>().unwrap().to_string(), format);
    }
    Folder::new().ok("generate sqrt --input 'x=ap_ufixed<8, 4, AP_RND>' --output y=float16");
    let folder = Folder::new();
    let output = folder.run("generate sincos --input angle=Q1.15 --name core");
    assert!(crate::support::text(&output.stderr).contains("Q1.15 is fix16_15"));
    for value in ["-pi/4", "-45deg", "-0.125", "-1/8", "0xf000", "-0.7853982rad"] {
        assert_eq!(folder.eval(value)["inputs"]["angle"]["bits"], "0xf000", "{value}");
    }
}

#[test]
fn a_mistyped_first_sample_is_not_taken_for_a_row_of_units() {
    let folder = Folder::with_core("sin --input angle=ufix7_0 --angle counts:100 --width 8");
    for first in ["２５", "５", "about 25", "5x"] {
        folder.write("angles.csv", format!("angle\n{first}\n50\n"));
        folder.fails("eval core.json --file angles.csv", 2, "line 2");
    }
    folder.write("angles.csv", "angle\nm²/s²\n50\n");
    assert!(folder.ok("eval core.json --file angles.csv").starts_with("angle = 50"));
}
