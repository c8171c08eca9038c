//! A rack under review: the profit of showing more of what sells, against the labour of a reset.

mod errands;
mod knapsack;
mod market;
mod product;
mod retouch;

use std::ops::Range;

use reslot_solve::rack::{Location, Placement, Problem, Sku, check};

use self::market::Market;
use self::product::Product;
use crate::area::lots::{Arrangement, Change, Evidence, LotModel, Mending, Storage};
use crate::area::{self, Answer, Broken};
use crate::config;
use crate::day::Day;
use crate::event::Row;

/// For each product, its shelves in order, with its row on each.
type Planogram = Vec<Vec<(usize, Row)>>;

pub struct Rack<'a> {
    storage: Storage<'a>,
    evidence: Evidence<'a>,
    settings: config::Rack,
    shelves: Vec<Location>,
    /// One for each of the storage's goods.
    products: Vec<Product>,
    standing: Planogram,
    /// Shelves that an open plan is changing, or whose records cannot be right.
    is_frozen: Vec<bool>,
    notes: Vec<String>,
}

impl<'a> Rack<'a> {
    pub fn new(storage: Storage<'a>, evidence: Evidence<'a>) -> Self {
        let shelf = |place| {
            let [width_mm, depth_mm, height_mm] =
                ["width_mm", "depth_mm", "height_mm"].map(|column| storage.measure(place, column) as i64);
            Location { id: storage.places.id(place).into(), width_mm, depth_mm, height_mm }
        };
        let rows = |goods: usize| {
            let lots = storage.lots_of(goods).iter();
            let mut rows: Vec<_> = lots.map(|lot| (lot.place - storage.span.start, lot.row())).collect();
            rows.sort_by_key(|row| row.0);
            rows
        };
        let mut rack = Self {
            settings: storage.area.rack.clone().unwrap_or_default(),
            shelves: storage.span.clone().map(shelf).collect(),
            products: Vec::new(),
            standing: (0..storage.goods.len()).map(rows).collect(),
            is_frozen: storage.reserved[storage.span.clone()].to_vec(),
            notes: Vec::new(),
            storage,
            evidence,
        };
        rack.know_products();
        rack
    }

    /// With `is_repair`, rest and stock-outs do not keep a product where it is.
    fn may_change(&self, product: usize, is_repair: bool) -> bool {
        let (item, Product { sku, stock, .. }) = (&self.storage.goods[product].item, &self.products[product]);
        let rows = &self.standing[product];
        let is_held =
            item.is_moving || item.is_fixed && !rows.is_empty() || rows.iter().any(|row| self.is_frozen[row.0]);
        sku.is_some() && !is_held && (*stock > 0.0 || is_repair && !rows.is_empty()) && (is_repair || !item.is_resting)
    }

    fn length_mm(&self, product: usize, row: Row) -> i64 {
        self.storage.goods[product].item.length_mm(row).unwrap_or(0)
    }

    /// The problem of some products, in the room that the others leave.
    fn problem_of(&self, market: &Market, is_listed: impl Fn(usize) -> bool) -> Problem {
        let (mut locations, mut skus) = (self.shelves.clone(), Vec::<Sku>::new());
        for (product, rows) in self.standing.iter().enumerate() {
            match self.sku(product, market).filter(|_| is_listed(product)) {
                Some(sku) => skus.push(sku),
                None => rows.iter().for_each(|&(shelf, row)| locations[shelf].width_mm -= self.length_mm(product, row)),
            }
        }
        for (shelf, &is_frozen) in locations.iter_mut().zip(&self.is_frozen) {
            shelf.width_mm = if is_frozen { 0 } else { shelf.width_mm.max(0) };
        }
        Problem { locations, skus }
    }

    /// Has the checker judge every product that changes.
    fn check(&self, planogram: &Planogram, market: &Market) -> Result<(), Broken> {
        let changed = (0..planogram.len()).filter(|&product| planogram[product] != self.standing[product]);
        let placements = changed.flat_map(|product| {
            planogram[product].iter().map(move |&(shelf, Row { orientation, facings, caps })| Placement {
                sku: self.storage.goods[product].item.id.into(),
                location: self.shelves[shelf].id.clone(),
                orientation,
                facings,
                caps,
            })
        });
        let problem = self.problem_of(market, |product| planogram[product] != self.standing[product]);
        check::check(&problem, &placements.collect::<Vec<_>>()).map(drop)
    }

