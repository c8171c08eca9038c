//! `reslot stock`

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use reslot_core::stock::StockLine;
use reslot_solve::words::printable;

use super::store_choice::{StoreChoice, sites};

/// List what stands where, as the events have reported it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot stock --config site.toml\n  reslot stock --json > stock.jsonl")]
pub struct Stock {
    #[command(flatten)]
    records: StoreChoice,
    /// [default: every site in the store]
    #[arg(long)]
    site: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

impl Stock {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let history = self.records.open()?;
        let (view, mut output) = (history.view()?, BufWriter::new(std::io::stdout().lock()));
        let stored = sites(&history, self.site.as_deref())?.into_iter().map(|id| view.site(&id));
        let stored: Vec<_> = stored.collect::<Result<_, _>>()?;
        drop(view);
        let lines = stored.iter().flatten().flat_map(|site| site.records().ledger.lines(&site.records().warehouse));
        if self.json {
            for line in lines {
                writeln!(output, "{}", serde_json::to_string(&line)?)?;
            }
        } else {
            write_table(&mut output, lines)?;
        }
        output.flush()?;
        Ok(ExitCode::SUCCESS)
    }
}

fn write_table<'a>(output: &mut impl Write, lines: impl Iterator<Item = StockLine<'a>>) -> std::io::Result<()> {
    let cells = |line: StockLine| {
        [line.site, line.sku, line.location.unwrap_or("?"), &line.quantity.0.to_string()].map(printable)
    };
    let rows: Vec<[String; 4]> =
        [["site", "SKU", "location", "quantity"].map(String::from)].into_iter().chain(lines.map(cells)).collect();
    let [a, b, c, d] = [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter()
        .try_for_each(|[site, sku, at, quantity]| writeln!(output, "{site:a$}  {sku:b$}  {at:c$}  {quantity:>d$}"))
}
