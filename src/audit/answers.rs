//! Solves the journal's problems again, on other threads. The re-run goes on with the recorded answers.

use std::collections::VecDeque;
use std::thread::JoinHandle;

use anyhow::anyhow;
use reslot_core::engine::Bookmark;
use reslot_solve::{Answer, Problem};

use super::difference::{self, differ};
use super::report::{Checked, Report};
use crate::optimiser;

pub struct Answers {
    /// In the journal's order, each with the answer recorded.
    solving: VecDeque<(Bookmark, Answer, JoinHandle<Answer>)>,
    most_at_once: usize,
}

impl Answers {
    pub fn new() -> Self {
        Self { solving: VecDeque::new(), most_at_once: std::thread::available_parallelism().map_or(1, usize::from) }
    }

    /// Whether or not it is solved again, applying the answer has its layout checked and its plan priced.
    pub fn question(
        &mut self,
        problem: &Problem,
        recorded: &Answer,
        at: &Bookmark,
        report: &mut Report,
    ) -> anyhow::Result<()> {
        if !at.release.is_reproduced() {
            only_checked(at, format!("release {} made it", at.release.version()), report);
        } else if recorded.timed_out() {
            only_checked(at, "the deadline cut its search short".into(), report);
        } else {
            self.settle(self.most_at_once - 1, report)?;
            let problem = problem.clone();
            let thread = std::thread::Builder::new().name("solver".into()).spawn(move || optimiser::solve(&problem))?;
            self.solving.push_back((at.clone(), recorded.clone(), thread));
        }
        Ok(())
    }

    /// Waits for the oldest solves and compares them, until only so many are `left`.
    pub fn settle(&mut self, left: usize, report: &mut Report) -> anyhow::Result<()> {
        while self.solving.len() > left
            && let Some((at, recorded, thread)) = self.solving.pop_front()
        {
            let again = thread.join().map_err(|_| anyhow!("a solver's thread has failed; please report this"))?;
            if again.timed_out() {
                only_checked(&at, "solving it again ran into the deadline".into(), report);
                continue;
            }
            let (recorded, again) = (serde_json::to_string(&recorded)?, serde_json::to_string(&again)?);
            if recorded != again {
                // No later one can be the first difference.
                self.solving.clear();
                let how = difference::in_json(&recorded, &again);
                differ!("the solver's answer in entry {} is not what solving again gives: {how}", at.head.entries);
            }
            report.solved_again += 1;
        }
        Ok(())
    }
}

fn only_checked(at: &Bookmark, because: String, report: &mut Report) {
    report.checked.push(Checked { entry: at.head.entries, date: at.closed, because });
}
