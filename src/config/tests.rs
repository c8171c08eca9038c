use std::path::Path;

use reslot_core::config::Kind;
use reslot_solve::fault::Faults;

use super::*;

const AREA: &str =
    "[[site.area]]\nid = \"floor\"\nkind = \"aisles\"\nlocations = \"locations.csv\"\ncost = { per_move_s = 100 }\n";
const SITE: &str = "[[site]]\nid = \"main\"\ntimezone = \"Europe/London\"\n";
const LOCATIONS: &str = "id,distance_m,tags\nA1,1,cold\nA2,2,\n";

fn with_files<T>(config: &str, locations: &str, read: impl Fn(&Path) -> Result<T, Faults>) -> Result<T, Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("site.toml"), config).unwrap();
    std::fs::write(folder.path().join("locations.csv"), locations).unwrap();
    read(&folder.path().join("site.toml")).map_err(|faults| {
        let text = faults.to_string().replace(&format!("{}/", folder.path().display()), "");
        text.lines().filter(|line| !line.ends_with(" problems")).map(|line| line.trim().to_owned()).collect()
    })
}

fn assert_faults(found: &[String], expected: &[&str]) {
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.starts_with(expected), "{found}\ndoes not begin with\n{expected}");
    }
}

#[test]
fn every_fault_of_both_files_comes_at_once_with_file_line_and_remedy() {
    let config = r#"[[site]]
id = "main"
timezone = "Europe/Londn"
clok = "wall"
execution = "maybe"
window_days = 3

[[site.area]]
kind = "aisles"
locations = "locations.csv"
cost = { per_plan_s = -5, per_move_s = "100", walk_m_per_s = nan }

[[site.area]]
id = "two"
kind = "aisles"
locations = "missing.csv"
cost = {}
"#;
    let faults = with_files(config, "id,distance_m\nA1,1\nA1,2\nSTAGING,3\nA4,far\nA5,-1\nA6,1,5\n", load).unwrap_err();
    assert_faults(
        &faults,
        &[
            "site.toml:3: the time zone \"Europe/Londn\" is unknown; use an IANA name",
            "site.toml:4: the key `clok` is unknown; did you mean `clock`?",
            "site.toml:5: `execution` cannot be \"maybe\"; use one of [\"confirmed\", \"assumed\"]",
            "site.toml:6: `window_days` cannot be 3; use a whole number from 14 to 730",
            "site.toml:8: `id` is missing; add it.",
            "site.toml:11: `per_move_s` cannot be \"100\"; use a number",
            "site.toml:11: `per_plan_s` cannot be -5; use a number from 0",
            "site.toml:11: `walk_m_per_s` cannot be nan",
            "site.toml:16: there is no file missing.csv",
            "locations.csv:3: location \"A1\" is already listed at locations.csv:2",
            "locations.csv:4: STAGING is the name",
            "locations.csv:5: `distance_m` \"far\" is not a number",
            "locations.csv:6: `distance_m` \"-1\" is out of range",
            "locations.csv:7: the row has more cells than the header",
        ],
    );
}

#[test]
fn an_empty_or_misshapen_file_is_refused() {
    assert_faults(&with_files("", "", load).unwrap_err(), &["site.toml:1: `site` is missing"]);
    assert_faults(&with_files("[site]\nid = \"main\"\n", "", load).unwrap_err(), &["site.toml:1: `site` cannot be"]);
    assert_faults(&with_files("site = [1]\n", "", load).unwrap_err(), &["site.toml:1: `site` cannot be 1"]);
    assert_faults(
        &with_files(&format!("{SITE}{AREA}"), "", load).unwrap_err(),
        &["locations.csv:1: there is no header row"],
    );
    let faults = with_files(&format!("{SITE}{AREA}"), "id,metres\nA1,1\n", load).unwrap_err();
    assert_faults(&faults, &["locations.csv:1: the column `distance_m` is missing"]);
}

