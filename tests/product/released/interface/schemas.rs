//! Settings, events, problems and solutions, field by field, from the schemas that the binary writes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Program;
use super::list::{Aspect, List};

const OUTPUTS: [&str; 6] = [
    "slotting.review.completed",
    "slotting.plan.proposed",
    "slotting.plan.released",
    "slotting.plan.closed",
    "slotting.retrieval.proposed",
    "solution",
];
const LIMITS: [&str; 6] = ["minimum", "maximum", "minLength", "maxLength", "minItems", "maxItems"];

/// Each schema, by its event's type or its file's name.
pub fn written_by(program: &Program) -> BTreeMap<String, Value> {
    let folder = tempfile::tempdir().unwrap();
    program.stdout(folder.path(), "schemas .");
    let files = [".", "events"].into_iter().flat_map(|inner| folder.path().join(inner).read_dir().unwrap().flatten());
    let read = |file: std::fs::DirEntry| {
        let name = file.file_name().to_str()?.strip_suffix(".schema.json")?.to_owned();
        Some((name, serde_json::from_slice(&std::fs::read(file.path()).unwrap()).unwrap()))
    };
    files.filter_map(read).collect()
}

pub fn list(list: &mut List, name: &str, schema: &Value) {
    Walk { list, root: schema, is_output: OUTPUTS.contains(&name) }.visit(&format!("{name} $"), schema);
}

struct Walk<'a> {
    list: &'a mut List,
    root: &'a Value,
    is_output: bool,
}

impl Walk<'_> {
    /// Parts are named by their place in the data, so the types behind them may be renamed and regrouped.
    fn visit(&mut self, place: &str, schema: &Value) {
        let place =
            &schema["properties"]["kind"]["const"].as_str().map_or(place.into(), |kind| format!("{place}({kind})"));
        let (types, fields) =
            if self.is_output { (Aspect::Gives, Aspect::Always) } else { (Aspect::Takes, Aspect::Needs) };
        self.list.note(place, types, words(&schema["type"]));
        self.list.note(place, fields, words(&schema["required"]));
        self.list.note(place, Aspect::Values, [words(&schema["enum"]), words(&schema["const"])].concat());
        if !self.is_output {
            // A table's default is that of each of its keys.
            let default = Some(&schema["default"]).filter(|default| !default.is_object() && !default.is_null());
            self.list.note(place, Aspect::Default, default.map(Value::to_string));
            let limits = LIMITS.iter().filter_map(|name| Some(format!("{name}={}", schema[name].as_f64()?)));
            self.list.note(place, Aspect::Limits, limits);
        }
        let referred = schema["$ref"].as_str().map(|target| self.root.pointer(&target[1..]).unwrap());
        let branches = ["allOf", "anyOf", "oneOf"].into_iter().filter_map(|word| schema[word].as_array()).flatten();
        for branch in branches.chain(referred) {
            self.visit(place, branch);
        }
        for (name, field) in schema["properties"].as_object().into_iter().flatten() {
            self.visit(&format!("{place}.{name}"), field);
        }
        for (word, suffix) in [("items", "[]"), ("additionalProperties", ".*")] {
            if schema[word].is_object() {
                self.visit(&format!("{place}{suffix}"), &schema[word]);
            }
        }
    }
}

fn words(value: &Value) -> Vec<String> {
    match value {
        Value::Null => Vec::new(),
        Value::Array(items) => items.iter().flat_map(words).collect(),
        Value::String(word) => vec![word.clone()],
        other => vec![other.to_string()],
    }
}

#[test]
fn a_field_that_is_removed_narrowed_newly_required_or_no_longer_always_there_is_a_break_and_a_new_one_is_none() {
    let schema = json!({
        "required": ["sku"],
        "properties": {"sku": {"type": "string"}, "line": {"$ref": "#/definitions/Line"}},
        "definitions": {"Line": {"type": ["integer", "string"], "maximum": 9, "default": 1, "enum": [1, 2]}},
    });
    // Whether it breaks an input, and an output.
    for (pointer, new, expected) in [
        ("/properties", json!({"sku": {"type": "string"}}), [true, true]),
        ("/required", json!(["sku", "line"]), [true, false]),
        ("/required", json!([]), [false, true]),
        ("/properties/sku/type", json!("number"), [true, true]),
        ("/properties/sku/type", json!(["string", "null"]), [false, true]),
        ("/properties/sku", json!({"type": "string", "maxLength": 5}), [true, false]),
        ("/properties/sku", json!({"type": "string", "properties": {"new": {"required": ["a"]}}}), [false, false]),
        ("/definitions/Line/type", json!("integer"), [true, false]),
        ("/definitions/Line/maximum", json!(8), [true, false]),
        ("/definitions/Line/maximum", json!(10), [false, false]),
        ("/definitions/Line/default", json!(2), [true, false]),
        ("/definitions/Line/enum", json!([1]), [true, true]),
        ("/definitions/Line/enum", json!([1, 2, 3]), [false, false]),
    ] {
        let mut changed = schema.clone();
        *changed.pointer_mut(pointer).unwrap() = new;
        let breaks = ["wms.order.placed", "slotting.plan.proposed"].map(|name| {
            let [mut then, mut now] = [List::default(), List::default()];
            list(&mut then, name, &schema);
            list(&mut now, name, &changed);
            !now.breaks_of(&then).is_empty()
        });
        assert_eq!(breaks, expected, "{changed}");
    }
}
