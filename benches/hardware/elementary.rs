use crate::measure::{Core, rows};

pub fn methods() -> Vec<String> {
    let mut jobs = Vec::new();
    for (function, width) in [("exp", 16), ("exp", 32), ("ln", 16), ("ln", 32)] {
        let methods = ["cordic", "bkm", "bkm --redundant", "restoring", "pseudo-division"]
            .into_iter()
            .chain((function == "exp").then_some("hybrid"));
        jobs.extend(methods.map(|method| (function, width, method)));
    }
    rows(
        "function | bits | `--method` | cells | MHz | latency | bound, ulp | measured, ulp",
        &jobs,
        |(function, width, method)| {
            let core = Core::new(&format!("{function} --width {width} --interface valid --method {method}"));
            let (report, latency) = (core.synth("ice40", 1), core.stated("latency"));
            let bound = core.stated("error_bound_ulp").as_f64().expect("a bound");
            format!(
                "{function} | {width} | `{method}` | {} | {} | {latency} | {bound:.2} | {:.2}",
                report["cells"],
                crate::measure::mhz(&report),
                core.error()
            )
        },
    )
}

pub fn redundancy() -> Vec<String> {
    rows("iterative BKM at 48 bits | plain: cells | MHz | `--redundant`: cells | MHz", &["exp", "ln"], |function| {
        let figures = ["", "--redundant"].map(|variant| {
            let report =
                Core::new(&format!("{function} --width 48 --arch iterative --interface valid --method bkm {variant}"))
                    .synth("ice40", 3);
            format!("{} | {}", report["cells"], report["fmax_mhz"])
        });
        format!("{function} | {}", figures.join(" | "))
    })
}
