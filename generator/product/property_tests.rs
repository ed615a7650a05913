//! Over seeded random requests: the circuit equals the model, and the model keeps its bound.
//! `SHIFTADD_CASES` sets how many requests a function gets, and `SHIFTADD_FUNCTION` picks one function.

use super::{Core, Vectors};
use crate::{
    AngleUnit, Arch, Bcd, ErrorUnit, Fixed, Form, Format, Gain, Goal, Ieee, Remainder, Round, Spec, Target,
    catalogue::{CATALOGUE, Function, Port},
    flow::statistics::show,
    plan::describe,
    registry,
    schedule::Schedule,
    spec::{Method, Tolerance},
};
use fastrand::Rng;
use rayon::prelude::*;

/// Moves the binary or decimal points of a request's ports from where they usually are.
struct Points {
    farthest: i32,
    /// All ports move by this much, and each by up to `reach` more.
    together: i32,
    reach: i32,
    /// The share of ports, in quarters, that go anywhere instead.
    strays: u8,
}

impl Points {
    fn new(farthest: i32, reach: i32, rng: &mut Rng) -> Points {
        let (together, strays) = match rng.u8(..8) {
            0..4 => (0, 0),
            4..6 => (Points::anywhere(farthest, rng), 0),
            6 => (0, 2),
            _ => (0, 4),
        };
        Points { farthest, together, reach, strays }
    }

    /// The limits themselves come up often.
    fn anywhere(farthest: i32, rng: &mut Rng) -> i32 {
        rng.i32(-farthest * 9 / 8..=farthest * 9 / 8).clamp(-farthest, farthest)
    }

    fn moved(&self, usual: i32, rng: &mut Rng) -> i32 {
        if rng.u8(..4) < self.strays {
            return Points::anywhere(self.farthest, rng);
        }
        (usual + self.together + rng.i32(-self.reach..=self.reach)).clamp(-self.farthest, self.farthest)
    }
}

fn random_expression(depth: u32, rng: &mut Rng) -> String {
    let leaves = ["x", "x", "x", "0.3", "2", "pi"];
    let forms = [
        "(#+#)",
        "(#-#)",
        "#*#",
        "#/#",
        "(#)^2",
        "sqrt(#)",
        "ln(#)",
        "exp(#)",
        "atan(#)",
        "abs(#)",
        "max(#,#)",
        "if(x<0.7,#,#)",
    ];
    let form = rng.choice(if depth == 0 { &leaves[..] } else { &forms }).unwrap();
    form.chars().map(|mark| if mark == '#' { random_expression(rng.u32(..depth), rng) } else { mark.into() }).collect()
}

/// On floating ports these are enclosed binade by binade, which takes seconds in a wide format.
const SLOW_ON_FLOATS: &[&str] = &[
    "gelu", "silu", "softplus", "sigmoid", "barker", "erf", "formula", "asinh", "acosh", "log1p", "expm1", "sinhcosh",
];

