//! A formula's circuit. Its nodes are laid out one after another, or take turns on shared units in a single loop.

use super::{
    affine::Id,
    arithmetic::Product,
    datapath::{Stage, Unit},
    design::{FormulaDesign, OutputNode},
    graph::Op,
};
use crate::{
    dsl::Circuit,
    methods::prelude::*,
    schedule::{SharedUnit, TimeSharing},
};
use std::sync::Arc;

/// The keys of shared units that are not cores. A core's key is its first node.
const MULTIPLIER: usize = usize::MAX;

pub(super) struct Builder<'a> {
    design: &'a FormulaDesign,
    circuit: &'a Circuit,
    time_sharing: Option<TimeSharing>,
}

/// Held to limits of which one may be far away.
fn held(value: &Signal, limits: &Interval) -> Signal {
    let constant = |limit: &Real| value.circuit().constant(limit.clone());
    let (low, high) = (value.range().clamp(&limits.low), value.range().clamp(&limits.high));
    let raised =
        if low.is_zero() { value.at_least_zero() } else { value.is_at_least(&low).select(value, &constant(&low)) };
    if high == value.range().high { raised } else { value.is_at_least(&high).select(&constant(&high), &raised) }
}

/// An operation that adds no error.
fn exact(op: &Op, name: &str, operands: &[Signal]) -> Signal {
    let is_below = || (&operands[0] - &operands[1]).is_negative().named(format!("{name}_is_below"));
    match op {
        Op::Max => is_below().select(&operands[1], &operands[0]),
        Op::Min => is_below().select(&operands[0], &operands[1]),
        Op::Abs => operands[0].abs(),
        Op::Select => operands[0].select(&operands[1], &operands[2]),
        Op::AtLeast(limit) => operands[0].is_at_least(limit),
        Op::IsZero => operands[0].is_zero(),
        Op::Not => !&operands[0],
        Op::Both => &operands[0] & &operands[1],
        _ => operands[0].clone(),
    }
}

impl<'a> Builder<'a> {
    pub fn laid_out(design: &'a FormulaDesign, circuit: &'a Circuit) -> Builder<'a> {
        Builder { design, circuit, time_sharing: None }
    }

    fn run(
        &mut self,
        name: &str,
        shared: Option<SharedUnit>,
        operands: &[Signal],
        describe: &dyn Fn(&Circuit, &[Signal]) -> Vec<Signal>,
    ) -> Vec<Signal> {
        match &mut self.time_sharing {
            Some(time_sharing) => time_sharing.run(name, shared, operands, describe),
            None => describe(self.circuit, operands),
        }
    }

    fn run_alone(
        &mut self,
        name: &str,
        operands: &[Signal],
        describe: &dyn Fn(&Circuit, &[Signal]) -> Signal,
    ) -> Signal {
        self.run(name, None, operands, &|circuit, operands| vec![describe(circuit, operands)]).remove(0)
    }

    /// The unit of a node, which the nodes that `is_alike` picks use too.
    fn shared(&self, formats: Vec<Fixed>, is_alike: impl Fn(Id, &Unit) -> bool) -> Option<SharedUnit> {
        let users = self.design.datapath.stages.iter().enumerate().filter(|(id, stage)| is_alike(*id, &stage.unit));
        let users: Vec<Id> = users.map(|(id, _)| id).collect();
        Some(SharedUnit { key: *users.first()?, turns: users.len(), formats })
    }

    /// One multiplier of whole numbers gives every product.
    fn product(&mut self, name: &str, product: &Product, operands: &[Signal]) -> Signal {
        let hard = self.design.form.dsp;
        if self.time_sharing.is_none() {
            return product.circuit(name, operands, hard);
        }
        let all: Vec<&Product> = self.design.datapath.stages.iter().flat_map(|stage| stage.unit.products()).collect();
        let holding_all = |at: usize| {
            let codes = all.iter().map(|it| &it.factor_formats()[at].range() << it.factor_formats()[at].fraction);
            Fixed::holding(&codes.reduce(|a, b| a.hull(&b)).expect("this product"), 0)
        };
        let (unit, formats) = (
            SharedUnit { key: MULTIPLIER, turns: all.len(), formats: vec![holding_all(0), holding_all(1)] },
            product.factor_formats(),
        );
        let codes: Vec<Signal> =
            product.factors(operands).iter().zip(formats).map(|(&it, format)| it << format.fraction).collect();
        let stem = if all.len() > 1 { "multiplier" } else { name };
        let whole =
            self.run(name, Some(unit), &codes, &|_, codes| vec![exact_product(stem, &codes[0], &codes[1], hard)]);
        (&whole[0] >> (formats[0].fraction + formats[1].fraction)).floor(product.fraction)
    }

    /// A node's value before it is narrowed. `shared` keeps what the first of some siblings gives the others.
    pub fn node(&mut self, id: Id, operands: &[Signal], shared: &mut Vec<Signal>) -> Signal {
        let (design, stages) = (self.design, &self.design.datapath.stages);
        let Stage { name, unit, .. } = &stages[id];
        match unit {
            Unit::Exact => {
                self.run_alone(name, operands, &|_, it| exact(&design.datapath.analysis.graph[id].op, name, it))
            }
            Unit::Sum(sum) => {
                let mut terms = operands.to_vec();
                for (at, product, coefficient) in sum.products() {
                    let factors = [operands[at].clone(), self.circuit.constant(coefficient.clone())];
                    terms[at] = self.product(&format!("{name}_term{at}"), product, &factors);
                }
                self.run_alone(name, &terms, &|circuit, terms| sum.circuit(circuit, name, terms))
            }
            Unit::Product(product) => self.product(name, product, operands),
            Unit::Core(core, at, limits) => {
                if shared.is_empty() {
                    let held =
                        limits.as_ref().map(|limits| self.run_alone(name, operands, &|_, it| held(&it[0], limits)));
                    let formats = core.request.inputs.iter().map(|port| port.format.wires()).collect();
                    let unit = self.shared(formats, |other, unit| {
                        stages[other].leader == other && matches!(unit, Unit::Core(its, ..) if Arc::ptr_eq(its, core))
                    });
                    *shared =
                        self.run(name, unit, &held.map_or(operands.to_vec(), |it| vec![it]), &|circuit, inputs| {
                            let Outcome { outputs, invalid } =
                                circuit.prefixed(&format!("{name}_"), || core.signals(inputs));
                            // A port that reports saturation must see it.
                            let keeps_overflow = core.request.spec.saturation_flag;
                            let held = |(at, it): (usize, Signal)| {
                                if keeps_overflow { it } else { it.saturate(core.output(at)) }
                            };
                            let flag = (design.tells_invalid == Some(id)).then_some(invalid);
                            outputs.into_iter().enumerate().map(held).chain(flag).collect()
                        });
                }
                shared[*at].clone()
            }
            Unit::OverRoot(root, quotient) => {
                if shared.is_empty() {
                    *shared = self.run(name, None, &operands[1..], &|circuit, it| {
                        circuit.prefixed(&format!("{name}_"), || root.circuit(&it[0]))
                    });
                }
                let dividend = |id: Id| design.datapath.operand_formats(id)[0];
                let unit = self.shared(vec![dividend(id), shared[1].format()], |other, unit| {
                    let is_alike = matches!(unit, Unit::OverRoot(its, other) if Arc::ptr_eq(its, root) && other.scales_like(quotient));
                    is_alike && dividend(other) == dividend(id)
                });
                let inputs = [operands[0].clone(), shared[1].clone()];
                let scaled =
                    self.run(name, unit, &inputs, &|_, it| vec![quotient.scaled_circuit(name, &it[0], &it[1])]);
                self.product(name, &quotient.product, &[shared[0].clone(), scaled[0].clone()])
            }
        }
    }

    fn narrowed(&mut self, id: Id, value: Signal) -> Signal {
        let Stage { name, format, saturates, .. } = &self.design.datapath.stages[id];
        match saturates {
            _ if self.design.is_at_port(id) => value,
            true => self.run_alone(name, &[value], &|_, it| it[0].saturate(*format)),
            false => value.wrap(*format),
        }
        .named(name)
    }
}

