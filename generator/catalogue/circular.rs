//! The circular functions and their inverses.

use super::{
    function::{Function, Parity::*, Port, Role},
    specials,
};
use crate::{
    math::{Expr, Singular, x},
    number::{AngleUnit, Fixed, Format},
    spec::{FunctionOption, Gain, Spec},
};

fn unit(spec: &Spec) -> Expr {
    Expr::radians_in(spec.angle.unwrap_or_default())
}

fn cos_sin(radians: Expr, spec: &Spec) -> Vec<Expr> {
    let amplitude = spec.amplitude.as_ref().map_or(1.into(), Expr::from);
    vec![radians.cos() * &amplitude, radians.sin() * amplitude]
}

/// The finest format that reaches the amplitude, or all but its last step.
fn wave(width: usize, spec: &Spec) -> Fixed {
    let amplitude = spec.amplitude(64).abs();
    Fixed::signed(width, width as i32 - 1 - amplitude.exact_log2().unwrap_or(amplitude.top()))
}

pub(crate) const SINCOS: Function = Function {
    name: "sincos",
    summary: "cosine and sine of any angle",
    options: &[FunctionOption::Serial, FunctionOption::Amplitude],
    aliases: &[("sin", "sin"), ("cos", "cos")],
    inputs: &[Port::ANGLE],
    outputs: &[Port::new("cos", wave).being(&[Cosine]), Port::new("sin", wave).being(&[Sine])],
    math: |spec| cos_sin(x() * unit(spec), spec),
    specials: specials::sincos,
    ..Function::PLAIN
};

/// The frequency is summed from sample to sample, and the mathematics takes that sum in its place.
pub(crate) const NCO: Function = Function {
    name: "nco",
    summary: "oscillator: cosine and sine of an accumulated phase",
    options: &[FunctionOption::Amplitude, FunctionOption::Tone, FunctionOption::Lanes],
    inputs: &[
        Port::new("frequency", |width, _| {
            let width = (2 * width).min(Format::WIDEST);
            Fixed::unsigned(width, width as i32)
        })
        .role(Role::Turns),
        Port::unsigned::<0>("phase").role(Role::Turns),
    ],
    outputs: &[Port::new("cos", wave), Port::new("sin", wave)],
    math: |spec| cos_sin((x() + Expr::input(1)) * Expr::radians_in(AngleUnit::Turns), spec),
    stays_fixed: Some(
        "the phase is summed exactly and wraps at one turn; give the inputs fixed-point formats, and let the outputs float with --output cos=FORMAT --output sin=FORMAT",
    ),
    ..Function::PLAIN
};

pub(crate) const ROTATE: Function = Function {
    name: "rotate",
    summary: "a vector turned anticlockwise by any angle",
    options: &[FunctionOption::Gain, FunctionOption::Serial],
    inputs: &[Port::signed::<1>("x"), Port::signed::<1>("y"), Port::ANGLE],
    // A corner of the input square turns to √2, so results take one more integer bit.
    outputs: &[Port::signed::<2>("x").role(Role::Length), Port::signed::<2>("y").role(Role::Length)],
    math: |spec| {
        let [x, y, angle] = Expr::inputs();
        let angle = angle * unit(spec);
        vec![&x * angle.cos() - &y * angle.sin(), x * angle.sin() + y * angle.cos()]
    },
    ..Function::PLAIN
};

pub(crate) const POLAR: Function = Function {
    name: "polar",
    summary: "length and angle of a vector",
    options: &[FunctionOption::Gain, FunctionOption::MinMagnitude],
    aliases: &[("atan2", "angle"), ("hypot", "magnitude")],
    inputs: &[Port::signed::<1>("x"), Port::signed::<1>("y")],
    outputs: &[
        // Room for √2, or for √2 times the gain.
        Port::new("magnitude", |width, spec| {
            Fixed::unsigned(width, width as i32 - if spec.gain == Some(Gain::Raw) { 2 } else { 1 })
        })
        .role(Role::Length)
        .being(&[Even, Even]),
        Port::ANGLE.being(&[Neither, OddOffZero]),
    ],
    math: |spec| {
        let [x, y] = Expr::inputs();
        vec![(x.pow(2) + y.pow(2)).sqrt(), y.atan2(&x) / unit(spec)]
    },
    specials: specials::polar,
    ..Function::PLAIN
};

pub(crate) const TAN: Function = Function {
    name: "tan",
    summary: "tangent of any angle",
    inputs: &[Port::ANGLE],
    outputs: &[Port::signed::<4>("y").being(&[Odd])],
    math: |spec| vec![(x().sin() / x().cos()).of([x() * unit(spec)])],
    singular: Singular::AtQuarterTurns,
    specials: specials::tan,
    ..Function::PLAIN
};

pub(crate) const ATAN: Function = Function {
    name: "atan",
    summary: "arctangent",
    inputs: &[Port::halved::<true>("x")],
    outputs: &[Port::ANGLE.being(&[Odd])],
    math: |spec| vec![x().atan() / unit(spec)],
    singular: Singular::ComplexPair(1),
    specials: specials::atan,
    ..Function::PLAIN
};

pub(crate) const ASIN: Function = Function {
    name: "asin",
    summary: "arcsine",
    inputs: &[Port::signed::<2>("x")],
    math: |spec| vec![x().asin() / unit(spec)],
    singular: Singular::AtBothOnes,
    specials: specials::asin,
    ..ATAN
};

pub(crate) const ACOS: Function = Function {
    name: "acos",
    summary: "arccosine",
    outputs: &[Port::ANGLE.being(&[OddAroundMiddle])],
    math: |spec| vec![(Expr::pi() / 2 - x().asin()) / unit(spec)],
    specials: specials::acos,
    ..ASIN
};
