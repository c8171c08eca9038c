//! From a planogram to its reset: units come off the shelves into the reserve, and go back on from there.

use std::collections::{BTreeMap, BTreeSet};

use reslot_solve::{Broken, Leg, Relocation, connected};

use super::market::Market;
use super::shelves::{Planogram, Rack};
use crate::event::Row;
use crate::kind::Offer;
use crate::plan::Chain;
use crate::stock::Move;

impl Rack<'_> {
    /// The products of each chain. Shelves that a changing SKU links make one.
    fn groups(&self, planogram: &Planogram) -> Vec<BTreeSet<usize>> {
        let mut links = Vec::new();
        for (item, (new, old)) in planogram.iter().zip(&self.standing).enumerate().filter(|(_, (new, old))| new != old)
        {
            let shelves = new.iter().chain(old).map(|row| row.0);
            links.extend(shelves.clone().map(|to| Relocation { item, from: shelves.clone().next(), to }));
        }
        let groups = connected(&links, self.shelves.len(), |_| false);
        groups.iter().map(|group| group.iter().map(|link| link.item).collect()).collect()
    }

    pub(super) fn has_short_chains(&self, planogram: &Planogram) -> bool {
        let moves =
            |products: &BTreeSet<usize>| products.iter().map(|&at| self.moves(at, &planogram[at]).len()).sum::<usize>();
        let most = self.floor.longest_chain();
        most == usize::MAX || self.groups(planogram).iter().all(|products| moves(products) <= most)
    }

    /// Unless it is a repair, only the chains that pay and keep the limits are kept.
    pub(super) fn offer(&self, mut planogram: Planogram, market: &Market) -> Result<Offer, Broken> {
        let (mut chains, mut touched) = (Vec::new(), 0);
        for products in self.groups(&planogram) {
            let (chain, skus) = (self.chain(&planogram, &products, market), touched + products.len());
            let excess = match chain.steps.len() {
                _ if self.floor.max_moves.is_some_and(|most| skus > most) => {
                    Some(format!("it would move {skus} SKUs, which is over `max_moves`"))
                }
                moves if moves > self.floor.longest_chain() => {
                    Some(format!("it would take a chain of {moves} moves, which is over `max_chain_moves`"))
                }
                _ => None,
            };
            match excess {
                Some(excess) if market.is_repair => return Err(Broken(excess)),
                None if market.is_repair || chain.saving_s > chain.cost_s => {
                    touched = skus;
                    chains.push(chain);
                }
                _ => products.into_iter().for_each(|product| planogram[product].clone_from(&self.standing[product])),
            }
        }
        self.check(&planogram, market)?;
        Ok(Offer { chains, layout: self.layout(&planogram), gap: None, shortfall: None })
    }

    fn chain(&self, planogram: &Planogram, products: &BTreeSet<usize>, market: &Market) -> Chain {
        let shown = |rows: &[(usize, Row)]| rows.iter().map(|row| row.1.units()).sum::<i64>();
        let gain_s =
            |product: usize| self.gain_s(product, shown(&self.standing[product]), shown(&planogram[product]), market);
        let mut moves: Vec<_> = products.iter().flat_map(|&at| self.moves(at, &planogram[at])).collect();
        // Every row that shrinks does so before any grows, so no shelf is ever over its length.
        moves.sort_by_key(|&(grows, _)| grows);
        let cost = &self.floor.area.cost;
        let units: f64 = moves.iter().map(|(_, step)| step.units().get()).sum();
        let is_homeless = |&&product: &&usize| {
            let stocks = self.floor.stock_of(product);
            market.is_repair && (stocks.is_empty() || stocks.iter().any(|stock| self.floor.must_leave(stock)))
        };
        let cause = products
            .iter()
            .find(is_homeless)
            .or_else(|| products.iter().max_by(|&&a, &&b| gain_s(a).total_cmp(&gain_s(b))));
        let reason = cause.map_or_else(String::new, |&product| {
            let (id, old, new) =
                (self.floor.items[product].id, shown(&self.standing[product]), shown(&planogram[product]));
            let why = if market.is_repair { "needs a place that it may keep" } else { "gains most" };
            format!("{id} {why}, and shows {new} units instead of {old}.")
        });
        Chain {
            saving_s: products.iter().map(|&product| gain_s(product)).sum(),
            cost_s: cost.per_move_s * products.len() as f64 + cost.per_unit_s * units,
            steps: moves.into_iter().map(|(_, step)| (step, Leg::Direct)).collect(),
            reason,
        }
    }

    /// One for each of a product's rows that changes, with whether it grows longer.
    fn moves(&self, product: usize, rows: &[(usize, Row)]) -> Vec<(bool, Move)> {
        let (floor, item) = (&self.floor, &self.floor.items[product]);
        let row_on = |rows: &[(usize, Row)], shelf: usize| {
            rows.iter().find(|row| row.0 == shelf).map(|row| row.1).unwrap_or_default()
        };
        let mut changes: Vec<_> = (0..self.shelves.len())
            .map(|shelf| (shelf, row_on(&self.standing[product], shelf), row_on(rows, shelf)))
            .filter(|(_, before, after)| before != after)
            .map(|(shelf, before, after)| {
                (self.length_mm(product, after) > self.length_mm(product, before), shelf, before, after)
            })
            .collect();
        changes.sort_by_key(|&(grows, _, before, after)| (grows, after.units() - before.units()));

        let mut outside: BTreeMap<&str, f64> = floor.outside(product).collect();
        let reserve = self.settings.reserve.as_str();
        let step = |(grows, shelf, before, after): (bool, usize, Row, Row)| {
            let (id, place) = (&self.shelves[shelf].id, floor.span.start + shelf);
            let counted =
                floor.stock_of(product).iter().find(|stock| stock.place == place).map_or(0.0, |stock| stock.quantity);
            let missing =
                if after.facings == 0 { -counted } else { after.units() as f64 - counted.min(before.units() as f64) };
            let step = if missing < 0.0 || after.facings == 0 {
                *outside.entry(reserve).or_default() -= missing;
                Move { empties: after.facings == 0, ..Move::new(item.sku, id, reserve, Some(missing.abs())) }
            } else {
                let suits = |at: &str, units: f64| (units.min(missing), at == reserve);
                let sources = outside.iter().map(|(&at, &units)| (suits(at, units), at));
                let best = sources.max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                let (quantity, from) = best.map_or((0.0, reserve), |((units, _), at)| (units, at));
                *outside.entry(from).or_default() -= quantity;
                Move::new(item.sku, from, id, Some(quantity))
            };
            (grows, Move { rows: Some([before, after]), ..step })
        };
        changes.into_iter().map(step).collect()
    }
}
