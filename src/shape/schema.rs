//! The schema that files are held against, and what a message needs to know of it.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, ReplaceConstValue};
use schemars::{JsonSchema, Schema};
use serde_json::Value;

/// It has no references, and fits draft 4, the last in which 1.0 is no whole number. Serde refuses that too.
pub fn schema_of<T: JsonSchema>() -> Schema {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let settings = settings.with_transform(ReplaceConstValue::default()).with_transform(RecursiveTransform(as_read));
    settings.into_generator().into_root_schema_for::<T>()
}

fn as_read(schema: &mut Schema) {
    // A set takes repeats, and a later check says more about an id that is too long.
    schema.remove("uniqueItems");
    schema.remove("maxLength");
    if types(schema.as_value()).any(|kind| kind == "integer") {
        schema.ensure_object().entry("maximum").or_insert(i64::MAX.into());
    }
}

pub fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

pub fn types(schema: &Value) -> impl Iterator<Item = &str> {
    list(&schema["type"]).chain([&schema["type"]]).filter_map(Value::as_str)
}

/// The schema itself if it offers none. Null is left out, since it only stands for an absent value.
pub fn alternatives(schema: &Value) -> Vec<&Value> {
    let listed = list(&schema["anyOf"]).chain(list(&schema["oneOf"])).filter(|schema| schema["type"] != "null");
    let listed: Vec<&Value> = listed.flat_map(alternatives).collect();
    if listed.is_empty() { vec![schema] } else { listed }
}

/// The words that a value must be one of, if any.
pub fn choices(schema: &Value) -> Vec<&str> {
    alternatives(schema).into_iter().flat_map(|schema| list(&schema["enum"])).filter_map(Value::as_str).collect()
}
