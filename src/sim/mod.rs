//! The simulation: an event clock, peers, a network, cooperation schemes and counters.
//!
//! [`simulate`] replays a trace on one [`engine`]. A [scheme](schemes) decides where a local miss
//! goes; the engine moves time, messages and objects, and does the counting. docs/model.md
//! describes the model.

mod churn;
mod clock;
mod engine;
mod flights;
mod latencies;
mod mapping;
mod measures;
mod network;
mod peers;
mod run;
mod schemes;
mod settings;
pub(crate) mod study;
mod tally;
#[cfg(test)]
mod tests;
mod traffic;
mod wire;
mod workload;

pub use measures::{
    ChurnCounts, FailedLookups, Interval, Latency, Load, Measures, PeerLoad, RingNode,
    RingSnapshot, Traffic,
};
pub(crate) use run::{Group, MAX_PEERS, Run, Watch, check, memory, simulate};
pub(crate) use schemes::{Cooperation, schemes};
pub(crate) use settings::Settings;
pub(crate) use workload::Workload;
