//! From a solver's placements to the chains that pay.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::scattered::Placement;
use reslot_solve::shortening::{count_steps, short_chains};
use reslot_solve::{Broken, PlaceIndex, Relocation, Room, connected, working_order};

use super::tours::Scattered;
use crate::demand::Demand;
use crate::floor::Stock;
use crate::kind::Offer;
use crate::plan::{Chain, Layout};
use crate::stock::{Move, whole};

/// The room that any stock takes.
const ONE_SKU: fn(usize, PlaceIndex) -> Room = |_, _| [1.0, 0.0];

/// Stock, or some units of it, on the way to another place.
#[derive(Clone, Copy)]
struct Shift {
    stock: Stock,
    to: PlaceIndex,
    /// `None` for all of it.
    part: Option<f64>,
}

impl Scattered<'_> {
    pub(super) fn offer(&self, placements: &[Placement], demand: &Demand) -> Result<Offer, Broken> {
        let (floor, fitted, shifts) = (&self.floor, &self.sample().fitted, self.shifts(placements)?);
        let relocation =
            |(item, shift): (usize, &Shift)| Relocation { item, from: Some(shift.stock.place), to: shift.to };
        let relocations = self.within_chain_limit(&shifts, shifts.iter().enumerate().map(relocation).collect())?;
        let own_places = |item: usize| floor.stock_of(item).iter().map(|stock| stock.place).collect();
        let mut places: Vec<Vec<PlaceIndex>> = (0..floor.items.len()).map(own_places).collect();
        let layout = |places: &[Vec<PlaceIndex>]| {
            Layout::of(
                floor.items.iter().zip(places).map(|(item, own)| (item.sku, own.iter().map(|&place| (place, 0)))),
            )
        };
        make(&mut places, &shifts, &relocations, true);

        // The judging baskets have no say in which chains are kept, or they would be fitted to as well.
        let (seconds_per_m, mut chains) = (self.seconds_per_m(demand) / fitted.len().max(1) as f64, Vec::new());
        for group in &connected(&relocations, floor.span.end, |_| false) {
            let moved: BTreeSet<usize> = group.iter().map(|moved| shifts[moved.item].stock.item).collect();
            let baskets: Vec<_> = fitted.iter().filter(|lines| lines.iter().any(|at| moved.contains(at))).collect();
            let tours_m = |places: &[Vec<PlaceIndex>]| {
                let spots = self.spots(&layout(places));
                baskets.iter().map(|basket| self.tour_m(&spots, basket)).sum::<f64>()
            };
            let with_m = tours_m(&places);
            make(&mut places, &shifts, group, false);
            let chain = Chain { saving_s: (tours_m(&places) - with_m) * seconds_per_m, ..self.chain(&shifts, group)? };
            if chain.saving_s > chain.cost_s {
                make(&mut places, &shifts, group, true);
                chains.push(chain);
            }
        }
        let (layout, fitted_s) = (layout(&places), Chain::saving_s(&chains));
        let judged_s = self.seconds_per_m(demand) * self.gain_m(&layout);
        chains.iter_mut().for_each(|chain| chain.saving_s *= judged_s / fitted_s);
        Ok(Offer { chains, layout, gap: None, shortfall: None })
    }

    fn shifts(&self, placements: &[Placement]) -> Result<Vec<Shift>, Broken> {
        let places = self.floor.places;
        let standing: BTreeMap<&str, &Stock> =
            self.floor.stock.iter().map(|stock| (places.id(stock.place), stock)).collect();
        let shift = |placement: &Placement| {
            let (stock, units) = (**standing.get(placement.from.as_deref()?)?, placement.quantity?);
            let part = (units < whole(stock.quantity)).then_some(units as f64);
            Some(Shift { stock, to: places.find(&placement.location)?, part })
        };
        let moved = placements.iter().filter(|placement| placement.from.as_ref() != Some(&placement.location));
        moved.map(shift).collect::<Option<_>>().ok_or_else(|| Broken("stock comes from where none is known".into()))
    }

    /// Tours are too dear to price every cut, so a short chain counts by the baskets of the stock that still gets its way.
    fn within_chain_limit(&self, shifts: &[Shift], relocations: Vec<Relocation>) -> Result<Vec<Relocation>, Broken> {
        let (floor, mut room, mut kept) = (&self.floor, self.room(), Vec::new());
        if floor.longest_chain() > 2 * relocations.len() {
            return Ok(relocations);
        }
        let mut baskets = vec![0.0; floor.items.len()];
        self.sample().fitted.iter().flatten().for_each(|&item| baskets[item] += 1.0);
        let worth = |moved: &Relocation| {
            let Shift { stock, to, part } = shifts[moved.item];
            let fits = whole(part.unwrap_or(stock.quantity)) <= floor.room(stock.item, moved.to);
            fits.then_some(if moved.to == to { baskets[stock.item] } else { -baskets[stock.item] })
        };
        for group in connected(&relocations, floor.span.end, |_| false) {
            let gaps = as_gaps(shifts, &group);
            if count_steps(&gaps, &mut room, &ONE_SKU)? <= floor.longest_chain() {
                kept.extend(group);
                continue;
            }
            // Stock that is halved stays linked to its other half, and so out of the cut chains.
            let is_halved =
                |moved: &Relocation| group.iter().any(|other| other.from == moved.from && other.item != moved.item);
            let whole_moves =
                Vec::from_iter(gaps.into_iter().filter(|moved| moved.from.is_some() && !is_halved(moved)));
            let chains = short_chains(&whole_moves, floor.longest_chain(), &mut room, &ONE_SKU, |part| {
                part.iter().map(worth).sum()
            });
            kept.extend(chains.into_iter().flatten());
        }
        Ok(kept)
    }

    fn room(&self) -> Vec<Room> {
        self.floor.vacancies().into_iter().map(|is_vacant| [f64::from(is_vacant), 0.0]).collect()
    }

    fn chain(&self, shifts: &[Shift], group: &[Relocation]) -> Result<Chain, Broken> {
        let (floor, order) = (&self.floor, working_order(&as_gaps(shifts, group), &mut self.room(), &ONE_SKU)?);
        let steps = order.into_iter().map(|(moved, leg)| {
            let (Shift { stock, part, .. }, to) = (shifts[moved.item], moved.to);
            let (sku, from) = (floor.items[stock.item].sku, floor.places.id(stock.place));
            (
                Move {
                    empties: part.is_none(),
                    ..Move::new(sku, from, floor.places.id(to), part.or(Some(stock.quantity)))
                },
                leg,
            )
        });
        Ok(Chain::new(steps.collect(), &floor.area.cost, floor.places, self.why(shifts, group)))
    }

    fn why(&self, shifts: &[Shift], group: &[Relocation]) -> String {
        let fitted = &self.sample().fitted;
        let baskets_with = |item: usize| fitted.iter().filter(|lines| lines.contains(&item)).count();
        let busiest = group.iter().map(|moved| shifts[moved.item].stock.item).map(|at| (baskets_with(at), at)).max();
        let Some((baskets, item)) = busiest else { return String::new() };
        let (id, percent) = (self.floor.items[item].id, 100.0 * baskets as f64 / fitted.len() as f64);
        format!("{id} is in {percent:.1}% of the orders, and these moves shorten their tours.")
    }
}

/// Taking a part leaves no gap behind.
fn as_gaps(shifts: &[Shift], group: &[Relocation]) -> Vec<Relocation> {
    let as_gap = |&it: &Relocation| Relocation { from: it.from.filter(|_| shifts[it.item].part.is_none()), ..it };
    group.iter().map(as_gap).collect()
}

/// Makes some shifts on paper or, with `is_made` false, takes them back. `places` has those of each item.
fn make(places: &mut [Vec<PlaceIndex>], shifts: &[Shift], group: &[Relocation], is_made: bool) {
    let ends = group.iter().map(|moved| (moved.to, &shifts[moved.item])).map(|(to, shift)| {
        let (from, to) = (Some(shift.stock.place).filter(|_| shift.part.is_none()), Some(to));
        (shift.stock.item, if is_made { (from, to) } else { (to, from) })
    });
    ends.clone().for_each(|(item, (left, _))| places[item].retain(|&place| Some(place) != left));
    ends.for_each(|(item, (_, entered))| places[item].extend(entered));
}
