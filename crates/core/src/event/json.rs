//! What any JSON from outside must be, before it is read.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

pub const LARGEST_EVENT: usize = 4 << 20;
const DEEPEST_NESTING: usize = 32;

/// The text of a JSON object, without a Schema Registry frame or a byte-order mark.
pub fn json_object(bytes: &[u8]) -> Result<&str, String> {
    if bytes.len() > LARGEST_EVENT {
        return Err(format!("the event is over the limit of {LARGEST_EVENT} bytes; split it"));
    }
    let bytes = if let [0, _, _, _, _, framed @ ..] = bytes { framed } else { bytes };
    let text = str::from_utf8(bytes)
        .map_err(|error| format!("not UTF-8 at byte {}; send it as UTF-8", error.valid_up_to()))?;
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with('{') {
        return Err("not a JSON object; send one CloudEvent as JSON in each record".into());
    }
    if may_be_too_deep(text.as_bytes()) && is_too_deep(text) {
        return Err(format!("the JSON is nested over {DEEPEST_NESTING} deep"));
    }
    Ok(text)
}

/// Counts the brackets that could lead deeper, which is far quicker than following them. One that
/// comes straight after `},` is either inside a text or no deeper than the object before it.
fn may_be_too_deep(json: &[u8]) -> bool {
    let from = |start: usize| json.get(start..).unwrap_or_default().chunks(usize::from(u8::MAX));
    let opening = memchr::memchr_iter(b'{', json).count() + memchr::memchr_iter(b'[', json).count();
    let mut siblings = 0;
    for (((first, second), third), fourth) in from(0).zip(from(1)).zip(from(2)).zip(from(3)) {
        let is_sibling = |(((&a, &b), &c), &d): (((&u8, &u8), &u8), &u8)| {
            u8::from((a == b'}') & (b == b',') & ((c == b'{') | (c == b' ') & (d == b'{')))
        };
        siblings += usize::from(first.iter().zip(second).zip(third).zip(fourth).map(is_sibling).sum::<u8>());
    }
    opening - siblings > DEEPEST_NESTING
}

fn is_too_deep(json: &str) -> bool {
    let (mut depth, mut bytes) = (0_usize, json.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'{' | b'[' if depth == DEEPEST_NESTING => return true,
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            b'"' => {
                while bytes.find(|&byte| byte == b'"' || byte == b'\\') == Some(b'\\') {
                    bytes.next();
                }
            }
            _ => {}
        }
    }
    false
}

/// Read only from an object. Left to itself, serde would also take a struct's fields from a list.
pub struct Object<T>(pub T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ObjectVisitor(PhantomData))
    }
}

struct ObjectVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ObjectVisitor<T> {
    type Value = Object<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(fields)).map(Object)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn siblings_and_texts_hide_no_depth() {
        let filler = |piece: &str| format!("{piece},").repeat(40);
        for before in [String::new(), filler("{}"), filler(" {}"), filler(r#""},{""#), filler(r#""}, {]]""#)] {
            let nested =
                |depth: usize| format!("{{\"a\":[{before}{}{}]}}", "[".repeat(depth - 2), "]".repeat(depth - 2));
            assert!(json_object(nested(DEEPEST_NESTING).as_bytes()).is_ok(), "{before}");
            assert!(json_object(nested(DEEPEST_NESTING + 1).as_bytes()).is_err(), "{before}");
        }
    }
}
