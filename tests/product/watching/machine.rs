//! The commands that docs/deploy.md gives for a machine with the systemd unit, run on a folder that stands for it.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use super::{feed, finish, read};
use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, shifted};
use crate::support::{Ran, of_type, text};

/// What the tests cannot have. Like the real one, `systemd-run` reads its file with no shell's expansions.
const STAND_INS: [(&str, &str); 3] = [
    ("sudo", r#"exec "$@""#),
    ("systemctl", r#"echo "$*""#),
    (
        "systemd-run",
        r#"while [[ $1 == --* ]]; do
               [[ $1 == --property=EnvironmentFile=* ]] && mapfile -t secrets <"${1#*File=-}"
               shift
           done
           exec env "${secrets[@]}" "$@""#,
    ),
];

/// The first block of commands under a heading.
fn documented(heading: &str) -> String {
    let manual = read("docs/deploy.md");
    let section = manual.split_once(&format!("### {heading}\n")).unwrap().1;
    section.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0.into()
}

/// A site with one proposed plan in its store, which lies behind a link as `DynamicUser` has it.
struct Machine {
    site: Site,
    broker: Broker,
}

impl Machine {
    fn with_daemon() -> (Self, Daemon) {
        let (mut site, broker) = (Site::new("confirmed", ""), Broker::start(1));
        site.work(21, shifted);
        site.save();
        ["private", "bin"].iter().for_each(|folder| fs::create_dir(site.path().join(folder)).unwrap());
        symlink("private", site.path().join("state")).unwrap();
        symlink(env!("CARGO_BIN_EXE_reslot"), site.path().join("bin/reslot")).unwrap();
        for (name, script) in STAND_INS {
            site.write(&format!("bin/{name}"), &format!("#!/bin/bash\n{script}\n"));
            fs::set_permissions(site.path().join("bin").join(name), PermissionsExt::from_mode(0o755)).unwrap();
        }
        configure(site.path(), &format!("[store]\npath = 'state/reslot.db'\n{}", broker.settings()));
        let daemon = Daemon::start(site.path());
        feed(&site, &daemon);
        daemon.await_metric("reslot_open_moves", "stage=\"proposed\"", 6);
        (Self { site, broker }, daemon)
    }

    /// Runs commands as one who seems to be root, with the machine's folders moved into the site's.
    fn run(&self, commands: &str) -> Ran {
        let commands = commands.replace("/var/lib/reslot", "state").replace("/etc/reslot", ".");
        let path = format!("{}/bin:{}", self.site.path().display(), std::env::var("PATH").unwrap());
        finish(Command::new("fakeroot").args(["bash", "-c", &commands]).current_dir(self.site.path()).env("PATH", path))
    }
}

#[test]
fn the_documented_command_approves_a_plan_with_the_secrets_that_the_unit_loads() {
    let (machine, _daemon) = Machine::with_daemon();
    let Machine { site, broker } = &machine;
    site.write("reslot.toml", &site.read("daemon.toml").replace(&broker.address, "${BROKERS}"));
    site.write("secrets.env", &format!("BROKERS={}\n", broker.address));
    let published = site.replay().lines();
    let plan = of_type(&published, "plan.proposed").remove(0);
    let command = documented("Commands beside the daemon").replace("PLAN_ID", text(&plan["plan_id"]));

    let (wrapper, bare) = command.split_once("\\\n").unwrap();
    assert!(machine.run(bare).stderr.contains("BROKERS is not set"));
    machine.run(&command).ok();
    assert_eq!(of_type(&broker.output(published.len() + 1), "plan.released")[0]["approved_by"], "shift-lead");

    // The real one checks each option before it comes to `--version`, and then starts nothing.
    let options: Vec<&str> = wrapper.split_whitespace().skip(2).collect();
    finish(Command::new("systemd-run").args(&options).arg("--version")).ok();
    let property = options.iter().find_map(|option| option.strip_prefix("--property=")).unwrap();
    assert!(read("deploy/reslot.service").lines().any(|line| line == property), "{property}");
}

#[test]
fn the_documented_restore_leaves_the_store_with_the_services_owner_and_without_the_old_log() {
    let (machine, daemon) = Machine::with_daemon();
    let site = &machine.site;
    site.run("backup backup.db --config daemon.toml").ok();
    drop(daemon);
    let has = |file: &str| Path::exists(&site.path().join("private").join(file));
    let steps = documented("Restoring a backup");

    // A backup that is not there must cost nothing.
    assert_ne!(machine.run(&steps.replace("backup.db", "mistyped.db")).code, 0);
    assert!(has("reslot.db") && has("reslot.db-wal"));

    let restored = machine.run(&format!("chown -R 61234:61235 private\n{steps}stat -c '%u:%g %a' private/reslot.db"));
    assert_eq!(restored.ok().stdout, "stop reslot\nstart reslot\n61234:61235 600\n");
    assert!(!has("reslot.db-wal") && !has("reslot.db-shm"));
    Daemon::start(site.path()).await_metric("reslot_open_moves", "stage=\"proposed\"", 6);
}
