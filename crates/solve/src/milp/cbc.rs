//! The call into CBC, through good_lp. It cannot be cancelled and may abort the process.

use coin_cbc::raw::{self, SecondaryStatus, Status};
use good_lp::solvers::coin_cbc::{CoinCbcProblem, coin_cbc};
use good_lp::{Expression, ProblemVariables, SolverModel, variable};

use super::{Model, Outcome};

/// CBC's tolerances are absolute, so costs are scaled until the largest is this.
const LARGEST_COST: f64 = 1e5;
/// CBC writes "no value" as 1e50 or more.
const NO_VALUE: f64 = 1e30;

pub fn solve(model: &Model, seconds: Option<f64>) -> Outcome {
    if !model.columns.iter().any(|column| column.whole) {
        // CBC reports on a purely linear programme in other terms, so it never gets one.
        let mut mixed = model.clone();
        let spare = mixed.binary(0.0);
        mixed.at_most([(spare, 1.0)], 1.0);
        mixed.start.iter_mut().for_each(|start| start.push(0.0));
        let mut outcome = solve(&mixed, seconds);
        outcome.values.iter_mut().for_each(|values| values.truncate(model.columns.len()));
        return outcome;
    }
    let largest = model.columns.iter().map(|column| column.cost.abs()).fold(0.0, f64::max);
    let scale = if largest.is_normal() { LARGEST_COST / largest } else { 1.0 };
    let mut problem = translate(model, scale);
    for (name, value) in [("log", "0"), ("slog", "0"), ("timeMode", "elapsed"), ("increment", "1e-6")] {
        problem.set_parameter(name, value);
    }
    // With its preprocessing, CBC 2.10 has "proven" optima of tiny models that brute force beats.
    problem.set_parameter("preprocess", "off");
    if let Some(seconds) = seconds {
        problem.set_parameter("seconds", &format!("{seconds:.3}"));
    }
    if let Some(nodes) = model.max_nodes {
        problem.set_parameter("maxNodes", &nodes.min(i32::MAX as u64).to_string());
        // Each of these can do seconds of work that no node counts.
        for (name, value) in [("depthMiniBab", "-999"), ("cuts", "off"), ("heuristics", "off"), ("strong", "0")] {
            problem.set_parameter(name, value);
        }
    }
    if let Some(cutoff) = model.cutoff {
        problem.set_parameter("cutoff", &format!("{:e}", cutoff * scale));
    }
    // good_lp's own `solve` drops the answer at a node limit.
    let solution = problem.as_inner().solve();
    read_outcome(solution.raw(), model, scale)
}

/// CBC's `isProvenOptimal` and `isProvenInfeasible` have each been true of the opposite case, so
/// only how the search ended and our own check of the values count.
fn read_outcome(raw: &raw::Model, model: &Model, cost_scale: f64) -> Outcome {
    let cost_of =
        |values: &Vec<f64>| model.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum::<f64>();
    let start = model.start.as_ref().filter(|start| model.admits(start));
    let values = Some(raw.col_solution().to_vec()).filter(|values| model.admits(values));
    // CBC calls a model infeasible when it finds nothing below the cutoff or the start.
    let to_beat = model.cutoff.into_iter().chain(start.map(cost_of)).fold(f64::INFINITY, f64::min);
    let found_nothing = values.is_none() || to_beat.is_finite();
    let least_cost = match (raw.status(), raw.secondary_status()) {
        (Status::Finished, SecondaryStatus::HasSolution) if values.is_some() => values.as_ref().map(cost_of),
        (Status::Finished, SecondaryStatus::HasSolution) if raw.is_proven_infeasible() => Some(f64::INFINITY),
        (Status::Finished, SecondaryStatus::LinearRelaxationInfeasible) if found_nothing => Some(f64::INFINITY),
        // A time limit, unlike this, can fall inside the first linear programme, which then proves nothing.
        (Status::Stopped, SecondaryStatus::StoppedOnNodes) if raw.best_possible_value().abs() < NO_VALUE => {
            Some(raw.best_possible_value() / cost_scale)
        }
        _ => None,
    };
    let least_cost = least_cost.map(|cost| cost.min(to_beat));
    let is_infeasible = least_cost == Some(f64::INFINITY);
    Outcome {
        values: values.or_else(|| start.cloned()),
        least_cost: least_cost.filter(|_| !is_infeasible),
        is_infeasible,
    }
}

fn translate(model: &Model, cost_scale: f64) -> CoinCbcProblem {
    let mut variables = ProblemVariables::new();
    let mut cost = Expression::default();
    let mut handles = Vec::with_capacity(model.columns.len());
    for (index, column) in model.columns.iter().enumerate() {
        let mut definition = variable().min(0).max(column.most);
        if column.whole {
            definition = definition.integer();
        }
        if let Some(start) = &model.start {
            definition = definition.initial(start[index]);
        }
        handles.push(variables.add(definition));
        cost.add_mul(column.cost * cost_scale, handles[index]);
    }
    let mut problem = variables.minimise(cost).using(coin_cbc);
    for row in &model.rows {
        let mut sum = Expression::with_capacity(row.terms.len());
        row.terms.iter().for_each(|&(variable, factor)| sum.add_mul(factor, handles[variable.0]));
        problem.add_constraint(if row.is_equation { sum.eq(row.limit) } else { sum.leq(row.limit) });
    }
    problem
}

/// For unit tests, whose binary has no command that could serve as the child.
#[cfg(test)]
pub struct InProcess;

#[cfg(test)]
impl super::Runner for InProcess {
    fn run(&self, model: &Model, _: f64, _: &dyn Fn() -> bool) -> Result<Outcome, String> {
        model.validate().map(|()| solve(model, None))
    }
}

#[cfg(test)]
mod tests {
    use super::super::Runner;
    use super::*;

    /// Even weights and an odd capacity, so that the relaxation is fractional at every node.
    fn knapsack(size: u32) -> Model {
        let mut model = Model::default();
        let weights = (0..size).map(|at| f64::from(2 * (1000 + at * at * 37 % 911)));
        let terms: Vec<_> = weights.map(|weight| (model.binary(-weight), weight)).collect();
        model.at_most(terms, f64::from(1400 * size + 1));
        model
    }

    #[test]
    fn a_node_limit_keeps_the_answer_and_a_bound() {
        let mut model = knapsack(30);
        model.max_nodes = Some(200);
        let outcome = solve(&model, None);
        let cost: f64 = model.columns.iter().zip(outcome.values.unwrap()).map(|(c, value)| c.cost * value).sum();
        assert!((-42_001.01..=cost).contains(&outcome.least_cost.unwrap()), "{cost} {:?}", outcome.least_cost);
    }

    #[test]
    fn fractional_or_overfull_values_are_no_answer() {
        let model = knapsack(2);
        assert!(model.admits(&[1.0, 0.0]));
        assert!(!model.admits(&[0.5, 0.0]) && !model.admits(&[1.0, 1.0]));
    }

    #[test]
    fn numbers_that_would_abort_cbc_never_reach_it() {
        for number in [f64::NAN, f64::INFINITY, 1e30] {
            let mut model = knapsack(2);
            model.binary(number);
            assert!(InProcess.run(&model, 1.0, &|| false).unwrap_err().contains("cannot work with"));
        }
    }
}
