use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::testing::seeded;

fn order() -> Value {
    json!({"specversion": "1.0", "id": "order-1", "source": "wms", "type": "wms.order.placed", "time": "2026-03-02T08:26:00+01:00",
           "site": "main", "data": {"order_id": "1", "lines": [{"sku": "85123", "quantity": 6}]}})
}

fn decoded(bytes: impl Into<Vec<u8>>) -> Decoded {
    decode(&Record::from_line("log", 1, bytes.into()))
}

fn with(pointer: &str, value: Value) -> String {
    let mut event = order();
    *event.pointer_mut(pointer).unwrap() = value;
    event.to_string()
}

#[test]
fn every_spelling_of_an_event_reads_as_the_plain_one() {
    let text = order().to_string();
    let plain = decoded(text.clone());
    let Decoded::Event(event) = &plain else { panic!("{plain:?}") };
    assert_eq!((event.time.to_string().as_str(), event.site.as_deref()), ("2026-03-02T07:26:00Z", Some("main")));
    let encoded = serde_json::to_value(Bytes(order()["data"].to_string().into())).unwrap();
    for spelling in [
        [b"\0\0\0\0\x07", text.as_bytes()].concat(),
        format!("\u{feff} {text}\n").into(),
        with("/data/order_id", json!(1)).into(),
        with("/data/lines/0", json!({"sku": 85123, "quantity": 6.0, "colour": {"r": [1], "note": "[[[\\\"[["}})).into(),
        with("/data", encoded).replace("\"data\"", "\"data_base64\"").into(),
        serde_json::to_vec(event).unwrap(),
    ] {
        assert_eq!(decoded(spelling.clone()), plain, "{}", String::from_utf8_lossy(&spelling));
    }
    let mut binary = Record::from_line("log", 1, order()["data"].to_string().into());
    for name in ["specversion", "id", "source", "type", "time", "site"] {
        binary.headers.push((format!("ce_{name}"), Bytes(order()[name].as_str().unwrap().into())));
    }
    assert_eq!(decode(&binary), plain);
}

#[test]
fn a_bad_event_is_refused_with_its_cause() {
    let text = order().to_string();
    let nested = (0..40).fold(json!(1), |inner, _| json!([inner]));
    let many = vec![json!({"sku": 1, "quantity": 1}); incoming::MOST_LINES + 1];
    for (bytes, cause) in [
        (b"hello".to_vec(), "not a JSON object"),
        (b"".to_vec(), "not a JSON object"),
        (b"{\"id\":\"\xff\"}".to_vec(), "not UTF-8"),
        (text.replace(":6", ":NaN").into(), "not a CloudEvent in JSON"),
        (text.replace(":6", ":1e30").into(), "`data.lines[0].quantity` for wms.order.placed: 1e30 is outside"),
        (text.replace("order_id", "order").into(), "missing field `order_id`"),
        (with("/id", json!(null)).into(), "`id` is missing"),
        (with("/data", json!(null)).into(), "`data` is missing"),
        (with("/data", json!(["1", []])).into(), "`data` is not a JSON object"),
        (with("/specversion", json!("0.3")).into(), "send CloudEvents \"1.0\""),
        (with("/time", json!("2026-03-02 08:26")).into(), "write it with its offset"),
        (with("/time", json!("9999-01-01T00:00:00Z")).into(), "outside the years"),
        (with("/data/lines/0/sku", json!(" ")).into(), "`data.lines[0].sku`"),
        (with("/data/lines/0", json!({"sku": 1, "quantity": 1, "extra": nested})).into(), "nested over 32 deep"),
        (with("/data/lines", json!(many)).into(), "over the limit of 50000"),
        (with("/source", json!("x".repeat(LARGEST_EVENT))).into(), "over the limit of 4194304 bytes"),
    ] {
        let result = decoded(bytes);
        assert!(matches!(&result, Decoded::Invalid(said) if said.contains(cause)), "{result:?} lacks {cause}");
    }
}

#[test]
fn tombstones_and_foreign_types_are_skipped() {
    assert_eq!(decode(&Record { value: None, ..Record::from_line("log", 1, Vec::new()) }), Decoded::Tombstone);
    assert_eq!(decoded(r#"{"type": "crm.customer.created", "data": "anything"}"#), Decoded::UnknownType);
}

/// Any JSON, with the values that readers stumble over.
fn any_json() -> impl Strategy<Value = Value> {
    let texts = prop::sample::select(vec![
        "",
        " ",
        "STAGING",
        "2026-03-02",
        "1850-01-01",
        "3049-12-31",
        "2999-12-31T23:59:59Z",
    ]);
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        prop::sample::select(vec![0.0, -1.0, 0.5, 1e-300, 65_535.0, 1e9, -1e9]).prop_map(Value::from),
        texts.prop_map(Value::from),
        any::<String>().prop_map(Value::from),
    ];
    leaf.prop_recursive(2, 8, 3, |inner| {
        let fields = prop::collection::vec(("sku|quantity|lines|x", inner.clone()), 0..3);
        prop_oneof![prop::collection::vec(inner, 0..3).prop_map(Value::from), fields.prop_map(Value::from_iter)]
    })
}

fn pointers(value: &Value, at: String) -> Vec<String> {
    let inner: Vec<(String, &Value)> = match value {
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), value)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(index, value)| (index.to_string(), value)).collect(),
        _ => Vec::new(),
    };
    inner.into_iter().flat_map(|(name, value)| pointers(value, format!("{at}/{name}"))).chain([at.clone()]).collect()
}

