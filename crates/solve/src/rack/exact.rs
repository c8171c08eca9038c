//! The paper's linearised model SSAP-L, (23) to (37), with the corrections of docs/rack.md.

use super::arrangement::{Arrangement, Planogram, ShelfFit, Stance};
use super::{Orientation, Problem, Sku};
use crate::milp::{Model, Outcome, Variable};

/// The variables of a SKU in one orientation on one shelf. By (25) and (34), only those that fit exist.
struct Cell<'a> {
    stance: &'a Stance,
    fit: ShelfFit,
    /// The paper's `min(f, 1)`.
    is_used: Variable,
    facings: Variable,
    groups: Variable,
    caps: Variable,
}

struct Product<'a> {
    turned: Vec<(Orientation, Variable)>,
    cells: Vec<Cell<'a>>,
}

pub struct Exact<'a> {
    pub programme: Model,
    problem: &'a Problem,
    products: Vec<Product<'a>>,
}

/// The triples of SKU, orientation and shelf that fit.
pub fn size(stances: &[Vec<Stance>]) -> usize {
    stances.iter().flatten().map(|stance| stance.fits.len()).sum()
}

impl<'a> Exact<'a> {
    pub fn new(problem: &'a Problem, stances: &'a [Vec<Stance>]) -> Self {
        let mut programme = Model::default();
        let products: Vec<_> =
            problem.skus.iter().zip(stances).map(|(sku, stances)| Product::add(&mut programme, sku, stances)).collect();
        let mut lengths = vec![Vec::new(); problem.locations.len()];
        for cell in products.iter().flat_map(|product| &product.cells) {
            lengths[cell.fit.shelf].push((cell.facings, cell.stance.along_mm as f64));
        }
        for (shelf, lengths) in problem.locations.iter().zip(lengths) {
            programme.at_most(lengths, shelf.width_mm as f64); // (24)
        }
        Self { programme, problem, products }
    }

    pub fn start_from(&mut self, layout: &Planogram) {
        let mut values = Vec::new();
        for ((sku, product), arrangement) in self.problem.skus.iter().zip(&self.products).zip(&layout.0) {
            let orientation = arrangement.orientation;
            values.extend(product.turned.iter().map(|turned| (turned.1, f64::from(turned.0 == orientation))));
            for (row, caps) in arrangement.capped_rows(sku) {
                let is_row = |cell: &&Cell| cell.stance.orientation == orientation && cell.fit.shelf == row.shelf;
                for cell in product.cells.iter().filter(is_row) {
                    let groups = cell.stance.groups(sku, row.facings);
                    let counts =
                        [(cell.is_used, 1), (cell.facings, row.facings), (cell.groups, groups), (cell.caps, caps)];
                    values.extend(counts.map(|(variable, count)| (variable, count as f64)));
                }
            }
        }
        self.programme.start_from(values);
    }

    pub fn layout(&self, outcome: &Outcome) -> Option<Planogram> {
        let value = outcome.answer()?;
        let arrangement = |(sku, product): (&Sku, &Product)| {
            let (mut orientation, mut rows) = (Orientation::Front, Vec::new());
            for cell in product.cells.iter().filter(|cell| value(cell.facings) > 0.5) {
                orientation = cell.stance.orientation;
                rows.push(cell.stance.row(sku, cell.fit, value(cell.facings).round() as i64));
            }
            Arrangement::new(sku, orientation, rows)
        };
        Some(Planogram(self.problem.skus.iter().zip(&self.products).map(arrangement).collect()))
    }
}

impl<'a> Product<'a> {
    fn add(programme: &mut Model, sku: &Sku, stances: &'a [Stance]) -> Self {
        let (mut turned, mut cells) = (Vec::new(), Vec::new());
        for stance in stances {
            let is_turned_so = programme.binary(0.0);
            turned.push((stance.orientation, is_turned_so));
            for &fit in &stance.fits {
                let cell = Cell::add(programme, sku, stance, fit);
                programme.at_most([(cell.is_used, 1.0), (is_turned_so, -1.0)], 0.0);
                cells.push(cell);
            }
        }
        programme.at_most(turned.iter().map(|turned| (turned.1, 1.0)), 1.0); // (35), over all shelves
        let sum = |of: fn(&Cell) -> Variable| cells.iter().map(move |cell| (of(cell), 1.0));
        let (facings, caps, shelves) = (sum(|cell| cell.facings), sum(|cell| cell.caps), sum(|cell| cell.is_used));
        programme.at_most(facings.clone().chain(caps.clone()), sku.supply as f64); // (29)
        programme.at_least(facings.clone(), sku.min_facings as f64); // (30)
        programme.at_most(facings, sku.max_facings as f64);
        programme.at_least(caps, sku.min_caps as f64); // (31)
        programme.at_least(shelves.clone(), sku.min_shelves as f64); // (33)
        programme.at_most(shelves, sku.max_shelves as f64);
        Self { turned, cells }
    }
}

impl<'a> Cell<'a> {
    fn add(programme: &mut Model, sku: &Sku, stance: &'a Stance, fit: ShelfFit) -> Self {
        let most_groups = stance.groups(sku, fit.most_facings);
        let is_used = programme.binary(0.0);
        let facings = programme.integer(-sku.profit, fit.most_facings as f64);
        let groups = programme.integer(0.0, most_groups as f64);
        let caps = programme.integer(-sku.profit, (most_groups * fit.layers).min(sku.supply) as f64);
        programme.at_most([(is_used, 1.0), (facings, -1.0)], 0.0);
        programme.at_most([(facings, 1.0), (is_used, -fit.most_facings as f64)], 0.0);
        // (27) and (28) in whole millimetres. They imply (32).
        programme.at_most([(groups, sku.height_mm as f64), (facings, -stance.along_mm as f64)], 0.0);
        programme.at_most([(caps, 1.0), (groups, -fit.layers as f64)], 0.0); // (26) and (31)
        Self { stance, fit, is_used, facings, groups, caps }
    }
}
