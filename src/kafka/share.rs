//! What a member of a group owns: one partition number of every topic, and the sites whose keys go there.

use anyhow::ensure;
use reslot_core::event::Record;

use super::topics::PartitionCounts;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Share {
    pub partition: i32,
    /// The number of partitions of each topic.
    pub of: i32,
}

impl Share {
    pub fn has(self, site: &str) -> bool {
        self.partition_of(site) == self.partition
    }

    fn partition_of(self, site: &str) -> i32 {
        (murmur2(site.as_bytes()) & 0x7fff_ffff) as i32 % self.of
    }

    /// Why a record of this partition, with an event for `site`, cannot be used in a group.
    pub fn misplacement(self, site: &str, record: &Record) -> Option<String> {
        let key = record.key.as_ref().map(|key| String::from_utf8_lossy(&key.0));
        // One that lands here by chance is refused too, or a site would learn from a part of its demand.
        if self.of > 1 && key.as_deref() != Some(site) {
            let found = key.map_or("no key".into(), |key| format!("the key {:?}", &key[..key.floor_char_boundary(64)]));
            return Some(format!("the record has {found}; in a consumer group, key each event by its site, {site:?}"));
        }
        (!self.has(site)).then(|| {
            format!(
                "the site {site:?} belongs to partition {}, not {}; produce with Java's default partitioner, \
                 which librdkafka calls murmur2_random",
                self.partition_of(site),
                self.partition
            )
        })
    }

    pub fn check_sizes(self, sizes: &PartitionCounts) -> anyhow::Result<()> {
        ensure!(
            sizes.values().all(|&size| size == self.of),
            "a group needs the same number of partitions in its inputs and its journal topic, which has {}, but they \
             are {sizes:?}; see \"Changing the number of partitions\" in docs/groups.md",
            self.of
        );
        Ok(())
    }
}

/// MurmurHash2 with Kafka's seed, by which Java producers choose a key's partition.
fn murmur2(key: &[u8]) -> u32 {
    const SEED: u32 = 0x9747_b28c;
    const FACTOR: u32 = 0x5bd1_e995;
    let (words, rest) = key.as_chunks();
    let mut hash = words.iter().fold(SEED ^ key.len() as u32, |hash, &word| {
        let word = u32::from_le_bytes(word).wrapping_mul(FACTOR);
        hash.wrapping_mul(FACTOR) ^ (word ^ (word >> 24)).wrapping_mul(FACTOR)
    });
    if !rest.is_empty() {
        hash = (hash ^ rest.iter().rfold(0, |word, &byte| (word << 8) | u32::from(byte))).wrapping_mul(FACTOR);
    }
    hash = (hash ^ (hash >> 13)).wrapping_mul(FACTOR);
    hash ^ (hash >> 15)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use reslot_core::testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        #[allow(unsafe_code)]
        fn a_site_belongs_where_librdkafkas_java_partitioner_sends_it(site in ".{1,40}", of in 1..1000) {
            use std::ptr::{null, null_mut};
            // SAFETY: it reads the key's bytes, and neither the topic nor the two opaque pointers.
            let partition = unsafe {
                rdkafka::bindings::rd_kafka_msg_partitioner_murmur2(null(), site.as_ptr().cast(), site.len(), of, null_mut(), null_mut())
            };
            let share = Share { partition, of };
            prop_assert!(share.has(&site));
        }
    }
}
