//! What areas of pick faces share: from a new layout to chains that a crew can make.

use std::collections::BTreeSet;

use reslot_solve::shortening::{count_steps, short_chains, steps_to_an_empty_cart};
use reslot_solve::{Broken, Leg, PlaceIndex, Placement, Relocation, Room, connected, working_order};

use super::{CostModel, Offer, Repair, Sketch};
use crate::demand::Demand;
use crate::event::outgoing::rounded;
use crate::floor::{Floor, Item};
use crate::plan::{Chain, Layout};
use crate::stock::{Move, NOWHERE};

/// Of the chains into which a longer one is cut. The work of cutting grows with its square.
const LONGEST_CUT: usize = 32;

/// The layouts that it takes follow its floor's items.
pub trait FaceModel: CostModel {
    /// What some relocations from the present layout save.
    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64;

    /// The room left at each place under the present layout.
    fn free_room(&self) -> Vec<Room>;

    /// The room that an item takes at a place.
    fn size(&self, item: usize, place: PlaceIndex) -> Room;

    /// Whether an item could stand at a place if that were empty.
    fn suits(&self, item: usize, place: PlaceIndex) -> bool;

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
    let Item { id, place, is_fixed, quantity, .. } = &floor.items[item];
    let obstacle = match is_fixed {
        true if *quantity == 0.0 && !floor.records.is_first_release() => "it has no stock to carry",
        true => "it is pinned",
        false => "the free locations, the rules and the move budget leave it none",
    };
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
        floor.area.cost.move_s(moved.from.map_or(0.0, way_m) + way_m(moved.to), floor.mover(moved.item).quantity)
    };
    relocations.map(move_s).sum()
}

pub fn sketch(floor: &Floor, from: &Sketch, layout: Layout) -> Sketch {
    let relocations = || from.layout.relocations(&layout);
    Sketch { moving_s: moving_s(floor, relocations()), skus_moved: relocations().count(), layout }
}

/// The way to a layout of pick faces. Where a long chain is cut, the offer ends in another layout.
pub fn offer(model: &impl FaceModel, target: &Layout, demand: &Demand) -> Result<Offer, Broken> {
    offer_of(model, &Vec::from_iter(model.floor().layout().relocations(target)), demand).map(|(offer, _)| offer)
}

/// Also returns the relocations that the offer makes. They differ where a long chain is cut into short ones.
pub fn offer_of(
    model: &impl FaceModel,
    wanted: &[Relocation],
    demand: &Demand,
) -> Result<(Offer, Vec<Relocation>), Broken> {
    let (floor, mut room, mut groups) = (model.floor(), model.free_room(), Vec::new());
    let size = |item: usize, place: PlaceIndex| model.size(item, place);
    // A crew that does not find a SKU passes over it, which must not leave another of its bins full.
    let moves_each_once = |group: &[Relocation]| {
        group.iter().map(|moved| floor.mover(moved.item).sku).collect::<BTreeSet<_>>().len() == group.len()
    };
    for group in groups_of(model, wanted) {
        let is_short = is_tied(model, &group) || count_steps(&group, &mut room, &size)? <= floor.longest_chain();
        if is_short && moves_each_once(&group) {
            groups.push(group);
            continue;
        }
        groups.extend(short_chains(&group, floor.longest_chain().min(LONGEST_CUT), &mut room, &size, |part| {
            let suits = moves_each_once(part) && part.iter().all(|moved| model.suits(moved.item, moved.to));
            suits.then(|| model.saving_s(part, demand) - moving_s(floor, part.iter().copied()))
        }));
    }
    let layout = floor.layout().with(groups.iter().flatten().copied());
    let chain = |group: &Vec<Relocation>| {
        let order = working_order(group, &mut room, &size)?;
        Ok(chain(model, group, order, demand, saving_reason(floor, group, demand)))
    };
    let chains = groups.iter().map(chain).collect::<Result<_, Broken>>()?;
    Ok((Offer { chains, layout, gap: None, shortfall: None }, groups.concat()))
}

/// A chain that is too long ends early, with an empty cart. A later repair goes on from there.
pub fn repair(model: &impl FaceModel, layout: &Layout, demand: &Demand, notes: Vec<String>) -> Repair {
    let (floor, mut room, mut repair) = (model.floor(), model.free_room(), Repair { notes, ..Repair::default() });
    for mut group in groups_of(model, &Vec::from_iter(floor.layout().relocations(layout))) {
        let mut order = match working_order(&group, &mut room, &|item, place| model.size(item, place)) {
            Ok(order) => order,
            Err(broken) => {
                repair.notes.push(format!("No repair can be carried out: {broken}."));
                return Repair { chains: Vec::new(), ..repair };
            }
        };
        let reason = order.last().map_or_else(String::new, |(last, _)| repair_reason(floor, &group, last));
        if !is_tied(model, &group) && order.len() > floor.longest_chain() {
            order.truncate(steps_to_an_empty_cart(&order[..floor.longest_chain()]));
            group.retain(|moved| order.iter().any(|(step, _)| step.item == moved.item));
        }
        match order.is_empty() {
            true => repair.notes.push(format!("{reason} That takes a chain of more than `max_chain_moves`.")),
            false => repair.chains.push(chain(model, &group, order, demand, reason)),
        }
    }
    repair
}

/// The relocations that share locations, or a rule over the whole area.
fn groups_of(model: &impl FaceModel, relocations: &[Relocation]) -> Vec<Vec<Relocation>> {
    connected(relocations, model.floor().places.all.len(), |moved| model.is_tied(moved))
}

fn is_tied(model: &impl FaceModel, group: &[Relocation]) -> bool {
    group.iter().any(|moved| model.is_tied(moved))
}

fn chain(
    model: &impl FaceModel,
    group: &[Relocation],
    order: Vec<(Relocation, Leg)>,
    demand: &Demand,
    reason: String,
) -> Chain {
    let (floor, staged) = (model.floor(), order.iter().filter(|(_, leg)| *leg == Leg::ToStaging).count());
    let as_move = |Relocation { item, from, to }: Relocation| {
        let from = from.map(|place| floor.places.id(place)).or_else(|| floor.waits_at(item)).unwrap_or(NOWHERE);
        Move::new(floor.mover(item).sku, from, floor.places.id(to), None)
    };
    Chain {
        saving_s: model.saving_s(group, demand),
        cost_s: moving_s(floor, group.iter().copied()) + floor.area.cost.per_staging_s * staged as f64,
        steps: order.into_iter().map(|(moved, leg)| (as_move(moved), leg)).collect(),
        reason,
    }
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
        (floor.picks(moved.item, demand), nearer_m)
    };
    let gains = relocations.iter().map(|moved| (gain(moved), moved));
    match gains.max_by(|(a, _), (b, _)| (a.0 * a.1).total_cmp(&(b.0 * b.1))) {
        Some(((picks, nearer_m), moved)) if nearer_m > 0.0 => {
            let area = &areas[all[moved.to].area].id;
            let gain = match moved.from.map(|from| &areas[all[from].area].id).filter(|&from| from != area) {
                Some(from) => format!("comes from {from:?} into {area:?}"),
                None => format!("comes {} m nearer", rounded(nearer_m, 1)),
            };
            let (id, others) = (floor.mover(moved.item).id, others(relocations, "with it"));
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
