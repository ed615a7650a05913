//! The files of a core: its Verilog, its manifest, and what `--emit` asks for.

use super::{Core, Vectors, data_sheet::data_sheet, lanes};
use crate::{
    emit::{
        pins::Field,
        python, render,
        software::{self, Language},
    },
    number::UBig,
    request::RequestedPort,
    spec::{Emit, Target},
};
use serde_json::json;

const BENCH_VECTORS: u64 = 256;

/// Each file's name and text.
pub(super) fn all(core: &Core) -> Vec<(String, String)> {
    let (name, request) = (core.name(), &core.model.request);
    let filled = |template: &str| render(template, &core.model.pins().values(name, json!({"facts": core.facts()})));
    let extra = |kind: &Emit| match kind {
        Emit::Xdc | Emit::Sdc | Emit::Pcf | Emit::Lpf => (format!("{name}.{kind}"), constraint(core, *kind)),
        Emit::Core => (format!("{name}.core"), fusesoc(core)),
        Emit::Testbench => (format!("{name}_tb.v"), test_bench(core)),
        Emit::C => (format!("{name}.h"), model(core, Language::C)),
        Emit::Python => (format!("{name}.py"), model(core, Language::Python)),
        Emit::Veo => (format!("{name}.veo"), filled("instance.veo")),
        Emit::Vho => (format!("{name}.vho"), filled("instance.vho")),
        Emit::Datasheet | Emit::All => (format!("{name}.html"), data_sheet(core)),
    };
    let own = [(format!("{name}.v"), core.verilog()), (format!("{name}.json"), core.manifest())];
    own.into_iter().chain(request.spec.emit.iter().map(extra)).collect()
}

fn model(core: &Core, language: Language) -> String {
    let (request, accumulates) = (&core.model.request, core.model.accumulates());
    let counts = (request.inputs.len(), core.model.pins().outputs.iter().filter(|field| !field.is_side).count());
    let mut facts = core.facts();
    if accumulates {
        facts.push(format!(
            "In place of {}, evaluate takes the sum of all that came before it.",
            request.inputs[0].name
        ));
    }
    let formats =
        |ports: &[RequestedPort]| ports.iter().map(|port| python::port(port.name, port.format)).collect::<Vec<_>>();
    let more = json!({
        "facts": facts, "accumulates": accumulates, "lanes": request.lanes(),
        "formats": {"inputs": formats(&request.inputs), "outputs": formats(&request.outputs)},
    });
    let one_lane = lanes::one_lane(core);
    let schedule = one_lane.as_ref().unwrap_or(&core.datapath.schedule);
    software::model(language, core.name(), &more, schedule, counts) + &lanes::transfer(core, language)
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
        let results = model.words(&model.transfer(&mut sequence, &inputs));
        [pack(&pins.inputs, &[&inputs, &sides]), pack(&pins.outputs, &[&results, &sides])]
    };
    let bits = |fields: &[Field]| fields.iter().map(|field| field.wires * field.beats).sum::<usize>();
    let more = json!({
        "vectors": (0..vectors.len()).map(vector).collect::<Vec<_>>(), "sample_bits": bits(&pins.inputs), "result_bits": bits(&pins.outputs),
        "patience": 8 * (BENCH_VECTORS as usize * core.interval() + core.latency()) + 100,
    });
    render("test_bench.v", &pins.values(core.name(), more))
}
