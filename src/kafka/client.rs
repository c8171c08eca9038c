//! The settings of each kind of client.

use std::time::Duration;

use anyhow::anyhow;
use rdkafka::config::FromClientConfigAndContext;
use rdkafka::consumer::{BaseConsumer, ConsumerContext};
use rdkafka::error::KafkaError;
use rdkafka::{ClientConfig, ClientContext};

pub use super::context::Context;
use crate::config::{Group, Kafka};
use crate::open_files;

const COMMON_DEFAULTS: [(&str, &str); 3] = [
    ("client.id", "reslot"),
    ("reconnect.backoff.max.ms", "3000"),
    // Output can be a day apart, and a firewall may drop an idle connection without a word.
    ("socket.keepalive.enable", "true"),
];

/// Settings that correctness rests on, which `[kafka.client]` may repeat but not change.
const CONSUMER_FIXED: [(&str, &str); 5] = [
    ("enable.auto.commit", "false"),
    ("enable.auto.offset.store", "false"),
    ("enable.partition.eof", "true"),
    ("auto.offset.reset", "error"),
    ("isolation.level", "read_committed"),
];
const PRODUCER_FIXED: [(&str, &str); 2] = [("enable.idempotence", "true"), ("acks", "all")];

const CONSUMER_DEFAULTS: [(&str, &str); 6] = [
    // Unlike Java's client, librdkafka would deliver a record that rotted on the broker's disk.
    ("check.crcs", "true"),
    // librdkafka wants a group even to assign partitions by hand. It is never joined.
    ("group.id", "reslot"),
    // These limits hold for each partition, since each has its own queue.
    ("queued.max.messages.kbytes", "4096"),
    ("queued.min.messages", "10000"),
    ("fetch.queue.backoff.ms", "10"),
    ("fetch.wait.max.ms", "100"),
];
const PRODUCER_DEFAULTS: [(&str, &str); 5] = [
    // Java producers use this partitioner, so a site's key lands in the same partition from either.
    ("partitioner", "murmur2_random"),
    ("linger.ms", "1"),
    // A topic's limit holds for a batch, and would refuse many small records together.
    ("batch.size", "30000"),
    // The client tells why a broker refuses a record only once it gives up. reslot then tries again by itself.
    ("retries", "5"),
    ("topic.metadata.propagation.max.ms", "3000"),
];

/// `range` gives a member the same partition numbers of every topic.
const MEMBER_FIXED: [(&str, &str); 2] = [("partition.assignment.strategy", "range"), ("group.protocol", "classic")];
/// A member's sites stand still for the session's timeout when it dies, and 45 s is the client's own default.
const MEMBER_DEFAULTS: [(&str, &str); 2] = [("session.timeout.ms", "10000"), ("heartbeat.interval.ms", "1000")];

/// librdkafka's other names for the settings that reslot makes.
const ALIASES: [(&str, &str); 6] = [
    ("message.send.max.retries", "retries"),
    ("metadata.broker.list", "bootstrap.servers"),
    ("request.required.acks", "acks"),
    ("queue.buffering.max.ms", "linger.ms"),
    ("delivery.timeout.ms", "message.timeout.ms"),
    ("auto.commit.enable", "enable.auto.commit"),
];
/// librdkafka also takes these after "topic.".
const OF_TOPICS: [&str; 5] = ["acks", "auto.offset.reset", "enable.auto.commit", "message.timeout.ms", "partitioner"];

/// rdkafka applies settings in hash order, so of two names for one setting, chance would pick the winner.
fn usual_name(key: &str) -> &str {
    fn resolve(key: &str) -> &str {
        ALIASES.iter().find(|&&(alias, _)| alias == key).map_or(key, |&(_, name)| name)
    }
    key.strip_prefix("topic.").map(resolve).filter(|name| OF_TOPICS.contains(name)).unwrap_or_else(|| resolve(key))
}

/// Says why a setting of `[kafka.client]` cannot be used.
pub fn check_setting(key: &str, value: &str) -> Result<(), String> {
    if key == "transactional.id" {
        return Err("reslot makes its own from `id` in `[kafka.group]`".into());
    }
    let mut fixed = CONSUMER_FIXED.iter().chain(&PRODUCER_FIXED).chain(&MEMBER_FIXED);
    if let Some((_, fixed)) = fixed.find(|&&(name, fixed)| name == usual_name(key) && fixed != value) {
        return Err(format!("reslot depends on its being {fixed:?}"));
    }
    match ClientConfig::new().set(key, value).create_native_config() {
        Ok(_) => Ok(()),
        Err(error) => Err(describe(&error)),
    }
}

