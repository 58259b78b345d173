//! The two ratios by which setups are compared.

use serde::{Deserialize, Serialize};

use super::point::SweepPoint;
use crate::base::statistics::Estimate;
use crate::experiment::records::RunResult;

/// A choice between the hit ratio and the byte hit ratio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Metric {
    /// The share of requests that were hits.
    HitRatio,
    /// The share of bytes that hits delivered.
    ByteHitRatio,
}

impl Metric {
    pub(crate) const ALL: [Self; 2] = [Self::HitRatio, Self::ByteHitRatio];

    pub(crate) fn abbreviation(self) -> &'static str {
        match self {
            Self::HitRatio => "HR",
            Self::ByteHitRatio => "BHR",
        }
    }

    pub(crate) fn of_point(self, point: &SweepPoint) -> Estimate {
        match self {
            Self::HitRatio => point.hit_ratio,
            Self::ByteHitRatio => point.byte_hit_ratio,
        }
    }

    fn of_run(self, run: &RunResult) -> f64 {
        match self {
            Self::HitRatio => run.hit_ratio(),
            Self::ByteHitRatio => run.byte_hit_ratio(),
        }
    }

    /// This ratio for an infinite cache on the point's trace.
    pub(super) fn ceiling(self, point: &SweepPoint) -> Estimate {
        match self {
            Self::HitRatio => point.ceiling_hit_ratio,
            Self::ByteHitRatio => point.ceiling_byte_hit_ratio,
        }
    }
}

impl SweepPoint {
    /// This point's ratio minus the other point's, paired by seed. `None` if the points have no
    /// seed in common.
    pub(crate) fn paired_difference(
        &self,
        other: &Self,
        all_runs: &[RunResult],
        metric: Metric,
    ) -> Option<Estimate> {
        self.estimate(all_runs, |run| {
            let other_run = other.run_with_seed(all_runs, run.seed)?;
            Some(metric.of_run(run) - metric.of_run(other_run))
        })
    }
}
