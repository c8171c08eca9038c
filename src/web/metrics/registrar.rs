//! Makes metrics under the prefix `reslot_`.

use std::sync::{Mutex, PoisonError};

use prometheus::core::{Atomic, Collector, GenericGaugeVec};
use prometheus::proto::MetricFamily;
use prometheus::{
    CounterVec, GaugeVec, HistogramOpts, HistogramVec, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry, Result,
};

/// Up to a solve's deadline. Each bound is a label's value, and computed ones would read like 0.009000000000000001.
const BUCKETS_S: [f64; 13] = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 600.0];

/// Removes a site's series from one metric.
type Forget = Box<dyn Fn(&str) + Send>;

pub struct Registrar {
    registry: Registry,
    gauges: Mutex<Vec<Forget>>,
}

impl Registrar {
    pub fn new() -> Result<Self> {
        Ok(Self { registry: Registry::new_custom(Some("reslot".into()), None)?, gauges: Mutex::default() })
    }

    pub fn add<C: Collector + Clone + 'static>(&self, collector: Result<C>) -> Result<C> {
        let collector = collector?;
        self.registry.register(Box::new(collector.clone()))?;
        Ok(collector)
    }

    pub fn counts(&self, name: &str, help: &str, labels: &[&str]) -> Result<IntCounterVec> {
        self.add(IntCounterVec::new(Opts::new(name, help), labels))
    }

    pub fn sums(&self, name: &str, help: &str, labels: &[&str]) -> Result<CounterVec> {
        self.add(CounterVec::new(Opts::new(name, help), labels))
    }

    pub fn level(&self, name: &str, help: &str) -> Result<IntGauge> {
        self.add(IntGauge::new(name, help))
    }

    pub fn levels(&self, name: &str, help: &str, labels: &[&str]) -> Result<IntGaugeVec> {
        self.gauges(name, help, labels)
    }

    pub fn figures(&self, name: &str, help: &str, labels: &[&str]) -> Result<GaugeVec> {
        self.gauges(name, help, labels)
    }

    pub fn durations(&self, name: &str, help: &str, labels: &[&str]) -> Result<HistogramVec> {
        self.add(HistogramVec::new(HistogramOpts::new(name, help).buckets(BUCKETS_S.into()), labels))
    }

    fn gauges<P: Atomic + 'static>(&self, name: &str, help: &str, labels: &[&str]) -> Result<GenericGaugeVec<P>> {
        let gauges = self.add(GenericGaugeVec::<P>::new(Opts::new(name, help), labels))?;
        let own = gauges.clone();
        let forget = move |site: &str| {
            for series in own.collect().iter().flat_map(|family| family.get_metric()) {
                let labels: std::collections::HashMap<&str, &str> =
                    series.get_label().iter().map(|label| (label.name(), label.value())).collect();
                if labels.get("site") == Some(&site) {
                    let _ = own.remove(&labels);
                }
            }
        };
        self.gauges.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(forget));
        Ok(gauges)
    }

    pub fn forget_gauges_of(&self, site: &str) {
        self.gauges.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|forget| forget(site));
    }

    pub fn gather(&self) -> Vec<MetricFamily> {
        self.registry.gather()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgetting_a_site_leaves_the_other_sites_gauges() {
        let registrar = Registrar::new().unwrap();
        let gauges = registrar.figures("trust_ratio", "Trust.", &["site", "area"]).unwrap();
        for labels in [["north", "south"], ["south", "floor"], ["south", "loop"]] {
            gauges.with_label_values(&labels).set(1.0);
        }
        registrar.forget_gauges_of("south");
        let page = prometheus::TextEncoder::new().encode_to_string(&registrar.gather()).unwrap();
        assert_eq!(page.lines().skip(2).collect::<Vec<&str>>(), [r#"reslot_trust_ratio{area="south",site="north"} 1"#]);
    }
}
