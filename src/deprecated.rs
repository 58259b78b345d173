//! The names that earlier releases gave to public items.
//!
//! Each public module re-exports its part of this file, so an old path keeps working and gives a
//! deprecation warning that names the replacement. Nothing else in the crate uses these names.

use crate::experiment::{Load, Measures, RingSnapshot};

pub(crate) mod cache {
    /// The earlier name of [`CacheConfig`](crate::cache::CacheConfig).
    #[deprecated(since = "0.2.0", note = "renamed to `CacheConfig`")]
    pub type Setup = crate::cache::CacheConfig;
}

pub(crate) mod experiment {
    /// The earlier name of [`SweepPoint`](crate::experiment::SweepPoint).
    #[deprecated(since = "0.2.0", note = "renamed to `SweepPoint`")]
    pub type Point = crate::experiment::SweepPoint;

    /// The earlier name of [`RingSnapshot`](crate::experiment::RingSnapshot).
    #[deprecated(since = "0.2.0", note = "renamed to `RingSnapshot`")]
    pub type RingPicture = crate::experiment::RingSnapshot;

    /// The earlier name of [`RunSetup`](crate::experiment::RunSetup).
    #[deprecated(since = "0.2.0", note = "renamed to `RunSetup`")]
    pub type Setup = crate::experiment::RunSetup;

    /// The earlier name of [`GainBreakdown`](crate::experiment::GainBreakdown).
    #[deprecated(since = "0.2.0", note = "renamed to `GainBreakdown`")]
    pub type Steps = crate::experiment::GainBreakdown;

    /// The earlier name of [`GoalResult`](crate::experiment::GoalResult).
    #[deprecated(since = "0.2.0", note = "renamed to `GoalResult`")]
    pub type Target = crate::experiment::GoalResult;

    /// The earlier name of [`ChurnCounts`](crate::experiment::ChurnCounts).
    #[deprecated(since = "0.2.0", note = "renamed to `ChurnCounts`")]
    pub type Turnover = crate::experiment::ChurnCounts;

    /// The earlier name of [`SweptSettings`](crate::experiment::SweptSettings).
    #[deprecated(since = "0.2.0", note = "renamed to `SweptSettings`")]
    pub type Varied = crate::experiment::SweptSettings;
}

impl Measures {
    /// The earlier name of [`Self::MAX_INTERVALS`].
    #[deprecated(since = "0.2.0", note = "renamed to `MAX_INTERVALS`")]
    pub const MOST_INTERVALS: usize = Self::MAX_INTERVALS;
}

impl Load {
    /// The earlier name of [`Self::MAX_PEERS`].
    #[deprecated(since = "0.2.0", note = "renamed to `MAX_PEERS`")]
    pub const MOST_PEERS: usize = Self::MAX_PEERS;
}

impl RingSnapshot {
    /// The earlier name of [`Self::MAX_NODES`].
    #[deprecated(since = "0.2.0", note = "renamed to `MAX_NODES`")]
    pub const MOST_NODES: usize = Self::MAX_NODES;
}
