//! What daemons of all five sites left behind: a backup with offsets and an outbox, and a group's journal topic.

use std::time::Duration;

use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{FutureProducer, FutureRecord};
use serde_json::Value;

use super::{
    KINDS, assert_carried_on, assert_holds, configured, later_events, lines, profiles, recorded, unpacked,
    unpacked_lines, unpacked_text, with_store,
};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::Site;
use crate::support::{list, number, text};

/// The stored offsets name this topic, so each test needs a broker of its own.
const INPUT: &str = "released.events";

type Record = (OwnedHeaders, Vec<u8>);

fn send(broker: &Broker, topic: &str, records: impl IntoIterator<Item = Record>) {
    let producer: FutureProducer = broker.client().set("enable.idempotence", "true").create().unwrap();
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        for (headers, value) in records {
            let record = FutureRecord::<(), _>::to(topic).headers(headers).payload(&value);
            producer.send(record, Duration::from_secs(60)).await.unwrap();
        }
    });
}

fn send_events(broker: &Broker, lines: &str) {
    send(broker, INPUT, lines.lines().map(|line| (OwnedHeaders::new(), line.into())));
}

/// A broker whose input holds what the released daemons had read.
fn broker_as_it_was() -> Broker {
    let mut broker = Broker::stopped();
    broker.resume();
    broker.create_topics(1);
    let admin: AdminClient<_> = broker.client().create().unwrap();
    let topic = NewTopic::new(INPUT, 1, TopicReplication::Fixed(1));
    let created = tokio::runtime::Runtime::new().unwrap().block_on(admin.create_topics([&topic], &AdminOptions::new()));
    assert!(created.unwrap()[0].is_ok());
    send_events(&broker, &unpacked_text("input.jsonl"));
    broker
}

fn connect(site: &Site, settings: &str) {
    let inputs = settings.lines().find(|line| line.starts_with("inputs")).unwrap();
    configure(site.path(), &settings.replace(inputs, &format!("inputs = ['{INPUT}']")));
}

#[track_caller]
fn assert_has_all_sites(site: &Site, store: &str) {
    let plans = site.run(&format!("plan list --json --config site.toml --state {store}")).ok().json();
    for kind in KINDS {
        let recorded = recorded(kind);
        let own = list(&plans).iter().filter(|plan| plan["site"] == kind).cloned().collect();
        assert_holds(&own, &recorded["answers"]["plan list --all --json"][0], kind);
        assert_eq!(profiles(&site.path().join(store), kind), recorded["profiles"], "{kind}");
    }
    assert_eq!(site.run(&format!("audit --state {store} --json")).ok().lines().len(), KINDS.len());
}

/// Runs a daemon through the later events. It must first publish `unsent`, and read nothing a second time.
fn carry_on(site: &Site, broker: &Broker, unsent: &[Value]) {
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    for kind in KINDS {
        let open_moves = number(&recorded(kind)["open_moves"]) as usize;
        daemon.await_metric("reslot_open_moves", &format!("site=\"{kind}\""), open_moves);
    }
    assert_has_all_sites(site, "reslot.db");

    let later = later_events();
    send_events(broker, &lines(&later));
    daemon.await_metric("reslot_events_total", "fate=\"applied\"", later.len() - KINDS.len());
    assert_eq!(daemon.metric("reslot_events_total", ""), Some(later.len() as f64));
    let expected: usize = KINDS.iter().map(|kind| list(&recorded(kind)["later"]["published"]).len()).sum();
    let published = broker.output(unsent.len() + expected);
    daemon.stop();
    assert_eq!(published[..unsent.len()], *unsent);
    for kind in KINDS {
        assert_carried_on(kind, &published[unsent.len()..], &site.path().join("reslot.db"));
    }
    assert_eq!(site.run("audit --config daemon.toml --topic --json").ok().lines().len(), KINDS.len());
    site.run("backup copy.db --config daemon.toml").ok();
}

#[test]
fn a_restored_backup_sends_its_outbox_and_reads_on_from_its_offsets() {
    let (site, broker) = (with_store(&KINDS, "backup.sqlite"), broker_as_it_was());
    assert_has_all_sites(&site, "reslot.db");
    assert!(std::fs::read(site.path().join("reslot.db")).unwrap() == unpacked("backup.sqlite"));
    connect(&site, &broker.settings());
    carry_on(&site, &broker, &unpacked_lines("unsent.jsonl"));
}

fn journal_record(captured: Value) -> Record {
    let mut headers = OwnedHeaders::new();
    for (key, value) in captured["headers"].as_object().unwrap() {
        headers = headers.insert(Header { key, value: Some(text(value)) });
    }
    let hex = text(&captured["value"]);
    (headers, (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect())
}

#[test]
fn a_groups_journal_topic_is_rebuilt_and_taken_over_by_a_member_with_an_empty_store() {
    let (site, broker) = (configured(&KINDS), broker_as_it_was());
    connect(&site, &broker.group(1));
    send(&broker, &broker.topic("journal"), unpacked_lines("journal-topic.jsonl").into_iter().map(journal_record));
    site.run("rebuild before.db --config daemon.toml").ok();
    assert_has_all_sites(&site, "before.db");

    carry_on(&site, &broker, &[]);
    // The topic now holds the records of both releases.
    site.run("rebuild after.db --config daemon.toml").ok();
    let audited = |store: &str| site.run(&format!("audit --state {store} --json")).ok().stdout;
    assert_eq!(audited("after.db"), audited("reslot.db"));
}
