//! `reslot demo`

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use tokio::signal::unix::{SignalKind, signal};

use super::backtest;
use super::shared::block_on;
use crate::demo::{self, DemoSetup};
use crate::simulate::Scenario;

/// Run the real daemon on a simulated warehouse and an embedded broker, with nothing to set up
#[derive(clap::Args)]
#[command(mut_arg("preset", |preset| preset.default_value("grocery")))]
#[command(after_help = "Examples:\n  reslot demo\n  reslot demo --preset rack --days 60")]
pub struct Demo {
    #[command(flatten)]
    scenario: Scenario,
    /// Keep the page up at the end, until Ctrl-C [default: true on a terminal]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    stay: Option<bool>,
}

impl Demo {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let setup = DemoSetup::set(&self.scenario)?;
        let (mut daemon, mut output) = (setup.start_daemon()?, std::io::stdout());
        block_on(demo::play(&setup, &mut daemon, &self.scenario, &mut output))?;
        if crate::backtest::can_score(&setup.site) {
            writeln!(output, "\nWhat did that save? Here are the same orders again, under each way of deciding.\n")?;
            for table in &backtest::report(&setup.log(), &setup.config(), &[], Some(0))?.tables {
                writeln!(output, "{table}\n{}", table.verdict())?;
            }
        }
        if self.stay.unwrap_or(std::io::stdin().is_terminal() && output.is_terminal()) {
            // Left to their default, these signals would leave the daemon and its files behind.
            block_on(async {
                let (mut interrupt, mut terminate) =
                    (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
                writeln!(output, "\nThe page stays at http://{}/ until you press Ctrl-C.", daemon.address)?;
                tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
                Ok(())
            })?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
