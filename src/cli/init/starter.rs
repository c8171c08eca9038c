//! The files of a new site.

use anyhow::{bail, ensure};
use reslot_core::config::Kind;
use reslot_core::kind;

use super::dimensions::Dimensions;

pub const CONFIG: &str = "reslot.toml";

const AISLE_SPACING_M: u32 = 3;
const MOST_LOCATIONS: u64 = 1_000_000;

/// Each file's name and text. A dimension is taken out as it is used, so what is left does not apply.
pub fn files(kind: Kind, zone: &str, mut given: Dimensions) -> anyhow::Result<Vec<(&'static str, String)>> {
    let (areas, mut files) = match kind {
        Kind::Aisles => (area("floor", "aisles", "locations.csv", ""), vec![("locations.csv", aisles(&mut given)?)]),
        Kind::PickLoop => (
            area("loop", "pick_loop", "shelves.csv", PICK_LOOP) + &area("aisles", "aisles", "locations.csv", ""),
            vec![("shelves.csv", loop_shelves(&mut given)), ("locations.csv", aisles(&mut given)?)],
        ),
        Kind::Scattered => {
            (area("store", "scattered", "locations.csv", SCATTERED), vec![("locations.csv", scattered(&mut given)?)])
        }
        Kind::BlockStack => {
            (area("block", "block_stack", "locations.csv", ""), vec![("locations.csv", stacks(&mut given))])
        }
        Kind::Rack => (area("rack", "rack", "locations.csv", RACK), vec![("locations.csv", rack_shelves(&mut given))]),
    };
    let Dimensions { aisles, bays, levels, stations, shelves, width_mm, rows, stacks, capacity } = given;
    let flags = "aisles bays levels stations shelves width-mm rows stacks capacity".split(' ');
    if let Some((flag, _)) = flags
        .zip([aisles, bays, levels, stations, shelves, width_mm, rows, stacks, capacity])
        .find(|(_, value)| value.is_some())
    {
        bail!("--{flag} does not apply to {}; leave it out, or choose another --kind", kind::of(kind).in_words);
    }
    files.insert(0, (CONFIG, configuration(zone, &areas)));
    Ok(files)
}

fn configuration(zone: &str, areas: &str) -> String {
    format!(
        r#"# Paths are relative to this file. `reslot check` validates it.

# `reslot replay`, `backtest` and `import` need no broker.
[kafka]
brokers = "127.0.0.1:9092"
inputs = ["wms.orders", "wms.demand", "wms.inventory"]
output = "slotting.plans"
dead_letter = "slotting.dead-letter"

[store]
path = "reslot.db"

[http]
listen = "127.0.0.1:9464"  # the page, metrics and health

[[site]]
id = "main"
timezone = "{zone}"
clock = "wall"             # "events" reviews every day of a history that you publish
execution = "confirmed"    # "assumed" takes plans as carried out, with no approval or confirmation
labour_rate_per_hour = 18.0
unmanaged_locations = ["RESERVE"]  # stock in locations that begin so needs no place

[site.rules]
max_chain_moves = 12       # a crew can stop after any chain
{areas}"#
    )
}

fn area(id: &str, kind: &str, locations: &str, table: &str) -> String {
    format!(
        r#"
[[site.area]]
id = "{id}"
kind = "{kind}"
locations = "{locations}"
# In seconds of labour. Time a real re-slot: every decision rests on these.
cost = {{ per_plan_s = 2000, per_move_s = 100, walk_m_per_s = 1.0 }}
{table}"#
    )
}

const PICK_LOOP: &str = r#"
# A SKU can enter the loop once its master data has `width_mm` and `height_mm`.
[site.area.pick_loop]
overflow = "aisles"   # the area for what the loop leaves out
max_deviation = 0.05  # of a station's picks from the mean, on each weekday
"#;

const SCATTERED: &str = "
[site.area.scattered]
aisle_spacing_m = 3
";

const RACK: &str = r#"
# A SKU's master data needs `unit_width_mm`, `unit_depth_mm`, `height_mm` and `profit`.
[site.area.rack]
reserve = "RESERVE"  # takes what comes off the shelves
"#;

