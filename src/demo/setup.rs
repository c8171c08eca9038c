//! The demonstration's files, broker and daemon, all of which go away when it ends.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use anyhow::{Context, bail, ensure};
use rdkafka::mocking::MockCluster;
use rdkafka::producer::DefaultProducerContext;
use reslot_core::config::SiteSpec;
use tempfile::TempDir;

use crate::config::{self, Kafka};
use crate::simulate::{self, DEFAULT_BROKERS, Scenario};

const INPUT_PARTITIONS: i32 = 3;
/// One day must fit into what the embedded broker keeps.
const MOST_LINES_PER_DAY: u32 = 40_000;
const MOST_SKUS: u32 = 10_000;

pub struct DemoSetup {
    pub site: SiteSpec,
    pub kafka: Kafka,
    folder: TempDir,
    _broker: MockCluster<'static, DefaultProducerContext>,
}

impl DemoSetup {
    pub fn set(scenario: &Scenario) -> anyhow::Result<Self> {
        ensure!(
            scenario.lines_per_day <= MOST_LINES_PER_DAY && scenario.skus <= MOST_SKUS && scenario.days >= 3,
            "the demo takes 3 days or more, and up to {MOST_SKUS} SKUs and {MOST_LINES_PER_DAY} lines a day; \
             `reslot simulate` and `reslot replay` take more"
        );
        let (folder, broker) = (tempfile::Builder::new().prefix("reslot-demo-").tempdir()?, MockCluster::new(1)?);
        simulate::write(scenario, folder.path())?;
        let path = folder.path().join("site.toml");
        let settings = std::fs::read_to_string(&path)?.replace(DEFAULT_BROKERS, &broker.bootstrap_servers());
        std::fs::write(&path, settings + "\n[http]\nlisten = \"127.0.0.1:0\"\n")?;
        let (mut config, kafka) = config::load_with_kafka(&path, &|_| None, &crate::kafka::check_setting)?;
        for topic in &kafka.inputs {
            broker.create_topic(topic, INPUT_PARTITIONS, 1)?;
        }
        for topic in [&kafka.output, &kafka.dead_letter] {
            broker.create_topic(topic, 1, 1)?;
        }
        Ok(Self { site: config.sites.pop().context("the simulation has no site")?, kafka, folder, _broker: broker })
    }

    pub fn config(&self) -> PathBuf {
        self.folder.path().join("site.toml")
    }

    pub fn log(&self) -> PathBuf {
        self.folder.path().join("events.jsonl")
    }

    pub fn start_daemon(&self) -> anyhow::Result<Daemon> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["run", "--log-format", "json", "--config"]).arg(self.config()).env("RESLOT_LOG", "info");
        let mut process = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let mut lines =
            BufReader::new(process.stderr.take().context("the daemon has no log")?).lines().map_while(Result::ok);
        let first = lines.next().unwrap_or_default();
        let started: serde_json::Value = serde_json::from_str(&first).unwrap_or_default();
        // The log must be read to its end, or the daemon would block on writing it.
        let last_words = Some(std::thread::spawn(move || lines.last().unwrap_or(first)));
        Ok(Daemon { address: started["address"].as_str().unwrap_or_default().into(), process, last_words })
    }
}

pub struct Daemon {
    pub address: String,
    process: Child,
    last_words: Option<JoinHandle<String>>,
}

impl Daemon {
    pub fn ensure_running(&mut self) -> anyhow::Result<()> {
        if self.process.try_wait()?.is_some() {
            bail!(
                "the daemon has stopped: {}",
                self.last_words.take().and_then(|log| log.join().ok()).unwrap_or_default()
            );
        }
        Ok(())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
