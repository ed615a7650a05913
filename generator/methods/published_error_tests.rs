//! The curves against the functions' own values, and the kernels against their published errors (Muller, 2020; Villwock).

use super::{
    approximation::{
        analysis::{minimax::Grid, piecewise_taylor::PiecewiseFunction},
        kernels::{
            approximation::{Approximation, SampledFunction},
            multipartite::{Multipartite, MultipartitePlan},
        },
    },
    exponential::{
        devos::{Devos, DevosPlan},
        kernel::{Logarithm, Power},
        mitchell::{Mitchell, MitchellPlan},
    },
    roots::magic::Magic,
};
use crate::{
    math::{Accuracy, Singular, x},
    methods::prelude::*,
};

fn grid(bits: i32) -> impl Iterator<Item = Real> {
    (0..1 << bits).map(move |at| Real::new(at, bits))
}

fn worst(bits: i32, error: impl Fn(&Real) -> f64) -> f64 {
    grid(bits).map(|f| error(&f).abs()).fold(0.0, f64::max)
}

fn assert_near(found: f64, published: f64, digit: f64) {
    assert!((found - published).abs() <= digit, "{found} against {published}");
}

#[test]
fn every_curve_agrees_with_its_function() {
    let described = crate::catalogue::CATALOGUE
        .iter()
        .filter(|it| it.inputs.len() == 1 && it.inputs[0].name != "angle" && it.singular != Singular::Anywhere);
    for function in described {
        let start = if function.singular == Singular::AtOne { Real::new(5, 2) } else { Real::new(3, 3) };
        for expr in (function.math)(&crate::Spec::default()) {
            let curve = PiecewiseFunction::of(expr.clone(), function.singular, [start.clone(), Real::pow2(-1)], 56)
                .curve()
                .unwrap();
            for u in grid(4) {
                let exact =
                    |u: &Real| expr.at(&[&start + (u >> 1)], Accuracy { bits: 160, fraction: 200 }).unwrap().unwrap();
                assert!((curve.at(0, 0, &u) - exact(&u)).abs() <= curve.error(), "{} at {u:?}", function.name);
                let slope = (exact(&(&u + Real::pow2(-40))) - exact(&(&u - Real::pow2(-40)))) << 39;
                assert!((curve.slope_at(0, 0, &u) - &slope).abs() <= curve.slope_error(), "{} at {u:?}", function.name);
                assert!(slope.abs() <= *curve.derivative(1));
            }
        }
    }
}

#[test]
fn mitchell_errs_by_0_0861_or_half_that_when_centred() {
    for (centred, published) in [(false, 0.0861), (true, 0.04304)] {
        let kernel = || Mitchell::new(MitchellPlan { fraction: 20, centred }, 12).unwrap();
        let (power, log) = (kernel(), kernel().in_base(|_| Real::ONE, 20));
        let of_log =
            worst(12, |f| Logarithm::model(&log, &((Real::ONE + f) >> 1)).to_f64() - (1.0 + f.to_f64()).log2());
        let of_power = worst(12, |f| Power::model(&power, f).to_f64() - f.to_f64().exp2());
        for (found, bound) in [(of_log, Logarithm::errors(&log)), (of_power, power.absolute_errors().unwrap())] {
            assert_near(found, published, 5e-5);
            assert!((found..found + 1e-6).contains(&bound.total().to_f64()));
        }
    }
}

/// The error's second derivative is under 1, so it rises by less than 2^-27 between points 2^-12 apart.
#[test]
fn devos_errs_by_3_6e_4() {
    let plan = DevosPlan { fraction: 40, quotient_fraction: 40, parabola_fraction: 40 };
    let kernel = Devos::new(&plan, 12, |_| Real::ONE, 44, false).unwrap();
    let found = worst(12, |f| kernel.model(&((Real::ONE + f) >> 1)).to_f64() - (1.0 + f.to_f64()).log2());
    assert_near(found, 3.6e-4, 1e-5);
    assert!(found + 1e-8 < Devos::formula_error().to_f64());
}

/// The relative error has a slope under 0.6 in f, so it rises by less than 1e-5 from the nearest point.
#[test]
fn magic_roots_are_those_of_the_published_constants() {
    for (is_reciprocal, power, published) in [(false, 0.5, 0.03476), (true, -0.5, 0.03422)] {
        let magic = Magic::new(is_reciprocal, 23);
        let error = |octave: i32, f: &Real| {
            let (x, root) = (((Real::ONE + f) << octave).to_f64(), magic.model(octave, f).to_f64());
            let half = (x as f32).to_bits() >> 1;
            assert_eq!((root as f32).to_bits(), if is_reciprocal { 1_597_465_647 - half } else { 532_369_100 + half });
            root / x.powf(power) - 1.0
        };
        let found = worst(16, |f| error(0, f)).max(worst(16, |f| error(1, f)));
        assert_near(found, published, 1e-5);
        assert!(found + 1e-5 < magic.formula_error().to_f64());
    }
}

/// The published tables have 1024 entries each, and take the slope at the start of a segment: 1.2e-4. Centring both the
/// slope and the offset quarters that.
#[test]
fn a_bipartite_logarithm_has_a_quarter_of_the_uncentred_error() {
    let curve =
        PiecewiseFunction::of(x().ln(), Singular::AtZero, [Real::pow2(-1), Real::pow2(-1)], 30).curve().unwrap();
    let plan = MultipartitePlan { segment_bits: 9, fields: vec![[5, 4]], entry_fraction: 30 };
    let kernel = Multipartite::new(&SampledFunction { curve, grid: Some(14) }, &plan).unwrap();
    let found = worst(14, |u| kernel.model(u).to_f64() - ((1.0 + u.to_f64()) / 2.0).ln());
    assert!(found <= kernel.errors().total().to_f64());
    assert_near(4.0 * kernel.errors().total().to_f64(), 1.2e-4, 5e-6);
}

/// Rounding the minimax polynomial, whose error is 8.7561e-3, would give 3.671e-2.
#[test]
fn short_coefficients_are_optimised_rather_than_rounded() {
    let samples = std::array::from_fn(|at| i128::try_from(Real::new(at, 5).exp(64).code(40)).unwrap());
    let error = |units: [i128; 3]| {
        Grid { first: 0, shift: 5 }.fit(&samples, &units, i128::MAX).unwrap().1 as f64 / 2f64.powi(40)
    };
    assert_near(error([1; 3]), 8.7561e-3, 4e-5);
    assert_near(error([1 << 37, 1 << 36, 1 << 36]), 3.0782e-2, 1e-6);
}
