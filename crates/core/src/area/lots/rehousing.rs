//! Repairs where a location holds one SKU: stock that has no place goes into empty ones.

use reslot_solve::words::shortened;

use super::{Errand, Lot, Mending, Storage, Transfer, whole};
use crate::area::PlaceIndex;

const MOST_NAMED: usize = 5;

/// Stock that must be carried somewhere.
pub struct Homeless<'a> {
    /// The lot that it is, or is a part of.
    pub lot: Option<Lot>,
    pub from: &'a str,
    pub quantity: f64,
}

/// `leaving` lists what must go of one SKU's lots, in working order. `badness` ranks an empty place
/// for some stock, given the units that would have to go on to another.
pub fn rehouse<'a>(
    storage: &Storage<'a>,
    leaving: impl Fn(usize) -> Vec<(Lot, f64)>,
    badness: impl Fn(&Homeless, PlaceIndex, i64) -> f64,
) -> Mending {
    let (mut mending, mut is_vacant, mut stuck) = (Mending::default(), storage.vacancies(), Vec::new());
    for (index, goods) in storage.goods.iter().enumerate().filter(|(_, goods)| !goods.item.is_moving) {
        let id = goods.item.id;
        let from_lot =
            |(lot, quantity): (Lot, f64)| Homeless { lot: Some(lot), from: storage.places.id(lot.place), quantity };
        let waiting = goods.outside.iter().filter(|(at, _)| Some(*at) == goods.waits_at);
        let waiting = waiting.map(|&(from, quantity)| Homeless { lot: None, from, quantity });
        let homeless: Vec<Homeless> = leaving(index).into_iter().map(from_lot).chain(waiting).collect();
        let Some(last) = homeless.last() else { continue };
        let is_held = |lot: Lot| goods.item.is_fixed || storage.reserved[lot.place] || lot.state.promised.is_some();
        if homeless.iter().filter_map(|stock| stock.lot).any(is_held) {
            let from = last.from;
            mending.notes.push(format!("SKU {id:?} should leave {from:?}, but it is pinned, promised or in doubt."));
            continue;
        }
        if storage.max_moves.is_some_and(|most| mending.errands.len() >= most) {
            mending.notes.push(format!("SKU {id:?} needs a place, but the move budget is used up."));
            continue;
        }
        let mut transfers = Vec::new();
        // What lies beneath must stay if what lies on top cannot go.
        if let Some(left) = homeless
            .iter()
            .find_map(|stock| spread(storage, index, stock, &mut is_vacant, &badness, &mut transfers).err())
        {
            stuck.push(format!("no empty location takes {} units of SKU {id:?}", whole(left)));
        }
        if !transfers.is_empty() {
            let why = match last.lot {
                None => "has no place yet".into(),
                Some(lot) if storage.blocked[lot.place] => format!("stands at {}, which is blocked", last.from),
                Some(_) => format!("breaks a rule at {}", last.from),
            };
            mending.errands.push(Errand::direct(transfers, &storage.area.cost, format!("{id} {why}.")));
        }
    }
    let stuck = shortened(stuck, MOST_NAMED, |more| format!("and likewise for {more} more SKUs"));
    Mending { stuck: Some(stuck.join("; ")).filter(|stuck| !stuck.is_empty()), ..mending }
}

/// Fills empty places one after another. An error is the quantity for which none was left.
fn spread(
    storage: &Storage,
    goods: usize,
    stock: &Homeless,
    is_vacant: &mut [bool],
    badness: impl Fn(&Homeless, PlaceIndex, i64) -> f64,
    transfers: &mut Vec<Transfer>,
) -> Result<(), f64> {
    let mut left = stock.quantity;
    loop {
        let rooms = storage.span.clone().filter(|&place| is_vacant[place]).map(|at| (at, storage.room(goods, at)));
        let ranked = rooms
            .filter(|&(_, room)| room > 0)
            .map(|(at, room)| (badness(stock, at, (whole(left) - room).max(0)), at, room));
        let (_, place, room) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(left)?;
        let quantity = left.min(room as f64);
        left -= quantity;
        is_vacant[place] = false;
        transfers.push(Transfer {
            age: stock.lot.map(|lot| lot.state.age),
            empties: left <= 0.0 && stock.lot.is_none_or(|lot| lot.quantity == stock.quantity),
            ..Transfer::new(storage.goods[goods].item.sku, stock.from, storage.places.id(place), quantity)
        });
        if left <= 0.0 {
            return Ok(());
        }
    }
}
