use std::fs;
use std::path::Path;

use super::*;

const SITE: &str = "aisles";

/// What checksums and hashes vouch for, as the indexes find it.
fn vouched_for(path: &Path) -> String {
    let history = History::open(path).unwrap();
    let (outline, present, _) = history.present(SITE).unwrap();
    let mut text = format!("{:?} {} {:?}", present.records, outline.base, outline.snapshots);
    for &(entry, _) in &outline.snapshots {
        text += &format!("{:?}", history.snapshot(SITE, entry).unwrap());
    }
    let mut entry = 0;
    while let Some(JournalBatch { first_entry, head, marks, body }) = history.batch_after(SITE, entry).unwrap() {
        text += &format!("{first_entry} {head} {marks:?} {:?}", zstd::decode_all(body.0.as_slice()).unwrap());
        entry = head.entries;
    }
    text
}

fn records(store: &Store) -> Vec<String> {
    column(store, "SELECT concat(site, part, key, value) FROM state ORDER BY site, part, key")
}

/// `RESLOT_BYTE_STEP=1` tries every byte.
#[test]
fn a_changed_byte_anywhere_is_refused_by_backups_and_starts_or_changes_nothing_that_they_vouch_for() {
    let step = std::env::var("RESLOT_BYTE_STEP").map_or(499, |step| step.parse().unwrap());
    let (sound, folder) = (released_store(), tempfile::tempdir().unwrap());
    let path = folder.path().join("sound.db");
    fs::write(&path, &sound).unwrap();
    let (expected, expected_records) = (vouched_for(&path), records(&Store::open(&path).unwrap()));
    let (mut tried, mut refused_backups, mut refused_starts) = (0, 0, 0);
    for at in (0..sound.len()).step_by(step) {
        let (mut spoilt, folder) = (sound.clone(), tempfile::tempdir().unwrap());
        let [path, copy] = ["spoilt.db", "copy.db"].map(|name| folder.path().join(name));
        spoilt[at] ^= 1 << (at % 8);
        fs::write(&path, &spoilt).unwrap();
        match History::open(&path).map(|history| history.back_up(&copy)) {
            Ok(Ok(())) => assert!(vouched_for(&copy) == expected, "byte {at}"),
            _ => refused_backups += usize::from(!copy.exists()),
        }
        match Store::open(&path) {
            Ok(store) => assert!(records(&store) == expected_records, "byte {at}"),
            Err(error) => {
                assert!(fs::read(&path).unwrap() == spoilt, "byte {at}: {error}");
                refused_starts += 1;
            }
        }
        tried += 1;
    }
    println!("Of {tried} changed bytes, backups refused {refused_backups}, and starts {refused_starts}.");
    assert!(refused_backups > refused_starts && refused_starts > 0);
}

/// Changes the last byte of `words` in a page of a table or index, under an open store.
fn spoil(store: &Store, tree: &str, words: &str) {
    store.fold_log().unwrap();
    let pages =
        column(store, &format!("SELECT pgoffset || '' FROM dbstat WHERE name = '{tree}' AND pagetype = 'leaf'"));
    let mut bytes = fs::read(&store.path).unwrap();
    let find = |start: usize| Some(start + memchr::memmem::find(&bytes[start..start + 4096], words.as_bytes())?);
    let at = pages.iter().find_map(|start| find(start.parse().unwrap())).unwrap();
    bytes[at + words.len() - 1] ^= 4;
    fs::write(&store.path, bytes).unwrap();
    store.connection.pragma_update(None, "shrink_memory", 1).unwrap();
}

#[test]
fn damage_that_comes_while_the_store_is_open_gets_into_no_snapshot() {
    for (tree, words, cause) in [
        ("state", "STAGING", "fails its checksum"),
        ("sqlite_autoindex_state_1", "stock0000003", "sqlite_autoindex_state_1"),
        ("sqlite_autoindex_state_1", "aisles", "sqlite_autoindex_state_1"),
        ("published_by_subject", "floor", "published_by_subject"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("s.db");
        fs::write(&path, released_store()).unwrap();
        let mut store = Store::open(&path).unwrap();
        let heads = store.tip(0, 1, |_| true).unwrap().heads;
        assert_eq!(store.snapshots(&heads).unwrap().len(), 1);
        spoil(&store, tree, words);
        store.next_index_check.set(std::time::Instant::now());
        let for_the_topic = store.snapshots(&heads).map(drop);
        let close = store.commit_offline(&Batch { closes: 1, ..Batch::default() });
        for outcome in
            [for_the_topic, close.and_then(|()| store.transact(|transaction| snapshot::add(transaction, SITE)))]
        {
            let said = outcome.expect_err(words).to_string();
            assert!(said.contains(cause) && said.contains("restore a backup"), "{said}");
        }
    }
}
