//! The command line: one file a command. Results go to stdout, and all else to stderr.

mod cbc_child;
mod generate;
mod solve;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Re-slots a warehouse when, and only when, the moves pay for themselves.
#[derive(Parser)]
#[command(name = "reslot", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Generate(generate::Generate),
    #[command(name = crate::milp::CHILD_COMMAND, hide = true)]
    CbcChild(cbc_child::CbcChild),
}

/// Runs the command that this process's arguments name, and returns its exit code.
pub fn run_command_line() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Solve(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::CbcChild(command) => command.run(),
    };
    match outcome {
        Ok(code) => code,
        // Whoever reads our output has seen enough, as with `| head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
