//! The search's state: where each holding stands, and from which one each line is picked.

use std::collections::BTreeMap;

use crate::annealing::Dice;
use crate::geometry::Spot;
use crate::scattered::indexed::IndexedScatteredStore;
use crate::scattered::proposals::Proposer;
use crate::scattered::{Placement, Standing};

/// Halving stops when only this share of the locations is empty, since arriving stock needs some.
const SPARE_SHARE: f64 = 0.05;

/// A holding, or the half that may be taken from it while it stays where it is.
#[derive(Clone, Copy)]
struct Piece {
    sku: usize,
    quantity: i64,
    home: usize,
    is_pinned: bool,
    /// `None` for a half that has not been taken.
    at: Option<usize>,
}

#[derive(Clone)]
pub struct HoldingAssignment<'a> {
    store: &'a IndexedScatteredStore<'a>,
    standing: &'a Standing,
    depot: Option<Spot>,
    /// Each holding at an even index, followed by its half.
    pieces: Vec<Piece>,
    movable: Vec<usize>,
    pieces_of_sku: Vec<Vec<usize>>,
    piece_at: Vec<Option<usize>>,
    location_of: Vec<usize>,
    moves: usize,
    halves: usize,
    most_halves: usize,
    pub cost_m: f64,
    /// The lines that the step in hand has sent elsewhere, with where they were.
    undo: Vec<(usize, usize)>,
}

impl<'a> HoldingAssignment<'a> {
    pub fn new(store: &'a IndexedScatteredStore, standing: &'a Standing) -> Self {
        let skus: BTreeMap<_, _> = store.problem.skus.iter().enumerate().map(|(at, sku)| (&sku.id, at)).collect();
        let locations: BTreeMap<_, _> = (0..store.spots.len()).map(|at| (store.id(at), at)).collect();
        let (mut pieces, mut pieces_of_sku) = (Vec::new(), vec![Vec::new(); skus.len()]);
        let mut piece_at = vec![None; locations.len()];
        for holding in &standing.lots {
            let (sku, home) = (skus[&holding.sku], locations[holding.location.as_str()]);
            piece_at[home] = Some(pieces.len());
            pieces_of_sku[sku].extend([pieces.len(), pieces.len() + 1]);
            let whole = Piece { sku, quantity: holding.quantity, home, is_pinned: holding.pinned, at: Some(home) };
            pieces.extend([whole, Piece { quantity: holding.quantity / 2, at: None, ..whole }]);
        }
        let is_wanted = |piece: &Piece| !piece.is_pinned && !store.lines_of_sku[piece.sku].is_empty();
        let spare = (SPARE_SHARE * locations.len() as f64).ceil() as usize;
        let mut assignment = Self {
            store,
            standing,
            depot: standing.depot_aisle.map(|aisle| Spot { aisle: aisle as f64, depth_m: 0.0 }),
            movable: (0..pieces.len()).step_by(2).filter(|&holding| is_wanted(&pieces[holding])).collect(),
            location_of: store.lines.iter().map(|line| pieces[pieces_of_sku[line.sku][0]].home).collect(),
            pieces,
            pieces_of_sku,
            piece_at,
            moves: 0,
            halves: 0,
            most_halves: (locations.len() - standing.lots.len()).saturating_sub(spare),
            cost_m: 0.0,
            undo: Vec::new(),
        };
        while (0..skus.len()).map(|sku| assignment.choose_holdings(sku)).sum::<f64>() < -1e-6 {}
        let line_m = |line: usize| {
            let at = assignment.location_of[line];
            (assignment.line_m(line, at) + assignment.depot_m(at)) / 2.0
        };
        assignment.cost_m = (0..store.lines.len()).map(line_m).sum();
        assignment
    }

    pub fn movable_holdings(&self) -> usize {
        self.movable.len()
    }

