//! Fills the templates that are compiled into the program.

use minijinja::{AutoEscape, Environment, UndefinedBehavior, syntax::SyntaxConfig, value::Serde};

const TEMPLATES: &[(&str, &str)] = &[
    ("module.v", include_str!("../../rtl_templates/module.v.j2")),
    ("module.vhd", include_str!("../../rtl_templates/module.vhd.j2")),
    ("clock.xdc", include_str!("../../constraints/clock.xdc.j2")),
    ("clock.sdc", include_str!("../../constraints/clock.sdc.j2")),
    ("clock.pcf", include_str!("../../constraints/clock.pcf.j2")),
    ("clock.lpf", include_str!("../../constraints/clock.lpf.j2")),
    ("sweep.html", include_str!("templates/sweep.html.j2")),
    ("job_array.sbatch", include_str!("templates/job_array.sbatch.j2")),
    ("certificate.html", include_str!("templates/certificate.html.j2")),
    ("page.css", include_str!("templates/page.css.j2")),
    ("chart.svg", include_str!("templates/chart.svg.j2")),
    ("waveform.svg", include_str!("templates/waveform.svg.j2")),
    ("measured.v", include_str!("../../rtl_templates/measured.v.j2")),
    ("rust_hdl.v", include_str!("../../rtl_templates/rust_hdl.v.j2")),
    ("test_bench.v", include_str!("../../sim/test_bench.v.j2")),
    ("test_bench.vhd", include_str!("../../sim/test_bench.vhd.j2")),
    ("piped.vhd", include_str!("../../sim/piped.vhd.j2")),
    ("piped_shape.txt", include_str!("../../sim/piped_shape.txt.j2")),
    ("fusesoc.core", include_str!("templates/fusesoc.core.j2")),
    ("generator.core", include_str!("templates/generator.core.j2")),
    ("amaranth.py", include_str!("templates/amaranth.py.j2")),
    ("instance.veo", include_str!("templates/instance.veo.j2")),
    ("lanes.h", include_str!("templates/lanes.h.j2")),
    ("lanes.py", include_str!("templates/lanes.py.j2")),
    ("instance.vho", include_str!("templates/instance.vho.j2")),
    ("model.py", include_str!("templates/model.py.j2")),
    ("formats.py", include_str!("templates/formats.py.j2")),
    ("model.h", include_str!("templates/model.h.j2")),
    ("data_sheet.html", include_str!("templates/data_sheet.html.j2")),
    ("device.cpp", include_str!("../../sim/device.cpp.j2")),
];

pub(crate) fn render(name: &str, values: &serde_json::Value) -> String {
    let mut environment = Environment::new();
    let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build();
    environment.set_syntax(syntax.expect("the default delimiters"));
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_auto_escape_callback(|name| {
        if name.ends_with(".html") || name.ends_with(".svg") { AutoEscape::Html } else { AutoEscape::None }
    });
    environment
        .set_loader(|name| Ok(TEMPLATES.iter().find(|(known, _)| *known == name).map(|(_, text)| (*text).to_owned())));
    let template = environment.get_template(name).expect("a well-formed template");
    template.render(Serde(values)).expect("the values that the template needs")
}
