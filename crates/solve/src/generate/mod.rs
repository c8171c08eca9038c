//! Seeded problems, shaped like those of the papers.

mod chance;
pub mod loop_problem;
pub mod rack_problem;
pub mod scattered_problem;

pub use chance::Chance;
