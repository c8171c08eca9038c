//! `reslot stock`

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use reslot_core::event::outgoing::label;
use reslot_core::stock::StockLine;
use reslot_solve::words::printable;

use super::store_choice::{StoreChoice, sites};
use crate::table::{csv_writer, inert};

const COLUMNS: [&str; 7] = ["site", "sku", "location", "quantity", "estimate", "since", "doubt"];

/// List what stands where, since when, and what is in doubt
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot stock --config site.toml\n  reslot stock --doubts --csv > to-count.csv")]
pub struct Stock {
    #[command(flatten)]
    records: StoreChoice,
    /// [default: every site in the store]
    #[arg(long)]
    site: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Print CSV for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// List only what a move has contradicted, and should be counted
    #[arg(long)]
    doubts: bool,
}

impl Stock {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let history = self.records.open()?;
        let (view, mut output) = (history.view()?, BufWriter::new(std::io::stdout().lock()));
        let stored = sites(&history, self.site.as_deref())?.into_iter().map(|id| view.site(&id));
        let stored: Vec<_> = stored.collect::<Result<_, _>>()?;
        drop(view);
        let lines = stored.iter().flatten().flat_map(|site| site.records().listing().lines());
        let lines = lines.filter(|line| line.doubt.is_some() || !self.doubts);
        if self.json {
            for line in lines {
                writeln!(output, "{}", serde_json::to_string(&line)?)?;
            }
        } else if self.csv {
            write_csv(&mut output, lines)?;
        } else {
            write_table(&mut output, lines)?;
        }
        output.flush()?;
        Ok(ExitCode::SUCCESS)
    }
}

/// `text` makes a user's words safe for where they go.
fn cells(line: &StockLine, text: fn(&str) -> String) -> [String; 7] {
    let [site, sku, location] = [line.site, line.sku, line.location.unwrap_or_default()].map(text);
    let (since, doubt) = (format!("{:.0}", line.since), line.doubt.as_ref().map(label).unwrap_or_default());
    [site, sku, location, line.quantity.0.to_string(), line.estimate.to_string(), since, doubt]
}

fn write_csv<'a>(output: impl Write, mut lines: impl Iterator<Item = StockLine<'a>>) -> csv::Result<()> {
    let mut writer = csv_writer(output)?;
    writer.write_record(COLUMNS)?;
    lines.try_for_each(|line| writer.write_record(cells(&line, inert)))?;
    Ok(writer.flush()?)
}

fn write_table<'a>(output: &mut impl Write, lines: impl Iterator<Item = StockLine<'a>>) -> std::io::Result<()> {
    let rows = lines.map(|line| cells(&StockLine { location: line.location.or(Some("?")), ..line }, printable));
    let rows = Vec::from_iter([COLUMNS.map(String::from)].into_iter().chain(rows));
    let [a, b, c, d, e, f] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|[site, sku, at, quantity, estimate, since, doubt]| {
        let row = format!("{site:a$}  {sku:b$}  {at:c$}  {quantity:>d$}  {estimate:>e$}  {since:f$}  {doubt}");
        writeln!(output, "{}", row.trim_end())
    })
}
