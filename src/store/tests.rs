use std::path::Path;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::config::{Execution, SiteSpec};
use crate::engine::{Batch, DeadLetter, Mode};
use crate::event::{Bytes, Record, decode};
use crate::optimiser;
use crate::site::{Input, Site};
use crate::testing::{seeded, site};

/// Forty days in which the busiest SKU changes twice, with a repeat, a wrong date and a bad line.
fn log() -> Vec<Record> {
    let start: crate::day::Day = "2026-01-05".parse().unwrap();
    let mut events: Vec<(i32, &str, Value)> = (0..6)
        .map(|sku| (0, "wms.inventory.counted", json!({"sku": sku, "location": format!("L{sku}"), "quantity": 5})))
        .collect();
    for day in 0..40 {
        let lines: Vec<_> =
            (0..6).map(|sku| json!({"sku": sku, "picks": if sku == 5 - day / 27 { 90 } else { 9 - sku }})).collect();
        events.push((day, "wms.demand.observed", json!({"date": start + day, "lines": lines})));
        events.push((
            if day == 9 { 9000 } else { day },
            "wms.order.placed",
            json!({"order_id": day % 30, "lines": [{"sku": "new", "quantity": 2}]}),
        ));
    }
    let event = |(id, (day, kind, data)): (usize, (i32, &str, Value))| {
        json!({"specversion": "1.0", "id": id, "source": "wms", "type": kind, "time": format!("{}T12:00:00Z", start + day), "data": data}).to_string()
    };
    let mut lines: Vec<_> = events.into_iter().enumerate().map(event).collect();
    lines.insert(60, lines[7].clone());
    lines.insert(30, "garbage".into());
    lines.into_iter().enumerate().map(|(at, line)| Record::from_line("log", at, line.into())).collect()
}

fn position(next_offset: usize) -> Position {
    Position { topic: "log".into(), partition: 0, next_offset: next_offset as i64, last: None }
}

fn solve(engine: &mut Engine) {
    let answer = engine.problems().next().map(|(_, problem)| optimiser::solve(problem));
    answer.into_iter().for_each(|solution| engine.answer("main", solution));
}

/// One life of a process. After each record it may solve (bit 0) and commit (bit 1), and it dies when `script` ends.
fn live(path: &Path, spec: &SiteSpec, script: Option<&[u8]>) {
    let (mut store, sites) = (Store::open(path).unwrap(), std::slice::from_ref(spec));
    let mut engine = Engine::new(sites, Mode::Stored);
    store.restore(&mut engine).unwrap();
    engine.start(sites, None);
    let (records, first) =
        (log(), store.positions().unwrap().pop().map_or(0, |position| position.next_offset as usize));
    for (at, record) in records.iter().enumerate().skip(first) {
        let Some(&step) = script.map_or(Some(&1), |script| script.get(at - first)) else { return };
        engine.receive(record.clone(), decode(record));
        if step & 1 == 1 {
            solve(&mut engine);
        }
        if step & 2 == 2 {
            store.commit(&engine.take_batch().unwrap(), &[position(at + 1)]).unwrap();
        }
    }
    while engine.problems().next().is_some() {
        solve(&mut engine);
    }
    store.commit(&engine.take_batch().unwrap(), &[position(records.len())]).unwrap();
}

