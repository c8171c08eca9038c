//! Topics that take only small records.

use serde_json::{Value, json};

use super::small_site;
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, date};
use crate::support::{lines, list, of_type, text};

/// Its one day leads to a plan that gives so many SKUs a place.
fn site_with_a_plan_of(moves: usize) -> Site {
    let mut site = Site::new("assumed", "");
    let rows: String = (0..moves).map(|at| format!("L{at},{}\n", at + 1)).collect();
    site.write("locations.csv", &format!("id,distance_m\n{rows}"));
    site.events.clear();
    for sku in 0..moves {
        let (data, time) = (json!({"sku": sku, "quantity": 1}), format!("{}T07:00:00Z", date(0)));
        // Ids that do not compress make the site's state too large for one record of the journal topic.
        let id = format!("{sku:05}-{}", blake3::hash(&sku.to_le_bytes()));
        site.events.push(json!({"specversion": "1.0", "id": id, "source": "count", "type": "wms.inventory.counted", "time": time, "data": data}));
    }
    site.close();
    site
}

/// Runs a daemon alone and then one in a group, and returns what each published.
fn publish_both_ways(broker: &Broker, site: &Site, in_group: String, moves: usize) -> Vec<String> {
    broker.produce("inventory", &[], lines(&site.events));
    for (number, settings) in [broker.settings(), in_group].into_iter().enumerate() {
        configure(site.path(), &format!("[store]\npath = '{number}.db'\n{settings}"));
        let daemon = Daemon::start(site.path());
        daemon.await_metric("reslot_moves_total", "", moves);
        daemon.await_metric("reslot_outbox_depth", "", 0);
        daemon.await_metric("reslot_consumer_lag_records", "", 0);
    }
    let mut alone = broker.consume("plans", "%s");
    let in_group = alone.split_off(alone.len() / 2);
    let events: Vec<Value> = alone.iter().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(of_type(&events, "plan.proposed").iter().map(|part| list(&part["moves"]).len()).sum::<usize>(), moves);
    assert!(alone == in_group && of_type(&events, "plan.released").len() == 1);
    assert!(broker.consume("journal", "%h").iter().any(|headers| headers.contains("reslot_piece=2/")));
    site.run("rebuild whole.db --config daemon.toml").ok();
    alone
}

#[test]
fn a_plan_of_fifty_thousand_moves_is_published_alone_and_in_a_group() {
    let (broker, site) = (Broker::start(1), site_with_a_plan_of(50_000));
    let published = publish_both_ways(&broker, &site, broker.group(1), 50_000);
    assert!(published.iter().any(|event| event.len() > 600_000));
}

#[test]
fn plans_dead_letters_and_transcripts_are_cut_to_fit_their_topics() {
    let (broker, site) = (Broker::start(1), site_with_a_plan_of(3_000));
    let in_group = broker.group(1);
    ["plans", "dead", "journal"].into_iter().for_each(|topic| broker.set(topic, "max.message.bytes", "40000"));
    let junk = "x".repeat(100_000);
    broker.produce("orders", &[], format!("{junk}\n{}", "small\n".repeat(500)));
    let published = publish_both_ways(&broker, &site, in_group, 3_000);
    let dead = broker.consume("dead", "%s");
    assert_eq!((dead[..3].concat(), dead.len()), (junk, 2 * 503));

    site.run("audit --config daemon.toml --topic").ok();
    site.write("export.jsonl", &site.run("export --config daemon.toml").ok().stdout);
    assert_eq!(Vec::from_iter(site.run("replay export.jsonl --config site.toml").ok().stdout.lines()), published);
}

#[test]
fn nothing_of_a_site_passes_a_refused_part() {
    let (broker, site) = (Broker::shared(), site_with_a_plan_of(11_000));
    broker.create_topics(1);
    broker.set("plans", "max.message.bytes", "600000");
    // This user may not read the topic's limit.
    configure(site.path(), &broker.log_in(&broker.settings()));
    broker.allow(&super::security::ALONE);
    broker.produce("inventory", &[], lines(&site.events));
    let daemon = Daemon::start(site.path());
    daemon.await_trouble(&[&broker.topic("plans"), "max.message.bytes"]);
    assert_eq!(broker.consume("plans", "%s"), [""; 0]);

    broker.set("plans", "max.message.bytes", "1000000");
    daemon.await_metric("reslot_outbox_depth", "", 0);
    let expected = site.replay().stdout;
    assert!(broker.consume("plans", "%s") == Vec::from_iter(expected.lines()), "once each, and in order");
    assert!(expected.contains(r#""parts":3"#) && expected.contains("plan.released"));
}

#[test]
fn a_limit_in_the_clients_settings_is_kept_to() {
    let (broker, site) = (Broker::start(1), site_with_a_plan_of(1_000));
    configure(site.path(), &(broker.settings() + "'message.max.bytes' = 50000\n"));
    broker.produce("inventory", &[], lines(&site.events));
    let daemon = Daemon::start(site.path());
    daemon.await_metric("reslot_moves_total", "", 1_000);
    daemon.await_metric("reslot_outbox_depth", "", 0);
    let parts = of_type(&broker.output(1), "plan.proposed");
    assert!(parts.len() > 2 && text(&parts[0]["plan_id"]) != text(&site.last("plan.proposed")["plan_id"]));
}

#[test]
fn check_finds_a_compacted_journal_and_a_message_limit_that_is_too_small() {
    let broker = Broker::start(1);
    let site = small_site(&broker.group(1), 0);
    let check = || site.run("check --config daemon.toml --broker --seconds 60");
    assert!(!check().ok().stdout.contains("max.message.bytes"));
    broker.set("plans", "max.message.bytes", "600000");
    assert!(check().ok().stdout.contains(&format!("{} is 600000", broker.topic("plans"))));
    broker.set("dead", "max.message.bytes", "9000");
    broker.set("journal", "cleanup.policy", "compact,delete");
    let ran = check();
    for fault in [broker.topic("dead") + " is 9000, which is too small", broker.topic("journal") + " is compacted"] {
        assert!(ran.code == 1 && ran.stderr.contains(&fault), "{}", ran.stderr);
    }
}
