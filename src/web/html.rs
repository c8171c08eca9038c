//! The templates. Their names end in .html, so every value in them is escaped.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use reslot_solve::words::{counted, duration, grouped};
use serde::Serialize;

const TEMPLATES: [(&str, &str); 7] = [
    ("base.html", include_str!("templates/base.html")),
    ("page.css", include_str!("templates/page.css")),
    ("parts.html", include_str!("templates/parts.html")),
    ("area.html", include_str!("templates/area.html")),
    ("plan.html", include_str!("templates/plan.html")),
    ("notice.html", include_str!("templates/notice.html")),
    ("backtest.html", include_str!("templates/backtest.html")),
];

pub fn render(template: &str, context: &impl Serialize) -> Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?);
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.add_global("version", env!("CARGO_PKG_VERSION"));
    environment.add_filter("duration", duration);
    environment.add_filter("grouped", grouped);
    environment.add_filter("counted", |count: usize, thing: &str| counted(count, thing));
    environment.add_filter("percent", |share: f64| format!("{:.0}%", 100.0 * share));
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    environment.get_template(template)?.render(Serde(context))
}
