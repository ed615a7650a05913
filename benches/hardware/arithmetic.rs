use crate::measure::{Core, mhz, rows};

const FLOATING: &str = "--format binary32 --specials ieee --round nearest";

/// Title, function, options, and the smallest peer: its name, iCE40 cells, MHz, xc7 LUTs and latency.
const JOBS: [(&str, &str, &str, &str); 4] = [
    ("`div`, `binary32`", "div", FLOATING, "Dawson | 953 | 70.1 | 480 | 115"),
    ("`sqrt`, `binary32`", "sqrt", FLOATING, "HardFloat | 909 | 33.2 | 701 | 24"),
    (
        "`divrem`, `ufix32_0`",
        "divrem",
        "--input a=ufix32_0 --input b=ufix32_0 --output quotient=ufix32_0 --output remainder=ufix32_0",
        "Project F | 445 | 95.9 | 164 | 33",
    ),
    (
        "`sqrt --round down`, `ufix32_0`",
        "sqrt",
        "--input x=ufix32_0 --output y=ufix16_0 --round down",
        "Project F | 213 | 99.0 | 103 | 17",
    ),
];

pub fn peers() -> Vec<String> {
    let header = "core | iCE40 cells | MHz | xc7 LUTs | latency | smallest peer | its cells | MHz | xc7 LUTs | latency";
    rows(header, &JOBS, |(title, function, options, peer)| {
        let core = Core::new(&format!("{function} {options} --interface valid --arch iterative"));
        let (ice40, xc7) = (core.synth("ice40", 3), core.synth("xc7", 0));
        format!(
            "{title} | {} | {} | {} | {} | {peer}",
            ice40["cells"],
            mhz(&ice40),
            xc7["luts"],
            core.stated("latency")
        )
    })
}

/// The request and the peer: its name, iCE40 cells, MHz and latency.
const FLOATS: [(&str, &str); 12] = [
    ("exp --format binary32", "FloPoCo | 3883 | - | 6"),
    ("ln --format binary32", "FloPoCo | 3513 | - | 10"),
    ("div --format binary32", "FloPoCo | 3185 | 63.4 | 18"),
    ("sqrt --format binary32", "FloPoCo | 1492 | 62.4 | 10"),
    ("formula --expr 1/sqrt(x+1e-5) --format binary32", "- | - | - | -"),
    ("exp --format bfloat16", "FloPoCo | 557 | 52.3 | 0"),
    ("ln --format bfloat16", "- | - | - | -"),
    ("div --format bfloat16", "FloPoCo | 654 | 94.0 | 7"),
    ("sigmoid --format bfloat16", "- | - | - | -"),
    ("gelu --format bfloat16", "- | - | - | -"),
    ("formula --expr 1/sqrt(x+1e-6) --format bfloat16", "- | - | - | -"),
    ("divsqrt --round dynamic --flags --arch iterative", "HardFloat | 1393 | 31.8 | 26"),
];
const WITH_PEER: &str = "core | iCE40 cells | MHz | latency | peer | its cells | MHz | latency";

fn on_ice40(request: &str) -> String {
    let core = Core::new(&format!("{request} --interface valid --target ice40"));
    let report = core.synth("ice40", 3);
    format!("{} | {} | {}", report["cells"], mhz(&report), core.stated("latency"))
}

pub fn floats() -> Vec<String> {
    rows(WITH_PEER, &FLOATS, |(request, peer)| {
        let options = match request.split(' ').next() {
            Some("divsqrt") => "",
            Some("div" | "sqrt") => "--subnormals flush --round nearest",
            _ => "--subnormals flush",
        };
        format!("`{request}` | {} | {peer}", on_ice40(&format!("{request} {options}")))
    })
}

pub fn tables() -> Vec<String> {
    let (noisy, mut rng) = (tempfile::NamedTempFile::new().expect("a scratch file"), fastrand::Rng::with_seed(1));
    let values: String = (0..1024).map(|x| format!("{}\n", 2 + 4 * x + rng.i32(-1..=1))).collect();
    std::fs::write(&noisy, values).expect("a scratch file");
    let jobs = [
        (
            "1,024 noisy values of 12 bits",
            format!("curve --points {} --input x=ufix10_0", noisy.path().display()),
            "- | - | - | -",
        ),
        (
            "4,096 values of gamma",
            "formula --expr 4095*(x/4095)^(1/2.2) --input x=ufix12_0".to_owned(),
            "CompressedLUT | 1006 | 75.7 | 0",
        ),
    ];
    rows(WITH_PEER, &jobs, |(title, request, peer)| {
        format!("{title} | {} | {peer}", on_ice40(&format!("{request} --output y=ufix12_0 --round nearest")))
    })
}
