//! A batch's whole numbers where 64 bits do not hold them. This is ten times slower, so a result goes back once it fits.

use super::{
    batch::{self, Codes, WIDEST_CODE},
    whole::Whole,
};
use std::{borrow::Cow, sync::Arc};

/// No value is larger in size than 2 to this power.
pub(super) const WIDEST: u32 = 126;

#[derive(Clone, Debug)]
pub(super) struct Wide(Arc<[i128]>);

/// Enough for the size of each.
fn bits_of(values: &[i128]) -> u32 {
    128 - values.iter().fold(0, |sizes, value| sizes | value.unsigned_abs()).leading_zeros()
}

impl Wide {
    pub fn bits(&self) -> u32 {
        bits_of(&self.0)
    }

    pub fn agreed<T: PartialEq + Copy>(&self, question: impl Fn(i128) -> T) -> T {
        batch::agreed(&self.0, question)
    }

    /// -1 where a value is negative, and otherwise 0.
    pub fn signs(&self) -> Codes {
        Codes::of(&self.0.iter().map(|value| (value >> 127) as i64).collect::<Vec<_>>())
    }

    /// A rule for each sample, if an operand is a batch and the result fits. `bits` bounds that, from bounds on the operands.
    pub fn each<'a, const N: usize>(
        operands: [&'a Whole; N],
        bits: impl Fn([u32; N]) -> u32,
        rule: impl Fn([i128; N]) -> i128,
    ) -> Option<Whole> {
        let count = operands.iter().find_map(|operand| match operand {
            Whole::Many(codes) => Some(codes.values().len()),
            Whole::Wide(wide) => Some(wide.0.len()),
            Whole::Small(_) | Whole::Large(_) => None,
        })?;
        let column = |operand: &'a Whole| match operand {
            Whole::Many(codes) => Some(codes.meaningful().into_iter().map(i128::from).collect()),
            Whole::Wide(wide) => Some(Cow::Borrowed(&wide.0[..])),
            single => Some(vec![i128::try_from(&*single.big()).ok()?; count].into()),
        };
        let columns: [Cow<[i128]>; N] =
            operands.into_iter().map(column).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        if bits(columns.each_ref().map(|column| bits_of(column))) > WIDEST {
            return None;
        }
        let results: Vec<i128> = (0..count).map(|at| rule(columns.each_ref().map(|column| column[at]))).collect();
        Some(match bits_of(&results) <= WIDEST_CODE {
            true => Whole::Many(Codes::of(&results.iter().map(|&value| value as i64).collect::<Vec<_>>())),
            false => Whole::Wide(Wide(results.into())),
        })
    }
}
