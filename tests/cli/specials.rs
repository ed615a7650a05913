//! `--specials ieee` against the C library, which is behind the methods of `f64`; and the small floating formats.

use crate::support::Folder;
use shiftadd::{Format, Real, UBig};

const INFINITY: f64 = f64::INFINITY;

/// The value of a pattern of binary16.
fn double(bits: u16) -> f64 {
    let size = "binary16".parse::<Format>().unwrap().decode(&UBig::from(bits & 0x7fff));
    let size = size.as_ref().map_or(if bits & 0x3ff == 0 { INFINITY } else { f64::NAN }, Real::to_f64);
    if bits >> 15 == 1 { -size } else { size }
}

/// In e5m2, which is the upper half of binary16: 0, the least number, 0.5, 1, 1.5, 2, 3, the largest, infinity, two NaNs.
fn landmarks() -> impl Iterator<Item = u16> + Clone {
    [0x00, 0x01, 0x38, 0x3c, 0x3e, 0x40, 0x42, 0x7b, 0x7c, 0x7d, 0x7e].into_iter().flat_map(|size| [size, size | 0x80])
}

/// Holds a core from e5m2 to binary16 against a function of doubles. Signs, infinities and NaNs must agree, and so must zeros.
fn agrees(request: &str, samples: Vec<Vec<u16>>, library: impl Fn(&[f64]) -> f64) {
    let folder = Folder::with_core(&format!("{request} --specials ieee"));
    let line = |sample: &Vec<u16>| sample.iter().map(|bits| format!("{bits:x} ")).collect::<String>() + "\n";
    folder.write("samples", samples.iter().map(line).collect::<String>());
    let printed = folder.ok("eval core.json --raw --file samples");
    assert_eq!(printed.lines().count(), samples.len());
    for (sample, line) in samples.iter().zip(printed.lines()) {
        let inputs: Vec<f64> = sample.iter().map(|bits| double(bits << 8)).collect();
        let (bits, invalid) = line.split_once(' ').unwrap();
        let (found, wanted) = (double(u16::from_str_radix(bits, 16).unwrap()), library(&inputs));
        let is_near = match wanted.abs() {
            0.0 => found == 0.0,
            65536.0.. => found.is_infinite(),
            size => (found - wanted).abs() <= (size / 1024.0).max(2f64.powi(-24)),
        };
        let is_right = if wanted.is_nan() {
            found.is_nan()
        } else {
            is_near && found.is_sign_negative() == wanted.is_sign_negative()
        };
        assert!(is_right && (invalid == "1") == wanted.is_nan(), "{request} at {inputs:?}: {line}, not {wanted}");
    }
}

type Curve = fn(f64) -> f64;

fn curves(ports: &str, functions: &[(&str, Curve)]) {
    for (function, library) in functions {
        agrees(&format!("{function} {ports}"), (0..256).map(|bits| vec![bits]).collect(), |x| library(x[0]));
    }
}

fn pairs() -> Vec<Vec<u16>> {
    landmarks().flat_map(|a| landmarks().map(move |b| vec![a, b])).collect()
}

const X_TO_Y: &str = "--input x=e5m2 --output y=binary16";

#[test]
fn roots_exponentials_and_logarithms() {
    let functions: &[(&str, Curve)] = &[
        ("sqrt", f64::sqrt),
        ("sqrt --method digit", f64::sqrt),
        ("rsqrt", |x| x.sqrt().recip()),
        ("cbrt", f64::cbrt),
        ("recip", f64::recip),
        ("exp", f64::exp),
        ("exp --scale -2", |x| (-2.0 * x).exp()),
        ("exp2", f64::exp2),
        ("exp10", |x| 10f64.powf(x)),
        ("ln", f64::ln),
        ("log2", f64::log2),
        ("log10 --scale -20", |x| -20.0 * x.log10()),
    ];
    curves(X_TO_Y, functions);
}

#[test]
fn hyperbolic_functions_and_activations() {
    let functions: &[(&str, Curve)] = &[
        ("expm1", f64::exp_m1),
        ("log1p", f64::ln_1p),
        ("tanh", f64::tanh),
        ("asinh", f64::asinh),
        ("acosh", f64::acosh),
        ("atanh", f64::atanh),
        ("sigmoid", |x| 1.0 / (1.0 + (-x).exp())),
        ("silu", |x| if x == -INFINITY { -0.0 } else { x / (1.0 + (-x).exp()) }),
        ("softplus", |x| if x > 40.0 { x } else { x.exp().ln_1p() }),
        ("elu", |x| if x > 0.0 { x } else { x.exp_m1() }),
        ("formula --expr 1/(x-1)", |x| 1.0 / (x - 1.0)),
        ("formula --expr x^3*exp(-x*x)", |x| x.powi(3) * (-x * x).exp()),
        ("formula --expr atan(1/x)", |x| x.recip().atan()),
    ];
    curves(X_TO_Y, functions);
    curves("--input x=e5m2 --format binary16", &[("sinh", f64::sinh), ("cosh", f64::cosh)]);
}

#[test]
fn circular_functions() {
    let radians = "--format binary16 --angle radians";
    curves(&format!("--input angle=e5m2 {radians}"), &[("sin", f64::sin), ("cos", f64::cos), ("tan", f64::tan)]);
    curves(&format!("--input x=e5m2 {radians}"), &[("atan", f64::atan), ("asin", f64::asin), ("acos", f64::acos)]);
}

#[test]
fn products_and_quotients() {
    let ports = "--input a=e5m2 --input b=e5m2 --output y=binary16";
    agrees(&format!("mul {ports}"), pairs(), |it| it[0] * it[1]);
    agrees(&format!("div {ports}"), pairs(), |it| it[0] / it[1]);
}

#[test]
fn powers_lengths_and_angles() {
    agrees("pow --input a=e5m2 --input b=e5m2 --output y=binary16", pairs(), |it| it[0].powf(it[1]));
    let ports = "--input x=e5m2 --input y=e5m2 --format binary16 --angle radians";
    agrees(&format!("hypot {ports}"), pairs(), |it| it[0].hypot(it[1]));
    agrees(&format!("atan2 {ports}"), pairs(), |it| it[1].atan2(it[0]));
}

#[test]
fn the_circuit_agrees_and_a_loose_bound_keeps_exact_values() {
    let folder = Folder::with_core("sqrt --format binary32 --specials ieee --method magic --max-error 4%");
    assert_eq!([folder.code("-0", "y"), folder.code("inf", "y")], [0x8000_0000, 0x7f80_0000]);
    folder.lint_and_verify(600);
    Folder::new().fails("generate exp --specials ieee", 2, "needs a floating port");
}

#[test]
fn e4m3_saturates_and_hexadecimal_floats_are_read_and_shown() {
    let folder = Folder::with_core("exp2 --input x=bf16 --output y=e4m3 --specials ieee");
    assert_eq!(["8", "9", "inf", "nan"].map(|x| folder.code(x, "y")), [0x78, 0x7e, 0x7e, 0x7f]);
    let sample = folder.eval("-0x1.2p3");
    assert_eq!([&sample["inputs"]["x"]["value"], &sample["outputs"]["y"]["hex"]], ["-9", "0x1p-9"]);
    folder.fails("eval core.json 0x1.8", 2, "power of two");
    folder.fails("generate exp --format fp12_10", 2, "3 to 11 bits of exponent");
}
