//! Verifies and values placements from the problem's own words. Shares no logic with the solver.

use std::collections::BTreeMap;
use std::fmt;

use super::{Balance, Location, Problem, Sku, StationLoad, derive_scale};
use crate::words::WEEKDAY_NAMES;
use crate::{Broken, Placement};

/// Sums of decimal fractions are not exact.
const SIZE_TOLERANCE: f64 = 1e-7;
const DEVIATION_TOLERANCE: f64 = 1e-9;

#[derive(Debug, Clone, PartialEq)]
pub struct Checked {
    /// Without the price of moves.
    pub objective: f64,
    /// The objective's two parts, each divided by its scale and not yet weighted.
    pub importance: f64,
    pub efficiency: f64,
    pub moves: usize,
    pub stations: Vec<StationLoad>,
    /// The station and day furthest beyond their limit, if any is.
    pub imbalance: Option<Imbalance>,
    /// The fit rules that only pinned SKUs break.
    pub pinned_misfits: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Imbalance {
    pub station: u32,
    /// Monday is 0, and `None` is the whole week.
    pub day: Option<usize>,
    /// Negative below the mean.
    pub deviation: f64,
    pub limit: f64,
}

impl Imbalance {
    pub fn excess(&self) -> f64 {
        self.deviation.abs() - self.limit
    }
}

impl fmt::Display for Imbalance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.deviation > 0.0 { "above" } else { "below" };
        let when = self.day.map_or("over the week".into(), |day| format!("on {}", WEEKDAY_NAMES[day]));
        let (percent, limit) = (100.0 * self.deviation.abs(), 100.0 * self.limit);
        write!(f, "station {} is {percent:.3}% {side} the mean {when}, where the limit is {limit:.3}%", self.station)
    }
}

pub fn check(problem: &Problem, placements: &[Placement]) -> Result<Checked, Broken> {
    let checked = check_except_balance(problem, placements)?;
    checked.imbalance.map_or(Ok(checked), |imbalance| Err(Broken(imbalance.to_string())))
}

/// Checks every hard rule, and only measures balance.
pub fn check_except_balance(problem: &Problem, placements: &[Placement]) -> Result<Checked, Broken> {
    let skus: BTreeMap<&str, &Sku> = problem.skus.iter().map(|sku| (sku.id.as_str(), sku)).collect();
    let shelves: BTreeMap<&str, &Location> = problem.locations.iter().map(|l| (l.id.as_str(), l)).collect();
    let (mut after, mut placed) = (BTreeMap::new(), Vec::new());
    for Placement { sku, location } in placements {
        if after.insert(sku.as_str(), location.as_str()).is_some() {
            return Err(Broken(format!("SKU {sku:?} is placed twice")));
        }
        placed.push((
            *skus.get(sku.as_str()).ok_or_else(|| Broken(format!("SKU {sku:?} is unknown")))?,
            *shelves.get(location.as_str()).ok_or_else(|| Broken(format!("location {location:?} is unknown")))?,
        ));
    }
    let moves = count_moves(problem, &after)?;
    check_left_out(problem, &after)?;
    let pinned_misfits = check_fit(problem, &placed)?;
    check_ranks(&placed)?;

    let scale = problem.scale.unwrap_or_else(|| derive_scale(problem));
    let (mut importance, mut efficiency) = (0.0, 0.0);
    for (sku, shelf) in &placed {
        importance += sku.importance / scale.importance;
        efficiency += sku.picks.iter().sum::<f64>() * 1000.0 / shelf.distance_mm / scale.efficiency;
    }
    let objective = problem.alpha * importance + (1.0 - problem.alpha) * efficiency;
    let stations = station_loads(problem, &placed);
    let imbalance = worst_imbalance(problem, &stations);
    Ok(Checked { objective, importance, efficiency, moves, stations, imbalance, pinned_misfits })
}

fn count_moves(problem: &Problem, after: &BTreeMap<&str, &str>) -> Result<usize, Broken> {
    let Some(current) = &problem.current else { return Ok(0) };
    let before: BTreeMap<&str, &str> = current.iter().map(|p| (p.sku.as_str(), p.location.as_str())).collect();
    let moved: Vec<&Sku> = problem.skus.iter().filter(|sku| before.get(&*sku.id) != after.get(&*sku.id)).collect();
    if let Some(sku) = moved.iter().find(|sku| sku.pinned) {
        return Err(Broken(format!("the pinned SKU {:?} moved", sku.id)));
    }
    match problem.max_moves {
        Some(budget) if moved.len() > budget => {
            Err(Broken(format!("{} moves are over the budget of {budget}", moved.len())))
        }
        _ => Ok(moved.len()),
    }
}

fn check_left_out(problem: &Problem, after: &BTreeMap<&str, &str>) -> Result<(), Broken> {
    if let Some(sku) = problem.skus.iter().find(|sku| sku.required && !after.contains_key(&*sku.id)) {
        return Err(Broken(format!("the required SKU {:?} is outside the loop", sku.id)));
    }
    let left_out = problem.skus.len() - after.len();
    match problem.max_left_out {
        Some(most) if left_out > most => Err(Broken(format!("{left_out} SKUs are left out, and only {most} may be"))),
        _ => Ok(()),
    }
}

