//! The daemon as a process, against a broker in another.

use std::io::Read;
use std::net::TcpListener;

use serde_json::{Value, json};

use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, shifted, usual};
use crate::support::{eventually, lines, number, of_type, text};

/// A simulated site that is connected to `broker`, and what its replay publishes.
pub fn simulated(broker: &Broker) -> (Site, Vec<Value>) {
    let site = Site::empty();
    site.run("simulate . --days 70 --skus 200 --lines-per-day 2500 --lines-per-order 60").ok();
    configure(site.path(), &broker.settings());
    let expected = site.run("replay events.jsonl --config site.toml --strict").ok().lines();
    assert!(of_type(&expected, "plan.proposed").len() >= 2);
    (site, expected)
}

#[test]
fn a_backlog_over_many_partitions_gives_what_a_replay_gives() {
    let broker = Broker::start(3);
    let (site, expected) = simulated(&broker);
    site.run("publish events.jsonl --config daemon.toml --key id").ok();
    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(expected.len()), expected);
    assert!(
        broker
            .consume("plans", "%k %h")
            .iter()
            .all(|line| line.starts_with("main content-type=application/cloudevents+json"))
    );

    let (reviews, plans) = (of_type(&expected, "review.completed"), of_type(&expected, "plan.proposed"));
    daemon.await_metric("reslot_events_total", "fate=\"applied\"", site.read("events.jsonl").lines().count());
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    daemon.await_metric("reslot_outbox_depth", "", 0);
    let metric = |name: &str| daemon.metric(&format!("reslot_{name}"), "").unwrap();
    assert_eq!((metric("reviews_total"), metric("plans_total")), (reviews.len() as f64, plans.len() as f64));
    assert_eq!(metric("moves_total"), plans.iter().map(|plan| number(&plan["skus_moved"])).sum::<f64>());
    assert_eq!(
        metric("promised_saving_seconds_total"),
        plans.iter().map(|plan| number(&plan["saving"]["seconds"])).sum::<f64>()
    );
    let optimised = reviews.iter().filter(|review| ["pays", "plan_does_not_pay"].contains(&text(&review["cause"])));
    assert_eq!(metric("solve_duration_seconds_count"), optimised.count() as f64);
    let last = reviews.last().unwrap();
    let began: jiff::Timestamp = format!("{}T00:00:00Z", text(&last["date"])).parse().unwrap();
    assert_eq!(metric("last_closed_day_timestamp_seconds"), began.as_second() as f64);
    assert_eq!(metric("track_record_arrived_seconds"), number(&last["track_record"]["arrived_s"]));
    assert!(metric("commit_duration_seconds_count") > 0.0 && metric("dead_letters_total") == 0.0);
    assert_eq!((daemon.get("/healthz").0, daemon.get("/readyz").0), (200, 200));
    assert!(daemon.stop().lines().all(|line| serde_json::from_str::<Value>(line).unwrap()["level"].is_string()));

    let again = Daemon::start(site.path());
    again.await_metric("reslot_consumer_lag_records", "", 0);
    assert_eq!(again.metric("reslot_events_total", ""), Some(0.0));
    assert_eq!(
        again.metric("reslot_track_record_arrived_seconds", ""),
        Some(number(&last["track_record"]["arrived_s"]))
    );
}

#[test]
fn reading_along_in_binary_mode_on_topics_that_do_not_exist_yet_gives_the_same() {
    let broker = Broker::shared();
    let (site, expected) = simulated(&broker);
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    broker.create_topics(2);
    site.run("publish events.jsonl --config daemon.toml --key id --binary").ok();
    assert_eq!(broker.output(expected.len()), expected);
}

#[test]
fn a_bad_record_is_dead_lettered_whole_and_the_next_is_handled() {
    let (broker, mut site) = (Broker::start(1), Site::new("assumed", ""));
    site.work(1, usual);
    configure(site.path(), &broker.settings());
    let mut stranger = site.events[0].clone();
    stranger["site"] = "elsewhere".into();
    let large = "x".repeat(995_000);
    broker.produce("orders", &["-k", "its-key", "-H", "trace=7"], format!("not JSON\n{stranger}\n"));
    broker.produce("orders", &[], &large);
    broker.produce("orders", &["-Z", "-K", ":"], "gone:\n");
    broker.produce("orders", &[], "junk\n".repeat(3000));
    broker.produce("orders", &[], lines(&site.events));

    let daemon = Daemon::start(site.path());
    assert_eq!(broker.output(1), site.replay().lines());
    daemon.await_metric("reslot_dead_letters_total", "", 3003);
    daemon.await_metric("reslot_events_total", "fate=\"tombstone\"", 1);
    daemon.await_metric("reslot_outbox_depth", "", 0);
    let (values, heads) = (broker.consume("dead", "%s"), broker.consume("dead", "%k %h"));
    assert_eq!((values.len(), &values[..2]), (3004, &["not JSON".to_owned(), stranger.to_string()][..]));
    assert!(values[2..4].concat() == large && heads[3].ends_with("reslot_piece=2/2"));
    let origin = format!("its-key trace=7,reslot_origin={}/0@0,reslot_cause=not a JSON object", broker.topic("orders"));
    assert!(heads[0].starts_with(&origin), "{}", heads[0]);
    assert!(heads[1].contains("the site \"elsewhere\" is unknown"));
    assert!(daemon.stop().lines().count() < 50);
}

