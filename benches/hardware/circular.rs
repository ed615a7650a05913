use crate::measure::{Core, rows};
use plotters::prelude::*;
use std::sync::Mutex;

/// Function, width, further options, and the smallest peer: its name, iCE40 cells, MHz, xc7 LUTs and latency.
type Job = (&'static str, u32, &'static str, &'static str, u32, &'static str, u32, u32);

const JOBS: [Job; 11] = [
    ("sincos", 16, "", "FloPoCo", 3137, "116.4", 1304, 17),
    ("sincos", 24, "", "FloPoCo", 6376, "-", 2640, 25),
    ("rotate", 16, "", "ZipCPU", 4305, "123.5", 2146, 20),
    ("rotate", 24, "", "ZipCPU", 8324, "-", 4141, 28),
    ("polar", 16, "", "Bedrock", 3605, "119.8", 1592, 18),
    ("polar", 24, "", "ZipCPU", 7345, "99.4", 3892, 25),
    ("atan2", 16, "", "FloPoCo", 2412, "124.1", 1291, 18),
    ("atan2", 24, "", "FloPoCo", 5009, "103.4", 2603, 26),
    ("sincos", 16, "iterative", "ZipCPU", 713, "74.4", 427, 20),
    ("rotate", 16, "iterative", "MiSoC", 922, "69.5", 462, 21),
    ("polar", 16, "iterative", "MiSoC", 809, "68.4", 457, 18),
];

/// What the peers offer: the gain left in, and no promise for short vectors.
fn request(function: &str, width: u32) -> String {
    let fraction = width - 1;
    let options = match function {
        "rotate" => format!("--gain raw --output x=fix{0}_{fraction} --output y=fix{0}_{fraction}", width + 2),
        "polar" => format!("--gain raw --min-magnitude 0.25 --output magnitude=ufix{}_{fraction}", width + 1),
        "atan2" => "--min-magnitude 0.25".to_owned(),
        _ => String::new(),
    };
    format!("{function} --width {width} --interface valid {options}")
}

/// A core's iCE40 cells; and those with its Fmax, its LUTs on xc7, and its latency.
fn figures(request: &str) -> (f64, String) {
    let core = Core::new(request);
    let (ice40, xc7) = (core.synth("ice40", 3), core.synth("xc7", 0));
    let row = format!("{} | {} | {} | {}", ice40["cells"], ice40["fmax_mhz"], xc7["luts"], core.stated("latency"));
    (ice40["cells"].as_f64().expect("a count"), row)
}

pub fn defaults() -> Vec<String> {
    let requests = [
        "rotate",
        "polar",
        "atan2",
        "rotate --arch iterative",
        "polar --arch iterative",
        "sincos --arch iterative",
        "sincos --arch iterative --digit-serial 1",
        "div",
        "cexp",
        "clog",
    ];
    rows("request | iCE40 cells | MHz | xc7 LUTs | latency", &requests, |request| {
        format!("`{request}` | {}", figures(request).1)
    })
}

pub fn targets() -> Vec<String> {
    let requests = ["sincos", "polar", "atan2", "polar --width 24", "atan2 --width 24", "div"];
    let header = "no target / named | iCE40 cells | ECP5 LUTs | xc7 LUTs";
    rows(header, &requests, |request| {
        let unnamed = Core::new(request);
        let areas = [("ice40", "cells"), ("ecp5", "luts"), ("xc7", "luts")].map(|(target, unit)| {
            let named = Core::new(&format!("{request} --target {target}"));
            format!("{} / {}", unnamed.synth(target, 0)[unit], named.synth(target, 0)[unit])
        });
        format!("`{request}` | {}", areas.join(" | "))
    })
}

pub fn peers() -> Vec<String> {
    let bars = Mutex::new(Vec::new());
    let header = "core | iCE40 cells | MHz | xc7 LUTs | latency | smallest peer | its cells | MHz | xc7 LUTs | latency";
    let table = rows(header, &JOBS, |job @ &(function, width, arch, peer, cells, mhz, luts, latency)| {
        let (cells_here, ours) = figures(&format!(
            "{} --arch {}",
            request(function, width),
            if arch.is_empty() { "pipelined" } else { arch }
        ));
        let title = format!("{function} {width} {arch}").trim().to_owned();
        let place = JOBS.iter().position(|other| other == job).expect("one of the jobs");
        bars.lock().unwrap().push((place, title.clone(), [cells_here, cells.into()]));
        format!("{title} | {ours} | {peer} | {cells} | {mhz} | {luts} | {latency}")
    });
    let mut bars = bars.into_inner().unwrap();
    bars.sort_by_key(|(place, ..)| std::cmp::Reverse(*place));
    plot(&bars).expect("a plot in docs/");
    table
}

