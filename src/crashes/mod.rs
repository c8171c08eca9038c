//! Drives the real merge, engine and store through seeded schedules of crashes, repeats, lost
//! acknowledgements, slow solves and fetches in any order. Each must end as an undisturbed replay does.
//!
//! `RESLOT_SCHEDULES` says how many to run, and `RESLOT_SEED` with which seed to begin.

mod floor;
mod process;
mod truth;
mod world;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use reslot_core::engine::{Engine, Mode};

use self::floor::{Floor, KINDS};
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
    Ending::new(received, &path)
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

/// The first seed, and how many to run.
fn schedules(usual: u64) -> (u64, u64) {
    let setting = |name: &str| std::env::var(name).ok().map(|number| number.parse::<u64>().expect(name));
    (setting("RESLOT_SEED").unwrap_or(0), setting("RESLOT_SCHEDULES").unwrap_or(usual))
}

fn with_its_seed(seed: u64, run: impl FnOnce()) {
    assert!(
        catch_unwind(AssertUnwindSafe(run)).is_ok(),
        "to see this alone, set RESLOT_SEED={seed} RESLOT_SCHEDULES=1"
    );
}

#[test]
fn every_schedule_of_faults_ends_as_an_undisturbed_run() {
    let ((first, count), mut worlds, mut tally) = (schedules(USUAL_SCHEDULES), BTreeMap::new(), Tally::default());
    for seed in first..first + count {
        let (world, expected) = worlds.entry(seed % WORLDS).or_insert_with(|| {
            let world = World::new(seed % WORLDS);
            let expected = undisturbed(&world);
            let has_plan = |events: &Vec<OutgoingMessage>| {
                events.iter().any(|event| String::from_utf8_lossy(&event.value).contains("plan.proposed"))
            };
            assert!(
                expected.output.len() == 2
                    && expected.output.values().all(has_plan)
                    && expected.dead_letters.len() >= 2
            );
            (world, expected)
        });
        with_its_seed(seed, || disturbed(world, seed, &mut tally).assert_is(expected));
    }
    println!("{count} schedules: {tally:?}");
    assert!(count < USUAL_SCHEDULES || tally.has_met_every_fault(), "{tally:?}");
}

#[test]
fn on_an_ordinary_floor_no_true_event_is_refused_and_every_chain_can_be_made() {
    let ((first, count), mut met) = (schedules(USUAL_SCHEDULES), [(0, 0); KINDS.len()]);
    for (seed, kind) in (first..first + count).map(|seed| (seed, seed as usize % KINDS.len())) {
        with_its_seed(seed, || {
            let floor = Floor::run(KINDS[kind], seed);
            met[kind] = (met[kind].0 + floor.met.chains_made, met[kind].1 + floor.met.successors);
        });
    }
    println!("{count} floors, and for each kind the chains made and the successors: {met:?}");
    assert!(count < USUAL_SCHEDULES || met.iter().all(|&(chains, successors)| chains > 0 && successors > 0), "{met:?}");
}

#[test]
fn an_ordinary_floor_ends_the_same_through_crashes() {
    let (first, count) = schedules(2 * KINDS.len() as u64);
    for seed in first..first + count {
        with_its_seed(seed, || {
            let Floor { spec, lines, .. } = Floor::run(KINDS[seed as usize % KINDS.len()], seed);
            let world = World::of_one_site(spec, lines);
            disturbed(&world, seed + 1, &mut Tally::default()).assert_is(&undisturbed(&world));
        });
    }
}
