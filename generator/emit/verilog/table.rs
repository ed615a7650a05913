//! Tables as `case` statements, the form from which synthesis infers a ROM.

use super::{
    declaration,
    expression::{literal, text},
    guard,
};
use crate::emit::{
    simplify::Row,
    text::Code,
    tree::{Memory, ReadPort, Rom},
};
use crate::technology::TableStyle;

/// Yosys makes a ROM of a `case` with this many entries.
const LEAST_ROM: usize = 8;
/// A simulator tries the arms of a `case` in turn, and a loop reads its tables in every cycle.
/// So there a table of more entries than this is cut into pages.
const LONGEST_IN_LOOP: usize = 128;
const LABELS_IN_LINE: usize = 8;
/// Synthesis moves no table of fewer bits into RAM, so it needs no attribute.
const LEAST_MOVED: usize = 512;

/// With a space after them, if there are any.
fn attributes(all: &[(&str, &str)]) -> String {
    let one = |&(name, value): &(&str, &str)| {
        if value.is_empty() { name.to_owned() } else { format!("{name} = \"{value}\"") }
    };
    if all.is_empty() {
        String::new()
    } else {
        format!("(* {} *) ", all.iter().map(one).collect::<Vec<_>>().join(", "))
    }
}

pub(super) fn function(Rom { name: function, table, style, is_in_loop, registered_bits }: &Rom) -> String {
    let is_paged = *is_in_loop && table.entries.len() > LONGEST_IN_LOOP;
    let row_bits = if is_paged { table.index.len().div_ceil(2) } else { table.index.len() };
    let inverts = style.inverts_index && table.entries.len() >= LEAST_ROM && *registered_bits >= row_bits;
    let head = format!("function [{}:0] {function}(input [{}:0] index);", table.width - 1, table.index.len() - 1);
    let (assign, not) = (format!("{function} ="), if inverts { "~" } else { "" });
    let marks = attributes(if table.width << row_bits >= LEAST_MOVED { style.in_logic } else { &[] });
    let rom = |index: &str, rows: &[Row]| {
        format!("{marks}case ({not}{index})\n{}", arms(rows, (not, row_bits), &assign, table.width, style))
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
        format!("case (index[{}:{row_bits}])\n{pages}{}", table.index.len() - 1, last_arm(&assign, table.width, style))
    } else {
        rom("index", &table.rows(0..table.entries.len()))
    };
    let why = if inverts {
        "  // Index and labels are inverted so that Yosys leaves the index's register in place.\n"
    } else {
        ""
    };
    format!("{head}\n{why}  {body}\nendfunction")
}

pub(super) fn memory(Memory { name, table, style, port, index, register, enable, remark }: &Memory, code: &mut Code) {
    let (marks, load, rows) =
        (attributes(style.in_ram), format!("{} <=", register.name), table.rows(0..table.entries.len()));
    if *port == ReadPort::Only {
        let arms = arms(&rows, ("", table.index.len()), &load, table.width, style);
        // Vendors' tools look for the attributes on the register, and Yosys on the statement.
        code.remarked(&format!("{marks}reg  {};", declaration(register)), remark);
        return code.add(&format!("always @(posedge clk){}\n  {marks}case ({})\n{arms}", guard(enable), text(index)));
    }
    // Only an array can be read twice.
    if *port == ReadPort::First {
        code.add(&format!("{marks}reg  [{}:0] {name} [0:{}];", table.width - 1, table.entries.len() - 1));
        let entry = |at: usize| {
            let row = Row { indices: Vec::new(), entry: &table.entries[at], value: table.value(at) };
            format!("  {}\n", assignment(&row, &format!("{name}[{at}] ="), table.width))
        };
        code.add(&format!("initial begin\n{}end", (0..table.entries.len()).map(entry).collect::<String>()));
    }
    code.remarked(&format!("reg  {};", declaration(register)), remark);
    code.add(&format!("always @(posedge clk){} {load} {name}[{}];", guard(enable), text(index)));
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
fn arms(rows: &[Row], label: (&str, usize), assign: &str, width: usize, style: &TableStyle) -> String {
    let arm = |row: &Row| format!("    {}: {}\n", labels(&row.indices, label), assignment(row, assign, width));
    rows.iter().map(arm).collect::<String>() + &last_arm(assign, width, style)
}

/// Every index has an arm before this one, which only an unknown index takes in simulation.
fn last_arm(assign: &str, width: usize, style: &TableStyle) -> String {
    format!("    default: {assign} {width}'b{};\n  endcase", if style.passes_on_unknowns { 'x' } else { '0' })
}
