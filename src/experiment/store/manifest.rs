//! The description of a sweep, which turns the outcomes of its runs into results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::identity::SweepIdentity;
use super::shard::Shard;
use crate::Result;
use crate::experiment::analysis::{Goal, Metric};
use crate::experiment::records::{RunOutcome, TraceDetail, TraceSummary};
use crate::experiment::results::Results;
use crate::experiment::scenario::ResolvedScenario;

/// The format version of the manifest and the run files in a results folder.
pub(super) const FOLDER_VERSION: u32 = 1;

/// Everything that is known about a sweep before its runs start.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    format_version: u32,
    pub(crate) identity: SweepIdentity,
    pub(crate) planned_runs: usize,
    pub(crate) traces: Vec<TraceSummary>,
    /// One for each of `traces` if the sweep is stored, and otherwise empty.
    #[serde(rename = "details")]
    pub(crate) trace_details: Vec<TraceDetail>,
    goals: Vec<Goal>,
    pub(crate) notices: Vec<String>,
    /// The resolved scenario as TOML.
    pub(crate) scenario: String,
}

impl Manifest {
    /// A manifest that has no traces, runs or notices yet.
    pub(crate) fn new(scenario: &ResolvedScenario) -> Result<Self> {
        let mut goals = Vec::new();
        for (metric, targets) in [
            (Metric::HitRatio, &scenario.axes.target_hit_ratios),
            (Metric::ByteHitRatio, &scenario.axes.target_byte_hit_ratios),
        ] {
            goals.extend(targets.iter().map(|target| Goal {
                metric,
                target: target.as_f64(),
            }));
        }
        Ok(Self {
            format_version: FOLDER_VERSION,
            identity: SweepIdentity::without_hashes(),
            planned_runs: 0,
            traces: Vec::new(),
            trace_details: Vec::new(),
            goals,
            notices: Vec::new(),
            scenario: scenario.to_toml()?,
        })
    }

    /// Assembles and analyses the outcomes, which may be in any order.
    pub(crate) fn results(
        &self,
        outcomes: impl IntoIterator<Item = RunOutcome>,
        shard: Option<Shard>,
    ) -> Results {
        let mut runs = Vec::new();
        let mut failed = Vec::new();
        // Every run that used a classifier carries a copy of the classifier's result.
        let mut classifiers_by_id = BTreeMap::new();
        for outcome in outcomes {
            match outcome {
                RunOutcome::Finished {
                    result,
                    classifiers,
                } => {
                    runs.push(*result);
                    for classifier in classifiers {
                        classifiers_by_id.insert(classifier.id, classifier);
                    }
                }
                RunOutcome::Failed(run) => failed.push(run),
            }
        }
        Results {
            // Stored runs may come from an earlier release.
            coopcache_version: self.identity.coopcache_version.clone(),
            ..Results::new(
                self.traces.clone(),
                runs,
                classifiers_by_id.into_values().collect(),
                failed,
                &self.goals,
                self.planned_runs,
                shard.map(|shard| (shard.number, shard.count)),
            )
        }
    }
}
