//! Groups relocations into independent chains, each in an order in which no location ever overflows.

use crate::area::{Broken, Leg, Model, PlaceIndex, Relocation, connected, working_order};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Chain {
    pub relocations: Vec<Relocation>,
    /// In working order.
    pub steps: Vec<(Relocation, Leg)>,
}

/// No two chains share a location, so any of them can be made without the others.
pub fn chains(model: &dyn Model, relocations: &[Relocation]) -> Result<Vec<Chain>, Broken> {
    let mut room = model.free_room();
    let size = |item: usize, place: PlaceIndex| model.size(item, place);
    let groups = connected(relocations, room.len(), |relocation| model.is_tied(relocation));
    groups
        .into_iter()
        .map(|relocations| Ok(Chain { steps: working_order(&relocations, &mut room, &size)?, relocations }))
        .collect()
}
