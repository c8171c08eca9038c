//! A first layout: the SKUs fill the locations one after another, with no regard for the orders.

use super::indexed::IndexedScatteredStore;

/// Each line's location, filling them in the order of `walk`. A location holds one SKU, but when
/// they run out it may be overfull. There must be a location for each SKU that is ordered.
pub fn pack(store: &IndexedScatteredStore, walk: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut vacant: Vec<_> = walk.collect();
    vacant.reverse();
    let mut location_of = vec![0; store.lines.len()];
    let mut skus_waiting = store.lines_of_sku.iter().filter(|lines| !lines.is_empty()).count();
    for (sku, lines) in store.lines_of_sku.iter().enumerate().filter(|(_, lines)| !lines.is_empty()) {
        skus_waiting -= 1;
        let mut rooms: Vec<(usize, i64)> = Vec::new();
        for &line in lines {
            let quantity = store.lines[line].quantity;
            let with_room = rooms.iter().position(|room| room.1 >= quantity);
            if with_room.is_none() && vacant.len() > skus_waiting {
                let fitting = vacant.iter().rposition(|&location| store.takes(location, line));
                let location = vacant.remove(fitting.unwrap_or(vacant.len() - 1));
                rooms.push((location, store.capacity(location, sku)));
            }
            let roomiest = || (0..rooms.len()).max_by_key(|&at| rooms[at].1).unwrap_or(0);
            let chosen = with_room.unwrap_or_else(roomiest);
            rooms[chosen].1 -= quantity;
            location_of[line] = rooms[chosen].0;
        }
    }
    location_of
}

/// Up one aisle and down the next.
pub fn serpentine(store: &IndexedScatteredStore) -> impl Iterator<Item = usize> {
    store.aisles.iter().enumerate().flat_map(|(index, aisle)| {
        aisle.clone().map(move |at| if index % 2 == 0 { at } else { aisle.start + aisle.end - 1 - at })
    })
}
