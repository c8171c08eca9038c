//! A store of format 1 with thirty days, a change of settings, a completed plan, and pages of 512 bytes.

use serde_json::json;

use super::fixture;
use crate::support::site::{Site, date, shifted};
use crate::support::text;

const DAYS: i32 = 30;

/// Returns the number of entries.
#[track_caller]
fn assert_audited(site: &Site, reviews: i32) -> usize {
    let report = site.run("audit --config site.toml --json").ok().json();
    assert_eq!(json!([report["reviews"], report["plans"]]), json!([reviews, 1]));
    text(&report["head"]).split(':').next().unwrap().parse().unwrap()
}

#[test]
fn a_store_whose_settings_have_changed_opens_whole_and_is_carried_on_from() {
    let mut site = Site::new("confirmed", "");
    let written = std::fs::read(fixture("../format-1.sqlite")).unwrap();
    std::fs::write(site.path().join("reslot.db"), &written).unwrap();
    let entries = assert_audited(&site, DAYS);
    assert!(site.run("export --config site.toml").ok().stderr.contains(&format!("Exported {entries} entries")));
    let shown = site.run("plan show main.floor.2026-01-25.1 --config site.toml").ok().stdout;
    assert!(shown.contains("Approved by shift-lead"), "{shown}");

    site.day = DAYS;
    site.events.clear();
    site.work(1, shifted);
    site.events.iter_mut().for_each(|event| event["source"] = json!("later"));
    site.save();
    let review = site.run("replay events.jsonl --config site.toml --state reslot.db").ok().lines().remove(0);
    assert_eq!(review["data"]["date"], date(DAYS));
    assert!(review["data"]["programme"].is_object(), "the history or the stock was lost: {review}");
    assert!(assert_audited(&site, DAYS + 1) > entries);
}
