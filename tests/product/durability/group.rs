//! Several daemons in one consumer group.

use serde_json::{Value, json};

use super::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::Daemon;
use crate::support::{eventually, list, number, run, text};

/// Waits until the daemons are ready, and share out so many partitions among them all.
#[track_caller]
pub fn await_sharing(daemons: &[&Daemon], partitions: usize) {
    let owned = |daemon: &&Daemon| {
        let list = daemon.get("/readyz").1.strip_prefix("ready, with the partitions ")?.to_owned();
        serde_json::from_str::<Vec<usize>>(&list).ok().filter(|owned| !owned.is_empty())
    };
    let is_shared = || {
        let mut all = daemons.iter().map(owned).collect::<Option<Vec<_>>>().unwrap_or_default().concat();
        all.sort_unstable();
        all.into_iter().eq(0..partitions)
    };
    assert!(eventually(is_shared), "{}", logs(daemons));
}

pub fn logs(daemons: &[&Daemon]) -> String {
    let without_routine = |daemon: &&Daemon| {
        let routine = ["\"review\"", "\"plan ", "reading a partition"];
        daemon
            .log()
            .lines()
            .filter(|line| !routine.iter().any(|words| line.contains(words)))
            .collect::<Vec<_>>()
            .join("\n")
    };
    daemons.iter().map(without_routine).collect::<Vec<_>>().join("\n\n")
}

/// Waits until each has committed something new.
#[track_caller]
fn work(sites: &Sites, broker: &Broker, daemons: &[&Daemon], part: usize) {
    let counts = || daemons.iter().map(|daemon| daemon.metric("reslot_events_total", "")).collect::<Vec<_>>();
    let before = counts();
    sites.produce(broker, 2 * part, 10);
    assert!(eventually(|| counts().iter().zip(&before).all(|(now, before)| now > before)), "{}", logs(daemons));
    // Whatever happens next finds work under way.
    sites.produce(broker, 2 * part + 1, 10);
}

/// For each partition taken over, the seconds since the assignment before it, by the log's own times.
fn handovers(daemon: &Daemon) -> Vec<f64> {
    let (mut assigned, mut seconds) = (None, Vec::new());
    for line in daemon.log().lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        let time: jiff::Timestamp = text(&line["timestamp"]).parse().unwrap();
        match text(&line["message"]) {
            "assigned" => assigned = Some(time),
            "took over" => {
                seconds.push(time.duration_since(assigned.unwrap()).as_secs_f64().max(number(&line["seconds"])))
            }
            _ => {}
        }
    }
    seconds
}

#[test]
fn three_daemons_work_twelve_sites_through_a_kill_and_a_freeze_as_one_replay_does() {
    let (sites, broker) = (Sites::new(12, 60), Broker::start(6));
    let settings = broker.group(6);
    let machines = [(); 3].map(|()| sites.machine(&settings));
    let [killed, frozen, spared] = machines.each_ref().map(|machine| Daemon::start(machine.path()));
    await_sharing(&[&killed, &frozen, &spared], 6);
    work(&sites, &broker, &[&killed, &frozen, &spared], 0);

    drop(killed);
    await_sharing(&[&frozen, &spared], 6);
    work(&sites, &broker, &[&frozen, &spared], 1);

    frozen.signal("STOP");
    await_sharing(&[&spared], 6);
    work(&sites, &broker, &[&spared], 2);
    frozen.signal("CONT");
    await_sharing(&[&frozen, &spared], 6);
    work(&sites, &broker, &[&frozen, &spared], 3);

    let returned = Daemon::start(machines[0].path());
    let all = [&returned, &frozen, &spared];
    await_sharing(&all, 6);
    work(&sites, &broker, &all, 4);
    sites.assert_published_once(&broker, || logs(&all));
    assert!(broker.consume("dead", "%s").is_empty());

    let mut seconds = all.map(handovers).concat();
    seconds.sort_by(f64::total_cmp);
    let (count, longest) = (seconds.len(), seconds[seconds.len() - 1]);
    println!("{count} handovers after reassignment: median {:.2} s, longest {longest:.2} s", seconds[count / 2]);
    println!("setbacks of the daemon that was frozen: {}", frozen.log().matches("setback").count());
    for machine in &machines {
        run(machine.path(), "audit --config daemon.toml").ok();
    }
    run(machines[0].path(), "rebuild whole.db --config daemon.toml").ok();
    let reports = run(machines[0].path(), "audit --config daemon.toml --state whole.db --topic --json").ok().lines();
    assert_eq!(reports.iter().map(|report| &report["reviews"]).collect::<Vec<_>>(), [60; 12]);
}

#[test]
fn a_lost_store_is_rebuilt_from_the_journal_topic_and_a_diverged_one_is_set_aside() {
    let (sites, broker) = (Sites::new(2, 45), Broker::start(1));
    let (alone, settings) = (broker.settings(), broker.group(1));
    let work = |daemon: Daemon, part: usize| {
        sites.produce(&broker, part, 4);
        let count = sites.site.events.len();
        daemon.await_metric("reslot_events_total", "", count * (part + 1) / 4 - count * part / 4);
        daemon.await_metric("reslot_inbox_depth", "", 0);
        daemon.stop()
    };
    // A daemon that ran alone brings its store into the group.
    let first = sites.machine(&alone);
    work(Daemon::start(first.path()), 0);
    crate::support::daemon::configure(first.path(), &settings);
    assert!(!work(Daemon::start(first.path()), 1).contains("restoring"));

    let second = sites.machine(&settings);
    assert!(work(Daemon::start(second.path()), 2).contains("restoring from the journal topic"));

    let mut stray = sites.site.events[sites.site.events.len() / 2].clone();
    stray["id"] = json!("only here");
    std::fs::write(first.path().join("stray.jsonl"), stray.to_string()).unwrap();
    run(first.path(), "replay stray.jsonl --config site.toml --state reslot.db").ok();
    let daemon = Daemon::start(first.path());
    sites.produce(&broker, 3, 4);
    sites.assert_published_once(&broker, || daemon.log());
    let log = daemon.stop();
    let aside =
        log.lines().find_map(|line| serde_json::from_str::<Value>(line).unwrap().get("copy").cloned()).expect(&log);
    assert!(run(first.path(), &format!("export --state {}", text(&aside))).ok().stdout.contains("only here"));
    assert!(!run(first.path(), "export --config daemon.toml").ok().stdout.contains("only here"));
    run(first.path(), "audit --config daemon.toml --topic").ok();
    assert!(!list(&run(first.path(), "plan list --all --json --config daemon.toml").ok().json()).is_empty());
}
