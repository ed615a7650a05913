//! A core's data sheet, as one self-contained HTML page.

use super::{Core, Vectors};
use crate::emit::{plot, render};
use serde_json::json;

const PLOTTED_VECTORS: u64 = 2048;

pub(super) fn data_sheet(core: &Core) -> String {
    let model = &core.model;
    let vectors = Vectors::at_most(model, PLOTTED_VECTORS, 1);
    // Floating inputs are spread over too many decades for a linear axis.
    let (across, format) = model.inputs().last().expect("an input");
    let is_linear = format.ieee().is_none() && !format.bcd().is_some_and(|bcd| bcd.is_float());
    let mut series: Vec<(String, Vec<(f64, f64)>)> =
        model.outputs().map(|(name, _)| (name.to_owned(), Vec::new())).collect();
    for inputs in (0..vectors.len()).map(|index| vectors.get(index)) {
        let Some(value) = format.decode(&inputs[inputs.len() - 1]).filter(|value| is_linear || !value.is_zero()) else {
            continue;
        };
        let x = if is_linear { value.to_f64() } else { value.abs().to_f64().log2() };
        for ((_, points), judged) in
            series.iter_mut().zip(model.judge(&inputs, &model.evaluate(&inputs)).unwrap_or_default())
        {
            points.extend(judged.map(|judged| (x, judged.error.to_f64())));
        }
    }
    let (title, bound) =
        (if is_linear { across.to_owned() } else { format!("log2 |{across}|") }, core.error_bound_ulp());
    let more = json!({
        "manifest": core.manifest, "summary": model.request.function.summary, "command": model.request.spec.command(),
        "facts": core.facts(), "count": vectors.len(), "plot": plot::series([&title, "error (ulp)"], &series, false, &[-bound, bound]),
    });
    render("data_sheet.html", &model.pins().values(core.name(), more))
}
