//! noida-db, a small broker that speaks Kafka's protocol.

use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;

use tempfile::TempDir;

use super::{eventually, free_address};

const NOIDA: &str = "noida-db==0.2.3";

fn program() -> &'static Path {
    static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
    PROGRAM.get_or_init(|| {
        let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join(NOIDA.replace("==", "-"));
        // Test runners that start a process for each test would otherwise install it all at once.
        let lock = std::fs::File::create(home.with_extension("lock")).unwrap();
        lock.lock().unwrap();
        // The package's own command is a wrapper that would outlive a signal, so its binary is run directly.
        let program = home.join("noida_db/noida-db");
        if !Command::new(&program).arg("version").output().is_ok_and(|output| output.status.success()) {
            let venv = home.join("venv");
            assert!(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&venv).status().unwrap().success());
            let mut pip = Command::new(venv.join("bin/pip"));
            assert!(
                pip.args(["install", "--quiet", "--upgrade", NOIDA, "--target"]).arg(&home).status().unwrap().success()
            );
            std::fs::set_permissions(&program, std::fs::Permissions::from_mode(0o755)).unwrap();
        }
        program
    })
}

pub struct Noida {
    pub address: String,
    process: Child,
    _data: TempDir,
}

impl Noida {
    pub fn start() -> Self {
        let (address, data) = (free_address(), tempfile::tempdir().unwrap());
        let port = address.rsplit(':').next().unwrap();
        let mut command = Command::new(program());
        command.args(["start", "--only", "kafka", "--host", "127.0.0.1", "--kafka-port", port, "--data-dir"]);
        let process = command.arg(data.path()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let noida = Self { address, process, _data: data };
        assert!(eventually(|| TcpStream::connect(&noida.address).is_ok()), "noida-db did not start");
        noida
    }
}

impl Drop for Noida {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
