//! The kinds of storage. Each has its problem, its solver, its own checker, and a model for reviews.

pub mod aisles;
mod annealing;
pub mod block_stack;
mod capacity;
mod descent;
mod effort;
mod findings;
mod floor;
mod kinds;
pub mod lots;
mod model;
mod ordering;
pub mod pick_loop;
mod places;
mod problem_file;
mod proving;
pub mod rack;
pub mod scattered;
mod solution;
mod validation;

pub use effort::Effort;
pub use floor::{Floor, Item, Layout, Relocation, Slot};
pub use kinds::{Answer, Problem};
pub use model::{Model, Repair, Room, Verified, has_room, model};
pub use ordering::{Leg, connected, working_order};
pub use places::{Place, PlaceIndex, Places};
pub use solution::{Broken, Placement, Solution, Status};
