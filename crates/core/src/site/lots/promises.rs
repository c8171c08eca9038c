//! The items that retrieval orders have named, and that have not left yet.

use jiff::Timestamp;

use crate::day::Day;
use crate::demand::SkuIndex;
use crate::site::Site;

impl Site {
    pub(super) fn promise(&mut self, sku: SkuIndex, location: &str, items: f64, time: Timestamp) {
        let day = self.calendar.day_of(time);
        self.edit_lot(sku, location, |lot| {
            lot.promised = Some((items + lot.promised.map_or(0.0, |known| known.0), day))
        });
    }

    /// A crew has shipped other pallets than it was told to, so as many of those named are free again.
    pub(super) fn withdraw_promises(&mut self, sku: SkuIndex, mut items: f64) {
        let mut promised: Vec<_> =
            self.lots_of(sku).filter_map(|(at, held)| Some((held.lot().age, at, held.lot().promised?.0))).collect();
        promised.sort_by_key(|&(age, place, _)| std::cmp::Reverse((age, place)));
        for (_, place, own) in promised {
            let (location, freed) = (self.places.id(place).to_owned(), items.clamp(0.0, own));
            self.edit_lot(sku, &location, |lot| lot.promised = lot.promised_after(freed));
            items -= freed;
        }
    }

    /// Frees the items of retrieval orders from before `day`, and returns their SKUs and locations.
    pub(super) fn release_promises(&mut self, area: usize, day: Day) -> Vec<(SkuIndex, String)> {
        let (places, span) = (&self.places, self.places.span(area));
        let lots = self.stock.skus.iter().flat_map(|(&sku, stock)| stock.lots(places).map(move |lot| (sku, lot)));
        let old =
            lots.filter(|(_, (at, held))| span.contains(at) && held.lot().promised.is_some_and(|(_, on)| on < day));
        let mut old: Vec<_> = old.map(|(sku, (place, _))| (sku, places.id(place).to_owned())).collect();
        old.sort_by(|a, b| (&a.1, self.names.name(a.0)).cmp(&(&b.1, self.names.name(b.0))));
        old.iter().for_each(|(sku, location)| self.edit_lot(*sku, location, |lot| lot.promised = None));
        old
    }
}
