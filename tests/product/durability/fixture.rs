//! A store as format 1 was first written. Every later release must open it whole, find its chain intact and
//! carry on from it. Only the release that wrote it must also reproduce its decisions.

use std::path::Path;

use serde_json::{Value, json};

use super::store;
use crate::support::site::{Site, date, shifted};
use crate::support::{list, text};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1.sqlite");
const DAYS: i32 = 30;

/// Returns the number of entries.
fn assert_intact(site: &Site, reviews: i32) -> usize {
    let ran = site.run("audit --config site.toml --json");
    let report = ran.json();
    assert_eq!(report["difference"], Value::Null);
    if list(&report["other_releases"]).is_empty() {
        assert_eq!(json!([ran.code, report["reviews"], report["plans"]]), json!([0, reviews, 1]));
    }
    text(&report["head"]).split(':').next().unwrap().parse().unwrap()
}

#[test]
fn a_store_of_format_1_opens_whole_has_its_chain_intact_and_is_carried_on_from() {
    let mut site = Site::new("confirmed", "");
    std::fs::copy(FIXTURE, site.path().join("reslot.db")).unwrap();
    let format = super::database(site.path()).pragma_query_value(None, "user_version", |row| row.get(0));
    assert_eq!(format, Ok(1), "the fixture must stay as it was written");
    let entries = assert_intact(&site, DAYS);
    assert!(site.run("export --config site.toml").ok().stderr.contains(&format!("Exported {entries} entries")));
    assert!(
        site.run("plan show main.floor.2026-01-25.1 --config site.toml").ok().stdout.contains("Approved by shift-lead")
    );

    site.day = DAYS;
    site.events.clear();
    site.work(1, shifted);
    site.events.iter_mut().for_each(|event| event["source"] = json!("later"));
    let review: Value = serde_json::from_str(store(&site).lines().next().unwrap()).unwrap();
    assert_eq!(review["data"]["date"], date(DAYS));
    assert!(review["data"]["programme"].is_object(), "the history or the stock was lost: {review}");
    assert!(assert_intact(&site, DAYS + 1) > entries);
}

#[test]
#[ignore = "writes the fixture, which must not change once a release has its format"]
fn write_the_fixture() {
    let mut site = Site::new("confirmed", "");
    site.work(21, shifted);
    store(&site);
    let plan = site.last("plan.proposed");
    site.verdict("approved", &plan);
    list(&plan["moves"]).iter().for_each(|step| site.confirm(&plan, step));
    site.write("site.toml", &site.read("site.toml").replace("2000", "2500"));
    site.work(DAYS - 21, shifted);
    store(&site);
    site.run("backup copy.db --config site.toml").ok();
    rusqlite::Connection::open(site.path().join("copy.db"))
        .unwrap()
        .execute_batch("PRAGMA page_size = 512; VACUUM")
        .unwrap();
    std::fs::create_dir_all(Path::new(FIXTURE).parent().unwrap()).unwrap();
    std::fs::copy(site.path().join("copy.db"), FIXTURE).unwrap();
}
