//! A core's data sheet, as one self-contained HTML page.

use super::{Core, Vectors, function_plot, timing_diagram};
use crate::emit::{
    chart::{Axis, Chart, Style, extent},
    render,
};
use serde_json::json;

const PLOTTED_VECTORS: u64 = 2048;

/// For each output, its errors against the last input, between the lines of its bound.
fn error_charts(core: &Core, vectors: &Vectors) -> Vec<String> {
    let model = &core.model;
    let port = model.request.inputs.last().expect("an input");
    // Floating inputs are spread over too many decades for a linear axis.
    let is_linear = !port.format.is_floating();
    let mut clouds: Vec<Vec<[f64; 2]>> = model.outputs().map(|_| Vec::new()).collect();
    for inputs in (0..vectors.len()).map(|index| vectors.get(index)) {
        let Some(value) = port.format.decode(&inputs[inputs.len() - 1]).filter(|value| is_linear || !value.is_zero())
        else {
            continue;
        };
        let log2 = || f64::from(value.top()) + libm::log2((value.abs() >> value.top()).to_f64());
        let x = if is_linear { value.to_f64() } else { log2() };
        for (cloud, judged) in clouds.iter_mut().zip(model.judge(&inputs, &model.evaluate(&inputs)).unwrap_or_default())
        {
            cloud.extend(judged.map(|judged| [x, judged.error.to_f64()]));
        }
    }
    let across = if is_linear { function_plot::title(port) } else { format!("log2 |{}|", port.name) };
    let chart = |(cloud, stated): (&Vec<[f64; 2]>, &super::manifest::OutputPort)| {
        let (ends, bounds) =
            (extent(cloud.iter().map(|dot| dot[0])), [-stated.error_bound_ulp, stated.error_bound_ulp]);
        let height = extent(cloud.iter().map(|dot| dot[1]).chain(bounds));
        let up = Axis::linear(&format!("error of {} (ulp)", stated.port.name), height);
        let mut chart = Chart::new(Axis::linear(&across, ends), up);
        cloud.iter().for_each(|&dot| chart.dot(dot));
        for bound in bounds.into_iter().filter(|_| !cloud.is_empty()) {
            chart.line(ends.map(|x| Some([x, bound])), &Style::nth(1, 2), "bound");
        }
        chart.svg()
    };
    clouds.iter().zip(&core.manifest.outputs).map(chart).collect()
}

pub(super) fn data_sheet(core: &Core) -> String {
    let model = &core.model;
    let vectors = Vectors::at_most(model, PLOTTED_VECTORS, 1);
    let more = json!({
        "manifest": core.manifest, "summary": model.request.function.summary, "command": model.request.spec.command(),
        "facts": core.facts(), "function": function_plot::plot(model), "timing": timing_diagram::svg(core),
        "count": vectors.len(), "errors": error_charts(core, &vectors),
    });
    render("data_sheet.html", &model.pins().values(core.name(), more))
}
