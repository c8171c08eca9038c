//! Drives the real merge, engine and store through seeded schedules of crashes, repeats, lost
//! acknowledgements, slow solves and fetches in any order. Each must end as an undisturbed replay does.
//!
//! `RESLOT_SCHEDULES` says how many to run, and `RESLOT_SEED` with which seed to begin.

mod process;
mod world;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use reslot_core::engine::{Engine, Mode};

use self::process::{FaultRates, Machine, Tally};
use self::world::World;
use crate::audit::{Scope, audit};
use crate::replay::replay;
use crate::store::{Destination, History, OutgoingMessage, ProfileRow, Store, messages};

const WORLDS: u64 = 20;
const USUAL_SCHEDULES: u64 = 40;

/// All that a run leaves behind, in the form in which a consumer sees it.
#[derive(Debug, Default, PartialEq)]
struct Ending {
    /// Each site's events with their headers, in the order in which they first came.
    output: BTreeMap<Vec<u8>, Vec<OutgoingMessage>>,
    /// Value and cause. The origin depends on the partition.
    dead_letters: BTreeMap<Vec<u8>, Vec<u8>>,
    records: Vec<[String; 3]>,
    profiles: Vec<ProfileRow>,
}

impl Ending {
    fn new(received: Vec<(Destination, OutgoingMessage)>, store: &Path) -> Self {
        let mut ending = Self::default();
        for (destination, message) in received {
            if destination == Destination::DeadLetter {
                ending.dead_letters.insert(message.value, message.headers.last().unwrap().1.0.clone());
                continue;
            }
            // Only an exact repeat is dropped, so an event with two contents shows as one too many.
            let events = ending.output.entry(message.key.clone().unwrap()).or_default();
            if !events.contains(&message) {
                events.push(message);
            }
        }
        let history = History::open(store).unwrap();
        for site in history.journalled_sites().unwrap() {
            let (_, present, _) = history.present(&site).unwrap();
            // A site that never set an event aside has no such record, and one that did has an empty one.
            ending.records.extend(present.records.into_iter().filter(|[.., value]| value != r#"{"held":[]}"#));
            ending.profiles.extend(present.profiles);
        }
        ending
    }

    fn assert_is(&self, expected: &Self) {
        let texts = |ending: &Self| -> Vec<String> {
            ending.output.values().flatten().map(|message| String::from_utf8_lossy(&message.value).into()).collect()
        };
        texts(self).iter().zip(&texts(expected)).for_each(|(found, expected)| assert_eq!(found, expected));
        self.records.iter().zip(&expected.records).for_each(|(found, expected)| assert_eq!(found, expected));
        assert!(self == expected, "the headers, the dead letters, the profiles or a count differ");
    }
}

/// A crash here is a process's and not the machine's, so the disk's flushes would only cost time.
fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

/// A replay of the log in its own order, with no merge, no outbox and no restart.
fn undisturbed(world: &World) -> Ending {
    let folder = scratch();
    let path = folder.path().join("calm.db");
    let (mut store, mut engine) = (Store::open(&path).unwrap(), Engine::new(&world.sites, Mode::Stored));
    let mut received = Vec::new();
    engine.start(&world.sites, None);
    let take = |batch| {
        received.extend(messages(&batch)?);
        Ok(store.commit_offline(&batch)?)
    };
    replay(&mut engine, world.log().map(Ok), take).unwrap();
    let ending = Ending::new(received, &path);
    let has_plan = |events: &Vec<OutgoingMessage>| {
        events.iter().any(|event| String::from_utf8_lossy(&event.value).contains("plan.proposed"))
    };
    assert!(ending.output.len() == 2 && ending.output.values().all(has_plan) && ending.dead_letters.len() >= 2);
    ending
}

fn disturbed(world: &World, seed: u64, tally: &mut Tally) -> Ending {
    let (mut random, folder) = (ChaCha8Rng::seed_from_u64(seed), scratch());
    let mut pick = |shares: &[f64]| *shares.choose(&mut random).unwrap();
    let faults = match seed % 19 {
        0 => FaultRates::AT_EVERY_COMMIT,
        _ => FaultRates {
            commit: pick(&[0.02, 0.1, 0.3]),
            crash: pick(&[0.05, 0.2, 0.4]),
            lost_acknowledgement: pick(&[0.0, 0.3]),
            slow_solve: pick(&[0.0, 0.7, 0.98]),
            crashes_twice_at_every_commit: false,
        },
    };
    let path = folder.path().join("rough.db");
    let limits =
        crate::config::StoreSettings { retention_days: random.random_bool(0.5).then_some(7), ..Default::default() };
    let partitions = world.partitions(&mut random);
    let received = Machine::new(&world.sites, &partitions, &path, &limits, faults, random, tally).run_to_the_end();
    let history = History::open(&path).unwrap();
    for site in &world.sites {
        let report =
            audit(&history, &site.settings.id, Scope { from: None, to: None, output_topic: None }, &|| {}).unwrap();
        assert_eq!(report.difference, None);
    }
    Ending::new(received, &path)
}

#[test]
fn every_schedule_of_faults_ends_as_an_undisturbed_run() {
    let setting = |name: &str| std::env::var(name).ok().map(|number| number.parse::<u64>().expect(name));
    let (first, count) = (setting("RESLOT_SEED").unwrap_or(0), setting("RESLOT_SCHEDULES").unwrap_or(USUAL_SCHEDULES));
    let (mut worlds, mut tally) = (BTreeMap::new(), Tally::default());
    for seed in first..first + count {
        let (world, expected) = worlds.entry(seed % WORLDS).or_insert_with(|| {
            let world = World::new(seed % WORLDS);
            let expected = undisturbed(&world);
            (world, expected)
        });
        let outcome = catch_unwind(AssertUnwindSafe(|| disturbed(world, seed, &mut tally).assert_is(expected)));
        assert!(outcome.is_ok(), "to see this alone, set RESLOT_SEED={seed} RESLOT_SCHEDULES=1");
    }
    println!("{count} schedules: {tally:?}");
    assert!(count < USUAL_SCHEDULES || tally.has_met_every_fault(), "{tally:?}");
}
