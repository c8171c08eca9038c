//! From text to a problem. Only a file that serde refuses is held against the schema, which is slower.

use reslot_solve::Problem;
use reslot_solve::fault::{Fault, Faults};
use serde::Deserialize;
use serde_json::Value;
use serde_path_to_error::Track;

use super::stand_ins::Mended;
use super::text;
use crate::shape::{choices, list, misfits, schema_of};

pub fn read(text: &str) -> Result<Problem, Faults> {
    if let Ok(problem) = parse(text) {
        return problem.faults().or(problem);
    }
    let (text, mut faults) = text::replace(text);
    match parse(&text) {
        Ok(problem) => faults.append(problem.faults()),
        Err(first) => faults.append(faults_by_schema(&text).unwrap_or(first.into())),
    }
    Err(faults)
}

/// `None` unless the text is JSON of a known kind, in which the schema finds fault.
fn faults_by_schema(text: &str) -> Option<Faults> {
    let (document, schema): (Value, _) = (serde_json::from_str(text).ok()?, schema_of::<Problem>());
    let kind = document["kind"].as_str()?;
    let schema = list(schema.get("oneOf")?).find(|schema| choices(&schema["properties"]["kind"]) == [kind])?;
    let misfits = misfits(schema, &document).ok().filter(|misfits| !misfits.is_empty())?;
    let mut mended = Mended::new(text, &document, &misfits);
    let mut further = parse(&mended.document.to_string()).map(|problem| problem.faults()).unwrap_or_default();
    further.retain(|fault| !mended.explains(fault));
    mended.faults.append(further);
    Some(mended.faults)
}

fn parse(text: &str) -> Result<Problem, Fault> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a `kind`")]
    struct Header {
        kind: String,
    }
    let remedy = "compare the file with schemas/problem.schema.json";
    let located = |error: serde_path_to_error::Error<serde_json::Error>| {
        Fault::new(error.to_string(), remedy).on_line(error.inner().line())
    };
    // Reading the kind first keeps line numbers, which serde loses inside a tagged enum.
    let mut reader = serde_json::Deserializer::from_str(text);
    let Header { kind } = serde_path_to_error::deserialize(&mut reader).map_err(located)?;
    reader.end().map_err(|error| Fault::new(error.to_string(), remedy).on_line(error.line()))?;

    let (mut reader, mut track) = (serde_json::Deserializer::from_str(text), Track::new());
    Problem::deserialize_as(&kind, serde_path_to_error::Deserializer::new(&mut reader, &mut track))
        .ok_or_else(|| Fault::new(format!("the kind {kind:?} is unknown"), format!("use one of {:?}", Problem::KINDS)))?
        .map_err(|error| located(serde_path_to_error::Error::new(track.path(), error)))
}
