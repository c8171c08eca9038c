//! What pickers walk in a scattered store. Half of the sampled baskets shape a layout, and the others judge it.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;

use reslot_solve::geometry::{Geometry, Spot};
use reslot_solve::scattered::Placement;

use crate::day::Day;
use crate::demand::{Demand, SkuIndex};
use crate::floor::Floor;
use crate::plan::Layout;

/// A tour's work grows with the square of its lines, and so would its weight in the objective.
const MOST_LINES: usize = 50;

/// Positions in the floor's items.
pub type Basket = Vec<usize>;
/// For each of the floor's items, where it can be picked.
pub type Spots = Vec<Vec<Spot>>;

pub struct Sample {
    pub fitted: Vec<Basket>,
    pub held_out: Vec<Basket>,
    /// The tours of `held_out`, as the stock stands.
    pub standing_m: Vec<f64>,
    /// The orders that the area has for each of the site's picks.
    orders_per_pick: f64,
}

pub struct Scattered<'a> {
    pub floor: Floor<'a>,
    pub horizon: &'a Demand,
    pub geometry: &'a Geometry,
    /// The items that have stock here.
    item_of: BTreeMap<SkuIndex, usize>,
    sample: OnceCell<Sample>,
    /// The programme asks for each of a few layouts many times.
    gains_m: RefCell<Vec<(Layout, f64)>>,
    pub quick: OnceCell<Vec<Placement>>,
}

impl<'a> Scattered<'a> {
    pub fn new(floor: Floor<'a>, horizon: &'a Demand) -> Self {
        let stocked = floor.items.iter().enumerate().filter(|(_, item)| !item.stock.is_empty());
        Self {
            item_of: stocked.map(|(index, item)| (item.sku, index)).collect(),
            geometry: &floor.places.areas[floor.area_index].geometry,
            sample: OnceCell::new(),
            gains_m: RefCell::default(),
            quick: OnceCell::new(),
            floor,
            horizon,
        }
    }

    /// Up to `most` orders of some days, in order of id and each with whether it is held out, and how many there were.
    pub fn baskets(&self, days: Range<Day>, most: usize) -> (Vec<(Basket, bool)>, usize) {
        let mut sample = self.floor.records.history.sample(days, most, |sku| self.item_of.contains_key(&sku));
        sample.baskets.sort_unstable_by_key(|&(id, _)| id);
        let baskets = sample.baskets.iter().map(|(_, basket)| {
            let mut lines: Basket = basket.skus.iter().map(|sku| self.item_of[sku]).collect();
            lines.sort_unstable();
            lines.truncate(MOST_LINES);
            (lines, basket.is_held_out)
        });
        (baskets.collect(), sample.orders)
    }

    pub fn sample(&self) -> &Sample {
        self.sample.get_or_init(|| {
            let (records, end) = (self.floor.records, self.floor.date() + 1);
            let settings = self.floor.area.scattered.clone().unwrap_or_default();
            let days = end - settings.sample_days.min(records.settings().window_days)..end;
            let (baskets, orders) = self.baskets(days.clone(), settings.sample_orders);
            let picks: u64 = Day::each(days).flat_map(|day| records.picks_on(day)).map(u64::from).sum();
            let half = |side: bool| Vec::from_iter(baskets.iter().filter(|it| it.1 == side).map(|it| it.0.clone()));
            let (held_out, standing) = (half(true), self.spots(&self.floor.layout()));
            let standing_m = held_out.iter().map(|basket| self.tour_m(&standing, basket)).collect();
            Sample { fitted: half(false), held_out, standing_m, orders_per_pick: orders as f64 / picks.max(1) as f64 }
        })
    }

    pub fn spots(&self, layout: &Layout) -> Spots {
        let mut spots = vec![Vec::new(); self.floor.items.len()];
        for (&item, place) in layout.0.iter().filter_map(|slot| self.item_of.get(&slot.0).zip(slot.1)) {
            spots[item].push(self.floor.places.all[place].spot);
        }
        spots
    }

    pub fn tour_m(&self, spots: &Spots, basket: &[usize]) -> f64 {
        self.geometry.tour_m(&Vec::from_iter(basket.iter().map(|&item| spots[item].as_slice())))
    }

    /// What a metre on each order of some demand takes.
    pub fn seconds_per_m(&self, demand: &Demand) -> f64 {
        demand.volume * self.sample().orders_per_pick / self.floor.area.cost.walk_m_per_s
    }

    /// What a layout saves on a judging basket. One standard error is taken off, since a check that is made every
    /// day would otherwise pass by luck.
    pub fn gain_m(&self, layout: &Layout) -> f64 {
        if let Some((_, gain_m)) = self.gains_m.borrow().iter().find(|known| known.0 == *layout) {
            return *gain_m;
        }
        let (sample, spots) = (self.sample(), self.spots(layout));
        let baskets = sample.held_out.iter().zip(&sample.standing_m);
        let gains_m: Vec<f64> = baskets.map(|(basket, before_m)| before_m - self.tour_m(&spots, basket)).collect();
        let count = gains_m.len().max(2) as f64;
        let mean_m = gains_m.iter().sum::<f64>() / count;
        let variance = gains_m.iter().map(|gain_m| (gain_m - mean_m) * (gain_m - mean_m)).sum::<f64>() / (count - 1.0);
        let gain_m = mean_m - (variance / count).sqrt();
        self.gains_m.borrow_mut().push((layout.clone(), gain_m));
        gain_m
    }
}
