use jiff::Timestamp;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Poisson;
use serde_json::{from_value, json};

use super::*;
use crate::config;
use crate::day::Day;
use crate::event::Version;
use crate::testing::seeded;

const SKUS: usize = 200;

fn monday() -> Day {
    "2026-01-05".parse().unwrap()
}

fn version(second: i64) -> Version {
    Version(Timestamp::from_second(second).unwrap(), String::new())
}

/// Days of picks drawn around `rate(sku, day)`.
struct Past {
    history: History,
    names: SkuNames,
    next: Day,
}

impl Past {
    fn new(days: i32, rate: impl Fn(usize, i32) -> f64) -> Self {
        Self::with_stock_outs(days, rate, |_| None)
    }

    fn with_stock_outs(days: i32, rate: impl Fn(usize, i32) -> f64, out: impl Fn(i32) -> Option<u32>) -> Self {
        let mut past = Self { history: History::default(), names: SkuNames::default(), next: monday() + days };
        let mut random = ChaCha8Rng::seed_from_u64(3);
        for day in 0..days {
            let mut picks = |sku| Poisson::new(rate(sku, day)).map_or(0.0, |picks| random.sample(picks));
            let lines: Vec<_> =
                (0..SKUS).map(|sku| json!({"sku": format!("S{sku:03}"), "picks": picks(sku)})).collect();
            let totals = from_value(json!({"date": monday() + day, "lines": lines})).unwrap();
            past.history.observe(&totals, Timestamp::UNIX_EPOCH, &mut past.names).unwrap();
            past.history.close(monday() + day, 112, out(day).map(SkuIndex).into_iter(), SKUS);
        }
        past
    }

    fn forecast(&self) -> Forecast {
        Forecast::new(&self.history, self.next - 1, &self.names)
    }

    fn next_week(&self, sku: u32) -> [f64; 7] {
        self.forecast().expected(self.next..self.next + 7).by_weekday(SkuIndex(sku))
    }

    fn announce(&mut self, sku: u32, days: std::ops::Range<i32>, field: &str, value: f64, second: i64) {
        let forecast = json!({"sku": "x", "from": monday() + days.start, "to": monday() + days.end - 1, field: value});
        self.history.announce(&from_value(forecast).unwrap(), version(second), SkuIndex(sku));
    }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected, "{found} is not within {share} of {expected}");
}

fn week(picks: [f64; 7]) -> f64 {
    picks.iter().sum()
}

#[test]
fn steady_demand_is_forecast_almost_as_well_as_by_its_mean() {
    let rate = |sku: usize| 1.0 + (sku % 20) as f64;
    let past = Past::new(98, |sku, _| rate(sku));
    let demand = past.forecast().usual(past.next..past.next + 7);
    let error: f64 =
        (0..SKUS).map(|sku| (demand.picks(SkuIndex(sku as u32)) / 7.0 - rate(sku)).powi(2) / rate(sku)).sum();
    // The mean of 98 days has an error of SKUS / 98, and an average over two weeks seven times that.
    assert!(error < 1.6 * SKUS as f64 / 98.0, "{error}");
}

#[test]
fn a_season_is_followed() {
    let rate = |sku: usize, day: i32| 10.0 * f64::exp(1.2 * f64::sin(f64::from(day) / 35.0 + sku as f64));
    let past = Past::new(112, rate);
    let demand = past.forecast().usual(past.next..past.next + 3);
    let error = |guess: &dyn Fn(usize) -> f64| (0..SKUS).map(|sku| (guess(sku) - rate(sku, 113)).abs()).sum::<f64>();
    let of_four_weeks = error(&|sku| (84..112).map(|day| rate(sku, day)).sum::<f64>() / 28.0);
    assert!(error(&|sku| demand.picks(SkuIndex(sku as u32)) / 3.0) < 0.5 * of_four_weeks);
}

#[test]
fn closed_days_a_shutdown_and_an_outage_are_not_learned_as_collapsed_demand() {
    let open = |day: i32| match day {
        _ if day % 7 == 5 => 0.0,
        49..63 => 0.0,
        66 => 0.05,
        _ => 1.0,
    };
    for days in [63, 67] {
        let past = Past::new(days, |_, day| 20.0 * open(day));
        let picks = past.next_week(0);
        assert_eq!(picks[5], 0.0);
        assert_near(week(picks), 6.0 * 20.0, 0.1);
    }
}

#[test]
fn a_stock_out_is_no_evidence() {
    let rate = |sku, day| if sku == 0 && day >= 30 { 0.0 } else { 20.0 };
    assert_near(week(Past::with_stock_outs(60, rate, |day| (day >= 30).then_some(0)).next_week(0)), 140.0, 0.1);
    assert!(week(Past::new(60, rate).next_week(0)) < 70.0);
}

#[test]
fn a_sku_three_days_old_is_not_diluted_by_the_weeks_before_it() {
    let past = Past::new(70, |sku, day| if sku == 0 { if day >= 67 { 60.0 } else { 0.0 } } else { 10.0 });
    assert_near(week(past.next_week(0)), 7.0 * 60.0, 0.2);
}

