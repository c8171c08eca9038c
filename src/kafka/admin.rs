//! Questions that rdkafka has no safe call for: a topic's id, and what this client may do. Topics' settings
//! are asked the same way, since the safe call would cost one more client.
//!
//! Not every broker answers these, and a client needs no right to them, so all callers can do without.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::ptr::null_mut;
use std::time::Duration;

use rdkafka::ClientContext;
use rdkafka::bindings::*;
use rdkafka::client::Client;
use rdkafka::types::RDKafkaRespErr;

const TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Right {
    Read,
    Write,
    DescribeConfigs,
}

impl Right {
    pub fn name(self) -> &'static str {
        match self {
            Self::Read => "READ",
            Self::Write => "WRITE",
            Self::DescribeConfigs => "DESCRIBE_CONFIGS",
        }
    }

    fn of(operation: &rd_kafka_AclOperation_t) -> Option<Self> {
        match operation {
            rd_kafka_AclOperation_t::RD_KAFKA_ACL_OPERATION_READ => Some(Self::Read),
            rd_kafka_AclOperation_t::RD_KAFKA_ACL_OPERATION_WRITE => Some(Self::Write),
            rd_kafka_AclOperation_t::RD_KAFKA_ACL_OPERATION_DESCRIBE_CONFIGS => Some(Self::DescribeConfigs),
            _ => None,
        }
    }
}

/// What the brokers say of a topic or a group.
#[derive(Debug, Clone, Default)]
pub struct Description {
    /// A topic gets a new one whenever it is created.
    pub id: Option<String>,
    /// `None` where they do not say.
    rights: Option<Vec<Right>>,
}

impl Description {
    /// Whether the brokers say that this client lacks the right.
    pub fn denies(&self, right: Right) -> bool {
        self.rights.as_ref().is_some_and(|rights| !rights.contains(&right))
    }

    /// SAFETY: `error` is null or valid, and `operations` is null or holds `count`.
    unsafe fn new(error: *const rd_kafka_error_t, operations: *const rd_kafka_AclOperation_t, count: usize) -> Self {
        use RDKafkaRespErr::*;
        let rights = match unsafe { rd_kafka_error_code(error) } {
            RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED | RD_KAFKA_RESP_ERR_GROUP_AUTHORIZATION_FAILED => {
                Some(Vec::new())
            }
            // Whoever gets an answer may at least describe, so a broker that lists nothing does not keep such lists.
            RD_KAFKA_RESP_ERR_NO_ERROR if count > 0 => {
                Some(unsafe { items(operations, count) }.iter().filter_map(Right::of).collect())
            }
            _ => None,
        };
        Self { id: None, rights }
    }
}

/// It never makes a broker create a topic.
pub fn describe_topics<C: ClientContext>(
    client: &Client<C>,
    broker: i32,
    topics: &[String],
) -> Option<BTreeMap<String, Description>> {
    let names = c_strings(topics)?;
    let mut pointers: Vec<*const c_char> = names.iter().map(|name| name.as_ptr()).collect();
    // SAFETY: the request copies its arguments, and all that is read belongs to the answer.
    unsafe {
        let send = |client, options, queue| {
            let collection = rd_kafka_TopicCollection_of_topic_names(pointers.as_mut_ptr(), pointers.len());
            rd_kafka_DescribeTopics(client, collection, options, queue);
            rd_kafka_TopicCollection_destroy(collection);
        };
        ask(client, Some(broker), send, |answer| {
            let topics = listed(rd_kafka_DescribeTopics_result_topics, answer).iter();
            let describe = |&topic: &*const rd_kafka_TopicDescription_t| {
                let (mut count, id) = (0, rd_kafka_TopicDescription_topic_id(topic));
                let operations = rd_kafka_TopicDescription_authorized_operations(topic, &mut count);
                let halves = [rd_kafka_Uuid_most_significant_bits(id), rd_kafka_Uuid_least_significant_bits(id)];
                let id = (halves != [0, 0]).then(|| format!("{:016x}{:016x}", halves[0], halves[1]));
                let description = Description::new(rd_kafka_TopicDescription_error(topic), operations, count);
                (text(rd_kafka_TopicDescription_name(topic)), Description { id, ..description })
            };
            topics.map(describe).collect()
        })
    }
}

pub fn describe_group<C: ClientContext>(client: &Client<C>, group: &str) -> Option<Description> {
    let name = CString::new(group).ok()?;
    // SAFETY: as for topics.
    unsafe {
        let send =
            |client, options, queue| rd_kafka_DescribeConsumerGroups(client, &mut name.as_ptr(), 1, options, queue);
        ask(client, None, send, |answer| {
            let (&group, mut count) = (listed(rd_kafka_DescribeConsumerGroups_result_groups, answer).first()?, 0);
            let operations = rd_kafka_ConsumerGroupDescription_authorized_operations(group, &mut count);
            Some(Description::new(rd_kafka_ConsumerGroupDescription_error(group), operations, count))
        })?
    }
}