#[test]
fn rules_that_contradict_each_other_are_refused_by_name() {
    let rule = |name: &str, key: &str| {
        format!("[[site.rules.tag]]\nname = \"{name}\"\nskus = \"chilled\"\n{key} = \"Cold\"\n")
    };
    let (keep_cold, keep_out) = (rule("keep cold", "only_in"), rule("keep out", "never_in"));
    assert!(with_files(&format!("{SITE}{keep_cold}{AREA}"), LOCATIONS, load).is_ok());
    let faults = with_files(&format!("{SITE}{keep_cold}{keep_out}{AREA}"), LOCATIONS, load).unwrap_err();
    assert!(
        faults[0].starts_with("site.toml:4: the rules \"keep cold\" and \"keep out\" leave no location"),
        "{faults:?}"
    );
    let faults =
        with_files(&format!("{SITE}[site.rules]\nblocked = [\"A1\", \"Z9\"]\n{keep_cold}{AREA}"), LOCATIONS, load)
            .unwrap_err();
    assert_faults(
        &faults,
        &["site.toml:5: no area has the locations [\"Z9\"]", "site.toml:6: the rules \"keep cold\" and `blocked`"],
    );
}

fn with_client(client: &str) -> Result<(Loaded, Kafka), Vec<String>> {
    let config = format!("[kafka]\nbrokers = \"${{HOST}}:9092\"\n[kafka.client]\n{client}\n{SITE}{AREA}");
    let environment = |name: &str| {
        [("HOST", "127.0.0.1"), ("WORD", "hunter2")].iter().find(|pair| pair.0 == name).map(|pair| pair.1.into())
    };
    with_files(&config, LOCATIONS, |path| load_with_kafka(path, &environment, &crate::kafka::check_setting))
}

#[test]
fn client_settings_pass_through_and_take_secrets_from_the_environment() {
    let (_, kafka) =
        with_client("\"sasl.password\" = \"${WORD}\"\n\"linger.ms\" = 7\nsecurity.protocol = \"sasl_ssl\"").unwrap();
    let settings: Vec<_> = kafka.client_settings().map(|(key, value)| format!("{key}={value}")).collect();
    assert_eq!(settings, ["linger.ms=7", "sasl.password=hunter2", "security.protocol=sasl_ssl"]);
    assert_eq!(kafka.brokers, "127.0.0.1:9092");
    assert_eq!(kafka.redact("login hunter2 failed"), "login [redacted] failed");
    assert!(!format!("{kafka:?}").contains("hunter2"));
}

#[test]
fn no_fault_quotes_a_secret() {
    for client in [
        "\"sasl.pasword\" = \"hunter2\"",
        "\"linger.ms\" = \"${WORD}\"",
        "\"sasl.password\" = hunter2",
        "\"sasl.password\" = [\"hunter2\"]",
    ] {
        let faults = with_client(client).unwrap_err();
        assert_faults(&faults, &["site.toml:4: "]);
        assert!(!faults[0].contains("hunter2"), "{faults:?}");
    }
}

#[test]
fn an_unset_variable_and_an_unsafe_setting_are_refused() {
    let faults = with_client("\"sasl.password\" = \"${UNSET}\"\n\"auto.offset.reset\" = \"latest\"").unwrap_err();
    assert_faults(
        &faults,
        &["site.toml:4: the environment variable UNSET", "site.toml:5: the client setting `auto.offset.reset`"],
    );
}

#[test]
fn a_unit_settles_a_doubtful_number_where_only_one_reading_is_believable() {
    let read = |kind, text: &str| locations::parse(text, reslot_core::kind::of(kind), "file", &mut Default::default());
    assert_eq!(read(Kind::Aisles, "id,distance_m\nA,12.345\n").unwrap()[0].measure("distance_m"), 12.345);
    let shelf =
        read(Kind::PickLoop, "id;station;width_mm;height_mm;distance_mm\nA;1;1.400;250;2,850\n").unwrap().remove(0);
    assert_eq!((shelf.measure("width_mm"), shelf.measure("distance_mm")), (1400.0, 2850.0));
    assert!(read(Kind::Aisles, "id,distance_m,max_weight_kg\nA,1,1.400\n").is_err());
    assert!(
        read(Kind::Aisles, "id,distance_m\nA,1\nB,2\nTotal,3\n").unwrap_err().to_string().contains("looks like a sum")
    );
}
