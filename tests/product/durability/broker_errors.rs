//! Errors that only librdkafka's mock cluster can inject.

use std::process::Command;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rdkafka::mocking::MockCluster;
use rdkafka::producer::DefaultProducerContext;
use rdkafka::types::RDKafkaApiKey as Request;
use rdkafka::types::RDKafkaRespErr::{self, *};

use super::group::await_sharing;
use super::sites::{Sites, by_site};
use super::{lines, setting};
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, usual};
use crate::support::{eventually, run};

pub type Cluster = MockCluster<'static, DefaultProducerContext>;

const BROKERS: i32 = 3;
const TOPICS: [&str; 4] = ["wms.orders", "slotting.plans", "slotting.dead-letter", "slotting.journal"];
/// The mock writes its transaction markers with a CRC of zero.
const GROUP: &str = "[kafka.group]\nid = 'reslot'\n[kafka.client]\n'check.crcs' = false\n";

pub fn cluster(brokers: i32) -> (Cluster, String) {
    let cluster = MockCluster::new(brokers).unwrap();
    TOPICS.iter().for_each(|topic| cluster.create_topic(topic, 1, brokers).unwrap());
    let brokers = cluster.bootstrap_servers();
    (cluster, format!("[http]\nlisten = '127.0.0.1:0'\n[kafka]\nbrokers = '{brokers}'\ninputs = ['wms.orders']\n"))
}

pub fn publish(site: &Site, lines: &str) {
    site.write("part.jsonl", lines);
    site.run("publish part.jsonl --config daemon.toml").ok();
}

/// Runs a daemon while its requests fail and leaders move, and returns the output topic.
fn weather(sites: &Sites, group: &str, faults: &[(Request, &[RDKafkaRespErr])]) -> Vec<String> {
    let ((cluster, settings), site) = (cluster(BROKERS), &sites.site);
    let mut random = ChaCha8Rng::seed_from_u64(setting("RESLOT_SEED", 0));
    configure(site.path(), &(settings + group));
    let (daemon, mut sent) = (Daemon::start(site.path()), 0);
    for part in site.events.chunks(site.events.len().div_ceil(3)) {
        daemon.signal("STOP");
        publish(site, &lines(part));
        for (request, errors) in faults {
            cluster.request_errors(*request, &errors.sample(&mut random, 2).copied().collect::<Vec<_>>());
        }
        cluster
            .partition_leader(TOPICS.choose(&mut random).unwrap(), 0, Some(random.random_range(1..=BROKERS)))
            .unwrap();
        daemon.signal("CONT");
        sent += part.len();
        daemon.await_metric("reslot_events_total", "fate=\"applied\"", sent);
        daemon.await_metric("reslot_outbox_depth", "", 0);
        daemon.await_metric("reslot_inbox_depth", "", 0);
        faults.iter().for_each(|(request, _)| cluster.clear_request_errors(*request));
    }
    daemon.stop();
    run(site.path(), "audit --config daemon.toml --topic").ok();
    output(&cluster)
}

fn output(cluster: &Cluster) -> Vec<String> {
    let options = ["-C", "-e", "-q", "-t", "slotting.plans", "-b", &cluster.bootstrap_servers()];
    String::from_utf8(Command::new("kcat").args(options).output().unwrap().stdout)
        .unwrap()
        .lines()
        .map(String::from)
        .collect()
}

#[test]
fn failing_fetches_surveys_and_sends_change_nothing() {
    let sites = Sites::new(2, 24);
    let common =
        [RD_KAFKA_RESP_ERR__TRANSPORT, RD_KAFKA_RESP_ERR_NOT_LEADER_FOR_PARTITION, RD_KAFKA_RESP_ERR_REQUEST_TIMED_OUT];
    let sends = [
        common.as_slice(),
        &[RD_KAFKA_RESP_ERR_NOT_ENOUGH_REPLICAS, RD_KAFKA_RESP_ERR_NOT_ENOUGH_REPLICAS_AFTER_APPEND],
    ]
    .concat();
    let published =
        weather(&sites, "", &[(Request::Fetch, &common), (Request::ListOffsets, &common), (Request::Produce, &sends)]);
    let distinct: indexmap::IndexSet<&str> = published.iter().map(String::as_str).collect();
    assert_eq!(by_site(distinct.into_iter()), sites.expected);
}

#[test]
fn a_coordinator_that_moves_or_is_busy_changes_nothing_for_a_group() {
    let sites = Sites::new(2, 24);
    let errors = [
        RD_KAFKA_RESP_ERR_NOT_COORDINATOR,
        RD_KAFKA_RESP_ERR_COORDINATOR_LOAD_IN_PROGRESS,
        RD_KAFKA_RESP_ERR_CONCURRENT_TRANSACTIONS,
    ];
    let faults = [Request::AddPartitionsToTxn, Request::AddOffsetsToTxn, Request::EndTxn]
        .map(|request| (request, errors.as_slice()));
    let published = weather(&sites, GROUP, &faults);
    assert_eq!(by_site(published.iter().map(String::as_str)), sites.expected);
}

#[test]
fn when_the_session_of_a_dead_member_runs_out_another_takes_its_sites() {
    let (sites, (cluster, settings)) = (Sites::new(2, 24), cluster(BROKERS));
    let settings = settings + GROUP + "'session.timeout.ms' = 3000\n'heartbeat.interval.ms' = 200\n";
    configure(sites.site.path(), &settings);
    let (first, rest) = sites.site.events.split_at(50);
    publish(&sites.site, &lines(first));
    let dying = Daemon::start(sites.site.path());
    dying.await_metric("reslot_events_total", "", first.len());
    dying.await_metric("reslot_inbox_depth", "", 0);
    // It is idle, and so in no transaction, which the mock would not hide from readers.
    drop(dying);
    let machine = sites.machine(&settings);
    let heir = Daemon::start(machine.path());
    publish(&sites.site, &lines(rest));
    await_sharing(&[&heir], 1);
    heir.await_metric("reslot_events_total", "", rest.len());
    heir.await_metric("reslot_inbox_depth", "", 0);
    assert_eq!(by_site(output(&cluster).iter().map(String::as_str)), sites.expected);
}

#[test]
fn records_that_expired_unread_stop_it_with_the_cause_and_the_remedy() {
    let ((_cluster, settings), mut site) = (cluster(BROKERS), Site::new("assumed", ""));
    site.work(2, usual);
    configure(site.path(), &settings);
    publish(&site, &lines(&site.events));
    let daemon = Daemon::start(site.path());
    assert!(eventually(|| daemon.metric("reslot_events_total", "") == Some(site.events.len() as f64)));
    daemon.stop();
    // The mock keeps 5 MiB of a partition.
    publish(&site, &format!("{}\n", "x".repeat(600_000)).repeat(12));
    let (code, log) = Daemon::start(site.path()).exit();
    assert!(code == 1 && log.contains("has lost offsets 16 to") && log.contains("--accept-gap"), "{log}");
}
