//! Kepler's equation.

use crate::support::{Folder, example, succeed};

fn near(folder: &Folder, sample: &str, output: &str, exact: f64, tolerance: f64) {
    let value = folder.value(sample, output);
    assert!((value - exact).abs() < tolerance, "{output} of {sample} is {value}, not {exact}");
}

#[test]
fn the_ellipse_is_faithful_even_in_the_corner() {
    let ports =
        "--input m=fix53_50 --input e=fix52_50 --output anomaly=fix53_50 --output ecos=fix52_50 --output esin=fix52_50";
    let (folder, ulp) = (Folder::with_core(&format!("kepler {ports} --arch iterative")), 2f64.powi(-50));
    // M = 2 - sin 2, whose own rounding moves the root by under half an ulp.
    for (output, exact) in [("anomaly", 2.0), ("ecos", -0.4161468365471424), ("esin", 0.9092974268256817)] {
        near(&folder, "1.0907025731743183046 1", output, exact, 1.6 * ulp);
    }
    assert_eq!(["anomaly", "ecos", "esin"].map(|output| folder.value("0 1", output)), [0.0, 1.0, 0.0]);
    let root = (6.0 * ulp).cbrt();
    near(&folder, "0x1 1", "anomaly", root + root.powi(3) / 60.0, ulp);
    assert_eq!([folder.value("-3.5 0", "anomaly"), folder.value("-3.5 0", "ecos")], [-3.5, 0.0]);
    for (e, invalid) in [("0x4000000000001", true), ("0x4000000000000", false), ("0xfffffffffffff", true)] {
        assert_eq!(folder.eval(&format!("1 {e}"))["invalid"], invalid);
    }
}

#[test]
fn markleys_solver_is_faithful_in_the_corner_up_to_its_limit() {
    let ports =
        "--input m=fix53_50 --input e=ufix51_50 --output anomaly=fix44_40 --only anomaly --method markley --dsp";
    let (folder, ulp) = (Folder::with_core(&format!("kepler {ports}")), 2f64.powi(-40));
    // Every magnification, on the edge e = 1 and off it.
    for m in (0..=50).step_by(3).map(|halvings| 3.0 * 0.5f64.powi(halvings)) {
        let m_code = (m * 2f64.powi(50)) as u64;
        let gap = (m.powf(2.0 / 3.0) * 2f64.powi(47)) as u64;
        for e_code in [1 << 50, (1 << 50) - gap] {
            let exact = shiftadd::markley(m, e_code as f64 * 0.5f64.powi(50));
            near(&folder, &format!("{m_code:#x} {e_code:#x}"), "anomaly", exact, ulp);
        }
    }
    assert_eq!(folder.value("0 1", "anomaly"), 0.0);
    Folder::new().fails("generate kepler --method markley --width 48", 2, "use cordic");
}

#[test]
fn auto_does_not_weigh_markleys_solver() {
    let manifest = Folder::with_core("kepler --width 8").manifest();
    assert_eq!(manifest["method"], "cordic");
    assert!(!manifest.to_string().contains("markley"));
}

#[test]
fn a_limit_on_the_eccentricity_buys_a_smaller_core() {
    for (function, option, inside, outside) in [
        ("kepler", "--max-eccentricity 0.9", "0.8999", "0.9001"),
        ("kepler-hyperbolic", "--min-eccentricity 1.5", "1.5", "1.499"),
    ] {
        let (full, limited) = (Folder::with_core(function), Folder::with_core(&format!("{function} {option}")));
        assert!(limited.read("core.v").len() < full.read("core.v").len());
        assert_eq!([inside, outside].map(|e| limited.eval(&format!("1 {e}"))["invalid"] == true), [false, true]);
    }
    Folder::new().fails("generate kepler --max-eccentricity 1.5", 2, "give 0 to 1");
}

#[test]
fn small_cores_are_faithful_on_every_input() {
    for request in [
        "kepler --input m=fix7_2 --input e=ufix6_5 --width 12",
        "kepler-hyperbolic --input m=fix7_1 --input e=ufix6_3 --arch iterative",
        "kepler --input m=fix7_2 --input e=ufix6_5 --width 10 --method markley --dsp",
        "barker --width 12",
    ] {
        assert_eq!(Folder::with_core(request).lint_and_verify(1 << 13)["exhaustive"], true);
    }
}

#[test]
fn halleys_comet_keeps_to_its_orbit() {
    let folder = Folder::new();
    let printed = succeed(&mut folder.tool(example("halley"), "."));
    // An ulp of e cos E is 1313 km.
    let worst: f64 = printed.split(' ').nth(6).unwrap().parse().unwrap();
    assert!(printed.starts_with("801 positions") && (300.0..1400.0).contains(&worst), "{printed}");
    assert!(folder.read("halley.svg").contains("error (km)"));
}
