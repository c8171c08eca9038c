//! A block store in a review.

use std::collections::BTreeMap;

use reslot_solve::{Answer, Broken, PlaceIndex, Problem};

use super::store::BlockStore;
use crate::config::STAGING;
use crate::event::outgoing::Pick;
use crate::floor::{Floor, Stock};
use crate::kind::planner::sound;
use crate::kind::{Driver, Housekeeping, ListPlanner, Planner, Repair};
use crate::plan::{Chain, StorageList};

impl Planner for BlockStore<'_> {
    fn floor(&self) -> &Floor<'_> {
        &self.floor
    }

    fn repair(&self) -> Repair {
        let (records, mut repair) = (self.floor.records, self.clear_stacks());
        let waiting =
            records.warehouse.names.by_name().filter(|&sku| records.waits_at(sku).is_some_and(|at| at != STAGING));
        let unlisted = waiting.filter(|&sku| records.warehouse.home_area(sku) == self.floor.area_index).map(|sku| {
            let name = records.warehouse.names.name(sku);
            format!("SKU {name:?} has stock outside, which gets no stack until a storage list names it.")
        });
        repair.notes.splice(..0, unlisted);
        repair
    }

    fn driver(&self) -> Driver<'_> {
        Driver::Lists(self)
    }
}

impl ListPlanner for BlockStore<'_> {
    fn housekeeping(&self) -> Result<Housekeeping, Broken> {
        self.free_room()
    }

    fn put_away_problem(&self, list: &StorageList) -> Result<Problem, Broken> {
        let items = self.floor.items.iter().enumerate();
        let listed: BTreeMap<usize, i64> =
            items.filter_map(|(at, item)| Some((at, *list.items.get(&item.sku)?))).collect();
        sound(Problem::BlockStack(self.problem_for(&listed)))
    }

    fn put_away(
        &self,
        list: &StorageList,
        problem: &Problem,
        answer: &Answer,
    ) -> Result<(Vec<Chain>, Option<f64>), Broken> {
        let (Problem::BlockStack(problem), Answer::BlockStack(solution)) = (problem, answer) else {
            return Err(Broken::other_kind());
        };
        Ok((self.chains_for(problem, solution, &list.from, list.time)?, solution.gap))
    }

    fn retrieve(&self, item: usize, wanted: f64) -> Vec<Pick> {
        self.picks(item, wanted)
    }

    fn top_of(&self, stack: &Stock) -> Option<(f64, PlaceIndex)> {
        BlockStore::top_of(self, stack)
    }
}
