//! A broker that only speaks Kafka's protocol, and not all of it.

use super::recreated::assert_stops_when_recreated_under_it;
use crate::durability::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::noida::Noida;
use crate::support::run;

#[test]
fn it_works_on_noida_db_alone_and_in_a_group() {
    let (noida, sites) = (Noida::start(), Sites::new(3, 24));
    for is_group in [false, true] {
        let broker = Broker::at(noida.address.clone());
        broker.create_topics(2);
        let machine = sites.machine(&if is_group { broker.group(2) } else { broker.settings() });
        run(machine.path(), "check --config daemon.toml --broker --seconds 60").ok();
        sites.produce(&broker, 0, 2);
        let daemon = Daemon::start(machine.path());
        daemon.await_metric("reslot_events_total", "", sites.site.events.len() / 2);
        daemon.stop();
        let daemon = Daemon::start(machine.path());
        daemon.await_status("/readyz", 200);
        if is_group {
            daemon.await_no_transactional_client();
        }
        sites.produce(&broker, 1, 2);
        sites.assert_published_once(&broker, || daemon.log());
        assert!(!daemon.log().contains("setback"), "{}", daemon.log());
        run(machine.path(), "audit --config daemon.toml --topic").ok();
    }
    let broker = Broker::at(noida.address.clone());
    broker.create_topics(1);
    assert_stops_when_recreated_under_it(&broker, &broker.settings());
}
