//! `cexp` and `clog`, composed of real functions in `exp_rotate` and `polar_log`, or by BKM in the other files.
//!
//! Complex binary BKM (Bajard, Kla and Muller, 1994): E ← E · (1 + d · 2^-n) and L ← L - ln(1 + d · 2^-n), where both
//! parts of the digit d are -1, 0 or 1. A step leaves E · exp L as it was.
//!
//! Complex values are arrays: the real part, then the imaginary one.

pub(crate) mod cexp;
pub(crate) mod clog;
mod constants;
mod digit;
mod e_mode;
pub(crate) mod exp_rotate;
mod factor;
mod l_mode;
mod phasor;
pub(crate) mod polar_log;
pub(crate) mod sincos;
mod state;

use crate::{
    methods::prelude::*,
    spec::{Gain, Spec, Tolerance},
};

/// The request for a part of a composed core: by any method, in radians, with CORDIC's gain left in, and within so many
/// millionths of an ulp.
fn part(
    whole: &Request,
    function: &'static Function,
    inputs: &[Fixed],
    outputs: &[(&str, Fixed)],
    bound: IBig,
) -> Request {
    let (angle, gain) = (AngleUnit::Radians, Gain::Raw);
    let spec = Spec { angle: Some(angle), gain: Some(gain), round: None, ..whole.spec.clone() };
    let whole =
        Request { spec, angle, gain, method: None, tolerance: Tolerance::in_millionths(&bound), ..whole.clone() };
    let inputs: Vec<Format> = inputs.iter().map(|&format| format.into()).collect();
    whole.part(function, &inputs, &outputs.iter().map(|&(name, format)| (name, format.into())).collect::<Vec<_>>())
}
