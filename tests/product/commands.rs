//! The offline commands, as a user calls them.

use std::process::Stdio;

use serde_json::json;

use crate::support::site::{Site, date, shifted, usual};
use crate::support::{project, reslot, run, without_hashes};

#[test]
fn a_replay_reports_bad_lines_by_number_and_goes_on() {
    let mut site = Site::new("assumed", "");
    site.work(3, usual);
    let (clean, log) = (site.replay().stdout, site.read("events.jsonl"));
    let mut lines: Vec<_> = log.lines().collect();
    let future = lines[12].replace("\"time\":\"2026", "\"time\":\"2099").replace("000012", "future");
    lines.splice(13..13, ["{\"half\":", "", &future, log.lines().next().unwrap(), "{\"type\":\"crm.note\"}"]);
    site.write("dirty.jsonl", &lines.join("\r\n"));
    let ran = site.run("replay dirty.jsonl --config site.toml").ok();
    assert_eq!(ran.stdout, clean);
    let said: Vec<_> = ran.stderr.lines().collect();
    assert!(
        said[0].starts_with("dirty.jsonl, line 14: rejected: not a CloudEvent")
            && said[1].starts_with("dirty.jsonl, line 16: rejected: `time` is 2099")
    );
    assert_eq!(said[2], "events: 18 applied, 1 duplicate, 1 unknown type, 2 rejected");
    assert_eq!(site.run("replay dirty.jsonl --config site.toml --strict").code, 1);
}

#[test]
fn a_replay_with_state_carries_on_where_it_stopped() {
    let mut site = Site::new("assumed", "");
    site.work(15, shifted);
    site.save();
    let first = site.run("replay events.jsonl --config site.toml --state s.db").ok().stdout;
    site.work(15, shifted);
    site.save();
    let second = site.run("replay events.jsonl --config site.toml --state s.db").ok().stdout;
    assert_eq!(first + &second, site.replay().stdout);
}

