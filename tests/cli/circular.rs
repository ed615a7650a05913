//! The faults that users of other CORDIC cores report.

use crate::support::Folder;

#[test]
fn a_16_bit_sine_is_faithful_and_unbiased_on_every_input() {
    let folder = Folder::with_core("sincos --width 16");
    folder.lint("core");
    let report = folder.json("verify core.json");
    assert_eq!((&report["vectors"], &report["exhaustive"]), (&65536.into(), &true.into()));
    for output in report["outputs"].as_array().unwrap() {
        let figure = |name: &str| output[name].as_f64().unwrap();
        assert!((0.5..1.0).contains(&figure("max_ulp")), "{output}");
        assert!((0.25..0.4).contains(&figure("rms_ulp")), "{output}");
        assert!(figure("mean_ulp").abs() < 0.05, "{output}");
    }
}

#[test]
fn a_peak_found_from_the_angle_gives_the_largest_code_and_no_trough_wraps() {
    let folder = Folder::with_core("sincos --width 20 --method hybrid");
    assert!(folder.read("core.v").contains("cos_near_peak"));
    assert_eq!([folder.code("0", "cos"), folder.code("0.25", "sin")], [0x7ffff; 2]);
    assert_eq!([folder.code("-0.5", "cos"), folder.code("-0.25", "sin")], [0x80000; 2]);
    assert_eq!(folder.json("verify core.json --exhaustive")["vectors"], 1 << 20);
}

#[test]
fn an_angle_finished_by_a_product_is_faithful_on_every_input() {
    let folder = Folder::with_core("atan2 --input x=fix11_10 --input y=fix11_10 --output angle=fix19_19");
    assert!(folder.manifest()["plan"]["vectoring"]["reflection"]["tail"].is_object());
    folder.lint("core");
    assert_eq!(folder.json("verify core.json --exhaustive")["vectors"], 1 << 22);
}

#[test]
fn the_zero_vector_needs_no_flag_and_its_neighbours_keep_their_angles() {
    for width in [13, 16, 17, 24] {
        let inputs = format!("--input x=fix{width}_0 --input y=fix{width}_0");
        let outputs = format!("--output magnitude=ufix{width}_0 --output angle=fix{width}_{width}");
        let folder = Folder::with_core(&format!("polar {inputs} {outputs}"));
        folder.write("near_zero", [-1, 0, 1].map(|x| [-1, 0, 1].map(|y| format!("{x} {y}\n")).concat()).concat());
        assert_eq!(folder.json("verify core.json --file near_zero")["vectors"], 9, "{width}");
        if width == 16 {
            // The test for zero is there, and is used up after one register.
            let verilog = folder.read("core.v");
            let registers: Vec<&str> = verilog.lines().filter(|line| line.contains("<= is_zero")).collect();
            assert_eq!(registers.iter().map(|line| line.trim()).collect::<Vec<_>>(), ["is_zero_q1 <= is_zero;"]);
        }
    }
}

#[test]
fn no_method_or_form_biases_the_sine() {
    for options in ["--method cordic", "--arch iterative", "--angle half-turns --only sin"] {
        let folder = Folder::with_core(&format!("sincos --width 16 {options}"));
        let model = shiftadd::Model::load(&folder.path("core.json")).unwrap();
        let sine = |code: u32| u16::try_from(model.evaluate(&[code.into()]).outputs.pop().unwrap()).unwrap() as i16;
        // The true sine sums to zero over a turn.
        let mean = (0..65536).map(|code| f64::from(sine(code))).sum::<f64>() / 65536.0;
        assert!(mean.abs() < 0.05, "{options}: {mean}");
    }
}

#[test]
fn the_gain_is_removed_unless_asked_for() {
    let ports = "hypot --input x=fix13_0 --input y=fix13_0 --output magnitude=ufix24_10";
    assert_eq!(Folder::with_core(ports).value("3 4", "magnitude"), 5.0);

    let raw = Folder::with_core(&format!("{ports} --gain raw"));
    let gain = raw.manifest()["gain"].as_str().unwrap().to_owned();
    assert!(gain.starts_with("1.646760") && gain.len() > 30, "{gain}");
    assert!((raw.value("3 4", "magnitude") - 5.0 * 1.64676).abs() < 0.001);
}

#[test]
fn results_saturate_and_never_wrap() {
    let sincos = Folder::with_core("sincos --width 16");
    assert_eq!((sincos.code("0", "cos"), sincos.code("-0.5", "cos")), (32767, 0x8000));
    assert!([46340, 46341].contains(&Folder::with_core("polar --width 16").code("-1 -1", "magnitude")));
    assert_eq!(Folder::with_core("rotate --output y=fix16_15").code("-1 -1 0.125", "y"), 0x8000);
}

#[test]
fn tiny_vectors_have_good_angles() {
    let folder = Folder::with_core("polar --width 16");
    // atan(1/2) is 4836.02 codes.
    assert!([4836, 4837].contains(&folder.code("0x2 0x1", "angle")));
    assert_eq!(folder.code("0xffff 0x1", "angle"), 0x6000);
    assert_eq!((folder.code("0 0", "angle"), folder.code("0 0", "magnitude")), (0, 0));
}

