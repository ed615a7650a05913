//! A plot that is an SVG file of its own.

use plotters::prelude::*;

/// Named series of points, as dots or `joined` by lines, with a horizontal line at each of `levels`.
pub(crate) fn series(titles: [&str; 2], series: &[(String, Vec<(f64, f64)>)], joined: bool, levels: &[f64]) -> String {
    const COLOURS: [RGBColor; 3] = [RGBColor(0xc2, 0x41, 0x0c), RGBColor(0x1d, 0x4e, 0xd8), RGBColor(0x15, 0x80, 0x3d)];
    let span = |values: Vec<f64>, margin: f64| {
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        if low < high { low - margin * (high - low)..high + margin * (high - low) } else { -1.0..1.0 }
    };
    let points = || series.iter().flat_map(|(_, points)| points);
    let x = span(points().map(|point| point.0).collect(), 0.0);
    let y = span(points().map(|point| point.1).chain(levels.iter().copied()).collect(), 0.08);
    let label = |value: &f64| {
        if *value == 0.0 || (1e-3..1e5).contains(&value.abs()) {
            ((value * 1e4).round() / 1e4).to_string()
        } else {
            format!("{value:.1e}")
        }
    };

    let mut svg = String::new();
    let draw = |svg: &mut String| -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(svg, (800, 320)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(x.clone(), y)?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(titles[0]).y_desc(titles[1]).y_labels(7).max_light_lines(0).label_style(("sans-serif", 15));
        mesh.x_label_formatter(&label).y_label_formatter(&label).draw()?;
        for ((name, points), colour) in series.iter().zip(COLOURS.into_iter().cycle()) {
            let drawn = match joined {
                true => chart.draw_series(LineSeries::new(points.iter().copied(), colour))?,
                false => chart.draw_series(points.iter().map(|&point| Circle::new(point, 1, colour.filled())))?,
            };
            drawn.label(name).legend(move |(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
        }
        for &level in levels {
            chart.draw_series(LineSeries::new([(x.start, level), (x.end, level)], BLACK))?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .background_style(WHITE)
            .label_font(("sans-serif", 15))
            .draw()?;
        Ok(area.present()?)
    };
    draw(&mut svg).expect("drawing into memory");
    svg
}
