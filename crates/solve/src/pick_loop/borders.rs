//! Rank borders. Border `r` is the last station of rank `r` and the first of rank `r + 1`.
//!
//! With the borders fixed, precedence is only a range of stations for each rank.

use std::ops::RangeInclusive;

use super::model::Model;

/// A range of stations for each border.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Borders {
    earliest: Vec<usize>,
    latest: Vec<usize>,
    last_station: usize,
}

impl Borders {
    /// All that the pins allow, or `None` if they are out of order themselves.
    pub fn widest(model: &Model) -> Option<Self> {
        let (count, last_station) = (model.ranks - 1, model.stations.saturating_sub(1));
        let mut borders = Self { earliest: vec![0; count], latest: vec![last_station; count], last_station };
        for pin in &model.pins {
            let station = model.places[pin.shelf].station;
            if pin.rank < count {
                borders.earliest[pin.rank] = borders.earliest[pin.rank].max(station);
            }
            if pin.rank > 0 {
                borders.latest[pin.rank - 1] = borders.latest[pin.rank - 1].min(station);
            }
        }
        borders.in_order()
    }

    fn in_order(mut self) -> Option<Self> {
        let count = self.earliest.len();
        for border in 1..count {
            self.earliest[border] = self.earliest[border].max(self.earliest[border - 1]);
            self.latest[count - 1 - border] = self.latest[count - 1 - border].min(self.latest[count - border]);
        }
        self.earliest.iter().zip(&self.latest).all(|(earliest, latest)| earliest <= latest).then_some(self)
    }

    pub fn are_fixed(&self) -> bool {
        self.earliest == self.latest
    }

    /// The stations at which a rank may stand.
    pub fn stations_of(&self, rank: usize) -> RangeInclusive<usize> {
        let first = rank.checked_sub(1).map_or(0, |border| self.earliest[border]);
        first..=self.latest.get(rank).copied().unwrap_or(self.last_station)
    }

    /// Whether the same ranks may stand at `station` as at the one before it.
    pub fn same_ranks_as_before(&self, station: usize) -> bool {
        !self.earliest.contains(&station) && !self.latest.contains(&(station - 1))
    }

    /// The fixed borders among these that lie nearest to the fixed borders `wanted`.
    pub fn nearest_to(&self, wanted: &Self) -> Self {
        self.fixed_at(wanted.earliest.iter().copied())
    }

    fn fixed_at(&self, stations: impl Iterator<Item = usize>) -> Self {
        let at: Vec<usize> = stations.enumerate().map(|(b, at)| at.clamp(self.earliest[b], self.latest[b])).collect();
        Self { earliest: at.clone(), latest: at, last_station: self.last_station }
    }

    /// Ranges that together hold all of these borders but the fixed `chosen`.
    pub fn without(&self, chosen: &Self) -> Vec<Self> {
        let (mut rest, mut parts) = (self.clone(), Vec::new());
        for (border, &station) in chosen.earliest.iter().enumerate() {
            if station > 0 {
                let mut before = rest.clone();
                before.latest[border] = station - 1;
                parts.extend(before.in_order());
            }
            let mut after = rest.clone();
            after.earliest[border] = station + 1;
            parts.extend(after.in_order());
            (rest.earliest[border], rest.latest[border]) = (station, station);
        }
        parts
    }

    /// Balanced stations share the picks equally, so a border belongs where the ranks before it
    /// have had their share of the stations.
    pub fn sharing(&self, picks_by_rank: &[f64]) -> Self {
        let per_station = picks_by_rank.iter().sum::<f64>().max(f64::MIN_POSITIVE) / (self.last_station + 1) as f64;
        self.fixed_at(picks_by_rank[..self.earliest.len()].iter().scan(0.0, |before, picks| {
            *before += picks;
            Some((*before / per_station) as usize)
        }))
    }

    /// The fixed borders that leave the most SKUs where they stand; among equals, those nearest to `wanted`.
    pub fn keeping_most(&self, model: &Model, wanted: &Self) -> Self {
        let stations = self.last_station + 1;
        // `before[rank][station]` counts the items of that rank at earlier stations.
        let mut before = vec![vec![0.0; stations + 1]; model.ranks];
        for item in &model.items {
            let home = &model.places[item.home as usize];
            if home.inside > 0.0 && model.fits(item, home) {
                before[item.rank as usize][home.station + 1..].iter_mut().for_each(|count| *count += 1.0);
            }
        }
        let tie_break = 0.5 / (stations * model.ranks) as f64;
        // For each station: the best score with the latest border there or earlier, and where that border is.
        let mut best: Vec<Vec<(f64, usize)>> = Vec::new();
        for border in 0..self.earliest.len() {
            let mut so_far = (f64::NEG_INFINITY, 0);
            let row = (0..stations).map(|station| {
                let score = best.last().map_or(0.0, |row| row[station].0) + before[border][station + 1]
                    - before[border + 1][station]
                    - tie_break * station.abs_diff(wanted.earliest[border]) as f64;
                if (self.earliest[border]..=self.latest[border]).contains(&station) && score > so_far.0 {
                    so_far = (score, station);
                }
                so_far
            });
            best.push(row.collect());
        }
        let backwards = best.iter().rev().scan(self.last_station, |station, row| {
            *station = row[*station].1;
            Some(*station)
        });
        self.fixed_at(backwards.collect::<Vec<usize>>().into_iter().rev())
    }
}
