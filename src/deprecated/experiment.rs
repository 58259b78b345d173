//! Earlier names in [`crate::experiment`].

/// The earlier name of [`RingSnapshot`](crate::experiment::RingSnapshot).
#[deprecated(since = "0.2.0", note = "renamed to `RingSnapshot`")]
pub type RingPicture = crate::experiment::RingSnapshot;

/// The earlier name of [`ChurnCounts`](crate::experiment::ChurnCounts).
#[deprecated(since = "0.2.0", note = "renamed to `ChurnCounts`")]
pub type Turnover = crate::experiment::ChurnCounts;
