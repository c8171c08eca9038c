//! `reslot audit` on stores that are sound, and on stores that were tampered with.

use rusqlite::Connection;
use serde_json::{Value, json};

use super::forger::{batches, reseal, rewrite, tamper};
use super::{database, store, stored};
use crate::support::site::{Site, date, shifted};
use crate::support::{Ran, list, text};

const AUDIT: &str = "audit --config site.toml";

fn report(site: &Site, arguments: &str) -> Value {
    site.run(format!("{AUDIT} --json {arguments}").trim()).ok().json()
}

/// Audits a copy of the store, after `change`.
fn audit_after(site: &Site, change: impl FnOnce(&Connection)) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(site.path().join("reslot.db"), folder.path().join("reslot.db")).unwrap();
    change(&database(folder.path()));
    crate::support::run(folder.path(), "audit --state reslot.db")
}

#[track_caller]
fn assert_differs(ran: Ran, words: &str) {
    assert!(
        ran.code == 1 && ran.stdout.contains("DIFFERS") && ran.stdout.contains(words),
        "{}{}",
        ran.stdout,
        ran.stderr
    );
}

#[test]
fn a_sound_store_agrees_in_every_review_plan_and_profile() {
    let (site, output) = stored("");
    let (report, plans) = (report(&site, ""), output.matches("plan.proposed").count());
    assert_eq!([&report["reviews"], &report["profiles"]], [70, 70]);
    assert_eq!([&report["plans"], &report["events"]], [plans, output.lines().count()]);
    assert_eq!((&report["solved_again"], &report["checked"]), (&json!(plans), &json!([])));
    assert!(site.run(AUDIT).ok().stdout.starts_with("main: all agrees."));
}

#[test]
fn an_edited_removed_inserted_or_reordered_entry_is_named() {
    let (site, _) = stored("");
    let after = |change: fn(&mut Vec<String>)| audit_after(&site, |database| tamper(database, change));
    assert_differs(after(|lines| lines[17] = lines[17].replace("\"picks\":60", "\"picks\":61")), "entry 18 was edited");
    assert_differs(after(|lines| drop(lines.remove(30))), "entry 31 was removed");
    assert_differs(after(|lines| lines.insert(40, lines[20].clone())), "entry 41 was inserted");
    assert_differs(after(|lines| lines.swap(4, 9)), "entry 5 is out of order");
    let firsts: Vec<i64> = batches(&database(site.path())).iter().map(|batch| batch.0).collect();
    assert!(firsts.len() >= 3);
    for first in firsts {
        let without =
            |database: &Connection| drop(database.execute("DELETE FROM journal WHERE first_entry = ?", [first]));
        assert_differs(audit_after(&site, without), &format!("entries {first} to "));
    }
}

#[test]
fn a_changed_event_profile_record_or_snapshot_is_named() {
    let (site, _) = stored("");
    for (change, words) in [
        (
            "UPDATE published SET event = json_set(event, '$.data.cost.seconds', 1) WHERE type LIKE '%proposed'",
            "`data.cost.seconds` is recorded as 1,",
        ),
        ("UPDATE published SET event = event || ' ' WHERE position = 3", "the bytes differ"),
        ("UPDATE published SET subject = 'other' WHERE position = 3", "filed under a wrong name"),
        (
            "INSERT INTO published SELECT NULL, site, 0, type, subject, event FROM published LIMIT 1",
            "from before the journal",
        ),
        ("DELETE FROM published WHERE position = 5", "leads to the event main.floor.2026-01-09.1.review."),
        (
            "INSERT INTO published SELECT NULL, site, entry, type, subject, event FROM published LIMIT 1",
            "does not lead to",
        ),
        (
            "UPDATE profile SET picks = json_set(picks, '$[2]', 7) WHERE sku = 'S4'",
            "SKU \"S4\": `picks[2]` is recorded as 7",
        ),
        ("DELETE FROM state WHERE part = 'ledger' AND key = '0000003'", "record ledger/0000003: it is missing"),
        ("UPDATE snapshot SET body = (SELECT body FROM snapshot ORDER BY entry LIMIT 1)", "belongs to another journal"),
        ("UPDATE journal SET body = substr(body, 1, 99)", "is damaged"),
        ("DELETE FROM state", "are not in the state"),
    ] {
        assert_differs(audit_after(&site, |database| database.execute_batch(change).unwrap()), words);
    }
}

