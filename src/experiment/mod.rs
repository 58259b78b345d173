//! Runs scenarios and collects their results.
//!
//! A [`Scenario`] names one or more traces and the settings to simulate on them. Any setting may
//! be a list, and the runs for all combinations of the lists form a *sweep*. [`run`] checks the
//! whole sweep, executes its runs in parallel and returns [`Results`]. A [`Runner`] does the same
//! with progress reports, cancellation and a limit on threads. [`Scenario::set_traces`] supplies
//! traces that are already in memory.
//!
//! ```
//! use coopcache::cache::Registry;
//! use coopcache::experiment::{Scenario, run};
//!
//! let scenario = Scenario::parse(
//!     r#"
//!     policy = "lru"
//!     peers = 8
//!     capacity = "1MiB"
//!     cooperation = ["none", "directory"]
//!     generate.requests = 5000
//!     "#,
//! )?;
//! let results = run(&scenario, &Registry::default())?;
//! let (standalone, cooperative) = (&results.runs[0], &results.runs[1]);
//! assert!(cooperative.hit_ratio() > standalone.hit_ratio());
//! # Ok::<(), coopcache::Error>(())
//! ```
//!
//! # Source files
//!
//! Each part uses only the parts above it.
//!
//! | Part | Job |
//! |---|---|
//! | `records` | What is recorded about each trace, run and classifier |
//! | `analysis/` | Means over seeds, gains, and the capacities that reach a target |
//! | `results` | The records and their analysis, together |
//! | `scenario/` | Parses scenario files and overrides into typed settings |
//! | `plan` | Multiplies the scenario's lists into configurations of peers |
//! | `planned_run` | One configuration on one trace with one seed, and its simulation |
//! | `store/` | Results folders and shards |
//! | `sweep` | Reads the traces, and builds and checks every run |
//! | `execute` | Schedules the runs on threads, within a memory budget |
//! | `runner` | The entry points, for the library and the command line alike |
//!
//! `scenario/` says where a new key goes. A new input to the simulator is passed on in
//! `planned_run`, the only file that builds a simulator run. A new figure that follows from
//! several runs gets a file in `analysis/` and a field in [`Results`].

mod analysis;
mod execute;
#[cfg(test)]
mod fixtures;
mod plan;
mod planned_run;
mod records;
mod results;
mod runner;
mod scenario;
mod store;
mod sweep;
#[cfg(test)]
mod tests;

pub use analysis::{Gain, GainBreakdown, Goal, GoalResult, Metric, SweepPoint};
pub(crate) use analysis::{group_by_key, without_aliases};
pub use execute::SweepProgress;
pub use records::{ClassifierResult, FailedRun, RunResult, RunSetup, SweptSettings, TraceSummary};
pub(crate) use records::{RunOutcome, TraceDetail, with_settings};
pub use results::{FORMAT_VERSION, Results};
pub(crate) use runner::MAX_THREADS;
pub use runner::{CancelHandle, Runner, run};
pub use scenario::Scenario;
pub(crate) use scenario::{learn_settings, path_text, split_assignment};
pub(crate) use store::{ResultsFolder, Shard, merge};
pub(crate) use sweep::Sweep;

pub use crate::base::statistics::Estimate;
pub use crate::deprecated::experiment::*;
pub use crate::sim::{
    ChurnCounts, FailedLookups, Interval, Latency, Load, Measures, PeerLoad, RingNode,
    RingSnapshot, Traffic,
};
