//! Over seeded random requests: the circuit equals the model, and the model keeps its bound.
//! `SHIFTADD_CASES` sets how many requests a function gets, and `SHIFTADD_FUNCTION` picks one function.

use crate::{
    AngleUnit, Arch, Bcd, ErrorUnit, Fixed, Form, Format, Gain, Ieee, Remainder, Spec,
    flow::statistics::{errors_of, show},
    functions::{CATALOGUE, Function, decimal},
    generated::Vectors,
    plan::{Offering, describe},
    schedule::Schedule,
    spec::{PortRule, Request, Signature, Tolerance},
};
use fastrand::Rng;
use rayon::prelude::*;

fn random_spec(signature: &Signature, rng: &mut Rng) -> Spec {
    let mut spec = Spec::new(signature.name);
    let takes = |key: &str| signature.options.contains(&key);
    if takes("angle") {
        spec.angle = rng.choice([AngleUnit::Turns, AngleUnit::HalfTurns, AngleUnit::Radians, AngleUnit::Degrees]);
    }
    if takes("gain") {
        spec.gain = rng.choice([Gain::Unit, Gain::Raw]);
    }
    if takes("min_magnitude") && rng.bool() {
        spec.min_magnitude = rng.choice(["0.25", "0.01", "3", "1000"]).map(|text| text.parse().unwrap());
    }
    spec.max_eccentricity =
        rng.choice(["1", "1", "0.9", "0.2"]).filter(|_| takes("max_eccentricity")).map(|text| text.parse().unwrap());
    spec.min_eccentricity =
        rng.choice(["1", "1", "1.1", "3"]).filter(|_| takes("min_eccentricity")).map(|text| text.parse().unwrap());
    if takes("scale") {
        spec.scale = rng.choice(["1", "1", "20", "0.05", "-3"]).map(|text| text.parse().unwrap());
    }
    if takes("constant") {
        spec.constant = rng
            .choice(["pi/2", "2pi", "ln2", "ln10", "360", "0.1", "1", "0.75", "pi/1000"])
            .map(|text| text.parse().unwrap());
        spec.range = rng.choice([Remainder::Symmetric, Remainder::Positive]);
        spec.slack = rng.choice(["0", "0", "0.125", "0.001", "3"]).map(|text| text.parse().unwrap());
    }
    [spec.booth, spec.redundant, spec.serial] =
        ["booth", "redundant", "serial"].map(|key| takes(key) && rng.u8(..5) == 0);
    let Tolerance { figure, unit } = rng
        .choice(["1", "1", "1", "1", "0.55", "2.5", "40", "0.07abs", "1e-3abs", "7%", "0.1%"])
        .unwrap()
        .parse()
        .unwrap();
    (spec.max_error, spec.max_error_unit) = (Some(figure), Some(unit));
    spec.method = rng.choice([&["auto"], signature.methods].concat()).map(str::to_owned);
    spec.arch = rng.choice([Arch::Pipelined, Arch::Iterative]);
    spec.saturation_flag = rng.bool();
    (spec.dsp, spec.bram) = (rng.u8(..4) == 0, rng.u8(..8) == 0);
    let (widest, reach) = (rng.choice([5, 10, 18, 40]).unwrap(), rng.choice([0, 2, 6, 24]).unwrap());
    let mut port = |rule: &PortRule| {
        if signature.floats.contains(&rule.name) && rng.u8(..4) == 0 {
            return (
                rule.name.to_owned(),
                Format::Ieee(rng.choice([Ieee::BINARY16, Ieee::BINARY16, Ieee::BINARY32, Ieee::BINARY64]).unwrap()),
            );
        }
        if rule.name == "mode" {
            return (rule.name.to_owned(), (rule.default)(3, &spec).into());
        }
        if rule.name == "k" {
            return (
                rule.name.to_owned(),
                Fixed { signed: rng.bool(), width: rng.usize(1..=widest), fraction: 0 }.into(),
            );
        }
        let usual = (rule.default)(rng.usize(2..=widest), &spec);
        let format = Fixed {
            signed: usual.signed ^ (rng.u8(..4) == 0),
            fraction: usual.fraction + rng.i32(-reach..=reach),
            ..usual
        };
        (rule.name.to_owned(), format.into())
    };
    (spec.inputs, spec.outputs) =
        (signature.inputs.iter().map(&mut port).collect(), signature.outputs.iter().map(&mut port).collect());
    if rng.u8(..4) == 0 {
        spec.only = vec![rng.choice(signature.outputs).unwrap().name.to_owned()];
    }
    spec
}

/// Draws requests until the function has a structure for one. The search must then succeed.
fn acceptable_spec(function: &'static Function, rng: &mut Rng) -> Spec {
    let is_acceptable = |spec: &Spec| {
        let Ok(request) = Request::new(spec, &function.signature) else { return false };
        function
            .spaces(&request)
            .is_ok_and(|spaces| spaces.iter().any(|space| request.method.is_none_or(|method| method == space.method)))
    };
    (0..200)
        .map(|_| random_spec(&function.signature, rng))
        .find(is_acceptable)
        .expect("an acceptable request among many")
}

