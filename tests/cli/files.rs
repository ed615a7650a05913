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

/// Each manifest in `tests/released` has the results that its release gave beside it.
#[test]
fn released_manifests_keep_their_results() {
    let folder = Folder::new();
    let files = std::fs::read_dir(root().join("tests/released")).unwrap().map(|entry| entry.unwrap().path());
    let manifests: Vec<_> = files.filter(|path| path.extension().unwrap() == "json").collect();
    assert!(!manifests.is_empty());
    for manifest in manifests {
        std::fs::copy(&manifest, folder.path("old.json")).unwrap();
        let saved = std::fs::read_to_string(manifest.with_extension("txt")).unwrap();
        let (inputs, results): (Vec<_>, Vec<_>) = saved.lines().map(|line| line.split_once(" -> ").unwrap()).unzip();
        folder.write("inputs", inputs.join("\n"));
        assert_eq!(folder.ok("eval old.json --raw --file inputs").lines().collect::<Vec<_>>(), results, "{manifest:?}");
        folder.ok("generate --spec old.json");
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
        b"0.5  -0.25\r-1 0.125\r".to_vec(),
        b"\xef\xbb\xbfx,y\r\n0.5,-0.25\r\n,\r\n\r\n-1,0.125\r\n".to_vec(),
        b"Run 7\n\n Y ; time ; X \n-0,25;1;0,5\n# half way\n0,125;2;-1\n".to_vec(),
        b"\"in_x\",\"in_y\"\n\"0x40\",\"-2.5E-1\"\n-1,+.125\n".to_vec(),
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
        ("0,0\n#N/A,0\n", "line 2: `#N/A`"),
        ("0;0\n-1.000;0\n", "may group thousands"),
        ("x,y\n0,\n", "the column of `y` is empty"),
    ] {
        folder.write("samples.csv", content);
        folder.fails("eval core.json --file samples.csv", 2, message);
    }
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
    ] {
        assert_eq!(written.parse::<shiftadd::Format>().unwrap().to_string(), format);
    }
    let folder = Folder::new();
    let output = folder.run("generate sincos --input angle=Q1.15 --name core");
    assert!(crate::support::text(&output.stderr).contains("Q1.15 is fix16_15"));
    for value in ["-pi/4", "-45deg", "-0.125", "-1/8", "0xf000", "-0.7853982rad"] {
        assert_eq!(folder.eval(value)["inputs"]["angle"]["bits"], "0xf000", "{value}");
    }
}
