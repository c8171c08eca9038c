//! What is wrong with a user's input, where, and what to do about it.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file of thousands of bad rows should not scroll its first errors off the screen.
const MOST_SHOWN: usize = 200;

#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub file: Option<PathBuf>,
    pub line: Option<usize>,
    pub cause: String,
    pub remedy: String,
}

impl Fault {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into(), remedy: remedy.into() }
    }

    pub fn on_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        write!(f, "{}; {}", self.cause, self.remedy)
    }
}

/// Every fault found in one pass, so that a user can mend them all before trying again.
#[derive(Debug, Default, Clone, PartialEq)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn push(&mut self, fault: Fault) {
        self.0.push(fault);
    }

    pub fn add(&mut self, cause: impl Into<String>, remedy: impl Into<String>) {
        self.push(Fault::new(cause, remedy));
    }

    pub fn append(&mut self, more: Faults) {
        self.0.extend(more.0);
    }

    pub fn retain(&mut self, keep: impl Fn(&Fault) -> bool) {
        self.0.retain(keep);
    }

    /// Names `file` in each fault that has no file yet, and puts them in reading order.
    pub fn in_file(mut self, file: &Path) -> Self {
        for fault in &mut self.0 {
            fault.file.get_or_insert_with(|| file.to_owned());
        }
        self.0.sort_by_key(|fault| (fault.file.as_deref() != Some(file), fault.file.clone(), fault.line));
        self
    }

    /// `value`, if nothing was wrong.
    pub fn or<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let [only] = self.0.as_slice() {
            return only.fmt(f);
        }
        write!(f, "{} problems", self.0.len())?;
        for fault in self.0.iter().take(MOST_SHOWN) {
            write!(f, "\n  {fault}")?;
        }
        if self.0.len() > MOST_SHOWN {
            write!(f, "\n  and {} more", self.0.len() - MOST_SHOWN)?;
        }
        Ok(())
    }
}

impl std::error::Error for Faults {}
