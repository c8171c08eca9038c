//! The source against the table of layers in docs/architecture.md.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::project;

const TOP_OF_CORE: &str = "engine";
/// The crate's roots, and what is built only for tests.
const UNLISTED: [&str; 4] = ["lib", "main", "crashes", "testing"];
const IMPURE: [&str; 17] = [
    "std::fs",
    "std::io",
    "std::net",
    "std::env",
    "std::process",
    "std::time",
    "std::{",
    "::now(",
    "rand::rng(",
    "tokio",
    "rdkafka",
    "rusqlite",
    "prometheus",
    "tracing",
    "println!",
    "thread::sleep",
    "available_parallelism",
];
/// CBC's process, and the files of the configuration. The core only uses these modules' types.
const SHELL_PARTS: [&str; 3] = ["milp/child.rs", "config/load.rs", "text/decoding.rs"];

/// From the top down.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with("| in `src/`"))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split(','));
    names.map(|name| name.trim_matches([' ', '`', '/']).to_owned()).collect()
}

/// Each file's path within src/, its top module, and its code without comments and tests.
fn sources() -> Vec<(PathBuf, String, String)> {
    let (mut folders, mut sources) = (vec![project("src")], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let inner = path.strip_prefix(project("src")).unwrap().to_owned();
            let module = Path::new(inner.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap().to_owned();
            if path.file_stem().unwrap() == "tests" || UNLISTED.contains(&module.as_str()) {
            } else if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(path).unwrap();
                let lines = text.lines().take_while(|line| *line != "mod tests {");
                sources.push((
                    inner,
                    module,
                    lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"),
                ));
            }
        }
    }
    sources
}

#[test]
fn imports_point_down_the_documented_layers() {
    let (layers, sources) = (layers(), sources());
    assert_eq!(sources.iter().map(|source| &source.1).collect::<BTreeSet<_>>(), layers.iter().collect());
    let depth = |module: &str| layers.iter().position(|layer| layer == module);
    for (path, module, code) in &sources {
        for path_in_crate in code.split("crate::").skip(1) {
            let imported = path_in_crate.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            assert!(depth(imported) >= depth(module), "{} imports {imported:?}, which is not below it", path.display());
        }
    }
}

#[test]
fn the_core_uses_no_clock_chance_or_io() {
    let core: Vec<String> = layers().into_iter().skip_while(|layer| layer != TOP_OF_CORE).collect();
    assert!(core.contains(&"site".into()));
    for (path, module, code) in sources() {
        if core.contains(&module) && !SHELL_PARTS.iter().any(|part| path.starts_with(part)) {
            let impure = IMPURE
                .iter()
                .chain(&["text::read", "config::load", "ChildProcess {"])
                .find(|word| code.contains(**word));
            assert_eq!(impure, None, "{}", path.display());
        }
    }
}
