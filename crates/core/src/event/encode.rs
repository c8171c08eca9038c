//! An event as JSON. The journal holds every order, and writing those directly takes a quarter of serde's time.

use serde_json::to_writer;

use super::incoming::{OrderLine, OrderPlaced};
use super::{Event, Payload, SpecVersion};

impl Event {
    /// Appends the same bytes as its `Serialize` does.
    pub fn write_json(&self, json: &mut Vec<u8>) -> serde_json::Result<()> {
        let Self { specversion: SpecVersion::One, id, source, time, site, payload } = self;
        let Payload::OrderPlaced(OrderPlaced { order_id, lines, pick_date }) = payload else {
            return to_writer(json, self);
        };
        field(json, br#"{"specversion":"1.0","id":"#, id)?;
        field(json, br#","source":"#, source)?;
        field(json, br#","time":"#, time)?;
        site.iter().try_for_each(|site| field(json, br#","site":"#, site))?;
        field(json, br#","type":"wms.order.placed","data":{"order_id":"#, order_id)?;
        json.extend_from_slice(br#","lines":["#);
        for (at, line) in lines.iter().enumerate() {
            if at > 0 {
                json.push(b',');
            }
            write_line(json, line)?;
        }
        json.push(b']');
        pick_date.iter().try_for_each(|date| field(json, br#","pick_date":"#, date))?;
        json.extend_from_slice(b"}}");
        Ok(())
    }
}

fn field(json: &mut Vec<u8>, before: &[u8], value: &impl serde::Serialize) -> serde_json::Result<()> {
    json.extend_from_slice(before);
    to_writer(json, value)
}

fn write_line(json: &mut Vec<u8>, line: &OrderLine) -> serde_json::Result<()> {
    let OrderLine { sku, quantity } = line;
    let needs_no_escape =
        sku.bytes().fold(true, |plain, byte| plain & (byte >= b' ') & (byte != b'"') & (byte != b'\\'));
    let Some(quantity) = quantity.whole().filter(|_| needs_no_escape) else { return to_writer(json, line) };
    json.extend_from_slice(br#"{"sku":""#);
    json.extend_from_slice(sku.as_bytes());
    json.extend_from_slice(br#"","quantity":"#);
    json.extend(itoa::Buffer::new().format(quantity).bytes());
    json.push(b'}');
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::event::{Bounded, Code};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn an_order_is_written_as_serde_writes_it(
            texts in prop::collection::vec("[a-c\"\\\\\t\u{7f}é ]{1,4}", 3..8),
            quantities in prop::collection::vec(-40..40, 8),
            has_site: bool,
            has_pick_date: bool,
        ) {
            let line = |(sku, &halves): (&String, &i32)| OrderLine { sku: Code(sku.into()), quantity: Bounded(f64::from(halves) / 2.0) };
            let event = Event {
                specversion: SpecVersion::One,
                id: texts[0].clone(),
                source: texts[1].clone(),
                time: "2026-03-02T08:26:00.25Z".parse().unwrap(),
                site: has_site.then(|| texts[2].clone()),
                payload: Payload::OrderPlaced(OrderPlaced {
                    order_id: Code(texts[2].clone()),
                    lines: texts[3..].iter().zip(&quantities).map(line).collect(),
                    pick_date: has_pick_date.then(|| "2026-03-04".parse().unwrap()),
                }),
            };
            let mut json = Vec::new();
            event.write_json(&mut json).unwrap();
            prop_assert_eq!(String::from_utf8(json).unwrap(), serde_json::to_string(&event).unwrap());
        }
    }
}
