//! The list of the kinds. Nothing else in the core asks which kind an area is.

use reslot_solve::geometry::Geometry;

use super::{Planner, Registration, aisles, block_stack, pick_loop, rack, scattered};
use crate::config::{Area, Kind, Location};
use crate::demand::Demand;
use crate::floor::Floor;
use crate::warehouse::{Picking, StockRules};

pub fn of(kind: Kind) -> &'static Registration {
    match kind {
        Kind::Aisles => &aisles::KIND,
        Kind::PickLoop => &pick_loop::KIND,
        Kind::Scattered => &scattered::KIND,
        Kind::BlockStack => &block_stack::KIND,
        Kind::Rack => &rack::KIND,
    }
}

/// Whether an area's SKUs each have a pick face.
pub fn has_faces(area: &Area) -> bool {
    (of(area.kind).stock_rules)(area).picking == Picking::OneFace
}

pub fn survey(area: &Area, locations: &[Location]) -> (StockRules, Geometry) {
    ((of(area.kind).stock_rules)(area), (of(area.kind).geometry)(area, locations))
}

/// `horizon` is the demand that is expected within the area's horizon.
pub fn planner<'a>(floor: Floor<'a>, horizon: &'a Demand) -> Box<dyn Planner + 'a> {
    (of(floor.area.kind).planner)(floor, horizon)
}
