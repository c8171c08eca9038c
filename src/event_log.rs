//! Reads a JSON Lines file as records, in bounded memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::Context;
use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use reslot_core::event::{LARGEST_EVENT, Record};

use crate::text::encoding_of;

/// How an export's own lines begin, and so its first.
pub const JOURNAL_LINE_START: &[u8] = br#"{"specversion":"1.0","type":"slotting.journal."#;
/// An export holds a site's whole state or layout in one line.
const LONGEST_EXPORTED_LINE: usize = 4 << 30;

pub struct EventLog {
    reader: Box<dyn BufRead + Send>,
    name: String,
    line: usize,
    follows_carriage_return: bool,
    is_export: bool,
}

impl EventLog {
    /// `-` is standard input.
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let open = || -> io::Result<Box<dyn BufRead + Send>> {
            let source: Box<dyn Read + Send> =
                if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            let mut reader = BufReader::with_capacity(1 << 16, source);
            let (encoding, mark) = encoding_of(reader.fill_buf()?);
            reader.consume(mark);
            if encoding == UTF_8 {
                return Ok(Box::new(reader));
            }
            Ok(Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(reader))))
        };
        let peek =
            |mut reader: Box<dyn BufRead + Send>| Ok((reader.fill_buf()?.starts_with(JOURNAL_LINE_START), reader));
        let (is_export, reader) =
            open().and_then(peek).with_context(|| format!("{} cannot be read", path.display()))?;
        let name = if path == "-" { "standard input".into() } else { path.display().to_string() };
        Ok(Self { reader, name, line: 0, follows_carriage_return: false, is_export })
    }

    /// Whether `reslot export` wrote it.
    pub fn is_export(&self) -> bool {
        self.is_export
    }

    /// Of an oversize line it keeps just enough to be refused as such.
    fn read_line(&mut self) -> io::Result<Option<Vec<u8>>> {
        let (mut line, longest) = (Vec::new(), if self.is_export { LONGEST_EXPORTED_LINE } else { LARGEST_EVENT });
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!line.is_empty()).then_some(line));
            }
            if std::mem::take(&mut self.follows_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let text = &buffer[..end.unwrap_or(buffer.len())];
            line.extend_from_slice(&text[..text.len().min(longest + 1 - line.len())]);
            self.follows_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = text.len() + usize::from(end.is_some());
            self.reader.consume(used);
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }
}

impl Iterator for EventLog {
    type Item = anyhow::Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.line += 1;
            match self.read_line().transpose()? {
                // Ctrl-Z is how some Windows tools end a file.
                Ok(line) if line.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a) => {}
                Ok(line) => return Some(Ok(Record::from_line(&self.name, self.line, line))),
                Err(error) => return Some(Err(error).with_context(|| format!("{} cannot be read", self.name))),
            }
        }
    }
}
