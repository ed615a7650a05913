//! The hardware of each node, built in the graph's order from its saved sizes, with the error that it really has.

use super::{
    affine::Id,
    arithmetic::{Multipliers, Product, WeightedSum},
    errors::Analysis,
    graph::{Circular, Named, Op},
    over_root::{InverseRoot, OverRoot},
};
use crate::methods::{
    composed::component::{Component, Instance, Operation, Parts},
    prelude::*,
};
use std::sync::Arc;

/// In bits. An exact polynomial or a quotient by a small value can need more than a port has.
pub(super) const WIDEST: usize = 260;

/// What fixes the bits of one node.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sizes {
    /// The bits after the point of a sum or a product.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fraction: Option<i32>,
    /// Of the first among the nodes that share it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub core: Option<Component>,
}

pub(super) enum Unit {
    /// An input, a choice or a flag, which has no size to choose and adds no error.
    Exact,
    Sum(WeightedSum),
    Product(Product),
    /// With the place of its result, and the limits that its first operand is held to.
    Core(Arc<Instance>, usize, Option<Interval>),
    OverRoot(Arc<InverseRoot>, OverRoot),
}

impl Unit {
    /// Those that may take turns on one multiplier.
    pub fn products(&self) -> Vec<&Product> {
        match self {
            Unit::Product(product) | Unit::OverRoot(_, OverRoot { product, .. }) => vec![product],
            Unit::Sum(sum) => sum.products().map(|(_, product, _)| product).collect(),
            _ => Vec::new(),
        }
    }
}

pub(super) struct Stage {
    pub name: String,
    pub unit: Unit,
    /// The first of the nodes that share its core.
    pub leader: Id,
    pub format: Fixed,
    /// Otherwise the format holds every value, and bits above it are dropped.
    pub saturates: bool,
    /// Absolute, by the nodes that it comes from.
    pub errors: Budget,
}

pub(super) struct Datapath {
    pub analysis: Analysis,
    /// Of every node.
    pub names: Vec<String>,
    /// Of the nodes that are built so far.
    pub stages: Vec<Stage>,
    /// Operations of one kind take turns on one unit.
    pub shares_units: bool,
    /// Nodes with equal cores have one instance.
    pub cores: Vec<(Op, Component, Arc<Instance>)>,
}

/// The narrowest format that holds a range. A core's port has at least two bits.
pub(super) fn holding(range: &Interval, fraction: i32) -> Fixed {
    let format = Fixed::holding(&Interval::new(range.low.floor(fraction), range.high.ceil(fraction)), fraction);
    Fixed { width: format.width.max(2), ..format }
}

/// The core of a node that has one, and the name of the node's result there.
pub(super) fn operation(op: &Op) -> Option<(Operation, &'static str)> {
    match op {
        Op::Quotient => Some((Operation::of(&DIV), "y")),
        Op::Curve(_, Some(Named { function, scale })) => {
            Some((Operation::of(function).scaled(scale.clone()), function.outputs[0].name))
        }
        Op::Curve(body, None) => Some((Operation::of_expr(body.clone()), "y")),
        Op::Circular(result, unit) => Some((Operation::of(result.function()).without_gain_in(*unit), result.port())),
        _ => None,
    }
}

impl Datapath {
    fn operands(&self, id: Id) -> impl Iterator<Item = &Stage> {
        self.analysis.graph[id].operands.iter().map(|&operand| &self.stages[operand])
    }

    pub fn operand_formats(&self, id: Id) -> Vec<Fixed> {
        self.operands(id).map(|stage| stage.format).collect()
    }

    /// What a node takes over from its operands, shared among their sources by how much each alone would move it.
    pub fn inherited(&self, id: Id) -> Budget {
        let errors: Vec<Real> = self.operands(id).map(|stage| stage.errors.total()).collect();
        let alone = |at: usize| {
            let one = errors.iter().enumerate().map(|(other, it)| if other == at { it.clone() } else { Real::ZERO });
            self.analysis.propagated(id, &one.collect::<Vec<_>>())
        };
        let effects: Vec<Real> = (0..errors.len()).map(alone).collect();
        let apart: Real = effects.iter().cloned().sum();
        let together = if errors.len() == 1 { apart.clone() } else { self.analysis.propagated(id, &errors) };
        let effects = if apart.is_zero() { &errors } else { &effects };
        let apart: Real = effects.iter().cloned().sum();
        let sources = self.operands(id).zip(effects).filter(|(_, effect)| !effect.is_zero());
        sources.fold(Budget::default(), |budget, (stage, effect)| {
            budget.plus(&stage.errors.times(&(&together * effect).div_ceil(&(&apart * stage.errors.total()))))
        })
    }

