//! Words a problem file's faults of shape, and puts a stand-in for each, so that the rest can be checked further.

use reslot_solve::fault::{Fault, Faults};
use serde_json::{Value, json};

use super::text::{lines, name};
use crate::shape::{Misfit, Mismatch, alternatives, choices, list, pointer, types};

/// Marks the text that stands in for a faulty one.
const STAND_IN: &str = "(faulty)";

pub struct Mended {
    pub faults: Faults,
    pub document: Value,
    names: Vec<String>,
}

impl Mended {
    pub fn new(text: &str, document: &Value, misfits: &[Misfit]) -> Self {
        let written_at = |misfit: &Misfit| match misfit.mismatch {
            Mismatch::Missing => pointer(misfit.owner_and_key().0),
            _ => pointer(&misfit.path),
        };
        let lines = lines(text, &misfits.iter().map(written_at).collect());
        let mut mended = Self { faults: Faults::default(), document: document.clone(), names: Vec::new() };
        for misfit in misfits {
            let (at, (owner, key)) = (pointer(&misfit.path), misfit.owner_and_key());
            let found = document.pointer(&at).map_or("missing".into(), Value::to_string);
            let (name, found) = (name(document, &at), if found.len() < 60 { &found } else { "of the wrong kind" });
            let fault = Fault::new(format!("{name} is {found}"), format!("give {}", wanted(misfit.schema)));
            mended.faults.push(fault.on_line(lines.get(&written_at(misfit)).copied().unwrap_or(1)));
            mended.names.push(name);
            match (mended.document.pointer_mut(&pointer(owner)), key.parse::<usize>()) {
                (Some(Value::Array(items)), Ok(index)) => items[index] = stand_in(misfit.schema, &at),
                (Some(Value::Object(fields)), _) => drop(fields.insert(key.into(), stand_in(misfit.schema, &at))),
                _ => {}
            }
        }
        mended
    }

    /// Whether a further fault is only about a stand-in.
    pub fn explains(&self, fault: &Fault) -> bool {
        fault.cause.contains(STAND_IN) || self.names.iter().any(|name| fault.cause.contains(name))
    }
}

fn stand_in(schema: &Value, pointer: &str) -> Value {
    let schema = alternatives(schema)[0];
    choices(schema).first().map(|word| json!(word)).unwrap_or_else(|| match types(schema).next().unwrap_or_default() {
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
        _ if !choices(schema).is_empty() => {
            choices(schema).iter().map(|word| format!("{word:?}")).collect::<Vec<_>>().join(" or ")
        }
        ("array", Some(length)) => format!("a list of {length}"),
        ("array", None) => "a list".into(),
        ("integer", _) if schema["minimum"] == 0 => "a whole number, 0 or more".into(),
        ("integer", _) => "a whole number".into(),
        ("string", _) => "text in quotes".into(),
        ("boolean", _) => "true or false".into(),
        ("object", _) => "an object".into(),
        (other, _) => format!("a {other}"),
    };
    alternatives(schema).into_iter().map(words).collect::<Vec<_>>().join(" or ")
}
