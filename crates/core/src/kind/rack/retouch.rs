//! Small changes to the planogram that stands: each shelf shares out its length anew, at a price for each SKU touched.

use reslot_solve::Broken;
use reslot_solve::rack::arrangement::Stance;
use reslot_solve::rack::{Problem, Sku};

use super::knapsack::{Choice, knapsack};
use super::market::Market;
use super::shelves::{Planogram, Rack};
use crate::event::Row;

/// Above any profit, so that a repair touches the fewest SKUs.
const REPAIR_TOUCH_S: f64 = 1e9;
/// Where units earn nothing, a row still keeps as many as it can, and none changes without cause.
const TIE_S: f64 = 1e-3;

impl Rack<'_> {
    /// The quick policy. No SKU changes its shelf.
    pub(super) fn retouched(&self, market: &Market) -> Planogram {
        let mut touch_s = self.floor.area.cost.per_move_s;
        loop {
            let planogram = self.retouched_at(self.standing.clone(), market, touch_s);
            let touched = planogram.iter().zip(&self.standing).filter(|(new, old)| new != old).count();
            if self.floor.max_moves.is_none_or(|most| touched <= most) || touch_s > 1e15 {
                return planogram;
            }
            touch_s = 1.0 + 1.5 * touch_s;
        }
    }

    /// `touch_s` is charged for each SKU that changes and has not changed already.
    pub(super) fn retouched_at(&self, mut planogram: Planogram, market: &Market, touch_s: f64) -> Planogram {
        for shelf in (0..self.shelves.len()).filter(|&shelf| !self.is_frozen[shelf]) {
            let is_guest = |&product: &usize| planogram[product].is_empty() && !market.is_repair;
            let guests: Vec<usize> = (0..planogram.len()).filter(is_guest).collect();
            planogram = self.refitted(&planogram, shelf, &guests, market, touch_s).map_or(planogram, |found| found.0);
        }
        planogram
    }

    /// Gives a row to each SKU that has none, or none that it may keep.
    pub(super) fn mended(&self, market: &Market, notes: &mut Vec<String>) -> Result<Planogram, Broken> {
        let mut planogram = self.standing.clone();
        let is_homeless = |&product: &usize| {
            let stocks = self.floor.stock_of(product);
            self.may_change(product, true)
                && (stocks.is_empty() || stocks.iter().any(|stock| self.floor.must_leave(stock)))
        };
        for product in (0..planogram.len()).filter(is_homeless) {
            let mut cleared = planogram.clone();
            cleared[product].clear();
            if self.sku(product, market).is_some_and(|sku| !is_optional(&sku)) {
                let open = (0..self.shelves.len()).filter(|&shelf| !self.is_frozen[shelf]);
                let found = open.filter_map(|shelf| self.refitted(&cleared, shelf, &[product], market, REPAIR_TOUCH_S));
                let best = found.filter(|found| !found.0[product].is_empty()).max_by(|a, b| a.1.total_cmp(&b.1));
                let id = self.floor.items[product].id;
                cleared = best.ok_or_else(|| Broken(format!("no shelf can make room for SKU {id:?}")))?.0;
            }
            let touched = cleared.iter().zip(&self.standing).filter(|(new, old)| new != old).count();
            if self.floor.max_moves.is_none_or(|most| touched <= most) && self.has_short_chains(&cleared) {
                planogram = cleared;
            }
        }
        notes.extend(
            self.lighten(&mut planogram, market, REPAIR_TOUCH_S).err().map(|broken| format!("As it stands, {broken}.")),
        );
        Ok(planogram)
    }

    /// Takes units off the shelves that bear too much.
    pub(super) fn lighten(&self, planogram: &mut Planogram, market: &Market, touch_s: f64) -> Result<(), Broken> {
        for shelf in (0..self.shelves.len()).filter(|&shelf| !self.is_frozen[shelf]) {
            let rows =
                planogram.iter().enumerate().flat_map(|(product, rows)| rows.iter().map(move |row| (product, row)));
            let on_shelf = rows.filter(|(_, row)| row.0 == shelf);
            if on_shelf.map(|(product, row)| self.weight_kg(product, row.1)).sum::<f64>() > self.limit_kg(shelf) {
                let too_heavy =
                    || Broken(format!("the least rows on {:?} are over its weight limit", self.shelves[shelf].id));
                *planogram = self.refitted(planogram, shelf, &[], market, touch_s).ok_or_else(too_heavy)?.0;
            }
        }
        Ok(())
    }

    fn weight_kg(&self, product: usize, row: Row) -> f64 {
        let unit = self.floor.items[product].master.and_then(|master| master.unit_weight_kg);
        unit.map_or(0.0, |kg| kg.0 * row.units() as f64)
    }

    fn limit_kg(&self, shelf: usize) -> f64 {
        self.floor.places.all[self.floor.span.start + shelf].location.max_weight_kg.unwrap_or(f64::INFINITY) + 1e-6
    }

    /// The best rows for a shelf's products and some guests, with the gain.
    fn refitted(
        &self,
        planogram: &Planogram,
        shelf: usize,
        guests: &[usize],
        market: &Market,
        touch_s: f64,
    ) -> Option<(Planogram, f64)> {
        let is_here =
            |product: &usize| guests.contains(product) || planogram[*product].iter().any(|row| row.0 == shelf);
        let products: Vec<usize> = (0..planogram.len()).filter(is_here).collect();
        let mut menus =
            Vec::from_iter(products.iter().map(|&product| self.menu(planogram, product, shelf, market, touch_s)));
        let chosen = loop {
            let chosen = knapsack(&menus, self.shelves[shelf].width_mm, self.limit_kg(shelf))?;
            // Outside a repair, a menu begins with the row as it is. Too long a chain loses its least changes.
            let mut changed =
                Vec::from_iter((0..menus.len()).filter(|&at| !market.is_repair && chosen[at].row != menus[at][0].row));
            let Some(excess) = changed.len().checked_sub(self.floor.longest_chain()).filter(|&excess| excess > 0)
            else {
                break chosen;
            };
            changed.sort_by_key(|&at| (chosen[at].length_mm - menus[at][0].length_mm).abs());
            changed.into_iter().take(excess.div_ceil(2)).for_each(|at| menus[at].truncate(1));
        };
        let mut planogram = planogram.clone();
        for (&product, choice) in products.iter().zip(&chosen) {
            planogram[product].retain(|row| row.0 != shelf);
            planogram[product].extend((choice.row.facings > 0).then_some((shelf, choice.row)));
            planogram[product].sort_by_key(|row| row.0);
        }
        Some((planogram, chosen.iter().map(|choice| choice.gain_s).sum()))
    }

    fn menu(&self, planogram: &Planogram, product: usize, shelf: usize, market: &Market, touch_s: f64) -> Vec<Choice> {
        let present = planogram[product].iter().find(|row| row.0 == shelf).map(|row| row.1);
        let others: Vec<Row> = planogram[product].iter().filter(|row| row.0 != shelf).map(|row| row.1).collect();
        let elsewhere: i64 = others.iter().map(|row| row.units()).sum();
        let standing: i64 = self.standing[product].iter().map(|row| row.1.units()).sum();
        let earned_s =
            |row: Row| self.gain_s(product, standing, elsewhere + row.units(), market) + TIE_S * row.units() as f64;
        let touch_s = if planogram[product] == self.standing[product] { touch_s + TIE_S / 2.0 } else { 0.0 };
        let before = present.unwrap_or_default();
        let choice = |row: Row| Choice {
            row,
            length_mm: self.length_mm(product, row),
            weight_kg: self.weight_kg(product, row),
            gain_s: if row == before { 0.0 } else { earned_s(row) - earned_s(before) - touch_s },
        };
        let sku = self.sku(product, market).filter(|_| self.may_change(product, market.is_repair));
        let alone = Problem { locations: vec![self.shelves[shelf].clone()], skus: Vec::new() };
        let rows = sku.map_or_else(Vec::new, |sku| rows_beside(&sku, &others, &alone));
        // The guest of a repair is there to be given a row.
        let may_stay = present.is_some() || !market.is_repair;
        may_stay.then_some(before).into_iter().chain(rows).map(choice).collect()
    }
}

