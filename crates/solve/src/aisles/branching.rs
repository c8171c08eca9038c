//! Closes the gap that rules or a budget leave, by branch and bound over whether a SKU moves.
//!
//! A branch's bound comes from the surcharge on moves at which a layout within the budget ties with one over it.

use super::give_way::location_prices;
use super::instance::{Case, Instance};
use super::matching::{Matching, MatchingProblem, MoveRule, OutOfEffort};
use crate::findings::SEARCH_ENDS;
use crate::solution::PROOF_TOLERANCE;
use crate::{Effort, Relocation, connected};

/// A step is a look at one pair of SKU and location. Less than this many for each pair would be wasted.
const FEWEST_LOOKS: u64 = 100;
const MOST_LOCATIONS: usize = 3000;
/// Each keeps some layouts, so this bounds the memory.
const MOST_OPEN_BRANCHES: usize = 500;
/// The share of the time by which it makes way for CBC, if that is asked for.
const ENDS_BEFORE_CBC: f64 = 0.3;
/// While only one side of the budget has a layout, the surcharge changes by a share that grows between these.
const FIRST_STRIDE: f64 = 0.02;
const LONGEST_STRIDE: f64 = 0.75;

#[derive(Clone)]
struct Priced {
    layout: Vec<usize>,
    cost_m: f64,
    moves: usize,
}

#[derive(Clone)]
struct Branch {
    move_rules: Vec<MoveRule>,
    matching: Matching,
    surcharge_m: f64,
    bound_m: f64,
    /// Layouts that do their duties, within the budget and over it.
    under: Option<Priced>,
    over: Option<Priced>,
}

struct Tree<'a> {
    instance: &'a Instance,
    case: &'a Case<'a>,
    budget: usize,
    best: Option<Priced>,
    /// Above the cost of every layout.
    ceiling_m: f64,
    /// What a SKU costs at the start.
    usual_m: f64,
    /// Too small to disturb a proof, and large enough that no move is made for nothing.
    least_surcharge_m: f64,
}

/// Replaces `layout` if there is a better one, and returns a bound: infinite if no layout keeps the budget.
/// `layout` keeps every other rule, and the bound and the surcharge are those of the problem without rules.
pub fn close_gap(
    instance: &Instance,
    case: &Case,
    layout: &mut Vec<usize>,
    bound_m: f64,
    surcharge_m: f64,
    effort: &Effort,
) -> f64 {
    let (locations, mut steps_left) = (instance.distances_m.len(), effort.steps.unwrap_or(u64::MAX));
    if locations > MOST_LOCATIONS || steps_left < FEWEST_LOOKS * (locations * locations) as u64 {
        return bound_m;
    }
    let mut spend = |pairs: usize| {
        steps_left = steps_left.checked_sub(pairs as u64).ok_or(OutOfEffort)?;
        if effort.is_past(if effort.exact { ENDS_BEFORE_CBC } else { SEARCH_ENDS }) { Err(OutOfEffort) } else { Ok(()) }
    };
    let mut tree = Tree::new(instance, case, layout);
    let mut open = vec![tree.root(bound_m, surcharge_m)];
    // The lowest bound comes last, and among equals the newest branch.
    while open.len() < MOST_OPEN_BRANCHES
        && let Some(mut branch) = open.pop_if(|branch| !tree.rules_out(branch.bound_m))
    {
        if tree.tighten(&mut branch, &mut spend).is_err() {
            open.push(branch);
            break;
        }
        for part in tree.split(branch) {
            open.insert(open.partition_point(|other| other.bound_m >= part.bound_m), part);
        }
    }
    let open_m = open.iter().map(|branch| branch.bound_m).filter(|&bound_m| !tree.rules_out(bound_m));
    let least_m = open_m.fold(tree.best.as_ref().map_or(f64::INFINITY, |best| best.cost_m), f64::min);
    if let Some(best) = tree.best {
        *layout = best.layout;
    }
    least_m
}

impl<'a> Tree<'a> {
    fn new(instance: &'a Instance, case: &'a Case, start: &[usize]) -> Self {
        let farthest_m = instance.distances_m.iter().copied().fold(0.0, f64::max);
        let dearest_m: f64 = case.picks.iter().map(|picks| 2.0 * picks * farthest_m + case.move_cost_m).sum();
        let usual_m = instance.cost_m(case, start).max(1.0) / start.len().max(1) as f64;
        let mut tree = Self {
            instance,
            case,
            budget: case.budget.min(start.len()),
            best: None,
            ceiling_m: 2.0 * dearest_m + 1.0,
            usual_m,
            least_surcharge_m: PROOF_TOLERANCE / 100.0 * usual_m,
        };
        tree.offer(start.to_vec());
        tree
    }

