//! Symmetries that halve the segments: the function as one of |x|. A few values suggest one, and a survey of what
//! it leaves over proves it, with its error.

use super::survey::{CELL_ERROR_BITS, Key, Subject};
use crate::{
    math::{Accuracy, Expr, x},
    methods::prelude::*,
};

/// How f follows from g.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Mirror {
    /// f(x) = g(|x|).
    Even,
    /// f(x) = g(x), and f(-x) = c - g(x).
    Odd,
    /// f(x) = g(|x|) + max(x, 0), as in the smooth rectifiers.
    Ramp,
}

#[derive(Clone)]
pub(super) struct Mirrored {
    pub kind: Mirror,
    /// g.
    pub subject: Subject,
    /// c.
    pub about: Real,
    pub error: Real,
}

impl Mirror {
    pub const ALL: [Mirror; 3] = [Mirror::Even, Mirror::Odd, Mirror::Ramp];

    /// `None` unless it is proved.
    pub fn proved(self, whole: &Subject) -> Option<Mirrored> {
        static MIRRORS: Memo<(Key, Mirror), Option<Mirrored>> = Memo::new();
        MIRRORS.forget_beyond(64);
        MIRRORS.get((whole.key(), self), || self.prove(whole))
    }

    fn prove(self, whole: &Subject) -> Option<Mirrored> {
        let Subject { expr, input, care, limits, fraction } = whole.clone();
        require(care.low.is_negative() && care.high > Real::ZERO)?;
        let (opposite, care) = (expr.of([-x()]), Interval::new(0, care.magnitude()));
        let accuracy = Accuracy { bits: (limits.magnitude().top() + fraction).max(0) + 32, fraction: fraction + 32 };
        let points = [3, 37, 411, 1023].map(|share| (&care.high * Real::new(share, 10)).ceil(input.fraction));
        let values = |expr: &Expr| {
            points.iter().filter_map(|at| expr.at(std::slice::from_ref(at), accuracy).ok()?).collect::<Vec<_>>()
        };
        let (half, about, rest, limits) = match self {
            Mirror::Even => (expr.clone(), Real::ZERO, &expr - &opposite, limits),
            Mirror::Ramp => (
                opposite.clone(),
                Real::ZERO,
                &expr - &opposite - x(),
                Interval::new(limits.low - &care.high, limits.high),
            ),
            Mirror::Odd => {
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
        let subject = Subject { expr: half, input: Fixed { signed: false, ..input }, care, limits, fraction };
        let proof = Subject { expr: rest, ..subject.clone() }.surveyed(8);
        let root = &proof.ok()?.root;
        // Zero is its own opposite. Anywhere else, one side could be defined without the other.
        require(root.undefined(&subject.whole()).iter().all(|[_, end]| *end == Real::ONE))?;
        let error = root
            .range()
            .map(|[low, high]| Real::new(high.max(-low), whole.scale()))
            .filter(|error| *error <= allowed)?;
        Some(Mirrored { kind: self, subject, about, error })
    }
}
