//! `reslot completions`

use std::io::Write;
use std::process::ExitCode;

/// Print a script that lets a shell complete reslot's commands and options
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  source <(reslot completions bash)\n  \
    reslot completions fish > ~/.config/fish/completions/reslot.fish")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut commands: clap::Command) -> anyhow::Result<ExitCode> {
        // The generator panics if it cannot write, so it must not meet a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut commands, "reslot", &mut script);
        std::io::stdout().write_all(&script)?;
        Ok(ExitCode::SUCCESS)
    }
}
