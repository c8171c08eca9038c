//! Holds a TOML document against the configuration's schema.
//!
//! Serde stops at the first fault. This walk reports them all with their lines, and leaves the
//! faulty values out, so that what remains still deserialises and can be checked further.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::fault::{Fault, Faults};
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::text::line_at;

/// Collects faults by the path of their key, such as `site.0.area.1.kind`.
#[derive(Default)]
pub struct Report {
    pub faults: Faults,
    lines: BTreeMap<String, usize>,
    faulty: BTreeSet<String>,
}

impl Report {
    /// A key gets one fault at most: a second would only be about the default that replaced it.
    pub fn add(&mut self, path: &str, cause: impl Into<String>, remedy: impl Into<String>) {
        if self.is_sound(path) {
            let line = ancestors(path).find_map(|path| self.lines.get(path)).copied().unwrap_or(1);
            self.faults.push(Fault::new(cause, remedy).on_line(line));
            self.faulty.insert(path.to_owned());
        }
    }

    pub fn is_sound(&self, path: &str) -> bool {
        ancestors(path).all(|path| !self.faulty.contains(path))
    }
}

fn ancestors(path: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(path), |path| Some(path.rsplit_once('.')?.0))
}

/// The document without its faulty values, or only its syntax errors if it has any.
pub fn read(text: &str, schema: &Value) -> Result<(Value, Report), Faults> {
    let (document, errors) = DeTable::parse_recoverable(text);
    let mut syntax = Faults::default();
    let mut lines_reported = BTreeSet::new();
    for error in errors {
        // The error's own display quotes the line, which may hold a password.
        let line = line_at(text, error.span().map_or(0, |span| span.start));
        if lines_reported.insert(line) {
            syntax.push(Fault::new(format!("this is not TOML: {}", error.message()), "mend the line").on_line(line));
        }
    }
    syntax.or(())?;
    let mut walk = Walk { text, report: Report::default() };
    let value = walk.table(document.get_ref(), schema, "");
    Ok((value, walk.report))
}

struct Walk<'a> {
    text: &'a str,
    report: Report,
}

impl Walk<'_> {
    fn table(&mut self, table: &DeTable, schema: &Value, path: &str) -> Value {
        let child = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
        let mut sound = Map::new();
        for (name, offset, value) in entries(table, schema["additionalProperties"].is_object()) {
            let (name, path) = (name.as_str(), child(&name));
            self.report.lines.insert(path.clone(), line_at(self.text, offset));
            match schema["properties"].get(name).or(Some(&schema["additionalProperties"]).filter(|s| s.is_object())) {
                Some(schema) => {
                    sound.extend(self.value(value, schema, &path, name).map(|value| (name.to_owned(), value)))
                }
                None => self.report.add(&path, format!("the key `{name}` is unknown"), suggestion(name, schema)),
            }
        }
        for name in list(&schema["required"]).filter_map(Value::as_str).filter(|&name| !table.contains_key(name)) {
            let about = schema["properties"][name]["description"].as_str().unwrap_or_default();
            self.report.add(&child(name), format!("`{name}` is missing"), format!("add it. {about}"));
        }
        Value::Object(sound)
    }

    fn value(&mut self, value: &Spanned<DeValue>, schema: &Value, path: &str, name: &str) -> Option<Value> {
        // An optional table is "any of" itself and null.
        let schema = list(&schema["anyOf"]).next().unwrap_or(schema);
        let allows = |kind: &str| schema["type"] == kind || list(&schema["type"]).any(|listed| listed == kind);
        let in_range = |number: f64| {
            schema["minimum"].as_f64().is_none_or(|least| number >= least)
                && schema["maximum"].as_f64().is_none_or(|most| number <= most)
        };
        let is_long_enough = |length: usize, key: &str| length as u64 >= schema[key].as_u64().unwrap_or(0);
        let sound = match value.get_ref() {
            DeValue::Table(table) if allows("object") => Some(self.table(table, schema, path)),
            DeValue::Array(items) if allows("array") && is_long_enough(items.len(), "minItems") => {
                let (sound, exactly) = (self.items(items, &schema["items"], path, name), schema["maxItems"].as_u64());
                exactly.is_none_or(|length| length == list(&sound).count() as u64).then_some(sound)
            }
            DeValue::String(text) if choices(schema).contains(&text.as_ref()) => Some(text.as_ref().into()),
            DeValue::String(text) if allows("string") && choices(schema).is_empty() => {
                is_long_enough(text.len(), "minLength").then(|| text.as_ref().into())
            }
            DeValue::Boolean(flag) if allows("boolean") => Some((*flag).into()),
            DeValue::Integer(digits) if allows("integer") || allows("number") => {
                i64::from_str_radix(digits.as_str(), digits.radix())
                    .ok()
                    .filter(|&n| in_range(n as f64))
                    .map(Value::from)
            }
            DeValue::Float(digits) if allows("number") => {
                digits.as_str().parse().ok().filter(|&n: &f64| n.is_finite() && in_range(n)).map(Value::from)
            }
            _ => None,
        };
        if sound.is_none() {
            let written = self.text.get(value.span()).filter(|text| text.len() < 60 && !path.starts_with("kafka"));
            let cause = format!("`{name}` cannot be {}", written.filter(|text| !text.contains('\n')).unwrap_or("this"));
            self.report.add(path, cause, format!("use {}", expectation(schema)));
        }
        sound
    }

    fn items(&mut self, items: &[Spanned<DeValue>], schema: &Value, path: &str, name: &str) -> Value {
        let mut sound = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let path = format!("{path}.{index}");
            self.report.lines.insert(path.clone(), line_at(self.text, item.span().start));
            // An empty table keeps the place of a faulty one, so that later paths stay true.
            let stand_in = (schema["type"] == "object").then(|| Value::Object(Map::new()));
            sound.extend(self.value(item, schema, &path, name).or(stand_in));
        }
        Value::Array(sound)
    }
}

