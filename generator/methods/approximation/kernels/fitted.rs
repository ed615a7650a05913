//! A curve as a table, a multipartite table or a polynomial: the plan that says which, and the kernel that it builds.

use super::{
    approximation::{Approximation, SampledFunction},
    multipartite::{self, Multipartite, MultipartitePlan},
    polynomial::{self, Polynomial, PolynomialPlan},
    problem::ApproximationProblem,
    table::{self, Table, TablePlan},
};
use crate::methods::prelude::*;

pub(crate) const CURVE_METHODS: &[Method] = &[Method::Table, Method::Multipartite, Method::Polynomial];

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CurvePlan {
    Table(TablePlan),
    Multipartite(MultipartitePlan),
    Polynomial(PolynomialPlan),
}

/// A space, and roughly its cells.
pub(crate) type Estimated<P> = (f64, Space<P>);

impl CurvePlan {
    /// Whether the request leaves room for a curve.
    pub fn is_wanted(request: &Request) -> bool {
        !request.spec.redundant && CURVE_METHODS.iter().any(|&method| request.allows(method))
    }

    /// The structures that may do, each as a part of the plan that `whole` makes.
    pub fn offers<P: 'static>(
        problem: &ApproximationProblem,
        whole: impl Fn(CurvePlan) -> P + Copy + Send + Sync + 'static,
    ) -> Vec<Estimated<P>> {
        fn of<K: 'static>(
            problem: &ApproximationProblem,
            method: Method,
            offers: fn(&ApproximationProblem) -> Vec<Estimated<K>>,
            kind: fn(K) -> CurvePlan,
        ) -> Vec<Estimated<CurvePlan>> {
            let offers = if problem.request.allows(method) { offers(problem) } else { Vec::new() };
            offers.into_iter().map(|(cells, space)| (cells, space.map(kind))).collect()
        }
        let offers = [
            of(problem, Method::Table, table::offers, CurvePlan::Table),
            of(problem, Method::Multipartite, multipartite::offers, CurvePlan::Multipartite),
            of(problem, Method::Polynomial, polynomial::offers, CurvePlan::Polynomial),
        ];
        // No shift-and-add core of this precision is as large.
        let largest =
            problem.request.method.map_or(12.0 * problem.bits_of(problem.derivative(0)).powi(2) + 300.0, |_| f64::MAX);
        offers
            .into_iter()
            .flatten()
            .filter(|(cells, _)| *cells <= largest)
            .map(|(cells, space)| (cells, space.map(whole)))
            .collect()
    }

    /// The spaces for one curve, which may be off by `allowance`.
    pub fn spaces(
        request: &Request,
        sampled: impl FnOnce() -> Option<SampledFunction>,
        allowance: Real,
        rounded_to: Option<i32>,
    ) -> Vec<Space<CurvePlan>> {
        let Some(sampled) = CurvePlan::is_wanted(request).then(sampled).flatten() else { return Vec::new() };
        shortlist(CurvePlan::offers(
            &ApproximationProblem { request, functions: vec![sampled], allowance, rounded_to },
            |plan| plan,
        ))
    }

    /// The kernel for one of the curves that share this plan; `place` tells them apart.
    pub fn build(&self, request: &Request, sampled: &SampledFunction, place: usize) -> Option<Fitted> {
        let fits = |bits: i32| require(sampled.can_address(bits));
        let kernel: Box<dyn Approximation> = match self {
            CurvePlan::Table(plan) => fits(plan.segment_bits).map(|()| Box::new(Table::new(sampled, plan)))?,
            CurvePlan::Multipartite(plan) => {
                Box::new(fits(plan.segment_bits).and_then(|()| Multipartite::new(sampled, plan))?)
            }
            CurvePlan::Polynomial(plan) => Box::new(
                fits(plan.segment_bits).and_then(|()| Polynomial::new(sampled, plan, place, request.form.dsp))?,
            ),
        };
        Some(Fitted { range: sampled.curve.range().widened(&kernel.errors().total()), kernel })
    }
}

/// Building a huge table only to find that it loses would take most of the planner's time, so those are a last resort.
pub(crate) fn shortlist<P: 'static>(offers: Vec<Estimated<P>>) -> Vec<Space<P>> {
    let least = offers.iter().map(|(cells, _)| *cells).fold(f64::MAX, f64::min);
    offers
        .into_iter()
        .map(|(cells, space)| if cells <= 2.2 * least + 80.0 { space } else { space.last_resort() })
        .collect()
}

pub(crate) struct Fitted {
    pub kernel: Box<dyn Approximation>,
    range: Interval,
}

impl Fitted {
    /// The kernel's value plus `offset`, narrowed to its range.
    pub fn total(&self, name: &str, u: &Signal, offset: &Real) -> Signal {
        self.kernel.circuit(name, u, offset).total(name).within(&self.range.map(|end| end + offset))
    }
}
