//! What a review needs to know about a kind of area.

use super::{Answer, Broken, Floor, Layout, PlaceIndex, Problem, Relocation, Room, aisles, pick_loop};
use crate::config::Kind;
use crate::demand::Demand;

/// The smallest change that gives stock a place that it may keep.
pub struct Repair {
    pub layout: Layout,
    /// What it could not mend, for a person to see to.
    pub notes: Vec<String>,
}

/// A solver's layout that the checker has passed.
pub struct Verified {
    pub layout: Layout,
    pub gap: Option<f64>,
    /// If the layout only comes nearest to a goal such as balance: by how much it misses, and what binds.
    pub shortfall: Option<String>,
}

/// One floor's policy, costs and rules. Layouts that it takes and gives follow the floor's items,
/// except in `picking_s`, which also prices the layouts of earlier days.
pub trait Model {
    fn floor(&self) -> &Floor<'_>;

    /// The labour of picking `demand`.
    fn picking_s(&self, layout: &Layout, demand: &Demand) -> f64;

    /// What some relocations from the present layout save.
    fn saving_s(&self, relocations: &[Relocation], demand: &Demand) -> f64;

    /// A good layout in about a millisecond, which is what the dynamic programme can afford.
    fn quick_layout(&self, from: &Layout, demand: &Demand, per_move_s: f64) -> Layout;

    /// The fewest days of demand that the optimiser may be given.
    fn shortest_block_days(&self) -> i32 {
        1
    }

    /// The optimiser's task, starting from the present layout.
    fn problem(&self, demand: &Demand, per_move_s: f64) -> Problem;

    /// The layout of a solution to `problem`, once the area's checker has passed it.
    fn verified(&self, problem: &Problem, answer: &Answer) -> Result<Verified, Broken>;

    /// The quick policy's layout, checked, if it may stand in for an optimised one that does not pay.
    fn second_best(&self, _problem: &Problem, _quick: &Layout) -> Option<Verified> {
        None
    }

    fn needs_repair(&self) -> bool;

    fn repair(&self, demand: &Demand) -> Repair;

    /// The room left at each place under the present layout.
    fn free_room(&self) -> Vec<Room>;

    /// The room that an item takes at a place.
    fn size(&self, item: usize, place: PlaceIndex) -> Room;

    /// Whether a rule over the whole area needs this relocation made together with all others like it.
    fn is_tied(&self, _: &Relocation) -> bool {
        false
    }

    /// The way from the depot to a place, for the cost of carrying stock and for a plan's reasons.
    fn distance_m(&self, place: PlaceIndex) -> f64;
}

/// For a floor of aisles or of a pick loop. Areas that keep lots have no floor.
pub fn model<'a>(floor: Floor<'a>) -> Box<dyn Model + 'a> {
    match floor.area.kind {
        Kind::PickLoop => Box::new(pick_loop::PickLoop::new(floor)),
        Kind::Aisles | Kind::Scattered | Kind::BlockStack | Kind::Rack => Box::new(aisles::Aisles::new(floor)),
    }
}
