//! Prints a module in Verilog-2005.

mod expression;
mod table;

use super::{
    pins::range,
    render,
    text::{Code, fill},
    tree::{Block, Expr, Item, Loads, Module, Process, Signal},
};
use expression::text;
use serde_json::json;

pub(crate) fn print(module: &Module) -> String {
    let mut code = Code::new("//");
    module.items.iter().for_each(|each| item(each, &mut code));
    let port = |(signal, is_input): &(Signal, bool)| json!({"name": signal.name, "range": range(signal.width()), "is_input": is_input});
    let values = json!({
        "name": module.name, "header": module.header, "ports": module.ports.iter().map(port).collect::<Vec<_>>(),
        "body": code.lines.join("\n"), "unused": fill(&expression::list(&module.unused), "    ", "    "),
    });
    render("module.v", &values)
}

fn declaration(Signal { name, bits }: &Signal) -> String {
    bits.as_ref().map_or(name.clone(), |bits| format!("[{}:{}] {name}", bits.end - 1, bits.start))
}

fn item(item: &Item, code: &mut Code) {
    match item {
        Item::Heading(title) => code.heading(title),
        Item::Comment(comment) => code.comment(comment),
        Item::Blank => code.add(""),
        Item::Wire(signal, value, remark) => {
            let value = value.as_ref().map_or(String::new(), |value| format!(" = {}", text(value)));
            code.remarked(&format!("wire {}{value};", declaration(signal)), remark);
        }
        Item::Alias(signal, clock) => code.add(&format!("wire {} = {};", signal.name, clock.name)),
        Item::Assign(signal, value) => code.add(&format!("assign {} = {};", signal.name, text(value))),
        Item::Register(signal, remark) => code.remarked(&format!("reg  {};", declaration(signal)), remark),
        Item::Process(process) => code.add(&always(process)),
        Item::Block(wires) => block(wires, code),
        Item::Rom(rom) => code.add(&table::function(rom)),
        Item::Memory(memory) => table::memory(memory, code),
        Item::Instance(name, ports) => {
            let ports: Vec<String> = ports.iter().map(|port| format!(".{0}({0})", port.name)).collect();
            code.add(&format!("{name} core ({});", ports.join(", ")));
        }
    }
}

fn guard(condition: &Option<Expr>) -> String {
    condition.as_ref().map_or(String::new(), |condition| format!(" if ({})", text(condition)))
}

fn always(Process { reset, branches }: &Process) -> String {
    let branch = |condition: &Option<Expr>, loads: &Loads| {
        let indent = if reset.is_some() { "  " } else { "" };
        let load = |(register, value): &(Signal, Expr)| format!("{indent}  {} <= {};\n", register.name, text(value));
        format!("{} begin\n{}{indent}end", guard(condition), loads.iter().map(load).collect::<String>())
    };
    let steps = branches.iter().map(|(condition, loads)| branch(condition, loads)).collect::<Vec<_>>().join(" else");
    let Some((reset, starts)) = reset else { return format!("always @(posedge clk){steps}") };
    let edge = if reset.is_low { "negedge" } else { "posedge" };
    let event = if reset.is_at_once { format!(" or {edge} {}", reset.signal.name) } else { String::new() };
    format!("always @(posedge clk{event})\n {} else{steps}", branch(&Some(reset.active()), starts))
}

fn block(Block { wires, wakers }: &Block, code: &mut Code) {
    wires.iter().for_each(|(signal, ..)| code.add(&format!("reg  {};", declaration(signal))));
    if let Some(waker) = wakers.last() {
        let names: Vec<&str> = wakers.iter().map(|signal| signal.name.as_str()).collect();
        let why = format!("{} runs the block even if no input ever changes", waker.name);
        code.remarked(&format!("always @({}) begin", names.join(" or ")), &Some(why));
    } else {
        code.add("always @* begin");
    }
    for (signal, value, remark) in wires {
        code.remarked(&format!("  {} = {};", signal.name, text(value)), remark);
    }
    code.add("end");
}
