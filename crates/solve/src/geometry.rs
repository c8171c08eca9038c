//! Where locations lie, and the ways between them.

/// Where a location lies.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
pub struct Spot {
    pub aisle: f64,
    pub depth_m: f64,
}

impl Spot {
    /// Along the aisles, and around their nearer end.
    #[inline]
    pub fn distance_m(self, to: Self, aisle_spacing_m: f64, aisle_length_m: f64) -> f64 {
        let by_the_front_m = self.depth_m + to.depth_m;
        let by_the_back_m = 2.0 * aisle_length_m - by_the_front_m;
        let around_m = if by_the_front_m < by_the_back_m { by_the_front_m } else { by_the_back_m };
        let across_m = aisle_spacing_m * (self.aisle - to.aisle).abs();
        if self.aisle == to.aisle { (self.depth_m - to.depth_m).abs() } else { across_m + around_m }
    }
}

/// Parallel aisles between a front and a back cross-aisle.
#[derive(Debug, Default, Clone)]
pub struct Geometry {
    pub aisle_spacing_m: f64,
    pub aisle_length_m: f64,
    pub depot: Spot,
    /// One for each location.
    pub spots: Vec<Spot>,
}

impl Geometry {
    /// Locations of which only the way from the depot is known lie along one aisle.
    pub fn from_distances(distances_m: impl Iterator<Item = f64>) -> Self {
        Self { spots: distances_m.map(|depth_m| Spot { aisle: 0.0, depth_m }).collect(), ..Self::default() }
    }

    pub fn distance_m(&self, from: Spot, to: Spot) -> f64 {
        from.distance_m(to, self.aisle_spacing_m, self.aisle_length_m)
    }

    /// From the depot, past one of each line's spots, and back. It inserts each stop where that is cheapest, and
    /// then chooses each once more.
    pub fn tour_m(&self, lines: &[&[Spot]]) -> f64 {
        let mut tour: Vec<(usize, Spot)> = Vec::with_capacity(lines.len());
        for line in (0..lines.len()).chain(0..lines.len()) {
            tour.retain(|stop| stop.0 != line);
            let mut best: Option<(f64, usize, Spot)> = None;
            for (gap, (from, to)) in self.legs(&tour).enumerate() {
                let direct_m = self.distance_m(from, to);
                for &spot in lines[line] {
                    let detour_m = self.distance_m(from, spot) + self.distance_m(spot, to) - direct_m;
                    if best.is_none_or(|best| detour_m < best.0) {
                        best = Some((detour_m, gap, spot));
                    }
                }
            }
            best.into_iter().for_each(|(_, gap, spot)| tour.insert(gap, (line, spot)));
        }
        self.legs(&tour).map(|(from, to)| self.distance_m(from, to)).sum()
    }

    fn legs(&self, tour: &[(usize, Spot)]) -> impl Iterator<Item = (Spot, Spot)> {
        let stops = tour.iter().map(|stop| stop.1);
        [self.depot].into_iter().chain(stops.clone()).zip(stops.chain([self.depot]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tour_takes_each_lines_handiest_spot_and_the_nearer_cross_aisle() {
        let geometry = Geometry { aisle_spacing_m: 3.0, aisle_length_m: 20.0, ..Geometry::default() };
        let spot = |aisle, depth_m| Spot { aisle, depth_m };
        let lines: [&[Spot]; 2] = [&[spot(0.0, 18.0)], &[spot(9.0, 1.0), spot(1.0, 19.0)]];
        assert_eq!(geometry.tour_m(&lines), 18.0 + (2.0 + 3.0 + 1.0) + (19.0 + 3.0));
    }
}
