//! Fills the templates that are compiled into the program.

use minijinja::{AutoEscape, Environment, UndefinedBehavior, syntax::SyntaxConfig, value::Serde};

const TEMPLATES: &[(&str, &str)] = &[
    ("module.v", include_str!("../../rtl_templates/module.v.j2")),
    ("handshake.v", include_str!("../../rtl_templates/handshake.v.j2")),
    ("clock.xdc", include_str!("../../constraints/clock.xdc.j2")),
    ("clock.sdc", include_str!("../../constraints/clock.sdc.j2")),
    ("clock.pcf", include_str!("../../constraints/clock.pcf.j2")),
    ("clock.lpf", include_str!("../../constraints/clock.lpf.j2")),
    ("sweep.html", include_str!("templates/sweep.html.j2")),
    ("sweep.sbatch", include_str!("templates/sweep.sbatch.j2")),
    ("dots.svg", include_str!("templates/dots.svg.j2")),
    ("measured.v", include_str!("../../rtl_templates/measured.v.j2")),
    ("skid.v", include_str!("../../rtl_templates/skid.v.j2")),
    ("ports.h", include_str!("../../sim/ports.h.j2")),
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
