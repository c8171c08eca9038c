use super::{View, floor};
use crate::config::Kind;
use crate::event::outgoing::Purpose;
use crate::records::Records;
use crate::scene::{day, spec};

#[test]
fn a_shared_bin_is_closed_to_plans_and_noted_in_each_kind_that_is_made_for_one_sku() {
    for (kind, is_for_one) in
        [(Kind::Aisles, true), (Kind::Scattered, true), (Kind::BlockStack, true), (Kind::Rack, false)]
    {
        let mut records = Records::of(spec(kind));
        [("oats", "L0"), ("rice", "L0"), ("salt", "L0"), ("tea", "L1")]
            .into_iter()
            .for_each(|(sku, at)| assert!(records.count(sku, at, 5.0, 0)));
        let floor = floor(&records, 0, day(1), View::AsItStands);
        assert_eq!(
            Vec::from_iter(floor.stock.iter().map(|stock| floor.is_free(stock))),
            [!is_for_one, !is_for_one, !is_for_one, true]
        );
        assert_eq!(floor.notes.len(), if is_for_one { 3 } else { 0 }, "{kind:?}");
    }
}

#[test]
fn stock_beside_the_pick_face_keeps_its_bin() {
    let mut records = Records::of(spec(Kind::Aisles));
    ["L3", "L1"].into_iter().for_each(|location| assert!(records.count("tea", location, 5.0, 0)));
    let floor = floor(&records, 0, day(1), View::AsItStands);
    assert_eq!((floor.items[0].place, floor.claims[0].place, floor.notes.len()), (Some(1), Some(3), 0));
}

#[test]
fn an_open_plan_reserves_its_places_unless_it_is_taken_as_done_or_as_never_made() {
    for kind in [Kind::Aisles, Kind::Scattered] {
        let mut records = Records::of(spec(kind));
        records.count("tea", "L4", 5.0, 0);
        let id = records.plan(Purpose::Saving, &[&["tea L4>L0"]]);
        let seen = |view| {
            let floor = floor(&records, 0, day(1), view);
            (floor.layout().0[0].1, floor.items[0].is_fixed, floor.reserved[0])
        };
        assert_eq!(seen(View::AsItStands), (Some(4), true, true));
        assert_eq!(seen(View::After(&id)), (Some(0), false, false));
        assert_eq!(seen(View::Without(&id)), (Some(4), false, false));
        assert_eq!(records.stock(), ["tea L4 5"]);
    }
}
