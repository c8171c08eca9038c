//! The ids of published events and plans: a name, a dot, and a short hash of the content.
//!
//! The name alone would come again after a backup is restored, perhaps for a different plan.

use serde::Serialize;

const HASH_DIGITS: usize = 8;

pub fn with_hash(name: &str, content: &impl Serialize) -> String {
    let json = serde_json::to_vec(content).expect("events are plain data, written to memory");
    format!("{name}.{}", &blake3::hash(&json).to_hex()[..HASH_DIGITS])
}

/// The name. Ids of the first release are nothing more.
pub fn without_hash(id: &str) -> &str {
    let is_hash = |part: &str| part.len() == HASH_DIGITS && part.bytes().all(|digit| digit.is_ascii_hexdigit());
    id.rsplit_once('.').filter(|(_, last)| is_hash(last)).map_or(id, |(name, _)| name)
}

/// The one of `known` that `given` is short for. Otherwise `given` as it is.
pub fn complete<'a>(given: &'a str, known: impl Iterator<Item = &'a String>) -> &'a str {
    let mut fitting = known.filter(|id| without_hash(id) == given);
    let first = fitting.next();
    first.filter(|&first| fitting.all(|other| other == first)).map_or(given, String::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_without_its_hash_is_completed_only_where_one_fits() {
        let known = [
            with_hash("s.a.2026-03-01.1", &1),
            with_hash("s.a.2026-03-01.1.repair", &2),
            with_hash("s.a.2026-03-01.2", &3),
            with_hash("s.a.2026-03-01.2", &4),
        ];
        assert_eq!(complete("s.a.2026-03-01.1", known.iter().chain(&known)), known[0]);
        assert_eq!(complete("s.a.2026-03-01.1.repair", known.iter()), known[1]);
        for unchanged in ["s.a.2026-03-01.2", "s.a.2026-03-01", &known[3], &with_hash("s.a.2026-03-01.1", &5)] {
            assert_eq!(complete(unchanged, known.iter()), unchanged);
        }
    }
}
