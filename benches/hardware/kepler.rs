use crate::measure::{Core, rows};
use plotters::prelude::*;
use shiftadd::{Fixed, Real, Spec, markley};

fn row((options, method): &(&str, &str)) -> String {
    let core = Core::new(&format!("kepler --interface valid {options} --method {method}"));
    let report = core.synth("ecp5", 0);
    let figures = [&report["cells"], &report["ffs"], &report["dsps"], core.stated("latency"), core.stated("interval")];
    format!("`{options}` | `{method}` | {}", figures.map(ToString::to_string).join(" | "))
}

pub fn methods() -> Vec<String> {
    error_map().expect("a plot in docs/");
    let options = ["--width 16 --dsp", "--width 24 --dsp", "--width 16 --arch iterative"];
    let jobs = options.map(|options| [(options, "cordic"), (options, "markley")]).concat();
    rows("options | method | cells | flip-flops | DSPs | latency | interval", &jobs, row)
}

/// The largest error of the anomaly in each cell, on logarithmic axes that open up the corner.
fn error_map() -> Result<(), Box<dyn std::error::Error>> {
    let core = shiftadd::generate(&Spec::new("kepler"))?;
    let (m_format, e_format, anomaly) = (Fixed::signed(16, 13), Fixed::unsigned(16, 15), Fixed::signed(16, 12));
    let error = |m: f64, e: f64| {
        let inputs = [m_format.encode(&Real::from_f64(m.exp2())), e_format.encode(&Real::from_f64(1.0 - e.exp2()))];
        let exact = markley(m_format.decode(&inputs[0]).to_f64(), e_format.decode(&inputs[1]).to_f64());
        (anomaly.decode(&core.model().evaluate(&inputs).outputs[0]).to_f64() - exact).abs() * 4096.0
    };
    let path = crate::docs().join("kepler.svg");
    let area = SVGBackend::new(&path, (640, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area);
    chart.caption("Largest error of the anomaly: white is 0 ulp, dark red 1", ("sans-serif", 18));
    let mut chart =
        chart.margin(12).x_label_area_size(40).y_label_area_size(50).build_cartesian_2d(-13.0..1.5, -17.0..0.0)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc("log2 M")
        .y_desc("log2 (1 - e)")
        .label_style(("sans-serif", 15))
        .draw()?;
    let cell = |(column, line): (i32, i32)| {
        let (m, e) = (f64::from(column) / 2.0, f64::from(line));
        let worst =
            (0..16).map(|at| error(m + f64::from(at % 4) / 8.0, e + f64::from(at / 4) / 4.0)).fold(0.0, f64::max);
        let shade = |dark: f64| (255.0 - (255.0 - dark) * worst) as u8;
        Rectangle::new([(m, e), (m + 0.5, e + 1.0)], RGBColor(shade(140.0), shade(0.0), shade(0.0)).filled())
    };
    chart.draw_series((-26..3).flat_map(|column| (-17..0).map(move |line| (column, line))).map(cell))?;
    Ok(area.present()?)
}
