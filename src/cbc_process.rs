//! Both ends of the child process that runs CBC.
//!
//! The parent writes one line to the child's stdin and keeps the pipe open; when it closes, the
//! parent is gone and the child ends. CBC prints to stdout at will, so that is discarded and the
//! outcome is the last line of stderr.

use std::borrow::Cow;
use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use reslot_solve::milp::{Model, Outcome, Runner, cbc};
use serde::{Deserialize, Serialize};

/// The hidden command that calls [`serve_parent`].
pub const CHILD_COMMAND: &str = "cbc-child";

const POLL: Duration = Duration::from_millis(2);
/// CBC overruns its limit, and once killed it has no answer, so it is told to stop early.
const SHARE_FOR_CBC: f64 = 0.85;

#[derive(Serialize, Deserialize)]
struct Request<'a> {
    model: Cow<'a, Model>,
    seconds: f64,
}

/// Solves each model in a new process of this same program, which is killed at the deadline.
pub struct ChildProcess {
    pub deadline: Instant,
}

impl Runner for ChildProcess {
    fn run(&self, model: &Model, time_share: f64, must_stop: &dyn Fn() -> bool) -> Result<Outcome, String> {
        model.validate()?;
        let allowed = self.deadline.saturating_duration_since(Instant::now()).mul_f64(time_share);
        let kill_at = Instant::now() + allowed;
        // A node limit promises a repeatable answer, so no clock may end that run early and unnoticed.
        let share = if model.max_nodes.is_some() { 2.0 } else { SHARE_FOR_CBC };
        let request = Request { model: Cow::Borrowed(model), seconds: share * allowed.as_secs_f64() };
        let child = start().map_err(|error| format!("CBC's process did not start: {error}"))?;
        let said = converse(child, &request, &|| must_stop() || Instant::now() >= kill_at)?;
        let last_line = said.lines().last().unwrap_or("no message");
        serde_json::from_str(last_line).map_err(|_| format!("CBC's process failed: {last_line}"))
    }
}

fn start() -> io::Result<Child> {
    // This name still works after an upgrade has replaced the file of a running daemon.
    let running = PathBuf::from("/proc/self/exe");
    let program = if running.exists() { running } else { std::env::current_exe()? };
    Command::new(program).arg(CHILD_COMMAND).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()
}

/// Sends the request and returns what the child said. The child is gone when this returns.
fn converse(mut child: Child, request: &Request, must_stop: &dyn Fn() -> bool) -> Result<String, String> {
    let (mut stdin, stderr) = (child.stdin.take(), child.stderr.take());
    thread::scope(|scope| {
        let exchange = scope.spawn(|| {
            // A child that dies early breaks the pipe, and its own words are the better cause.
            let _ = stdin.as_mut().map(|pipe| write_line(pipe, request));
            let mut said = Vec::new();
            let _ = stderr.map(|mut pipe| pipe.read_to_end(&mut said));
            String::from_utf8_lossy(&said).into_owned()
        });
        while !exchange.is_finished() && !must_stop() {
            thread::sleep(POLL);
        }
        let has_answered = exchange.is_finished();
        // Both fail only if the child has already ended.
        let _ = child.kill();
        let _ = child.wait();
        exchange.join().ok().filter(|_| has_answered).ok_or_else(|| "CBC was stopped at its deadline".to_owned())
    })
}

fn write_line(pipe: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut writer = BufWriter::new(pipe);
    serde_json::to_writer(&mut writer, message)?;
    writeln!(writer)?;
    writer.flush()
}

/// The child's whole life.
pub fn serve_parent() -> io::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    thread::spawn(|| {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(1);
    });
    let Request { model, seconds } = serde_json::from_str(&line)?;
    drop(line);
    let outcome = cbc::solve(&model, Some(seconds));
    writeln!(io::stderr())?;
    write_line(io::stderr(), &outcome)
}
