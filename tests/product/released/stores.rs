//! A store of each kind of area, with a plan half done and stock in staging.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{KINDS, assert_carried_on, assert_holds, lines, profiles, recorded, stored, unpacked};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::Site;
use crate::support::{Ran, list, number, of_type, text, without_hashes};

/// Replays one of the two recorded continuations, "later" or "mishap", into the store.
fn go_on(site: &Site, kind: &str, sequel: &str) -> Ran {
    site.write("sequel.jsonl", &lines(list(&recorded(kind)[sequel]["events"])));
    site.run("replay sequel.jsonl --config site.toml --state reslot.db --strict").ok()
}

#[track_caller]
fn assert_answers_as_recorded(site: &Site, kind: &str) {
    let recorded = recorded(kind);
    for (question, answer) in recorded["answers"].as_object().unwrap() {
        let said = site.run(&format!("{question} --config site.toml")).ok().stdout;
        let said = serde_json::Deserializer::from_str(&said).into_iter::<Value>().map(Result::unwrap).collect();
        assert_holds(&said, answer, question);
    }
    assert_eq!(profiles(&site.path().join("reslot.db"), kind), recorded["profiles"], "{kind}");
    site.write("export.jsonl", &site.run("export --config site.toml").ok().stdout);
    let published = site.run("replay export.jsonl --config site.toml").ok().lines();
    assert_eq!(published, list(&recorded["published"]), "{kind}");
}

#[test]
fn commands_that_only_read_find_the_plans_reviews_and_profiles_and_change_no_byte() {
    for kind in KINDS {
        let (site, audited) = (stored(kind), &recorded(kind)["audit"]);
        assert_answers_as_recorded(&site, kind);
        let report = site.run("audit --config site.toml --json").ok().json();
        for count in ["head", "entries", "profiles", "reviews", "plans", "events", "first_day", "last_day"] {
            assert_eq!(report[count], audited[count], "{kind}: {count}");
        }
        site.run("check --config site.toml").ok();
        site.run("backup copy.db --config site.toml").ok();
        let written = unpacked(&format!("{kind}/store.sqlite"));
        assert!(std::fs::read(site.path().join("reslot.db")).unwrap() == written, "{kind}");
        assert_eq!(site.path().join("reslot.db-wal").metadata().map_or(0, |log| log.len()), 0, "{kind}");
    }
}

#[test]
fn a_daemon_migrates_each_store_and_has_its_open_moves_and_all_that_was_recorded() {
    let broker = Broker::start(1);
    for kind in KINDS {
        let (site, recorded) = (stored(kind), recorded(kind));
        configure(site.path(), &broker.settings());
        let daemon = Daemon::start(site.path());
        daemon.await_status("/readyz", 200);
        daemon.await_metric("reslot_open_moves", "stage=\"released\"", number(&recorded["open_moves"]) as usize);
        let plan = of_type(list(&recorded["published"]), "plan.proposed").pop().unwrap();
        let (status, moves) = daemon.get(&format!("/plan/{}/moves.csv", text(&plan["plan_id"])));
        assert_eq!((status, moves.lines().count()), (200, 1 + list(&plan["moves"]).len()), "{kind}");
        daemon.stop();
        assert_answers_as_recorded(&site, kind);
    }
}

/// The SKUs that a repair fetches from staging, with their units, and those that a review notes there.
fn in_staging(published: &[Value]) -> BTreeSet<String> {
    let repairs = of_type(published, "plan.proposed").into_iter().filter(|plan| plan["purpose"] == "repair");
    let moves = repairs.flat_map(|plan| list(&plan["moves"]).to_vec()).filter(|step| step["from"] == "STAGING");
    let notes =
        of_type(published, "review.completed").into_iter().filter_map(|review| review["notes"].as_array().cloned());
    let noted = notes.flatten().filter(|note| text(note).contains("STAGING"));
    let fetched = moves.map(|step| format!("{} {}", text(&step["sku"]), step["quantity"]));
    fetched.chain(noted.filter_map(|note| text(&note).split('"').nth(1).map(String::from))).collect()
}

#[test]
fn the_stock_in_staging_is_found_when_its_destination_is_blocked() {
    for kind in KINDS {
        let expected = in_staging(list(&recorded(kind)["mishap"]["published"]));
        assert!(!expected.is_empty(), "{kind}");
        assert!(in_staging(&go_on(&stored(kind), kind, "mishap").lines()).is_superset(&expected), "{kind}");
    }
}

