//! Exponentials, logarithms, roots and the rest, with the faults seen in other implementations.

use crate::support::Folder;

#[test]
fn exp_is_right_far_from_zero_and_saturates() {
    for method in ["auto", "cordic", "bkm", "restoring", "pseudo-division"] {
        let folder = Folder::with_core(&format!("exp --input x=fix32_16 --output y=fix32_16 --method {method}"));
        assert!([9726404, 9726405].contains(&folder.code("5", "y")), "{method}");
        assert_eq!(
            [folder.code("11", "y"), folder.code("32767", "y"), folder.code("-32768", "y")],
            [0x7fffffff, 0x7fffffff, 0]
        );
    }
}

#[test]
fn sqrt_works_in_the_top_half_of_its_range_and_with_an_odd_point() {
    for method in ["digit", "cordic"] {
        let wide = Folder::with_core(&format!("sqrt --input x=ufix32_16 --output y=ufix32_16 --method {method}"));
        assert_eq!(wide.value("65025", "y"), 255.0);
        let odd = Folder::with_core(&format!("sqrt --input x=ufix20_1 --output y=ufix20_10 --method {method}"));
        assert!([1448, 1449].contains(&odd.code("2", "y")));
    }
}

#[test]
fn results_that_the_format_holds_are_exact() {
    for (request, x, y) in [
        ("log2 --input x=ufix31_0 --output y=ufix25_20", "1024", 10.0),
        ("log10 --input x=ufix24_8 --output y=fix24_20", "1000", 3.0),
        ("log10 --input x=ufix24_8 --output y=fix16_7 --scale 20", "100", 40.0),
        ("exp10 --input x=fix16_8 --output y=ufix24_12 --scale 0.05", "40", 100.0),
        ("cbrt --input x=fix32_0 --output y=fix24_12", "27", 3.0),
        ("cbrt --input x=binary64 --output y=binary32", "-27", -3.0),
        ("rsqrt --input x=binary32 --output y=binary32", "0.0625", 4.0),
        ("ln --input x=binary32 --output y=binary32", "1", 0.0),
        ("recip --method digit", "-0.125", -8.0),
        ("recip --input x=ufix20_10 --output y=ufix20_10 --method newton", "4", 0.25),
        ("recip --format binary32", "-0.0625", -16.0),
        ("div --format binary64 --method newton --dsp", "-21 7", -3.0),
        ("tan --angle degrees", "-45", -1.0),
    ] {
        assert_eq!(Folder::with_core(request).value(x, "y"), y, "{request}");
    }
    let asin = Folder::with_core("asin --angle degrees");
    assert_eq!([asin.value("1", "angle"), asin.value("-1", "angle"), asin.value("0.5", "angle")], [90.0, -90.0, 30.0]);
}

#[test]
fn a_result_that_is_always_too_large_saturates() {
    let request = "exp2 --input x=ufix4_-6 --output y=ufix2_8 --scale 20 --redundant --saturation-flag";
    let folder = Folder::with_core(request);
    assert_eq!(folder.code("0", "y"), 3);
    folder.lint_and_verify(16);
}

#[test]
fn ln_near_one_is_faithful_relative_to_itself() {
    let folder = Folder::with_core("ln --input x=binary32 --output y=binary32");
    for x in [1f32.next_up(), 1f32.next_down()] {
        let result = folder.code(&format!("{:#x}", x.to_bits()), "y") as u32;
        assert!(result.abs_diff((f64::from(x).ln() as f32).to_bits()) <= 1);
    }
}

#[test]
fn inputs_outside_the_domain_are_flagged() {
    for (request, inside, outside) in [
        ("ln --input x=fix16_8", "0x1", "0"),
        ("sqrt --input x=fix16_8", "0", "0xffff"),
        ("rsqrt", "0x1", "0"),
        ("acos", "-1", "0xbfff"),
        ("acosh", "1", "0x0fff"),
        ("atanh", "0x8001", "-1"),
        ("tan", "0x3fff", "0.25"),
        ("div", "0 1", "1 0"),
        ("div --method newton", "0 1", "1 0"),
        ("recip --method digit", "0xffff", "0"),
        ("recip --method newton", "0xffff", "0"),
        ("recip --width 8 --method polynomial", "0xff", "0"),
        ("unified", "0 1 0 1.75", "0 1 0 1.76"),
    ] {
        let folder = Folder::with_core(request);
        assert_eq!([&folder.eval(inside)["invalid"], &folder.eval(outside)["invalid"]], [false, true], "{request}");
    }
}

#[test]
fn newton_divides_in_two_thirds_of_the_cycles_with_hard_multipliers() {
    let core = |method: &str| Folder::with_core(&format!("div --format fix24_12 --dsp --method {method}"));
    let latency = |folder: &Folder| folder.manifest()["latency"].as_u64().unwrap();
    let newton = core("newton");
    assert!(3 * latency(&newton) <= 2 * latency(&core("digit")));
    newton.lint_and_verify(3000);
}

#[test]
fn quotients_of_significands_are_faithful_on_every_input() {
    for request in [
        "div --format fix6_3 --method newton",
        "div --input a=fix4_2 --input b=ufix8_3 --output y=binary16 --method digit",
        "recip --input x=fix12_4 --output y=binary16 --method newton --arch iterative",
    ] {
        assert_eq!(Folder::with_core(request).lint_and_verify(4096)["exhaustive"], true, "{request}");
    }
}

#[test]
fn the_unified_core_serves_every_mode() {
    let folder = Folder::with_core("unified --width 20");
    assert!(folder.manifest()["interval"] != 1);
    for (sample, output, value) in [
        ("0 1 0 0.5", "y", 1.649973 * 0.5f64.sin()),
        ("1 1.5 0.25 0.5", "y", 1.0),
        ("2 1 0 1", "x", 0.828159 * 1f64.cosh()),
        ("4 1 1 0", "z", std::f64::consts::FRAC_PI_4),
        ("5 2 1 0.25", "z", 0.75),
        ("6 2 1 0", "z", 0.5f64.atanh()),
    ] {
        assert!((folder.value(sample, output) - value).abs() < 2e-5, "{sample}");
    }
    folder.lint_and_verify(3000);
}

#[test]
fn every_function_is_clean_verilog_in_every_architecture() {
    for function in Folder::new().json("list").as_array().unwrap() {
        for arch in ["pipelined", "iterative", "combinational"] {
            if function["name"] == "nco" && arch == "combinational" {
                continue;
            }
            Folder::with_core(&format!("{} --width 9 --arch {arch}", crate::support::least_request(function)))
                .lint("core");
        }
    }
}

#[test]
fn every_kernel_verifies() {
    for request in [
        "exp --method cordic --arch iterative",
        "exp2 --redundant --arch iterative --unroll 2",
        "exp10 --method pseudo-division --arch iterative",
        "exp --input x=binary16 --output y=binary16 --method restoring",
        "ln --redundant --arch iterative",
        "log2 --input x=binary16 --output y=binary16 --method cordic",
        "log10 --method restoring --arch iterative",
        "tanh --method cordic --arch iterative",
        "acosh --method cordic --arch iterative",
        "asin --width 12 --method cordic --arch iterative",
        "tan --method pseudo-division --arch iterative",
        "cbrt --input x=binary32 --output y=binary32 --method digit --arch iterative",
    ] {
        Folder::with_core(request).lint_and_verify(1000);
    }
}
