//! TLS, SCRAM and ACLs. The rights here are those that docs/kafka.md lists.

use super::small_site;
use crate::durability::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{lines, run};

pub const ALONE: [&str; 5] =
    ["READ TOPIC orders", "READ TOPIC demand", "READ TOPIC inventory", "WRITE TOPIC plans", "WRITE TOPIC dead"];
const IN_GROUP: [&str; 4] =
    ["READ TOPIC journal", "WRITE TOPIC journal", "READ GROUP group", "WRITE TRANSACTIONAL_ID group-"];
const CHECK: &str = "check --config daemon.toml --broker --seconds 60";

fn secured() -> Broker {
    let broker = Broker::shared();
    broker.create_topics(1);
    broker
}

#[test]
fn alone_it_needs_no_group_and_logs_no_fault() {
    let broker = secured();
    let site = small_site(&broker.log_in(&broker.settings()), 3);
    broker.allow(&ALONE);
    assert!(site.run(CHECK).ok().stdout.contains("DESCRIBE_CONFIGS"));
    broker.produce("orders", &[], lines(&site.events) + "junk\n");
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(3), site.replay().lines());
    daemon.await_metric("reslot_dead_letters_total", "", 1);
    daemon.await_metric("reslot_outbox_depth", "", 0);
    let log = daemon.stop();
    assert!(!log.contains("uthoriz") && !log.contains("reports a fault") && !log.contains("right-password"), "{log}");

    let refused = site.run("audit --config daemon.toml --topic");
    assert!(refused.code == 1 && refused.stderr.contains("Topic authorization failed"), "{}", refused.stderr);
    broker.allow(&["READ TOPIC plans"]);
    site.run("audit --config daemon.toml --topic").ok();
}

#[test]
fn a_group_hands_over_with_just_the_listed_rights_and_check_names_each_that_is_missing() {
    let (sites, broker) = (Sites::new(2, 24), secured());
    let settings = broker.log_in(&broker.group(1));
    let machines = [(); 2].map(|()| sites.machine(&settings));
    broker.allow(&["WRITE TOPIC journal", "WRITE TOPIC orders", "READ TOPIC plans"]);
    let said = run(machines[0].path(), CHECK);
    for lack in [
        format!("READ on the topic {}", broker.topic("orders")),
        format!("READ on the topic {}", broker.topic("demand")),
        format!("WRITE on the topic {}", broker.topic("plans")),
        format!("READ on the topic {}", broker.topic("journal")),
        format!("READ on the group {}", broker.topic("group")),
        format!("WRITE on the transactional ids that begin with {}", broker.topic("group-")),
    ] {
        assert!(said.code == 1 && said.stderr.contains(&lack), "{lack}: {}", said.stderr);
    }
    ["WRITE TOPIC orders", "READ TOPIC plans"].into_iter().for_each(|right| broker.acl("revoke", right));

    // The daemon names them too, one after the other.
    broker.allow(&ALONE);
    let first = Daemon::start(machines[0].path());
    first.await_trouble(&["lacks READ on the journal topic"]);
    broker.allow(&IN_GROUP[..2]);
    first.await_trouble(&["Group authorization failed"]);
    broker.allow(&IN_GROUP[2..3]);
    first.await_trouble(&["Transactional Id authorization failed"]);
    broker.allow(&IN_GROUP[3..]);
    run(machines[0].path(), CHECK).ok();
    sites.produce(&broker, 0, 2);
    first.await_metric("reslot_events_total", "", sites.site.events.len() / 2);
    first.stop();
    let second = Daemon::start(machines[1].path());
    sites.produce(&broker, 1, 2);
    sites.assert_published_once(&broker, || second.log());
}

#[test]
fn a_group_that_may_not_write_its_output_is_not_ready_and_shows_its_lag() {
    let broker = secured();
    let site = small_site(&broker.log_in(&broker.group(1)), 3);
    broker.allow(&[&ALONE[..3], &IN_GROUP].concat());
    broker.produce("orders", &[], lines(&site.events));
    let daemon = Daemon::start(site.path());
    daemon.await_trouble(&[&broker.topic("plans"), "authorization failed"]);
    super::stalls::assert_stays_stalled(&daemon);
    broker.allow(&ALONE[3..]);
    assert_eq!(broker.output(3), site.replay().lines());
    daemon.await_status("/readyz", 200);
}

#[test]
fn a_wrong_password_or_authority_is_given_as_the_reason() {
    let (broker, other) = (secured(), Broker::stopped());
    let in_group = broker.group(1);
    let foreign = format!("'ssl.ca.location' = '{}'\n#", other.nodes[0].certificate().display());
    std::thread::scope(|scope| {
        for settings in [broker.settings(), in_group].map(|settings| broker.log_in(&settings)) {
            for (wrong, reason) in [
                (settings.replace("right-password", "wrong-password"), "invalid credentials"),
                (settings.replace("'ssl.ca.location'", &foreign), "certificate verify failed"),
            ] {
                scope.spawn(move || {
                    let site = small_site(&wrong, 0);
                    let daemon = Daemon::start(site.path());
                    daemon.await_trouble(&[reason]);
                    assert!(!daemon.stop().contains("-password"));
                    let said = site.run("check --config daemon.toml --broker --seconds 5").stderr;
                    assert!(said.lines().last().unwrap().contains(reason), "{said}");
                });
            }
        }
    });
}
