//! `reslot generate`

use std::io::Write;
use std::process::ExitCode;

use clap::value_parser;
use reslot_solve::Problem;
use reslot_solve::generate::loop_problem::{self, Shape};
use reslot_solve::generate::{rack_problem, scattered_problem};

/// Print a seeded synthetic problem for `reslot solve`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  reslot generate pick-loop --seed 1 > loop.json")]
pub struct Generate {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(clap::Subcommand)]
enum Kind {
    #[command(alias = "pick_loop")]
    PickLoop(PickLoop),
    Rack(Rack),
    Scattered(Scattered),
}

/// A grocery pick loop, by default of the size in the paper by Winkelmann and others
#[derive(clap::Args)]
struct PickLoop {
    /// The SKUs that compete for the loop
    #[arg(long, value_name = "N", default_value_t = Shape::default().skus as u32, value_parser = value_parser!(u32).range(..=1_000_000))]
    skus: u32,
    /// The stations
    #[arg(long, value_name = "N", default_value_t = Shape::default().stations, value_parser = value_parser!(u32).range(1..=1000))]
    stations: u32,
    /// The shelves at each station
    #[arg(long, value_name = "N", default_value_t = Shape::default().shelves_per_station, value_parser = value_parser!(u32).range(1..=1000))]
    shelves: u32,
    /// How common each rank is, from rank 1 up
    #[arg(long, value_name = "A,B,..", value_delimiter = ',', default_values_t = Shape::default().rank_mix, value_parser = up_to(1e6))]
    rank_mix: Vec<f64>,
    /// The share by which a station's shelves may be wider or narrower than the usual
    #[arg(long, value_name = "SHARE", default_value_t = Shape::default().unevenness, value_parser = up_to(1.0))]
    unevenness: f64,
    /// The weight of importance against picking efficiency
    #[arg(long, value_name = "WEIGHT", default_value_t = Shape::default().alpha, value_parser = up_to(1.0))]
    alpha: f64,
    /// How far a station's picks may lie from the mean
    #[arg(long, value_name = "SHARE", default_value_t = Shape::default().max_deviation, value_parser = up_to(1e3))]
    max_deviation: f64,
    /// Slot the loop, then let demand drift: the standard deviation of each SKU's log change
    #[arg(long, value_name = "SIGMA", value_parser = up_to(2.0))]
    drift: Option<f64>,
    /// The budget for re-slotting after the drift
    #[arg(long, value_name = "N", requires = "drift")]
    max_moves: Option<usize>,
    /// The same seed gives the same problem
    #[arg(long, value_name = "N", default_value_t = Shape::default().seed)]
    seed: u64,
}

/// A rack of boxed goods, like those in the paper by Czerniachowska and others
#[derive(clap::Args)]
struct Rack {
    /// The SKUs, each of which must have a facing
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = value_parser!(u32).range(..=10_000))]
    skus: u32,
    /// The shelves
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u32).range(1..=100))]
    shelves: u32,
    /// The width of each shelf
    #[arg(long, value_name = "MM", default_value_t = 5000, value_parser = value_parser!(u32).range(1..=1_000_000))]
    width_mm: u32,
    /// The same seed gives the same problem
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// A store of parallel aisles, with the orders that its SKUs are to be scattered for
#[derive(clap::Args)]
struct Scattered {
    /// The locations
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = value_parser!(u32).range(1..=100_000))]
    locations: u32,
    /// The locations of one aisle, on both its sides
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..=100_000))]
    per_aisle: u32,
    /// The SKUs
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = value_parser!(u32).range(1..=100_000))]
    skus: u32,
    /// The orders
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = value_parser!(u32).range(..=100_000))]
    orders: u32,
    /// Follow the paper by Gámez Albán and others: capacities by SKU, and orders for about half of all SKUs
    #[arg(long)]
    as_in_paper: bool,
    /// Drop lines at random until the orders want no more units than this
    #[arg(long, value_name = "N")]
    max_units: Option<u32>,
    /// The same seed gives the same problem
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

fn up_to(most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (0.0..=most).contains(number));
        number.ok_or_else(|| format!("use a number from 0 to {most}"))
    }
}

impl Generate {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let problem = match self.kind {
            Kind::PickLoop(options) => options.generate()?,
            Kind::Scattered(options) => options.generate()?,
            Kind::Rack(Rack { skus, shelves, width_mm, seed }) => {
                Problem::Rack(rack_problem::generate(skus, shelves, width_mm, seed))
            }
        };
        writeln!(std::io::stdout(), "{}", serde_json::to_string(&problem)?)?;
        Ok(ExitCode::SUCCESS)
    }
}

impl PickLoop {
    fn generate(self) -> anyhow::Result<Problem> {
        let Self { skus, stations, shelves, rank_mix, unevenness, alpha, max_deviation, drift, max_moves, seed } = self;
        anyhow::ensure!(rank_mix.iter().any(|&share| share > 0.0), "--rank-mix is all zeros; give some rank a share");
        let skus = skus as usize;
        let shape =
            Shape { skus, stations, shelves_per_station: shelves, rank_mix, unevenness, alpha, max_deviation, seed };
        let mut problem = loop_problem::generate(&shape);
        if let Some(drift) = drift {
            problem = loop_problem::after_drift(problem, drift, seed);
            problem.max_moves = max_moves;
        }
        Ok(Problem::PickLoop(problem))
    }
}

impl Scattered {
    fn generate(self) -> anyhow::Result<Problem> {
        let Self { locations, per_aisle, skus, orders, as_in_paper, max_units, seed } = self;
        anyhow::ensure!(
            !as_in_paper || (skus <= 1000 && locations.max(orders) <= 5000),
            "--as-in-paper lists most SKUs in every location and order; use at most 1000 SKUs, and 5000 of the others"
        );
        let shape = scattered_problem::Shape { locations, per_aisle, skus, orders, as_in_paper, max_units, seed };
        Ok(Problem::Scattered(scattered_problem::generate(&shape)))
    }
}
