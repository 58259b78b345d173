//! The figures that follow from the runs of a sweep.
//!
//! `point` averages each setup over its seeds. From those points, `gain` divides the gain of a
//! learned, cooperative policy between its two causes, and `target` finds the smallest capacity
//! that reaches a hit ratio. `metric` chooses between hit ratio and byte hit ratio, and `grouping`
//! collects the runs or points that agree on some fields.
//!
//! A new analysis gets a file here, and `Results::new` calls it.

mod gain;
mod grouping;
mod metric;
mod point;
mod target;

pub(super) use gain::gains;
pub use gain::{Gain, GainBreakdown};
pub(crate) use grouping::group_by_key;
pub use metric::Metric;
pub use point::SweepPoint;
pub(super) use point::points;
pub(crate) use point::without_aliases;
pub(super) use target::targets;
pub use target::{Goal, GoalResult};
