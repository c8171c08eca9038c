//! Shelves that the bound treats as one long shelf.

use std::ops::Range;

use super::borders::Borders;
use super::model::{Model, Place, numbered};

/// The classes that an item fits are the bits of one word.
const MOST_CLASSES: usize = 64;
/// The bound's cost grows with the cube of the pools, so beyond this stations share them.
const MOST_SEPARATE_POOLS: usize = 100;

/// Shelves alike in height, distance and zone, whatever their station.
pub struct Classes {
    of_shelf: Vec<usize>,
    count: usize,
    /// For each item, a bit for each class in which it fits some shelf.
    pub fitting: Vec<u64>,
    /// Each station's room in each class.
    rooms_um: Vec<Vec<f64>>,
}

impl Classes {
    pub fn new(model: &Model) -> Self {
        let of_shelf = classify(model.shelves());
        let count = of_shelf.iter().max().map_or(0, |last| last + 1);
        let mut members = vec![Vec::new(); count];
        let mut rooms_um = vec![vec![0.0; count]; model.stations];
        for (shelf, &class) in model.shelves().iter().zip(&of_shelf) {
            rooms_um[shelf.station][class] += shelf.room_um;
            let covers = |other: &&Place| {
                let sizes = |place: &Place| [place.room_um, place.room_g, place.height_mm];
                other.zone == shelf.zone && sizes(other).iter().zip(sizes(shelf)).all(|(other, own)| *other >= own)
            };
            if !members[class].iter().any(covers) {
                members[class].push(shelf);
            }
        }
        let fitting = model.items.iter().map(|item| {
            let fits = |class: &usize| members[*class].iter().any(|shelf| model.fits(item, shelf));
            (0..count).filter(fits).fold(0, |bits, class| bits | 1 << class)
        });
        Self { fitting: fitting.collect(), of_shelf, count, rooms_um }
    }
}

/// Where shelves differ too much, near ones share a class. The bound then takes the best of
/// each, which keeps it valid and makes it weaker.
fn classify(shelves: &[Place]) -> Vec<usize> {
    let mut coarseness = 1e-9;
    loop {
        let band = |amount: f64, width: f64| (libm::log1p(amount) / width) as u64;
        let key = |shelf: &Place| {
            let zone = if coarseness < 1.0 { shelf.zone } else { 0 };
            let height = band(shelf.height_mm, 8.0 * coarseness);
            (band(1000.0 / shelf.nearness, coarseness), height, zone, shelf.room_g.is_finite())
        };
        let classes = numbered(shelves.iter().map(key));
        if classes.len() <= MOST_CLASSES {
            return shelves.iter().map(|shelf| classes[&key(shelf)]).collect();
        }
        coarseness = (coarseness * 1.3).max(1e-3);
    }
}

/// The shelves of one class in one group of stations.
#[derive(Debug, Clone, Default)]
pub struct Pool {
    pub shelves: Vec<u32>,
    pub class: usize,
    pub group: usize,
    pub nearness: f64,
    pub room_um: f64,
    pub room_g: f64,
}

/// A group is a run of stations that take the same ranks.
pub struct Pools {
    /// In the order of their groups.
    pub all: Vec<Pool>,
    pub of_shelf: Vec<usize>,
    pub of_rank: Vec<Range<usize>>,
    pub groups: Vec<Range<usize>>,
}

impl Pools {
    /// Stations that differ stay apart if `with_balance`, so that the bound sees each one's load.
    pub fn new(model: &Model, classes: &Classes, borders: &Borders, with_balance: bool) -> Self {
        let in_detail = with_balance && model.stations * classes.count <= MOST_SEPARATE_POOLS;
        let are_moves_scarce = model.max_moves.is_some() || model.move_cost > 0.0;
        let differs = |station: usize| are_moves_scarce || classes.rooms_um[station] != classes.rooms_um[station - 1];
        let (mut groups, mut group_of) = (Vec::<Range<usize>>::new(), Vec::new());
        for station in 0..model.stations {
            match groups.last_mut() {
                Some(group) if borders.same_ranks_as_before(station) && !(in_detail && differs(station)) => {
                    group.end += 1
                }
                _ => groups.push(station..station + 1),
            }
            group_of.push(groups.len() - 1);
        }
        let key = |shelf: usize| (group_of[model.places[shelf].station], classes.of_shelf[shelf]);
        let numbers = numbered((0..model.outside).map(key));
        let of_shelf: Vec<usize> = (0..model.outside).map(|shelf| numbers[&key(shelf)]).collect();
        let mut all: Vec<Pool> =
            numbers.keys().map(|&(group, class)| Pool { group, class, ..Pool::default() }).collect();
        for (index, shelf) in model.shelves().iter().enumerate() {
            let pool = &mut all[of_shelf[index]];
            pool.shelves.push(index as u32);
            pool.nearness = pool.nearness.max(shelf.nearness);
            pool.room_um += shelf.room_um + model.rounding();
            pool.room_g += shelf.room_g + model.rounding();
        }
        let of_rank = (0..model.ranks).map(|rank| {
            let stations = borders.stations_of(rank);
            let pools_before = |station: usize| all.partition_point(|pool| groups[pool.group].start < station);
            pools_before(*stations.start())..pools_before(stations.end() + 1)
        });
        Self { of_rank: of_rank.collect(), all, of_shelf, groups }
    }
}
