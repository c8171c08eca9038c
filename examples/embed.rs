//! Re-slots without Kafka: events go in from a file, and the plans come out.
//!
//! `cargo run --release --example embed -- CONFIG EVENTS`, or with no arguments for the samples in `config/`.

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use reslot::{Output, Slotter};

const EVENTS_PER_COMMIT: usize = 1000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let config = arguments.next().unwrap_or("config/reslot.toml".into());
    let events = arguments.next().unwrap_or("config/events.jsonl".into());
    slot(config.as_ref(), events.as_ref(), &mut std::io::stdout())
}

/// Writes each event that reslot publishes as a line.
pub fn slot(config: &Path, events: &Path, published: &mut impl Write) -> Result<(), Box<dyn Error>> {
    // `Slotter::stored` would keep what it learns for the next run.
    let mut slotter = Slotter::in_memory(config)?;
    for (count, event) in (1_usize..).zip(BufReader::new(File::open(events)?).split(b'\n')) {
        slotter.push(event?);
        if count.is_multiple_of(EVENTS_PER_COMMIT) {
            hand_on(slotter.commit()?, published)?;
        }
    }
    Ok(hand_on(slotter.commit()?, published)?)
}

fn hand_on(output: Output, published: &mut impl Write) -> std::io::Result<()> {
    for rejection in output.rejections {
        eprintln!("rejected: {}", rejection.cause);
    }
    for (reason, count) in output.skipped {
        eprintln!("skipped {count}: {reason}");
    }
    output.events.iter().try_for_each(|event| writeln!(published, "{event}"))
}
