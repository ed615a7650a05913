//! Finds the symmetry of a function for which the catalogue states none. A few values suggest one, and an enclosure of
//! what it leaves over proves it, with its error.

use super::{
    enclosure::{CELL_ERROR_BITS, FixedPointFunction, Key},
    symmetry::Symmetry,
};
use crate::{
    math::{Accuracy, Expr, x},
    methods::prelude::*,
};

#[derive(Clone)]
pub(crate) struct Mirrored {
    pub kind: Symmetry,
    /// g.
    pub function: FixedPointFunction,
    /// c.
    pub about: Real,
    pub error: Real,
}

impl Symmetry {
    /// `None` unless it is proved.
    pub(crate) fn proved(self, whole: &FixedPointFunction) -> Option<Mirrored> {
        static MIRRORS: Memo<(Key, Symmetry), Option<Mirrored>> = Memo::new();
        MIRRORS.forget_beyond(64);
        MIRRORS.get((whole.key(), self), || self.prove(whole))
    }

    fn prove(self, whole: &FixedPointFunction) -> Option<Mirrored> {
        let FixedPointFunction { expr, input, care, limits, fraction } = whole.clone();
        require(care.low.is_negative() && care.high > Real::ZERO)?;
        let (opposite, care) = (expr.of([-x()]), Interval::new(0, care.magnitude()));
        let accuracy = Accuracy { bits: (limits.magnitude().top() + fraction).max(0) + 32, fraction: fraction + 32 };
        let points = [3, 37, 411, 1023].map(|share| (&care.high * Real::new(share, 10)).ceil(input.fraction));
        let values = |expr: &Expr| {
            points.iter().filter_map(|at| expr.at(std::slice::from_ref(at), accuracy).ok()?).collect::<Vec<_>>()
        };
        let (half, about, rest, limits) = match self {
            Symmetry::Even => (expr.clone(), Real::ZERO, &expr - &opposite, limits),
            Symmetry::Ramp => (
                opposite.clone(),
                Real::ZERO,
                &expr - &opposite - x(),
                Interval::new(limits.low - &care.high, limits.high),
            ),
            Symmetry::Odd => {
                let about = values(&(&expr + &opposite))
                    .first()
                    .filter(|sum| sum.abs() <= limits.magnitude() << 1)?
                    .round(fraction + 4);
                let limits = limits.hull(&limits.negated().map(|end| end + &about));
                (expr.clone(), about.clone(), &expr + &opposite - Expr::from(&about), limits)
            }
        };
        let allowed = Real::new(1, whole.scale() - CELL_ERROR_BITS - 3);
        require(values(&rest).iter().all(|value| value.abs() <= allowed))?;
        let function =
            FixedPointFunction { expr: half, input: Fixed { signed: false, ..input }, care, limits, fraction };
        let proof = FixedPointFunction { expr: rest, ..function.clone() }.enclosed(8);
        let root = &proof.ok()?.root;
        // Zero is its own opposite. Anywhere else, one side could be defined without the other.
        require(root.undefined(&function.whole()).iter().all(|[_, end]| *end == Real::ONE))?;
        let error = root
            .range()
            .map(|[low, high]| Real::new(high.max(-low), whole.scale()))
            .filter(|error| *error <= allowed)?;
        Some(Mirrored { kind: self, function, about, error })
    }
}
