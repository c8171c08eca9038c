//! No record may panic the decoder, and an event that it accepts must come back unchanged from the journal.
#![no_main]

use reslot_core::event::{Bytes, Decoded, Event, Record, decode};

/// Lines like `ce_id=1` before the value become headers, which reaches binary mode.
fn record(mut bytes: &[u8]) -> Record {
    let mut headers = Vec::new();
    while let Some(end) = bytes.iter().position(|&byte| byte == b'\n')
        && let Some(sign) = bytes[..end].iter().position(|&byte| byte == b'=')
    {
        headers.push((String::from_utf8_lossy(&bytes[..sign]).into(), Bytes(bytes[sign + 1..end].into())));
        bytes = &bytes[end + 1..];
    }
    Record { headers, ..Record::from_line("fuzz", 1, bytes.into()) }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match decode(&record(bytes)) {
        Decoded::Event(event) => {
            let (line, mut journalled) = (serde_json::to_string(&event).unwrap(), Vec::new());
            event.write_json(&mut journalled).unwrap();
            assert_eq!(journalled, line.as_bytes());
            assert_eq!(serde_json::from_str::<Event>(&line).unwrap(), event);
        }
        Decoded::Invalid(cause) => assert!(!cause.is_empty()),
        Decoded::Tombstone | Decoded::UnknownType => {}
    }
});
