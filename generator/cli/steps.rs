//! The report of `eval --steps`.

use super::table::aligned;
use crate::{Model, Real, UBig, dsl::Tracer, plan::describe};
use serde_json::{Map, Value, json};

pub(super) struct Steps {
    tracer: Tracer,
    is_decimal: bool,
    digits: usize,
}

impl Steps {
    pub fn of(model: &Model) -> Steps {
        // A serial port's recurrence takes the same steps on a whole value.
        let mut request = model.request.clone();
        request.inputs.iter_mut().for_each(|port| port.serial = false);
        Steps {
            tracer: Tracer::new(|circuit| describe(&request, model.design.as_ref(), circuit)),
            is_decimal: request.has_decimal_core(),
            digits: model.inputs().chain(model.outputs()).map(|(_, format)| format.digits()).fold(0, usize::max),
        }
    }

    pub fn record(&self, sample: &[UBig]) -> Value {
        let shown = |values: Vec<(String, Real)>, as_nibbles: bool| -> Map<String, Value> {
            let show =
                |value: Real| if as_nibbles { format!("{:x}", value.code(0)) } else { value.decimal(self.digits + 2) };
            values.into_iter().map(|(name, value)| (name, show(value).into())).collect()
        };
        let rows = self.tracer.rows(sample).into_iter().map(|row| {
            let (registers, digits) = (shown(row.registers, self.is_decimal), shown(row.digits, false));
            json!({"recurrence": row.recurrence, "step": row.number, "registers": registers, "digits": digits})
        });
        rows.collect()
    }
}

/// A table for each recurrence, without the registers that stay 0.
pub(super) fn text(steps: &Value) -> Vec<String> {
    let rows = steps.as_array().map_or(&[][..], Vec::as_slice);
    let table = |rows: &[Value]| {
        let names =
            |side: &'static str| rows[0][side].as_object().into_iter().flatten().map(move |(name, _)| (side, name));
        let is_used = |&(side, name): &(&str, &String)| rows.iter().any(|row| row[side][name] != "0");
        let columns: Vec<_> = names("registers").filter(is_used).chain(names("digits")).collect();
        let word = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let line = |first: String, rest: Vec<String>| [vec![format!("  {first}")], rest].concat();
        let header = line(word(&rows[0]["recurrence"]), columns.iter().map(|(_, name)| name.to_string()).collect());
        let body = rows.iter().map(|row| {
            let step = row["step"].as_i64().map_or("end".to_owned(), |step| step.to_string());
            line(step, columns.iter().map(|&(side, name)| word(&row[side][name])).collect())
        });
        [vec![String::new()], aligned(&std::iter::once(header).chain(body).collect::<Vec<_>>())].concat()
    };
    rows.split_inclusive(|row| row["step"].is_null()).filter(|rows| rows.len() > 1).flat_map(table).collect()
}