/// rdkafka's own wording of a refused setting includes its value.
fn describe(error: &KafkaError) -> String {
    match error {
        KafkaError::ClientConfig(_, description, ..) => description.clone(),
        other => other.to_string(),
    }
}

/// `[kafka.client]` overrides `defaults`, and `fixed` overrides that.
fn settings(kafka: &Kafka, defaults: &[(&str, &str)], fixed: &[(&str, &str)]) -> ClientConfig {
    let mut config = ClientConfig::new();
    config.set("bootstrap.servers", &kafka.brokers);
    let [common, defaults, fixed] =
        [&COMMON_DEFAULTS, defaults, fixed].map(|list| list.iter().map(|&(key, value)| (key, value.to_owned())));
    for (key, value) in common.chain(defaults).chain(kafka.client_settings()).chain(fixed) {
        config.set(usual_name(key), value);
    }
    config
}

fn create<C: ClientContext, T: FromClientConfigAndContext<C>>(
    kafka: &Kafka,
    context: C,
    defaults: &[(&str, &str)],
    fixed: &[(&str, &str)],
) -> anyhow::Result<T> {
    settings(kafka, defaults, fixed).create_with_context(context).map_err(|error| {
        let in_settings = || format!("{}; check `[kafka.client]`", kafka.redact(&describe(&error)));
        anyhow!("the Kafka client cannot be set up: {}", open_files::shortage().unwrap_or_else(in_settings))
    })
}

pub fn consumer(kafka: &Kafka) -> anyhow::Result<BaseConsumer<Context>> {
    // Brokers may let this client name no other group than its own.
    let group = kafka.group.iter().map(|group| ("group.id", group.id.as_str()));
    create(kafka, Context::new(kafka), &CONSUMER_DEFAULTS.into_iter().chain(group).collect::<Vec<_>>(), &CONSUMER_FIXED)
}

/// It asks about topics and offsets, and fetches nothing.
pub fn surveyor(kafka: &Kafka, isolation: &str) -> anyhow::Result<BaseConsumer<Context>> {
    create(kafka, Context::new(kafka), &[], &[("isolation.level", isolation), ("enable.auto.commit", "false")])
}

/// Delivers the log lines and complaints of a client whose records, if any, have queues of their own.
pub fn hear_out<C: ConsumerContext>(client: &BaseConsumer<C>) {
    while client.poll(Duration::from_millis(1)).is_some() {}
}

pub fn member<C: ConsumerContext>(kafka: &Kafka, group: &Group, context: C) -> anyhow::Result<BaseConsumer<C>> {
    let fixed = [CONSUMER_FIXED.as_slice(), &MEMBER_FIXED, &[("group.id", &group.id)]].concat();
    create(kafka, context, &MEMBER_DEFAULTS, &fixed)
}

pub fn producer<T: FromClientConfigAndContext<Context>>(
    kafka: &Kafka,
    context: Context,
    settings: &[(&str, &str)],
) -> anyhow::Result<T> {
    create(kafka, context, &[PRODUCER_DEFAULTS.as_slice(), settings].concat(), &PRODUCER_FIXED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_name_does_not_get_around_a_fixed_setting() {
        for (key, value) in [("request.required.acks", "1"), ("topic.acks", "1"), ("topic.auto.offset.reset", "latest")]
        {
            assert!(check_setting(key, value).unwrap_err().contains("depends on"), "{key}");
        }
        assert_eq!(check_setting("topic.metadata.refresh.interval.ms", "1000"), Ok(()));
    }

    #[test]
    fn a_default_gives_way_to_a_setting_under_another_name() {
        let kafka = Kafka { client: [("queue.buffering.max.ms".into(), 40.into())].into(), ..Kafka::default() };
        // Each has a hash order of its own.
        for _ in 0..20 {
            let native = settings(&kafka, &PRODUCER_DEFAULTS, &PRODUCER_FIXED).create_native_config().unwrap();
            assert_eq!(native.get("linger.ms").unwrap(), "40");
        }
    }
}
