//! The elementary functions as expressions: each with its domain, and the primitive behind it.

use super::{
    exact::Exact,
    expr::{Derivative, Expr, Primitive, x},
    rounding::{LIMIT, infinity},
};
use crate::number::{AngleUnit, Constant, Elementary, Interval, Irrational, Real};

/// Rounding can carry an argument past the edge of the domain, and far out a function has nothing more to give.
fn held(function: Elementary, argument: &Real, [low, high]: [i32; 2], bits: i32) -> Real {
    Interval::new(low, high).clamp(argument).apply(function, bits)
}

/// Beyond this, an exponential is outside the limits of every interval.
const SPAN: [i32; 2] = [-LIMIT, LIMIT];

fn logarithm(function: Elementary, argument: &Real, pole: i32, bits: i32) -> Real {
    if *argument > pole.into() { argument.apply(function, bits) } else { -infinity() }
}

/// The whole power of `base` that a number is.
fn whole_logarithm(number: &Exact, base: i32, per_octave: f64) -> Option<Exact> {
    let (above, below) = number.as_ratio()?;
    let octaves = Real::new(above.clone(), 0).top() - Real::new(below.clone(), 0).top();
    let guess = (f64::from(octaves) * per_octave).round() as i32;
    let powers = (guess - 1..=guess + 1).map(|power| Exact::fraction(power, 1));
    powers.into_iter().find(|power| Exact::fraction(base, 1).power(power).as_ref() == Some(number))
}

/// π over the divisor that goes with a size, with the sign of the number. Sizes are in halves.
fn part_of_pi(number: &Exact, divisors: &[(i32, i32)]) -> Option<Exact> {
    let mut known = divisors.iter().flat_map(|&(halves, divisor)| [(halves, divisor), (-halves, -divisor)]);
    let (_, divisor) = known.find(|&(halves, _)| *number == Exact::fraction(halves, 2))?;
    Exact::pi().times(&Exact::fraction(1, divisor))
}

pub(super) static EXP: Primitive = Primitive {
    exact: |x| x.as_whole()?.is_zero().then(|| Exact::fraction(1, 1)),
    ..Primitive::new("exp", |x, bits| held(Elementary::Exp, &x[0], SPAN, bits), Derivative::Itself).like(libm::exp)
};
pub(super) static LN: Primitive =
    Primitive::new("ln", |x, bits| logarithm(Elementary::Ln, &x[0], 0, bits), Derivative::Is(|| 1 / x()))
        .like(libm::log);
pub(super) static LOG2: Primitive = Primitive {
    exact: |x| whole_logarithm(x, 2, 1.0),
    ..Primitive::new(
        "log2",
        |x, bits| logarithm(Elementary::Log2, &x[0], 0, bits),
        Derivative::Is(|| 1 / x() / Expr::from(2).ln()),
    )
    .like(libm::log2)
};
pub(super) static LOG10: Primitive = Primitive {
    exact: |x| whole_logarithm(x, 10, std::f64::consts::LOG10_2),
    ..Primitive::new(
        "log10",
        |x, bits| logarithm(Elementary::Log10, &x[0], 0, bits),
        Derivative::Is(|| 1 / x() / Expr::from(10).ln()),
    )
    .like(libm::log10)
};
static ATAN: Primitive = Primitive {
    exact: |x| part_of_pi(x, &[(2, 4)]),
    ..Primitive::new("atan", |x, bits| x[0].apply(Elementary::Atan, bits), Derivative::Is(|| 1 / (1 + x().pow(2))))
        .gentle_like(libm::atan)
};
static ASIN: Primitive = Primitive {
    exact: |x| part_of_pi(x, &[(1, 6), (2, 2)]),
    ..Primitive::new(
        "asin",
        |x, bits| held(Elementary::Asin, &x[0], [-1, 1], bits),
        Derivative::Is(|| (1 - x().pow(2)).rsqrt()),
    )
    .like(libm::asin)
};
pub(super) static SINH: Primitive = Primitive::new(
    "sinh",
    |x, bits| held(Elementary::Sinh, &x[0], SPAN, bits),
    Derivative::Is(|| (x().exp() + (-x()).exp()) / 2),
)
.like(libm::sinh);
static TANH: Primitive = Primitive::new(
    "tanh",
    |x, bits| held(Elementary::Tanh, &x[0], [-bits, bits], bits),
    Derivative::Is(|| 4 / ((2 * x()).exp() + (-2 * x()).exp() + 2)),
)
.gentle_like(libm::tanh);
static ASINH: Primitive =
    Primitive::new("asinh", |x, bits| x[0].apply(Elementary::Asinh, bits), Derivative::Is(|| (x().pow(2) + 1).rsqrt()))
        .gentle_like(libm::asinh);
