//! The interface of the priority queues.

use std::cmp::Ordering;

use super::key::RankKey;
use crate::cache::hooks::NextVictims;
use crate::cache::slot::Slot;

/// A priority queue with at most one key for each slot.
///
/// The prefetch methods implement those of [`PolicyHooks`](crate::cache::hooks::PolicyHooks).
pub(in crate::cache) trait RankQueue: Default + Send + 'static {
    /// Adds the key, replacing any key that its slot has.
    fn set(&mut self, key: RankKey);

    /// Removes and returns the key of `slot`, which must have one.
    fn remove(&mut self, slot: Slot) -> RankKey;

    /// Returns the key that is lowest at time `now`, which never decreases between calls.
    fn lowest(&mut self, now: u64) -> Option<RankKey>;

    /// Counts the keys.
    fn count(&self) -> usize;

    /// Compares two keys at time `now`, without breaking ties.
    #[inline]
    fn compare(a: RankKey, b: RankKey, _now: u64) -> Ordering {
        a.rank().cmp(&b.rank())
    }

    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        None
    }

    #[inline]
    fn prefetch_slot(&self, _slot: Slot) {}

    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        [Slot::NONE; _]
    }
}
