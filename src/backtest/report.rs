//! A backtest's result, as JSON and as a table.

use std::fmt;
use std::ops::Range;

use reslot_core::config::SiteSpec;
use reslot_core::day::Day;
use reslot_core::event::outgoing::rounded;
use reslot_core::kind;
use reslot_solve::words::duration;
use serde::Serialize;

use super::run::{CADENCES, Run, Spent};

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub tables: Vec<Table>,
    /// What the figures assume, or leave out.
    pub notes: Vec<String>,
}

/// One site at one setting of prices.
#[derive(Debug, Serialize)]
pub struct Table {
    pub site: String,
    pub first_day: Day,
    pub last_day: Day,
    pub prices: Vec<AreaPrices>,
    pub strategies: Vec<Row>,
}

#[derive(Debug, Serialize)]
pub struct AreaPrices {
    pub area: String,
    pub per_plan_s: f64,
    pub per_move_s: f64,
}

#[derive(Debug, Serialize)]
pub struct Row {
    pub strategy: &'static str,
    pub picking_s: f64,
    pub reslotting_s: f64,
    pub total_s: f64,
    /// Against the total of "never".
    pub saved_percent: f64,
    pub plans: usize,
    pub moves: usize,
    /// At the close of each day.
    #[serde(skip)]
    pub running_total_s: Vec<f64>,
}

impl Table {
    /// The first of `runs` is the one that the others are held against.
    pub(super) fn new<'a>(
        spec: &SiteSpec,
        scored: &Range<Day>,
        runs: impl Iterator<Item = &'a (&'static str, Run)>,
    ) -> Self {
        let areas = &spec.settings.area;
        let mut baseline_s = None;
        let priced_s = |spent: &Spent| -> f64 {
            let costs = spent.plans.iter().zip(areas).map(|(made, area)| {
                area.cost.per_plan_s * made.plans as f64 + area.cost.per_move_s * made.moves as f64 + made.extra_s
            });
            costs.sum()
        };
        let row = |(strategy, Run { days, total: run }): &(&'static str, Run)| {
            let reslotting_s = priced_s(run);
            let total_s = run.picking_s + reslotting_s;
            let baseline_s = *baseline_s.get_or_insert(total_s);
            Row {
                strategy,
                picking_s: rounded(run.picking_s, 0),
                reslotting_s: rounded(reslotting_s, 0),
                total_s: rounded(total_s, 0),
                saved_percent: if baseline_s > 0.0 { rounded(100.0 * (1.0 - total_s / baseline_s), 2) } else { 0.0 },
                plans: run.plans.iter().map(|made| made.plans).sum(),
                moves: run.plans.iter().map(|made| made.moves).sum(),
                running_total_s: days.iter().map(|spent| spent.picking_s + priced_s(spent)).collect(),
            }
        };
        let prices = areas.iter().filter(|area| kind::has_faces(area)).map(|a| AreaPrices {
            area: a.id.clone(),
            per_plan_s: a.cost.per_plan_s,
            per_move_s: a.cost.per_move_s,
        });
        Self {
            site: spec.settings.id.clone(),
            first_day: scored.start,
            last_day: scored.end - 1,
            prices: prices.collect(),
            strategies: runs.map(row).collect(),
        }
    }

    /// The result in plain words.
    pub fn verdict(&self) -> String {
        let row = |name: &str| self.strategies.iter().find(|row| row.strategy == name);
        let cadences = CADENCES.into_iter().filter_map(|(name, _)| row(name));
        let best = cadences.max_by(|a, b| a.saved_percent.total_cmp(&b.saved_percent));
        let (Some(never), Some(reslot), Some(best)) = (row("never"), row("reslot"), best) else { return String::new() };
        let verb = |row: &Row| if row.saved_percent < 0.0 { "lost" } else { "saved" };
        format!(
            "After paying for every move, reslot {} {} of labour ({:.1}%) against never re-slotting.\n\
             The best fixed rhythm, {}, {} {:.1}%. Hindsight knows each week's orders in advance.",
            verb(reslot),
            duration((never.total_s - reslot.total_s).abs()),
            reslot.saved_percent.abs(),
            best.strategy,
            verb(best),
            best.saved_percent.abs()
        )
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Site {}, {} to {}, in hours of labour", self.site, self.first_day, self.last_day)?;
        for AreaPrices { area, per_plan_s, per_move_s } in &self.prices {
            writeln!(f, "{area}: {per_plan_s} s a plan + {per_move_s} s a move")?;
        }
        writeln!(
            f,
            "\n{:<10}{:>11}{:>13}{:>11}{:>9}{:>7}{:>8}",
            "", "picking", "re-slotting", "total", "saved", "plans", "moves"
        )?;
        for Row { strategy, picking_s, reslotting_s, total_s, saved_percent, plans, moves, .. } in &self.strategies {
            let [picking, reslotting, total] = [picking_s, reslotting_s, total_s].map(|seconds| seconds / 3600.0);
            writeln!(
                f,
                "{strategy:<10}{picking:>11.1}{reslotting:>13.1}{total:>11.1}{saved_percent:>8.2}%{plans:>7}{moves:>8}"
            )?;
        }
        Ok(())
    }
}
