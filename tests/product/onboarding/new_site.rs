//! `reslot init` and `reslot check`.

use std::collections::BTreeSet;

use super::{assert_refused, assert_says};
use crate::support::broker::Broker;
use crate::support::daemon::configure;
use crate::support::site::Site;
use crate::support::{list, of_type, text};

#[test]
fn each_kind_of_new_site_finds_imported_stock_a_place_among_its_locations() {
    for (kind, dimensions, locations) in [
        ("aisles", "--aisles 3 --bays 4 --levels 2", 48),
        ("pick_loop", "--stations 2 --shelves 5 --aisles 1 --bays 4 --levels 1", 18),
        ("scattered", "--aisles 2 --bays 3 --capacity 10", 12),
        ("block-stack", "--rows 2 --stacks 5", 10),
        ("rack", "--shelves 3 --width-mm 1000", 3),
    ] {
        let site = Site::empty();
        site.run(&format!("init --kind {kind} --timezone Asia/Tokyo {dimensions}")).ok();
        assert!(site.run("check").ok().stdout.contains("Site main in Asia/Tokyo"));
        let files =
            site.read("locations.csv") + &if kind == "pick_loop" { site.read("shelves.csv") } else { String::new() };
        let ids: BTreeSet<&str> =
            files.lines().filter_map(|line| line.split(',').next()).filter(|id| *id != "id").collect();
        assert_eq!(ids.len(), locations, "{kind}");

        site.write("skus.csv", "sku,width_mm,depth_mm,height_mm,profit\nA,80,50,200,1\nB,60,60,100,2\n");
        site.write("stock.csv", "sku,location,quantity\nA,DOCK,6\nB,DOCK,4\n");
        site.write("orders.csv", "order,sku,date\n1,A,2026-03-02\n1,B,2026-03-02\n2,A,2026-03-03\n");
        site.write("events.jsonl", &site.run("import orders orders.csv --stock stock.csv --skus skus.csv").ok().stdout);
        if kind == "block-stack" {
            assert!(
                site.run("replay events.jsonl --config reslot.toml").stdout.contains("until a storage list names it")
            );
            let list = r#""data": {"list_id": 1, "lines": [{"sku": "A", "quantity": 6}, {"sku": "B", "quantity": 4}]}"#;
            let event = r#""specversion": "1.0", "id": "1", "source": "wms", "type": "wms.inventory.expected""#;
            site.write(
                "events.jsonl",
                &format!("{}{{{event}, \"time\": \"2026-03-04T00:00:00Z\", {list}}}", site.read("events.jsonl")),
            );
        }
        let plans =
            of_type(&site.run("replay events.jsonl --config reslot.toml --strict").ok().lines(), "plan.proposed");
        let moves = plans.iter().flat_map(|plan| list(&plan["moves"]));
        let placed: BTreeSet<&str> =
            moves.filter(|step| ids.contains(text(&step["to"]))).map(|step| text(&step["sku"])).collect();
        assert_eq!(placed, ["A", "B"].into(), "{kind}");
    }
}

#[test]
fn init_overwrites_nothing_and_refuses_what_would_be_ignored() {
    let site = Site::empty();
    site.write("locations.csv", "mine");
    assert_refused(&site.run("init"), &["locations.csv exists", "--force"]);
    assert!(site.read("locations.csv") == "mine" && !site.path().join("reslot.toml").exists());
    assert_refused(&site.run("init new --kind rack --stations 3"), &["--stations does not apply to a rack"]);
    assert_refused(&site.run("init new --timezone Mars/Olympus"), &["not a time zone"]);
    assert_refused(&site.run("init new --aisles 999 --bays 999"), &["keep to 1000000"]);
    site.run("init --force --aisles 2 --bays 2 --levels 1").ok();
    assert!(
        site.read("locations.csv")
            .starts_with("id,distance_m\nA01-01L,1\nA01-01R,1\nA01-02L,2\nA01-02R,2\nA02-01L,4\n")
    );
}

#[test]
fn check_finds_every_fault_without_the_daemons_secrets() {
    let site = Site::new("assumed", "");
    let sites = site.read("site.toml");
    let kafka = "[kafka]\nbrokers = '${RESLOT_NOT_SET}'\n[kafka.client]\n'linger.ms' = '${RESLOT_NOR_THIS}'\n";
    site.write("reslot.toml", &format!("{kafka}{sites}"));
    let said = site.run("check").ok().stdout;
    assert!(
        said.contains("14 locations") && said.contains("variable RESLOT_NOR_THIS") && said.ends_with("is valid.\n")
    );
    assert!(!site.path().join("reslot.db").exists());
    assert_refused(&site.run("check --broker"), &["RESLOT_NOT_SET is not set"]);

    site.write("reslot.db", "These are somebody's notes, and no database at all.");
    assert_eq!(site.run("check").code, 1);
    site.write("reslot.toml", &format!("{kafka}'lingr.ms' = 5\n{}", sites.replace("UTC", "UTX")));
    site.write("locations.csv", "id,distance_m\nA,far\n");
    assert_refused(&site.run("check"), &["reslot.toml:5:", "UTX", "locations.csv:2:"]);
}

#[test]
fn check_names_a_missing_topic_and_a_broker_that_is_away() {
    let (site, broker) = (Site::new("assumed", ""), Broker::start(3));
    configure(site.path(), &broker.settings());
    let check = |more: &str| site.run(&format!("check --config daemon.toml --broker --seconds {more}"));
    assert!(check("60").ok().stdout.contains(&format!("{} has 3 partitions", broker.topic("orders"))));

    let plain = site.read("daemon.toml");
    broker.create("journal", 2);
    site.write("daemon.toml", &format!("{plain}[kafka.group]\nid = 'g'\njournal = '{}'\n", broker.topic("journal")));
    assert_says(&check("60"), &["differ in their partitions"]);
    site.write("daemon.toml", &plain.replace("[kafka.client]", "[kafka.client]\n'max.in.flight' = 10"));
    assert_says(&check("60"), &["`max.in.flight` must be set <= 5"]);
    site.write("daemon.toml", &plain);

    broker.delete("dead");
    let missing = check("60");
    assert!(missing.code == 1 && missing.stderr.contains(&format!("{} does not exist", broker.topic("dead"))));
    configure(site.path(), &Broker::stopped().settings());
    let away = check("1");
    assert!(away.code == 1 && away.stderr.contains("do not answer"), "{}", away.stderr);
}
