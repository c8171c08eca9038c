//! What a review asks of one floor.

use reslot_solve::{Answer, Broken, PlaceIndex, Problem};

use crate::day::Day;
use crate::demand::Demand;
use crate::event::outgoing::{Pick, PlanProposed};
use crate::floor::{Floor, Stock};
use crate::plan::{Chain, Layout, StorageList};

/// The smallest change that gives stock a place that it may keep.
#[derive(Default)]
pub struct Repair {
    pub chains: Vec<Chain>,
    /// What a person should see to.
    pub notes: Vec<String>,
    /// The stock for which it found no room.
    pub stuck: Option<String>,
}

/// It respects the pins, rest days, tag rules, blocked locations and open moves of its floor.
pub trait Planner {
    fn floor(&self) -> &Floor<'_>;

    fn repair(&self) -> Repair;

    /// The optimiser's task when a repair is stuck, if arranging the whole area anew may make room.
    fn reset_problem(&self) -> Option<Result<Problem, Broken>> {
        None
    }

    /// The checked chains of an answer to that.
    fn reset(&self, _: &Problem, _: &Answer) -> Result<Vec<Chain>, Broken> {
        Err(Broken::other_kind())
    }

    fn driver(&self) -> Driver<'_>;
}

/// What an area is arranged for.
pub enum Driver<'a> {
    Demand(&'a dyn CostModel),
    Lists(&'a dyn ListPlanner),
}

/// A checked way from the stock as it stands to another layout.
pub struct Offer {
    /// With the savings that the forecast promises.
    pub chains: Vec<Chain>,
    pub layout: Layout,
    pub gap: Option<f64>,
    /// If the layout only comes nearest to a goal such as balance: by how much it misses, and what binds.
    pub shortfall: Option<String>,
}

/// A layout of the quick policy, with the way to it from the one before.
#[derive(Default)]
pub struct Sketch {
    pub layout: Layout,
    pub moving_s: f64,
    pub skus_moved: usize,
}

/// The labour of picking, or a lost profit as labour, and the ways to lower it.
pub trait CostModel: Planner {
    /// It also prices the layouts of earlier days.
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64;

    /// What `after` saved over `before` on a closed day, which had the picks `picked`.
    fn saved_s(&self, before: &Layout, after: &Layout, _: Day, picked: &Demand) -> f64 {
        self.picking_s(before, picked) - self.picking_s(after, picked)
    }

    /// Why no saving can be judged yet, although there is history enough.
    fn lack_of_evidence(&self) -> Option<String> {
        None
    }

    /// Whether what one chain saves can be told without the others.
    fn prices_chains_alone(&self) -> bool {
        true
    }

    /// The dynamic programme's policy: a good layout at a small part of the optimiser's effort.
    ///
    /// This one serves a kind that has a `quick_offer`. At most, one change is undone and the other made.
    fn sketch(&self, from: &Sketch, demand: &Demand, _per_move_s: f64) -> Sketch {
        let offer = self.quick_offer(demand);
        let (chains, layout) = offer.map_or_else(|| (Vec::new(), self.floor().layout()), |it| (it.chains, it.layout));
        Sketch { layout, moving_s: from.moving_s + Chain::moving_s(&chains), skus_moved: Chain::skus_moved(&chains) }
    }

    /// The quick policy's chains, where they may well gain more than the optimiser's.
    fn quick_offer(&self, _: &Demand) -> Option<Offer> {
        None
    }

    /// The fewest days of demand that the optimiser may be given.
    fn shortest_block_days(&self) -> i32 {
        1
    }

    /// The optimiser's task, from the stock as it stands. A move must save `per_move_s`.
    fn problem(&self, demand: &Demand, per_move_s: f64) -> Result<Problem, Broken>;

    /// An answer to `problem` once the area's checker has passed it, priced on `demand`.
    fn verified(&self, problem: &Problem, answer: &Answer, demand: &Demand) -> Result<Offer, Broken>;

    /// A sketch's layout, checked, if it may stand in for an optimised one that does not pay.
    fn second_best(&self, _: &Problem, _sketched: &Layout, _: &Demand) -> Option<Offer> {
        None
    }

    /// Why a plan pays, if not by saving picking.
    fn reason(&self, _: &PlanProposed) -> Option<String> {
        None
    }
}

/// Moves that free room.
pub struct Housekeeping {
    /// Empty unless they pay. Each frees what it says once those before it are done.
    pub chains: Vec<Chain>,
    pub reason: String,
}

/// The checked chains of an answer, and its gap.
pub type PutAway = (Vec<Chain>, Option<f64>);

/// Of an area whose items come and go by lists.
pub trait ListPlanner {
    fn housekeeping(&self) -> Result<Housekeeping, Broken>;

    fn put_away_problem(&self, list: &StorageList) -> Result<Problem, Broken>;

    fn put_away(&self, list: &StorageList, problem: &Problem, answer: &Answer) -> Result<PutAway, Broken>;

    /// The picks of up to `wanted` units of an item. They follow those of earlier orders that are still under way.
    fn retrieve(&self, item: usize, wanted: f64) -> Vec<Pick>;

    /// The items that lie on the top level, and the other stack beneath them.
    fn top_of(&self, stock: &Stock) -> Option<(f64, PlaceIndex)>;
}

/// A problem that a solver may be given.
pub fn sound(problem: Problem) -> Result<Problem, Broken> {
    problem.faults().or(problem).map_err(|faults| Broken(faults.to_string()))
}
