//! When to re-slot: the dynamic programme of Wang and Zhang, "A dynamic programming approach for
//! storage location assignment planning problem", equations (2) to (5).
//!
//! It is exact when the policy is optimal for the picking cost and re-slotting has a constant
//! cost. When that cost depends on the layouts, it is a heuristic that never does worse than
//! keeping the first layout.

#[cfg(test)]
mod tests;

use std::ops::Range;

/// Some periods of demand, with a policy and costs. The programme knows nothing else of an area.
pub trait Horizon {
    type Layout: Clone;

    fn periods(&self) -> usize;

    /// The paper's `M`: a layout for a block of periods, or `None` if none may begin there.
    fn policy(&self, from: &Self::Layout, block: Range<usize>) -> Option<Self::Layout>;

    /// The paper's `L`, for one period.
    fn picking_cost(&self, layout: &Self::Layout, period: usize) -> f64;

    /// The paper's `C`.
    fn reslot_cost(&self, from: &Self::Layout, to: &Self::Layout) -> f64;
}

/// One re-slot of a schedule.
#[derive(Debug, Clone, PartialEq)]
pub struct Reslot<L> {
    /// The periods that its layout is made for. It may be kept beyond them.
    pub block: Range<usize>,
    pub layout: L,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Schedule<L> {
    pub reslots: Vec<Reslot<L>>,
    pub cost: f64,
}

/// The best way found through the periods up to some end.
struct BestSoFar<L> {
    /// The paper's `F`.
    cost: f64,
    /// The paper's `A*`.
    layout: L,
    /// Where the last block begins, and whether with a re-slot.
    start: usize,
    reslots: bool,
    /// `cost`, plus the periods since under `layout`.
    cost_if_kept: f64,
}

pub fn best_schedule<H: Horizon>(horizon: &H, initial: H::Layout) -> Schedule<H::Layout> {
    let mut stages = vec![BestSoFar { cost: 0.0, layout: initial, start: 0, reslots: false, cost_if_kept: 0.0 }];
    for end in 1..=horizon.periods() {
        // Ties go to keeping, and then to the latest re-slot, which knows most when its day comes.
        let (mut cost, mut start, mut fresh) = (f64::INFINITY, 0, None);
        for (kept_from, stage) in stages.iter_mut().enumerate() {
            stage.cost_if_kept += horizon.picking_cost(&stage.layout, end - 1);
            if is_cheaper(stage.cost_if_kept, cost) {
                (cost, start) = (stage.cost_if_kept, kept_from);
            }
        }
        for (first, stage) in stages.iter().enumerate().rev() {
            let Some(layout) = horizon.policy(&stage.layout, first..end) else { continue };
            let picking: f64 = (first..end).map(|period| horizon.picking_cost(&layout, period)).sum();
            let total = stage.cost + horizon.reslot_cost(&stage.layout, &layout) + picking;
            if is_cheaper(total, cost) {
                (cost, start, fresh) = (total, first, Some(layout));
            }
        }
        let reslots = fresh.is_some();
        let layout = fresh.unwrap_or_else(|| stages[start].layout.clone());
        stages.push(BestSoFar { cost, layout, start, reslots, cost_if_kept: cost });
    }
    backtrack(&stages)
}

/// The same sum in another order can differ in its last digits, which is no reason to move stock.
fn is_cheaper(cost: f64, than: f64) -> bool {
    cost + 1e-12 * cost.abs() < than
}

fn backtrack<L: Clone>(stages: &[BestSoFar<L>]) -> Schedule<L> {
    let (mut end, mut reslots) = (stages.len() - 1, Vec::new());
    let cost = stages[end].cost;
    while end > 0 {
        let stage = &stages[end];
        if stage.reslots {
            reslots.push(Reslot { block: stage.start..end, layout: stage.layout.clone() });
        }
        end = stage.start;
    }
    reslots.reverse();
    Schedule { reslots, cost }
}
