//! Keeps each scattered store's rolling sample of orders.

use std::collections::BTreeMap;

use crate::config::Kind;
use crate::day::Day;
use crate::demand::Basket;
use crate::site::Site;

impl Site {
    pub(super) fn baskets_of(&self, area: &str) -> impl Iterator<Item = (&String, &Basket)> {
        // An area's id has no '/', and '0' comes next after it.
        self.baskets.range(format!("{area}/")..format!("{area}0"))
    }

    pub(super) fn draw_baskets(&mut self, area: usize, date: Day) {
        let (id, span) = (self.settings().area[area].id.clone(), self.places.span(area));
        let settings = self.settings().area[area].scattered.clone().unwrap_or_default();
        let mut is_here = vec![false; self.names.len()];
        for (sku, stock) in self.stock.skus.iter() {
            is_here[sku.get()] = stock.lots(&self.places).any(|(place, _)| span.contains(&place));
        }
        let days = date + 1 - settings.sample_days.min(self.settings().window_days)..date + 1;
        let sample = self.history.sample(days.clone(), settings.sample_orders, |sku| is_here[sku.get()]);
        let picks: u64 = Day::each(days).flat_map(|day| self.counts_on(day)).map(u64::from).sum();
        let orders_per_pick = sample.orders as f64 / picks.max(1) as f64;
        let mut drawn: BTreeMap<String, Basket> =
            sample.baskets.into_iter().map(|(order, basket)| (format!("{id}/{order}"), basket)).collect();

        // Most of the sample is yesterday's, and need not be written again.
        let known = self.baskets_of(&id).filter(|&(key, basket)| drawn.get(key) != Some(basket));
        for key in known.map(|(key, _)| key.clone()).collect::<Vec<String>>() {
            self.baskets.remove(&key);
        }
        drawn.retain(|key, _| !self.baskets.contains_key(key));
        drawn.into_iter().for_each(|(key, basket)| self.baskets.insert(key, basket));
        self.areas.edit_or_default(id).orders_per_pick = orders_per_pick;
    }

    pub(in crate::site) fn drop_baskets_without_area(&mut self) {
        let scattered = self.spec.settings.area.iter().filter(|area| area.kind == Kind::Scattered);
        self.baskets.retain(|key, _| scattered.clone().any(|area| key.split('/').next() == Some(&area.id)));
    }
}
