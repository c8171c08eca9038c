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

proptest! {
    #![proptest_config(seeded(2000))]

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
