//! The process's limit on open files, which sockets and pipes count against too.

use std::fs::File;

use rustix::io::Errno;
use rustix::process::{Resource, getrlimit};

/// Whatever failed has closed what it had opened, so a shortage shows as few files to spare, not as none.
const FEWEST_SPARE: usize = 8;

pub fn limit() -> u64 {
    getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX)
}

/// The cause and the remedy, if the process can open hardly any more files. Libraries give other reasons then.
pub fn shortage() -> Option<String> {
    let spare: Result<Vec<File>, _> = (0..FEWEST_SPARE).map(|_| File::open("/dev/null")).collect();
    match Errno::from_io_error(&spare.err()?)? {
        Errno::MFILE => Some(format!(
            "too many open files: the process has reached its limit of {}; raise it with `ulimit -n` or `LimitNOFILE`",
            limit()
        )),
        Errno::NFILE => Some("too many open files on this machine; raise `fs.file-max`, or end other programs".into()),
        _ => None,
    }
}
