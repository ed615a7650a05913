//! Chooses the sizes of each node in turn. A node gets all of its allowance that its operands have really left.

use super::{
    affine::Id,
    arithmetic::{Multipliers, Product, WeightedSum},
    datapath::{Datapath, Sizes, WIDEST, holding, operation},
    errors::Allowance,
    graph::{Circular, Op},
    over_root::InverseRoot,
};
use crate::methods::{
    composed::component::{Component, Operation, Parts, Signature, fraction_for},
    prelude::*,
};

/// What the drafts of one formula have planned so far.
#[derive(Default)]
pub(super) struct Planned {
    /// The terms of a sum are often alike, and so are the drafts.
    cores: Vec<(Op, Component)>,
    /// For each kind of core in the last draft, a signature that serves all of that kind.
    pub common: Vec<(Op, Signature)>,
}

pub(super) struct Sizing<'a> {
    pub request: &'a Request,
    pub parts: Parts,
    pub allowances: Vec<Allowance>,
    /// For a node whose core rounds straight to a port, that port's format, and its whole bound.
    pub ports: Vec<Option<Fixed>>,
    pub port_bounds: Vec<Option<Real>>,
    pub planned: &'a mut Planned,
}

/// The fewest bits after the point that keep an error, or that make the node exact.
fn fewest_bits(allowed: &Real, exact: Option<i32>, error: impl Fn(i32) -> Real) -> Option<i32> {
    if *allowed <= Real::ZERO {
        return exact;
    }
    let first = -allowed.top();
    (first..first + 32)
        .find(|&fraction| exact.is_some_and(|it| it <= fraction) || error(fraction) <= *allowed)
        .map(|it| it.min(exact.unwrap_or(it)))
}

impl Sizing<'_> {
    fn core(&mut self, op: &Op, operation: Operation, signature: Signature) -> Result<Option<Component>> {
        let (kind, cores) = (op.core_kind(), &mut self.planned.cores);
        if let Some((_, known)) = cores.iter().find(|(known, core)| *known == kind && core.signature == signature) {
            return Ok(Some(known.clone()));
        }
        let core = operation.plan(self.request, self.parts, signature)?;
        cores.extend(core.clone().map(|core| (kind, core)));
        Ok(core)
    }

    /// A node's signature, or the common one if the node is to share a unit. A core that rounds to a port keeps its last bit.
    fn common_or(&mut self, datapath: &Datapath, id: Id, own: Signature) -> Signature {
        let kind = datapath.analysis.graph[id].op.core_kind();
        let Some((_, common)) = self.planned.common.iter_mut().find(|(known, _)| *known == kind) else {
            self.planned.common.push((kind, own.clone()));
            return own;
        };
        *common = common.joined(&own);
        let keeps_last_bit = |&node: &Id| {
            let port = operation(&datapath.analysis.graph[node].op).map(|(_, port)| port);
            self.ports[node].is_none_or(|format| common.output(port.unwrap_or_default()).fraction == format.fraction)
        };
        if datapath.shares_units && datapath.analysis.graph.siblings(id).iter().all(keeps_last_bit) {
            common.clone()
        } else {
            own
        }
    }

    fn left(&self, datapath: &Datapath, id: Id) -> Real {
        let (whole, inherited) = (&self.allowances[id].whole, datapath.inherited(id).total());
        // A core that is all of an output needs no margin for the rounding of other terms, and so is that of its name.
        self.port_bounds[id].clone().filter(|_| inherited.is_zero()).unwrap_or(whole - inherited - (whole >> 16))
    }

    /// That of the core which gives a node and its siblings. They have one bound in ulps, so the strictest counts.
    fn signature(&self, datapath: &Datapath, id: Id) -> Option<Signature> {
        let (analysis, mut outputs, mut ulps) = (&datapath.analysis, Vec::new(), Vec::new());
        for node in analysis.graph.siblings(id) {
            let (left, mut range) =
                (Some(self.left(datapath, node)).filter(|it| *it > Real::ZERO)?, analysis.needed(node));
            // A format of just one turn would wrap.
            if analysis.graph[node].op == Op::Circular(Circular::Angle, AngleUnit::Turns) {
                range = Interval::symmetric(Real::pow2(-1));
            }
            let format = holding(&range, self.ports[node].map_or(fraction_for(&left), |port| port.fraction));
            let format = self.ports[node].filter(|port| port.range().contains(&range)).unwrap_or(format);
            require(format.width <= WIDEST)?;
            outputs.push((operation(&analysis.graph[node].op)?.1, format.into()));
            ulps.push(left << format.fraction);
        }
        let inputs = datapath.input_formats(id);
        let signature = Signature::new(&inputs, &outputs, ulps.iter().min()?);
        Some(match datapath.argument(id).filter(|(range, _)| !range.contains(&inputs[0].range())) {
            Some((range, _)) => signature.on(&range),
            None => signature,
        })
    }

    /// Those of the next node; `None` if none keep its allowance.
    pub fn sizes(&mut self, datapath: &Datapath) -> Result<Option<Sizes>> {
        let (id, graph, is_whole) =
            (datapath.stages.len(), &datapath.analysis.graph, datapath.multipliers(self.request) != Multipliers::Logic);
        let (formats, siblings, op) = (datapath.operand_formats(id), graph.siblings(id), &graph[id].op);
        let with_fraction = |fraction: Option<i32>| fraction.map(|it| Sizes { fraction: Some(it), core: None });
        Ok(match (op, operation(op)) {
            (Op::Sum(coefficients, constant), _) => {
                let error = |fraction| {
                    WeightedSum::new(coefficients, constant, &formats, fraction, datapath.multipliers(self.request))
                        .error
                };
                let exact = WeightedSum::exact_fraction(coefficients, constant, &formats);
                with_fraction(fewest_bits(&self.left(datapath, id), exact, error))
            }
            (Op::Product, _) => {
                let error = |fraction| Product::new([formats[0], formats[1]], fraction, is_whole).error();
                with_fraction(fewest_bits(
                    &self.left(datapath, id),
                    Some(formats[0].fraction + formats[1].fraction),
                    error,
                ))
            }
            (Op::OverRoot, _) => {
                // Half of what is sure to be left to each quotient goes to the root.
                let for_root = |&node: &Id| {
                    let size = datapath.analysis.needed(node).magnitude() + &self.allowances[node].whole;
                    let is_limited = datapath.analysis.needed(node) != graph[node].values.range;
                    self.allowances[node]
                        .own
                        .divide(&if is_limited { Real::pow2(size.top() + 1) } else { size << 1 }, 16)
                };
                let error = siblings.iter().map(for_root).fold(Real::pow2(-4), Real::min);
                let core = if siblings[0] == id {
                    self.core(op, InverseRoot::operation(), InverseRoot::signature(&error))?
                } else {
                    None
                };
                let (root, inherited) =
                    (datapath.inverse_root(self.request, id, core.as_ref()), datapath.inherited(id).total());
                let fraction = root.and_then(|root| {
                    let error = |fraction| datapath.over_root(id, &root, &inherited, fraction, is_whole).error;
                    fewest_bits(&self.left(datapath, id), None, error)
                });
                fraction.map(|it| Sizes { fraction: Some(it), core })
            }
            (_, Some((operation, _))) if siblings[0] == id => match self.signature(datapath, id) {
                Some(own) => {
                    let signature = self.common_or(datapath, id, own);
                    self.core(op, operation, signature)?.map(|core| Sizes { fraction: None, core: Some(core) })
                }
                None => None,
            },
            _ => Some(Sizes::default()),
        })
    }
}
