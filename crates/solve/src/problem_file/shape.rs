//! Holds a problem file against its schema. Serde stops at the first value of a wrong type; this names them all.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::text::{escaped, lines, name};
use crate::fault::{Fault, Faults};

/// Marks the text that stands in for a faulty one.
const STAND_IN: &str = "(faulty)";

struct Misfit {
    pointer: String,
    /// `None` if it is missing.
    found: Option<String>,
    wanted: String,
}

/// A file's faults of shape, and what is left of it for further checks.
pub struct Shape {
    pub faults: Faults,
    /// With a stand-in for each faulty value.
    pub mended: Value,
    names: Vec<String>,
}

impl Shape {
    /// `schema` has no references.
    pub fn of(text: &str, document: &Value, schema: &Value) -> Self {
        let (mut mended, mut misfits) = (document.clone(), Vec::new());
        mend(&mut mended, schema, "", &mut misfits);
        let owner = |misfit: &Misfit| match misfit.found {
            Some(_) => misfit.pointer.len(),
            None => misfit.pointer.rfind('/').unwrap_or(0),
        };
        let lines =
            lines(text, &misfits.iter().map(|misfit| &misfit.pointer[..owner(misfit)]).collect::<BTreeSet<_>>());
        let (mut faults, mut names) = (Faults::default(), Vec::new());
        for misfit in &misfits {
            let name = name(document, &misfit.pointer);
            let cause = format!("{name} is {}", misfit.found.as_deref().unwrap_or("missing"));
            let line = lines.get(&misfit.pointer[..owner(misfit)]).copied().unwrap_or(1);
            faults.push(Fault::new(cause, format!("give {}", misfit.wanted)).on_line(line));
            names.push(name);
        }
        Self { faults, mended, names }
    }

    /// Whether a further fault is only about a stand-in.
    pub fn explains(&self, fault: &Fault) -> bool {
        fault.cause.contains(STAND_IN) || self.names.iter().any(|name| fault.cause.contains(name))
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> + Clone {
    value.as_array().into_iter().flatten()
}

fn types(schema: &Value) -> impl Iterator<Item = &str> {
    list(&schema["type"]).chain([&schema["type"]]).filter_map(Value::as_str)
}

fn alternatives(schema: &Value) -> Vec<&Value> {
    let listed: Vec<&Value> = list(&schema["anyOf"]).chain(list(&schema["oneOf"])).flat_map(alternatives).collect();
    if listed.is_empty() { vec![schema] } else { listed }
}

fn choices(schema: &Value) -> impl Iterator<Item = &Value> + Clone {
    list(&schema["enum"]).chain(schema.get("const"))
}

/// Without regard to what a list or an object holds.
fn admits(schema: &Value, value: &Value) -> bool {
    let is_within = |number: f64, least: &str, most: &str| {
        schema[least].as_f64().is_none_or(|least| number >= least)
            && schema[most].as_f64().is_none_or(|most| number <= most)
    };
    let is_chosen = choices(schema).next().is_none() || choices(schema).any(|choice| choice == value);
    is_chosen
        && types(schema).any(|kind| match (kind, value) {
            ("null", Value::Null) | ("boolean", Value::Bool(_)) | ("string", Value::String(_)) => true,
            ("number", Value::Number(_)) | ("object", Value::Object(_)) => true,
            ("integer", _) => value.as_i64().is_some_and(|number| is_within(number as f64, "minimum", "maximum")),
            ("array", Value::Array(items)) => is_within(items.len() as f64, "minItems", "maxItems"),
            _ => false,
        })
}

fn mend(value: &mut Value, schema: &Value, pointer: &str, misfits: &mut Vec<Misfit>) {
    let Some(schema) = alternatives(schema).into_iter().find(|schema| admits(schema, value)) else {
        let found =
            Some(value.to_string()).filter(|text| text.len() < 60).unwrap_or_else(|| "of the wrong kind".into());
        misfits.push(Misfit { pointer: pointer.into(), found: Some(found), wanted: wanted(schema) });
        *value = stand_in(schema, pointer);
        return;
    };
    match value {
        Value::Array(items) => {
            for (index, item) in items.iter_mut().enumerate() {
                mend(item, &schema["items"], &format!("{pointer}/{index}"), misfits);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields.iter_mut() {
                let known =
                    schema["properties"].get(key).or(schema.get("additionalProperties")).filter(|s| s.is_object());
                known.inspect(|schema| mend(field, schema, &format!("{pointer}/{}", escaped(key)), misfits));
            }
            for key in list(&schema["required"]).filter_map(Value::as_str) {
                fields.entry(key).or_insert_with(|| {
                    let (pointer, schema) = (format!("{pointer}/{key}"), &schema["properties"][key]);
                    let value = stand_in(schema, &pointer);
                    misfits.push(Misfit { pointer, found: None, wanted: wanted(schema) });
                    value
                });
            }
        }
        _ => {}
    }
}

fn stand_in(schema: &Value, pointer: &str) -> Value {
    let schema = alternatives(schema)[0];
    choices(schema).next().cloned().unwrap_or_else(|| match types(schema).next().unwrap_or_default() {
        "string" => json!(format!("{STAND_IN}{pointer}")),
        "boolean" => json!(false),
        "array" => (0..schema["minItems"].as_u64().unwrap_or(0))
            .map(|at| stand_in(&schema["items"], &format!("{pointer}/{at}")))
            .collect(),
        "object" => {
            let keys = list(&schema["required"]).filter_map(Value::as_str);
            Value::Object(
                keys.map(|key| (key.into(), stand_in(&schema["properties"][key], &format!("{pointer}/{key}"))))
                    .collect(),
            )
        }
        _ => json!(1),
    })
}

fn wanted(schema: &Value) -> String {
    let words = |schema: &Value| match (types(schema).next().unwrap_or_default(), schema["minItems"].as_u64()) {
        _ if choices(schema).next().is_some() => choices(schema).map(Value::to_string).collect::<Vec<_>>().join(" or "),
        ("array", Some(length)) => format!("a list of {length}"),
        ("array", None) => "a list".into(),
        ("integer", _) if schema["minimum"] == 0 => "a whole number, 0 or more".into(),
        ("integer", _) => "a whole number".into(),
        ("string", _) => "text in quotes".into(),
        ("boolean", _) => "true or false".into(),
        ("object", _) => "an object".into(),
        (other, _) => format!("a {other}"),
    };
    alternatives(schema)
        .into_iter()
        .filter(|schema| schema["type"] != "null")
        .map(words)
        .collect::<Vec<_>>()
        .join(" or ")
}
