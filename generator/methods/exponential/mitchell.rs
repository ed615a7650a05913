//! Mitchell's approximations (1962): log2(1 + f) is f, and 2^f is 1 + f. Each errs to one side only, so a constant can
//! centre it.

use super::kernel::{Logarithm, Power};
use crate::methods::prelude::*;

/// The largest of log2(1 + f) - f, which is also that of 1 + f - 2^f: 1 - (1 + ln ln 2) / ln 2.
fn gap() -> Real {
    static GAP: Memo<(), Real> = Memo::new();
    GAP.get((), || (Real::ONE - (Real::ONE + ln2(128).ln(128)).divide(&ln2(128), 128)).up())
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct MitchellPlan {
    pub fraction: i32,
    pub centred: bool,
}

pub(crate) struct Mitchell {
    /// The bits of f that are read, and what the others can be worth.
    fraction: i32,
    unread: Real,
    /// Half the gap, or 0.
    shift: Real,
    /// For a logarithm, the way to its base, with the size of that factor.
    to_base: Option<(ConstantProduct, Real)>,
}

impl Mitchell {
    /// Plain and centred, for a result of about `bits` bits after the point.
    pub fn spaces(bits: i32) -> [Space<MitchellPlan>; 2] {
        [false, true].map(|centred| {
            Space::new(Method::Mitchell, [1..=bits.max(6) + 16], move |[fraction]| MitchellPlan { fraction, centred })
        })
    }

    /// For an f with `grid` bits after the point.
    pub fn new(MitchellPlan { fraction, centred }: MitchellPlan, grid: i32) -> Option<Mitchell> {
        require(fraction >= 1)?;
        let shift = if centred { (gap() >> 1).round(fraction) } else { Real::ZERO };
        Some(Mitchell {
            fraction,
            unread: (Real::pow2(-fraction) - Real::pow2(-grid)).max(Real::ZERO),
            shift,
            to_base: None,
        })
    }

    /// As a logarithm that grows by `per_octave` in an octave, with `fraction` bits after the point.
    pub fn in_base(self, per_octave: impl Fn(i32) -> Real, fraction: i32) -> Mitchell {
        let (size, f) = (per_octave(64).abs(), Fixed::unsigned(self.fraction as usize, self.fraction));
        Mitchell {
            to_base: Some((ConstantProduct::new(&f.range(), self.fraction, per_octave, fraction), size)),
            ..self
        }
    }

    fn summary(&self) -> String {
        format!("Mitchell's straight line{}", if self.shift.is_zero() { "" } else { ", centred" })
    }

    fn errors(&self) -> Budget {
        let line = self.shift.clone().max(gap() - &self.shift);
        Budget::default().with("Mitchell's line", line).with("argument bits not read", self.unread.clone())
    }

    fn to_base(&self) -> &(ConstantProduct, Real) {
        self.to_base.as_ref().expect("a logarithm")
    }

    /// The shift in the logarithm's base.
    fn lift(&self) -> Real {
        let (product, _) = self.to_base();
        (&self.shift * product.constant()).round(product.fraction())
    }
}

impl Power for Mitchell {
    fn summary(&self) -> String {
        self.summary()
    }

    /// (1 + f) / 2^f is at most 2 / (e ln 2), or 1.06148. A constant below it loses most where 2^f is 1.
    fn errors(&self) -> Budget {
        let above = Real::new(4030, 16) - (&self.shift >> 1);
        Budget::default()
            .with("Mitchell's line", above.max(self.shift.clone()))
            .with("argument bits not read", self.unread.clone())
    }

    fn absolute_errors(&self) -> Option<Budget> {
        Some(self.errors())
    }

    fn model(&self, f: &Real) -> Real {
        Real::ONE + f.floor(self.fraction) - &self.shift
    }

    fn circuit(&self, f: &Signal) -> Signal {
        (f.circuit().constant(1).join(&f.floor(self.fraction)) - f.circuit().constant(self.shift.clone()))
            .named("power")
    }
}

impl Logarithm for Mitchell {
    fn summary(&self) -> String {
        self.summary()
    }

    fn errors(&self) -> Budget {
        let (product, size) = self.to_base();
        let lift = (self.lift() - &self.shift * product.constant()).abs();
        self.errors().times(size).with("change of base", product.error() + lift)
    }

    fn fraction(&self) -> i32 {
        self.to_base().0.fraction()
    }

    fn doubles(&self) -> bool {
        true
    }

    fn model(&self, m: &Real) -> Real {
        self.to_base().0.model(&(m << 1).modulo(0).floor(self.fraction)) + self.lift()
    }

    fn circuit(&self, m: &Signal) -> Sum {
        self.to_base().0.circuit(&(m << 1).after_point().floor(self.fraction)).plus_constant(&self.lift())
    }
}
