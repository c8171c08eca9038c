//! Finds a location for each SKU that has none, or none that it may keep, with few other moves.

use std::collections::VecDeque;

use super::instance::Instance;

/// Each SKU's location, or `None` where the rules or the budget leave it none.
///
/// SKUs that are `fixed` stay at home. The busiest of the rest choose first, and take the nearest.
pub fn settle(instance: &Instance, picks: &[f64], fixed: &[bool], budget: usize) -> Vec<Option<usize>> {
    let may_stay = |sku: usize, home: usize| fixed[sku] || instance.fit.allows(sku, home);
    let layout: Vec<Option<usize>> =
        (0..picks.len()).map(|sku| instance.homes[sku].filter(|&home| may_stay(sku, home))).collect();
    let mut homeless: Vec<usize> = (0..picks.len()).filter(|&sku| layout[sku].is_none() && !fixed[sku]).collect();
    if homeless.is_empty() {
        return layout;
    }
    homeless.sort_by(|&a, &b| picks[b].total_cmp(&picks[a]));
    let mut nearest_first: Vec<usize> = (0..instance.distances_m.len()).collect();
    nearest_first.sort_by(|&a, &b| instance.distances_m[a].total_cmp(&instance.distances_m[b]));
    let mut state = Settling { instance, fixed, occupants: vec![None; nearest_first.len()], nearest_first, layout };
    for (sku, location) in state.layout.iter().enumerate().filter_map(|(sku, &at)| Some((sku, at?))) {
        state.occupants[location] = Some(sku);
    }
    let (mut moves, mut is_full) = (0, vec![false; instance.fit.classes()]);
    // No location is ever freed here, so each class can go on from where its last SKU found one.
    let mut nearest_free = vec![0; instance.fit.classes()];
    for sku in homeless {
        let class = instance.fit.class_of_sku[sku];
        let is_taken = |at: &&usize| state.occupants[**at].is_some() || !instance.fit.allows(sku, **at);
        nearest_free[class] += state.nearest_first[nearest_free[class]..].iter().take_while(is_taken).count();
        let direct = state.nearest_first.get(nearest_free[class]).map(|&free| vec![(sku, free)]);
        let Some(path) = direct.or_else(|| (!is_full[class]).then(|| state.way_in(sku))?) else {
            is_full[class] = true;
            continue;
        };
        let extra =
            path.iter().filter(|&&(mover, _)| mover == sku || state.layout[mover] == instance.homes[mover]).count();
        if moves + extra <= budget {
            moves += extra;
            for (mover, location) in path {
                (state.layout[mover], state.occupants[location]) = (Some(location), Some(mover));
            }
        }
    }
    state.layout
}

struct Settling<'a> {
    instance: &'a Instance,
    fixed: &'a [bool],
    nearest_first: Vec<usize>,
    layout: Vec<Option<usize>>,
    occupants: Vec<Option<usize>>,
}

impl Settling<'_> {
    /// The shortest run of displacements that ends in a free location, as (SKU, new location).
    fn way_in(&self, newcomer: usize) -> Option<Vec<(usize, usize)>> {
        let fit = &self.instance.fit;
        let mut displaced_by: Vec<Option<usize>> = vec![None; self.layout.len()];
        // A second SKU of a class could reach nothing that the first could not.
        let mut is_queued = vec![false; fit.classes()];
        is_queued[fit.class_of_sku[newcomer]] = true;
        let mut queue = VecDeque::from([newcomer]);
        while let Some(sku) = queue.pop_front() {
            let allowed = self.nearest_first.iter().copied().filter(|&location| fit.allows(sku, location));
            if let Some(free) = allowed.clone().find(|&location| self.occupants[location].is_none()) {
                let earlier = |&(mover, _): &(usize, usize)| displaced_by[mover].zip(self.layout[mover]);
                return Some(std::iter::successors(Some((sku, free)), earlier).collect());
            }
            // The farthest occupants are the least likely to be missed from where they stand.
            for occupant in
                allowed.rev().filter_map(|location| self.occupants[location]).filter(|&other| !self.fixed[other])
            {
                if !std::mem::replace(&mut is_queued[fit.class_of_sku[occupant]], true) {
                    displaced_by[occupant] = Some(sku);
                    queue.push_back(occupant);
                }
            }
        }
        None
    }
}
