//! The problem in indexes and solver's units, with the pinned SKUs folded into the shelves.

use std::collections::{BTreeMap, BTreeSet};

use super::{Balance, Problem, Scale};
use crate::Placement;

/// Picks in each span that must balance. The eighth is always 0, and rounds off vector arithmetic.
pub type Spans = [f64; 8];

/// Half of what the checker forgives, so that rounding never sets the two against each other.
pub const DEVIATION_TOLERANCE: f64 = 5e-10;

/// A SKU that is free to move. Widths are whole micrometres and weights whole grams, so that
/// their sums stay exact over any number of steps.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    /// With one gap.
    pub width_um: f64,
    pub height_mm: f64,
    pub weight_g: f64,
    /// The objective gains `worth + rate · nearness` from having it on a shelf.
    pub worth: f64,
    pub rate: f64,
    pub week_picks: f64,
    pub home: u32,
    pub rank: u32,
    /// An index into `Model::zone_sets`; 0 allows every zone.
    zone_set: u32,
    pub required: bool,
}

/// A shelf, or the outside of the loop, which has no limits and adds no value.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    /// What pins leave free, with one gap.
    pub room_um: f64,
    pub room_g: f64,
    pub height_mm: f64,
    /// One over the distance in metres.
    pub nearness: f64,
    /// 1 for a shelf, and 0 outside.
    pub inside: f64,
    pub station: usize,
    pub zone: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Pin {
    pub sku: usize,
    pub shelf: usize,
    pub rank: usize,
    pub week_picks: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Model {
    pub items: Vec<Item>,
    /// For each item, its picks and its index among the problem's SKUs.
    pub picks: Vec<Spans>,
    pub skus: Vec<usize>,
    /// The shelves in the problem's order, then the outside.
    pub places: Vec<Place>,
    pub outside: usize,
    pub stations: usize,
    pub ranks: usize,
    pub limits: Spans,
    pub pins: Vec<Pin>,
    pub pinned_picks: Vec<Spans>,
    pub pinned_value: f64,
    pub move_cost: f64,
    /// These two are set only where they can bind.
    pub max_moves: Option<usize>,
    pub max_left_out: Option<usize>,
    pub has_current: bool,
    pub has_weights: bool,
    /// Whether rounding made any item larger or any shelf smaller than the problem says.
    pub is_rounded: bool,
    zone_sets: Vec<Vec<bool>>,
}

impl Item {
    #[inline]
    pub fn value_at(&self, place: &Place) -> f64 {
        self.worth * place.inside + self.rate * place.nearness
    }
}

impl Model {
    pub fn new(problem: &Problem, scale: Scale) -> Self {
        let mut model = Self::default();
        let zones = numbered(problem.locations.iter().map(|shelf| shelf.zone.as_ref()));
        model.add_places(problem, &zones);
        model.add_skus(problem, scale, &zones);
        let widest = model.stations as f64;
        model.limits = std::array::from_fn(|span| match (problem.balance, span) {
            (Balance::Weekday, 0..7) | (Balance::Average, 0) => {
                problem.max_deviation.on(span).min(widest) + DEVIATION_TOLERANCE
            }
            _ => 0.0,
        });
        let items = model.items.len();
        let pinned_outside = problem.skus.len() - items - model.pins.len();
        model.has_current = problem.current.is_some();
        model.move_cost = if model.has_current { problem.move_cost } else { 0.0 };
        model.max_moves = problem.max_moves.filter(|&most| model.has_current && most < items);
        model.max_left_out =
            problem.max_left_out.map(|most| most.saturating_sub(pinned_outside)).filter(|&most| most < items);
        model.has_weights = model.items.iter().any(|item| item.weight_g > 0.0)
            && model.shelves().iter().any(|shelf| shelf.room_g.is_finite());
        model
    }

    fn add_places(&mut self, problem: &Problem, zones: &BTreeMap<Option<&String>, usize>) {
        let stations = numbered(problem.locations.iter().map(|shelf| shelf.station));
        for shelf in &problem.locations {
            let place = Place {
                room_um: self.thousandths(shelf.width_mm + problem.gap_mm, f64::floor),
                room_g: shelf.max_weight_kg.map_or(f64::INFINITY, |most| self.thousandths(most, f64::floor)),
                height_mm: shelf.height_mm,
                nearness: 1000.0 / shelf.distance_mm,
                inside: 1.0,
                station: stations[&shelf.station],
                zone: zones[&shelf.zone.as_ref()],
            };
            self.places.push(place);
        }
        (self.outside, self.stations) = (self.places.len(), stations.len());
        self.places.push(Place {
            room_um: f64::INFINITY,
            room_g: f64::INFINITY,
            height_mm: f64::INFINITY,
            nearness: 0.0,
            inside: 0.0,
            station: self.stations,
            zone: zones.len(),
        });
        self.pinned_picks = vec![[0.0; 8]; self.stations];
    }

    fn add_skus(&mut self, problem: &Problem, scale: Scale, zones: &BTreeMap<Option<&String>, usize>) {
        let ranks = numbered(problem.skus.iter().map(|sku| sku.rank));
        self.ranks = ranks.len().max(1);
        // `None` sorts first, and so has the number 0.
        let zone_sets = numbered(problem.skus.iter().map(|sku| sku.zones.as_ref()).chain([None]));
        for set in zone_sets.keys() {
            let allows = |zone: &Option<&String>| set.is_none_or(|set| zone.is_some_and(|zone| set.contains(zone)));
            self.zone_sets.push(zones.keys().map(allows).chain([true]).collect());
        }
        let shelves: BTreeMap<&str, usize> = problem.locations.iter().map(|l| l.id.as_str()).zip(0..).collect();
        let homes: BTreeMap<&str, usize> =
            problem.current.iter().flatten().map(|p| (p.sku.as_str(), shelves[p.location.as_str()])).collect();
        let grain = pick_grain(problem);
        for (index, sku) in problem.skus.iter().enumerate() {
            let week_picks: f64 = sku.picks.iter().sum();
            let mut picks = [0.0; 8];
            match problem.balance {
                Balance::Weekday => picks[..7].copy_from_slice(&sku.picks),
                Balance::Average => picks[0] = week_picks,
            }
            let item = Item {
                width_um: self.thousandths(sku.width_mm + problem.gap_mm, f64::ceil),
                height_mm: sku.height_mm,
                weight_g: self.thousandths(sku.weight_kg.unwrap_or(0.0), f64::ceil),
                worth: problem.alpha * sku.importance / scale.importance,
                rate: (1.0 - problem.alpha) * week_picks / scale.efficiency,
                week_picks,
                home: homes.get(sku.id.as_str()).copied().unwrap_or(self.outside) as u32,
                rank: ranks[&sku.rank] as u32,
                zone_set: zone_sets[&sku.zones.as_ref()] as u32,
                required: sku.required,
            };
            let picks = picks.map(|picks| (picks / grain).round() * grain);
            if !sku.pinned || problem.current.is_none() {
                self.items.push(item);
                self.picks.push(picks);
                self.skus.push(index);
            } else if item.home as usize != self.outside {
                self.pin(index, &item, &picks);
            }
        }
    }

    fn pin(&mut self, sku: usize, item: &Item, picks: &Spans) {
        let shelf = &mut self.places[item.home as usize];
        shelf.room_um = (shelf.room_um - item.width_um).max(0.0);
        shelf.room_g = (shelf.room_g - item.weight_g).max(0.0);
        self.pinned_value += item.value_at(shelf);
        add(&mut self.pinned_picks[shelf.station], picks, 1.0);
        self.pins.push(Pin { sku, shelf: item.home as usize, rank: item.rank as usize, week_picks: item.week_picks });
    }

    /// Rounds to the `safe` side, unless the amount has at most three decimals.
    fn thousandths(&mut self, amount: f64, safe: fn(f64) -> f64) -> f64 {
        let scaled = amount * 1000.0;
        let is_whole = (scaled - scaled.round()).abs() < 1e-7;
        self.is_rounded |= !is_whole;
        if is_whole { scaled.round() } else { safe(scaled) }
    }

    /// What a proof must add to a shelf's room, and take from an item's size, to undo the rounding.
    pub fn rounding(&self) -> f64 {
        f64::from(self.is_rounded)
    }

    pub fn shelves(&self) -> &[Place] {
        &self.places[..self.outside]
    }

    /// Whether the item could stand there if only the pinned SKUs did.
    #[inline]
    pub fn fits(&self, item: &Item, place: &Place) -> bool {
        item.height_mm <= place.height_mm
            && item.width_um <= place.room_um + 2.0 * self.rounding()
            && item.weight_g <= place.room_g + 2.0 * self.rounding()
            && (item.zone_set == 0 || self.zone_sets[item.zone_set as usize][place.zone])
    }

    /// The placements of a layout, which gives each item's place, in the order of the problem's SKUs.
    pub fn placements(&self, problem: &Problem, layout: &[u32]) -> Vec<Placement> {
        let free = self.skus.iter().zip(layout).map(|(&sku, &place)| (sku, place as usize));
        let pinned = self.pins.iter().map(|pin| (pin.sku, pin.shelf));
        let placed: BTreeMap<usize, usize> = free.chain(pinned).filter(|&(_, place)| place != self.outside).collect();
        let name = |(sku, shelf): (usize, usize)| Placement {
            sku: problem.skus[sku].id.clone(),
            location: problem.locations[shelf].id.clone(),
        };
        placed.into_iter().map(name).collect()
    }
}

#[inline]
pub fn add(sums: &mut Spans, picks: &Spans, sign: f64) {
    sums.iter_mut().zip(picks).for_each(|(sum, picks)| *sum += sign * picks);
}

/// Numbers the distinct values in rising order.
pub fn numbered<T: Ord>(values: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    values.collect::<BTreeSet<T>>().into_iter().zip(0..).collect()
}

/// A power of two so small that rounding to it is harmless, and so large that sums of its multiples are exact.
fn pick_grain(problem: &Problem) -> f64 {
    let total: f64 = problem.skus.iter().flat_map(|sku| sku.picks).sum();
    libm::ldexp(1.0, libm::frexp(total).1 - 51).max(f64::MIN_POSITIVE)
}
