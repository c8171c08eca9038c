//! Finds the circles among imports.

use std::collections::{BTreeSet, VecDeque};

use super::imports::Imports;

/// The shortest cycle through each file that is on one, as `a.rs -(Item)-> b.rs -(Other)-> a.rs`.
pub fn cycles(imports: &Imports) -> Vec<String> {
    let mut found = BTreeSet::new();
    for mut cycle in imports.keys().filter_map(|file| shortest_way_back(imports, file)) {
        // The same cycle is found from each of its files.
        let first = (0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap();
        cycle.rotate_left(first);
        found.insert(cycle);
    }
    found.iter().map(|cycle| describe(imports, cycle)).collect()
}

fn shortest_way_back<'a>(imports: &'a Imports, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut ways, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(way) = ways.pop_front() {
        for next in imports[way[way.len() - 1]].keys() {
            if next == start {
                return Some(way);
            } else if seen.insert(next) {
                ways.push_back([way.as_slice(), &[next]].concat());
            }
        }
    }
    None
}

fn describe(imports: &Imports, cycle: &[&str]) -> String {
    let mut text = cycle[0].to_owned();
    for (file, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let items: Vec<&str> = imports[*file][*next].iter().map(String::as_str).collect();
        text += &format!(" -({})-> {next}", items.join(", "));
    }
    text
}
