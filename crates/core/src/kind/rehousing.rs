//! Repairs where locations have a capacity: stock that has no place goes into empty ones.

use reslot_solve::words::shortened;
use reslot_solve::{Leg, PlaceIndex};

use super::Repair;
use crate::floor::{Floor, Stock};
use crate::plan::Chain;
use crate::stock::{Move, whole};

const MOST_NAMED: usize = 5;

/// Units that must be carried somewhere.
pub struct Homeless<'a> {
    /// The stock that they are, or are a part of.
    pub stock: Option<Stock>,
    pub from: &'a str,
    pub quantity: f64,
}

/// `leaving` lists what must go of one item's stock, in working order. `badness` ranks an empty place
/// for some units, given those that would have to go on to another.
pub fn rehouse(
    floor: &Floor,
    leaving: impl Fn(usize) -> Vec<(Stock, f64)>,
    badness: impl Fn(&Homeless, PlaceIndex, i64) -> f64,
) -> Repair {
    let (mut repair, mut is_vacant, mut stuck) = (Repair::default(), floor.vacancies(), Vec::new());
    for (index, item) in floor.items.iter().enumerate().filter(|(_, item)| !item.is_moving) {
        let id = item.id;
        let placed =
            |(it, quantity): (Stock, f64)| Homeless { stock: Some(it), from: floor.places.id(it.place), quantity };
        let waiting = floor.outside(index).filter(|(at, _)| Some(*at) == floor.waits_at(index));
        let waiting = waiting.map(|(from, quantity)| Homeless { stock: None, from, quantity });
        let homeless: Vec<Homeless> = leaving(index).into_iter().map(placed).chain(waiting).collect();
        let Some(last) = homeless.last() else { continue };
        let is_held =
            |stock: Stock| item.is_fixed || floor.reserved[stock.place] || stock.arrangement.allocated.is_some();
        if homeless.iter().filter_map(|units| units.stock).any(is_held) {
            let from = last.from;
            repair.notes.push(format!("SKU {id:?} should leave {from:?}, but it is pinned, promised or in doubt."));
            continue;
        }
        if floor.max_moves.is_some_and(|most| repair.chains.len() >= most) {
            repair.notes.push(format!("SKU {id:?} needs a place, but the move budget is used up."));
            continue;
        }
        let mut steps = Vec::new();
        // What lies beneath must stay if what lies on top cannot go.
        let left =
            homeless.iter().find_map(|units| spread(floor, index, units, &mut is_vacant, &badness, &mut steps).err());
        stuck.extend(left.map(|left| format!("no empty location takes {} units of SKU {id:?}", whole(left))));
        // Loads from a dock may go in any order. Stock in the area has one, so a later repair takes its rest.
        let cause = floor.repair_cause(index, last.stock.map(|stock| stock.place));
        let chains = steps.chunks(floor.longest_chain()).take(if last.stock.is_some() { 1 } else { usize::MAX });
        repair
            .chains
            .extend(chains.map(|steps| Chain::new(steps.to_vec(), &floor.area.cost, floor.places, cause.clone())));
    }
    let stuck = shortened(stuck, MOST_NAMED, |more| format!("and likewise for {more} more SKUs"));
    Repair { stuck: Some(stuck.join("; ")).filter(|stuck| !stuck.is_empty()), ..repair }
}

/// Fills empty places one after another. An error is the quantity for which none was left.
fn spread(
    floor: &Floor,
    item: usize,
    units: &Homeless,
    is_vacant: &mut [bool],
    badness: impl Fn(&Homeless, PlaceIndex, i64) -> f64,
    steps: &mut Vec<(Move, Leg)>,
) -> Result<(), f64> {
    let mut left = units.quantity;
    loop {
        let rooms = floor.span.clone().filter(|&place| is_vacant[place]).map(|at| (at, floor.room(item, at)));
        let ranked = rooms
            .filter(|&(_, room)| room > 0)
            .map(|(at, room)| (badness(units, at, (whole(left) - room).max(0)), at, room));
        let (_, place, room) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(left)?;
        let quantity = left.min(room as f64);
        left -= quantity;
        is_vacant[place] = false;
        let step = Move {
            age: units.stock.map(|stock| stock.arrangement.age),
            empties: left <= 0.0 && units.stock.is_none_or(|stock| stock.quantity == units.quantity),
            ..Move::new(floor.items[item].sku, units.from, floor.places.id(place), Some(quantity))
        };
        steps.push((step, Leg::Direct));
        if left <= 0.0 {
            return Ok(());
        }
    }
}