    /// The values that reach the core of a curve, and the limits that they are held to on the way if they need any.
    pub fn argument(&self, id: Id) -> Option<(Interval, Option<Interval>)> {
        let node = &self.analysis.graph[id];
        let (Op::Curve(body, _), stage) = (&node.op, self.operands(id).next()?) else { return None };
        let (values, error) = (&self.analysis.graph[node.operands[0]].values, stage.errors.total());
        let reach = values.range.widened(&error).map(|end| stage.format.range().clamp(end));
        let support = Some(values.support(body)).filter(|support| !error.is_zero() && !support.contains(&reach));
        Some((support.as_ref().map_or(reach.clone(), |it| reach.map(|end| it.clamp(end))), support))
    }

    /// Those of a core's inputs. The limits of an argument are whole numbers, which its format must hold.
    pub fn input_formats(&self, id: Id) -> Vec<Format> {
        let held = self.argument(id).filter(|(_, support)| support.is_some());
        let of = |format: Fixed| match &held {
            Some((range, _)) => holding(range, format.fraction.max(0)),
            None => Fixed { width: format.width.max(2), ..format },
        };
        let (node, mut formats) = (&self.analysis.graph[id], self.operand_formats(id));
        // A part of a vector that is zero must not widen the core.
        let is_zero = |&at: &usize| self.analysis.graph[node.operands[at]].values.range.magnitude().is_zero();
        if let Some(at) = (0..2).filter(|_| formats.len() > 1 && matches!(node.op, Op::Circular(..))).find(is_zero) {
            formats[at] = formats[1 - at];
        }
        formats.into_iter().map(|format| of(format).into()).collect()
    }

    /// Whether a node's limits, rather than its range, may be what bounds it.
    fn saturates(&self, id: Id, error: &Real) -> bool {
        let margin = error + (self.analysis.needed(id).magnitude() >> 64);
        !self.analysis.limits[id].contains(&self.analysis.graph[id].values.range.widened(&margin))
    }

    pub fn over_root(&self, id: Id, root: &InverseRoot, inherited: &Real, fraction: i32, is_whole: bool) -> OverRoot {
        let size = self.analysis.needed(id).magnitude() + inherited;
        OverRoot::new(root, &size, self.saturates(id, inherited), fraction, is_whole)
    }

    pub fn inverse_root(&self, request: &Request, id: Id, core: Option<&Component>) -> Option<Arc<InverseRoot>> {
        if let Some(Stage { unit: Unit::OverRoot(root, _), .. }) = self.stages.get(self.analysis.graph.siblings(id)[0])
        {
            return Some(root.clone());
        }
        let radicand = self.analysis.graph[id].operands[1];
        let least = &self.analysis.graph[radicand].values.least - self.stages[radicand].errors.total();
        InverseRoot::new(self.stages[radicand].format, &least, InverseRoot::operation().build(request, core?)?)
            .map(Arc::new)
    }

    /// Roughly, since a product by a constant may need no multiplier and a wide one several.
    pub fn parts(&self) -> Parts {
        let graph = &self.analysis.graph;
        let has_core = |&id: &Id| {
            graph.siblings(id)[0] == id && (graph[id].op == Op::OverRoot || operation(&graph[id].op).is_some())
        };
        let products = graph.nodes.iter().map(|node| match &node.op {
            Op::Sum(coefficients, _) => coefficients.iter().filter(|it| it.as_real().is_none()).count(),
            op => usize::from(matches!(op, Op::Product | Op::OverRoot)),
        });
        let most = if self.shares_units { 1 } else { usize::MAX };
        Parts {
            components: (0..graph.nodes.len()).filter(has_core).count(),
            products: products.sum::<usize>().min(most),
        }
    }

    pub fn multipliers(&self, request: &Request) -> Multipliers {
        match (self.shares_units, request.form.dsp) {
            (true, _) => Multipliers::Shared,
            (false, true) => Multipliers::Hard,
            (false, false) => Multipliers::Logic,
        }
    }

