//! Correctly rounded circuits and models, bit for bit against LLVM's soft floats and the host's square root.

use crate::{Arch, Core, Format, Ieee, Round, Spec, UBig};
use fastrand::Rng;
use rustc_apfloat::{
    Float, Round as Mode, Status, StatusAnd,
    ieee::{BFloat, Double, Float8E5M2, Half, Single},
};

const MODES: [(Round, Mode); 5] = [
    (Round::Nearest, Mode::NearestTiesToEven),
    (Round::Away, Mode::NearestTiesToAway),
    (Round::Zero, Mode::TowardZero),
    (Round::Down, Mode::TowardNegative),
    (Round::Up, Mode::TowardPositive),
];

fn core(function: &str, format: Ieee, round: Round, arch: Arch) -> Core {
    let (format, round, arch) = (Some(Format::Ieee(format)), Some(round), Some(arch));
    crate::generate(&Spec { format, round, arch, ..Spec::new(function) }).unwrap()
}

/// A finite number but zero. Short significands make ties and exact results, and the lowest exponents subnormals.
fn draw<F: Float>(rng: &mut Rng) -> F {
    let (fraction_bits, top) = (F::PRECISION - 1, 2 * F::MAX_EXP as u128);
    let field = [0, 1, top / 2, top / 2 + 1, top, rng.u128(..=top), rng.u128(..=top)][rng.usize(..7)];
    let (all, cut) = ((1 << fraction_bits) - 1, rng.usize(..=fraction_bits));
    let random = rng.u128(..=all);
    let fraction = [random, random >> cut, random >> cut << cut, all - (random >> cut)][rng.usize(..4)];
    F::from_bits(u128::from(rng.bool()) << (F::BITS - 1) | (field << fraction_bits | fraction).max(1))
}

fn assert_gives<F: Float>(core: &Core, inputs: &[F], wanted: F) {
    let inputs: Vec<UBig> = inputs.iter().map(|input| input.to_bits().into()).collect();
    let wanted = [wanted.to_bits().into(), UBig::ZERO];
    let (model, request) = (core.model(), core.model().request.spec.command());
    assert_eq!(model.words(&model.evaluate(&inputs)), wanted, "the model of {request} at {inputs:?}");
    assert_eq!(core.datapath.schedule.graph.evaluate(&inputs), wanted, "the circuit of {request} at {inputs:?}");
}

fn check_arithmetic<F: Float>(format: Ieee) {
    let mut rng = Rng::with_seed(1);
    for ((round, mode), arch) in MODES.into_iter().zip([Arch::Pipelined, Arch::Iterative].into_iter().cycle()) {
        let [div, mul, recip] = ["div", "mul", "recip"].map(|function| core(function, format, round, arch));
        // The two forms place a subnormal quotient in different ways.
        let other_div =
            core("div", format, round, if arch == Arch::Iterative { Arch::Pipelined } else { Arch::Iterative });
        for _ in 0..120 {
            let (a, b) = (draw::<F>(&mut rng), draw::<F>(&mut rng));
            assert_gives(&div, &[a, b], a.div_r(b, mode).value);
            assert_gives(&other_div, &[a, b], a.div_r(b, mode).value);
            assert_gives(&mul, &[a, b], a.mul_r(b, mode).value);
            assert_gives(&recip, &[b], F::from_u128(1).value.div_r(b, mode).value);
        }
    }
}

#[test]
fn quotients_and_products_equal_those_of_llvm() {
    check_arithmetic::<Half>(Ieee::BINARY16);
    check_arithmetic::<BFloat>(Ieee::BFLOAT16);
    check_arithmetic::<Single>(Ieee::BINARY32);
    check_arithmetic::<Double>(Ieee::BINARY64);
}

/// The host rounds to the nearest, and no root is a tie. The square of its result tells on which side that lies.
fn check_roots<F: Float>(format: Ieee, nearest: fn(u128) -> u128) {
    let (mut rng, value) = (Rng::with_seed(2), |number: F| format.value(&number.to_bits().into()));
    for (round, _) in MODES {
        let sqrt = core("sqrt", format, round, Arch::Iterative);
        for _ in 0..200 {
            let x = draw::<F>(&mut rng).abs();
            let root = F::from_bits(nearest(x.to_bits()));
            let wanted = match round {
                Round::Zero | Round::Down if value(root).square() > value(x) => root.next_down().value,
                Round::Up if value(root).square() < value(x) => root.next_up().value,
                _ => root,
            };
            assert_gives(&sqrt, &[x], wanted);
        }
    }
}

#[test]
fn square_roots_equal_those_of_the_host() {
    check_roots::<Single>(Ieee::BINARY32, |bits| f32::from_bits(bits as u32).sqrt().to_bits().into());
    check_roots::<Double>(Ieee::BINARY64, |bits| f64::from_bits(bits as u64).sqrt().to_bits().into());
}

fn unit(function: &str, format: &str, more: serde_json::Value) -> Core {
    let mut spec = serde_json::json!({"function": function, "format": format, "specials": "ieee", "round": "dynamic", "flags": true});
    spec.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    crate::generate(&Spec::from_json(spec).unwrap()).unwrap()
}

/// The result and the flags, on which the model and the circuit agree.
fn response(core: &Core, inputs: &[u128]) -> [u128; 2] {
    let inputs: Vec<UBig> = inputs.iter().map(|&it| it.into()).collect();
    let words = core.model().words(&core.model().evaluate(&inputs));
    assert_eq!(core.datapath.schedule.graph.evaluate(&inputs), words, "{} at {inputs:x?}", core.name());
    [0, 1].map(|at| u128::try_from(&words[at]).unwrap())
}

