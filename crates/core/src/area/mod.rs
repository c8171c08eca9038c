//! What a review needs of each kind of storage.

pub mod aisles;
pub mod block_stack;
mod floor;
pub mod lots;
mod model;
pub mod pick_loop;
mod places;
pub mod rack;
pub mod scattered;

pub use floor::{Floor, Item, Layout, Slot};
pub use model::{Model, Repair, Verified, model};
pub use places::{Place, Places};
pub use reslot_solve::{
    Answer, Broken, Effort, Leg, PlaceIndex, Placement, Problem, Relocation, Room, Status, connected, has_room,
    working_order,
};
