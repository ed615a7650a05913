//! Verilog-2005 from a schedule. Every vector is unsigned and every width explicit, so no tool has to infer one.

mod block;
mod control;
mod logic;
mod table;
mod wiring;

use super::{pins::Pins, render};
use crate::{
    dsl::graph::{NodeId, Op, Pace, Port},
    schedule::{Schedule, Twins},
    spec::{Arch, Form},
};
use serde_json::json;
use wiring::Wiring;

/// The text of a module. `header` holds the lines of its opening comment.
pub(crate) fn module(name: &str, header: &[String], schedule: &Schedule, form: &Form) -> String {
    let (pins, pauses) = (Pins::of_graph(form, &schedule.graph), form.stalls() || form.clock_enable);
    let reset = (form.arch != Arch::Combinational).then(|| pins.reset().1.trim_start_matches('!').to_owned());
    let (wiring, twins) = (Wiring::new(name, schedule), Twins::new(schedule));
    let mut writer = Writer { schedule, wiring, twins, pauses, reset, lines: Vec::new() };
    (0..schedule.graph.loops.len()).for_each(|index| writer.serial_loop(index, &pins));
    (0..schedule.ranks.max(1)).for_each(|stage| writer.stage(stage, &pins));
    let result = |port: &Port| fill(&writer.wiring.read(&port.bits, schedule.ranks), "", "      ");
    let results: Vec<String> = schedule.graph.outputs.iter().map(result).collect();
    let control = (form.arch != Arch::Combinational).then(|| control::values(schedule, &mut writer.wiring));
    let more = json!({
        "header": header,
        "pauses": pauses,
        "skids": schedule.skids(form),
        "results": results,
        "control": control,
        "datapath": writer.lines.join("\n"),
        "unused": fill(&[pins.ignored(), writer.wiring.unread()].concat().join(", "), "    ", "    "),
    });
    render("module.v", &pins.values(name, more))
}

