//! Partitions whose records are there, and cannot be had.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use rdkafka::types::RDKafkaApiKey::Fetch;
use rdkafka::types::RDKafkaRespErr::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED as FORBIDDEN;

use super::broker_errors::{Cluster, cluster, publish};
use super::lines;
use crate::support::daemon::{Daemon, configure};
use crate::support::eventually;
use crate::support::site::{Site, usual};

const TOPIC: &str = "wms.orders";

fn two_days() -> (Cluster, Site) {
    let ((cluster, settings), mut site) = (cluster(1), Site::new("assumed", ""));
    site.work(2, usual);
    configure(site.path(), &settings);
    (cluster, site)
}

#[test]
fn a_partition_that_may_no_longer_be_read_never_counts_as_caught_up() {
    let (cluster, site) = two_days();
    let daemon = Daemon::start(site.path());
    daemon.await_status("/readyz", 200);
    let producer: BaseProducer =
        ClientConfig::new().set("bootstrap.servers", cluster.bootstrap_servers()).create().unwrap();
    // A trickle keeps the partition from resting, so that its last word before the failure is that there is no more.
    for (at, event) in site.events.iter().enumerate() {
        if at == site.events.len() - 3 {
            cluster.request_errors(Fetch, &[FORBIDDEN; 1000]);
        }
        producer.send(BaseRecord::<(), _>::to(TOPIC).payload(&event.to_string())).unwrap();
        producer.flush(Duration::from_secs(60)).unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    daemon.await_status("/readyz", 503);
    // Longer than the daemon's patience with a silent partition.
    std::thread::sleep(Duration::from_secs(7));
    let (read, (status, cause)) = (daemon.metric("reslot_events_total", "").unwrap_or(0.0), daemon.get("/readyz"));
    let words = format!("partition 0 of wms.orders cannot be read at offset {read}");
    assert!(status == 503 && cause.contains(&words), "{cause}");
    assert_eq!(daemon.metric("reslot_consumer_lag_records", ""), Some(site.events.len() as f64 - read));

    cluster.clear_request_errors(Fetch);
    daemon.await_metric("reslot_events_total", "", site.events.len());
    daemon.await_status("/readyz", 200);
}

/// Produces two records under a CRC of zero, which no client would do.
fn produce_damaged_batch(broker: &str) {
    let sized = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    // Length, attributes, time, offset, no key, the value "x" and no headers, all in zigzag.
    let record = |offset: u8| [14, 0, 0, 2 * offset, 1, 2, b'x', 0];
    let (epoch_and_magic, crc_and_attributes, times, no_producer) = ([0, 0, 0, 0, 2], [0; 6], [0; 16], [255; 14]);
    let (last_offset, count) = (1_u32.to_be_bytes(), 2_u32.to_be_bytes());
    let head: [&[u8]; 6] = [&epoch_and_magic, &crc_and_attributes, &last_offset, &times, &no_producer, &count];
    let batch = [vec![0; 8], sized(&[&head.concat()[..], &record(0), &record(1)].concat())].concat();
    // Produce, version 3: its key, the version, a correlation id, no client or transaction, acks and a timeout.
    let request = [0, 0, 0, 3, 0, 0, 0, 1, 255, 255, 255, 255, 0, 1, 0, 0, 16, 0];
    let (one_topic, partition_0) = ([0, 0, 0, 1, 0, TOPIC.len() as u8], [0, 0, 0, 1, 0, 0, 0, 0]);
    let request = [&request[..], &one_topic, TOPIC.as_bytes(), &partition_0, &sized(&batch)].concat();
    let (mut stream, mut reply) = (TcpStream::connect(broker).unwrap(), [0; 24 + TOPIC.len()]);
    stream.write_all(&sized(&request)).unwrap();
    stream.read_exact(&mut reply).unwrap();
    assert!(reply.ends_with(&[0, 0]), "the error code");
}

#[test]
fn a_damaged_batch_stops_it_and_accepting_the_gap_skips_only_that_one() {
    let (cluster, site) = two_days();
    let (first, rest) = site.events.split_at(5);
    publish(&site, &lines(first));
    produce_damaged_batch(&cluster.bootstrap_servers());
    publish(&site, &lines(rest));
    let (code, log) = Daemon::start(site.path()).exit();
    assert!(code == 1 && log.contains("damaged batch at or after offset 5") && log.contains("--accept-gap"), "{log}");

    let daemon = Daemon::start_with(site.path(), |command| command.arg("--accept-gap"));
    daemon.await_metric("reslot_consumer_lag_records", "", 0);
    let counted = |fate| daemon.metric("reslot_events_total", fate).unwrap_or(0.0) as usize;
    assert!(eventually(|| counted("applied") + counted("duplicate") == site.events.len()));
    assert_eq!((daemon.log().matches("skipping an offset").count(), counted("dead_letter")), (2, 0));

    produce_damaged_batch(&cluster.bootstrap_servers());
    let (code, log) = daemon.exit();
    assert!(code == 1 && log.contains(&format!("at or after offset {}", site.events.len() + 2)), "{log}");
}
