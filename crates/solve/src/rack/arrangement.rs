//! One SKU's part of a layout. Only the shelves' widths tie the SKUs' arrangements together.

use super::{Orientation, Placement, Problem, Sku};

/// A SKU in one orientation, with the shelves that take it so.
pub struct Stance {
    pub orientation: Orientation,
    pub along_mm: i64,
    pub fits: Vec<ShelfFit>,
}

#[derive(Clone, Copy)]
pub struct ShelfFit {
    pub shelf: usize,
    pub most_facings: i64,
    /// How many caps can lie on top of one another there.
    pub layers: i64,
}

impl Stance {
    /// The allowed orientations that fit some shelf.
    pub fn all(problem: &Problem, sku: &Sku) -> Vec<Self> {
        let ways = [(Orientation::Front, sku.width_mm, sku.depth_mm), (Orientation::Side, sku.depth_mm, sku.width_mm)];
        let mut stances = Vec::<Self>::new();
        for (orientation, along_mm, deep_mm) in ways.into_iter().filter(|way| sku.orientations.contains(&way.0)) {
            let shelves = problem.locations.iter().enumerate();
            let fits: Vec<_> = shelves
                .filter(|(_, shelf)| deep_mm <= shelf.depth_mm && sku.height_mm <= shelf.height_mm)
                .filter(|(_, shelf)| !sku.barred_from.contains(&shelf.id))
                .map(|(index, shelf)| ShelfFit {
                    shelf: index,
                    most_facings: (shelf.width_mm / along_mm).min(sku.max_facings).min(sku.supply - sku.min_caps),
                    layers: ((shelf.height_mm - sku.height_mm) / along_mm).min(sku.max_caps_per_group),
                })
                .filter(|fit| fit.most_facings > 0)
                .collect();
            // A square footprint is the same either way round.
            if !fits.is_empty() && stances.iter().all(|other| other.along_mm != along_mm) {
                stances.push(Self { orientation, along_mm, fits });
            }
        }
        stances
    }

    /// A cap lies on its side, so each group needs the SKU's height in facings beneath it.
    pub fn groups(&self, sku: &Sku, facings: i64) -> i64 {
        facings * self.along_mm / sku.height_mm
    }

    pub fn row(&self, sku: &Sku, fit: ShelfFit, facings: i64) -> Row {
        let most_caps = self.groups(sku, facings) * fit.layers;
        Row { shelf: fit.shelf, facings, length_mm: facings * self.along_mm, most_caps }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Row {
    pub shelf: usize,
    pub facings: i64,
    pub length_mm: i64,
    pub most_caps: i64,
}

/// Rows that keep all of a SKU's own limits, with as many caps as they and the supply allow.
#[derive(Debug, Clone)]
pub struct Arrangement {
    pub orientation: Orientation,
    pub rows: Vec<Row>,
    pub profit: f64,
}

impl Arrangement {
    pub fn new(sku: &Sku, orientation: Orientation, rows: Vec<Row>) -> Self {
        let units = rows.iter().map(|row| row.facings + row.most_caps).sum::<i64>().min(sku.supply);
        Self { orientation, rows, profit: sku.profit * units as f64 }
    }

    /// The profit less the rent of the rows, at each shelf's price for a millimetre.
    pub fn surplus(&self, prices: &[f64]) -> f64 {
        self.profit - self.rows.iter().map(|row| prices[row.shelf] * row.length_mm as f64).sum::<f64>()
    }

    /// Each row with the caps that it gets.
    pub fn capped_rows(&self, sku: &Sku) -> impl Iterator<Item = (Row, i64)> {
        let mut spare = sku.supply - self.rows.iter().map(|row| row.facings).sum::<i64>();
        self.rows.iter().map(move |&row| {
            let caps = row.most_caps.min(spare);
            spare -= caps;
            (row, caps)
        })
    }
}

/// An arrangement for each SKU, in the problem's order.
#[derive(Debug, Clone)]
pub struct Planogram(pub Vec<Arrangement>);

impl Planogram {
    pub fn profit(&self) -> f64 {
        self.0.iter().map(|arrangement| arrangement.profit).sum()
    }

    /// The width that is left of each shelf, negative where it overflows.
    pub fn free_mm(&self, problem: &Problem) -> Vec<i64> {
        let mut free_mm: Vec<_> = problem.locations.iter().map(|shelf| shelf.width_mm).collect();
        self.0.iter().flat_map(|arrangement| &arrangement.rows).for_each(|row| free_mm[row.shelf] -= row.length_mm);
        free_mm
    }

    /// Shelf by shelf.
    pub fn placements(&self, problem: &Problem) -> Vec<Placement> {
        let mut shelves = vec![Vec::new(); problem.locations.len()];
        for (sku, arrangement) in problem.skus.iter().zip(&self.0) {
            for (row, caps) in arrangement.capped_rows(sku) {
                shelves[row.shelf].push(Placement {
                    sku: sku.id.clone(),
                    location: problem.locations[row.shelf].id.clone(),
                    orientation: arrangement.orientation,
                    facings: row.facings,
                    caps,
                });
            }
        }
        shelves.concat()
    }
}
