//! A scattered store under review. Half of the sampled baskets shape a layout, and the others judge it.

mod errands;
mod problem;
mod tours;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use reslot_solve::scattered::{Placement, check, default_steps, solve};

use self::tours::Aisles;
use crate::area::lots::{Arrangement, Change, Evidence, LotModel, Mending, Storage, rehouse};
use crate::area::{self, Answer, Broken, Effort};
use crate::day::Day;
use crate::demand::{Basket, SkuIndex};

const FEWEST_BASKETS: usize = 30;
/// A tour's work grows with the square of its lines, and so would its weight in the objective.
const MOST_LINES: usize = 50;
/// The quick policy's part of the optimiser's steps.
const QUICK_DIVISOR: u64 = 25;
/// Of one day, to see what a plan has saved.
const BASKETS_SCORED: usize = 500;

pub struct Scattered<'a> {
    storage: Storage<'a>,
    evidence: Evidence<'a>,
    aisles: Aisles,
    standing: Arrangement,
    goods_of: BTreeMap<SkuIndex, usize>,
    /// Each basket as positions in the storage's goods.
    fitted: Vec<Vec<usize>>,
    held_out: Vec<Vec<usize>>,
    /// The tours of `held_out`, as the stock stands.
    standing_m: OnceCell<Vec<f64>>,
    quick: OnceCell<Vec<Placement>>,
}

impl<'a> Scattered<'a> {
    pub fn new(storage: Storage<'a>, evidence: Evidence<'a>) -> Self {
        let stocked = storage.goods.iter().enumerate().filter(|(_, goods)| !goods.lots.is_empty());
        let goods_of: BTreeMap<_, _> = stocked.map(|(index, goods)| (goods.item.sku, index)).collect();
        let places = |goods: usize| storage.lots_of(goods).iter().map(|lot| (lot.place, 0)).collect();
        let half = |is_held_out: bool| {
            let baskets = evidence.baskets.iter().filter(|basket| basket.is_held_out == is_held_out);
            baskets.map(|basket| lines(basket, &goods_of)).filter(|lines| !lines.is_empty()).collect()
        };
        Self {
            aisles: Aisles::new(&storage),
            standing: goods_of.iter().map(|(&sku, &goods)| (sku, places(goods))).collect(),
            fitted: half(false),
            held_out: half(true),
            standing_m: OnceCell::new(),
            quick: OnceCell::new(),
            goods_of,
            storage,
            evidence,
        }
    }

    fn tour_m(&self, arrangement: &Arrangement, basket: &[usize]) -> f64 {
        let places = |&goods: &usize| arrangement.get(&self.storage.goods[goods].item.sku).map(Vec::as_slice);
        self.aisles.tour_m(&basket.iter().filter_map(places).collect::<Vec<_>>())
    }

    fn standing_m(&self) -> &[f64] {
        self.standing_m.get_or_init(|| self.held_out.iter().map(|lines| self.tour_m(&self.standing, lines)).collect())
    }

    /// What a metre on each order of some days takes.
    fn seconds_per_m(&self, days: Range<Day>) -> f64 {
        let picks: f64 = Day::each(days).map(|day| self.evidence.forecast.volume(day)).sum();
        picks * self.evidence.orders_per_pick / self.storage.area.cost.walk_m_per_s
    }
}

fn lines(basket: &Basket, goods_of: &BTreeMap<SkuIndex, usize>) -> Vec<usize> {
    let mut lines: Vec<usize> = basket.skus.iter().filter_map(|sku| goods_of.get(sku).copied()).collect();
    lines.sort_unstable();
    lines.truncate(MOST_LINES);
    lines
}

impl LotModel for Scattered<'_> {
    fn storage(&self) -> &Storage<'_> {
        &self.storage
    }

    fn standing(&self) -> Arrangement {
        self.standing.clone()
    }

    fn repair(&self) -> Mending {
        let (storage, aisles) = (&self.storage, &self.aisles);
        let leaving = |goods: usize| {
            storage
                .lots_of(goods)
                .iter()
                .filter(|lot| storage.must_leave(lot))
                .map(|&lot| (lot, lot.quantity))
                .collect()
        };
        // The fewest moves come first, and then the nearest place.
        rehouse(storage, leaving, |stock, place, units_over| {
            let from = stock.lot.map_or(aisles.depot, |lot| aisles.spots[lot.place]);
            1e6 * units_over as f64 + aisles.distance_m(from, aisles.spots[place])
        })
    }

    fn lack_of_evidence(&self) -> Option<String> {
        let (fitted, held_out) = (self.fitted.len(), self.held_out.len());
        (fitted.min(held_out) < FEWEST_BASKETS).then(|| {
            format!(
                "A layout needs {FEWEST_BASKETS} orders to shape it and as many to judge it, and there are {fitted} \
                 and {held_out}. Daily totals do not tell which SKUs are ordered together."
            )
        })
    }

    fn keep_s(&self, days: Range<Day>) -> f64 {
        self.seconds_per_m(days) * self.standing_m().iter().sum::<f64>() / self.held_out.len().max(1) as f64
    }

    /// One standard error is taken off, since a check that is made every day would otherwise pass by luck.
    fn saving_s(&self, after: &Arrangement, days: Range<Day>) -> f64 {
        let baskets = self.held_out.iter().zip(self.standing_m());
        let gains_m: Vec<f64> = baskets.map(|(lines, before_m)| before_m - self.tour_m(after, lines)).collect();
        let count = gains_m.len().max(2) as f64;
        let mean_m = gains_m.iter().sum::<f64>() / count;
        let variance = gains_m.iter().map(|gain_m| (gain_m - mean_m) * (gain_m - mean_m)).sum::<f64>() / (count - 1.0);
        self.seconds_per_m(days) * (mean_m - (variance / count).sqrt())
    }

    fn arrived_s(&self, before: &Arrangement, after: &Arrangement, day: Day) -> f64 {
        let sample = self.evidence.history.sample(day..day + 1, BASKETS_SCORED, |sku| self.goods_of.contains_key(&sku));
        let baskets = sample.baskets.iter().map(|(_, basket)| lines(basket, &self.goods_of));
        let saved_m: f64 = baskets.map(|lines| self.tour_m(before, &lines) - self.tour_m(after, &lines)).sum();
        saved_m * sample.orders as f64 / sample.baskets.len().max(1) as f64 / self.storage.area.cost.walk_m_per_s
    }

    fn quick(&self, days: Range<Day>) -> Option<Change> {
        let placements = self.quick.get_or_init(|| {
            let problem = self.reslot_problem(self.evidence.horizon.clone());
            let effort = Effort::counted(default_steps(&problem) / QUICK_DIVISOR);
            if problem.faults().or(()).is_ok() { solve(&problem, &effort).placements } else { Vec::new() }
        });
        self.change(placements, days).ok().filter(|change| !change.errands.is_empty())
    }

    fn problem(&self, days: Range<Day>, _: bool) -> area::Problem {
        area::Problem::Scattered(self.reslot_problem(days))
    }

    fn verified(&self, problem: &area::Problem, answer: &Answer, days: Range<Day>, _: bool) -> Result<Change, Broken> {
        let (area::Problem::Scattered(problem), Answer::Scattered(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        check::check(problem, &solution.placements)?;
        Ok(Change { gap: solution.gap, ..self.change(&solution.placements, days)? })
    }
}
