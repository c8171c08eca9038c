//! Tries the daemon's settings against the brokers. It writes to no topic, and fences no member.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::anyhow;
use rdkafka::consumer::{BaseConsumer, Consumer};
use reslot_core::event::MessageLimit;
use reslot_solve::fault::Faults;
use reslot_solve::words::{counted, grouped};

use super::admin::{self, Right};
use super::client::{self, Context};
use super::rights::missing_rights;
use super::{Member, Producer, Setback, topics, transactions};
use crate::config::{Group, Kafka};

#[derive(Default)]
pub struct ProbeReport {
    /// Whole sentences.
    pub remarks: Vec<String>,
    pub faults: Faults,
}

pub fn probe(kafka: &Kafka, patience: Duration) -> anyhow::Result<ProbeReport> {
    // librdkafka holds settings against each other only when it makes a client, and by the rules of that kind.
    match &kafka.group {
        Some(group) => drop(Member::new(kafka, group)?),
        None => drop(Producer::new(kafka)?),
    }
    let client = client::surveyor(kafka, "read_committed")?;
    // Asking for a topic by name can make a broker create it.
    let metadata = client.fetch_metadata(None, patience);
    client::hear_out(&client);
    let metadata = metadata.map_err(|error| {
        let fault = format!("the brokers {} do not answer: {error}", kafka.redact(&kafka.brokers));
        anyhow!("{}; check `brokers`, and TLS and SASL in `[kafka.client]`", client.context().explain(fault))
    })?;
    let visible = metadata.topics().iter().filter(|topic| topic.error().is_none());
    let sizes = visible.map(|topic| (topic.name().to_owned(), topic.partitions().len())).collect();
    let mut probe =
        Probe { kafka, client, broker: topics::live_broker(&metadata), sizes, found: ProbeReport::default() };
    probe.check_topics();
    probe.check_settings();
    if let Some(group) = &kafka.group {
        probe.check_group(group, patience)?;
    }
    Ok(probe.found)
}

struct Probe<'a> {
    kafka: &'a Kafka,
    client: BaseConsumer<Context>,
    broker: i32,
    /// The number of partitions of each topic that this client may see.
    sizes: BTreeMap<String, usize>,
    found: ProbeReport,
}

impl Probe<'_> {
    fn check_topics(&mut self) {
        let kafka = self.kafka;
        let names: Vec<String> = kafka.topics().into_iter().map(|(_, topic)| topic.clone()).collect();
        let described = admin::describe_topics(self.client.client(), self.broker, &names).unwrap_or_default();
        for topic in &names {
            match (described.get(topic).and_then(|found| missing_rights(kafka, topic, found)), self.sizes.get(topic)) {
                (Some(rights), _) => {
                    self.found.faults.add(format!("this client lacks {rights} on the topic {topic}"), "add that ACL")
                }
                (None, Some(&size)) => {
                    self.found.remarks.push(format!("The topic {topic} has {}.", counted(size, "partition")))
                }
                (None, None) => self.found.faults.add(
                    format!("the topic {topic} does not exist, or this client may not see it"),
                    "create it, or grant access",
                ),
            }
        }
    }

    fn check_settings(&mut self) {
        let kafka = self.kafka;
        let settings = topics::output_settings(self.client.client(), self.broker, kafka).unwrap_or_default();
        let mut written = kafka.written_topics();
        written.retain(|topic| self.sizes.contains_key(topic));
        for topic in &written {
            let Some(settings) = settings.get(topic).filter(|settings| !settings.is_empty()) else {
                self.found.remarks.push(format!(
                    "The settings of {topic} cannot be read, which takes {}. If it takes less than 1 MB, set \
                     `message.max.bytes` in `[kafka.client]` to its limit.",
                    Right::DescribeConfigs.name()
                ));
                continue;
            };
            self.check_limit(&format!("`max.message.bytes` of the topic {topic}"), topics::most_bytes(settings));
            if settings.get("cleanup.policy").is_some_and(|policy| policy.contains("compact")) {
                let (cause, remedy) = (format!("{topic} is compacted"), "set its `cleanup.policy` to delete");
                match kafka.group.as_ref().is_some_and(|group| group.journal == *topic) {
                    true => {
                        self.found.faults.add(format!("the topic {cause}, and a journal needs every record"), remedy)
                    }
                    false => self.found.remarks.push(format!("The topic {cause}, and so loses records; {remedy}.")),
                }
            }
        }
        self.check_limit("`message.max.bytes` in `[kafka.client]`", topics::most_bytes_of_client(kafka));
    }

    fn check_limit(&mut self, name: &str, bytes: Option<usize>) {
        match bytes {
            Some(bytes @ ..MessageLimit::LEAST_BYTES) => self.found.faults.add(
                format!("{name} is {bytes}, which is too small for a review"),
                format!("raise it to {} at least, or better to 1 MB", grouped(MessageLimit::LEAST_BYTES)),
            ),
            Some(bytes @ ..MessageLimit::USUAL_BYTES) => self
                .found
                .remarks
                .push(format!("Large plans come in smaller parts than usual, since {name} is {bytes}.")),
            _ => {}
        }
    }

    fn check_group(&mut self, group: &Group, patience: Duration) -> anyhow::Result<()> {
        let kafka = self.kafka;
        if kafka.read_topics().iter().filter_map(|topic| self.sizes.get(topic)).collect::<BTreeSet<&usize>>().len() > 1
        {
            let cause = "a group's input and journal topics differ in their partitions";
            self.found.faults.add(cause, "give them all the same number");
        }
        if admin::describe_group(self.client.client(), &group.id).is_some_and(|found| found.denies(Right::Read)) {
            self.found.faults.add(format!("this client lacks READ on the group {}", group.id), "add that ACL");
        }
        // No partition has this name. Without the journal topic, the attempt could make a broker create it.
        if self.sizes.contains_key(&group.journal)
            && let Err(error) = transactions::claim(kafka, group, "check", patience)
        {
            let remedy = format!("this client needs WRITE on the transactional ids that begin with {}-", group.id);
            self.found.faults.add(error.downcast::<Setback>()?.0, remedy);
        }
        Ok(())
    }
}
