//! A member with many partitions, and few files.

use std::process::Command;

use super::small_site;
use crate::durability::group::await_sharing;
use crate::durability::sites::Sites;
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::{eventually, run};

fn with_files(limit: u32) -> impl FnOnce(&mut Command) -> &mut Command {
    move |command| {
        let mut limited = Command::new("sh");
        limited.args(["-c", &format!("ulimit -n {limit}; exec \"$@\""), "sh"]);
        limited.arg(command.get_program()).args(command.get_args()).current_dir(command.get_current_dir().unwrap());
        *command = limited;
        command
    }
}

#[test]
fn a_hundred_partitions_run_under_a_limit_of_1024_files_and_idle_ones_cost_no_clients() {
    let (sites, broker) = (Sites::new(150, 30), Broker::start(100));
    let settings = broker.group(100);
    let machine = sites.machine(&settings);
    let all = std::fs::read_to_string(machine.path().join("daemon.toml")).unwrap();
    let two_sites = &all[..all.match_indices("[[site]]").nth(2).unwrap().0];
    std::fs::write(machine.path().join("daemon.toml"), two_sites).unwrap();
    let daemon = Daemon::start_with(machine.path(), with_files(1024));
    await_sharing(&[&daemon], 100);
    daemon.await_no_transactional_client();
    let (idle_files, idle_threads) = (daemon.open_files(), daemon.threads().len());
    assert!(idle_files < 100 && idle_threads < 50, "{idle_files} files, and {:?}", daemon.threads());
    daemon.stop();

    configure(machine.path(), &settings);
    let daemon = Daemon::start_with(machine.path(), with_files(1024));
    sites.produce(&broker, 0, 2);
    let mut most_files = 0;
    let is_done = eventually(|| {
        most_files = most_files.max(daemon.open_files());
        daemon.metric("reslot_events_total", "") == Some((sites.site.events.len() / 2) as f64)
    });
    assert!(is_done, "{}", daemon.log());
    daemon.await_no_transactional_client();
    sites.produce(&broker, 1, 2);
    sites.assert_published_once(&broker, || daemon.log());
    daemon.await_no_transactional_client();
    let (files, threads) = (daemon.open_files(), daemon.threads().len());
    println!(
        "2 sites: {idle_files} files, {idle_threads} threads; 150 sites: {files} and {threads}, and at work {most_files} files"
    );
    assert!(files < 200 && threads < 150, "{files} files, and {:?}", daemon.threads());
    run(machine.path(), "audit --config daemon.toml --topic").ok();
}

#[test]
fn a_record_in_a_partition_without_sites_is_dead_lettered() {
    let broker = Broker::start(8);
    let site = small_site(&broker.group(8), 0);
    let daemon = Daemon::start(site.path());
    await_sharing(&[&daemon], 8);
    (0..8).for_each(|partition| broker.produce("orders", &["-p", &partition.to_string()], "junk"));
    daemon.await_metric("reslot_dead_letters_total", "", 8);
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
}

#[test]
fn an_owner_without_a_client_finds_out_that_another_has_written_its_journal() {
    let (sites, broker) = (Sites::new(2, 30), Broker::start(1));
    let settings = broker.group(1);
    // In a group of another name, nothing but the journal topic can tell the first of the second.
    let machines = [settings.clone(), settings.replace(".group'", ".other'")].map(|settings| sites.machine(&settings));
    let count = sites.site.events.len();
    sites.produce(&broker, 0, 3);
    let first = Daemon::start(machines[0].path());
    first.await_metric("reslot_events_total", "", count / 3);
    first.await_no_transactional_client();
    first.signal("STOP");
    sites.produce(&broker, 1, 3);
    let second = Daemon::start(machines[1].path());
    second.await_metric("reslot_events_total", "", count * 2 / 3 - count / 3);
    second.stop();
    first.signal("CONT");
    sites.produce(&broker, 2, 3);
    sites.assert_published_once(&broker, || first.log());
    assert!(first.log().contains("has changed under its owner"), "{}", first.log());
}

#[test]
fn a_true_lack_of_files_is_named_wherever_it_strikes() {
    let broker = Broker::start(1);
    for (settings, limit) in
        [broker.settings(), broker.group(1)].iter().flat_map(|one| [9, 16, 22, 28, 34].map(|limit| (one, limit)))
    {
        let site = small_site(settings, 0);
        let mut command = crate::support::reslot(site.path());
        let log = site.path().join("log");
        let command = with_files(limit)(command.args(["run", "--config", "daemon.toml"]));
        let mut process = command.stderr(std::fs::File::create(&log).unwrap()).spawn().unwrap();
        let is_named =
            eventually(|| site.read("log").contains("too many open files") || process.try_wait().unwrap().is_some());
        process.kill().and_then(|()| process.wait()).unwrap();
        let log = site.read("log");
        assert!(is_named && log.contains("too many open files") && !log.contains("panicked"), "{limit}: {log}");
    }
}
