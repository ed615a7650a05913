//! `tan`, `polar`, `pow`, `rotate` and `nco` with floating ports, against the host's double precision.

use crate::support::Folder;
use shiftadd::{Format, Model};

/// The outputs of a `binary32` core are each one of the two neighbours of what the host gives for the inputs.
fn assert_faithful<const N: usize>(request: &str, samples: &[[f32; N]], exact: impl Fn([f64; N]) -> Vec<f64>) {
    let folder = Folder::with_core(&format!("{request} --format binary32"));
    let model = Model::load(&folder.path("core.json")).unwrap();
    for sample in samples {
        let response = model.evaluate(&sample.map(|value| value.to_bits().into()));
        for (bits, exact) in response.outputs.into_iter().zip(exact(sample.map(f64::from))) {
            let result = f32::from_bits(bits.try_into().unwrap());
            let is_near = f64::from(result.next_down()) < exact && exact < f64::from(result.next_up());
            let is_right = if exact.is_nan() { result.is_nan() } else { is_near || result == exact as f32 };
            assert!(is_right && response.invalid == exact.is_nan(), "{request} {sample:?}: {result:e}, not {exact:e}");
        }
    }
}

#[test]
fn the_tangent_is_faithful_next_to_its_zeros_and_poles() {
    use std::f32::consts::{FRAC_PI_2, PI};
    // No binary32 number is nearer to a multiple of π/2.
    let worst = f32::from_bits(0x6f79_be45);
    let angles =
        [0.0, 1e-45, -1e-39, 1e-20, 9e-5, -1e-4, 1.0, FRAC_PI_2, -PI, 252.89821, worst, f32::MAX, f32::INFINITY];
    assert_faithful("tan --angle radians --arch iterative", &angles.map(|angle| [angle]), |[angle]| vec![angle.tan()]);
}

#[test]
fn the_tangent_of_whole_degrees_is_exact_where_it_can_be() {
    let folder = Folder::with_core("tan --angle degrees --input angle=fix10_0 --output y=binary16");
    assert_eq!(["45", "135", "180"].map(|angle| folder.value(angle, "y")), [1.0, -1.0, 0.0]);
    assert_eq!(folder.eval("270")["invalid"], true);
}

#[test]
fn length_and_angle_are_faithful_however_unlike_the_parts() {
    let sizes = [1e-45, 3e-39, 1e-20, 2e-5, 7e-5, 1.0, 3.0, 4.0, 1e25, f32::MAX];
    let parts = || sizes.into_iter().flat_map(|size| [size, -size]).chain([0.0]);
    let vectors: Vec<_> = parts().flat_map(|x| parts().map(move |y| [x, y])).collect();
    assert_faithful("polar --angle radians", &vectors, |[x, y]| vec![x.hypot(y), y.atan2(x)]);
}

#[test]
fn powers_are_faithful_next_to_one_and_through_the_subnormals() {
    let bases = [1e-45, 0.5, 1f32.next_down(), 1.0, 1f32.next_up(), 10.0, f32::MAX, -1.0, -2.0, -1f32.next_up()];
    let exponents = [0.0, 1e-45, 0.5, 1.0, 3.0, -3.0, -44.0, 149.0, 8_388_607.5, 16_777_215.0, 7e8, -8e8, 1.4e9, 1e30];
    let pairs = bases.into_iter().flat_map(|a| exponents.map(|b| [a, b]));
    let pairs: Vec<_> = pairs.chain([[0.0, 0.0], [0.0, 1e-45], [-0.0, 0.5]]).collect();
    assert_faithful("pow", &pairs, |[a, b]| vec![a.powf(b)]);
}

#[test]
fn a_small_core_with_mixed_ports_is_right_on_every_input() {
    let ports = "--input x=fp4_2 --input y=fix6_2 --output magnitude=ufix8_2 --output angle=e4m3";
    assert_eq!(Folder::with_core(&format!("polar {ports}")).lint_and_verify(8192)["exhaustive"], true);
}

/// The finite numbers of a format that are above zero, in order, each with its pattern.
fn positives(format: Format) -> Vec<(u32, f64)> {
    (1..1u32 << (format.width() - 1)).filter_map(|code| Some((code, format.decode(&code.into())?.to_f64()))).collect()
}

