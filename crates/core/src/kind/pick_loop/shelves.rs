//! The loop's shelves and the goods that could stand on them, from locations and master data.

use std::collections::BTreeSet;

use reslot_solve::capacity::filled;
use reslot_solve::{PlaceIndex, Room, has_room};

use super::ranks::Ranks;
use crate::config;
use crate::floor::{Floor, Item};
use crate::plan::Layout;

pub struct Shelf {
    pub place: PlaceIndex,
    /// An index into `Shelves::stations`.
    pub station: usize,
    pub height_mm: f64,
    /// Width with one gap, and weight, less what open moves and further stock claim.
    pub capacity: Room,
    /// Blocked, or holding something whose size cannot be right. Nothing comes, and nothing goes for a saving.
    pub is_closed: bool,
}

/// An item's measures.
pub struct Goods {
    /// Width with one gap, and weight.
    pub size: Room,
    /// `None` if the width or the height is not known.
    pub height_mm: Option<f64>,
    pub rank: u32,
    /// Whether it may move for a saving.
    pub is_free: bool,
}

pub struct Shelves {
    pub all: Vec<Shelf>,
    /// The numbers of the stations that are not wholly blocked and empty, rising.
    pub stations: Vec<u32>,
    /// One for each item of the floor.
    pub goods: Vec<Goods>,
    /// What open moves will bring, and to which shelf.
    pub arrivals: Vec<(usize, Goods)>,
    pub ranks: Ranks,
    /// What is wrong with sizes and ranks.
    pub notes: Vec<String>,
    shelf_of_place: Vec<Option<usize>>,
}

/// The width of a SKU's whole target stock: as given, or as many facings as its units need.
fn width_mm(item: &Item, settings: &config::PickLoop) -> Option<f64> {
    let master = item.master?;
    let from_units = || {
        let depths = settings.shelf_depth_mm.zip(master.unit_depth_mm).filter(|(_, unit)| unit.0 > 0.0);
        let per_facing = depths.map_or(1.0, |(shelf_mm, unit)| (shelf_mm / unit.0).floor().max(1.0));
        Some(master.unit_width_mm?.0 * (master.target_stock?.0 / per_facing).ceil())
    };
    master.width_mm.map(|width| width.0).or_else(from_units).filter(|&width_mm| width_mm > 0.0)
}

fn goods(item: &Item, settings: &config::PickLoop, usual_rank: u32) -> Goods {
    let width_mm = width_mm(item, settings);
    let height_mm =
        width_mm.and(item.master.and_then(|master| master.height_mm)).map(|height| height.0).filter(|&mm| mm > 0.0);
    Goods {
        size: [width_mm.unwrap_or(0.0) + settings.gap_mm, item.weight_kg().unwrap_or(0.0)],
        height_mm,
        rank: item.master.and_then(|master| master.rank).map_or(usual_rank, u32::from),
        is_free: height_mm.is_some() && item.place.is_some() && !item.is_fixed && !item.is_resting,
    }
}

impl Shelves {
    pub fn new(floor: &Floor, settings: &config::PickLoop) -> Self {
        let used: BTreeSet<PlaceIndex> = floor.items.iter().filter_map(|item| item.place).collect();
        let places = floor.places.all.iter().enumerate();
        let places =
            places.filter(|(at, place)| place.area == floor.area_index && (!floor.blocked[*at] || used.contains(at)));
        let numbers = places.clone().map(|(_, place)| place.location.measure("station") as u32);
        let stations: Vec<u32> = numbers.collect::<BTreeSet<u32>>().into_iter().collect();
        let mut shelf_of_place = vec![None; floor.places.all.len()];
        let all = places.enumerate().map(|(shelf, (at, place))| {
            shelf_of_place[at] = Some(shelf);
            let location = &place.location;
            Shelf {
                place: at,
                station: stations.partition_point(|&number| number < location.measure("station") as u32),
                height_mm: location.measure("height_mm"),
                capacity: [
                    location.measure("width_mm") + settings.gap_mm,
                    location.max_weight_kg.unwrap_or(f64::INFINITY),
                ],
                is_closed: floor.blocked[at],
            }
        });
        let all: Vec<Shelf> = all.collect();
        let mut known_ranks: Vec<u16> = floor.items.iter().filter_map(|item| item.master?.rank).collect();
        known_ranks.sort_unstable();
        let usual_rank = known_ranks.get(known_ranks.len() / 2).map_or(1, |&rank| rank.into());

        let goods_of = |item: &Item| goods(item, settings, usual_rank);
        let goods = floor.items.iter().map(goods_of).collect();
        let mut shelves = Self {
            all,
            stations,
            goods,
            arrivals: Vec::new(),
            ranks: Ranks::default(),
            notes: Vec::new(),
            shelf_of_place,
        };
        shelves.close_doubtful(floor);
        for claim in &floor.claims {
            if let Some(at) = shelves.at(claim.place) {
                let (shelf, claimed) = (&mut shelves.all[at], goods_of(claim));
                shelf.capacity = filled(shelf.capacity, claimed.size);
                shelf.is_closed |= claimed.height_mm.is_none();
                shelves.arrivals.extend(claim.is_moving.then_some((at, claimed)));
            }
        }
        shelves.hold_closed(floor);
        shelves.order_ranks(floor);
        shelves
    }

