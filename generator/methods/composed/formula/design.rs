//! A formula's model: its nodes in order, and the rounding of each output.
//!
//! Where a node is undefined its value is arbitrary, and the model's need not be the circuit's. Such a value never reaches a
//! port, since either an `if` drops it or `out_invalid` blanks the outputs.

use super::{
    affine::Id,
    circuit::{Builder, circuit},
    datapath::{Datapath, Stage, Unit},
    graph::Op,
};
use crate::{dsl::Circuit, methods::prelude::*, plan::NodeReport, schedule::Schedule, spec::Form};

pub(super) struct OutputNode {
    pub id: Id,
    /// The places by which the node's value is shifted up.
    pub shift: i32,
    /// Unless the node's core has done that.
    pub rounding: Option<Output>,
}

pub(super) struct FormulaDesign {
    pub datapath: Datapath,
    pub outputs: Vec<OutputNode>,
    pub invalid: Id,
    /// A node whose core has that same flag, which the circuit then takes for nothing.
    pub tells_invalid: Option<Id>,
    /// For each node, if the formula has several.
    pub statements: Vec<Option<&'static str>>,
    pub form: Form,
}

/// What a node does, in a word.
pub(super) fn kind(op: &Op) -> &'static str {
    match op {
        Op::Input(_) => "input",
        Op::Sum(coefficients, _) => ["constant", "multiple", "sum"][coefficients.len().min(2)],
        Op::Product => "product",
        Op::Quotient => "quotient",
        Op::OverRoot => "over_root",
        Op::Max => "max",
        Op::Min => "min",
        Op::Abs => "abs",
        Op::Select => "if",
        Op::Curve(_, named) => named.as_ref().map_or("curve", |it| it.function.name),
        Op::Circular(result, _) if *result.function() == ROTATE => "rotate",
        Op::Circular(result, _) => result.port(),
        Op::AtLeast(_) | Op::IsZero | Op::Not | Op::Both => "test",
    }
}

impl FormulaDesign {
    /// A node's value before it is narrowed. `shared` keeps what the first of some siblings gives the others.
    fn node_model(&self, id: Id, operands: &[Real], shared: &mut Vec<Real>) -> Real {
        let is_set = |at: usize| !operands[at].is_zero();
        match (&self.datapath.stages[id].unit, &self.datapath.analysis.graph[id].op) {
            (Unit::Sum(sum), _) => sum.model(operands),
            (Unit::Product(product), _) => product.model(operands),
            (Unit::Core(core, at, limits), _) => {
                if shared.is_empty() {
                    *shared =
                        core.results(&limits.as_ref().map_or(operands.to_vec(), |it| vec![it.clamp(&operands[0])]));
                }
                shared[*at].clone()
            }
            (Unit::OverRoot(root, quotient), _) => {
                if shared.is_empty() {
                    *shared = root.model(&operands[1]);
                }
                quotient.model(&operands[0], shared)
            }
            (_, Op::Max) => operands[0].below(&operands[1]).select(&operands[1], &operands[0]),
            (_, Op::Min) => operands[0].below(&operands[1]).select(&operands[0], &operands[1]),
            (_, Op::Abs) => operands[0].abs(),
            (_, Op::Select) => operands[0].equals(&Real::ZERO).select(&operands[2], &operands[1]),
            (_, Op::AtLeast(limit)) => (!operands[0].below(limit)).value(),
            (_, Op::IsZero | Op::Not) => operands[0].equals(&Real::ZERO).value(),
            (_, Op::Both) => i32::from(is_set(0) && is_set(1)).into(),
            _ => operands[0].clone(),
        }
    }

    /// A core that rounds to a port leaves saturating to the port, which has a flag for it.
    pub fn is_at_port(&self, id: Id) -> bool {
        self.outputs.iter().any(|output| output.id == id && output.rounding.is_none())
    }

    pub fn operands<T: Clone>(&self, id: Id, inputs: &[T], values: &[T]) -> Vec<T> {
        match &self.datapath.analysis.graph[id] {
            super::graph::Node { op: Op::Input(at), .. } => vec![inputs[*at].clone()],
            node => node.operands.iter().map(|&operand| values[operand].clone()).collect(),
        }
    }

    /// The cells of some siblings on their own, with their operands for inputs.
    fn cells(&self, nodes: &[Id]) -> usize {
        let describe = |circuit: &Circuit| {
            let mut shared = Vec::new();
            for &id in nodes {
                let formats = self.datapath.operand_formats(id).into_iter().zip(0..);
                let operands: Vec<_> =
                    formats.map(|(format, at)| circuit.input(&format!("a{id}_{at}"), format)).collect();
                let (value, format) = (
                    Builder::laid_out(self, circuit).node(id, &operands, &mut shared),
                    self.datapath.stages[id].format,
                );
                circuit.output(&format!("y{id}"), format, &value.wrap(format));
            }
        };
        if nodes.is_empty() {
            0
        } else {
            Schedule::draft(&Form { latency: None, ..self.form.clone() }, describe)
                .map_or(0, |schedule| schedule.cells())
        }
    }
}

