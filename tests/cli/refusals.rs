//! Bad requests get status 2 and a message, and change no file.

use crate::support::{Folder, text};

#[test]
fn bad_requests_are_refused_and_leave_files_alone() {
    let folder = Folder::with_core("sincos --width 8");
    let before = (folder.read("core.v"), folder.read("core.json"));
    folder.write("large.json", format!("{{\"function\": \"sincos\"{}}}", " ".repeat(32_000_000)));
    folder.write("typo.json", r#"{"function": "sincos", "widht": 8}"#);
    folder.write("kind.json", r#"{"function": "sincos", "width": "wide"}"#);
    folder.write("future.json", r#"{"format_version": 99, "spec": {}}"#);
    for (request, message) in [
        ("sincos --width 0", "2 to 128 bits"),
        ("sincos --width 1000000", "2 to 128 bits"),
        ("sincos --input angle=fix129_0", "2 to 128 bits"),
        ("sincos --input angle=fix8_-9223372036854775808", "limit is ±256"),
        ("sincos --input angle=float", "fixW_F"),
        ("sincos --input 'angle=ap_fixed<16>'", "ap_fixed<W,I>"),
        ("sincos --input 'angle=ap_fixed<16,6,2>'", "is not a format"),
        ("sincos --input 'angle=ap_int<129>'", "2 to 128 bits"),
        ("sqrt --max-error 0.500002", "is --max-error 0.500003\n"),
        ("sqrt --method magic", "(--method auto can)"),
        ("ln --output y=binary32 --method mitchell --max-error 1%", "use --method auto, or try fixed-point ports"),
        ("sqrt --input x=bcdfloat4 --output y=bcdfloat4 --max-error 1abs", "give --max-error in ulps\n"),
        ("sinkos", "did you mean `sincos`?"),
        ("sincos --input angel=fix8_8", "did you mean `angle`?"),
        ("sincos --only sine", "did you mean `sin`?"),
        ("sincos --method cordik", "did you mean `cordic`?"),
        ("sin --only cos", "only the output `sin`"),
        ("sincos --max-error 0.5", "more than 0.5"),
        ("sincos --max-error -1", "more than 0.5"),
        ("sincos --max-error 0.500001", "the best that it reaches"),
        ("sincos --latency 0", "impossible"),
        ("sincos --latency 3 --arch combinational", "impossible"),
        ("sincos --latency 3 --arch iterative", "needs at least"),
        ("sincos --latency 100000", "limit of 1024"),
        ("sincos --unroll 2", "--arch iterative"),
        ("sincos --mhz 1500", "reaches about"),
        ("sincos --gain raw", "does not apply"),
        ("polar --min-magnitude -1", "negative"),
        ("rotate --input x=fix128_-200 --output x=fix128_200", "limit is 320"),
        ("--spec large.json", "32 MB"),
        ("--spec typo.json", "did you mean `width`?"),
        ("--spec kind.json", "key `width`"),
        ("--spec future.json", "upgrade"),
        ("--spec missing.json", "cannot read missing.json"),
    ] {
        folder.fails(&format!("generate {request} --name core"), 2, message);
    }
    for (name, message) in [
        ("module", "keyword"),
        ("logic", "keyword"),
        ("../core", "--dir"),
        ("'a b'", "identifier"),
        ("9lives", "identifier"),
        ("clk", "signal"),
        ("in_angle", "port"),
    ] {
        folder.fails(&format!("generate sincos --name {name}"), 2, message);
    }
    assert_eq!((folder.read("core.v"), folder.read("core.json")), before);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 6);
}

#[test]
fn a_failed_write_changes_nothing() {
    let folder = Folder::new();
    folder.write("core.v", "mine");
    std::fs::create_dir(folder.path("core.json")).unwrap();
    folder.fails("generate sincos --name core", 2, "is a folder");
    assert_eq!(folder.read("core.v"), "mine");

    folder.write("own.json", r#"{"function": "sincos", "name": "own"}"#);
    folder.fails("generate --spec own.json", 2, "would overwrite the spec");
}

#[test]
fn bad_samples_are_refused() {
    let folder = Folder::with_core("polar --width 8");
    folder.fails("eval core.json 0.5", 2, "needs 2 values");
    folder.fails("eval core.json 0.5 3", 2, "outside fix8_7");
    folder.fails("eval core.json --raw 100 0", 2, "more than the 8 bits");
    folder.fails("eval core.v 0 0", 2, "not valid JSON");
    folder.edit("core.json", "\"steps\": ", "\"steps\": -");
    folder.fails("eval core.json 0 0", 2, "damaged");
}

#[test]
fn a_hint_is_near_in_meaning() {
    let folder = Folder::new();
    for (typed, meant) in [
        ("log", "ln"),
        ("arctan", "atan"),
        ("magnitude", "hypot"),
        ("DDS", "nco"),
        ("sin_cos", "sincos"),
        ("sqtr", "sqrt"),
    ] {
        folder.fails(&format!("generate {typed}"), 2, &format!("did you mean `{meant}`?"));
    }
    for typed in ["cot", "sinc", "redo", "fft", "relu"] {
        folder.fails(&format!("generate {typed}"), 2, &format!("unknown function `{typed}`. The choices"));
    }
    assert!(!text(&folder.run("generate inverse").stderr).contains("`reduce`?"));
    folder.fails("generate sincos --input x=fix8_8", 2, "`x`. The choices");
}

/// A request that is likely to ask for more than its method can give.
fn ambitious_request(rng: &mut fastrand::Rng) -> (String, &'static str) {
    let (function, floats) = rng
        .choice([
            ("sincos --method parabolic", false),
            ("sin --method table", false),
            ("sin --method cordic", false),
            ("atan --method rational", false),
            ("polar --method rational", false),
            ("log2 --method devos", false),
            ("ln --method mitchell", false),
            ("div", false),
            ("exp --method mitchell", true),
            ("rsqrt --method magic", true),
            ("sqrt --method magic", true),
            ("sqrt --method cordic", true),
        ])
        .unwrap();
    let output = if floats && rng.bool() { rng.choice(["binary16", "binary32"]) } else { None };
    let bounds = ["0.500001", "0.6", "1", "1e-6%", "0.1%", "0.01abs"];
    let ports = output.map_or(String::new(), |format| format!("--output y={format}"));
    (format!("generate {function} --width {} {ports}", rng.usize(6..=16)), rng.choice(bounds).unwrap())
}

#[test]
fn the_bound_that_a_refusal_suggests_is_met_and_is_the_best() {
    let (folder, mut rng, mut units) = (Folder::new(), fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..70 {
        let (request, bound) = ambitious_request(&mut rng);
        let refusal = text(&folder.run(&format!("{request} --max-error {bound}")).stderr);
        let Some((_, best)) = refusal.trim().split_once(" is --max-error ") else { continue };
        folder.ok(&format!("{request} --max-error {best}"));
        if refusal.contains("--method auto can") && units.len() % 8 == 0 {
            let words: Vec<&str> = request.split(' ').collect();
            folder.ok(&format!("generate {} {} --max-error {bound}", words[1], words[4..].join(" ")));
        }
        let figure = best.trim_end_matches(['a', 'b', 's', '%']);
        let (unit, figure) = (&best[figure.len()..], figure.parse::<f64>().unwrap());
        let last_digit = 10f64.powf(figure.log10().floor() - 5.0);
        for tighter in [figure - last_digit, figure * 0.9] {
            folder.fails(&format!("{request} --max-error {tighter:.5e}{unit}"), 2, "--max-error");
        }
        units.push(unit.to_owned());
    }
    assert!(
        units.len() >= 25 && ["", "abs", "%"].iter().all(|unit| units.iter().any(|seen| seen == unit)),
        "{units:?}"
    );
}

#[test]
fn a_floating_output_is_not_sent_to_an_absolute_bound() {
    let report = Folder::new().ok("generate sqrt --format bcdfloat4 --max-error 1%");
    assert!(report.contains("a --max-error in ulps can make it smaller"), "{report}");
}

#[test]
fn messages_name_what_is_there_and_what_to_write() {
    let folder = Folder::new();
    folder.fails("generate formula --expr np.tanh(x)", 2, "drop `np.`, and write `tanh`");
    folder.fails("generate mul --input a=fix12_0 --input b=fix12_0", 0, "use --output y=fix24_0");
    folder.fails("generate ln --target xc7", 0, "Estimated 7-series LUTs");
    folder.fails("generate ln", 0, "Estimated iCE40 logic cells");
    folder.fails("generate sqrt --width 6 --method table --round nearest", 0, "the rounding checked on every input");
    let structure = Folder::with_core("sincos --width 8 --method hybrid").manifest()["structure"].take();
    assert!(!structure.as_str().unwrap().contains("no "), "{structure}");
    assert_eq!(Folder::with_core("formula --expr -x**2").value("1.5", "y"), -2.25);
}
