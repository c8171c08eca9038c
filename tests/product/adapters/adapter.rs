//! An adapter as processes, which a test feeds and reads in place of a WMS.

use std::fs::File;
use std::process::{Child, Command};
use std::time::Duration;

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::{Offset, TopicPartitionList};
use serde_json::Value;

use super::json_lines;
use crate::support::broker::Broker;
use crate::support::site::Site;
use crate::support::{eventually, tool};

#[derive(Clone, Copy)]
pub struct Language {
    pub name: &'static str,
    command: &'static [&'static str],
}

pub const LANGUAGES: [Language; 2] = [
    Language { name: "java", command: &["adapter", "-jar", "target/wms-adapter.jar"] },
    Language { name: "python", command: &["python", "-B", "examples/python/adapter.py"] },
];

pub struct Adapter<'a> {
    language: Language,
    broker: &'a Broker,
    pub site: &'a str,
    files: Site,
    follower: Option<(Child, String)>,
}

impl<'a> Adapter<'a> {
    pub fn new(language: Language, broker: &'a Broker, site: &'a str) -> Self {
        let files = Site::empty();
        files.write("calls", "");
        files.write("log", "");
        Self { language, broker, site, files, follower: None }
    }

    fn append_to(&self, name: &str) -> File {
        File::options().append(true).open(self.files.path().join(name)).unwrap()
    }

    fn command(&self, action: &str, topic: &str) -> Command {
        let mut command = tool(self.language.command);
        command.args([action, &self.broker.address, &self.broker.topic(topic), self.site]);
        // As under a service manager, where Java's own encoding is ASCII.
        command.env("LC_ALL", "C").stderr(self.append_to("log"));
        command
    }

    pub fn log(&self) -> String {
        format!("{}: {}", self.language.name, self.files.read("log"))
    }

    /// Whether it reports that the broker has them all.
    pub fn try_to_send(&self, records: &[Value]) -> bool {
        self.files.write("records", &records.iter().map(|record| format!("{record}\n")).collect::<String>());
        let records = File::open(self.files.path().join("records")).unwrap();
        self.command("send", "orders").stdin(records).status().unwrap().success()
    }

    #[track_caller]
    pub fn send(&self, records: &[Value]) {
        assert!(self.try_to_send(records), "{}", self.log());
    }

    /// Kills the follower that runs, if any, and starts another with its folder.
    pub fn follow(&mut self, topic: &str) {
        self.follow_into(topic, self.append_to("calls"));
    }

    /// Follows with a WMS whose every call fails.
    pub fn follow_with_broken_wms(&mut self, topic: &str) {
        self.follow_into(topic, File::options().write(true).open("/dev/full").unwrap());
    }

    #[track_caller]
    pub fn await_failure(&mut self) {
        let (process, _) = self.follower.as_mut().unwrap();
        assert!(eventually(|| process.try_wait().unwrap().is_some()) && !process.wait().unwrap().success());
    }

    fn follow_into(&mut self, topic: &str, calls: File) {
        self.kill();
        let process = self.command("follow", topic).arg(self.files.path().join("plans")).stdout(calls).spawn();
        self.follower = Some((process.unwrap(), topic.into()));
    }

    /// All calls to the WMS, once the follower has committed what its topic holds now.
    #[track_caller]
    pub fn calls(&self) -> Vec<Value> {
        let name = &self.follower.as_ref().unwrap().1;
        let (topic, last) = (self.broker.topic(name), self.broker.consume(name, "%o").pop().unwrap());
        let group = format!("{topic}.wms.{}", self.site);
        let observer: BaseConsumer = self.broker.client().set("group.id", group).create().unwrap();
        let has_passed_last = || {
            let mut partitions = TopicPartitionList::new();
            partitions.add_partition(&topic, 0);
            let committed = observer.committed_offsets(partitions, Duration::from_secs(10));
            let offset = committed.map(|partitions| partitions.elements()[0].offset());
            matches!(offset, Ok(Offset::Offset(next)) if next > last.parse().unwrap())
        };
        assert!(eventually(has_passed_last), "{}", self.log());
        json_lines(&self.files.read("calls"))
    }

    fn kill(&mut self) {
        if let Some((mut process, _)) = self.follower.take() {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}

impl Drop for Adapter<'_> {
    fn drop(&mut self) {
        self.kill();
    }
}
