//! How hard a solver may try.

/// Solvers read no clock. Whoever starts one says, when asked, how much of its time is gone.
pub struct Effort<'a> {
    /// The share of the allowed time that is used up; 1 or more means stop.
    pub time_used: &'a (dyn Fn() -> f64 + Sync),
}

impl Effort<'_> {
    #[cfg(test)]
    pub const UNHURRIED: Effort<'static> = Effort { time_used: &|| 0.0 };

    pub fn is_out_of_time(&self) -> bool {
        (self.time_used)() >= 1.0
    }
}
