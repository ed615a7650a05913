//! Symmetries that halve an approximation: the function is found from one of |x|, and a negative x is mirrored back.

use crate::methods::prelude::*;

/// How f follows from g.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Symmetry {
    /// f(x) = g(|x|).
    Even,
    /// f(x) = g(x), and f(-x) = c - g(x).
    Odd,
    /// f(x) = g(|x|) + max(x, 0), as in the smooth rectifiers.
    Ramp,
}

impl Symmetry {
    pub const ALL: [Symmetry; 3] = [Symmetry::Even, Symmetry::Odd, Symmetry::Ramp];

    /// The one that the catalogue states for an output.
    pub fn of(port: &RequestedPort) -> Option<Symmetry> {
        match port.rule.parity(0) {
            Parity::Even | Parity::Cosine => Some(Symmetry::Even),
            Parity::Odd | Parity::OddAroundMiddle | Parity::Sine => Some(Symmetry::Odd),
            Parity::Neither | Parity::OddOffZero => None,
        }
    }
}

/// The way from g to the rounded f.
pub(crate) struct Reconstruction {
    pub symmetry: Option<Symmetry>,
    /// c.
    pub about: Real,
    pub output: Output,
}

impl Reconstruction {
    pub fn summary(&self) -> &'static str {
        match self.symmetry {
            None => "",
            Some(Symmetry::Even) => "an even function of |x|, ",
            Some(Symmetry::Odd) => "an odd function of |x|, ",
            Some(Symmetry::Ramp) => "max(x, 0) and a function of |x|, ",
        }
    }

    pub fn model(&self, g: Real, x: &Real, is_mirrored: bool) -> Real {
        self.output.model(&match self.symmetry {
            Some(Symmetry::Odd) if is_mirrored => &self.about - g,
            Some(Symmetry::Ramp) if !is_mirrored => g + x,
            _ => g,
        })
    }

    /// `g` gives its value plus a constant, which its tables absorb.
    pub fn circuit(&self, name: &str, g: impl Fn(&Real) -> Signal, x: &Signal, is_mirrored: &Signal) -> Signal {
        let (output, may_mirror) = (&self.output, !is_mirrored.as_constant().is_some_and(Real::is_zero));
        match self.symmetry {
            Some(Symmetry::Odd) if may_mirror => {
                output.mirrored_circuit(name, &g(&Real::ZERO), is_mirrored, &self.about)
            }
            Some(Symmetry::Ramp) => {
                output.finish(name, &(g(output.offset()).named(format!("{name}_bend")) + x.at_least_zero()))
            }
            _ => output.finish(name, &g(output.offset())),
        }
    }
}
