//! The problem reduced to two sorted lists of equal length.

/// SKUs as rows, busiest first, against locations as columns, nearest first.
///
/// Spare locations get filler rows with no picks and no home, so that every layout is a
/// permutation: `layout[row]` is that row's column.
#[derive(Debug, Clone)]
pub struct Line {
    /// Metres walked for each metre of distance: twice the picks.
    pub weight: Vec<f64>,
    pub distance_m: Vec<f64>,
    /// The column where each row stands now.
    pub home: Vec<Option<usize>>,
    /// The caller's index of each row that is no filler, and of each column.
    sku_of_row: Vec<usize>,
    location_of_column: Vec<usize>,
}

impl Line {
    /// `homes` index `distances_m`, and there are at least as many locations as SKUs.
    pub fn new(picks: &[f64], homes: &[Option<usize>], distances_m: &[f64]) -> Self {
        let sku_of_row = busiest_first(picks);
        let mut is_home = vec![false; distances_m.len()];
        for &home in homes.iter().flatten() {
            is_home[home] = true;
        }
        let mut nearest_first: Vec<usize> = (0..distances_m.len()).collect();
        nearest_first.sort_by(|&a, &b| distances_m[a].total_cmp(&distances_m[b]));
        // Nobody moves beyond the nearest locations that would hold everyone.
        let is_useful = |&(rank, location): &(usize, usize)| rank < picks.len() || is_home[location];
        let location_of_column: Vec<usize> =
            nearest_first.into_iter().enumerate().filter(is_useful).map(|(_, location)| location).collect();
        let mut column_of_location = vec![0; distances_m.len()];
        for (column, &location) in location_of_column.iter().enumerate() {
            column_of_location[location] = column;
        }
        // Adding 0 turns a negative zero into the one that ties with the fillers.
        let mut weight: Vec<f64> = sku_of_row.iter().map(|&sku| 2.0 * picks[sku] + 0.0).collect();
        let mut home: Vec<Option<usize>> =
            sku_of_row.iter().map(|&sku| homes[sku].map(|location| column_of_location[location])).collect();
        weight.resize(location_of_column.len(), 0.0);
        home.resize(location_of_column.len(), None);
        let distance_m = location_of_column.iter().map(|&location| distances_m[location]).collect();
        Self { weight, distance_m, home, sku_of_row, location_of_column }
    }

    pub fn len(&self) -> usize {
        self.weight.len()
    }

    /// Each SKU's location under `layout`, in the caller's indexes.
    pub fn locations(&self, layout: &[usize]) -> Vec<usize> {
        let mut locations = vec![0; self.sku_of_row.len()];
        for (&sku, &column) in self.sku_of_row.iter().zip(layout) {
            locations[sku] = self.location_of_column[column];
        }
        locations
    }

    pub fn walk_m(&self, layout: &[usize]) -> f64 {
        self.weight.iter().zip(layout).map(|(weight, &column)| weight * self.distance_m[column]).sum()
    }

    /// Whether `row` has a home and `column` is not it.
    pub fn leaves_home(&self, row: usize, column: usize) -> bool {
        self.home[row].is_some_and(|home| home != column)
    }

    /// How many rows leave their homes.
    pub fn departures(&self, layout: &[usize]) -> usize {
        layout.iter().enumerate().filter(|&(row, &column)| self.leaves_home(row, column)).count()
    }

    pub fn cost_m(&self, layout: &[usize], move_cost_m: f64) -> f64 {
        self.walk_m(layout) + move_cost_m * self.departures(layout) as f64
    }

    /// Which rows stand at home under `layout`.
    pub fn stayers(&self, layout: &[usize]) -> Vec<bool> {
        self.home.iter().zip(layout).map(|(&home, &column)| home == Some(column)).collect()
    }

    /// The shortest walk given that the marked rows stay at home, with the fewest moves among equals.
    pub fn arrange(&self, stays: &[bool]) -> Vec<usize> {
        let (mut layout, mut taken) = (vec![usize::MAX; self.len()], vec![false; self.len()]);
        let mut rows = Vec::new();
        for (row, (&home, &stays)) in self.home.iter().zip(stays).enumerate() {
            match home.filter(|_| stays) {
                Some(home) => (layout[row], taken[home]) = (home, true),
                None => rows.push(row),
            }
        }
        let columns: Vec<usize> = (0..self.len()).filter(|&column| !taken[column]).collect();
        self.keep_equals_at_home(&rows, &columns, &mut layout, &mut taken);
        rows.retain(|&row| layout[row] == usize::MAX);
        for (row, column) in rows.into_iter().zip(columns.into_iter().filter(|&column| !taken[column])) {
            layout[row] = column;
        }
        layout
    }

    /// Pairing `rows` with `columns` only fixes how many of each weight stand at each distance, not which.
    fn keep_equals_at_home(&self, rows: &[usize], mut columns: &[usize], layout: &mut [usize], taken: &mut [bool]) {
        let mut quotas: Vec<(f64, usize)> = Vec::new();
        for equals in rows.chunk_by(|&a, &b| self.weight[a] == self.weight[b]) {
            let Some(own) = columns.split_off(..equals.len()) else { return };
            let distances = own.chunk_by(|&a, &b| self.distance_m[a] == self.distance_m[b]);
            quotas.clear();
            quotas.extend(distances.map(|alike| (self.distance_m[alike[0]], alike.len())));
            for (row, home) in equals.iter().filter_map(|&row| Some((row, self.home[row]?))) {
                let at = quotas.partition_point(|quota| quota.0 < self.distance_m[home]);
                if let Some((_, left @ 1..)) = quotas.get_mut(at).filter(|quota| quota.0 == self.distance_m[home]) {
                    *left -= 1;
                    (layout[row], taken[home]) = (home, true);
                }
            }
        }
    }
}

/// The indexes of `picks`, with equals in their own order.
fn busiest_first(picks: &[f64]) -> Vec<usize> {
    // Picks are never negative, so their bits sort as they do. Giving the last bits to the index makes
    // for a quick sort, which leaves the exact one next to nothing to do.
    let index_bits = picks.len().next_power_of_two() as u64 - 1;
    let bits = |sku: usize| !(picks[sku] + 0.0).to_bits();
    let mut keys: Vec<u64> = (0..picks.len()).map(|sku| bits(sku) & !index_bits | sku as u64).collect();
    keys.sort_unstable();
    let mut skus: Vec<usize> = keys.into_iter().map(|key| (key & index_bits) as usize).collect();
    for nearly_equal in skus.chunk_by_mut(|&a, &b| (bits(a) ^ bits(b)) <= index_bits) {
        nearly_equal.sort_by_key(|&sku| bits(sku));
    }
    skus
}
