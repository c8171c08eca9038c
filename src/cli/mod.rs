//! The command line: one file a command. Results go to stdout, and all else to stderr.

mod backtest;
mod cbc_child;
mod check;
mod completions;
mod demo;
mod generate;
mod import;
mod init;
mod logging;
mod plan;
mod plan_view;
mod progress;
mod publish;
mod records;
mod replay;
mod run;
mod schemas;
mod shared;
mod simulate;
mod solve;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::shared::remark;

/// Re-slots a warehouse when, and only when, the moves pay for themselves.
#[derive(Parser)]
#[command(name = "reslot", version)]
#[command(after_help = "Examples:\n  reslot demo\n  reslot init\n  reslot import orders orders.csv > events.jsonl\n  \
    reslot backtest events.jsonl --html\n  reslot run --config reslot.toml")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Demo(demo::Demo),
    Init(init::Init),
    Check(check::Check),
    Import(import::Import),
    Run(run::Run),
    Replay(replay::Replay),
    Solve(solve::Solve),
    Backtest(backtest::Backtest),
    Plan(plan::Plan),
    #[command(flatten)]
    Records(records::Command),
    Simulate(simulate::Simulate),
    Publish(publish::Publish),
    Schemas(schemas::Schemas),
    Generate(generate::Generate),
    Completions(completions::Completions),
    #[command(name = crate::cbc_process::CHILD_COMMAND, hide = true)]
    CbcChild(cbc_child::CbcChild),
}

/// Runs the command that this process's arguments name, and returns its exit code.
pub fn run_command_line() -> ExitCode {
    // Otherwise OpenSSL frees its state at exit, and a Kafka client's thread that is still reconnecting crashes on it.
    openssl_sys::init();
    let outcome = match Arguments::parse().command {
        Command::Demo(command) => command.run(),
        Command::Init(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Import(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Solve(command) => command.run(),
        Command::Backtest(command) => command.run(),
        Command::Plan(command) => command.run(),
        Command::Records(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Publish(command) => command.run(),
        Command::Schemas(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Completions(command) => command.run(Arguments::command()),
        Command::CbcChild(command) => command.run(),
    };
    match outcome {
        Ok(code) => code,
        // Whoever reads our output has seen enough, as with `| head`.
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            remark(format!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = error.downcast_ref::<std::io::Error>().map(std::io::Error::kind);
    kind.or_else(|| error.downcast_ref::<serde_json::Error>()?.io_error_kind()) == Some(ErrorKind::BrokenPipe)
}
