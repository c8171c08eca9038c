//! One pipeline's part of the gauges, which it takes back when its sites go to another daemon.

use std::sync::Arc;

use reslot_core::engine::Engine;

use crate::web::Metrics;

pub struct Progress {
    metrics: Arc<Metrics>,
    sites: Vec<String>,
    inbox_depth: i64,
    set_aside: i64,
}

impl Progress {
    pub fn new(metrics: Arc<Metrics>, engine: &Engine) -> Self {
        Self { metrics, sites: engine.site_ids(), inbox_depth: 0, set_aside: 0 }
    }

    pub fn show(&mut self, engine: &Engine) {
        engine.sites().for_each(|site| self.metrics.show_site(site));
        self.show_waiting(engine.inbox_depth() as i64, engine.set_aside().count() as i64);
    }

    fn show_waiting(&mut self, inbox_depth: i64, set_aside: i64) {
        self.metrics.inbox_depth.add(inbox_depth - self.inbox_depth);
        self.metrics.set_aside.add(set_aside - self.set_aside);
        (self.inbox_depth, self.set_aside) = (inbox_depth, set_aside);
    }

    pub fn withdraw(&mut self) {
        self.show_waiting(0, 0);
        self.sites.iter().for_each(|site| self.metrics.forget_site(site));
    }
}
