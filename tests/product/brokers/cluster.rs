//! Three brokers, of which one is killed.

use super::small_site;
use crate::durability::group::{await_sharing, logs};
use crate::durability::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, lines, run};

#[test]
fn a_killed_broker_of_three_costs_no_record_and_too_few_replicas_in_sync_are_named() {
    let (sites, mut broker) = (Sites::new(6, 30), Broker::stopped_cluster(3));
    broker.resume();
    broker.create_topics(3);
    broker.create("plans-alone", 3);
    let in_group = broker.group(3);
    let alone = broker.settings().replace(".plans'", ".plans-alone'");
    let machines = [&in_group, &in_group, &alone].map(|settings| sites.machine(settings));
    let [first, second, lone] = machines.each_ref().map(|machine| Daemon::start(machine.path()));
    await_sharing(&[&first, &second], 3);
    sites.produce(&broker, 0, 3);
    assert!(eventually(|| first.metric("reslot_events_total", "") > Some(0.0)), "{}", first.log());
    sites.produce(&broker, 1, 3);
    broker.nodes[0].kill();
    sites.produce(&broker, 2, 3);
    sites.assert_published_once(&broker, || logs(&[&first, &second]));
    sites.assert_published_with_repeats(&broker, "plans-alone");
    run(machines[2].path(), "audit --config daemon.toml --topic").ok();
    drop((first, second, lone));

    // Two of three replicas are left. New topics could not be given three, so the same ones serve new sites.
    broker.set("plans", "min.insync.replicas", "3");
    let inputs = format!("inputs = ['{}']\n#", broker.topic("demand"));
    let site = small_site(&broker.settings().replace("inputs = ", &inputs), 3);
    broker.produce("demand", &["-k", "main", "-X", "partitioner=murmur2_random"], lines(&site.events));
    let member = sites.machine(&in_group);
    let mut close = sites.site.events.last().unwrap().clone();
    (close["id"], close["type"]) = ("asked".into(), "slotting.review.requested".into());
    close["data"] = serde_json::json!({"by": "planner"});
    let key = crate::support::text(&close["site"]).to_owned();
    broker.produce("orders", &["-k", &key, "-X", "partitioner=murmur2_random"], close.to_string());
    let daemons = [Daemon::start(site.path()), Daemon::start(member.path())];
    for daemon in &daemons {
        daemon.await_trouble(&[&broker.topic("plans"), "min.insync.replicas"]);
    }
    broker.resume();
    daemons.iter().for_each(|daemon| daemon.await_status("/readyz", 200));
    daemons[0].await_metric("reslot_outbox_depth", "", 0);
    daemons[1].await_metric("reslot_reviews_total", "", 1);
}
