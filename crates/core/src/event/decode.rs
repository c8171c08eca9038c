//! From a record's bytes to an event, in structured or binary mode.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};
use jiff::Timestamp;
use jiff::tz::Offset;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::incoming::OrderPlaced;
use super::json::{Object, json_object};
use super::scalars::LONGEST_CODE;
use super::{Catalogue, Code, Event, Payload, Record, SpecVersion};
use crate::day::YEARS;

const LONGEST_ATTRIBUTE: usize = 2048;
const STRUCTURED: &[u8] = b"application/cloudevents";
const ORDER: &str = "wms.order.placed";

#[derive(Debug, Clone, PartialEq)]
pub enum Decoded {
    Event(Event),
    Tombstone,
    UnknownType,
    /// With the cause.
    Invalid(String),
}

pub fn decode(record: &Record) -> Decoded {
    let Some(value) = &record.value else { return Decoded::Tombstone };
    let is_structured = (record.header("content-type").and_then(|kind| kind.get(..STRUCTURED.len())))
        .is_some_and(|kind| kind.eq_ignore_ascii_case(STRUCTURED));
    let is_binary = !is_structured && ["ce_specversion", "ce_type"].iter().any(|name| record.header(name).is_some());
    let event = if is_binary { binary(record, &value.0) } else { structured(&value.0) };
    match event {
        Ok(Some(event)) => Decoded::Event(event),
        Ok(None) => Decoded::UnknownType,
        Err(cause) => Decoded::Invalid(cause),
    }
}

#[derive(Deserialize)]
struct Attributes<'a, Data> {
    #[serde(borrow)]
    specversion: Option<Cow<'a, str>>,
    id: Option<Code>,
    source: Option<String>,
    #[serde(rename = "type", borrow)]
    type_name: Option<Cow<'a, str>>,
    #[serde(borrow)]
    time: Option<Cow<'a, str>>,
    site: Option<Code>,
    data: Option<Data>,
    data_base64: Option<String>,
}

#[derive(Deserialize)]
struct TypeAlone {
    r#type: String,
}

fn is_ours(type_name: &str) -> bool {
    Payload::TYPE_NAMES.contains(&type_name)
}

/// Nearly all bytes are orders, so those are read in one pass. Any fault is left to the two passes that can word it.
fn sound_order(text: &str) -> Option<Event> {
    memchr::memmem::find(text.as_bytes(), ORDER.as_bytes())?;
    let mut attributes: Attributes<Object<OrderPlaced>> = serde_json::from_str(text).ok()?;
    let payload = Payload::OrderPlaced(attributes.data.take()?.0);
    let is_sound = attributes.type_name.as_deref() == Some(ORDER) && payload.fault().is_none();
    is_sound.then(|| assemble(attributes, |_| Ok(payload)))?.ok()?
}

