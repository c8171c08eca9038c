//! Tells in plain words what the daemon publishes.

use std::collections::BTreeMap;
use std::io::Write;

use reslot_core::day::Day;
use reslot_core::event::Published;
use reslot_core::event::outgoing::{Cause, Decision, Outcome, ReviewCompleted};
use reslot_core::kind;
use reslot_solve::words::{WEEKDAY_NAMES, duration};

use crate::simulate::Scenario;

pub struct Narrator<'a> {
    output: &'a mut dyn Write,
    areas: usize,
    /// The latest review of each area.
    reviews: BTreeMap<String, ReviewCompleted>,
    review_count: usize,
    plan_count: usize,
}

impl<'a> Narrator<'a> {
    pub fn begin(
        site: &reslot_core::config::Site,
        scenario: &Scenario,
        address: &str,
        output: &'a mut dyn Write,
    ) -> anyhow::Result<Self> {
        let Scenario { skus, days, lines_per_day, .. } = scenario;
        writeln!(output, "A simulated warehouse: {skus} SKUs, {days} days, about {lines_per_day} order lines a day.")?;
        for area in &site.area {
            let (plan, each) = (duration(area.cost.per_plan_s), duration(area.cost.per_move_s));
            writeln!(
                output,
                "  \"{}\" is {}. A plan costs {plan}, plus {each} for each SKU moved.",
                area.id,
                kind::of(area.kind).in_words
            )?;
        }
        writeln!(output, "Its events go through an embedded Kafka broker to the daemon, whose page is at")?;
        writeln!(output, "http://{address}/ while this runs. After each day it asks whether re-slotting pays.\n")?;
        Ok(Self { output, areas: site.area.len(), reviews: BTreeMap::new(), review_count: 0, plan_count: 0 })
    }

    pub fn has_reviewed(&self, day: Day) -> bool {
        self.reviews.values().filter(|review| review.date >= day).count() == self.areas
    }

    pub fn tell(&mut self, event: &Published) -> std::io::Result<()> {
        match &event.payload {
            Outcome::ReviewCompleted(review) => {
                self.review_count += 1;
                if review.decision == Decision::Now {
                    self.plan_count += 1;
                    let weekday = &WEEKDAY_NAMES[review.date.weekday()][..3];
                    let deed = if review.cause == Cause::PutAway { "Put away in" } else { "Re-slot" };
                    writeln!(self.output, "{weekday} {}  {deed} \"{}\". {}", review.date, review.area, review.reason)?;
                }
                self.reviews.insert(review.area.clone(), (**review).clone());
            }
            Outcome::PlanProposed(plan) if plan.part == 1 => {
                if let Some(chain) = plan.chains.first() {
                    writeln!(self.output, "{:16}Why: {}", "", chain.reason)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn end(self) -> anyhow::Result<()> {
        writeln!(
            self.output,
            "\nOf {} reviews, {} led to a plan, and the others to none.",
            self.review_count, self.plan_count
        )?;
        for review in self.reviews.values().filter(|review| review.track_record.promised_s > 0.0) {
            let (promised, arrived) =
                (duration(review.track_record.promised_s), duration(review.track_record.arrived_s));
            writeln!(
                self.output,
                "In \"{}\", plans promised {promised} for the days until the next one, and {arrived} arrived.",
                review.area
            )?;
        }
        Ok(())
    }
}
