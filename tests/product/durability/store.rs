//! Backups, retention, long readers, and files that cannot be used.

mod access;
mod damage;

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::{database, lines, store, stored};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, date, shifted, usual};
use crate::support::{eventually, number, text, without_hashes};

#[test]
fn backups_and_audits_taken_while_it_writes_are_consistent_and_a_backup_carries_on() {
    let broker = Broker::start(1);
    let mut site = Site::new("assumed", "");
    site.work(25, shifted);
    site.work(25, usual);
    configure(site.path(), &broker.settings());
    let expected = site.replay().lines();
    let (daemon, log) = (Daemon::start(site.path()), site.read("events.jsonl"));
    let log: Vec<&str> = log.lines().collect();
    let mut entries = Vec::new();
    for (number, part) in log.chunks(log.len().div_ceil(3)).enumerate() {
        let before = daemon.metric("reslot_events_total", "");
        broker.produce("orders", &[], part.join("\n"));
        assert!(eventually(|| daemon.metric("reslot_events_total", "") > before));
        site.run(&format!("backup {number}.db --config daemon.toml")).ok();
        site.run("audit --config daemon.toml").ok();
        entries.push(site.run(&format!("audit --state {number}.db --json")).ok().json()["entries"].as_u64());
    }
    assert!(entries[0] < entries[2], "{entries:?}");
    assert!(site.run("backup 0.db --config daemon.toml").stderr.contains("exists already"));
    assert!(site.run("backup daemon.toml/0.db --config daemon.toml").stderr.contains("was not written"));
    assert_eq!(broker.output(expected.len()), expected);
    daemon.stop();

    for name in ["reslot.db", "reslot.db-wal", "reslot.db-shm"] {
        let _ = std::fs::remove_file(site.path().join(name));
    }
    std::fs::rename(site.path().join("0.db"), site.path().join("reslot.db")).unwrap();
    let daemon = Daemon::start(site.path());
    assert!(eventually(|| daemon.metric("reslot_events_total", "") > Some(0.0)));
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    daemon.await_metric("reslot_outbox_depth", "", 0);
    assert_eq!(broker.output(expected.len()), expected);
    site.run("audit --config daemon.toml --topic").ok();
}

#[test]
fn retention_bounds_the_store_and_leaves_a_snapshot_to_audit_explain_and_export_from() {
    let mut site = Site::new("assumed", "window_days = 28");
    site.write("site.toml", &format!("[store]\nretention_days = 30\n{}", site.read("site.toml")));
    let (mut output, mut sizes) = (String::new(), Vec::new());
    for _ in 0..3 {
        (0..4).for_each(|month| site.work(28, if month % 2 == 0 { shifted } else { usual }));
        output += &store(&site);
        sizes.push(site.path().join("reslot.db").metadata().unwrap().len());
    }
    assert!(sizes[2] < sizes[0] * 5 / 4, "{sizes:?}");
    assert_eq!(output, site.replay().stdout);
    let report = site.run("audit --config site.toml --json").ok().json();
    assert!((30.0..=58.0).contains(&number(&report["reviews"])) && number(&report["base"]) > 0.0, "{report}");
    site.run(&format!("explain {} --config site.toml", text(&report["first_day"]))).ok();
    assert_eq!(site.run(&format!("explain {} --config site.toml", date(100))).code, 1);
    site.run("backup copy.db --config site.toml").ok();
    assert_eq!(site.run("audit --state copy.db --json").ok().json(), report);

    site.write("export.jsonl", &site.run("export --config site.toml").ok().stdout);
    let again = site.run("replay export.jsonl --config site.toml --state again.db").ok().stdout;
    assert!(output.ends_with(&again) && again.lines().count() as f64 == number(&report["events"]));
    assert_eq!(site.run("audit --state again.db --json").ok().json()["head"], report["head"]);
}

