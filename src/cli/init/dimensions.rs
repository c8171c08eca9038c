//! The options that give a new site's size.

use clap::value_parser;

#[derive(clap::Args)]
pub struct Dimensions {
    /// Aisles with locations on both sides, also those beside a pick loop [default: 20; scattered: 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub aisles: Option<u32>,
    /// Bays along an aisle, each a metre long [default: 25]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub bays: Option<u32>,
    /// Locations above one another in a bay [default: 4; scattered: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=99))]
    pub levels: Option<u32>,
    /// A pick loop's stations [default: 6]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub stations: Option<u32>,
    /// Shelves at each station [default: 12], or in a rack [default: 5]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub shelves: Option<u32>,
    /// The width of a shelf [default: 1200; rack: 3600]
    #[arg(long, value_name = "MM", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub width_mm: Option<u32>,
    /// A block store's rows, each a department [default: 4]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub rows: Option<u32>,
    /// Stacks side by side in a row [default: 20]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=999))]
    pub stacks: Option<u32>,
    /// The items that a stack takes [default: 12], or the units of a scattered location [default: 40]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub capacity: Option<u32>,
}
