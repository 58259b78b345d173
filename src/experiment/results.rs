//! What a sweep produced: its runs, and what follows from them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::analysis::{self, Gain, Goal, Point, Target};
use crate::base::version;
use crate::learn::ClassifierReport;
use crate::sim::Measures;
use crate::trace::{Ceiling, Loaded, Profile, Reading, Trace};
use crate::{Error, Result};

/// The version of the results' JSON and CSV. Keys may be added within a version.
pub const FORMAT_VERSION: u32 = 1;

/// The swept settings other than trace, policy, cooperation, peers, capacity and seed, from
/// dotted scenario key to value.
pub type Varied = BTreeMap<String, String>;

/// The outcome of a sweep. It holds no timings, so the same sweep gives equal results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The [`FORMAT_VERSION`] that they were written in.
    pub format_version: u32,
    /// The version of coopcache that worked them out.
    pub coopcache_version: String,
    /// The runs of the whole sweep, in all shards.
    pub planned_runs: usize,
    /// Whether any planned run is missing from `runs`.
    pub partial: bool,
    /// `(K, N)` where these are the results of shard K of N.
    pub shard: Option<(u32, u32)>,
    /// Each trace that was read or generated.
    pub traces: Vec<TraceSummary>,
    /// The finished runs, by rising number.
    pub runs: Vec<RunResult>,
    /// The classifiers that scored requests, by rising id.
    pub classifiers: Vec<ClassifierResult>,
    /// The runs that failed, by rising number.
    pub failed: Vec<FailedRun>,
    /// Each setup's means over its seeds.
    pub points: Vec<Point>,
    /// Where the gain of each cooperative learned policy comes from.
    pub gains: Vec<Gain>,
    /// The least capacities that reach the goals.
    pub targets: Vec<Target>,
}

impl Results {
    /// Works out the points, gains and targets. The order of the runs does not matter.
    pub(crate) fn new(
        traces: Vec<TraceSummary>,
        mut runs: Vec<RunResult>,
        mut classifiers: Vec<ClassifierResult>,
        mut failed: Vec<FailedRun>,
        goals: &[Goal],
        planned: usize,
        shard: Option<(u32, u32)>,
    ) -> Self {
        runs.sort_by_key(|run| run.run);
        classifiers.sort_by_key(|classifier| classifier.id);
        failed.sort_by_key(|run| run.run);
        let points = analysis::points(&runs);
        Self {
            format_version: FORMAT_VERSION,
            coopcache_version: env!("CARGO_PKG_VERSION").into(),
            planned_runs: planned,
            partial: runs.len() < planned,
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

    /// Reads what [`report::json`](crate::report::json()) wrote, in this version or an earlier one.
    ///
    /// ```
    /// use coopcache::experiment::Results;
    ///
    /// let error = Results::from_json(r#"{"format_version": 99}"#).unwrap_err();
    /// assert!(error.to_string().contains("a newer coopcache"));
    /// ```
    pub fn from_json(text: &str) -> Result<Self> {
        let damaged = |error: serde_json::Error| {
            Error::input(format!("these are not whole coopcache results: {error}"))
                .remedy("run the scenario again to write them anew")
        };
        // Windows shells put a byte order mark before what they redirect to a file.
        let text = text.trim_start_matches('\u{feff}');
        version::from_json(text.as_bytes(), FORMAT_VERSION, damaged)
    }
}

/// One trace that was read or generated. The seeds of a generated trace share a name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceSummary {
    /// What [`Setup::trace`] calls it.
    pub name: String,
    /// The swept settings that went into reading or generating it.
    pub settings: Varied,
    /// The seed that generated it.
    pub seed: Option<u64>,
    /// What became of its records.
    #[serde(flatten)]
    pub reading: Reading,
    /// 0 where the format has no clients.
    pub clients: u64,
    /// Distinct objects.
    pub objects: u64,
    /// The sum of their sizes.
    pub distinct_bytes: u64,
}

impl TraceSummary {
    pub(crate) fn new(name: String, settings: Varied, seed: Option<u64>, loaded: &Loaded) -> Self {
        Self {
            name,
            settings,
            seed,
            reading: loaded.reading.clone(),
            clients: loaded.trace.client_count() as u64,
            objects: loaded.trace.sizes().len() as u64,
            distinct_bytes: loaded.trace.distinct_bytes().0,
        }
    }

    /// Whether `setup` is run on this trace, or on another seed of it.
    pub(crate) fn is_of(&self, setup: &Setup) -> bool {
        let agrees = |(key, value)| setup.settings.get(key) == Some(value);
        self.name == setup.trace && self.settings.iter().all(agrees)
    }
}

/// What only a results folder holds of a trace, since it takes time to work out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TraceDetail {
    pub(crate) fingerprint: String,
    pub(crate) profile: Profile,
}