struct Writer<'a> {
    schedule: &'a Schedule,
    wiring: Wiring<'a>,
    twins: Twins,
    /// The reset's port, if there is a clock.
    reset: Option<String>,
    /// Whether registers wait for `advance`.
    pauses: bool,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn statement(&mut self, text: &str, comment: Option<String>) {
        let code = text.lines().map(|line| fill(line, "  ", "      ")).collect::<Vec<_>>().join("\n");
        self.lines.push(match comment {
            Some(comment) => format!("{code}  // {comment}"),
            None => code,
        });
    }

    fn heading(&mut self, title: &str) {
        self.lines.extend([String::new(), format!("  // ---- {title} ----")]);
    }

    /// A stage's logic, and the rank of registers after it.
    fn stage(&mut self, stage: usize, pins: &Pins) {
        let schedule = self.schedule;
        self.heading(&if schedule.ranks == 0 { "Datapath".to_owned() } else { format!("Stage {}", stage + 1) });
        let is_memory = |node: &NodeId| matches!(schedule.graph.nodes[*node].op, Op::Memory(_));
        let nodes_of = |stage: usize| schedule.live_nodes().filter(move |&node| schedule.stage[node] == stage);
        let pace = |node: &NodeId| schedule.graph.nodes[*node].in_loop.map(|index| schedule.graph.loops[index].pace);
        let is_plain = |node: &NodeId| matches!(pace(node), None | Some(Pace::Sample)) && !is_memory(node);
        self.logic(nodes_of(stage).filter(is_plain));
        schedule.accumulators(stage).for_each(|node| self.accumulator(node, stage, pins));
        if schedule.ranks == 0 {
            return;
        }
        let folded = schedule.loops().find(|&(_, rank)| rank == stage + 1).map(|(index, _)| index);
        let guard = self.guard(folded.map(|index| format!("!{}", self.wiring.running(index))));
        nodes_of(stage + 1).filter(is_memory).for_each(|node| self.memory(node, &guard));
        let mut updates = Vec::new();
        for (node, bits) in self.wiring.registered_at(stage + 1) {
            let (register, value) = (self.wiring.declare(node, stage + 1), self.wiring.read(&bits, stage));
            self.statement(&format!("reg  {register};"), None);
            updates.push(format!("{} <= {value};", self.wiring.name(node, stage + 1)));
        }
        self.clocked(&guard, &updates);
        if let Some(index) = folded {
            self.loop_body(index, stage + 1);
        }
    }

    /// Writes a loop's logic, and returns each register's name, start and next value.
    fn body(&mut self, index: usize, start_stage: usize, stage: usize) -> Vec<[String; 3]> {
        let schedule = self.schedule;
        let body = || schedule.live_nodes().filter(|&node| schedule.graph.nodes[node].in_loop == Some(index));
        self.logic(body());
        let register = |id: NodeId| {
            let operands: Vec<_> = schedule.graph.nodes[id].operands_for(&schedule.live[id]).collect();
            [
                self.wiring.name(id, stage).to_owned(),
                self.wiring.read(operands[0], start_stage),
                self.wiring.read(operands[1], stage),
            ]
        };
        body().filter(|&node| schedule.graph.nodes[node].op == Op::State).map(register).collect()
    }

    fn loop_body(&mut self, index: usize, rank: usize) {
        let folded = &self.schedule.graph.loops[index];
        self.heading(&format!("Loop {}: {} cycles", folded.name, folded.cycles));
        let running = self.wiring.running(index).to_owned();
        let update = |[name, start, next]: [String; 3]| {
            if next == start {
                format!("{name} <= {next};")
            } else {
                format!("{name} <= {running} ? {next} : {start};")
            }
        };
        let updates: Vec<String> = self.body(index, rank - 1, rank).into_iter().map(update).collect();
        self.clocked(&self.guard(None), &updates);
    }

    /// An accumulator's register, which steps as a sample leaves its stage.
    fn accumulator(&mut self, id: NodeId, stage: usize, pins: &Pins) {
        let operands: Vec<_> = self.schedule.graph.nodes[id].operands_for(&self.schedule.live[id]).collect();
        let [start, next] = [0, 1].map(|which| self.wiring.read(operands[which], stage));
        let steps = if stage == 0 { " if (accept)".to_owned() } else { self.guard(Some(format!("valid[{stage}]"))) };
        let ((edges, in_reset), name) = (pins.reset(), self.wiring.name(id, stage).to_owned());
        self.statement(
            &format!("always @({edges})\n  if ({in_reset}) {name} <= {start};\n  else{steps} {name} <= {next};"),
            None,
        );
    }

    /// A loop that follows the serial input. It starts afresh as the last bit's result moves on,
    /// so that the next sample can follow at once.
    fn serial_loop(&mut self, index: usize, pins: &Pins) {
        let schedule = self.schedule;
        let folded = &schedule.graph.loops[index];
        if folded.pace != Pace::Beat
            || !schedule.live_nodes().any(|node| schedule.graph.nodes[node].in_loop == Some(index))
        {
            return;
        }
        let span = &schedule.live[folded.counter];
        self.heading(&format!("Loop {}: a step with each bit", folded.name));
        if !span.is_empty() {
            self.statement(
                &format!("wire {} = beat[{}:{}];", self.wiring.declare(folded.counter, 0), span.end - 1, span.start),
                None,
            );
        }
        let registers = self.body(index, 0, 0);
        let assign = |value: usize| {
            registers
                .iter()
                .map(|register| format!("\n    {} <= {};", register[0], register[value]))
                .collect::<String>()
        };
        let ((edges, in_reset), starts, nexts) = (pins.reset(), assign(1), assign(2));
        let steps = format!("{starts}\n  end else if (take) begin{nexts}");
        if !registers.is_empty() {
            self.statement(
                &format!(
                    "always @({edges})\n  if ({in_reset}) begin{starts}\n  end else if (accept) begin{steps}\n  end"
                ),
                None,
            );
        }
    }

    /// The `if` that enables registers, or nothing if they always load.
    fn guard(&self, condition: Option<String>) -> String {
        let conditions: Vec<String> = self.pauses.then(|| "advance".to_owned()).into_iter().chain(condition).collect();
        if conditions.is_empty() { String::new() } else { format!(" if ({})", conditions.join(" && ")) }
    }

    fn clocked(&mut self, guard: &str, updates: &[String]) {
        if updates.is_empty() {
            return;
        }
        self.statement(&format!("always @(posedge clk){guard} begin\n  {}\nend", updates.join("\n  ")), None);
    }
}

/// Breaks a line at spaces so that it stays narrow enough to read.
pub(crate) fn fill(text: &str, first: &str, rest: &str) -> String {
    const COLUMNS: usize = 110;
    let (mut filled, mut indent, mut text) = (String::new(), first, text);
    while indent.len() + text.len() > COLUMNS {
        let code = &text[..text.find("  //").unwrap_or(text.len())];
        let gaps = || {
            code.match_indices(' ')
                .map(|(at, _)| at)
                .filter(|&at| at > 20 && !code[..at].ends_with(" =") && indent.len() + at <= COLUMNS)
        };
        let Some(gap) = gaps().next_back().filter(|_| indent.len() + code.len() > COLUMNS) else { break };
        filled += &format!("{indent}{}\n", &text[..gap]);
        (indent, text) = (rest, &text[gap + 1..]);
    }
    if text.is_empty() { filled } else { filled + indent + text }
}
