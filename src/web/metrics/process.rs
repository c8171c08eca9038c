//! The `process_*` metrics, under the names that every Prometheus client gives them.

use std::time::SystemTime;

use prometheus::core::Collector;
use prometheus::proto::MetricFamily;
use prometheus::{Gauge, Result};

const START_TIME: &str = "process_start_time_seconds";

pub struct Process {
    /// The library's needs `/proc/stat`, and is 0 where that is hidden, as the systemd unit's `ProcSubset` does.
    start_time: Gauge,
    #[cfg(target_os = "linux")]
    usage: prometheus::process_collector::ProcessCollector,
}

impl Process {
    pub fn starting_now() -> Result<Self> {
        let start_time = Gauge::new(START_TIME, "When the process began, in seconds since 1970.")?;
        start_time.set(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64());
        Ok(Self {
            start_time,
            #[cfg(target_os = "linux")]
            usage: prometheus::process_collector::ProcessCollector::for_self(),
        })
    }

    pub fn gather(&self) -> Vec<MetricFamily> {
        let families = self.start_time.collect().into_iter();
        #[cfg(target_os = "linux")]
        let families = families.chain(self.usage.collect().into_iter().filter(|family| family.name() != START_TIME));
        families.collect()
    }
}
