//! Lays out an area for its review, from stock, master data, rules and open plans.

use super::Site;
use super::stock::SkuStock;
use crate::area::{Floor, Item, PlaceIndex};
use crate::config::STAGING;
use crate::day::Day;
use crate::demand::SkuIndex;
use crate::plan::OpenMove;

/// What a floor makes of open plans. Their moves reserve their space, except as stated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View<'a> {
    AsItStands,
    /// As if this plan were carried out.
    After(&'a str),
    /// As if this plan's unbegun chains had never been proposed.
    Without(&'a str),
}

impl Site {
    /// The floor for a plan that would take effect on `effective`, and notes on stock that is in doubt.
    pub(super) fn floor(&self, area_index: usize, effective: Day, view: View) -> (Floor<'_>, Vec<String>) {
        let area = &self.settings().area[area_index];
        let overflow_index = self.settings().overflow_of(area_index);
        let is_here =
            |place: PlaceIndex| [Some(area_index), overflow_index].contains(&Some(self.places.all[place].area));
        let (mut items, mut claims) = (Vec::with_capacity(self.stock.skus.len()), Vec::new());
        for sku in self.names.by_name() {
            let Some(stock) = self.stock.skus.get(&sku) else { continue };
            let mut item = self.item(sku, stock, effective);
            // Nearly every SKU has its pick place and no more, and then there is nothing to look up again.
            let has_more = stock.holdings.len() > usize::from(item.place.is_some());
            let further = has_more.then(|| stock.placed(&self.places)).into_iter().flatten();
            let further = further.filter(|&(place, _)| Some(place) != item.place);
            claims.extend(further.map(|(place, holding)| Item {
                place: Some(place),
                quantity: holding.quantity,
                is_moving: item.place.is_none() && self.stock.holding(sku, STAGING).is_none(),
                ..item.clone()
            }));
            match self.open_move(sku).map(|(plan, open)| (plan, open, self.places.find(&open.to))) {
                Some((plan, _, target)) if view == View::After(plan) => item.place = target,
                Some((plan, open, _)) if view == View::Without(plan) && !self.plans[plan].is_begun(open) => {}
                Some((_, _, target)) => {
                    (item.is_fixed, item.is_moving) = (true, true);
                    claims.push(Item { place: target, ..item.clone() });
                }
                None => {}
            }
            if item.place.map_or_else(|| self.whereabouts(sku).is_some() && self.home_area(sku) == area_index, is_here)
            {
                items.push(item);
            }
        }
        claims.retain(|claim| claim.place.is_some_and(is_here));
        let (blocked, max_moves) = (self.blocked_places(), self.settings().rules.max_moves);
        let mut floor =
            Floor { area, area_index, overflow_index, places: &self.places, items, blocked, claims, max_moves };
        let mut notes = settle_doubts(&mut floor);
        let is_left_on_cart =
            |item: &&Item| item.place.is_some() && !item.is_moving && self.stock.holding(item.sku, STAGING).is_some();
        if self.stock.is_used(STAGING) {
            notes.extend(
                floor
                    .items
                    .iter()
                    .filter(is_left_on_cart)
                    .map(|item| format!("SKU {:?} has stock in {STAGING} that no plan moves on.", item.id)),
            );
        }
        (floor, notes)
    }

    pub(super) fn blocked_places(&self) -> Vec<bool> {
        let mut blocked = vec![false; self.places.all.len()];
        for location in self.settings().rules.blocked.iter().chain(self.blocked.keys()).filter(|id| self.is_blocked(id))
        {
            self.places.find(location).inspect(|&place| blocked[place] = true);
        }
        blocked
    }

    pub(super) fn item(&self, sku: SkuIndex, stock: &SkuStock, effective: Day) -> Item<'_> {
        let pick_place = stock.pick_place(&self.places).filter(|&(place, _)| !self.is_stranded(sku, place));
        let waiting = || self.whereabouts(sku).and_then(|location| stock.holdings.get(location));
        Item {
            sku,
            id: self.names.name(sku),
            place: pick_place.map(|(place, _)| place),
            quantity: pick_place.map(|(_, holding)| holding).or_else(waiting).map_or(0.0, |holding| holding.quantity),
            master: self.master(sku),
            zones: self.zones(sku),
            // A pin keeps stock where it is. It is no reason to leave stock on the dock.
            is_fixed: pick_place.is_some() && self.is_pinned(sku),
            is_moving: false,
            is_resting: stock.moved_on.is_some_and(|day| effective - day < self.settings().rules.rest_days),
        }
    }

    /// The plan in which a SKU still has to move, and that move.
    pub(super) fn open_move(&self, sku: SkuIndex) -> Option<(&str, &OpenMove)> {
        self.plans.iter().find_map(|(id, plan)| Some((id.as_str(), plan.moves.get(&sku)?)))
    }
}

/// Where records put two SKUs in a location made for one, nobody is sent there or from there.
fn settle_doubts(floor: &mut Floor) -> Vec<String> {
    let places = floor.places;
    let mut occupants = vec![0_usize; places.all.len()];
    for place in floor.items.iter().filter_map(|item| item.place) {
        occupants[place] += usize::from(places.all[place].kind.holds_one_sku_per_location());
    }
    let occupants_at = |item: &Item| item.place.map_or(0, |place| occupants[place]);
    // Further stock that another SKU's pick place has replaced is only a stale record.
    floor.claims.retain(|claim| claim.is_moving || occupants_at(claim) == 0);
    let further = floor.claims.iter().filter(|claim| !claim.is_moving);
    let mut notes: Vec<String> = further
        .filter_map(|claim| Some((claim.id, places.id(claim.place?))))
        .map(|(sku, location)| {
            format!("SKU {sku:?} also has stock at {location:?}, which stays taken until it is counted empty.")
        })
        .collect();
    let sharing: Vec<Item> = floor.items.extract_if(.., |item| occupants_at(item) > 1).collect();
    for (sku, location) in
        sharing.iter().filter(|item| !item.is_moving).filter_map(|item| Some((item.id, places.id(item.place?))))
    {
        notes.push(format!(
            "SKU {sku:?} is recorded at {location:?} together with another, and stays put until that is cleared up."
        ));
    }
    floor.claims.extend(sharing);
    notes
}
