//! Topics that are deleted, and created again.

use super::small_site;
use crate::durability::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, lines};

fn recreate(broker: &Broker, name: &str) {
    broker.delete(name);
    broker.create(name, 1);
}

/// The daemon sees nothing of it but a topic that has grown.
pub fn assert_stops_when_recreated_under_it(broker: &Broker, settings: &str) {
    let site = small_site(settings, 54);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    broker.produce("orders", &[], lines(&site.events[..20]));
    daemon.await_metric("reslot_events_total", "", 20);
    daemon.signal("STOP");
    recreate(broker, "orders");
    broker.produce("orders", &[], lines(&site.events[20..]));
    daemon.signal("CONT");
    let (code, log) = daemon.exit();
    assert!(code == 1 && log.contains("recreated") && log.contains("--accept-gap"), "{log}");
    let _daemon = Daemon::start_with(site.path(), |command| command.arg("--accept-gap"));
    assert_eq!(broker.output(54), site.replay().lines());
}

#[test]
fn a_topic_that_is_recreated_and_refilled_under_a_daemon_stops_it() {
    let broker = Broker::start(1);
    assert_stops_when_recreated_under_it(&broker, &broker.settings());
}

#[test]
fn a_topic_that_is_recreated_and_refilled_under_a_member_stops_it() {
    let broker = Broker::start(1);
    assert_stops_when_recreated_under_it(&broker, &broker.group(1));
}

#[test]
fn a_topic_that_was_recreated_while_it_was_down_stops_it_even_with_the_same_last_record() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings(), 12);
    broker.produce("orders", &[], lines(&site.events[..14]));
    let daemon = Daemon::start(site.path());
    daemon.await_metric("reslot_events_total", "", 14);
    daemon.stop();

    recreate(&broker, "orders");
    let assert_stops = |cause: &str| {
        let (code, log) = Daemon::start(site.path()).exit();
        assert!(code == 1 && log.contains(cause) && log.contains("--accept-gap"), "{log}");
    };
    broker.produce("orders", &[], lines(&site.events[14..27]));
    assert_stops("ends at 13");
    broker.produce("orders", &[], lines([&site.events[13..14], &site.events[27..]].concat().as_slice()));
    assert_stops("has a new id");

    // A store of the first release knows no id.
    let forget = "UPDATE position SET topic_id = NULL, checksum = NULL, last_offset = 12 WHERE last_offset = 13";
    assert_eq!(rusqlite::Connection::open(site.path().join("reslot.db")).unwrap().execute(forget, []), Ok(1));
    assert_stops("no longer holds the record");
    let _daemon = Daemon::start_with(site.path(), |command| command.arg("--accept-gap"));
    assert_eq!(broker.output(12), site.replay().lines());
}

#[test]
fn a_topic_that_was_read_and_is_gone_is_named_and_an_empty_one_may_come_again() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings(), 2);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    recreate(&broker, "orders");
    broker.produce("orders", &[], lines(&site.events));
    assert_eq!(broker.output(2), site.replay().lines());
    broker.delete("orders");
    daemon.await_trouble(&[&broker.topic("orders"), "no longer exists"]);
}

#[test]
fn a_journal_topic_that_is_recreated_under_a_member_gets_a_snapshot_or_stops_it() {
    for is_idle in [false, true] {
        let (sites, broker) = (Sites::new(1, 30), Broker::start(1));
        let machine = sites.machine(&broker.group(1));
        sites.produce(&broker, 0, 2);
        let daemon = Daemon::start(machine.path());
        daemon.await_metric("reslot_events_total", "", sites.site.events.len() / 2);
        if is_idle {
            daemon.await_no_transactional_client();
        }
        recreate(&broker, "journal");
        sites.produce(&broker, 1, 2);
        let has_snapshot = || broker.consume("journal", "%h").concat().contains("reslot_kind=snapshot");
        assert!(eventually(|| daemon.log().contains("holds no snapshot") || has_snapshot()), "{}", daemon.log());
    }
}
