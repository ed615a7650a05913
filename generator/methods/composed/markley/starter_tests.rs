//! Proofs of the starter's two constants, by branch and bound. They take many boxes, so their intervals are doubles, rounded outward.

use super::starter::{CUBIC_ERROR, LEAST_FRACTION, ROUNDING_ERROR, SQUARE_ROOT_TOP, TOP};
use std::{
    f64::consts::PI,
    ops::{Add, Div, Mul, Sub},
};

#[derive(Clone, Copy)]
struct Span(f64, f64);

impl Span {
    /// Around results that were rounded to the nearest.
    fn around([a, b, c, d]: [f64; 4]) -> Span {
        Span(a.min(b).min(c).min(d).next_down(), a.max(b).max(c).max(d).next_up())
    }

    fn size(self) -> f64 {
        self.0.abs().max(self.1.abs())
    }

    fn at_least(self, least: f64) -> Span {
        Span(self.0.max(least), self.1.max(least))
    }
}

fn near(value: f64) -> Span {
    Span::around([value; 4])
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        /// A divisor must not hold zero.
        impl $trait for Span {
            type Output = Span;
            fn $method(self, b: Span) -> Span {
                Span::around([self.0.$method(b.0), self.0.$method(b.1), self.1.$method(b.0), self.1.$method(b.1)])
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

/// Whether a box can be cut into small ones, on each of which the claim holds.
fn holds_on([x, y]: [Span; 2], cuts: u32, claim: &impl Fn(Span, Span) -> bool) -> bool {
    let halves = |Span(low, high): Span| [Span(low, low.midpoint(high)), Span(low.midpoint(high), high)];
    claim(x, y)
        || cuts > 0 && {
            let parts =
                if x.1 - x.0 > (y.1 - y.0) / 2.0 { halves(x).map(|x| [x, y]) } else { halves(y).map(|y| [x, y]) };
            parts.into_iter().all(|part| holds_on(part, cuts - 1, claim))
        }
}

/// α is the first plus the second times (π - M)/(1 + e).
fn line() -> [Span; 2] {
    let pi = near(PI);
    [near(3.0) * pi * pi, near(1.6) * pi].map(|above| above / (pi * pi - near(6.0)))
}

/// With S = (E - sin E)/E³, M is (1 - e) E + e E³ S. The cubic has 1/(6 + 3E²/α) for S, and rises with E.
/// So its root is within a share of E if it is below M that much before E, and above M that much after.
fn cubic_is_within(share: f64) -> bool {
    let ([base, slope], one) = (line(), near(1.0));
    holds_on([Span(0.0, 3.15), Span(0.0, 1.0)], 28, &|anomaly, e| {
        let (square, gap) = (anomaly * anomaly, (one - e).at_least(0.0));
        // The rest of the series, relative to its first term, lies between 0 and 1.
        let nested = |inner: Span, j: i32| one - square * inner / near(f64::from(2 * j * (2 * j + 1)));
        let series = (2..9).rev().fold(Span(0.0, 1.0), nested) / near(6.0);
        let m = anomaly * (gap + e * square * series);
        let alpha = base + slope * (near(PI) - m).at_least(0.0) / (one + e);
        [-1.0, 1.0].into_iter().all(|sign| {
            let scale = near(1.0 + sign * share);
            let pade = scale * scale * scale / (near(6.0) + near(3.0) * scale * scale * square / alpha);
            let cubic = near(sign) * (pade - series);
            cubic.0 > 0.0 || (gap * near(share) + e * square * cubic).0 > 0.0
        })
    })
}

#[test]
fn the_cubic_is_as_near_as_its_constant_says() {
    assert!(cubic_is_within(f64::from(CUBIC_ERROR) / 8192.0));
}

/// Markley found 2.8e-4 on a grid.
#[test]
fn the_cubic_is_no_nearer_than_published() {
    assert!(!cubic_is_within(1e-4));
}

const UNIT: f64 = 1.0 / (1 << LEAST_FRACTION) as f64;

/// An exact value, and how far the starter's can be from it. Every rule is convex in u, so what holds for `UNIT`
/// holds in proportion for a smaller one.
#[derive(Clone, Copy)]
struct Rounded(Span, f64);

impl Rounded {
    fn reached(self) -> Span {
        self.0 + Span(-self.1, self.1)
    }

    /// The factor covers the rounding of the error itself.
    fn losing(self, units: f64) -> Rounded {
        Rounded(self.0, (self.1 + units * UNIT) * (1.0 + 1e-12))
    }

    fn scaled(self, factor: Span) -> Rounded {
        Rounded(self.0 * factor, self.1 * factor.size())
    }

    fn plus(self, other: Rounded) -> Rounded {
        Rounded(self.0 + other.0, self.1 + other.1)
    }

    fn minus(self, other: Rounded) -> Rounded {
        Rounded(self.0 - other.0, self.1 + other.1)
    }

    fn times(self, other: Rounded) -> Rounded {
        Rounded(self.0 * other.0, self.1 * other.reached().size() + other.1 * self.0.size()).losing(2.0)
    }

    fn below(self, top: i32) -> Option<Rounded> {
        (self.reached().size() < f64::from(1 << top)).then_some(self)
    }

    fn div_ceil(self, divisor: Rounded) -> Option<Rounded> {
        let (least, quotient) = (Some(divisor.reached().0).filter(|&least| least > 0.0)?, self.0 / divisor.0);
        Rounded(quotient, (self.1 + quotient.size() * divisor.1) / least).losing(1.0).below(TOP)
    }

    fn root(self, degree: i32, top: i32) -> Option<Rounded> {
        let of = |value: f64| value.powf(1.0 / f64::from(degree));
        let least = Some(self.reached().0).filter(|&least| least > 0.0)?;
        let roots = Span(of(self.0.0), of(self.0.1)) * Span(1.0 - 1e-12, 1.0 + 1e-12);
        Rounded(roots, self.1 * of(least) / (f64::from(degree) * least)).losing(1.0).below(top)
    }
}

/// The starter's root, where t is 4^-k. `None` if a divisor or a radicand may leave its range.
fn start(mu: Span, nu: Span, t: Span) -> Option<Rounded> {
    let (exact, cut) = (|value: f64| Rounded(near(value), 0.0), |value: Span| Rounded(value, 0.0).losing(1.0));
    let (e, m) = (cut(near(1.0) - nu * t), cut(mu * t * Span(t.0.sqrt(), t.1.sqrt())));
    let ([base, slope], eighth) = (line(), near(0.125));
    let Rounded(rest, error) = cut(near(PI)).minus(m);
    let rest = Rounded(rest.at_least(0.0), error).div_ceil(exact(1.0).plus(e))?;
    let alpha = cut(base * eighth).plus(rest.times(cut(slope * eighth)));
    let inverse = exact(1.0).div_ceil(alpha.minus(exact(0.375)).times(e).plus(exact(0.375)))?;
    let (ratio, mean) = (inverse.times(alpha), cut(mu).scaled(eighth).times(inverse));
    let (linear, square) = (ratio.times(cut(nu)), mean.times(mean));
    let q = linear.scaled(near(2.0)).minus(square.scaled(t * t).losing(1.0));
    let inner = alpha.scaled(near(8.0)).minus(linear.scaled(t).losing(1.0));
    let r = inner.scaled(near(3.0)).plus(square.scaled(t * t * t).losing(1.0)).times(mean);
    let radical = q.times(q).times(q).plus(r.times(r)).root(2, SQUARE_ROOT_TOP)?;
    let s = r.plus(radical).root(3, TOP)?;
    Some(mean.scaled(t).losing(1.0).plus(s).minus(q.div_ceil(s)?).losing(0.0))
}

fn rounding_is_within(units: i32) -> bool {
    // k = 0, 1, 2, and all the rest.
    [(Span(1.0, 1.0), 3.15), (Span(0.25, 0.25), 4.0), (Span(0.0625, 0.0625), 4.0), (Span(0.0, 1.0 / 64.0), 4.0)]
        .into_iter()
        .all(|(t, most)| {
            let claim = |mu, nu| start(mu, nu, t).is_some_and(|root| root.1 <= f64::from(units) * UNIT);
            [[Span(0.5, most), Span(0.0, 1.0)], [Span(0.0, 0.5), Span(0.25, 1.0)]]
                .into_iter()
                .all(|part| holds_on(part, 20, &claim))
        })
}

#[test]
fn rounding_moves_the_start_as_little_as_its_constant_says() {
    assert!(rounding_is_within(ROUNDING_ERROR) && !rounding_is_within(ROUNDING_ERROR / 2));
}

/// The two proofs must be about the same root.
#[test]
fn the_rounded_formula_solves_the_cubic() {
    for (mu, nu, k) in [(1.0, 1.0, 0), (3.0, 0.1, 0), (0.1, 0.6, 1), (2.0, 0.3, 1), (3.9, 0.0, 5)] {
        let scale = 0.5f64.powi(k);
        let root = start(near(mu), near(nu), near(scale * scale)).unwrap().0.0 * scale;
        let exact = crate::markley(mu * scale.powi(3), 1.0 - nu * scale * scale);
        assert!((root / exact - 1.0).abs() < 2.8e-4, "{root} is not {exact}");
    }
}
