//! The `reslot` command.

fn main() -> std::process::ExitCode {
    reslot::run_command_line()
}
