//! Made-up runs and results, for the tests of the analysis and of the report.

use super::analysis::{Goal, Metric};
use super::records::{RunResult, RunSetup};
use super::results::Results;
use crate::sim::Measures;
use crate::trace::InfiniteCacheCounts;

impl RunResult {
    /// A run with 4 peers of 1MiB each. Of its 1,000 requests of 10 bytes, an infinite cache hits
    /// 800. The byte hit ratio is half the hit ratio.
    pub(crate) fn sample(policy: &str, cooperation: &str, hits: u64) -> Self {
        let standalone = policy.trim_start_matches("ic-");
        let setup = RunSetup {
            trace: "web".into(),
            policy: policy.into(),
            base_policy: standalone.trim_start_matches("nb-").into(),
            standalone_policy: standalone.into(),
            offline: policy == "belady",
            cooperation: cooperation.into(),
            peers: 4,
            ..RunSetup::default()
        };
        let ceiling = InfiniteCacheCounts {
            requests: 1000,
            bytes: 10_000,
            hits: 800,
            hit_bytes: 5000,
        };
        let measures = Measures {
            requests: 1000,
            bytes: 10_000,
            hits,
            local_hits: hits,
            origin_fetches: 1000 - hits,
            hit_bytes: 5 * hits,
            local_bytes: 5 * hits,
            origin_bytes: 10_000 - 5 * hits,
            hit_ratio: hits as f64 / 1000.0,
            byte_hit_ratio: hits as f64 / 2000.0,
            ..Measures::default()
        };
        Self::new(0, setup, 1, Vec::new(), 300, ceiling, measures).with_mebibytes(1)
    }

    pub(crate) fn with_mebibytes(mut self, count: u64) -> Self {
        self.setup.capacity = format!("{count}MiB");
        self.setup.capacity_bytes = count << 20;
        self.setup.total_capacity_bytes = u64::from(self.setup.peers) * (count << 20);
        self
    }

    pub(crate) fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn with_setting(mut self, key: &str, value: &str) -> Self {
        self.setup.settings.insert(key.into(), value.into());
        self
    }
}

impl Results {
    /// The results of a complete sweep of these runs, with a goal for each of `hit_ratios`.
    pub(crate) fn sample(runs: impl IntoIterator<Item = RunResult>, hit_ratios: &[f64]) -> Self {
        let numbered = |(run, result)| RunResult { run, ..result };
        let runs: Vec<_> = runs.into_iter().enumerate().map(numbered).collect();
        let goal = |&target| Goal {
            metric: Metric::HitRatio,
            target,
        };
        let goals: Vec<_> = hit_ratios.iter().map(goal).collect();
        let planned = runs.len();
        Self::new(vec![], runs, vec![], vec![], &goals, planned, None)
    }

    /// The four runs that a gain compares for one seed. `hits` is for the base policy, with the
    /// classifier, with cooperation, and with both.
    pub(crate) fn sample_gain_runs(seed: u64, hits: [u64; 4]) -> [RunResult; 4] {
        let setups = [
            ("lru", "none"),
            ("nb-lru", "none"),
            ("lru", "directory"),
            ("ic-nb-lru", "directory"),
        ];
        std::array::from_fn(|index| {
            let (policy, cooperation) = setups[index];
            RunResult::sample(policy, cooperation, hits[index]).with_seed(seed)
        })
    }
}
