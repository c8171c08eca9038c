//! Drives `reslot generate` and `reslot solve`.

use std::fs::File;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::support::{measure, reslot};

pub struct Run {
    pub solution: Value,
    pub seconds: f64,
    /// Known on Linux only.
    pub peak_mb: Option<f64>,
}

pub fn generate(arguments: &str) -> Result<Value> {
    let output = reslot("generate", arguments).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn solve(problem: &Value, arguments: &str) -> Result<Run> {
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("problem.json"), folder.path().join("solution.json"));
    std::fs::write(&input, problem.to_string())?;
    let (seconds, peak_mb) = measure(reslot("solve", arguments).arg(&input).stdout(File::create(&output)?))?;
    Ok(Run { solution: serde_json::from_slice(&std::fs::read(output)?)?, seconds, peak_mb })
}

impl Run {
    /// The number at a JSON pointer, or NaN if the solution has none.
    pub fn number(&self, pointer: &str) -> f64 {
        self.solution.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }
}
