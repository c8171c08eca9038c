//! How hard a solver may try.

use crate::milp::Runner;

/// Solvers read no clock. Whoever starts one says, when asked, how much of its time is gone.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    /// The share of the allowed time that is used up; 1 or more means stop.
    pub time_used: &'a (dyn Fn() -> f64 + Sync),
    pub seed: u64,
    /// The steps of each search. With them the result is repeatable, and the time is only a
    /// safety net. Without them a solver spreads its work over the time.
    pub steps: Option<u64>,
    /// Whether to run the exact model whatever the problem's size.
    pub exact: bool,
    /// Where exact models are solved. Without it there is only the search and its own bound.
    pub milp: Option<&'a dyn Runner>,
}

impl Effort<'_> {
    #[cfg(test)]
    pub const UNHURRIED: Effort<'static> = Effort::counted(20_000);

    /// With no clock and no CBC, so that the result is the same on every machine.
    pub const fn counted(steps: u64) -> Self {
        Self { time_used: &|| 0.0, seed: 0, steps: Some(steps), exact: false, milp: None }
    }

    pub fn is_out_of_time(&self) -> bool {
        (self.time_used)() >= 1.0
    }

    /// Whether a stage that may last until `share` of the time must end. Under a step budget only
    /// the safety net ends it, so that the machine's speed leaves no trace in the result.
    pub fn is_past(&self, share: f64) -> bool {
        (self.time_used)() >= if self.steps.is_some() { 1.0 } else { share }
    }
}
