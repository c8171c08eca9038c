//! A pick loop with its overflow aisles, from events to published plans.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::broker::Broker;
use crate::support::daemon::{Daemon, configure};
use crate::support::site::{Site, date, steps};
use crate::support::{list, number, of_type, text};

const GAP_MM: f64 = 15.0;

/// Walks plans through shelves and aisles, and holds every step against the site's files.
struct Worker {
    /// Station, width and height.
    shelves: BTreeMap<String, [f64; 3]>,
    masters: BTreeMap<String, Value>,
    places: BTreeMap<String, String>,
}

impl Worker {
    fn new(site: &Site) -> Self {
        let row = |line: &str| {
            let cells: Vec<_> = line.split(',').collect();
            (cells[0].to_owned(), [1, 2, 3].map(|at| cells[at].parse().unwrap()))
        };
        let by_sku =
            |kind: &str| of_type(&site.events, kind).into_iter().map(|data| (text(&data["sku"]).to_owned(), data));
        Self {
            shelves: site.read("shelves.csv").lines().skip(1).map(row).collect(),
            masters: by_sku("sku.updated").collect(),
            places: by_sku("inventory.counted").map(|(sku, count)| (sku, text(&count["location"]).into())).collect(),
        }
    }

    fn station(&self, sku: &str) -> Option<f64> {
        Some(self.shelves.get(&self.places[sku])?[0])
    }

    fn carry_out(&mut self, plan: &Value) {
        for chain in list(&plan["moves"]).chunk_by(|a, b| a["chain"] == b["chain"]) {
            for step in chain {
                let (sku, to) = (text(&step["sku"]), text(&step["to"]));
                assert_eq!(self.places.insert(sku.into(), to.into()).as_deref(), step["from"].as_str());
                let there = self.places.iter().filter(|(_, place)| *place == to).map(|(sku, _)| sku);
                let Some(&[_, width_mm, height_mm]) = self.shelves.get(to) else {
                    assert!(to == "STAGING" || there.count() == 1, "{step}");
                    continue;
                };
                let width_of = |master: &Value| {
                    master["width_mm"]
                        .as_f64()
                        .unwrap_or_else(|| number(&master["unit_width_mm"]) * number(&master["target_stock"]))
                };
                assert!(
                    there.map(|sku| width_of(&self.masters[sku]) + GAP_MM).sum::<f64>() - GAP_MM <= width_mm,
                    "{step}"
                );
                assert!(number(&self.masters[sku]["height_mm"]) <= height_mm, "{step}");
            }
            assert!(self.places.values().all(|place| place != "STAGING"));
            let ranked = self
                .masters
                .iter()
                .filter_map(|(sku, master)| Some((self.station(sku)? as u64, master["rank"].as_u64()?)));
            assert!(
                ranked.collect::<std::collections::BTreeSet<_>>().iter().map(|pair| pair.1).is_sorted(),
                "ranks are out of order"
            );
        }
    }

    fn after_all_plans(site: &Site) -> Self {
        let mut worker = Self::new(site);
        site.plans().iter().for_each(|plan| worker.carry_out(plan));
        worker
    }
}

/// Two stations of two shelves, each with room for two SKUs. `S0` to `S7` fill them, and `S8` to `S11` stand outside.
fn small(execution: &str, site_settings: &str, loop_settings: &str) -> Site {
    let mut site = Site::empty();
    site.write(
        "shelves.csv",
        "id,station,width_mm,height_mm,distance_mm,max_weight_kg,tags\n\
         1A,1,415,250,1000,,cold\n1B,1,415,450,2000,30,\n2A,2,415,250,1000,,\n2B,2,415,450,2000,,\n",
    );
    site.write("aisles.csv", &format!("id,distance_m\n{}", (0..6).map(|at| format!("L{at},30\n")).collect::<String>()));
    site.write(
        "site.toml",
        &format!(
            "[[site]]\nid = 'main'\ntimezone = 'UTC'\nclock = 'events'\nexecution = '{execution}'\n{site_settings}\n\
             [[site.area]]\nid = 'loop'\nkind = 'pick_loop'\nlocations = 'shelves.csv'\ncost = {{ per_plan_s = 2000, per_move_s = 500 }}\n\
             [site.area.pick_loop]\noverflow = 'back'\n{loop_settings}\n\
             [[site.area]]\nid = 'back'\nkind = 'aisles'\nlocations = 'aisles.csv'\ncost = {{ per_move_s = 500 }}\n"
        ),
    );
    for (sku, location) in "1A 1A 1B 1B 2A 2A 2B 2B L0 L1 L2 L3".split(' ').enumerate() {
        master(&mut site, &format!("S{sku}"), json!({}));
        site.count(&format!("S{sku}"), location, 9);
    }
    site
}

