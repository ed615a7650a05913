use crate::measure::{Core, rows};
use plotters::prelude::*;
use rayon::prelude::*;
use std::{collections::BTreeMap, sync::Mutex};

struct Panel {
    title: &'static str,
    request: &'static str,
    is_relative: bool,
    methods: &'static [&'static str],
}

const PANELS: [Panel; 4] = [
    Panel {
        title: "sincos",
        request: "sincos --width 20",
        is_relative: false,
        methods: &["cordic", "hybrid", "table", "multipartite", "polynomial", "parabolic"],
    },
    Panel {
        title: "log2",
        request: "log2 --input x=ufix20_0 --output y=ufix24_19",
        is_relative: false,
        methods: &["cordic", "pseudo-division", "table", "multipartite", "polynomial", "mitchell", "devos"],
    },
    Panel {
        title: "atan",
        request: "atan --input x=fix20_16 --output angle=fix20_18 --angle radians",
        is_relative: false,
        methods: &["hybrid", "table", "multipartite", "polynomial", "rational"],
    },
    Panel {
        title: "rsqrt",
        request: "rsqrt --input x=binary32 --output y=binary32",
        is_relative: true,
        methods: &["digit", "table", "multipartite", "polynomial", "magic", "newton"],
    },
];

const ERRORS: [f64; 4] = [6e-2, 4e-3, 4e-4, 1e-5];

/// Cells by error, for each panel and method.
type Lines = BTreeMap<(&'static str, &'static str), Vec<(f64, f64)>>;

pub fn families() -> Vec<String> {
    let jobs: Vec<_> =
        PANELS.iter().flat_map(|panel| panel.methods.iter().map(move |method| (panel, *method))).collect();
    let (lines, errors) = (Mutex::new(Lines::new()), ERRORS.map(|error| format!("{error:e}")).join(" | "));
    let table = rows(&format!("function | `--method` | {errors}"), &jobs, |&(panel, method)| {
        let cells = ERRORS.map(|error| {
            let bound = if panel.is_relative { format!("{:.4}%", 100.0 * error) } else { format!("{error}abs") };
            Some(
                Core::if_modest(&format!("{} --interface valid --method {method} --max-error {bound}", panel.request))?
                    .cells(),
            )
        });
        let points = ERRORS.iter().zip(cells).filter_map(|(&error, cells)| Some((-error.log2(), cells? as f64)));
        lines.lock().unwrap().insert((panel.title, method), points.collect());
        let cells = cells.map(|cells| cells.map_or("-".to_owned(), |cells| cells.to_string()));
        format!("{} | `{method}` | {}", panel.title, cells.join(" | "))
    });
    plot(&lines.into_inner().unwrap()).expect("a plot in docs/");
    table
}

/// The general methods keep their colour from panel to panel.
fn colour(method: &str) -> RGBColor {
    match method {
        "cordic" => RGBColor(0x94, 0xa3, 0xb8),
        "hybrid" | "pseudo-division" | "digit" => RGBColor(0x1c, 0x25, 0x30),
        "table" => RGBColor(0x00, 0x72, 0xb2),
        "multipartite" => RGBColor(0x00, 0x9e, 0x73),
        "polynomial" => RGBColor(0xc2, 0x41, 0x0c),
        "devos" | "newton" => RGBColor(0xe6, 0x9f, 0x00),
        _ => RGBColor(0xcc, 0x79, 0xa7),
    }
}