#[test]
fn a_rewritten_entry_with_fitting_hashes_shows_in_what_it_leads_to() {
    let (site, _) = stored("");
    let after = |pointer: &str, value: Value| {
        let change = |entry: &mut Value| entry.pointer_mut(pointer).into_iter().for_each(|old| *old = value.clone());
        audit_after(&site, |database| rewrite(database, change))
    };
    after("/nothing", json!(0)).ok();
    assert_differs(after("/event/data/lines/3/picks", json!(1)), "the profiles at the close of 2026-01-05");
    assert_differs(after("/solved/objective", json!(1.0)), "not what solving again gives: `objective`");
    assert_differs(
        after("/configured/settings/area/0/cost/per_plan_s", json!(1999.0)),
        "of entry 77: `data.plan_id` is recorded as",
    );
}

fn by_another(entry: &mut Value) {
    entry.get_mut("release").into_iter().for_each(|old| *old = json!("0.0.1"));
}

#[test]
fn a_release_that_decided_differently_is_named_with_the_remedy_and_its_chain_is_checked_to_the_end() {
    let (mut site, _) = stored("");
    let older = database(site.path());
    rewrite(&older, by_another);
    older.execute_batch("UPDATE state SET value = json_set(value, '$.release', '0.0.1') WHERE part = 'terms'").unwrap();
    reseal(&older);
    older.execute_batch("UPDATE published SET event = json_replace(event, '$.data.saving.hours', 99)").unwrap();
    for days in [1, 3] {
        site.work(days, shifted);
        store(&site);
    }

    let Ran { code, stdout, .. } = site.run(AUDIT);
    let this = format!("this reslot, {},", env!("CARGO_PKG_VERSION"));
    for words in ["chain is intact to its end", "reslot 0.0.1 recorded", &this, "audit those entries with reslot 0.0.1"]
    {
        assert!(code == 3 && stdout.contains(words) && !stdout.contains("DIFFERS"), "{stdout}");
    }
    let own_days = stdout.lines().find_map(|line| Some(&line[line.find("--from")?..])).expect(&stdout);
    assert_eq!(report(&site, own_days)["other_releases"], json!([]));
    assert!(site.run(&format!("explain {} --config site.toml", date(3))).ok().stdout.contains("its own reckoning"));

    let last = "UPDATE journal SET hash = zeroblob(32) WHERE first_entry = (SELECT max(first_entry) FROM journal)";
    older.execute_batch(last).unwrap();
    assert_differs(site.run(AUDIT), "do not give the hash");
}

#[test]
fn a_release_that_decides_alike_is_audited_in_full() {
    let (site, _) = stored("");
    let by_a_later: fn(&mut Value) = |entry| {
        let later = |old: &Value| json!(text(old).replace(env!("CARGO_PKG_VERSION"), "99.0.0"));
        entry.get_mut("release").into_iter().for_each(|old| *old = later(old));
    };
    rewrite(&database(site.path()), by_a_later);
    let report = report(&site, "");
    assert_eq!([&report["other_releases"], &report["checked"]], [&json!(["99.0.0"]), &json!([])]);
    assert_eq!(report["solved_again"], report["plans"]);
    let dearer = "UPDATE published SET event = json_replace(event, '$.data.saving.hours', 99)";
    assert_differs(audit_after(&site, |database| database.execute_batch(dearer).unwrap()), "is recorded as 99");
}

#[test]
fn an_entry_that_cannot_be_read_is_no_tampering_and_the_chain_is_checked_past_it() {
    let (site, _) = stored("");
    let in_a_later_form = |entry: &mut Value| {
        if entry["close"]["date"].as_str() >= Some(&date(30)) {
            *entry = json!({"shift_ended": entry["close"]});
        }
    };
    rewrite(&database(site.path()), in_a_later_form);
    let Ran { code, stdout, .. } = site.run(AUDIT);
    for words in ["chain is intact to its end", "cannot read", "shift_ended", "upgrade"] {
        assert!(code == 3 && stdout.contains(words) && !stdout.contains("DIFFERS"), "{stdout}");
    }
    assert_eq!(site.run(&format!("{AUDIT} --json")).json()["reviews"], 30);
    assert!(site.run("export --config site.toml").stderr.contains("a newer reslot may have written it"));

    let last = "UPDATE journal SET hash = zeroblob(32) WHERE first_entry = (SELECT max(first_entry) FROM journal)";
    database(site.path()).execute_batch(last).unwrap();
    assert_differs(site.run(AUDIT), "do not give the hash");
}

