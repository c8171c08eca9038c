use super::Trust;
use crate::config::Kind;
use crate::demand::Demand;
use crate::floor::{View, floor};
use crate::kind::{self, Driver};
use crate::plan::{Layout, Promise, Slot};
use crate::records::Records;
use crate::scene::{day, hour, spec};

/// Tea stands at `now`. It was promised to save `promised_s` a day by coming from L4 to L1, which saves 60 s a pick.
fn learned(promised_s: f64, now: &str) -> (Trust, f64) {
    let mut records = Records::of(spec(Kind::Aisles));
    records.count("tea", now, 5.0, 0);
    for days in 0..3 {
        records.warehouse.progress.edit().clock = Some(hour(24 * i64::from(days)));
        records.pick("tea", 1.0);
    }
    let tea = records.sku("tea");
    let at = |place| Layout(vec![Slot(tea, Some(place), 0)]);
    let promise = Promise { before: at(4), after: at(1), first_day: day(0), days: vec![(promised_s, 1.0); 3] };
    let (mut trust, no_demand) = (Trust::default(), Demand::default());
    trust.try_out(promise.clone(), false);
    let planner = kind::planner(floor(&records, 0, day(3), View::AsItStands), &no_demand);
    let Driver::Demand(model) = planner.driver() else { panic!("aisles are arranged for their demand") };
    let scores = [day(1), day(2), day(2)].map(|date| trust.learn(model, std::slice::from_ref(&promise), date));
    assert_eq!(scores.map(|score| score.promised_s), [2.0 * promised_s, promised_s, 0.0]);
    (trust, scores.iter().map(|score| score.arrived_s).sum())
}

#[test]
fn the_share_that_arrived_is_believed_and_a_far_larger_promise_gets_more() {
    let (trust, _) = learned(240.0, "L4");
    assert!((trust.in_saving(0.0) - 0.25).abs() < 1e-12 && trust.in_saving(1e6) > 0.99);
    assert!(trust.trials.is_empty());
    assert_eq!([learned(30.0, "L4").0.in_saving(100.0), Trust::default().in_saving(100.0)], [1.0, 1.0]);
}

#[test]
fn a_plan_is_credited_only_with_the_moves_that_were_made() {
    assert_eq!([learned(60.0, "L1").1, learned(60.0, "L4").1], [180.0, 0.0]);
}
