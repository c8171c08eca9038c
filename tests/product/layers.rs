//! The source against the rules of docs/architecture.md: no cycles, layers, and purity.

mod cycles;
mod imports;
mod source;

use std::collections::BTreeSet;
use std::fs;

use cycles::cycles;
use imports::imports;
use source::Crate;

use crate::support::project;

const SHELLS: &str = "src/";
const CORE: &str = "crates/core/src/";
const SOLVERS: &str = "crates/solve/src/";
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

fn read(folder: &str) -> Crate {
    Crate::read(&|file| fs::read_to_string(project(folder).join(file)).ok())
}

/// The top-level modules in a crate's table, from the top down.
fn layers(folder: &str) -> Vec<String> {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let rows = page
        .lines()
        .skip_while(|line| !line.starts_with(&format!("| in `{folder}` |")))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split(','));
    names.map(|name| name.trim_matches([' ', '`', '/']).to_owned()).collect()
}

fn top_module(file: &str) -> &str {
    file.split(['/', '.']).next().unwrap()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut found = Vec::new();
    for folder in [SHELLS, CORE, SOLVERS] {
        found.extend(cycles(&imports(&read(folder))).iter().map(|cycle| format!("in {folder}: {cycle}")));
    }
    assert!(found.is_empty(), "move a definition to break each of these cycles:\n{}", found.join("\n"));
}

#[test]
fn a_cycle_is_found_through_re_exports_and_macros_but_not_through_tests() {
    let cycles_if_stock_is = |stock: &str| {
        let files = [
            ("lib.rs", "mod plan; mod site;"),
            ("plan.rs", "use crate::site; pub struct Plan(site::Stock);"),
            ("site/mod.rs", "mod review; mod stock; pub use {review::review, stock::*};"),
            ("site/review.rs", "pub fn review(_: crate::plan::Plan) {}"),
            ("site/stock.rs", &format!("pub struct Stock; {stock}")),
        ];
        let read = |name: &str| files.iter().find(|file| file.0 == name).map(|file| file.1.to_owned());
        cycles(&imports(&Crate::read(&read)))
    };
    let cycle = ["plan.rs -(Stock)-> site/stock.rs -(review)-> site/review.rs -(Plan)-> plan.rs"];
    assert_eq!(cycles_if_stock_is("use super::review as decide;"), cycle);
    assert_eq!(cycles_if_stock_is("fn count() { vec![crate::site::review(todo!())]; }"), cycle);
    assert!(cycles_if_stock_is("#[cfg(test)] mod tests { use crate::plan::Plan; }").is_empty());
    assert!(cycles_if_stock_is("pub use crate::plan::Plan;").is_empty());
    assert_eq!(cycles_if_stock_is("pub use crate::plan::Plan; fn count(_: Plan) {}").len(), 1);
}

#[test]
fn imports_point_down_the_documented_layers() {
    for folder in [SHELLS, CORE] {
        let (layers, mut imports) = (layers(folder), imports(&read(folder)));
        imports.remove("lib.rs");
        let modules: BTreeSet<&str> = imports.keys().map(|file| top_module(file)).collect();
        assert_eq!(modules, layers.iter().map(String::as_str).collect(), "the table of {folder}");
        let depth = |file: &str| layers.iter().position(|layer| layer == top_module(file));
        for (file, imported) in &imports {
            for other in imported.keys() {
                assert!(depth(other) >= depth(file), "{folder}{file} imports {other}, which is not below it");
            }
        }
    }
}

#[test]
fn the_core_and_the_solvers_use_no_clock_chance_or_io() {
    for folder in [CORE, SOLVERS] {
        for module in read(folder).modules.values() {
            let text = fs::read_to_string(project(folder).join(&module.file)).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            for line in lines.filter(|line| !line.trim().starts_with("//")) {
                assert_eq!(IMPURE.iter().find(|word| line.contains(**word)), None, "{folder}{}", module.file);
            }
        }
    }
}