/// One of the example events, with any value in any place of its `data`.
fn odd_event() -> impl Strategy<Value = Value> {
    let examples =
        include_str!("../../../../config/events.jsonl").lines().map(|line| serde_json::from_str(line).unwrap());
    let example = prop::sample::select(examples.collect::<Vec<Value>>());
    (example, any::<prop::sample::Index>(), any_json()).prop_map(|(mut event, place, value)| {
        let places = pointers(&event["data"], "/data".into());
        *event.pointer_mut(place.get::<String>(&places)).unwrap() = value;
        event
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn an_odd_event_reads_the_same_in_both_modes_and_survives_the_journal(event in odd_event()) {
        let mut binary = Record::from_line("log", 1, event["data"].to_string().into());
        for name in ["specversion", "id", "source", "type", "time", "site"] {
            binary.headers.extend(event[name].as_str().map(|text| (format!("ce_{name}"), Bytes(text.into()))));
        }
        match (decoded(event.to_string()), decode(&binary)) {
            (Decoded::Event(read), Decoded::Event(from_binary)) => {
                prop_assert_eq!(&read, &from_binary);
                prop_assert_eq!(serde_json::from_str::<Event>(&serde_json::to_string(&read).unwrap()).unwrap(), read);
            }
            (Decoded::Invalid(_), Decoded::Invalid(_)) => {}
            other => prop_assert!(false, "{:?}", other),
        }
    }

    #[test]
    fn random_bytes_are_refused(bytes in prop::collection::vec(any::<u8>(), 0..200)) {
        prop_assert!(matches!(decoded(bytes), Decoded::Invalid(_)));
    }

    #[test]
    fn whatever_a_damaged_event_decodes_to_survives_the_journal(edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>()), 1..3)) {
        let mut bytes = order().to_string().into_bytes();
        for (at, byte) in edits {
            let at = at.index(bytes.len());
            bytes[at] = byte;
        }
        if let Decoded::Event(event) = decoded(bytes) {
            prop_assert_eq!(serde_json::from_str::<Event>(&serde_json::to_string(&event).unwrap()).unwrap(), event);
        }
    }
}

fn in_binary_mode(changes: &[(&str, &str)]) -> Decoded {
    let mut record = Record::from_line("log", 1, order()["data"].to_string().into());
    for name in ["specversion", "id", "source", "type", "time", "site"] {
        record.headers.push((format!("ce_{name}"), Bytes(order()[name].as_str().unwrap().into())));
    }
    record.headers.extend(changes.iter().map(|&(name, value)| (name.into(), Bytes(value.into()))));
    decode(&record)
}

#[test]
fn both_modes_follow_the_kafka_binding_and_the_same_limits() {
    let long = "x".repeat(513);
    assert!(matches!(in_binary_mode(&[("ce_site", "")]), Decoded::Event(Event { site: None, .. })));
    assert!(matches!(in_binary_mode(&[("ce_id", &long)]), Decoded::Invalid(cause) if cause.contains("512")));
    assert!(matches!(decoded(with("/id", json!(long))), Decoded::Invalid(cause) if cause.contains("512")));

    let mut structured = Record::from_line("log", 1, order().to_string().into());
    for (name, value) in [("content-type", "Application/CloudEvents+JSON"), ("ce_type", "other")] {
        structured.headers.push((name.into(), Bytes(value.into())));
    }
    assert_eq!(decode(&structured), decoded(order().to_string()));
}

#[test]
fn the_attributes_of_a_foreign_event_are_not_judged() {
    let long = "x".repeat(513);
    assert_eq!(in_binary_mode(&[("ce_type", "erp.invoice"), ("ce_id", &long)]), Decoded::UnknownType);
    for (name, value) in [("id", json!(long)), ("site", json!(true)), ("subject", json!("wms.order.placed"))] {
        let mut event = order();
        (event["type"], event[name]) = (json!("erp.invoice"), value);
        assert_eq!(decoded(event.to_string()), Decoded::UnknownType, "{name}");
    }
}
