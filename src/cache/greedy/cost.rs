//! The cost of a miss (Cao and Irani 1997).

use super::greedy_dual::ObjectValue;
use crate::base::names::choice;
use crate::cache::access::Access;
use crate::cache::options::Options;
use crate::cache::slot::{Slot, SlotTable};
use crate::{Result, Span};

/// The payload of a TCP segment in bytes, as Cao and Irani assume it.
const TCP_SEGMENT_BYTES: f64 = 536.0;

choice! {
    /// The value of the `cost` parameter.
    pub(super) enum CostMetric: "cost" {
        One = "1" | "one",
        Packets = "packets",
        Latency = "latency",
    }
}

impl CostMetric {
    pub(super) fn read(options: &mut Options) -> Result<Self> {
        let summary = "what a miss costs: 1, packets or latency";
        let metric = options.get("cost", Self::One, summary)?;
        if metric == Self::Latency {
            options.needs_retrieval_times();
        }
        Ok(metric)
    }
}

pub(super) struct MissCost {
    metric: CostMetric,
    /// The retrieval time of the miss that stored each object. The time that the log gives for a
    /// later hit is not used, because the cache never made that fetch.
    latencies: SlotTable<f64>,
    /// The sum and the number of the known retrieval times. Their mean replaces a missing one.
    total_seconds: f64,
    known_latencies: u64,
}

impl MissCost {
    pub(super) fn new(metric: CostMetric) -> Self {
        Self {
            metric,
            latencies: SlotTable::default(),
            total_seconds: 0.0,
            known_latencies: 0,
        }
    }

    fn record_fetch(&mut self, slot: Slot, access: &Access) -> f64 {
        let latency = match access.retrieval().map(Span::as_secs_f64) {
            Some(seconds) => {
                self.total_seconds += seconds;
                self.known_latencies += 1;
                seconds
            }
            None => self.total_seconds / self.known_latencies.max(1) as f64,
        };
        self.latencies[slot] = latency;
        latency
    }
}

impl ObjectValue for MissCost {
    #[inline]
    fn update(&mut self, slot: Slot, access: &Access, is_insert: bool) -> f64 {
        match self.metric {
            CostMetric::One => 1.0,
            CostMetric::Packets => 2.0 + access.size().0 as f64 / TCP_SEGMENT_BYTES,
            CostMetric::Latency if is_insert => self.record_fetch(slot, access),
            CostMetric::Latency => self.latencies[slot],
        }
    }
}

/// The cost of a miss, multiplied by the number of requests since the object was stored.
pub(super) struct FrequencyTimesCost {
    cost: MissCost,
    requests: SlotTable<u32>,
}

impl FrequencyTimesCost {
    pub(super) fn new(metric: CostMetric) -> Self {
        Self {
            cost: MissCost::new(metric),
            requests: SlotTable::default(),
        }
    }
}

impl ObjectValue for FrequencyTimesCost {
    #[inline]
    fn update(&mut self, slot: Slot, access: &Access, is_insert: bool) -> f64 {
        let requests = &mut self.requests[slot];
        *requests = if is_insert {
            1
        } else {
            requests.saturating_add(1)
        };
        f64::from(*requests) * self.cost.update(slot, access, is_insert)
    }
}
