//! The commands, settings, events, metrics and routes of the release, against a list that was recorded from it.

mod commands;
mod library;
mod list;
mod schemas;
mod service;

use std::path::{Path, PathBuf};
use std::process::Command;

use self::list::List;
use super::fixture;

/// The binary whose interface is listed.
struct Program(PathBuf);

impl Program {
    fn current() -> Self {
        Self(env!("CARGO_BIN_EXE_reslot").into())
    }

    fn command(&self, folder: &Path, arguments: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.current_dir(folder).args(arguments.split_whitespace());
        command
    }

    fn stdout(&self, folder: &Path, arguments: &str) -> String {
        let output = self.command(folder, arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn interface(&self) -> List {
        let mut list = List::default();
        commands::list(&mut list, "reslot", &|command| self.help(command));
        for (name, schema) in schemas::written_by(self) {
            schemas::list(&mut list, &name, &schema);
        }
        service::list(&mut list, self);
        list
    }

    fn help(&self, command: &str) -> String {
        self.stdout(Path::new("."), &format!("{} -h", command.trim_start_matches("reslot")))
    }
}

fn released() -> List {
    serde_json::from_slice(&std::fs::read(fixture("interface.json")).unwrap()).unwrap()
}

#[test]
fn every_released_command_flag_setting_event_field_metric_and_route_is_still_there() {
    let breaks = Program::current().interface().breaks_of(&released());
    assert!(breaks.is_empty(), "programs that were written for 0.1.0 would break:\n{}", breaks.join("\n"));
}

#[test]
#[ignore = "records the interface of the binary that RESLOT_RELEASED names, once for each release"]
fn record_the_interface() {
    let program = Program(std::fs::canonicalize(std::env::var("RESLOT_RELEASED").unwrap()).unwrap());
    let version = program.stdout(Path::new("."), "--version");
    let path = fixture("..").join(version.trim().trim_start_matches("reslot ")).join("interface.json");
    assert!(!path.exists(), "{} is recorded already, and must stay as it is", path.display());
    std::fs::write(path, program.interface().to_string()).unwrap();
}
