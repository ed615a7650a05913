//! The files of a core: its Verilog, its manifest, and what `--emit` asks for.

use super::{Core, Vectors, data_sheet::data_sheet, header, lanes};
use crate::{
    emit::{
        amaranth,
        pins::Field,
        python, render, rtl,
        software::{self, Language},
        verilog, vhdl,
    },
    number::UBig,
    request::RequestedPort,
    spec::Emit,
};
use serde_json::{Value, json};

const BENCH_VECTORS: u64 = 256;

/// Each file's name and text.
pub(super) fn all(core: &Core) -> Vec<(String, String)> {
    let (name, kinds) = (core.name(), &core.model.request.spec.emit);
    let bench = if kinds.contains(&Emit::Testbench) { bench_values(core) } else { Value::Null };
    let own = [(format!("{name}.v"), core.verilog()), (format!("{name}.json"), core.manifest())];
    let has_vhdl_bench = kinds.contains(&Emit::Testbench) && kinds.contains(&Emit::Vhdl);
    let plain = rtl::plain_ports(name, &core.model.pins(), rtl::Padding::Extended);
    let vhdl_bench = has_vhdl_bench.then(|| test_bench(core, &bench, "vhd", vhdl::print(&plain)));
    own.into_iter().chain(kinds.iter().map(|&kind| extra(core, kind, &bench))).chain(vhdl_bench).collect()
}

/// The name and text of the file of a kind. Only a test bench needs `bench`.
pub(super) fn extra(core: &Core, kind: Emit, bench: &Value) -> (String, String) {
    let (name, pins) = (core.name(), core.model.pins());
    let filled = |template: &str| render(template, &pins.values(name, json!({"facts": core.facts()})));
    match kind {
        Emit::Xdc | Emit::Sdc | Emit::Pcf | Emit::Lpf => (format!("{name}.{kind}"), constraint(core, kind)),
        Emit::Core => (format!("{name}.core"), fusesoc(core)),
        Emit::Testbench => {
            test_bench(core, bench, "v", verilog::print(&rtl::plain_ports(name, &pins, rtl::Padding::Extended)))
        }
        Emit::Vhdl => (format!("{name}.vhd"), core.datapath.vhdl_with(&header::lines(core))),
        Emit::C => (format!("{name}.h"), model(core, Language::C)),
        Emit::Python => (format!("{name}.py"), model(core, Language::Python)),
        Emit::Amaranth => (format!("{name}_amaranth.py"), amaranth::component(name, &pins, &core.facts())),
        Emit::Veo => (format!("{name}.veo"), filled("instance.veo")),
        Emit::Vho => (format!("{name}.vho"), filled("instance.vho")),
        Emit::Datasheet | Emit::All => (format!("{name}.html"), data_sheet(core)),
    }
}

fn test_bench(core: &Core, bench: &Value, ending: &str, plain: String) -> (String, String) {
    let mut values = bench.clone();
    values["plain"] = plain.into();
    (format!("{}_tb.{ending}", core.name()), render(&format!("test_bench.{ending}"), &values))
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
    let family = core.model.request.form.technology().device.fusesoc_family;
    let (name, description) = (core.name(), core.model.request.function.summary);
    let has_vhdl = core.model.request.spec.emit.contains(&Emit::Vhdl);
    render(
        "fusesoc.core",
        &json!({"vlnv": format!("::{name}:0"), "description": description, "sources": [format!("{name}.v")], "top": name, "family": family, "has_vhdl": has_vhdl}),
    )
}

/// What a test bench in either language knows of the core.
fn bench_values(core: &Core) -> Value {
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
    pins.values(core.name(), more)
}