#[test]
fn every_angle_and_quadrant_is_an_ordinary_input() {
    let sincos = Folder::with_core("sincos --angle radians --input angle=fix16_8");
    for angle in [4.0f64, -4.0, 100.0, -127.5] {
        assert!((sincos.value(&angle.to_string(), "sin") - angle.sin()).abs() < 2f64.powi(-15));
    }
    let atan2 = Folder::with_core("atan2 --angle degrees --output angle=fix16_6");
    for (vector, degrees) in
        [("0.5 0.5", 45.0), ("-0.5 0.5", 135.0), ("-0.5 -0.5", -135.0), ("0 -1", -90.0), ("-1 0", 180.0)]
    {
        assert_eq!(atan2.value(vector, "angle"), degrees);
    }
    assert!(atan2.value("-1 0xffff", "angle") < -179.9);
    assert_eq!(Folder::with_core("atan --angle half-turns").value("-1", "angle"), -0.25);
}

#[test]
fn the_bound_is_the_sum_of_its_terms() {
    for output in Folder::with_core("polar --max-error 0.75").manifest()["outputs"].as_array().unwrap() {
        let terms = output["error_budget"].as_array().unwrap();
        let sum: f64 = terms.iter().map(|term| term["ulp"].as_f64().unwrap()).sum();
        assert!(terms.len() >= 3 && sum < 0.75 && (sum - output["error_bound_ulp"].as_f64().unwrap()).abs() < 1e-9);
    }
}

#[test]
fn only_drops_a_port_and_its_logic() {
    let (both, one) =
        (Folder::with_core("polar").read("core.v"), Folder::with_core("polar --only magnitude").read("core.v"));
    assert!(!one.contains("out_angle") && one.len() < both.len() / 2);
}

#[test]
fn the_widest_ports_work() {
    Folder::with_core("rotate --width 128 --arch iterative --angle radians").lint_and_verify(400);
}

#[test]
fn a_pipeline_reflects_y_and_meets_its_bound_on_every_vector() {
    for options in ["polar", "atan2 --angle degrees", "polar --gain raw --min-magnitude 0.25"] {
        let folder =
            Folder::with_core(&format!("{options} --width 9 --input x=fix6_5 --input y=fix7_6 --method hybrid"));
        assert!(folder.read("core.v").contains("overshoot_1"), "{options}");
        assert_eq!(folder.lint_and_verify(1 << 16)["exhaustive"], true, "{options}");
    }
}

#[test]
fn sorted_and_doubled_vectors_meet_the_bound_on_every_input_for_every_target() {
    let ports = "--input x=fix11_10 --input y=fix11_10 --output angle=fix16_16";
    for (request, marks) in [
        ("atan2", &["x_sorted", "x_doubled"][..]),
        ("atan2 --min-magnitude 0.25 --target ice40", &["x_sorted", "x_doubled"]),
        ("atan2 --min-magnitude 0.25 --target xc7", &["overshoot_0"]),
        ("polar --output magnitude=ufix16_15 --target ecp5", &["x_sorted"]),
        ("polar --output magnitude=ufix16_15 --target xc7", &["x_sorted"]),
        ("polar --output magnitude=ufix17_15 --gain raw", &["overshoot_0"]),
    ] {
        let folder = Folder::with_core(&format!("{request} {ports}"));
        let verilog = folder.read("core.v");
        assert!(marks.iter().all(|mark| verilog.contains(mark)), "{request}");
        folder.lint("core");
        assert_eq!(folder.json("verify core.json --exhaustive")["vectors"], 1 << 22, "{request}");
    }
}

#[test]
fn a_vector_below_the_least_magnitude_still_gets_a_rough_angle() {
    let folder = Folder::with_core("atan2 --min-magnitude 0.25");
    for (vector, turns) in [("0x1 0x0", 0.0), ("0x0 0x8", 0.25), ("0x0 0xffff", -0.25), ("0xfffd 0x3", 0.375)] {
        assert!((folder.value(vector, "angle") - turns).abs() < 0.02, "{vector}");
    }
}

#[test]
fn a_core_for_no_target_lies_between_those_for_each() {
    let areas = |target: &str| {
        let folder = Folder::with_core(&format!("atan2 --width 13 --interface valid {target}"));
        let area =
            |on: &str, unit: &str| folder.json(&format!("synth core.json --target {on} --seeds 0"))[unit].as_u64();
        [area("ice40", "cells"), area("xc7", "luts")].map(Option::unwrap)
    };
    let [ice40, both, xc7] = ["--target ice40", "", "--target xc7"].map(areas);
    assert!(ice40[0] < both[0] && both[0] < xc7[0], "{ice40:?} {both:?} {xc7:?}");
    assert!(ice40[1] > both[1] && both[1] > xc7[1], "{ice40:?} {both:?} {xc7:?}");
}

#[test]
fn naming_ecp5_makes_a_narrow_atan2_and_div_no_larger_there() {
    for request in ["atan2 --width 12", "div"] {
        let luts = |target: &str| {
            let folder = Folder::with_core(&format!("{request} {target}"));
            folder.json("synth core.json --target ecp5 --seeds 0")["luts"].as_u64().unwrap()
        };
        assert!(luts("--target ecp5") <= luts(""), "{request}");
    }
}

#[test]
fn pipelines_take_radix_4_steps() {
    // The wider one also takes terms of its tail from before the last step.
    for (request, steps) in [("rotate --width 17 --gain raw", "radix-4 step"), ("sincos --width 25", "radix-4 steps")] {
        let folder = Folder::with_core(request);
        assert!(folder.read("core.v").contains(steps), "{request}");
        folder.lint_and_verify(20_000);
    }
}
