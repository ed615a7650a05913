//! The mean anomaly of an ellipse, less its whole turns.

use crate::{
    methods::{
        prelude::*,
        reduction::{
            closest::closest_approach,
            modular::{Modular, Terms},
            modulus::{Modulus, Reducer},
        },
    },
    number::Constant,
};

pub(crate) struct Reduced {
    /// `None` if M never goes beyond ±π.
    reducer: Option<Modular>,
    fraction: i32,
    /// No M but 0 is nearer to a whole turn.
    pub least: Real,
}

impl Reduced {
    /// With some `slack` the result may be that far beyond ±π.
    pub fn new(m: Fixed, fraction: i32, slack: Option<&Real>) -> Option<Reduced> {
        if m.range().magnitude() <= Real::from(3) {
            return Some(Reduced { reducer: None, fraction, least: m.ulp() });
        }
        let turn = "2pi".parse::<Constant>().ok()?;
        let reducer = Modular::new(Modulus::new(&turn, m, fraction, true, 0), Terms::Tables(4), slack, &Real::ZERO)?;
        let least = closest_approach(&turn, m.into())
            .map_or(m.ulp(), |approach| (approach.distance * Real::from(6)).min(m.ulp()));
        Some(Reduced { reducer: Some(reducer), fraction, least })
    }

    /// The start of a longer phrase.
    pub fn summary(&self) -> &'static str {
        if self.reducer.is_some() { "M reduced by 2 pi, " } else { "" }
    }

    pub fn error(&self) -> Real {
        self.reducer.as_ref().map_or(Real::ZERO, Modular::error) + Real::pow2(-self.fraction)
    }

    pub fn model(&self, m: &Real) -> Real {
        self.reducer.as_ref().map_or(m.floor(self.fraction), |reducer| reducer.model(m).0)
    }

    pub fn circuit(&self, m: &Signal) -> Signal {
        self.reducer
            .as_ref()
            .map_or(m.floor(self.fraction), |reducer| reducer.circuit(m, &Real::ZERO).0)
            .named("m_reduced")
    }
}