    pub fn at(&self, place: Option<PlaceIndex>) -> Option<usize> {
        *self.shelf_of_place.get(place?)?
    }

    pub fn room_left(&self, layout: &Layout) -> Vec<Room> {
        let mut room: Vec<Room> = self.all.iter().map(|shelf| shelf.capacity).collect();
        for (goods, shelf) in
            self.goods.iter().zip(&layout.0).filter_map(|(goods, slot)| Some((goods, self.at(slot.1)?)))
        {
            room[shelf] = filled(room[shelf], goods.size);
        }
        room
    }

    /// Whether an item could stand on a shelf if that were empty, ranks apart.
    pub fn suits(&self, floor: &Floor, item: usize, shelf: usize) -> bool {
        let (goods, shelf) = (&self.goods[item], &self.all[shelf]);
        !shelf.is_closed
            && goods.height_mm.is_some_and(|height_mm| height_mm <= shelf.height_mm)
            && has_room(shelf.capacity, goods.size)
            && floor.items[item].is_allowed_in(&floor.places.all[shelf.place])
    }

    /// Stock that really stands on a shelf does fit it. If the sizes say otherwise, they are wrong.
    fn close_doubtful(&mut self, floor: &Floor) {
        for (item, goods) in floor.items.iter().zip(&self.goods) {
            let Some(shelf) = self.at(item.place).map(|shelf| &mut self.all[shelf]) else { continue };
            let doubt = match goods.height_mm {
                None => "has no width or no height",
                Some(height_mm) if height_mm > shelf.height_mm => "is recorded as taller than its shelf",
                Some(_) => continue,
            };
            shelf.is_closed = true;
            self.notes.push(format!(
                "SKU {:?} {doubt}, so shelf {:?} stays as it is.",
                item.id,
                floor.places.id(shelf.place)
            ));
        }
        for (room, shelf) in self.room_left(&floor.layout()).into_iter().zip(&mut self.all) {
            if !has_room([room[0], 0.0], [0.0; 2]) {
                shelf.is_closed = true;
                let id = floor.places.id(shelf.place);
                self.notes.push(format!(
                    "The widths recorded for the SKUs on {id:?} are {:.0} mm too many, so it stays as it is.",
                    -room[0]
                ));
            }
        }
    }

    /// Nothing on a closed shelf moves for a saving, and nor does stock that is waiting for a repair.
    fn hold_closed(&mut self, floor: &Floor) {
        for (room, shelf) in self.room_left(&floor.layout()).into_iter().zip(&mut self.all) {
            shelf.is_closed |= !has_room(room, [0.0; 2]);
        }
        for (at, item) in floor.items.iter().enumerate() {
            if self.at(item.place).is_some_and(|shelf| !self.suits(floor, at, shelf)) {
                self.goods[at].is_free = false;
            }
        }
    }

    fn order_ranks(&mut self, floor: &Floor) {
        let station_of = |item: &Item| self.at(item.place).map(|shelf| self.all[shelf].station);
        let standing: Vec<(usize, usize)> =
            floor.items.iter().enumerate().filter_map(|(at, item)| Some((at, station_of(item)?))).collect();
        self.ranks = Ranks::of_most(
            self.stations.len(),
            standing.iter().map(|&(item, station)| (station, self.goods[item].rank)),
        );
        for (item, station) in standing {
            let goods = &mut self.goods[item];
            if !self.ranks.allows(goods.rank, station) {
                let has_rank = floor.items[item].master.is_some_and(|master| master.rank.is_some());
                if has_rank {
                    let (id, number) = (floor.items[item].id, self.stations[station]);
                    self.notes.push(format!("SKU {id:?} of rank {} is out of order at station {number}.", goods.rank));
                }
                // One that cannot move would otherwise make every layout break the order.
                if !goods.is_free || !has_rank {
                    goods.rank = self.ranks.nearest_allowed(goods.rank, station);
                    self.ranks.add(goods.rank, station);
                }
            }
        }
        for (shelf, goods) in &mut self.arrivals {
            goods.rank = self.ranks.nearest_allowed(goods.rank, self.all[*shelf].station);
            self.ranks.add(goods.rank, self.all[*shelf].station);
        }
    }
}
