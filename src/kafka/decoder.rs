//! Decodes fetched records on a thread of its own, while the engine applies those before them.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::{Context, anyhow};
use reslot_core::engine::PendingRecord;
use reslot_core::event::Record;

/// For each partition.
const RUNS_AHEAD: usize = 3;
const FAILED: &str = "the decoding thread has failed; please report this";

/// Runs of records, each with where its result goes.
#[derive(Clone)]
pub struct DecodingThread(Sender<(Vec<Record>, Sender<Vec<PendingRecord>>)>);

impl DecodingThread {
    /// The thread ends when all copies of this are dropped.
    pub fn start() -> std::io::Result<Self> {
        let (work, runs) = channel::<(Vec<Record>, Sender<Vec<PendingRecord>>)>();
        std::thread::Builder::new().name("decode".into()).spawn(move || {
            for (records, heads) in runs {
                let _ = heads.send(records.into_iter().map(PendingRecord::of).collect());
            }
        })?;
        Ok(Self(work))
    }
}

pub struct Decoder {
    thread: DecodingThread,
    /// For each partition, oldest first.
    under_way: Vec<VecDeque<Receiver<Vec<PendingRecord>>>>,
}

impl Decoder {
    pub fn new(thread: &DecodingThread) -> Self {
        Self { thread: thread.clone(), under_way: Vec::new() }
    }

    pub fn holds_any(&self, partition: usize) -> bool {
        self.under_way.get(partition).is_some_and(|runs| !runs.is_empty())
    }

    /// The partition's next records, which are none if `read` has none either.
    pub fn next_run(
        &mut self,
        partition: usize,
        mut read: impl FnMut() -> anyhow::Result<Option<Record>>,
    ) -> anyhow::Result<Vec<PendingRecord>> {
        self.under_way.resize_with(self.under_way.len().max(partition + 1), VecDeque::new);
        let under_way = &mut self.under_way[partition];
        while under_way.len() < RUNS_AHEAD {
            let (mut run, mut bytes) = (Vec::new(), 0);
            while !PendingRecord::is_full_run(run.len(), bytes)
                && let Some(record) = read()?
            {
                bytes += record.size();
                run.push(record);
            }
            if run.is_empty() {
                break;
            }
            let (sender, heads) = channel();
            self.thread.0.send((run, sender)).map_err(|_| anyhow!(FAILED))?;
            under_way.push_back(heads);
        }
        under_way.pop_front().map_or(Ok(Vec::new()), |heads| heads.recv().context(FAILED))
    }
}
