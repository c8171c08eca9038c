//! Each SKU's expected picks by date.

use std::ops::Range;

use super::announcements::{Announcements, Expectation};
use super::blend::{LEADS, Outlook, Training};
use super::series::Series;
use super::weekdays::{self, Halves};
use super::{Demand, History, SkuIndex, SkuNames};
use crate::day::Day;

#[derive(Clone, Copy, Default)]
struct SkuForecast {
    /// Of the site's picks, for each of `LEADS`.
    shares: [f64; LEADS.len()],
    weekday_factors: [f64; 7],
}

/// Made from the closed days alone, so later orders cannot change it.
pub struct Forecast {
    announcements: Vec<(SkuIndex, Announcements)>,
    closed: Day,
    volumes: [f64; 7],
    skus: Vec<SkuForecast>,
}

impl Forecast {
    pub fn new(history: &History, closed: Day, names: &SkuNames) -> Self {
        let series = Series::new(history, closed, names.len());
        let (testimony, mut evidence) = (series.by_sku(names.len()), Vec::new());
        let halves_of = |sku: SkuIndex| Some((sku, Halves::new(&series.days, testimony.about(sku, &mut evidence)?)));
        let mut picked: Vec<(SkuIndex, Halves)> = Vec::with_capacity(names.len());
        picked.extend(names.by_name().filter_map(halves_of));
        let prior_picks = weekdays::prior_picks(picked.iter().map(|(_, halves)| halves));

        let mut skus = vec![SkuForecast::default(); names.len()];
        let mut training = Training::new(series.days.len(), picked.len());
        let mut outlooks: Vec<(SkuIndex, Outlook)> = Vec::with_capacity(picked.len());
        for (sku, halves) in &picked {
            let Some(evidence) = testimony.about(*sku, &mut evidence) else { continue };
            // Taking the weekday habit out first keeps a Friday seller from looking like a trend.
            let factors = halves.factors(prior_picks);
            for (evidence, day) in evidence.iter_mut().zip(&series.days) {
                evidence.out_of *= factors[day.weekday];
            }
            skus[sku.get()].weekday_factors = factors;
            outlooks.extend(training.add(evidence).map(|outlook| (*sku, outlook)));
        }
        let (blend, mut totals) = (training.finish(), [0.0; LEADS.len()]);
        for (sku, outlook) in &outlooks {
            skus[sku.get()].shares = blend.shares(outlook);
            totals = std::array::from_fn(|lead| totals[lead] + skus[sku.get()].shares[lead]);
        }
        for sku in &mut skus {
            sku.shares = std::array::from_fn(|lead| sku.shares[lead] / totals[lead].max(f64::MIN_POSITIVE));
        }
        let is_open = |list: &Announcements| list.0.iter().any(|announcement| announcement.last > closed);
        let open = history.announcements.iter().filter(|(_, list)| is_open(list));
        let announcements = open.map(|(&sku, list)| (sku, list.clone())).collect();
        Self { announcements, closed, volumes: weekdays::volumes(&series.days), skus }
    }

    /// The site's expected picks on `day`, without announcements.
    pub fn volume(&self, day: Day) -> f64 {
        self.volumes[day.weekday()]
    }

    pub fn working_weekdays(&self) -> usize {
        self.volumes.iter().filter(|&&volume| volume > 0.0).count()
    }

    /// The picks that history alone leads one to expect.
    pub fn usual(&self, days: Range<Day>) -> Demand {
        let mut volumes = [[0.0; LEADS.len()]; 7];
        for day in Day::each(days.clone()) {
            volumes[day.weekday()][self.lead_of(day)] += self.volume(day);
        }
        let picks = |sku: &SkuForecast, weekday: usize| {
            sku.weekday_factors[weekday]
                * sku.shares.iter().zip(volumes[weekday]).map(|(share, v)| share * v).sum::<f64>()
        };
        let weeks = self.skus.iter().map(|sku| std::array::from_fn(|weekday| picks(sku, weekday))).collect();
        let worked = Day::each(days).map(|day| self.volume(day)).filter(|&volume| volume > 0.0);
        Demand::new(weeks, worked.clone().count(), worked.sum())
    }

    /// The picks with announcements, or `None` if there are none for these days.
    pub fn announced(&self, days: Range<Day>) -> Option<Demand> {
        let mut demand = None;
        for day in Day::each(days.clone()).filter(|&day| self.volume(day) > 0.0) {
            let lead = self.lead_of(day);
            for (sku, announcements) in &self.announcements {
                let (Some(expects), Some(known)) = (announcements.on(day), self.skus.get(sku.get())) else { continue };
                let usual = self.volume(day) * known.shares[lead] * known.weekday_factors[day.weekday()];
                let expected = match expects {
                    Expectation::PicksPerDay(picks) => picks,
                    Expectation::Uplift(factor) => factor * usual,
                };
                let demand: &mut Demand = demand.get_or_insert_with(|| self.usual(days.clone()));
                demand.set(*sku, day.weekday(), (demand.by_weekday(*sku)[day.weekday()] + expected - usual).max(0.0));
            }
        }
        demand
    }

    pub fn expected(&self, days: Range<Day>) -> Demand {
        self.announced(days.clone()).unwrap_or_else(|| self.usual(days))
    }

    /// The days within `days` on which what is announced differs from the day before, in order.
    pub fn turning_days(&self, days: Range<Day>) -> Vec<Day> {
        let turns = |&day: &Day| self.announcements.iter().any(|(_, list)| list.on(day) != list.on(day - 1));
        Day::each(days).filter(turns).collect()
    }

    fn lead_of(&self, day: Day) -> usize {
        let ahead = Day::each(self.closed + 1..day + 1).filter(|&day| self.volume(day) > 0.0).count();
        LEADS.iter().position(|leads| ahead <= *leads.end()).unwrap_or(LEADS.len() - 1)
    }
}
