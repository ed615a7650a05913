//! The identities that only a plan's cost can decide on. Each choice of them gives a graph, and the search takes the cheapest.

use serde::{Deserialize, Serialize};

/// What becomes of a part that has several operations and depends on one value, such as sqrt(-2*ln(u)).
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Curves {
    /// It is one approximation.
    #[default]
    Merged,
    /// Each of its operations is a node.
    Apart,
    /// It is merged, and so are the arms of an `if` that are curves of one value. They then share their multipliers.
    Multiplexed,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Rewrites {
    pub curves: Curves,
    /// Quotients by a divisor of a narrow range are products by its reciprocal, which they then share.
    pub takes_reciprocals: bool,
    /// r cos t and r sin t come from rotating (r, 0).
    pub rotates_lengths: bool,
    /// A constant times a sum is a sum of constants times its terms.
    pub distributes_constants: bool,
}

impl Rewrites {
    pub fn all() -> impl Iterator<Item = Rewrites> {
        let with = |curves| {
            (0..8).map(move |bits: u8| Rewrites {
                curves,
                takes_reciprocals: bits & 1 > 0,
                rotates_lengths: bits & 2 > 0,
                distributes_constants: bits & 4 > 0,
            })
        };
        [Curves::Merged, Curves::Apart, Curves::Multiplexed].into_iter().flat_map(with)
    }
}
