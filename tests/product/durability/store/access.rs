//! A second daemon, another user's side files, and a lack of file descriptors.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, usual};

const REPLAY: &str = "replay events.jsonl --config site.toml --state reslot.db";

fn two_days() -> Site {
    let mut site = Site::new("assumed", "");
    site.work(2, usual);
    site.save();
    site
}

fn said(command: &mut Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_second_daemon_is_refused_where_the_first_made_the_store_through_a_link() {
    let site = two_days();
    configure(site.path(), &Broker::stopped().settings());
    std::os::unix::fs::symlink("target.db", site.path().join("reslot.db")).unwrap();
    let first = Daemon::start(site.path());
    for name in ["reslot.db", "target.db"] {
        site.write("second.toml", &format!("[store]\npath = '{name}'\n{}", site.read("daemon.toml")));
        let ran = site.run("run --config second.toml");
        assert!(ran.code == 1 && ran.stderr.contains("in use by another reslot"), "{}", ran.stderr);
    }
    first.stop();
}

/// Root may write any file, so it acts as two other users. Anyone else takes its own rights away instead.
#[test]
fn side_files_that_another_users_audit_has_left_are_named_with_their_owner() {
    const OWNER: u32 = 64_001;
    const AUDITOR: u32 = 64_002;
    let site = two_days();
    configure(site.path(), &Broker::stopped().settings());
    let (at, tester) = (|name: &str| site.path().join(name), site.path().metadata().unwrap().uid());
    let set_mode = |name: &str, mode: u32| fs::set_permissions(at(name), Permissions::from_mode(mode)).unwrap();
    // Other users may have no way to the build's folder.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_reslot")).arg(at("reslot")).status().unwrap().success());
    site.path().read_dir().unwrap().for_each(|file| set_mode(file.unwrap().file_name().to_str().unwrap(), 0o755));
    set_mode(".", 0o777);
    let run_as = |user: u32, arguments: &str| {
        let mut command = Command::new(at("reslot"));
        if tester == 0 {
            command.uid(user).gid(user);
        }
        said(command.current_dir(site.path()).args(arguments.split(' ')))
    };
    assert_eq!(run_as(OWNER, REPLAY).0, Some(0));
    set_mode("reslot.db", 0o644);
    assert_eq!(run_as(AUDITOR, "audit --config site.toml").0, Some(0));
    if tester != 0 {
        set_mode("reslot.db-shm", 0o444);
    }
    let before = fs::read(at("reslot.db")).unwrap();
    let (code, cause) = run_as(OWNER, "run --config daemon.toml");
    let culprit = format!("uid {}, mode ", if tester == 0 { AUDITOR } else { tester });
    let says_all = ["reslot.db-shm (owner ", &culprit, "chown"].iter().all(|words| cause.contains(words));
    assert!(code == Some(1) && says_all && !cause.contains("reslot.db (owner"), "{cause}");
    assert!(fs::read(at("reslot.db")).unwrap() == before);

    ["reslot.db-wal", "reslot.db-shm"].into_iter().for_each(|name| set_mode(name, 0o666));
    set_mode("reslot.db.lock", 0o000);
    let (code, cause) = run_as(OWNER, REPLAY);
    assert!(code == Some(1) && cause.contains("reslot.db.lock (owner "), "{cause}");
    // A lock that can be read is no hindrance.
    set_mode("reslot.db.lock", 0o444);
    let (code, cause) = run_as(OWNER, REPLAY);
    assert_eq!(code, Some(0), "{cause}");
}

#[test]
fn a_lack_of_file_descriptors_is_named_and_not_blamed_on_the_store() {
    let site = two_days();
    for arguments in [REPLAY, "audit --config site.toml", "backup copy.db --config site.toml"] {
        let under = |limit: u32| {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("ulimit -n {limit}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_reslot")]);
            said(shell.current_dir(site.path()))
        };
        // Descriptors that the test's runner passes on can keep the program from being loaded at all.
        let failures = (4..64).map(under).take_while(|(code, _)| *code != Some(0));
        let causes: Vec<String> = failures.map(|(_, cause)| cause).filter(|cause| cause.contains(".db")).collect();
        assert!(!causes.is_empty(), "{arguments}");
        for cause in causes {
            assert!(cause.contains("too many open files") && cause.contains("ulimit -n"), "{arguments}: {cause}");
        }
    }
}
