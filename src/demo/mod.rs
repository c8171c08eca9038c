//! The demonstration: this same program as a daemon, fed through an embedded broker.

mod narrator;
mod setup;

use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use rdkafka::consumer::Consumer;
use rdkafka::{Message, Offset, TopicPartitionList};
use reslot_core::day::Day;
use reslot_core::demand::Calendar;
use reslot_core::event::{Decoded, Event, Published, decode};
pub use setup::DemoSetup;

use self::narrator::Narrator;
use self::setup::Daemon;
use crate::event_log::EventLog;
use crate::kafka::{self, Feed, Key};
use crate::simulate::Scenario;

/// The embedded broker keeps 5 MiB a partition, so the feed waits for the daemon after this much.
const MOST_BYTES_AHEAD: usize = 2 << 20;
const PATIENCE: Duration = Duration::from_secs(120);

pub async fn play(
    setup: &DemoSetup,
    daemon: &mut Daemon,
    scenario: &Scenario,
    output: &mut dyn Write,
) -> anyhow::Result<()> {
    let settings = &setup.site.settings;
    let mut narrator = Narrator::begin(settings, scenario, &daemon.address, output)?;
    let consumer = kafka::consumer(&setup.kafka)?;
    let mut plans = TopicPartitionList::new();
    plans.add_partition_offset(&setup.kafka.output, 0, Offset::Beginning)?;
    consumer.assign(&plans)?;
    let mut listen_until = |reviewed: Day| {
        let mut last_heard = Instant::now();
        while !narrator.has_reviewed(reviewed) {
            if let Some(Ok(message)) = consumer.poll(Duration::from_millis(100)) {
                narrator.tell(&serde_json::from_slice::<Published>(message.payload().unwrap_or_default())?)?;
                last_heard = Instant::now();
            }
            daemon.ensure_running()?;
            ensure!(last_heard.elapsed() < PATIENCE, "the daemon has not reviewed {reviewed}");
        }
        anyhow::Ok(())
    };

    let (calendar, mut feed) = (Calendar::new(settings), Feed::new(&setup.kafka, &settings.id, Key::Id, false)?);
    let (mut bytes_ahead, mut last) = (0, None::<Event>);
    for record in EventLog::open(&setup.log())? {
        let record = record?;
        let Decoded::Event(event) = decode(&record) else { continue };
        let over = calendar.last_day_over(event.time);
        let closes_a_day = last.replace(event).is_some_and(|last| calendar.last_day_over(last.time) < over);
        bytes_ahead += record.size();
        feed.send(record).await?;
        if closes_a_day && bytes_ahead >= MOST_BYTES_AHEAD {
            feed.flush().await?;
            listen_until(over)?;
            bytes_ahead = 0;
        }
    }
    feed.flush().await?;
    let date = calendar.last_day_over(last.context("the simulation has no events")?.time);
    if date >= scenario.start {
        listen_until(date)?;
    }
    narrator.end()
}
