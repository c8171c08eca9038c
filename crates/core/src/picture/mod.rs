//! An area as it stands, and on the other side of a plan, described for drawing.

mod loads;
mod spots;

pub use loads::{deviations, station_loads};
pub use spots::{Good, Spot, moves_left, spots, undoing};