    fn arrangement(&self, planogram: &Planogram) -> Arrangement {
        let shown = |rows: &Vec<(usize, Row)>| {
            rows.iter().map(|&(shelf, row)| (self.storage.span.start + shelf, row.units())).collect()
        };
        self.storage.goods.iter().zip(planogram).map(|(goods, rows)| (goods.item.sku, shown(rows))).collect()
    }

    /// The units that each product shows.
    fn shown(&self, arrangement: &Arrangement) -> Vec<i64> {
        let shown = |sku| arrangement.get(sku).into_iter().flatten().map(|&(_, units)| units).sum();
        self.storage.goods.iter().map(|goods| shown(&goods.item.sku)).collect()
    }
}

impl LotModel for Rack<'_> {
    fn storage(&self) -> &Storage<'_> {
        &self.storage
    }

    fn standing(&self) -> Arrangement {
        self.arrangement(&self.standing)
    }

    fn repair(&self) -> Mending {
        let (market, mut notes) = (self.market(self.evidence.horizon.clone(), true), self.notes.clone());
        match self.mended(&market, &mut notes).and_then(|planogram| self.change(planogram, &market)) {
            Ok(change) => Mending { errands: change.errands, notes, stuck: None },
            Err(broken) => Mending { errands: Vec::new(), notes, stuck: Some(broken.0) },
        }
    }

    fn keep_s(&self, days: Range<Day>) -> f64 {
        let (market, shown) = (self.market(days, false), self.shown(&self.standing()));
        (0..shown.len()).map(|product| self.gain_s(product, shown[product], i64::MAX, &market)).sum()
    }

    fn saving_s(&self, after: &Arrangement, days: Range<Day>) -> f64 {
        let (market, before, after) = (self.market(days, false), self.shown(&self.standing()), self.shown(after));
        (0..before.len()).map(|product| self.gain_s(product, before[product], after[product], &market)).sum()
    }

    fn arrived_s(&self, before: &Arrangement, after: &Arrangement, day: Day) -> f64 {
        let (before, after) = (self.shown(before), self.shown(after));
        (0..before.len()).map(|at| self.earned_on_s(at, after[at], day) - self.earned_on_s(at, before[at], day)).sum()
    }

    fn quick(&self, days: Range<Day>) -> Option<Change> {
        let market = self.market(days, false);
        self.change(self.retouched(&market), &market).ok().filter(|change| !change.errands.is_empty())
    }

    fn problem(&self, days: Range<Day>, is_repair: bool) -> area::Problem {
        area::Problem::Rack(self.problem_of(&self.market(days, is_repair), |at| self.may_change(at, is_repair)))
    }

    fn verified(
        &self,
        problem: &area::Problem,
        answer: &Answer,
        days: Range<Day>,
        is_repair: bool,
    ) -> Result<Change, Broken> {
        let (area::Problem::Rack(problem), Answer::Rack(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        check::check(problem, &solution.placements)?;
        let mut planogram = self.standing.clone();
        problem.skus.iter().filter_map(|sku| self.storage.find(&sku.id)).for_each(|at| planogram[at].clear());
        for Placement { sku, location, orientation, facings, caps } in &solution.placements {
            let (product, place) =
                self.storage.find(sku).zip(self.storage.places.find(location)).ok_or_else(Broken::other_kind)?;
            let row = Row { orientation: *orientation, facings: *facings, caps: *caps };
            planogram[product].push((place - self.storage.span.start, row));
            planogram[product].sort_by_key(|row| row.0);
        }
        let market = self.market(days, is_repair);
        self.lighten(&mut planogram, &market, 0.0)?;
        // The optimiser takes supply for sales. Mending that now is free, and would otherwise be the next plan.
        let planogram = self.retouched_at(planogram, &market, self.storage.area.cost.per_move_s);
        Ok(Change { gap: solution.gap, ..self.change(planogram, &market)? })
    }
}
