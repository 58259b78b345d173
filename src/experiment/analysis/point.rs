//! The means of each setup over its seeds, with their confidence intervals.

use serde::{Deserialize, Serialize};

use super::grouping::group_by_key;
use crate::base::statistics::Estimate;
use crate::experiment::records::{RunResult, RunSetup};

/// One setup of a sweep, averaged over its seeds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The setup. A capacity that is a share of a generated trace has a different size in bytes
    /// for each seed, so the sizes here are means.
    #[serde(flatten)]
    pub setup: RunSetup,
    /// The number of seeds whose runs have finished.
    pub seeds: usize,
    /// The [`RunResult::run`] of each of those runs, ordered by seed.
    pub runs: Vec<usize>,
    /// The hit ratio.
    pub hit_ratio: Estimate,
    /// The byte hit ratio.
    pub byte_hit_ratio: Estimate,
    /// The hit ratio of an infinite cache.
    pub ceiling_hit_ratio: Estimate,
    /// The byte hit ratio of an infinite cache.
    pub ceiling_byte_hit_ratio: Estimate,
}

impl SweepPoint {
    /// `runs` must not be empty, and must differ only in their seeds.
    fn new(mut runs: Vec<&RunResult>) -> Self {
        // Two runs with the same seed are not independent samples, so only one counts.
        runs.sort_by_key(|run| run.seed);
        runs.dedup_by_key(|run| run.seed);
        let estimate = |value: fn(&RunResult) -> f64| {
            Estimate::of_nonempty(&runs.iter().map(|run| value(run)).collect::<Vec<_>>())
        };
        let mean_bytes = |bytes: fn(&RunSetup) -> u64| {
            let sum: u128 = runs.iter().map(|run| u128::from(bytes(&run.setup))).sum();
            (sum / runs.len() as u128) as u64
        };
        Self {
            setup: RunSetup {
                capacity_bytes: mean_bytes(|setup| setup.capacity_bytes),
                total_capacity_bytes: mean_bytes(|setup| setup.total_capacity_bytes),
                ..runs[0].setup.clone()
            },
            seeds: runs.len(),
            runs: runs.iter().map(|run| run.run).collect(),
            hit_ratio: estimate(RunResult::hit_ratio),
            byte_hit_ratio: estimate(RunResult::byte_hit_ratio),
            ceiling_hit_ratio: estimate(|run| run.ceiling_hit_ratio),
            ceiling_byte_hit_ratio: estimate(|run| run.ceiling_byte_hit_ratio),
        }
    }

    /// This point's runs, ordered by seed. `all_runs` must be ordered by run number.
    pub(crate) fn own_runs<'a>(
        &self,
        all_runs: &'a [RunResult],
    ) -> impl Iterator<Item = &'a RunResult> {
        self.runs.iter().filter_map(|number| {
            let index = all_runs.binary_search_by_key(number, |run| run.run).ok()?;
            Some(&all_runs[index])
        })
    }

    pub(super) fn run_with_seed<'a>(
        &self,
        all_runs: &'a [RunResult],
        seed: u64,
    ) -> Option<&'a RunResult> {
        self.own_runs(all_runs).find(|run| run.seed == seed)
    }

    /// The mean of `value` over those of this point's runs that have one.
    pub(crate) fn estimate(
        &self,
        all_runs: &[RunResult],
        value: impl Fn(&RunResult) -> Option<f64>,
    ) -> Option<Estimate> {
        Estimate::of(self.own_runs(all_runs).filter_map(value))
    }
}

/// Keeps the first of the points that are one setup under different names, as `ic-nb-lru` and
/// `nb-lru` under `directory` are. The points must differ only in their policy and scheme.
pub(crate) fn without_aliases<'a>(
    points: impl IntoIterator<Item = &'a SweepPoint>,
) -> Vec<&'a SweepPoint> {
    let setups = group_by_key(points, |&point| {
        (&point.setup.standalone_policy, &point.setup.cooperation)
    });
    setups.iter().map(|aliases| aliases[0]).collect()
}

/// One point for each setup, in the order of the setups' first runs.
pub(crate) fn points(runs: &[RunResult]) -> Vec<SweepPoint> {
    // The capacities in bytes are not part of the key, because they can differ between seeds.
    let runs_by_setup = group_by_key(runs, |&run| {
        let setup = &run.setup;
        (
            (&setup.trace, &setup.policy, &setup.cooperation),
            (setup.peers, &setup.capacity, setup.capacity_is_total),
            &setup.settings,
        )
    });
    runs_by_setup.into_iter().map(SweepPoint::new).collect()
}
