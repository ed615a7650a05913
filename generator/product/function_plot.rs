//! What a core gives, plotted against one of its inputs while the others hold still.

use super::Model;
use crate::{
    catalogue::Role,
    emit::chart::{Axis, Chart, Style, extent, short},
    number::{Format, Real, UBig},
    request::RequestedPort,
};
use serde_json::{Value, json};

const STEPS: usize = 384;
/// Of a curve's points, no more are drawn.
const MOST_POINTS: usize = 64;
/// Floating inputs are shown this far from zero, where most functions have their shape.
const FLOATING_REACH: f64 = 4.0;

/// The values at which an input is held, one for each curve.
enum Held {
    Values([f64; 3]),
    /// Of the port's reach.
    Shares([f64; 3]),
}

/// The input that runs across, and those that are held at other values than zero. A function that is not named here runs
/// along its last input.
fn view(model: &Model) -> (usize, Vec<(usize, Held)>) {
    match (model.request.function.name, model.request.inputs.len()) {
        (_, 1) => (0, vec![]),
        _ if model.request.function.is_operation => {
            (0, Vec::from_iter(model.request.input_place("b").map(|at| (at, Held::Values([-2.0, 0.75, 3.0])))))
        }
        ("kepler", _) => (0, vec![(1, Held::Values([0.125, 0.5, 0.875]))]),
        ("kepler-hyperbolic", _) => (0, vec![(1, Held::Values([1.25, 2.0, 4.0]))]),
        ("pow", _) => (0, vec![(1, Held::Values([-1.0, 0.5, 2.0]))]),
        ("divrem", _) => (0, vec![(1, Held::Shares([0.25, 0.5, 0.75]))]),
        ("cexp", _) => (1, vec![(0, Held::Values([-0.5, 0.0, 0.5]))]),
        ("unified", _) => (3, vec![(0, Held::Values([0.0, 1.0, 2.0])), (1, Held::Shares([0.25; 3]))]),
        ("formula", count) => {
            // The widest input has the most to show. Unequal values of the others keep terms from cancelling.
            let across = (0..count).max_by_key(|&at| model.request.inputs[at].format.width()).unwrap_or(0);
            let shares = |at: usize| Held::Shares([0.125, 0.375, 0.875].map(|share| share / (1.0 + at as f64 / 4.0)));
            (across, (0..count).filter(|&at| at != across).map(|at| (at, shares(at))).collect())
        }
        (_, count) => (count - 1, vec![(0, Held::Shares([-0.75, 0.125, 0.5]))]),
    }
}

fn real(value: f64) -> Real {
    let (significand, exponent) = libm::frexp(value);
    Real::new(libm::ldexp(significand, 53) as i64, 53 - exponent)
}

fn nearest(format: Format, value: f64) -> UBig {
    format.encode(&format.range().clamp(&real(value)))
}

fn value(format: Format, bits: &UBig) -> Option<f64> {
    format.decode(bits).map(|value| value.to_f64()).filter(|value| value.is_finite())
}

fn reach(format: Format) -> f64 {
    let high = format.range().high;
    if format.is_floating() { FLOATING_REACH.min(high.to_f64()) } else { (high + format.ulp()).to_f64() }
}

pub(super) fn title(port: &RequestedPort) -> String {
    match port.rule.role {
        Role::Angle | Role::Turns => format!("{} ({})", port.name, port.unit),
        _ => port.name.to_owned(),
    }
}

/// At each step across, the outputs; none where `out_invalid` is 1.
type Trace = Vec<(f64, Vec<Option<f64>>)>;

fn trace(model: &Model, [low, high]: [f64; 2], inputs: impl Fn(f64) -> Vec<UBig>) -> Trace {
    let step = |step: usize| {
        let x = low + (high - low) * step as f64 / STEPS as f64;
        let response = model.evaluate(&inputs(x));
        let outputs = model.outputs().zip(&response.outputs);
        (x, outputs.map(|((_, format), bits)| value(format, bits).filter(|_| !response.invalid)).collect())
    };
    (0..=STEPS).map(step).collect()
}

