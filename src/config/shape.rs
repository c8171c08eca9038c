//! Words a configuration's faults of shape, and leaves the faulty values out, so that the rest can be checked further.

use reslot_solve::fault::Faults;
use schemars::Schema;
use schemars::transform::{RecursiveTransform, Transform};
use serde_json::{Value, json};

use super::report::Report;
use super::{Config, document};
use crate::shape::{Misfit, Mismatch, alternatives, choices, misfits, pointer, schema_of, types};

/// The document without its faulty values, or only its syntax errors if it has any.
pub fn read(text: &str) -> Result<(Value, Report), Faults> {
    let (mut document, spans) = document::parse(text)?;
    let mut schema = schema_of::<Config>();
    RecursiveTransform(forbid_null).transform(&mut schema);
    let (misfits, mut report) = (misfits(schema.as_value(), &document)?, Report::new(spans.lines));
    for misfit @ Misfit { mismatch, schema, .. } in &misfits {
        let ((owner, key), path) = (misfit.owner_and_key(), misfit.path.join("."));
        let (cause, remedy) = match mismatch {
            Mismatch::Unknown => (format!("the key `{key}` is unknown"), suggestion(key, schema)),
            Mismatch::Missing => (
                format!("`{key}` is missing"),
                format!("add it. {}", schema["description"].as_str().unwrap_or_default()),
            ),
            Mismatch::Wrong => {
                let is_item = document.pointer(&pointer(owner)).is_some_and(Value::is_array);
                let name = owner.last().filter(|_| is_item).map_or(key, String::as_str);
                // Kafka's settings may hold a password.
                let may_show = |text: &&&str| text.len() < 60 && !text.contains('\n') && !path.starts_with("kafka");
                let written = spans.written.get(&path).filter(may_show).unwrap_or(&"this");
                (format!("`{name}` cannot be {written}"), format!("use {}", expectation(schema)))
            }
        };
        report.add(&path, cause, remedy);
    }
    // From the end, so that the indexes of the others stay true.
    misfits.iter().rev().for_each(|misfit| leave_out(misfit, &mut document));
    Ok((document, report))
}

/// TOML has no null, so each one stands for a value that JSON cannot hold.
fn forbid_null(schema: &mut Schema) {
    for key in ["type", "anyOf"] {
        if let Some(Value::Array(allowed)) = schema.get_mut(key) {
            allowed.retain(|kind| kind != "null" && kind["type"] != "null");
        }
    }
}

fn leave_out(misfit: &Misfit, document: &mut Value) {
    let (owner, key) = misfit.owner_and_key();
    match (document.pointer_mut(&pointer(owner)), key.parse::<usize>()) {
        (Some(Value::Object(table)), _) => drop(table.remove(key)),
        // Later tables keep their paths, and a list of seven numbers its length.
        (Some(Value::Array(items)), Ok(index)) => match types(misfit.schema).next() {
            Some("object") => items[index] = json!({}),
            Some("number") => items[index] = json!(0),
            _ => drop(items.remove(index)),
        },
        _ => {}
    }
}

fn expectation(schema: &Value) -> String {
    if !choices(schema).is_empty() {
        return format!("one of {:?}", choices(schema));
    }
    let schema = alternatives(schema)[0];
    let wanted = match types(schema).next().unwrap_or_default() {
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
