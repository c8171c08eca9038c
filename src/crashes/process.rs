//! A daemon's loop with chance in place of clocks, threads and the network.

use std::path::Path;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use reslot_core::config::SiteSpec;
use reslot_core::engine::{Engine, Merge, Mode, Next, PendingRecord};
use reslot_core::event::{Record, decode};

use crate::config::{self};
use crate::optimiser;
use crate::store::{Destination, OutgoingMessage, Position, Reading, Store};

const TOPIC: &str = "events";

/// The chance of each, whenever it could happen.
#[derive(Clone, Copy)]
pub struct FaultRates {
    pub commit: f64,
    pub crash: f64,
    pub lost_acknowledgement: f64,
    pub slow_solve: f64,
    /// Once just before it and, in the next life, just after it.
    pub crashes_twice_at_every_commit: bool,
}

impl FaultRates {
    pub const AT_EVERY_COMMIT: Self = Self {
        commit: 1.0,
        crash: 0.0,
        lost_acknowledgement: 0.3,
        slow_solve: 0.5,
        crashes_twice_at_every_commit: true,
    };
}

#[derive(Debug, Default)]
pub struct Tally {
    commits: u64,
    crashes_before_commit: u64,
    crashes_after_commit: u64,
    crashes_before_acknowledgement: u64,
    lost_acknowledgements: u64,
    starts_in_mid_review: u64,
    starts_with_events_in_inbox: u64,
}

impl Tally {
    pub fn has_met_every_fault(&self) -> bool {
        let crashes = [self.crashes_before_commit, self.crashes_after_commit, self.crashes_before_acknowledgement];
        let others = [self.lost_acknowledgements, self.starts_in_mid_review, self.starts_with_events_in_inbox];
        !crashes.contains(&0) && !others.contains(&0)
    }
}

struct Crash;

/// What outlives a process.
pub struct Machine<'a> {
    sites: &'a [SiteSpec],
    partitions: &'a [Vec<Record>],
    path: &'a Path,
    limits: &'a config::StoreSettings,
    faults: FaultRates,
    random: ChaCha8Rng,
    tally: &'a mut Tally,
    received: Vec<(Destination, OutgoingMessage)>,
    lives: u64,
}

/// What dies with it.
struct Process {
    store: Store,
    engine: Engine,
    merge: Merge,
    reading: Reading,
    /// For each partition, the offset after all that was fetched.
    fetched: Vec<usize>,
}

impl<'a> Machine<'a> {
    pub fn new(
        sites: &'a [SiteSpec],
        partitions: &'a [Vec<Record>],
        path: &'a Path,
        limits: &'a config::StoreSettings,
        faults: FaultRates,
        random: ChaCha8Rng,
        tally: &'a mut Tally,
    ) -> Self {
        Self { sites, partitions, path, limits, faults, random, tally, received: Vec::new(), lives: 0 }
    }

    /// Returns all that the broker has received.
    pub fn run_to_the_end(mut self) -> Vec<(Destination, OutgoingMessage)> {
        while self.live().is_err() {
            assert!(self.lives < 100_000, "it makes no progress");
        }
        self.received
    }

    fn live(&mut self) -> Result<(), Crash> {
        let mut process = self.start();
        loop {
            let is_drained = !self.read(&mut process);
            self.solve(&mut process.engine);
            let is_done = is_drained && process.engine.problems().next().is_none();
            if is_done || self.random.random_bool(self.faults.commit) {
                self.commit(&mut process, is_done)?;
                let is_sent = self.send(&mut process.store)?;
                if is_done && is_sent {
                    return Ok(());
                }
            }
        }
    }

    fn start(&mut self) -> Process {
        let (store, mut engine) =
            (Store::open(self.path).unwrap().within(self.limits), Engine::new(self.sites, Mode::Stored));
        store.restore(&mut engine).unwrap();
        engine.start(self.sites, None);
        self.lives += 1;
        self.tally.starts_in_mid_review += u64::from(engine.problems().next().is_some());
        self.tally.starts_with_events_in_inbox += u64::from(engine.inbox_depth() > 1);
        let reading = store.reading(None).unwrap();
        let fetched = (0..self.partitions.len()).map(|at| next_offset(&reading, at) as usize).collect();
        Process { store, engine, merge: Merge::resuming(reading.frontier.clone()), reading, fetched }
    }

    /// Gives the engine the next record, if there is one. Fetches bring any number of any partition's.
    fn read(&mut self, process: &mut Process) -> bool {
        let Process { merge, fetched, reading, engine, .. } = process;
        loop {
            match merge.next(fetched.len(), |at| fetched[at] < self.partitions[at].len()) {
                Next::Drained => return false,
                Next::Take(at) => {
                    let (head, next_offset) = (merge.take(at).unwrap(), next_offset(reading, at) + 1);
                    reading.advance(&Position::at(TOPIC, at as i32, next_offset));
                    engine.receive(head.record, head.decoded);
                    return true;
                }
                Next::Read(_) => {
                    let at = self.random.random_range(0..fetched.len());
                    for record in self.partitions[at].iter().skip(fetched[at]).take(self.random.random_range(1..4)) {
                        merge.push(at, PendingRecord { decoded: decode(record), record: record.clone() });
                        fetched[at] += 1;
                    }
                }
            }
        }
    }

    fn solve(&mut self, engine: &mut Engine) {
        let ready = engine.problems().filter(|_| !self.random.random_bool(self.faults.slow_solve));
        for (site, answer) in
            ready.map(|(site, problem)| (site.to_owned(), optimiser::solve(problem))).collect::<Vec<_>>()
        {
            engine.answer(&site, answer);
        }
    }

    fn commit(&mut self, process: &mut Process, is_done: bool) -> Result<(), Crash> {
        let is_fated = self.faults.crashes_twice_at_every_commit && !is_done;
        if (is_fated && self.lives % 2 == 1) || self.random.random_bool(self.faults.crash / 2.0) {
            self.tally.crashes_before_commit += 1;
            return Err(Crash);
        }
        process.reading.frontier.clone_from(&process.merge.frontier);
        process.store.commit(&process.engine.take_batch().unwrap(), &process.reading).unwrap();
        self.tally.commits += 1;
        if is_fated || self.random.random_bool(self.faults.crash / 2.0) {
            self.tally.crashes_after_commit += 1;
            return Err(Crash);
        }
        Ok(())
    }

    /// Sends some of the outbox, and returns whether that is now empty.
    fn send(&mut self, store: &mut Store) -> Result<bool, Crash> {
        for destination in Destination::ALL {
            let mut messages = store.unsent(destination).unwrap();
            messages.truncate(self.random.random_range(1..30));
            self.received.extend(messages.iter().map(|(_, message)| (destination, message.clone())));
            if messages.is_empty() {
                continue;
            }
            if self.random.random_bool(self.faults.crash / 2.0) {
                self.tally.crashes_before_acknowledgement += 1;
                return Err(Crash);
            }
            if self.random.random_bool(self.faults.lost_acknowledgement) {
                self.tally.lost_acknowledgements += 1;
                messages.truncate(self.random.random_range(0..messages.len()));
            }
            store.acknowledge(&messages.iter().map(|(id, _)| *id).collect::<Vec<i64>>()).unwrap();
        }
        Ok(Destination::ALL.iter().all(|&destination| store.outbox_depth(destination).unwrap() == 0))
    }
}

fn next_offset(reading: &Reading, partition: usize) -> i64 {
    reading.position(TOPIC, partition as i32).map_or(0, |position| position.next_offset)
}
