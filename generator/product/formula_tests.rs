//! Seeded random formulas against their exact values: every plan that the search weighs, not only the one that it takes.
//! `SHIFTADD_CASES` sets how many there are.

use super::{Manifest, generate, property_tests::check_core, regenerate};
use crate::{Arch, Fixed, Format, Spec, Target, registry};
use fastrand::Rng;
use rayon::prelude::*;

/// Each `_` stands for an operand.
const OPERATIONS: [&str; 36] = [
    "_ + _",
    "_ - _",
    "_ * _",
    "_ * _",
    "_ / _",
    "0.3*_ - 1.7*_",
    "(_ + 2*_)/sqrt(3)",
    "_^2",
    "_^3",
    "pi*_",
    "max(_, _)",
    "min(_, _, 0.4)",
    "abs(_)",
    "clamp(_, -0.7, 1.2)",
    "if(_ < _, _, _)",
    "if(a == 0, _, _)",
    "(b >= a)*_",
    "sin(_)",
    "cos(2*pi*_)",
    "_*cos(a) - _*sin(a)",
    "hypot(_, _)",
    "sqrt(_^2 + _^2)",
    "atan2(_, _)",
    "_/hypot(a, b)",
    "sqrt(_)",
    "ln(_)",
    "20*log10(abs(_) + 0.01)",
    "exp(_/4)",
    "exp(a)/(exp(a) + exp(b))",
    "tanh(_)",
    "atan(_)",
    "_/(1 + _^2)",
    "_/(2 + sin(_))",
    "_*rsqrt(abs(_) + 1e-3)",
    "(abs(_) + 0.5)^b",
    "if(a > 0, sigmoid(b), tanh(b))",
];

fn term(depth: u32, names: &[&str], rng: &mut Rng) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        return names[rng.usize(..names.len())].to_owned();
    }
    let mut parts = OPERATIONS[rng.usize(..OPERATIONS.len())].split('_');
    let first = format!("({}", parts.next().unwrap());
    parts.fold(first, |text, part| text + &term(depth - 1, names, rng) + part) + ")"
}

/// Half of them have so few input bits that every input is tried.
fn random_spec(rng: &mut Rng) -> Spec {
    let is_small = rng.bool();
    let inputs = if is_small { &["a", "b"][..] } else { &["a", "b", "c"] };
    let (mut names, mut statements) = (inputs.to_vec(), vec![format!("all = {}", inputs.join(" + "))]);
    for name in ["p", "q", "r"] {
        statements.push(format!("{name} = {}", term(2, &names, rng)));
        names.push(name);
    }
    let mut port = |name: &str, widths: std::ops::RangeInclusive<usize>| {
        let width = rng.usize(widths);
        let format = Fixed { signed: rng.u8(..4) > 0, width, fraction: width as i32 - rng.i32(0..=4) };
        (name.to_owned(), if format.signed && rng.u8(..6) == 0 { Format::Offset(format) } else { format.into() })
    };
    Spec {
        expr: Some(statements.join("; ")),
        inputs: inputs.iter().map(|name| port(name, if is_small { 3..=5 } else { 6..=14 })).collect(),
        outputs: ["q", "r"].map(|name| port(name, 4..=12)).into(),
        domain: (rng.u8(..4) == 0).then(|| "b=0.2:3".parse().unwrap()),
        max_error: rng.choice([None, None, Some("0.6"), Some("3")]).unwrap().map(|text| text.parse().unwrap()),
        arch: rng.choice([None, Some(Arch::Iterative)]).unwrap(),
        saturation_flag: rng.bool(),
        dsp: rng.u8(..4) == 0,
        target: rng.bool().then_some(Target::Xc7),
        ..Spec::new("formula")
    }
}

/// The plans that were checked; none if the formula was refused with the part at fault.
fn check(spec: &Spec, rng: &mut Rng) -> Result<usize, String> {
    let core = match generate(spec).map_err(|refusal| refusal.to_string()) {
        Err(refusal) if refusal.ends_with('^') => return Ok(0),
        other => other?,
    };
    let spaces = registry::offered(&core.model.request).spaces;
    for built in spaces.iter().filter_map(|space| space.at(&[])) {
        let mut manifest: Manifest = core.manifest.clone();
        (manifest.plan, manifest.checksum) = ((built.save)(), None);
        let rival = regenerate(&manifest).map_err(|refusal| refusal.to_string())?;
        check_core(&rival, rng).map_err(|fault| format!("{fault}, in {}", rival.manifest.structure))?;
    }
    check_core(&core, rng).map(|()| spaces.len())
}

#[test]
fn random_formulas_keep_their_promises() {
    let count = std::env::var("SHIFTADD_CASES").map_or(24, |count| count.parse().unwrap());
    let checked = |seed: u64| {
        let mut rng = Rng::with_seed(seed).fork();
        let spec = random_spec(&mut rng);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&spec, &mut rng)));
        outcome.unwrap_or(Err("a panic".to_owned())).map_err(|fault| format!("{}\n  {fault}", spec.command()))
    };
    let outcomes: Vec<_> = (0..count).into_par_iter().map(checked).collect();
    let faults: Vec<&str> = outcomes.iter().filter_map(|it| it.as_ref().err().map(String::as_str)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    let made = outcomes.iter().flatten().filter(|&&plans| plans > 0).count();
    assert!(2 * made > outcomes.len(), "only {made} of {count} formulas gave a core");
}
