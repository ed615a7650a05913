//! Decimal formats.

use crate::support::Folder;

const CALCULATOR: &str = "--input x=bcdfloat10 --output y=bcdfloat10";

/// The digits of a result, as `eval` prints them.
fn shown(folder: &Folder, sample: &str, output: &str) -> String {
    folder.eval(sample)["outputs"][output]["value"].as_str().unwrap().to_owned()
}

#[test]
fn logarithms_are_right_to_the_last_digit_even_near_one() {
    for method in ["pseudo-division", "bkm"] {
        let folder = Folder::with_core(&format!("ln {CALCULATOR} --method {method}"));
        for (x, exact, ulp) in [
            ("0.155", -1.864330162063, 1e-9),
            ("4.5", 1.504077396776, 1e-9),
            ("4567", 8.426611813185, 1e-9),
            ("0.001467", -6.524535779819, 1e-9),
            ("0.9999999999", -1.00000000005e-10, 1e-19),
            ("1", 0.0, 1e-300),
        ] {
            assert!((folder.value(x, "y") - exact).abs() < ulp, "ln {x} by {method} is {}", shown(&folder, x, "y"));
        }
    }
}

#[test]
fn bkm_takes_under_half_the_cycles() {
    for function in ["ln", "exp"] {
        let latency = |method: &str| {
            Folder::with_core(&format!("{function} {CALCULATOR} --method {method}")).manifest()["latency"]
                .as_u64()
                .unwrap()
        };
        assert!(2 * latency("bkm") < latency("pseudo-division"));
    }
}

#[test]
fn auto_takes_bkm_for_a_sine_that_is_wanted_soon() {
    let request = "sincos --input angle=bcdfloat10 --output cos=bcdfloat10 --output sin=bcdfloat10 --angle degrees";
    let folder = Folder::with_core(&format!("{request} --latency 100"));
    assert_eq!((&folder.manifest()["method"], &folder.manifest()["latency"]), (&"bkm".into(), &100.into()));
    assert_eq!(["30", "-3.6e99", "1e-50"].map(|angle| shown(&folder, angle, "sin")), ["0.5", "0", "1.745329252e-52"]);
}

#[test]
fn signed_digits_match_their_model() {
    for request in [
        "exp10 --input x=bcd4_2 --output y=bcdfloat3 --scale 0.05",
        "sin --input angle=bcd3_0 --output sin=bcd3_2 --angle degrees",
        "clog --input re=bcd2_1 --input im=bcd2_1 --output re=bcd3_2 --output im=bcd3_2",
    ] {
        assert_eq!(Folder::with_core(&format!("{request} --redundant")).lint_and_verify(1500)["passed"], true);
    }
}

#[test]
fn signed_digits_reach_a_clock_that_plain_ones_cannot() {
    let request = "generate exp --input x=bcd12_11 --output y=bcdfloat12 --method bkm --mhz 20";
    Folder::new().fails(request, 2, "this core reaches about");
    Folder::new().ok(&format!("{request} --redundant"));
}

#[test]
fn roots_are_correctly_rounded() {
    assert_eq!(Folder::with_core(&format!("sqrt {CALCULATOR}")).code("54756", "y"), 0x02_23400_00000);
    let folder = Folder::with_core("sqrt --input x=bcd17_16 --output y=bcd17_16");
    assert_eq!(folder.code("2", "y"), 0x1_4142_1356_2373_0950);
    assert_eq!(shown(&folder, "3", "y"), "1.7320508075688773");
}

#[test]
fn angles_on_an_axis_and_huge_ones_are_right() {
    let ports = "--input angle=bcdfloat10 --output sin=bcdfloat10";
    let degrees = Folder::with_core(&format!("sin {ports} --angle degrees"));
    assert_eq!(["180", "30", "-3.6e99"].map(|angle| degrees.value(angle, "sin")), [0.0, 0.5, 0.0]);
    let radians = Folder::with_core(&format!("sin {ports} --angle radians"));
    assert!((radians.value("1e22", "sin") + 0.8522008497671888).abs() < 1e-10);
    assert_eq!(radians.code("1e-99", "sin"), 0x9d_10000_00000);
    let tan = Folder::with_core("tan --input angle=bcd4_1 --output y=bcd6_3 --angle degrees");
    assert_eq!(["270", "269.9"].map(|angle| tan.eval(angle)["invalid"] == true), [true, false]);
}

#[test]
fn bkm_gives_the_real_functions_with_their_exact_values() {
    for (request, sample, output, exact) in [
        ("log10 --input x=bcdfloat4 --output y=bcdfloat4", "1e-7", "y", "-7"),
        ("exp10 --input x=bcd3_1 --output y=bcdfloat4", "-12", "y", "1e-12"),
        ("sin --input angle=bcd4_0 --output sin=bcdfloat3 --angle degrees", "540", "sin", "0"),
        ("tan --input angle=bcd3_0 --output y=bcd4_2 --angle degrees", "135", "y", "-1"),
        ("atan --input x=bcd3_1 --output angle=bcd4_2 --angle degrees", "-1", "angle", "-45"),
        ("clog --input re=bcd2_1 --input im=bcd2_1 --output re=bcdfloat3 --only re", "0.6 0.8", "re", "0"),
        ("cexp --input re=bcd3_0 --input im=bcdfloat2 --output im=bcdfloat3 --only im", "0 3e-60", "im", "3e-60"),
    ] {
        assert_eq!(shown(&Folder::with_core(&format!("{request} --method bkm")), sample, output), exact, "{request}");
    }
}

