//! Architectures and handshakes.

use crate::support::Folder;
use fastrand::Rng;

fn all_results(request: &str) -> String {
    let folder = Folder::with_core(request);
    folder.write("inputs", (0..4096).map(|code| format!("{:x} {:x}\n", code % 64, code / 64)).collect::<String>());
    folder.ok("eval core.json --raw --file inputs")
}

#[test]
fn depth_and_unrolling_do_not_change_the_bits() {
    let same = |forms: &[&str]| {
        let results: Vec<String> =
            forms.iter().map(|form| all_results(&format!("polar --width 6 --output angle=fix12_12 {form}"))).collect();
        assert!(results.iter().all(|result| *result == results[0]), "{forms:?}");
    };
    same(&["", "--latency 2", "--latency 40", "--arch combinational"]);
    same(&["--arch iterative", "--arch iterative --unroll 5"]);
    same(&["--method cordic", "--method cordic --arch iterative --unroll 2", "--method cordic --arch combinational"]);
}

#[test]
fn any_latency_is_met_exactly() {
    for latency in [1, 2, 7, 60] {
        assert_eq!(Folder::with_core(&format!("rotate --latency {latency}")).manifest()["latency"], latency);
    }
}

#[test]
fn random_formats_and_architectures_verify() {
    let mut rng = Rng::with_seed(2);
    let forms = [
        "--latency 1",
        "--interface valid --latency 30",
        "--mhz 170",
        "--arch combinational",
        "--arch iterative",
        "--arch iterative --interface valid --unroll 3",
        "--arch iterative --unroll 100",
        "--arch iterative --unroll 2 --latency 40",
    ];
    let functions = Folder::new().json("list");
    let circular = functions.as_array().unwrap()[..4].iter().cycle();
    for (form, function) in forms.into_iter().zip(circular) {
        let mut request = format!("{} {form}", function["name"].as_str().unwrap());
        for side in ["input", "output"] {
            for port in function[format!("{side}s")].as_array().unwrap() {
                let (sign, width) = (rng.choice(["", "", "u"]).unwrap(), rng.i32(2..20));
                request += &format!(
                    " --{side} {}={sign}fix{width}_{}",
                    port["name"].as_str().unwrap(),
                    width - rng.i32(-1..4)
                );
            }
        }
        request += &format!(" --angle {}", rng.choice(["turns", "half-turns", "radians", "degrees"]).unwrap());
        Folder::with_core(&request).lint_and_verify(3000);
    }
}

#[test]
fn degenerate_cores_are_clean() {
    for request in [
        "sincos --width 2",
        "polar --width 2 --arch iterative",
        "rotate --width 2 --arch combinational",
        "sincos --input angle=fix4_-3",
        "sincos --input angle=fix4_-3 --arch iterative",
        "atan --output angle=fix4_-20 --arch iterative",
        "hypot --output magnitude=ufix3_40",
    ] {
        Folder::with_core(request).lint("core");
    }
}

#[test]
fn the_verilog_explains_itself() {
    let verilog = Folder::with_core("sincos --method cordic").read("core.v");
    for part in [
        "shiftadd generate sincos",
        "fix16_15",
        "Latency",
        "Error bound 0.",
        " x_3 = ",
        " z_3 = ",
        "atan 2^-k in turns",
    ] {
        assert!(verilog.contains(part), "{part}");
    }
}
