//! An oscillator's C and Python models: that of one sample, and a function that runs it for each lane of a transfer.

use super::Core;
use crate::{
    emit::{render, software::Language},
    number::Format,
    plan::describe,
    schedule::Schedule,
    spec::Form,
};
use serde_json::json;

/// One lane of an oscillator, with its accumulator in one piece.
pub(super) fn one_lane(core: &Core) -> Option<Schedule> {
    let model = Some(&core.model).filter(|model| model.accumulates())?;
    let form = Form { mhz: None, latency: None, ..model.request.form.clone() };
    let schedule = Schedule::draft(&form, |circuit| describe(&model.request, model.design.as_ref(), circuit));
    Some(schedule.expect("a form that has no timing to miss"))
}

/// The text of `transfer`; none for a core of one lane.
pub(super) fn transfer(core: &Core, language: Language) -> String {
    let request = &core.model.request;
    if request.lanes() == 1 {
        return String::new();
    }
    let [frequency, phase] = [0, 1].map(|at| request.inputs[at].format);
    let outputs: Vec<_> =
        core.model.outputs().map(|(name, format)| json!({"name": name, "width": format.width()})).collect();
    let values = json!({
        "name": core.name(), "lanes": request.lanes(), "width": frequency.width(), "phase_width": phase.width(),
        "offset": matches!(frequency, Format::Offset(_)), "outputs": outputs, "flagged": request.spec.saturation_flag,
    });
    render(if language == Language::C { "lanes.h" } else { "lanes.py" }, &values)
}
