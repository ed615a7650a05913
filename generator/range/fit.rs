//! `--fit` and `--output PORT=auto`: a format that holds every result.

use super::search::{Search, known_ranges};
use crate::{
    catalogue::{DIVREM, MUL, Role, quotient_rule},
    error::{Result, refuse},
    math::{Accuracy, Expr, is_beyond, shown},
    number::{Bcd, Fixed, Format, Interval, Real, Round, bcd::decade},
    request::{Request, RequestedPort},
    spec::{Gain, Spec},
};

const SPLITS: usize = 400;

/// The outputs of `divrem` are exact, so they keep their steps and grow as wide as they must.
fn holding_division(request: &Request, port: &RequestedPort) -> Fixed {
    let ([a, b], (mode, step)) = ([0, 1].map(|at| request.inputs[at].format.wires()), quotient_rule(&request.spec));
    let (range, fraction) = if port.name == "quotient" {
        let range = &(a.range() * Interval::new(-i32::from(b.signed), 1)) << b.fraction;
        (range.map(|end| mode.apply(end, step)), step)
    } else {
        let fraction = a.fraction.max(b.fraction + step);
        let most = (b.range().magnitude() >> step) - Real::pow2(-fraction);
        let is_positive = mode == Round::Zero && !a.signed || mode == Round::Down && !b.signed;
        (if is_positive { Interval::new(0, most) } else { Interval::symmetric(most) }, fraction)
    };
    let format = Fixed::holding(&range, fraction);
    Fixed { width: format.width.max(2), ..format }
}

/// The bits after the point that hold every result exactly, for a function that has such a number.
pub(super) fn exact_fraction(request: &Request) -> Option<i32> {
    let fixed =
        |port: &RequestedPort| matches!(port.format.plain(), Format::Fixed(_)).then(|| port.format.wires().fraction);
    request.is(&MUL).then(|| request.inputs.iter().map(fixed).sum())?
}

/// A format for a range of results, or `None` if there is none within the limits.
pub(super) fn holding(request: &Request, port: &RequestedPort, range: &Interval) -> Option<Format> {
    if request.is(&DIVREM) {
        let is_a_port =
            |it: &Fixed| it.width <= Format::WIDEST && i64::from(it.fraction.abs()) <= Format::FARTHEST_POINT;
        return Some(holding_division(request, port)).filter(is_a_port).map(Format::from);
    }
    let values = || request.inputs.iter().filter(|input| input.rule.role == Role::Value).map(|input| input.format);
    let widest = request.inputs.iter().map(|input| input.format).max_by_key(|format| format.width())?;
    let fixed =
        |fraction: i32| Fixed::holding(&Interval::new(range.low.floor(fraction), range.high.ceil(fraction)), fraction);
    (!is_beyond(&range.magnitude())).then_some(())?;
    let format = match widest {
        Format::Bcd(Bcd { digits, fraction: Some(_) }) => {
            let finest = digits - 1 - if range.magnitude().is_zero() { 0 } else { decade(&range.magnitude()) };
            let formats =
                [finest, finest - 1].map(|fraction| Bcd { digits, fraction: Some(fraction.min(Bcd::FARTHEST_POINT)) });
            Format::Bcd(
                formats.into_iter().find(|format| format.range().contains(range) && finest > -Bcd::FARTHEST_POINT)?,
            )
        }
        Format::Bcd(_) => widest,
        Format::Ieee(_) if request.may_float(port) => widest,
        _ if port.rule.role == Role::Length && values().all(|format| format.ieee().is_none()) => {
            let format = fixed(values().map(|format| format.wires().fraction).max()?);
            Fixed { width: format.width.max(2), ..format }.into()
        }
        _ => {
            let (width, turn) = (widest.width(), port.unit.format(widest.width()));
            let finest = (width as i32 - range.magnitude().top()).min(Format::FARTHEST_POINT as i32);
            let format = (finest - 3..=finest).rev().map(fixed).find(|format| format.width <= width)?;
            if port.rule.role == Role::Angle && port.unit.wraps(turn) && turn.fraction >= format.fraction {
                return Some(turn.into());
            }
            (format.top() <= Format::WIDEST as i32).then_some(Fixed { width, ..format })?.into()
        }
    };
    (format.range().contains(range) && (format.bcd().is_some() || format.width() <= Format::WIDEST)).then_some(format)
}

/// The spec with a format for each output that is to be fitted.
pub(crate) fn fitted(spec: &Spec, request: &Request) -> Result<Spec> {
    let (mut fitted, width) = (spec.clone(), request.inputs.iter().map(|port| port.format.width()).max().unwrap_or(2));
    let known = known_ranges(request);
    for (at, port) in request.outputs.iter().enumerate().filter(|(_, port)| spec.fits(port.name)) {
        let Some(expr) = request.math.get(at) else {
            fitted.outputs.insert(port.name.to_owned(), (port.rule.default)(width, spec).into());
            continue;
        };
        // No CORDIC here has a larger gain.
        let is_raw = request.gain == Gain::Raw && port.rule.role == Role::Length;
        let expr = expr * if is_raw { Expr::ratio(1647, 1000) } else { 1.into() };
        let mut search =
            Search::new(request, &expr, known[at].clone(), Accuracy { bits: width as i32 + 48, fraction: 1400 });
        // Past the first splits, only a bound that costs a bit is worth more.
        let format = |range: Option<Interval>| holding(request, port, &range?);
        search.narrow(SPLITS, |it| format(it.bound()).is_some() && format(it.bound()) == format(it.attained()));
        let Some(range) = search.range() else {
            refuse!(
                "no input is inside the domain, so `{}` has no range to fit; change the formats of the inputs",
                port.name
            );
        };
        let Some(format) = holding(request, port, &range) else {
            refuse!(
                "no format of up to {} bits holds `{name}`, whose results run from {}; give the inputs a smaller range, or let it saturate with --output {name}=FORMAT",
                Format::WIDEST,
                shown(&range),
                name = port.name
            );
        };
        fitted.outputs.insert(port.name.to_owned(), format);
    }
    Ok(fitted)
}