    fn root(&self, bound_m: f64, surcharge_m: f64) -> Branch {
        Branch {
            move_rules: self
                .instance
                .pinned
                .iter()
                .map(|&is_so| if is_so { MoveRule::Stay } else { MoveRule::None })
                .collect(),
            matching: Matching::new(location_prices(self.instance, self.case)),
            surcharge_m: surcharge_m.max(self.least_surcharge_m),
            bound_m,
            under: self.best.clone(),
            over: None,
        }
    }

    fn rules_out(&self, bound_m: f64) -> bool {
        let to_beat_m = self.best.as_ref().map_or(self.ceiling_m, |best| best.cost_m);
        bound_m >= to_beat_m - PROOF_TOLERANCE * to_beat_m.max(1.0)
    }

    fn offer(&mut self, layout: Vec<usize>) -> Priced {
        let (cost_m, moves) = (self.instance.cost_m(self.case, &layout), self.case.moves(&layout));
        let found = Priced { layout, cost_m, moves };
        if moves <= self.budget && !self.rules_out(cost_m) {
            self.best = Some(found.clone());
        }
        found
    }

    /// Looks for the surcharge that gives the branch its highest bound.
    fn tighten(
        &mut self,
        branch: &mut Branch,
        spend: &mut impl FnMut(usize) -> Result<(), OutOfEffort>,
    ) -> Result<(), OutOfEffort> {
        let mut stride = FIRST_STRIDE;
        while !self.rules_out(branch.bound_m) {
            let (surcharge_m, tolerance_m) = (branch.surcharge_m, self.least_surcharge_m / 10.0);
            let (instance, case) = (self.instance, self.case);
            let problem = MatchingProblem { instance, case, move_rules: &branch.move_rules, surcharge_m, tolerance_m };
            let Some((layout, bound_m)) = branch.matching.solve(&problem, spend)? else {
                branch.bound_m = f64::INFINITY;
                break;
            };
            branch.bound_m = branch.bound_m.max(bound_m - surcharge_m * self.budget as f64);
            let found = self.offer(layout);
            let charged_m = |priced: &Priced| priced.cost_m + surcharge_m * priced.moves as f64;
            let is_no_better = |known: &Priced| charged_m(&found) >= charged_m(known) * (1.0 - PROOF_TOLERANCE);
            let has_settled = branch.under.iter().chain(&branch.over).filter(|known| is_no_better(known)).count() == 2;
            let is_within = found.moves <= self.budget;
            *(if is_within { &mut branch.under } else { &mut branch.over }) = Some(found);
            if has_settled || is_within && surcharge_m == self.least_surcharge_m {
                break;
            }
            let next_m = match (&branch.under, &branch.over) {
                (Some(under), Some(over)) => (under.cost_m - over.cost_m) / (over.moves - under.moves) as f64,
                (Some(_), None) => surcharge_m * (1.0 - stride),
                (None, _) => surcharge_m + stride * surcharge_m.max(self.usual_m),
            };
            (branch.surcharge_m, stride) = (next_m.max(self.least_surcharge_m), LONGEST_STRIDE.min(4.0 * stride));
        }
        Ok(())
    }

    /// Two branches that differ in one SKU's duty, or none if this one has no more to give.
    fn split(&mut self, branch: Branch) -> Vec<Branch> {
        let (Some(under), Some(over)) = (&branch.under, &branch.over) else { return Vec::new() };
        self.blend(under, over);
        let is_home = |priced: &Priced, sku: usize| self.case.homes[sku] == Some(priced.layout[sku]);
        let disputed = (0..under.layout.len()).filter(|&sku| is_home(under, sku) && !is_home(over, sku));
        let busiest = disputed.max_by(|&a, &b| self.case.picks[a].total_cmp(&self.case.picks[b]));
        let Some(sku) = busiest.filter(|_| !self.rules_out(branch.bound_m)) else { return Vec::new() };
        let (mut stays, mut leaves) = (Branch { over: None, ..branch.clone() }, Branch { under: None, ..branch });
        (stays.move_rules[sku], leaves.move_rules[sku]) = (MoveRule::Stay, MoveRule::Leave);
        vec![leaves, stays]
    }

    /// Spends the rest of the budget on the chains that lead from `under` to `over`.
    fn blend(&mut self, under: &Priced, over: &Priced) {
        let ends = under.layout.iter().zip(&over.layout).enumerate().filter(|(_, (from, to))| from != to);
        let changes: Vec<_> = ends.map(|(item, (&from, &to))| Relocation { item, from: Some(from), to }).collect();
        let mut blended = under.clone();
        for chain in connected(&changes, self.instance.distances_m.len(), |_| false) {
            let mut layout = blended.layout.clone();
            chain.iter().for_each(|change| layout[change.item] = change.to);
            let next = self.offer(layout);
            if next.moves <= self.budget && next.cost_m < blended.cost_m {
                blended = next;
            }
        }
    }
}