fn plot(lines: &Lines) -> Result<(), Box<dyn std::error::Error>> {
    let path = crate::docs().join("methods.svg");
    let page = SVGBackend::new(&path, (1100, 720)).into_drawing_area();
    page.fill(&WHITE)?;
    for (panel, area) in PANELS.iter().zip(page.split_evenly((2, 2))) {
        let mut chart = ChartBuilder::on(&area);
        let chart =
            chart.caption(panel.title, ("sans-serif", 20)).margin(12).x_label_area_size(42).y_label_area_size(58);
        let mut chart = chart.build_cartesian_2d(3.0..24.0, (50.0..10_000.0).log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("good bits: -log2 of the bound").y_desc("iCE40 cells").label_style(("sans-serif", 15));
        let whole = |value: &f64| format!("{value:.0}");
        mesh.x_max_light_lines(0).x_label_formatter(&whole).y_label_formatter(&whole).draw()?;
        for method in panel.methods {
            let (points, colour) = (&lines[&(panel.title, *method)], colour(method));
            let line = LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2)).point_size(4);
            chart.draw_series(line)?.label(*method).legend(move |(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE)
            .label_font(("sans-serif", 15))
            .draw()?;
    }
    Ok(page.present()?)
}

/// A method and its measured area.
type Measured = (String, u64);

/// What `auto` takes, and the smallest of the methods that it puts within half as much again.
fn chosen_and_best(request: &str, target: &str) -> [Measured; 2] {
    let request = format!("{request} --interface valid --target {target}");
    let measured = |core: &Core| {
        let area = core.synth(target, 0)[if target == "ice40" { "cells" } else { "luts" }].as_u64().expect("a count");
        (core.stated("method").as_str().expect("a method").to_owned(), area)
    };
    let core = Core::new(&request);
    let (chosen, candidates) = (measured(&core), core.stated("choice")["candidates"].as_array().expect("a choice"));
    let estimate = |it: &serde_json::Value| it["estimated_cells"].as_u64().expect("an estimate");
    let close = candidates.iter().filter(|it| 2 * estimate(it) <= 3 * estimate(&candidates[0]));
    let rivals = close.filter_map(|it| it["method"].as_str()).filter(|&method| method != chosen.0);
    let smaller =
        rivals.map(|it| measured(&Core::new(&format!("{request} --method {it}")))).filter(|it| it.1 < chosen.1);
    let best = smaller.min_by_key(|it| it.1).unwrap_or_else(|| chosen.clone());
    [chosen, best]
}

pub fn auto() -> Vec<String> {
    rows("cells | 8 bits | 12 bits | 16 bits | 20 bits", &["sincos", "exp", "ln", "tanh"], |function| {
        let cell = |width: u32| match chosen_and_best(&format!("{function} --width {width}"), "ice40") {
            [(method, cells), (rival, least)] if least < cells => format!("`{method}` {cells} (`{rival}` {least})"),
            [(method, cells), _] => format!("`{method}` {cells}"),
        };
        format!("{function} | {}", [8, 12, 16, 20].into_par_iter().map(cell).collect::<Vec<_>>().join(" | "))
    })
}

/// How far `auto` is above the best method, on a seeded set of requests.
pub fn regret() -> Vec<String> {
    const FUNCTIONS: [&str; 12] =
        ["sincos", "exp", "exp10", "ln", "log10", "sqrt", "rsqrt", "cbrt", "atan", "tanh", "asinh", "softplus"];
    let mut rng = fastrand::Rng::with_seed(1);
    let requests = FUNCTIONS.map(|function| format!("{function} --width {}", rng.u32(8..=14)));
    rows("target | within 2 % | mean excess | worst excess", &["ice40", "ecp5", "xc7"], |target| {
        let excess = |request: &String| {
            let [(_, area), (_, least)] = chosen_and_best(request, target);
            (100.0 * (area as f64 / least as f64 - 1.0), request.clone())
        };
        let all: Vec<_> = requests.iter().map(excess).collect();
        let within = all.iter().filter(|it| it.0 <= 2.0).count();
        let mean = all.iter().map(|it| it.0).sum::<f64>() / all.len() as f64;
        let (worst, request) = all.iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("a request");
        let place = if *worst > 0.0 { format!(" (`{request}`)") } else { String::new() };
        format!("`{target}` | {within} of {} | {mean:.1} % | {worst:.1} %{place}", all.len())
    })
}
