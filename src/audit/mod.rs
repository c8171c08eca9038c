//! What can be learned from a store's journal: whether it bears out all that was published, why
//! a day was decided as it was, and a log to take elsewhere.

mod answers;
mod check;
mod difference;
mod ends;
mod entries;
mod expected_state;
pub mod export;
mod inquiry;
mod output_topic;
mod report;
mod rerun;

pub use check::{Scope, audit};
pub use inquiry::{Inquiry, arrived, inquire};
pub use output_topic::OutputTopic;
pub use report::Report;
