//! The key by which ranked policies order their objects.

use crate::cache::slot::Slot;

/// An object's rank, stamp and slot. Keys are ordered by rank, and equal ranks by stamp, so that
/// the least recently used object comes first.
///
/// The three parts share one integer, so that a comparison needs no branch. The stamp has 34 bits,
/// which allows four uses of a cache for each request of the longest trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cache) struct RankKey(u128);

impl RankKey {
    /// No object's key is lower than this.
    pub(in crate::cache) const MIN: Self = Self(0);
    /// Marks a slot without a key, and is higher than every object's key.
    pub(super) const ABSENT: Self = Self(u128::MAX);

    /// `stamp` is normally the number of inserts and hits at the cache, including the current one.
    #[inline]
    pub(in crate::cache) fn new(rank: u64, stamp: u64, slot: Slot) -> Self {
        Self(u128::from(rank) << 64 | u128::from(stamp << Slot::BITS | u64::from(slot.0)))
    }

    #[inline]
    pub(in crate::cache) fn rank(self) -> u64 {
        (self.0 >> 64) as u64
    }

    #[inline]
    pub(in crate::cache) fn stamp(self) -> u64 {
        self.0 as u64 >> Slot::BITS
    }

    #[inline]
    pub(in crate::cache) fn slot(self) -> Slot {
        Slot(self.0 as u32 & ((1 << Slot::BITS) - 1))
    }

    /// The next higher key. [`Self::ABSENT`] stays as it is.
    pub(super) fn next_higher(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

impl Default for RankKey {
    fn default() -> Self {
        Self::ABSENT
    }
}