fn plot(bars: &[(usize, String, [f64; 2])]) -> Result<(), Box<dyn std::error::Error>> {
    let path = crate::docs().join("performance.svg");
    let area = SVGBackend::new(&path, (760, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area);
    let mut chart = chart
        .margin(22)
        .x_label_area_size(44)
        .y_label_area_size(150)
        .build_cartesian_2d(0.0..9000.0, -0.6..bars.len() as f64 - 0.4)?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_y_mesh()
        .max_light_lines(0)
        .y_labels(bars.len())
        .x_desc("iCE40 logic cells")
        .label_style(("sans-serif", 16));
    mesh.x_label_formatter(&|cells| format!("{cells:.0}"))
        .y_label_formatter(&|row| bars[row.round() as usize].1.clone())
        .draw()?;
    for (side, name, colour) in
        [(0, "shiftadd", RGBColor(0xc2, 0x41, 0x0c)), (1, "smallest peer", RGBColor(0x94, 0xa3, 0xb8))]
    {
        let edge = |row: usize, line: usize| row as f64 + 0.36 * (1.0 - line as f64);
        let bar = |(row, (.., cells)): (usize, &(_, _, [f64; 2]))| {
            Rectangle::new([(0.0, edge(row, side)), (cells[side], edge(row, side + 1))], colour.filled())
        };
        chart
            .draw_series(bars.iter().enumerate().map(bar))?
            .label(name)
            .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 14, y + 5)], colour.filled()));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}

pub fn widths() -> Vec<String> {
    rows(
        "iCE40 cells, `auto` / `cordic` | 13 bits | 19 bits | 30 bits",
        &["sincos", "rotate", "polar", "atan2"],
        |function| {
            let cells = |width: u32, method: &str| {
                Core::new(&format!("{} --method {method}", request(function, width))).synth("ice40", 0)["cells"].take()
            };
            format!(
                "{function} | {}",
                [13, 19, 30].map(|width| format!("{} / {}", cells(width, "auto"), cells(width, "cordic"))).join(" | ")
            )
        },
    )
}

pub fn clocks() -> Vec<String> {
    let jobs = [
        ("sincos --interface valid", "ice40", 190.0),
        ("sincos", "ice40", 60.0),
        ("sincos --width 24", "ice40", 160.0),
        ("rotate --width 13", "ice40", 150.0),
        ("polar", "ice40", 100.0),
        ("atan2 --width 19", "ice40", 50.0),
        ("atan --angle radians", "ice40", 130.0),
        ("polar --arch iterative", "ice40", 70.0),
        ("sincos", "ecp5", 200.0),
        ("polar", "ecp5", 150.0),
        ("rotate --dsp --bram", "ecp5", 125.0),
        ("nco --input frequency=ufix48_48", "ice40", 190.0),
        ("sincos --bram", "ice40", 150.0),
        ("sincos", "up5k", 60.0),
        ("rotate --dsp --bram", "up5k", 45.0),
        ("polar", "gowin", 200.0),
        ("sincos --dsp --bram", "gowin", 150.0),
        ("exp", "asic", 400.0),
        ("polar", "asic", 200.0),
    ];
    rows("core | target | `--mhz` | reached | share | latency | cells", &jobs, |(request, target, mhz)| {
        let core = Core::new(&format!("{request} --target {target} --mhz {mhz}"));
        let report = core.synth(target, 3);
        let reached = report["fmax_mhz"].as_f64().expect("a core that fits");
        format!(
            "`{request}` | {target} | {mhz} | {reached} | {:.0} % | {} | {}",
            100.0 * reached / mhz,
            core.stated("latency"),
            report["cells"].as_u64().map_or("-".to_owned(), |cells| cells.to_string())
        )
    })
}
