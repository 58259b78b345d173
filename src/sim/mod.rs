//! The cache simulation: it replays a trace through tiers of peers and counts what happens.
//!
//! ```text
//!             ┌──────────────────── one tier ────────────────────┐
//! request ──▶ │ router ──▶ peer's cache ──▶ cooperation scheme   │ ──▶ next tier ──▶ … ──▶ origin
//!             └──────────────────────────────────────────────────┘
//! ```
//!
//! [`check`] validates a [`Run`], and [`simulate`] replays it and returns the [`Measures`] of each
//! tier. docs/model.md describes what is simulated, and docs/architecture.md follows one request
//! through these files.
//!
//! The module has seven layers. Each layer uses only the layers above it in this table.
//!
//! | Layer | Holds |
//! |---|---|
//! | [`events`] | The clock and the event queue |
//! | [`metrics`] | Counters, the time series, and the results that they become |
//! | [`network`] | Delays, bandwidth and the transport of messages |
//! | [`workload`] | Requests as values, the source that yields them in blocks, and data that runs share |
//! | [`tier`] | The router, peers, churn, requests in flight, the upstream, and the `Scheme` trait with its context |
//! | [`schemes`] | A file or folder for each cooperation scheme |
//! | [`run`] | Builds the tiers from the settings and drives the trace through them |
//!
//! | To add | Start at |
//! |---|---|
//! | A router | `tier/router.rs` |
//! | A cooperation scheme | [`schemes`] |
//! | A counter or a kind of message | [`metrics`] |
//! | A scenario key | The `Settings` of the layer that uses it, which `run/settings.rs` collects |
//! | A replacement policy | [`crate::cache`]; the simulation names no policy |

pub(crate) mod events;
pub(crate) mod metrics;
pub(crate) mod network;
mod run;
mod schemes;
#[cfg(test)]
mod tests;
mod tier;
mod workload;

pub use metrics::{
    ChurnCounts, FailedLookups, Interval, Latency, Load, Measures, PeerLoad, RingNode,
    RingSnapshot, Traffic,
};
pub(crate) use run::{Run, RunControl, Settings, TierSpec, check, estimate_memory, simulate};
pub(crate) use schemes::Cooperation;
pub(crate) use tier::{MAX_PEERS, PeerGroup, assign_peers};
pub(crate) use workload::Workload;
