//! Reads a problem file, and names all that is wrong with it at once.

mod shape;
mod text;

use schemars::generate::SchemaSettings;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::shape::Shape;
use super::Problem;
use crate::fault::{Fault, Faults};

impl Problem {
    /// Parses and validates a problem file.
    pub fn from_json(text: &str) -> Result<Self, Faults> {
        if let Ok(problem) = Self::parse(text) {
            return problem.faults().or(problem);
        }
        let (text, mut faults) = text::replace(text);
        match (Self::parse(&text), Self::shape(&text)) {
            (Ok(problem), _) => faults.append(problem.faults()),
            (Err(_), Some(shape)) if shape.faults != Faults::default() => {
                let mut further =
                    Self::parse(&shape.mended.to_string()).map(|problem| problem.faults()).unwrap_or_default();
                further.retain(|fault| !shape.explains(fault));
                faults.append(shape.faults);
                faults.append(further);
            }
            (Err(fault), _) => faults.push(fault),
        }
        Err(faults)
    }

    /// `None` unless the text is JSON, and of a known kind.
    fn shape(text: &str) -> Option<Shape> {
        let document: Value = serde_json::from_str(text).ok()?;
        let generator = SchemaSettings::default().with(|settings| settings.inline_subschemas = true).into_generator();
        let schema = generator.into_root_schema_for::<Self>().to_value();
        let of_kind =
            schema["oneOf"].as_array()?.iter().find(|kind| kind["properties"]["kind"]["const"] == document["kind"])?;
        Some(Shape::of(text, &document, of_kind))
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with a `kind`")]
        struct Header {
            kind: String,
        }
        // Reading the kind first keeps line numbers, which serde loses inside a tagged enum.
        let kind = parse::<Header>(text)?.kind;
        Self::parse_as(&kind, text).unwrap_or_else(|| {
            Err(Fault::new(format!("the kind {kind:?} is unknown"), format!("use one of {:?}", Self::KINDS)))
        })
    }
}

pub(super) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    let remedy = "compare the file with schemas/problem.schema.json";
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| Fault::new(error.to_string(), remedy).on_line(error.inner().line()))?;
    reader.end().map_err(|error| Fault::new(error.to_string(), remedy).on_line(error.line()))?;
    Ok(value)
}
