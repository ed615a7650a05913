use crate::measure::{Core, mhz, rows};

/// A recipe of the cookbook, the format of each input, and that of each output.
const RECIPES: [(&str, &str, &str); 6] = [
    ("currents", "ia=fix16_15 ib=fix16_15 rotor=ufix16_16", "id=fix16_13 iq=fix16_13"),
    ("duty_cycles", "vd=fix14_12 vq=fix14_12 rotor=ufix14_14", "duty_a=ufix11_10 duty_b=ufix11_10 duty_c=ufix11_10"),
    ("fm_receiver", "i=fix12_11 q=fix12_11 last_i=fix12_11 last_q=fix12_11", "audio=fix14_12 level=fix10_2"),
    ("softmax", "s0=fix12_6 s1=fix12_6 s2=fix12_6", "p0=ufix8_8 p1=ufix8_8 p2=ufix8_8"),
    ("unit_vector", "x=fix16_8 y=fix16_8 z=fix16_8", "u=fix16_14 v=fix16_14 w=fix16_14"),
    ("gaussian", "u1=ufix24_24 u2=ufix14_14", "n1=fix14_10 n2=fix14_10"),
];

pub fn recipes() -> Vec<String> {
    let header = "recipe | inputs | outputs | pipelined cells | MHz | latency | iterative cells | MHz | interval";
    rows(header, &RECIPES, |(name, inputs, outputs)| {
        let options = |flag: &str, ports: &str| ports.split(' ').map(|it| format!(" {flag} {it}")).collect::<String>();
        let ports = options("--input", inputs) + &options("--output", outputs);
        let file = format!("{}/examples/formulas/{name}.txt", env!("CARGO_MANIFEST_DIR"));
        let [pipelined, iterative] = [("pipelined", "latency"), ("iterative", "interval")].map(|(arch, time)| {
            let core = Core::new(&format!("formula --expr-file {file}{ports} --interface valid --arch {arch}"));
            let report = core.synth("ice40", 3);
            format!("{} | {} | {}", report["cells"], mhz(&report), core.stated(time))
        });
        let [inputs, outputs] = [inputs, outputs].map(|ports| {
            let mut formats: Vec<&str> = ports.split(' ').filter_map(|port| port.split('=').nth(1)).collect();
            formats.dedup();
            formats.join(", ")
        });
        format!("`{name}` | {inputs} | {outputs} | {pipelined} | {iterative}")
    })
}
