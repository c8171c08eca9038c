//! One changed byte, against `backup` and a start.

use std::fs;

use crate::brokers::small_site;
use crate::durability::{database, store, stored};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, usual};

/// Changes the byte that ends `words` in a page of a table or index.
fn change_byte(site: &Site, tree: &str, words: &str) {
    // Pages keep stale copies of what has moved, and a change to one of those harms nothing.
    database(site.path()).execute_batch("VACUUM").unwrap();
    let query = "SELECT group_concat(pgoffset) FROM dbstat WHERE name = ? AND pagetype = 'leaf'";
    let pages: String = database(site.path()).query_row(query, [tree], |row| row.get(0)).unwrap();
    let mut bytes = fs::read(site.path().join("reslot.db")).unwrap();
    let mut places =
        pages.split(',').map(|start| start.parse::<usize>().unwrap()).flat_map(|start| start..start + 4096);
    let at = places.find(|&at| bytes[..=at].ends_with(words.as_bytes())).expect(words);
    bytes[at] ^= 1;
    fs::write(site.path().join("reslot.db"), bytes).unwrap();
}

/// Spoils the store, expects each command to refuse it, and puts the sound one back.
#[track_caller]
fn assert_refused(site: &Site, spoil: impl FnOnce(), commands: &[&str], cause: &str) {
    let path = site.path().join("reslot.db");
    let sound = fs::read(&path).unwrap();
    spoil();
    let spoilt = fs::read(&path).unwrap();
    for command in commands {
        let ran = site.run(command);
        let says_all =
            ["reslot.db is damaged", cause, "restore a backup"].iter().all(|words| ran.stderr.contains(words));
        assert!(ran.code == 1 && says_all, "{command}, for {cause:?}: {}", ran.stderr);
        assert!(fs::read(&path).unwrap() == spoilt && !site.path().join("copy.db").exists(), "{command}");
    }
    fs::write(&path, sound).unwrap();
}

const BACKUP: &str = "backup copy.db --config site.toml";

#[test]
fn a_changed_byte_of_a_record_or_an_index_stops_a_backup_and_a_start() {
    let (site, _) = stored("");
    configure(site.path(), &Broker::stopped().settings());
    for (tree, words, cause) in [
        ("state", "\"quantity\":5", "fails its checksum"),
        ("sqlite_autoindex_state_1", "ledger0000003", "sqlite_autoindex_state_1"),
        ("published_by_subject", "floor", "published_by_subject"),
        ("sqlite_schema", "last_digest", "the table position lacks"),
    ] {
        assert_refused(&site, || change_byte(&site, tree, words), &[BACKUP, "run --config daemon.toml"], cause);
    }
    site.run(BACKUP).ok();
}

#[test]
fn a_changed_offset_or_unsent_record_stops_a_backup_and_a_start() {
    let broker = Broker::start(1);
    let site = small_site(&broker.settings().replace(".plans'", ".missing'"), 2);
    site.run("publish events.jsonl --config daemon.toml").ok();
    let daemon = Daemon::start(site.path());
    daemon.await_metric("reslot_outbox_depth", "", 2);
    daemon.stop();
    let commands = [BACKUP, "run --config daemon.toml"];
    let skip_a_record = || drop(database(site.path()).execute("UPDATE position SET next_offset = next_offset + 1", []));
    assert_refused(&site, skip_a_record, &commands, "the position in the topic");
    assert_refused(&site, || change_byte(&site, "outbox", "2026-01-05"), &commands, "of the outbox fails its checksum");
    site.run(BACKUP).ok();
}

#[test]
fn damage_to_the_journal_a_snapshot_or_their_indexes_stops_a_backup() {
    let (mut site, _) = stored("");
    for _ in 0..2 {
        site.work(1, usual);
        store(&site);
    }
    for index in ["sqlite_autoindex_journal_1", "sqlite_autoindex_snapshot_1"] {
        assert_refused(&site, || change_byte(&site, index, "main"), &[BACKUP], index);
    }
    assert_refused(
        &site,
        || change_byte(&site, "published", "{\""),
        &[BACKUP],
        "of the table published cannot be read",
    );
    let changed = |column: &str| {
        format!(
            "{column} = unhex(hex(substr({column}, 1, 29)) || iif(substr({column}, 30, 1) = x'00', '01', '00') || hex(substr({column}, 31)))"
        )
    };
    let last = "first_entry = (SELECT max(first_entry) FROM journal)";
    for (change, cause) in [
        (format!("UPDATE journal SET {}", changed("body")), "hash chain breaks"),
        (format!("UPDATE journal SET {} WHERE first_entry = 1", changed("marks")), "hash chain breaks"),
        (format!("UPDATE journal SET {} WHERE {last}", changed("hash")), "hash chain breaks"),
        ("DELETE FROM journal WHERE first_entry = 1".into(), "hash chain breaks"),
        (format!("DELETE FROM journal WHERE {last}"), "but the state rests on"),
        (format!("UPDATE snapshot SET {}", changed("body")), "fails its checksum"),
        ("UPDATE snapshot SET is_base = 1".into(), "hash chain breaks"),
        ("UPDATE published SET event = replace(event, 'floor', x'ff')".into(), "of the table published cannot be read"),
        ("UPDATE profile SET picks = '[1,'".into(), "of the table profile cannot be read"),
    ] {
        let spoil = || assert!(database(site.path()).execute(&change, []).unwrap() > 0, "{change}");
        assert_refused(&site, spoil, &[BACKUP], cause);
    }
    site.run(BACKUP).ok();
}
