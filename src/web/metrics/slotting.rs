//! The metrics that follow from published reviews and plans.

use prometheus::{CounterVec, GaugeVec, IntCounterVec, Result};
use reslot_core::event::Published;
use reslot_core::event::outgoing::{Cause, Ending, Outcome, Purpose, label};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::registrar::Registrar;

const AREA: &[&str] = &["site", "area"];

pub struct Slotting {
    reviews: IntCounterVec,
    plans: IntCounterVec,
    plans_closed: IntCounterVec,
    moves: IntCounterVec,
    promised_saving: CounterVec,
    plan_cost: CounterVec,
    record_promised: GaugeVec,
    record_arrived: GaugeVec,
    trust: GaugeVec,
    payoff_saving: GaugeVec,
    payoff_cost: GaugeVec,
    forecast_error: GaugeVec,
    gap: GaugeVec,
    notes: GaugeVec,
}

/// Every variant of a plain enum, from its schema, so that a new one cannot be left out.
fn variants<T: JsonSchema + DeserializeOwned>() -> Vec<T> {
    let schema = schemars::schema_for!(T).to_value();
    let cases = schema["oneOf"].as_array().map_or(std::slice::from_ref(&schema), Vec::as_slice);
    let names = |case: &Value| case["enum"].as_array().cloned().unwrap_or_else(|| vec![case["const"].clone()]);
    cases.iter().flat_map(names).filter_map(|name| serde_json::from_value(name).ok()).collect()
}

impl Slotting {
    pub fn new(r: &Registrar) -> Result<Self> {
        Ok(Self {
            reviews: r.counts(
                "reviews_total",
                "Reviews, by the cause of their decision.",
                &["site", "area", "cause"],
            )?,
            plans: r.counts("plans_total", "Plans proposed, by purpose.", &["site", "area", "purpose"])?,
            plans_closed: r.counts("plans_closed_total", "Plans closed, by outcome.", &["site", "area", "outcome"])?,
            moves: r.counts("moves_total", "SKUs that proposed plans move.", AREA)?,
            promised_saving: r.sums(
                "promised_saving_seconds_total",
                "What proposed plans save within their horizons.",
                AREA,
            )?,
            plan_cost: r.sums("plan_cost_seconds_total", "The labour of carrying out proposed plans.", AREA)?,
            record_promised: r.figures(
                "track_record_promised_seconds",
                "Saving promised for the days that plans have stood.",
                AREA,
            )?,
            record_arrived: r.figures("track_record_arrived_seconds", "Saving that arrived on those days.", AREA)?,
            trust: r.figures("trust_ratio", "The share of a forecast saving that is believed.", AREA)?,
            payoff_saving: r.figures(
                "payoff_saving_seconds",
                "What a re-slot would have saved at the last check.",
                AREA,
            )?,
            payoff_cost: r.figures("payoff_cost_seconds", "What that re-slot would have cost.", AREA)?,
            forecast_error: r.figures(
                "forecast_error_ratio",
                "Picks too many or too few in the last working day's forecast, as a share of all.",
                &["site"],
            )?,
            gap: r.figures("solver_gap_ratio", "How far the last plan with a bound may be from the best.", AREA)?,
            notes: r.figures("review_notes", "The last review's notes on stock that needs a person.", AREA)?,
        })
    }

    pub fn start_at_zero(&self, site: &str, area: &str) {
        let labelled = [
            (&self.reviews, variants::<Cause>().iter().map(label).collect::<Vec<String>>()),
            (&self.plans, variants::<Purpose>().iter().map(label).collect()),
            (&self.plans_closed, variants::<Ending>().iter().map(label).collect()),
        ];
        for (counters, values) in labelled {
            values.iter().for_each(|value| drop(counters.with_label_values(&[site, area, value])));
        }
        self.moves.with_label_values(&[site, area]);
        self.promised_saving.with_label_values(&[site, area]);
        self.plan_cost.with_label_values(&[site, area]);
    }

    pub fn count(&self, event: &Published) {
        self.show(event);
        let site = event.site.as_deref().unwrap_or_default();
        match &event.payload {
            Outcome::ReviewCompleted(review) => {
                self.reviews.with_label_values(&[site, &review.area, &label(&review.cause)]).inc()
            }
            // A successor holds chains that have been counted.
            Outcome::PlanProposed(plan) if plan.part == 1 && plan.continues.is_none() => {
                self.plans.with_label_values(&[site, &plan.area, &label(&plan.purpose)]).inc();
                self.moves.with_label_values(&[site, &plan.area]).inc_by(plan.skus_moved as u64);
                self.promised_saving.with_label_values(&[site, &plan.area]).inc_by(plan.saving.seconds.max(0.0));
                self.plan_cost.with_label_values(&[site, &plan.area]).inc_by(plan.cost.seconds.max(0.0));
            }
            Outcome::PlanClosed(plan) => {
                self.plans_closed.with_label_values(&[site, &plan.area, &label(&plan.outcome)]).inc()
            }
            _ => {}
        }
    }

    /// A figure that an event lacks keeps its last value.
    pub fn show(&self, event: &Published) {
        let site = event.site.as_deref().unwrap_or_default();
        let set = |gauges: &GaugeVec, area: &str, value: Option<f64>| {
            value.inspect(|&value| gauges.with_label_values(&[site, area]).set(value));
        };
        match &event.payload {
            Outcome::ReviewCompleted(review) => {
                let (area, programme) = (&review.area, review.programme.as_ref());
                set(&self.record_promised, area, Some(review.track_record.promised_s));
                set(&self.record_arrived, area, Some(review.track_record.arrived_s));
                set(&self.notes, area, Some(review.notes.len() as f64));
                review.forecast_error.inspect(|&error| self.forecast_error.with_label_values(&[site]).set(error));
                set(&self.trust, area, programme.map(|programme| programme.trust));
                set(&self.payoff_saving, area, programme.map(|programme| programme.now_saving_s));
                set(&self.payoff_cost, area, programme.map(|programme| programme.now_cost_s));
            }
            Outcome::PlanProposed(plan) => set(&self.gap, &plan.area, plan.gap),
            _ => {}
        }
    }
}
