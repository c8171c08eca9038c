//! Each simulated kind through a broker, with a restart half-way.

use serde_json::Value;

use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::Site;
use crate::support::{of_type, text};

fn through_a_broker(scenario: &str) -> (Site, Vec<Value>) {
    let (broker, site) = (Broker::start(1), Site::empty());
    site.run(&format!("simulate . {scenario}")).ok();
    configure(site.path(), &broker.settings());
    let expected = site.run("replay events.jsonl --config site.toml --strict").ok().lines();
    let log = site.read("events.jsonl");
    let events: Vec<&str> = log.lines().collect();
    for half in events.chunks(events.len().div_ceil(2)) {
        site.write("half.jsonl", &half.join("\n"));
        site.run("publish half.jsonl --config daemon.toml").ok();
        let daemon = Daemon::start(site.path());
        daemon.await_metric("reslot_events_total", "fate=\"applied\"", half.len());
        daemon.await_metric("reslot_outbox_depth", "", 0);
        daemon.stop();
    }
    assert_eq!(broker.output(expected.len()), expected);
    (site, expected)
}

fn purposes(events: &[Value]) -> Vec<String> {
    of_type(events, "plan.proposed").iter().map(|plan| text(&plan["purpose"]).into()).collect()
}

#[test]
fn a_scattered_store_is_re_slotted() {
    let (_, events) = through_a_broker("--preset scattered --skus 40 --days 24 --lines-per-day 500");
    assert!(purposes(&events).contains(&"saving".into()));
}

#[test]
fn a_block_store_gets_put_away_plans_and_retrieval_orders() {
    let (_, events) = through_a_broker("--preset block-stack --skus 5 --days 10 --lines-per-day 12");
    assert!(purposes(&events).contains(&"put_away".into()) && of_type(&events, "retrieval.proposed").len() > 5);
}

#[test]
fn a_rack_is_reset() {
    let (_, events) = through_a_broker("--preset rack --skus 20 --days 24 --lines-per-day 60");
    assert!(purposes(&events).contains(&"saving".into()));
}

#[test]
fn a_list_that_does_not_fit_is_counted_and_the_other_area_carries_on() {
    let (broker, mut site) = (Broker::start(1), Site::new("assumed", ""));
    site.write("stacks.csv", "id,department,capacity\nB1,dry,4\n");
    let area = "[[site.area]]\nid = 'blocks'\nkind = 'block_stack'\nlocations = 'stacks.csv'\ncost = {}\n";
    site.write("site.toml", &(site.read("site.toml") + area));
    site.send("wms.inventory.expected", serde_json::json!({"list_id": "1", "lines": [{"sku": "tea", "quantity": 9}]}));
    site.work(22, crate::support::site::shifted);
    let expected = site.replay().lines();
    assert_eq!(purposes(&expected), ["put_away", "saving"]);
    configure(site.path(), &broker.settings());
    site.run("publish events.jsonl --config daemon.toml").ok();
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(expected.len()), expected);
    daemon.await_metric("reslot_reviews_total", "cause=\"infeasible\"", 1);
}
