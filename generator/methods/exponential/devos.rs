//! DeVos's logarithm, as Villwock gives it: log2(1 + f) is 3f / (2 + f), less a parabola 4P · f (1 - f).

use super::kernel::Logarithm;
use crate::methods::prelude::*;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DevosPlan {
    pub quotient_fraction: i32,
    pub fraction: i32,
    pub parabola_fraction: i32,
}

pub(crate) struct Devos {
    /// The bits of f that the quotient reads, and those that the parabola does.
    fraction: i32,
    short: Fixed,
    divider: Divider,
    squarer: Multiplier,
    quotient_worth: ConstantProduct,
    parabola_worth: ConstantProduct,
    errors: Budget,
}

impl Devos {
    /// 4P, with P = 0.01483 as published.
    pub fn height() -> Real {
        Real::new(243, 12)
    }

    /// The formula's own error, 3.6e-4. A test proves it.
    pub fn formula_error() -> Real {
        Real::new(377, 20)
    }

    pub fn space(bits: i32) -> Space<DevosPlan> {
        let sizes = [4, 4, 2].map(|least| least..=bits.max(12) + 12);
        Space::new(Method::Devos, sizes, |[quotient_fraction, fraction, parabola_fraction]| DevosPlan {
            quotient_fraction,
            fraction,
            parabola_fraction,
        })
    }

    /// For an f with `grid` bits after the point, and a logarithm that grows by `per_octave` in an octave.
    pub fn new(
        plan: &DevosPlan,
        grid: i32,
        per_octave: impl Fn(i32) -> Real,
        log_fraction: i32,
        hard: bool,
    ) -> Option<Devos> {
        require(plan.fraction >= 1 && plan.parabola_fraction >= 1 && plan.quotient_fraction >= 2)?;
        let (fraction, bits) = (plan.fraction, plan.parabola_fraction);
        let (divider, short) = (Divider::new(-1, plan.quotient_fraction, false), Fixed::unsigned(bits as usize, bits));
        let squarer = Multiplier::new(short, bits + 2, hard);
        let worth = |range: Interval, fraction: i32, times: Real| {
            ConstantProduct::new(&range, fraction, |bits| per_octave(bits) * &times, log_fraction)
        };
        let quotient_worth = worth(divider.range(), divider.fraction(), Real::from(3));
        let parabola_worth = worth(Interval::new(-squarer.error(), Real::pow2(-2)), bits + 2, -Devos::height());
        // The quotient's slope is at most 1/2. In f (1 - f), both factors lose up to a last bit.
        let errors = Budget::default()
            .with("DeVos's formula", Devos::formula_error())
            .with(
                "argument bits not read",
                (Real::pow2(-fraction) - Real::pow2(-grid)).max(Real::ZERO) * Real::new(3, 1),
            )
            .with("dropped digits", Real::new(3, divider.fraction()))
            .with("parabola", (squarer.error() + Real::new(2, bits)) * Devos::height())
            .times(&per_octave(64).abs())
            .with("change of base", quotient_worth.error() + parabola_worth.error());
        Some(Devos { fraction, short, divider, squarer, quotient_worth, parabola_worth, errors })
    }
}

impl Logarithm for Devos {
    fn summary(&self) -> String {
        format!("DeVos's formula with {}", self.divider.summary())
    }

    fn errors(&self) -> Budget {
        self.errors.clone()
    }

    fn fraction(&self) -> i32 {
        self.quotient_worth.fraction().max(self.parabola_worth.fraction())
    }

    fn doubles(&self) -> bool {
        true
    }

    fn model(&self, m: &Real) -> Real {
        let [f, short] = [self.fraction, self.short.fraction].map(|bits| (m << 1).modulo(0).floor(bits));
        let parabola = self.squarer.model(&(Real::ONE - self.short.ulp() - &short), &short);
        self.quotient_worth.model(&self.divider.model(&f, &(&f + Real::from(2)))) + self.parabola_worth.model(&parabola)
    }

    fn circuit(&self, m: &Signal) -> Sum {
        let [f, short] = [self.fraction, self.short.fraction].map(|bits| (m << 1).after_point().floor(bits));
        let parabola =
            self.squarer.circuit("parabola", &short.complement(self.short.fraction).wrap(self.short), &short);
        let quotient = self.divider.circuit(&f, &m.circuit().constant(2).join(&f));
        self.quotient_worth.circuit(&quotient).plus_sum(self.parabola_worth.circuit(&parabola))
    }
}
