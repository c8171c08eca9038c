//! The core's speed and the worth of its decisions, as Markdown tables.
//!
//! `cargo bench --bench daemon` runs them all; words after `--` pick some by name.

mod aisles;
mod audit;
mod drain;
mod ingest;
mod restart;
#[allow(dead_code, clippy::unwrap_used, reason = "the tests' broker and daemon, of which only a part is needed")]
#[path = "../../tests/product/support/mod.rs"]
mod rig;
mod scale;
mod site;
#[path = "../support/mod.rs"]
mod support;

fn main() -> anyhow::Result<()> {
    support::run_chosen(&[
        ("ingest", ingest::beside_a_parse),
        ("drain", drain::beside_kcat),
        ("scale", scale::tenfold),
        ("restart", restart::after_a_year),
        ("replay", site::replay),
        ("review", site::review),
        ("audit", audit::year),
        ("aisles", aisles::solve),
        ("payback", site::payback),
    ])
}
