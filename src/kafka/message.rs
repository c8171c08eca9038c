//! Copies a fetched message into a record.

use std::ffi::CStr;
use std::ptr;

use rdkafka::bindings::{rd_kafka_header_get_all, rd_kafka_message_headers};
use rdkafka::error::RDKafkaErrorCode;
use rdkafka::message::{BorrowedMessage, Message};
use rdkafka::types::RDKafkaRespErr::RD_KAFKA_RESP_ERR_NO_ERROR as NO_ERROR;
use reslot_core::event::{Bytes, Origin, Record};

pub fn record(message: &BorrowedMessage) -> Record {
    Record {
        origin: Origin::Kafka {
            topic: message.topic().into(),
            partition: message.partition(),
            offset: message.offset(),
        },
        key: message.key().map(|key| Bytes(key.into())),
        headers: headers(message),
        value: message.payload().map(|value| Bytes(value.into())),
    }
}

pub fn digest(value: &[u8]) -> [u8; 8] {
    let mut digest = [0; 8];
    digest.copy_from_slice(&blake3::hash(value).as_bytes()[..8]);
    digest
}

/// rdkafka's safe accessor panics on a header name that is not UTF-8, which any producer can send.
#[allow(unsafe_code)]
fn headers(message: &BorrowedMessage) -> Vec<(String, Bytes)> {
    let (mut list, mut headers) = (ptr::null_mut(), Vec::new());
    let (mut name, mut value, mut size) = (ptr::null(), ptr::null(), 0);
    // SAFETY: the list, its NUL-terminated names and its values of `size` bytes all belong to the
    // message, which outlives this block. They are only read after a call has reported success.
    unsafe {
        if rd_kafka_message_headers(message.ptr(), &mut list) == NO_ERROR {
            while rd_kafka_header_get_all(list, headers.len(), &mut name, &mut value, &mut size) == NO_ERROR {
                let bytes = if value.is_null() { &[] } else { std::slice::from_raw_parts(value.cast::<u8>(), size) };
                headers.push((CStr::from_ptr(name).to_string_lossy().into_owned(), Bytes(bytes.into())));
            }
        }
    }
    headers
}

/// Whether a fetch brought a batch whose records cannot be made out.
pub fn is_damage(code: RDKafkaErrorCode) -> bool {
    matches!(code, RDKafkaErrorCode::BadMessage | RDKafkaErrorCode::BadCompression | RDKafkaErrorCode::NotImplemented)
}
