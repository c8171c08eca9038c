//! How demand goes with the weekday, for the site and for each SKU.

use std::collections::BTreeSet;

use super::series::{Evidence, WorkingDay};

const WEEKS_COMPARED: usize = 8;
/// A day with less than this share of its weekday's usual picks is taken for an outage.
const OUTAGE_SHARE: f64 = 0.3;
/// A half-life of about seven working days.
const LEVEL_DECAY: f64 = 0.9;

/// The site's expected picks on each weekday; 0 for one on which it does not work.
pub fn volumes(days: &[WorkingDay]) -> [f64; 7] {
    let (Some(first), Some(last)) = (days.first(), days.last()) else { return [0.0; 7] };
    // Whole weeks without picks are shutdowns, and have no say in which weekdays are worked.
    let weeks: BTreeSet<i32> = days.iter().map(|day| day.day.week()).collect();
    let usual: [f64; 7] = std::array::from_fn(|weekday| {
        let dates = weeks
            .iter()
            .rev()
            .map(|week| last.day + 7 * (week - last.day.week()) + weekday as i32 - last.day.weekday() as i32);
        let known = dates.filter(|date| (first.day..=last.day).contains(date)).take(WEEKS_COMPARED);
        let volume_on = |date| days.binary_search_by_key(&date, |day| day.day).map_or(0.0, |at| days[at].volume);
        let mut volumes: Vec<f64> = known.map(volume_on).collect();
        volumes.sort_by(f64::total_cmp);
        volumes.get(volumes.len() / 2).copied().unwrap_or(0.0)
    });
    let (mut seen, mut expected) = (0.0, 0.0);
    for day in days.iter().filter(|day| day.volume >= OUTAGE_SHARE * usual[day.day.weekday()]) {
        seen = seen * LEVEL_DECAY + day.volume;
        expected = expected * LEVEL_DECAY + usual[day.day.weekday()];
    }
    usual.map(|volume| if expected > 0.0 { volume * seen / expected } else { 0.0 })
}

/// One SKU's picks by weekday in even and in odd weeks, beside what the site's own shape would give.
pub struct Halves {
    picks: [[f64; 7]; 2],
    expected: [[f64; 7]; 2],
}

impl Halves {
    pub fn new(days: &[WorkingDay], evidence: &[Evidence]) -> Self {
        let (mut picks, mut expected) = ([[0.0; 7]; 2], [[0.0; 7]; 2]);
        for (day, evidence) in days.iter().zip(evidence) {
            let (half, weekday) = (usize::from(day.is_in_odd_week), day.weekday);
            picks[half][weekday] += evidence.picks;
            expected[half][weekday] += evidence.out_of;
        }
        for (picks, expected) in picks.iter().zip(&mut expected) {
            let share = picks.iter().sum::<f64>() / expected.iter().sum::<f64>().max(1.0);
            *expected = expected.map(|out_of| out_of * share);
        }
        Self { picks, expected }
    }

    /// The SKU's share on each weekday against its share overall, shrunk toward 1.
    pub fn factors(&self, prior_picks: f64) -> [f64; 7] {
        let both = |halves: &[[f64; 7]; 2], weekday: usize| halves[0][weekday] + halves[1][weekday] + prior_picks;
        std::array::from_fn(|weekday| both(&self.picks, weekday) / both(&self.expected, weekday))
    }
}

/// How many picks the site's shape weighs against a SKU's own.
///
/// A real weekday habit shows in both halves of the weeks, and noise does not. The less the
/// halves agree over all SKUs, the more each SKU is shrunk.
pub fn prior_picks<'a>(skus: impl Iterator<Item = &'a Halves>) -> f64 {
    let (mut agreement, mut weight, mut noise, mut cells) = (0.0, 0.0, 0.0, 0.0);
    for sku in skus {
        for weekday in 0..7 {
            let (even, odd) = (sku.expected[0][weekday], sku.expected[1][weekday]);
            if even > 0.0 && odd > 0.0 {
                let deviations = (sku.picks[0][weekday] / even - 1.0, sku.picks[1][weekday] / odd - 1.0);
                let precision = even * odd / (even + odd);
                agreement += precision * deviations.0 * deviations.1;
                weight += precision;
                noise += precision * (deviations.0 - deviations.1) * (deviations.0 - deviations.1);
                cells += 1.0;
            }
        }
    }
    if agreement > 0.0 { (noise / cells / (agreement / weight)).clamp(0.5, 1e9) } else { 1e9 }
}