/// Where to look first, and the ends beyond which there is nothing to see.
fn windows(model: &Model, port: &RequestedPort) -> [[f64; 2]; 2] {
    let (request, range) = (&model.request, port.format.range());
    let domain = port.limits(&request.spec).map(|ends| ends.map(|end| range.clamp(&end)));
    let is_limited = domain.is_some();
    let whole @ [low, high] = domain.unwrap_or([range.low, range.high]).map(|end| end.to_f64().clamp(-1e300, 1e300));
    // Many periods would blur into a band.
    let reach = match (port.rule.role, request.function.name) {
        (Role::Angle, _) => port.unit.turn(64).to_f64(),
        (_, "cexp" | "kepler") => std::f64::consts::TAU,
        (_, "reduce") => 4.0 * request.spec.modulus().to_real(64).to_f64(),
        _ if port.format.is_floating() && !is_limited => FLOATING_REACH,
        _ => return [whole; 2],
    };
    let centre = 0f64.clamp(low, high);
    [[low.max(centre - reach), high.min(centre + reach)], whole]
}

/// The part of a window in which some output changes, with a margin. `None` if none does.
fn lively(traces: &[Trace]) -> Option<[f64; 2]> {
    let changes = traces.iter().flat_map(|trace| trace.windows(2)).filter(|pair| pair[0].1 != pair[1].1);
    let [low, high] = extent(changes.flat_map(|pair| [pair[0].0, pair[1].0]));
    let margin = (high - low) / 8.0;
    (low < high).then(|| [traces[0][0].0.max(low - margin), traces[0][STEPS].0.min(high + margin)])
}

/// The values to show: all, unless the few beside a pole would flatten the rest.
fn height(mut values: Vec<f64>) -> [f64; 2] {
    values.sort_by(f64::total_cmp);
    let few = values.len() / 40;
    let (all, most) = (extent(values.iter().copied()), extent(values[few..values.len() - few].iter().copied()));
    if most[0] < most[1] && all[1] - all[0] > 5.0 * (most[1] - most[0]) { most } else { all }
}

/// One for each output.
fn charts(model: &Model, across: &str, traces: &[Trace]) -> Vec<String> {
    let chart = |(output, port): (usize, &RequestedPort)| {
        let [low, high] = height(traces.iter().flatten().filter_map(|(_, outputs)| outputs[output]).collect());
        // A point may lie a rounding beyond the outputs.
        let margin = if model.request.spec.points.is_some() { (high - low) / 64.0 } else { 0.0 };
        let [low, high] = [low - margin, high + margin];
        let window = [traces[0][0].0, traces[0][STEPS].0];
        let mut chart = Chart::new(Axis::linear(across, window), Axis::linear(&title(port), [low, high]));
        for (at, trace) in traces.iter().enumerate() {
            let mut points: Vec<Option<[f64; 2]>> = Vec::new();
            for (x, outputs) in trace {
                let point = outputs[output].filter(|y| (low..=high).contains(y)).map(|y| [*x, y]);
                // A pole or a wrap is no slope.
                let pair = point.zip(points.last().copied().flatten());
                points.extend(pair.filter(|(a, b)| (a[1] - b[1]).abs() > 0.6 * (high - low)).map(|_| None));
                points.push(point);
            }
            chart.line(points, &Style::nth(at, traces.len()), "curve");
        }
        let points = model.request.spec.points.as_ref().map_or(&[][..], |points| points.as_slice());
        let shown = points.iter().step_by(points.len().div_ceil(MOST_POINTS).max(1));
        let shown = shown.map(|point| point.each_ref().map(|it| it.to_real(64).to_f64()));
        let inside: Vec<_> =
            shown.filter(|[x, y]| (window[0]..=window[1]).contains(x) && (low..=high).contains(y)).collect();
        if !inside.is_empty() {
            let style = Style { size: 3.0, dashes: "none", ..Style::nth(1, 2) };
            chart.line(inside.into_iter().flat_map(|point| [Some(point), None]), &style, "points");
        }
        chart.svg()
    };
    model.request.outputs.iter().enumerate().filter(|(_, port)| port.rule.legend.is_none()).map(chart).collect()
}

