//! The table of points that defines a `curve`.

use crate::{
    choice::choice,
    error::{Error, Result, excerpt, refuse},
    number::Decimal,
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

choice! {
    /// How `curve` joins its points.
    Interpolation {
        /// By straight lines
        #[default] Linear = "linear",
        /// By cubics that never overshoot, as in SciPy and MATLAB
        Pchip = "pchip",
    }
}

/// Pairs of x and y, exact as written, in the order of x.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Vec<[Decimal; 2]>", try_from = "Vec<[Decimal; 2]>")]
pub struct Points(Arc<[[Decimal; 2]]>);

impl Points {
    pub(crate) const MOST: usize = 131_072;
    const LONGEST_NUMBER: usize = 64;
    const LARGEST_POWER_OF_TWO: i32 = 400;

    pub(crate) fn check_number(number: &Decimal) -> Result<()> {
        let (text, size) = (number.to_string(), number.to_real(8));
        if text.len() > Points::LONGEST_NUMBER || !size.is_zero() && size.top().abs() > Points::LARGEST_POWER_OF_TWO {
            refuse!(
                "`{}` is beyond the limits of a point: {} characters, and a size from 1e-120 to 1e120; round it",
                excerpt(&text),
                Points::LONGEST_NUMBER
            );
        }
        Ok(())
    }

    /// Each point comes with its place, such as a line's number, and `called` says what those places are.
    pub(crate) fn placed(points: Vec<(usize, [Decimal; 2])>, called: &str) -> Result<Points> {
        if points.len() > Points::MOST {
            refuse!("there are more points than the limit of {}; leave some out", Points::MOST);
        }
        points.iter().flat_map(|(_, point)| point).try_for_each(Points::check_number)?;
        let mut sorted: Vec<_> = points.into_iter().map(|(place, point)| (point[0].ratio(), place, point)).collect();
        sorted.sort_by(|a, b| a.0.cmp(&b.0));
        for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let [(_, first, [x, one]), (_, second, [_, other])] = [&pair[0], &pair[1]];
            if one.ratio() != other.ratio() {
                refuse!("{called} {first} and {second} give x = {x} the two values {one} and {other}; remove one");
            }
        }
        sorted.dedup_by(|a, b| a.0 == b.0);
        if sorted.len() < 2 {
            refuse!("a curve needs points at two values of x or more, and there are {}; add some", sorted.len());
        }
        Ok(Points(sorted.into_iter().map(|(.., point)| point).collect()))
    }

    /// The points, from the least x to the greatest.
    pub fn as_slice(&self) -> &[[Decimal; 2]] {
        &self.0
    }
}

impl TryFrom<Vec<[Decimal; 2]>> for Points {
    type Error = Error;

    /// From points in any order. Two values for one x are refused.
    fn try_from(points: Vec<[Decimal; 2]>) -> Result<Points> {
        Points::placed((1..).zip(points).collect(), "the points")
    }
}

impl From<Points> for Vec<[Decimal; 2]> {
    fn from(points: Points) -> Vec<[Decimal; 2]> {
        points.0.to_vec()
    }
}
