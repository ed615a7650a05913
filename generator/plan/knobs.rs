//! The few whole numbers that fix a plan.

use crate::spec::Request;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, ops::RangeInclusive};

/// A manifest keeps these, so that a later planner does not change the model of a core that is already in use.
/// What a set of knobs means must therefore never change; a new structure takes a new knob.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Knobs(BTreeMap<String, i32>);

impl Knobs {
    const LARGEST: i32 = 1400;

    pub fn of(values: &[(&str, i32)]) -> Knobs {
        Knobs(values.iter().map(|&(name, value)| (name.to_owned(), value)).collect())
    }

    /// A number of bits after the point.
    pub fn fraction(&self, name: &str) -> Option<i32> {
        self.0.get(name).copied().filter(|value| (-Knobs::LARGEST..=Knobs::LARGEST).contains(value))
    }

    /// A count of at least `least`.
    pub fn count(&self, name: &str, least: i32) -> Option<i32> {
        self.fraction(name).filter(|&value| value >= least)
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|&value| value != 0)
    }
}

/// One structure, and the ranges in which to search for its sizes.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub method: &'static str,
    fixed: Vec<(&'static str, i32)>,
    /// Turning one up must lower the error. The one that costs the most area comes first.
    pub free: Vec<(&'static str, RangeInclusive<i32>)>,
    /// It is only tried if no other space of its method meets the request, and never by `auto`.
    pub is_last_resort: bool,
}

impl Space {
    pub fn new(method: &'static str) -> Space {
        Space { method, fixed: Vec::new(), free: Vec::new(), is_last_resort: false }
    }

    pub fn last_resort(self) -> Space {
        Space { is_last_resort: true, ..self }
    }

    pub fn fixed(mut self, name: &'static str, value: impl Into<i32>) -> Space {
        self.fixed.push((name, value.into()));
        self
    }

    /// Sets the knob `multipliers` if the request offers hard ones.
    pub fn using(self, request: &Request) -> Space {
        if request.form.dsp { self.fixed("multipliers", true) } else { self }
    }

    pub fn free(mut self, name: &'static str, range: RangeInclusive<i32>) -> Space {
        self.free.push((name, range));
        self
    }

    /// The point of the least error.
    pub fn generous(&self) -> Vec<i32> {
        self.free.iter().map(|(_, range)| *range.end()).collect()
    }

    /// The knobs at a point, which has a value for each free one.
    pub fn knobs(&self, point: &[i32]) -> Knobs {
        let free = self.free.iter().zip(point).map(|((name, _), &value)| (*name, value));
        Knobs(self.fixed.iter().copied().chain(free).map(|(name, value)| (name.to_owned(), value)).collect())
    }
}