fn table(header: &str, rows: impl Iterator<Item = String>) -> String {
    [header.to_owned()].into_iter().chain(rows).map(|row| row + "\n").collect()
}

fn grid(outer: u32, inner: u32) -> impl Iterator<Item = (u32, u32)> {
    (1..=outer).flat_map(move |a| (1..=inner).map(move |b| (a, b)))
}

/// A number with enough zeros before it that ids sort as the locations stand.
fn padded(number: u32, last: u32) -> String {
    format!("{number:0width$}", width = last.to_string().len().max(2))
}

/// The id, aisle and bay of each location, such as A03-12L, or A03-12L2 where there are levels.
fn bays(
    given: &mut Dimensions,
    usual_aisles: u32,
    usual_levels: u32,
) -> anyhow::Result<impl Iterator<Item = (String, u32, u32)>> {
    let (aisles, bays) = (given.aisles.take().unwrap_or(usual_aisles), given.bays.take().unwrap_or(25));
    let levels = given.levels.take().unwrap_or(usual_levels);
    let count = 2 * u64::from(aisles * bays) * u64::from(levels);
    ensure!(count <= MOST_LOCATIONS, "these dimensions make {count} locations; keep to {MOST_LOCATIONS}");
    Ok(grid(aisles, bays).flat_map(move |(aisle, bay)| {
        grid(2, levels).map(move |(side, level)| {
            let (side, level) =
                (if side == 1 { 'L' } else { 'R' }, if levels > 1 { level.to_string() } else { String::new() });
            (format!("A{}-{}{side}{level}", padded(aisle, aisles), padded(bay, bays)), aisle, bay)
        })
    }))
}

/// The depot is at the front of the first aisle.
fn aisles(given: &mut Dimensions) -> anyhow::Result<String> {
    let rows = bays(given, 20, 4)?.map(|(id, aisle, bay)| format!("{id},{}", AISLE_SPACING_M * (aisle - 1) + bay));
    Ok(table("id,distance_m", rows))
}

fn scattered(given: &mut Dimensions) -> anyhow::Result<String> {
    let capacity = given.capacity.take().unwrap_or(40);
    Ok(table(
        "id,aisle,depth_m,capacity",
        bays(given, 8, 1)?.map(|(id, aisle, bay)| format!("{id},{aisle},{bay},{capacity}")),
    ))
}

/// Shelves stand four above one another, and each further bay is a metre further from the picker.
fn loop_shelves(given: &mut Dimensions) -> String {
    let (stations, shelves) = (given.stations.take().unwrap_or(6), given.shelves.take().unwrap_or(12));
    let width_mm = given.width_mm.take().unwrap_or(1200);
    let rows = grid(stations, shelves).map(|(station, shelf)| {
        let distance_mm = 600 + 1000 * ((shelf - 1) / 4);
        format!("S{}-{},{station},{width_mm},400,{distance_mm}", padded(station, stations), padded(shelf, shelves))
    });
    table("id,station,width_mm,height_mm,distance_mm", rows)
}

/// A top level over two neighbours takes half as much as a stack.
fn stacks(given: &mut Dimensions) -> String {
    let (rows, stacks) = (given.rows.take().unwrap_or(4), given.stacks.take().unwrap_or(20));
    let capacity = given.capacity.take().unwrap_or(12);
    let lines = grid(rows, stacks).map(|(row, stack)| {
        let department = format!("R{}", padded(row, rows));
        let id = |stack: u32| format!("{department}-{}", padded(stack, stacks));
        let neighbour = if stack < stacks { format!("{},{}", id(stack + 1), capacity / 2) } else { ",".into() };
        format!("{},{department},{capacity},{neighbour}", id(stack))
    });
    table("id,department,capacity,next_to,top", lines)
}

fn rack_shelves(given: &mut Dimensions) -> String {
    let (shelves, width_mm) = (given.shelves.take().unwrap_or(5), given.width_mm.take().unwrap_or(3600));
    table(
        "id,width_mm,depth_mm,height_mm",
        (1..=shelves).map(|shelf| format!("S{},{width_mm},500,400", padded(shelf, shelves))),
    )
}
