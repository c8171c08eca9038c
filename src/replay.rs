//! The offline shell: a file's records through the engine.

use crate::engine::{Batch, Engine};
use crate::event::{Record, decode};
use crate::optimiser;

/// Larger batches make a stored replay faster, and need more memory.
const BATCH_BYTES: usize = 16 << 20;
const BATCH_RECORDS: usize = 50_000;

/// Hands each batch to `take`. The end of the records closes no day.
pub fn replay(
    engine: &mut Engine,
    records: impl Iterator<Item = anyhow::Result<Record>>,
    mut take: impl FnMut(Batch) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (mut bytes, mut count) = (0, 0);
    solve_all(engine);
    for record in records {
        let record = record?;
        (bytes, count) = (bytes + record.size(), count + 1);
        let decoded = decode(&record);
        engine.receive(record, decoded);
        solve_all(engine);
        if bytes >= BATCH_BYTES || count >= BATCH_RECORDS {
            take(engine.take_batch()?)?;
            (bytes, count) = (0, 0);
        }
    }
    take(engine.take_batch()?)
}

fn solve_all(engine: &mut Engine) {
    loop {
        let Some((site, solution)) =
            engine.problems().next().map(|(site, problem)| (site.to_owned(), optimiser::solve(problem)))
        else {
            return;
        };
        engine.answer(&site, solution);
    }
}
