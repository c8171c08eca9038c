//! What a SKU can sell between two refills, and what that earns, in seconds of labour.

use reslot_solve::rack::Sku;

use super::shelves::Rack;
use crate::day::Day;
use crate::demand::Demand;
use crate::stock::whole;

/// From this many picks on, chance no longer matters, and the first Poisson term would underflow.
const CERTAIN_PICKS: f64 = 500.0;
/// In standard errors of a forecast, against each change. A planogram is fitted to the forecast's noise too.
const DOUBT: f64 = 0.5;
/// A forecast rests on about this many working days at most.
const DAYS_BEHIND_FORECAST: usize = 40;

pub struct Market {
    refills: f64,
    refills_seen: f64,
    /// Each product's expected picks from one refill to the next.
    picks: Vec<f64>,
    /// A repair takes no units from a SKU just because they sell slowly.
    pub is_repair: bool,
}

impl Rack<'_> {
    pub(super) fn market(&self, demand: &Demand, is_repair: bool) -> Market {
        let refills = demand.working_days as f64 / f64::from(self.settings.refill_days);
        let picks = self.floor.items.iter().map(|item| demand.picks(item.sku) / refills.max(1e-9));
        let days_seen =
            self.floor.records.history.working_days(self.floor.date()).count().clamp(1, DAYS_BEHIND_FORECAST);
        Market {
            refills,
            refills_seen: days_seen as f64 / f64::from(self.settings.refill_days),
            picks: picks.collect(),
            is_repair,
        }
    }

    /// A product with its supply: the units expected to sell between refills, as far as its stock goes.
    pub(super) fn sku(&self, product: usize, market: &Market) -> Option<Sku> {
        let known = &self.products[product];
        let sku = known.sku.clone()?;
        let wanted = whole(market.picks[product] * known.units_per_pick - 1e-6).min(whole(known.stock));
        let shown: i64 = self.standing[product].iter().map(|(_, row)| row.units()).sum();
        let least = sku.min_facings.max(sku.min_shelves) + sku.min_caps;
        Some(Sku { supply: wanted.max(if market.is_repair { shown } else { 0 }).max(least).min(sku.supply), ..sku })
    }

    fn unit_profit_s(&self, product: usize) -> f64 {
        let profit = self.products[product].sku.as_ref().map_or(0.0, |sku| sku.profit);
        self.floor.records.settings().labour_rate_per_hour.map_or(0.0, |rate| 3600.0 * profit / rate)
    }

    /// What a product earns by showing `after` units instead of `before`, which is what a plan promises. The
    /// optimiser counts every unit up to the supply as sold. This counts on chance, and doubts the forecast.
    pub(super) fn gain_s(&self, product: usize, before: i64, after: i64, market: &Market) -> f64 {
        let (known, picks) = (&self.products[product], market.picks[product]);
        let doubt = DOUBT * (picks / market.refills_seen).sqrt();
        let picks = if after > before { (picks - doubt).max(0.0) } else { picks + doubt };
        let served = |shown: i64| expected_least(picks, known.stock.min(shown as f64) / known.units_per_pick);
        market.refills * self.unit_profit_s(product) * known.units_per_pick * (served(after) - served(before))
    }

    /// A closed day's part of what the last refill's orders would have earned.
    pub(super) fn earned_on_s(&self, product: usize, shown: i64, day: Day) -> f64 {
        let (history, refill_days) = (&self.floor.records.history, self.settings.refill_days);
        let first = history.working_days(day).rev().take(refill_days as usize).last().unwrap_or(day);
        let sku = self.floor.items[product].sku;
        let ordered = history.totals(sku, first..day + 1).1 + history.missed_units(sku, first..day + 1);
        self.unit_profit_s(product) * ordered.min(shown as f64).min(self.products[product].stock)
            / f64::from(refill_days)
    }
}

/// The mean of the lesser of `limit` and a Poisson count.
fn expected_least(mean: f64, limit: f64) -> f64 {
    if mean >= CERTAIN_PICKS {
        return mean.min(limit);
    }
    let mut chance = libm::exp(-mean);
    let (mut count, mut chance_of_more, mut sum) = (0.0, 1.0 - chance, 0.0);
    while count < limit && (count < mean || chance > 1e-12) {
        sum += chance_of_more.max(0.0) * (limit - count).min(1.0);
        count += 1.0;
        chance *= mean / count;
        chance_of_more -= chance;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::expected_least;

    #[test]
    fn expected_sales_are_the_sum_over_every_possible_demand() {
        for (mean, limit) in [(0.0, 3.0), (0.3, 1.0), (4.0, 2.5), (4.0, 1e18), (60.0, 55.0)] {
            let chance = |count: i32| (1..=count).fold(f64::exp(-mean), |chance, at| chance * mean / f64::from(at));
            let by_definition: f64 = (0..300).map(|count| chance(count) * f64::from(count).min(limit)).sum();
            assert!((expected_least(mean, limit) - by_definition).abs() < 1e-8, "{mean} {limit}");
        }
    }
}
