//! Problem files for `reslot solve`.

use std::path::Path;

use serde_json::Value;

use super::{Ran, run};

pub fn generate(arguments: &str) -> Value {
    run(Path::new("."), &format!("generate {arguments}")).ok().json()
}

pub fn solve(problem: &Value, arguments: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("problem.json"), problem.to_string()).unwrap();
    run(folder.path(), &format!("solve problem.json {arguments}"))
}

#[track_caller]
pub fn assert_refused(problem: &Value, faults: &[&str]) {
    let Ran { code, stdout, stderr } = solve(problem, "--steps 1");
    assert!(code != 0 && stdout.is_empty() && stderr.contains(&format!("{} problems", faults.len())), "{stderr}");
    faults.iter().for_each(|fault| assert!(stderr.contains(fault), "{fault} is missing from {stderr}"));
}
