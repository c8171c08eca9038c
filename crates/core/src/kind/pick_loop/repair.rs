//! Places new stock, and clears blocked, forbidden and overloaded shelves, moving nothing else.

use reslot_solve::capacity::filled;
use reslot_solve::has_room;

use super::area::PickLoop;
use crate::demand::Demand;
use crate::kind::faces;
use crate::plan::Layout;

const MOST_NAMES: usize = 5;

/// The items that have no place, or stand on a shelf that the rules forbid them.
fn displaced(area: &PickLoop) -> Vec<usize> {
    let (floor, shelves) = (&area.floor, &area.shelves);
    let is_displaced = |&at: &usize| match floor.items[at].place {
        None => true,
        Some(place) => {
            shelves.at(Some(place)).is_some()
                && (floor.blocked[place] || !floor.items[at].is_allowed_in(&floor.places.all[place]))
        }
    };
    let (mut displaced, mut staying): (Vec<usize>, Vec<usize>) =
        (0..floor.items.len()).filter(|&at| !floor.items[at].is_moving).partition(is_displaced);
    // On an overloaded shelf the lightest stay, so that the fewest must go.
    staying.retain(|&at| shelves.at(floor.items[at].place).is_some() && shelves.goods[at].size[1] > 0.0);
    staying.sort_by(|&a, &b| {
        floor.items[b]
            .is_fixed
            .cmp(&floor.items[a].is_fixed)
            .then(shelves.goods[a].size[1].total_cmp(&shelves.goods[b].size[1]))
    });
    let mut load_kg = vec![0.0; floor.places.all.len()];
    for (at, place) in staying.into_iter().filter_map(|at| Some((at, floor.items[at].place?))) {
        load_kg[place] += shelves.goods[at].size[1];
        if floor.places.all[place].location.max_weight_kg.is_some_and(|limit_kg| load_kg[place] > limit_kg + 1e-6) {
            displaced.push(at);
        }
    }
    displaced
}

/// The layout, and notes on what it could not mend.
pub fn repair(area: &PickLoop, demand: &Demand) -> (Layout, Vec<String>) {
    let (floor, shelves) = (&area.floor, &area.shelves);
    let (mut layout, mut notes) = (floor.layout(), [shelves.notes.clone(), left_out_notes(area)].concat());
    let (mut room, mut ranks) = (shelves.room_left(&layout), shelves.ranks.clone());
    let mut loads: Vec<f64> = area.loads(&layout, demand).iter().map(|week| week.iter().sum()).collect();
    let picks = |item: usize| demand.picks(floor.items[item].sku);
    let (mut waiting, mut spare) = (displaced(area), floor.max_moves.unwrap_or(usize::MAX));
    waiting.sort_by(|&a, &b| picks(b).total_cmp(&picks(a)));
    for item in waiting {
        let goods = &shelves.goods[item];
        if let Some(shelf) = shelves.at(floor.items[item].place) {
            loads[shelves.all[shelf].station] -= picks(item);
        }
        let fits = |&at: &usize| {
            shelves.suits(floor, item, at)
                && has_room(room[at], goods.size)
                && ranks.allows(goods.rank, shelves.all[at].station)
        };
        // The least busy station, and its nearest shelf.
        let merit = |&at: &usize| (loads[shelves.all[at].station], area.distances_m[shelves.all[at].place]);
        let best = (0..shelves.all.len())
            .filter(fits)
            .min_by(|a, b| merit(a).0.total_cmp(&merit(b).0).then(merit(a).1.total_cmp(&merit(b).1)));
        let may_move = spare > 0 && !floor.items[item].is_fixed;
        match best.filter(|_| may_move) {
            Some(at) => {
                let shelf = &shelves.all[at];
                room[at] = filled(room[at], goods.size);
                loads[shelf.station] += picks(item);
                ranks.add(goods.rank, shelf.station);
                layout.0[item].1 = Some(shelf.place);
            }
            None if may_move && area.send_out(&mut layout, vec![item], picks).is_ok() => {}
            None => {
                notes.push(faces::stuck_note(floor, item));
                continue;
            }
        }
        spare -= 1;
    }
    (layout, notes)
}

/// One note for the SKUs outside that have no size, and one for those that no shelf could take.
fn left_out_notes(area: &PickLoop) -> Vec<String> {
    let (floor, shelves) = (&area.floor, &area.shelves);
    let outside = (0..floor.items.len())
        .filter(|&at| floor.items[at].place.is_some() && shelves.at(floor.items[at].place).is_none());
    let (sized, without_size): (Vec<usize>, Vec<usize>) =
        outside.partition(|&at| shelves.goods[at].height_mm.is_some());
    let is_too_large = |&at: &usize| {
        let goods = &shelves.goods[at];
        !shelves.all.iter().any(|shelf| {
            let width_mm = floor.places.all[shelf.place].location.measure("width_mm");
            goods.height_mm <= Some(shelf.height_mm) && goods.size[0] - area.settings.gap_mm <= width_mm
        })
    };
    let note = |(items, why): (Vec<usize>, &str)| {
        let names: Vec<&str> = items.iter().take(MOST_NAMES).map(|&at| floor.items[at].id).collect();
        let more =
            if items.len() > MOST_NAMES { format!(" and {} more", items.len() - MOST_NAMES) } else { String::new() };
        (!items.is_empty()).then(|| format!("These SKUs {why}, and stay out of the loop: {names:?}{more}."))
    };
    [(without_size, "have no width or no height"), (sized.into_iter().filter(is_too_large).collect(), "fit no shelf")]
        .into_iter()
        .filter_map(note)
        .collect()
}
