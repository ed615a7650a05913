//! What one CORDIC for a processor to share computes. `mode` is 4 for vectoring, plus 0, 1 or 2 for circular, linear or
//! hyperbolic coordinates. Alone among the functions it keeps its gains and has a convergence range.

use super::function::{Function, Port, Role};
use crate::{
    math::{Derivative, Expr, Primitive},
    memo::Memo,
    number::{Fixed, Real},
    spec::Spec,
};

pub(crate) const UNIFIED: Function = Function {
    name: "unified",
    summary: "one CORDIC for all coordinates and modes",
    inputs: &[
        Port::new("mode", |_, _| Fixed::unsigned(3, 0)).role(Role::Mode),
        Port::signed::<3>("x"),
        Port::signed::<3>("y"),
        Port::signed::<3>("z"),
    ],
    outputs: &[Port::signed::<3>("x"), Port::signed::<3>("y"), Port::signed::<3>("z")],
    math,
    stays_fixed: Some(
        "its modes share one fixed-point datapath, and converge only over a short range; use rotate, polar, mul, div, sinhcosh or atanh, which take floating ports, or fixed-point formats",
    ),
    ..Function::PLAIN
};

/// The product of √(1 ± 4^-k) over the shifts from `first` on, of which 4, 13, 40, ... come twice.
fn gain(first: i32, sign: i32, bits: i32) -> Real {
    let repeated = std::iter::successors(Some(4), |shift| Some(3 * shift + 1)).take_while(|&shift| shift < bits);
    let stretch = |square: Real, shift: i32| (&square + &square * Real::new(sign, 2 * shift)).significant(bits + 24);
    static GAINS: Memo<[i32; 2], Real> = Memo::new();
    GAINS.get([first, bits], || (first..bits / 2 + 8).chain(repeated).fold(Real::ONE, stretch).sqrt(bits))
}

static CIRCULAR_GAIN: Primitive = Primitive::new("circular gain", |_, bits| gain(0, 1, bits), Derivative::None);
static HYPERBOLIC_GAIN: Primitive = Primitive::new("hyperbolic gain", |_, bits| gain(1, -1, bits), Derivative::None);

fn math(spec: &Spec) -> Vec<Expr> {
    let [mode, x, y, z] = Expr::inputs();
    let (circular, hyperbolic, zero) = (CIRCULAR_GAIN.of([]), HYPERBOLIC_GAIN.of([]), Expr::from(0));
    // Vectoring takes x from a sixteenth of its range up.
    let least_x = &Real::pow2(spec.inputs["x"].wires().top() - 4);
    let rotated = |reach: Expr, gain: &Expr, [cos, sin]: [Expr; 2], sign: i32| {
        [gain * (&x * &cos + &y * &sin * sign), gain * (&y * cos + &x * sin), zero.clone()]
            .map(|it| z.abs().at_most(reach.clone()).allows(it))
    };
    let vectored = |tallest: Expr, length: Expr, angle: Expr| {
        [length, zero.clone(), &z + angle]
            .map(|it| x.at_least(least_x).allows((y.abs() - &tallest).at_most(0).allows(it)))
    };
    let modes = [
        (0, rotated(Expr::ratio(7, 4), &circular, [z.cos(), z.sin()], -1)),
        (1, rotated(2.into(), &1.into(), [1.into(), z.clone()], 0)),
        (2, rotated(Expr::ratio(71, 64), &hyperbolic, [z.cosh(), z.sinh()], 1)),
        (4, vectored(y.abs(), &circular * (x.pow(2) + y.pow(2)).sqrt(), (&y / &x).atan())),
        (5, vectored(2 * x.clone(), x.clone(), &y / &x)),
        (6, vectored(&x * Expr::ratio(3, 4), &hyperbolic * (x.pow(2) - y.pow(2)).sqrt(), (&y / &x).atanh())),
    ];
    let output = |place: usize| {
        let undefined = 1 / zero.clone();
        modes.iter().fold(undefined, |others, (code, results)| {
            mode.compared([false, true, false], *code).choose(results[place].clone(), others)
        })
    };
    (0..3).map(output).collect()
}
