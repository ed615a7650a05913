//! Tables, in logic and in block RAM.

use super::Builder;
use crate::{
    dsl::graph::{Bit, NodeId, Op},
    emit::{
        simplify::Table,
        tree::{Expr, Item, Memory, ReadPort, Rom},
    },
};

impl Builder<'_> {
    /// The expression that reads a table in logic. One of more than two entries is declared first.
    pub(super) fn lookup(&mut self, id: NodeId, notes: &mut Vec<String>) -> Expr {
        let schedule = self.schedule;
        let (table, stage) = (Table::of(schedule, id), schedule.stage[id]);
        let entry = |at: usize| Expr::Literal(table.entries[at].clone(), table.width);
        if table.index.is_empty() {
            return entry(0);
        }
        let index = self.wiring.read(&table.index, stage);
        if table.index.len() == 1 {
            let values = table.value(1).zip(table.value(0));
            notes.extend(values.map(|(set, clear)| format!("{} or {}", set.decimal(8), clear.decimal(8))));
            return index.choose(entry(1), entry(0));
        }
        let is_registered = |bit: &&Bit| {
            bit.source().is_none_or(|(node, _)| {
                schedule.stage[node] < stage
                    || matches!(
                        schedule.graph.nodes[node].op,
                        Op::Input | Op::State | Op::Counter | Op::Buffer | Op::Intake
                    )
            })
        };
        let registered_bits = table.index.iter().take_while(is_registered).count();
        let (name, width) = (self.table_name(id), table.width);
        let is_in_loop = schedule.graph.nodes[id].in_loop.is_some();
        self.items.push(Item::Rom(Rom {
            name: name.clone(),
            table,
            style: &self.form.technology().tables,
            is_in_loop,
            registered_bits,
        }));
        Expr::Entry(name, index.into(), width)
    }

    /// A table in block RAM, with the register that it is read into.
    pub(super) fn memory(&mut self, id: NodeId, enable: Option<Expr>) {
        let (table, stage) = (Table::of(self.schedule, id), self.schedule.stage[id]);
        let (register, remark) = (self.wiring.signal(id, stage), self.remark(id, Vec::new()));
        if table.index.is_empty() {
            self.items.push(Item::Register(register.clone(), remark));
            return self.clocked(enable, vec![(register, Expr::Literal(table.entries[0].clone(), table.width))]);
        }
        let (index, style) = (self.wiring.read(&table.index, stage - 1), &self.form.technology().tables);
        let is_shared =
            |pair: &&[NodeId; 2]| pair.contains(&id) && pair.iter().all(|&it| !self.schedule.live[it].is_empty());
        let pair = self.schedule.graph.dual_ports.iter().find(is_shared);
        let (name, port) = match pair.and_then(|pair| self.shared_tables.remove(pair)) {
            Some(name) => (name, ReadPort::Second),
            None => (self.table_name(id), pair.map_or(ReadPort::Only, |_| ReadPort::First)),
        };
        self.shared_tables.extend(pair.map(|&pair| (pair, name.clone())));
        self.items.push(Item::Memory(Memory { name, table, style, port, index, register, enable, remark }));
    }

    fn table_name(&mut self, id: NodeId) -> String {
        let entry = self.wiring.signal(id, self.schedule.stage[id]);
        self.wiring.names.claim(&format!("{}_at", entry.name))
    }
}
