//! Counters, the time series, and the results that they become.
//!
//! Each tier has one [`Counters`] for its requests and one [`TrafficCounters`] for its control
//! messages. Only the tier and its context update them; schemes and policies cannot reach them.
//! When the run ends they become the tier's [`Measures`].
//!
//! To add a counter, add a field to [`Measures`] in `measures.rs`, with `#[serde(default)]` so that
//! stored results still open. Increase it in the method of `tier/context/` where the event happens,
//! through `totals_for(request)`, which leaves out the warm-up. `report/mod.rs` says how to give it
//! a column. To add a kind of control message, add a line to [`MessageKind`] in `traffic.rs`.

mod counters;
mod latency;
mod load;
mod measures;
mod series;
mod traffic;

pub(super) use counters::Counters;
pub(crate) use latency::LatencyHistogram;
pub(super) use load::ServedBy;
pub use measures::{
    ChurnCounts, FailedLookups, Interval, Latency, Load, Measures, PeerLoad, RingNode,
    RingSnapshot, Traffic,
};
pub(super) use series::{IntervalId, Timeline};
pub(super) use traffic::{MessageKind, Payload, TrafficCounters};
