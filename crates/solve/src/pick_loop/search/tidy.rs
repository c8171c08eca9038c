//! Takes back the moves that buy nothing.

use super::Found;
use super::shelf_assignment::ShelfAssignment;
use crate::pick_loop::relaxation::Relaxation;

/// Sends home each SKU, alone or with one that stands in its way, whenever nothing gets worse.
pub fn undo_idle_moves(found: Found, relaxation: &Relaxation) -> Found {
    let model = relaxation.model;
    let mut layout = ShelfAssignment::empty(model, &relaxation.borders);
    for (index, &place) in found.place_of.iter().enumerate() {
        layout.relocate(index, place as usize);
    }
    loop {
        let moves = layout.moves();
        for index in layout.moved.clone().into_iter().map(|index| index as usize) {
            let (from, home) = (layout.place_of[index] as usize, model.items[index].home as usize);
            if from == home || try_out(&mut layout, &[(index, home)]) {
                continue;
            }
            for other in layout.contents[home].clone().into_iter().map(|other| other as usize) {
                let its_home = model.items[other].home as usize;
                let mut try_with = |place| try_out(&mut layout, &[(index, home), (other, place)]);
                if its_home != home && (try_with(its_home) || try_with(from)) {
                    break;
                }
            }
        }
        if layout.moves() == moves {
            return Found { imbalance: layout.imbalance(), net_value: layout.net_value(), place_of: layout.place_of };
        }
    }
}

/// Keeps the relocations if they break no rule and lose nothing.
fn try_out(layout: &mut ShelfAssignment, relocations: &[(usize, usize)]) -> bool {
    if !relocations.iter().all(|&(index, place)| layout.allows(&layout.model.items[index], place)) {
        return false;
    }
    let (imbalance, net_value) = (layout.imbalance(), layout.net_value());
    let origins: Vec<usize> = relocations.iter().map(|&(index, _)| layout.place_of[index] as usize).collect();
    relocations.iter().for_each(|&(index, place)| layout.relocate(index, place));
    let is_no_worse = layout.keeps_hard_rules()
        && layout.net_value() >= net_value - 1e-13 * layout.value.abs()
        && layout.imbalance() <= imbalance;
    if !is_no_worse {
        relocations.iter().zip(origins).for_each(|(&(index, _), origin)| layout.relocate(index, origin));
    }
    is_no_worse
}