    /// Tries one change, and keeps it if it costs less than `tolerated_m`.
    pub fn step(&mut self, proposer: &Proposer, tolerated_m: f64, dice: &mut Dice) {
        let holding = dice.pick(&self.movable);
        let piece = holding + usize::from(self.pieces[holding + 1].at.is_some() || dice.below(4) == 0);
        let Piece { sku, home, at: from, .. } = self.pieces[piece];
        let to = match dice.below(8) {
            0 | 1 if from.is_some_and(|from| from != home) => (piece == holding).then_some(home),
            2 => Some(dice.below(self.piece_at.len())),
            _ => {
                let order = self.store.lines[dice.pick(&self.store.lines_of_sku[sku])].order;
                let lines = &self.store.orders[order];
                Some(proposer.near(self.location_of[lines.start + dice.below(lines.len())], dice))
            }
        };
        let other = to.and_then(|to| self.piece_at[to]);
        let is_allowed = self.may_stand(piece, to)
            && other.is_none_or(|other| from.is_some() && self.pieces[other].sku != sku && self.may_stand(other, from));
        if !is_allowed {
            return;
        }
        let moves_before = self.moves;
        self.trade(piece, to, other, from);
        self.undo.clear();
        if self.halves <= self.most_halves && self.standing.max_moves.is_none_or(|most| self.moves <= most) {
            let change_m = self.standing.move_cost_m * (self.moves as f64 - moves_before as f64)
                + self.choose_holdings(sku)
                + other.map_or(0.0, |other| self.choose_holdings(self.pieces[other].sku));
            if change_m < tolerated_m - 1e-9 || change_m <= 1e-9 && self.moves < moves_before {
                self.cost_m += change_m;
                return;
            }
        }
        self.trade(piece, from, other, to);
        for &(line, location) in &self.undo {
            self.location_of[line] = location;
        }
    }

    fn may_stand(&self, index: usize, location: Option<usize>) -> bool {
        let (piece, twin) = (self.pieces[index], self.pieces[index ^ 1]);
        let is_half = index % 2 == 1;
        let is_free = if is_half { twin.at == Some(twin.home) && piece.quantity > 0 } else { twin.at.is_none() };
        let fits = |at: usize| at == piece.home || piece.quantity.max(1) <= self.store.capacity(at, piece.sku);
        is_free && !piece.is_pinned && location.is_none_or(fits)
    }

    fn trade(&mut self, piece: usize, to: Option<usize>, other: Option<usize>, other_to: Option<usize>) {
        for (location, occupant) in [(to, Some(piece)), (other_to, other)] {
            if let Some(location) = location {
                self.piece_at[location] = occupant;
            }
            let Some(index) = occupant else { continue };
            let Piece { home, at, .. } = self.pieces[index];
            let is_away = |at: Option<usize>| usize::from(at.is_some_and(|at| at != home));
            self.moves = self.moves + is_away(location) - is_away(at);
            self.halves = self.halves + index % 2 * is_away(location) - index % 2 * is_away(at);
            self.pieces[index].at = location;
        }
    }

    /// Sends each line of a SKU to the holding that suits its order best, and returns the change in distance.
    fn choose_holdings(&mut self, sku: usize) -> f64 {
        let mut change_m = 0.0;
        for &line in &self.store.lines_of_sku[sku] {
            let before = self.location_of[line];
            let offers = self.pieces_of_sku[sku].iter().filter_map(|&piece| self.pieces[piece].at);
            let best = offers.map(|at| (self.line_m(line, at), at)).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((best_m, best)) = best.filter(|best| best.1 != before) {
                change_m += best_m - self.line_m(line, before);
                self.undo.push((line, before));
                self.location_of[line] = best;
            }
        }
        change_m
    }

    /// From a location to the other stops of a line's order.
    #[inline]
    fn line_m(&self, line: usize, location: usize) -> f64 {
        let store = self.store;
        let mates = store.orders[store.lines[line].order].clone().filter(|&mate| mate != line);
        let to_mate_m = |mate: usize| store.distance_m(store.spots[location], store.spots[self.location_of[mate]]);
        self.depot_m(location) + mates.map(to_mate_m).sum::<f64>()
    }

    #[inline]
    fn depot_m(&self, location: usize) -> f64 {
        self.depot.map_or(0.0, |depot| self.store.distance_m(depot, self.store.spots[location]))
    }

    pub fn placements(&self) -> Vec<Placement> {
        let store = self.store;
        let mut orders = vec![Vec::new(); self.piece_at.len()];
        for (line, &location) in store.lines.iter().zip(&self.location_of) {
            orders[location].push(store.problem.orders[line.order].id.clone());
        }
        let placement = |(location, (index, orders)): (usize, (&Option<usize>, Vec<String>))| {
            let index = (*index)?;
            let (piece, half) = (self.pieces[index], self.pieces[index | 1]);
            let taken = if index % 2 == 0 && half.at.is_some() { half.quantity } else { 0 };
            Some(Placement {
                sku: store.problem.skus[piece.sku].id.clone(),
                location: store.id(location).into(),
                orders,
                from: Some(store.id(piece.home).into()),
                quantity: Some(piece.quantity - taken),
            })
        };
        self.piece_at.iter().zip(orders).enumerate().filter_map(placement).collect()
    }
}
