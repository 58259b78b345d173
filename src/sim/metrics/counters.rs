//! Counts what happens to a tier's requests, and turns the counts into [`Measures`].

use super::latency::LatencyHistogram;
use super::load::{LoadCounters, ServedBy};
use super::measures::{ChurnCounts, Measures};
use super::series::{IntervalId, TimeSeries, Timeline};
use super::traffic::TrafficCounters;
use crate::base::ids::PeerId;
use crate::chord::LookupResult;
use crate::{Bytes, Error, Result, Span, Time};

/// The counters of one tier. Requests of the warm-up are not recorded here.
#[derive(Debug)]
pub(in crate::sim) struct Counters {
    /// The plain sums, which go into the results as they are. [`Self::finish`] fills in the rest.
    pub totals: Measures,
    load: LoadCounters,
    series: TimeSeries,
    latencies: Option<LatencyHistogram>,
    hops: u64,
    /// The retrieval times that the trace logged, in seconds, for all requests and for the hits.
    retrieval_time: f64,
    retrieval_time_of_hits: f64,
}

impl Counters {
    /// Counters for `peers` peers, of which `live_peers` are present at the start.
    pub(in crate::sim) fn new(timeline: Timeline, peers: u32, live_peers: u32) -> Self {
        Self {
            totals: Measures::default(),
            load: LoadCounters::new(peers),
            series: TimeSeries::new(timeline, live_peers),
            latencies: None,
            hops: 0,
            retrieval_time: 0.0,
            retrieval_time_of_hits: 0.0,
        }
    }

    /// Makes the results include latencies, even if no request is recorded.
    pub(in crate::sim) fn enable_latencies(&mut self) {
        self.latencies = Some(LatencyHistogram::new());
    }

    pub(in crate::sim) fn record_arrivals(&mut self, interval: IntervalId, requests: u64) {
        self.series.interval_mut(interval).requests += requests;
    }

    /// Records a completed request that arrived at `peer` during `interval`.
    #[inline(always)]
    pub(in crate::sim) fn record_served(
        &mut self,
        interval: IntervalId,
        peer: PeerId,
        served_by: ServedBy,
        size: Bytes,
        retrieval_seconds: Option<f32>,
    ) {
        self.load.record(peer, served_by, size);
        if served_by.is_hit() {
            self.series.interval_mut(interval).hits += 1;
        }
        if let Some(seconds) = retrieval_seconds.map(f64::from) {
            self.retrieval_time += seconds;
            self.retrieval_time_of_hits += if served_by.is_hit() { seconds } else { 0.0 };
        }
    }

    /// Records a request's latency, and the latency that it would have had without any cache.
    pub(in crate::sim) fn record_latency(&mut self, latency: Span, without_cache: Span) {
        if let Some(latencies) = &mut self.latencies {
            latencies.record(latency, without_cache);
        }
    }

    /// Records the lookup of a request's key on the ring.
    #[inline]
    pub(in crate::sim) fn record_lookup(&mut self, lookup: &LookupResult) {
        self.totals.lookups += 1;
        self.hops += u64::from(lookup.hops);
        if let Some(failure) = lookup.failure {
            self.totals.failed_lookups.record(failure);
        }
    }

    /// Records peers that joined or departed at `now`, after which `live_peers` are present.
    pub(in crate::sim) fn record_churn(&mut self, now: Time, change: ChurnCounts, live_peers: u32) {
        let total = self.totals.turnover.get_or_insert_default();
        total.joins += change.joins;
        total.leaves += change.leaves;
        total.crashes += change.crashes;
        self.series.record_churn(now, change, live_peers);
    }

    /// Computes the results. Fails unless every request that arrived was served exactly once.
    pub(in crate::sim) fn finish(self, traffic: &TrafficCounters) -> Result<Measures> {
        let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let (mut all, load) = (self.totals, self.load);
        (all.local_hits, all.local_bytes) = load.total(|peer| peer.local_hits);
        (all.peer_hits, all.peer_bytes) = load.total(|peer| peer.peer_hits);
        (all.delayed_hits, all.delayed_bytes) = load.total(|peer| peer.delayed_hits);
        (all.origin_fetches, all.origin_bytes) = load.total(|peer| peer.upstream_fetches);
        all.hits = all.local_hits + all.peer_hits;
        all.hit_bytes = all.local_bytes + all.peer_bytes;
        all.requests = all.hits + all.delayed_hits + all.origin_fetches;
        all.bytes = all.hit_bytes + all.delayed_bytes + all.origin_bytes;
        all.hit_ratio = ratio(all.hits, all.requests);
        all.byte_hit_ratio = ratio(all.hit_bytes, all.bytes);
        all.mean_hops = ratio(self.hops, all.lookups);
        all.reduced_latency =
            (self.retrieval_time > 0.0).then(|| self.retrieval_time_of_hits / self.retrieval_time);
        all.latency = self.latencies.as_ref().map(LatencyHistogram::summary);
        all.load = load.summary();
        all.series = self.series.intervals;

        all.traffic = traffic.by_kind();
        all.timeouts = traffic.timeouts();
        all.messages = all.traffic.iter().map(|kind| kind.messages).sum();
        all.control_bytes = all.traffic.iter().map(|kind| kind.bytes).sum();

        let arrived: u64 = all.series.iter().map(|interval| interval.requests).sum();
        if all.requests != arrived {
            let cause = format!("{} of {arrived} requests were served", all.requests);
            return Err(
                Error::failed(cause).remedy("this is a bug in the simulator; please report it")
            );
        }
        Ok(all)
    }
}