#[test]
fn a_tail_replaces_half_the_places_or_more() {
    for (request, sizes, share) in [
        ("log10 --input x=bcd10_5 --output y=bcd10_9", "/decimal_log", 2),
        ("exp10 --input x=bcd10_9 --output y=bcdfloat10", "/decimal_exp", 2),
        ("tan --input angle=bcd10_9 --output y=bcdfloat10", "/decimal_rotation/sizes", 3),
        ("atan --input x=bcd10_5 --output angle=bcd10_9 --angle radians", "/decimal_atan/pseudo_division", 2),
    ] {
        let plan = Folder::with_core(&format!("{request} --method pseudo-division")).manifest()["plan"].take();
        let [places, digits] = ["places", "digits"].map(|size| plan.pointer(sizes).unwrap()[size].as_i64().unwrap());
        assert!(places <= digits / share + 1, "{request}: {plan}");
    }
}

#[test]
fn a_scale_gives_decibels_and_back() {
    let decibels = Folder::with_core("log10 --input x=bcdfloat4 --output y=bcd6_2 --scale 20");
    assert_eq!(["1000", "1e-9"].map(|x| shown(&decibels, x, "y")), ["60", "-180"]);
    decibels.edit("core.json", "\"scale\": \"20\"", "\"scale\": \"0\"");
    decibels.fails("eval core.json 1", 2, "--scale 0 is out of range");
    assert_eq!(
        shown(&Folder::with_core("exp10 --input x=bcd5_2 --output y=bcdfloat4 --scale 0.05"), "-40", "y"),
        "0.01"
    );
}

#[test]
fn patterns_that_are_no_number_are_flagged() {
    let folder = Folder::with_core("sqrt --input x=bcdfloat3 --output y=bcd3_1");
    // A nibble above 9, a leading zero, the exponents 100 and -100, and then two numbers.
    let flags =
        ["0x001a0", "0x00012", "0x64100", "0x9c100", "0x63100", "0x0"].map(|bits| folder.eval(bits)["invalid"] == true);
    assert_eq!(flags, [true, true, true, true, false, false]);
}

#[test]
fn results_saturate_and_underflow() {
    let folder = Folder::with_core("mul --input a=bcdfloat3 --input b=bcdfloat3 --output y=bcdfloat3");
    assert_eq!(
        ["-5e50 2e49", "1e-50 1e-49", "-1e-50 9e-50"].map(|sample| folder.code(sample, "y")),
        [0x163999, 0x9d100, 0]
    );
}

#[test]
fn the_verilog_matches_the_model() {
    for request in [
        "exp --input x=bcd3_1 --output y=bcdfloat4 --method pseudo-division --unroll 3",
        "div --input a=bcdfloat34 --input b=bcd3_-2 --output y=bcdfloat34 --saturation-flag",
        "tan --input angle=bcdfloat3 --output y=bcd4_2 --angle radians",
        "cexp --input re=bcd2_2 --input im=bcd2_1 --output re=bcd2_1 --output im=bcd2_1 --arch pipelined",
        "clog --input re=bcd3_1 --input im=bcd2_2 --output re=bcd4_3 --output im=bcd4_3",
    ] {
        assert_eq!(Folder::with_core(request).lint_and_verify(1500)["passed"], true);
    }
}

#[test]
fn eval_shows_the_steps_of_decimal_and_binary_kernels() {
    let steps = |request: &str, sample: &str| {
        Folder::with_core(request).json(&format!("eval core.json --steps {sample}"))[0]["steps"]
            .as_array()
            .unwrap()
            .clone()
    };
    let root = steps("sqrt --input x=bcdfloat5 --output y=bcdfloat3", "54756");
    let digit = |tries: &[serde_json::Value]| tries.iter().take(9).filter(|row| row["digits"]["fits"] == "1").count();
    assert_eq!(root.chunks(10).map(digit).collect::<Vec<_>>(), [2, 3, 4, 0]);
    assert_eq!(root[39]["registers"]["root_digits"], "2340");

    let booth = steps("mul --input a=fix6_0 --input b=fix6_0 --output y=fix12_0 --method booth", "5 -7");
    let digits = booth.iter().filter_map(|row| row["digits"]["digit"].as_str()?.parse::<i32>().ok());
    assert!([5, -7].contains(&digits.fold(0, |factor, digit| 4 * factor + digit)));

    let turns = steps("sincos --method cordic", "0.1");
    let last = |name: &str| turns.last().unwrap()["registers"][name].as_str().unwrap().parse::<f64>().unwrap();
    assert!((last("x").hypot(last("y")) - 1.0).abs() < 1e-3);
    assert!(["0", "1"].iter().all(|way| turns.iter().any(|row| row["digits"]["clockwise"] == *way)));
}

#[test]
fn what_has_no_decimal_form_is_refused() {
    for (request, message) in [
        ("tan --input angle=bcd4_2 --output y=bcd4_2 --redundant", "does not apply to tan"),
        ("ln --input x=bcdfloat35", "D from 2 to 34"),
        ("cbrt --input x=bcd4_2 --output y=bcd4_2", "no decimal form"),
        ("sqrt --input x=bcd4_2 --output y=bcd4_2 --method bkm", "The choices are: auto, digit"),
        ("ln --input x=bcd4_2 --output y=bcd4_2 --method table", "use bkm or pseudo-division"),
        ("clog --input re=bcdfloat4 --input im=bcd4_2 --output re=bcdfloat4 --output im=bcd4_2", "the limit is 80"),
    ] {
        Folder::new().fails(&format!("generate {request}"), 2, message);
    }
}
