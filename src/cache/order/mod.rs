//! Policies that keep their objects in one order and evict the lowest.
//!
//! Such a policy is a [`Rank`], which gives an object a number when it is requested, and a
//! [`Queue`], which finds the lowest. [`Ranked`] joins the two; the class-first forms reuse both.

mod line;
mod shortlist;
mod tournament;

use std::cmp::Ordering;

pub(super) use line::Line;
pub(super) use shortlist::Shortlist;
pub(super) use tournament::{Drift, Tournament};

use super::hooks::{NextVictims, PolicyHooks};
use super::{Access, Policy, Slot};

pub(super) use super::policy::NOT_EMPTY;

/// An object's place in the order: by rank, then least recently used first.
///
/// Rank, stamp and slot share one integer, so that a comparison has no branch. The stamp's 34
/// bits allow four uses of a cache for each request of the longest trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u128);

impl Key {
    /// No object's key is below it.
    pub(super) const LEAST: Self = Self(0);
    /// Above every object's key.
    const ABSENT: Self = Self(u128::MAX);

    /// `stamp` is the cache's count of inserts and hits, this one included.
    #[inline]
    pub(super) fn new(rank: u64, stamp: u64, slot: Slot) -> Self {
        Self(u128::from(rank) << 64 | u128::from(stamp << Slot::BITS | u64::from(slot.0)))
    }

    #[inline]
    pub(super) fn rank(self) -> u64 {
        (self.0 >> 64) as u64
    }

    #[inline]
    pub(super) fn stamp(self) -> u64 {
        self.0 as u64 >> Slot::BITS
    }

    #[inline]
    pub(super) fn slot(self) -> Slot {
        Slot(self.0 as u32 & Slot::MAX_COUNT as u32)
    }
}

impl Default for Key {
    fn default() -> Self {
        Self::ABSENT
    }
}

/// How a policy values an object. A real number that is not negative ranks by its bits.
pub(super) trait Rank: Send + 'static {
    /// The rank of an object that has just been stored.
    fn inserted(&mut self, slot: Slot, access: &Access) -> u64;

    /// The object's new rank, or `None` if a hit leaves it in its place.
    #[inline]
    fn hit(&mut self, slot: Slot, access: &Access) -> Option<u64> {
        Some(self.inserted(slot, access))
    }

    /// An object of this rank was evicted.
    fn evicted(&mut self, _rank: u64) {}

    /// See [`Policy::inserts_first`].
    fn inserts_first(&self) -> bool {
        false
    }
}

/// Keys, at most one a slot, of which the lowest can be found.
pub(super) trait Queue: Default + Send + 'static {
    /// Adds the key, in place of any that its slot has.
    fn set(&mut self, key: Key);

    /// Takes out the key of a slot that has one.
    fn take(&mut self, slot: Slot) -> Key;

    /// The first to leave. `now` is above every stamp, and never falls.
    fn lowest(&mut self, now: u64) -> Option<Key>;

    /// Counts the keys.
    fn count(&self) -> usize;

    /// See [`PolicyHooks::prefetch_later_victim`].
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        None
    }

    /// See [`PolicyHooks::prefetch_slot`].
    #[inline]
    fn prefetch(&self, _slot: Slot) {}

    /// See [`PolicyHooks::prefetch_next_victims`].
    #[inline]
    fn prefetch_next_victims(&self) -> NextVictims {
        [Slot::NONE; _]
    }

    /// How two objects compare at `now`, before ties are settled.
    #[inline]
    fn compare(a: Key, b: Key, _now: u64) -> Ordering {
        a.rank().cmp(&b.rank())
    }
}

/// A policy that can name its next victim without evicting it.
pub(super) trait Order: Policy {
    /// The next victim. The cache is not empty.
    fn lowest(&mut self) -> Slot;
}

/// The policy that evicts the object of lowest rank.
pub(super) struct Ranked<R, Q = Shortlist> {
    rank: R,
    queue: Q,
    clock: u64,
}

impl<R: Rank, Q: Queue> Ranked<R, Q> {
    pub(super) fn new(rank: R) -> Self {
        Self {
            rank,
            queue: Q::default(),
            clock: 0,
        }
    }
}

impl<R: Rank, Q: Queue> Order for Ranked<R, Q> {
    #[inline]
    fn lowest(&mut self) -> Slot {
        self.queue.lowest(self.clock + 1).expect(NOT_EMPTY).slot()
    }
}

impl<R: Rank, Q: Queue> Policy for Ranked<R, Q> {
    #[inline]
    fn insert(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        let rank = self.rank.inserted(slot, access);
        self.queue.set(Key::new(rank, self.clock, slot));
    }

    fn hit(&mut self, slot: Slot, access: &Access) {
        self.clock += 1;
        if let Some(rank) = self.rank.hit(slot, access) {
            self.queue.set(Key::new(rank, self.clock, slot));
        }
    }

    #[inline]
    fn evict(&mut self, _: &Access) -> Slot {
        let slot = self.lowest();
        self.rank.evicted(self.queue.take(slot).rank());
        slot
    }

    fn remove(&mut self, slot: Slot) {
        self.queue.take(slot);
    }

    fn inserts_first(&self) -> bool {
        self.rank.inserts_first()
    }

    fn held(&self) -> Option<usize> {
        Some(self.queue.count())
    }
}

impl<R: Rank, Q: Queue> PolicyHooks for Ranked<R, Q> {
    #[inline]
    fn prefetch_later_victim(&mut self) -> Option<Slot> {
        self.queue.prefetch_later_victim()
    }

    fn prefetch_slot(&self, slot: Slot) {
        self.queue.prefetch(slot);
    }

    fn prefetch_next_victims(&self) -> NextVictims {
        self.queue.prefetch_next_victims()
    }
}
