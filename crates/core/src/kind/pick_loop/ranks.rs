//! Which ranks each station may hold, given those that stand before and after it.

#[derive(Debug, Clone, Default)]
pub struct Ranks {
    /// The lowest and highest rank that each station may hold.
    allowed: Vec<(u32, u32)>,
}

impl Ranks {
    /// From the largest set of (station, rank) that is in order.
    pub fn of_most(stations: usize, standing: impl Iterator<Item = (usize, u32)>) -> Self {
        let mut standing: Vec<(usize, u32)> = standing.collect();
        standing.sort_unstable();
        // The longest run of ranks that never falls: where the best run of each length ends, and its way back.
        let (mut ends, mut previous): (Vec<usize>, Vec<Option<usize>>) = (Vec::new(), Vec::new());
        for (at, &(_, rank)) in standing.iter().enumerate() {
            let length = ends.partition_point(|&end| standing[end].1 <= rank);
            previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
            if length == ends.len() { ends.push(at) } else { ends[length] = at }
        }
        let mut ranks = Self { allowed: vec![(0, u32::MAX); stations] };
        for at in std::iter::successors(ends.last().copied(), |&at| previous[at]) {
            ranks.add(standing[at].1, standing[at].0);
        }
        ranks
    }

    pub fn allows(&self, rank: u32, station: usize) -> bool {
        self.nearest_allowed(rank, station) == rank
    }

    pub fn nearest_allowed(&self, rank: u32, station: usize) -> u32 {
        rank.max(self.allowed[station].0).min(self.allowed[station].1)
    }

    pub fn add(&mut self, rank: u32, station: usize) {
        self.allowed[..station].iter_mut().for_each(|allowed| allowed.1 = allowed.1.min(rank));
        self.allowed[station + 1..].iter_mut().for_each(|allowed| allowed.0 = allowed.0.max(rank));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_stray_does_not_move_the_borders() {
        let ranks = Ranks::of_most(3, [(0, 1), (0, 3), (0, 1), (1, 1), (1, 2), (2, 2), (2, 3)].into_iter());
        let stations_for = |rank| (0..3).filter(|&station| ranks.allows(rank, station)).collect::<Vec<_>>();
        assert_eq!([1, 2, 3].map(stations_for), [vec![0, 1], vec![1, 2], vec![2]]);
    }
}
