//! Groups relocations by the locations that they share, and orders them so that none ever overflows.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};

use crate::capacity::{filled, freed};
use crate::{Broken, Room, has_room};

/// A position in a list of locations.
pub type PlaceIndex = usize;

/// An item of a floor that ends up elsewhere.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Relocation {
    pub item: usize,
    pub from: Option<PlaceIndex>,
    pub to: PlaceIndex,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Leg {
    Direct,
    ToStaging,
    FromStaging,
}

pub fn connected(
    relocations: &[Relocation],
    places: usize,
    is_tied: impl Fn(&Relocation) -> bool,
) -> Vec<Vec<Relocation>> {
    // One more node than there are places stands for the tie.
    let mut parent: Vec<usize> = (0..=places).collect();
    let root = |parent: &mut [usize], mut node: usize| {
        while parent[node] != node {
            parent[node] = parent[parent[node]];
            node = parent[node];
        }
        node
    };
    for relocation in relocations {
        for other in relocation.from.into_iter().chain(is_tied(relocation).then_some(places)) {
            let (a, b) = (root(&mut parent, relocation.to), root(&mut parent, other));
            parent[a.max(b)] = a.min(b);
        }
    }
    let mut groups: BTreeMap<usize, Vec<Relocation>> = BTreeMap::new();
    for &relocation in relocations {
        groups.entry(root(&mut parent, relocation.to)).or_default().push(relocation);
    }
    groups.into_values().collect()
}

/// Makes every move that has room. When none has, one SKU goes to staging to make some.
pub fn working_order(
    relocations: &[Relocation],
    room: &mut [Room],
    size: &dyn Fn(usize, PlaceIndex) -> Room,
) -> Result<Vec<(Relocation, Leg)>, Broken> {
    let mut sequencer = MoveSequencer {
        relocations,
        room,
        size,
        steps: Vec::new(),
        has_left: vec![false; relocations.len()],
        to_try: (0..relocations.len()).collect(),
        waiting_for: BTreeMap::new(),
    };
    let mut leaving: BTreeMap<PlaceIndex, Vec<usize>> = BTreeMap::new();
    for (at, relocation) in relocations.iter().enumerate().rev() {
        leaving.entry(relocation.from.unwrap_or(usize::MAX)).or_default().push(at);
    }
    loop {
        while let Some(at) = sequencer.to_try.pop_front() {
            sequencer.try_move(at);
        }
        // Clearing the way for what is already on the cart keeps the cart light.
        let is_staged = |waiting: &[usize]| waiting.iter().any(|&at| sequencer.has_left[at]);
        let wanted = sequencer
            .waiting_for
            .iter()
            .max_by_key(|&(&place, waiting)| (is_staged(waiting), std::cmp::Reverse(place)));
        let Some((place, _)) = wanted else { return Ok(sequencer.steps) };
        let in_the_way =
            leaving.get(place).and_then(|leavers| leavers.iter().copied().find(|&at| !sequencer.has_left[at]));
        let at = in_the_way.ok_or_else(|| Broken("a location would hold more than it has room for".into()))?;
        sequencer.steps.push((relocations[at], Leg::ToStaging));
        sequencer.lift(at);
    }
}

struct MoveSequencer<'a> {
    relocations: &'a [Relocation],
    room: &'a mut [Room],
    size: &'a dyn Fn(usize, PlaceIndex) -> Room,
    steps: Vec<(Relocation, Leg)>,
    has_left: Vec<bool>,
    to_try: VecDeque<usize>,
    waiting_for: BTreeMap<PlaceIndex, Vec<usize>>,
}

impl MoveSequencer<'_> {
    fn try_move(&mut self, at: usize) {
        let relocation = self.relocations[at];
        let (size, room) = ((self.size)(relocation.item, relocation.to), self.room[relocation.to]);
        if !has_room(room, size) {
            self.waiting_for.entry(relocation.to).or_default().push(at);
            return;
        }
        self.room[relocation.to] = filled(room, size);
        if self.has_left[at] {
            self.steps.push((relocation, Leg::FromStaging));
        } else {
            self.steps.push((relocation, Leg::Direct));
            self.lift(at);
        }
    }

    fn lift(&mut self, at: usize) {
        self.has_left[at] = true;
        let Relocation { item, from: Some(from), .. } = self.relocations[at] else { return };
        let (size, room) = ((self.size)(item, from), self.room[from]);
        self.room[from] = freed(room, size);
        // The worker is standing at the gap that it has just made, so filling it comes next.
        for waiting in self.waiting_for.remove(&from).unwrap_or_default().into_iter().rev() {
            self.to_try.push_front(waiting);
        }
    }
}
