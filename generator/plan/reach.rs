//! The refusal of a request that no plan meets, with the tightest `--max-error` that one does.

use super::{
    design::{Design, meets},
    structure::Offered,
};
use crate::{
    error::Error,
    number::{Real, bcd},
    request::Request,
    spec::{ErrorUnit, Tolerance},
};

type Offering = fn(&Request) -> Offered;

/// A number of six significant digits, by its rank among them. Near half an ulp, neighbours are a millionth apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Figure(i64);

impl Figure {
    const DIGITS: i32 = 6;
    const LEAST_DIGITS: i64 = 10i64.pow(Figure::DIGITS as u32 - 1);
    const PER_DECADE: i64 = 9 * Figure::LEAST_DIGITS;

    /// The greatest that is not above a positive value.
    fn at_most(value: &Real) -> Figure {
        let decade = bcd::decade(value);
        // A decimal fraction arrives a hair low.
        let digits = bcd::times_ten(value, Figure::DIGITS - 1 - decade).round(20).to_i32();
        Figure(i64::from(decade) * Figure::PER_DECADE + i64::from(digits) - Figure::LEAST_DIGITS)
    }

    fn above(value: &Real) -> Figure {
        Figure(Figure::at_most(value).0 + 1)
    }

    fn value(self) -> Real {
        let digits = Real::new(self.0.rem_euclid(Figure::PER_DECADE) + Figure::LEAST_DIGITS, 0);
        bcd::times_ten(&digits, self.0.div_euclid(Figure::PER_DECADE) as i32 + 1 - Figure::DIGITS)
    }

    fn in_unit(self, unit: ErrorUnit) -> Tolerance {
        Tolerance { figure: self.value().decimal(Figure::DIGITS as usize).parse().expect("a decimal"), unit }
    }
}

/// The most accurate design of each structure that is offered for a request.
fn finest_designs(request: &Request, offering: Offering) -> impl Iterator<Item = Box<dyn Design>> {
    offering(request).spaces.into_iter().filter_map(|space| Some(space.at(&space.generous())?.design))
}

/// The search for the tightest bound in one unit. The structures on offer depend on the bound that is asked for,
/// so each figure is tried before it is stated.
struct Reach<'a> {
    request: &'a Request,
    offering: Offering,
    unit: ErrorUnit,
}

impl Reach<'_> {
    /// About the least figure that a design meets, if it has a bound in this unit.
    fn needed_by(&self, design: &dyn Design) -> Option<Figure> {
        let figures = self.request.outputs.iter().zip(design.budgets()).map(|(port, budget)| {
            let ulps = bcd::times_ten(&Real::new(budget.total_millionths(), 0), -6);
            match self.unit {
                ErrorUnit::Ulp => Some(ulps),
                ErrorUnit::Absolute => Some(ulps * port.format.ulp()),
                ErrorUnit::Percent if ulps < Real::ONE => Some(Real::ZERO),
                ErrorUnit::Percent => budget.share.map(|share| (&share + (&share >> 19)) * Real::from(100)),
            }
        });
        let largest = figures.collect::<Option<Vec<_>>>()?.into_iter().max()?;
        (!largest.is_zero()).then(|| Figure::above(&largest))
    }

    /// Whether a figure is met, and the least that the structures offered for it need.
    fn probe(&self, figure: Figure) -> (bool, Option<Figure>) {
        let Some(request) = self.request.with_tolerance(figure.in_unit(self.unit)) else { return (false, None) };
        let designs: Vec<_> = finest_designs(&request, self.offering).collect();
        let needed = designs.iter().filter_map(|design| self.needed_by(design.as_ref())).min();
        (designs.iter().any(|design| meets(&request, design.as_ref())), needed)
    }

    /// Some figure that is met, and a guess at the tightest.
    fn any_met(&self, refused: Figure) -> Option<(Figure, Option<Figure>)> {
        let met = |figure: Figure| Some(self.probe(figure)).filter(|probe| probe.0).map(|(_, guess)| (figure, guess));
        // Some structures do not exist at all at the precision that was asked for.
        let coarser = (0..=8).chain((12..=128).step_by(4)).map(|bits| Figure::above(&(refused.value() << bits)));
        let last_share = Some(Figure::at_most(&Real::from(99))).filter(|_| self.unit == ErrorUnit::Percent);
        coarser.chain(last_share).find_map(|figure| match self.probe(figure) {
            (true, guess) => Some((figure, guess)),
            (false, needed) => met(needed?),
        })
    }

    /// A figure that is met, next to one that is not.
    fn tightest(&self, mut refused: Figure) -> Option<Tolerance> {
        let (mut met, mut guess) = self.any_met(refused)?;
        // A structure's own bound is usually the answer. Where structures are cut to fit the request, halving finds it.
        let mut guesses = 0..4;
        while met.0 - refused.0 > 1 {
            let guessed =
                guess.filter(|_| guesses.next().is_some()).map(|guess| guess.0.clamp(refused.0 + 1, met.0 - 1));
            let next = Figure(guessed.unwrap_or(refused.0.midpoint(met.0)));
            match self.probe(next) {
                (true, needed) => (met, guess) = (next, needed),
                (false, _) => refused = next,
            }
        }
        Some(met.in_unit(self.unit))
    }
}

/// In the request's own unit, or in ulps where no share of the exact value bounds the error.
fn tightest(request: &Request, offering: Offering) -> Option<Tolerance> {
    let Tolerance { figure, unit } = &request.tolerance;
    let reach = |unit, refused: &Real| Reach { request, offering, unit }.tightest(Figure::at_most(refused));
    // Every percentage allows one ulp, so that is refused as well.
    reach(*unit, &figure.to_real(64))
        .or_else(|| (*unit == ErrorUnit::Percent).then(|| reach(ErrorUnit::Ulp, &Real::ONE))?)
}

fn auto_meets(request: &Request, offering: Offering) -> bool {
    let request = Request { method: None, ..request.clone() };
    finest_designs(&request, offering).any(|design| meets(&request, design.as_ref()))
}

pub(crate) fn refusal(request: &Request, offering: Offering) -> Error {
    let method = request.method.map_or("no method can".to_owned(), |method| format!("the method {method} cannot"));
    let has_other = request.method.is_some() && auto_meets(request, offering);
    if let Some(mode) = request.round() {
        let mend = if has_other { "use --method auto" } else { "use --max-error in place of --round" };
        let name = request.function.name;
        return Error::Request(format!("{method} give {name} with --round {mode} on these formats; {mend}"));
    }
    Error::Request(match tightest(request, offering) {
        Some(best) => {
            let other = if has_other { " (--method auto can)" } else { "" };
            format!(
                "{method} meet this bound{other}; the best that it reaches with these formats is --max-error {best}"
            )
        }
        None => {
            let ports = if request.has_floating_port() { "fixed-point" } else { "narrower" };
            let mend = if has_other { "use --method auto, or try" } else { "try" };
            format!("{method} build this function with these formats and options, at any bound; {mend} {ports} ports")
        }
    })
}
