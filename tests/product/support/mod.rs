pub mod broker;
pub mod daemon;
pub mod floor;
mod kafka;
pub mod noida;
pub mod problems;
pub mod site;
pub mod stacks;

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use serde_json::Value;

/// A file of the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An outside tool, run from the project's root.
pub fn tool(arguments: &[&str]) -> Command {
    let mut command = Command::new(project("scripts/tool"));
    command.current_dir(project("")).args(arguments);
    command
}

/// A free port on loopback. It lies below those of outgoing connections, so it stays free while its server restarts.
pub fn free_address() -> String {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || 20_000 + (std::process::id() % 60 * 200 + TAKEN.fetch_add(1, Ordering::Relaxed)) % 12_000;
    std::iter::repeat_with(|| format!("127.0.0.1:{}", next()))
        .find(|address| TcpListener::bind(address).is_ok())
        .unwrap()
}

pub fn reslot(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reslot"));
    command.current_dir(folder);
    command
}

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, 0, "{}", self.stderr);
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Runs `reslot` with arguments that are separated by spaces.
pub fn run(folder: &Path, arguments: &str) -> Ran {
    let Output { status, stdout, stderr } = reslot(folder).args(arguments.split(' ')).output().unwrap();
    let ran = Ran {
        code: status.code().unwrap(),
        stdout: String::from_utf8(stdout).unwrap(),
        stderr: String::from_utf8(stderr).unwrap(),
    };
    assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
    ran
}

/// As JSON Lines.
pub fn lines(events: &[Value]) -> String {
    events.iter().map(|event| format!("{event}\n")).collect()
}

/// With the hash taken off every id in it.
pub fn without_hashes(value: &Value) -> Value {
    let without_hash = |part: &str| match part.split_at_checked(8) {
        Some((hash, rest)) if hash.bytes().all(|byte| byte.is_ascii_hexdigit()) => rest.to_owned(),
        _ => format!(".{part}"),
    };
    match value {
        Value::String(text) => text.split('.').map(without_hash).collect::<String>().strip_prefix('.').into(),
        Value::Array(items) => items.iter().map(without_hashes).collect(),
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), without_hashes(value))).collect(),
        other => other.clone(),
    }
}

/// The `data` of the events whose type ends in `kind`.
pub fn of_type(events: &[Value], kind: &str) -> Vec<Value> {
    events.iter().filter(|event| text(&event["type"]).ends_with(kind)).map(|event| event["data"].clone()).collect()
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The limit only keeps a broken build from hanging. It is no measure of speed.
pub fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    let began = Instant::now();
    while !holds() {
        if began.elapsed() > Duration::from_secs(90) {
            return false;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    true
}

pub fn terminate(process: &std::process::Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", process.id())]).status().unwrap().success());
}
