//! Earlier names of the limits on a run's measures.

use crate::experiment::{Load, Measures, RingSnapshot};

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