#[test]
fn publishing_names_a_line_that_is_too_large_and_sends_the_rest() {
    let (broker, site) = (Broker::start(1), Site::new("assumed", ""));
    configure(site.path(), &broker.settings());
    site.write("log.jsonl", &format!("before\n{}\nafter\n", "x".repeat(2_000_000)));
    let ran = site.run("publish log.jsonl --config daemon.toml");
    assert!(ran.code == 1 && ran.stderr.contains("line 2: too large"), "{}", ran.stderr);
    assert_eq!(broker.consume("orders", "%s"), ["before", "after"]);
}

#[test]
fn a_header_whose_name_is_not_utf8_harms_nothing() {
    use std::os::unix::ffi::OsStrExt;
    let (broker, site) = (Broker::start(1), Site::new("assumed", ""));
    configure(site.path(), &broker.settings());
    site.write("one.json", "junk");
    let mut kcat = std::process::Command::new("kcat");
    kcat.args(["-P", "-b", &broker.address, "-t", &broker.topic("orders"), "-H"])
        .arg(std::ffi::OsStr::from_bytes(b"\xff=1"));
    assert!(kcat.arg(site.path().join("one.json")).status().unwrap().success());
    let daemon = Daemon::start(site.path());
    daemon.await_metric("reslot_dead_letters_total", "", 1);
    daemon.stop();
}

#[test]
fn an_operator_lists_shows_and_approves_a_plan() {
    let (broker, mut site) = (Broker::start(1), Site::new("confirmed", ""));
    site.work(21, shifted);
    let plan = site.last("plan.proposed");
    let id = text(&plan["plan_id"]);
    configure(site.path(), &broker.settings());
    site.run("publish events.jsonl --config daemon.toml").ok();
    let daemon = Daemon::start(site.path());
    daemon.await_metric("reslot_plans_total", "", 1);

    let listed = site.run("plan list --json --config daemon.toml").ok().json();
    assert_eq!((&listed[0]["plan_id"], &listed[0]["state"]), (&plan["plan_id"], &json!("proposed")));
    let shown = site.run(&format!("plan show {id} --config daemon.toml")).ok().stdout;
    assert!(shown.contains("Chain 3: costs") && shown.contains("-> STAGING"), "{shown}");
    for route in ["/plan/ID", "/plan/ID/moves.csv"] {
        let without_hash = daemon.get(&route.replace("ID", id.rsplit_once('.').unwrap().0));
        assert!(without_hash.0 == 200 && without_hash == daemon.get(&route.replace("ID", id)), "{without_hash:?}");
    }
    site.run(&format!("plan approve {id} --by shift-lead --config daemon.toml")).ok();
    assert_eq!(of_type(&broker.output(23), "plan.released")[0]["approved_by"], "shift-lead");
    assert!(site.run(&format!("plan approve {id} --by x --config daemon.toml")).stderr.contains("already released"));
    site.run(&format!("plan reject {id} --by manager --reason stocktake --config daemon.toml")).ok();
    let closed = of_type(&broker.output(24), "plan.closed").remove(0);
    assert_eq!([&closed["outcome"], &closed["by"], &closed["reason"]], ["rejected", "manager", "stocktake"]);
    assert!(site.run("plan list --all --config daemon.toml").ok().stdout.contains("rejected"));
    site.run("plan review --by manager --config daemon.toml").ok();
    assert_eq!(of_type(&broker.output(26), "review.completed").pop().unwrap()["requested_by"], "manager");
}

#[test]
fn under_a_wall_clock_a_quiet_day_closes_by_itself() {
    let (broker, mut site) = (Broker::start(1), Site::new("assumed", "grace_minutes = 0"));
    site.write("site.toml", &site.read("site.toml").replace("'events'", "'wall'"));
    let began = jiff::Timestamp::now();
    for event in &mut site.events {
        event["time"] = json!(began - jiff::SignedDuration::from_hours(5 * 24));
    }
    site.save();
    configure(site.path(), &broker.settings());
    site.run("publish events.jsonl --config daemon.toml").ok();
    let _daemon = Daemon::start(site.path());
    let reviewed = broker.output(1).remove(0);
    let day_before =
        |time: jiff::Timestamp| jiff::tz::Offset::UTC.to_datetime(time).date().yesterday().unwrap().to_string();
    assert!(
        [began, jiff::Timestamp::now()].map(day_before).contains(&text(&reviewed["data"]["date"]).into()),
        "{reviewed}"
    );
}

#[test]
fn tls_and_sasl_settings_reach_the_client_and_the_secret_reaches_no_file() {
    let (listener, site) = (TcpListener::bind("127.0.0.1:0").unwrap(), Site::new("assumed", ""));
    let client = "'security.protocol' = 'sasl_ssl'\n'sasl.mechanism' = 'SCRAM-SHA-512'\n'sasl.username' = 'reslot'\n\
                  'sasl.password' = '${TEST_SECRET}'\n'client.id' = 'id-${TEST_SECRET}'\ndebug = 'all'";
    let brokers = listener.local_addr().unwrap();
    configure(
        site.path(),
        &format!("[http]\nlisten = '127.0.0.1:0'\n[kafka]\nbrokers = '{brokers}'\n[kafka.client]\n{client}"),
    );
    let daemon =
        Daemon::start_with(site.path(), |command| command.env("TEST_SECRET", "hunter2").env("RESLOT_LOG", "trace"));
    let mut greeting = [0; 2];
    listener.accept().unwrap().0.read_exact(&mut greeting).unwrap();
    assert_eq!(greeting, [0x16, 0x03], "a TLS handshake");
    assert!(
        eventually(|| daemon.log().contains("SCRAM-SHA-512") && daemon.log().contains("[redacted]")),
        "{}",
        daemon.log()
    );
    daemon.stop();
    for file in site.path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        assert!(!String::from_utf8_lossy(&std::fs::read(&file).unwrap()).contains("hunter2"), "{file:?}");
    }
}