fn is_optional(sku: &Sku) -> bool {
    sku.min_facings + sku.min_caps + sku.min_shelves == 0
}

/// The rows on one shelf that keep a SKU's limits, given its rows on others.
fn rows_beside(sku: &Sku, others: &[Row], shelf: &Problem) -> Vec<Row> {
    let (facings, caps) = others.iter().fold((0, 0), |sum, row| (sum.0 + row.facings, sum.1 + row.caps));
    let mut rows = vec![Row::default()];
    for stance in Stance::all(shelf, sku) {
        let is_alike = others.iter().all(|row| row.orientation == stance.orientation);
        for &fit in stance.fits.iter().filter(|_| is_alike) {
            rows.extend((1..=fit.most_facings).map(|own| {
                let most_caps = stance.row(sku, fit, own).most_caps.min(sku.supply - facings - caps - own);
                Row { orientation: stance.orientation, facings: own, caps: most_caps.max(0) }
            }));
        }
    }
    rows.retain(|row| {
        (sku.min_facings..=sku.max_facings).contains(&(facings + row.facings))
            && (sku.min_shelves..=sku.max_shelves).contains(&(others.len() as i64 + row.facings.min(1)))
            && caps + row.caps >= sku.min_caps
            && facings + caps + row.units() <= sku.supply
    });
    rows
}