impl TraceDetail {
    pub(crate) fn of(trace: &Trace) -> Self {
        Self {
            fingerprint: trace.fingerprint(),
            profile: Profile::of(trace),
        }
    }
}

/// All that tells one run from another, the seed aside.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Setup {
    /// The trace's name.
    pub trace: String,
    /// The policy with its options, such as `ic-nb-lru`. Peer groups join their policies.
    pub policy: String,
    /// The policy without its classifier: `lru`. A policy that has none is its own base.
    pub base_policy: String,
    /// The policy without the scheme that an `ic-` name implies: `nb-lru`.
    pub standalone_policy: String,
    /// Whether the policy reads the future, and so is a reference that no real cache can run.
    pub offline: bool,
    /// The cooperation scheme's name.
    pub cooperation: String,
    /// The number of peers.
    pub peers: u32,
    /// The capacity as it was asked for: `4MiB` or `1%`.
    pub capacity: String,
    /// Whether `capacity` is for all peers together.
    pub capacity_is_total: bool,
    /// The capacity of one peer; with peer groups, the mean.
    pub capacity_bytes: u64,
    /// The capacity of all peers.
    pub total_capacity_bytes: u64,
    /// The other swept settings.
    pub settings: Varied,
}

impl Setup {
    /// The scheme in which every peer stands alone.
    pub(crate) const ALONE: &str = "none";
    /// The scheme that stands for one cache of the peers' total capacity.
    pub(crate) const CENTRAL: &str = "central";

    pub(crate) fn is_learned(&self) -> bool {
        self.standalone_policy != self.base_policy
    }

    pub(crate) fn is_central(&self) -> bool {
        self.cooperation == Self::CENTRAL
    }

    pub(crate) fn cooperates(&self) -> bool {
        self.cooperation != Self::ALONE && !self.is_central()
    }
}

/// One finished run. In JSON its setup and its measures are flat among its own keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// Its number in the sweep.
    pub run: usize,
    /// What was run.
    #[serde(flatten)]
    pub setup: Setup,
    /// The seed of all that is left to chance.
    pub seed: u64,
    /// The [`ClassifierResult::id`] of each classifier whose scores it used.
    pub classifier_ids: Vec<usize>,
    /// The requests before the counted ones.
    pub warmup_requests: u64,
    /// The hit ratio of one infinite cache on the counted requests.
    pub ceiling_hit_ratio: f64,
    /// Its byte hit ratio.
    pub ceiling_byte_hit_ratio: f64,
    /// The hit ratio over the ceiling's (Kumar and Reddy 2014). None where the ceiling is 0.
    pub relative_hit_ratio: Option<f64>,
    /// The same in bytes.
    pub relative_byte_hit_ratio: Option<f64>,
    /// What was measured.
    #[serde(flatten)]
    pub measures: Measures,
}

impl RunResult {
    /// `ceiling` is that of the run's trace after `warmup` requests.
    pub(crate) fn new(
        run: usize,
        setup: Setup,
        seed: u64,
        classifier_ids: Vec<usize>,
        warmup: usize,
        ceiling: Ceiling,
        measures: Measures,
    ) -> Self {
        let share = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        Self {
            run,
            setup,
            seed,
            classifier_ids,
            warmup_requests: warmup as u64,
            ceiling_hit_ratio: share(ceiling.hits, ceiling.requests).unwrap_or(0.0),
            ceiling_byte_hit_ratio: share(ceiling.hit_bytes, ceiling.bytes).unwrap_or(0.0),
            relative_hit_ratio: share(measures.hits, ceiling.hits),
            relative_byte_hit_ratio: share(measures.hit_bytes, ceiling.hit_bytes),
            measures,
        }
    }

    /// Local and peer hits over the counted requests, from 0 to 1.
    pub fn hit_ratio(&self) -> f64 {
        self.measures.hit_ratio
    }

    /// The same in bytes.
    pub fn byte_hit_ratio(&self) -> f64 {
        self.measures.byte_hit_ratio
    }
}

/// One classifier, trained once for all the runs that share its scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassifierResult {
    /// What [`RunResult::classifier_ids`] calls it.
    pub id: usize,
    /// The trace's name.
    pub trace: String,
    /// The seed of its training.
    pub seed: u64,
    /// The number of peers where each knows only its own requests; None where all are known.
    pub history_peers: Option<u32>,
    /// The swept settings that went into it.
    pub settings: Varied,
    #[serde(flatten)]
    pub(crate) report: ClassifierReport,
}

/// A run that ended in an error.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedRun {
    /// Its number in the sweep.
    pub run: usize,
    /// Its setup in a few words.
    pub label: String,
    /// What went wrong.
    pub error: String,
}
