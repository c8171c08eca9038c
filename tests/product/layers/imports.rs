//! Follows each path that a file names, through any re-exports, to the file that defines the item.

use std::collections::{BTreeMap, BTreeSet};

use super::source::{Crate, Path, joined};

/// For each file, the other files that it imports, and which items it takes from each.
pub type Imports = BTreeMap<String, BTreeMap<String, BTreeSet<String>>>;

/// Globs may lead in a circle. No real chain of re-exports is this long.
const MOST_HOPS: usize = 6;

pub fn imports(source: &Crate) -> Imports {
    let mut imports = Imports::new();
    for (at, module) in &source.modules {
        let imported = imports.entry(module.file.clone()).or_default();
        for (home, item) in module.named.iter().filter_map(|path| definition(source, at, path, 0)) {
            if home != *at {
                imported.entry(source.modules[&home].file.clone()).or_default().insert(item);
            }
        }
    }
    imports
}

/// The module and the name of the item that `path` means in module `at`. `None` for a module, a local
/// name, or an item of another crate.
fn definition(source: &Crate, at: &[String], path: &[String], hops: usize) -> Option<(Path, String)> {
    let (name, rest) = path.split_first().filter(|_| hops <= MOST_HOPS)?;
    let (module, child) = (&source.modules[at], joined(at, name));
    let is_child = source.modules.contains_key(&child);
    let enter = |inner: &[String]| definition(source, inner, rest, hops);
    match name.as_str() {
        "crate" => enter(&[]),
        "self" => enter(at),
        "super" => enter(at.split_last()?.1),
        _ if is_child && !rest.is_empty() => enter(&child),
        _ if module.defined.contains(name) => Some((at.to_vec(), name.clone())),
        _ => match module.aliases.get(name) {
            Some(alias) => definition(source, at, &[alias, rest].concat(), hops + 1),
            None => module
                .globs
                .iter()
                .filter(|glob| !glob.starts_with(&path[..1]))
                .find_map(|glob| definition(source, at, &[glob, path].concat(), hops + 1)),
        },
    }
}
