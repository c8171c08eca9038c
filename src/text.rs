//! The one place where a user's file becomes text.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::fault::{Fault, Faults};

/// Reads a whole file as text with `\n` line ends.
pub fn read(path: &Path) -> Result<String, Faults> {
    let text = std::fs::read(path)
        .map_err(|error| Fault::new(format!("cannot be read: {error}"), "check the path and its permissions"))
        .and_then(|bytes| decode(&bytes));
    text.map_err(|fault| Faults::from(fault).in_file(path))
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
pub fn encoding_of(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let (encoding, mark) = encoding_of(bytes);
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed {
        // Guessing a code page would silently rename SKUs and locations.
        let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let cause = format!("the text is not valid {}", encoding.name());
        return Err(Fault::new(cause, "save the file as UTF-8").on_line(line_at(&text, at)));
    }
    Ok(text)
}

/// The line, counted from 1, on which the byte at `offset` stands.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_utf16_and_line_ends_all_read_as_the_plain_text() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
        for bytes in ["\u{feff}id\r\nKühl\r".into(), utf16("\u{feff}id\nKühl\n"), utf16("id\r\nKühl\r\n")] {
            assert_eq!(decode(&bytes).unwrap(), "id\nKühl\n");
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line() {
        assert_eq!(decode(b"id\nK\xfchl\n").unwrap_err().line, Some(2));
    }
}
