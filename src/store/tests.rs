mod damage;
mod migrations;
mod names;

use reslot_core::engine::{Batch, DeadLetter};
use reslot_core::event::{Bytes, Record};

use super::*;

fn reading(next_offset: i64) -> Reading {
    let position = Position::at("log", 0, next_offset);
    Reading { positions: vec![position], ..Reading::default() }
}

/// How many events the released store has published.
const RELEASED_EVENTS: usize = 11;

/// A store of format 1 with the site "aisles".
fn released_store() -> Vec<u8> {
    zstd::decode_all(&include_bytes!("../../tests/fixtures/0.1.0/aisles/store.sqlite.zst")[..]).unwrap()
}

fn column(store: &Store, query: &str) -> Vec<String> {
    store.connection.prepare(query).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[test]
fn a_full_disk_stops_with_the_cause_and_no_position_advances() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder.path().join("s.db")).unwrap();
    store.commit(&Batch::default(), &reading(1)).unwrap();
    store.connection.pragma_update(None, "max_page_count", 40).unwrap();
    let dead = DeadLetter { record: Record::from_line("log", 1, vec![7; 500_000]), cause: String::new() };
    let outcome = store.commit(&Batch { dead_letters: vec![dead], ..Batch::default() }, &reading(2));
    assert!(matches!(outcome, Err(Error::Full { .. })), "{outcome:?}");
    assert_eq!(store.reading(None).unwrap(), reading(1));
}

#[test]
fn a_file_that_is_refused_is_left_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let [newer, foreign, damaged] = ["newer", "foreign", "damaged"].map(|name| folder.path().join(name));
    drop(Store::open_with(&newer, &[""; 99]).unwrap());
    Connection::open(&foreign).unwrap().execute_batch("CREATE TABLE photos (id)").unwrap();
    std::fs::write(&damaged, "no database ".repeat(100)).unwrap();
    for (path, cause) in [(newer, "from a newer release"), (foreign, "another program's"), (damaged, "is damaged")] {
        let before = std::fs::read(&path).unwrap();
        assert!(Store::open(&path).err().unwrap().to_string().contains(cause));
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

#[test]
fn a_second_writer_is_refused_until_the_first_has_gone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.db");
    let first = Store::open(&path).unwrap();
    assert_eq!(column(&first, "PRAGMA journal_mode"), ["wal"]);
    assert!(matches!(Store::open(&path), Err(Error::InUse { .. })));
    drop(first);
    assert!(Store::open(&path).is_ok());
}

#[test]
fn another_programs_write_lock_is_named_as_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.db");
    let mut store = Store::open(&path).unwrap();
    store.connection.busy_timeout(std::time::Duration::ZERO).unwrap();
    let other = Connection::open(&path).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert!(matches!(store.commit(&Batch::default(), &reading(1)), Err(Error::Locked { .. })));
}

#[test]
fn a_huge_dead_letter_travels_whole_in_pieces_that_fit() {
    let mut record = Record::from_line("log", 3, (0..2_000_000).map(|n| n as u8).collect());
    let pieces = |record: &Record| {
        OutgoingMessage::dead(&DeadLetter { record: record.clone(), cause: "why".into() }, Default::default())
    };
    let joined = |pieces: &[OutgoingMessage]| pieces.iter().flat_map(|piece| piece.value.clone()).collect::<Vec<_>>();
    assert_eq!(Some(Bytes(joined(&pieces(&record)))), record.value);
    record.headers.push(("huge".into(), Bytes(vec![1; 950_000])));
    assert_eq!(serde_json::from_slice::<Record>(&joined(&pieces(&record))).unwrap(), record);
    assert!(
        pieces(&record)
            .iter()
            .all(|piece| piece.value.len() + piece.headers.iter().map(|h| h.1.0.len()).sum::<usize>() < 990_000)
    );
}
