//! Help for unit tests.

pub use reslot_solve::testing::seeded;

use crate::config::{Area, Clock, Cost, Execution, Location, Site, SiteSpec};

/// A site with one aisles area of locations `L0`, `L1` and so on, each ten metres beyond the last.
pub fn site(locations: usize) -> SiteSpec {
    let location = |at: usize| Location {
        id: format!("L{at}"),
        measures: [("distance_m".into(), 10.0 * at as f64)].into(),
        ..Location::default()
    };
    let area = Area {
        id: "floor".into(),
        cost: Cost { per_plan_s: 100.0, per_move_s: 10.0, ..Cost::default() },
        ..Area::default()
    };
    let settings = Site {
        id: "main".into(),
        clock: Clock::Events,
        execution: Execution::Assumed,
        area: vec![area],
        ..Site::default()
    };
    SiteSpec { settings, locations: vec![(0..locations).map(location).collect()] }
}
