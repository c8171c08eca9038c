//! What release 0.1.0 wrote and offered, held against today's binary. docs/compatibility.md has the promises.

mod daemons;
mod exports;
mod first_store;
mod interface;
mod stores;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::site::Site;
use crate::support::{lines, list, project, text};

/// Each is a site, named for its kind of area.
const KINDS: [&str; 5] = ["aisles", "pick-loop", "scattered", "block-stack", "rack"];

fn fixture(name: &str) -> PathBuf {
    project("tests/fixtures/0.1.0").join(name)
}

fn unpacked(name: &str) -> Vec<u8> {
    zstd::decode_all(std::fs::File::open(fixture(&format!("{name}.zst"))).unwrap()).unwrap()
}

fn unpacked_text(name: &str) -> String {
    String::from_utf8(unpacked(name)).unwrap()
}

fn unpacked_lines(name: &str) -> Vec<Value> {
    unpacked_text(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// What the released binary said of a site's store, and of the events that follow it.
fn recorded(kind: &str) -> Value {
    serde_json::from_slice(&unpacked(&format!("{kind}/recorded.json"))).unwrap()
}

/// A folder whose `site.toml` has these sites.
fn configured(kinds: &[&str]) -> Site {
    let (site, mut config) = (Site::empty(), String::new());
    for kind in kinds {
        config += &std::fs::read_to_string(fixture(&format!("{kind}.toml"))).unwrap();
        std::os::unix::fs::symlink(fixture(kind), site.path().join(kind)).unwrap();
    }
    site.write("site.toml", &config);
    site
}

/// The same, with a fixture as its `reslot.db`.
fn with_store(kinds: &[&str], name: &str) -> Site {
    let site = configured(kinds);
    std::fs::write(site.path().join("reslot.db"), unpacked(name)).unwrap();
    site
}

fn stored(kind: &str) -> Site {
    with_store(&[kind], &format!("{kind}/store.sqlite"))
}

/// The events that finish each site's plan and go on for a week, in order of time.
fn later_events() -> Vec<Value> {
    let mut events: Vec<Value> =
        KINDS.iter().flat_map(|kind| list(&recorded(kind)["later"]["events"]).to_vec()).collect();
    events.sort_by(|a, b| text(&a["time"]).cmp(text(&b["time"])));
    events
}

/// Objects may have gained fields since they were recorded. All else is as it was.
#[track_caller]
fn assert_holds(found: &Value, recorded: &Value, place: &str) {
    match (found, recorded) {
        (Value::Object(_), Value::Object(fields)) => {
            for (name, value) in fields {
                assert_holds(&found[name], value, &format!("{place}.{name}"));
            }
        }
        (Value::Array(items), Value::Array(recorded)) if items.len() == recorded.len() => {
            for (at, (item, recorded)) in items.iter().zip(recorded).enumerate() {
                assert_holds(item, recorded, &format!("{place}[{at}]"));
            }
        }
        _ => assert_eq!(found, recorded, "{place}"),
    }
}

/// The rows of the view that users may query.
fn profiles(store: &Path, kind: &str) -> Value {
    let store = rusqlite::Connection::open_with_flags(store, rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY).unwrap();
    let query = "SELECT json_group_array(json_array(sku, weekday, days, picks, units) ORDER BY sku, weekday)
                 FROM weekday_profile WHERE site = ?";
    store.query_row(query, [kind], |row| row.get::<_, String>(0)).unwrap().parse().unwrap()
}

/// What must follow from a site's later events however reviews decide: the old plan is completed, each day is
/// reviewed on the old history, and the profiles are those that the release counted.
#[track_caller]
fn assert_carried_on(kind: &str, published: &[Value], store: &Path) {
    let recorded = recorded(kind);
    let own = |events: &[Value], ending: &str| -> Vec<Value> {
        let is_own = |event: &&Value| event["site"] == kind && text(&event["type"]).ends_with(ending);
        events.iter().filter(is_own).map(|event| event["data"].clone()).collect()
    };
    let expected = list(&recorded["later"]["published"]);
    let closing = |events: &[Value]| {
        own(events, "plan.closed").into_iter().find(|closed| closed["plan_id"] == recorded["plan_id"]).expect(kind)
    };
    assert_eq!(closing(published)["outcome"], "completed", "{kind}");
    assert_holds(&closing(published), &closing(expected), kind);
    let reviewed = |events: &[Value]| -> Vec<(Value, Value, bool)> {
        let gist = |review: Value| (review["area"].clone(), review["date"].clone(), review["cause"] == "short_history");
        own(events, "review.completed").into_iter().map(gist).collect()
    };
    assert_eq!(reviewed(published), reviewed(expected), "{kind}");
    assert_eq!(profiles(store, kind), recorded["later"]["profiles"], "{kind}");
}
