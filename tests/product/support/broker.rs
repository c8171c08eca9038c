//! One test's topics on a broker, and clients of its own to fill and read them.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rdkafka::ClientConfig;
use rdkafka::admin::{
    AdminClient, AdminOptions, AlterConfig, NewPartitions, NewTopic, ResourceSpecifier, TopicReplication,
};
use rdkafka::client::DefaultClientContext;
use serde_json::Value;

use super::eventually;
use super::kafka::{self, Node};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Broker {
    pub address: String,
    /// Keeps the topics of tests apart on a shared cluster.
    prefix: String,
    /// None, unless the test has a cluster to itself.
    pub nodes: Vec<Node>,
}

impl Broker {
    /// The five topics, on the Apache Kafka that the tests share or on whatever `RESLOT_TEST_BROKERS` names.
    pub fn start(partitions: i32) -> Self {
        let broker = Self::at(std::env::var("RESLOT_TEST_BROKERS").unwrap_or_else(|_| kafka::shared().address.clone()));
        broker.create_topics(partitions);
        broker
    }

    /// On the shared Apache Kafka, whose users and ACLs the tests know how to set.
    pub fn shared() -> Self {
        Self::at(kafka::shared().address.clone())
    }

    /// With no topics yet.
    pub fn at(address: String) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let prefix =
            format!("test-{}-{}", jiff::Timestamp::now().as_microsecond(), COUNT.fetch_add(1, Ordering::Relaxed));
        Self { address, prefix, nodes: Vec::new() }
    }

    /// One that the test may start and stop.
    pub fn stopped() -> Self {
        Self::stopped_cluster(1)
    }

    /// Its topics have a replica on each node.
    pub fn stopped_cluster(size: usize) -> Self {
        let nodes = Node::cluster(size);
        let address = nodes.iter().map(|node| node.address.as_str()).collect::<Vec<_>>().join(",");
        Self { nodes, ..Self::at(address) }
    }

    /// Starts the nodes that are not running.
    pub fn resume(&mut self) {
        self.nodes.iter_mut().for_each(Node::start);
        self.nodes.iter().for_each(Node::await_start);
    }

    pub fn stop(&mut self) {
        self.nodes.iter_mut().for_each(Node::stop);
    }

    pub fn topic(&self, name: &str) -> String {
        format!("{}.{name}", self.prefix)
    }

    pub fn client(&self) -> ClientConfig {
        let mut config = ClientConfig::new();
        config.set("bootstrap.servers", &self.address);
        config
    }

    fn administer(&self, work: impl AsyncFnOnce(&AdminClient<DefaultClientContext>, &AdminOptions)) {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        runtime.block_on(work(&self.client().create().unwrap(), &AdminOptions::new()));
    }

    pub fn create_topics(&self, partitions: i32) {
        let inputs = ["orders", "demand", "inventory"].map(|name| (name, partitions));
        self.create_all(&[&inputs[..], &[("plans", 1), ("dead", 1)]].concat());
    }

    pub fn create(&self, name: &str, partitions: i32) {
        self.create_all(&[(name, partitions)]);
    }

    fn create_all(&self, topics: &[(&str, i32)]) {
        let topics: Vec<_> = topics.iter().map(|&(name, partitions)| (self.topic(name), partitions)).collect();
        let replicas = || TopicReplication::Fixed(self.nodes.len().max(1) as i32);
        let new: Vec<_> =
            topics.iter().map(|(name, partitions)| NewTopic::new(name, *partitions, replicas())).collect();
        self.administer(async |admin, options| {
            admin.create_topics(&new, options).await.unwrap();
            topics.iter().for_each(|(name, partitions)| await_partitions(admin, name, *partitions));
        });
    }

    pub fn delete(&self, name: &str) {
        let name = self.topic(name);
        self.administer(async |admin, options| {
            assert!(admin.delete_topics(&[&name], options).await.unwrap()[0].is_ok());
            await_partitions(admin, &name, 0);
        });
    }

    pub fn grow(&self, name: &str, partitions: usize) {
        let name = self.topic(name);
        self.administer(async |admin, options| {
            let more = NewPartitions::new(&name, partitions);
            assert!(admin.create_partitions([&more], options).await.unwrap()[0].is_ok());
            await_partitions(admin, &name, partitions as i32);
        });
    }

    /// Gives a topic this one setting, and the defaults of all others.
    pub fn set(&self, name: &str, key: &str, value: &str) {
        let name = self.topic(name);
        let topic = ResourceSpecifier::Topic(&name);
        self.administer(async |admin, options| {
            let change = AlterConfig::new(topic).set(key, value);
            assert!(admin.alter_configs([&change], options).await.unwrap()[0].is_ok());
            let now = async || admin.describe_configs([&topic], options).await.unwrap().remove(0).unwrap();
            while now().await.get(key).unwrap().value.as_deref() != Some(value) {}
        });
    }

    /// The tables that connect a configuration to this broker.
    pub fn settings(&self) -> String {
        let [orders, demand, inventory, plans, dead] =
            ["orders", "demand", "inventory", "plans", "dead"].map(|name| self.topic(name));
        format!(
            "[http]\nlisten = '127.0.0.1:0'\n[kafka]\nbrokers = '{}'\ninputs = ['{orders}', '{demand}', '{inventory}']\n\
             output = '{plans}'\ndead_letter = '{dead}'\n[kafka.client]\n",
            self.address
        )
    }

    /// Creates a journal topic, and returns the `settings` of a group with the shortest sessions that brokers allow.
    pub fn group(&self, partitions: i32) -> String {
        self.create("journal", partitions);
        format!(
            "{}'session.timeout.ms' = 6000\n'heartbeat.interval.ms' = 200\n[kafka.group]\nid = '{}'\njournal = '{}'\n",
            self.settings(),
            self.topic("group"),
            self.topic("journal")
        )
    }

    /// Makes a user who may do nothing yet, and turns `settings` into its login with TLS and SCRAM.
    pub fn log_in(&self, settings: &str) -> String {
        let mut node = kafka::shared();
        node.command(&format!("user {} right-password", self.prefix));
        let login = format!(
            "[kafka.client]\n'security.protocol' = 'sasl_ssl'\n'ssl.ca.location' = '{}'\n\
             'sasl.mechanism' = 'SCRAM-SHA-512'\n'sasl.username' = '{}'\n'sasl.password' = 'right-password'\n",
            node.certificate().display(),
            self.prefix
        );
        settings.replace(&node.address, &node.secure_address).replace("[kafka.client]\n", &login)
    }

    pub fn allow(&self, rights: &[&str]) {
        rights.iter().for_each(|right| self.acl("allow", right));
    }

    /// `verb` is "allow" or "revoke". A right of the user is like "READ TOPIC orders" or "READ GROUP group".
    pub fn acl(&self, verb: &str, right: &str) {
        let (what, name) = right.rsplit_once(' ').unwrap();
        let pattern = if name.ends_with('-') { "PREFIXED" } else { "LITERAL" };
        kafka::shared().command(&format!("{verb} {} {what} {pattern} {}", self.prefix, self.topic(name)));
    }

    fn kcat(&self, name: &str) -> Command {
        let mut command = Command::new("kcat");
        command.args(["-b", &self.address, "-t", &self.topic(name)]);
        command
    }

    /// Produces one record for each line with kcat, a client that is not ours.
    pub fn produce(&self, name: &str, arguments: &[&str], lines: impl AsRef<[u8]>) {
        let mut kcat =
            self.kcat(name).arg("-P").args(arguments).stdin(Stdio::piped()).spawn().expect("kcat; run scripts/setup");
        kcat.stdin.take().unwrap().write_all(lines.as_ref()).unwrap();
        assert!(kcat.wait().unwrap().success());
    }

    /// A topic's records in kcat's `format`, one a line.
    pub fn consume(&self, name: &str, format: &str) -> Vec<String> {
        let options = ["-C", "-e", "-q", "-X", "fetch.wait.max.ms=50", "-f"];
        let output =
            self.kcat(name).args(options).arg(format!("{format}\n")).output().expect("kcat; run scripts/setup");
        String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect()
    }

    /// The output topic, once it holds `count` distinct events. Repeats must be identical, and are dropped.
    pub fn output(&self, count: usize) -> Vec<Value> {
        let mut events: Vec<Value> = Vec::new();
        eventually(|| {
            events.clear();
            for event in self.consume("plans", "%s").iter().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
                match events.iter().find(|earlier| earlier["id"] == event["id"]) {
                    Some(earlier) => assert_eq!(*earlier, event),
                    None => events.push(event),
                }
            }
            events.len() >= count
        });
        events
    }
}

/// The controller answers before the brokers have heard of a change.
fn await_partitions(admin: &AdminClient<DefaultClientContext>, topic: &str, count: i32) {
    let is_served = |partition: i32| admin.inner().fetch_watermarks(topic, partition, PATIENCE).is_ok();
    let known = || {
        let metadata = admin.inner().fetch_metadata(None, PATIENCE).unwrap();
        metadata.topics().iter().find(|known| known.name() == topic).map_or(0, |known| known.partitions().len())
    };
    assert!(eventually(|| known() == count as usize && (count == 0 || is_served(count - 1))), "{topic}");
}
