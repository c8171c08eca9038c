//! What some topics hold now, in the daemon's order. It joins no group, and writes nothing.

use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use reslot_core::event::Record;

use super::Reader;
use super::source::{Extent, Pull, Source};
use crate::config::Kafka;
use crate::store::Reading;

const PATIENCE_WITHOUT_CONTACT: Duration = Duration::from_secs(10);
const PATIENCE_WITHOUT_RECORDS: Duration = Duration::from_secs(120);

pub struct Backlog {
    /// Closing a client waits for its broker, which may be away. The command is ending anyway.
    source: ManuallyDrop<Source>,
    kafka: Kafka,
}

impl Backlog {
    pub fn open(kafka: &Kafka, topics: &[String]) -> anyhow::Result<Self> {
        let kafka = Kafka { inputs: topics.to_vec(), group: None, ..kafka.clone() };
        let source =
            Source::new(Reader::start(&kafka)?.into(), Extent::Backlog, Reading::default(), false, Default::default());
        Ok(Self { source: ManuallyDrop::new(source), kafka })
    }

    fn read(&mut self) -> anyhow::Result<Option<Record>> {
        let (began, topics) = (Instant::now(), &self.kafka.inputs);
        loop {
            match (self.source.pull()?, &self.source.contact) {
                (Pull::Record(head), _) => return Ok(Some(head.record)),
                (Pull::CaughtUp, Ok(missing)) if missing == topics => bail!("none of the topics {topics:?} exists"),
                (Pull::CaughtUp, _) => {
                    self.source.open_transaction().inspect(|cause| tracing::warn!(cause, "not all could be read"));
                    return Ok(None);
                }
                (Pull::Wait, Err(cause)) if began.elapsed() > PATIENCE_WITHOUT_CONTACT => {
                    bail!("{}; check `[kafka]`", self.kafka.redact(cause))
                }
                (Pull::Wait, _) => {}
            }
            if let Some(obstacle) = self.source.obstacle().filter(|_| began.elapsed() > PATIENCE_WITHOUT_CONTACT) {
                bail!("{obstacle}; check the client's rights and `[kafka.client]`");
            }
            ensure!(
                began.elapsed() < PATIENCE_WITHOUT_RECORDS,
                "the brokers hold records of {topics:?}, but send none"
            );
            std::thread::sleep(Duration::from_millis(1));
            self.source.refresh()?;
        }
    }
}

impl Iterator for Backlog {
    type Item = anyhow::Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().transpose()
    }
}