/// Each key with its offset and value. In a table of free keys, `a.b` means the same with or without quotes.
fn entries<'a>(table: &'a DeTable, has_free_keys: bool) -> Vec<(String, usize, &'a Spanned<DeValue<'a>>)> {
    let expand = |(key, value): (&Spanned<DeString>, &'a Spanned<DeValue>)| match value.get_ref() {
        DeValue::Table(inner) if has_free_keys => entries(inner, true)
            .into_iter()
            .map(|(rest, at, value)| (format!("{}.{rest}", key.get_ref()), at, value))
            .collect(),
        _ => vec![(key.get_ref().to_string(), key.span().start, value)],
    };
    table.iter().flat_map(expand).collect()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn choices(schema: &Value) -> Vec<&str> {
    list(&schema["enum"])
        .chain(list(&schema["oneOf"]).map(|choice| &choice["const"]))
        .filter_map(Value::as_str)
        .collect()
}

fn expectation(schema: &Value) -> String {
    if !choices(schema).is_empty() {
        return format!("one of {:?}", choices(schema));
    }
    let kind = schema["type"].as_str().or(schema["type"][0].as_str()).unwrap_or_default();
    let wanted = match kind {
        "object" => "a table",
        "array" if schema["items"]["type"] == "object" => "a list of tables, each under a [[double-bracketed]] header",
        "array" if schema.get("minItems").is_some() => "a list in square brackets, not empty",
        "array" => "a list in square brackets",
        "boolean" => "true or false",
        "integer" => "a whole number",
        "number" => "a number",
        _ => "some text in quotes",
    };
    match (schema["minimum"].as_f64(), schema["maximum"].as_f64()) {
        (Some(least), Some(most)) if schema["maxItems"].is_u64() => {
            format!("{wanted} from {least} to {most}, or a list of {} of them", schema["maxItems"])
        }
        (Some(least), Some(most)) => format!("{wanted} from {least} to {most}"),
        _ => wanted.to_owned(),
    }
}

fn suggestion(unknown: &str, schema: &Value) -> String {
    let known: Vec<&str> =
        schema["properties"].as_object().into_iter().flatten().map(|(key, _)| key.as_str()).collect();
    let likeness = |key: &&str| strsim::jaro_winkler(&unknown.to_lowercase(), key);
    match known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).filter(|key| likeness(key) > 0.85) {
        Some(key) => format!("did you mean `{key}`?"),
        None => format!("remove it, or use one of {}", known.join(", ")),
    }
}
