//! Two generated cores and some logic of our own, scheduled as one pipeline: the level of a complex sample in decibels
//! above a reference, with an alarm when that is positive. It writes the Verilog, and some samples with their results.
//!
//!     cargo run --example level_meter -- out

use shiftadd::{Arch, Core, Datapath, Fixed, Form, Real, Spec, UBig};
use std::{error::Error, fs, path::PathBuf};

const SAMPLE: Fixed = Fixed::signed(12, 11);
const REFERENCE: Fixed = Fixed::signed(8, 0);
const LEVEL: Fixed = Fixed::signed(14, 4);

fn core(spec: &str) -> Result<Core, Box<dyn Error>> {
    Ok(shiftadd::generate(&Spec::from_json(serde_json::from_str(spec)?)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let length = core(r#"{"function": "hypot", "width": 12, "outputs": {"magnitude": "ufix13_12"}}"#)?;
    let decibels =
        core(r#"{"function": "log10", "scale": 20, "inputs": {"x": "ufix13_12"}, "outputs": {"y": "fix12_4"}}"#)?;

    let meter = Datapath::new("level_meter", &Form::new(Arch::Pipelined), |circuit| {
        let (i, q) = (circuit.input("i", SAMPLE), circuit.input("q", SAMPLE));
        let reference = circuit.input("reference", REFERENCE);
        let magnitude = length.place("length", &[i, q]);
        let absolute = decibels.place("decibels", &magnitude.outputs);
        let level = &absolute.outputs[0] - reference;
        circuit.output("level", LEVEL, &level);
        circuit.output("alarm", Fixed::unsigned(1, 0), &(!level.is_negative() & !absolute.invalid));
    })?;

    // The same datapath on numbers, with the cores' own models.
    let model = |i: Real, q: Real, reference: Real| {
        let absolute = decibels.model().evaluate_values(&length.model().evaluate_values(&[i, q]).outputs);
        let level = &absolute.outputs[0] - reference;
        [LEVEL.encode(&level), UBig::from(!level.is_negative() && !absolute.invalid)]
    };
    let mut samples = String::new();
    for number in 0..500u32 {
        let inputs =
            [(number * 2731 % 4096) >> (number % 11), (number * number % 4096) >> (number % 7), 256 - number % 70 - 1];
        let [i, q, reference] = inputs.map(UBig::from);
        let [level, alarm] = model(SAMPLE.decode(&i), SAMPLE.decode(&q), REFERENCE.decode(&reference));
        samples += &format!("{i:x} {q:x} {reference:x} {level:x} {alarm:x}\n");
    }

    let folder = PathBuf::from(std::env::args().nth(1).unwrap_or("out".into()));
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("level_meter.v"), meter.verilog())?;
    fs::write(folder.join("level_meter.txt"), samples)?;
    println!(
        "Latency {}; on their own the two cores take {} and {}.",
        meter.latency(),
        length.latency(),
        decibels.latency()
    );
    Ok(())
}