    /// Builds the next node; `None` if the sizes do not suit it.
    pub fn push(&mut self, request: &Request, sizes: &Sizes) -> Option<()> {
        let (id, is_whole) = (self.stages.len(), self.multipliers(request) != Multipliers::Logic);
        let (node, leader) = (self.analysis.graph.nodes.get(id)?, self.analysis.graph.siblings(id)[0]);
        let (formats, inherited, needed) = (self.operand_formats(id), self.inherited(id), self.analysis.needed(id));
        let saved_fraction =
            || sizes.fraction.filter(|it| (it.abs() + needed.magnitude().top().max(0)) as usize <= 2 * WIDEST);
        let (unit, fraction, own) = match (&node.op, operation(&node.op)) {
            (Op::Sum(coefficients, constant), _) => {
                let sum =
                    WeightedSum::new(coefficients, constant, &formats, saved_fraction()?, self.multipliers(request));
                let (fraction, error) = (sum.fraction(), sum.error.clone());
                (Unit::Sum(sum), fraction, error)
            }
            (Op::Product, _) => {
                let product = Product::new([formats[0], formats[1]], saved_fraction()?, is_whole);
                let (fraction, error) = (product.fraction, product.error());
                (Unit::Product(product), fraction, error)
            }
            (Op::OverRoot, _) => {
                let root = self.inverse_root(request, id, sizes.core.as_ref())?;
                let quotient = self.over_root(id, &root, &inherited.total(), saved_fraction()?, is_whole);
                let error = quotient.error.clone();
                (Unit::OverRoot(root, quotient), saved_fraction()?, error)
            }
            (_, Some((operation, port))) => {
                let core = match self.stages.get(leader) {
                    Some(Stage { unit: Unit::Core(core, ..), .. }) => core.clone(),
                    _ => {
                        let (kind, component) = (node.op.core_kind(), sizes.core.as_ref()?);
                        match self.cores.iter().find(|(known, its, _)| *known == kind && its == component) {
                            Some((.., core)) => core.clone(),
                            None => {
                                let core = Arc::new(operation.build(request, component)?);
                                self.cores.push((kind, component.clone(), core.clone()));
                                core
                            }
                        }
                    }
                };
                let (at, argument) = (core.request.outputs.iter().position(|it| it.name == port)?, self.argument(id));
                let (output, care) = (&core.request.outputs[at], core.request.care.as_ref());
                require(
                    self.input_formats(id)
                        .iter()
                        .enumerate()
                        .all(|(at, it)| core.takes(at, &it.range(), it.wires().fraction)),
                )?;
                require(care.is_none_or(|care| {
                    argument.as_ref().is_some_and(|(range, _)| care.contains(&range.on_grid(formats[0].fraction)))
                }))?;
                require(
                    matches!(output.format, Format::Fixed(it) if it.range().contains(&needed))
                        && !core.request.wraps(output),
                )?;
                let (fraction, error) = (core.output(at).fraction, core.error(at));
                (Unit::Core(core, at, argument.and_then(|(_, support)| support)), fraction, error)
            }
            (Op::Input(at), _) => (Unit::Exact, request.inputs[*at].format.wires().fraction, Real::ZERO),
            (Op::Select, _) => (Unit::Exact, formats[1].fraction.max(formats[2].fraction), Real::ZERO),
            (Op::Max | Op::Min | Op::Abs, _) => (Unit::Exact, formats.iter().map(|it| it.fraction).max()?, Real::ZERO),
            _ => (Unit::Exact, 0, Real::ZERO),
        };
        let errors = inherited.with(crate::memo::interned(&self.names[id]), own);
        require(errors.total().is_zero() || !node.op.is_flag() && errors.total().top() < 1000)?;
        let is_never_negative = matches!(node.op, Op::Abs | Op::Circular(Circular::Magnitude, _));
        let (format, saturates) = match &unit {
            Unit::Core(core, at, _) => (core.output(*at), true),
            _ if node.op.is_flag() => (Fixed::unsigned(1, 0), false),
            _ => {
                let range = needed.widened(&errors.total());
                let range = if is_never_negative { range.map(|end| end.clone().max(Real::ZERO)) } else { range };
                (holding(&range, fraction), self.saturates(id, &errors.total()))
            }
        };
        require(format.width <= WIDEST)?;
        self.stages.push(Stage { name: self.names[id].clone(), unit, leader, format, saturates, errors });
        Some(())
    }
}
