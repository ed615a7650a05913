//! What nearly every method uses.

pub(crate) use crate::{
    blocks::{
        constants::{GUARD_BITS, ln2},
        digit_sum::{DigitSum, Summing},
        divider::Divider,
        exact_product::{exact_product, exact_square},
        multiplier::Multiplier,
        normalise::Normaliser,
        product::ConstantProduct,
        turn::Coordinates,
    },
    budget::Budget,
    catalogue::*,
    dsl::{Digits, Part, Signal, Step, Sum},
    error::{Result, refuse},
    memo::Memo,
    number::{AngleUnit, Fixed, Flag, Format, IBig, Interval, Real},
    plan::{Design, Formats, Offer, Outcome, Plan, Space, require},
    ports::{Absolute, Output, Pack, Scaled, Significand, Unpack, scaled::normal},
    request::{Request, RequestedPort},
    spec::{FunctionOption, Method},
};
pub(crate) use serde::{Deserialize, Serialize};
