//! `reslot run` as a process.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use serde_json::Value;

use super::{eventually, reslot, terminate};

pub struct Daemon {
    process: Child,
    log: PathBuf,
    address: String,
}

/// Writes `daemon.toml`: the sites of `site.toml`, and `settings`.
pub fn configure(folder: &Path, settings: &str) {
    let sites = fs::read_to_string(folder.join("site.toml")).unwrap();
    fs::write(folder.join("daemon.toml"), format!("{settings}\n{}", &sites[sites.find("[[site]]").unwrap()..]))
        .unwrap();
}

impl Daemon {
    pub fn start(folder: &Path) -> Self {
        Self::start_with(folder, |command| command)
    }

    pub fn start_with(folder: &Path, adjust: impl FnOnce(&mut Command) -> &mut Command) -> Self {
        let log = folder.join("daemon.log");
        let process = adjust(reslot(folder).args(["run", "--config", "daemon.toml"]))
            .stderr(File::create(&log).unwrap())
            .spawn()
            .unwrap();
        let mut daemon = Self { process, log, address: String::new() };
        assert!(eventually(|| daemon.log().contains('\n')));
        let first: Value = serde_json::from_str(daemon.log().lines().next().unwrap()).unwrap_or_default();
        daemon.address = first["address"].as_str().unwrap_or_else(|| panic!("{}", daemon.log())).into();
        daemon
    }

    pub fn id(&self) -> u32 {
        self.process.id()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn get(&self, path: &str) -> (u16, String) {
        let (mut stream, mut reply) =
            (TcpStream::connect(&self.address).unwrap_or_else(|_| panic!("{}", self.log())), String::new());
        write!(stream, "GET {path} HTTP/1.0\r\n\r\n").unwrap();
        stream.read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.into())
    }

    /// The sum of a metric's series whose labels contain `labels`, if there is any.
    pub fn metric(&self, name: &str, labels: &str) -> Option<f64> {
        let page = self.get("/metrics").1;
        let series = page.lines().filter(|line| line.split(['{', ' ']).next() == Some(name) && line.contains(labels));
        series.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).reduce(|a, b| a + b)
    }

    #[track_caller]
    pub fn await_metric(&self, name: &str, labels: &str, value: usize) {
        let is_reached = eventually(|| self.metric(name, labels) == Some(value as f64));
        assert!(is_reached, "{name} {labels} is {:?}, not {value}\n{}", self.metric(name, labels), self.log());
    }

    #[track_caller]
    pub fn await_status(&self, path: &str, status: u16) {
        assert!(eventually(|| self.get(path).0 == status), "{:?}\n{}", self.get(path), self.log());
    }

    /// Waits until it is not ready, and gives a cause with all these words.
    #[track_caller]
    pub fn await_trouble(&self, words: &[&str]) {
        let is_told = |(status, cause): (u16, String)| status == 503 && words.iter().all(|word| cause.contains(word));
        assert!(eventually(|| is_told(self.get("/readyz"))), "{:?}\n{}", self.get("/readyz"), self.log());
    }

    pub fn open_files(&self) -> usize {
        fs::read_dir(format!("/proc/{}/fd", self.id())).unwrap().count()
    }

    /// Their names.
    pub fn threads(&self) -> Vec<String> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.id())).unwrap().flatten();
        threads.filter_map(|thread| Some(fs::read_to_string(thread.path().join("comm")).ok()?.trim().into())).collect()
    }

    /// Waits until a member that has been at work has closed its producers, each of which has a thread that polls.
    #[track_caller]
    pub fn await_no_transactional_client(&self) {
        let is_idle = || !self.threads().iter().any(|name| name.starts_with("producer poll") || name == "close");
        assert!(eventually(is_idle), "{:?}\n{}", self.threads(), self.log());
    }

    /// Sends a signal, such as STOP or CONT.
    pub fn signal(&self, name: &str) {
        let command = format!("kill -{name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    /// Waits for it to exit by itself, and returns its code and its log.
    pub fn exit(mut self) -> (i32, String) {
        assert!(eventually(|| self.process.try_wait().unwrap().is_some()), "{}", self.log());
        (self.process.wait().unwrap().code().unwrap(), self.log())
    }

    /// Sends SIGTERM, requires a clean stop, and returns the log.
    #[track_caller]
    pub fn stop(self) -> String {
        terminate(&self.process);
        let (code, log) = self.exit();
        assert!(code == 0 && log.contains("\"stopped\""), "{log}");
        log
    }
}

/// Dropping it is a SIGKILL.
impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
