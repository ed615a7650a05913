//! Rounding to a whole number, as a function in expressions.

use super::{
    exact::Exact,
    expr::{Derivative, Double, Expr, Primitive},
};
use crate::number::{Real, Round};
use dashu_base::DivRemEuclid;

fn exact_whole(value: &Exact, mode: Round) -> Option<Exact> {
    let (numerator, denominator) = value.as_ratio()?;
    let (halves, rest) = (numerator << 1).div_rem_euclid(crate::number::IBig::from(denominator.clone()));
    Some(Exact::of(&mode.apply(&(Real::new(halves, 1) + Real::new(u8::from(!rest.is_zero()), 2)), 0)))
}

fn whole(mode: Round) -> &'static Primitive {
    macro_rules! of_mode {
        ($($mode:ident),*) => {
            match mode {$(
                Round::$mode => &Primitive {
                    double: Some(Double::Exact(|x| Round::$mode.of_double(x))),
                    name: stringify!($mode),
                    value: |x, _| Round::$mode.apply(&x[0], 0),
                    derivative: Derivative::None,
                    exact: |x| exact_whole(x, Round::$mode),
                },
            )*}
        };
    }
    of_mode!(Nearest, Away, Zero, Down, Up, Dynamic)
}

impl Expr {
    pub fn rounded(&self, mode: Round) -> Expr {
        whole(mode).of([self.clone()])
    }
}