fn master(site: &mut Site, sku: &str, changes: Value) {
    let mut data = json!({"sku": sku, "unit_width_mm": 100, "target_stock": 2, "height_mm": 200, "rank": 2});
    data.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    site.send("wms.sku.updated", data);
}

/// `S8` outside is busy, and `S3` inside is not.
fn newcomer(sku: usize) -> u32 {
    if sku == 3 || sku > 8 { 1 } else { 50 }
}

fn loop_review(site: &Site) -> Value {
    site.published("review.completed").into_iter().rfind(|review| review["area"] == "loop").unwrap()
}

#[test]
fn a_busy_sku_enters_a_slow_one_leaves_and_each_is_one_move() {
    let mut site = small("assumed", "", "");
    site.work(30, newcomer);
    let plans = site.plans();
    assert_eq!((plans.len(), number(&plans[0]["skus_moved"]), number(&plans[0]["cost"]["seconds"])), (1, 2.0, 3000.0));
    assert_eq!(
        plans[0]["chains"][0]["reason"],
        "S8 expects 1050 picks, and comes from \"back\" into \"loop\". One other SKU moves with it."
    );
    let worker = Worker::after_all_plans(&site);
    assert_eq!((worker.places["S8"].as_str(), worker.station("S3")), ("1B", None));
    // 49 picks a day take 4 s of reach instead of 60 s of walking and 10 s extra, and no longer keep a station waiting 6 s.
    assert_eq!(number(&loop_review(&site)["track_record"]["arrived_s"]), 9.0 * 49.0 * (70.0 - 4.0 + 6.0));
}

#[test]
fn waiting_on_single_weekdays_is_reason_enough() {
    let run = |settings: &str| {
        let mut site = small("assumed", "", settings);
        for day in 0..28 {
            // Station 1 is busy on Mondays and station 2 on Tuesdays, so the week as a whole is balanced.
            site.work(1, |sku| {
                if sku >= 8 {
                    0
                } else if sku / 4 == day % 7 {
                    300
                } else {
                    50
                }
            });
        }
        site
    };
    let worker = Worker::after_all_plans(&run("max_deviation = [0.05, 0.05, 0.1, 0.1, 0.1, 0.1, 0.1]"));
    assert_eq!((0..4).filter(|sku| worker.station(&format!("S{sku}")) == Some(1.0)).count(), 2);
    assert!(run("pick_s = 0").plans().is_empty());
}

#[test]
fn without_a_balanced_layout_in_reach_the_nearest_is_offered_and_marked() {
    let mut site = small("assumed", "rules.max_moves = 2\nrules.pinned = ['S4']", "max_deviation = 0.01");
    site.work(25, |sku| if sku == 4 { 900 } else { newcomer(sku) });
    let plan = site.plans().remove(0);
    assert!(text(&plan["shortfall"]).contains("the pinned SKUs alone overload station 2"), "{plan}");
    let worker = Worker::after_all_plans(&site);
    assert_eq!((5..8).filter(|sku| worker.station(&format!("S{sku}")) == Some(1.0)).count(), 1);
    assert_eq!(loop_review(&site)["date"], date(24));
}

#[test]
fn where_the_nearest_layout_would_lose_labour_one_that_pays_and_is_no_worse_is_offered() {
    let mut site = small("assumed", "rules.max_moves = 2\nrules.pinned = ['S4']", "max_deviation = 0.01");
    // These cannot change station, so balance would send them out of the loop.
    (5..8).for_each(|sku| master(&mut site, &format!("S{sku}"), json!({"rank": 3})));
    site.work(21, |sku| if sku == 4 { 900 } else { newcomer(sku) });
    assert!(text(&site.plans()[0]["shortfall"]).starts_with("no balanced layout was found that pays"));
    assert_eq!(Worker::after_all_plans(&site).station("S8"), Some(1.0));
}

