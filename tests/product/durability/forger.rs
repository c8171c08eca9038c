//! Reads and rewrites a store's journal, going only by what the documentation says of its format.

use rusqlite::{Connection, params};
use serde_json::{Value, json};

/// Each batch's first entry and lines.
pub fn batches(database: &Connection) -> Vec<(i64, Vec<String>)> {
    let mut query = database.prepare("SELECT first_entry, body FROM journal ORDER BY first_entry").unwrap();
    let rows = query.query_map([], |row| Ok((row.get(0)?, row.get::<_, Vec<u8>>(1)?))).unwrap().map(Result::unwrap);
    let lines =
        |body: &[u8]| String::from_utf8(zstd::decode_all(body).unwrap()).unwrap().lines().map(String::from).collect();
    rows.map(|(first, body)| (first, lines(&body))).collect()
}

fn pack(lines: &[String]) -> Vec<u8> {
    zstd::encode_all((lines.join("\n") + "\n").as_bytes(), 1).unwrap()
}

/// Changes the lines of the first batch, and no hash.
pub fn tamper(database: &Connection, change: impl FnOnce(&mut Vec<String>)) {
    let (first, mut lines) = batches(database).remove(0);
    change(&mut lines);
    database.execute("UPDATE journal SET body = ? WHERE first_entry = ?", params![pack(&lines), first]).unwrap();
}

/// Changes any lines, and makes every hash fit.
pub fn rewrite(database: &Connection, change: impl Fn(&mut Value)) {
    let (mut hash, mut entries, mut release) = (blake3::Hash::from_bytes([0; 32]), 0, Value::Null);
    for (first, mut lines) in batches(database) {
        let mut marks: Vec<u8> = Vec::new();
        for line in &mut lines {
            let original: Value = serde_json::from_str(line).unwrap();
            let mut entry = original.clone();
            change(&mut entry);
            if entry != original {
                *line = entry.to_string();
            }
            release = entry.get("release").cloned().unwrap_or(release);
            (hash, entries) = (blake3::hash(&[hash.as_bytes(), line.as_bytes()].concat()), entries + 1);
            marks.extend(&hash.as_bytes()[..4]);
        }
        let update = "UPDATE journal SET body = ?, marks = ?, hash = ? WHERE first_entry = ?";
        database.execute(update, params![pack(&lines), marks, hash.as_bytes(), first]).unwrap();
    }
    let patch = json!({"head": format!("{entries}:{hash}"), "release": release}).to_string();
    database.execute("UPDATE state SET value = json_patch(value, ?) WHERE part = 'journal'", [patch]).unwrap();
    database.execute("DELETE FROM snapshot", []).unwrap();
    reseal(database);
}

/// Makes the checksums fit the state's records.
pub fn reseal(database: &Connection) {
    let mut query = database.prepare("SELECT rowid, site, part, key, value FROM state").unwrap();
    let sealed = |row: &rusqlite::Row| {
        let text: String = (1..5).map(|column| row.get::<_, String>(column).unwrap() + "\0").collect();
        Ok((blake3::hash(text.as_bytes()).as_bytes()[..8].to_vec(), row.get::<_, i64>(0)?))
    };
    for row in query.query_map([], sealed).unwrap().collect::<Vec<_>>() {
        database.execute("UPDATE state SET checksum = ? WHERE rowid = ?", row.unwrap()).unwrap();
    }
}
