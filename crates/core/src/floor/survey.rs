//! Lays out an area from stock, master data, rules and open plans.

use std::borrow::Cow;
use std::collections::BTreeMap;

use reslot_solve::PlaceIndex;

use super::{Floor, Item, Stock};
use crate::config::STAGING;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::plan::Chain;
use crate::records::Records;
use crate::stock::{Holding, Move, SkuStock};

/// What a floor makes of open plans. Their moves reserve their space, except as stated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View<'a> {
    AsItStands,
    /// As if this plan were carried out.
    After(&'a str),
    /// As if this plan's unbegun chains had never been proposed.
    Without(&'a str),
    /// As if these chains were open too. They use up their part of the move budget.
    Beside(&'a [Chain]),
    /// As if these moves were made.
    With(&'a [Move]),
    /// With these SKUs among its items, in order of index, though they have no stock yet.
    Expecting(&'a [SkuIndex]),
}

/// A SKU's moves in one view.
#[derive(Default)]
struct Moves<'a> {
    made: Vec<&'a Move>,
    open: Vec<&'a Move>,
}

/// The floor for a plan that would take effect on `effective`.
pub fn floor<'a>(records: &'a Records, area_index: usize, effective: Day, view: View) -> Floor<'a> {
    let (warehouse, places, settings) = (&records.warehouse, &records.warehouse.places, records.settings());
    let used_moves = if let View::Beside(chains) = view { Chain::skus_moved(chains) } else { 0 };
    let mut floor = Floor {
        records,
        places,
        area: &settings.area[area_index],
        area_index,
        overflow_index: settings.overflow_of(area_index),
        span: places.areas[area_index].span.clone(),
        items: Vec::with_capacity(records.ledger.skus.len()),
        stock: Vec::with_capacity(records.ledger.skus.len()),
        claims: Vec::new(),
        blocked: warehouse.blocked_places(),
        reserved: vec![false; places.all.len()],
        max_moves: settings.rules.max_moves.map(|most| most.saturating_sub(used_moves)),
        notes: Vec::new(),
    };
    let (moves, no_moves) = (moves_in(records, view), Moves::default());
    for sku in warehouse.names.by_name() {
        let Moves { made, open } = moves.get(&sku).unwrap_or(&no_moves);
        let mut stock = records.ledger.skus.get(&sku).map_or_else(Cow::default, Cow::Borrowed);
        made.iter().for_each(|step| stock.to_mut().assume(step, warehouse.progress.clock.unwrap_or_default(), places));
        let is_expected = matches!(view, View::Expecting(skus) if skus.binary_search(&sku).is_ok());
        if is_expected || !open.is_empty() || !stock.holdings.is_empty() {
            let is_resting = stock.moved_on.is_some_and(|day| effective - day < settings.rules.rest_days);
            add(&mut floor, Item { is_resting, ..Item::new(sku, warehouse) }, &stock, open, is_expected);
        }
    }
    find_shared_places(&mut floor);
    floor
}

fn moves_in<'a>(records: &'a Records, view: View<'a>) -> BTreeMap<SkuIndex, Moves<'a>> {
    let mut moves = BTreeMap::<SkuIndex, Moves>::new();
    for (id, plan) in records.plans.open.iter() {
        for open in plan.all_moves().filter(|open| view != View::Without(id) || plan.is_begun(open)) {
            let own = moves.entry(open.step.sku).or_default();
            if view == View::After(id) { &mut own.made } else { &mut own.open }.push(&open.step);
        }
    }
    if let View::Beside(chains) = view {
        chains.iter().flat_map(Chain::moves).for_each(|step| moves.entry(step.sku).or_default().open.push(step));
    }
    if let View::With(made) = view {
        made.iter().for_each(|step| moves.entry(step.sku).or_default().made.push(step));
    }
    moves
}

/// Enters a SKU's stock and open moves, and the SKU itself if the area has it or should.
fn add<'a>(floor: &mut Floor<'a>, mut item: Item<'a>, stock: &SkuStock, open: &[&Move], is_expected: bool) {
    let (records, places, sku, has_faces) = (floor.records, floor.places, item.sku, floor.has_faces());
    let areas = [Some(floor.area_index), floor.overflow_index];
    let is_here = |place: PlaceIndex| areas.contains(&Some(places.all[place].area));
    let here = stock.placed(places).filter(|&(place, _)| is_here(place));
    let face = has_faces.then(|| stock.face(sku, places, &records.history)).flatten();
    let face = face.filter(|&(place, _)| !records.warehouse.is_stranded(sku, place));
    let is_placed = if has_faces { face.is_some() } else { here.clone().next().is_some() };
    let waits_at = (!is_placed).then(|| records.waits_for(sku, floor.area_index)).flatten();
    let source = || waits_at.or(open.first().map(|step| step.from.as_str())).and_then(|at| stock.at(at));
    item.place = face.map(|(place, _)| place);
    item.quantity = face.map(|(_, held)| held).or_else(source).map_or(0.0, |held| held.quantity.get());
    item.is_moving = !open.is_empty();
    // A pin keeps stock where it is. It is no reason to leave stock on the dock.
    item.is_fixed = item.is_moving || is_placed && records.warehouse.is_pinned(sku);

    for step in open {
        let ends = [Some(&step.from), Some(&step.to), step.over.as_ref()];
        ends.into_iter().filter_map(|end| places.find(end?)).for_each(|place| floor.reserved[place] = true);
        let target = places.find(&step.to).filter(|&place| has_faces && is_here(place));
        floor.claims.extend(target.map(|place| Item { place: Some(place), ..item.clone() }));
    }
    for (place, held) in here.clone().filter(|&(place, _)| has_faces && Some(place) != item.place) {
        floor.claims.push(Item { place: Some(place), quantity: held.quantity.get(), is_moving: false, ..item.clone() });
    }
    // Nobody is sent to carry nothing.
    let is_bare = |held: &Holding| !held.has_stock() && held.arrangement.row.is_none() && !records.is_first_release();
    for (place, _) in here.clone().filter(|(_, held)| is_bare(held)) {
        floor.reserved[place] = true;
        item.is_fixed |= item.place == Some(place);
    }
    // A SKU that is between two faces or shelves is still part of its area's range.
    let has_range = has_faces || places.areas[floor.area_index].rules.has_rows;
    let is_on_its_way =
        !is_placed && item.is_moving && has_range && records.warehouse.home_area(sku) == floor.area_index;
    if is_placed && item.place.is_none_or(is_here) || waits_at.is_some() || is_on_its_way || is_expected {
        if is_placed && !item.is_moving && stock.at(STAGING).is_some() {
            floor.notes.push(format!("SKU {:?} has stock in {STAGING} that no plan moves on.", item.id));
        }
        let (index, first) = (floor.items.len(), floor.stock.len());
        let own = here.filter(|_| is_placed);
        for (place, &Holding { quantity, arrangement, .. }) in own {
            floor.stock.push(Stock { item: index, place, quantity: quantity.get(), arrangement });
        }
        floor.stock[first..].sort_by_key(|stock| (stock.arrangement.age, stock.place));
        floor.items.push(Item { stock: first..floor.stock.len(), ..item });
    }
}

/// Where two SKUs stand in a location made for one, nobody is sent there or from there.
fn find_shared_places(floor: &mut Floor) {
    let (places, mut occupants) = (floor.places, vec![0_usize; floor.places.all.len()]);
    let further = floor.claims.iter().filter(|claim| !claim.is_moving).filter_map(|claim| claim.place);

    for place in floor.picked_stock().map(|stock| stock.place).chain(further) {
        occupants[place] += usize::from(places.rules(place).holds_one_sku);
    }
    for stock in floor.stock.iter().filter(|stock| occupants[stock.place] > 1) {
        let (item, location) = (&mut floor.items[stock.item], places.id(stock.place));
        floor.reserved[stock.place] = true;
        item.is_sharing |= item.place == Some(stock.place);
        item.is_fixed |= item.is_sharing;
        if !item.is_moving {
            floor.notes.push(format!(
                "SKU {:?} is recorded at {location:?} together with another, and stays put until that is cleared up.",
                item.id
            ));
        }
    }
}