#[test]
fn a_given_importance_outweighs_demand() {
    let mut site = small("assumed", "", "max_deviation = 0.3");
    for sku in 0..12 {
        master(
            &mut site,
            &format!("S{sku}"),
            json!({"importance": if sku == 7 { 0.0 } else if sku > 8 { 0.01 } else { 1.0 }}),
        );
    }
    site.work(21, |sku| if sku == 7 { 5 } else { newcomer(sku) });
    let worker = Worker::after_all_plans(&site);
    assert!(worker.station("S3").is_some() && worker.station("S8").is_some() && worker.station("S7").is_none());
}

#[test]
fn wrong_or_missing_sizes_stay_put_and_are_reported_and_the_rest_is_planned() {
    let mut site = small("assumed", "", "max_deviation = 0.2");
    master(&mut site, "S0", json!({"width_mm": 900}));
    site.send("wms.sku.updated", json!({"sku": "S4"}));
    site.send("wms.sku.updated", json!({"sku": "S9"}));
    master(&mut site, "S10", json!({"height_mm": 451}));
    site.work(21, |sku| {
        if [0, 4].contains(&sku) {
            2
        } else if [9, 10].contains(&sku) {
            80
        } else {
            newcomer(sku)
        }
    });
    let notes = loop_review(&site)["notes"].to_string();
    for named in [
        "\\\"S4\\\" has no width",
        "\\\"1A\\\" are 700 mm too many",
        "no height, and stay out of the loop: [\\\"S9",
        "fit no shelf, and stay out of the loop: [\\\"S10",
    ] {
        assert!(notes.contains(named), "{named} is missing from {notes}");
    }
    let moved: Vec<_> = site.plans().iter().flat_map(steps).collect();
    assert!(
        moved.iter().all(|step| step.starts_with("S3 ") || step.starts_with("S8 ")) && !moved.is_empty(),
        "{moved:?}"
    );
}

#[test]
fn site_rules_hold_in_the_loop() {
    let rules = "rules.pinned = ['S7']\n[[site.rules.tag]]\nname = 'cold chain'\nskus = 'chilled'\nonly_in = 'cold'";
    let mut site = small("assumed", rules, "max_deviation = 0.3");
    master(&mut site, "S0", json!({"tags": ["chilled"]}));
    master(&mut site, "S8", json!({"unit_weight_kg": 20}));
    site.work(30, |sku| if [0, 7].contains(&sku) { 0 } else { newcomer(sku) });
    let worker = Worker::after_all_plans(&site);
    assert_eq!([&worker.places["S0"], &worker.places["S7"]], ["1A", "2B"]);
    assert!(worker.station("S8").is_some() && worker.places["S8"] != "1B");
}

#[test]
fn new_stock_obeys_rank_and_size_and_a_blocked_or_overloaded_shelf_is_cleared() {
    let mut site = small("assumed", "", "");
    for sku in ["S0", "S4", "S6"] {
        site.send("wms.sku.retired", json!({"sku": sku}));
    }
    for (sku, changes) in [
        ("fragile", json!({"rank": 3, "height_mm": 300})),
        ("heavy", json!({"rank": 1})),
        ("wide", json!({"width_mm": 201})),
    ] {
        let mut changes = changes;
        changes["area"] = "loop".into();
        master(&mut site, sku, changes);
        site.count(sku, "DOCK", 2);
    }
    site.work(1, |_| 0);
    let mut first = steps(&site.last("plan.proposed"));
    first.sort();
    assert_eq!(first, ["fragile DOCK>2B", "heavy DOCK>1A", "wide DOCK>L4"]);
    master(&mut site, "S2", json!({"weight_kg": 31}));
    site.send("wms.location.updated", json!({"location": "2A", "blocked": true}));
    site.send("wms.sku.retired", json!({"sku": "S11"}));
    site.work(1, |_| 0);
    let mut second = steps(&site.last("plan.proposed"));
    second.sort();
    assert_eq!(second, ["S2 1B>L5", "S5 2A>L3"]);
}

