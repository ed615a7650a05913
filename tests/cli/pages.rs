//! The sweep's page and the data sheet, as Chromium lays them out.

use crate::support::{Folder, succeed, text};
use serde_json::{Value, json};
use std::{collections::BTreeSet, f64::consts::TAU};

const PHONE_AND_LAPTOP: [u32; 2] = [375, 1280];
const CHROMIUM: &str = "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --hide-scrollbars --user-data-dir=profile --dump-dom";

/// What `pages.js` finds in each page, whose layout must be faultless at both widths.
fn rendered(folder: &Folder, pages: &[String]) -> Vec<Value> {
    // Frames, since Chromium's own window is never as narrow as a phone.
    let frames = |page: &String| {
        let source = folder.read(page).replace('&', "&amp;").replace('"', "&quot;");
        PHONE_AND_LAPTOP.map(|width| format!("<iframe width={width} height=800 srcdoc=\"{source}\"></iframe>")).concat()
    };
    let (script, frames) = (include_str!("pages.js"), pages.iter().map(frames).collect::<String>());
    folder.write("frames.html", format!("<!DOCTYPE html><meta charset=utf-8><script>{script}</script><body>{frames}"));
    let url = format!("file://{}", folder.path("frames.html").display());
    let output = folder.tool("chromium", CHROMIUM).arg(url).output().expect("Chromium; run scripts/test");
    let dom = text(&output.stdout);
    let body = dom.split_once("<body>").and_then(|(_, rest)| rest.split_once("</body>")).unwrap_or_default().0;
    let found: Vec<Value> =
        serde_json::from_str(body).unwrap_or_else(|_| panic!("nothing was measured:\n{}", text(&output.stderr)));
    assert_eq!(found.len(), 2 * pages.len());
    for (at, page) in found.iter().enumerate() {
        assert_eq!(page["faults"], json!([]), "{} at {} pixels", pages[at / 2], PHONE_AND_LAPTOP[at % 2]);
    }
    found.into_iter().step_by(2).collect()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn pair(point: &Value) -> [f64; 2] {
    [0, 1].map(|at| point[at].as_f64().unwrap())
}

#[test]
fn the_sweep_page_tells_its_points_apart_and_has_a_front_for_each_accuracy() {
    let folder = Folder::new();
    let request = "sweep sincos --method cordic --no-synth --vectors 64";
    let report = folder.json(&format!("{request} --width 6,8 --arch pipelined,iterative --unroll 1,2"));
    folder.ok(&format!("{request} --width 3..10 --max-error 1,2 --latency 1,2 --reset sync,async --dir many"));
    folder.ok(&format!("{request} --width 5 --dir one"));
    let pages = rendered(&folder, &["sweep", "many", "one"].map(|dir| format!("{dir}/sweep.html")));

    let (page, points) = (&pages[0], items(&report["points"]));
    let chart = &page["charts"][0];
    assert_eq!(chart["title"], "latency (cycles) against interval (cycles)");
    let marks = items(&chart["marks"]);
    assert_eq!(marks.iter().map(|mark| mark["look"].to_string()).collect::<BTreeSet<_>>().len(), 6);
    let figures = |point: &Value| pair(&json!([point["interval"], point["latency"]]));
    let is_near = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() < 0.05 && (a[1] - b[1]).abs() < 0.05;
    for point in points {
        let mark = marks.iter().find(|mark| mark["row"] == format!("point{}", point["index"])).unwrap();
        assert!(is_near(pair(&mark["at"]), figures(point)) && mark["filled"] == point["pareto"], "{mark} {point}");
        // Width is colour, arch is shape, and unroll is size.
        for (channel, name) in point["label"].as_str().unwrap().split(", ").enumerate() {
            let entry = &page["legend"][name];
            assert!(entry["look"][channel] == mark["look"][channel] && items(&entry["fades"]).contains(&mark["row"]));
        }
    }
    assert_eq!(items(&page["legend"]["width 8"]["fades"]).len(), 3);

    // Each front starts at its own pipelined core, though the narrower one is the quicker.
    assert!(figures(&points[0])[1] < figures(&points[3])[1] && points[3]["pareto"] == true);
    assert_eq!(items(&chart["lines"]).len(), 2);
    assert!([0, 1].iter().all(|&at| is_near(pair(&chart["lines"][at][0]), figures(&points[3 * at]))));

    // A fourth option has no symbol, but its boxes work.
    let fourth = &pages[1]["legend"]["latency 2"];
    assert!(fourth["look"].is_null() && items(&fourth["fades"]).len() == 32, "{fourth}");
}

/// Drives the Verilog as its timing diagram shows, and holds the handshake's outputs against the diagram.
fn replay(folder: &Folder, name: &str, timing: &Value) {
    let is_axis = timing["pins"].get("aclk").is_some();
    let (clock, reset) = if is_axis { ("aclk", ".aresetn(!rst)") } else { ("clk", ".rst(rst)") };
    let pins = timing["pins"].as_object().unwrap().iter();
    let levels: Vec<_> = pins.filter(|(pin, states)| *pin != clock && states[0].is_number()).collect();
    let is_input = |pin: &str| ["in_valid", "out_ready", "s_axis_tvalid", "m_axis_tready"].contains(&pin);
    let mut bench = format!("module bench; reg {clock} = 0, rst = 1;\n");
    bench.extend(levels.iter().map(|(pin, _)| format!("{} {pin};\n", if is_input(pin) { "reg" } else { "wire" })));
    let wiring: String = levels.iter().map(|(pin, _)| format!(", .{pin}({pin})")).collect();
    let tick = format!("#1 {clock} = 1; #1 {clock} = 0;");
    bench += &format!("{name} core(.{clock}({clock}), {reset}{wiring});\ninitial begin {tick} rst = 0;\n");
    let edges: Vec<i64> = items(&timing["edges"]).iter().map(|edge| edge.as_i64().unwrap()).collect();
    for edge in edges[0]..=edges[edges.len() - 1] {
        // The cycles that a break leaves out are like the one that it shows.
        let column = edges.partition_point(|&shown| shown < edge);
        for (pin, states) in levels.iter().filter(|(pin, _)| is_input(pin)) {
            bench += &format!("{pin} = {}; ", states[column]);
        }
        for (pin, states) in levels.iter().filter(|(pin, _)| !is_input(pin)) {
            bench += &format!("#1 if ({pin} !== {}) $display(\"{pin} differs at edge {edge}\"); ", states[column]);
        }
        bench += &format!("{tick}\n");
    }
    folder.write("bench.v", bench + "$display(\"done\"); end endmodule\n");
    succeed(&mut folder.tool("iverilog", &format!("-o bench.vvp bench.v {name}.v")));
    assert_eq!(succeed(&mut folder.tool("vvp", "bench.vvp")), "done\n", "{name}");
}

#[test]
fn the_data_sheet_plots_the_function_and_the_timing_of_the_verilog() {
    // With the first curve of the first output, and how near its plot must be.
    type Sheet = (&'static str, &'static str, fn(f64) -> f64, f64);
    let sheets: [Sheet; 7] = [
        ("piped", "sincos --width 10 --method cordic", |angle| (TAU * angle).cos(), 0.02),
        ("streamed", "polar --width 8 --method cordic --arch iterative --interface axis", |y| y.hypot(0.75), 0.02),
        ("serial", "reduce --width 12 --serial", |x| x - (x / TAU * 4.0).round() * TAU / 4.0, 0.04),
        ("tone", "nco --width 8 --method cordic --interface valid --latency 2", |n| (TAU * n / 32.0).cos(), 0.22),
        ("floating", "mul --format binary16 --arch combinational", |b| -3.0 * b, 0.05),
        ("decimal", "exp --format bcdfloat4 --method pseudo-division", f64::exp, 0.2),
        ("limited", "formula --expr x*x --input x=fix10_4 --output y=ufix8_4 --domain 1:3", |x| x * x, 0.3),
    ];
    let folder = Folder::new();
    let manifests =
        sheets.map(|(name, request, ..)| folder.json(&format!("generate {request} --name {name}_core --emit html")));
    let pages = rendered(&folder, &sheets.map(|(name, ..)| format!("{name}_core.html")));
    for (((name, _, exact, tolerance), manifest), page) in sheets.into_iter().zip(&manifests).zip(&pages) {
        assert_eq!(items(&page["charts"]).len(), 2 * items(&manifest["outputs"]).len());
        let curve: Vec<[f64; 2]> = items(&page["charts"][0]["lines"][0]).iter().map(pair).collect();
        assert!(curve[20][0] - curve[0][0] > 0.9, "{name}: {curve:?}");
        // The teeth of a saw may end on either side of their jumps.
        let strays = curve.iter().filter(|[x, y]| (y - exact(*x)).abs() > tolerance).count();
        assert!(strays <= if name == "serial" { 2 } else { 0 }, "{name}: {curve:?}");

        let (timing, latency, interval) = (&page["timing"], &manifest["latency"], &manifest["interval"]);
        if latency == 0 {
            assert_eq!(timing["pins"], json!({"in_a": [], "in_b": [], "out_y": [], "out_invalid": []}));
            continue;
        }
        let spans = json!({format!("interval {interval}"): [0, interval], format!("latency {latency}"): [0, latency]});
        assert_eq!(timing["spans"], spans, "{name}");
        let edges = items(&timing["edges"]);
        let given = edges.iter().position(|edge| edge == latency).unwrap();
        assert!(timing["pins"]["out_invalid"][given] == "A" && timing["pins"]["out_invalid"][given - 1].is_null());
        assert!(edges.len() <= 22 && (timing["broken"] == true || latency.as_u64() < Some(8)), "{name}: {timing}");
        replay(&folder, &format!("{name}_core"), timing);
    }
    assert_eq!(pages[2]["timing"]["pins"]["in_x"][1], "A11");
    assert_eq!(items(&pages[1]["charts"][0]["lines"]).len(), 3);
}
