//! Finds the smallest capacity in the sweep that reaches a target ratio.
//!
//! Nothing is interpolated, so every answer is a setup that was simulated.

use serde::{Deserialize, Serialize};

use super::grouping::group_by_key;
use super::metric::Metric;
use super::point::SweepPoint;
use crate::base::statistics::Estimate;
use crate::experiment::records::RunSetup;

/// Rounding can leave a mean just below a target that it really equals. This tolerance covers
/// that, and is less than one request in 10¹².
const ROUNDING_TOLERANCE: f64 = 1e-13;

/// A ratio, and the value that the ratio should reach.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Goal {
    /// The ratio to measure.
    pub metric: Metric,
    /// The value to reach, from 0 to 1.
    pub target: f64,
}

/// The smallest capacity that reaches a [`Goal`], among setups that differ only in capacity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GoalResult {
    /// The goal that the scenario set.
    #[serde(flatten)]
    pub goal: Goal,
    /// Whether the mean over seeds reaches the goal at any capacity in the sweep.
    pub reached: bool,
    /// Whether the smallest capacity in the sweep reaches the goal, in which case an even smaller
    /// one might.
    pub reached_at_smallest: bool,
    /// The setup with the smallest total capacity that reaches the goal or, if none does, the
    /// setup that comes closest.
    #[serde(flatten)]
    pub setup: RunSetup,
    /// The ratio of that setup.
    pub value: Estimate,
    /// The ratio of an infinite cache.
    pub ceiling: f64,
}

/// A result for each goal on each curve. A curve is a set of points that differ only in capacity.
pub(crate) fn targets(points: &[SweepPoint], goals: &[Goal]) -> Vec<GoalResult> {
    let mut curves = group_by_key(points, |&point| {
        let setup = &point.setup;
        (
            (&setup.trace, &setup.policy, &setup.cooperation),
            (setup.peers, &setup.settings),
        )
    });
    for curve in &mut curves {
        curve.sort_by_key(|point| point.setup.total_capacity_bytes);
    }
    goals
        .iter()
        .flat_map(|goal| curves.iter().map(|curve| search_curve(curve, *goal)))
        .collect()
}

/// `curve` must be ordered by capacity and must not be empty.
fn search_curve(curve: &[&SweepPoint], goal: Goal) -> GoalResult {
    let ratio = |point: &SweepPoint| goal.metric.of_point(point).mean;
    let reaches = |point: &SweepPoint| ratio(point) >= goal.target - ROUNDING_TOLERANCE;
    // A ratio can fall when the capacity grows, so every point has to be examined.
    let smallest = curve.iter().copied().find(|point| reaches(point));
    let mut highest = curve[0];
    for point in curve {
        if ratio(point) > ratio(highest) {
            highest = point;
        }
    }
    let point = smallest.unwrap_or(highest);
    GoalResult {
        goal,
        reached: smallest.is_some(),
        reached_at_smallest: reaches(curve[0]),
        setup: point.setup.clone(),
        value: goal.metric.of_point(point),
        ceiling: goal.metric.ceiling(point).mean,
    }
}