/// A topic's settings, by their names.
pub type Settings = BTreeMap<String, String>;

/// The settings of those of `topics` whose settings may be read.
pub fn settings<C: ClientContext>(
    client: &Client<C>,
    broker: i32,
    topics: &[String],
) -> Option<BTreeMap<String, Settings>> {
    if topics.is_empty() {
        return Some(BTreeMap::new());
    }
    let names = c_strings(topics)?;
    // SAFETY: as for `describe_topics`.
    unsafe {
        let send = |client, options, queue| {
            let kind = rd_kafka_ResourceType_t::RD_KAFKA_RESOURCE_TOPIC;
            let mut resources: Vec<_> =
                names.iter().map(|name| rd_kafka_ConfigResource_new(kind, name.as_ptr())).collect();
            rd_kafka_DescribeConfigs(client, resources.as_mut_ptr(), resources.len(), options, queue);
            rd_kafka_ConfigResource_destroy_array(resources.as_mut_ptr(), resources.len());
        };
        let setting = |&entry: &_| (text(rd_kafka_ConfigEntry_name(entry)), text(rd_kafka_ConfigEntry_value(entry)));
        ask(client, Some(broker), send, |answer| {
            let topics = listed(rd_kafka_DescribeConfigs_result_resources, answer).iter();
            let read = |&topic: &_| {
                let settings = listed(rd_kafka_ConfigResource_configs, topic).iter().map(setting);
                (text(rd_kafka_ConfigResource_name(topic)), settings.collect())
            };
            topics.map(read).collect()
        })
    }
}

/// Sends one request and waits for its answer, which lives only while `read` runs. Left to choose the `broker`,
/// the client may wait for one that is dead.
///
/// SAFETY: `send` sends one admin request, and `read` expects the answer to just that kind.
unsafe fn ask<C: ClientContext, T>(
    client: &Client<C>,
    broker: Option<i32>,
    send: impl FnOnce(*mut rd_kafka_t, *const rd_kafka_AdminOptions_t, *mut rd_kafka_queue_t),
    read: impl FnOnce(*const rd_kafka_event_t) -> T,
) -> Option<T> {
    let (client, timeout_ms) = (client.native_ptr(), TIMEOUT.as_millis() as i32);
    // SAFETY: each of the three is destroyed once, after its last use. The request keeps the queue alive by itself.
    unsafe {
        let options = rd_kafka_AdminOptions_new(client, rd_kafka_admin_op_t::RD_KAFKA_ADMIN_OP_ANY);
        rd_kafka_AdminOptions_set_request_timeout(options, timeout_ms, null_mut(), 0);
        rd_kafka_error_destroy(rd_kafka_AdminOptions_set_include_authorized_operations(options, 1));
        if let Some(broker) = broker {
            rd_kafka_AdminOptions_set_broker(options, broker, null_mut(), 0);
        }
        let queue = rd_kafka_queue_new(client);
        send(client, options, queue);
        let answer = rd_kafka_queue_poll(queue, 2 * timeout_ms);
        let is_sound = !answer.is_null() && rd_kafka_event_error(answer) == RDKafkaRespErr::RD_KAFKA_RESP_ERR_NO_ERROR;
        let outcome = is_sound.then(|| read(answer));
        rd_kafka_event_destroy(answer);
        rd_kafka_queue_destroy(queue);
        rd_kafka_AdminOptions_destroy(options);
        outcome
    }
}

/// SAFETY: `list` gives an array of `owner`'s and its length, and `owner` outlives the result.
unsafe fn listed<'a, Owner, Item>(
    list: unsafe extern "C" fn(*const Owner, *mut usize) -> *mut *const Item,
    owner: *const Owner,
) -> &'a [*const Item] {
    let mut count = 0;
    unsafe { items(list(owner, &mut count), count) }
}

/// SAFETY: `first` is null, or begins `count` items that outlive the result.
unsafe fn items<'a, T>(first: *const T, count: usize) -> &'a [T] {
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

/// SAFETY: `pointer` is null, or a C string.
unsafe fn text(pointer: *const c_char) -> String {
    if pointer.is_null() { String::new() } else { unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned() }
}

/// librdkafka takes no empty name.
fn c_strings(names: &[String]) -> Option<Vec<CString>> {
    names.iter().map(|name| CString::new(name.as_str()).ok().filter(|name| !name.is_empty())).collect()
}
