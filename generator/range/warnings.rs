//! Outputs that are right but useless: those that saturate, and those that never change.

use super::{
    fit::{exact_fraction, holding},
    search::{Search, known_ranges},
};
use crate::{
    catalogue::Role,
    math::{Accuracy, Expr, is_beyond, shown},
    number::{Fixed, Format, Interval, Real},
    request::{Request, RequestedPort},
};

const SPLITS: usize = 48;

fn warning(request: &Request, port: &RequestedPort, expr: &Expr, known: Option<Interval>) -> Option<String> {
    let (name, format) = (port.name, port.format);
    let is_held = |range: &Interval| {
        format.ieee().is_some() || request.wraps(port) || format.range().widened(&format.ulp()).contains(range)
    };
    let is_constant = |range: &Interval| {
        format.encode(&range.low) == format.encode(&range.high) && !request.wraps(port) || range.is_point()
    };
    let mut search = Search::new(request, expr, known, Accuracy { bits: format.width() as i32 + 32, fraction: 1400 });
    search.narrow(SPLITS, |it| {
        it.bound().is_some_and(|bound| is_held(&bound)) && it.attained().is_some_and(|range| !is_constant(&range))
    });
    let Some(range) = search.range() else {
        return Some(format!(
            "out_{name} never changes: no input is inside the domain; change the formats of the inputs"
        ));
    };
    // A format whose every step is beyond the one that was asked for is no advice.
    let is_useful =
        |fitting: &Format| *fitting != format && (fitting.is_floating() || fitting.ulp() < format.range().magnitude());
    let fitting = holding(request, port, &range).filter(is_useful);
    let exact = exact_fraction(request);
    let wider = match format.plain() {
        Format::Fixed(Fixed { fraction, .. }) if !is_beyond(&range.magnitude()) && !is_held(&range) => {
            let fraction = exact.map_or(fraction, |exact| exact.min(fraction));
            let outward = range.map(|end| end.abs().ceil(fraction).negated_if(end.is_negative()));
            Some((Format::from(Fixed::holding(&outward, fraction)), exact == Some(fraction)))
        }
        _ => None,
    };
    let mend = match (fitting, wider.filter(|(wider, _)| wider.width() <= Format::WIDEST && Some(*wider) != fitting)) {
        (Some(fitting), Some((wider, is_exact))) => {
            let aim = if is_exact { "hold every result exactly" } else { "keep the steps" };
            Some(format!("use --fit, which gives {name}={fitting}, or {aim} with --output {name}={wider}"))
        }
        (Some(format), None) => Some(format!("use --fit, which gives {name}={format}")),
        (None, wider) => wider.map(|(wider, _)| format!("use --output {name}={wider}")),
    };
    let attained = search.attained()?;
    if range.is_point() {
        let angle = request.inputs.iter().find(|input| input.rule.role == Role::Angle);
        let mend = angle.map_or("change the formats of the inputs".to_owned(), |angle| {
            let spanning = angle.unit.format(angle.format.width().min(Format::WIDEST));
            format!(
                "in_angle is {} in {}; use --input angle={spanning} to span one turn, or another --angle",
                angle.format, angle.unit
            )
        });
        return Some(format!(
            "out_{name} never changes: the exact result is {} for every input; {mend}",
            range.low.decimal(6)
        ));
    }
    let fault = match () {
        () if is_constant(&range) => "never changes",
        () if !is_held(&attained) => "saturates",
        () => return None,
    };
    let mend = mend.unwrap_or(
        "no format of a useful size is known to hold them, so give the inputs a smaller range, or add --saturation-flag to see when".to_owned(),
    );
    let reach = if shown(&attained) == shown(&range) { "" } else { "at least " };
    let steps = if format.is_floating() { String::new() } else { format!(" in steps of {}", format.ulp().decimal(3)) };
    Some(format!(
        "out_{name} {fault}: the exact results run {reach}from {}, and {format} holds {}{steps}; {mend}",
        shown(&attained),
        format.show_range(6)
    ))
}

/// `gain` is what the core leaves in its lengths.
pub(crate) fn warnings(request: &Request, gain: &Real) -> Vec<String> {
    let of = |((port, expr), known): ((&RequestedPort, &Expr), Option<Interval>)| {
        warning(
            request,
            port,
            &(expr * if port.rule.role == Role::Length { gain.into() } else { Expr::from(1) }),
            known,
        )
    };
    request.outputs.iter().zip(&request.math).zip(known_ranges(request)).filter_map(of).collect()
}
