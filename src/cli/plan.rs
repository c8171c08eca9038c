//! `reslot plan`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use jiff::Timestamp;
use reslot_core::config::Clock;
use reslot_core::event::incoming::{ChainCancelled, ReviewRequested, Verdict};
use reslot_core::event::{Code, Event, Payload, Record, SpecVersion};
use reslot_solve::words::printable;

use super::logging::{self, Format};
use super::plan_view::{PlanView, Progress};
use super::shared::{block_on, choose_site, load_with_kafka, remark};
use crate::config::{self, Loaded};
use crate::kafka::{Feed, Key};
use crate::store::History;

/// List, show, approve and reject plans, cancel a chain, or ask for a review
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  reslot plan list --config site.toml\n  \
    reslot plan approve main.floor.2026-03-01.1 --by shift-lead --config site.toml")]
pub struct Plan {
    #[command(subcommand)]
    action: Action,
    #[arg(long, value_name = "FILE", global = true, default_value = "reslot.toml")]
    config: PathBuf,
    /// Read this SQLite file instead of the configured one
    #[arg(long, value_name = "DB", global = true)]
    state: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the open plans
    List {
        /// Closed plans too
        #[arg(long)]
        all: bool,
        #[arg(long)]
        json: bool,
    },
    /// Show a plan with its moves, and each chain's progress
    Show {
        plan_id: String,
        /// Print its events as JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Release a proposed plan
    Approve(Word),
    /// Close a plan that should not be carried out
    Reject(Word),
    /// End one chain of a plan, begun or not. The others go on
    Cancel {
        #[command(flatten)]
        word: Word,
        /// The chain's number, as `reslot plan show` gives it
        #[arg(value_name = "CHAIN", required_unless_present = "chain")]
        number: Option<usize>,
        /// The same, as a flag
        #[arg(long, value_name = "N", conflicts_with = "number")]
        chain: Option<usize>,
    },
    /// Ask for a review now, on the days closed so far
    Review {
        /// [default: the only site]
        #[arg(long)]
        site: Option<String>,
        /// [default: every area]
        #[arg(long)]
        area: Option<String>,
        #[command(flatten)]
        sender: Sender,
    },
}

#[derive(clap::Args)]
struct Word {
    plan_id: String,
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[command(flatten)]
    sender: Sender,
}

#[derive(clap::Args)]
struct Sender {
    /// Who gives the word; it stands in the journal
    #[arg(long, value_name = "NAME", value_parser = name)]
    by: String,
    /// Print the event instead of sending it to the broker
    #[arg(long)]
    print: bool,
}

fn name(text: &str) -> Result<String, &'static str> {
    (1..=200).contains(&text.trim().len()).then(|| text.trim().to_owned()).ok_or("give a name of up to 200 characters")
}

impl Plan {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let config = config::load(&self.config)?;
        let path = self.state.as_ref().unwrap_or(&config.store.path);
        ensure!(
            path.exists(),
            "there is no store at {}; run this where the daemon runs, or pass --state",
            path.display()
        );
        let history = History::open(path)?;
        let mut output = std::io::stdout().lock();
        match &self.action {
            Action::List { all, json } => {
                let mut plans = PlanView::gather(history.plan_summaries()?);
                plans.retain(|plan| *all || plan.closed.is_none());
                match json {
                    true => writeln!(
                        output,
                        "{}",
                        serde_json::to_string_pretty(&plans.iter().map(PlanView::summary).collect::<Vec<_>>())?
                    )?,
                    false if plans.is_empty() && *all => remark("There are no plans."),
                    false if plans.is_empty() => remark("There are no open plans. --all shows closed ones too."),
                    false => write!(output, "{}", PlanView::table(&plans))?,
                }
            }
            Action::Show { plan_id, json: false } => write!(output, "{}", progress(&history, plan_id)?)?,
            Action::Show { plan_id, json: true } => {
                for event in history.plan(&find(&history, plan_id)?.proposed.plan_id)? {
                    writeln!(output, "{}", serde_json::to_string(&event)?)?;
                }
            }
            Action::Approve(word) | Action::Reject(word) => {
                let (plan, approves) = (find(&history, &word.plan_id)?, matches!(self.action, Action::Approve(_)));
                ensure!(
                    plan.closed.is_none() && !(approves && plan.released.is_some()),
                    "the plan is already {}",
                    plan.state()
                );
                let verdict = Verdict {
                    plan_id: Code(plan.proposed.plan_id.clone()),
                    by: Code(word.sender.by.clone()),
                    reason: word.reason.clone(),
                };
                let payload = if approves { Payload::PlanApproved(verdict) } else { Payload::PlanRejected(verdict) };
                self.send(&config, &history, &plan.site, payload, &word.sender)?;
            }
            Action::Cancel { word, number, chain } => {
                let (shown, chain) = (progress(&history, &word.plan_id)?, number.or(*chain).unwrap_or_default());
                let (plan, chains) = (&shown.plan.proposed, shown.plan.proposed.chains.len());
                ensure!((1..=chains).contains(&chain), "the plan has no chain {chain}; `reslot plan show` lists them");
                ensure!(shown.is_open(chain), "chain {chain} is {}", shown.of_chain(chain));
                let (plan_id, by) = (Code(plan.plan_id.clone()), Code(word.sender.by.clone()));
                let cancelled = ChainCancelled { plan_id, chain, by, reason: word.reason.clone() };
                self.send(&config, &history, &shown.plan.site, Payload::ChainCancelled(cancelled), &word.sender)?;
            }
            Action::Review { site, area, sender } => {
                let site = &choose_site(&config, site.as_deref())?.settings.id;
                let request = ReviewRequested { area: area.clone().map(Code), by: Code(sender.by.clone()) };
                self.send(&config, &history, site, Payload::ReviewRequested(request), sender)?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }

    fn send(
        &self,
        config: &Loaded,
        history: &History,
        site: &str,
        payload: Payload,
        sender: &Sender,
    ) -> anyhow::Result<()> {
        let settings = &choose_site(config, Some(site))?.settings;
        // Where time moves only with events, the real time would close every day up to today.
        let now = Timestamp::now();
        let time = if settings.clock == Clock::Events { history.clock(site)?.unwrap_or(now) } else { now };
        let (id, source) = (format!("{}-{}", now.as_nanosecond(), std::process::id()), "reslot/operator".into());
        let line = serde_json::to_string(&Event {
            specversion: SpecVersion::One,
            id,
            source,
            time,
            site: Some(site.into()),
            payload,
        })?;
        if sender.print {
            return Ok(writeln!(std::io::stdout(), "{line}")?);
        }
        logging::start(Format::Text, "warn");
        let mut feed = Feed::new(&load_with_kafka(&self.config)?.1, site, Key::Site, false)?;
        block_on(async {
            feed.send(Record::from_line("the event", 1, line.into())).await?;
            feed.flush().await
        })?;
        remark("Sent. The daemon acts on it when it reads it; `reslot plan list --all` shows the result.");
        Ok(())
    }
}

fn progress(history: &History, plan_id: &str) -> anyhow::Result<Progress> {
    let plan = find(history, plan_id)?;
    let site = history.view()?.site(&plan.site)?.unwrap_or_default();
    Ok(Progress::new(plan, &site.records().plans))
}

fn find(history: &History, plan_id: &str) -> anyhow::Result<PlanView> {
    let plan = PlanView::gather(history.plan(plan_id)?).pop();
    plan.with_context(|| {
        format!("the plan \"{}\" is unknown; `reslot plan list --all` shows every plan", printable(plan_id))
    })
}
