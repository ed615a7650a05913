//! A formula as a graph of sums, products and components, with one bound from its inputs to its outputs.
//!
//! `lowering` and `algebra` make the graph, `errors` shares the bound among its nodes, and `sizing` plans each. A saved plan
//! holds only the sizes, so the graph that a text gives must never change: a new identity needs a new field in [`Rewrites`].

mod affine;
mod algebra;
mod angles;
mod arithmetic;
mod circuit;
mod common_multiples;
mod conditions;
mod datapath;
mod design;
mod errors;
mod graph;
mod lowering;
mod over_root;
mod rewrites;
mod sizing;
mod values;

use crate::{
    catalogue::formula::{FORMULA, Formula},
    math::shown,
    memo::interned,
    methods::prelude::*,
    progress::LongRun,
    spec::{Arch, Spec},
};
use affine::Id;
use datapath::{Datapath, Sizes, WIDEST, operation};
use design::{FormulaDesign, OutputNode};
use errors::{Allowance, Analysis, Unbounded};
use graph::Op;
use lowering::{Lowered, lower};
use rewrites::Rewrites;
use sizing::{Planned, Sizing};

/// A formula of one input with more operations than this is no core of the catalogue with a few constants.
const MOST_AROUND_A_NAME: usize = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FormulaPlan {
    rewrites: Rewrites,
    /// Operations of one kind take turns on one unit.
    shares_units: bool,
    nodes: Vec<Sizes>,
}

/// A graph before its nodes have sizes.
struct Draft {
    datapath: Datapath,
    outputs: Vec<Root>,
    invalid: Id,
    tells_invalid: Option<Id>,
}

/// The node that gives an output once it is shifted up.
struct Root {
    id: Id,
    shift: i32,
    /// The port's, as the node sees it.
    format: Fixed,
    /// It is a core which nothing else reads, and so can round to the port itself.
    rounds_itself: bool,
}

/// As the user wrote it, so that a refusal can give the line.
fn formula(request: &Request) -> Result<Formula> {
    Formula::read(&Spec { expr: request.written_expr.clone(), ..request.spec.clone() })
}

impl Draft {
    fn new(formula: &Formula, request: &Request, rewrites: Rewrites, shares_units: bool) -> Result<Draft> {
        let Lowered { graph, outputs, invalid, tells_invalid } = lower(formula, request, rewrites)?;
        let root = |(&(id, shift), port): (&(Id, i32), &RequestedPort)| {
            let read = graph.nodes.iter().flat_map(|node| &node.operands).chain(outputs.iter().map(|(id, _)| id));
            let rounds_itself = operation(&graph[id].op).is_some() && read.filter(|&&it| it == id).count() == 1;
            let wires = port.format.wires();
            Root { id, shift, format: Fixed { fraction: wires.fraction + shift, ..wires }, rounds_itself }
        };
        let outputs: Vec<Root> = outputs.iter().zip(&request.outputs).map(root).collect();
        let mut names: Vec<String> = Vec::new();
        for node in &graph.nodes {
            let stem = || format!("{}_{}", formula.statements[node.statement].name, design::kind(&node.op));
            let numbered = (1..).map(|number| if number == 1 { stem() } else { format!("{}{number}", stem()) });
            names.extend(node.name.clone().into_iter().chain(numbered).find(|name| !names.contains(name)));
        }
        // A value a little beyond its port must still show as such, for `out_saturated`.
        let limits = outputs.iter().map(|&Root { id, format, rounds_itself, .. }| {
            let margin = if rounds_itself || !request.spec.saturation_flag { Real::ZERO } else { format.ulp() << 1 };
            (id, format.range().widened(&margin))
        });
        let datapath = Datapath {
            analysis: Analysis::new(graph, limits),
            names,
            stages: Vec::new(),
            shares_units,
            cores: Vec::new(),
        };
        Ok(Draft { datapath, outputs, invalid, tells_invalid: tells_invalid.filter(|_| !shares_units) })
    }