/// Two periods from a reset.
fn oscillator(model: &Model) -> Value {
    let [frequency, phase] = [0, 1].map(|at| model.request.inputs[at].format);
    let step = frequency.decode(&nearest(frequency, 1.0 / 32.0)).unwrap_or(Real::ZERO).max(frequency.ulp());
    let sum = |sample: f64| frequency.encode(&frequency.wires().wrap(&(&step * real(sample.floor()))));
    let trace = trace(model, [0.0, 2.0 / step.to_f64()], |sample| vec![sum(sample), nearest(phase, 0.0)]);
    let subject = format!("from a reset, with frequency = {} turns a sample and phase = 0", short(step.to_f64()));
    json!({"subject": subject, "legend": [], "charts": charts(model, "sample", &[trace])})
}

/// The charts, with a legend and the words that say what they show.
pub(super) fn plot(model: &Model) -> Value {
    if model.accumulates() {
        return oscillator(model);
    }
    let (ports, (across, held)) = (&model.request.inputs, view(model));
    let setting = |curve: usize| -> Vec<UBig> {
        let bits = |(at, port): (usize, &RequestedPort)| match held.iter().find(|(input, _)| *input == at) {
            Some((_, Held::Values(values))) => nearest(port.format, values[curve]),
            Some((_, Held::Shares(shares))) => {
                let within = |[low, high]: [Real; 2]| low.to_f64() + shares[curve] * (high - low).to_f64();
                nearest(
                    port.format,
                    port.limits(&model.request.spec).map_or(shares[curve] * reach(port.format), within),
                )
            }
            None => nearest(port.format, 0.0),
        };
        ports.iter().enumerate().map(bits).collect()
    };
    let mut settings: Vec<Vec<UBig>> = (0..3).map(setting).collect();
    settings.dedup();
    let traces_in = |window: [f64; 2]| -> Vec<Trace> {
        let inputs = |setting: &[UBig], x: f64| {
            [&setting[..across], &[nearest(ports[across].format, x)], &setting[across + 1..]].concat()
        };
        settings.iter().map(|setting| trace(model, window, |x| inputs(setting, x))).collect()
    };

    // Step back until something changes, then close in on it.
    let [first, [low, high]] = windows(model, &ports[across]);
    let wider = [1.0, 16.0, 256.0, 65536.0, 1e12].map(|factor| first.map(|end| (end * factor).clamp(low, high)));
    let mut traces =
        wider.into_iter().map(traces_in).find(|traces| lively(traces).is_some()).unwrap_or_else(|| traces_in(first));
    for _ in 0..8 {
        let span = traces[0][STEPS].0 - traces[0][0].0;
        let Some(window) = lively(&traces).filter(|[low, high]| high - low < 0.7 * span) else { break };
        let closer = traces_in(window);
        // A single jump would draw the window in for ever.
        if closer.iter().flat_map(|trace| trace.windows(2)).filter(|pair| pair[0].1 != pair[1].1).count() < 2 {
            break;
        }
        traces = closer;
    }

    let entry = |(at, setting): (usize, &Vec<UBig>)| {
        let others = ports.iter().zip(setting).enumerate().filter(|(input, _)| *input != across);
        let words = others.map(|(_, (port, bits))| {
            format!("{} = {}", port.name, short(value(port.format, bits).unwrap_or_default()))
        });
        json!({"name": words.collect::<Vec<_>>().join(", "), "style": Style::nth(at, settings.len())})
    };
    let legend: Value = settings.iter().enumerate().filter(|_| ports.len() > 1).map(entry).collect();
    let [from, to] = [0, STEPS].map(|step| short(traces[0][step].0));
    let subject = format!("for {} from {from} to {to}", ports[across].name);
    json!({"subject": subject, "legend": legend, "charts": charts(model, &title(&ports[across]), &traces)})
}
