use super::{
    Console, Verdict,
    table::{aligned, row},
};
use crate::{
    Spec,
    functions::{CATALOGUE, decimal, find},
    spec::{PortRule, Signature},
};
use serde_json::{Value, json};

/// Show the functions with their ports and methods, or one with its default formats
#[derive(clap::Args)]
pub(super) struct List {
    /// The function to describe [default: all, in brief]
    function: Option<String>,
}

const DEFAULT_WIDTH: usize = 16;

fn names(ports: &[PortRule]) -> String {
    ports.iter().map(|port| port.name).collect::<Vec<_>>().join(", ")
}

fn record(signature: &Signature) -> Value {
    let port = |port: &PortRule| json!({"name": port.name, "default_format": (port.default)(DEFAULT_WIDTH, &Spec::default()).to_string()});
    json!({
        "name": signature.name,
        "summary": signature.summary,
        "aliases": signature.aliases.iter().map(|(alias, port)| json!({"name": alias, "output": port})).collect::<Value>(),
        "inputs": signature.inputs.iter().map(port).collect::<Value>(),
        "outputs": signature.outputs.iter().map(port).collect::<Value>(),
        "methods": ([&["auto"], signature.methods].concat()),
        "options": signature.options,
        "floating_ports": signature.floats,
    "decimal_methods": decimal::methods(signature.name),
    })
}

fn in_brief(signatures: &[&Signature]) -> Vec<String> {
    let mut rows = vec![row!["function", "inputs", "outputs", "computes", "methods beside auto"]];
    for it in signatures {
        rows.push(row![it.name, names(it.inputs), names(it.outputs), it.summary, it.methods.join(", ")]);
        rows.extend(
            it.aliases
                .iter()
                .map(|(alias, port)| row![alias, names(it.inputs), port, format!("{} with one output", it.name)]),
        );
    }
    aligned(&rows)
}

fn in_full(signature: &Signature) -> Vec<String> {
    let mut rows = Vec::new();
    for (side, ports) in [("input", signature.inputs), ("output", signature.outputs)] {
        let format =
            |port: &PortRule| format!("{} at --width {DEFAULT_WIDTH}", (port.default)(DEFAULT_WIDTH, &Spec::default()));
        rows.extend(ports.iter().map(|port| row![format!("  {side}"), port.name, format(port)]));
    }
    let mut lines = [vec![format!("{}: {}", signature.name, signature.summary)], aligned(&rows)].concat();
    lines.push(format!("methods: auto, {}", signature.methods.join(", ")));
    lines.extend(
        (!signature.floats.is_empty())
            .then(|| format!("may be binary16, binary32 or binary64: {}", signature.floats.join(", "))),
    );
    let decimal = decimal::methods(signature.name);
    lines.extend((!decimal.is_empty()).then(|| format!("methods on decimal formats: auto, {}", decimal.join(", "))));
    lines.extend(signature.options.iter().map(|key| format!("option: --{}", key.replace('_', "-"))));
    lines.extend(signature.aliases.iter().map(|(alias, port)| format!("alias: {alias}, with only the output {port}")));
    lines
}

impl List {
    pub fn run(self, console: &mut Console) -> Verdict {
        match self.function {
            Some(name) => {
                let signature = &find(&name)?.signature;
                console.report(&record(signature), || in_full(signature))?;
            }
            None => {
                let signatures: Vec<&Signature> = CATALOGUE.iter().map(|function| &function.signature).collect();
                console.report(&signatures.iter().map(|signature| record(signature)).collect::<Value>(), || {
                    in_brief(&signatures)
                })?;
            }
        }
        Ok(true)
    }
}
