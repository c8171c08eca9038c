//! A problem of any kind: what `reslot solve` reads, and what a review asks to have solved.

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Effort, Solution, aisles};
use crate::fault::{Fault, Faults};

/// A slotting problem, as `reslot solve` reads it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Problem {
    Aisles(aisles::Problem),
}

impl Problem {
    /// Parses and validates a problem file.
    pub fn from_json(text: &str) -> Result<Self, Faults> {
        #[derive(Deserialize)]
        #[serde(expecting = "an object with a `kind`")]
        struct Header {
            kind: String,
        }
        // Reading the kind first keeps line numbers, which serde loses inside a tagged enum.
        let problem = match parse::<Header>(text)?.kind.as_str() {
            "aisles" => Self::Aisles(parse(text)?),
            other => return Err(Fault::new(format!("the kind {other:?} is unknown"), "use \"aisles\"").into()),
        };
        problem.faults().or(problem)
    }

    pub fn faults(&self) -> Faults {
        match self {
            Self::Aisles(problem) => problem.faults(),
        }
    }

    /// Solves a problem that has no faults.
    pub fn solve(&self, effort: &Effort) -> Solution {
        match self {
            Self::Aisles(problem) => aisles::solve(problem, effort),
        }
    }
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, Fault> {
    let remedy = "compare the file with schemas/problem.schema.json";
    let mut reader = serde_json::Deserializer::from_str(text);
    let value = serde_path_to_error::deserialize(&mut reader)
        .map_err(|error| Fault::new(error.to_string(), remedy).on_line(error.inner().line()))?;
    reader.end().map_err(|error| Fault::new(error.to_string(), remedy).on_line(error.line()))?;
    Ok(value)
}
