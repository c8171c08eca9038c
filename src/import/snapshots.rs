//! A complete stock list becomes snapshots, also of the bins that it leaves out.

use std::collections::BTreeMap;

use jiff::Timestamp;
use reslot_core::event::incoming::{InventoryCounted, InventorySnapshot, LocationContents};
use reslot_core::event::{Code, Event, Payload};
use reslot_solve::fault::Fault;
use reslot_solve::words::counted;

use super::options::Complete;
use super::summary::{ImportSummary, quoted};
use super::task::Task;

/// Well within a Kafka record.
const BYTES_IN_AN_EVENT: usize = 200_000;
/// So few bins are no large share of anything.
const FEW_BINS: usize = 3;

/// What is missing from a complete list is taken as gone, so every row must have been read.
pub fn check_rows(has_locations: bool, summary: &ImportSummary) -> Result<(), Fault> {
    if !has_locations {
        return Err(Fault::new("--complete needs a column that names the location", "add --column location=HEADER"));
    }
    let cause =
        format!("{} cannot be read, and --complete would take that stock as gone", counted(summary.faulty_rows, "row"));
    if summary.faulty_rows > 0 {
        Err(Fault::new(cause, "mend the file; an import without --complete names the rows"))
    } else {
        Ok(())
    }
}

/// Stock without a location stays a count.
pub fn events(
    counts: impl Iterator<Item = InventoryCounted>,
    time: Timestamp,
    complete: &Complete,
    task: &Task,
    summary: &mut ImportSummary,
) -> Result<Vec<Event>, Fault> {
    let known =
        task.site.locations.iter().flatten().map(|location| &location.id).chain(complete.stocked.iter().flatten());
    let mut bins: BTreeMap<String, Vec<InventoryCounted>> = known.map(|id| (id.clone(), Vec::new())).collect();
    let mut events = Vec::new();
    for mut count in counts {
        match count.location.take() {
            Some(location) => bins.entry(location.0).or_default().push(count),
            None => events.push(task.event("count", time, Payload::InventoryCounted(count))),
        }
    }
    check_share(&bins, complete)?;
    let empty = bins.values().filter(|lines| lines.is_empty()).count();
    summary.result =
        format!("Made snapshots of {}, {empty} of them empty, dated {time}.", counted(bins.len(), "location"));
    let (mut locations, mut bytes, mut bins) = (Vec::new(), 0, bins.into_iter().peekable());
    while let Some((location, lines)) = bins.next() {
        let contents = LocationContents { location: Code(location), lines };
        bytes += serde_json::to_vec(&contents).map_or(0, |json| json.len());
        locations.push(contents);
        if bytes > BYTES_IN_AN_EVENT || bins.peek().is_none() {
            let snapshot = InventorySnapshot { locations: std::mem::take(&mut locations) };
            events.push(task.event("count", time, Payload::InventorySnapshot(snapshot)));
            bytes = 0;
        }
    }
    Ok(events)
}

/// A list that was cut off or filtered looks like a warehouse that has been cleared.
fn check_share(bins: &BTreeMap<String, Vec<InventoryCounted>>, complete: &Complete) -> Result<(), Fault> {
    let (judged, which, most_share) = match &complete.stocked {
        Some(stocked) => (Vec::from_iter(stocked), "that hold stock", 0.25),
        None => (Vec::from_iter(bins.keys()), "of the site", 0.5),
    };
    let emptied = Vec::from_iter(judged.iter().filter(|id| bins[**id].iter().all(|line| line.quantity.0 <= 0.0)));
    if complete.may_empty_many || emptied.len() <= FEW_BINS || emptied.len() as f64 <= most_share * judged.len() as f64
    {
        return Ok(());
    }
    let (count, all, example) = (emptied.len(), judged.len(), quoted(emptied[0]));
    let cause = format!("the list would empty {count} of the {all} locations {which}, such as {example}");
    Err(Fault::new(cause, "check that the export is whole; if it is, add --allow-emptying"))
}
