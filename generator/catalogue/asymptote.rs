//! What a function tends to far from zero, where a wide floating format has too many binades to list.

use crate::math::Expr;

/// In terms of u = |x|. An odd or even function is described above zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Asymptote {
    pub law: Law,
    /// Bounds the distance from the law for u ≥ 4 wherever it is below 1/8, and falls as u grows. It is a share of the law's value, except that
    /// for a logarithm it is absolute.
    pub gap: fn() -> Expr,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Law {
    /// Above zero: ln(2^`octaves` · u).
    Logarithm { octaves: i32 },
    /// Above zero: the cube root of `times` · u.
    CubeRoot { times: i32 },
    /// Above zero: 2^`octaves` · exp(u).
    Growth { octaves: i32 },
    /// Below zero: exp(-u).
    Decay,
    /// Below zero: -`weight` · exp(-u), or -`weight` · exp(-u²/2). The weight is monotonic, and from 1/4 to u.
    WeightedDecay { is_squared: bool, weight: fn() -> Expr },
}

impl Law {
    pub fn is_below_zero(self) -> bool {
        matches!(self, Law::Decay | Law::WeightedDecay { .. })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        catalogue::CATALOGUE,
        math::{Accuracy, x},
        number::Real,
        spec::Spec,
    };

    #[test]
    fn every_function_is_within_its_gap() {
        let described = CATALOGUE.iter().filter_map(|function| Some((function, function.asymptote?)));
        for (function, Asymptote { law, gap }) in described {
            let limit = match law {
                Law::Logarithm { octaves } => (x() * Expr::from(2).pow(octaves)).ln(),
                Law::CubeRoot { times } => (x() * times).pow(Expr::ratio(1, 3)),
                Law::Growth { octaves } => x().exp() * Expr::from(2).pow(octaves),
                Law::Decay => (-x()).exp(),
                Law::WeightedDecay { is_squared, weight } => {
                    -weight() * (-if is_squared { x().pow(2) / 2 } else { x() }).exp()
                }
            };
            let unit = if matches!(law, Law::Logarithm { .. }) { 1.into() } else { limit.abs() };
            for expr in (function.math)(&Spec::default()) {
                let exact = expr.of([if law.is_below_zero() { -x() } else { x() }]);
                let share = (exact - &limit).abs() / &unit / gap();
                for u in [5, 7, 12, 30] {
                    let share = share.at(&[Real::from(u)], Accuracy { bits: 30, fraction: 30 }).unwrap().unwrap();
                    assert!(share <= Real::ONE + Real::pow2(-28), "{} at {u}", function.name);
                }
            }
        }
    }
}
