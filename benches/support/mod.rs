//! What the benchmarks share: choosing experiments, running the binary, and printing Markdown tables.

use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

pub type Experiment = (&'static str, fn() -> Result<()>);

/// Runs the experiments that the command line names, or else all.
pub fn run_chosen(experiments: &[Experiment]) -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let wanted: Vec<&str> = arguments.iter().map(String::as_str).filter(|word| !word.starts_with('-')).collect();
    let names: Vec<&str> = experiments.iter().map(|&(name, _)| name).collect();
    for word in &wanted {
        ensure!(names.contains(word), "there is no experiment {word:?}; use some of {names:?}");
    }
    experiments.iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(name)).try_for_each(|(_, run)| run())
}

pub fn reslot(command: &str, arguments: &str) -> Command {
    let mut process = Command::new(env!("CARGO_BIN_EXE_reslot"));
    process.arg(command).args(arguments.split_whitespace());
    process
}

/// Runs a command to its end. Returns its seconds and, on Linux, its peak memory in MB.
pub fn measure(command: &mut Command) -> Result<(f64, Option<f64>)> {
    let began = Instant::now();
    let (mut child, mut peak_mb) = (command.spawn()?, None);
    while child.try_wait()?.is_none() {
        peak_mb = peak_so_far_mb(child.id()).or(peak_mb);
        std::thread::sleep(Duration::from_millis(5));
    }
    let seconds = began.elapsed().as_secs_f64();
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok((seconds, peak_mb))
}

pub fn peak_so_far_mb(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024.0)
}

/// Starts a table, whose columns are separated by `|`.
pub fn table(title: &str, columns: &str) {
    println!("\n### {title}\n\n| {columns} |\n|{}", " --- |".repeat(columns.split('|').count()));
}
