//! The refusal of a request that no plan meets, with the tightest `--max-error` that one does.

use super::{Offering, meets, search::offered};
use crate::{
    error::Error,
    number::Real,
    spec::{ErrorUnit, Request, Tolerance},
};

/// The least bound of the structures that are offered for a request, in its own unit where they have one.
fn least_bound(request: &Request, offering: &dyn Offering) -> Option<(ErrorUnit, Real)> {
    let asked = request.tolerance.unit;
    let bound = |space: &super::Space| {
        let budgets = offering.design(request, &space.knobs(&space.generous()))?.budgets();
        let lacks_share = asked == ErrorUnit::Percent && budgets.iter().any(|budget| budget.share.is_none());
        let unit = if lacks_share { ErrorUnit::Ulp } else { asked };
        let figures = request.outputs.iter().zip(budgets).map(|(port, budget)| {
            let ulps = Real::new(budget.total_millionths() + 1, 0).divide(&Real::from(1_000_000), 64);
            match unit {
                ErrorUnit::Ulp => ulps,
                ErrorUnit::Absolute => ulps * port.format.ulp(),
                ErrorUnit::Percent => budget.share.unwrap_or_default() * Real::from(100),
            }
        });
        Some((unit, figures.max()?))
    };
    offered(request, offering)
        .ok()?
        .iter()
        .filter_map(bound)
        .min_by_key(|(unit, figure)| (*unit != asked, figure.clone()))
}

/// The structures on offer depend on the bound that is asked for, so each figure is tried before it is stated.
fn tightest(request: &Request, offering: &dyn Offering) -> Option<Tolerance> {
    // Some structures do not exist at all at the precision that was asked for.
    let coarser = |bits: i32| {
        let figure = (request.tolerance.figure.to_real(64) << bits).decimal(5).parse().ok()?;
        let tolerance = Tolerance { figure, ..request.tolerance.clone() };
        least_bound(&Request { tolerance, ..request.clone() }, offering)
    };
    let (unit, mut high) = (0..=128).step_by(8).find_map(coarser)?;
    let relaxed = |figure: &Real| {
        // Raised by more than rounding to five digits can take off.
        let figure = (figure + (figure >> 14)).decimal(5).parse().ok()?;
        Some(Request { tolerance: Tolerance { figure, unit }, ..request.clone() })
    };
    let is_met = |figure: &Real| {
        relaxed(figure).is_some_and(|request| {
            let designs = |space: &super::Space| offering.design(&request, &space.knobs(&space.generous()));
            offered(&request, offering)
                .iter()
                .flatten()
                .filter_map(designs)
                .any(|design| meets(&request, design.as_ref()))
        })
    };
    high = [high.clone()]
        .into_iter()
        .chain((-8..8).chain((8..=128).step_by(8)).map(|rise| &high + (&high << rise)))
        .find(is_met)?;
    let mut low = if unit == request.tolerance.unit { request.tolerance.figure.to_real(64) } else { Real::ONE };
    let mut next = &high - (&high >> 5);
    while next > low && &high - &low > &high >> 4 {
        (low, high) = if is_met(&next) { (low, next) } else { (next, high) };
        next = (&low * &high).sqrt(32);
    }
    Some(relaxed(&high)?.tolerance)
}

pub(super) fn refusal(request: &Request, offering: &dyn Offering) -> Error {
    let method = request.method.map_or("no method can".to_owned(), |method| format!("the method {method} cannot"));
    Error::Request(match tightest(request, offering) {
        Some(best) => {
            format!("{method} meet this bound; the best that it reaches with these formats is --max-error {best}")
        }
        None => format!(
            "{method} build this function with these formats and options; try narrower ports, or another method from `shiftadd list {}`",
            request.spec.function
        ),
    })
}
