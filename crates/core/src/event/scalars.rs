//! Values that are checked as they are read.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use compact_str::CompactString;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(super) const LONGEST_CODE: usize = 512;
const LARGEST_NUMBER: f64 = 1e9;

/// The id of a SKU, order, location or plan. Systems send it as text or as a whole number.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Code<Text = String>(pub Text);

/// An order's lines are most of all that is read, and this spares each of them an allocation.
pub type InlineCode = Code<CompactString>;

impl<Text: Deref<Target = str>> Deref for Code<Text> {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl<'de, Text: for<'a> From<&'a str>> Deserialize<'de> for Code<Text> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(CodeVisitor(PhantomData))
    }
}

struct CodeVisitor<Text>(PhantomData<Text>);

impl<Text: for<'a> From<&'a str>> Visitor<'_> for CodeVisitor<Text> {
    type Value = Code<Text>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "an id: text of 1 to {LONGEST_CODE} bytes, or a whole number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        // Fixed-width systems pad their codes, and locations files are read without padding too.
        match text.trim() {
            text if (1..=LONGEST_CODE).contains(&text.len()) => Ok(Code(text.into())),
            text => Err(E::invalid_length(text.len(), &self)),
        }
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }
}

impl<Text> JsonSchema for Code<Text> {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        "Code".into()
    }
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "integer"], "minLength": 1, "maxLength": LONGEST_CODE})
    }
}

/// A number of a believable size.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Bounded<const SIGNED: bool>(pub f64);

/// An ordered quantity, which is negative for a return.
pub type Quantity = Bounded<true>;
/// A count, size or weight.
pub type Amount = Bounded<false>;

impl<const SIGNED: bool> Bounded<SIGNED> {
    const LEAST: f64 = if SIGNED { -LARGEST_NUMBER } else { 0.0 };

    /// A whole number is written without a fraction.
    pub(super) fn whole(self) -> Option<i64> {
        Some(self.0 as i64).filter(|&whole| whole as f64 == self.0)
    }
}

impl<'de, const SIGNED: bool> Deserialize<'de> for Bounded<SIGNED> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match f64::deserialize(deserializer)? {
            number if (Self::LEAST..=LARGEST_NUMBER).contains(&number) => Ok(Self(number)),
            number => Err(de::Error::custom(format!("{number:?} is outside {} to {LARGEST_NUMBER}", Self::LEAST))),
        }
    }
}

impl<const SIGNED: bool> Serialize for Bounded<SIGNED> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.whole() {
            Some(whole) => serializer.serialize_i64(whole),
            None => serializer.serialize_f64(self.0),
        }
    }
}

impl<const SIGNED: bool> JsonSchema for Bounded<SIGNED> {
    fn inline_schema() -> bool {
        true
    }
    fn schema_name() -> Cow<'static, str> {
        if SIGNED { "Quantity" } else { "Amount" }.into()
    }
    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "number", "minimum": Self::LEAST, "maximum": LARGEST_NUMBER})
    }
}
