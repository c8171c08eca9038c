//! Seeded warehouses and demand.

pub mod loop_problem;
