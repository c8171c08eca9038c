//! The files in schemas/ and config/ against the program.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::site::{Site, shifted};
use crate::support::{project, run, text};

fn schemas_in(folder: &Path) -> BTreeMap<String, String> {
    let files = [folder.to_owned(), folder.join("events")].into_iter().flat_map(|folder| folder.read_dir().unwrap());
    let paths = files.map(|entry| entry.unwrap().path()).filter(|path| path.to_string_lossy().ends_with(".json"));
    paths
        .map(|path| (path.strip_prefix(folder).unwrap().display().to_string(), fs::read_to_string(&path).unwrap()))
        .collect()
}

fn faults(schema: &str, value: &Value) -> Vec<String> {
    let schema =
        serde_json::from_str(&fs::read_to_string(project(&format!("schemas/{schema}.schema.json"))).unwrap()).unwrap();
    jsonschema::validator_for(&schema).unwrap().iter_errors(value).map(|error| error.to_string()).collect()
}

#[track_caller]
fn assert_valid(schema: &str, value: &Value) {
    assert_eq!(faults(schema, value), [""; 0], "{value}");
}

#[test]
fn the_schemas_have_not_drifted_from_the_types() {
    let site = Site::empty();
    site.run("schemas fresh").ok();
    assert!(schemas_in(&site.path().join("fresh")) == schemas_in(&project("schemas")), "run `make schemas`");
}

#[test]
fn every_type_of_event_has_an_example_that_fits_its_schema_and_the_program() {
    let mut site = Site::new("assumed", "");
    site.work(22, shifted);
    let [examples, lists] = ["events", "block-stack-events"]
        .map(|log| fs::read_to_string(project(&format!("config/{log}.jsonl"))).unwrap());
    let answers = run(&project("config"), "replay block-stack-events.jsonl --config block-stack.toml --strict").ok();
    let examples = examples + &lists + &answers.stdout;
    let examples = examples.lines().map(|line| serde_json::from_str(line).unwrap());
    let mut covered = BTreeSet::new();
    for event in site.replay().lines().into_iter().chain(examples) {
        assert_valid(&format!("events/{}", text(&event["type"])), &event);
        covered.insert(format!("events/{}.schema.json", text(&event["type"])));
    }
    assert_eq!(
        covered,
        schemas_in(&project("schemas")).into_keys().filter(|name| name.starts_with("events/")).collect()
    );
    run(&project("config"), "replay events.jsonl --config reslot.toml --strict").ok();
    site.events[0]["data"]["quantity"] = json!(1e30);
    assert_eq!(faults("events/wms.inventory.counted", &site.events[0]).len(), 1);
}

#[test]
fn the_example_files_fit_their_schemas() {
    for path in project("config").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        if name.ends_with(".toml") {
            assert_valid("config", &toml::from_str(&text).unwrap());
            run(&project("config"), &format!("replay /dev/null --config {name}")).ok();
        } else if name.ends_with("-problem.json") {
            assert_valid("problem", &serde_json::from_str(&text).unwrap());
            assert_valid("solution", &run(&project("config"), &format!("solve {name} --seconds 1")).ok().json());
        }
    }
}
