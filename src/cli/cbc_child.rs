//! The hidden command in which CBC runs.

use std::process::ExitCode;

/// Solve the model on stdin for a parent reslot process
#[derive(clap::Args)]
pub struct CbcChild;

impl CbcChild {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        crate::cbc_process::serve_parent()?;
        Ok(ExitCode::SUCCESS)
    }
}
