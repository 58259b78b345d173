//! Divides the gain of a learned, cooperative policy between cooperation and the classifier.
//!
//! Differences are paired by seed, so that the effect which a seed has on all setups cancels out.

use serde::{Deserialize, Serialize};

use super::grouping::group_by_key;
use super::metric::Metric;
use super::point::{SweepPoint, without_aliases};
use crate::base::statistics::Estimate;
use crate::experiment::records::{RunResult, RunSetup};

/// A learned policy under a cooperative scheme, compared with the three setups that lack the
/// classifier, the cooperation or both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gain {
    /// The setup that has both the classifier and cooperation.
    #[serde(flatten)]
    pub setup: RunSetup,
    /// The number of seeds for which all four setups have finished. Only those seeds are used.
    pub seeds: usize,
    /// The comparison by hit ratio.
    pub hit_ratio: GainBreakdown,
    /// The comparison by byte hit ratio.
    pub byte_hit_ratio: GainBreakdown,
}

impl Gain {
    pub(crate) fn breakdown(&self, metric: Metric) -> &GainBreakdown {
        match metric {
            Metric::HitRatio => &self.hit_ratio,
            Metric::ByteHitRatio => &self.byte_hit_ratio,
        }
    }
}

/// One ratio for each setup that a [`Gain`] compares, and the differences between the setups. All
/// values are fractions of 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GainBreakdown {
    /// The base policy without cooperation.
    pub base: Estimate,
    /// The learned policy without cooperation.
    pub with_classifier: Estimate,
    /// The base policy under the cooperative scheme.
    pub with_cooperation: Estimate,
    /// The learned policy under the cooperative scheme.
    pub with_both: Estimate,
    /// The base policy in one cache of the same total capacity, if the sweep has that setup.
    pub central: Option<Estimate>,
    /// `with_classifier − base`.
    pub classifier_gain: Estimate,
    /// `with_cooperation − base`.
    pub cooperation_gain: Estimate,
    /// `with_both − with_cooperation`.
    pub classifier_gain_in_ring: Estimate,
    /// `with_both − base`, which is `cooperation_gain + classifier_gain_in_ring`.
    pub total_gain: Estimate,
    /// `central − base`.
    pub central_gain: Option<Estimate>,
}

/// The runs of the compared setups for one seed.
struct PairedRuns<'a> {
    base: &'a RunResult,
    with_classifier: &'a RunResult,
    with_cooperation: &'a RunResult,
    with_both: &'a RunResult,
    central: Option<&'a RunResult>,
}

impl GainBreakdown {
    /// `seeds` must not be empty.
    fn new(seeds: &[PairedRuns], ratio: fn(&RunResult) -> f64) -> Self {
        let mean = |value: &dyn Fn(&PairedRuns) -> f64| {
            Estimate::of_nonempty(&seeds.iter().map(value).collect::<Vec<_>>())
        };
        let mean_if_complete = |value: &dyn Fn(&PairedRuns) -> Option<f64>| {
            Estimate::of(seeds.iter().map(value).collect::<Option<Vec<_>>>()?)
        };
        Self {
            base: mean(&|runs| ratio(runs.base)),
            with_classifier: mean(&|runs| ratio(runs.with_classifier)),
            with_cooperation: mean(&|runs| ratio(runs.with_cooperation)),
            with_both: mean(&|runs| ratio(runs.with_both)),
            central: mean_if_complete(&|runs| runs.central.map(ratio)),
            classifier_gain: mean(&|runs| ratio(runs.with_classifier) - ratio(runs.base)),
            cooperation_gain: mean(&|runs| ratio(runs.with_cooperation) - ratio(runs.base)),
            classifier_gain_in_ring: mean(&|runs| {
                ratio(runs.with_both) - ratio(runs.with_cooperation)
            }),
            total_gain: mean(&|runs| ratio(runs.with_both) - ratio(runs.base)),
            central_gain: mean_if_complete(&|runs| Some(ratio(runs.central?) - ratio(runs.base))),
        }
    }
}

/// A gain for each learned, cooperative point for which the sweep has the other three setups.
pub(crate) fn gains(points: &[SweepPoint], runs: &[RunResult]) -> Vec<Gain> {
    let comparable_groups = group_by_key(points, |&point| {
        let setup = &point.setup;
        (
            &setup.trace,
            setup.peers,
            &setup.capacity,
            setup.capacity_is_total,
            &setup.settings,
        )
    });
    let mut gains = Vec::new();
    for comparable in &comparable_groups {
        let candidates = comparable
            .iter()
            .copied()
            .filter(|point| point.setup.is_learned() && point.setup.cooperates());
        for point in without_aliases(candidates) {
            gains.extend(gain(point, comparable, runs));
        }
    }
    gains
}

/// `comparable` holds the points that differ from `with_both` only in policy and scheme.
fn gain(with_both: &SweepPoint, comparable: &[&SweepPoint], runs: &[RunResult]) -> Option<Gain> {
    let setup = &with_both.setup;
    let find = |policy: &str, cooperation: &str| {
        comparable.iter().copied().find(|point| {
            point.setup.standalone_policy == policy && point.setup.cooperation == cooperation
        })
    };
    let base = find(&setup.base_policy, RunSetup::STANDALONE)?;
    let with_classifier = find(&setup.standalone_policy, RunSetup::STANDALONE)?;
    let with_cooperation = find(&setup.base_policy, &setup.cooperation)?;
    let central = find(&setup.base_policy, RunSetup::CENTRAL);
    let seeds = with_both.own_runs(runs).filter_map(|run| {
        let same_seed = |point: &SweepPoint| point.run_with_seed(runs, run.seed);
        Some(PairedRuns {
            base: same_seed(base)?,
            with_classifier: same_seed(with_classifier)?,
            with_cooperation: same_seed(with_cooperation)?,
            with_both: run,
            central: central.and_then(same_seed),
        })
    });
    let seeds: Vec<_> = seeds.collect();
    (!seeds.is_empty()).then(|| Gain {
        setup: setup.clone(),
        seeds: seeds.len(),
        hit_ratio: GainBreakdown::new(&seeds, RunResult::hit_ratio),
        byte_hit_ratio: GainBreakdown::new(&seeds, RunResult::byte_hit_ratio),
    })
}
