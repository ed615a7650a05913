use crate::measure::{Core, rows};

pub fn methods() -> Vec<String> {
    let mut jobs = vec![("sqrt", 10, "digit")];
    for function in ["ln", "exp"] {
        jobs.extend(
            [10, 16].into_iter().flat_map(|digits| ["pseudo-division", "bkm"].map(|method| (function, digits, method))),
        );
    }
    rows("function | digits | `--method` | iCE40 cells | latency", &jobs, |(function, digits, method)| {
        let ports = format!("--input x=bcdfloat{digits} --output y=bcdfloat{digits}");
        let core = Core::new(&format!("{function} {ports} --method {method} --interface valid"));
        format!("{function} | {digits} | `{method}` | {} | {}", core.synth("ice40", 0)["cells"], core.stated("latency"))
    })
}
