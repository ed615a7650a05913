//! The files of a core: its Verilog, its manifest, and what `--emit` asks for.

use super::{Core, Vectors};
use crate::{
    emit::{
        pins::Field,
        plot, render,
        software::{self, Language},
    },
    number::UBig,
    spec::{Emit, Target},
};
use serde_json::json;

const BENCH_VECTORS: u64 = 256;
const PLOTTED_VECTORS: u64 = 2048;

/// Each file's name and text.
pub(super) fn all(core: &Core) -> Vec<(String, String)> {
    let (name, request) = (core.name(), &core.model.request);
    let filled = |template: &str| render(template, &core.model.pins().values(name, json!({"facts": core.facts()})));
    let model = |language: Language| {
        let counts = (request.inputs.len(), core.model.pins().outputs.iter().filter(|field| !field.is_side).count());
        let note = core
            .model
            .accumulates()
            .then(|| format!("In place of {}, pass the sum of all that came before it.", request.inputs[0].name));
        software::model(
            language,
            name,
            &[core.facts(), note.into_iter().collect()].concat(),
            &core.datapath.schedule,
            counts,
        )
    };
    let extra = |kind: &Emit| match kind {
        Emit::Xdc | Emit::Sdc | Emit::Pcf | Emit::Lpf => (format!("{name}.{kind}"), constraint(core, *kind)),
        Emit::Core => (format!("{name}.core"), fusesoc(core)),
        Emit::Testbench => (format!("{name}_tb.v"), test_bench(core)),
        Emit::C => (format!("{name}.h"), model(Language::C)),
        Emit::Python => (format!("{name}.py"), model(Language::Python)),
        Emit::Veo => (format!("{name}.veo"), filled("instance.veo")),
        Emit::Vho => (format!("{name}.vho"), filled("instance.vho")),
        Emit::Datasheet | Emit::All => (format!("{name}.html"), data_sheet(core)),
    };
    let own = [(format!("{name}.v"), core.verilog()), (format!("{name}.json"), core.manifest())];
    own.into_iter().chain(request.spec.emit.iter().map(extra)).collect()
}

fn constraint(core: &Core, kind: Emit) -> String {
    let mhz = core.model.request.form.mhz.expect("the request was checked for a clock");
    // Rounded down to a picosecond, so that the clock is never slower than asked.
    let period = format!("{:.3}", (1e6 / mhz).floor() / 1e3);
    let clock = core.model.pins().list().swap_remove(0).name;
    render(
        &format!("clock.{kind}"),
        &json!({"name": core.name(), "clock": clock, "mhz": mhz.to_string(), "period": period}),
    )
}

fn fusesoc(core: &Core) -> String {
    let family = match core.model.request.form.target {
        Target::Ice40 => "ice40",
        Target::Ecp5 => "ecp5",
        Target::Xc7 => "xilinx",
    };
    let (name, description) = (core.name(), core.model.request.function.summary);
    render(
        "fusesoc.core",
        &json!({"vlnv": format!("::{name}:0"), "description": description, "sources": [format!("{name}.v")], "top": name, "family": family}),
    )
}

fn test_bench(core: &Core) -> String {
    let (model, pins) = (&core.model, core.model.pins());
    let (vectors, mut sequence, mut rng) =
        (Vectors::at_most(model, BENCH_VECTORS, 1), model.sequence(), fastrand::Rng::with_seed(1));
    let pack = |fields: &[Field], words: &[&[UBig]]| {
        format!("{:x}", fields.iter().zip(words.concat()).map(|(field, word)| word << field.low).sum::<UBig>())
    };
    let vector = |index: u64| {
        let inputs = vectors.get(index);
        let sides: Vec<UBig> = pins
            .inputs
            .iter()
            .filter(|field| field.is_side)
            .map(|field| (rng.u128(..) >> (128 - field.wires)).into())
            .collect();
        let results = model.words(&model.evaluate(&sequence.next(&inputs)));
        [pack(&pins.inputs, &[&inputs, &sides]), pack(&pins.outputs, &[&results, &sides])]
    };
    let bits = |fields: &[Field]| fields.iter().map(|field| field.wires * field.beats).sum::<usize>();
    let more = json!({
        "vectors": (0..vectors.len()).map(vector).collect::<Vec<_>>(), "sample_bits": bits(&pins.inputs), "result_bits": bits(&pins.outputs),
        "patience": 8 * (BENCH_VECTORS as usize * core.interval() + core.latency()) + 100,
    });
    render("test_bench.v", &pins.values(core.name(), more))
}

fn data_sheet(core: &Core) -> String {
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
