//! Kepler's equation for ellipses, hyperbolas and parabolas.

pub(crate) mod barker;
pub(crate) mod ellipse;
pub(crate) mod equation;
pub(crate) mod hyperbola;
pub(crate) mod reduced;
pub(crate) mod steps;