#[test]
fn an_open_loop_plan_reserves_its_space_in_both_areas_and_completes() {
    let mut site = small("confirmed", "approval = false", "");
    site.work(21, newcomer);
    let plan = site.last("plan.proposed");
    for sku in ["N1", "N2", "N3"] {
        master(&mut site, sku, json!({"area": "loop"}));
        site.count(sku, "DOCK", 2);
    }
    site.work(1, newcomer);
    let (mut worker, plans) = (Worker::new(&site), site.plans());
    plans.iter().rev().for_each(|plan| worker.carry_out(plan));
    assert_eq!(plans.len(), 2);
    list(&plan["moves"]).iter().for_each(|step| site.confirm(&plan, step));
    assert_eq!(site.last("plan.closed")["outcome"], "completed");
}

#[test]
fn a_loop_needs_an_aisles_area_for_what_it_leaves_out() {
    let site = small("assumed", "", "max_deviation = [0.1, 0.1]");
    site.write("site.toml", &site.read("site.toml").replace("overflow = 'back'", "overflow = 'loop'"));
    site.write("shelves.csv", &site.read("shelves.csv").replace("2B,2,415,450,2000", "2B,2.5,415,450,0"));
    let said = site.run("replay /dev/null --config site.toml").stderr;
    for named in ["4 problems", "no `aisles` area \"loop\"", "or a list of 7", "not a whole number", "no reach at all"]
    {
        assert!(said.contains(named), "{said}");
    }
}

#[test]
fn the_daemon_slots_a_simulated_grocery_as_a_replay_does_and_no_shelf_ever_overflows() {
    let (broker, mut site) = (Broker::start(2), Site::empty());
    site.run("simulate . --preset grocery --days 70 --skus 400 --lines-per-order 60").ok();
    site.events = site.read("events.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let expected = site.replay().lines();
    let (mut worker, plans) = (Worker::new(&site), of_type(&expected, "plan.proposed"));
    plans.iter().for_each(|plan| worker.carry_out(plan));
    assert!(plans.iter().filter(|plan| plan["area"] == "loop").count() >= 3);

    configure(site.path(), &broker.settings());
    site.run("publish events.jsonl --config daemon.toml --key id").ok();
    let _daemon = Daemon::start(site.path());
    assert_eq!(broker.output(expected.len()), expected);
}

#[test]
fn a_plan_is_not_released_onto_a_shelf_that_has_filled_since() {
    let mut site = small("confirmed", "", "");
    site.send("wms.sku.retired", json!({"sku": "S0"}));
    master(&mut site, "N", json!({"area": "loop"}));
    site.count("N", "DOCK", 2);
    site.work(1, newcomer);
    let plan = site.last("plan.proposed");
    site.send("wms.inventory.moved", json!({"sku": "S8", "from": "L0", "to": "1A"}));
    site.verdict("approved", &plan);
    assert_eq!(site.last("plan.closed")["reason"], "\"1A\" no longer has room for SKU \"N\", or the rules forbid it.");
    assert!(site.published("plan.released").is_empty());
}

#[test]
fn a_plan_keeps_the_order_of_ranks_with_what_an_open_repair_will_bring() {
    let mut site = small("confirmed", "", "max_deviation = 0.9");
    // The fragile newcomer can only go to station 1, and the busy SKU outside would like a shelf at station 2.
    for sku in 4..8 {
        master(&mut site, &format!("S{sku}"), json!({"rank": 3}));
    }
    site.work(20, |sku| if sku == 7 || sku > 8 { 1 } else { 50 });
    site.send("wms.sku.retired", json!({"sku": "S0"}));
    master(&mut site, "fragile", json!({"area": "loop", "rank": 3}));
    site.count("fragile", "DOCK", 2);
    site.work(1, |sku| if sku == 7 || sku > 8 { 1 } else { 50 });
    let mut worker = Worker::new(&site);
    worker.places.remove("S0");
    worker.masters.remove("S0");
    site.plans().iter().for_each(|plan| worker.carry_out(plan));
    assert_eq!(worker.station("fragile"), Some(1.0));
}
