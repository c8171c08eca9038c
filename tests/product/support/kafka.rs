//! Apache Kafka as processes on loopback.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rdkafka::ClientConfig;
use rdkafka::consumer::{BaseConsumer, Consumer};
use tempfile::TempDir;

use super::{eventually, free_address, terminate, tool};

/// The node of all tests that need not stop their broker. It ends with the test program.
pub fn shared() -> MutexGuard<'static, Node> {
    static NODE: LazyLock<Mutex<Node>> = LazyLock::new(|| {
        let mut node = Node::cluster(1).remove(0);
        node.start();
        node.await_start();
        Mutex::new(node)
    });
    NODE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A broker that is a controller too. Its plain address allows everything, and the secure one only what ACLs do.
pub struct Node {
    pub address: String,
    pub secure_address: String,
    home: TempDir,
    process: Option<Child>,
}

impl Node {
    /// None is running yet.
    pub fn cluster(size: usize) -> Vec<Self> {
        let controllers: Vec<String> = (0..size).map(|_| free_address()).collect();
        (0..size).map(|id| Self::new(id, &controllers)).collect()
    }

    fn new(id: usize, controllers: &[String]) -> Self {
        let home = tempfile::Builder::new().prefix("kafka-").tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let (address, secure_address, folder) = (free_address(), free_address(), home.path().display());
        let voters: Vec<String> = controllers.iter().enumerate().map(|(id, at)| format!("{id}@{at}")).collect();
        let (voters, controller, size) = (voters.join(","), &controllers[id], controllers.len());
        let (clients, in_sync) = (format!("PLAINTEXT://{address},SASL_SSL://{secure_address}"), size.min(2));
        let properties = format!(
            "process.roles=broker,controller
             node.id={id}
             log.dirs={folder}/data
             controller.quorum.voters={voters}
             controller.listener.names=CONTROLLER
             listeners={clients},CONTROLLER://{controller}
             advertised.listeners={clients}
             listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
             ssl.keystore.type=PEM
             ssl.keystore.location={folder}/keys.pem
             sasl.enabled.mechanisms=SCRAM-SHA-512
             listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=\
                org.apache.kafka.common.security.scram.ScramLoginModule required;
             authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
             super.users=User:ANONYMOUS
             auto.create.topics.enable=false
             min.insync.replicas={in_sync}
             offsets.topic.replication.factor={size}
             offsets.topic.num.partitions=2
             transaction.state.log.replication.factor={size}
             transaction.state.log.min.isr={in_sync}
             transaction.state.log.num.partitions=2
             group.initial.rebalance.delay.ms=0
             broker.heartbeat.interval.ms=500
             broker.session.timeout.ms=4000
             log.index.size.max.bytes=100000
             log.cleaner.dedupe.buffer.size=4000000"
        );
        fs::write(home.path().join("server.properties"), properties).unwrap();
        let node = Self { address, secure_address, home, process: None };
        node.make_keys();
        node
    }

    fn make_keys(&self) {
        let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 30 -subj /CN=localhost \
                       -addext subjectAltName=IP:127.0.0.1,DNS:localhost -keyout key.pem -out certificate.pem";
        let made = Command::new("openssl").args(request.split_whitespace()).current_dir(&self.home).output();
        assert!(made.expect("openssl; run scripts/setup test").status.success());
        let keys = ["key.pem", "certificate.pem"].map(|name| fs::read(self.home.path().join(name)).unwrap());
        fs::write(self.home.path().join("keys.pem"), keys.concat()).unwrap();
    }

    /// It is signed by itself.
    pub fn certificate(&self) -> PathBuf {
        self.home.path().join("certificate.pem")
    }

    pub fn start(&mut self) {
        self.process.get_or_insert_with(|| {
            let log = File::options().create(true).append(true).open(self.home.path().join("log")).unwrap();
            let mut java = tool(&["kafka", "TestBroker"]);
            java.arg(self.home.path()).arg(&self.address);
            java.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log).spawn().unwrap()
        });
    }

    pub fn await_start(&self) {
        let mut settings = ClientConfig::new();
        settings.set("bootstrap.servers", &self.address).set("reconnect.backoff.max.ms", "200");
        let client: BaseConsumer = settings.create().unwrap();
        let is_listed = || {
            let metadata = client.fetch_metadata(None, Duration::from_secs(1));
            metadata.is_ok_and(|all| all.brokers().iter().any(|one| self.address.ends_with(&one.port().to_string())))
        };
        assert!(eventually(is_listed), "{}", fs::read_to_string(self.home.path().join("log")).unwrap());
    }

    /// One of those that `TestBroker.java` lists.
    pub fn command(&mut self, line: &str) {
        let (process, mut answer) = (self.process.as_mut().unwrap(), String::new());
        writeln!(process.stdin.as_mut().unwrap(), "{line}").unwrap();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
        assert_eq!(answer.trim(), "done", "{line}");
    }

    /// SIGTERM.
    pub fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            // Waiting closes its input, which would end it at once.
            let _input = process.stdin.take();
            terminate(&process);
            process.wait().unwrap();
        }
    }

    /// SIGKILL.
    pub fn kill(&mut self) {
        if let Some(mut process) = self.process.take() {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.kill();
    }
}