pub(super) fn circuit(design: &FormulaDesign, inputs: &[Signal]) -> Outcome<Signal, Signal> {
    let (circuit, stages) = (inputs[0].circuit(), &design.datapath.stages);
    let time_sharing =
        (design.datapath.shares_units && circuit.folds()).then(|| TimeSharing::open(circuit, &design.form));
    let mut builder = Builder { design, circuit, time_sharing };
    let (mut values, mut whole, mut shared) = (Vec::new(), Vec::new(), vec![Vec::new(); stages.len()]);
    for (id, stage) in stages.iter().enumerate() {
        values.push(circuit.in_statement(design.statements[id], || {
            let value = builder.node(id, &design.operands(id, inputs, &values), &mut shared[stage.leader]);
            whole.push(value.clone());
            builder.narrowed(id, value)
        }));
    }
    let invalid = design.tells_invalid.map_or(&values[design.invalid], |id| &shared[id][1]).clone();
    let results: Vec<Signal> = design.outputs.iter().map(|it| values[it.id].clone()).chain([invalid.clone()]).collect();
    builder.time_sharing.into_iter().for_each(|it| it.close("timetable", &results));
    let output = |OutputNode { id, shift, rounding }: &OutputNode| {
        let (name, value) = (format!("{}_rounded", stages[*id].name), &values[*id] << *shift);
        circuit.in_statement(design.statements[*id], || match rounding {
            // A core blanks its own result.
            None if design.tells_invalid == Some(*id) => value,
            Some(rounding) if !stages[*id].saturates => {
                // A hard multiplier adds the offset itself, if it still has all its bits.
                let is_hard = design.form.dsp && !design.datapath.shares_units;
                let rounded = rounding.circuit(&name, if is_hard { &whole[*id] << *shift } else { value });
                let values = design.datapath.analysis.needed(*id).widened(&stages[*id].errors.total());
                let range = (&values << *shift).map(|end| rounding.model(end));
                rounded.wrap(Fixed::holding(&range, rounding.format().fraction)).keep_if(&!&invalid)
            }
            _ => rounding.as_ref().map_or(value.clone(), |it| it.circuit(&name, value)).keep_if(&!&invalid),
        })
    };
    Outcome { outputs: design.outputs.iter().map(output).collect(), invalid }
}