#[test]
fn a_weekday_habit_is_learned_and_weekday_noise_is_not() {
    let habits = Past::new(84, |sku, day| if day as usize % 7 == sku % 7 { 40.0 } else { 10.0 }).next_week(4);
    assert_near(habits[4], 40.0, 0.2);
    assert_near(habits[1], 10.0, 0.25);
    let sparse = Past::new(84, |sku, _| if sku == 0 { 0.3 } else { 10.0 }).next_week(0);
    sparse.iter().for_each(|&picks| assert_near(picks, week(sparse) / 7.0, 0.1));
}

#[test]
fn an_announcement_counts_on_its_dates_until_it_is_replaced() {
    let mut past = Past::new(42, |_, _| 10.0);
    let usual = past.next_week(0);
    past.announce(0, 44..47, "uplift", 5.0, 1);
    past.announce(0, 46..47, "uplift", 1.0, 3);
    past.announce(0, 45..47, "picks_per_day", 500.0, 2);
    let expected = [usual[0], usual[1], 5.0 * usual[2], 500.0, usual[4], usual[5], usual[6]];
    past.next_week(0).iter().zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 1e-9));
}

#[test]
fn a_past_promotion_does_not_raise_the_usual_forecast() {
    let mut past = Past::new(49, |sku, day| if sku == 0 && day >= 42 { 900.0 } else { 20.0 });
    past.announce(0, 42..49, "uplift", 45.0, 1);
    assert_near(week(past.next_week(0)), 140.0, 0.1);
    assert_near(week(past.next_week(1)), 140.0, 0.1);
}

#[test]
fn a_day_is_the_sites_own_across_midnight_clock_changes_and_a_late_start() {
    let calendar = |start: &str| {
        Calendar::new(&config::Site {
            timezone: "Europe/Berlin".into(),
            day_starts_at: start.into(),
            ..Default::default()
        })
    };
    let day = |start: &str, time: &str| calendar(start).day_of(time.parse().unwrap()).to_string();
    assert_eq!(day("00:00", "2026-07-01T22:30:00Z"), "2026-07-02");
    assert_eq!(day("00:00", "2026-03-29T23:59:00+02:00"), "2026-03-29");
    assert_eq!(day("00:00", "2026-10-25T23:59:00+01:00"), "2026-10-25");
    assert_eq!(day("06:00", "2026-07-02T05:59:00+02:00"), "2026-07-01");
    assert_eq!(day("06:00", "2026-07-02T06:00:00+02:00"), "2026-07-02");
    // 02:30 does not exist on the first of these dates, and comes twice on the second.
    assert_eq!(day("02:30", "2026-03-29T03:30:00+02:00"), "2026-03-29");
    assert_eq!(day("02:30", "2026-10-25T02:15:00+01:00"), "2026-10-25");
    let over = |time: &str| calendar("00:00").last_day_over(time.parse().unwrap()).to_string();
    assert_eq!(
        (over("2026-07-02T00:59:59+02:00"), over("2026-07-02T01:00:00+02:00")),
        ("2026-06-30".into(), "2026-07-01".into())
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_profile_holds_what_is_finally_picked_in_whatever_order_it_is_told(order in Just((0..8).collect::<Vec<i64>>()).prop_shuffle()) {
        let line = |sku: &str, quantity: i32| json!({"sku": sku, "quantity": quantity});
        let events = [
            json!({"order_id": "amended", "lines": [line("A", 1), line("B", 9)]}),
            json!({"order_id": "amended", "lines": [line("A", 80_995), line("A", 5), line("B", 0), line("C", -2), line("D", 4), line("E", 1)]}),
            json!({"cancel": true, "order_id": "amended", "lines": [line("D", 1), {"sku": "E"}]}),
            json!({"cancel": true, "order_id": "cancelled first"}),
            json!({"order_id": "cancelled first", "lines": [line("B", 1)]}),
            json!({"order_id": "placed again", "lines": [line("C", 1)]}),
            json!({"cancel": true, "order_id": "placed again"}),
            json!({"order_id": "placed again", "pick_date": monday() + 1, "lines": [line("D", 2)]}),
        ];
        let (mut history, mut names) = (History::default(), SkuNames::default());
        for second in order {
            let event = events[second as usize].clone();
            match event.get("cancel") {
                Some(_) => history.cancel(&from_value(event).unwrap(), version(second), monday(), &mut names).unwrap(),
                None => history.place(&from_value(event).unwrap(), version(second), monday(), &mut names).unwrap(),
            }
        }
        let profiles = history.take_profiles(monday() + 1, &names).unwrap();
        let found: Vec<_> = profiles.iter().map(|p| (p.sku.as_str(), &p.picks[..2], &p.units[..2])).collect();
        prop_assert_eq!(found, [("A", &[1, 0][..], &[81_000.0, 0.0][..]), ("D", &[1, 1], &[3.0, 2.0])]);
    }
}
