//! Correctly rounded circuits and models, bit for bit against LLVM's soft floats and the host's square root.

use crate::{Arch, Core, Format, Ieee, Round, Spec, UBig};
use fastrand::Rng;
use rustc_apfloat::{
    Float, Round as Mode,
    ieee::{BFloat, Double, Half, Single},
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
