//! Situations that have broken similar systems, and the limits on input.

use serde_json::{Value, json};

use super::sites::Sites;
use super::{database, store};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::eventually;
use crate::support::site::{Site, usual};

fn count(site: &Site, query: &str) -> i64 {
    database(site.path()).query_row(query, [], |row| row.get(0)).unwrap()
}

fn order(id: impl ToString, lines: impl Iterator<Item = (String, i32)>) -> Value {
    json!({"order_id": id.to_string(), "lines": lines.map(|(sku, quantity)| json!({"sku": sku, "quantity": quantity})).collect::<Value>()})
}

#[test]
fn an_order_is_one_pick_for_each_sku_with_a_quantity() {
    let mut site = Site::new("assumed", "");
    let lines = [("huge", 80_995), ("twice", 1), ("none", 0), ("twice", 2), ("returned", -3), ("plain", 1)];
    site.send("wms.order.placed", order(1, lines.into_iter().map(|(sku, quantity)| (sku.into(), quantity))));
    site.close();
    store(&site);
    let query = "SELECT group_concat(format('%s %d %d', sku, picks, units), ', ') FROM (SELECT * FROM weekday_profile WHERE picks > 0 ORDER BY sku)";
    let picked = database(site.path()).query_row(query, [], |row| row.get::<_, String>(0));
    assert_eq!(picked.unwrap(), "huge 1 80995, plain 1 1, twice 1 3");
}

#[test]
fn repeats_are_remembered_for_the_window_and_older_ones_are_still_not_counted() {
    let mut site = Site::new("assumed", "window_days = 14\nmin_history_days = 7");
    site.work(60, usual);
    store(&site);
    // One page of ids for each day of the window.
    assert_eq!(count(&site, "SELECT count(*) FROM state WHERE part = 'seen'"), 14);
    let again = site.run("replay events.jsonl --config site.toml --state reslot.db").ok();
    assert_eq!((again.stdout.as_str(), again.stderr.trim()), ("", "events: 28 duplicate, 104 too old"));
}

#[test]
fn each_limit_admits_all_up_to_it_and_refuses_the_next_with_the_cause() {
    let mut site = Site::new("assumed", "");
    site.events.clear();
    let skus = |range: std::ops::Range<usize>| range.map(|sku| (format!("{sku}"), 1));
    // The envelope and its `data` are two levels.
    for depth in [32, 33] {
        site.send(
            "wms.order.placed",
            json!({"order_id": 1, "lines": [], "more": (2..depth).fold(json!(1), |inner, _| json!([inner]))}),
        );
    }
    for size in [4 << 20, (4 << 20) + 1] {
        site.send("wms.order.placed", json!({"order_id": 1, "lines": [], "more": ""}));
        let event = site.events.last_mut().unwrap();
        event["data"]["more"] = "x".repeat(size - event.to_string().len()).into();
    }
    site.send("wms.order.placed", order("long", skus(0..50_001)));
    (0..10).for_each(|part| site.send("wms.order.placed", order(part, skus(50_000 * part..50_000 * (part + 1)))));
    site.send("wms.order.placed", order("one more", skus(500_000..500_001)));
    site.send("wms.order.placed", order("known", skus(7..9)));
    let said = site.replay().stderr;
    let expected = [
        (2, "nested over 32 deep"),
        (4, "limit of 4194304 bytes"),
        (5, "over the limit of 50000"),
        (16, "limit of 500000 SKUs"),
    ];
    for ((number, cause), line) in expected.into_iter().zip(said.lines()) {
        assert!(line.starts_with(&format!("events.jsonl, line {number}: rejected")) && line.contains(cause), "{said}");
    }
    assert!(said.ends_with("events: 13 applied, 4 rejected\n"), "{said}");
}

#[test]
fn a_sites_output_goes_to_the_partition_that_java_producers_choose() {
    let (sites, broker) = (Sites::new(6, 22), Broker::start(7));
    broker.grow("plans", 7);
    let machine = sites.machine(&broker.settings());
    sites.produce(&broker, 0, 1);
    let daemon = Daemon::start(machine.path());
    sites.assert_published_once(&broker, || daemon.log());
    let places =
        |topic: &str| broker.consume(topic, "%k %p").into_iter().collect::<std::collections::BTreeSet<String>>();
    assert_eq!((places("plans"), places("plans").len()), (places("orders"), 6));
}

#[test]
fn sigterm_during_a_solve_loses_nothing() {
    let (broker, site) = (Broker::start(1), Site::empty());
    site.run("simulate . --preset block-stack --days 2 --skus 40").ok();
    let expected = site.run("replay events.jsonl --config site.toml").ok().lines();
    configure(site.path(), &broker.settings());
    site.run("publish events.jsonl --config daemon.toml").ok();
    // The solve may end before the signal comes, and then a new store tries again.
    let was_in_mid_solve = (0..5).any(|_| {
        let _ =
            ["reslot.db", "reslot.db-wal", "reslot.db-shm"].map(|name| std::fs::remove_file(site.path().join(name)));
        let daemon = Daemon::start(site.path());
        let has_solved = || daemon.metric("reslot_solve_duration_seconds_count", "") > Some(0.0);
        assert!(eventually(|| daemon.metric("reslot_inbox_depth", "") > Some(0.0) || has_solved()), "{}", daemon.log());
        daemon.stop();
        count(&site, "SELECT count(*) FROM state WHERE part = 'inbox'") > 0
    });
    assert!(was_in_mid_solve);
    let _daemon = Daemon::start(site.path());
    assert_eq!(broker.output(expected.len()), expected);
}
