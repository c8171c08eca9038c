//! An area's page: its last review, its picture around the latest plan, and its history.

use reslot_core::event::outgoing::{Cause, Decision, Ending, ReviewCompleted};
use reslot_core::kind;
use reslot_core::picture::{Spot, moves_left, spots, undoing};
use reslot_core::site::Site;
use reslot_core::stock::Move;
use reslot_solve::words::duration;
use serde::Serialize;
use serde_json::{Value, json};

use super::frame::Frame;
use crate::store::view::{PlanView, View};
use crate::web::drawing::chart::Chart;
use crate::web::drawing::{self, Drawing, Figure, Scene};
use crate::web::html;

const MOST_REVIEWS: u32 = 120;
const MOST_PLANS: u32 = 200;

/// A review, with what its plan or its best candidate would cost and save.
#[derive(Serialize)]
struct Weighed<'a> {
    review: &'a ReviewCompleted,
    cost_s: Option<f64>,
    saving_s: Option<f64>,
}

/// The plan that the picture is drawn around.
#[derive(Serialize)]
struct Pictured<'a> {
    plan_id: &'a str,
    is_done: bool,
    /// From the stock as it stands to the plan's other side.
    #[serde(skip)]
    moves: Vec<Move>,
}

pub fn page(view: &View, frame: &Frame, site_id: &str, area_id: &str) -> anyhow::Result<Option<String>> {
    let Some(site) = view.site(site_id)?.filter(|_| frame.sites.contains_key(site_id)) else { return Ok(None) };
    let Some(index) = site.settings().area.iter().position(|area| area.id == area_id) else { return Ok(None) };
    let (reviews, plans) =
        (view.reviews(site_id, area_id, MOST_REVIEWS)?, view.plan_summaries(site_id, area_id, MOST_PLANS)?);
    let pictured = pictured(view, &site, &plans)?;
    let moves = pictured.as_ref().map_or(&[][..], |plan| &plan.moves);
    let [standing, other] = [&[], moves].map(|moves| spots(site.records(), index, moves));
    let weighed: Vec<Weighed> = reviews.iter().map(|review| weighed(review, &plans)).collect();
    let summary = |plan: &PlanView| json!({"plan": plan.proposed, "state": plan.state()});
    let context = json!({
        "frame": frame,
        "site": site_id,
        "area": area_id,
        "kind": kind::of(site.settings().area[index].kind).in_words,
        "closed": site.last_closed_day(),
        "locations": standing.len(),
        "used": standing.iter().filter(|spot| !spot.goods.is_empty()).count(),
        "open_moves": site.records().plans.count_moves(area_id, None),
        "figures": figures(&site, index, &standing, &other, pictured.as_ref()),
        "pictured": pictured,
        "history": history(&weighed),
        "reviews": weighed,
        "plans": plans.iter().rev().map(summary).collect::<Vec<Value>>(),
    });
    Ok(Some(html::render("area.html", &context)?))
}

/// The latest plan that is open, or else the latest of all if it was carried out.
fn pictured<'a>(view: &View, site: &Site, plans: &'a [PlanView]) -> anyhow::Result<Option<Pictured<'a>>> {
    let ids = plans.iter().rev().map(|plan| plan.proposed.plan_id.as_str());
    let mut open = ids.map(|plan_id| Pictured { plan_id, is_done: false, moves: moves_left(site.records(), plan_id) });
    let is_done = |plan: &&PlanView| plan.closed.as_ref().is_some_and(|closed| closed.outcome == Ending::Completed);
    match (open.find(|plan| !plan.moves.is_empty()), plans.last().filter(is_done)) {
        (None, Some(done)) => {
            let plan_id = &done.proposed.plan_id;
            Ok(view.plan(plan_id)?.map(|whole| Pictured {
                plan_id,
                is_done: true,
                moves: undoing(site.records(), &whole.proposed.moves),
            }))
        }
        (open, _) => Ok(open),
    }
}

fn figures(site: &Site, area: usize, standing: &[Spot], other: &[Spot], pictured: Option<&Pictured>) -> Vec<Figure> {
    let content =
        |spot: &Spot| spot.goods.iter().map(|good| (good.sku.clone(), good.quantity, good.row)).collect::<Vec<_>>();
    let is_changed: Vec<bool> = standing.iter().zip(other).map(|(a, b)| content(a) != content(b)).collect();
    let scene = |title, spots| Scene { title, spots, is_changed: &is_changed };
    let scenes = match pictured {
        None => vec![scene("As it stands", standing)],
        Some(plan) if plan.is_done => vec![scene("Before", other), scene("After, as it stands", standing)],
        Some(_) => vec![scene("Before, as it stands", standing), scene("After", other)],
    };
    drawing::figures(&site.settings().area[area], &scenes)
}

fn weighed<'a>(review: &'a ReviewCompleted, plans: &[PlanView]) -> Weighed<'a> {
    let plan = plans.iter().map(|plan| &plan.proposed).find(|plan| Some(&plan.plan_id) == review.plan_id.as_ref());
    let candidate = review.programme.as_ref().map(|programme| (programme.now_cost_s, programme.now_saving_s));
    let (cost_s, saving_s) = plan.map(|plan| (plan.cost.seconds, plan.saving.seconds)).or(candidate).unzip();
    Weighed { review, cost_s, saving_s }
}

/// `reviews` has the latest first.
fn history(reviews: &[Weighed]) -> Option<Drawing> {
    // Put-aways must be made whatever they cost, and would dwarf the rest.
    let is_choice = |it: &&Weighed| ![Cause::PutAway, Cause::Infeasible].contains(&it.review.cause);
    let figures = reviews.iter().rev().filter(is_choice).filter_map(|it| Some((it.review, it.cost_s?, it.saving_s?)));
    let (first, last) = (figures.clone().next()?.0.date, reviews.first()?.review.date);
    let values_s = figures.clone().flat_map(|(_, cost_s, saving_s)| [cost_s, saving_s.max(0.0)]);
    let mut chart = Chart::new("Cost against saving at each review", first, last.max(first), values_s);
    for (review, cost_s, saving_s) in figures {
        let tip =
            format!("{}: costs {}, saves {}. {}", review.date, duration(cost_s), duration(saving_s), review.reason);
        chart.bar(review.date, saving_s, if review.decision == Decision::Now { "taken" } else { "passed" }, &tip);
        if cost_s > 0.0 {
            chart.tick(review.date, cost_s, "cost", &tip);
        }
    }
    Some(chart.finish())
}
