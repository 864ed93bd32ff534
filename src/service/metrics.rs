//! Prometheus metrics. `docs/operations.md` lists them.

use std::{sync::atomic::AtomicU64, time::Duration};

use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

use super::{Service, internal};
use crate::{
    error::{Code, Result},
    proto::v1,
    state::report,
};

type Labels<const N: usize> = [(&'static str, String); N];

#[derive(Clone)]
pub struct Metrics {
    decisions: Family<Labels<2>, Counter>,
    search_limited: Counter,
    requests: Family<Labels<2>, Counter>,
    latency: Family<Labels<1>, Histogram, fn() -> Histogram>,
    pub(super) lock_wait: Histogram,
    commit_time: Histogram,
    committed_events: Counter,
    commit_failures: Counter,
}

fn seconds() -> Histogram {
    Histogram::new(exponential_buckets(25e-6, 2.0, 20))
}

impl Default for Metrics {
    fn default() -> Self {
        Self {
            decisions: Family::default(),
            search_limited: Counter::default(),
            requests: Family::default(),
            latency: Family::new_with_constructor(seconds),
            lock_wait: seconds(),
            commit_time: seconds(),
            committed_events: Counter::default(),
            commit_failures: Counter::default(),
        }
    }
}

impl Metrics {
    pub fn called(&self, method: &str, code: &str, took: Duration) {
        self.requests
            .get_or_create(&[("method", method.into()), ("code", code.into())])
            .inc();
        self.latency
            .get_or_create(&[("method", method.into())])
            .observe(took.as_secs_f64());
    }

    pub(super) fn decided(&self, outcome: Result<&v1::Lightpath, &crate::error::Error>) {
        let (name, reason) = match outcome {
            Ok(_) => ("served", "none"),
            Err(error) if error.code == Code::FailedPrecondition => ("blocked", error.reason()),
            Err(_) => return,
        };
        self.decisions
            .get_or_create(&[("outcome", name.into()), ("reason", reason.into())])
            .inc();
        self.search_limited.inc_by(u64::from(
            reason == "search_limit" || outcome.is_ok_and(|served| served.search_limited()),
        ));
    }

    pub(super) fn committed(&self, took: Duration, events: usize, succeeded: bool) {
        self.commit_time.observe(took.as_secs_f64());
        if succeeded {
            self.committed_events.inc_by(events as u64)
        } else {
            self.commit_failures.inc()
        };
    }

    fn registry(self) -> Registry {
        let mut registry = Registry::with_prefix("corepath");
        registry.register(
            "decisions",
            "Provisioning requests by outcome and reason",
            self.decisions,
        );
        registry.register(
            "search_limited",
            "Decisions that a work limit cut short",
            self.search_limited,
        );
        registry.register("requests", "Calls by method and status code", self.requests);
        registry.register(
            "request_duration_seconds",
            "From a call's arrival to its answer",
            self.latency,
        );
        registry.register(
            "lock_wait_seconds",
            "How long changes wait for their network's lock",
            self.lock_wait,
        );
        registry.register(
            "commit_duration_seconds",
            "How long a group of changes takes to commit",
            self.commit_time,
        );
        registry.register(
            "committed_events",
            "Events committed",
            self.committed_events,
        );
        registry.register(
            "commit_failures",
            "Commits that failed",
            self.commit_failures,
        );
        registry
    }
}

impl Service {
    /// All metrics in the OpenMetrics text format.
    pub async fn render_metrics(&self) -> Result<String> {
        let states: Vec<_> = self
            .networks
            .read()
            .values()
            .map(|lock| lock.committed.borrow().clone())
            .collect();
        let (mut registry, now) = (
            self.shared.metrics.clone().registry(),
            (self.shared.clock)(),
        );
        let rendered = self.slow_reads.run(move || {
            let [utilization, margin] =
                [(); 2].map(|()| Family::<Labels<1>, Gauge<f64, AtomicU64>>::default());
            let lightpaths = Family::<Labels<2>, Gauge>::default();
            for state in states {
                let network = ("network", state.network().spec.id.clone());
                let found = report::statistics(&state, now);
                utilization
                    .get_or_create(std::array::from_ref(&network))
                    .set(found.utilization);
                if let Some(least) = found.least_margin_db {
                    margin
                        .get_or_create(std::array::from_ref(&network))
                        .set(least);
                }
                let working = found.lightpath_count - found.on_backup_count - found.down_count;
                for (name, count) in [
                    ("scheduled", found.scheduled_count),
                    ("working", working),
                    ("on_backup", found.on_backup_count),
                    ("down", found.down_count),
                ] {
                    lightpaths
                        .get_or_create(&[network.clone(), ("state", name.into())])
                        .set(count.into());
                }
            }
            registry.register(
                "utilization_ratio",
                "The share of cells that are held",
                utilization,
            );
            registry.register(
                "least_margin_db",
                "The least distance of any channel from its crosstalk threshold",
                margin,
            );
            registry.register("lightpaths", "Lightpaths by state", lightpaths);
            let mut text = String::new();
            encode(&mut text, &registry).map(|()| text)
        });
        rendered.await?.map_err(|_| internal())
    }
}
