//! What scattered stores, block stores and racks share: a SKU stands in many locations, and moves have quantities.

mod errand;
mod model;
mod rehousing;
mod storage;

pub use errand::{Errand, Transfer};
pub use model::{Arrangement, Change, Evidence, LotModel, Mending, model};
pub use rehousing::rehouse;
pub use storage::{Age, Goods, Lot, LotState, Storage, room_for, whole};
