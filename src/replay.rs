//! The offline shell: the records of a file or a backlog through the engine.

use std::sync::mpsc::sync_channel;
use std::thread::{self, Scope};

use anyhow::anyhow;
use reslot_core::engine::{Batch, Engine, PendingRecord};
use reslot_core::event::Record;

use crate::optimiser;
use crate::store::SNAPSHOT_DAYS;

/// Larger batches make a stored replay faster, and need more memory.
const BATCH_BYTES: usize = 4 << 20;
const BATCH_RECORDS: usize = 50_000;
/// Enough to go on decoding through a review.
const RUNS_AHEAD: usize = 16;

/// Hands each batch to `take`. The end of the records closes no day.
///
/// Decoding and `take` have a thread each, so that the engine has a core to itself.
pub fn replay(
    engine: &mut Engine,
    records: impl Iterator<Item = anyhow::Result<Record>> + Send,
    take: impl FnMut(Batch) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    solve_all(engine);
    thread::scope(|scope| {
        let heads = decoded_ahead(scope, records)?;
        let (batches_in, batches) = sync_channel(1);
        let taker = thread::Builder::new().spawn_scoped(scope, move || batches.into_iter().try_for_each(take))?;
        let feed = |engine: &mut Engine, PendingRecord { record, decoded }: PendingRecord| {
            engine.receive(record, decoded);
            solve_all(engine);
            Ok(())
        };
        let hand_over = move |batch: Batch| batches_in.send(batch).map_err(|_| anyhow!("a batch was not taken"));
        let fed = in_batches(engine, heads, |head| head.record.size(), feed, hand_over);
        // The taker's error comes first, as it is the cause of any batch not being taken.
        taker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(fed)
    })
}

fn decoded_ahead<'scope, Records: Iterator<Item = anyhow::Result<Record>> + Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    mut records: Records,
) -> std::io::Result<impl Iterator<Item = anyhow::Result<PendingRecord>> + use<Records>> {
    let (runs_in, runs) = sync_channel(RUNS_AHEAD);
    thread::Builder::new().spawn_scoped(scope, move || {
        let (mut run, mut bytes) = (Vec::new(), 0);
        let ending = records.try_for_each(|record| {
            let record = record?;
            bytes += record.size();
            run.push(Ok(PendingRecord::of(record)));
            if PendingRecord::is_full_run(run.len(), bytes) {
                bytes = 0;
                runs_in.send(std::mem::take(&mut run)).map_err(|_| anyhow!("the engine has stopped"))?;
            }
            Ok(())
        });
        run.extend(ending.err().map(Err));
        // Nobody is listening only if the replay has failed already.
        let _ = runs_in.send(run);
    })?;
    Ok(runs.into_iter().flatten())
}

/// Lets `feed` give the engine each item, and cuts what comes of them into batches.
pub fn in_batches<Item>(
    engine: &mut Engine,
    items: impl Iterator<Item = anyhow::Result<Item>>,
    size: impl Fn(&Item) -> usize,
    mut feed: impl FnMut(&mut Engine, Item) -> anyhow::Result<()>,
    mut take: impl FnMut(Batch) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (mut bytes, mut count) = (0, 0);
    for item in items {
        let item = item?;
        (bytes, count) = (bytes + size(&item), count + 1);
        feed(engine, item)?;
        // A store can take a snapshot only between batches.
        if bytes >= BATCH_BYTES || count >= BATCH_RECORDS || engine.pending().closes >= SNAPSHOT_DAYS {
            take(engine.take_batch()?)?;
            (bytes, count) = (0, 0);
        }
    }
    take(engine.take_batch()?)
}

/// Answers the sites' problems, until none waits.
pub fn solve_all(engine: &mut Engine) {
    loop {
        let Some((site, solution)) =
            engine.problems().next().map(|(site, problem)| (site.to_owned(), optimiser::solve(problem)))
        else {
            return;
        };
        engine.answer(&site, solution);
    }
}