#[test]
fn a_changed_configuration_applies_to_stored_state() {
    let mut site = Site::new("confirmed", "");
    site.work(21, shifted);
    site.save();
    site.run("replay events.jsonl --config site.toml --state s.db").ok();
    site.write("locations.csv", &site.read("locations.csv").replace("L0,10,cold,\n", "A,5,,\n"));
    site.work(1, shifted);
    site.save();
    let output = site.run("replay events.jsonl --config site.toml --state s.db").ok().stdout;
    assert!(
        output.contains("can no longer be used") && output.contains(r#""sku":"S0","from":"L0","to":"A""#),
        "{output}"
    );
}

#[test]
fn the_weekday_profile_view_rolls_and_takes_late_events_for_their_own_day() {
    let mut site = Site::new("assumed", "window_days = 14\nmin_history_days = 7");
    let order = |id: &str, quantity: u32| json!({"order_id": id, "lines": [{"sku": "it's; --", "quantity": quantity}]});
    for day in 0..21 {
        site.send("wms.order.placed", order(&format!("{day}"), day + 1));
        site.close();
    }
    site.day = 14;
    site.send("wms.order.placed", order("late", 100));
    site.save();
    site.run("replay events.jsonl --config site.toml --state s.db").ok();
    let database = rusqlite::Connection::open(site.path().join("s.db")).unwrap();
    let query = "SELECT json_array(weekday_name, days, picks, units, picks_per_day) FROM weekday_profile WHERE sku = ? AND weekday = ?";
    let row = |weekday: i32| database.query_row(query, ("it's; --", weekday), |row| row.get::<_, String>(0)).unwrap();
    assert_eq!([row(1), row(7)], [r#"["Monday",2,3,123.0,1.5]"#, r#"["Sunday",2,2,35.0,1.0]"#]);
}

#[test]
fn two_sites_keep_apart_and_an_event_must_then_name_one() {
    let mut site = Site::new("assumed", "");
    site.work(21, shifted);
    let alone = site.replay().stdout;
    site.write("site.toml", &(site.read("site.toml") + &site.read("site.toml").replace("'main'", "'other'")));
    let nameless = site.events[0].clone();
    let named = |name: &str| {
        site.events.iter().cloned().map(|mut event| (event["site"] = name.into(), event).1).collect::<Vec<_>>()
    };
    site.events = [named("main"), named("other"), vec![nameless]].concat();
    let ran = site.replay();
    let both = alone.clone() + &alone.replace("\"main", "\"other");
    assert_eq!(without_hashes(&ran.stdout.into()), without_hashes(&both.into()));
    assert!(ran.stderr.contains("the attribute `site` is missing"));
}

#[test]
fn a_verdict_can_be_printed_for_a_log() {
    let mut site = Site::new("confirmed", "");
    site.work(21, shifted);
    site.save();
    site.run("replay events.jsonl --config site.toml --state reslot.db").ok();
    let verdict =
        site.run(&format!("plan approve main.floor.{}.1 --by lead --print --config site.toml", date(20))).ok();
    site.events.push(verdict.json());
    assert_eq!(site.last("plan.released")["approved_by"], "lead");
    assert!(site.run("plan show nope --config site.toml").stderr.contains("the plan \"nope\" is unknown"));
}

#[test]
fn a_bad_configuration_stops_every_command_before_it_does_anything() {
    let site = Site::new("assumed", "clok = 1\nwindow_days = 0");
    for command in ["run", "replay events.jsonl", "backtest events.jsonl", "publish events.jsonl"] {
        let ran = site.run(&format!("{command} --config site.toml"));
        assert!(
            ran.code == 1 && ran.stderr.contains("site.toml:6: ") && ran.stderr.contains("site.toml:7: "),
            "{}",
            ran.stderr
        );
    }
    assert!(!site.path().join("reslot.db").exists());
}

#[test]
fn the_example_problem_is_solved_and_a_broken_one_is_refused_with_its_line() {
    let solution = run(&project(""), "solve config/aisles-problem.json").ok().json();
    // Tea and salt swap, which saves 2 · (70 − 7) · (12 − 2) m of 2,164 m, for two moves of 100 m.
    assert_eq!(
        (&solution["status"], &solution["objective"], &solution["moves"]),
        (&json!("optimal"), &json!(1104.0), &json!(2))
    );
    let site = Site::empty();
    site.write(
        "bad.json",
        "{\"kind\": \"aisles\", \"locations\": [],\n\"skus\": [{\"id\": \"A\", \"picks\": [1, 2]}]}",
    );
    let ran = site.run("solve bad.json");
    assert!(
        ran.code == 1 && ran.stderr.starts_with("error: bad.json:2: `picks` of SKU \"A\" is [1,2]"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_simulation_repeats_from_its_seed_and_overwrites_nothing() {
    let site = Site::empty();
    let log = |folder: &str, seed: u32| {
        site.run(&format!("simulate {folder} --seed {seed} --days 60 --skus 200 --lines-per-day 100")).ok();
        site.read(&format!("{folder}/events.jsonl"))
    };
    let first = log("a", 5);
    assert!(first == log("b", 5) && first != log("c", 6) && first.contains("wms.demand.forecast"));
    assert!(site.run("simulate a").stderr.contains("is not empty"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut site = Site::new("assumed", "");
    site.work(3, usual);
    site.save();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut replay = reslot(site.path());
    let output = replay
        .args(["replay", "events.jsonl", "--config", "site.toml"])
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn the_demo_tells_when_it_reslotted_why_and_what_that_saved() {
    let told = Site::empty().run("demo --days 56").ok().stdout;
    let plans = told.matches("  Re-slot \"").count();
    assert!(plans >= 2 && told.matches("Why: ").count() >= plans, "{told}");
    let row = told.lines().find(|line| line.starts_with("reslot ")).unwrap();
    assert!(row.split_whitespace().nth(4).unwrap().trim_end_matches('%').parse::<f64>().unwrap() > 0.0, "{row}");
}
