//! What a sweep records about each trace, run and classifier.
//!
//! The field names are the keys of the JSON output and of stored runs, so they must not change.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::statistics::ratio;
use crate::learn::ClassifierReport;
use crate::sim::Measures;
use crate::trace::{InfiniteCacheCounts, Profile, Reading, Trace};

/// The values of swept settings, by dotted scenario key. The trace, policy, scheme, peers,
/// capacity and seed have fields of their own and are not included.
pub type SweptSettings = BTreeMap<String, String>;

/// Appends swept settings to a label: `web, trace.limit = 1000`.
pub(crate) fn with_settings(label: &str, settings: &SweptSettings) -> String {
    let settings = settings
        .iter()
        .map(|(key, value)| format!(", {key} = {value}"));
    label.to_owned() + &settings.collect::<String>()
}

/// One trace of a sweep. A generated workload has one summary for each seed, all with one name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceSummary {
    /// The name by which runs refer to the trace.
    pub name: String,
    /// The swept settings that affected how the trace was read or generated.
    pub settings: SweptSettings,
    /// The seed of a generated trace.
    pub seed: Option<u64>,
    /// How many records were read, kept and dropped.
    #[serde(flatten)]
    pub reading: Reading,
    /// The number of clients, which is 0 if the trace has none.
    pub clients: u64,
    /// The number of distinct objects.
    pub objects: u64,
    /// The sum of the sizes of the distinct objects.
    pub distinct_bytes: u64,
}

impl TraceSummary {
    /// Whether `setup` runs on this trace, or on the same generated workload with another seed.
    pub(crate) fn is_used_by(&self, setup: &RunSetup) -> bool {
        let agrees = |(key, value)| setup.settings.get(key) == Some(value);
        self.name == setup.trace && self.settings.iter().all(agrees)
    }
}

/// Facts about a trace that are slow to compute, and so are recorded only in a results folder.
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

/// Everything that distinguishes one run of a sweep from another, except the seed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunSetup {
    /// The name of the trace.
    pub trace: String,
    /// The policy with its parameters, such as `ic-nb-lru`. If groups of peers have different
    /// policies, these are joined with `+`.
    pub policy: String,
    /// The policy without its classifier, such as `lru`. A policy that has no classifier is its
    /// own base.
    pub base_policy: String,
    /// The policy without the prefix `ic-`, such as `nb-lru`.
    pub standalone_policy: String,
    /// Whether the policy reads future requests, which makes it a reference that no real cache
    /// can run.
    pub offline: bool,
    /// The name of the cooperation scheme.
    pub cooperation: String,
    /// The number of peers.
    pub peers: u32,
    /// The capacity in the form in which the scenario gave it, such as `4MiB` or `1%`.
    pub capacity: String,
    /// Whether `capacity` is for all peers together.
    pub capacity_is_total: bool,
    /// The capacity of one peer, or the mean if groups of peers have different capacities.
    pub capacity_bytes: u64,
    /// The capacity of all peers together.
    pub total_capacity_bytes: u64,
    /// The values of the other swept settings.
    pub settings: SweptSettings,
}

impl RunSetup {
    /// The name of the scheme in which peers do not cooperate.
    pub(crate) const STANDALONE: &str = "none";
    /// The name of the scheme that replaces the peers with one cache of their total capacity.
    pub(crate) const CENTRAL: &str = "central";

    pub(crate) fn is_learned(&self) -> bool {
        self.standalone_policy != self.base_policy
    }

    pub(crate) fn is_central(&self) -> bool {
        self.cooperation == Self::CENTRAL
    }

    pub(crate) fn cooperates(&self) -> bool {
        self.cooperation != Self::STANDALONE && !self.is_central()
    }
}

/// One finished run. In JSON, the keys of `setup` and `measures` stand beside the run's own keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The run's number in the sweep, counted from 1.
    pub run: usize,
    /// What was simulated.
    #[serde(flatten)]
    pub setup: RunSetup,
    /// The seed for every random choice.
    pub seed: u64,
    /// The [`ClassifierResult::id`] of each classifier whose scores the run used.
    pub classifier_ids: Vec<usize>,
    /// The number of requests in the warm-up, which are not counted.
    pub warmup_requests: u64,
    /// The hit ratio of one infinite cache on the counted requests.
    pub ceiling_hit_ratio: f64,
    /// The byte hit ratio of one infinite cache on the counted requests.
    pub ceiling_byte_hit_ratio: f64,
    /// The hit ratio divided by `ceiling_hit_ratio` (Kumar and Reddy 2014), unless that is 0.
    pub relative_hit_ratio: Option<f64>,
    /// The byte hit ratio divided by `ceiling_byte_hit_ratio`, unless that is 0.
    pub relative_byte_hit_ratio: Option<f64>,
    /// What the simulation measured.
    #[serde(flatten)]
    pub measures: Measures,
}

impl RunResult {
    /// `ceiling` holds the counts of an infinite cache after the first `warmup` requests.
    pub(crate) fn new(
        run: usize,
        setup: RunSetup,
        seed: u64,
        classifier_ids: Vec<usize>,
        warmup: usize,
        ceiling: InfiniteCacheCounts,
        measures: Measures,
    ) -> Self {
        Self {
            run,
            setup,
            seed,
            classifier_ids,
            warmup_requests: warmup as u64,
            ceiling_hit_ratio: ratio(ceiling.hits, ceiling.requests).unwrap_or(0.0),
            ceiling_byte_hit_ratio: ratio(ceiling.hit_bytes, ceiling.bytes).unwrap_or(0.0),
            relative_hit_ratio: ratio(measures.hits, ceiling.hits),
            relative_byte_hit_ratio: ratio(measures.hit_bytes, ceiling.hit_bytes),
            measures,
        }
    }

    /// The share of the counted requests that were local or peer hits, from 0 to 1.
    pub fn hit_ratio(&self) -> f64 {
        self.measures.hit_ratio
    }

    /// The share of the counted bytes that local and peer hits delivered, from 0 to 1.
    pub fn byte_hit_ratio(&self) -> f64 {
        self.measures.byte_hit_ratio
    }
}

/// One classifier, which was trained once for all the runs that share its scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassifierResult {
    /// The number by which [`RunResult::classifier_ids`] refers to the classifier.
    pub id: usize,
    /// The name of the trace.
    pub trace: String,
    /// The seed for training.
    pub seed: u64,
    /// The number of peers, if each peer computes features from its own requests only. `None` if
    /// the features come from the requests of all peers.
    pub history_peers: Option<u32>,
    /// The swept settings that affected the scores.
    pub settings: SweptSettings,
    #[serde(flatten)]
    pub(crate) report: ClassifierReport,
}

/// A run that ended in an error or a panic.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FailedRun {
    /// The run's number in the sweep, counted from 1.
    pub run: usize,
    /// A one-line description of the run's setup and seed.
    pub label: String,
    /// The error message.
    pub error: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RunOutcome {
    Finished {
        result: Box<RunResult>,
        classifiers: Vec<ClassifierResult>,
    },
    Failed(FailedRun),
}

impl RunOutcome {
    /// The run's number in the sweep.
    pub(crate) fn number(&self) -> usize {
        match self {
            Self::Finished { result, .. } => result.run,
            Self::Failed(failed) => failed.run,
        }
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self, Self::Finished { .. })
    }
}
