use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::config::Clock;
use crate::event::decode;
use crate::event::outgoing::Outcome;
use crate::testing::{seeded, site};

fn noon(day: i64) -> Timestamp {
    "2026-01-05T12:00:00Z".parse::<Timestamp>().unwrap() + jiff::SignedDuration::from_hours(24 * day)
}

fn order(id: usize, day: i64) -> PendingRecord {
    let event = json!({"specversion": "1.0", "id": format!("{id:04}"), "source": "wms", "type": "wms.order.placed", "time": noon(day),
                       "data": {"order_id": id, "lines": [{"sku": "A", "quantity": 1}]}});
    let record = Record::from_line("log", id, event.to_string().into());
    PendingRecord { decoded: decode(&record), record }
}

fn line(record: &Record) -> usize {
    record.origin.to_string().rsplit(' ').next().unwrap().parse().unwrap()
}

fn engine_after(clock: Clock, now: Option<Timestamp>, days: &[i64]) -> Engine {
    let mut spec = site(4);
    spec.settings.clock = clock;
    let mut engine = Engine::new(std::slice::from_ref(&spec), Mode::InMemory);
    engine.start(&[spec], now);
    for (id, &day) in days.iter().enumerate() {
        let head = order(id, day);
        engine.receive(head.record, head.decoded);
    }
    engine
}

/// The lines dead-lettered, the number applied, and the days reviewed.
fn outcome(engine: &mut Engine) -> (Vec<usize>, u64, Vec<i32>) {
    let batch = engine.take_batch().unwrap();
    let applied = batch.counts.iter().filter(|(key, _)| key.2 == Fate::Applied).map(|(_, count)| count).sum();
    let first: crate::day::Day = "2026-01-05".parse().unwrap();
    let reviewed = batch.published.iter().filter_map(|event| match &event.payload {
        Outcome::ReviewCompleted(review) => Some(review.date - first),
        _ => None,
    });
    (batch.dead_letters.iter().map(|dead| line(&dead.record)).collect(), applied, reviewed.collect())
}

#[test]
fn an_event_from_2099_is_dead_lettered_and_closes_no_day() {
    const FAR: i64 = 27_000;
    let after = |days: &[i64]| outcome(&mut engine_after(Clock::Events, None, days));
    assert_eq!(after(&[0, 0, FAR, 1, 1]), (vec![2], 4, vec![0]));
    assert_eq!(after(&[FAR, 0, 0, 1]), (vec![0], 3, vec![0]));
    assert_eq!(after(&[0, 0, FAR, FAR, FAR, FAR, 1, 1]), (vec![2, 3, 4, 5], 4, vec![0]));
    assert_eq!(after(&[0, 0, 365, 365, 365, 1, 1]), (vec![2, 3, 4], 4, vec![0]));
    assert_eq!(after(&[0, 0, 40, 1, 1]), (vec![2], 4, vec![0]));
}

#[test]
fn events_after_a_two_month_shutdown_are_accepted_and_every_day_is_reviewed() {
    let mut engine = engine_after(Clock::Events, None, &[0, 0, 60, 0, 60, 61]);
    assert_eq!(outcome(&mut engine), (vec![], 6, (0..61).collect()));
}

#[test]
fn an_event_older_than_the_window_is_skipped_and_counted() {
    let days: Vec<_> = (0..13).map(|step| step * 10).chain([8, 7]).collect();
    let counts = engine_after(Clock::Events, None, &days).take_batch().unwrap().counts;
    assert_eq!(
        counts.into_iter().map(|(key, count)| (key.2, count)).collect::<Vec<_>>(),
        [(Fate::Applied, 14), (Fate::TooOld, 1)]
    );
}

#[test]
fn under_a_wall_clock_past_days_only_teach_and_quiet_days_close() {
    let mut engine = engine_after(Clock::Wall, Some(noon(9)), &[0, 1, 2, 3, 30]);
    assert_eq!(outcome(&mut engine), (vec![4], 4, vec![]));
    engine.close_quiet_days();
    assert_eq!(outcome(&mut engine).2, [8]);
    let tomorrow = order(9, 11);
    engine.receive(tomorrow.record, tomorrow.decoded);
    assert_eq!(outcome(&mut engine), (vec![], 1, vec![]));
    engine.set_time(noon(10));
    engine.close_quiet_days();
    assert_eq!(outcome(&mut engine).2, [9]);

    let mut by_events = engine_after(Clock::Events, Some(noon(9)), &[0, 1]);
    by_events.close_quiet_days();
    assert_eq!(outcome(&mut by_events).2, [0]);
}

/// Merges partitions of (id, day), reading one record whenever asked.
fn merged(partitions: Vec<Vec<(usize, i64)>>) -> Vec<usize> {
    let (mut merge, mut taken) = (Merge::default(), Vec::new());
    let mut unread: Vec<_> = partitions.into_iter().map(Vec::into_iter).collect();
    loop {
        match merge.next(unread.len(), |at| unread[at].len() > 0) {
            Next::Take(at) => taken.push(line(&merge.take(at).unwrap().record)),
            Next::Read(at) => merge.push(at, unread[at].next().map(|(id, day)| order(id, day)).unwrap()),
            Next::Drained => return taken,
        }
    }
}

#[test]
fn a_wrong_date_holds_up_no_partition_and_a_sparse_one_waits_its_turn() {
    let orders = vec![(0, 0), (1, 27_000), (2, 1), (4, 10), (5, 20), (6, 30), (9, 41)];
    assert_eq!(merged(vec![orders, vec![(3, 2), (8, 40)], vec![(7, 35)]]), (0..10).collect::<Vec<_>>());
}

#[test]
fn a_repeat_behind_a_real_gap_does_not_make_the_gap_look_like_a_wrong_date() {
    let daily: Vec<_> = (0..6).map(|day| (day as usize, day)).collect();
    assert_eq!(merged(vec![vec![(6, 30), (4, 4), (1, 1)], daily]), [0, 1, 2, 3, 4, 5, 6, 4, 1]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn however_a_log_is_spread_over_partitions_it_merges_back(steps in prop::collection::vec((0..4usize, prop_oneof![9 => 0..2i64, 1 => 0..40i64]), 0..80)) {
        let (mut partitions, mut day) = (vec![Vec::new(); 4], 0);
        for (id, &(partition, step)) in steps.iter().enumerate() {
            day += step;
            partitions[partition].push((id, day));
        }
        prop_assert_eq!(merged(partitions), (0..steps.len()).collect::<Vec<_>>());
    }
}
