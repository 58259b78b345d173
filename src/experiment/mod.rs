//! Scenario files, sweeps, and their results.
//!
//! A [`Scenario`] is planned into cases, each case is checked against each trace, and the runs
//! that result are executed side by side. [`run`] does all of that.

mod analysis;
mod execute;
mod folder;
mod job;
mod manifest;
mod merge;
mod plan;
mod results;
mod scenario;
mod shard;
mod slurm;
mod sweep;

use std::time::Duration;

pub(crate) use analysis::group;
pub use analysis::{Estimate, Gain, Goal, Metric, Point, Steps, Target};
pub(crate) use execute::{Execution, Observer, Progress};
pub(crate) use folder::Folder;
pub(crate) use job::Outcome;
pub(crate) use manifest::Manifest;
pub(crate) use merge::merge;
pub(crate) use results::TraceDetail;
pub use results::{
    ClassifierResult, FORMAT_VERSION, FailedRun, Results, RunResult, Setup, TraceSummary, Varied,
};
pub use scenario::Scenario;
#[allow(unused_imports, reason = "`coopcache learn` is about to use it")]
pub(crate) use scenario::learn_settings;
pub(crate) use scenario::{path_text, split_assignment};
pub(crate) use shard::Shard;
pub(crate) use slurm::Slurm;
pub(crate) use sweep::{Preparation, Sweep};

use crate::base::text::grouped;
use crate::cache::Registry;
pub use crate::deprecated::experiment::*;
pub use crate::sim::{
    ChurnCounts, FailedLookups, Interval, Latency, Load, Measures, PeerLoad, RingNode,
    RingSnapshot, Traffic,
};
use crate::{Error, Result};

const MAX_RUNS: usize = 100_000;

fn too_many_runs() -> Error {
    Error::input(format!(
        "the sweep has more than {} runs",
        grouped(MAX_RUNS as u64)
    ))
    .remedy("lists multiply: shorten one, or split the scenario")
}

/// Runs every combination of the scenario on all cores. Notices are `tracing` warnings.
///
/// ```
/// use coopcache::cache::Registry;
/// use coopcache::experiment::{Scenario, run};
///
/// let scenario = Scenario::parse(
///     r#"
///     policy = "lru"
///     peers = 8
///     capacity = "1MiB"
///     cooperation = ["none", "directory"]
///     generate.requests = 5000
///     "#,
/// )?;
/// let results = run(&scenario, &Registry::default())?;
/// assert!(results.runs[1].hit_ratio() > results.runs[0].hit_ratio());
/// # Ok::<(), coopcache::Error>(())
/// ```
///
/// # Errors
/// On bad input, before any run starts. A run that fails is no error: it is among
/// [`Results::failed`], and the others are kept.
pub fn run(scenario: &Scenario, registry: &Registry) -> Result<Results> {
    let how = Execution::default();
    let notify = &|notice: &str| tracing::warn!("{notice}");
    let preparation = Preparation {
        registry,
        stored: false,
        memory: how.memory,
        notify,
    };
    let mut sweep = Sweep::prepare(scenario, &preparation)?;
    let mut outcomes = Vec::new();
    // On a thread of its own, since the caller's may belong to an async runtime already.
    let ended = std::thread::scope(|it| it.spawn(|| sweep.execute(how, &mut outcomes)).join());
    ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    Ok(sweep.manifest.results(outcomes, None))
}

impl Observer for Vec<Outcome> {
    fn ended(&mut self, outcome: Outcome, _: Duration) -> Result<()> {
        self.push(outcome);
        Ok(())
    }
}