fn structured(bytes: &[u8]) -> Result<Option<Event>, String> {
    let text = json_object(bytes)?;
    if let Some(order) = sound_order(text) {
        return Ok(Some(order));
    }
    let mut attributes: Attributes<&RawValue> = match serde_json::from_str(text) {
        Ok(attributes) => attributes,
        Err(_) if serde_json::from_str(text).is_ok_and(|TypeAlone { r#type }| !is_ours(&r#type)) => return Ok(None),
        Err(error) => return Err(format!("not a CloudEvent in JSON: {error}")),
    };
    let (data, encoded) = (attributes.data.take(), attributes.data_base64.take());
    assemble(attributes, |type_name| match (data, encoded) {
        (Some(data), _) if data.get().starts_with('{') => payload(type_name, data.get()),
        (Some(_), _) => Err("`data` is not a JSON object; send its fields by name, and not inside a text".into()),
        (None, Some(encoded)) => {
            let bytes =
                BASE64_STANDARD.decode(encoded).map_err(|error| format!("`data_base64` is not Base64: {error}"))?;
            payload(type_name, json_object(&bytes)?)
        }
        (None, None) => Err("`data` is missing".into()),
    })
}

fn binary(record: &Record, bytes: &[u8]) -> Result<Option<Event>, String> {
    let header = |name: &str| {
        let text = record.header(name).map(str::from_utf8).transpose();
        text.map_err(|_| format!("the header {name} is not UTF-8"))
    };
    if header("ce_type")?.is_some_and(|type_name| !type_name.is_empty() && !is_ours(type_name)) {
        return Ok(None);
    }
    // A header cannot be null as a JSON attribute can, so an empty one counts as left out.
    let code = |name: &str| match header(name)?.map(str::trim).filter(|text| !text.is_empty()) {
        Some(text) if text.len() > LONGEST_CODE => Err(format!("the header {name} is over {LONGEST_CODE} bytes")),
        text => Ok(text.map(|text| Code(text.into()))),
    };
    let attributes = Attributes::<()> {
        specversion: header("ce_specversion")?.map(Cow::from),
        id: code("ce_id")?,
        source: header("ce_source")?.map(String::from),
        type_name: header("ce_type")?.map(Cow::from),
        time: header("ce_time")?.map(Cow::from),
        site: code("ce_site")?,
        data: None,
        data_base64: None,
    };
    assemble(attributes, |type_name| payload(type_name, json_object(bytes)?))
}

/// `None` for a type that is not ours, whose other attributes are none of our business.
fn assemble<Data>(
    attributes: Attributes<Data>,
    data: impl FnOnce(&str) -> Result<Payload, String>,
) -> Result<Option<Event>, String> {
    let type_name = required("type", attributes.type_name)?;
    if !is_ours(&type_name) {
        return Ok(None);
    }
    let specversion = required("specversion", attributes.specversion)?;
    if specversion != "1.0" {
        return Err(format!("`specversion` is {specversion:?}; send CloudEvents \"1.0\""));
    }
    Ok(Some(Event {
        specversion: SpecVersion::One,
        id: required("id", attributes.id.map(|id| id.0))?,
        source: required("source", attributes.source)?,
        time: time(&required("time", attributes.time)?)?,
        site: attributes.site.map(|site| site.0),
        payload: data(&type_name)?,
    }))
}

fn required<T: AsRef<str>>(name: &str, value: Option<T>) -> Result<T, String> {
    match value {
        Some(value) if value.as_ref().len() > LONGEST_ATTRIBUTE => {
            Err(format!("`{name}` is over {LONGEST_ATTRIBUTE} bytes"))
        }
        Some(value) if !value.as_ref().is_empty() => Ok(value),
        _ => Err(format!("the CloudEvents attribute `{name}` is missing")),
    }
}

fn time(text: &str) -> Result<Timestamp, String> {
    let time: Timestamp = text
        .parse()
        .map_err(|_| format!("`time` is {text:?}; write it with its offset, like 2026-03-02T08:26:00+01:00"))?;
    let is_sane = YEARS.contains(&Offset::UTC.to_datetime(time).year());
    is_sane
        .then_some(time)
        .ok_or_else(|| format!("`time` is {text:?}, outside the years {} to {}", YEARS.start(), YEARS.end()))
}

fn payload(type_name: &str, json: &str) -> Result<Payload, String> {
    let mut reader = serde_json::Deserializer::from_str(json);
    match Payload::read(type_name, &mut reader).and_then(|payload| reader.end().map(|()| payload)) {
        Ok(payload) => payload.fault().map_or(Ok(payload), |fault| Err(format!("bad `data` for {type_name}: {fault}"))),
        Err(error) => {
            // Following the path is slow, so it is only done once there is a fault to place.
            let (mut reader, mut track) = (serde_json::Deserializer::from_str(json), serde_path_to_error::Track::new());
            let _ = Payload::read(type_name, serde_path_to_error::Deserializer::new(&mut reader, &mut track));
            let path = track.path().to_string();
            let place = if path == "." { "data".to_owned() } else { format!("data.{path}") };
            let error = error.to_string();
            Err(format!(
                "bad `{place}` for {type_name}: {}",
                error.rsplit_once(" at line ").map_or(&*error, |(a, _)| a)
            ))
        }
    }
}
