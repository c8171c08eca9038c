//! Where an area's SKUs are picked, as it stands or on paper.

use std::collections::BTreeMap;

use reslot_solve::{PlaceIndex, Relocation};
use serde::{Deserialize, Serialize};

use super::Chain;
use crate::demand::SkuIndex;
use crate::warehouse::Places;

/// A SKU, its place, and in a rack the units that it shows there.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Slot(pub SkuIndex, pub Option<PlaceIndex>, #[serde(default, skip_serializing_if = "is_zero")] pub u32);

fn is_zero(units: &u32) -> bool {
    *units == 0
}

/// The slots of each item of a floor, in its order. An item has at least one, and with pick faces exactly one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout(pub Vec<Slot>);

impl Layout {
    /// From each SKU's places, with the units that they show.
    pub fn of<Own: IntoIterator<Item = (PlaceIndex, i64)>>(skus: impl Iterator<Item = (SkuIndex, Own)>) -> Self {
        let mut slots = Vec::with_capacity(skus.size_hint().0);
        for (sku, places) in skus {
            let first = slots.len();
            slots.extend(places.into_iter().map(|(place, units)| Slot(sku, Some(place), units as u32)));
            if slots.len() == first {
                slots.push(Slot(sku, None, 0));
            }
        }
        Self(slots)
    }

    pub fn by_sku(&self) -> impl Iterator<Item = &[Slot]> {
        self.0.chunk_by(|a, b| a.0 == b.0)
    }

    /// The layout once some chains are made.
    pub fn after(&self, chains: &[Chain], places: &Places) -> Self {
        let mut moves = BTreeMap::<SkuIndex, Vec<_>>::new();
        chains.iter().flat_map(Chain::moves).for_each(|step| moves.entry(step.sku).or_default().push(step));
        Self::of(self.by_sku().map(|slots| {
            let mut own = Vec::from_iter(slots.iter().filter_map(|slot| Some((slot.1?, i64::from(slot.2)))));
            for step in moves.get(&slots[0].0).into_iter().flatten() {
                let (from, to, row) = (places.find(&step.from), places.find(&step.to), step.row_after());
                // A row changes on its shelf, whichever way the units go.
                let (left, entered) = match row {
                    Some(row) => (to.or(from), to.or(from).filter(|_| row.facings > 0)),
                    None => (from.filter(|_| step.empties), to),
                };
                let has_left = own.iter().position(|slot| Some(slot.0) == left).map(|at| own.remove(at)).is_some();
                // Further stock is no pick face, wherever it goes.
                let entered = entered.filter(|_| has_left || step.quantity.is_some() || own.is_empty());
                own.extend(entered.map(|place| (place, row.map_or(0, |row| row.units()))));
            }
            (slots[0].0, own)
        }))
    }

    /// Between two layouts of pick faces.
    pub fn relocations<'a>(&'a self, to: &'a Layout) -> impl Iterator<Item = Relocation> + 'a {
        let changed = self.0.iter().zip(&to.0).enumerate().filter(|(_, (from, to))| from != to);
        changed.filter_map(|(item, (from, to))| Some(Relocation { item, from: from.1, to: to.1? }))
    }

    /// Of a layout of pick faces. Further stock has no slot in it.
    pub fn with(&self, relocations: impl IntoIterator<Item = Relocation>) -> Layout {
        let mut layout = self.clone();
        for moved in relocations.into_iter().filter(|moved| moved.item < self.0.len()) {
            layout.0[moved.item].1 = Some(moved.to);
        }
        layout
    }
}