/// Why the SKU could not stand on the shelf even alone.
pub fn misfit(sku: &Sku, shelf: &Location) -> Option<&'static str> {
    if sku.height_mm > shelf.height_mm {
        Some("too tall")
    } else if sku.width_mm > shelf.width_mm + SIZE_TOLERANCE {
        Some("too wide")
    } else if sku.weight_kg.zip(shelf.max_weight_kg).is_some_and(|(weight, most)| weight > most + SIZE_TOLERANCE) {
        Some("too heavy")
    } else if sku.zones.as_ref().is_some_and(|zones| !shelf.zone.as_ref().is_some_and(|zone| zones.contains(zone))) {
        Some("in the wrong zone")
    } else {
        None
    }
}

/// Returns the faults that are excused, because pins leave no choice.
fn check_fit(problem: &Problem, placed: &[(&Sku, &Location)]) -> Result<Vec<String>, Broken> {
    let is_pinned = |sku: &Sku| sku.pinned && problem.current.is_some();
    let mut faults = Vec::new();
    let mut contents: BTreeMap<&str, (&Location, Vec<&Sku>)> = BTreeMap::new();
    for &(sku, shelf) in placed {
        if let Some(why) = misfit(sku, shelf) {
            faults.push((format!("SKU {:?} is {why} for {:?}", sku.id, shelf.id), is_pinned(sku)));
        }
        contents.entry(&shelf.id).or_insert((shelf, Vec::new())).1.push(sku);
    }
    for (shelf, skus) in contents.values().filter(|(_, skus)| skus.len() > 1) {
        let mut sum_up = |what: &str, most: f64, of: &dyn Fn(&Sku) -> f64| {
            if skus.iter().map(|sku| of(sku)).sum::<f64>() > most + SIZE_TOLERANCE {
                let ids: Vec<&str> = skus.iter().map(|sku| sku.id.as_str()).collect();
                let excused = skus.iter().all(|sku| is_pinned(sku) || of(sku) == 0.0);
                faults.push((format!("{:?} is over its {what} with {ids:?}", shelf.id), excused));
            }
        };
        sum_up("width", shelf.width_mm + problem.gap_mm, &|sku| sku.width_mm + problem.gap_mm);
        sum_up("weight", shelf.max_weight_kg.unwrap_or(f64::INFINITY), &|sku| sku.weight_kg.unwrap_or(0.0));
    }
    faults.into_iter().map(|(fault, excused)| if excused { Ok(fault) } else { Err(Broken(fault)) }).collect()
}

fn check_ranks(placed: &[(&Sku, &Location)]) -> Result<(), Broken> {
    let mut in_order = placed.to_vec();
    in_order.sort_by_key(|(sku, shelf)| (shelf.station, sku.rank));
    match in_order.array_windows().find(|[(early, _), (late, _)]| early.rank > late.rank) {
        Some([(early, first), (late, second)]) => Err(Broken(format!(
            "SKU {:?} of rank {} at station {} comes before SKU {:?} of rank {} at station {}",
            early.id, early.rank, first.station, late.id, late.rank, second.station
        ))),
        None => Ok(()),
    }
}

fn station_loads(problem: &Problem, placed: &[(&Sku, &Location)]) -> Vec<StationLoad> {
    let mut picks: BTreeMap<u32, [f64; 7]> = problem.locations.iter().map(|l| (l.station, [0.0; 7])).collect();
    for (sku, shelf) in placed {
        picks.entry(shelf.station).or_default().iter_mut().zip(sku.picks).for_each(|(sum, picks)| *sum += picks);
    }
    let means: [f64; 7] = std::array::from_fn(|day| picks.values().map(|p| p[day]).sum::<f64>() / picks.len() as f64);
    let off = |picks: f64, mean: f64| if mean > 0.0 { (picks - mean) / mean } else { 0.0 };
    (picks.into_iter())
        .map(|(station, picks)| StationLoad {
            station,
            picks,
            deviation: std::array::from_fn(|day| off(picks[day], means[day])),
            week_deviation: off(picks.iter().sum(), means.iter().sum()),
        })
        .collect()
}

fn worst_imbalance(problem: &Problem, stations: &[StationLoad]) -> Option<Imbalance> {
    let days = match problem.balance {
        Balance::Weekday => (0..7).map(Some).collect(),
        Balance::Average => vec![None],
    };
    let measure = |load: &StationLoad, day: Option<usize>| Imbalance {
        station: load.station,
        day,
        deviation: day.map_or(load.week_deviation, |day| load.deviation[day]),
        limit: problem.max_deviation.on(day.unwrap_or(0)),
    };
    let all = stations.iter().flat_map(|load| days.iter().map(move |&day| measure(load, day)));
    all.filter(|found| found.excess() > DEVIATION_TOLERANCE).max_by(|a, b| a.excess().total_cmp(&b.excess()))
}
