//! What a graph records of its signals beside the hardware: claims on their ranges, and the steps of recurrences.

use super::bit::Bits;
use crate::number::{Fixed, Interval};
use std::panic::Location;

/// The registers before a step and the digits that it chooses, or the registers after the last step.
#[derive(Clone, Debug)]
pub(crate) struct Row<Value> {
    pub recurrence: String,
    pub number: Option<i32>,
    pub registers: Vec<(String, Value)>,
    pub digits: Vec<(String, Value)>,
}

pub(super) type Probe = (Bits, Fixed);

/// That a signal lies in a range.
#[derive(Clone, Debug)]
#[cfg_attr(not(test), expect(dead_code, reason = "only tests check claims"))]
pub(super) struct Statement {
    pub value: Probe,
    pub range: Interval,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(test), expect(dead_code, reason = "only tests check claims"))]
pub(super) struct Claim {
    pub statement: Statement,
    /// It is made only for the samples and cycles in which all of these hold.
    pub conditions: Vec<Statement>,
    pub in_loop: Option<usize>,
    pub source: &'static Location<'static>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Claims {
    pub made: Vec<Claim>,
    /// The conditions of whatever is claimed now.
    pub conditions: Vec<Statement>,
    /// The loop whose body is being described.
    pub open_loop: Option<usize>,
}
