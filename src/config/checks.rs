//! What the schema cannot say about a configuration.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use reslot_core::config::{Execution, Location, Rules, Site, TagRule, has_tag};
use reslot_core::event::outgoing::label;
use reslot_core::kind::{self, Misfit};

use super::report::Report;
use super::{Config, Kafka};

pub fn settings(config: &Config, report: &mut Report) {
    if let Some(kafka) = &config.kafka {
        topics(kafka, report);
    }
    let listen = &config.http.listen;
    if listen.rsplit_once(':').is_none_or(|(host, port)| host.is_empty() || port.parse::<u16>().is_err()) {
        report.add("http.listen", format!("{listen:?} is not an address"), "write it like \"127.0.0.1:9464\"");
    }
    ids(config.site.iter().map(|site| site.id.as_str()), "site", report);
    for (index, settings) in config.site.iter().enumerate() {
        site(settings, &format!("site.{index}"), report);
    }
}

fn is_plain(name: &str, longest: usize, marks: &str) -> bool {
    (1..=longest).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
}

fn topics(kafka: &Kafka, report: &mut Report) {
    let mut seen = BTreeSet::new();
    for (path, topic) in kafka.topics() {
        if !is_plain(topic, 249, "._-") {
            report.add(&path, format!("{topic:?} is no topic name"), "use letters, digits, '.', '_' and '-'");
        } else if !seen.insert(topic) {
            report.add(&path, format!("the topic {topic:?} is named twice"), "give each purpose a topic of its own");
        }
    }
}

/// Ids become parts of event ids and metric labels, so they stay plain.
fn ids<'a>(ids: impl Iterator<Item = &'a str>, list_path: &str, report: &mut Report) {
    let mut seen = BTreeSet::new();
    for (index, id) in ids.enumerate() {
        let path = format!("{list_path}.{index}.id");
        if !is_plain(id, 64, "_-") {
            report.add(&path, format!("{id:?} is no id"), "use up to 64 letters, digits, '_' and '-'");
        } else if !seen.insert(id) {
            report.add(&path, format!("the id {id:?} is used twice"), "give each its own");
        }
    }
}

fn site(site: &Site, path: &str, report: &mut Report) {
    ids(site.area.iter().map(|area| area.id.as_str()), &format!("{path}.area"), report);
    let mut add = |key: &str, cause: String, remedy: &str| report.add(&format!("{path}.{key}"), cause, remedy);
    if TimeZone::get(&site.timezone).is_err() {
        add(
            "timezone",
            format!("the time zone {:?} is unknown", site.timezone),
            "use an IANA name like \"Europe/London\"",
        );
    }
    if site.day_start().is_none() {
        add("day_starts_at", format!("{:?} is no time of day", site.day_starts_at), "write it like \"06:00\"");
    }
    if site.execution == Execution::Assumed && site.lead_days.is_some_and(|days| days > 0) {
        add("lead_days", "`lead_days` contradicts execution = \"assumed\"".into(), "remove it, or use \"confirmed\"");
    }
    if site.min_history_days > site.window_days {
        let cause =
            format!("`min_history_days` is {}, but `window_days` only {}", site.min_history_days, site.window_days);
        add("min_history_days", cause, "lower the first or raise the second");
    }
    if site.unmanaged_locations.iter().any(String::is_empty) {
        add("unmanaged_locations", "an empty text would match every location".into(), "remove it");
    }
}

/// Holds each area's settings against its kind, and against the site's locations if those could be read.
pub fn areas(site: &Site, locations: &[Vec<Location>], path: &str, report: &mut Report) {
    for (index, area) in site.area.iter().enumerate() {
        let path = format!("{path}.area.{index}");
        if !report.is_sound(&format!("{path}.kind")) {
            continue;
        }
        for other in area.kinds_with_settings().filter(|&other| other != area.kind) {
            let cause = format!("only {} takes a `{}` table", kind::of(other).in_words, label(&other));
            report.add(&format!("{path}.{}", label(&other)), cause, "remove it, or change `kind`");
        }
        for Misfit { key, cause, remedy } in (kind::of(area.kind).misfits)(site, index, locations) {
            report.add(&format!("{path}.{key}"), cause, remedy);
        }
    }
}

/// Holds a site's rules against each other and against its locations.
pub fn rules(rules: &Rules, locations: &[&Location], path: &str, report: &mut Report) {
    let known: BTreeSet<&str> = locations.iter().map(|location| location.id.as_str()).collect();
    let unknown: Vec<&String> = rules.blocked.iter().filter(|id| !known.contains(id.as_str())).collect();
    if !unknown.is_empty() {
        report.add(
            &format!("{path}.blocked"),
            format!("no area has the locations {unknown:?}"),
            "check their spelling",
        );
    }
    let open: Vec<&Location> = locations.iter().copied().filter(|l| !rules.blocked.contains(&l.id)).collect();
    for (index, rule) in rules.tag.iter().enumerate() {
        let path = format!("{path}.tag.{index}");
        if !report.is_sound(&format!("{path}.skus")) {
            continue;
        }
        if let Some((cause, remedy)) = tag_rule_fault(rule, locations).or_else(|| contradiction(rule, rules, &open)) {
            report.add(&path, cause, remedy);
        }
    }
}

fn tag_rule_fault(rule: &TagRule, locations: &[&Location]) -> Option<(String, &'static str)> {
    let name = &rule.name;
    if rule.only_in.is_none() && (rule.exclusive || rule.never_in.is_none()) {
        return Some((
            format!("the rule {name:?} names no locations"),
            "add `only_in`, or `never_in` without `exclusive`",
        ));
    }
    let is_unused = |tag: &&String| !locations.iter().any(|location| has_tag(&location.tags, tag));
    let tag = rule.only_in.iter().chain(&rule.never_in).find(is_unused)?;
    Some((format!("the rule {name:?} names the tag {tag:?}, which no location has"), "add it to the `tags` column"))
}

/// The rules that together leave a SKU with just this rule's tag nowhere to stand.
fn contradiction(rule: &TagRule, rules: &Rules, open: &[&Location]) -> Option<(String, &'static str)> {
    let tags = [rule.skus.clone()];
    if open.iter().any(|location| rules.tag.iter().all(|rule| rule.allows(&tags, &location.tags))) {
        return None;
    }
    let binding = rules.tag.iter().filter(|rule| open.iter().any(|location| !rule.allows(&tags, &location.tags)));
    let mut names: Vec<String> = binding.map(|rule| format!("{:?}", rule.name)).collect();
    names.extend((!rules.blocked.is_empty()).then(|| "`blocked`".into()));
    let cause = format!("the rules {} leave no location for SKUs tagged {:?}", names.join(" and "), rule.skus);
    Some((cause, "relax one of them"))
}
