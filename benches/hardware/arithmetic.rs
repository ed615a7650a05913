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
