//! The statement that each kind of node becomes.

use super::{Writer, wiring::literal};
use crate::{
    dsl::graph::{Bit, Gate, NodeId, Op, inverted},
    number::{Fixed, UBig},
};
use dashu_base::BitTest;

/// A table of more bits than this is slow to synthesise as one constant vector.
const LARGEST_VECTOR: usize = 2048;

impl Writer<'_> {
    pub(super) fn logic(&mut self, id: NodeId) {
        let (node, stage, columns) = (&self.schedule.graph.nodes[id], self.schedule.stage[id], &self.schedule.live[id]);
        let operands: Vec<&[Bit]> = node.operands_for(columns).collect();
        let mut notes: Vec<String> = node.label.note.iter().cloned().collect();
        let top = columns.end + node.label.offset;
        if let Some(format) = node.label.format.filter(|format| format.width > 1) {
            notes.insert(
                0,
                Fixed { width: if format.signed && columns.end == node.width { format.width } else { top }, ..format }
                    .to_string(),
            );
        }
        let value = match &node.op {
            Op::Input | Op::Counter => return,
            Op::State | Op::Memory(_) => None,
            Op::Buffer => Some(self.wiring.read(operands[0], stage)),
            Op::Multiply => Some(self.product(&operands, node.width, stage)),
            Op::Gate(gate) => {
                let inputs: Vec<String> = operands.iter().map(|operand| self.wiring.read(operand, stage)).collect();
                Some(match (gate, &inputs[..]) {
                    (Gate::Majority, [a, b, c]) => format!("({a} & {b}) | ({c} & ({a} | {b}))"),
                    (Gate::And, _) => inputs.join(" & "),
                    (Gate::Or, _) => inputs.join(" | "),
                    _ => inputs.join(" ^ "),
                })
            }
            // Synthesis would make the constant a synchronous set or reset, whose wiring is slow.
            Op::Select
                if self.schedule.is_fast
                    && operands.len() == 3
                    && operands[2].iter().all(|bit| bit.source().is_none()) =>
            {
                let flags = vec![operands[0][0]; columns.len()];
                let [value, clear, constant, set] =
                    [operands[1], &inverted(&flags), operands[2], &flags].map(|bits| self.wiring.read(bits, stage));
                Some(format!("({value} & {clear}) | ({constant} & {set})"))
            }
            Op::Select => Some(self.choice(operands[0], &operands[1..], stage)),
            Op::Add => Some(self.sum(operands[0], operands[1], operands[2][0], stage)),
            Op::Any => Some(if operands[0].iter().all(|bit| bit.is_inverted()) {
                format!("~&{}", self.wiring.read(&inverted(operands[0]), stage))
            } else {
                format!("|{}", self.wiring.read(operands[0], stage))
            }),
            Op::Table(entries) => Some(self.table(id, entries, stage, &mut notes)),
        };
        let declaration = self.wiring.declare(id, stage);
        let text = value.map_or(format!("reg  {declaration};"), |value| format!("wire {declaration} = {value};"));
        self.statement(&text, (!notes.is_empty()).then(|| notes.join(", ")));
    }

    fn choice(&mut self, index: &[Bit], options: &[&[Bit]], stage: usize) -> String {
        let Some((&top, rest)) = index.split_last() else { return self.wiring.read(options[0], stage) };
        let (if_clear, if_set) = options.split_at(options.len() / 2);
        let [if_clear, if_set] = [if_clear, if_set].map(|half| match half {
            [first, others @ ..] if others.iter().all(|other| other == first) => self.wiring.read(first, stage),
            _ => format!("({})", self.choice(rest, half, stage)),
        });
        format!("{} ? {if_set} : {if_clear}", self.wiring.read(&[top], stage))
    }

    fn sum(&mut self, a: &[Bit], b: &[Bit], carry: Bit, stage: usize) -> String {
        let first = self.wiring.read(a, stage);
        if carry == Bit::ONE {
            return format!("{first} - {}", self.wiring.read(&inverted(b), stage));
        }
        let mut carry_in = vec![Bit::ZERO; a.len()];
        carry_in[0] = carry;
        let mut terms = vec![first];
        terms.extend(
            [b, &carry_in]
                .iter()
                .filter(|term| term.iter().any(|&bit| bit != Bit::ZERO))
                .map(|term| self.wiring.read(term, stage)),
        );
        terms.join(" + ")
    }

    /// The factors are sign-extended to the product's width, which synthesis undoes.
    fn product(&mut self, factors: &[&[Bit]], width: usize, stage: usize) -> String {
        let extended = |factor: &&[Bit]| {
            let bits: Vec<Bit> = (0..width).map(|at| factor[at.min(factor.len() - 1)]).collect();
            format!("$signed({})", self.wiring.read(&bits, stage))
        };
        factors.iter().map(extended).collect::<Vec<_>>().join(" * ")
    }

    /// Writes a table, and returns the expression that reads it in a stage. One of two entries is only a multiplexer.
    pub(super) fn table(&mut self, id: NodeId, entries: &[UBig], stage: usize, notes: &mut Vec<String>) -> String {
        let (node, columns) = (&self.schedule.graph.nodes[id], &self.schedule.live[id]);
        let (width, index_width) = (columns.len(), node.operands[0].len());
        let entry =
            |at: usize, padded: usize| literal(&(&entries[at] >> columns.start & ((UBig::ONE << width) - 1u8)), padded);
        let value = |at: usize| node.label.values[at].decimal(8);
        if entries.len() == 2 {
            notes.push(format!("{} or {}", value(1), value(0)));
            return format!(
                "{} ? {} : {}",
                self.wiring.read(&node.operands[0], stage),
                entry(1, width),
                entry(0, width)
            );
        }
        let name = self.wiring.name(id, self.schedule.stage[id]).to_owned();
        let in_ram = matches!(node.op, Op::Memory(_));
        if in_ram || entries.len() * width.next_power_of_two() > LARGEST_VECTOR {
            // Synthesis takes a case statement for a memory. Inverting its index keeps one in logic from being moved
            // across the register before it.
            let (style, not) = if in_ram { ("block", "") } else { ("logic", "~") };
            let function = self.wiring.names.claim(&format!("{name}_at"));
            let case = |at: usize| {
                format!("    {not}{index_width}'d{at}: {function} = {};  // {}\n", entry(at, width), value(at))
            };
            let cases: String = (0..entries.len()).map(case).collect();
            let head = format!("function [{}:0] {function}(input [{}:0] index);", width - 1, index_width - 1);
            self.statement(
                &format!("{head}\n  (* rom_style = \"{style}\" *) case ({not}index)\n{cases}  endcase\nendfunction"),
                None,
            );
            return format!("{function}({})", self.wiring.read(&node.operands[0], stage));
        }
        let (constant, stride) = (self.wiring.names.claim(&name.to_uppercase()), width.next_power_of_two());
        // The first entry stands at the top, so the index is inverted. That too keeps the register where it is.
        let index = inverted(&node.operands[0]);
        if width == 1 {
            let flags: String = entries.iter().map(|entry| if entry.bit(columns.start) { '1' } else { '0' }).collect();
            self.statement(&format!("localparam [{}:0] {constant} = {}'b{flags};", flags.len() - 1, flags.len()), None);
            return format!("{constant}[{}]", self.wiring.read(&index, stage));
        }
        let comma = |at: usize| if at + 1 < entries.len() { "," } else { " " };
        let row = |at: usize| format!("  {}{}  // {at}: {}\n", entry(at, stride), comma(at), value(at));
        let rows: String = (0..entries.len()).map(row).collect();
        self.statement(&format!("localparam [{}:0] {constant} = {{\n{rows}}};", entries.len() * stride - 1), None);
        let position = [vec![Bit::ZERO; stride.ilog2() as usize], index].concat();
        format!("{constant}[{} +: {width}]", self.wiring.read(&position, stage))
    }
}
