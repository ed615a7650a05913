//! `tan`, `polar` and `pow` with floating ports, against the host's double precision.

use crate::support::Folder;
use shiftadd::Model;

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