static ACOSH: Primitive = Primitive::new(
    "acosh",
    |x, bits| x[0].clone().max(Real::ONE).apply(Elementary::Acosh, bits),
    Derivative::Is(|| (x().pow(2) - 1).rsqrt()),
)
.like(libm::acosh);
static ATANH: Primitive = Primitive::new(
    "atanh",
    |x, bits| {
        if x[0].top() <= 0 { x[0].apply(Elementary::Atanh, bits) } else { infinity().negated_if(x[0].is_negative()) }
    },
    Derivative::Is(|| 1 / (1 - x().pow(2))),
)
.like(libm::atanh);

impl Expr {
    fn through(&self, body: Expr) -> Expr {
        body.of([self.clone()])
    }

    pub fn exp(&self) -> Expr {
        EXP.of([self.clone()])
    }

    pub fn ln(&self) -> Expr {
        self.through(x().above(0).allows(LN.of([x()])))
    }

    pub fn log2(&self) -> Expr {
        self.through(x().above(0).allows(LOG2.of([x()])))
    }

    pub fn log10(&self) -> Expr {
        self.through(x().above(0).allows(LOG10.of([x()])))
    }

    pub fn sqrt(&self) -> Expr {
        self.pow(Expr::ratio(1, 2))
    }

    pub fn rsqrt(&self) -> Expr {
        self.pow(Expr::ratio(-1, 2))
    }

    pub fn atan(&self) -> Expr {
        ATAN.of([self.clone()])
    }

    /// The angle of the vector (`run`, self): in (-π, π], and 0 for the zero vector.
    pub fn atan2(&self, run: &Expr) -> Expr {
        let [x, y] = Expr::inputs();
        let (steep, quarter) = ((&x / &y).atan(), Expr::pi() / 2);
        let left = y.below(0).choose(-quarter.clone() - &steep, x.below(0).choose(Expr::pi(), 0));
        x.above(0).choose((&y / &x).atan(), y.above(0).choose(quarter - steep, left)).of([run.clone(), self.clone()])
    }

    pub fn asin(&self) -> Expr {
        self.through(x().abs().at_most(1).allows(ASIN.of([x()])))
    }

    pub fn sinh(&self) -> Expr {
        SINH.of([self.clone()])
    }

    pub fn cosh(&self) -> Expr {
        1 + 2 * (self.clone() / 2).sinh().pow(2)
    }

    pub fn tanh(&self) -> Expr {
        TANH.of([self.clone()])
    }

    pub fn asinh(&self) -> Expr {
        ASINH.of([self.clone()])
    }

    pub fn acosh(&self) -> Expr {
        self.through(x().at_least(1).allows(ACOSH.of([x()])))
    }

    pub fn atanh(&self) -> Expr {
        self.through(x().abs().below(1).allows(ATANH.of([x()])))
    }

    /// The radians in one of a unit.
    pub fn radians_in(unit: AngleUnit) -> Expr {
        unit.per_turn().map_or(1.into(), |units| Expr::pi() * Expr::from(Exact::fraction(2, units)))
    }
}

impl From<&Constant> for Expr {
    fn from(constant: &Constant) -> Expr {
        let (numerator, denominator, irrational) = constant.parts();
        let factor = match irrational {
            Some(Irrational::Pi) => Expr::pi(),
            Some(Irrational::Ln(of)) => Expr::from(of).ln(),
            None => 1.into(),
        };
        factor * Expr::from(Exact::fraction(numerator.clone(), denominator.clone()))
    }
}
