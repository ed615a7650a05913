use crate::measure::{Core, mhz, rows};

/// The request, its limits on DSPs and RAMs for xc7 and for ecp5, and FloPoCo's LUTs, DSPs and RAMs on each.
type Job = (&'static str, [[u32; 2]; 2], [&'static str; 2]);

const JOBS: [Job; 9] = [
    ("sincos", [[2, 2], [2, 2]], ["110 / 2 / 3", "174 / 2 / 3 at 80.5"]),
    ("sincos --width 24", [[3, 3], [4, 3]], ["385 / 6 / 3", "570 / 6 / 3 at 78.7"]),
    ("formula --expr log2(1+x) --format ufix24_24", [[2, 2], [3, 2]], ["160 / 2 / 0", "85 / 3 / 2 at 40.3"]),
    ("exp --format binary32 --subnormals flush", [[1, 2], [1, 3]], ["477 / 1 / 2", "679 / 1 / 3 at 111.8"]),
    ("ln --format binary32 --subnormals flush", [[5, 2], [5, 5]], ["1080 / 5 / 2", "1044 / 5 / 5 at 95.9"]),
    ("rotate", [[6, 2], [6, 2]], ["-", "-"]),
    ("atan2", [[4, 3], [4, 3]], ["-", "-"]),
    ("polar", [[6, 4], [6, 4]], ["-", "-"]),
    ("div", [[4, 2], [4, 2]], ["-", "-"]),
];

pub fn hard_blocks() -> Vec<String> {
    let header =
        "core | xc7 LUTs / DSPs / RAMs | latency | FloPoCo | ECP5 LUTs / DSPs / RAMs | MHz | latency | FloPoCo";
    rows(header, &JOBS, |(request, limits, peers)| {
        let [xc7, ecp5] = [("xc7", 0), ("ecp5", 1)].map(|(target, at)| {
            let [dsps, rams] = limits[at];
            let core = Core::new(&format!(
                "{request} --interface valid --target {target} --max-dsps {dsps} --max-rams {rams}"
            ));
            let report = core.synth(target, 3);
            let logic = report["cells"].as_u64().or(report["luts"].as_u64()).expect("a count");
            let clock = if at == 1 { format!(" | {}", mhz(&report)) } else { String::new() };
            format!(
                "{logic} / {} / {}{clock} | {} | {}",
                report["dsps"],
                report["rams"],
                core.stated("latency"),
                peers[at]
            )
        });
        format!("`{request}` | {xc7} | {ecp5}")
    })
}

pub fn standard_cells() -> Vec<String> {
    let jobs = [
        "sincos",
        "sincos --arch iterative",
        "rotate --gain raw",
        "polar --gain raw --min-magnitude 0.25",
        "rotate --gain raw --width 12 --latency 1 --method cordic",
        "rotate --gain raw --width 12 --latency 1 --method hybrid",
        "rotate --gain raw --width 12 --latency 1 --method predicted",
        "exp --width 24 --arch iterative --method bkm",
        "exp --width 24 --arch iterative --method bkm --redundant",
        "reduce --input x=fix28_10 --latency 1 --method array",
        "reduce --input x=fix28_10 --latency 1 --method wallace",
        "reduce --input x=fix28_10 --latency 1 --method tables",
        "reduce --input x=fix32_12 --output r=fix32_30 --serial --arch iterative --method on-the-fly",
        "reduce --input x=fix32_12 --output r=fix32_30 --serial --arch iterative --method on-the-fly --redundant",
        "reduce --input x=fix32_12 --output r=fix32_30 --serial --arch iterative --method on-the-fly-conversion",
    ];
    rows("core | µm² | MHz | latency | interval", &jobs, |request| {
        let core = Core::new(&format!("{request} --interface valid --target asic"));
        let report = core.synth("asic", 1);
        let area = report["area"].as_f64().expect("an area");
        format!("`{request}` | {area:.0} | {} | {} | {}", mhz(&report), core.stated("latency"), core.stated("interval"))
    })
}
