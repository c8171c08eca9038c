//! What is to be simulated, as the command line says it.

use reslot_core::day::Day;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Preset {
    /// One area of aisles
    Aisles,
    /// A pick loop, with aisles for what it leaves out
    Grocery,
    /// Scattered storage, whose orders follow themes
    Scattered,
    /// A block store, with daily storage and shipping lists; a line is a pallet
    #[value(alias = "block_stack")]
    BlockStack,
    /// A shop's rack
    Rack,
}

#[derive(Debug, Clone, clap::Args)]
pub struct Scenario {
    /// The kind of warehouse
    #[arg(long, value_enum, default_value_t = Preset::Aisles)]
    pub preset: Preset,
    /// The same seed gives the same files
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The first day
    #[arg(long, value_name = "DATE", default_value = "2026-01-05", value_parser = start)]
    pub start: Day,
    #[arg(long, value_name = "N", default_value_t = 182, value_parser = clap::value_parser!(i32).range(1..=3660))]
    pub days: i32,
    /// [default: 600; 200 if scattered, 60 in a rack, 40 in a block store]
    #[arg(long, value_name = "N", default_value_t = 600, value_parser = clap::value_parser!(u32).range(1..=200_000))]
    #[arg(default_value_ifs = [("preset", "scattered", "200"), ("preset", "rack", "60"), ("preset", "block-stack", "40")])]
    #[arg(hide_default_value = true)]
    pub skus: u32,
    /// Order lines on an average working day [default: 3000; 1500 if scattered, 150 in a rack or block store]
    #[arg(default_value_ifs = [("preset", "scattered", "1500"), ("preset", "rack", "150"), ("preset", "block-stack", "150")])]
    #[arg(hide_default_value = true)]
    #[arg(long, value_name = "N", default_value_t = 3000, value_parser = clap::value_parser!(u32).range(1..=5_000_000))]
    pub lines_per_day: u32,
    /// [default: 12; 4 if scattered or in a rack]
    #[arg(default_value_ifs = [("preset", "scattered", "4"), ("preset", "rack", "4")], hide_default_value = true)]
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub lines_per_order: u32,
    /// Demand keeps its weekday pattern, but has no seasons, drift or promotions
    #[arg(long)]
    pub steady: bool,
}

fn start(text: &str) -> Result<Day, String> {
    let day: Day = text.parse()?;
    (1970..2900).contains(&day.date().year()).then_some(day).ok_or_else(|| "use a date from 1970 to 2899".into())
}
