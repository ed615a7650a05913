use crate::measure::{Core, rows};

pub fn delay() -> Vec<String> {
    rows(
        "delay in ns (cells), by input bits | 16 | 32 | 64 | 128",
        &["wallace", "dadda", "array", "tables", "reciprocal"],
        |method| {
            let figure = |width: u32| {
                let ports = format!("--input x=fix{width}_4 --output r=fix12_11");
                let report =
                    Core::new(&format!("reduce {ports} --method {method} --arch combinational")).synth("ice40", 1);
                format!("{:.1} ({})", 1000.0 / report["fmax_mhz"].as_f64().expect("a core that fits"), report["cells"])
            };
            format!("`{method}` | {}", [16, 32, 64, 128].map(figure).join(" | "))
        },
    )
}

pub fn methods() -> Vec<String> {
    let jobs = [
        "wallace",
        "wallace --booth",
        "dadda",
        "tables",
        "reciprocal",
        "array --arch iterative",
        "on-the-fly --arch iterative",
    ];
    rows("`--method` | cells | MHz | latency | interval", &jobs, |method| {
        let core =
            Core::new(&format!("reduce --input x=fix48_16 --output r=fix20_19 --interface valid --method {method}"));
        let report = core.synth("ice40", 3);
        format!(
            "`{method}` | {} | {} | {} | {}",
            report["cells"],
            report["fmax_mhz"],
            core.stated("latency"),
            core.stated("interval")
        )
    })
}

pub fn floating() -> Vec<String> {
    rows("`--method` | cells | latency", &["payne-hanek", "dadda"], |method| {
        let ports = "--input x=binary32 --output r=binary32";
        let core = Core::new(&format!("reduce {ports} --interface valid --method {method}"));
        format!("`{method}` | {} | {}", core.cells(), core.stated("latency"))
    })
}

pub fn on_the_fly() -> Vec<String> {
    let jobs = [(10, ""), (10, "--redundant"), (58, ""), (58, "--redundant")];
    rows("algorithm | r | accumulator bits | cells | MHz | latency", &jobs, |(width, variant)| {
        let core = Core::new(&format!(
            "reduce --input x=fix32_12 --output r=ufix{width}_{} --range positive --serial --interface valid {variant}",
            width - 1
        ));
        let (report, redundant) = (core.synth("ice40", 3), !variant.is_empty());
        // C = pi/2 takes one bit before the point, and the carry-save words two more.
        let bits = core.stated("plan")["reduce_by_remainders"]["fraction"].as_u64().expect("the plan's fraction")
            + if redundant { 3 } else { 1 };
        format!(
            "{} | {width} bits | {bits} | {} | {} | {}",
            1 + u8::from(redundant),
            report["cells"],
            report["fmax_mhz"],
            core.stated("latency")
        )
    })
}
