//! `reslot import`

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use encoding_rs::Encoding;
use reslot_core::config::{STAGING, SiteSpec};
use reslot_core::demand::Calendar;

use super::progress;
use super::shared::{choose_site, remark};
use crate::config::{self};
use crate::import::{self, Complete, DateOrder, Kind, Mapping, Options};
use crate::store::History;

/// Turn a CSV, TSV or xlsx export into events, and print them as JSON Lines in time order
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot import orders orders.csv --config reslot.toml > events.jsonl\n  \
    reslot import orders orders.xlsx --stock stock.xlsx --config reslot.toml > events.jsonl\n  \
    reslot import stock bins.csv --column location=Fach --at 2026-03-01 --config reslot.toml")]
pub struct Import {
    kind: Kind,
    /// The export, or - for standard input
    file: PathBuf,
    #[arg(long, value_name = "FILE", default_value = "reslot.toml")]
    config: PathBuf,
    /// [default: the only site]
    #[arg(long)]
    site: Option<String>,
    /// A column that is not recognised, such as sku=Artikel or width_cm=B. With no header, the field is left out
    #[arg(long, value_name = "FIELD=HEADER")]
    column: Vec<Mapping>,
    /// For dates whose order no row shows
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The decimal mark, for numbers such as 1,400
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The code page, such as windows-1250, if it is guessed wrongly
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// The sheet of a workbook [default: the one that has the columns]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Codes that are not goods, such as POST,FEE
    #[arg(long, value_name = "CODES", value_delimiter = ',')]
    skip_sku: Vec<String>,
    /// When stock or master data was true [default: each row's date, or else when the file was saved]
    #[arg(long, value_name = "DATE")]
    at: Option<String>,
    /// With orders: a stock list, taken as what stood on their first day
    #[arg(long, value_name = "FILE")]
    stock: Option<PathBuf>,
    /// With orders: master data, taken as true from their first day
    #[arg(long, value_name = "FILE")]
    skus: Option<PathBuf>,
    /// With stock: the file is all the stock there is, so the locations that it leaves out are empty
    #[arg(long)]
    complete: bool,
    /// With --complete: go on even if that empties a large share of the locations
    #[arg(long, requires = "complete")]
    allow_emptying: bool,
    /// Print no events, and exit with 1, if any row cannot be read
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum DecimalMark {
    Point,
    Comma,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let label = match name.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("use a name such as windows-1252, shift_jis or utf-8")
}

impl Import {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let is_orders = self.kind == Kind::Orders;
        ensure!(is_orders || self.stock.is_none() && self.skus.is_none(), "--stock and --skus go with `import orders`");
        ensure!(!is_orders || self.at.is_none(), "orders have their own dates; --at is for stock and master data");
        ensure!(self.kind == Kind::Stock || !self.complete, "--complete goes with `import stock`");
        let config = config::load(&self.config)?;
        let site = choose_site(&config, self.site.as_deref())?;
        let at = self.at.as_ref().map(|text| {
            import::time_given(text, &site.settings)
                .with_context(|| format!("--at {text:?} is not a date like 2026-03-01"))
        });
        let mut options = Options {
            columns: self.column.clone(),
            date_order: self.date_order,
            decimal_mark: self.decimal.map(|mark| if mark == DecimalMark::Point { '.' } else { ',' }),
            encoding: self.encoding,
            sheet: self.sheet.clone(),
            skipped_skus: self.skip_sku.clone(),
            at: at.transpose()?,
            complete: self.complete.then(|| self.completeness(&config.store.path, site)).transpose()?,
        };
        let events = self.read(self.kind, &self.file, site, &options)?;

        let calendar = Calendar::new(&site.settings);
        options.at = events.first().map(|first| calendar.start_of(calendar.day_of(first.time)));
        (options.columns, options.sheet) = (Vec::new(), None);
        let mut opening = Vec::new();
        for (kind, path) in [(Kind::Skus, &self.skus), (Kind::Stock, &self.stock)] {
            let Some(path) = path else { continue };
            let day = options.at.map_or(String::new(), |at| calendar.day_of(at).to_string());
            let hint = || format!("import {} by itself, with its own options and --at {day}", path.display());
            opening.extend(self.read(kind, path, site, &options).with_context(hint)?);
        }

        let mut output = BufWriter::new(std::io::stdout().lock());
        for event in opening.iter().chain(&events) {
            writeln!(output, "{}", serde_json::to_string(event)?)?;
        }
        output.flush()?;
        Ok(ExitCode::SUCCESS)
    }

    fn completeness(&self, store: &Path, site: &SiteSpec) -> anyhow::Result<Complete> {
        let stored = store.is_file().then(|| History::open(store)?.view()?.site(&site.settings.id)).transpose()?;
        let stocked = stored.flatten().map(|site| {
            let lines = site.records().listing().lines().into_iter().filter(|line| line.quantity.0 > 0.0);
            // The cart is reslot's own name, which a stock list does not know.
            lines.filter_map(|line| line.location).filter(|&at| at != STAGING).map(String::from).collect()
        });
        Ok(Complete { stocked, may_empty_many: self.allow_emptying })
    }

    fn read(
        &self,
        kind: Kind,
        path: &Path,
        site: &SiteSpec,
        options: &Options,
    ) -> anyhow::Result<Vec<reslot_core::event::Event>> {
        let rows = progress::counter("rows");
        let import::Import { events, summary } = import::import(kind, path, site, options, &|| rows.inc(1))?;
        drop(rows);
        remark(format!("{}: {summary}", path.display()).trim_end());
        ensure!(!events.is_empty(), "{} has no row that can be used", path.display());
        ensure!(!self.strict || summary.faulty_rows == 0, "{} has rows that cannot be read", path.display());
        Ok(events)
    }
}
