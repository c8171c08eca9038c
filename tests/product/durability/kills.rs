//! SIGKILL at random moments, of the daemon and now and then of its broker. `RESLOT_KILLS` and `RESLOT_SEED` give the long form.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sites::Sites;
use super::{database, setting};
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, run};

const KILLS_FOR_EACH_RESTART: usize = 8;

/// Each life gets new events, and ends at a random moment from its start until just after its first commit.
fn kill_again_and_again(sites: &Sites, broker: &mut Broker, folder: &std::path::Path, kills: usize) {
    let mut random = ChaCha8Rng::seed_from_u64(setting("RESLOT_SEED", 0));
    let (mut first_commit, mut with_progress) = (Duration::ZERO, 0);
    for life in 0..kills {
        sites.produce(broker, life, kills);
        let (daemon, began) = (Daemon::start(folder), std::time::Instant::now());
        let has_committed = || daemon.metric("reslot_events_total", "") > Some(0.0);
        if life % KILLS_FOR_EACH_RESTART == KILLS_FOR_EACH_RESTART / 2 {
            std::thread::sleep(first_commit.mul_f64(random.random()));
            broker.nodes[0].kill();
            broker.resume();
            assert!(eventually(has_committed), "{}", daemon.log());
        } else if life % KILLS_FOR_EACH_RESTART == 0 {
            // How long that takes depends on the machine and its load.
            assert!(eventually(has_committed), "{}", daemon.log());
            first_commit = began.elapsed();
        } else {
            std::thread::sleep(first_commit.mul_f64(random.random_range(0.0..1.5)));
        }
        with_progress += usize::from(has_committed());
    }
    println!("{kills} kills, {with_progress} of them after a commit of new events");
}

fn own_broker(partitions: i32) -> Broker {
    let mut broker = Broker::stopped();
    broker.resume();
    broker.create_topics(partitions);
    broker
}

#[test]
fn a_daemon_alone_ends_with_a_replays_output() {
    let kills = setting("RESLOT_KILLS", 10) as usize;
    let (sites, mut broker) = (Sites::new(4, 30.max(3 * kills as i32)), own_broker(3));
    let machine = sites.machine(&broker.settings());
    kill_again_and_again(&sites, &mut broker, machine.path(), kills);
    let daemon = Daemon::start(machine.path());
    println!("{} repeats", sites.assert_published_with_repeats(&broker, "plans"));
    run(machine.path(), "audit --config daemon.toml --topic").ok();
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    sites.site.run("replay events.jsonl --config site.toml --state reslot.db").ok();
    let heads = |folder| {
        let query =
            "SELECT group_concat(site || value) FROM (SELECT * FROM state WHERE part = 'journal' ORDER BY site)";
        database(folder).query_row(query, [], |row| row.get::<_, String>(0)).unwrap()
    };
    assert_eq!(heads(machine.path()), heads(sites.site.path()), "each event is in the journal once");
}

#[test]
fn a_member_of_a_group_ends_with_a_replays_output_and_no_repeat() {
    let kills = setting("RESLOT_KILLS", 6) as usize;
    let (sites, mut broker) = (Sites::new(4, 30.max(3 * kills as i32)), own_broker(2));
    // With a name of its own, it need not wait for the session of its last life to run out.
    let machine =
        sites.machine(&broker.group(2).replace("[kafka.group]", "'group.instance.id' = 'only'\n[kafka.group]"));
    kill_again_and_again(&sites, &mut broker, machine.path(), kills);
    let daemon = Daemon::start(machine.path());
    sites.assert_published_once(&broker, || daemon.log());
    run(machine.path(), "audit --config daemon.toml --topic").ok();
}
