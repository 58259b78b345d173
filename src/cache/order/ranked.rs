//! The policy that evicts the object of lowest rank.

use super::key::RankKey;
use super::queue::RankQueue;
use super::threshold::ThresholdQueue;
use crate::cache::access::Access;
use crate::cache::hooks::{NextVictims, PolicyHooks};
use crate::cache::policy::{NOT_EMPTY, Policy};
use crate::cache::slot::Slot;

/// Gives each object a rank. A rank that is a non-negative float is given as its bits, which sort
/// in the same order.
pub(in crate::cache) trait Rank: Send + 'static {
    /// Returns the rank of an object that has just been stored.
    fn on_insert(&mut self, slot: Slot, access: &Access) -> u64;

    /// Returns the object's rank after a hit, or `None` if the object keeps its place.
    #[inline]
    fn on_hit(&mut self, slot: Slot, access: &Access) -> Option<u64> {
        Some(self.on_insert(slot, access))
    }

    /// Records that an object of this rank was evicted.
    fn on_evict(&mut self, _rank: u64) {}

    /// See [`Policy::inserts_first`].
    fn inserts_first(&self) -> bool {
        false
    }
}

/// A policy that can name its next victim without evicting it.
pub(in crate::cache) trait PeekVictim: Policy {
    /// Returns the next victim. The cache must not be empty.
    fn peek_victim(&mut self) -> Slot;
}

/// Evicts the object of lowest rank, and among equal ranks the least recently used.
pub(in crate::cache) struct RankedPolicy<R, Q = ThresholdQueue> {
    rank: R,
    queue: Q,
    /// The number of inserts and hits so far.
    clock: u64,
}

impl<R: Rank, Q: RankQueue> RankedPolicy<R, Q> {
    pub(in crate::cache) fn new(rank: R) -> Self {
        Self {
            rank,
            queue: Q::default(),
            clock: 0,
        }
    }
}

impl<R: Rank, Q: RankQueue> PeekVictim for RankedPolicy<R, Q> {
    #[inline]
    fn peek_victim(&mut self) -> Slot {
        self.queue.lowest(self.clock + 1).expect(NOT_EMPTY).slot()
    }
}

impl<R: Rank, Q: RankQueue> Policy for RankedPolicy<R, Q> {
    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let rank = self.rank.on_insert(slot, access);
        self.queue.set(RankKey::new(rank, self.clock, slot));
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        if let Some(rank) = self.rank.on_hit(slot, access) {
            self.queue.set(RankKey::new(rank, self.clock, slot));
        }
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.peek_victim();
        let key = self.queue.remove(slot);
        self.rank.on_evict(key.rank());
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.queue.remove(slot);
    }

    fn inserts_first(&self) -> bool {
        self.rank.inserts_first()
    }

    fn held(&self) -> Option<usize> {
        Some(self.queue.count())
    }
}

impl<R: Rank, Q: RankQueue> PolicyHooks for RankedPolicy<R, Q> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.queue.prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.queue.prefetch_slot(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.queue.prefetch_next_victims()
    }
}
