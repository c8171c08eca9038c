//! From a solver's placements to the chains that pay.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use reslot_solve::scattered::Placement;

use super::Scattered;
use crate::area::lots::{Arrangement, Change, Errand, Lot, LotModel, Transfer, whole};
use crate::area::{Broken, Leg, PlaceIndex, Relocation, connected, working_order};
use crate::day::Day;

/// A lot, or some units of it, on the way to another place.
struct Shift {
    lot: Lot,
    to: PlaceIndex,
    /// `None` for all of it.
    part: Option<f64>,
}

impl Scattered<'_> {
    pub(super) fn change(&self, placements: &[Placement], days: Range<Day>) -> Result<Change, Broken> {
        let shifts = self.shifts(placements)?;
        let relocation =
            |(item, shift): (usize, &Shift)| Relocation { item, from: Some(shift.lot.place), to: shift.to };
        let relocations: Vec<Relocation> = shifts.iter().enumerate().map(relocation).collect();
        let groups = connected(&relocations, self.storage.span.end, |_| false);
        let mut after = self.standing();
        self.make(&mut after, &shifts, &relocations, true);

        // The judging baskets have no say in which chains are kept, or they would be fitted to as well.
        let seconds_per_m = self.seconds_per_m(days.clone()) / self.fitted.len().max(1) as f64;
        let mut errands = Vec::new();
        for group in &groups {
            let moved: BTreeSet<usize> = group.iter().map(|moved| shifts[moved.item].lot.goods).collect();
            let baskets: Vec<_> =
                self.fitted.iter().filter(|lines| lines.iter().any(|at| moved.contains(at))).collect();
            let tours_m = |lots: &Arrangement| baskets.iter().map(|lines| self.tour_m(lots, lines)).sum::<f64>();
            let with_m = tours_m(&after);
            self.make(&mut after, &shifts, group, false);
            let errand = self.errand(&shifts, group, (tours_m(&after) - with_m) * seconds_per_m)?;
            if errand.saving_s > errand.cost_s {
                self.make(&mut after, &shifts, group, true);
                errands.push(errand);
            }
        }
        let fitted_s: f64 = errands.iter().map(|errand| errand.saving_s).sum();
        let judged_s = self.saving_s(&after, days);
        errands.iter_mut().for_each(|errand| errand.saving_s *= judged_s / fitted_s);
        Ok(Change { errands, after, gap: None })
    }

    fn shifts(&self, placements: &[Placement]) -> Result<Vec<Shift>, Broken> {
        let places = self.storage.places;
        let lots: BTreeMap<&str, &Lot> = self.storage.lots.iter().map(|lot| (places.id(lot.place), lot)).collect();
        let shift = |placement: &Placement| {
            let (lot, units) = (**lots.get(placement.from.as_deref()?)?, placement.quantity?);
            let part = (units < whole(lot.quantity)).then_some(units as f64);
            Some(Shift { lot, to: places.find(&placement.location)?, part })
        };
        let moved = placements.iter().filter(|placement| placement.from.as_ref() != Some(&placement.location));
        moved.map(shift).collect::<Option<_>>().ok_or_else(|| Broken("stock comes from no known lot".into()))
    }

    /// Makes some shifts on paper or, with `is_made` false, takes them back.
    fn make(&self, arrangement: &mut Arrangement, shifts: &[Shift], group: &[Relocation], is_made: bool) {
        let ends = group.iter().map(|moved| &shifts[moved.item]).map(|shift| {
            let (from, to) = (Some(shift.lot.place).filter(|_| shift.part.is_none()), Some(shift.to));
            (self.storage.goods[shift.lot.goods].item.sku, if is_made { (from, to) } else { (to, from) })
        });
        for (sku, (left, _)) in ends.clone() {
            arrangement.entry(sku).or_default().retain(|&(place, _)| Some(place) != left);
        }
        for (sku, (_, entered)) in ends {
            arrangement.entry(sku).or_default().extend(entered.map(|place| (place, 0)));
        }
    }

    fn errand(&self, shifts: &[Shift], group: &[Relocation], saving_s: f64) -> Result<Errand, Broken> {
        let storage = &self.storage;
        let mut room: Vec<_> = storage.vacancies().into_iter().map(|is_vacant| [f64::from(is_vacant), 0.0]).collect();
        // Taking a part leaves no gap behind.
        let as_gaps = |&moved: &Relocation| Relocation {
            from: moved.from.filter(|_| shifts[moved.item].part.is_none()),
            ..moved
        };
        let order = working_order(&group.iter().map(as_gaps).collect::<Vec<_>>(), &mut room, &|_, _| [1.0, 0.0])?;
        let (mut steps, mut cost_s) = (Vec::new(), 0.0);
        for (moved, leg) in order {
            let Shift { lot, to, part } = shifts[moved.item];
            let quantity = part.unwrap_or(lot.quantity);
            let (sku, from) = (storage.goods[lot.goods].item.sku, storage.places.id(lot.place));
            steps.push((
                Transfer { empties: part.is_none(), ..Transfer::new(sku, from, storage.places.id(to), quantity) },
                leg,
            ));
            cost_s += if leg == Leg::ToStaging {
                storage.area.cost.per_staging_s
            } else {
                self.move_s(lot.place, to, quantity)
            };
        }
        Ok(Errand { steps, saving_s, cost_s, reason: self.reason(shifts, group) })
    }

    fn reason(&self, shifts: &[Shift], group: &[Relocation]) -> String {
        let baskets_with = |goods: usize| self.fitted.iter().filter(|lines| lines.contains(&goods)).count();
        let busiest = group.iter().map(|moved| shifts[moved.item].lot.goods).map(|at| (baskets_with(at), at)).max();
        let Some((baskets, goods)) = busiest else { return String::new() };
        let percent = 100.0 * baskets as f64 / self.fitted.len() as f64;
        let id = self.storage.goods[goods].item.id;
        format!("{id} is in {percent:.1}% of the orders, and these moves shorten their tours.")
    }
}