/// LLVM keeps a NaN's payload, and judges tininess and overflow by the rounded result alone. The same operation in a wider
/// format tells those two: it is exact for a product, and no quotient is that near to a power of two without being one.
fn as_in_risc_v<F: Float>(found: StatusAnd<F>, wide: f64, mode: Round) -> [u128; 2] {
    let raised = |status: Status| u128::from(found.status.contains(status));
    let (size, precision) = (wide.abs(), F::PRECISION as i32);
    let scale = (f64::from(precision - 1) - size.log2().floor()).exp2();
    let unlimited = (mode.of_double(wide * scale) / scale).abs();
    let is_tiny = u128::from(unlimited < 2f64.powi(F::MIN_EXP));
    let overflows = u128::from(unlimited >= 2f64.powi(F::MAX_EXP + 1));
    let inexact = raised(Status::INEXACT);
    let flags =
        16 * raised(Status::INVALID_OP) + 8 * raised(Status::DIV_BY_ZERO) + (4 * overflows + 2 * is_tiny + 1) * inexact;
    [if found.value.is_nan() { F::NAN.to_bits() } else { found.value.to_bits() }, flags]
}

#[test]
fn every_input_of_a_small_format_gets_the_result_and_the_flags_of_llvm() {
    use rayon::prelude::*;
    let [divsqrt, mul] = ["divsqrt", "mul"].map(|function| unit(function, "e5m2", serde_json::json!({})));
    let value = |bits: u128| Ieee::E5M2.value(&bits.into()).to_f64();
    (0..1u128 << 16).into_par_iter().for_each(|pair| {
        let (a, b) = (pair >> 8, pair & 255);
        let [x, y] = [a, b].map(Float8E5M2::from_bits);
        for code in 0..8u8 {
            let round = Round::of_code(code.into());
            let mode = MODES.into_iter().find(|(it, _)| *it == round).unwrap().1;
            let quotient = as_in_risc_v(x.div_r(y, mode), value(a) / value(b), round);
            let product = as_in_risc_v(x.mul_r(y, mode), value(a) * value(b), round);
            let given = |core: &Core, inputs: &[u128]| {
                let outputs = core.model().evaluate(&Vec::from_iter(inputs.iter().map(|&it| UBig::from(it)))).outputs;
                [0, 1].map(|at| u128::try_from(&outputs[at]).unwrap())
            };
            assert_eq!(given(&divsqrt, &[a, b, 0, code.into()]), quotient, "{a:#x} / {b:#x}, {round}");
            assert_eq!(given(&mul, &[a, b, code.into()]), product, "{a:#x} * {b:#x}, {round}");
        }
    });
}

#[test]
fn the_unit_has_none_of_the_known_faults_of_open_units() {
    let ([nearest, zero], any) = ([0..1, 1..2], 0..8);
    let [one, infinity, nan] = [0x3f80_0000, 0x7f80_0000, 0x7fc0_0000];
    let cases = [
        ([1, one, 0], nearest, [1, 0]),
        ([1, 0xd380_0000, 0], zero.clone(), [0x8000_0000, 0b00011]),
        ([(-1500f32).to_bits().into(), 0x0080_0000, 0], zero, [0xff7f_ffff, 0b00101]),
        ([infinity, nan, 1], any.clone(), [infinity, 0]),
        ([one, 0, 1], any.clone(), [one, 0]),
        ([0, 0, 0], any.clone(), [nan, 0b10000]),
        ([0xff80_0001, one, 0], any.clone(), [nan, 0b10000]),
        ([one, 0, 0], any, [infinity, 0b01000]),
    ];
    for arch in ["iterative", "pipelined"] {
        let core = unit("divsqrt", "binary32", serde_json::json!({"arch": arch}));
        for ([a, b, op], codes, wanted) in cases.clone() {
            codes.for_each(|code| {
                assert_eq!(response(&core, &[a, b, op, code]), wanted, "{a:#x}, {b:#x}, {op}, {code}")
            });
        }
    }
}

#[test]
fn a_product_is_tiny_only_if_it_stays_so_after_rounding() {
    let core = unit("mul", "binary32", serde_json::json!({}));
    // 2^-126 (1 - 2^-46) rounds up at any precision, and 2^-126 (1 - 2^-24) only as a subnormal number.
    assert_eq!(response(&core, &[0x007f_ffff, 0x3f80_0001, 0]), [0x0080_0000, 0b00001]);
    assert_eq!(response(&core, &[0x0080_0000, 0x3f7f_ffff, 0]), [0x0080_0000, 0b00011]);
}

#[test]
fn every_root_of_binary16_is_that_of_the_host() {
    let core = unit("sqrt", "binary16", serde_json::json!({}));
    for (x, code) in (1..0x7c00u16).flat_map(|x| (0..5u8).map(move |code| (x, code))) {
        let root = Ieee::BINARY16.value(&x.into()).to_f64().sqrt();
        let ulp = 2f64.powi(root.log2().floor() as i32 - 10);
        let wanted = Round::of_code(code.into()).of_double(root / ulp) * ulp;
        let outputs = core.model().evaluate(&[x.into(), code.into()]).outputs;
        assert_eq!(
            (Ieee::BINARY16.value(&outputs[0]).to_f64(), &outputs[1]),
            (wanted, &u8::from(wanted != root).into())
        );
    }
}
