//! `reslot solve`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use crate::area::{Effort, Problem};
use crate::text;

/// Solve one problem file and print its solution as JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot solve config/aisles-problem.json")]
pub struct Solve {
    /// The problem, as schemas/problem.schema.json describes it
    problem: PathBuf,
    /// Stop improving after this long
    #[arg(long, value_name = "N", default_value_t = 10.0, value_parser = positive_seconds)]
    seconds: f64,
}

fn positive_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0);
    seconds.ok_or_else(|| "use a number of seconds above 0".into())
}

impl Solve {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let began = Instant::now();
        let problem =
            Problem::from_json(&text::read(&self.problem)?).map_err(|faults| faults.in_file(&self.problem))?;
        let solution = problem.solve(&Effort { time_used: &|| began.elapsed().as_secs_f64() / self.seconds });
        writeln!(std::io::stdout(), "{}", serde_json::to_string(&solution)?)?;
        Ok(ExitCode::SUCCESS)
    }
}
