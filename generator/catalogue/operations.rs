//! IEEE 754's own operations, as a processor needs them: with the rounding mode an input, and the exceptions an output.

use super::function::{Function, Port, Role};
use crate::{
    error::{Result, refuse},
    number::{Fixed, Format, Ieee, Operation, Round},
    spec::{Spec, Specials},
};
use std::sync::LazyLock;

const A: Port = Port::halved::<true>("a");
const B: Port = Port::halved::<true>("b");
const OP: Port =
    Port::new("op", |_, _| Fixed::unsigned(1, 0)).role(Role::Mode).meaning("0 divides a by b, 1 takes the root of a");
const ROUNDING: Port = Port::new("rounding", |_, _| Fixed::unsigned(3, 0))
    .role(Role::Mode)
    .meaning("0 nearest, 1 zero, 2 down, 3 up, 4 away");
const FLAGS: Port = Port::new("flags", |_, _| Fixed::unsigned(5, 0))
    .role(Role::Count)
    .meaning("from the top: invalid, divide by zero, overflow, underflow, inexact");
const OUTPUTS: &[Port] = &[Port::halved::<true>("y"), FLAGS];

/// With every port that an option can add.
const fn operation(name: &'static str, summary: &'static str, inputs: &'static [Port]) -> Function {
    Function { name, summary, inputs, outputs: OUTPUTS, math: |_| Vec::new(), is_operation: true, ..Function::PLAIN }
}

pub(crate) const IEEE_DIV: Function = operation("div", "a divided by b", &[A, B, ROUNDING]);
pub(crate) const IEEE_MUL: Function = operation("mul", "a times b", &[A, B, ROUNDING]);
pub(crate) const IEEE_SQRT: Function = operation("sqrt", "square root", &[Port::halved::<false>("x"), ROUNDING]);
const IEEE_DIVSQRT: Function = operation("divsqrt", "a divided by b, or the root of a", &[A, B, OP, ROUNDING]);
pub(crate) const DIVSQRT: Function = with_ports(&IEEE_DIVSQRT, false, false);

const fn with_ports(function: &Function, has_rounding: bool, has_flags: bool) -> Function {
    let inputs = function.inputs.split_at(function.inputs.len() - 1 + has_rounding as usize).0;
    Function { inputs, outputs: OUTPUTS.split_at(1 + has_flags as usize).0, ..*function }
}

static VARIANTS: LazyLock<Vec<[[Function; 2]; 2]>> = LazyLock::new(|| {
    let variants = |it| [false, true].map(|rounding| [false, true].map(|flags| with_ports(it, rounding, flags)));
    [&IEEE_DIV, &IEEE_MUL, &IEEE_SQRT, &IEEE_DIVSQRT].map(variants).into()
});

impl Function {
    /// What one of IEEE's operations does when its input `op` is 0 and when it is 1.
    pub fn operations(&self) -> Option<[Operation; 2]> {
        let known = [
            (&IEEE_DIV, [Operation::Divide; 2]),
            (&IEEE_MUL, [Operation::Multiply; 2]),
            (&IEEE_SQRT, [Operation::SquareRoot; 2]),
            (&DIVSQRT, [Operation::Divide, Operation::SquareRoot]),
        ];
        known.into_iter().find(|(function, _)| *function == self).map(|(_, operations)| operations)
    }
}

/// The one format of the operands and the result. Any port that names it gives it to the others.
fn common_format(spec: &Spec, function: &Function, asked: &str) -> Result<Format> {
    let mut formats = Vec::from_iter(spec.format);
    for (name, &format) in spec.inputs.iter().chain(&spec.outputs) {
        let rule = function.inputs.iter().chain(function.outputs).find(|it| it.name.eq_ignore_ascii_case(name.trim()));
        match rule.map(|rule| (rule.role, Format::from((rule.default)(2, spec)))) {
            Some((Role::Value, _)) => formats.push(format),
            Some((_, own)) if own != format => {
                refuse!("the port `{}` is always {own}; leave its format out", name.trim())
            }
            _ => {}
        }
    }
    // 16, 32 and 64 bits give IEEE's formats.
    let width = spec.width.unwrap_or(32).min(128) as i32;
    let exponent_bits = (3 * width.max(1).ilog2() as i32 - 7).max(3);
    let by_width = Ieee::new(exponent_bits, width - 1 - exponent_bits).filter(|_| *function == DIVSQRT);
    match formats.first().copied().or(by_width.map(Format::Ieee)) {
        Some(format) if format.ieee().is_some_and(|it| !it.saturates()) && formats.iter().all(|it| *it == format) => {
            Ok(format)
        }
        _ => refuse!("{asked} needs one floating format with infinities on all its numbers, as in --format binary32"),
    }
}

/// The operation that a spec asks for and the spec with its defaults, or `None` if it asks for a plain function.
pub(crate) fn operation_of(named: &Function, spec: &Spec) -> Result<Option<(&'static Function, Spec)>> {
    let has_rounding = spec.round == Some(Round::Dynamic);
    let asked = match () {
        () if *named == DIVSQRT => "divsqrt",
        () if has_rounding => "--round dynamic",
        () if spec.flags => "--flags",
        () => return Ok(None),
    };
    let Some(variants) = VARIANTS.iter().find(|variants| variants[0][0].name == named.name) else {
        refuse!("{asked} applies only to div, sqrt, mul and divsqrt; drop it");
    };
    let function = &variants[usize::from(has_rounding)][usize::from(spec.flags)];
    let format = common_format(spec, function, asked)?;
    let specials = spec.specials.or((*named == DIVSQRT).then_some(Specials::Ieee));
    if specials != Some(Specials::Ieee) {
        refuse!("{asked} follows IEEE 754 for infinities and NaNs too; give --specials ieee");
    }
    let dropped =
        [("--max-error", spec.max_error.is_some()), ("--symmetric", spec.symmetric), ("--only", !spec.only.is_empty())];
    if let Some((option, _)) = dropped.iter().find(|(_, is_set)| *is_set) {
        refuse!("{asked} gives the very result that IEEE 754 defines; drop {option}");
    }
    let (format, round) = (Some(format), spec.round.or(Some(Round::Nearest)));
    Ok(Some((function, Spec { format, width: None, fit: false, fitted: Vec::new(), round, specials, ..spec.clone() })))
}
