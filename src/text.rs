//! The one place where a user's file becomes text.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use reslot_solve::fault::{Fault, Faults};

/// The detector is slow, and this much text beyond ASCII settles it.
const MOST_BYTES_TO_GUESS_FROM: usize = 1 << 16;

/// The first bytes of files that are often mistaken for text, with what they are and the remedy.
const NOT_TEXT: [(&[u8], &str, &str); 8] = [
    (b"PK\x03\x04", "a workbook or a zip archive", "save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an old or password-protected workbook", "save it as CSV"),
    (b"\x1f\x8b", "compressed with gzip", "unpack it first"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it first"),
    (b"%PDF-", "a PDF document", "export the data as CSV"),
    (b"\xff\xfe\0\0", "UTF-32", "save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32", "save it as UTF-8"),
];

pub struct Text {
    /// With `\n` line ends.
    pub text: String,
    pub encoding: &'static Encoding,
    /// If the file does not say how it is encoded: what was made of it, for the user to check.
    pub guess: Option<String>,
}

/// Reads a whole file as text with `\n` line ends. A guess at its encoding is told on stderr.
pub fn read(path: &Path) -> Result<String, Faults> {
    let read = std::fs::read(path).map_err(unreadable).and_then(|bytes| decode(&bytes, None));
    let Text { text, guess, .. } = read.map_err(|fault| Faults::from(fault).in_file(path))?;
    if let Some(guess) = guess {
        let _ = writeln!(std::io::stderr(), "note: {}: {guess}. If that is wrong, save it as UTF-8.", path.display());
    }
    Ok(text)
}

pub fn unreadable(error: std::io::Error) -> Fault {
    Fault::new(format!("cannot be read: {error}"), "check the path and its permissions")
}

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
pub fn encoding_of(start: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(start).unwrap_or(match start {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// A byte-order mark overrules the `stated` encoding.
pub fn decode(bytes: &[u8], stated: Option<&'static Encoding>) -> Result<Text, Fault> {
    if let Some((_, what, remedy)) = NOT_TEXT.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Fault::new(format!("the file is {what}"), *remedy));
    }
    let (shown, mark) = encoding_of(bytes);
    let (bytes, stated) = (&bytes[mark..], stated.filter(|_| mark == 0));
    if stated.is_none() && shown == UTF_8 && str::from_utf8(bytes).is_err() {
        return guessed(bytes);
    }
    let encoding = stated.unwrap_or(shown);
    Ok(Text { text: strictly(bytes, encoding)?, encoding, guess: None })
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Fault> {
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    let text = with_plain_line_ends(text);
    match text.find(char::REPLACEMENT_CHARACTER).filter(|_| is_malformed) {
        Some(at) => Err(Fault::new(format!("the text is not valid {}", encoding.name()), "save the file as UTF-8")
            .on_line(line_at(&text, at))),
        None => Ok(text),
    }
}

fn with_plain_line_ends(text: Cow<str>) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// For bytes that are not UTF-8 throughout.
fn guessed(bytes: &[u8]) -> Result<Text, Fault> {
    let letters: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let first_stray = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let line = with_plain_line_ends(first_stray.into()).matches('\n').count();
    let (text, encoding, reading) = if letters >= strays {
        // UTF-8 into which another program has written. A code page would garble all the rest.
        let mended = bytes
            .utf8_chunks()
            .flat_map(|chunk| [Cow::from(chunk.valid()), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
        (with_plain_line_ends(mended.collect::<String>().into()), UTF_8, "UTF-8 with stray bytes of windows-1252")
    } else {
        let encoding = code_page(bytes);
        (strictly(bytes, encoding)?, encoding, encoding.name())
    };
    let sample: String = text.split('\n').nth(line).unwrap_or_default().chars().take(100).collect();
    let guess = format!("it is not plain UTF-8 and was read as {reading}, which makes line {} {sample:?}", line + 1);
    Ok(Text { text, encoding, guess: Some(guess) })
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let (mut detector, mut fed) = (EncodingDetector::new(Iso2022JpDetection::Deny), 0);
    for line in bytes.split_inclusive(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii()) {
        detector.feed(line, false);
        fed += line.len();
        if fed > MOST_BYTES_TO_GUESS_FROM {
            break;
        }
    }
    detector.feed(b"\n", true);
    detector.guess(None, Utf8Detection::Deny)
}

/// The line, counted from 1, on which the byte at `offset` stands.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};

    use super::*;

    #[test]
    fn marks_utf16_and_line_ends_all_read_as_the_plain_text() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
        for bytes in ["\u{feff}id\r\nKühl\r".into(), utf16("\u{feff}id\nKühl\n"), utf16("id\r\nKühl\r\n")] {
            let read = decode(&bytes, None).unwrap();
            assert_eq!((read.text.as_str(), read.guess), ("id\nKühl\n", None));
        }
    }

    #[test]
    fn a_code_page_is_recognised_and_the_guess_is_told_with_a_line_to_check() {
        let texts = [(WINDOWS_1252, "Kühlraum"), (WINDOWS_1251, "Холодильник"), (SHIFT_JIS, "冷蔵倉庫のたな")];
        for (encoding, word) in texts {
            let text = format!("id\n{word}\n");
            let read = decode(&encoding.encode(&text).0, None).unwrap();
            assert_eq!(read.text, text);
            assert!(read.guess.unwrap().ends_with(&format!("line 2 {word:?}")));
        }
    }

    #[test]
    fn a_stated_encoding_is_not_second_guessed() {
        let read = decode(b"K\xe8", Some(WINDOWS_1250)).unwrap();
        assert_eq!((read.text.as_str(), read.guess), ("Kč", None));
        assert_eq!(decode(b"id\nK\xfchl\n", Some(UTF_8)).err().unwrap().line, Some(2));
    }

    #[test]
    fn a_stray_byte_does_not_garble_the_rest_of_utf8() {
        let read = decode(b"K\xc3\xbchl\rGr\xf6n", None).unwrap();
        assert!(read.text == "Kühl\nGrön" && read.guess.unwrap().ends_with("line 2 \"Grön\""));
    }

    #[test]
    fn a_compressed_file_is_named_for_what_it_is() {
        assert_eq!(decode(b"\x1f\x8b\x08\0", None).err().unwrap().cause, "the file is compressed with gzip");
    }
}
