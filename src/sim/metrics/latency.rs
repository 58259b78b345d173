//! The distribution of latencies, in bounded memory.

use hdrhistogram::Histogram;

use super::measures::Latency;
use crate::Span;

const NANOSECONDS_PER_MILLISECOND: f64 = 1e6;

/// Latencies in nanoseconds. The mean is exact, and quantiles have three significant digits.
#[derive(Debug)]
pub(crate) struct LatencyHistogram {
    histogram: Histogram<u64>,
    sum: u128,
    sum_without_cache: u128,
}

impl LatencyHistogram {
    pub(crate) fn new() -> Self {
        Self {
            histogram: Histogram::new_with_max(u64::MAX, 3).expect("three digits are allowed"),
            sum: 0,
            sum_without_cache: 0,
        }
    }

    /// Records a request's latency, and the latency that it would have had without any cache.
    pub(crate) fn record(&mut self, latency: Span, without_cache: Span) {
        self.histogram.saturating_record(latency.0);
        self.sum += u128::from(latency.0);
        self.sum_without_cache += u128::from(without_cache.0);
    }

    pub(crate) fn summary(&self) -> Latency {
        let count = self.histogram.len().max(1) as f64;
        let mean_ms = |sum: u128| sum as f64 / count / NANOSECONDS_PER_MILLISECOND;
        let quantile_ms = |quantile: f64| {
            let value = self.histogram.value_at_quantile(quantile);
            self.histogram.median_equivalent(value) as f64 / NANOSECONDS_PER_MILLISECOND
        };
        Latency {
            mean_ms: mean_ms(self.sum),
            p50_ms: quantile_ms(0.5),
            p95_ms: quantile_ms(0.95),
            p99_ms: quantile_ms(0.99),
            no_cache_mean_ms: mean_ms(self.sum_without_cache),
            saved: (self.sum_without_cache > 0)
                .then(|| 1.0 - self.sum as f64 / self.sum_without_cache as f64),
        }
    }
}
