//! Cores for `--arch iterative`, with nothing but the loop. Whatever a pipeline does before and after its steps is here
//! a further step on the same shifters and adders, so the loop's registers are the core's only ones.
//!
//! What a cycle does is decided in the cycle before and kept in flags, which takes the decoding off the longest path.

mod final_rounding;
mod horner;
mod horner_loop;
pub(crate) mod polar;
pub(crate) mod polynomial;
mod residual_angle;
pub(crate) mod rotate;
mod rotation_steps;
mod scaling;
pub(crate) mod serial;
mod shifter;

use crate::{methods::prelude::*, spec::Arch};

/// Laid out, these plans would only be larger than the others.
fn is_wanted(request: &Request) -> bool {
    request.form.arch == Arch::Iterative
}
