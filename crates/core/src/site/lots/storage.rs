//! Lays out an area that keeps lots, from stock, master data, rules and open plans.

use crate::area::lots::{self, Evidence, Goods, Lot, LotModel, Storage};
use crate::area::{Item, PlaceIndex};
use crate::config::{Kind, STAGING};
use crate::day::Day;
use crate::demand::{Forecast, SkuIndex};
use crate::site::Site;
use crate::site::stock::SkuStock;

impl Site {
    /// The area for a plan that would take effect on `effective`, and notes on stock that is in doubt.
    /// Its goods are the SKUs that it has or should have, and those that are `listed`, in order of index.
    pub(in crate::site) fn storage(
        &self,
        area: usize,
        effective: Day,
        listed: &[SkuIndex],
    ) -> (Storage<'_>, Vec<String>) {
        let (places, settings) = (&self.places, self.settings());
        let mut storage = Storage {
            area: &settings.area[area],
            places,
            span: places.span(area),
            goods: Vec::new(),
            lots: Vec::new(),
            blocked: self.blocked_places(),
            reserved: vec![false; places.all.len()],
            max_moves: settings.rules.max_moves,
        };
        for end in self.open_transfers().flat_map(|open| [open.from.as_ref(), Some(&open.to), open.over.as_ref()]) {
            end.and_then(|location| places.find(location)).inspect(|&place| storage.reserved[place] = true);
        }
        let no_stock = SkuStock::default();
        for sku in self.names.by_name() {
            let stock = self.stock.skus.get(&sku);
            let own = self.lots_of(sku).filter(|(at, _)| storage.span.contains(at));
            let (goods, first) = (storage.goods.len(), storage.lots.len());
            storage.lots.extend(own.map(|(place, held)| Lot {
                goods,
                place,
                quantity: held.quantity,
                state: held.lot(),
            }));
            storage.lots[first..].sort_by_key(|lot| (lot.state.age, lot.place));
            let (has_lots, waits_at) = (storage.lots.len() > first, self.waits_at(sku, area));
            if has_lots || waits_at.is_some() || listed.binary_search(&sku).is_ok() {
                let holdings = stock.into_iter().flat_map(|stock| &stock.holdings);
                let outside = holdings.filter(|(at, held)| places.find(at).is_none() && held.quantity > 0.0);
                let is_moving = self.transfers_of(sku).next().is_some();
                let item = self.item(sku, stock.unwrap_or(&no_stock), effective);
                storage.goods.push(Goods {
                    item: Item { place: None, is_fixed: self.is_pinned(sku), is_moving, ..item },
                    lots: first..storage.lots.len(),
                    newest: self.newest_age(sku),
                    outside: outside.map(|(at, held)| (at.as_str(), held.quantity)).collect(),
                    waits_at,
                });
            }
        }
        let notes = settle_doubts(&mut storage);
        (storage, notes)
    }

    /// A rack's reserve is where its range waits, even if that location is otherwise not reslot's to clear.
    fn waits_at(&self, sku: SkuIndex, area: usize) -> Option<&str> {
        let (stock, settings) = (self.stock.skus.get(&sku)?, &self.settings().area[area]);
        let in_reserve = || {
            let reserve = settings.rack.clone().unwrap_or_default().reserve;
            let is_unplaced = stock.holdings.keys().all(|at| self.places.find(at).is_none()) && !self.is_retired(sku);
            let held = stock.holdings.get_key_value(&reserve).filter(|(_, held)| is_unplaced && held.quantity > 0.0);
            held.map(|(at, _)| at.as_str())
        };
        let waiting = self.whereabouts(sku).or_else(|| (settings.kind == Kind::Rack).then(in_reserve).flatten());
        // What stands outside a block store may be on its way in or out. Only a list can tell.
        waiting.filter(|&at| self.home_area(sku) == area && (settings.kind != Kind::BlockStack || at == STAGING))
    }

    /// `None` for a block store.
    pub(in crate::site) fn lot_model<'a>(
        &'a self,
        area: usize,
        forecast: &'a Forecast,
        date: Day,
        effective: Day,
    ) -> Option<(Box<dyn LotModel + 'a>, Vec<String>)> {
        let settings = Some(&self.settings().area[area]).filter(|area| area.kind != Kind::BlockStack)?;
        let (storage, notes) = self.storage(area, effective, &[]);
        let evidence = Evidence {
            history: &self.history,
            forecast,
            date,
            horizon: effective..effective + settings.horizon_days,
            baskets: self.baskets_of(&settings.id).map(|(_, basket)| basket).collect(),
            orders_per_pick: self.areas.get(&settings.id).map_or(0.0, |memory| memory.orders_per_pick),
            labour_rate_per_hour: self.settings().labour_rate_per_hour,
        };
        Some((lots::model(storage, evidence)?, notes))
    }
}

/// Where records put two SKUs in a location made for one, nobody is sent there or from there.
fn settle_doubts(storage: &mut Storage) -> Vec<String> {
    let mut occupants: Vec<(PlaceIndex, &str)> =
        storage.lots.iter().map(|lot| (lot.place, storage.goods[lot.goods].item.id)).collect();
    occupants.sort_unstable();
    let mut notes = Vec::new();
    for sharing in occupants.chunk_by(|a, b| a.0 == b.0).filter(|_| storage.area.kind.holds_one_sku_per_location()) {
        if let &[(place, one), (_, other), ..] = sharing
            && !std::mem::replace(&mut storage.reserved[place], true)
        {
            let location = storage.places.id(place);
            notes.push(format!(
                "SKUs {one:?} and {other:?} are both recorded at {location:?}, and stay put until that is cleared up."
            ));
        }
    }
    let is_on_cart = |goods: &&Goods| !goods.item.is_moving && goods.outside.iter().any(|&(at, _)| at == STAGING);
    let left = storage.goods.iter().filter(is_on_cart).filter(|goods| goods.waits_at.is_none());
    notes.extend(left.map(|goods| format!("SKU {:?} has stock in {STAGING} that no plan moves on.", goods.item.id)));
    notes
}