fn random_decimal_spec(signature: &Signature, rng: &mut Rng) -> Spec {
    let binary = random_spec(signature, rng);
    let Spec { angle, max_error, max_error_unit, only, scale, .. } = binary;
    let max_error = max_error.filter(|_| max_error_unit == Some(ErrorUnit::Ulp));
    let (longest, reach) = rng.choice([(3, 1), (5, 3), (9, 12)]).unwrap();
    let mut port = |rule: &PortRule, is_input: bool| {
        let digits = rng.i32(2..=longest);
        // A floating logarithm of a floating complex number is beyond the limit of working digits.
        let floats = rng.bool() && !(signature.name == "clog" && is_input);
        let fraction = (!floats).then(|| digits - 1 + rng.i32(-reach..=reach));
        (rule.name.to_owned(), Format::Bcd(Bcd { digits, fraction }))
    };
    let inputs = signature.inputs.iter().map(|rule| port(rule, true)).collect();
    let outputs = signature.outputs.iter().map(|rule| port(rule, false)).collect();
    let method = rng.choice(decimal::methods(signature.name)).map(str::to_owned);
    Spec { angle, max_error, scale, method, only, inputs, outputs, saturation_flag: true, ..Spec::new(signature.name) }
}

const APPROXIMATIONS: [&str; 8] =
    ["table", "multipartite", "polynomial", "mitchell", "devos", "parabolic", "rational", "magic"];

/// Whether there was a core to check.
fn check(spec: &Spec, rng: &mut Rng) -> Result<bool, String> {
    let core = match crate::generate(spec).map_err(|error| error.to_string()) {
        // An approximation has its limits, and must then meet the bound that it says it can.
        Err(refusal) if APPROXIMATIONS.contains(&spec.method.as_deref().unwrap_or_default()) => {
            let Some((_, best)) = refusal.split_once(" is --max-error ") else { return Ok(false) };
            let Tolerance { figure, unit } = best.parse().unwrap();
            let spec = Spec { max_error: Some(figure), max_error_unit: Some(unit), ..spec.clone() };
            crate::generate(&spec).map_err(|error| format!("at its best of {best}: {error}"))?
        }
        other => other?,
    };
    let model = core.model();
    // The same plan in three forms: as asked, with split adders, and folded some steps a cycle.
    let split = Form { mhz: Some(rng.choice([60.0, 120.0]).unwrap()), ..Form::new(Arch::Pipelined) };
    let folded = Form { unroll: rng.usize(1..6), ..Form::new(Arch::Iterative) };
    let others = [split, folded]
        .map(|form| Schedule::draft(&form, |circuit| describe(&model.request, model.design.as_ref(), circuit)));
    let graphs: Vec<_> =
        others.iter().flatten().chain([&core.datapath.schedule]).map(|schedule| &schedule.graph).collect();

    let vectors = Vectors::at_most(model, if model.request.is_decimal() { 600 } else { 1500 }, rng.u32(..));
    for index in 0..vectors.len() {
        let inputs = vectors.get(index);
        let (response, at) = (model.evaluate(&inputs), || show(model.inputs(), &inputs));
        let expected = model.words(&response);
        let graph = index as usize % graphs.len();
        if graphs[graph].evaluate(&inputs) != expected {
            return Err(format!("form {graph} of the circuit differs from the model at {}", at()));
        }
        let errors = errors_of(model, &inputs, &response).map_err(|fault| format!("{fault} at {}", at()))?;
        for (error, stated) in errors.into_iter().zip(&core.manifest.outputs) {
            if error.is_some_and(|error| error.abs() > stated.error_bound_ulp) {
                return Err(format!(
                    "{} is off by {error:?}, beyond {}, at {}",
                    stated.port.name,
                    stated.error_bound_ulp,
                    at()
                ));
            }
        }
    }
    Ok(true)
}

#[test]
fn random_requests_keep_their_promises() {
    check_all(20, |_| true, acceptable_spec);
}

#[test]
fn random_decimal_requests_keep_their_promises() {
    let is_decimal = |name: &str| !decimal::methods(name).is_empty();
    check_all(4, is_decimal, |function, rng| random_decimal_spec(&function.signature, rng));
}

fn check_all(cases: u64, applies: fn(&str) -> bool, draw: fn(&'static Function, &mut Rng) -> Spec) {
    let cases: u64 = std::env::var("SHIFTADD_CASES").map_or(cases, |count| count.parse().unwrap());
    let wanted =
        |name: &str| std::env::var("SHIFTADD_FUNCTION").map_or(true, |only| only.split(',').any(|only| only == name));
    let functions = CATALOGUE.iter().filter(|function| wanted(function.signature.name));
    let jobs: Vec<_> = functions.flat_map(|function| (0..cases).map(move |seed| (function, seed))).collect();
    assert!(!jobs.is_empty());
    let failures: Vec<String> = jobs
        .into_par_iter()
        .filter(|(function, _)| applies(function.signature.name))
        .filter_map(|(function, seed)| {
            let mut rng = Rng::with_seed(
                function.signature.name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte)),
            );
            for _ in 0..8 {
                let spec = draw(function, &mut rng);
                let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&spec, &mut rng)));
                match verdict.unwrap_or(Err("panicked".to_owned())) {
                    Ok(true) => return None,
                    Ok(false) => {}
                    Err(fault) => return Some(format!("{}\n  {fault}", spec.command())),
                }
            }
            Some(format!("no request of {} could be built", function.signature.name))
        })
        .collect();
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures[..failures.len().min(20)].join("\n"));
}
