//! The changes that the search tries. Each starts from one line and a location for it.

use super::indexed::IndexedScatteredStore;
use super::line_assignment::{LineAssignment, Shift};
use crate::annealing::Dice;

/// How far along its aisle from a mate a line is sent, in locations.
const REACH: usize = 6;
/// Larger changes are nearly always refused, and take long to price.
const MOST_SHIFTS: usize = 64;

pub struct Proposer<'a> {
    /// For each location, the one at its depth in the aisle before and in the aisle after.
    across: Vec<[usize; 2]>,
    /// Each SKU's locations, where a baseline has fixed them.
    homes: Option<&'a [Vec<usize>]>,
}

impl<'a> Proposer<'a> {
    pub fn new(store: &IndexedScatteredStore, homes: Option<&'a [Vec<usize>]>) -> Self {
        let mut across = Vec::with_capacity(store.spots.len());
        for (index, aisle) in store.aisles.iter().enumerate() {
            let sides = [index.saturating_sub(1), (index + 1).min(store.aisles.len() - 1)];
            across.extend(store.spots[aisle.clone()].iter().map(|spot| {
                sides.map(|side| {
                    let side = &store.aisles[side];
                    let shallower = store.spots[side.clone()].partition_point(|other| other.depth_m < spot.depth_m);
                    (side.start + shallower).min(side.end - 1)
                })
            }));
        }
        Self { across, homes }
    }

    /// Fills `shifts`, and says whether they are worth pricing.
    #[inline]
    pub fn propose(&self, layout: &LineAssignment, line: usize, dice: &mut Dice, shifts: &mut Vec<Shift>) -> bool {
        shifts.clear();
        let store = layout.store;
        let (sku, from) = (store.lines[line].sku, layout.location_of[line]);
        let to = self.target(layout, line, dice);
        if to == from || !store.takes(to, line) {
            return false;
        }
        let (here, there) = (&layout.lines_at[from], &layout.lines_at[to]);
        let is_foreign = layout.sku_at(to).is_some_and(|other| other != sku);
        shifts.push((line, to));
        match (dice.below(4), is_foreign) {
            (0 | 1, false) => true,
            // Two lines of one SKU trade places.
            (2, false) if !there.is_empty() => {
                shifts.push((dice.pick(there), from));
                true
            }
            _ if here.len() + there.len() > MOST_SHIFTS => false,
            // The line takes the location alone, and those in it join others of their SKU.
            (0, true) => there.iter().all(|&evicted| rehouse(layout, evicted, dice, shifts)),
            // The same, with the neighbours coming along.
            (1, true) => {
                shifts.extend(here.iter().filter(|&&other| other != line).map(|&other| (other, to)));
                there.iter().all(|&evicted| rehouse(layout, evicted, dice, shifts))
            }
            // The two SKUs trade places, and the line's neighbours go to other locations of their SKU.
            (2, true) if here.len() > 1 => {
                shifts.extend(there.iter().map(|&other| (other, from)));
                for &other in here.iter().filter(|&&other| other != line) {
                    if !rehouse(layout, other, dice, shifts) {
                        shifts.push((other, to));
                    }
                }
                true
            }
            // The two locations trade all that they hold.
            _ => {
                shifts.extend(here.iter().filter(|&&other| other != line).map(|&other| (other, to)));
                shifts.extend(there.iter().map(|&other| (other, from)));
                true
            }
        }
    }

    #[inline]
    fn target(&self, layout: &LineAssignment, line: usize, dice: &mut Dice) -> usize {
        let store = layout.store;
        let sku = store.lines[line].sku;
        if let Some(homes) = self.homes {
            return dice.pick(&homes[sku]);
        }
        let anchor = match dice.below(16) {
            0 => return dice.below(store.spots.len()),
            1..=4 => return layout.location_of[dice.pick(&store.lines_of_sku[sku])],
            5 | 6 => self.across[layout.location_of[dice.pick(layout.groups.mates(line))]][dice.below(2)],
            _ => layout.location_of[dice.pick(layout.groups.mates(line))],
        };
        self.along(anchor, dice)
    }

    /// A location close to `anchor`, in its aisle or the next.
    pub fn near(&self, anchor: usize, dice: &mut Dice) -> usize {
        let anchor = self.across[anchor].get(dice.below(8)).copied().unwrap_or(anchor);
        self.along(anchor, dice)
    }

    #[inline]
    fn along(&self, anchor: usize, dice: &mut Dice) -> usize {
        (anchor + dice.below(2 * REACH + 1)).saturating_sub(REACH).min(self.across.len() - 1)
    }
}

/// Sends a line to the better of two other locations of its SKU: one with room, and then the nearer.
#[inline]
fn rehouse(layout: &LineAssignment, line: usize, dice: &mut Dice, shifts: &mut Vec<Shift>) -> bool {
    let store = layout.store;
    let (from, own) = (layout.location_of[line], store.lines[line]);
    let mut best = None;
    for _ in 0..2 {
        let to = layout.location_of[dice.pick(&store.lines_of_sku[own.sku])];
        let overflow = (layout.load[to] + own.quantity - store.capacity(to, own.sku)).max(0);
        let rank = (overflow, store.distance_m(store.spots[from], store.spots[to]));
        if to != from && best.is_none_or(|(best, _)| rank < best) {
            best = Some((rank, to));
        }
    }
    shifts.extend(best.map(|(_, to)| (line, to)));
    best.is_some()
}
