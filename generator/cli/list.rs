use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::{
    Spec,
    catalogue::{CATALOGUE, Function, Port, find},
    registry::support,
    spec::Method,
};
use serde_json::{Value, json};

/// Show the functions with their ports and methods, or one with its default formats
#[derive(clap::Args)]
pub(super) struct List {
    /// The function to describe [default: all, in brief]
    function: Option<String>,
}

const DEFAULT_WIDTH: usize = 16;

fn names(ports: &[Port]) -> String {
    ports.iter().map(|port| port.name).collect::<Vec<_>>().join(", ")
}

fn listed(methods: &[Method]) -> String {
    methods.iter().map(Method::to_string).collect::<Vec<_>>().join(", ")
}

fn default_format(function: &Function, port: &Port) -> String {
    match function.is_operation && port.legend.is_none() {
        true => crate::Ieee::BINARY16.to_string(),
        false => (port.default)(DEFAULT_WIDTH, &Spec::default()).to_string(),
    }
}

fn record(function: &'static Function) -> Value {
    let port = |port: &Port| json!({"name": port.name, "default_format": default_format(function, port)});
    let support = support(function);
    json!({
        "name": function.name,
        "summary": function.summary,
        "aliases": function.aliases.iter().map(|(alias, port)| json!({"name": alias, "output": port})).collect::<Value>(),
        "inputs": function.inputs.iter().map(port).collect::<Value>(),
        "outputs": function.outputs.iter().map(port).collect::<Value>(),
        "methods": (["auto".to_owned()].into_iter().chain(support.methods.iter().map(Method::to_string)).collect::<Value>()),
        "options": support.options.iter().map(|option| option.key()).collect::<Value>(),
        "floating_ports": support.floats,
    "decimal_methods": support.decimal_methods,
    })
}

fn in_brief(functions: &[&'static Function]) -> Vec<String> {
    let mut rows = vec![row!["function", "inputs", "outputs", "computes", "methods beside auto"]];
    for it in functions {
        rows.push(row![it.name, names(it.inputs), names(it.outputs), it.summary, listed(&support(it).methods)]);
        rows.extend(
            it.aliases
                .iter()
                .map(|(alias, port)| row![alias, names(it.inputs), port, format!("{} with one output", it.name)]),
        );
    }
    aligned(&rows)
}

fn in_full(function: &'static Function) -> Vec<String> {
    let (mut rows, support) = (Vec::new(), support(function));
    for (side, ports) in [("input", function.inputs), ("output", function.outputs)] {
        let format = |port: &Port| format!("{} at --width {DEFAULT_WIDTH}", default_format(function, port));
        rows.extend(ports.iter().map(|port| row![format!("  {side}"), port.name, format(port)]));
    }
    let mut lines = [vec![format!("{}: {}", function.name, function.summary)], aligned(&rows)].concat();
    lines.push(format!("methods: auto, {}", listed(&support.methods)));
    lines.extend((!support.floats.is_empty()).then(|| format!("may be floating-point: {}", support.floats.join(", "))));
    let decimal = &support.decimal_methods;
    lines.extend((!decimal.is_empty()).then(|| format!("methods on decimal formats: auto, {}", listed(decimal))));
    lines.extend(support.options.iter().map(|option| format!("option: {option}")));
    lines.extend(function.aliases.iter().map(|(alias, port)| format!("alias: {alias}, with only the output {port}")));
    lines
}

impl List {
    pub fn run(self, console: &mut Console) -> Verdict {
        match self.function {
            Some(name) => {
                let function = find(&name)?;
                console.report(&record(function), || in_full(function))?;
            }
            None => {
                let functions: Vec<&Function> = CATALOGUE.to_vec();
                console.report(&functions.iter().map(|function| record(function)).collect::<Value>(), || {
                    in_brief(&functions)
                })?;
            }
        }
        Ok(true)
    }
}
