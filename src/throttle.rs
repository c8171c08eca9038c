//! Keeps a flood of like messages out of the log.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

const SPAN: Duration = Duration::from_secs(60);
const MOST_PER_SPAN: u32 = 10;

#[derive(Default)]
pub struct Throttle(Mutex<Option<(Instant, u32)>>);

impl Throttle {
    pub fn allows(&self) -> bool {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (began, count) = state.filter(|(began, _)| began.elapsed() < SPAN).unwrap_or((Instant::now(), 0));
        *state = Some((began, count.saturating_add(1)));
        count < MOST_PER_SPAN
    }
}