#[test]
fn retention_keeps_a_plan_that_is_still_open() {
    let mut site = Site::new("confirmed", "plan_expiry_days = 365");
    site.write("site.toml", &format!("[store]\nretention_days = 1\n{}", site.read("site.toml")));
    site.work(90, shifted);
    store(&site);
    let report = site.run("audit --config site.toml --json").ok().json();
    assert!(text(&report["first_day"]) > &*date(50), "{report}");
    let open = site.run("plan list --json --config site.toml").ok().json();
    assert_eq!(without_hashes(&open[0]["plan_id"]), json!(format!("main.floor.{}.1", date(20))));
}

#[test]
fn a_long_reader_pauses_the_work_and_the_log_stays_bounded() {
    let (broker, mut site) = (Broker::start(1), Site::new("assumed", ""));
    site.work(200, usual);
    configure(site.path(), &format!("[store]\nwal_limit_mb = 1\n{}", broker.settings()));
    let daemon = Daemon::start(site.path());
    let reader = database(site.path());
    reader.execute_batch("BEGIN; SELECT count(*) FROM state").unwrap();
    let (log, mut parts) = (site.path().join("reslot.db-wal"), site.events.chunks(6));
    let (mut sent, is_paused) = (0, || daemon.get("/readyz").1.contains("a reader of the store"));
    while !is_paused() {
        let part = parts.next().expect("the log should have passed its limit");
        broker.produce("orders", &[], lines(part));
        sent += part.len();
        assert!(eventually(|| is_paused() || daemon.metric("reslot_events_total", "") == Some(sent as f64)));
    }
    broker.produce("orders", &[], lines(&site.events[sent..]));
    assert!(eventually(|| daemon.metric("reslot_consumer_lag_records", "") >= Some((site.events.len() - sent) as f64)));
    assert!(log.metadata().unwrap().len() < 3 << 19);
    drop(reader);
    assert_eq!(broker.output(200), site.replay().lines());
}

#[test]
fn a_file_that_is_read_only_damaged_or_newer_stops_the_daemon_and_is_left_as_it_was() {
    let (site, _) = stored("");
    configure(site.path(), &Broker::stopped().settings());
    let path = site.path().join("reslot.db");
    let sound = std::fs::read(&path).unwrap();
    // Byte 18 makes it read-only even to root, who may write any file. Bytes 60 to 63 hold the format.
    for (bytes, value, mode, cause) in [
        (18..19, 3, 0o444, " writ"),
        (63..64, 99, 0o644, "from a newer release"),
        (100..4096, 0xff, 0o644, "is damaged"),
    ] {
        let mut spoilt = sound.clone();
        spoilt[bytes].fill(value);
        site.path()
            .read_dir()
            .unwrap()
            .flatten()
            .filter(|file| file.file_name().to_string_lossy().starts_with("reslot.db"))
            .for_each(|file| std::fs::remove_file(file.path()).unwrap());
        std::fs::write(&path, &spoilt).unwrap();
        std::fs::set_permissions(&path, std::fs::Permissions::from_mode(mode)).unwrap();
        let ran = site.run("run --config daemon.toml");
        assert!(ran.code == 1 && ran.stderr.contains(cause), "{}", ran.stderr);
        assert!(std::fs::read(&path).unwrap() == spoilt);
    }
}

#[test]
fn a_changed_byte_in_the_state_stops_a_restart_though_it_still_parses() {
    for change in [
        "value = substr(value, 1, 1) || 'AAAA' || substr(value, 6) WHERE part = 'seen'",
        "value = json_set(value, '$.out_of_stock', json_array(9999)) WHERE part = 'day'",
        "key = '0009999' WHERE part = 'ledger' AND key = '0000003'",
    ] {
        let (site, _) = stored("");
        assert!(database(site.path()).execute(&format!("UPDATE state SET {change}"), []).unwrap() > 0, "{change}");
        let ran = site.run("replay events.jsonl --config site.toml --state reslot.db");
        assert!(ran.code == 1 && ran.stderr.contains("fails its checksum"), "{}", ran.stderr);
        assert!(ran.stderr.contains("restore a backup") && ran.stdout.is_empty(), "{}", ran.stderr);
    }
}