impl Design for FormulaDesign {
    fn summary(&self) -> String {
        let mut counts: Vec<(&str, usize)> = Vec::new();
        for (id, node) in self.datapath.analysis.graph.nodes.iter().enumerate() {
            let word = match &node.op {
                Op::Circular(..) if self.datapath.stages[id].leader != id => continue,
                Op::Circular(result, _) => result.function().name,
                op if op.is_flag() || node.operands.is_empty() => continue,
                op => kind(op),
            };
            match counts.iter_mut().find(|(known, _)| *known == word) {
                Some((_, count)) => *count += 1,
                None => counts.push((word, 1)),
            }
        }
        let words: Vec<_> = counts
            .iter()
            .map(|(word, count)| if *count == 1 { word.to_string() } else { format!("{count} x {word}") })
            .collect();
        let sharing = if self.datapath.shares_units { "; one sample at a time, on shared units" } else { "" };
        if words.is_empty() { "wires".to_owned() } else { words.join(", ") + sharing }
    }

    fn budgets(&self) -> Vec<Budget> {
        let of = |OutputNode { id, rounding, .. }: &OutputNode| {
            let Stage { errors, format, .. } = &self.datapath.stages[*id];
            rounding.as_ref().map_or_else(|| errors.times(&Real::pow2(format.fraction)), Output::budget)
        };
        self.outputs.iter().map(of).collect()
    }

    fn nodes(&self) -> Vec<NodeReport> {
        let (analysis, stages) = (&self.datapath.analysis, &self.datapath.stages);
        let report = |(id, stage): (Id, &Stage)| {
            let (node, siblings) = (&analysis.graph[id], analysis.graph.siblings(id));
            let before = &siblings[..siblings.partition_point(|&it| it < id)];
            let method = match &stage.unit {
                Unit::Core(..) if stage.leader != id => format!("from the core of {}", stages[stage.leader].name),
                Unit::OverRoot(..) if stage.leader != id => {
                    format!("a shift, and a product by the root of {}", stages[stage.leader].name)
                }
                Unit::OverRoot(root, _) => {
                    format!("a shift, and a product by an inverse root ({})", root.core.design.summary())
                }
                Unit::Core(core, ..) => core.design.summary(),
                Unit::Sum(sum) => sum.summary(),
                Unit::Product(product) => product.summary(),
                Unit::Exact => "exact".to_owned(),
            };
            let needed = analysis.needed(id);
            NodeReport {
                name: stage.name.clone(),
                function: match &node.op {
                    Op::AtLeast(limit) => format!("at least {}", limit.decimal(6)),
                    Op::IsZero => "is zero".to_owned(),
                    Op::Not => "not".to_owned(),
                    Op::Both => "and".to_owned(),
                    op => kind(op).to_owned(),
                },
                operands: node.operands.iter().map(|&operand| stages[operand].name.clone()).collect(),
                method,
                range: [needed.low, needed.high].map(|end| end.decimal(6)),
                format: stage.format.to_string(),
                error: stage.errors.total().decimal(3),
                estimated_area: match node.operands.is_empty() {
                    true => 0,
                    false => self.cells(&siblings[..=before.len()]).saturating_sub(self.cells(before)),
                },
            }
        };
        let is_never_invalid = |id: Id| {
            id == self.invalid
                && analysis.graph.nodes.iter().all(|it| !it.operands.contains(&id))
                && analysis.graph[id].operands.is_empty()
        };
        stages.iter().enumerate().filter(|(id, _)| !is_never_invalid(*id)).map(report).collect()
    }

    fn model(&self, inputs: &[Real]) -> Outcome<Real, bool> {
        let (mut values, mut shared) = (Vec::new(), vec![Vec::new(); self.datapath.stages.len()]);
        for (id, Stage { leader, format, saturates, .. }) in self.datapath.stages.iter().enumerate() {
            let value = self.node_model(id, &self.operands(id, inputs, &values), &mut shared[*leader]);
            values.push(match saturates {
                _ if self.is_at_port(id) => value,
                true => format.range().clamp(&value),
                false => format.wrap(&value),
            });
        }
        let invalid = !values[self.invalid].is_zero();
        let output = |OutputNode { id, shift, rounding }: &OutputNode| {
            let value = &values[*id] << *shift;
            if invalid { Real::ZERO } else { rounding.as_ref().map_or(value.clone(), |it| it.model(&value)) }
        };
        Outcome { outputs: self.outputs.iter().map(output).collect(), invalid }
    }

    fn circuit(&self, inputs: &[Signal]) -> Outcome<Signal, Signal> {
        circuit(self, inputs)
    }
}
