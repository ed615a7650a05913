//! The expression that each kind of node becomes.

use super::Builder;
use crate::{
    dsl::graph::{Bit, Gate, NodeId, Op, inverted, runs},
    emit::{
        simplify::Choice,
        tree::{
            Expr,
            Operator::{And, Minus, Or, Plus, Xor},
        },
    },
    number::Fixed,
};

fn upright(bits: &[Bit]) -> Vec<Bit> {
    bits.iter().map(|bit| bit.inverted_if(bit.is_inverted())).collect()
}

impl Builder<'_> {
    /// The comment on a node: its format, its own note and further ones.
    pub(super) fn remark(&self, id: NodeId, more: Vec<String>) -> Option<String> {
        let (node, columns) = (&self.schedule.graph.nodes[id], &self.schedule.live[id]);
        let format = node.label.format.filter(|format| format.width > 1).map(|format| {
            let has_sign = format.signed && columns.end == node.width;
            Fixed { width: if has_sign { format.width } else { columns.end + node.label.offset }, ..format }.to_string()
        });
        let notes: Vec<String> = format.into_iter().chain(node.label.note.clone()).chain(more).collect();
        (!notes.is_empty()).then(|| notes.join(", "))
    }

    /// The value of a node that is logic. It may add to the `notes` on it.
    pub(super) fn expression(&mut self, id: NodeId, notes: &mut Vec<String>) -> Expr {
        let (node, stage, columns) = (&self.schedule.graph.nodes[id], self.schedule.stage[id], &self.schedule.live[id]);
        let operands: Vec<&[Bit]> = node.operands_for(columns).collect();
        match &node.op {
            Op::Input | Op::Counter | Op::State | Op::Memory(_) => unreachable!("a port or a register"),
            Op::Buffer => self.wiring.read(operands[0], stage),
            Op::Intake => self.wiring.read(operands[0], stage - 1),
            Op::Multiply => {
                let factor = |at: usize| self.wiring.read(&operands[at][..operands[at].len().min(node.width)], stage);
                Expr::Product([0, 1].map(factor).into(), node.width)
            }
            Op::Gate(gate) => {
                let inputs: Vec<Expr> = operands.iter().map(|operand| self.wiring.read(operand, stage)).collect();
                match gate {
                    Gate::Majority => {
                        let [both, either] = [And, Or].map(|operator| Expr::Joined(operator, inputs[..2].to_vec()));
                        both.with(Or, inputs[2].clone().with(And, either))
                    }
                    Gate::And => Expr::joined(And, inputs),
                    Gate::Or => Expr::joined(Or, inputs),
                    Gate::Xor => Expr::joined(Xor, inputs),
                }
            }
            // Synthesis would make the constant a synchronous set or reset, whose wiring is slow.
            Op::Select
                if self.schedule.is_fast
                    && operands.len() == 3
                    && operands[1] != operands[2]
                    && operands[2].iter().all(|bit| bit.source().is_none()) =>
            {
                let flags = vec![operands[0][0]; columns.len()];
                let [value, clear, constant, set] =
                    [operands[1], &inverted(&flags), operands[2], &flags].map(|bits| self.wiring.read(bits, stage));
                value.with(And, clear).with(Or, constant.with(And, set))
            }
            Op::Select => self.choice(&Choice::new(operands[0], &operands[1..]), stage),
            Op::Add => self.chains(operands[0], operands[1], operands[2][0], stage, notes),
            Op::Any if operands[0].iter().all(|bit| bit.is_inverted()) => {
                Expr::AnyClear(self.wiring.read(&inverted(operands[0]), stage).into())
            }
            // Some bits of one vector, inverted here and there, are a comparison with a number.
            Op::Any if operands[0].iter().any(|bit| bit.is_inverted()) && runs(&upright(operands[0])).len() == 1 => {
                let number = operands[0].iter().map(|bit| Bit::Const(bit.is_inverted())).collect();
                let [vector, number] = [upright(operands[0]), number].map(|bits| self.wiring.read(&bits, stage));
                Expr::AnySet(vector.with(Xor, number).into())
            }
            Op::Any => Expr::AnySet(self.wiring.read(operands[0], stage).into()),
            Op::Table(_) => self.lookup(id, notes),
        }
    }

    fn choice(&mut self, choice: &Choice, stage: usize) -> Expr {
        match choice {
            Choice::Only(bits) => self.wiring.read(bits, stage),
            Choice::Either { flag, if_set, if_clear } => {
                let [if_set, if_clear] = [if_set, if_clear].map(|arm| self.choice(arm, stage));
                self.wiring.read(&[*flag], stage).choose(if_set, if_clear)
            }
        }
    }

    /// A sum, cut into several carry chains where its addends have the same bit.
    fn chains(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit, stage: usize, notes: &mut Vec<String>) -> Expr {
        let twins = self.twins.columns(a, b);
        if twins.is_empty() {
            return self.sum(a, b, carry, stage);
        }
        notes.push("cut where both addends have the same bit".to_owned());
        let (mut parts, mut low) = (Vec::new(), 0);
        for at in twins {
            let [part_a, part_b] = [a, b].map(|addend| [&addend[low..at], &[Bit::ZERO]].concat());
            parts.push(if at == low {
                self.wiring.read(&[carry], stage)
            } else {
                self.sum(&part_a, &part_b, carry, stage)
            });
            (low, carry) = (at + 1, self.twins.resolved(a[at]));
        }
        parts.extend((low < a.len()).then(|| self.sum(&a[low..], &b[low..], carry, stage)));
        parts.reverse();
        Expr::concat(parts)
    }

    fn sum(&mut self, a: &[Bit], b: &[Bit], carry: Bit, stage: usize) -> Expr {
        let first = self.wiring.read(a, stage);
        if carry == Bit::ONE {
            return first.with(Minus, self.wiring.read(&inverted(b), stage));
        }
        let mut carry_in = vec![Bit::ZERO; a.len()];
        carry_in[0] = carry;
        let more = [b, &carry_in].into_iter().filter(|term| term.iter().any(|&bit| bit != Bit::ZERO));
        let terms = [first].into_iter().chain(more.map(|term| self.wiring.read(term, stage))).collect();
        Expr::joined(Plus, terms)
    }
}
