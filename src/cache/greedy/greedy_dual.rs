//! The algorithm that the GreedyDual policies share.
//!
//! A request sets its object's rank to L plus the object's value. L rises to the rank of each
//! victim, so objects that are not requested again fall behind. L never falls, not even when an
//! object that a classifier had spared is evicted with a lower rank.

use crate::cache::access::Access;
use crate::cache::order::Rank;
use crate::cache::slot::Slot;

/// The value that a policy of the family adds to L. It must not be negative.
pub(super) trait ObjectValue: Send + 'static {
    /// Records a request, which stores the object if `is_insert`, and returns the object's value.
    fn update(&mut self, slot: Slot, access: &Access, is_insert: bool) -> f64;
}

pub(super) struct GreedyDual<V> {
    value: V,
    /// The inflation value L.
    inflation: f64,
    pub(super) inserts_first: bool,
}

impl<V> GreedyDual<V> {
    pub(super) fn new(value: V) -> Self {
        Self {
            value,
            inflation: 0.0,
            inserts_first: false,
        }
    }
}

impl<V: ObjectValue> Rank for GreedyDual<V> {
    #[inline]
    fn on_insert(&mut self, slot: Slot, access: &Access) -> u64 {
        (self.inflation + self.value.update(slot, access, true)).to_bits()
    }

    #[inline]
    fn on_hit(&mut self, slot: Slot, access: &Access) -> Option<u64> {
        Some((self.inflation + self.value.update(slot, access, false)).to_bits())
    }

    #[inline]
    fn on_evict(&mut self, rank: u64) {
        self.inflation = self.inflation.max(f64::from_bits(rank));
    }

    fn inserts_first(&self) -> bool {
        self.inserts_first
    }
}

/// Another value, divided by the object's size.
pub(super) struct PerByte<V>(pub(super) V);

impl<V: ObjectValue> ObjectValue for PerByte<V> {
    #[inline]
    fn update(&mut self, slot: Slot, access: &Access, is_insert: bool) -> f64 {
        self.0.update(slot, access, is_insert) / access.size().0.max(1) as f64
    }
}
