//! The paper's problem, from a floor and a forecast.

use reslot_solve::Placement;
use reslot_solve::capacity::freed;
use reslot_solve::pick_loop::{Location, Problem, Scale, Sku};

use super::area::PickLoop;
use crate::demand::Demand;
use crate::kind::faces;
use crate::plan::Layout;

impl PickLoop<'_> {
    pub(super) fn loop_problem(&self, demand: &Demand, per_move_s: f64) -> Problem {
        let (items, layout) = (&self.floor.items, self.floor.layout());
        let is_inside = |item: usize| self.shelves.at(items[item].place).is_some();
        let taking_part: Vec<usize> =
            (0..items.len()).filter(|&item| is_inside(item) || self.shelves.goods[item].is_free).collect();
        let free_overflow = self.free_overflow(&layout);
        let importances = self.importances(&taking_part, demand);
        let sku = |(&at, importance): (&usize, f64)| {
            let (item, goods) = (&items[at], &self.shelves.goods[at]);
            Sku {
                id: item.id.into(),
                width_mm: goods.size[0] - self.settings.gap_mm,
                height_mm: goods.height_mm.unwrap_or(0.0),
                rank: goods.rank,
                importance,
                picks: demand.by_weekday(item.sku),
                pinned: !goods.is_free,
                required: is_inside(at) && !self.may_leave[at],
                zones: item.zones.clone(),
                weight_kg: item.weight_kg(),
            }
        };
        let inside = taking_part.iter().copied().filter(|&item| is_inside(item));
        let picks: f64 = taking_part.iter().map(|&item| demand.picks(items[item].sku)).sum();
        let (alpha, scale, worth_s) = self.weights(picks.max(1.0), self.outside_pick_time_s(&layout, demand));
        Problem {
            gap_mm: self.settings.gap_mm,
            alpha: self.settings.alpha.unwrap_or(alpha),
            balance: self.settings.balance,
            max_deviation: self.settings.max_deviation,
            scale: Some(scale),
            locations: (0..self.shelves.all.len()).map(|shelf| self.location(shelf)).collect(),
            skus: taking_part.iter().zip(importances).map(sku).chain(self.arrivals().map(|(sku, _)| sku)).collect(),
            max_moves: self.floor.max_moves,
            move_cost: per_move_s / worth_s,
            max_left_out: Some(taking_part.len() - inside.count() + free_overflow.len()),
            current: Some(self.placements(&layout)),
        }
    }

    /// What stands in the loop under `layout`, with what open moves will bring.
    pub(super) fn placements(&self, layout: &Layout) -> Vec<Placement> {
        let inside = layout.0.iter().enumerate().filter(|(_, slot)| self.shelves.at(slot.1).is_some());
        let standing = inside.filter_map(|(item, slot)| Some(faces::placement(&self.floor, item, slot.1?)));
        standing.chain(self.arrivals().map(|(sku, location)| Placement { sku: sku.id, location })).collect()
    }

    /// A pinned stand-in for each open move's target, so that plans keep the order of ranks around it.
    /// Its id begins with a space, which no SKU's can.
    fn arrivals(&self) -> impl Iterator<Item = (Sku, String)> {
        self.shelves.arrivals.iter().enumerate().map(|(number, (shelf, goods))| {
            let (width_mm, weight_kg) = (goods.size[0] - self.settings.gap_mm, Some(goods.size[1]));
            let sku = Sku {
                id: format!(" open move {number}"),
                width_mm,
                weight_kg,
                rank: goods.rank,
                pinned: true,
                ..Sku::default()
            };
            (sku, self.floor.places.id(self.shelves.all[*shelf].place).into())
        })
    }

    fn location(&self, at: usize) -> Location {
        let shelf = &self.shelves.all[at];
        let stand_ins = self.shelves.arrivals.iter().filter(|arrival| arrival.0 == at);
        let capacity = stand_ins.fold(shelf.capacity, |room, (_, goods)| freed(room, goods.size));
        let place = &self.floor.places.all[shelf.place];
        let unless_closed = |measure: f64| if shelf.is_closed { 0.0 } else { measure.max(0.0) };
        Location {
            id: place.location.id.clone(),
            station: self.shelves.stations[shelf.station],
            width_mm: unless_closed(capacity[0] - self.settings.gap_mm),
            height_mm: unless_closed(shelf.height_mm),
            distance_mm: place.location.measure("distance_mm"),
            zone: place.zone.clone(),
            max_weight_kg: place.location.max_weight_kg.map(|_| capacity[1].max(0.0)),
        }
    }

    /// A SKU's picks, unless it has an importance of its own. Those are scaled to weigh as much
    /// together as their SKUs' picks would, so that the two kinds can be mixed.
    fn importances(&self, taking_part: &[usize], demand: &Demand) -> Vec<f64> {
        let items = taking_part.iter().map(|&item| &self.floor.items[item]);
        let both = items.map(|item| (item.master.and_then(|master| master.importance), demand.picks(item.sku)));
        let given = both.clone().filter_map(|(importance, picks)| Some((importance?.0, picks)));
        let (importance, picks) =
            given.fold((0.0, 0.0), |sum, (importance, picks)| (sum.0 + importance, sum.1 + picks));
        let picks_per_importance = if importance > 0.0 { picks.max(1.0) / importance } else { 0.0 };
        both.map(|(importance, picks)| importance.map_or(picks, |importance| importance.0 * picks_per_importance))
            .collect()
    }

    /// The alpha and scale at which the paper's objective follows labour, and the seconds that an
    /// objective of 1 is then worth.
    ///
    /// A pick on a shelf at distance d is valued at a + b / d, which is made to equal the time that
    /// it saves against a pick outside, on the nearest shelf and on the farthest.
    fn weights(&self, picks: f64, outside_s: f64) -> (f64, Scale, f64) {
        let distances_m = self.shelves.all.iter().map(|shelf| self.distances_m[shelf.place]);
        let (nearest_m, farthest_m) =
            distances_m.fold((f64::INFINITY, 0.0_f64), |(least, most), m| (least.min(m), most.max(m)));
        if farthest_m == 0.0 {
            return (1.0, Scale { importance: picks, efficiency: picks }, picks);
        }
        let s_per_m = 2.0 / self.floor.area.cost.walk_m_per_s;
        let (a, b) = ((outside_s - s_per_m * (nearest_m + farthest_m)).max(0.0), s_per_m * nearest_m * farthest_m);
        let efficiency = picks / (nearest_m * farthest_m).sqrt();
        let worth_s = a * picks + b * efficiency;
        (a * picks / worth_s, Scale { importance: picks, efficiency }, worth_s)
    }
}
