//! Kepler's equation for ellipses, hyperbolas and parabolas.

mod markley;
mod solver;

pub use markley::markley;

use super::{
    asymptote::{Asymptote, Law},
    function::{Function, Parity::*, Port},
};
use crate::{
    math::{Derivative, Expr, Primitive, Singular, x},
    number::{Interval, Real},
    spec::FunctionOption,
};

// Each anomaly rises with M, and at any one M it moves one way with e.
static ECCENTRIC: Primitive = Primitive::new(
    "eccentric anomaly",
    |it, bits| solver::ellipse(&it[0], &Interval::new(0, 1).clamp(&it[1]), bits),
    Derivative::None,
);
static HYPERBOLIC: Primitive = Primitive::new(
    "hyperbolic anomaly",
    |it, bits| solver::hyperbola(&it[0], (&it[1]).max(&Real::ONE), bits),
    Derivative::None,
);

pub(crate) const KEPLER: Function = Function {
    name: "kepler",
    summary: "eccentric anomaly E, from M = E - e sin E",
    options: &[FunctionOption::MaxEccentricity],
    inputs: &[Port::signed::<3>("m"), Port::unsigned::<1>("e")],
    outputs: &[
        Port::signed::<4>("anomaly").being(&[Odd]),
        Port::signed::<2>("ecos").being(&[Even]),
        Port::signed::<2>("esin").being(&[Odd]),
    ],
    math: |spec| {
        let (e, most) = (Expr::input(1), spec.max_eccentricity.as_ref().map_or(1.into(), Expr::from));
        let anomaly = e.at_least(0).allows(e.at_most(most).allows(ECCENTRIC.of([x(), e.clone()])));
        vec![anomaly.clone(), &e * anomaly.cos(), e * anomaly.sin()]
    },
    ..Function::PLAIN
};

pub(crate) const KEPLER_HYPERBOLIC: Function = Function {
    name: "kepler-hyperbolic",
    summary: "hyperbolic anomaly H, from M = e sinh H - H",
    options: &[FunctionOption::MinEccentricity],
    inputs: &[Port::signed::<6>("m"), Port::unsigned::<3>("e")],
    outputs: &[
        Port::signed::<4>("anomaly").being(&[Odd]),
        Port::signed::<7>("ecosh").being(&[Even]),
        Port::signed::<7>("esinh").being(&[Odd]),
    ],
    math: |spec| {
        let (e, least) = (Expr::input(1), spec.min_eccentricity.as_ref().map_or(1.into(), Expr::from));
        let anomaly = e.at_least(least).allows(HYPERBOLIC.of([x(), e.clone()]));
        let esinh = x() + &anomaly;
        vec![anomaly, (e.pow(2) + esinh.pow(2)).sqrt(), esinh]
    },
    ..Function::PLAIN
};

pub(crate) const BARKER: Function = Function {
    name: "barker",
    summary: "parabolic anomaly D, from M = D + D^3/3",
    inputs: &[Port::signed::<6>("m")],
    outputs: &[Port::signed::<4>("d").being(&[Odd])],
    math: |_| vec![2 * ((x() * 3 / 2).asinh() / 3).sinh()],
    // With c³ = 3M, D lies between c - 1/c and c.
    asymptote: Some(Asymptote { law: Law::CubeRoot { times: 3 }, gap: || (3 * x()).pow(Expr::ratio(-2, 3)) }),
    singular: Singular::ComplexPair(3),
    ..Function::PLAIN
};
