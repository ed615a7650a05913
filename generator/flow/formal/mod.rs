//! Proves the handshake of the Verilog on disk, for every pattern at its ports and for all time.

mod belonging;
mod decide;
mod guesses;
mod handshake;
mod induction;
mod logic;
mod netlist;
mod solver;
mod traffic;
mod witness;

use super::{tool::Seconds, yosys::yosys};
use crate::{
    Model,
    error::{Error, Result},
    files::write_file,
    product::Manifest,
    progress,
};
use belonging::Belonging;
use decide::{Outcome, decide};
use handshake::Bench;
use logic::{Logic, Wire};
use netlist::Netlist;
use serde::{Deserialize, Serialize};
use solver::Solver;
use std::{collections::BTreeMap, path::Path};
use witness::Witness;

/// In the order in which one fault tends to break several; the first is the most telling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Property {
    Reset,
    Timing,
    Holding,
    Counting,
    Axi,
    Belonging,
}

impl Property {
    fn statement(self, manifest: &Manifest) -> String {
        let Manifest { latency, interval, .. } = manifest;
        match self {
            Property::Reset => "a reset empties the core from any state".to_owned(),
            Property::Timing => format!("the latency is {latency} and the interval is {interval}"),
            Property::Holding => "a stalled output holds still".to_owned(),
            Property::Counting => "no sample is lost or doubled".to_owned(),
            Property::Axi => "the AXI4-Stream rules hold".to_owned(),
            Property::Belonging if *latency == 0 => "the outputs depend on the present inputs alone".to_owned(),
            Property::Belonging => "no sample is reordered or mixed with another".to_owned(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub property: Property,
    pub statement: String,
    pub proved: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Proofs {
    pub properties: Vec<Verdict>,
    /// A counterexample to the first that is not proved.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waveform: Option<String>,
    pub tools: Vec<String>,
}

/// What a waveform shows: the core's signals, and for `Property::Belonging` the sample that is followed.
fn shown(bench: &Bench, followed: Option<&Belonging>) -> BTreeMap<String, Vec<Wire>> {
    let named = &bench.netlist.signals;
    let mut signals: BTreeMap<_, _> = named.iter().map(|(name, nets)| (name.clone(), bench.core.of(nets))).collect();
    if let Some(Belonging { marks, copy, .. }) = followed {
        signals.extend(
            ["followed.taken", "followed.offered"].map(str::to_owned).into_iter().zip(marks.map(|it| vec![it])),
        );
        let outputs = bench.model.pins().outputs.into_iter().map(|field| format!("out_{}", field.name));
        signals.extend(outputs.map(|port| (format!("followed.{port}_alone"), copy.of(&named[&port]))));
    }
    signals
}

/// The verdicts, and what failed, if anything did. A counterexample goes into the file `waveform`.
pub(super) fn prove(
    manifest: &Manifest,
    model: &Model,
    text: &[u8],
    waveform: &Path,
    limit: Seconds,
) -> Result<(Proofs, Option<String>)> {
    let (yosys, abc) = (yosys(false).find()?, solver::ABC.find()?);
    let _bar = progress::bar(None, "proving");
    let mut proofs = Proofs {
        tools: vec![yosys.version(limit)?, abc.banner(&["-s", "-q", "version"], limit)?],
        ..Proofs::default()
    };
    let netlist = match Netlist::read(&yosys, &manifest.name, model, text, limit)? {
        Ok(netlist) => netlist,
        Err(objection) => return Ok((proofs, Some(objection))),
    };
    let mut logic = Logic::new();
    let bench = Bench::new(&mut logic, manifest, model, &netlist);
    let belonging = Belonging::new(&mut logic, &bench);
    let mut faults = if manifest.latency > 0 { bench.faults(&mut logic) } else { Vec::new() };
    faults.push((Property::Belonging, belonging.doubt));
    let outcomes = decide(Solver { abc: &abc, limit }, &mut logic, &bench, &belonging, &faults)?;
    let holds = |wanted: Property| {
        faults.iter().zip(&outcomes).all(|(it, outcome)| it.0 != wanted || *outcome == Outcome::Proved)
    };
    let verdict = |&(property, _): &(Property, Wire)| Verdict {
        property,
        statement: property.statement(manifest),
        proved: holds(property) && (property != Property::Axi || holds(Property::Holding) && holds(Property::Counting)),
    };
    proofs.properties = faults.iter().map(verdict).collect();

    let mut refuted = faults.iter().zip(&outcomes).filter_map(|(&it, outcome)| Some((it, outcome.stimulus()?)));
    let Some(((property, fault), stimulus)) = refuted.next() else { return Ok((proofs, None)) };
    let (statement, followed) = (property.statement(manifest), (property == Property::Belonging).then_some(&belonging));
    let (witness, failure) = match Witness::find(&logic, stimulus, followed.map_or(fault, |it| it.fault)) {
        Some(witness) => (witness, format!("it is false that {statement}")),
        None => {
            let unreal = || Error::Tool("ABC gave a counterexample that shows no fault".to_owned());
            let doubted = Witness::find(&logic, stimulus, fault).ok_or_else(unreal)?;
            (
                doubted,
                format!(
                    "it cannot be proved that {statement}: other data can reach a result, though none that was tried changed it"
                ),
            )
        }
    };
    let clock = bench.core.wires[netlist.flag("clk")];
    let text = witness.waveform(&format!("{}_plain", manifest.name), &shown(&bench, followed), clock);
    write_file(waveform, &text.map_err(Error::file("write", waveform))?)?;
    proofs.waveform = Some(waveform.display().to_string());
    Ok((proofs, Some(format!("{failure}. See cycle {}, the last in {}", witness.cycle, waveform.display()))))
}
