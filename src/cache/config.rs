//! The properties of one cache, which its policy is given when it is built.

use super::index::ObjectIndex;
use crate::base::ids::PeerId;
use crate::base::random::splitmix64;
use crate::{Bytes, Span};

/// The capacity and the random seed of one cache.
#[derive(Clone, Copy, Debug)]
pub struct CacheConfig {
    capacity: Bytes,
    window: Span,
    seed: u64,
    /// The number of objects in the trace, if the cache uses dense indexes.
    dense_objects: Option<usize>,
}

impl CacheConfig {
    /// Describes a standalone cache of `capacity`, in a run with seed 0.
    pub fn new(capacity: Bytes) -> Self {
        Self::for_peer(PeerId(0), capacity, Span::from_secs(30 * 60), 0)
    }

    /// Describes the cache of `peer`, given the classifier's `window` and the run's `seed`.
    pub(crate) fn for_peer(peer: PeerId, capacity: Bytes, window: Span, seed: u64) -> Self {
        Self {
            capacity,
            window,
            seed: splitmix64(splitmix64(seed) ^ u64::from(peer.0)),
            dense_objects: None,
        }
    }

    pub(super) fn with_dense_index(self, objects: usize) -> Self {
        Self {
            dense_objects: Some(objects),
            ..self
        }
    }

    /// Creates an empty index with the layout that this cache uses.
    pub(super) fn new_index(&self) -> ObjectIndex {
        self.dense_objects
            .map_or_else(ObjectIndex::hashed, ObjectIndex::dense)
    }

    /// The maximum number of bytes in the cache.
    pub fn capacity(&self) -> Bytes {
        self.capacity
    }

    /// A seed for this cache alone, derived from the run's seed and the peer.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// How far ahead the classifier predicts.
    pub(super) fn window(&self) -> Span {
        self.window
    }
}
