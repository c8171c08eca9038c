//! `reslot solve`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use reslot_solve::Effort;

use crate::cbc_process::ChildProcess;
use crate::{problem_file, text};

const DEFAULT_SECONDS: f64 = 10.0;
const SAFETY_NET_SECONDS: f64 = 600.0;
/// Over a year. Much more would overflow a clock.
const MOST_SECONDS: f64 = 4e7;

/// Solve one problem file and print its solution as JSON
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot solve config/aisles-problem.json")]
pub struct Solve {
    /// The problem, as schemas/problem.schema.json describes it
    problem: PathBuf,
    /// Stop improving after this long [default: 10, or 600 as a safety net for --steps]
    #[arg(long, value_name = "N", value_parser = positive_seconds)]
    seconds: Option<f64>,
    /// The seed of the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Count effort in steps of the search, so that a seed always gives the same solution
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Run the exact model in CBC whatever the problem's size, starting from the search's layout
    #[arg(long)]
    exact: bool,
}

fn positive_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds > 0.0);
    seconds.ok_or_else(|| "use a number of seconds above 0".into())
}

impl Solve {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let began = Instant::now();
        let problem =
            problem_file::read(&text::read(&self.problem)?).map_err(|faults| faults.in_file(&self.problem))?;
        let default_seconds = if self.steps.is_some() { SAFETY_NET_SECONDS } else { DEFAULT_SECONDS };
        let seconds = self.seconds.unwrap_or(default_seconds).min(MOST_SECONDS);
        let waiting = super::progress::waiting(format!("Solving, for up to {seconds} s"));
        let solution = problem.solve(&Effort {
            time_used: &|| began.elapsed().as_secs_f64() / seconds,
            seed: self.seed,
            steps: self.steps,
            exact: self.exact,
            milp: Some(&ChildProcess { deadline: began + Duration::from_secs_f64(seconds) }),
        });
        drop(waiting);
        writeln!(std::io::stdout(), "{}", serde_json::to_string(&solution)?)?;
        Ok(ExitCode::SUCCESS)
    }
}
