//! The public Rust API, against the command.

#[allow(dead_code, reason = "its `main` only reads the arguments")]
#[path = "../../examples/embed.rs"]
mod example;

use std::fs;
use std::path::Path;

use reslot::Slotter;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::run;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// With what a replay of it prints.
fn simulated() -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), "simulate . --days 45 --skus 60 --lines-per-day 1500").ok();
    let replayed = run(folder.path(), "replay events.jsonl --config site.toml").ok().stdout;
    assert!(replayed.contains("plan.proposed"));
    (folder, replayed)
}

#[test]
fn the_example_prints_what_a_replay_prints() {
    let (folder, replayed) = simulated();
    let samples = Path::new(PROJECT).join("config");
    let of_samples = run(&samples, "replay events.jsonl").ok().stdout;
    assert!(!of_samples.is_empty());
    for (folder, config, expected) in [(folder.path(), "site.toml", replayed), (&samples, "reslot.toml", of_samples)] {
        let mut printed = Vec::new();
        example::slot(&folder.join(config), &folder.join("events.jsonl"), &mut printed).unwrap();
        assert_eq!(String::from_utf8(printed).unwrap(), expected);
    }
}

#[test]
fn a_stored_slotter_carries_on_from_its_last_commit_and_passes_an_audit() {
    let (folder, replayed) = simulated();
    let open = || Slotter::stored(folder.path().join("site.toml"), folder.path().join("reslot.db"));
    let log = fs::read_to_string(folder.path().join("events.jsonl")).unwrap();
    let events: Vec<&str> = log.lines().collect();

    let mut slotter = open().unwrap();
    assert!(open().unwrap_err().to_string().contains("reslot.db"), "a second writer is refused");
    let (committed, lost) = events.split_at(events.len() / 2);
    committed.iter().for_each(|&event| slotter.push(event));
    let mut published = slotter.commit().unwrap().events;
    lost.iter().for_each(|&event| slotter.push(event));
    drop(slotter);

    let mut slotter = open().unwrap();
    // It may move to another thread.
    let output = std::thread::scope(|scope| {
        let work = || {
            events.iter().for_each(|&event| slotter.push(event));
            slotter.push(b"\xff".as_slice());
            slotter.commit().unwrap()
        };
        scope.spawn(work).join().unwrap()
    });
    assert!(matches!(&output.rejections[..], [only] if only.event == b"\xff" && only.cause.contains("UTF-8")));
    assert_eq!(output.skipped, [("duplicate".to_owned(), committed.len() as u64)].into());
    published.extend(output.events);
    assert_eq!(published, replayed.lines().collect::<Vec<_>>());
    run(folder.path(), "audit --config site.toml").ok();
}

#[test]
fn events_that_are_too_old_or_far_ahead_are_told() {
    let (folder, _) = simulated();
    let mut slotter = Slotter::in_memory(folder.path().join("site.toml")).unwrap();
    let log = fs::read_to_string(folder.path().join("events.jsonl")).unwrap();
    log.lines().for_each(|event| slotter.push(event));
    let output = slotter.commit().unwrap();
    assert_eq!((output.skipped.len(), output.set_aside), (0, 0));
    let mut order: Value =
        serde_json::from_str(log.lines().rfind(|line| line.contains("order.placed")).unwrap()).unwrap();
    for time in ["2020-01-01T10:00:00Z", "2099-01-01T10:00:00Z"] {
        (order["id"], order["time"]) = (time.into(), time.into());
        slotter.push(order.to_string());
    }
    let output = slotter.commit().unwrap();
    assert_eq!((output.skipped, output.set_aside), ([("too_old".to_owned(), 1)].into(), 1));
}

#[test]
fn no_commit_follows_one_that_failed() {
    let (folder, config) = (tempfile::tempdir().unwrap(), Path::new(PROJECT).join("config/reslot.toml"));
    let mut slotter = Slotter::stored(config, folder.path().join("reslot.db")).unwrap();
    let other = rusqlite::Connection::open(folder.path().join("reslot.db")).unwrap();
    other
        .execute_batch("CREATE TRIGGER refuse BEFORE INSERT ON journal BEGIN SELECT RAISE(FAIL, 'no room'); END")
        .unwrap();
    assert!(slotter.commit().unwrap_err().to_string().contains("no room"));
    other.execute_batch("DROP TRIGGER refuse").unwrap();
    assert!(slotter.commit().unwrap_err().to_string().contains("open the store again"));
}

#[test]
fn a_problem_is_solved_as_the_command_solves_it_or_its_faults_are_told() {
    let problem = fs::read_to_string(Path::new(PROJECT).join("config/aisles-problem.json")).unwrap();
    let solution: Value = serde_json::from_str(&reslot::solve(&problem).unwrap()).unwrap();
    assert_eq!(solution["status"], "optimal");
    assert_eq!(solution, run(PROJECT.as_ref(), "solve config/aisles-problem.json").ok().json());
    assert!(reslot::solve(r#"{"kind": "aisles"}"#).unwrap_err().to_string().contains("locations"));
    assert!(Slotter::in_memory("missing.toml").unwrap_err().to_string().contains("missing.toml"));
}
