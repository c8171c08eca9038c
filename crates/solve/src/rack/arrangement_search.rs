//! Finds a SKU's best arrangements when shelf space has a price, by branch and bound over its rows.

use super::arrangement::{Arrangement, Row, ShelfFit, Stance};
use super::{Orientation, Sku};

/// A SKU with up to 14 facings on up to three of five shelves has 9,000 arrangements in all.
const MOST_NODES: usize = 50_000;

pub struct Explored {
    /// With their surplus, the best first.
    pub best: Vec<(f64, Arrangement)>,
    /// No arrangement has a greater surplus. Minus infinity proves that there is none.
    pub ceiling: f64,
    pub nodes: usize,
}

/// The `wanted` arrangements with the greatest surplus, or as many as there are.
pub fn explore(sku: &Sku, stances: &[Stance], prices: &[f64], wanted: usize) -> Explored {
    let (floor, unexplored) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    let mut search = ArrangementSearch { sku, wanted, floor, unexplored, kept: Vec::new(), rows: Vec::new(), nodes: 0 };
    let mut nodes = 1;
    search.offer(Orientation::Front, Totals::default());
    for stance in stances {
        let mut offers: Vec<_> = stance.fits.iter().map(|&fit| Offer::new(sku, stance, fit, prices)).collect();
        offers.sort_by(|a, b| a.unit_rent.total_cmp(&b.unit_rent));
        search.extend(stance, &offers, Totals::default());
        nodes += std::mem::take(&mut search.nodes) + offers.len();
    }
    search.trim();
    let ceiling = search.kept.first().map_or(f64::NEG_INFINITY, |best| best.0).max(search.unexplored);
    Explored { best: search.kept, ceiling, nodes }
}

/// What a shelf asks of the SKU.
struct Offer {
    fit: ShelfFit,
    facing_rent: f64,
    /// Both as if no part of a group went to waste.
    units_per_facing: f64,
    unit_rent: f64,
}

impl Offer {
    fn new(sku: &Sku, stance: &Stance, fit: ShelfFit, prices: &[f64]) -> Self {
        let facing_rent = prices[fit.shelf] * stance.along_mm as f64;
        let units_per_facing = 1.0 + (fit.layers * stance.along_mm) as f64 / sku.height_mm as f64;
        Self { fit, facing_rent, units_per_facing, unit_rent: facing_rent / units_per_facing }
    }
}

#[derive(Default, Clone, Copy)]
struct Totals {
    shelves: i64,
    facings: i64,
    most_caps: i64,
    rent: f64,
}

impl Totals {
    fn with(self, row: Row, offer: &Offer) -> Self {
        Self {
            shelves: self.shelves + 1,
            facings: self.facings + row.facings,
            most_caps: self.most_caps + row.most_caps,
            rent: self.rent + offer.facing_rent * row.facings as f64,
        }
    }

    fn units(self, sku: &Sku) -> i64 {
        (self.facings + self.most_caps).min(sku.supply)
    }

    fn surplus(self, sku: &Sku) -> f64 {
        sku.profit * self.units(sku) as f64 - self.rent
    }
}

struct ArrangementSearch<'a> {
    sku: &'a Sku,
    wanted: usize,
    /// A surplus must exceed this to be kept.
    floor: f64,
    /// The most that the branches given up for lack of nodes could reach.
    unexplored: f64,
    kept: Vec<(f64, Arrangement)>,
    rows: Vec<Row>,
    nodes: usize,
}

impl ArrangementSearch<'_> {
    /// Adds a row on each of the shelves on offer, which come cheapest first.
    fn extend(&mut self, stance: &Stance, offers: &[Offer], totals: Totals) {
        let sku = self.sku;
        let facings_left = sku.max_facings.min(sku.supply - sku.min_caps) - totals.facings;
        let shelves_owed = sku.min_shelves - totals.shelves;
        let longest_row = facings_left - (shelves_owed - 1).max(0);
        if totals.shelves == sku.max_shelves || longest_row < 1 || shelves_owed > offers.len() as i64 {
            return;
        }
        let densest = offers.iter().map(|offer| offer.units_per_facing).fold(1.0, f64::max);
        let units_left = ((sku.supply - totals.units(sku)) as f64).min(densest * facings_left as f64);
        let facings_owed = (sku.min_facings - totals.facings).max(shelves_owed).max(1) as f64;
        // Every ending here is tried before any longer one, so that a walk cut short still has the simple ones.
        for goes_deeper in [false, true] {
            for (index, offer) in offers.iter().enumerate() {
                let unit_gain = sku.profit - offer.unit_rent;
                let reach = totals.surplus(sku) + unit_gain * if unit_gain > 0.0 { units_left } else { facings_owed };
                if reach <= self.floor {
                    break;
                }
                let most_facings = offer.fit.most_facings.min(longest_row);
                for tried in 0..most_facings {
                    let facings = if goes_deeper && unit_gain > 0.0 { most_facings - tried } else { tried + 1 };
                    if self.nodes >= MOST_NODES {
                        self.unexplored = self.unexplored.max(reach);
                        break;
                    }
                    self.nodes += 1;
                    let row = stance.row(sku, offer.fit, facings);
                    self.rows.push(row);
                    if goes_deeper {
                        self.extend(stance, &offers[index + 1..], totals.with(row, offer));
                    } else {
                        self.offer(stance.orientation, totals.with(row, offer));
                    }
                    self.rows.pop();
                }
            }
            if totals.shelves + 1 == sku.max_shelves {
                break;
            }
        }
    }

    fn offer(&mut self, orientation: Orientation, totals: Totals) {
        let (sku, surplus) = (self.sku, totals.surplus(self.sku));
        let has_enough =
            totals.facings >= sku.min_facings && totals.shelves >= sku.min_shelves && totals.most_caps >= sku.min_caps;
        if has_enough && surplus > self.floor {
            self.kept.push((surplus, Arrangement::new(sku, orientation, self.rows.clone())));
            if self.kept.len() >= 2 * self.wanted - 1 {
                self.trim();
            }
        }
    }

    fn trim(&mut self) {
        self.kept.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.kept.truncate(self.wanted);
        if let Some(last) = self.kept.get(self.wanted - 1) {
            self.floor = last.0;
        }
    }
}
