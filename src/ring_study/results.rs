//! What a study of the ring measures.

use serde::Serialize;

use super::settings::RingStudy;
use crate::Span;
use crate::chord::{Id, LookupResult, Ring};
use crate::sim::metrics::{FailedLookups, LatencyHistogram};

/// The version of the JSON and CSV forms.
const FORMAT_VERSION: u32 = 1;

/// The settings and the measurements of a study. The fields are the keys of its JSON and CSV forms.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct StudyResults {
    format_version: u32,
    pub peers: u32,
    pub virtual_nodes: u32,
    pub successors: u32,
    pub fail: f64,
    pub churn: f64,
    pub seed: u64,
    /// Peers present at the end.
    pub live_peers: usize,
    pub lookups: u64,
    pub mean_hops: f64,
    pub p1_hops: usize,
    pub p99_hops: usize,
    pub mean_timeouts: f64,
    pub p99_timeouts: usize,
    pub mean_latency_ms: f64,
    pub p99_latency_ms: f64,
    pub failed_lookups: u64,
    pub failures: FailedLookups,
    pub load: LoadBalance,
}

/// Percentiles of the number of keys that a peer owns, as multiples of the mean. They are measured
/// before any peer joins or departs.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct LoadBalance {
    pub keys: u64,
    pub p1: f64,
    pub p99: f64,
    pub max: f64,
}

impl LoadBalance {
    pub(super) fn measure(ring: &Ring, peers: u32, keys: u64, seed: u64) -> Self {
        let mut owned = vec![0u64; peers as usize];
        for number in 0..keys {
            let id = Id::of(format!("{seed}/key/{number}").as_bytes());
            if let Some(owner) = ring.true_owner(ring.layout().key(id)) {
                owned[ring.layout().peer(owner).index()] += 1;
            }
        }
        owned.sort_unstable();
        let mean = keys as f64 / f64::from(peers);
        let at = |percent: usize| owned[(owned.len() * percent).div_ceil(100) - 1] as f64 / mean;
        Self {
            keys,
            p1: at(1),
            p99: at(99),
            max: at(100),
        }
    }
}

/// How often each small whole number has occurred.
#[derive(Default)]
struct Histogram(Vec<u64>);

impl Histogram {
    fn record(&mut self, value: u32) {
        self.0.resize(self.0.len().max(value as usize + 1), 0);
        self.0[value as usize] += 1;
    }

    fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    fn mean(&self) -> f64 {
        let sum: u64 = self
            .0
            .iter()
            .zip(0..)
            .map(|(count, value)| count * value)
            .sum();
        sum as f64 / self.total() as f64
    }

    fn percentile(&self, percent: u64) -> usize {
        let (rank, mut seen) = ((self.total() * percent).div_ceil(100), 0);
        let below = self.0.iter().take_while(|count| {
            seen += **count;
            seen < rank
        });
        below.count()
    }
}

/// The hops, timeouts, latencies and failures of the lookups so far.
pub(super) struct LookupStatistics {
    hops: Histogram,
    timeouts: Histogram,
    latencies: LatencyHistogram,
    failures: FailedLookups,
}

impl LookupStatistics {
    pub(super) fn new() -> Self {
        Self {
            hops: Histogram::default(),
            timeouts: Histogram::default(),
            latencies: LatencyHistogram::new(),
            failures: FailedLookups::default(),
        }
    }

    pub(super) fn record(&mut self, result: &LookupResult, latency: Span) {
        self.hops.record(result.hops);
        self.timeouts.record(result.timeouts);
        self.latencies.record(latency, Span(0));
        if let Some(failure) = result.failure {
            self.failures.record(failure);
        }
    }

    pub(super) fn results(
        &self,
        study: &RingStudy,
        live_peers: usize,
        load: LoadBalance,
    ) -> StudyResults {
        let latency = self.latencies.summary();
        StudyResults {
            format_version: FORMAT_VERSION,
            peers: study.peers,
            virtual_nodes: study.ring.virtual_nodes,
            successors: study.ring.successors,
            fail: study.fail.as_f64(),
            churn: study.churn,
            seed: study.seed,
            live_peers,
            lookups: self.hops.total(),
            mean_hops: self.hops.mean(),
            p1_hops: self.hops.percentile(1),
            p99_hops: self.hops.percentile(99),
            mean_timeouts: self.timeouts.mean(),
            p99_timeouts: self.timeouts.percentile(99),
            mean_latency_ms: latency.mean_ms,
            p99_latency_ms: latency.p99_ms,
            failed_lookups: self.failures.total(),
            failures: self.failures,
            load,
        }
    }
}
