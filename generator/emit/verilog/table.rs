//! Tables as `case` statements, the form from which synthesis infers a ROM.

use super::{Writer, wiring::literal};
use crate::{
    dsl::graph::{NodeId, Op},
    emit::simplify::{Row, Table},
};

/// Yosys makes a ROM of a `case` with this many entries.
const LEAST_ROM: usize = 8;
/// A simulator tries the arms of a `case` in turn, and a loop reads its tables in every cycle.
/// So there a table of more entries than this is cut into pages.
const LONGEST_IN_LOOP: usize = 128;
const LABELS_IN_LINE: usize = 8;

impl Writer<'_> {
    /// The expression that reads a table in logic. One of more than two entries is written first, as a function.
    pub(super) fn lookup(&mut self, id: NodeId, notes: &mut Vec<String>) -> String {
        let (table, stage) = (Table::of(self.schedule, id), self.schedule.stage[id]);
        let entry = |at: usize| literal(&table.entries[at], table.width);
        if table.index.is_empty() {
            return entry(0);
        }
        let index = self.wiring.read(&table.index, stage);
        if table.index.len() == 1 {
            let values = table.value(1).zip(table.value(0));
            notes.extend(values.map(|(set, clear)| format!("{} or {}", set.decimal(8), clear.decimal(8))));
            return format!("{index} ? {} : {}", entry(1), entry(0));
        }
        let is_paged = self.schedule.graph.nodes[id].in_loop.is_some() && table.entries.len() > LONGEST_IN_LOOP;
        let row_bits = if is_paged { table.index.len().div_ceil(2) } else { table.index.len() };
        let is_register = |node: NodeId| {
            self.schedule.stage[node] < stage
                || matches!(self.schedule.graph.nodes[node].op, Op::Input | Op::State | Op::Counter | Op::Buffer)
        };
        // Yosys moves the register before a ROM to its far side, unless there is logic between them.
        let inverts = table.entries.len() >= LEAST_ROM
            && table.index[..row_bits].iter().filter_map(|bit| bit.source()).all(|(node, _)| is_register(node));
        let function = self.wiring.names.claim(&format!("{}_at", self.wiring.name(id, stage)));
        let head = format!("function [{}:0] {function}(input [{}:0] index);", table.width - 1, table.index.len() - 1);
        let (assign, not) = (format!("{function} ="), if inverts { "~" } else { "" });
        let rom = |index: &str, rows: &[Row]| {
            format!(
                "(* rom_style = \"logic\" *) case ({not}{index})\n{}",
                arms(rows, (not, row_bits), &assign, table.width)
            )
        };
        let body = if is_paged {
            let page = |numbers: &Vec<usize>| {
                let text = match &table.rows(numbers[0] << row_bits..(numbers[0] + 1) << row_bits)[..] {
                    [row] => assignment(row, &assign, table.width),
                    rows => rom(&format!("index[{}:0]", row_bits - 1), rows).replace('\n', "\n  "),
                };
                format!("    {}: {text}\n", labels(numbers, ("", table.index.len() - row_bits)))
            };
            let pages: String = table.pages(1 << row_bits).iter().map(page).collect();
            format!("case (index[{}:{row_bits}])\n{pages}{}", table.index.len() - 1, last_arm(&assign, table.width))
        } else {
            rom("index", &table.rows(0..table.entries.len()))
        };
        let why = if inverts {
            "  // Index and labels are inverted so that Yosys leaves the index's register in place.\n"
        } else {
            ""
        };
        self.statement(&format!("{head}\n{why}  {body}\nendfunction"), None);
        format!("{function}({index})")
    }

    /// A table in block RAM, with the register that it is read into. `guard` enables that register.
    pub(super) fn memory(&mut self, id: NodeId, guard: &str) {
        const STYLE: &str = "(* rom_style = \"block\" *)";
        let (table, stage) = (Table::of(self.schedule, id), self.schedule.stage[id]);
        let load = format!("{} <=", self.wiring.name(id, stage));
        let (style, body) = if table.index.is_empty() {
            (String::new(), format!("{load} {};", literal(&table.entries[0], table.width)))
        } else {
            let index = self.wiring.read(&table.index, stage - 1);
            let arms = arms(&table.rows(0..table.entries.len()), ("", table.index.len()), &load, table.width);
            (format!("{STYLE} "), format!("{STYLE} case ({index})\n{arms}"))
        };
        // Vivado looks for the attribute on the register, and Yosys on the statement.
        self.statement(&format!("{style}reg  {};", self.wiring.declare(id, stage)), self.remark(id, Vec::new()));
        self.statement(&format!("always @(posedge clk){guard}\n  {body}"), None);
    }
}

/// Labels of `bits` bits, each after the operator `not`.
fn labels(numbers: &[usize], (not, bits): (&str, usize)) -> String {
    let line = |numbers: &[usize]| numbers.iter().map(|at| format!("{not}{bits}'d{at}")).collect::<Vec<_>>().join(", ");
    numbers.chunks(LABELS_IN_LINE).map(line).collect::<Vec<_>>().join(",\n    ")
}

fn assignment(row: &Row, assign: &str, width: usize) -> String {
    let comment = row.value.map_or(String::new(), |value| format!("  // {}", value.decimal(8)));
    format!("{assign} {};{comment}", literal(row.entry, width))
}

/// A `case` from its first arm to its end.
fn arms(rows: &[Row], style: (&str, usize), assign: &str, width: usize) -> String {
    let arm = |row: &Row| format!("    {}: {}\n", labels(&row.indices, style), assignment(row, assign, width));
    rows.iter().map(arm).collect::<String>() + &last_arm(assign, width)
}

/// Every index has an arm before this one, which only passes on an unknown index in simulation.
fn last_arm(assign: &str, width: usize) -> String {
    format!("    default: {assign} {width}'bx;\n  endcase")
}
