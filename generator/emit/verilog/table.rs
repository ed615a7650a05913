//! Tables as `case` statements, the form from which synthesis infers a ROM.

use super::{
    declaration,
    expression::{literal, text},
    guard,
};
use crate::emit::{
    simplify::Row,
    text::Code,
    tree::{Memory, Rom},
};

/// Yosys makes a ROM of a `case` with this many entries.
const LEAST_ROM: usize = 8;
/// A simulator tries the arms of a `case` in turn, and a loop reads its tables in every cycle.
/// So there a table of more entries than this is cut into pages.
const LONGEST_IN_LOOP: usize = 128;
const LABELS_IN_LINE: usize = 8;

pub(super) fn function(Rom { name: function, table, is_in_loop, registered_bits }: &Rom) -> String {
    let is_paged = *is_in_loop && table.entries.len() > LONGEST_IN_LOOP;
    let row_bits = if is_paged { table.index.len().div_ceil(2) } else { table.index.len() };
    // Yosys moves the register before a ROM to its far side, unless there is logic between them.
    let inverts = table.entries.len() >= LEAST_ROM && *registered_bits >= row_bits;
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
    format!("{head}\n{why}  {body}\nendfunction")
}

pub(super) fn memory(Memory { table, index, register, enable, remark, .. }: &Memory, code: &mut Code) {
    const STYLE: &str = "(* rom_style = \"block\" *)";
    let load = format!("{} <=", register.name);
    let arms = arms(&table.rows(0..table.entries.len()), ("", table.index.len()), &load, table.width);
    // Vivado looks for the attribute on the register, and Yosys on the statement.
    code.remarked(&format!("{STYLE} reg  {};", declaration(register)), remark);
    code.add(&format!("always @(posedge clk){}\n  {STYLE} case ({})\n{arms}", guard(enable), text(index)));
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
