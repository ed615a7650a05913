//! The functions that tables and formulas give with no kernel of the function's own. Exponentials, logarithms and roots
//! also take these methods for their significands, after their usual reduction.

pub(super) mod circle;
mod distance;
mod layout;
pub(super) mod parabolic;
pub(super) mod rational;
mod shaped;
mod whole;

use super::Function;
use crate::{
    kernels::approximation::is_wanted,
    plan::{Design, Knobs, Space},
    spec::Request,
};

/// The structures that read a function of one input from tables, directly.
pub(super) fn spaces(function: &Function, request: &Request) -> Vec<Space> {
    let applies = is_wanted(request)
        && function.signature.methods.contains(&"table")
        && request.inputs.len() == 1
        && !request.math.is_empty();
    if applies { shaped::spaces(request).into_iter().chain(whole::space(request)).collect() } else { Vec::new() }
}

pub(super) fn build(function: &'static Function, request: &Request, knobs: &Knobs) -> Option<Box<dyn Design>> {
    match () {
        () if knobs.is_set("whole") => whole::build(request),
        () if knobs.is_set("shaped") => shaped::build(request, knobs),
        () => (function.build)(request, knobs),
    }
}

/// A mirror by complement is taken at this many bits below the argument's top, which is more than any kernel reads.
const COMPLEMENT_BITS: i32 = 96;