#[test]
fn an_answer_of_another_release_or_one_cut_short_is_checked_and_said_to_be() {
    let (site, _) = stored("");
    let cut_short: fn(&mut Value) =
        |entry| entry.get_mut("solved").into_iter().for_each(|old| old["timed_out"] = json!(true));
    for (change, cause, code) in
        [(by_another as fn(&mut Value), "because release 0.0.1 made it", 3), (cut_short, "because the deadline cut", 1)]
    {
        let assert_shows =
            |ran: Ran, words: &str| assert!(ran.code == code && ran.stdout.contains(words), "{}", ran.stdout);
        let said = audit_after(&site, |database| rewrite(database, change)).ok().stdout;
        assert!(said.contains(cause) && said.contains("solved again  0"), "{said}");
        let infeasible = |entry: &mut Value| {
            change(entry);
            if let Some(placements) = entry.pointer_mut("/solved/placements") {
                placements[0]["location"] = placements[1]["location"].clone();
            }
        };
        assert_shows(audit_after(&site, |database| rewrite(database, infeasible)), "the journal gives \"no_layout\"");
        let dearer = |database: &Connection| {
            rewrite(database, change);
            database
                .execute_batch("UPDATE published SET event = json_replace(event, '$.data.saving.hours', 99)")
                .unwrap();
        };
        assert_shows(audit_after(&site, dearer), "`data.saving.hours` is recorded as 99");
    }
}

#[test]
fn a_range_of_dates_is_audited_from_the_snapshot_before_it() {
    let (site, _) = stored("");
    let range = format!("--from {} --to {}", date(40), date(49));
    let part = report(&site, &range);
    assert_eq!(
        (&part["reviews"], text(&part["first_day"]), text(&part["last_day"])),
        (&json!(10), &*date(40), &*date(49))
    );
    let spoil = |day: i32| {
        let change = "UPDATE published SET event = replace(event, '\"reason\":\"', '\"reason\":\"!') WHERE event ->> '$.data.date' = ?";
        assert_eq!(database(site.path()).execute(change, [date(day)]), Ok(1));
    };
    [5, 50].into_iter().for_each(spoil);
    assert_eq!(report(&site, &range), part);
    spoil(49);
    assert_differs(site.run(&format!("{AUDIT} {range}")), &format!("main.floor.{}.1.review", date(49)));
    assert!(site.run(&format!("{AUDIT} --from 2030-01-01 --site other")).stderr.contains("which has [\"main\"]"));
    assert!(site.run(&format!("{AUDIT} --to 2020-01-01")).stderr.contains("closes no day in that range"));
}

#[test]
fn changes_of_settings_and_layout_are_in_the_journal_and_need_no_file() {
    let mut site = Site::new("assumed", "");
    site.work(15, shifted);
    store(&site);
    site.write("site.toml", &site.read("site.toml").replace("2000", "1500"));
    site.write("locations.csv", &(site.read("locations.csv") + "NEAR,1,,\n"));
    site.work(10, shifted);
    assert!(store(&site).contains("\"to\":\"NEAR\""));
    let entries = batches(&database(site.path())).into_iter().flat_map(|batch| batch.1);
    let specs: Vec<Value> =
        entries.filter_map(|line| serde_json::from_str::<Value>(&line).unwrap().get("configured").cloned()).collect();
    assert_eq!(specs.iter().map(|spec| list(&spec["locations"][0]).len()).collect::<Vec<_>>(), [14, 15]);
    audit_after(&site, |_| {}).ok();
}

#[test]
fn every_kind_of_area_is_audited_explained_and_exported() {
    for (preset, days) in [("grocery", 24), ("scattered", 24), ("block-stack", 3), ("rack", 24)] {
        let site = Site::empty();
        site.run(&format!("simulate . --preset {preset} --days {days} --skus 12 --lines-per-day 300")).ok();
        let output = site.run("replay events.jsonl --config site.toml --state reslot.db").ok();
        assert_eq!(report(&site, "")["events"], output.lines().len(), "{preset}");
        site.run(&format!("explain {} --config site.toml", date(days - 2))).ok();
        site.write("export.jsonl", &site.run("export --config site.toml").ok().stdout);
        assert!(site.run("replay export.jsonl --config site.toml").ok().stdout == output.stdout, "{preset}");
    }
}

#[test]
fn a_store_is_a_file_of_its_very_name_whatever_that_means_to_sqlite() {
    let mut site = Site::new("assumed", "");
    site.work(2, shifted);
    site.save();
    for name in [":memory:", "file:other.db"] {
        site.run(&format!("replay events.jsonl --config site.toml --state {name}")).ok();
        site.run(&format!("backup copies/{name} --state {name}")).ok();
        assert_eq!(site.run(&format!("audit --state copies/{name} --json")).ok().json()["reviews"], 2);
    }
}

#[test]
fn a_missing_or_foreign_store_is_no_success() {
    let site = Site::new("assumed", "");
    assert!(site.run(AUDIT).stderr.contains("there is no store at"));
    site.write("reslot.db", &"no database ".repeat(100));
    let ran = site.run(AUDIT);
    assert!(ran.code == 1 && ran.stderr.contains("is damaged"), "{}", ran.stderr);
}
