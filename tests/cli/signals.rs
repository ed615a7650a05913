//! What converters and encoders bring and take.

use crate::support::Folder;

#[test]
fn a_sine_for_a_converter_fills_its_offset_codes() {
    let folder = Folder::with_core("sin --input angle=ufix12_12 --output sin=off12_11 --amplitude 2047/2048");
    assert_eq!(["0", "0.25", "0.5", "0.75"].map(|angle| folder.code(angle, "sin")), [0x800, 0xfff, 0x800, 0x001]);
    assert_eq!(folder.manifest()["outputs"][0]["format"], "off12_11");
    assert_eq!(folder.lint_and_verify(4096)["exhaustive"], true);
}

#[test]
fn offset_binary_differs_only_in_its_top_bit() {
    let [plain, offset] = ["fix", "off"].map(|kind| {
        let ports =
            format!("--input x={kind}6_5 --input y={kind}6_5 --output magnitude={kind}6_5 --output angle={kind}7_7");
        Folder::with_core(&format!("polar {ports}"))
    });
    let results = |folder: &Folder, flip: u32| {
        folder.write(
            "all.txt",
            (0..4096).map(|at| format!("{:x} {:x}\n", (at / 64) ^ flip, (at % 64) ^ flip)).collect::<String>(),
        );
        let printed = folder.ok("eval core.json --raw --file all.txt");
        printed.split_whitespace().map(|word| u32::from_str_radix(word, 16).unwrap()).collect::<Vec<_>>()
    };
    let flipped: Vec<u32> =
        results(&offset, 32).iter().zip([32, 64, 0].iter().cycle()).map(|(word, top)| word ^ top).collect();
    assert_eq!((flipped.len(), &flipped), (3 * 4096, &results(&plain, 0)));
    assert_eq!(offset.code("0x0 0x0", "magnitude"), 63, "the length of (-1, -1) saturates");
}

#[test]
fn angles_are_read_and_given_in_counts() {
    let encoder = Folder::with_core("sincos --input angle=ufix13_0 --format fix16_14 --angle counts:4000");
    assert_eq!(["1000", "3000", "5000", "90deg"].map(|count| encoder.value(count, "sin")), [1.0, -1.0, 1.0, 1.0]);
    encoder.ok("generate --spec core.json --name again");
    assert!(encoder.read("again.json").contains("counts:4000"));

    let compass = Folder::with_core("atan2 --format fix12_0 --angle counts:3600");
    assert_eq!(["5 5", "0 -7", "-3 0"].map(|vector| compass.value(vector, "angle")), [450.0, -900.0, 1800.0]);
    for method in ["pseudo-division", "bkm"] {
        let slope = Folder::with_core(&format!(
            "atan --input x=bcd3_1 --output angle=bcd5_0 --angle counts:65536 --method {method}"
        ));
        assert_eq!(slope.value("-1", "angle"), -8192.0, "{method}");
    }
    for unit in ["counts", "counts:0", "counts:2.5", "counts:4294967296"] {
        compass.fails(&format!("generate sincos --angle {unit}"), 2, "from 1 to 4294967295");
    }
}

#[test]
fn an_amplitude_costs_no_multiplier() {
    let cells = |folder: &Folder| folder.manifest()["choice"]["candidates"][0]["estimated_cells"].as_f64().unwrap();
    let (unit, scaled) =
        (Folder::with_core("sincos --width 14"), Folder::with_core("sincos --width 14 --amplitude 8000"));
    assert_eq!(scaled.manifest()["outputs"][0]["format"], "fix14_0");
    assert_eq!([scaled.value("0", "cos"), scaled.value("-0.25", "sin")], [8000.0, -8000.0]);
    assert!(cells(&scaled) < 1.05 * cells(&unit), "{} against {}", cells(&scaled), cells(&unit));

    for method in ["cordic", "bkm", "table", "multipartite", "polynomial"] {
        let folder = Folder::with_core(&format!("sincos --width 8 --amplitude -0.75 --method {method}"));
        assert_eq!([folder.value("0", "cos"), folder.value("-0.25", "sin")], [-0.75, 0.75], "{method}");
    }
    unit.fails("generate sincos --amplitude 0", 2, "out of range");
    unit.fails("generate exp --amplitude 2", 2, "does not apply to exp");
    unit.fails("generate sincos --amplitude 2 --format binary16", 2, "fixed-point outputs");
    unit.fails("generate sincos --amplitude 0.5 --method parabolic --max-error 0.1abs", 2, "drop --amplitude");
}
