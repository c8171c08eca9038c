//! Runs each waiting site's problem on a thread of its own, so that all else goes on.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use reslot_core::engine::Engine;
use reslot_solve::Answer;
use tokio::sync::Notify;

use crate::optimiser;
use crate::web::Metrics;

/// Most solves are short. While no site can go on, waiting for one is less work than storing an inbox.
const PATIENCE: Duration = Duration::from_millis(300);

/// A site and its solution.
type SiteAnswer = (String, Answer);

pub struct Solvers {
    busy_sites: BTreeSet<String>,
    most_at_once: usize,
    answers: (Sender<SiteAnswer>, Receiver<SiteAnswer>),
    metrics: Arc<Metrics>,
    wake: Arc<Notify>,
}

impl Solvers {
    pub fn new(metrics: Arc<Metrics>, wake: Arc<Notify>) -> Self {
        let most_at_once = std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2));
        Self { busy_sites: BTreeSet::new(), most_at_once, answers: channel(), metrics, wake }
    }

    /// Hands in the answers that are ready, and starts on the problems that are new.
    pub fn work(&mut self, engine: &mut Engine) -> std::io::Result<()> {
        self.hand_in(None, engine);
        let were_busy = self.busy_sites.len();
        self.start_new(engine)?;
        if were_busy < self.busy_sites.len() && engine.sites().all(|site| site.problem().is_some()) {
            self.hand_in(self.answers.1.recv_timeout(PATIENCE).ok(), engine);
            self.start_new(engine)?;
        }
        Ok(())
    }

    fn hand_in(&mut self, first: Option<SiteAnswer>, engine: &mut Engine) {
        for (site, answer) in first.into_iter().chain(self.answers.1.try_iter()) {
            self.busy_sites.remove(&site);
            engine.answer(&site, answer);
        }
    }

    /// The threads are never joined: a solve that a stop cuts short is asked for again at the next start.
    fn start_new(&mut self, engine: &Engine) -> std::io::Result<()> {
        for (site, problem) in engine.problems() {
            if self.busy_sites.len() < self.most_at_once && !self.busy_sites.contains(site) {
                self.busy_sites.insert(site.to_owned());
                let (site, problem) = (site.to_owned(), problem.clone());
                let (answers, wake) = (self.answers.0.clone(), self.wake.clone());
                let solve_time = self.metrics.solve_time.with_label_values(&[&site]);
                std::thread::Builder::new().name("solver".into()).spawn(move || {
                    let answer = solve_time.observe_closure_duration(|| optimiser::solve(&problem));
                    // Nobody is listening only if the daemon is stopping.
                    let _ = answers.send((site, answer));
                    wake.notify_one();
                })?;
            }
        }
        Ok(())
    }
}
