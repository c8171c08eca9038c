use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

use super::*;
use crate::store::format::MIGRATIONS;

/// Changes rows in place, and then writes more than SQLite's cache holds.
const LONG_STEPS: [&str; 2] = [
    "UPDATE published SET subject = subject || '!'",
    "CREATE TABLE ballast (a); INSERT INTO ballast VALUES (randomblob(40_000_000))",
];

fn open_after(path: &Path, more: &[&str]) -> Result<Store, Error> {
    Store::open_with(path, &[MIGRATIONS, more].concat())
}

/// A released store as a daemon leaves it, a backup, and a store whose log a crash has left. Each has free pages.
fn released_files(folder: &Path) -> [PathBuf; 3] {
    let [stopped, backup, crashed] = ["stopped", "backup", "crashed"].map(|name| folder.join(name));
    fs::write(&stopped, released_store()).unwrap();
    let writer = Connection::open(&stopped).unwrap();
    writer.execute_batch("CREATE TABLE gone AS SELECT zeroblob(100_000); DROP TABLE gone").unwrap();
    for suffix in ["", "-wal"] {
        fs::copy(files::beside(&stopped, suffix), files::beside(&crashed, suffix)).unwrap();
    }
    History::open(&stopped).unwrap().back_up(&backup).unwrap();
    [stopped, backup, crashed]
}

/// The file and its log, which is empty where there is none.
fn bytes(path: &Path) -> [Vec<u8>; 2] {
    ["", "-wal"].map(|suffix| fs::read(files::beside(path, suffix)).unwrap_or_default())
}

/// The format, the events that the first long step has changed, and whether the second has been made.
fn progress(path: &Path) -> (u32, u32, bool) {
    let connection = Connection::open(path).unwrap();
    check::pages_and_indexes(&connection, None).unwrap();
    let query = "SELECT user_version, (SELECT count(*) FROM published WHERE subject LIKE '%!'),
                 EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'ballast') FROM pragma_user_version";
    connection.query_row(query, [], |row| row.try_into()).unwrap()
}

#[test]
fn a_migration_runs_once_and_keeps_the_data() {
    let folder = tempfile::tempdir().unwrap();
    for path in released_files(folder.path()) {
        for _ in 0..2 {
            let store = open_after(&path, &LONG_STEPS[..1]).unwrap();
            assert_eq!(column(&store, "SELECT subject FROM published WHERE position = 1"), ["floor!"]);
            assert_eq!(column(&store, "PRAGMA journal_mode"), ["wal"]);
        }
    }
}

#[test]
fn a_migration_that_fails_leaves_a_store_a_backup_and_a_crashs_log_byte_for_byte() {
    let folder = tempfile::tempdir().unwrap();
    for path in released_files(folder.path()) {
        let before = bytes(&path);
        let error = open_after(&path, &[LONG_STEPS[0], LONG_STEPS[1], "nonsense"]).err().unwrap();
        assert!(matches!(error, Error::NotMigrated { from: 1, .. }), "{error}");
        assert!(bytes(&path) == before, "{}", path.display());
    }
}

/// The test runs itself as the process that migrates, and kills that once a part of the commit is in the files.
#[test]
fn a_migration_that_is_killed_in_its_commit_leaves_the_old_store_and_the_next_start_makes_it() {
    const VICTIM: &str = "RESLOT_TEST_STORE_TO_MIGRATE";
    if let Some(path) = std::env::var_os(VICTIM) {
        return drop(open_after(path.as_ref(), &LONG_STEPS).unwrap());
    }
    let size = |path: &Path| -> u64 {
        ["", "-wal"]
            .iter()
            .filter_map(|suffix| files::beside(path, suffix).metadata().ok())
            .map(|file| file.len())
            .sum()
    };
    let migrated = |events: u32| ((MIGRATIONS.len() + LONG_STEPS.len()) as u32, events, true);
    for which in 0..3 {
        // A kill may come too late on a busy machine, and must then leave the whole new store.
        let is_killed_in_time = |_| {
            let folder = tempfile::tempdir().unwrap();
            let path = &released_files(folder.path())[which];
            let (before, mut command) = (size(path), Command::new(std::env::current_exe().unwrap()));
            command.args(["--exact", std::thread::current().name().unwrap()]).env(VICTIM, path);
            let mut process = command.stdout(Stdio::null()).spawn().unwrap();
            while size(path) < before + 1_000_000 && process.try_wait().unwrap().is_none() {
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
            process.kill().unwrap();
            let was_killed = process.wait().unwrap().signal() == Some(9);

            // A reader may not take the write back, and must not see it either.
            let read = History::open(path).map(|history| history.outline("aisles").unwrap().published_events.len());
            assert!(matches!(read, Ok(RELEASED_EVENTS) | Err(Error::Interrupted { .. })), "{read:?}");
            let found = progress(path);
            assert!(found == (1, 0, false) || found == migrated(RELEASED_EVENTS as u32), "{found:?}");
            drop(open_after(path, &LONG_STEPS).unwrap());
            assert_eq!(progress(path), migrated(RELEASED_EVENTS as u32));
            was_killed && found.0 == 1
        };
        assert!((0..20).any(is_killed_in_time));
    }
}
