//! The results of a whole sweep: its records and their analysis.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::analysis::{self, Gain, Goal, GoalResult, SweepPoint};
use super::records::{ClassifierResult, FailedRun, RunResult, TraceSummary};
use crate::base::version;
use crate::{Error, Result};

/// The version of the JSON and CSV forms of results. Keys may be added within a version.
pub const FORMAT_VERSION: u32 = 1;

/// The results of a sweep. They hold no timings, so the same sweep always gives equal results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The [`FORMAT_VERSION`] in which the results were written.
    pub format_version: u32,
    /// The version of coopcache that computed the results.
    pub coopcache_version: String,
    /// The number of runs in the whole sweep, over all shards.
    pub planned_runs: usize,
    /// Whether any planned run is missing from `runs`.
    pub partial: bool,
    /// `(K, N)` if these are the results of shard K of N.
    pub shard: Option<(u32, u32)>,
    /// The traces on which the sweep ran.
    pub traces: Vec<TraceSummary>,
    /// The finished runs, ordered by number.
    pub runs: Vec<RunResult>,
    /// The classifiers that scored requests, ordered by id.
    pub classifiers: Vec<ClassifierResult>,
    /// The runs that failed, ordered by number.
    pub failed: Vec<FailedRun>,
    /// For each setup, the means over its seeds.
    pub points: Vec<SweepPoint>,
    /// For each learned policy under a cooperative scheme, how much of its gain comes from the
    /// classifier and how much from cooperation.
    pub gains: Vec<Gain>,
    /// The smallest capacities that reach the scenario's target ratios.
    pub targets: Vec<GoalResult>,
}

impl Results {
    /// Sorts the records, and computes the points, gains and targets from them.
    pub(crate) fn new(
        traces: Vec<TraceSummary>,
        mut runs: Vec<RunResult>,
        mut classifiers: Vec<ClassifierResult>,
        mut failed: Vec<FailedRun>,
        goals: &[Goal],
        planned_runs: usize,
        shard: Option<(u32, u32)>,
    ) -> Self {
        runs.sort_by_key(|run| run.run);
        classifiers.sort_by_key(|classifier| classifier.id);
        failed.sort_by_key(|run| run.run);
        let points = analysis::points(&runs);
        Self {
            format_version: FORMAT_VERSION,
            coopcache_version: env!("CARGO_PKG_VERSION").into(),
            planned_runs,
            partial: runs.len() < planned_runs,
            shard,
            gains: analysis::gains(&points, &runs),
            targets: analysis::targets(&points, goals),
            traces,
            runs,
            classifiers,
            failed,
            points,
        }
    }

    /// Reads the JSON that `report::json` or `coopcache run --format json` wrote, in this release
    /// or an earlier one.
    ///
    /// ```
    /// use coopcache::experiment::Results;
    ///
    /// let error = Results::from_json(r#"{"format_version": 99}"#).unwrap_err();
    /// assert!(error.to_string().contains("a newer coopcache"));
    /// ```
    pub fn from_json(text: &str) -> Result<Self> {
        let damaged = |error| {
            Error::input(format!("these are not whole coopcache results: {error}"))
                .remedy("run the scenario again to rewrite them")
        };
        // Windows shells put a byte order mark before output that they redirect to a file.
        let text = text.trim_start_matches('\u{feff}');
        version::from_json(text.as_bytes(), FORMAT_VERSION, damaged)
    }

    /// The distinct notices that arose in training, such as that a warm-up has only one class.
    pub(crate) fn training_notices(&self) -> IndexSet<&str> {
        self.classifiers
            .iter()
            .flat_map(|classifier| &classifier.report.notices)
            .map(String::as_str)
            .collect()
    }
}