    fn sized(mut self, formula: &Formula, request: &Request, planned: &mut Planned) -> Result<Vec<Sizes>> {
        let (analysis, count) = (&self.datapath.analysis, self.datapath.names.len());
        let (mut ports, mut port_bounds, mut bounds) = (vec![None; count], vec![None; count], Vec::new());
        for (&Root { id, format, rounds_itself, .. }, port) in self.outputs.iter().zip(&request.outputs) {
            // Each term of the budget is rounded up to a millionth.
            let less = |millionths: usize| {
                Real::new(request.tolerance.millionths(port.format) - millionths, format.fraction)
                    .divide(&1_000_000.into(), 40)
            };
            let whole = less(count + 40);
            let half = format.ulp() >> 1;
            if whole <= half {
                refuse!(
                    "--max-error leaves `{}` no room for errors before its rounding; give 0.501 or more",
                    port.name
                );
            }
            (ports[id], port_bounds[id]) = rounds_itself.then(|| (format, less(0))).unzip();
            bounds.push((
                id,
                if rounds_itself {
                    Allowance { whole, own: half }
                } else {
                    Allowance { whole: whole - half, own: Real::ZERO }
                },
            ));
        }
        let allowances = analysis.allowances(bounds.into_iter()).map_err(|Unbounded { node, operand }| {
            let range = shown(&analysis.graph[operand].values.range);
            let cause = format!(
                "its argument is rounded, runs from {range}, and may come as near as it likes to a pole or a jump"
            );
            let mend = "keep the argument away from there with --domain, or with a max() such as max(r, 1e-3)";
            formula
                .refusal(analysis.graph[node].place, &format!("no precision bounds the error of this: {cause}; {mend}"))
        })?;

        let mut sizing = Sizing { request, parts: self.datapath.parts(), allowances, ports, port_bounds, planned };
        let (mut all, mut progress) = (Vec::new(), LongRun::new(Some(count as u64), "planning", 0));
        for id in 0..count {
            let (place, needed) = (self.datapath.analysis.graph[id].place, self.datapath.analysis.needed(id));
            let is_held = needed.magnitude().top() < WIDEST as i32;
            let sizes = if is_held { sizing.sizes(&self.datapath) } else { Ok(None) };
            let sizes = sizes.map_err(|cause| formula.refusal(place, &format!("this part has no core: {cause}")))?;
            let Some(sizes) = sizes.filter(|sizes| self.datapath.push(request, sizes).is_some()) else {
                let (range, error) = (shown(&needed), sizing.allowances[id].whole.decimal(2));
                let mend = "narrow the inputs with --domain, bound it with clamp(), or give the outputs fewer bits";
                let need = format!("this runs from {range} and is needed within {error}");
                return Err(
                    formula.refusal(place, &format!("{need}, which no core of up to {WIDEST} bits gives; {mend}"))
                );
            };
            all.push(sizes);
            progress.reach(id as u64);
        }
        Ok(all)
    }
}

/// What each kept output of a formula lies within, by algebra that intervals alone do not know.
pub(crate) fn ranges(request: &Request) -> Option<Vec<Interval>> {
    let Lowered { graph, outputs, .. } = lower(&formula(request).ok()?, request, Rewrites::default()).ok()?;
    let infinite = |end: &Real| if end.abs() < values::unbounded() { end.clone() } else { end << (1 << 16) };
    Some(outputs.iter().map(|&(id, shift)| &graph[id].values.range.map(infinite) << shift).collect())
}

impl Plan for FormulaPlan {
    const NAME: &str = "graph";
    const OFFERS: &[Offer] = &[Offer::new(&[&FORMULA], &[Method::Composed], Formats::Fixed)];

    fn spaces(request: &Request) -> Result<Vec<Space<Self>>> {
        // A function of one input has its approximations. Unasked, a graph competes with those only as a core of the catalogue.
        let (formula, has_rivals) = (formula(request)?, request.function.is_curve() && request.method.is_none());
        if has_rivals && formula.operations() > MOST_AROUND_A_NAME {
            return Ok(Vec::new());
        }
        let (mut spaces, mut refusal, mut graphs, mut planned) = (Vec::new(), None, Vec::new(), Planned::default());
        for rewrites in Rewrites::all() {
            let draft = |shares_units: bool| Draft::new(&formula, request, rewrites, shares_units);
            let ops: Vec<Op> = match draft(false) {
                Ok(draft) => draft.datapath.analysis.graph.nodes.into_iter().map(|node| node.op).collect(),
                Err(cause) => {
                    refusal = Some(cause);
                    continue;
                }
            };
            let cores: Vec<&Op> = ops.iter().filter(|op| operation(op).is_some()).collect();
            let is_named = matches!(cores[..], [Op::Curve(_, Some(_)) | Op::Circular(..)]);
            if graphs.contains(&ops) || has_rivals && !is_named {
                continue;
            }
            graphs.push(ops);
            // Separate units come first, and show what a shared one must serve.
            planned.common.clear();
            for &shares_units in &[false, true][..1 + usize::from(request.form.arch == Arch::Iterative)] {
                match draft(shares_units)?.sized(&formula, request, &mut planned) {
                    Ok(nodes) => {
                        let space = Space::of_one(Method::Composed, FormulaPlan { rewrites, shares_units, nodes });
                        spaces.push(if shares_units { space.spending_cycles() } else { space })
                    }
                    Err(cause) => refusal = Some(cause),
                }
            }
        }
        refusal.filter(|_| spaces.is_empty() && !has_rivals).map_or(Ok(spaces), Err)
    }

    fn build(&self, request: &Request) -> Option<Box<dyn Design>> {
        let formula = formula(request).ok()?;
        let Draft { mut datapath, outputs, invalid, tells_invalid } =
            Draft::new(&formula, request, self.rewrites, self.shares_units).ok()?;
        require(self.nodes.len() == datapath.names.len())?;
        self.nodes.iter().try_for_each(|sizes| datapath.push(request, sizes))?;
        let output = |(Root { id, shift, format, rounds_itself }, port): (Root, &RequestedPort)| {
            let (fraction, errors) = (datapath.stages[id].format.fraction, &datapath.stages[id].errors);
            let rounding = || Output::of_port(port, fraction - shift, &Real::ZERO, errors.times(&Real::pow2(shift)));
            OutputNode { id, shift, rounding: (!rounds_itself || fraction != format.fraction).then(rounding) }
        };
        let outputs = outputs.into_iter().zip(&request.outputs).map(output).collect();
        let statement = |node: &graph::Node| {
            (formula.statements.len() > 1).then(|| interned(&formula.statements[node.statement].name))
        };
        let statements = datapath.analysis.graph.nodes.iter().map(statement).collect();
        let form = request.form.clone();
        Some(Box::new(FormulaDesign { datapath, outputs, invalid, tells_invalid, statements, form }))
    }
}
