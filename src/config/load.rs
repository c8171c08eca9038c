//! Reads a configuration, with every fault at once.

use std::collections::BTreeMap;
use std::path::Path;

use reslot_core::config::{Site, SiteSpec};
use reslot_core::kind;
use reslot_solve::fault::{Fault, Faults};

use super::report::Report;
use super::{Config, Http, Kafka, StoreSettings, checks, locations, shape};
use crate::text;

#[derive(Debug, Clone)]
pub struct Loaded {
    pub store: StoreSettings,
    pub http: Http,
    pub sites: Vec<SiteSpec>,
}

/// Says why the Kafka client refuses a key and its value.
pub type ClientCheck<'a> = &'a dyn Fn(&str, &str) -> Result<(), String>;

/// For offline commands, which need neither `[kafka]` nor its secrets.
pub fn load(path: &Path) -> Result<Loaded, Faults> {
    let (loaded, _, report) = read(path)?;
    report.faults.in_file(path).or(loaded)
}

pub fn load_with_kafka(
    path: &Path,
    environment: &dyn Fn(&str) -> Option<String>,
    check: ClientCheck,
) -> Result<(Loaded, Kafka), Faults> {
    let (loaded, kafka, mut report) = read(path)?;
    if kafka.is_none() {
        report.add("kafka", "this command needs a `[kafka]` table", "add one with brokers = \"host:9092\"");
    }
    let mut kafka = kafka.unwrap_or_default();
    fill_from_environment(&mut kafka, environment, &mut report);
    for (key, value) in kafka.client_settings() {
        if let Err(cause) = check(key, &value) {
            let cause = format!("the client setting `{key}` is refused: {}", kafka.redact(&cause));
            report.add(&format!("kafka.client.{key}"), cause, "remove it, or see librdkafka's CONFIGURATION.md");
        }
    }
    report.faults.in_file(path).or((loaded, kafka))
}

fn read(path: &Path) -> Result<(Loaded, Option<Kafka>, Report), Faults> {
    let (sound, mut report) = shape::read(&text::read(path)?).map_err(|faults| faults.in_file(path))?;
    let config: Config = serde_json::from_value(sound).map_err(|error| {
        Faults::from(Fault::new(error.to_string(), "compare it with schemas/config.schema.json")).in_file(path)
    })?;
    checks::settings(&config, &mut report);
    let folder = path.parent().unwrap_or(Path::new(""));
    let sites = config.site.into_iter().enumerate();
    let sites =
        sites.map(|(index, site)| with_locations(site, folder, &format!("site.{index}"), &mut report)).collect();
    let store = StoreSettings { path: folder.join(&config.store.path), ..config.store };
    Ok((Loaded { store, http: config.http, sites }, config.kafka, report))
}

fn with_locations(settings: Site, folder: &Path, path: &str, report: &mut Report) -> SiteSpec {
    let (mut read, mut taken) = (Vec::new(), BTreeMap::new());
    for (index, area) in settings.area.iter().enumerate() {
        let (key, file) = (format!("{path}.area.{index}.locations"), folder.join(&area.locations));
        if !file.is_file() {
            report.add(&key, format!("there is no file {}", file.display()), "give its path from this file's folder");
        } else if report.is_sound(&format!("{path}.area.{index}.kind")) {
            match text::read(&file)
                .and_then(|text| locations::parse(&text, kind::of(area.kind), &area.locations, &mut taken))
            {
                Ok(locations) => read.push(locations),
                Err(faults) => report.faults.append(faults.in_file(&file)),
            }
        }
    }
    let is_all_read = read.len() == settings.area.len();
    checks::areas(&settings, if is_all_read { &read } else { &[] }, path, report);
    if is_all_read {
        checks::rules(&settings.rules, &read.iter().flatten().collect::<Vec<_>>(), &format!("{path}.rules"), report);
    }
    SiteSpec { settings, locations: read }
}

fn fill_from_environment(kafka: &mut Kafka, environment: &dyn Fn(&str) -> Option<String>, report: &mut Report) {
    let mut fill = |path: &str, text: &str| {
        expand(text, environment).unwrap_or_else(|name| {
            report.add(path, format!("the environment variable {name} is not set"), "set it, or write the value here");
            String::new()
        })
    };
    kafka.brokers = fill("kafka.brokers", &kafka.brokers);
    for (key, value) in &mut kafka.client {
        let Some(written) = value.as_str() else { continue };
        let filled = fill(&format!("kafka.client.{key}"), written);
        let is_secret =
            ["password", "secret", ".pem", "oauthbearer.config", "jaas"].iter().any(|word| key.contains(word));
        if (is_secret || filled != written) && !filled.is_empty() {
            kafka.secrets.push(filled.clone());
        }
        *value = filled.into();
    }
    // A secret that contains another must go first, or its remainder would show.
    kafka.secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
}

/// Replaces each `${NAME}`, or names the first variable that is not set.
fn expand(text: &str, environment: &dyn Fn(&str) -> Option<String>) -> Result<String, String> {
    let (mut expanded, mut rest) = (String::new(), text);
    while let Some((before, (name, after))) = rest.split_once("${").and_then(|(a, b)| Some((a, b.split_once('}')?))) {
        expanded += before;
        expanded += &environment(name).ok_or(name)?;
        rest = after;
    }
    Ok(expanded + rest)
}
