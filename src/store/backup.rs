//! A copy of the store as one commit left it, taken while a daemon writes.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::format::{self, MIGRATIONS};
use super::{Error, History, check};
use crate::open_files;

impl History {
    /// The copy is one file, and has its name only once it is whole, checked and on the disk.
    pub fn back_up(&self, target: &Path) -> anyhow::Result<()> {
        write_whole(target, |draft| {
            let mut copy = Connection::open(draft)?;
            // In one step, since a copy in several would begin again after each commit.
            let step = Backup::new(&self.connection, &mut copy)?.step(-1)?;
            ensure!(step == StepResult::Done, "the store is locked; try again");
            copy.pragma_update(None, "journal_mode", "DELETE")?;
            self.check(&copy).map_err(|error| anyhow!("{error}; keep your earlier backups"))?;
            Ok(std::fs::set_permissions(draft, self.path.metadata()?.permissions())?)
        })
    }

    /// The copy is checked in the store's place, so that a daemon's log is held back only while it is made.
    fn check(&self, copy: &Connection) -> Result<(), Error> {
        let format = format::of(copy, &self.path, MIGRATIONS.len())?;
        check::everything(copy, &MIGRATIONS[..format]).map_err(|error| Error::from_sqlite(&self.path, error))
    }
}

/// Lets `write` fill a draft, and then gives that the name `target`, which must be free.
pub fn write_whole(target: &Path, write: impl FnOnce(&Path) -> anyhow::Result<()>) -> anyhow::Result<()> {
    ensure!(target.symlink_metadata().is_err(), "{} exists already; choose another name", target.display());
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let attempt = || -> anyhow::Result<()> {
        std::fs::create_dir_all(folder)?;
        // A folder takes SQLite's side files away with it.
        let drafts = tempfile::Builder::new().prefix(".reslot-draft-").tempdir_in(folder)?;
        let draft = drafts.path().join("store.db");
        write(&draft)?;
        File::open(&draft)?.sync_all()?;
        tempfile::TempPath::try_from_path(draft)?.persist_noclobber(target)?;
        Ok(File::open(folder)?.sync_all()?)
    };
    let blame = |error| open_files::shortage().map_or(error, anyhow::Error::msg);
    attempt().map_err(blame).with_context(|| format!("{} was not written", target.display()))
}
