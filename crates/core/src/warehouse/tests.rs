use serde_json::json;

use crate::config::{Counts, Kind};
use crate::event::Version;
use crate::records::Records;
use crate::scene::{hour, spec};

fn version(at: i64) -> Version {
    Version(hour(at), String::new())
}

#[test]
fn the_newest_word_on_a_sku_or_a_location_holds_whichever_comes_first() {
    for order in [[(1, true), (-9000, false)], [(-9000, false), (1, true)]] {
        let mut warehouse = Records::of(spec(Kind::Aisles)).warehouse;
        for (at, word) in order {
            let master = serde_json::from_value(json!({"sku": "tea", "pinned": word})).unwrap();
            warehouse.describe("tea", Some(&master), version(at)).unwrap();
            warehouse
                .block(&serde_json::from_value(json!({"location": "L1", "blocked": word})).unwrap(), version(at))
                .unwrap();
        }
        assert!(warehouse.is_pinned(warehouse.names.find("tea").unwrap()));
        assert_eq!(warehouse.blocked_places(), [false, true, false, false, false, false]);
    }
}

#[test]
fn new_stock_goes_to_the_area_that_is_named_or_else_to_aisles() {
    let mut spec = spec(Kind::Scattered);
    spec.settings.area.push(crate::config::Area { id: "back".into(), ..Default::default() });
    spec.locations.push(Vec::new());
    let mut warehouse = Records::of(spec).warehouse;
    let mut home = |data| {
        let sku = warehouse.describe("tea", Some(&serde_json::from_value(data).unwrap()), version(0))?;
        Ok::<_, String>(warehouse.home_area(sku.0))
    };
    assert_eq!([home(json!({"sku": "tea"})), home(json!({"sku": "tea", "area": "floor"}))], [Ok(1), Ok(0)]);
    assert!(home(json!({"sku": "tea", "area": "attic"})).unwrap_err().contains(r#"["floor", "back"]"#));
}

#[test]
fn counts_replace_by_default_only_in_a_site_that_began_under_format_1() {
    let mut warehouse = Records::of(spec(Kind::Aisles)).warehouse;
    assert_eq!(warehouse.counts(), Counts::Add);
    warehouse.progress.edit().began_under_format_1 = true;
    assert_eq!(warehouse.counts(), Counts::Replace);
    warehouse.spec.edit().settings.counts = Some(Counts::Add);
    assert_eq!(warehouse.counts(), Counts::Add);
}
