//! A problem file as text: where its values stand, and the numbers that would stop a JSON parser.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::fault::{Fault, Faults};
use serde_json::Value;

use crate::shape;

/// Fields that are read as unsigned integers.
const COUNTS: [&str; 4] = ["rank", "station", "max_moves", "max_left_out"];

enum Step<'a> {
    Field(&'a str),
    Index(usize),
}

/// Calls `visit` with each token, the way to it, its line, and whether it is a value or begins one.
fn walk<'a>(text: &'a str, mut visit: impl FnMut(&'a str, &[Step<'a>], usize, bool)) {
    let (mut rest, mut path, mut last_string, mut line, mut expects_key) = (text, Vec::new(), "", 1, false);
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after;
        visit(token, &path, line, !expects_key && !token.trim().is_empty() && !":,]}".contains(token));
        match (token, path.last_mut()) {
            ("\n", _) => line += 1,
            ("{", _) => {
                path.push(Step::Field(""));
                expects_key = true;
            }
            ("[", _) => path.push(Step::Index(0)),
            ("}" | "]", _) => drop(path.pop()),
            (":", Some(Step::Field(name))) => (*name, expects_key) = (last_string, false),
            (",", step) => {
                expects_key = matches!(step, Some(Step::Field(_)));
                if let Some(Step::Index(index)) = step {
                    *index += 1;
                }
            }
            _ if token.starts_with('"') => last_string = token.trim_matches('"'),
            _ => {}
        }
    }
}

/// The text with 1 in place of each NaN, infinity, overflowing number and negative count, and a fault for each.
pub fn replace(text: &str) -> (String, Faults) {
    let (mut mended, mut odd) = (String::with_capacity(text.len()), Vec::new());
    walk(text, |token, path, line, _| {
        let is_count = matches!(path.last(), Some(Step::Field(name)) if COUNTS.contains(name));
        let is_odd = token.parse::<f64>().is_ok_and(|number| !number.is_finite() || is_count && number < 0.0);
        odd.extend(is_odd.then(|| (pointer(path), token, line)));
        mended.push_str(if is_odd { "1" } else { token });
    });
    let document: Value = if odd.is_empty() { Value::Null } else { serde_json::from_str(&mended).unwrap_or_default() };
    let mut faults = Faults::default();
    for (pointer, word, line) in odd {
        let cause = format!("{} is {word}", name(&document, &pointer));
        faults.push(Fault::new(cause, "use a finite number, 0 or more").on_line(line));
    }
    (mended, faults)
}

/// The line on which each of some values begins, by JSON pointer.
pub fn lines(text: &str, wanted: &BTreeSet<String>) -> BTreeMap<String, usize> {
    let mut lines = BTreeMap::new();
    walk(text, |_, path, line, is_value| {
        lines.extend(is_value.then(|| (pointer(path), line)).filter(|(pointer, _)| wanted.contains(pointer)));
    });
    lines
}

fn pointer(path: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Field(name) => name.to_string(),
        Step::Index(index) => index.to_string(),
    };
    shape::pointer(&Vec::from_iter(path.iter().map(step)))
}

/// A value in the user's words, as in `picks[3]` of SKU "tea".
pub fn name(document: &Value, pointer: &str) -> String {
    let (mut owner, mut field) = pointer.rsplit_once('/').map_or(("", String::new()), |(a, b)| (a, b.to_owned()));
    while document.pointer(owner).is_some_and(Value::is_array)
        && let Some((outer, list)) = owner.rsplit_once('/')
    {
        let (index, deeper) = field.split_at(field.find('[').unwrap_or(field.len()));
        (owner, field) = (outer, format!("{list}[{index}]{deeper}"));
    }
    match document.pointer(&format!("{owner}/id")).filter(|id| id.is_string()) {
        Some(id) if owner.starts_with("/skus/") => format!("`{field}` of SKU {id}"),
        Some(id) if owner.starts_with("/locations/") => format!("`{field}` of location {id}"),
        _ if owner.is_empty() => format!("`{field}`"),
        _ => format!("`{field}` of `{}`", &owner[1..]),
    }
}

fn token_length(text: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || "+-.".contains(c);
    let mut characters = text.char_indices();
    match characters.next() {
        Some((_, '"')) => {
            while let Some((at, character)) = characters.next() {
                match character {
                    '\\' => drop(characters.next()),
                    '"' => return at + 1,
                    _ => {}
                }
            }
            text.len()
        }
        Some((_, first)) if !is_word(first) => first.len_utf8(),
        _ => text.find(|c| !is_word(c)).unwrap_or(text.len()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_inside_strings_are_left_alone() {
        let text = r#"{"id": "NaN \" 1e999 ü", "note": "Infinity", "x": -1.5e3}"#;
        assert_eq!(replace(text), (text.to_owned(), Faults::default()));
    }

    #[test]
    fn each_odd_number_is_named_with_its_owner_and_line() {
        let (mended, faults) = replace("{\"skus\": [{\"picks\": [0, NaN],\n\"rank\": -2, \"id\": \"A\"}]}");
        assert_eq!(mended, "{\"skus\": [{\"picks\": [0, 1],\n\"rank\": 1, \"id\": \"A\"}]}");
        assert!(faults.to_string().contains("line 1: `picks[1]` of SKU \"A\" is NaN"), "{faults}");
        assert!(faults.to_string().contains("line 2: `rank` of SKU \"A\" is -2"), "{faults}");
    }
}
