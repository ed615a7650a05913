//! Complex binary BKM (Bajard, Kla and Muller, 1994): E ← E · (1 + d · 2^-n) and L ← L - ln(1 + d · 2^-n), where both
//! parts of the digit d are -1, 0 or 1. A step leaves E · exp L as it was.
//!
//! Complex values are arrays: the real part, then the imaginary one.

pub(crate) mod cexp;
pub(crate) mod clog;
mod constants;
mod digit;
mod e_mode;
mod factor;
mod l_mode;
mod phasor;
pub(crate) mod sincos;
mod state;