fn random_spec(function: &'static Function, rng: &mut Rng) -> Spec {
    let mut spec = Spec::new(function.name);
    let support = registry::support(function);
    let takes = |key: &str| support.options.iter().any(|option| option.key() == key);
    if takes("angle") {
        let counts = AngleUnit::Counts(rng.choice([3, 50, 1024, 4000, 1_000_003]).unwrap().try_into().unwrap());
        spec.angle =
            rng.choice([AngleUnit::Turns, AngleUnit::HalfTurns, AngleUnit::Radians, AngleUnit::Degrees, counts]);
    }
    spec.expr = takes("expr").then(|| random_expression(3, rng));
    if takes("points") {
        let points: Vec<[f64; 2]> =
            (-2..rng.i32(0..9)).map(|at| [f64::from(at) + rng.f64() / 2.0, rng.f64() * 5.0 - 1.0]).collect();
        spec.points = serde_json::from_value(serde_json::json!(points)).unwrap();
        spec.interpolate = rng.choice([crate::Interpolation::Linear, crate::Interpolation::Pchip]);
    }
    if takes("domain") && rng.u8(..6) == 0 {
        spec.domain = rng.choice(["-0.7:0.3", "0:1", "1e-3:1e9", "-1e9:2.5"]).map(|text| text.parse().unwrap());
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
    if takes("amplitude") && rng.bool() {
        spec.amplitude =
            rng.choice(["2047/2048", "0.3", "8000", "-1.5", "1e-20", "pi"]).map(|text| text.parse().unwrap());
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
    spec.method = support.methods.get(rng.usize(..=support.methods.len())).map(Method::to_string);
    spec.arch = rng.choice([Arch::Pipelined, Arch::Iterative]);
    if takes("digit_serial") && spec.arch == Some(Arch::Iterative) && rng.u8(..4) == 0 {
        (spec.digit_serial, spec.method) = (Some(rng.usize(1..=8)), None);
    }
    (spec.saturation_flag, spec.symmetric) = (rng.bool(), rng.u8(..6) == 0);
    (spec.dsp, spec.bram) = (rng.u8(..4) == 0, rng.u8(..8) == 0);
    spec.target = rng.choice([None, None, None, Some(Target::Xc7), Some(Target::Up5k), Some(Target::Asic)]).unwrap();
    if spec.target == Some(Target::Asic) {
        (spec.dsp, spec.bram) = (false, false);
    }
    (spec.max_dsps, spec.max_rams) =
        (spec.dsp.then(|| rng.usize(1..9)).filter(|&most| most < 5), spec.bram.then_some(2));
    let (widest, reach) = (rng.choice([5, 10, 18, 40]).unwrap(), rng.choice([0, 2, 6, 24]).unwrap());
    let points = Points::new(Format::FARTHEST_POINT as i32, reach, rng);
    let mut port = |rule: &Port| {
        if support.floats.contains(&rule.name) && rng.u8(..4) == 0 {
            // A wide rotation has products of hundreds of bits.
            let is_slow = SLOW_ON_FLOATS.contains(&function.name) || function.name == "rotate" && rule.name != "angle";
            let wide = if is_slow { [Ieee::BINARY16; 2] } else { [Ieee::BINARY32, Ieee::BINARY64] };
            let format = rng.choice([Ieee::BINARY16, Ieee::BFLOAT16, Ieee::E4M3, wide[0], wide[1]]).unwrap();
            return (rule.name.to_owned(), Format::Ieee(format));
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
        let format =
            Fixed { signed: usual.signed ^ (rng.u8(..4) == 0), fraction: points.moved(usual.fraction, rng), ..usual };
        (rule.name.to_owned(), if format.signed && rng.u8(..6) == 0 { Format::Offset(format) } else { format.into() })
    };
    (spec.inputs, spec.outputs) =
        (function.inputs.iter().map(&mut port).collect(), function.outputs.iter().map(&mut port).collect());
    if rng.u8(..4) == 0 {
        spec.only = vec![rng.choice(function.outputs).unwrap().name.to_owned()];
    }
    if spec.inputs.values().any(|format| format.ieee().is_some()) && rng.bool() {
        spec.specials = Some(crate::Specials::Ieee);
    }
    if spec.inputs.values().chain(spec.outputs.values()).any(|format| format.ieee().is_some()) && rng.u8(..3) == 0 {
        spec.subnormals = Some(crate::Subnormals::Flush);
    }
    if function.is_operation {
        spec.format = Ieee::new(rng.i32(3..=8), rng.i32(1..=24)).map(Format::Ieee);
        (spec.inputs, spec.outputs, spec.max_error, spec.only) = Default::default();
        (spec.flags, spec.round) = (rng.bool(), rng.choice([Round::Dynamic, Round::Dynamic, Round::Away, Round::Down]));
    }
    spec.goal = rng.choice([None, None, None, Some(Goal::Area), Some(Goal::Latency), Some(Goal::Throughput)]).flatten();
    spec.thorough = rng.u8(..8) == 0;
    spec.lanes = (takes("lanes") && rng.bool()).then(|| rng.usize(1..=5));
    spec
}

/// Draws requests until the function has a structure for one. The search must then succeed.
fn acceptable_spec(function: &'static Function, rng: &mut Rng) -> Spec {
    let is_acceptable =
        |spec: &Spec| registry::request(spec).is_ok_and(|request| !registry::offered(&request).spaces.is_empty());
    (0..200).map(|_| random_spec(function, rng)).find(is_acceptable).expect("an acceptable request among many")
}

fn random_decimal_spec(function: &'static Function, rng: &mut Rng) -> Spec {
    let binary = random_spec(function, rng);
    let Spec { angle, max_error, max_error_unit, only, scale, .. } = binary;
    let max_error = max_error.filter(|_| max_error_unit == Some(ErrorUnit::Ulp));
    let (longest, reach) = rng.choice([(3, 1), (5, 3), (9, 12)]).unwrap();
    let mixes = rng.u8(..3) == 0;
    let points = Points::new(Bcd::FARTHEST_POINT, reach, rng);
    let mut port = |rule: &Port, is_input: bool| {
        let digits = rng.i32(2..=longest);
        // A floating logarithm of a floating complex number is beyond the limit of working digits.
        let floats = rng.bool() && !(function.name == "clog" && is_input);
        let fraction = (!floats).then(|| points.moved(digits - 1, rng));
        let binary = Fixed { signed: rng.bool(), width: 2 * digits as usize, fraction: rng.i32(0..=2 * digits) };
        (rule.name.to_owned(), if mixes && rng.bool() { binary.into() } else { Format::Bcd(Bcd { digits, fraction }) })
    };
    let inputs = function.inputs.iter().map(|rule| port(rule, true)).collect();
    let outputs = function.outputs.iter().map(|rule| port(rule, false)).collect();
    let method =
        rng.choice(registry::support(function).decimal_methods).filter(|_| !mixes).as_ref().map(Method::to_string);
    let redundant = method.as_deref() == Some("bkm") && function.name != "tan" && rng.bool();
    Spec {
        angle,
        max_error,
        scale,
        method,
        redundant,
        only,
        inputs,
        outputs,
        saturation_flag: true,
        ..Spec::new(function.name)
    }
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
        // Decimal requests are drawn unfiltered, and may be beyond the stated limit.
        Err(refusal) if refusal.contains(", and the limit is") && refusal.contains(" digits") => return Ok(false),
        // So are expressions, of which some are beyond any number of segments.
        Err(refusal) if (spec.expr.is_some() || spec.points.is_some()) && refusal.contains("--domain") => {
            return Ok(false);
        }
        other => other?,
    };
    check_core(&core, rng).map(|()| true)
}

pub(super) fn check_core(core: &Core, rng: &mut Rng) -> Result<(), String> {
    let model = core.model();
    // The lanes of an oscillator follow from its accumulator, so their circuit is left to the simulations.
    let own = (model.request.lanes() == 1).then_some(&core.datapath.schedule);
    // The same plan also with split adders, and folded some steps a cycle.
    let split = Form { mhz: Some(rng.choice([60.0, 120.0]).unwrap()), ..Form::new(Arch::Pipelined) };
    let folded = Form { unroll: rng.usize(1..6), ..Form::new(Arch::Iterative) };
    let others = [split, folded]
        .map(|form| Schedule::draft(&form, |circuit| describe(&model.request, model.design.as_ref(), circuit)));
    let graphs: Vec<_> = others.iter().flatten().chain(own).map(|schedule| &schedule.graph).collect();

    // A far point can take hundreds of working bits, which are slow to evaluate.
    let is_far = model.inputs().chain(model.outputs()).any(|(_, format)| format.ulp().top().abs() > 80);
    let count = match (is_far, model.request.has_decimal_core()) {
        (false, _) if model.inputs().map(|(_, format)| format.width()).sum::<usize>() <= 10 => 1024,
        (true, _) => 60,
        (_, true) => 200,
        _ => 500,
    };
    let vectors = Vectors::at_most(model, count, rng.u32(..));
    for index in 0..vectors.len() {
        let inputs = vectors.get(index);
        let (response, at) = (model.evaluate(&inputs), || show(model.inputs(), &inputs));
        let expected = model.words(&response);
        let graph = index as usize % graphs.len();
        // Outside the domain the outputs are forced, and no claim is made.
        let words = match response.invalid {
            true => graphs[graph].evaluate(&inputs),
            false => graphs[graph].evaluate_checked(&inputs).map_err(|fault| format!("{fault} at {}", at()))?,
        };
        if words != expected {
            return Err(format!("form {graph} of the circuit differs from the model at {}", at()));
        }
        let errors = model.errors_of(&inputs, &response).map_err(|fault| format!("{fault} at {}", at()))?;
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
    super::batch_tests::check_batches(core, &vectors)
}

#[test]
fn random_requests_keep_their_promises() {
    check_all(4, |_| true, acceptable_spec);
}

#[test]
fn requests_at_the_limits_keep_their_promises() {
    let ports = |list: &str| {
        let ports = list.split(' ').map(|port| port.split_once('=').unwrap());
        ports.map(|(name, format)| (name.to_owned(), format.parse::<Format>().unwrap())).collect()
    };
    for (function, method, inputs, outputs) in [
        // Zero lies outside the domain of the steps.
        ("sqrt", "cordic", "x=ufix3_1", "y=binary16"),
        // A large e magnifies the error of the angle.
        ("kepler-hyperbolic", "cordic", "m=fix3_0 e=ufix4_-70", "anomaly=fix4_0 ecosh=fix4_0 esinh=fix4_0"),
        // No input lies in the domain.
        ("kepler-hyperbolic", "cordic", "m=fix4_2 e=ufix4_8", "anomaly=fix6_3 ecosh=fix6_3 esinh=fix6_3"),
        ("acosh", "cordic", "x=ufix4_8", "y=ufix6_4"),
        // The output is coarser than any logarithm.
        ("asinh", "cordic", "x=ufix5_-40", "y=fix3_-38"),
        // Only the mirrored half fits the output.
        ("sigmoid", "polynomial", "x=fix8_4", "y=ufix10_12"),
        ("cbrt", "digit", "x=fix12_180", "y=fix12_67"),
        ("hypot", "cordic", "x=fix10_-200 y=fix10_-200", "magnitude=fix10_-201"),
    ] {
        let (inputs, outputs) = (ports(inputs), ports(outputs));
        let spec = Spec { method: Some(method.to_owned()), inputs, outputs, ..Spec::new(function) };
        assert_eq!(check(&spec, &mut Rng::with_seed(0)), Ok(true), "{}", spec.command());
    }
}

/// Random requests seldom reach these structures, and least of all with an odd option.
#[test]
fn rare_circular_plans_keep_their_promises() {
    let cases = [
        (r#""atan2", "width": 16"#, r#""doubles":true"#),
        (r#""atan2", "inputs": {"x": "fix5_0", "y": "fix5_0"}, "outputs": {"angle": "fix24_24"}"#, r#""doubles":true"#),
        (
            r#""hypot", "inputs": {"x": "fix5_4", "y": "ufix5_5"}, "outputs": {"magnitude": "ufix9_8"}, "method": "hybrid""#,
            "sort",
        ),
        (r#""polar", "width": 24, "angle": "radians", "min_magnitude": 0.25"#, "slope_bits"),
        (
            r#""atan2", "inputs": {"x": "fix9_0", "y": "ufix30_21"}, "outputs": {"angle": "fix24_15"}, "angle": "degrees""#,
            "slope_bits",
        ),
        (r#""atan2", "width": 40, "dsp": true"#, "slope_bits"),
        (r#""atan", "width": 24, "method": "hybrid""#, "slope_bits"),
        (r#""sincos", "width": 19, "angle": "radians", "method": "hybrid""#, "has_peaks"),
        (r#""sincos", "outputs": {"cos": "fix8_7", "sin": "fix20_19"}, "method": "hybrid""#, "has_peaks"),
        // The start vector is a constant.
        (r#""sincos", "inputs": {"angle": "ufix12_20"}, "width": 24, "method": "hybrid""#, "has_peaks"),
        // The angle has more bits than are read.
        (r#""sincos", "inputs": {"angle": "ufix24_24"}, "arch": "iterative""#, "looped_polynomial"),
        (r#""rotate", "width": 13"#, "guarded_parts"),
        (r#""cos", "width": 13, "method": "polynomial", "arch": "iterative""#, "looped_polynomial"),
        (
            r#""sincos", "width": 48, "arch": "iterative", "method": "polynomial", "angle": "degrees""#,
            "looped_polynomial",
        ),
        (r#""sincos", "width": 19, "arch": "iterative", "amplitude": "-1.5", "max_error": 3"#, "looped_polynomial"),
        (r#""sincos", "arch": "iterative", "saturation_flag": true"#, "looped_polynomial"),
        (r#""sincos", "width": 30, "arch": "iterative", "method": "hybrid""#, "loaded"),
        (r#""rotate", "width": 5, "arch": "iterative", "gain": "raw", "method": "hybrid""#, "added"),
        (r#""rotate", "width": 21, "arch": "iterative", "gain": "raw""#, "added"),
        (r#""rotate", "width": 40, "arch": "iterative""#, "added"),
        // The inputs have more bits than the loop.
        (
            r#""rotate", "inputs": {"x": "fix30_29", "y": "ufix9_12", "angle": "ufix30_30"}, "arch": "iterative",
               "outputs": {"x": "fix12_11", "y": "fix10_8"}"#,
            "added",
        ),
    ];
    cases.into_par_iter().for_each(|(request, mark)| {
        let spec = Spec::from_json(serde_json::from_str(&format!(r#"{{"function": {request}}}"#)).unwrap()).unwrap();
        let plan = super::generate(&spec).unwrap().manifest.plan.to_string();
        assert!(plan.contains(mark), "{request} gave {plan}");
        assert_eq!(check(&spec, &mut Rng::with_seed(0)), Ok(true), "{request}");
    });
}

/// Pipelines that are long enough for a tail, whose structure depends on the target.
#[test]
fn random_vectorings_keep_their_promises_for_every_target() {
    check_all(
        10,
        |function| ["polar", "atan"].contains(&function.name),
        |function, rng| {
            let mut drawn = std::iter::repeat_with(|| acceptable_spec(function, rng));
            let is_fixed = |spec: &Spec| !spec.inputs.values().chain(spec.outputs.values()).any(|it| it.is_floating());
            let mut spec = drawn.find(is_fixed).unwrap();
            let whole_bits = spec.angle.unwrap_or_default().turn(8).top();
            let width = rng.usize(12..=28);
            spec.outputs.insert("angle".to_owned(), Fixed::signed(width, width as i32 - whole_bits).into());
            if function.name == "polar" && rng.bool() {
                spec.only = vec!["angle".to_owned()];
            }
            let target = rng.choice([None, None, Some(Target::Ice40), Some(Target::Xc7)]).unwrap();
            Spec { target, arch: None, method: Some("hybrid".to_owned()), ..spec }
        },
    );
}

#[test]
fn special_values_keep_their_signs_beside_any_format() {
    for json in [
        r#"{"function": "sincos", "inputs": {"angle": "e4m3"}, "outputs": {"cos": "binary16", "sin": "fix6_5"}, "angle": "radians"}"#,
        r#"{"function": "sincos", "inputs": {"angle": "e5m2"}, "outputs": {"cos": "ufix6_5", "sin": "binary16"}}"#,
        r#"{"function": "tan", "inputs": {"angle": "e5m2"}, "outputs": {"y": "fix8_4"}}"#,
        r#"{"function": "atan2", "format": "fp3_1"}"#,
        r#"{"function": "ln", "inputs": {"x": "off8_4"}, "outputs": {"y": "binary16"}}"#,
    ] {
        let spec = Spec {
            specials: Some(crate::Specials::Ieee),
            ..Spec::from_json(serde_json::from_str(json).unwrap()).unwrap()
        };
        assert_eq!(check(&spec, &mut Rng::with_seed(0)), Ok(true), "{}", spec.command());
    }
}

/// Inputs of ten bits are all tried.
#[test]
fn floating_segments_hold_on_every_input() {
    let cases = [
        ("atan", "fp5_4", "fp4_5"),
        ("atan", "fp5_4", "fix9_9"),
        ("acos", "fix10_8", "binary16"),
        ("acosh", "fp4_5", "bfloat16"),
        ("atanh", "fp3_6", "e4m3"),
        ("sinhcosh", "fp4_5", "fp4_3"),
        ("expm1", "fp6_3", "e5m2"),
        ("log1p", "e4m3", "fix8_5"),
        ("gelu", "fp5_4", "fp5_4"),
        ("elu", "fp7_2", "binary16"),
        ("1/(x-0.375)", "fp4_5", "fp4_5"),
        ("x-sin(x)", "fp3_6", "binary16"),
        ("(x-1)*(x+0.3)", "fix10_7", "fp3_4"),
    ];
    cases.into_par_iter().for_each(|(name, input, output)| {
        let known = CATALOGUE.iter().find(|function| function.name == name);
        let function = known.copied().unwrap_or(&crate::catalogue::formula::FORMULA);
        let ports = |rules: &[Port], format: &str| {
            rules.iter().map(|rule| (rule.name.to_owned(), format.parse::<Format>().unwrap())).collect()
        };
        let spec = Spec {
            expr: known.is_none().then(|| name.to_owned()),
            method: Some("polynomial".to_owned()),
            inputs: ports(function.inputs, input),
            outputs: ports(function.outputs, output),
            ..Spec::new(function.name)
        };
        assert_eq!(check(&spec, &mut Rng::with_seed(0)), Ok(true), "{}", spec.command());
    });
}

#[test]
fn random_rounded_requests_are_right_in_every_bit() {
    let applies = |function: &Function| ["div", "mul", "recip", "sqrt", "rsqrt", "divrem"].contains(&function.name);
    check_all(10, applies, |function, rng| {
        let round = rng.choice([Round::Nearest, Round::Away, Round::Zero, Round::Down, Round::Up]);
        let mut spec = Spec { round, max_error: None, method: None, ..acceptable_spec(function, rng) };
        spec.symmetric &= round.is_some_and(Round::is_symmetric);
        for format in spec.inputs.values_mut().chain(spec.outputs.values_mut()).filter(|it| it.is_floating()) {
            let small = Ieee::new(rng.i32(3..=6), rng.i32(1..=6));
            *format = rng.choice([format.ieee(), small, Some(Ieee::E4M3)]).flatten().map(Format::Ieee).unwrap();
        }
        spec
    });
}

#[test]
fn random_decimal_requests_keep_their_promises() {
    let is_decimal = |function| !registry::support(function).decimal_methods.is_empty();
    check_all(3, is_decimal, random_decimal_spec);
}

fn check_all(cases: u64, applies: fn(&'static Function) -> bool, draw: fn(&'static Function, &mut Rng) -> Spec) {
    let cases: u64 = std::env::var("SHIFTADD_CASES").map_or(cases, |count| count.parse().unwrap());
    let wanted =
        |name: &str| std::env::var("SHIFTADD_FUNCTION").map_or(true, |only| only.split(',').any(|only| only == name));
    let functions = CATALOGUE.iter().copied().filter(|function| wanted(function.name));
    let jobs: Vec<_> = functions.flat_map(|function| (0..cases).map(move |seed| (function, seed))).collect();
    assert!(!jobs.is_empty());
    let failures: Vec<String> = jobs
        .into_par_iter()
        .filter(|(function, _)| applies(function))
        .filter_map(|(function, seed)| {
            let mut rng =
                Rng::with_seed(function.name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(257) ^ u64::from(byte)));
            for _ in 0..8 {
                let spec = draw(function, &mut rng);
                let verdict = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&spec, &mut rng)));
                match verdict.unwrap_or(Err("panicked".to_owned())) {
                    Ok(true) => return None,
                    Ok(false) => {}
                    Err(fault) => return Some(format!("{}\n  {fault}", spec.command())),
                }
            }
            Some(format!("no request of {} could be built", function.name))
        })
        .collect();
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}