#[test]
fn the_plan_is_finished_a_week_goes_by_and_the_whole_journal_passes_an_audit() {
    for kind in KINDS {
        let (site, recorded) = (stored(kind), recorded(kind));
        let ran = go_on(&site, kind, "later");
        assert!(ran.stderr.contains(" applied, 1 duplicate\n"), "{kind}: {}", ran.stderr);
        assert_carried_on(kind, &ran.lines(), &site.path().join("reslot.db"));
        let report = site.run("audit --config site.toml --json").ok().json();
        assert_eq!(number(&report["events"]), number(&recorded["audit"]["events"]) + ran.lines().len() as f64);
    }
}

/// This also shows the parts of the state that only weigh on decisions, such as promises, trials and forecasts.
/// Scattered stores and racks have since gained trust and ageing, and swaps now join a repair. In those cases only the
/// plan's course is compared.
#[test]
fn on_tidy_stock_all_that_follows_is_what_the_release_published() {
    for (kind, sequel) in KINDS.into_iter().flat_map(|kind| [(kind, "later"), (kind, "mishap")]) {
        let published = without_hashes(&go_on(&stored(kind), kind, sequel).lines().into());
        let (recorded, place) = (&recorded(kind)[sequel]["published"], format!("{kind}, {sequel}"));
        if ["scattered", "rack"].contains(&kind) || sequel == "mishap" {
            let course = |events: &Value| {
                let first_review = of_type(list(events), "review.completed").remove(0);
                let mut closed = of_type(list(events), "plan.closed").remove(0);
                closed.as_object_mut().unwrap().remove("finished_chains");
                json!([closed, first_review["track_record"]])
            };
            assert_holds(&course(&published), &course(recorded), &place);
        } else {
            assert_holds(&published, recorded, &place);
        }
    }
}

#[test]
fn the_stock_is_listed_without_a_migration_and_counts_go_on_replacing_until_the_site_says_otherwise() {
    for kind in KINDS {
        let lines = stored(kind).run("stock --config site.toml --json").ok().lines();
        assert!(lines.iter().any(|line| line["location"] == "STAGING" && line["site"] == kind), "{kind}");
    }
    for (setting, skus_in_bin) in [("", 1), ("counts = 'add'\n", 2)] {
        let site = stored("aisles");
        site.write("site.toml", &site.read("site.toml").replacen("timezone", &format!("{setting}timezone"), 1));
        let stock = || site.run("stock --config site.toml --json").ok().lines();
        let bin = stock().into_iter().find(|line| line["sku"] == "S5").unwrap()["location"].clone();
        let mut count = list(&recorded("aisles")["later"]["events"]).last().unwrap().clone();
        (count["type"], count["data"]) =
            (json!("wms.inventory.counted"), json!({"sku": "new", "location": bin, "quantity": 3}));
        site.write("count.jsonl", &lines(&[count]));
        site.run("replay count.jsonl --config site.toml --state reslot.db --strict").ok();
        assert_eq!(stock().iter().filter(|line| line["location"] == bin).count(), skus_in_bin);
        let says_so = site.run("check --config site.toml").ok().stdout.contains("it has counts = \"replace\"");
        assert_eq!(says_so, setting.is_empty());

        site.run("audit --config site.toml").ok();
        site.write("export.jsonl", &site.run("export --config site.toml").ok().stdout);
        site.run("replay export.jsonl --config site.toml --state again.db").ok();
        assert_eq!(site.run("stock --state again.db --json").ok().lines(), stock());
    }
}

#[test]
fn an_upgraded_store_exports_what_it_published_and_a_later_forgery_is_a_difference() {
    for kind in KINDS {
        let site = stored(kind);
        let later = go_on(&site, kind, "later").stdout;
        site.write("export.jsonl", &site.run("export --config site.toml").ok().stdout);
        assert!(site.run("replay export.jsonl --config site.toml").ok().stdout.ends_with(&later), "{kind}");
        let forge = "UPDATE published SET event = json_replace(event, '$.data.area', 'other')
                     WHERE position = (SELECT max(position) FROM published)";
        rusqlite::Connection::open(site.path().join("reslot.db")).unwrap().execute_batch(forge).unwrap();
        assert_eq!(site.run("audit --config site.toml").code, 1, "{kind}");
    }
}