fn column(store: &Store, query: &str) -> Vec<String> {
    store.connection.prepare(query).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// The journal's lines, once its hash chain has been checked.
fn journal(store: &Store) -> String {
    let mut statement = store.connection.prepare("SELECT hash, body FROM journal ORDER BY first_entry").unwrap();
    let (mut previous, mut lines) = ([0; 32], Vec::new());
    for row in statement.query_map([], |row| Ok((row.get::<_, [u8; 32]>(0)?, row.get::<_, Vec<u8>>(1)?))).unwrap() {
        let (hash, body) = row.unwrap();
        let text = zstd::decode_all(body.as_slice()).unwrap();
        assert_eq!(blake3::hash(&[previous.as_slice(), &text].concat()), hash);
        previous = hash;
        lines.extend(text);
    }
    String::from_utf8(lines).unwrap()
}

fn contents(path: &Path) -> [Vec<String>; 4] {
    let store = Store::open(path).unwrap();
    [
        column(&store, "SELECT destination || CAST(value AS TEXT) FROM outbox ORDER BY destination, id"),
        column(&store, "SELECT part || '/' || key || '=' || value FROM state ORDER BY 1"),
        column(&store, "SELECT sku || days || picks || units FROM profile ORDER BY 1"),
        journal(&store).lines().map(String::from).collect(),
    ]
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn crashes_and_slow_solves_change_nothing(scripts in prop::collection::vec(prop::collection::vec(0..4u8, 1..25), 8), is_assumed: bool) {
        let (folder, mut spec) = (tempfile::tempdir().unwrap(), site(6));
        spec.settings.execution = if is_assumed { Execution::Assumed } else { Execution::Confirmed };
        let (calm, rough) = (folder.path().join("calm.db"), folder.path().join("rough.db"));
        live(&calm, &spec, None);
        scripts.iter().for_each(|script| live(&rough, &spec, Some(script)));
        live(&rough, &spec, None);
        let expected = contents(&calm);
        prop_assert!(expected[0].iter().filter(|letter| letter.contains("plan.proposed")).count() >= 2);
        prop_assert_eq!(contents(&rough), expected);
    }
}

#[test]
fn the_journal_alone_reproduces_all_that_was_published() {
    let folder = tempfile::tempdir().unwrap();
    live(&folder.path().join("s.db"), &site(6), None);
    let (store, mut again) = (Store::open(&folder.path().join("s.db")).unwrap(), Site::default());
    for line in journal(&store).lines() {
        again.apply(&serde_json::from_str::<Input>(line).unwrap());
    }
    let published: Vec<_> = again.take_published().iter().map(|event| serde_json::to_string(event).unwrap()).collect();
    assert!(published.len() > 40);
    assert_eq!(published, column(&store, "SELECT event FROM published ORDER BY position"));
}

#[test]
fn a_full_disk_stops_with_the_cause_and_no_position_advances() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = Store::open(&folder.path().join("s.db")).unwrap();
    store.commit(&Batch::default(), &[position(1)]).unwrap();
    store.connection.pragma_update(None, "max_page_count", 20).unwrap();
    let dead = DeadLetter { record: Record::from_line("log", 1, vec![7; 500_000]), cause: String::new() };
    let outcome = store.commit(&Batch { dead_letters: vec![dead], ..Batch::default() }, &[position(2)]);
    assert!(matches!(outcome, Err(Error::Full { .. })), "{outcome:?}");
    assert_eq!(store.positions().unwrap(), [position(1)]);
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
fn migrations_run_once_keep_the_data_and_fail_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.db");
    let steps = ["CREATE TABLE t (a); INSERT INTO t VALUES ('kept')", "UPDATE t SET a = a || '!'", "nonsense"];
    drop(Store::open_with(&path, &steps[..1]).unwrap());
    assert!(Store::open_with(&path, &steps).is_err());
    for _ in 0..2 {
        assert_eq!(column(&Store::open_with(&path, &steps[..2]).unwrap(), "SELECT a FROM t"), ["kept!"]);
    }
}

#[test]
fn a_huge_dead_letter_travels_whole_in_pieces_that_fit() {
    let mut record = Record::from_line("log", 3, (0..2_000_000).map(|n| n as u8).collect());
    let pieces = |record: &Record| Letter::dead(&DeadLetter { record: record.clone(), cause: "why".into() });
    let joined = |pieces: &[Letter]| pieces.iter().flat_map(|piece| piece.value.clone()).collect::<Vec<_>>();
    assert_eq!(Some(Bytes(joined(&pieces(&record)))), record.value);
    record.headers.push(("huge".into(), Bytes(vec![1; 950_000])));
    assert_eq!(serde_json::from_slice::<Record>(&joined(&pieces(&record))).unwrap(), record);
    assert!(
        pieces(&record)
            .iter()
            .all(|piece| piece.value.len() + piece.headers.iter().map(|h| h.1.0.len()).sum::<usize>() < 990_000)
    );
}
