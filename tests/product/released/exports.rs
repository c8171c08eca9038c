//! Exports of all five sites: of their whole journals, and of journals that begin with a snapshot.

use super::{KINDS, assert_carried_on, configured, later_events, lines, unpacked_text};

#[test]
fn an_export_replays_to_the_released_bytes_and_its_store_is_carried_on_from() {
    for name in ["export", "export-from-snapshot"] {
        let site = configured(&KINDS);
        site.write("export.jsonl", &unpacked_text(&format!("{name}.jsonl")));
        let replayed = site.run("replay export.jsonl --config site.toml --state reslot.db").ok().stdout;
        assert_eq!(replayed, unpacked_text(&format!("{name}.replayed.jsonl")));

        site.write("later.jsonl", &lines(&later_events()));
        let published = site.run("replay later.jsonl --config site.toml --state reslot.db --strict").ok().lines();
        for kind in KINDS {
            assert_carried_on(kind, &published, &site.path().join("reslot.db"));
        }
        assert_eq!(site.run("audit --config site.toml --json").ok().lines().len(), KINDS.len());
        site.run("backup copy.db --config site.toml").ok();
    }
}
