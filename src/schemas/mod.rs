//! The JSON Schemas, generated from the types.

mod asyncapi;

use reslot_core::event::outgoing::Outcome;
use reslot_core::event::{Catalogue, Payload};
use reslot_solve::{Answer, Problem};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};

use crate::config::Config;

/// Each schema with its path under `schemas/`.
pub fn all() -> Vec<(String, Value)> {
    let mut schemas = vec![file::<Config>("config"), file::<Problem>("problem"), file::<Answer>("solution")];
    // CloudEvents wants text, and lets null stand for what is left out. reslot also reads whole numbers.
    schemas.extend(events::<Payload>(json!(["string", "integer"]), json!(["string", "integer", "null"]), &[]));
    schemas.extend(events::<Outcome>(json!("string"), json!("string"), &["site"]));
    schemas.push(("asyncapi.json".into(), asyncapi::document()));
    schemas
}

/// Draft 7 is the one that Schema Registry, AsyncAPI and editors all read.
fn generator() -> SchemaGenerator {
    SchemaSettings::draft07().into_generator()
}

fn file<T: JsonSchema>(name: &str) -> (String, Value) {
    (format!("{name}.schema.json"), generator().into_root_schema_for::<T>().to_value())
}

fn events<C: Catalogue>(id_type: Value, site_type: Value, also_required: &[&str]) -> Vec<(String, Value)> {
    let required = [&["specversion", "id", "source", "type", "time"], also_required, &["data"]].concat();
    let envelope = |(type_name, mut data): (&&str, Schema)| {
        let (dialect, definitions) = (data.remove("$schema"), data.remove("definitions"));
        data.remove("title");
        let mut schema = json!({
            "$schema": dialect,
            "title": type_name,
            "description": data.remove("description"),
            "type": "object",
            "required": required,
            "properties": {
                "specversion": {"const": "1.0"},
                "id": {"type": id_type, "minLength": 1, "description": "With `source`, identifies a duplicate."},
                "source": {"type": "string", "minLength": 1},
                "type": {"const": type_name},
                "time": {"type": "string", "format": "date-time"},
                "site": {"type": site_type, "description": "An input may leave it out where there is one site."},
                "data": data,
            },
        });
        if let Some(definitions) = definitions {
            schema["definitions"] = definitions;
        }
        (format!("events/{type_name}.schema.json"), schema)
    };
    C::TYPE_NAMES.iter().zip(C::data_schemas(generator)).map(envelope).collect()
}
