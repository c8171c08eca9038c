//! The daemon when processes die, brokers go away and topics change.

use std::time::Duration;

use rdkafka::mocking::MockCluster;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rdkafka::types::{RDKafkaApiKey, RDKafkaRespErr};

use crate::brokers::small_site;
use crate::daemon::simulated;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, lines};

#[test]
fn kills_restarts_and_repeated_events_change_nothing() {
    let broker = Broker::start(2);
    let (site, expected) = simulated(&broker);
    let log = site.read("events.jsonl");
    let log: Vec<_> = log.lines().collect();
    for (round, end) in (1..=6).map(|sixths| log.len() * sixths / 6).enumerate() {
        site.write("part.jsonl", &log[end.saturating_sub(log.len() / 5)..end].join("\n"));
        site.run("publish part.jsonl --config daemon.toml --key id").ok();
        let daemon = Daemon::start(site.path());
        assert!(eventually(|| daemon.metric("reslot_events_total", "") > Some(0.0)));
        if round % 3 == 2 {
            daemon.stop();
        }
    }
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(expected.len()), expected);
    assert!(site.run("run --config daemon.toml").stderr.contains("in use by another reslot"));
    daemon.stop();
}

#[test]
fn it_waits_for_a_broker_that_is_away_and_stops_cleanly_meanwhile() {
    let mut broker = Broker::stopped();
    let site = small_site(&broker.settings(), 4);
    let early = Daemon::start(site.path());
    assert_eq!((early.get("/healthz").0, early.get("/readyz").0), (200, 503));
    early.stop();

    let daemon = Daemon::start(site.path());
    broker.resume();
    broker.create_topics(1);
    daemon.await_status("/readyz", 200);
    broker.produce("orders", &[], lines(&site.events[..16]));
    assert_eq!(broker.output(2).len(), 2);
    broker.stop();
    daemon.await_status("/readyz", 503);
    broker.resume();
    broker.produce("orders", &[], lines(&site.events[16..]));
    assert_eq!(broker.output(4), site.replay().lines());
    daemon.await_status("/readyz", 200);
}

#[test]
fn what_the_broker_refuses_waits_in_the_outbox_through_a_restart() {
    let cluster = MockCluster::new(1).unwrap();
    for topic in ["wms.orders", "wms.demand", "wms.inventory", "slotting.plans"] {
        cluster.create_topic(topic, 1, 1).unwrap();
    }
    let site =
        small_site(&format!("[http]\nlisten = '127.0.0.1:0'\n[kafka]\nbrokers = '{}'", cluster.bootstrap_servers()), 3);
    site.run("publish events.jsonl --config daemon.toml").ok();
    cluster
        .request_errors(RDKafkaApiKey::Produce, &[RDKafkaRespErr::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED; 100]);
    let daemon = Daemon::start(site.path());
    assert!(eventually(|| daemon.get("/readyz").1.contains("slotting.plans refuses records")), "{}", daemon.log());
    daemon.await_metric("reslot_outbox_depth", "output", 3);
    daemon.stop();

    cluster.clear_request_errors(RDKafkaApiKey::Produce);
    Daemon::start(site.path()).await_metric("reslot_outbox_depth", "output", 0);
    let options = ["-C", "-e", "-q", "-t", "slotting.plans", "-b", &cluster.bootstrap_servers()];
    let published = std::process::Command::new("kcat").args(options).output().unwrap().stdout;
    assert_eq!(String::from_utf8(published).unwrap(), site.replay().stdout);
}

#[test]
fn aborted_records_never_count_and_a_last_marker_leaves_no_lag() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings(), 3);
    let producer: BaseProducer = broker.client().set("transactional.id", broker.topic("writer")).create().unwrap();
    let (patience, topic) = (Duration::from_secs(60), broker.topic("inventory"));
    producer.init_transactions(patience).unwrap();
    for (records, commits) in [(lines(&site.events[..12]), true), ("aborted\n".to_owned(), false)] {
        producer.begin_transaction().unwrap();
        records.lines().for_each(|line| producer.send(BaseRecord::<str, str>::to(&topic).payload(line)).unwrap());
        producer.flush(patience).unwrap();
        if commits { producer.commit_transaction(patience) } else { producer.abort_transaction(patience) }.unwrap();
    }
    broker.produce("orders", &[], lines(&site.events[12..]));
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(3), site.replay().lines());
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    assert_eq!(daemon.metric("reslot_dead_letters_total", ""), Some(0.0));
}

#[test]
fn a_partition_that_is_added_while_it_runs_is_read() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings(), 2);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    broker.grow("orders", 2);
    broker.produce("orders", &["-p", "1"], lines(&site.events));
    assert_eq!(broker.output(2), site.replay().lines());
}
