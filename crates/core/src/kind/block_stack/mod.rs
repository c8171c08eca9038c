//! Block stores: pallets in stacks on the floor, with a top level over neighbours.

mod housekeeping;
mod obstacles;
mod planner;
mod put_away;
mod retrieval;
mod store;

use self::store::BlockStore;
use super::Registration;
use super::registration::no_distances;
use crate::warehouse::{Picking, StockRules};

pub static KIND: Registration = Registration {
    in_words: "a block store",
    measures: &["capacity"],
    optional_measures: &["top"],
    labels: &["department", "next_to", "successors"],
    misfits: |_, _, _| Vec::new(),
    stock_rules: |_| StockRules::new(Picking::ByList),
    geometry: no_distances,
    planner: |floor, _| Box::new(BlockStore::new(floor)),
    obstacles: |records, _, plan| obstacles::obstacles(records, plan),
};
