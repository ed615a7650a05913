//! A few samples on their way through a core, at its pins.

use super::{Core, cycles::Cycles};
use crate::{
    emit::waveform::{Column, Span, State, diagram},
    number::UBig,
};

/// What a pin has to do with the transfers.
#[derive(Clone, Copy, PartialEq)]
enum Duty {
    Clock,
    InValid,
    InReady,
    Sample,
    SerialSample,
    OutValid,
    OutReady,
    Result,
}

/// The pins that take part in transfers, which the reset and the clock enable do not.
fn pins(core: &Core) -> (Vec<String>, Vec<Duty>) {
    let serial = core.manifest.inputs.iter().find(|port| port.beats > 1);
    let duty = |name: &str, is_input: bool| match name {
        "rst" | "rst_n" | "aresetn" | "ce" | "aclken" => None,
        "clk" | "aclk" => Some(Duty::Clock),
        "in_valid" | "s_axis_tvalid" => Some(Duty::InValid),
        "in_ready" | "s_axis_tready" => Some(Duty::InReady),
        "out_valid" | "m_axis_tvalid" => Some(Duty::OutValid),
        "out_ready" | "m_axis_tready" => Some(Duty::OutReady),
        _ if serial.is_some_and(|port| name == port.port || name == "s_axis_tdata") => Some(Duty::SerialSample),
        _ => Some(if is_input { Duty::Sample } else { Duty::Result }),
    };
    core.model
        .pins()
        .list()
        .into_iter()
        .filter_map(|pin| duty(&pin.name, pin.is_input).map(|duty| (pin.name, duty)))
        .unzip()
}

/// The ports just before a rising edge.
#[derive(Clone, Copy)]
struct Cycle {
    /// A sample, and how many of its transfers are to follow this one.
    offered: Option<(usize, usize)>,
    in_ready: bool,
    result: Option<usize>,
    out_ready: bool,
}

impl Cycle {
    fn takes(&self, sample: usize) -> bool {
        self.in_ready && self.offered == Some((sample, 0))
    }

    /// Without `bits`, all the bits of a serial sample look alike.
    fn state(&self, duty: Duty, bits: bool) -> State {
        let data = |sample: Option<usize>, bit| sample.map_or(State::Unknown, |sample| State::Data { sample, bit });
        let (sample, bit) = self.offered.unzip();
        match duty {
            Duty::Clock => State::Clock,
            Duty::InValid => State::Level(sample.is_some()),
            Duty::InReady => State::Level(self.in_ready),
            Duty::Sample => data(sample.filter(|_| bit == Some(0)), None),
            Duty::SerialSample => data(sample, bit.filter(|_| bits)),
            Duty::OutValid => State::Level(self.result.is_some()),
            Duty::OutReady => State::Level(self.out_ready),
            Duty::Result => data(self.result, None),
        }
    }
}

/// An idle cycle, samples at full rate, and an idle cycle. If the receiver can stall, the last result waits a cycle.
fn run(core: &Core) -> Vec<Cycle> {
    let (model, samples) = (&core.model, if core.interval() == 1 { 3 } else { 2 });
    let beats = core.manifest.inputs.iter().map(|port| port.beats).max().unwrap_or(1);
    let (mut ports, mut cycles) = (Cycles::new(core), Vec::<Cycle>::new());
    let (mut sent, mut received, mut will_stall) = (0, 0, model.request.form.stalls());
    loop {
        let is_sending = !cycles.is_empty() && sent < samples * beats;
        let offered = is_sending.then_some((sent / beats, beats - 1 - sent % beats));
        let result = ports.result().map(|_| received);
        let out_ready = !(result == Some(samples - 1) && std::mem::take(&mut will_stall));
        let in_ready = ports.in_ready(out_ready);
        cycles.push(Cycle { offered, in_ready, result, out_ready });
        if received == samples {
            return cycles;
        }
        ports.clock(model, offered.map(|_| vec![UBig::ZERO; model.inputs().count()]), out_ready);
        sent += usize::from(is_sending && in_ready);
        received += usize::from(result.is_some() && out_ready);
    }
}

fn clocked(core: &Core, duties: &[Duty]) -> (Vec<Column>, Vec<Span>) {
    let cycles = run(core);
    let first = |is_it: fn(&Cycle) -> bool| cycles.iter().position(is_it).expect("two samples pass");
    let (taken, next, given) = (first(|it| it.takes(0)), first(|it| it.takes(1)), first(|it| it.result.is_some()));
    let states = |at: usize, bits: bool| duties.iter().map(|&duty| cycles[at].state(duty, bits)).collect::<Vec<_>>();
    let is_dull = |at: usize| at > 0 && states(at, false) == states(at - 1, false) && ![taken, next].contains(&at);
    let numbers: Vec<usize> = (0..cycles.len()).collect();
    let runs: Vec<&[usize]> = numbers.chunk_by(|&a, &b| is_dull(a) && is_dull(b)).collect();
    // A short wait is drawn in full.
    let runs: Vec<&[usize]> =
        runs.into_iter().flat_map(|run| run.chunks(if run.len() > 2 { run.len() } else { 1 })).collect();
    let column = |run: &&[usize]| {
        let (last, is_break) = (run[run.len() - 1], run.len() > 1);
        let mut states = states(last, true);
        // A break stands for several bits, but for no other change.
        for (state, _) in states.iter_mut().zip(duties).filter(|(_, duty)| is_break && **duty == Duty::SerialSample) {
            *state = cycles[last].state(Duty::SerialSample, cycles[last].offered == cycles[run[0]].offered);
        }
        Column { states, edge: Some(last as i64 - taken as i64), is_break }
    };
    let span = |name: &str, to: usize| Span {
        label: format!("{name} {}", to - taken),
        columns: [taken, to].map(|cycle| runs.partition_point(|run| run[0] <= cycle) - 1),
    };
    (runs.iter().map(column).collect(), vec![span("interval", next), span("latency", given)])
}

/// Each result follows its sample once the logic has settled.
fn combinational(duties: &[Duty]) -> Vec<Column> {
    let column = |at: usize| {
        let state = |&duty: &Duty| match duty == Duty::Result && at.is_multiple_of(4) {
            true => State::Unknown,
            false => State::Data { sample: at / 4, bit: None },
        };
        Column { states: duties.iter().map(state).collect(), edge: None, is_break: false }
    };
    (0..12).map(column).collect()
}

pub(super) fn svg(core: &Core) -> String {
    let (names, duties) = pins(core);
    let (columns, spans) =
        if duties.contains(&Duty::Clock) { clocked(core, &duties) } else { (combinational(&duties), Vec::new()) };
    diagram(&names, &columns, &spans)
}
