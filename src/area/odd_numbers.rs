//! Numbers that would stop the JSON parser at the first of them, so that all can be named at once.

use serde_json::Value;

use crate::fault::{Fault, Faults};

/// Fields that are read as unsigned integers.
const COUNTS: [&str; 4] = ["rank", "station", "max_moves", "max_left_out"];

enum Step<'a> {
    Field(&'a str),
    Index(usize),
}

struct Odd<'a> {
    word: &'a str,
    line: usize,
    /// A JSON pointer to the innermost object, and the way from there, as in `picks[3]`.
    owner: String,
    field: String,
}

/// The text with 1 in place of each NaN, infinity, overflowing number and negative count, and a
/// fault for each.
pub fn replace(text: &str) -> (String, Faults) {
    let (mut mended, mut odd, mut path) = (String::with_capacity(text.len()), Vec::new(), Vec::new());
    let (mut rest, mut last_string, mut line) = (text, "", 1);
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after;
        match (token, path.last_mut()) {
            ("\n", _) => line += 1,
            ("{", _) => path.push(Step::Field("")),
            ("[", _) => path.push(Step::Index(0)),
            ("}" | "]", _) => drop(path.pop()),
            (":", Some(Step::Field(name))) => *name = last_string,
            (",", Some(Step::Index(index))) => *index += 1,
            _ if token.starts_with('"') => last_string = token.trim_matches('"'),
            (_, step) => {
                let is_count = matches!(step, Some(Step::Field(name)) if COUNTS.contains(name));
                if token.parse::<f64>().is_ok_and(|number| !number.is_finite() || is_count && number < 0.0) {
                    odd.push(Odd::at(&path, token, line));
                    mended.push('1');
                    continue;
                }
            }
        }
        mended.push_str(token);
    }
    let faults = name(&odd, &mended);
    (mended, faults)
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

impl<'a> Odd<'a> {
    fn at(path: &[Step], word: &'a str, line: usize) -> Self {
        let (mut owner, mut field, mut pointer) = (String::new(), String::new(), String::new());
        for step in path {
            match step {
                Step::Field(name) => {
                    (owner, field) = (pointer.clone(), name.to_string());
                    pointer += &format!("/{name}");
                }
                Step::Index(index) => {
                    field += &format!("[{index}]");
                    pointer += &format!("/{index}");
                }
            }
        }
        Self { word, line, owner, field }
    }
}

fn name(odd: &[Odd], mended: &str) -> Faults {
    let mut faults = Faults::default();
    if odd.is_empty() {
        return faults;
    }
    let document: Value = serde_json::from_str(mended).unwrap_or_default();
    for Odd { word, line, owner, field } in odd {
        let of = match document.pointer(&format!("{owner}/id")) {
            Some(id) if owner.starts_with("/skus/") => format!(" of SKU {id}"),
            Some(id) if owner.starts_with("/locations/") => format!(" of location {id}"),
            _ if owner.is_empty() => String::new(),
            _ => format!(" of `{}`", &owner[1..]),
        };
        faults.push(Fault::new(format!("`{field}`{of} is {word}"), "use a finite number, 0 or more").on_line(*line));
    }
    faults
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
