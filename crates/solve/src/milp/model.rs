//! A mixed-integer model as plain data, and what solving it yields.

use serde::{Deserialize, Serialize};

/// CBC aborts on numbers near 1e30, and is unreliable well below that.
const LARGEST_NUMBER: f64 = 1e18;
/// The share of a row's terms by which an answer may miss it.
const ROW_TOLERANCE: f64 = 1e-6;

/// Whatever solves models. The shell supplies it, so that solvers do no I/O.
pub trait Runner: Sync {
    /// Gives up when `must_stop` says so. `time_share` is the part of the remaining time that the
    /// solver should plan to use. An error words why there is no outcome.
    fn run(&self, model: &Model, time_share: f64, must_stop: &dyn Fn() -> bool) -> Result<Outcome, String>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable(pub(super) usize);

/// Always a minimisation: given a warm start, CBC has called a maximisation optimal with every row broken.
#[derive(Debug, Default, Clone, Serialize, Deserialize)]
pub struct Model {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    pub(super) start: Option<Vec<f64>>,
    /// A limit on branching, which unlike a time limit is repeatable.
    pub max_nodes: Option<u64>,
    /// Only answers that cost less than this are wanted.
    pub cutoff: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Column {
    pub cost: f64,
    pub most: f64,
    pub whole: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Row {
    pub terms: Vec<(Variable, f64)>,
    pub limit: f64,
    pub is_equation: bool,
}

/// What a solver found out. The caller still checks the answer against its own problem.
#[derive(Debug, Default, Clone, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub(super) values: Option<Vec<f64>>,
    /// No answer costs less.
    pub least_cost: Option<f64>,
    pub is_infeasible: bool,
}

impl Outcome {
    /// The values of the best answer that keeps every row, if there is one.
    pub fn answer(&self) -> Option<impl Fn(Variable) -> f64> {
        self.values.as_ref().map(|values| |variable: Variable| values[variable.0])
    }
}

impl Model {
    pub fn binary(&mut self, cost: f64) -> Variable {
        self.integer(cost, 1.0)
    }

    /// A whole number from 0 to `most`.
    pub fn integer(&mut self, cost: f64, most: f64) -> Variable {
        self.add(Column { cost, most, whole: true })
    }

    /// Any number from 0 to `most`.
    pub fn continuous(&mut self, cost: f64, most: f64) -> Variable {
        self.add(Column { cost, most, whole: false })
    }

    fn add(&mut self, column: Column) -> Variable {
        self.columns.push(column);
        Variable(self.columns.len() - 1)
    }

    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>, limit: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), limit, is_equation: false });
    }

    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>, limit: f64) {
        self.at_most(terms.into_iter().map(|(variable, factor)| (variable, -factor)), -limit);
    }

    pub fn equal(&mut self, terms: impl IntoIterator<Item = (Variable, f64)>, limit: f64) {
        self.rows.push(Row { terms: terms.into_iter().collect(), limit, is_equation: true });
    }

    /// Warm-starts the finished model. Variables that are not named start at 0.
    pub fn start_from(&mut self, values: impl IntoIterator<Item = (Variable, f64)>) {
        let mut start = vec![0.0; self.columns.len()];
        values.into_iter().for_each(|(variable, value)| start[variable.0] = value);
        self.start = Some(start);
    }

    #[cfg(test)]
    pub fn admits_its_start(&self) -> bool {
        self.start.as_ref().is_some_and(|start| self.admits(start))
    }

    pub fn validate(&self) -> Result<(), String> {
        let in_columns = self.columns.iter().flat_map(|column| [column.cost, column.most]);
        let in_rows = self.rows.iter().flat_map(|row| row.terms.iter().map(|term| term.1).chain([row.limit]));
        let mut numbers = in_columns.chain(in_rows).chain(self.start.iter().flatten().copied()).chain(self.cutoff);
        match numbers.find(|number| number.is_nan() || number.abs() > LARGEST_NUMBER) {
            Some(number) => Err(format!("the model holds the number {number:e}, which CBC cannot work with")),
            None => Ok(()),
        }
    }

    /// Whether `values` keep every row, range and integrality. At a limit, CBC returns some that do not.
    pub(super) fn admits(&self, values: &[f64]) -> bool {
        let is_in_range = |(column, &value): (&Column, &f64)| {
            let slack = ROW_TOLERANCE * column.most.max(1.0);
            (-slack..=column.most + slack).contains(&value) && !(column.whole && (value - value.round()).abs() > 1e-5)
        };
        let holds = |row: &Row| {
            let terms = row.terms.iter().map(|&(variable, factor)| factor * values[variable.0]);
            let excess = terms.clone().sum::<f64>() - row.limit;
            let slack = ROW_TOLERANCE * terms.map(f64::abs).sum::<f64>().max(1.0);
            excess <= slack && (!row.is_equation || excess >= -slack)
        };
        values.len() == self.columns.len()
            && self.columns.iter().zip(values).all(is_in_range)
            && self.rows.iter().all(holds)
    }
}
