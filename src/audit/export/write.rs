//! Writes the journals of some sites as one log.

use std::io::Write;

use anyhow::Context;
use reslot_core::event::SpecVersion;
use reslot_core::site::Input;
use serde::Serialize;

use super::{ENTRY, EXPORTED, Heading, Line, SNAPSHOT, digest};
use crate::audit::entries::Entries;
use crate::store::{History, SiteOutline};

/// Returns the number of entries. The sites take turns, so that a replay publishes in the store's order.
pub fn write(history: &History, sites: &[String], output: &mut dyn Write) -> anyhow::Result<i64> {
    let outlines: Vec<SiteOutline> = sites.iter().map(|site| history.outline(site)).collect::<Result<_, _>>()?;
    let specs = sites.iter().map(|site| history.journalled_spec(site)).collect::<Result<_, _>>()?;
    write_line(output, EXPORTED, "", "export".into(), &Heading { sites: specs })?;
    let (mut journals, mut turns) = (Vec::new(), Vec::new());
    for (at, outline) in outlines.iter().enumerate() {
        let SiteOutline { site, base, published_events, end, .. } = outline;
        let (snapshot, entries) = Entries::after(history, outline, *base)?;
        if *base > 0 {
            write_line(output, SNAPSHOT, site, format!("{site}.{base}.snapshot"), &snapshot)?;
        }
        journals.push(entries);
        turns.extend(published_events.iter().map(|&(entry, position)| (position, at, entry)));
        turns.push((i64::MAX, at, end.head.entries + 1));
    }
    turns.sort_unstable();
    for (_, at, last_entry) in turns {
        let (site, entries) = (&sites[at], &mut journals[at]);
        while entries.number() < last_entry
            && let Some(entry) = entries.next().with_context(|| format!("the journal of {site} cannot be exported"))?
        {
            match entry.input {
                Input::Event(mut event) => {
                    // It may date from a time when there was only one site.
                    event.site = event.site.or_else(|| (sites.len() > 1).then(|| site.clone()));
                    writeln!(output, "{}", serde_json::to_string(&event)?)?;
                }
                other => write_line(output, ENTRY, site, format!("{site}.{}", entries.number()), &other)?,
            }
        }
    }
    output.flush()?;
    Ok(outlines.iter().map(|outline| outline.end.head.entries - outline.base).sum())
}

fn write_line(
    output: &mut dyn Write,
    type_name: &str,
    site: &str,
    id: String,
    data: &impl Serialize,
) -> anyhow::Result<()> {
    let data = serde_json::value::to_raw_value(data)?;
    let line = Line {
        specversion: SpecVersion::One,
        type_name: type_name.into(),
        id,
        source: "reslot".into(),
        site: site.into(),
        digest: digest(&data),
        data: &data,
    };
    Ok(writeln!(output, "{}", serde_json::to_string(&line)?)?)
}
