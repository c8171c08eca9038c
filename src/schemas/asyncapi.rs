//! The AsyncAPI 3 document, from the same lists of event types as the schemas that it refers to.

use reslot_core::event::outgoing::Outcome;
use reslot_core::event::{Catalogue, Payload};
use serde_json::{Map, Value, json};

use crate::config::Kafka;

const STRUCTURED: &str = "application/cloudevents+json";
const DEAD_LETTER: &str = "dead-letter";

struct Channel<'a> {
    topic: &'a str,
    action: &'a str,
    about: &'a str,
    messages: &'a [&'a str],
}

pub fn document() -> Value {
    let defaults = Kafka::default();
    let inputs = defaults.inputs.iter().map(|topic| Channel {
        topic,
        action: "receive",
        about: "One of `kafka.inputs`. Any of them may carry any type of input.",
        messages: Payload::TYPE_NAMES,
    });
    let outputs = [
        Channel {
            topic: &defaults.output,
            action: "send",
            about: "`kafka.output`: all that reslot publishes.",
            messages: Outcome::TYPE_NAMES,
        },
        Channel {
            topic: &defaults.dead_letter,
            action: "send",
            about: "`kafka.dead_letter`: records that cannot be used.",
            messages: &[DEAD_LETTER],
        },
    ];
    let (mut channels, mut operations) = (Map::new(), Map::new());
    for Channel { topic, action, about, messages } in inputs.chain(outputs) {
        let refer = |&name: &&str| (name.to_owned(), json!({"$ref": format!("#/components/messages/{name}")}));
        let messages: Map<String, Value> = messages.iter().map(refer).collect();
        channels.insert(topic.into(), json!({"address": topic, "description": about, "messages": messages}));
        operations.insert(
            format!("{action}.{topic}"),
            json!({"action": action, "channel": {"$ref": format!("#/channels/{topic}")}}),
        );
    }
    json!({
        "asyncapi": "3.0.0",
        "info": {
            "title": "reslot",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "CloudEvents 1.0 in JSON. Inputs may also come in binary mode, with the attributes as `ce_` \
                headers and `data` as the value. An output that is repeated has the same id.",
            "license": {"name": env!("CARGO_PKG_LICENSE")},
        },
        "defaultContentType": STRUCTURED,
        "servers": {"kafka": {"host": "{brokers}", "protocol": "kafka", "variables": {"brokers": {"default": "127.0.0.1:9092"}}}},
        "channels": channels,
        "operations": operations,
        "components": {"messages": messages()},
    })
}

fn headers(described: &[(&str, &str)]) -> Value {
    let property = |&(name, about): &(&str, &str)| (name.to_owned(), json!({"type": "string", "description": about}));
    json!({"type": "object", "properties": described.iter().map(property).collect::<Map<String, Value>>()})
}

fn messages() -> Map<String, Value> {
    let event = |name: &str, key: &str| {
        json!({
            "name": name,
            "payload": {
                "schemaFormat": "application/schema+json;version=draft-07",
                "schema": {"$ref": format!("./events/{name}.schema.json")},
            },
            "bindings": {"kafka": {"key": {"type": "string", "description": key}}},
        })
    };
    let mut messages = Map::new();
    for &name in Payload::TYPE_NAMES {
        messages
            .insert(name.into(), event(name, "Anything for a single daemon, and the site's id for a consumer group."));
    }
    for &name in Outcome::TYPE_NAMES {
        let mut message = event(name, "The site's id.");
        message["headers"] = headers(&[
            ("content-type", STRUCTURED),
            ("reslot_journal_head", "The number and hash of the journal entry that led to the event."),
        ]);
        messages.insert(name.into(), message);
    }
    let dead_letter = json!({
        "name": DEAD_LETTER,
        "summary": "A record as it arrived, with its key and headers.",
        "contentType": "application/octet-stream",
        "payload": {"type": "string", "format": "binary"},
        "headers": headers(&[
            ("reslot_origin", "topic/partition@offset"),
            ("reslot_cause", "What was wrong."),
            ("reslot_piece", "Such as 1/2, for a large value that comes in pieces."),
            ("reslot_wrapped", "json, if the value is the whole record as JSON."),
        ]),
    });
    messages.insert(DEAD_LETTER.into(), dead_letter);
    messages
}