/// Holds a rotation in turns against the exact one. Returns the least size of a result other than 0, as a share of x.
fn assert_rotates(model: &Model, codes: [u32; 3], [cos, sin]: [f64; 2]) -> f64 {
    let formats: Vec<Format> = model.inputs().map(|(_, format)| format).collect();
    let [x, y] = [0, 1].map(|at| formats[at].decode(&codes[at].into()).unwrap().to_f64());
    let response = model.evaluate(&codes.map(Into::into));
    let exact = [x * cos - y * sin, x * sin + y * cos];
    for (((_, format), bits), exact) in model.outputs().zip(response.outputs).zip(exact) {
        let code = u32::try_from(bits).unwrap();
        let sign = 1 << (format.width() - 1);
        let size = |code: u32| format.decode(&code.into()).map_or(f64::INFINITY, |value| value.to_f64());
        let rung = code % sign;
        let is_near = (rung == 0 || size(rung - 1) < exact.abs()) && exact.abs() < size(rung + 1);
        let has_sign = rung == 0 || (code >= sign) == (exact < 0.0);
        assert!(is_near && has_sign && !response.invalid, "{codes:x?}: {code:#x}, not {exact:e}");
    }
    if exact[0] == 0.0 { 1.0 } else { (exact[0] / x).abs() }
}

/// The cosine and sine of an angle in turns, with exact zeros, and exactly alike at the odd eighths.
fn unit_vector(turns: f64) -> [f64; 2] {
    let sine = |turns: f64| {
        let rest = turns - (2.0 * turns).round() / 2.0;
        (rest * std::f64::consts::TAU).sin() * if (2.0 * turns).round() % 2.0 == 0.0 { 1.0 } else { -1.0 }
    };
    [sine(turns + 0.25), sine(turns)]
}

#[test]
fn a_rotation_of_eight_bit_numbers_is_faithful_on_every_input() {
    let folder = Folder::with_core("rotate --format e5m2 --input angle=ufix2_4 --method cordic");
    let model = Model::load(&folder.path("core.json")).unwrap();
    let sizes = positives("e5m2".parse().unwrap());
    let codes = || sizes.iter().map(|(code, _)| *code).chain([0]).flat_map(|code| [code, code + 128]);
    for angle in 0..4 {
        let unit = unit_vector(f64::from(angle) / 16.0);
        for (x, y) in codes().flat_map(|x| codes().map(move |y| (x, y))) {
            assert_rotates(&model, [x, y, angle], unit);
        }
    }
}

#[test]
fn a_rotation_is_faithful_where_its_products_cancel() {
    // The first rests on the ranges of the formats, and the second on the closeness of the products.
    for (name, depth) in [("binary16", 1e-8), ("bfloat16", 1e-7)] {
        let folder = Folder::with_core(&format!("rotate --format {name} --input angle=ufix12_12 --method cordic"));
        let (model, format) = (Model::load(&folder.path("core.json")).unwrap(), name.parse::<Format>().unwrap());
        let sizes = positives(format);
        let binade: Vec<_> = sizes.iter().filter(|(_, size)| (8192.0..16384.0).contains(size)).collect();
        let closest = |angle: u32| {
            let [cos, sin] = unit_vector(f64::from(angle) / 4096.0);
            let pair = |&&(y_code, y): &&(u32, f64)| {
                let above = sizes.partition_point(|(_, x)| x * cos < y * sin);
                sizes[above - 1..=above].iter().map(move |&(x_code, x)| ((x * cos - y * sin).abs(), [x_code, y_code]))
            };
            let (_, [x, y]) = binade.iter().flat_map(pair).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            assert_rotates(&model, [x, y, angle], [cos, sin])
        };
        let least = (1..=512).map(closest).fold(1.0, f64::min);
        assert!(least < depth, "{name} cancels only to {least:e}");
    }
}

#[test]
fn a_rotation_mixes_floating_and_fixed_ports() {
    let ports = "--input x=fp4_1 --input y=fix4_1 --input angle=fix4_1 --output x=fix8_3 --output y=e4m3";
    let folder = Folder::with_core(&format!("rotate {ports} --angle radians --specials ieee"));
    assert_eq!(folder.lint_and_verify(16384)["exhaustive"], true);
}

#[test]
fn an_oscillator_has_floating_outputs() {
    let folder = Folder::with_core("nco --width 12 --output cos=binary16 --output sin=bfloat16");
    assert_eq!(["cos", "sin"].map(|port| folder.value("0 0.25", port)), [0.0, 1.0]);
    let step = std::f64::consts::TAU / 4096.0;
    assert!((folder.value("0 0x001", "sin") / step.sin() - 1.0).abs() < 1.0 / 128.0);
}

#[test]
fn what_cannot_float_says_why() {
    let folder = Folder::new();
    for (request, message) in [
        ("rotate --format binary32", "give the angle at most 18, as in --input angle=fix16_16"),
        ("rotate --format fp8_3 --angle radians", "use a fixed-point angle"),
        ("rotate --format binary16 --gain raw", "drop --gain raw"),
        ("nco --format binary16", "let the outputs float"),
        ("divrem --format binary32", "use div for a floating quotient"),
        ("unified --format binary16", "use rotate, polar"),
    ] {
        folder.fails(&format!("generate {request}"), 2, message);
    }
}
