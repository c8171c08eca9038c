//! A TOML file as JSON, with where each value was written.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::fault::{Fault, Faults};
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text::line_at;

/// In this table, `a.b` means the same with or without quotes.
const FREE_KEYS: &str = "kafka.client";

/// Both maps go by the path of a key, such as `site.0.area.1.kind`.
pub struct Spans<'a> {
    text: &'a str,
    pub lines: BTreeMap<String, usize>,
    pub written: BTreeMap<String, &'a str>,
}

/// A date, or a number that JSON cannot hold, becomes null.
pub fn parse(text: &str) -> Result<(Value, Spans<'_>), Faults> {
    let (document, errors) = DeTable::parse_recoverable(text);
    let (mut syntax, mut lines_reported) = (Faults::default(), BTreeSet::new());
    for error in errors {
        // The error's own display quotes the line, which may hold a password.
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        if lines_reported.insert(line) {
            syntax.push(Fault::new(format!("this is not TOML: {}", error.message()), "mend the line").on_line(line));
        }
    }
    syntax.or(())?;
    let mut spans = Spans { text, lines: BTreeMap::new(), written: BTreeMap::new() };
    Ok((Value::from_iter(spans.entries(document.get_ref(), "")), spans))
}

impl Spans<'_> {
    fn entries(&mut self, table: &DeTable, prefix: &str) -> Vec<(String, Value)> {
        let mut entries = Vec::new();
        for (key, value) in table {
            let (name, path) = (key.get_ref(), format!("{prefix}{}", key.get_ref()));
            match value.get_ref() {
                DeValue::Table(inner) if prefix.starts_with(&format!("{FREE_KEYS}.")) => {
                    let inner = self.entries(inner, &format!("{path}."));
                    entries.extend(inner.into_iter().map(|(rest, value)| (format!("{name}.{rest}"), value)));
                }
                _ => entries.push((name.to_string(), self.value(value, path, key.span().start))),
            }
        }
        entries
    }

    fn value(&mut self, value: &Spanned<DeValue>, path: String, offset: usize) -> Value {
        self.lines.insert(path.clone(), line_at(self.text, offset));
        self.written.extend(self.text.get(value.span()).map(|written| (path.clone(), written)));
        match value.get_ref() {
            DeValue::Table(table) => Value::from_iter(self.entries(table, &format!("{path}."))),
            DeValue::Array(items) => (items.iter().enumerate())
                .map(|(index, item)| self.value(item, format!("{path}.{index}"), item.span().start))
                .collect(),
            DeValue::String(text) => text.as_ref().into(),
            DeValue::Boolean(flag) => (*flag).into(),
            DeValue::Integer(digits) => i64::from_str_radix(digits.as_str(), digits.radix()).ok().into(),
            DeValue::Float(digits) => digits.as_str().parse::<f64>().ok().into(),
            DeValue::Datetime(_) => Value::Null,
        }
    }
}
