//! What areas of pick faces share: from a new layout to chains that a crew can make.

use reslot_solve::{Broken, Leg, PlaceIndex, Placement, Relocation, Room, connected, working_order};

use super::{CostModel, Offer, Repair, Sketch};
use crate::demand::Demand;
use crate::event::outgoing::rounded;
use crate::floor::{Floor, Item};
use crate::plan::{Chain, Layout};
use crate::stock::{Move, NOWHERE};

/// The layouts that it takes follow its floor's items.
pub trait FaceModel: CostModel {
    /// What some relocations from the present layout save.
    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64;

    /// The room left at each place under the present layout.
    fn free_room(&self) -> Vec<Room>;

    /// The room that an item takes at a place.
    fn size(&self, item: usize, place: PlaceIndex) -> Room;

    /// Whether a rule over the whole area needs this relocation made together with all others like it.
    fn is_tied(&self, _: &Relocation) -> bool {
        false
    }
}

/// For each place, whether it is blocked, claimed or shared.
pub fn closed(floor: &Floor) -> Vec<bool> {
    let mut is_closed = floor.blocked.clone();
    let taken = floor.claims.iter().chain(floor.items.iter().filter(|item| item.is_sharing));
    taken.filter_map(|item| item.place).for_each(|place| is_closed[place] = true);
    is_closed
}

/// For each place, the room that it has left if it takes one SKU.
pub fn room_for_one(floor: &Floor) -> Vec<Room> {
    let mut room = vec![[1.0, 0.0]; floor.places.all.len()];
    floor.items.iter().chain(&floor.claims).filter_map(|item| item.place).for_each(|place| room[place][0] -= 1.0);
    room
}

pub fn placement(floor: &Floor, item: usize, place: PlaceIndex) -> Placement {
    Placement { sku: floor.items[item].id.to_owned(), location: floor.places.id(place).to_owned() }
}

/// The present layout, changed by a solver's placements.
pub fn layout_with(floor: &Floor, placements: &[Placement]) -> Result<Layout, Broken> {
    let mut layout = floor.layout();
    for Placement { sku, location } in placements {
        let Some((item, place)) = floor.find(sku).zip(floor.places.find(location)) else {
            return Err(Broken(format!("SKU {sku:?} or location {location:?} is not in the area")));
        };
        layout.0[item].1 = Some(place);
    }
    Ok(layout)
}

/// Why an item that needs another place has not been given one.
pub fn stuck_note(floor: &Floor, item: usize) -> String {
    let Item { id, place, is_fixed, .. } = &floor.items[item];
    let obstacle =
        if *is_fixed { "it is pinned" } else { "the free locations, the rules and the move budget leave it none" };
    match place {
        Some(place) => {
            format!("SKU {id:?} should leave {:?} for another place, but {obstacle}.", floor.places.id(*place))
        }
        None => format!("SKU {id:?} needs a place, but {obstacle}."),
    }
}

fn moving_s(floor: &Floor, relocations: impl Iterator<Item = Relocation>) -> f64 {
    let way_m = |place: PlaceIndex| floor.places.all[place].way_m;
    let move_s = |moved: Relocation| {
        floor.area.cost.move_s(moved.from.map_or(0.0, way_m) + way_m(moved.to), floor.items[moved.item].quantity)
    };
    relocations.map(move_s).sum()
}

pub fn sketch(floor: &Floor, from: &Sketch, layout: Layout) -> Sketch {
    let relocations = || from.layout.relocations(&layout);
    Sketch { moving_s: moving_s(floor, relocations()), skus_moved: relocations().count(), layout }
}

pub fn offer(model: &impl FaceModel, layout: Layout, demand: &Demand) -> Result<Offer, Broken> {
    let chains = chains(model, &layout, demand, |relocations, _| saving_reason(model.floor(), relocations, demand))?;
    Ok(Offer { chains, layout, gap: None, shortfall: None })
}

pub fn repair(model: &impl FaceModel, layout: &Layout, demand: &Demand, mut notes: Vec<String>) -> Repair {
    let chains = chains(model, layout, demand, |relocations, last| repair_reason(model.floor(), relocations, last));
    notes.extend(chains.as_ref().err().map(|broken| format!("No repair can be carried out: {broken}.")));
    Repair { chains: chains.unwrap_or_default(), notes, stuck: None }
}

/// Each in an order in which no location ever overflows. `reason` gets its relocations, and the last to be made.
fn chains(
    model: &impl FaceModel,
    target: &Layout,
    demand: &Demand,
    reason: impl Fn(&[Relocation], &Relocation) -> String,
) -> Result<Vec<Chain>, Broken> {
    let (floor, mut room) = (model.floor(), model.free_room());
    let as_move = |Relocation { item, from, to }: Relocation| {
        let from = from.map(|place| floor.places.id(place)).or_else(|| floor.waits_at(item)).unwrap_or(NOWHERE);
        Move::new(floor.items[item].sku, from, floor.places.id(to), None)
    };
    let groups =
        connected(&Vec::from_iter(floor.layout().relocations(target)), room.len(), |moved| model.is_tied(moved));
    let chain = |relocations: Vec<Relocation>| {
        let order = working_order(&relocations, &mut room, &|item, place| model.size(item, place))?;
        let staged = order.iter().filter(|(_, leg)| *leg == Leg::ToStaging).count();
        Ok(Chain {
            saving_s: model.saving_s(&relocations, demand),
            cost_s: moving_s(floor, relocations.iter().copied()) + floor.area.cost.per_staging_s * staged as f64,
            reason: order.last().map_or_else(String::new, |(last, _)| reason(&relocations, last)),
            steps: order.into_iter().map(|(moved, leg)| (as_move(moved), leg)).collect(),
        })
    };
    groups.into_iter().map(chain).collect()
}

fn others(relocations: &[Relocation], purpose: &str) -> String {
    match relocations.len() - 1 {
        0 => String::new(),
        1 => format!(" One other SKU moves {purpose}."),
        others => format!(" {others} other SKUs move {purpose}."),
    }
}

fn saving_reason(floor: &Floor, relocations: &[Relocation], demand: &Demand) -> String {
    let (all, areas) = (&floor.places.all, &floor.records.settings().area);
    let gain = |moved: &Relocation| {
        let nearer_m = moved.from.map_or(0.0, |from| all[from].way_m - all[moved.to].way_m);
        (demand.picks(floor.items[moved.item].sku), nearer_m)
    };
    let gains = relocations.iter().map(|moved| (gain(moved), moved));
    match gains.max_by(|(a, _), (b, _)| (a.0 * a.1).total_cmp(&(b.0 * b.1))) {
        Some(((picks, nearer_m), moved)) if nearer_m > 0.0 => {
            let area = &areas[all[moved.to].area].id;
            let gain = match moved.from.map(|from| &areas[all[from].area].id).filter(|&from| from != area) {
                Some(from) => format!("comes from {from:?} into {area:?}"),
                None => format!("comes {} m nearer", rounded(nearer_m, 1)),
            };
            let (id, others) = (floor.items[moved.item].id, others(relocations, "with it"));
            format!("{id} expects {picks:.0} picks, and {gain}.{others}")
        }
        _ => "These moves even out the work between stations.".into(),
    }
}

/// The `last` step fills the gap that all the others have made.
fn repair_reason(floor: &Floor, relocations: &[Relocation], last: &Relocation) -> String {
    let cause = relocations.iter().find(|moved| moved.from.is_none_or(|from| floor.blocked[from])).unwrap_or(last);
    floor.repair_cause(cause.item, cause.from) + &others(relocations, "to make room")
}
